//! The direct build: the whole trie in memory, sorted at once. Small sets and the kinds `anchors`
//! and `sampled` are built so.

use locatrie_dict::{Dictionary, Stream};
use locatrie_xbwt::{SortedTrie, TrieBuilder};

use super::choice::better;
use super::{BuildError, BuildOptions, Stage};
use crate::index::Index;
use crate::store::{Shape, Stored};
use crate::{KeySet, Kind, parallel};

/// From this many nodes on, threads pay for their start.
const LARGE: usize = 100_000;

/// `known` is the dictionary of `keys`, if that exists already.
pub(super) fn build(
    options: &BuildOptions,
    keys: Stream,
    known: Option<Dictionary>,
) -> Result<KeySet, BuildError> {
    let (nodes, key_count) = (keys.node_count(), keys.key_count());
    options.check_direct(nodes, key_count, None)?;
    options.report(Stage::SortingNodes);
    let code = || options.dictionary_settings().code(&keys, usize::MAX).ok();
    let (sorted, dictionary) = parallel::join(
        nodes >= LARGE,
        || sort(&keys),
        || known.or_else(|| options.needs_dictionary(&keys, 0).then(code)?),
    );
    let (run_count, block_count) = (sorted.run_count(), sorted.block_count());
    options.check_direct(nodes, key_count, Some(run_count))?;
    options.report_share(0.6);
    options.report(Stage::Indexing);
    let has_shape = options.prefers_shape(&keys, run_count);
    let wants_dictionary = options.is_auto || options.needs_dictionary(&keys, run_count);
    let dictionary = dictionary.or_else(|| wants_dictionary.then(code)?);
    drop(keys);

    let set = |kind| {
        let dictionary = dictionary.as_ref().filter(|_| kind == Kind::Compact || !has_shape);
        let (index, stored) = parallel::join(
            nodes >= LARGE,
            || Index::new(&sorted, kind, options.sample_distance(), dictionary),
            || match dictionary {
                Some(dictionary) => Stored::Dictionary(dictionary.clone()),
                None => Stored::Shape(Shape::new(sorted.trie(), sorted.trie().key_ends())),
            },
        );
        KeySet { index, stored, run_count, block_count }
    };
    Ok(if options.is_auto {
        better(set(Kind::Compact), set(Kind::Intervals))
    } else {
        set(options.kind)
    })
}

fn sort(keys: &Stream) -> SortedTrie<u8> {
    let (mut reader, mut trie) = (keys.reader(), TrieBuilder::new());
    while reader.advance().is_some() {
        trie.push(reader.key()).expect("a stream is in order, and its size was checked");
    }
    drop(reader);
    SortedTrie::new(trie.finish())
}

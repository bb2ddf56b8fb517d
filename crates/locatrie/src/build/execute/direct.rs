//! The direct build: the whole trie in memory, sorted at once. Small sets and the kinds `anchors`
//! and `sampled` are built so.

use std::io;

use locatrie_dict::{Dictionary, Stream};
use locatrie_xbwt::{SortedTrie, TrieBuilder};

use super::{Build, better};
use crate::build::error::InFile;
use crate::build::plan::Plan;
use crate::build::{BuildError, Stage};
use crate::index::Index;
use crate::store::{Shape, Stored};
use crate::{KeySet, Kind, parallel};

/// From this many nodes on, threads pay for their start.
const LARGE: usize = 100_000;
/// About how much of the time has passed when the nodes are sorted.
const SORTED: f64 = 0.6;

/// `known` is the dictionary of `keys`, if that exists already.
pub(super) fn build(
    build: Build,
    plan: Plan,
    keys: Stream,
    known: Option<Dictionary>,
) -> Result<KeySet, BuildError> {
    let (watch, goal, nodes) = (&build.options.watch, plan.goal, plan.counts.nodes);
    plan.check_direct(None)?;
    watch.begin(Stage::SortingNodes)?;
    let (sorted, early) = parallel::join(
        nodes >= LARGE,
        || sort(&keys),
        || build.code_if(known.is_none() && plan.needs_dictionary(0), &keys),
    );
    let (sorted, dictionary) = (sorted.in_file(build.scratch)?, known.or(early?));
    let (run_count, block_count) = (sorted.run_count(), sorted.block_count());
    plan.check_direct(Some(run_count))?;
    watch.share(0.0..SORTED, 1.0);
    watch.begin(Stage::Indexing)?;
    let has_shape = plan.prefers_shape(run_count);
    let wants_dictionary = goal.is_auto || plan.needs_dictionary(run_count);
    let dictionary = build.code_if(dictionary.is_none() && wants_dictionary, &keys)?.or(dictionary);
    drop(keys);

    let set = |kind| {
        let dictionary = dictionary.as_ref().filter(|_| kind == Kind::Compact || !has_shape);
        let (index, stored) = parallel::join(
            nodes >= LARGE,
            || Index::new(&sorted, kind, goal.sample, dictionary),
            || match dictionary {
                Some(dictionary) => Stored::Dictionary(dictionary.clone()),
                None => Stored::Shape(Shape::new(sorted.trie(), sorted.trie().key_ends())),
            },
        );
        KeySet::of_xbwt(index, stored, (run_count, block_count))
    };
    Ok(if goal.is_auto { better(set(Kind::Compact), set(Kind::Intervals)) } else { set(goal.kind) })
}

fn sort(keys: &Stream) -> io::Result<SortedTrie<u8>> {
    let (mut reader, mut trie) = (keys.reader()?, TrieBuilder::new());
    while reader.advance()?.is_some() {
        trie.push(reader.key()).expect("a stream is in order, and its size was checked");
    }
    drop(reader);
    Ok(SortedTrie::new(trie.finish()))
}

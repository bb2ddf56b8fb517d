//! The `compact` index.

#[expect(dead_code, reason = "its labels are bytes, so it has no large alphabet")]
mod common;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use locatrie_dict::DictionaryBuilder;
use locatrie_locate::{Compact, Intervals, Locate, SortedTrie};
use locatrie_testkit::check;
use locatrie_testkit::files::check_retuned;
use locatrie_testkit::tries::{Keys, NaiveTrie, paths};

fn build(sorted: &SortedTrie<u8>, block_len: usize, sample: usize) -> Compact {
    let mut builder = DictionaryBuilder::new().block_len(block_len);
    sorted.trie().for_each_key(|key| builder.push(key).unwrap());
    Compact::with_dictionary(sorted, builder.finish(), NonZeroUsize::new(sample))
}

#[test]
fn it_agrees_with_the_oracle_at_every_block_length_and_sampling_rate() {
    fn property(keys: Keys, shift: u8, sample: u8) {
        common::check_keys(&keys, |sorted| {
            build(sorted, 2 << (shift % 9), usize::from(sample % 9))
        });
    }
    check(150, 22, property as fn(Keys, u8, u8));
}

#[test]
fn the_blocks_of_the_hits_are_those_of_their_nodes() {
    fn property(keys: Keys, shift: u8) {
        let (naive, index) =
            (NaiveTrie::new(&keys.0), build(&common::sorted(&keys.0), 2 << (shift % 5), 5));
        for pattern in naive.patterns() {
            let (mut hits, mut blocks) = (index.find(&pattern), BTreeSet::new());
            for limit in [2, usize::MAX] {
                index.take_blocks(&mut hits, limit, |block| _ = blocks.insert(block));
            }
            let nodes = naive.locate(&pattern).into_iter();
            assert_eq!(blocks, nodes.map(|node| index.dictionary().block_of(node)).collect());
        }
    }
    check(200, 22, property as fn(Keys, u8));
}

#[test]
fn hard_shapes_are_located() {
    common::check_hard_shapes(100_000, Compact::new);
    common::check_hard_shapes(20_000, |sorted| build(sorted, 4, 3));
}

#[test]
fn it_locates_in_the_order_of_intervals_over_many_pages_of_walks() {
    let sorted = common::sorted(&paths(5000).0);
    let (compact, intervals) = (Compact::new(&sorted), Intervals::new(&sorted));
    for pattern in [&b"/"[..], b".py", b"E", b"7/a"] {
        assert_eq!(compact.locate(pattern), intervals.locate(pattern));
    }
}

#[test]
fn its_files_are_kept_and_damage_is_caught() {
    common::check_files("compact", |sorted| build(sorted, 8, 3));
}

#[test]
fn a_file_with_other_chunks_and_other_stored_survivors_verifies() {
    let fresh = build(&common::sorted(&paths(60).0), 16, 3);
    let kept = check_retuned(env!("CARGO_MANIFEST_DIR"), "compact", &fresh);
    assert_eq!((kept.locate(b""), kept.dictionary()), (fresh.locate(b""), fresh.dictionary()));
    assert!(kept.dictionary().iter().all(|key| kept.dictionary().id(key).is_some()));
}

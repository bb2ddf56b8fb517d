//! Results that outlive their query or their set, and that cross threads.

use std::ops::Range;

use locatrie::{KeySet, Query};
use locatrie_testkit::check;
use locatrie_testkit::tries::paths;

#[test]
fn every_public_type_can_be_sent_and_shared() {
    use locatrie::*;

    fn is_shareable<T: Send + Sync>() {}
    macro_rules! all_are_shareable {
        ($($name:ty),*) => { $(is_shareable::<$name>();)* };
    }
    all_are_shareable!(KeySet, KeyMap, Query, Kind, Plan, Step, Subject, Trie<u8>);
    all_are_shareable!(Matches, OwnedMatches, Keys, OwnedKeys, Ids, Values, Nodes, Node, Cursor);
    all_are_shareable!(Rows, RowsBuilder, RowBatch, RowBatches<Ids>, Section);
    all_are_shareable!(BuildOptions, KeySetBuilder, UnsortedBuilder, KeyMapBuilder);
    all_are_shareable!(WeightedSet, WeightedSetBuilder, WeightedSetMerger, Heaviest);
    all_are_shareable!(BuildError, Error, ParseKindError, OpenOptions, SizeReport);
    #[cfg(feature = "patterns")]
    all_are_shareable!(QueryOptions, PatternError);
}

#[test]
fn owned_keys_skip_and_slice_as_a_vector_does() {
    fn property(steps: Vec<u8>, slice: Range<u16>) {
        let keys = paths(3000).0;
        let matches = KeySet::from_iter(&keys).search(&Query::contains("1")).into_owned();
        let all = Vec::from_iter(keys.into_iter().filter(|key| key.contains(&b'1')));
        assert!(matches.keys().eq(all.clone()) && matches.clone().into_iter().eq(all.clone()));

        let [start, end] = [slice.start, slice.end].map(|it| usize::from(it % 4000));
        let mut kept = matches.slice(start..end).into_iter();
        let mut expected = all.into_iter().take(end).skip(start);
        for step in steps.into_iter().map(|step| usize::from(step) % (1 << (step % 8))) {
            assert_eq!((kept.nth(step), kept.len()), (expected.nth(step), expected.len()));
        }
    }
    check(20, 60, property as fn(_, _));
}

#[test]
fn positions_outlive_their_query() {
    fn positions<'a>(
        set: &'a KeySet,
        text: &str,
    ) -> impl Iterator<Item = (usize, Range<usize>)> + 'a {
        set.positions(&Query::contains(text))
    }
    assert!(positions(&KeySet::from_iter(["anna"]), "a").eq([(0, 0..1), (0, 3..4)]));
}

#[test]
fn a_cursor_counts_nodes_or_keys_and_takes_back_whole_characters() {
    let set = KeySet::from_iter(["stone", "story", "history"]);
    let mut cursor = set.cursor();
    assert_eq!((cursor.push("sto"), cursor.key_count()), (2, 3));
    cursor.push(["é🙂".as_bytes(), b"\xf0\x9f"].concat());
    let popped = String::from_iter((0..4).filter_map(|_| cursor.pop_char()));
    assert_eq!(
        (&*popped, cursor.pattern(), cursor.count()),
        ("\u{fffd}\u{fffd}🙂é", &b"sto"[..], 2)
    );
    cursor.truncate(0);
    assert_eq!(cursor.pop_char(), None);
}

//! The keys and patterns at the edges, and the builder's errors.

mod building;
mod common;
mod keeping;

use std::sync::{Arc, Mutex};

use locatrie::{BuildError, BuildOptions, KeySet, KeySetBuilder, Kind, Persist, Query, Stage};
use locatrie_testkit::tries::{hard_shapes, paths};

use crate::common::{ROUTES, every_layout};

fn each_kind<K: AsRef<[u8]> + Sync>(keys: &[K]) -> impl Iterator<Item = KeySet> {
    every_layout(8).into_iter().map(move |options| options.build(keys).unwrap())
}

fn found(set: &KeySet, query: Query) -> Vec<usize> {
    let ids = Vec::from_iter(set.search(&query).ids());
    for route in ROUTES {
        assert!(set.search_by(&query, usize::MAX, Some(route)).ids().eq(ids.clone()), "{route:?}");
    }
    ids
}

#[test]
fn no_keys_and_only_the_empty_key_differ() {
    for (none, empty) in each_kind(&[""; 0]).zip(each_kind(&[""])) {
        assert_eq!(
            (none.len(), none.get(0), none.contains(""), none.count("")),
            (0, None, false, 1)
        );
        assert_eq!((empty.len(), empty.get(0), empty.contains("")), (1, Some(vec![]), true));
        assert_eq!(
            (found(&none, Query::contains("")), found(&empty, Query::suffix(""))),
            (vec![], vec![0])
        );
        assert!(none.verify().is_ok() && empty.verify().is_ok() && none != empty);
    }
}

#[test]
fn keys_and_patterns_are_plain_bytes() {
    for set in each_kind(&[&b"\0\xff"[..], b"\0", "ż".as_bytes()]) {
        assert_eq!(found(&set, Query::contains(b"\0")), [0, 1]);
        assert_eq!(found(&set, Query::contains(b"\xff").ignore_case(true)), [1]);
        assert_eq!(found(&set, Query::contains(&"ż".as_bytes()[1..])), [2]);
    }
}

#[test]
fn a_shared_prefix_is_one_node_and_two_keys_at_every_sampling_rate() {
    for (&kind, sample) in
        Kind::ALL.iter().flat_map(|kind| [1, 2, 3, 8, 9, usize::MAX].map(|t| (kind, t)))
    {
        let set =
            BuildOptions::new().kind(kind).sample(sample).build(["foo", "bar", "baz"]).unwrap();
        assert_eq!(set.locate("ba"), [2]);
        assert!(set.search(&Query::contains("ba")).keys().eq([b"bar", b"baz"]));
        // The end of the last key; the last node in co-lex order.
        assert_eq!((set.locate("oo"), set.locate("z")), (vec![7], vec![4]));
        assert_eq!((set.count(""), set.count("q"), set.count("barbar")), (8, 0, 0));
    }
}

#[test]
fn order_and_repeats_do_not_change_the_file() {
    let sorted = KeySet::from_iter(["Zebra", "apple", "zoo", "Äpfel"]);
    assert_eq!(
        KeySet::from_iter(["Äpfel", "apple", "apple", "Zebra", "zoo"]).to_bytes(),
        sorted.to_bytes()
    );
}

#[test]
fn very_long_keys_come_back_whole() {
    let keys = [40_000, 1_000_000]
        .map(|len| Vec::from_iter((0..len).map(|i: usize| b"acgt"[i * i % 1021 % 4])));
    for set in each_kind(&keys) {
        assert!(set.iter().eq(keys.iter().cloned()));
        assert_eq!(set.id(&keys[0]), Some(0));
        assert_eq!(found(&set, Query::suffix(&keys[1][900_000..])), [1]);
    }
}

#[test]
fn a_million_equal_bytes_are_located_in_every_kind() {
    let key = vec![b'a'; 1_000_000];
    for set in each_kind(&[&key]) {
        assert_eq!((set.count("aa"), set.get(0).as_ref()), (999_999, Some(&key)));
        assert!(set.locate(&key[1000..]).into_iter().eq(999_000..=1_000_000));
    }
}

#[test]
fn hard_shapes_come_back_and_are_searched_in_every_kind() {
    for (name, keys) in hard_shapes(60_000) {
        for set in each_kind(&keys.0) {
            assert!(set.iter().eq(keys.0.iter().cloned()), "{name}");
            for byte in *b"am0" {
                let holders = (0..set.len()).filter(|&id| keys.0[id].contains(&byte));
                assert!(holders.eq(found(&set, Query::contains([byte]))), "{name}");
            }
        }
    }
}

#[test]
fn a_search_on_threads_or_with_a_limit_finds_what_a_scan_finds() {
    let keys = paths(60_000).0;
    let set = BuildOptions::new().kind(Kind::Compact).build(&keys).unwrap();
    for pattern in ["/README", "c/12", "abc", "/usr/lib", "f"] {
        let holds = |id: &usize| str::from_utf8(&keys[*id]).unwrap().contains(pattern);
        let expected = Vec::from_iter((0..keys.len()).filter(holds));
        assert_eq!(found(&set, Query::contains(pattern)), expected);
        for limit in [0, 1, 5000] {
            let first = set.search_first(&Query::contains(pattern), limit);
            assert!(first.ids().eq(expected.iter().copied().take(limit)));
        }
    }
}

#[test]
fn auto_is_compact_only_where_that_saves_a_third_and_a_megabyte() {
    for (count, expected) in [(2_000, Kind::Intervals), (100_000, Kind::Compact)] {
        let keys = paths(count).0;
        let bytes = |options: BuildOptions| options.build(&keys).unwrap().to_bytes();
        assert!(
            bytes(BuildOptions::new().auto_kind()) == bytes(BuildOptions::new().kind(expected))
        );
    }
}

#[test]
fn only_very_repetitive_keys_with_a_small_shape_go_without_a_dictionary() {
    let store = |set: KeySet| set.size_report().parts()[2].name().to_owned();
    assert_eq!(store(KeySet::from_iter(paths(500).0)), "keys");
    assert_eq!(store(KeySet::from_iter([b"gattaca".repeat(9000)])), "shape");
    assert_eq!(store((0..100_000).map(|number| format!("{number:05}")).collect()), "keys");
}

#[test]
fn spans_respect_the_anchors() {
    assert_eq!(Query::contains("aa").spans("aaaaa"), [0..2, 2..4]);
    assert!(Query::prefix("a").spans("aaa").into_iter().eq(std::iter::once(0..1)));
    assert!(
        Query::suffix("K")
            .ignore_case(true)
            .spans("k\u{212a}")
            .into_iter()
            .eq(std::iter::once(1..4))
    );
    assert!(Query::exact("a").spans("aa").is_empty() && Query::contains("").spans("a").is_empty());
}

#[test]
fn the_builder_names_a_key_out_of_order_and_goes_on() {
    let mut builder = KeySetBuilder::new();
    builder.push("b").unwrap();
    let message = builder.push("a").unwrap_err().to_string();
    assert_eq!(message, r#"keys must come in byte order, but "a" follows "b""#);
    builder.push("c").unwrap();
    assert!(builder.finish().unwrap().iter().eq([b"b", b"c"]));
    assert_eq!(BuildOptions::new().sample(0).build(["a"]), Err(BuildError::ZeroSample));
}

#[test]
fn the_memory_limit_counts_nodes_and_not_bytes() {
    let keys = Vec::from_iter((0..100).map(|i| format!("{}{}", "x".repeat(500), char::from(i))));
    let need = BuildOptions::new().memory_needed(601, 100);
    assert!(BuildOptions::new().memory_limit(need).build(&keys).is_ok());
    let tight = BuildOptions::new().memory_limit(need / 2);
    assert!(
        matches!(tight.build(&keys), Err(BuildError::MemoryLimit { needed, .. }) if needed == need)
    );
    let tight = tight.memory_limit(need / 4);
    assert!(matches!(tight.builder().push(&keys[0]), Err(BuildError::MemoryLimit { .. })));
}

#[test]
fn only_keys_with_few_runs_fit_in_much_less_than_the_bound() {
    let options = BuildOptions::new();
    let options = options.clone().memory_limit(options.memory_needed(10_001, 1) * 2 / 3);
    assert!(options.build([[b'a'; 10_000]]).is_ok());
    let scattered = Vec::from_iter((0..10_000u64).map(|i| (i * i * i % 10_007) as u8));
    let Err(BuildError::MemoryLimit { needed, .. }) = options.build([&scattered]) else {
        panic!("a key with a run at most nodes fits");
    };
    assert!(options.memory_limit(needed).build([&scattered]).is_ok());
}

#[test]
fn sorted_keys_are_only_checked() {
    for (keys, first) in [(["a", "b"], Stage::BuildingTrie), (["b", "a"], Stage::SortingKeys)] {
        let stages = Arc::new(Mutex::new(Vec::new()));
        let seen = stages.clone();
        BuildOptions::new()
            .progress(move |stage| seen.lock().unwrap().push(stage))
            .build(keys)
            .unwrap();
        let stages = stages.lock().unwrap();
        assert_eq!((stages.first(), stages.last()), (Some(&first), Some(&Stage::Indexing)));
    }
}

/// Their runs are larger than their whole index, which here is as large as this limit promises to hold.
#[test]
#[ignore = "takes half a minute; `cargo xtask large` runs it"]
fn consecutive_numbers_build_in_the_least_limit() {
    let options = locatrie::BuildOptions::new().kind(Kind::Compact).memory_limit(54 << 20);
    let mut builder = options.builder();
    (1..=14_400_000).for_each(|i| builder.push(format!("{i:08}")).unwrap());
    let set = builder.finish().unwrap();
    assert!(set.size_report().bytes() / 2 * 7 > 64 << 20);
    assert_eq!((set.len(), set.count("4399999")), (14_400_000, 2));
}

#[test]
#[ignore = "needs 6 GB; `cargo xtask large` runs it"]
fn a_set_of_three_hundred_million_nodes_answers() {
    let key = |i: usize| format!("{i:08}/{}", "static/assets/images/".repeat(7));
    let mut builder = KeySetBuilder::new();
    (0..2_000_000).for_each(|i| builder.push(key(i)).unwrap());
    let set = builder.finish().unwrap();
    assert!(set.node_count() > 295_000_000);
    assert_eq!(found(&set, Query::contains("999999/static")), [999_999, 1_999_999]);
    assert_eq!(set.get(1_234_567), Some(key(1_234_567).into_bytes()));
}

#[test]
fn every_kind_knows_the_spellings_of_a_pattern_in_co_lex_order() {
    for set in each_kind(&["README", "a/Readme.md", "bread", "xreadMe"]) {
        assert_eq!(set.spellings_of("readme"), [b"README", b"readMe", b"Readme"]);
        assert_eq!((set.spellings_of(""), set.spellings_of("zz")), (vec![vec![]], vec![]));
    }
}

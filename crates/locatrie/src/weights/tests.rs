//! Weighted sets against a `BTreeMap` and a sort, and their files.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use locatrie_testkit::files::{
    check_damage_is_refused, check_fixture, check_forgeries, check_lazy_damage, reopened,
};
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::{check, seeded};

use super::tree::MaxTreeBuilder;
use super::{Heaviest, WeightedSet, WeightedSetBuilder, WeightedSetMerger};
use crate::{BuildError, BuildOptions, Kind, Persist, Query};

/// One of 40 keys of up to three bytes, among them the 0 that joining a pair treats specially.
fn key(number: u8) -> Vec<u8> {
    [number / 4 % 3, number / 12 % 3, number / 36 % 3][..usize::from(number % 4)].into()
}

fn build<K: AsRef<[u8]>>(
    pairs: impl IntoIterator<Item = (K, u64)>,
    options: &BuildOptions,
) -> Result<WeightedSet, BuildError> {
    let mut builder = WeightedSetBuilder::with_options(options);
    pairs.into_iter().try_for_each(|(key, weight)| builder.insert(key, weight))?;
    builder.finish()
}

fn of_any_kind(choice: u8) -> BuildOptions {
    BuildOptions::new().kind(Kind::ALL[usize::from(choice) % Kind::ALL.len()])
}

#[test]
fn weights_add_up_and_the_top_is_that_of_a_sort() {
    fn property(pairs: Vec<(u8, u8)>, pattern: u8, count: u8, kind: u8) {
        let pairs = pairs.iter().map(|&(number, weight)| (key(number), u64::from(weight % 3)));
        let mut oracle = BTreeMap::<_, u64>::new();
        pairs.clone().for_each(|(key, weight)| *oracle.entry(key).or_default() += weight);
        let set = reopened(&build(pairs, &of_any_kind(kind)).unwrap());
        assert!(set.entries().eq(oracle.clone()));
        assert_eq!(set.max_weight(), oracle.values().copied().max().unwrap_or(0));
        assert_eq!(set.weight_of(key(pattern)), oracle.get(&key(pattern)).copied());
        assert_eq!(set.weight(set.len()), None);
        for query in [Query::prefix, Query::contains, Query::suffix].map(|it| it(key(pattern))) {
            let mut top =
                Vec::from_iter(oracle.clone().into_iter().filter(|it| query.is_match(&it.0)));
            top.sort_by_key(|&(_, weight)| Reverse(weight));
            top.truncate(usize::from(count % 40));
            assert_eq!(set.top(&query, usize::from(count % 40)), top);
        }
    }
    check(200, 120, property as fn(_, _, _, _));
}

#[test]
fn any_ranges_of_a_tree_of_any_height_come_as_a_sort_gives_them() {
    let mut rng = seeded(1);
    for len in [0, 1, 31, 32, 33, 64, 65, 1023, 1024, 1025, 1057, 32_768, 33_825] {
        for least_shift in [0, 61, 64] {
            let mut weight = || rng.random::<u64>().checked_shr(rng.random_range(least_shift..=64));
            let weights = Vec::from_iter((0..len).map(|_| weight().unwrap_or(0)));
            let mut builder = MaxTreeBuilder::new(&Default::default());
            weights.iter().for_each(|&weight| builder.push(weight));
            let tree = builder.close().pack().unwrap();
            tree.verify().unwrap();
            let mut cuts = Vec::from_iter((0..6).map(|_| rng.random_range(0..=len)));
            cuts.sort_unstable();
            for cuts in [&cuts[..], &[0, len]] {
                let ranges = cuts.chunks(2).map(|ends| ends[0]..ends[1]);
                let mut sorted =
                    Vec::from_iter(ranges.clone().flatten().map(|id| (id, weights[id])));
                sorted.sort_by_key(|&(_, weight)| Reverse(weight));
                let heaviest = Heaviest::new(&tree, ranges);
                assert_eq!(heaviest.len(), sorted.len());
                assert!(heaviest.take(3000).eq(sorted.into_iter().take(3000)), "{len} {cuts:?}");
            }
        }
    }
}

#[test]
fn ids_of_a_larger_set_are_cut_off() {
    let ids = crate::KeySet::from_iter(["a", "b", "c"]).search(&Query::prefix("")).ids();
    assert!(WeightedSet::from_iter([("x", 1), ("y", 2)]).heaviest(ids).eq([(1, 2), (0, 1)]));
}

#[test]
fn a_sum_that_does_not_fit_is_an_error_that_names_its_key() {
    let (options, half) = (BuildOptions::new(), 1 << 63);
    let overflow = Err(BuildError::WeightOverflow { key: b"k".into() });
    assert_eq!(build([("k", half), ("k", half)], &options), overflow);
    assert_eq!(build([("k", half), ("a", 1), ("k", half)], &options), overflow);
    let full = build([("k", half), ("a", 1), ("k", half - 1)], &options).unwrap();
    assert_eq!(full.weight_of("k"), Some(u64::MAX));
    let mut merger = WeightedSetMerger::with_options(&options);
    merger.push(&full);
    merger.push(&full);
    assert_eq!(merger.finish(), overflow);
}

#[test]
fn an_update_has_the_bytes_of_a_build_of_what_a_btree_map_is_left_with() {
    fn property(sets: [Vec<(u8, u32)>; 3], removed: [u8; 3], choice: u8) {
        let (replaces, first_added) = (choice.is_multiple_of(2), usize::from(choice / 2 % 4));
        let mut merger = WeightedSetMerger::with_options(&of_any_kind(choice)).replace(replaces);
        let [one, other, prefix] = [removed[0], removed[1], removed[2] | 2].map(key);
        merger.remove(&one).unwrap();
        merger.remove_set(&[&other].into_iter().collect());
        merger.remove_prefix(&prefix);
        let mut oracle = BTreeMap::<Vec<u8>, u64>::new();
        for (at, pairs) in sets.iter().chain([&Vec::new()]).enumerate() {
            if at == first_added {
                oracle.retain(|key, _| *key != one && *key != other && !key.starts_with(&prefix));
            }
            let pairs = pairs.iter().map(|&(number, weight)| (key(number), weight.into()));
            let set = WeightedSet::from_iter(pairs.clone());
            if at < first_added {
                merger.push(&set)
            } else {
                merger.add(&set)
            }
            oracle.retain(|key, _| !(replaces && set.keys().contains(key)));
            pairs.for_each(|(key, weight)| *oracle.entry(key).or_default() += weight);
        }
        let fresh = build(oracle, &of_any_kind(choice)).unwrap();
        assert!(merger.finish().unwrap().to_bytes() == fresh.to_bytes());
    }
    check(100, 20, property as fn(_, _, _));
}

/// So many keys with weights of every width.
fn numbered(count: u64) -> impl Iterator<Item = (String, u64)> + Clone {
    (0..count)
        .map(|it| (format!("{it:05}"), it.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (it / 2 % 64)))
}

#[test]
fn a_kept_file_answers_damage_is_refused_and_forgeries_are_harmless() {
    let set = build(numbered(70), &BuildOptions::new().kind(Kind::Grams)).unwrap();
    let kept = check_fixture(env!("CARGO_MANIFEST_DIR"), "weights", &set);
    assert_eq!(kept.top(&Query::prefix("000"), 1), [(b"00001".to_vec(), 0x9e37_79b9_7f4a_7c15)]);
    check_damage_is_refused(&set);
    check_forgeries(&set, 2000, |set| {
        let mut sorted = Vec::from_iter(set.entries());
        sorted.sort_by_key(|&(_, weight)| Reverse(weight));
        assert_eq!(set.top(&Query::prefix(""), usize::MAX), sorted);
    });
}

#[test]
fn a_lazily_opened_set_answers_rightly_or_names_the_damage() {
    check_lazy_damage::<WeightedSet, _>(
        &build(numbered(4000), &BuildOptions::new().kind(Kind::Grams)).unwrap(),
        100,
        &[&|set| set.top(&Query::prefix("01"), 5), &|set| set.top(&Query::suffix("77"), 5)],
    );
}

#[test]
fn one_heavy_key_does_not_widen_the_others() {
    let weight = |number: u64| if number == 777 { u64::MAX } else { number % 16 };
    let set = WeightedSet::from_iter((0..20_000).map(|it| (format!("{it:05}"), weight(it))));
    let extra = set.size_report().bytes() - set.keys().size_report().bytes();
    assert!(8 * extra < 6 * set.len(), "{extra} bytes");
}

#[test]
fn a_build_that_spills_has_the_bytes_of_one_in_memory_and_a_refusal_names_enough() {
    let pairs = (0..100_000).map(|it| (format!("{:<60}", it * 7919 % 9001), it % 3));
    let (options, within) = (BuildOptions::new(), |limit| BuildOptions::new().memory_limit(limit));
    let whole = build(pairs.clone(), &options).unwrap();
    let Err(BuildError::MemoryLimit { needed, .. }) = build(pairs.clone(), &within(2 << 20)) else {
        panic!("the least limit is enough")
    };
    assert!(build(pairs.clone(), &within(needed)).unwrap().to_bytes() == whole.to_bytes());
    let outcome = build(pairs, &within(needed).temp_dir("/no/such/folder"));
    assert!(matches!(outcome, Err(BuildError::TempFile { .. })), "{outcome:?}");
}

//! Maps against a `BTreeMap`, and their files.

use std::collections::{BTreeMap, BTreeSet};

use locatrie_testkit::check;
use locatrie_testkit::files::{check_damage_is_refused, check_fixture, check_forgeries, reopened};
use locatrie_testkit::rand::RngExt;

use crate::{BuildError, BuildOptions, KeyMap, KeyMapBuilder, KeySet, Kind, Persist, Query};

type Pairs = Vec<(Vec<u8>, Vec<u8>)>;

/// Short strings of the bytes that joining a pair treats specially, so that many repeat.
fn crowded(pairs: Pairs) -> Pairs {
    let spell = |bytes: &[u8], len| Vec::from_iter(bytes.iter().take(len).map(|byte| byte % 3));
    pairs.iter().map(|(key, it)| (spell(key, key.len() % 4), spell(it, it.len() % 2))).collect()
}

fn build(pairs: &Pairs, options: &BuildOptions) -> KeyMap {
    let mut builder = KeyMapBuilder::with_options(options);
    pairs.iter().for_each(|(key, value)| builder.insert(key, value).unwrap());
    builder.finish().unwrap()
}

#[test]
fn a_map_agrees_with_a_btree_map() {
    fn property(pairs: Pairs, is_crowded: bool, kind: usize) {
        let pairs = if is_crowded { crowded(pairs) } else { pairs };
        let mut oracle = BTreeMap::<_, BTreeSet<_>>::new();
        pairs.iter().cloned().for_each(|(key, it)| _ = oracle.entry(key).or_default().insert(it));
        let map =
            reopened(&build(&pairs, &BuildOptions::new().kind(Kind::ALL[kind % Kind::ALL.len()])));
        assert!(map.iter().eq(oracle.keys().cloned()));
        assert_eq!(map.value_count(), BTreeSet::from_iter(oracle.values().flatten()).len());
        let (lists, mut values) = (Vec::from_iter(oracle.values()), map.values(0));
        for (id, (key, expected)) in oracle.iter().enumerate() {
            assert!(map.values_of(key).eq(expected.iter().cloned()));
            let run = values.move_to(id);
            assert!(run.contains(&id) && lists[run].iter().all(|&list| list == expected));
            assert!(values.by_ref().eq(expected.iter().cloned()));
        }
        let entries = map.entries().map(|(key, values)| (key, BTreeSet::from_iter(values)));
        assert!(entries.eq(oracle.clone()) && map.entry(map.len()).is_none());
        let first = map.entry(0).map(|(key, values)| (key, BTreeSet::from_iter(values)));
        assert_eq!(first, oracle.clone().pop_first());
        assert_eq!((map.values(map.len()).len(), map.values_of("absent").len()), (0, 0));
    }
    check(300, 30, property as fn(_, _, _));
}

#[test]
fn a_merged_map_has_the_bytes_of_one_built_at_once() {
    fn property(first: Pairs, second: Pairs, removed: Pairs) {
        let [first, second, removed] = [first, second, removed].map(crowded);
        let (options, mut all) = (BuildOptions::new(), [&first[..], &second].concat());
        all.retain(|(key, _)| !removed.iter().take(3).any(|(other, _)| key == other));
        let keys = KeySet::from_iter(all.iter().map(|pair| &pair.0));
        let maps = [&build(&first, &options), &build(&second, &options)];
        let merged = KeyMap::gather(keys, &maps, &options).unwrap();
        assert!(merged.to_bytes() == build(&all, &options).to_bytes());
    }
    check(100, 20, property as fn(_, _, _));
}

#[test]
fn joining_and_cutting_maps_keeps_their_values() {
    fn property(first: Pairs, second: Pairs) {
        let [first, second] = [first, second].map(crowded);
        let [ours, theirs] = [&first, &second].map(|pairs| KeyMap::from_iter(pairs.clone()));
        assert_eq!(ours.merge(&theirs), KeyMap::from_iter([&first[..], &second].concat()));
        let (shared, own): (Pairs, Pairs) =
            first.into_iter().partition(|it| theirs.contains(&it.0));
        assert_eq!(ours.with_keys(&theirs), KeyMap::from_iter(shared));
        assert_eq!(ours.without_keys(&theirs), KeyMap::from_iter(own));
    }
    check(40, 20, property as fn(_, _));
}

#[test]
fn neighbours_with_one_value_cost_next_to_nothing() {
    let pairs =
        (0..20_000).map(|number| (format!("{number:05}"), format!("box {}", number / 1000)));
    let map = KeyMap::from_iter(pairs);
    let extra = map.size_report().bytes() - KeySet::size_report(&map).bytes();
    assert!(extra < 2500, "{extra} bytes");
}

#[test]
fn a_kept_file_answers_damage_is_refused_and_forgeries_are_harmless() {
    let map = KeyMap::from_iter([("ab", "x"), ("ac", "x"), ("b", ""), ("b", "x"), ("c", "yz")]);
    let kept = check_fixture(env!("CARGO_MANIFEST_DIR"), "map", &map);
    let ids = kept.search(&Query::contains("c")).ids();
    assert!(ids.flat_map(|id| kept.values(id)).eq([&b"x"[..], b"yz"]));
    check_damage_is_refused(&map);
    check_forgeries(&map, 2000, |map| {
        for values in (0..map.len()).map(|id| Vec::from_iter(map.values(id))) {
            assert!(!values.is_empty() && values.is_sorted());
        }
    });
}

#[test]
fn a_build_that_spills_has_the_bytes_of_one_in_memory() {
    let pair =
        |number: usize| [number % 701, number % 499].map(|it| format!("{it:>60}").into_bytes());
    let pairs = Pairs::from_iter((0..150_000).map(|number| pair(number * 7919).into()));
    let limited = BuildOptions::new().memory_limit(8 << 20);
    assert!(build(&pairs, &limited).to_bytes() == build(&pairs, &BuildOptions::new()).to_bytes());

    let mut builder = KeyMapBuilder::with_options(&limited.temp_dir("/no/such/folder"));
    let outcome = pairs.iter().try_for_each(|(key, value)| builder.insert(key, value));
    let outcome = outcome.and_then(|()| builder.finish());
    assert!(matches!(outcome, Err(BuildError::TempFile { .. })), "{outcome:?}");
}

/// Runs `work` in a limit that is too low, and then in the one that its refusal names.
fn within_the_named_limit<T>(
    limit: usize,
    work: impl Fn(&BuildOptions) -> Result<T, BuildError>,
) -> T {
    let within = |limit| work(&BuildOptions::new().memory_limit(limit));
    let Err(BuildError::MemoryLimit { needed, .. }) = within(limit) else {
        panic!("{limit} is enough")
    };
    within(needed).unwrap()
}

#[test]
fn a_build_a_merge_and_a_check_of_large_values_are_refused_once_with_a_limit_that_is_enough() {
    let mut rng = locatrie_testkit::seeded(1);
    let pairs = Pairs::from_iter(
        (0..12u8).map(|key| (vec![key / 3], Vec::from_iter((0..100_000).map(|_| rng.random())))),
    );
    let map = KeyMap::from_iter(pairs.clone());
    for limit in [1 << 20, 2 << 20] {
        let built = within_the_named_limit(limit, |options| {
            let mut builder = KeyMapBuilder::with_options(options);
            pairs.iter().try_for_each(|(key, value)| builder.insert(key, value))?;
            builder.finish()
        });
        let gathered = within_the_named_limit(limit, |options| {
            KeyMap::gather(KeySet::clone(&map), &[&map], options)
        });
        assert!(built == map && gathered == map);
        within_the_named_limit(limit, |options| map.verify_with(options)).unwrap();
    }
}

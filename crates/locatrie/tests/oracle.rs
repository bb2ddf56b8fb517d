//! Every operation, in every kind and store, against a `BTreeSet` and a plain scan.

mod common;

use std::collections::BTreeSet;
use std::ops::Bound;

use locatrie::{KeySet, Matches, Query};
use locatrie_testkit::files::reopened;
use locatrie_testkit::tries::{Keys, NaiveTrie};
use locatrie_testkit::{check, on_every_cpu};

use crate::common::{ROUTES, every_layout};

fn in_every_kind(keys: &[Vec<u8>], test: impl Fn(&KeySet)) {
    for options in every_layout(2 << (keys.len() % 5)) {
        let set = options.sample(keys.len() % 7 + 1).build(keys).unwrap();
        test(&set);
        let mapped = reopened(&set);
        on_every_cpu(|| test(&mapped));
    }
}

/// Strings in, between and beyond the keys.
fn probes(naive: &NaiveTrie<u8>) -> Vec<Vec<u8>> {
    let some = naive.prefixes.iter().step_by(naive.prefixes.len() / 12 + 1);
    some.flat_map(|prefix| [&b""[..], b"\0", b"b", b"\xff"].map(|more| [prefix, more].concat()))
        .collect()
}

fn assert_matches(matches: &Matches, keys: &[Vec<u8>], wanted: impl Fn(&[u8]) -> bool) {
    let ids = Vec::from_iter((0..keys.len()).filter(|&id| wanted(&keys[id])));
    let found = || ids.iter().map(|&id| keys[id].clone());
    assert_eq!((Vec::from_iter(matches.ids()), matches.len()), (ids.clone(), ids.len()));
    assert!(matches.keys().eq(found()) && matches.keys().rev().eq(found().rev()));
    let (mut rest, mut text) = (matches.keys(), Vec::new());
    while rest.len() > 0 {
        let full = text.len() + 9;
        rest.append_to(b'\n', &mut text, full);
    }
    assert!(text.into_iter().eq(found().flat_map(|key| key.into_iter().chain([b'\n']))));
    assert!(matches.keys_in(2..5).eq(found().take(5).skip(2)));
}

/// Checks a search as it is planned, by each route, and with a limit.
fn assert_finds(set: &KeySet, query: Query, keys: &[Vec<u8>], wanted: impl Fn(&[u8]) -> bool) {
    let matches = set.search(&query);
    assert_matches(&matches, keys, wanted);
    for (route, limit) in ROUTES.into_iter().flat_map(|route| [(route, 3), (route, usize::MAX)]) {
        let forced = set.search_by(&query, limit, Some(route));
        assert!(forced.ids().eq(matches.ids().take(limit)), "{query:?} by {route:?}");
    }
}

fn holds<T: PartialEq>(text: &[T], pattern: &[T]) -> bool {
    (0..=text.len()).any(|at| text[at..].starts_with(pattern))
}

#[test]
fn it_is_an_ordered_set() {
    fn property(Keys(keys): Keys) {
        let (oracle, probes) = (BTreeSet::from_iter(keys.clone()), probes(&NaiveTrie::new(&keys)));
        in_every_kind(&keys, |set| {
            assert_eq!((set.len(), Vec::from_iter(set)), (keys.len(), keys.clone()));
            assert!(set.iter().rev().step_by(2).eq(keys.iter().rev().step_by(2).cloned()));
            (0..=keys.len()).for_each(|id| assert_eq!(set.get(id).as_ref(), keys.get(id)));
            for (probe, other) in probes.iter().chain(&keys).zip(probes.iter().rev().cycle()) {
                assert_eq!(set.id(probe), keys.binary_search(probe).ok());
                assert_eq!(set.contains(probe), oracle.contains(probe));
                assert_eq!(
                    set.predecessor(probe).as_ref(),
                    oracle.range(..=probe.clone()).next_back()
                );
                assert_eq!(set.successor(probe).as_ref(), oracle.range(probe.clone()..).next());
                let between = keys.iter().filter(|&key| probe < key && key < other);
                let bounds = (Bound::Excluded(probe.clone()), Bound::Excluded(other.clone()));
                assert!(set.range(bounds).eq(between.cloned()));
                let prefixes =
                    keys.iter().map(Vec::as_slice).enumerate().filter(|k| probe.starts_with(k.1));
                assert_eq!(set.longest_prefix_of(probe), prefixes.clone().next_back());
                assert!(set.prefixes_of(probe).eq(prefixes));
            }
        });
    }
    check(60, 18, property as fn(Keys));
}

#[test]
fn searches_find_what_a_scan_finds() {
    fn property(Keys(keys): Keys) {
        let naive = NaiveTrie::new(&keys);
        let patterns = [naive.patterns(), probes(&naive)].concat();
        in_every_kind(&keys, |set| {
            let queries = Vec::from_iter(patterns.iter().map(Query::contains));
            let mut cursor = set.cursor();
            for (pattern, matches) in patterns.iter().zip(set.search_batch(&queries)) {
                assert_matches(&matches, &keys, |key| holds(key, pattern));
                assert_finds(set, Query::contains(pattern), &keys, |key| holds(key, pattern));
                assert_finds(set, Query::prefix(pattern), &keys, |key| key.starts_with(pattern));
                assert_finds(set, Query::suffix(pattern), &keys, |key| key.ends_with(pattern));
                assert_finds(set, Query::exact(pattern), &keys, |key| key == pattern);
                while !pattern.starts_with(cursor.pattern()) {
                    cursor.pop();
                }
                assert_eq!(cursor.push(&pattern[cursor.pattern().len()..]), set.count(pattern));
                assert!(cursor.matches().ids().eq(matches.ids()));
            }
        });
    }
    check(40, 16, property as fn(Keys));
}

#[test]
fn nodes_are_the_sorted_prefixes() {
    fn property(Keys(keys): Keys) {
        let naive = NaiveTrie::new(&keys);
        let patterns = naive.patterns();
        let located = Vec::from_iter(patterns.iter().map(|pattern| naive.locate(pattern)));
        let counts = (naive.prefixes.len(), naive.runs(), naive.blocks());
        in_every_kind(&keys, |set| {
            assert_eq!((set.node_count(), set.run_count(), set.block_count()), counts);
            assert_eq!(set.locate_batch(&patterns), located);
            assert!(set.count_batch(&patterns).into_iter().eq(located.iter().map(Vec::len)));
            assert!(set.locate_iter("").skip(2).eq(naive.by_colex.iter().copied().skip(2)));
            for (id, prefix) in naive.prefixes.iter().enumerate() {
                let node = set.node(id).unwrap();
                assert_eq!((node.id(), &node.prefix(), node.depth()), (id, prefix, prefix.len()));
                assert!(
                    node.key_ids().eq((0..keys.len()).filter(|&id| keys[id].starts_with(prefix)))
                );
            }
            assert!(set.node(naive.prefixes.len()).is_none());
            assert!(set.to_trie() == locatrie_xbwt::Trie::from_sorted(&keys).unwrap());
        });
    }
    check(50, 16, property as fn(Keys));
}

#[test]
fn ignoring_case_is_comparing_folded_characters() {
    // Each row folds to one character, and the spellings in a row differ in length.
    const CLASSES: [&str; 5] = ["kK\u{212a}", "sSſ", "σΣς", "ßẞ", "İ"];
    fn spell(picks: &[u8]) -> (String, Vec<u8>) {
        let pick = |&pick: &u8| {
            let class = pick % 5;
            (CLASSES[usize::from(class)].chars().cycle().nth(usize::from(pick / 5)).unwrap(), class)
        };
        picks.iter().map(pick).unzip()
    }
    fn property(words: Vec<Vec<u8>>, picks: Vec<u8>) {
        let words = std::collections::BTreeMap::from_iter(words.iter().map(|word| spell(word)));
        let keys = Vec::from_iter(words.keys().map(|word| word.clone().into_bytes()));
        let folded = |key: &[u8]| &words[str::from_utf8(key).unwrap()];
        in_every_kind(&keys, |set| {
            for len in 0..=picks.len().min(3) {
                let (pattern, classes) = spell(&picks[..len]);
                assert_finds(set, Query::contains(&pattern).ignore_case(true), &keys, |k| {
                    holds(folded(k), &classes)
                });
                assert_finds(set, Query::prefix(&pattern).ignore_case(true), &keys, |k| {
                    folded(k).starts_with(&classes)
                });
                assert_finds(set, Query::suffix(&pattern).ignore_case(true), &keys, |k| {
                    folded(k).ends_with(&classes)
                });
                assert_finds(set, Query::exact(&pattern).ignore_case(true), &keys, |k| {
                    *folded(k) == classes
                });
            }
        });
    }
    check(60, 12, property as fn(Vec<Vec<u8>>, Vec<u8>));
}

#[test]
fn rare_and_common_patterns_agree_with_a_scan_on_a_larger_set() {
    let key = |i: usize| format!("{}/{:x}", i * i % 977, i * 7919).into_bytes();
    let Keys(keys) = (0..3000).map(key).collect();
    in_every_kind(&keys, |set| {
        for pattern in ["1", "/a", "77/", "abc", "5/1f", "zz"].map(str::as_bytes) {
            assert_finds(set, Query::contains(pattern), &keys, |key| holds(key, pattern));
            assert_finds(set, Query::suffix(pattern), &keys, |key| key.ends_with(pattern));
        }
    });
}

//! Every query on small key sets of every shape, with blocks and tables of every size.

use std::collections::BTreeSet;
use std::ops::Bound;

use locatrie_dict::{Automaton, Dictionary, Finder, Transitions};
use locatrie_testkit::check;
use locatrie_testkit::files::reopened;
use locatrie_testkit::tries::{Keys, NaiveTrie};

use crate::{build, holders, holds, ids_where};

type Test = fn(&Dictionary, &[Vec<u8>]);

fn for_random_keys(test: Test) {
    thread_local!(static TEST: std::cell::Cell<Test> = panic!("it is set first"));
    fn property(Keys(keys): Keys, shift: u8, tokens: u8) {
        TEST.get()(&reopened(&build(&keys, 2 << (shift % 8), tokens.into())), &keys);
    }
    TEST.set(test);
    check(400, 14, property as fn(Keys, u8, u8));
    check(60, 70, property as fn(Keys, u8, u8));
}

/// Strings in, between and beyond the keys.
fn probes(keys: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let prefixes = NaiveTrie::new(keys).prefixes;
    let some = prefixes.iter().step_by(prefixes.len() / 60 + 1);
    some.flat_map(|prefix| [&b""[..], b"\0", b"b", b"\xff"].map(|more| [prefix, more].concat()))
        .collect()
}

#[test]
fn it_is_a_sorted_list() {
    for_random_keys(|dictionary, keys| {
        assert_eq!((dictionary.len(), Vec::from_iter(dictionary)), (keys.len(), keys.to_vec()));
        for step in [1, 3, 20] {
            assert!(dictionary.iter().step_by(step).eq(keys.iter().step_by(step).cloned()));
            assert!(
                dictionary.iter().rev().step_by(step).eq(keys.iter().rev().step_by(step).cloned())
            );
        }
        let mut reader = dictionary.reader();
        for id in (0..=keys.len()).map(|i| i * i * 7 % (keys.len() + 1)) {
            assert_eq!(reader.get(id), keys.get(id).map(Vec::as_slice));
            assert_eq!(dictionary.get(id).as_ref(), keys.get(id));
        }
        let probes = probes(keys);
        for probe in probes.iter().chain(keys) {
            assert_eq!(dictionary.binary_search(probe), keys.binary_search(probe));
        }
        for (low, high) in probes.iter().zip(probes.iter().rev()).step_by(9) {
            let within = keys.iter().filter(|&key| low < key && key <= high).cloned();
            assert!(
                dictionary
                    .range::<&Vec<u8>>((Bound::Excluded(low), Bound::Included(high)))
                    .eq(within)
            );
        }
    });
}

#[test]
fn nodes_are_the_sorted_prefixes() {
    for_random_keys(|dictionary, keys| {
        let prefixes = NaiveTrie::new(keys).prefixes;
        assert!(
            dictionary.node_count() == prefixes.len() && dictionary.node(prefixes.len()).is_none()
        );
        for (id, prefix) in prefixes.iter().enumerate().step_by(prefixes.len() / 150 + 1) {
            let node = dictionary.node(id).unwrap();
            assert_eq!((&node.prefix(), node.depth()), (prefix, prefix.len()));
            assert_eq!(node.key_id(), keys.binary_search(prefix).ok());
            assert!(node.key_ids().eq(ids_where(keys, |key| key.starts_with(prefix))));
            let below = ids_where(&prefixes, |other| other.starts_with(prefix));
            assert!(node.subtree().eq(below.iter().copied()));
            for other in [below[below.len() / 2], below[below.len() - 1]] {
                for more in [&b""[..], b"a", b"\xff"] {
                    let target = [&prefixes[other], more].concat();
                    let reached = node.follow(&target[prefix.len()..]).map(|node| node.id());
                    assert_eq!(reached, prefixes.binary_search(&target).ok());
                }
            }
        }
    });
}

#[test]
fn a_finder_needs_only_the_blocks_where_matches_end() {
    for_random_keys(|dictionary, keys| {
        let naive = NaiveTrie::new(keys);
        for pattern in naive.patterns() {
            assert_eq!(holders(dictionary, &pattern), ids_where(keys, |key| holds(key, &pattern)));
            let nodes = naive.locate(&pattern).into_iter();
            let blocks = BTreeSet::from_iter(nodes.map(|node| dictionary.block_of(node)));
            // A second ending widens the classes, and must change nothing.
            let endings = [&pattern[..], b"ab"];
            let is_match = |bytes: &[u8]| bytes.ends_with(&pattern);
            let find = |finder: Finder| {
                let found = finder.find(blocks.iter().copied());
                assert!(found.windows(2).all(|pair| pair[0].end < pair[1].start));
                Vec::from_iter(found.into_iter().flatten())
            };
            assert_eq!(
                find(Finder::anywhere(dictionary, &endings, is_match)),
                holders(dictionary, &pattern)
            );
            let enders = ids_where(keys, |key| key.ends_with(&pattern));
            assert_eq!(
                find(
                    Finder::at_end(dictionary, &[&pattern[pattern.len() / 2..]], is_match)
                        .longest_match(pattern.len())
                ),
                enders
            );
        }
    });
}

/// Sums the bytes, and has a verdict at two of the sums.
struct Sum {
    modulus: usize,
    steps: usize,
}

impl Automaton for Sum {
    type State = usize;

    fn start(&mut self) -> usize {
        2 % self.modulus
    }

    fn step(&mut self, sum: usize, byte: u8) -> usize {
        assert!(self.verdict(sum).is_none());
        self.steps += 1;
        (sum + usize::from(byte)) % self.modulus
    }

    fn accepts(&mut self, sum: usize, key: &[u8]) -> bool {
        assert!(
            sum < 2
                || sum == key.iter().fold(2, |sum, &byte| sum + usize::from(byte)) % self.modulus
        );
        sum % 2 == 1
    }

    fn verdict(&self, sum: usize) -> Option<bool> {
        [false, true].get(sum).copied()
    }
}

#[test]
fn a_scan_runs_the_automaton_once_over_each_node() {
    for_random_keys(|dictionary, keys| {
        for modulus in [1, 7, 31, 1 << 30] {
            let mut sum = Sum { modulus, steps: 0 };
            let all =
                Vec::from_iter(dictionary.scan(&mut sum, std::iter::once(0..usize::MAX)).flatten());
            assert!(sum.steps < dictionary.node_count());
            let accepted = ids_where(keys, |key| {
                let mut sum = Sum { modulus, steps: 0 };
                let start = sum.start();
                let end = key
                    .iter()
                    .fold(start, |at, &byte| if at < 2 { at } else { sum.step(at, byte) });
                sum.accepts(end, key)
            });
            assert_eq!(all, accepted);
            let ranges = [1..2, 3..9, 9..9, 12..40, 2..5];
            let expected = ranges.iter().cloned().flatten().filter(|id| accepted.contains(id));
            assert!(dictionary.scan(&mut sum, ranges.clone()).flatten().eq(expected));
        }
    });
}

/// Accepts the keys whose odd bytes number one less than a multiple of `modulus`, by a table.
struct Odd {
    cells: Vec<u32>,
    classes: [u8; 256],
    tested: usize,
}

impl Odd {
    fn new(modulus: u32) -> Self {
        let row = |count| [3 + 3 * count, 3 + 3 * ((count + 1) % modulus), modulus - 1 - count];
        let cells = [0; 3].into_iter().chain((0..modulus).flat_map(row)).collect();
        Self { cells, classes: std::array::from_fn(|byte| byte as u8 % 2), tested: 0 }
    }
}

impl Automaton for Odd {
    type State = u32;

    fn start(&mut self) -> u32 {
        3
    }

    fn step(&mut self, row: u32, byte: u8) -> u32 {
        self.cells[row as usize + usize::from(byte % 2)]
    }

    fn accepts(&mut self, row: u32, _: &[u8]) -> bool {
        self.tested += 1;
        self.cells[row as usize + 2] == 0
    }

    fn transitions(&self) -> Option<Transitions<'_>> {
        Some(Transitions::new(&self.cells, 3, &self.classes, 2))
    }
}

/// Returns how many keys were tested one by one.
fn check_sweeps(dictionary: &Dictionary, keys: &[Vec<u8>], modulus: usize) -> usize {
    let odd_bytes = |key: &[u8]| key.iter().filter(|&byte| byte % 2 == 1).count();
    let accepted = ids_where(keys, |key| odd_bytes(key) % modulus == modulus - 1);
    let (ranges, mut odd) =
        ([keys.len() / 4..keys.len(), 1..keys.len() / 4], Odd::new(modulus as u32));
    let expected = ranges.iter().cloned().flatten().filter(|id| accepted.binary_search(id).is_ok());
    assert!(dictionary.scan(&mut odd, ranges.clone()).flatten().eq(expected));
    odd.tested
}

#[test]
fn a_sweep_loses_no_key() {
    for_random_keys(|dictionary, keys| {
        [2, 5, 11].into_iter().for_each(|modulus| _ = check_sweeps(dictionary, keys, modulus));
    });
}

#[test]
fn a_sweep_spares_most_tests_of_keys_however_far_their_ends_drop() {
    let key = |number: usize| {
        let tail = [(number % 50 == 7, 200), (number % 900 == 8, 5000), (number == 20_000, 20_000)];
        let tail = tail.into_iter().filter_map(|(has, len)| has.then_some(len)).max();
        format!("{:06}{}", 7 * number, "b".repeat(tail.unwrap_or(0))).into_bytes()
    };
    let keys = Vec::from_iter((0..60_000).map(key));
    assert!(check_sweeps(&build(&keys, 32, 500), &keys, 7) < keys.len() / 2);
}

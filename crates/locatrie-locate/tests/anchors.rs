//! The index of the main theorem.

mod common;

use std::collections::BTreeSet;
use std::sync::Mutex;

use locatrie_locate::{Anchors, ClimbCase, Locate, Persist};
use locatrie_rrr::Rrr;
use locatrie_testkit::check;
use locatrie_testkit::tries::{Keys, NaiveTrie, example_keys, numbers, running_example};

fn build(keys: &[Vec<u8>]) -> Anchors<u8> {
    Locate::new(&common::sorted(keys))
}

#[test]
fn it_agrees_with_the_oracle_at_every_symbol_width_and_over_both_bitvectors() {
    fn property<I: Locate>(keys: Keys) {
        common::check_keys(&keys, I::new);
    }
    check(80, 20, property::<Anchors<u8>> as fn(Keys));
    check(40, 20, property::<Anchors<u8, Rrr>> as fn(Keys));
    check(15, 20, property::<Anchors<u16>> as fn(Keys));
    check(15, 20, property::<Anchors<u32>> as fn(Keys));
}

#[test]
fn it_locates_every_node_of_the_hard_shapes() {
    common::check_hard_shapes(50_000, Anchors::<u8>::new);
    common::check_hard_shapes(20_000, Anchors::<u8, Rrr>::new);
    common::check_large_alphabet::<Anchors<u32>>(70_000);
}

#[test]
fn its_files_are_kept_and_damage_is_caught() {
    common::check_files("anchors", Anchors::<u8>::new);
    common::check_files("anchors-rrr", Anchors::<u8, Rrr>::new);
}

#[test]
fn the_running_example_has_its_colours_samples_and_cases() {
    let (index, example) = (build(&example_keys()), running_example());
    let nodes = |test: &dyn Fn(usize) -> bool| Vec::from_iter((0..30).filter(|&node| test(node)));
    assert_eq!(nodes(&|node| index.is_red(node)), numbers(&example["red"]));
    assert_eq!(nodes(&|node| index.is_blue(node)), numbers(&example["blue"]));
    assert_eq!(nodes(&|node| index.has_type2_sample(node)), numbers(&example["type2_samples"]));
    for (name, expected) in example["climb_case"].as_object().unwrap() {
        let takes = |node| index.climb_case(node).is_some_and(|case| case.to_string() == *name);
        assert_eq!(nodes(&takes), numbers(expected), "case {name}");
    }
    let cyclic = Vec::from_iter((0..26).map(|node| index.phi(node).unwrap_or(0)));
    assert_eq!(cyclic, numbers(&example["phi_cyclic"]));
    assert_eq!(index.locate(b""), numbers(&example["preorder_by_colex"]));
    assert_eq!((index.phi(26), index.climb_case(usize::MAX)), (None, None));
}

/// The paper's definitions, on a naive trie.
struct Definitions {
    trie: NaiveTrie<u8>,
    phi: Vec<Option<usize>>,
    labels: Vec<Vec<u8>>,
}

impl Definitions {
    fn new(keys: &Keys) -> Self {
        let trie = NaiveTrie::new(&keys.0);
        let (nodes, xbwt) = (0..trie.prefixes.len(), trie.xbwt());
        let phi = nodes.clone().map(|node| trie.by_colex.get(trie.colex_of(node) + 1).copied());
        let labels = nodes.map(|node| xbwt[trie.colex_of(node)].clone());
        Self { phi: phi.collect(), labels: labels.collect(), trie }
    }

    fn label(&self, node: usize) -> Option<&u8> {
        self.trie.prefixes[node].last()
    }

    fn red(&self, node: usize) -> bool {
        self.phi[node].is_some_and(|next| self.labels[node] != self.labels[next])
    }

    fn blue(&self, node: usize) -> bool {
        self.phi[node].is_some_and(|next| self.label(node) != self.label(next))
    }

    fn type2(&self, node: usize) -> bool {
        let uncle = self.trie.parent(node).and_then(|parent| self.phi[parent]);
        let lacks = |uncle: usize| !self.labels[uncle].contains(self.label(node).unwrap());
        self.phi[node].is_some() && uncle.is_some_and(lacks)
    }

    fn colour_under(&self, node: usize) -> bool {
        let prefixes = &self.trie.prefixes;
        let mut below =
            (node..prefixes.len()).take_while(|&v| prefixes[v].starts_with(&prefixes[node]));
        below.any(|v| self.red(v) || self.blue(v))
    }

    fn case(&self, node: usize) -> Option<ClimbCase> {
        self.phi[node]?;
        let (mut branch, mut ancestor) = (node, node);
        while !self.colour_under(ancestor) {
            (branch, ancestor) = (ancestor, self.trie.parent(ancestor).unwrap());
        }
        Some(match (ancestor == node, self.red(ancestor), self.type2(branch)) {
            (true, ..) => ClimbCase::ColoredDescendant,
            (_, false, _) => ClimbCase::SameLabels,
            (.., true) => ClimbCase::SampledChild,
            _ => ClimbCase::IsomorphicChild,
        })
    }
}

#[test]
fn marks_and_cases_follow_the_definitions_and_all_four_cases_occur() {
    static SEEN: Mutex<BTreeSet<ClimbCase>> = Mutex::new(BTreeSet::new());
    fn property(keys: Keys) {
        let (index, paper) = (build(&keys.0), Definitions::new(&keys));
        let (nodes, mut samples) = (paper.phi.len(), 0);
        for node in 0..nodes {
            let (red, blue, type2) = (paper.red(node), paper.blue(node), paper.type2(node));
            assert_eq!((index.is_red(node), index.is_blue(node)), (red, blue));
            assert_eq!(index.has_type1_sample(node), red || blue);
            assert_eq!(index.has_type2_sample(node), type2);
            assert_eq!(
                (index.phi(node), index.climb_case(node)),
                (paper.phi[node], paper.case(node))
            );
            samples += usize::from(red || blue) + usize::from(type2);
            SEEN.lock().unwrap().extend(paper.case(node));
        }
        assert!(samples <= 4 * paper.trie.runs());
    }
    check(400, 30, property as fn(Keys));
    assert_eq!(SEEN.lock().unwrap().len(), 4);
}

#[test]
fn long_copies_climb_across_many_blocks_of_parentheses() {
    // Mutated copies of one text, under two stems: deep paths, with and without colours on them.
    let text = Vec::from_iter((0..1500usize).map(|i| b"acgt"[(i * i + i / 7) % 1013 % 4]));
    let mutant =
        |i: usize| [&b"xy"[i % 2..], &text[..i / 2 * 97], b"n", &text[i / 2 * 98..]].concat();
    let sorted = common::sorted(&Keys::from_iter((0..30).map(mutant)).0);
    assert!(sorted.nodes().eq(Anchors::<u8>::new(&sorted).locate(b"")));
}

#[test]
fn at_a_fixed_number_of_runs_only_the_tree_grows() {
    let bits = |repeats| 8 * build(&[b"abcd".repeat(repeats)]).size_report().bytes();
    assert!(bits(100_100) - bits(100) <= 400_000 * 24 / 10);
}

//! Each measure against its definition, and the theorems that relate it to the runs.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use locatrie_measures::{
    Quotient, SortedTrie, Symbol, Trie, WheelerDfa, attractor_edges, entropy_bits,
};
use locatrie_testkit::files::reopened;
use locatrie_testkit::tries::{
    Keys, NaiveTrie, example_keys, hard_shapes, numbers, running_example,
};
use locatrie_testkit::{check, on_every_cpu};

fn sort<S: Symbol>(keys: &[Vec<S>]) -> SortedTrie<S> {
    SortedTrie::new(Trie::from_sorted(keys).unwrap())
}

fn naive_entropy(naive: &NaiveTrie<u8>, k: usize) -> f64 {
    let mut covers: BTreeMap<&[u8], Vec<Vec<u8>>> = BTreeMap::new();
    for (&node, labels) in naive.by_colex.iter().zip(naive.xbwt()) {
        let prefix = &naive.prefixes[node];
        covers.entry(&prefix[prefix.len().saturating_sub(k)..]).or_default().push(labels);
    }
    let log2_factorial = |n: usize| (1..=n).map(|i| (i as f64).log2()).sum::<f64>();
    let mut bits = 0.0;
    for cover in covers.values() {
        for label in BTreeSet::from_iter(cover.concat()) {
            let with = cover.iter().filter(|labels| labels.contains(&label)).count();
            bits += log2_factorial(cover.len());
            bits -= log2_factorial(with) + log2_factorial(cover.len() - with);
        }
    }
    bits
}

/// The paths that lead down from a node.
fn paths_below(naive: &NaiveTrie<u8>, node: usize) -> Vec<&[u8]> {
    naive.prefixes[node..].iter().map_while(|p| p.strip_prefix(&naive.prefixes[node][..])).collect()
}

/// The maximal co-lex ranges of nodes that agree in `likeness`.
fn naive_classes<T: Eq>(naive: &NaiveTrie<u8>, likeness: impl Fn(usize) -> T) -> Vec<Range<usize>> {
    let likenesses: Vec<T> = naive.by_colex.iter().map(|&node| likeness(node)).collect();
    let mut end = 0;
    let classes = likenesses.chunk_by(T::eq).map(|class| {
        end += class.len();
        end - class.len()..end
    });
    classes.collect()
}

#[test]
fn the_running_example_has_the_values_of_the_paper() {
    let (sorted, example) = (sort(&example_keys()), running_example());
    for (k, bits) in example["entropy_bits"].as_array().unwrap().iter().enumerate() {
        assert!((entropy_bits(&sorted, k) - bits.as_f64().unwrap()).abs() < 1e-4, "order {k}");
    }
    let blocks = Quotient::same_labels(&sorted);
    assert!(blocks.classes().map(|class| class.len()).eq(numbers(&example["block_lengths"])));
    let classes = &example["classes"];
    assert_eq!(classes["same_labels"], blocks.class_count());
    assert_eq!(classes["isomorphic"], Quotient::isomorphic(&sorted).class_count());
    assert_eq!(classes["wheeler_dfa_states"], Quotient::wheeler(&sorted).class_count());

    let dfa = WheelerDfa::new(&sorted);
    assert_eq!(classes["wheeler_dfa_states"], dfa.state_count());
    assert_eq!(example["wheeler_dfa_edges"], dfa.edge_count());

    let targets = BTreeSet::from_iter(attractor_edges(&sorted).map(|edge| edge.target()));
    assert!(targets.into_iter().eq(numbers(&example["attractor_edge_targets"])));
}

#[test]
fn a_lone_root_has_one_state_and_nothing_else() {
    for keys in [vec![], vec![Vec::<u8>::new()]] {
        let sorted = sort(&keys);
        let dfa = reopened(&WheelerDfa::new(&sorted));
        assert_eq!((dfa.state_count(), dfa.edge_count()), (1, 0));
        assert!(dfa.accepts("") && !dfa.accepts("a"));
        assert_eq!(entropy_bits(&sorted, 0).to_string(), "0");
        assert_eq!(attractor_edges(&sorted).next(), None);
    }
}

#[test]
fn entropy_of_any_order_follows_its_definition() {
    fn property(keys: Keys) {
        let (sorted, naive) = (sort(&keys.0), NaiveTrie::new(&keys.0));
        for k in (0..=15).chain([22, 64, usize::MAX]) {
            let (bits, expected) = (entropy_bits(&sorted, k), naive_entropy(&naive, k));
            assert!((bits - expected).abs() < 1e-6, "order {k}: {bits}, not {expected}");
        }
    }
    on_every_cpu(|| check(100, 30, property as fn(Keys)));
}

#[test]
fn runs_are_at_most_the_entropy_plus_a_power_of_the_alphabet() {
    fn property(keys: Keys) {
        let sorted = sort(&keys.0);
        // The paper's alphabet has one more symbol, for the root.
        let sigma = sorted.trie().alphabet().len() as f64 + 1.0;
        let runs = sorted.run_count() as f64;
        for k in 0..6 {
            assert!(runs <= entropy_bits(&sorted, k) + sigma.powi(k as i32 + 1));
        }
        assert!(runs <= 2.0 * entropy_bits(&sorted, 0) + 1.0);
    }
    check(500, 80, property as fn(Keys));
}

#[test]
fn quotients_are_the_maximal_ranges_of_alike_nodes() {
    fn property(keys: Keys) {
        let (sorted, naive) = (sort(&keys.0), NaiveTrie::new(&keys.0));
        let labels = |node| Vec::from_iter(naive.children(node).into_iter().map(|child| child.0));
        let subtree = |node| paths_below(&naive, node);
        let state = |node: usize| (naive.prefixes[node].last(), subtree(node));
        for (quotient, classes) in [
            (Quotient::same_labels(&sorted), naive_classes(&naive, labels)),
            (Quotient::isomorphic(&sorted), naive_classes(&naive, subtree)),
            (reopened(&Quotient::wheeler(&sorted)), naive_classes(&naive, state)),
        ] {
            assert_eq!(Vec::from_iter(quotient.classes()), classes);
            for (class, ranks) in classes.iter().enumerate() {
                assert_eq!(quotient.class(class).as_ref(), Some(ranks));
                assert!(ranks.clone().all(|colex| quotient.class_of(colex) == Some(class)));
            }
            assert_eq!(quotient.class(classes.len()), None);
            assert_eq!(quotient.class_of(quotient.node_count()), None);
        }
    }
    on_every_cpu(|| check(200, 25, property as fn(Keys)));
}

#[test]
fn blocks_are_at_most_three_times_the_runs() {
    fn property(keys: Keys) -> bool {
        let sorted = sort(&keys.0);
        Quotient::same_labels(&sorted).class_count() <= (3 * sorted.run_count()).max(1)
    }
    check(500, 60, property as fn(Keys) -> bool);
}

#[test]
fn runs_are_at_most_the_edges_of_the_automaton() {
    fn property(keys: Keys) -> bool {
        let sorted = sort(&keys.0);
        sorted.run_count() <= WheelerDfa::new(&sorted).edge_count()
    }
    check(500, 60, property as fn(Keys) -> bool);
}

#[test]
fn the_automaton_is_deterministic_and_wheeler() {
    fn property(keys: Keys) {
        let dfa = WheelerDfa::new(&sort(&keys.0));
        let edges = Vec::from_iter(dfa.edges());
        for (a, b) in edges.iter().flat_map(|a| edges.iter().map(move |b| (a, b))) {
            if a.label() < b.label() {
                assert!(a.target() < b.target());
            } else if a.label() == b.label() && a.source() <= b.source() {
                assert!(a.target() <= b.target() && (a.source() < b.source() || a == b));
            }
        }
        assert!(edges.iter().all(|edge| dfa.label(edge.target()) == Some(edge.label())));
        assert_eq!((dfa.label(0), dfa.label(dfa.state_count())), (None, None));
    }
    check(300, 25, property as fn(Keys));
}

/// Unfolds the automaton into all its paths, and follows each of the trie's by single steps.
fn check_language<S: Symbol>(keys: &[Vec<S>]) {
    let (sorted, naive) = (sort(keys), NaiveTrie::new(keys));
    let (dfa, states) = (reopened(&WheelerDfa::new(&sorted)), Quotient::wheeler(&sorted));
    let edges = Vec::from_iter(dfa.edges());
    let (mut paths, mut pending) = (Vec::new(), vec![(0, Vec::new())]);
    while let Some((state, path)) = pending.pop() {
        let leaving = edges.iter().rev().filter(|edge| edge.source() == state);
        pending.extend(leaving.map(|edge| (edge.target(), [&path[..], &[edge.label()]].concat())));
        paths.push(path);
    }
    assert_eq!(paths, naive.prefixes);

    assert_eq!(dfa.state_count(), states.class_count());
    for (colex, &node) in naive.by_colex.iter().enumerate() {
        let reached = naive.prefixes[node].iter().try_fold(0, |state, &s| dfa.step(state, s));
        assert_eq!(reached, states.class_of(colex));
    }
    for pattern in naive.patterns() {
        assert_eq!(dfa.accepts(&pattern), naive.prefixes.contains(&pattern));
    }
}

#[test]
fn the_automaton_accepts_exactly_the_paths_of_the_trie() {
    fn property(keys: Keys) {
        check_language(&keys.0);
        check_language(&keys.widened(|byte| u16::from(byte) * 257));
        check_language(&keys.widened(|byte| u32::from(byte) * 0x0101_0101));
    }
    on_every_cpu(|| check(100, 20, property as fn(Keys)));
}

#[test]
fn the_attractor_is_the_last_edge_of_each_run() {
    fn property(keys: Keys) {
        let (sorted, naive) = (sort(&keys.0), NaiveTrie::new(&keys.0));
        let (xbwt, mut expected) = (naive.xbwt(), Vec::new());
        for (colex, &node) in naive.by_colex.iter().enumerate() {
            for (label, child) in naive.children(node) {
                if xbwt.get(colex + 1).is_none_or(|next| !next.contains(&label)) {
                    expected.push((node, label, child));
                }
            }
        }
        assert_eq!(expected.len(), naive.runs());
        assert!(attractor_edges(&sorted).map(|e| (e.source(), e.label(), e.target())).eq(expected));
    }
    check(300, 25, property as fn(Keys));
}

/// Every connected part of the trie with `root` at its top, as the paths from there to the ends of
/// its edges.
fn subtrees(naive: &NaiveTrie<u8>, root: usize) -> Vec<Vec<&[u8]>> {
    let mut subtrees = vec![Vec::new()];
    for path in paths_below(naive, root).into_iter().skip(1) {
        let above = &path[..path.len() - 1];
        let attached = subtrees.iter().filter(|paths| above.is_empty() || paths.contains(&above));
        let grown: Vec<_> = attached.map(|paths| [&paths[..], &[path]].concat()).collect();
        subtrees.extend(grown);
    }
    subtrees.split_off(1)
}

#[test]
fn every_subtree_has_a_copy_that_crosses_the_attractor() {
    fn property(mut keys: Keys) {
        // A node may have a subtree for every set of its descendants.
        while NaiveTrie::new(&keys.0).prefixes.len() > 16 {
            keys.0.pop();
        }
        let (sorted, naive) = (sort(&keys.0), NaiveTrie::new(&keys.0));
        let attractor = BTreeSet::from_iter(attractor_edges(&sorted).map(|edge| edge.target()));
        let copy_crosses = |top: &[u8], paths: &[&[u8]]| {
            let node = |path: &&[u8]| naive.prefixes.binary_search(&[top, path].concat()).ok();
            let copy: Option<Vec<usize>> = paths.iter().map(node).collect();
            copy.is_some_and(|nodes| nodes.iter().any(|node| attractor.contains(node)))
        };
        for paths in (0..naive.prefixes.len()).flat_map(|root| subtrees(&naive, root)) {
            assert!(naive.prefixes.iter().any(|top| copy_crosses(top, &paths)), "{paths:?}");
        }
    }
    check(500, 10, property as fn(Keys));
}

#[test]
fn hard_shapes_are_measured_in_near_linear_time() {
    for (name, keys) in hard_shapes(200_000) {
        let sorted = sort(&keys.0);
        let entropies = [0, 3, 777, 100_001, usize::MAX].map(|k| entropy_bits(&sorted, k));
        assert!(entropies.is_sorted_by(|a, b| a + 1e-6 >= *b), "{name}: {entropies:?}");
        assert_eq!(entropies[4], 0.0, "{name}");
        let dfa = WheelerDfa::new(&sorted);
        assert!(sorted.run_count() <= dfa.edge_count(), "{name}");
        assert!(keys.0.iter().step_by(100).all(|key| dfa.accepts(key)), "{name}");
        assert_eq!(attractor_edges(&sorted).count(), sorted.run_count(), "{name}");
    }
}

#[test]
fn a_long_path_leaves_only_its_end_in_doubt() {
    let sorted = sort(&[vec![b'a'; 100_000]]);
    for k in [0, 1, 12_345, 99_999] {
        let deep_nodes = (100_001 - k) as f64;
        assert!((entropy_bits(&sorted, k) - deep_nodes.log2()).abs() < 1e-9, "order {k}");
    }
}

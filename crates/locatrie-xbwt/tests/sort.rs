//! The trie and its co-lex sort.

use locatrie_testkit::check;
use locatrie_testkit::tries::{
    Keys, NaiveTrie, example_keys, hard_shapes, numbers, running_example,
};
use locatrie_xbwt::{SortedTrie, Symbol, Trie, TrieBuilder, TrieError};

fn assert_sorts<S: Symbol>(keys: &[Vec<S>]) {
    let naive = NaiveTrie::new(keys);
    let sorted = SortedTrie::new(Trie::from_sorted(keys).unwrap());
    let (trie, parents, ranks) = (sorted.trie(), sorted.trie().parents(), sorted.colex_ranks());
    assert_eq!(Vec::from_iter(sorted.nodes()), naive.by_colex);
    assert_eq!(trie.key_count(), keys.len());
    for (node, prefix) in naive.prefixes.iter().enumerate() {
        assert_eq!(Vec::from_iter(trie.children(node)), naive.children(node));
        assert_eq!(trie.label(node), prefix.last().copied());
        assert_eq!(trie.key_ends().get(node), Some(keys.contains(prefix)));
        assert_eq!(
            (parents.at(node), sorted.node(ranks.at(node))),
            (naive.parent(node).unwrap_or(0), node)
        );
    }
    let xbwt = sorted.blocks().flat_map(|(range, labels)| range.map(|_| labels.to_vec()));
    assert_eq!(Vec::from_iter(xbwt), naive.xbwt());
    assert_eq!((sorted.run_count(), sorted.block_count()), (naive.runs(), naive.blocks()));
}

/// Co-lex order is the only one in which labels, then parents' ranks, increase.
fn assert_in_colex_order<S: Symbol>(trie: Trie<S>, name: &str) {
    let sorted = SortedTrie::new(trie);
    let (parents, ranks) = (sorted.trie().parents(), sorted.colex_ranks());
    let sort_key = |node| (sorted.trie().label(node), ranks.at(parents.at(node)));
    assert!(sorted.nodes().map(sort_key).is_sorted_by(|a, b| a < b), "{name}");
}

#[test]
fn the_order_is_that_of_the_reversed_prefixes() {
    fn property(keys: Keys) {
        assert_sorts(&keys.0);
        assert_sorts(&keys.widened(|byte| u16::from(byte) * 257));
        assert_sorts(&keys.widened(|byte| u32::from(byte) << 24));
    }
    check(400, 30, property as fn(Keys));
}

#[test]
fn the_running_example_has_its_order_and_labels() {
    let example = running_example();
    let sorted = SortedTrie::<u8>::new(Trie::from_sorted(example_keys()).unwrap());
    assert_eq!(example["nodes"], sorted.node_count());
    assert!(sorted.nodes().eq(numbers(&example["preorder_by_colex"])));
    assert!(sorted.blocks().map(|(range, _)| range.len()).eq(numbers(&example["block_lengths"])));
    for colex in 0..sorted.node_count() {
        assert!(sorted.labels(colex).eq(example["out_by_colex"][colex].as_str().unwrap().bytes()));
    }
}

#[test]
fn hard_shapes_sort_without_recursion() {
    for (name, keys) in hard_shapes(1_000_000) {
        assert_in_colex_order::<u8>(Trie::from_sorted(keys.0).unwrap(), name);
    }
    let keys = (0..200_000u32).map(|i| [i * 20_011, (i % 1000).wrapping_mul(0x9e37_79b9)]);
    assert_in_colex_order(Trie::from_sorted(keys).unwrap(), "a large alphabet");
}

#[test]
fn a_key_out_of_order_is_refused_and_a_repeat_ignored() {
    let mut builder = TrieBuilder::new();
    for key in ["", "", "ab", "ab"] {
        builder.push(key.as_bytes()).unwrap();
    }
    for key in ["", "a", "aa"] {
        assert!(matches!(
            builder.push(key.as_bytes()),
            Err(TrieError::Unsorted { position: 2, .. })
        ));
    }
    assert_eq!(builder.finish(), Trie::from_sorted(["", "ab"].map(str::as_bytes)).unwrap());
}

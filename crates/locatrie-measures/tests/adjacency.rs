//! The lemmas on co-lex neighbours, which the quotients, the attractor and the indexes rest on.

use locatrie_measures::{Quotient, SortedTrie, Trie};
use locatrie_testkit::check;
use locatrie_testkit::tries::{Keys, NaiveTrie};

/// A trie with its co-lex successors and its colours, straight from their definitions.
struct Neighbours {
    naive: NaiveTrie<u8>,
    sorted: SortedTrie<u8>,
    /// By node id.
    phi: Vec<Option<usize>>,
}

impl Neighbours {
    fn new(keys: &Keys) -> Self {
        let sorted = SortedTrie::new(Trie::from_sorted(&keys.0).unwrap());
        let mut phi = vec![None; sorted.node_count()];
        sorted.nodes().zip(sorted.nodes().skip(1)).for_each(|(node, next)| phi[node] = Some(next));
        Self { naive: NaiveTrie::new(&keys.0), sorted, phi }
    }

    /// Each edge, as its parent and its child.
    fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        (1..self.phi.len()).map(|child| (self.naive.parent(child).unwrap(), child))
    }

    fn is_red(&self, node: usize) -> bool {
        let labels = |node| self.sorted.trie().children(node).map(|(label, _)| label);
        self.phi[node].is_some_and(|next| labels(node).ne(labels(next)))
    }

    fn is_blue(&self, node: usize) -> bool {
        let label = |node| self.sorted.trie().label(node);
        self.phi[node].is_some_and(|next| label(node) != label(next))
    }
}

#[test]
fn children_of_neighbours_by_one_label_are_neighbours() {
    fn property(keys: Keys) {
        let trie = Neighbours::new(&keys);
        for (parent, child) in trie.edges() {
            let others = trie.phi[parent].into_iter().flat_map(|next| trie.naive.children(next));
            for (label, other) in others {
                let same_label = Some(label) == trie.sorted.trie().label(child);
                assert!(!same_label || trie.phi[child] == Some(other));
            }
        }
    }
    check(300, 25, property as fn(Keys));
}

#[test]
fn a_subtree_equals_its_successors_unless_it_has_a_red_node() {
    fn property(keys: Keys) {
        let trie = Neighbours::new(&keys);
        let (classes, prefixes) = (Quotient::isomorphic(&trie.sorted), &trie.naive.prefixes);
        for colex in 0..prefixes.len() - 1 {
            let top = trie.sorted.node(colex);
            let mut subtree =
                (top..prefixes.len()).take_while(|&v| prefixes[v].starts_with(&prefixes[top]));
            let has_red = subtree.any(|node| trie.is_red(node));
            assert_eq!(has_red, classes.class_of(colex) != classes.class_of(colex + 1));
        }
    }
    check(300, 25, property as fn(Keys));
}

/// So the first colour on a way down from a node with a successor is red alone.
#[test]
fn no_child_is_blue_or_last_under_a_node_with_a_successor_that_is_not_red() {
    fn property(keys: Keys) {
        let trie = Neighbours::new(&keys);
        for (parent, child) in trie.edges() {
            if trie.phi[parent].is_some() && !trie.is_red(parent) {
                assert!(trie.phi[child].is_some() && !trie.is_blue(child));
            }
        }
    }
    check(300, 25, property as fn(Keys));
}

/// So a path of such edges has an adjacent path, if any of its nodes has a successor.
#[test]
fn an_edge_from_no_red_node_to_no_blue_one_has_an_adjacent_edge() {
    fn property(keys: Keys) {
        let trie = Neighbours::new(&keys);
        for (parent, child) in trie.edges() {
            if !trie.is_red(parent) && !trie.is_blue(child) {
                let above_next = trie.phi[child].and_then(|next| trie.naive.parent(next));
                assert_eq!(above_next, trie.phi[parent]);
            }
        }
    }
    check(300, 25, property as fn(Keys));
}

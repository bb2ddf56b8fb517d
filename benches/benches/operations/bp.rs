//! The parentheses tree, on the shape of the keys' trie.

use criterion::Criterion;
use locatrie_bits::Select;
use locatrie_bp::{Parentheses, Tree};
use rand::RngExt;

use crate::group::Group;
use crate::inputs::{Rng, SORTED, range};

pub(crate) fn benches(criterion: &mut Criterion) {
    parentheses(criterion);
    tree(criterion);
}

fn build() -> Tree {
    let bits = SORTED.trie().parentheses();
    Tree::from_words(bits.words(), bits.len()).expect("a trie's parentheses are balanced")
}

fn parentheses(criterion: &mut Criterion) {
    let pair = |text: &Parentheses, rng: &mut Rng| rng.random_range(0..text.len() / 2);
    let opening = |text: &Parentheses, rng: &mut Rng| text.bits().select1(pair(text, rng)).unwrap();
    let closing = |text: &Parentheses, rng: &mut Rng| text.bits().select0(pair(text, rng)).unwrap();
    let window = |text: &Parentheses, rng: &mut Rng| range(10_000, text.len(), rng);
    Group::new(criterion, "bp/parentheses", || build().parentheses().clone())
        .below("excess", Parentheses::len, Parentheses::excess)
        .query("find_close", opening, Parentheses::find_close)
        .query("find_open", closing, Parentheses::find_open)
        .query("enclose", opening, Parentheses::enclose)
        .query("forward_search", opening, |text, position| text.forward_search(position, -4))
        .query("backward_search", opening, |text, position| text.backward_search(position, -4))
        .query("range_min", window, |text, window| text.range_min(window.start..=window.end));
}

fn tree(criterion: &mut Criterion) {
    let node = |tree: &Tree, rng: &mut Rng| rng.random_range(1..tree.node_count());
    let pair = |tree: &Tree, rng: &mut Rng| (node(tree, rng), node(tree, rng));
    let edge = |tree: &Tree, rng: &mut Rng| {
        let child = node(tree, rng);
        (tree.parent(child).unwrap(), tree.sibling_rank(child))
    };
    let climb = |tree: &Tree, rng: &mut Rng| {
        let node = node(tree, rng);
        (node, rng.random_range(1..=tree.depth(node)))
    };
    Group::new(criterion, "bp/tree", build)
        .whole("build", |_| build())
        .query("parent", node, Tree::parent)
        .query("depth", node, Tree::depth)
        .query("subtree_size", node, Tree::subtree_size)
        .query("is_ancestor", pair, |tree, (one, other)| tree.is_ancestor(one, other))
        .query("degree", node, Tree::degree)
        .query("child_by_rank", edge, |tree, (parent, rank)| tree.child_by_rank(parent, rank))
        .query("sibling_rank", node, Tree::sibling_rank)
        .query("first_child", node, Tree::first_child)
        .query("last_child", node, Tree::last_child)
        .query("next_sibling", node, Tree::next_sibling)
        .query("previous_sibling", node, Tree::previous_sibling)
        .query("lca", pair, |tree, (one, other)| tree.lca(one, other))
        .query("level_ancestor", climb, |tree, (node, levels)| tree.level_ancestor(node, levels))
        .query("leaf_rank", node, Tree::leaf_rank)
        .below("leaf_select", Tree::leaf_count, Tree::leaf_select)
        .query("post_order", node, Tree::post_order)
        .query("post_order_select", node, Tree::post_order_select);
}

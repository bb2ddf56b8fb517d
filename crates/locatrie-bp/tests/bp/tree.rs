//! Every query on nodes, against a tree of pointers.

use std::iter::successors;

use locatrie_bits::BitBuffer;
use locatrie_bp::{Persist, Tree};
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::tries::{Keys, NaiveTrie};
use locatrie_testkit::{check, on_every_cpu, panics, seeded};

use crate::files::owned_and_reopened;
use crate::parentheses;
use crate::shapes::{Forest, edge_trees, nested, parse, random_forest, rooted, spread};

pub(crate) fn build<const BLOCK: usize>(bits: &[bool]) -> Tree<BLOCK> {
    parentheses::build(bits).try_into().unwrap()
}

#[derive(Default)]
struct Node {
    parent: Option<usize>,
    children: Vec<usize>,
    sibling_rank: usize,
    depth: usize,
    size: usize,
    post_order: usize,
}

fn pointer_tree(bits: &[bool]) -> Vec<Node> {
    let (mut nodes, mut path, mut left) = (Vec::<Node>::new(), Vec::<usize>::new(), 0);
    for &opens in bits {
        let next = nodes.len();
        if opens {
            let parent = path.last().copied();
            nodes.push(Node { parent, depth: path.len(), ..Node::default() });
            if let Some(parent) = parent {
                nodes[next].sibling_rank = nodes[parent].children.len();
                nodes[parent].children.push(next);
            }
            path.push(next);
        } else {
            let node = path.pop().unwrap();
            (nodes[node].size, nodes[node].post_order) = (next - node, left);
            left += 1;
        }
    }
    nodes
}

/// The queries about one node and its children and siblings.
fn assert_node_agrees<const BLOCK: usize>(tree: &Tree<BLOCK>, nodes: &[Node], id: usize) {
    let Node { parent, ref children, sibling_rank, depth, size, post_order } = nodes[id];
    let sibling = |rank: usize| nodes[parent?].children.get(rank).copied();
    assert_eq!((tree.parent(id), tree.depth(id)), (parent, depth), "node {id}");
    assert_eq!((tree.subtree_size(id), tree.degree(id)), (size, children.len()), "node {id}");
    assert_eq!((tree.post_order(id), tree.post_order_select(post_order)), (post_order, Some(id)));
    assert_eq!((tree.sibling_rank(id), tree.is_leaf(id)), (sibling_rank, size == 1), "node {id}");
    assert_eq!(tree.first_child(id), children.first().copied());
    assert_eq!(tree.last_child(id), children.last().copied());
    assert_eq!(tree.next_sibling(id), sibling(sibling_rank + 1));
    assert_eq!(tree.previous_sibling(id), sibling(sibling_rank.wrapping_sub(1)));
    if let Some(parent) = parent {
        assert_eq!(
            tree.child_by_rank(parent, sibling_rank),
            Some(id),
            "child({parent}, {sibling_rank})"
        );
    }
    for past in [children.len(), children.len() + 1, usize::MAX] {
        assert_eq!(tree.child_by_rank(id, past), None, "child({id}, {past})");
    }
    assert!(tree.children(id).take(200).eq(children.iter().copied().take(200)));
    assert!(tree.children(id).rev().take(200).eq(children.iter().copied().rev().take(200)));
}

/// Checks the ancestors of about `samples` nodes, and the other queries on ten times as many.
pub(crate) fn assert_agrees<const BLOCK: usize>(
    trees: &[Tree<BLOCK>],
    bits: &[bool],
    samples: usize,
) {
    let (nodes, mut rng) = (pointer_tree(bits), seeded(2));
    let len = nodes.len();
    let leaves = Vec::from_iter((0..len).filter(|&id| nodes[id].children.is_empty()));
    let ancestors = |id| successors(Some(id), |&id: &usize| nodes[id].parent);
    let (mut jumps, mut meetings) = (Vec::new(), Vec::new());
    for id in spread(len, samples) {
        let (path, depth) = (Vec::from_iter(ancestors(id)), nodes[id].depth);
        for levels in [0, 2, rng.random_range(0..=depth), depth, depth + 1, usize::MAX] {
            jumps.push((id, levels, path.get(levels).copied()));
        }
        for shift in [0, 3, 7] {
            let other = id + (rng.random_range(0..len - id) >> shift);
            // The nodes between a common ancestor and `other` all come after `id`.
            meetings.push((id, other, ancestors(other).find(|&above| above <= id).unwrap()));
        }
    }
    on_every_cpu(|| {
        for tree in trees {
            assert_eq!((tree.node_count(), tree.leaf_count()), (len, leaves.len()));
            spread(len, 10 * samples).for_each(|id| assert_node_agrees(tree, &nodes, id));
            for id in spread(len + 1, 10 * samples) {
                assert_eq!(tree.leaf_rank(id), leaves.partition_point(|&leaf| leaf < id));
            }
            for rank in spread(leaves.len() + 2, 10 * samples).chain([usize::MAX]) {
                assert_eq!(tree.leaf_select(rank), leaves.get(rank).copied(), "leaf {rank}");
            }
            assert_eq!(tree.post_order_select(len), None);
            for &(id, levels, above) in &jumps {
                assert_eq!(tree.level_ancestor(id, levels), above, "{levels} above {id}");
            }
            for &(id, other, lca) in &meetings {
                assert_eq!([tree.lca(id, other), tree.lca(other, id)], [lca; 2], "{id}, {other}");
                assert_eq!(tree.is_ancestor(id, other), lca == id);
                assert_eq!(tree.is_ancestor(other, id), other == id);
            }
        }
    });
}

fn check_block<const BLOCK: usize>(bits: &[bool], samples: usize) {
    assert_agrees(&owned_and_reopened(|| build::<BLOCK>(bits)), bits, samples);
}

#[test]
fn queries_agree_with_a_pointer_tree() {
    check(40, 6000, (|forest| check_block::<64>(&rooted(&forest.0), 150)) as fn(Forest));
    check(20, 40_000, (|forest| check_block::<512>(&rooted(&forest.0), 150)) as fn(Forest));
}

#[test]
fn trees_that_end_at_the_edge_of_a_block_agree_with_a_pointer_tree() {
    for bits in edge_trees() {
        check_block::<64>(&bits, 60);
        check_block::<512>(&bits, 60);
    }
}

#[test]
fn every_block_size_gives_the_same_answers() {
    let bits = rooted(&random_forest(300_000, 3));
    check_block::<64>(&bits, 100);
    check_block::<128>(&bits, 100);
    check_block::<256>(&bits, 100);
}

#[test]
fn a_path_of_depth_70_000_agrees_with_a_pointer_tree() {
    check_block::<512>(&nested("(", ")", 70_001), 60);
    check_block::<512>(&nested("(()", "())", 70_001), 60);
}

#[test]
fn a_star_with_a_million_children_agrees_with_a_pointer_tree() {
    let bits = rooted(&nested("()", "", 1_000_000));
    check_block::<512>(&bits, 100);
    assert_agrees(&[build::<64>(&bits)], &bits, 100);
}

#[test]
fn children_taken_from_both_ends_meet_in_the_middle() {
    let tree = Tree::from_bits(parse("(()(())())")).unwrap();
    let mut children = tree.children(0);
    assert_eq!((children.next(), children.next_back()), (Some(1), Some(4)));
    assert_eq!(children.size_hint(), (1, Some(2)));
    assert_eq!(
        [children.next_back(), children.next(), children.next_back()],
        [Some(2), None, None]
    );
    assert_eq!(children.size_hint(), (0, Some(0)));
}

#[test]
fn an_isomorphic_descendant_is_reached_by_the_same_labels() {
    fn property(Keys(keys): Keys) {
        let under = |stem: &'static [u8]| keys.iter().map(move |key| [stem, key].concat());
        let stems = [b"a".to_vec(), b"bc".to_vec()];
        let keys = Vec::from_iter(under(b"a").chain(under(b"bc")).chain(stems));
        let prefixes = NaiveTrie::new(&keys).prefixes;
        let tree = Tree::from_depths(prefixes.iter().map(Vec::len)).unwrap();
        let id = |prefix: &[u8]| prefixes.iter().position(|other| other == prefix).unwrap();
        for (descendant, prefix) in prefixes.iter().enumerate() {
            if let Some(path) = prefix.strip_prefix(b"a") {
                let image = tree.isomorphic_descendant(id(b"a"), descendant, id(b"bc"));
                assert_eq!(prefixes[image], [b"bc", path].concat());
            }
        }
    }
    check(50, 20, property as fn(Keys));
}

#[test]
fn depths_and_parents_give_the_tree_of_their_parentheses() {
    fn property(Forest(forest): Forest) {
        let bits = rooted(&forest);
        let (tree, nodes) = (build(&bits), pointer_tree(&bits));
        assert_eq!(Tree::from_depths(nodes.iter().map(|node| node.depth)).unwrap(), tree);
        assert_eq!(Tree::from_parents(nodes.iter().map(|node| node.parent)).unwrap(), tree);
    }
    check(50, 3000, property as fn(Forest));
    assert_eq!(Tree::from_depths([]), Ok(Tree::default()));
    assert_eq!(Tree::from_bits([]), Ok(Tree::default()));
}

#[test]
fn what_is_no_single_tree_is_an_error_that_says_where() {
    let message = |text| Tree::from_bits(parse(text)).unwrap_err().to_string();
    assert_eq!(message("(())()"), "the opening parenthesis at position 4 starts a second tree");
    assert_eq!(message("(()))"), "the closing parenthesis at position 4 has no opening one");
    for (depths, node) in [(&[1][..], 0), (&[0, 1, 0], 2), (&[0, 2], 1), (&[0, usize::MAX], 1)] {
        assert_eq!(Tree::from_depths(depths.iter().copied()).unwrap_err().node(), node);
    }
    let message = |parents: &[_]| Tree::from_parents(parents.to_vec()).unwrap_err().to_string();
    assert_eq!(message(&[Some(0)]), "node 0 is not a root");
    assert_eq!(message(&[None, None]), "node 1 is no child of node 0 or of its ancestors");
    let late = [None, Some(0), Some(0), Some(1)];
    assert_eq!(message(&late), "node 3 is no child of node 2 or of its ancestors");
}

#[test]
fn a_node_out_of_range_panics() {
    let tree = Tree::from_depths([0, 1, 1]).unwrap();
    for past in [3, usize::MAX] {
        assert!(panics(|| tree.depth(past)) && panics(|| tree.parent(past)));
        assert!(panics(|| tree.child_by_rank(past, 0)) && panics(|| tree.lca(0, past)));
        assert!(panics(|| tree.is_ancestor(0, past)) && panics(|| tree.is_ancestor(past, 0)));
        assert!(panics(|| tree.isomorphic_descendant(0, 0, past)));
    }
    assert!(panics(|| tree.leaf_rank(4)) && panics(|| tree.isomorphic_descendant(2, 1, 0)));
}

#[test]
fn a_node_takes_less_than_the_stated_bits() {
    let tree: Tree = build(&rooted(&random_forest(4_000_000, 4)));
    let bits_a_node = |bytes: usize| 8.0 * bytes as f64 / tree.node_count() as f64;
    assert!(bits_a_node(tree.size_report().bytes()) < 2.34);
    assert!(bits_a_node(tree.parentheses().size_report().bytes()) < 2.23);
}

/// Checks a path of `n` nodes, the last of which has `n` leaves. `n` is a multiple of 32.
fn check_broom(n: usize) {
    let mut bits = BitBuffer::new();
    bits.push_run(true, n);
    (0..n / 32).for_each(|_| bits.push_bits(0x5555_5555_5555_5555, 64));
    bits.push_run(false, n);
    let tree = Tree::from_words(bits.words(), bits.len()).unwrap();
    let (hub, last) = (n - 1, 2 * n - 1);
    on_every_cpu(|| {
        assert_eq!((tree.depth(last), tree.parent(last)), (n, Some(hub)));
        assert_eq!((tree.degree(hub), tree.sibling_rank(last)), (n, n - 1));
        assert_eq!(
            (tree.child_by_rank(hub, n - 1), tree.level_ancestor(last, n - 5)),
            (Some(last), Some(5))
        );
        assert_eq!((tree.lca(n, last), tree.lca(7, last), tree.subtree_size(1)), (hub, 7, last));
        assert_eq!((tree.leaf_rank(last), tree.leaf_select(n - 1)), (n - 1, Some(last)));
        assert_eq!(tree.parentheses().range_max(0..=4 * n), Some(n + 1));
    });
}

#[test]
fn depths_and_degrees_past_20_bits_are_answered_rightly() {
    check_broom((1 << 20) + 64);
}

#[test]
#[ignore = "takes 5 GB; `cargo xtask large` runs it"]
fn depths_and_degrees_past_32_bits_are_answered_rightly() {
    check_broom((1 << 32) + 64);
}

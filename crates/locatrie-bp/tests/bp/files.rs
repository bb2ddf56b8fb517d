//! Kept, damaged and forged files.

use locatrie_bits::Access;
use locatrie_bp::{Parentheses, Persist, Tree};
use locatrie_testkit::files::{check_damage_is_refused, check_fixture, check_forgeries, reopened};
use locatrie_testkit::on_every_cpu;

use crate::shapes::{nested, random_forest, rooted, spread};
use crate::{parentheses, tree};

/// What `build` gives, in memory and from its file, whose bytes every CPU path must agree on.
pub(crate) fn owned_and_reopened<T: Persist>(build: impl Fn() -> T) -> [T; 2] {
    let owned = build();
    let bytes = owned.to_bytes();
    on_every_cpu(|| assert!(build().to_bytes() == bytes));
    [reopened(&owned), owned]
}

#[test]
fn kept_files_open_and_equal_a_fresh_build() {
    let folder = env!("CARGO_MANIFEST_DIR");
    let forest = Vec::from_iter((1..=80).flat_map(|i| nested("(()", ")", i * i % 251)));
    let kept = check_fixture(folder, "parentheses", &parentheses::build::<512>(&forest));
    parentheses::assert_agrees(&[kept], &forest, 20);
    let bits = rooted(&forest);
    tree::assert_agrees(&[check_fixture(folder, "tree", &tree::build::<512>(&bits))], &bits, 20);
}

#[test]
fn damaged_and_forged_parentheses_are_caught() {
    let original: Parentheses<64> = parentheses::build(&random_forest(2500, 1));
    check_damage_is_refused(&original);
    check_forgeries(&original, 3000, |text| {
        for at in spread(text.len(), 30) {
            let (min, max) = (text.range_min(at / 2..=at), text.range_max(at / 2..=at));
            assert!(text.excess(min.unwrap()) <= text.excess(max.unwrap()));
            if text.bits().get(at) == Some(true) {
                let close = text.find_close(at).unwrap();
                assert_eq!(text.find_open(close), Some(at));
                assert_eq!(text.forward_search(at, 0), Some(close + 1));
                assert_eq!(text.backward_search(at, -1), text.enclose(close));
            }
        }
    });
}

#[test]
fn damaged_and_forged_trees_are_caught() {
    let original: Tree<64> = tree::build(&rooted(&random_forest(2500, 2)));
    check_damage_is_refused(&original);
    check_forgeries(&original, 3000, |tree| {
        assert_eq!(tree.children(0).count(), tree.degree(0));
        assert_eq!(tree.children(0).rev().count(), tree.degree(0));
        for node in spread(tree.node_count(), 30) {
            if let Some(parent) = tree.parent(node) {
                assert_eq!(tree.child_by_rank(parent, tree.sibling_rank(node)), Some(node));
            }
            assert!(tree.is_ancestor(tree.lca(node / 2, node), node));
            assert_eq!(tree.leaf_select(tree.leaf_rank(node)) == Some(node), tree.is_leaf(node));
            assert_eq!(tree.post_order_select(tree.post_order(node)), Some(node));
        }
    });
}

//! The tree operations of the climb, on nodes whose parentheses are already known.
//!
//! An operation on an id starts with a select, to find the node's parenthesis. The climb does
//! several in a row, so it carries that position along.

use locatrie_bits::{Cpu, Select};
use locatrie_bp::Tree;

/// A node, by the position of its opening parenthesis and its depth.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) open: usize,
    pub(super) depth: usize,
}

impl Place {
    #[inline(always)]
    fn new(node: usize, depth: usize) -> Self {
        Self { open: 2 * node - depth, depth }
    }

    #[inline(always)]
    pub(super) fn node(self) -> usize {
        (self.open + self.depth) / 2
    }
}

/// A tree inside a dispatched query. Its methods give `None` only for a node that it lacks.
#[derive(Clone, Copy)]
pub(super) struct Topology<'a> {
    pub(super) tree: &'a Tree,
    pub(super) cpu: Cpu,
}

impl Topology<'_> {
    #[inline(always)]
    pub(super) fn place(self, node: usize) -> Option<Place> {
        let open = self.tree.parentheses().bits().select1_on(self.cpu, node)?;
        Some(Place { open, depth: 2 * node - open })
    }

    /// The node that opens at `open`.
    #[inline(always)]
    pub(super) fn at(self, open: usize) -> Place {
        Place { open, depth: self.tree.parentheses().excess_on(self.cpu, open) }
    }

    /// Whether `later`, which does not precede `node`, lies in its subtree.
    #[inline(always)]
    pub(super) fn contains(self, node: Place, later: Place) -> bool {
        // Along first children no pair closes, and a long path of them needs no search.
        later.open + node.depth == node.open + later.depth
            || self.tree.parentheses().find_close_on(self.cpu, node.open) > Some(later.open)
    }

    /// The paper's LAQ: the ancestor `levels` edges above `node`.
    #[inline(always)]
    pub(super) fn level_ancestor(self, node: Place, levels: usize) -> Option<Place> {
        let depth = node.depth.checked_sub(levels)?;
        // As above, a path of first children ends where its length says.
        let straight = node.open - levels;
        if levels == 0 || (levels >= 64 && self.at(straight).depth == depth) {
            return Some(Place { open: straight, depth });
        }
        let delta = -(levels as isize);
        let open = self.tree.parentheses().backward_search_on(self.cpu, node.open, delta)?;
        Some(Place { open, depth })
    }

    /// The child towards `node` of the paper's LCA of `node` and the node that opens at `other`,
    /// which lies outside the subtree of `node`.
    #[inline(always)]
    pub(super) fn below_common_ancestor(self, node: Place, other: usize) -> Option<Place> {
        // Between the two, the excess is lowest just inside the pair of their common ancestor.
        let between = node.open.min(other) + 1..=node.open.max(other);
        let parentheses = self.tree.parentheses();
        let depth = parentheses.excess_on(self.cpu, parentheses.range_min_on(self.cpu, between)?);
        self.level_ancestor(node, node.depth.checked_sub(depth)?)
    }

    /// The paper's sr: the number of siblings before `child`, whose parent is `parent`.
    #[inline(always)]
    pub(super) fn sibling_rank(self, parent: Place, child: Place) -> usize {
        if child.open == parent.open + 1 {
            return 0;
        }
        self.tree.sibling_rank_on(self.cpu, child.node())
    }

    /// The paper's cbr: the child that has `rank` siblings before it, which must exist.
    #[inline(always)]
    pub(super) fn child(self, parent: Place, rank: usize) -> Option<Place> {
        let node = parent.node();
        let child =
            if rank == 0 { node + 1 } else { self.tree.child_by_rank_on(self.cpu, node, rank)? };
        Some(Place::new(child, parent.depth + 1))
    }

    /// The paper's ISD: the node that lies under `copy` as `descendant` lies under `node`.
    #[inline(always)]
    pub(super) fn isomorphic_descendant(
        self,
        node: Place,
        descendant: Place,
        copy: Place,
    ) -> Place {
        let image = self.tree.isomorphic_descendant(node.node(), descendant.node(), copy.node());
        Place::new(image, copy.depth + descendant.depth - node.depth)
    }
}

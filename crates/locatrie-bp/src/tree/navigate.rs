//! Ancestors, subtrees, leaves and post-order.
//!
//! Node `v` at depth `d` opens at position `2v − d`: it follows `v` opening parentheses, of which
//! all but `d` are closed. Any two of the three numbers give the third, so a query selects its
//! node's position once and needs no rank to name the node that it finds.

use locatrie_bits::{Access, Cpu, Rank, Select};

use super::Tree;
use crate::dispatch;

/// Where a node opens, and its depth.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) open: usize,
    pub(super) depth: usize,
}

/// The node that opens at `open` and has this depth.
#[inline(always)]
pub(super) fn node_at(open: usize, depth: usize) -> usize {
    (open + depth) / 2
}

#[cold]
#[inline(never)]
fn no_such_node(node: usize, node_count: usize) -> ! {
    panic!("node {node} is out of range for a tree of {node_count} nodes")
}

/// The answer to a search that cannot fail in balanced parentheses.
#[inline(always)]
pub(super) fn found(position: Option<usize>) -> usize {
    position.expect("the tree is damaged")
}

impl<const BLOCK: usize> Tree<BLOCK> {
    #[inline(always)]
    pub(super) fn place(&self, cpu: Cpu, node: usize) -> Place {
        match self.parentheses.bits().select1_on(cpu, node) {
            Some(open) => Place { open, depth: 2 * node - open },
            None => no_such_node(node, self.node_count()),
        }
    }

    /// The position after the partner of the parenthesis that opens at `open`.
    #[inline(always)]
    pub(super) fn end(&self, cpu: Cpu, open: usize) -> usize {
        found(self.parentheses.walk().forward(cpu, open + 1, 1))
    }

    #[inline(always)]
    pub(super) fn opens_at(&self, position: usize) -> bool {
        self.parentheses.bits().get(position) == Some(true)
    }

    #[inline(always)]
    fn check_node(&self, node: usize) {
        if node >= self.node_count() {
            no_such_node(node, self.node_count());
        }
    }

    /// The number of edges between the root and `node`. One select.
    #[inline]
    pub fn depth(&self, node: usize) -> usize {
        dispatch!(self.depth_on(node))
    }

    /// The parent of `node`, or `None` for the root. One select and one search.
    #[inline]
    pub fn parent(&self, node: usize) -> Option<usize> {
        dispatch!(self.parent_on(node))
    }

    /// The ancestor that is `levels` edges above `node`: itself for 0, and `None` above the root.
    /// One select and one search, however many the levels.
    #[inline]
    pub fn level_ancestor(&self, node: usize, levels: usize) -> Option<usize> {
        dispatch!(self.level_ancestor_on(node, levels))
    }

    /// The lowest common ancestor: the deepest node that has both nodes in its subtree. Two
    /// selects, a range minimum and a search.
    #[inline]
    pub fn lca(&self, node: usize, other: usize) -> usize {
        dispatch!(self.lca_on(node, other))
    }

    /// The number of nodes under `node`, itself included. They are `node..node + size`. One select
    /// and one search.
    #[inline]
    pub fn subtree_size(&self, node: usize) -> usize {
        dispatch!(self.subtree_size_on(node))
    }

    /// Whether `node` is `ancestor` or lies under it. At most one select and one search.
    #[inline]
    pub fn is_ancestor(&self, ancestor: usize, node: usize) -> bool {
        self.check_node(ancestor.max(node));
        ancestor <= node && node - ancestor < self.subtree_size(ancestor)
    }

    /// The node that lies under `copy` as `descendant` lies under `node`, in constant time.
    ///
    /// That `descendant` is under `node`, and that the subtrees of `node` and `copy` have the same
    /// shape, is not checked. Otherwise the answer means nothing.
    ///
    /// ```
    /// # use locatrie_bp::Tree;
    /// let tree = Tree::from_depths([0, 1, 2, 2, 1, 2, 2])?;
    /// assert_eq!(tree.isomorphic_descendant(1, 3, 4), 6);
    /// # Ok::<(), locatrie_bp::PreorderError>(())
    /// ```
    ///
    /// # Panics
    /// If `descendant < node`, or an argument or the answer is no node of the tree.
    #[inline(always)]
    pub fn isomorphic_descendant(&self, node: usize, descendant: usize, copy: usize) -> usize {
        assert!(node <= descendant, "node {descendant} does not lie under node {node}");
        let image = copy.saturating_add(descendant - node);
        self.check_node(image.max(descendant));
        image
    }

    /// Whether `node` has no children. One select.
    #[inline]
    pub fn is_leaf(&self, node: usize) -> bool {
        self.first_child(node).is_none()
    }

    /// The number of leaves before `node` in pre-order. As with any rank, `node` may also be
    /// [`node_count`](Self::node_count). One select and a constant time.
    #[inline]
    pub fn leaf_rank(&self, node: usize) -> usize {
        if node == self.node_count() {
            return self.leaf_count();
        }
        dispatch!(|cpu| self.leaves.rank(cpu, self.parentheses.bits(), self.place(cpu, node).open))
    }

    /// The leaf that has `rank` leaves before it, if there is one. O(log n).
    #[inline]
    pub fn leaf_select(&self, rank: usize) -> Option<usize> {
        let bits = self.parentheses.bits();
        dispatch!(|cpu| Some(bits.rank1_on(cpu, self.leaves.select(cpu, bits, rank)?)))
    }

    /// The number of nodes that a traversal leaves before `node`. One select and one search.
    #[inline]
    pub fn post_order(&self, node: usize) -> usize {
        dispatch!(|cpu| {
            let Place { open, depth } = self.place(cpu, node);
            (self.end(cpu, open) - depth) / 2 - 1
        })
    }

    /// The node whose [`post_order`](Self::post_order) is `rank`, if there is one. One select and
    /// one search.
    #[inline]
    pub fn post_order_select(&self, rank: usize) -> Option<usize> {
        dispatch!(|cpu| {
            let close = self.parentheses.bits().select0_on(cpu, rank)?;
            Some(node_at(self.parentheses.walk().backward(cpu, close, 1)?, close - 2 * rank - 1))
        })
    }

    /// [`depth`](Self::depth), inside a dispatched query.
    #[inline(always)]
    pub fn depth_on(&self, cpu: Cpu, node: usize) -> usize {
        self.place(cpu, node).depth
    }

    /// [`parent`](Self::parent), inside a dispatched query.
    #[inline(always)]
    pub fn parent_on(&self, cpu: Cpu, node: usize) -> Option<usize> {
        self.level_ancestor_on(cpu, node, 1)
    }

    /// [`level_ancestor`](Self::level_ancestor), inside a dispatched query.
    #[inline(always)]
    pub fn level_ancestor_on(&self, cpu: Cpu, node: usize, levels: usize) -> Option<usize> {
        let Place { open, depth } = self.place(cpu, node);
        let depth = depth.checked_sub(levels)?;
        // Starting inside the node's own pair makes zero levels no special case.
        Some(node_at(self.parentheses.walk().backward(cpu, open + 1, levels + 1)?, depth))
    }

    /// [`lca`](Self::lca), inside a dispatched query.
    #[inline(always)]
    pub fn lca_on(&self, cpu: Cpu, node: usize, other: usize) -> usize {
        let (left, right) = (self.place(cpu, node.min(other)), self.place(cpu, node.max(other)));
        // From inside the one pair to inside the other, the lowest point is just inside the pair
        // of their common ancestor.
        let walk = self.parentheses.walk();
        match walk.min(cpu, left.open + 1, right.open + 1) as usize - 1 {
            0 => 0,
            depth => {
                node_at(found(walk.backward(cpu, left.open + 1, left.depth + 1 - depth)), depth)
            }
        }
    }

    /// [`subtree_size`](Self::subtree_size), inside a dispatched query.
    #[inline(always)]
    pub fn subtree_size_on(&self, cpu: Cpu, node: usize) -> usize {
        let open = self.place(cpu, node).open;
        (self.end(cpu, open) - open) / 2
    }
}

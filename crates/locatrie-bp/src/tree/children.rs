//! Children and siblings.
//!
//! Just inside a node's pair the excess is one more than its depth. It returns to that value after
//! each child, and falls below it only when the pair closes.

use std::iter::FusedIterator;
use std::ops::Range;

use locatrie_bits::Cpu;

use super::Tree;
use super::navigate::{Place, found, node_at};
use crate::dispatch;
use crate::min_counts::{CountTies, SelectTie};

impl<const BLOCK: usize> Tree<BLOCK> {
    /// The number of children of `node`. One select and one search, however many they are.
    #[inline]
    pub fn degree(&self, node: usize) -> usize {
        dispatch!(|cpu| {
            let (open, mut ties) = (self.place(cpu, node).open, CountTies::new(&self.counts));
            self.parentheses.walk().seek_forward(cpu, open + 1, 0, &mut ties);
            // The last tie is where the node closes.
            ties.passed - 1
        })
    }

    /// The child of `node` that has `rank` siblings before it, if there is one. One select and one
    /// search, whatever the rank.
    #[inline]
    pub fn child_by_rank(&self, node: usize, rank: usize) -> Option<usize> {
        dispatch!(self.child_by_rank_on(node, rank))
    }

    /// The number of siblings before `node`, which is 0 for the root. One select and one search,
    /// however many they are.
    #[inline]
    pub fn sibling_rank(&self, node: usize) -> usize {
        dispatch!(self.sibling_rank_on(node))
    }

    /// The first child of `node`, or `None` for a leaf. One select.
    #[inline]
    pub fn first_child(&self, node: usize) -> Option<usize> {
        dispatch!(|cpu| self.opens_at(self.place(cpu, node).open + 1).then(|| node + 1))
    }

    /// The last child of `node`, or `None` for a leaf. One select and two searches.
    #[inline]
    pub fn last_child(&self, node: usize) -> Option<usize> {
        self.children(node).next_back()
    }

    /// The sibling right after `node`, if there is one. One select and one search.
    #[inline]
    pub fn next_sibling(&self, node: usize) -> Option<usize> {
        dispatch!(|cpu| {
            let Place { open, depth } = self.place(cpu, node);
            let next = self.end(cpu, open);
            self.opens_at(next).then_some(node_at(next, depth))
        })
    }

    /// The sibling right before `node`, if there is one. One select and one search.
    #[inline]
    pub fn previous_sibling(&self, node: usize) -> Option<usize> {
        dispatch!(|cpu| {
            let Place { open, depth } = self.place(cpu, node);
            Some(node_at(self.parentheses.find_open_on(cpu, open.checked_sub(1)?)?, depth))
        })
    }

    /// The children of `node` in order. One select and one search, and a search for each child.
    ///
    /// ```
    /// # use locatrie_bp::Tree;
    /// let tree = Tree::from_depths([0, 1, 2, 1, 1])?;
    /// assert!(tree.children(0).rev().eq([4, 3, 1]));
    /// # Ok::<(), locatrie_bp::PreorderError>(())
    /// ```
    #[inline]
    pub fn children(&self, node: usize) -> Children<'_, BLOCK> {
        dispatch!(|cpu| {
            let Place { open, depth } = self.place(cpu, node);
            Children { tree: self, positions: open + 1..self.end(cpu, open) - 1, depth: depth + 1 }
        })
    }

    /// [`child_by_rank`](Self::child_by_rank), inside a dispatched query.
    #[inline(always)]
    pub fn child_by_rank_on(&self, cpu: Cpu, node: usize, rank: usize) -> Option<usize> {
        let Place { open, depth } = self.place(cpu, node);
        let mut tie = SelectTie::new(&self.counts, rank);
        let end = self.parentheses.walk().seek_forward(cpu, open + 1, 0, &mut tie)?;
        tie.opens.then_some(node_at(end, depth + 1))
    }

    /// [`sibling_rank`](Self::sibling_rank), inside a dispatched query.
    #[inline(always)]
    pub fn sibling_rank_on(&self, cpu: Cpu, node: usize) -> usize {
        let (open, mut ties) = (self.place(cpu, node).open, CountTies::new(&self.counts));
        self.parentheses.walk().seek_backward(cpu, open, 0, &mut ties);
        ties.passed
    }
}

/// The children of a node, from [`Tree::children`].
#[derive(Clone, Debug)]
pub struct Children<'a, const BLOCK: usize = 512> {
    tree: &'a Tree<BLOCK>,
    /// The parentheses of the remaining children and their subtrees.
    positions: Range<usize>,
    /// The depth of the children.
    depth: usize,
}

impl<const BLOCK: usize> Iterator for Children<'_, BLOCK> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let (tree, open) = (self.tree, self.positions.next()?);
        self.positions.start = dispatch!(tree.end(open));
        Some(node_at(open, self.depth))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let nodes = self.positions.len() / 2;
        (nodes.min(1), Some(nodes))
    }
}

impl<const BLOCK: usize> DoubleEndedIterator for Children<'_, BLOCK> {
    #[inline]
    fn next_back(&mut self) -> Option<usize> {
        let close = self.positions.next_back()?;
        self.positions.end = found(self.tree.parentheses.find_open(close));
        Some(node_at(self.positions.end, self.depth))
    }
}

impl<const BLOCK: usize> FusedIterator for Children<'_, BLOCK> {}

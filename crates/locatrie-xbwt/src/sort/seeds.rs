//! The seeds of a tree, and the smaller tree whose order is theirs.

use std::hint::select_unpredictable;
use std::ops::Range;

use locatrie_bits::{BitBuffer, BitVector, Cpu, Rank, Select};
use locatrie_store::zeroed_vec;
use num_traits::AsPrimitive;

use super::{Id, sort_into};
use crate::links::{Links, View};

/// The seeds, and the shape of their trie in the terms of [`Links::new`].
pub(super) struct Seeds<I> {
    /// Marks the seeds, and the root whether it is one or not.
    pub(super) nodes: BitVector,
    pub(super) chained: BitBuffer,
    pub(super) parents: Vec<I>,
}

impl<I: Id> Seeds<I> {
    /// One pass from the root down. `above[v]` is the seed at which v's piece ends, marked if v is
    /// small. Afterwards it holds only numbers of nodes.
    pub(super) fn find<L: AsPrimitive<usize>>(tree: View, labels: &[L], above: &mut [I]) -> Self {
        let (mut nodes, mut chained, mut parents) =
            (BitBuffer::new(), BitBuffer::new(), Vec::new());
        nodes.push(true);
        chained.push(true);
        tree.children(0).for_each(|(_, child)| above[child] = I::zero());
        // The findings of a word of nodes are gathered without a branch, and then appended at once.
        let (mut seeds, mut others) = (1, [I::zero(); 64]);
        for (first, labels) in (1..).step_by(64).zip(labels[1..].chunks(64)) {
            let (mut are_seeds, mut are_chained, mut other_count, before) = (0, 0, 0, seeds);
            for (bit, label) in labels.iter().enumerate() {
                let ((top, small), mut is_seed) = (above[first + bit].split(), false);
                tree.for_each_slot(
                    first + bit,
                    #[inline(always)]
                    |child_label, child| {
                        let child_small = child_label < label.as_() + usize::from(small);
                        let is_edge = child_label != tree.none();
                        let ends_here = small & !child_small & is_edge;
                        is_seed |= ends_here;
                        let entry =
                            I::marked(select_unpredictable(ends_here, seeds, top), child_small);
                        above[select_unpredictable(is_edge, child, 0)] = entry;
                    },
                );
                are_seeds |= u64::from(is_seed) << bit;
                are_chained |= u64::from(is_seed & (top + 1 == seeds)) << (seeds - before);
                others[other_count % 64] = I::new(top);
                other_count += usize::from(is_seed & (top + 1 != seeds));
                seeds += usize::from(is_seed);
            }
            nodes.push_bits(are_seeds, labels.len());
            chained.push_bits(are_chained, seeds - before);
            parents.extend_from_slice(&others[..other_count]);
        }
        above[0] = I::zero();
        Self { nodes: nodes.build(), chained, parents }
    }

    /// Puts the seeds but the root in co-lex order, and returns where in `order` they then are. At
    /// `by_piece` it has them sorted by piece, with a mark on the last of each group of equal ones.
    pub(super) fn sort(self, by_piece: Range<usize>, order: &mut [I]) -> Range<usize> {
        let sorted = 1..1 + by_piece.len();
        if order[by_piece.clone()].iter().all(|entry| entry.split().1) {
            order.copy_within(by_piece, sorted.start);
            order[sorted.clone()].iter_mut().for_each(|entry| *entry = I::new(entry.split().0));
            return sorted;
        }
        let mut names: Vec<I> = zeroed_vec(self.chained.len());
        let mut sigma = 0;
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                for entry in &order[by_piece] {
                    let (node, last) = entry.split();
                    names[self.nodes.rank1_on(cpu, node)] = I::new(sigma);
                    sigma += usize::from(last);
                }
            },
        );
        self.sort_by_names(names, sigma, order)
    }

    /// The same, from the rank of each seed's piece among `sigma` distinct ones.
    pub(super) fn sort_by_names(
        self,
        names: Vec<I>,
        sigma: usize,
        order: &mut [I],
    ) -> Range<usize> {
        let sorted = 1..names.len();
        let reduced = Links::new(names, sigma, &self.chained, self.parents.iter().map(|p| p.as_()));
        drop((self.chained, self.parents));
        // The trie at least halves each time, so this recursion is at most 40 deep.
        let front = &mut order[..sorted.end + 1];
        front.fill(I::zero());
        sort_into(&reduced, None, front);
        let mut nodes = reduced.into_labels();
        nodes.iter_mut().zip(self.nodes.ones()).for_each(|(slot, node)| *slot = I::new(node));
        front[sorted.clone()].iter_mut().for_each(|seed| *seed = nodes[seed.as_()]);
        sorted
    }
}

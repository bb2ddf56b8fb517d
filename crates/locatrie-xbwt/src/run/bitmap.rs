//! The nodes that have one symbol, as a bit for each node.
//!
//! Where a few symbols make short runs everywhere, as in DNA, this is no larger than their chunks. It
//! needs no directory, so a step is one cache miss and a count of ones. A cache line has the bits of 448
//! nodes, and then the child that its first edge leads to.

use std::ops::Range;

use locatrie_bits::{Cpu, last_passing, prefetch};
use locatrie_store::View;

const LINE_NODES: usize = 448;
/// The word of a line that holds its first child.
const FIRST_CHILD: usize = 7;

/// The lines of a bitmap, in which the end of the nodes has a place too.
pub(super) fn line_count(node_count: usize) -> usize {
    node_count / LINE_NODES + 1
}

/// Fills zeroed `lines` with `runs`, whose children begin at `first_child`.
pub(super) fn encode(
    lines: &mut [[u64; 8]],
    runs: impl Iterator<Item = Range<usize>>,
    mut first_child: usize,
) {
    for node in runs.flatten() {
        lines[node / LINE_NODES][node % LINE_NODES / 64] |= 1 << (node % 64);
    }
    for line in lines {
        let edges: u32 = line.iter().map(|word| word.count_ones()).sum();
        line[FIRST_CHILD] = first_child as u64;
        first_child += edges as usize;
    }
}

/// A view of one symbol's lines.
#[derive(Clone, Copy)]
pub(super) struct Bitmap<'a> {
    pub(super) words: View<'a, u64>,
    pub(super) first_line: usize,
    pub(super) node_count: usize,
}

impl<'a> Bitmap<'a> {
    #[inline(always)]
    fn line(self, index: usize) -> &'a [u64; 8] {
        self.words.array(8 * (self.first_line + index))
    }

    /// Starts loading what [`child_from`](Self::child_from) reads.
    #[inline(always)]
    pub(super) fn prefetch(self, colex: usize) {
        prefetch(self.words.origin(), (self.first_line + colex / LINE_NODES).wrapping_mul(8));
    }

    /// The first child by this symbol of any node from `colex` on.
    #[inline(always)]
    pub(super) fn child_from(self, cpu: Cpu, colex: usize) -> usize {
        let line = self.line(colex / LINE_NODES);
        line[FIRST_CHILD] as usize + cpu.rank_in_line(line, colex % LINE_NODES)
    }

    /// The parent of a node that has this symbol as its label, by a binary search over the lines.
    #[inline(always)]
    pub(super) fn parent(self, cpu: Cpu, child: usize) -> usize {
        let first_child = |index| self.line(index)[FIRST_CHILD] as usize;
        let index =
            last_passing(0..line_count(self.node_count), |index| first_child(index) <= child);
        LINE_NODES * index + cpu.select_in_line(self.line(index), true, child - first_child(index))
    }

    /// Gives `each` the nodes in order, as ranges that may touch.
    pub(super) fn for_each_range(self, mut each: impl FnMut(Range<usize>)) {
        for index in 0..line_count(self.node_count) {
            for (mut word, first) in self.line(index)[..FIRST_CHILD]
                .iter()
                .copied()
                .zip((LINE_NODES * index..).step_by(64))
            {
                while word != 0 {
                    let start = word.trailing_zeros();
                    let end = start + (word >> start).trailing_ones();
                    each(first + start as usize..first + end as usize);
                    word &= u64::MAX.unbounded_shl(end);
                }
            }
        }
    }
}

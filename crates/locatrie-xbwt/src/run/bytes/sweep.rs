//! From the runs of single labels back to the blocks: all lists are read side by side.
//!
//! Both ends of a run flip its label in a window of nodes. A pass over the flips then gives each
//! block's labels, in O(r + σ) for each window that has any.

use std::collections::HashMap;
use std::ops::Range;

use locatrie_bits::{Cpu, EliasFano, PackedInts, RankSelect};

use super::ByteRuns;
use crate::blocks::LabelSets;
use crate::run::labels::BlockLabels;

const WINDOW: usize = if cfg!(test) { 64 } else { 4096 };

/// The labels that leave a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct LabelSet([u64; 4]);

impl LabelSet {
    /// The least label, unless the node is a leaf.
    #[inline(always)]
    fn first(self) -> Option<u8> {
        let [low, high] =
            [0, 2].map(|at| u128::from(self.0[at]) | u128::from(self.0[at + 1]) << 64);
        let first = low.trailing_zeros() + u32::from(low == 0) * high.trailing_zeros();
        u8::try_from(first).ok()
    }

    fn has(self, label: u8) -> bool {
        self.0[usize::from(label / 64)] >> (label % 64) & 1 == 1
    }
}

impl ByteRuns {
    /// Shows `visit` the co-lex range of each block in order, with its least label unless its nodes
    /// are leaves.
    pub fn for_each_first_label(&self, mut visit: impl FnMut(Range<usize>, Option<u8>)) {
        self.for_each_block(|nodes, labels| visit(nodes, labels.first()));
    }

    /// Shows `visit` the co-lex range and the labels of each block, in order.
    fn for_each_block(&self, mut visit: impl FnMut(Range<usize>, LabelSet)) {
        // For each label: its runs, the next end of one, and the end after that if it is known.
        let mut lists = Vec::from_iter(self.labels().map(|label| {
            let mut runs = self.runs_of(label);
            let ends = runs.next().map_or([usize::MAX; 2], |run| [run.start, run.end]);
            (label, runs, ends)
        }));
        let mut flips = vec![LabelSet::default(); WINDOW];
        let (mut start, mut labels) = (0, LabelSet::default());
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                while let Some(first) = lists
                    .iter()
                    .map(|list| list.2[0])
                    .min()
                    .filter(|&first| first < self.node_count())
                {
                    let mut is_flipped = [0u64; WINDOW / 64];
                    for (label, runs, ends) in &mut lists {
                        while let offset @ ..WINDOW = ends[0] - first {
                            flips[offset].0[usize::from(*label / 64)] ^= 1 << (*label % 64);
                            is_flipped[offset / 64] |= 1 << (offset % 64);
                            *ends = match ends[1] {
                                usize::MAX => {
                                    runs.next().map_or([usize::MAX; 2], |run| [run.start, run.end])
                                }
                                end => [end, usize::MAX],
                            };
                        }
                    }
                    for (index, mut word) in is_flipped.into_iter().enumerate() {
                        while word != 0 {
                            let offset = 64 * index + word.trailing_zeros() as usize;
                            word &= word - 1;
                            if first + offset > start {
                                visit(start..first + offset, labels);
                            }
                            let flip = std::mem::take(&mut flips[offset]);
                            labels.0 = std::array::from_fn(|word| labels.0[word] ^ flip.0[word]);
                            start = first + offset;
                        }
                    }
                }
            },
        );
        if start < self.node_count() {
            visit(start..self.node_count(), labels);
        }
    }

    pub(super) fn block_labels(&self) -> BlockLabels {
        let (alphabet, width) =
            (Vec::from_iter(self.labels()), PackedInts::width_for(self.node_count()));
        let (mut sets, mut numbers) = (LabelSets::new(), HashMap::new());
        let [mut starts, mut set_of_block] = [(); 2].map(|()| locatrie_bits::BitBuffer::new());
        self.for_each_block(|nodes, labels| {
            let codes = (0..=u8::MAX).zip(&alphabet).filter(|&(_, &label)| labels.has(label));
            let set =
                numbers.entry(labels).or_insert_with(|| sets.push(codes.map(|(code, _)| code)));
            starts.push_bits(nodes.start as u64, width);
            set_of_block.push_bits(*set as u64, width);
        });
        let [starts, set_of_block] =
            [starts, set_of_block].map(|bits| locatrie_bits::Table::from_bits(bits, [width]));
        let column =
            |table: locatrie_bits::Table<1>| (0..table.len()).map(move |row| table.at(row, 0));
        let starts = EliasFano::from_ones(self.node_count(), column(starts));
        BlockLabels::new(starts, column(set_of_block), &sets)
    }
}

//! The XBWT cut into blocks: maximal stretches of nodes, in co-lex order, with the same labels.
//!
//! Each distinct set of labels is stored once, and a block names its set. Finding the blocks takes
//! one random visit to each node, so it is done once, on all threads, for every index to use.

use std::collections::HashMap;
use std::ops::Range;

use locatrie_bits::{Access, BitBuffer, BitVector, Cpu, PackedInts, Select};

use crate::links::Links;
use crate::sort::Id;
use crate::{Symbol, parallel};

/// The nodes that one task scans, and the tasks whose findings are held at once.
const TASK_NODES: usize = if cfg!(test) { 5 } else { 1 << 13 };
const WAVE_TASKS: usize = 16;

/// Lists of codes, back to back.
#[derive(Clone, Debug)]
pub(crate) struct LabelSets<S> {
    pub(crate) codes: Vec<S>,
    /// Where each list starts, and the last ends.
    pub(crate) starts: Vec<usize>,
}

impl<S: Copy> LabelSets<S> {
    pub(crate) fn new() -> Self {
        Self { codes: Vec::new(), starts: vec![0] }
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn get(&self, set: usize) -> &[S] {
        &self.codes[self.starts[set]..self.starts[set + 1]]
    }

    pub(crate) fn push(&mut self, codes: impl IntoIterator<Item = S>) -> usize {
        self.codes.extend(codes);
        self.starts.push(self.codes.len());
        self.len() - 1
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Blocks<S> {
    /// Marks the first node of each block.
    pub(crate) starts: BitVector,
    pub(crate) set_of_block: PackedInts,
    /// In the order of their first use.
    pub(crate) sets: LabelSets<S>,
}

impl<S: Symbol> Blocks<S> {
    pub(crate) fn new<I: Id + Sync>(tree: &Links<S>, order: &[I], sigma: usize) -> Self {
        let tasks = order.len().div_ceil(TASK_NODES);
        let found = (0..tasks).step_by(WAVE_TASKS).flat_map(|first| {
            parallel::map_each((first..tasks.min(first + WAVE_TASKS)).collect(), |task| {
                scan(tree, order, task * TASK_NODES..order.len().min((task + 1) * TASK_NODES))
            })
        });
        let mut starts = BitBuffer::zeros(order.len());
        let mut sets = LabelSets::new();
        // Most blocks have no label or one, and those sets are found without hashing.
        let mut small = vec![usize::MAX; sigma + 1];
        let mut large = HashMap::<Box<[S]>, usize>::new();
        let mut previous = usize::MAX;
        let ids = found.flat_map(|(firsts, lists)| {
            let mut ids = Vec::with_capacity(firsts.len());
            for (list, first) in firsts.into_iter().enumerate() {
                let codes = lists.get(list);
                let id = if codes.len() <= 1 {
                    let id = &mut small[codes.first().map_or(sigma, |code| code.index())];
                    if *id == usize::MAX {
                        *id = sets.push(codes.iter().copied());
                    }
                    *id
                } else if let Some(&id) = large.get(codes) {
                    id
                } else {
                    *large.entry(codes.into()).or_insert(sets.push(codes.iter().copied()))
                };
                // A task's first block may only continue the last one of the task before.
                if std::mem::replace(&mut previous, id) != id {
                    starts.set(first, true);
                    ids.push(id);
                }
            }
            ids
        });
        let set_of_block = PackedInts::with_width(PackedInts::width_for(order.len()), ids);
        Self { starts: starts.build(), set_of_block, sets }
    }

    /// The co-lex range and the set of each block.
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (Range<usize>, usize)> + Clone {
        ranges(&self.starts).zip(&self.set_of_block)
    }
}

/// The stretch from each one of `starts` to the next, or to the end.
pub(crate) fn ranges<B: Select + Clone>(
    starts: &B,
) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
    let mut ones = starts.ones();
    let mut start = ones.next().unwrap_or(0);
    (0..starts.count_ones()).map(move |_| {
        let end = ones.next().unwrap_or(Access::len(starts));
        std::mem::replace(&mut start, end)..end
    })
}

/// The first node and the labels of each block of `order[range]`.
fn scan<S: Symbol, I: Id>(
    tree: &Links<S>,
    order: &[I],
    range: Range<usize>,
) -> (Vec<usize>, LabelSets<S>) {
    let (mut firsts, mut lists) = (Vec::new(), LabelSets::new());
    let (mut codes, mut previous) = (Vec::new(), Vec::new());
    Cpu::dispatch(
        #[inline(always)]
        |_| {
            for colex in range {
                tree.prefetch(|k| order.get(colex + k).map_or(0, |node| node.as_()));
                codes.clear();
                tree.for_each_child(order[colex].as_(), |code, _| codes.push(code));
                if firsts.is_empty() || !codes.iter().eq(&previous) {
                    firsts.push(colex);
                    lists.push(codes.iter().copied());
                    std::mem::swap(&mut codes, &mut previous);
                }
            }
        },
    );
    (firsts, lists)
}

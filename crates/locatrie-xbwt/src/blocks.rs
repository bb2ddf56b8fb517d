//! The XBWT cut into blocks: maximal stretches of nodes, in co-lex order, with the same labels.
//!
//! Each distinct set of labels is stored once, and a block names its set. Finding the blocks takes
//! one random visit to each node, so it is done once, on all threads, for every index to use.

use std::collections::HashMap;
use std::ops::Range;

use locatrie_bits::{Access, BitBuffer, BitVector, PackedInts, Select};

use crate::links::View;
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
    pub(crate) fn new<I: Id + Sync>(tree: View, order: &[I]) -> Self {
        let mut starts = BitBuffer::zeros(order.len());
        let mut sets = LabelSets::new();
        // Most blocks have no label or one, and those sets are found without hashing.
        let mut small = vec![usize::MAX; tree.none() + 1];
        let mut large = HashMap::<Box<[S]>, usize>::new();
        let mut previous = usize::MAX;
        let ids = scans(tree, order).flat_map(|scan: Scan<S>| {
            let mut ids = Vec::with_capacity(scan.firsts.len());
            scan.for_each(|nodes, codes| {
                let id = if codes.len() <= 1 {
                    let id = &mut small[codes.first().map_or(tree.none(), |code| code.index())];
                    if *id == usize::MAX {
                        *id = sets.push(codes.iter().copied());
                    }
                    *id
                } else if let Some(&id) = large.get(codes) {
                    id
                } else {
                    *large.entry(codes.into()).or_insert(sets.push(codes.iter().copied()))
                };
                if std::mem::replace(&mut previous, id) != id {
                    starts.set(nodes.start, true);
                    ids.push(id);
                }
            });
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

/// The labels of consecutive nodes in co-lex order, in stretches that may be shorter than blocks.
pub(crate) struct Scan<S> {
    /// The first rank of each stretch with its [only label](View::only_label), and then the end.
    firsts: Vec<(usize, usize)>,
    /// The labels of those that have several.
    forks: LabelSets<S>,
    none: usize,
}

/// The scans of all of `order`, which are made a wave at a time on all threads.
pub(crate) fn scans<S: Symbol, I: Id + Sync>(
    tree: View,
    order: &[I],
) -> impl Iterator<Item = Scan<S>> {
    let tasks = order.len().div_ceil(TASK_NODES);
    (0..tasks).step_by(WAVE_TASKS).flat_map(move |first| {
        parallel::map_each((first..tasks.min(first + WAVE_TASKS)).collect(), |task| {
            Scan::new(tree, order, task * TASK_NODES..order.len().min((task + 1) * TASK_NODES))
        })
    })
}

impl<S: Symbol> Scan<S> {
    fn new<I: Id>(tree: View, order: &[I], range: Range<usize>) -> Self {
        let (mut firsts, mut count, mut previous) = (vec![(0, 0); range.len() + 1], 0, usize::MAX);
        let none = tree.none();
        for colex in range.clone() {
            tree.prefetch(|k| order.get(colex + k).map_or(0, |node| node.as_()));
            let label = tree.only_label(order[colex].as_());
            firsts[count] = (colex, label);
            count +=
                usize::from((std::mem::replace(&mut previous, label) != label) | (label > none));
        }
        firsts[count] = (range.end, none);
        firsts.truncate(count + 1);
        let mut forks = LabelSets::new();
        for &(colex, _) in firsts.iter().filter(|&&(_, label)| label > none) {
            forks.push(tree.children(order[colex].as_()).map(|(code, _)| S::truncate(code)));
        }
        Self { firsts, forks, none }
    }

    /// Shows `visit` the ranks and the codes of each stretch.
    #[inline(always)]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(Range<usize>, &[S])) {
        let mut forks = 0;
        for &[(first, label), (end, _)] in self.firsts.array_windows() {
            let only = [S::truncate(label)];
            let codes = match label > self.none {
                true => self.forks.get(forks),
                false => &only[..usize::from(label < self.none)],
            };
            forks += usize::from(label > self.none);
            visit(first..end, codes);
        }
    }
}

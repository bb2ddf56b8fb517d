//! The co-lex successor φ, stored as the intervals on which it is a shift.
//!
//! `starts` finds a node's interval, and `shifts[k]` is φ(v) − v on interval `k`, modulo the power
//! of two that the ids fit in. So a step is one predecessor search and one read. φ takes the last
//! node to the root, and there are at most 7r + 3 intervals.

use std::ops::Range;

use locatrie_bits::{
    Access, BitBuffer, BitVector, Cpu, PackedInts, PackedIntsBuilder, Rank, Select, Table, prefetch,
};
use locatrie_store::{Error, Reader, Scratch, Spool, View, Writer};

use super::starts::{Layout, Search, Starts};
use crate::{SortedTrie, Symbol};

/// A walk along φ: the node that it has reached, and where in the output its first node belongs.
#[derive(Clone, Copy, Default)]
pub(super) struct Chain {
    pub(super) node: usize,
    /// Wraps below zero for a chain that starts before the output does.
    pub(super) slot: usize,
    /// The range of [`Search::candidates`], between the two halves of a step.
    candidates: [usize; 2],
}

impl Chain {
    pub(super) fn new(node: usize, slot: usize) -> Self {
        Self { node, slot, candidates: [0; 2] }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Phi {
    starts: Starts,
    shifts: Table<1>,
}

/// Marks both nodes around each place where an interval can start. One can start after a leaf, and
/// after the last node of a block: elsewhere a node and its successor go on to their first children.
fn suspects<S: Symbol>(sorted: &SortedTrie<S>) -> BitVector {
    let mut suspects = BitBuffer::zeros(sorted.node_count());
    suspects.set(0, true);
    for (range, labels) in sorted.blocks() {
        let first = if labels.is_empty() { range.start } else { range.end - 1 };
        for node in (first..range.end).map(|colex| sorted.node(colex)) {
            suspects.set(node, true);
            suspects.set((node + 1) % sorted.node_count(), true);
        }
    }
    suspects.build()
}

/// φ of each marked node, in the order of their ids.
fn successors<S: Symbol>(sorted: &SortedTrie<S>, marks: &BitVector) -> PackedIntsBuilder {
    let last = sorted.node_count() - 1;
    let mut successors = PackedIntsBuilder::zeros(marks.count_ones(), PackedInts::width_for(last));
    Cpu::dispatch(
        #[inline(always)]
        |cpu| {
            // The marked nodes of a stretch are gathered first, so that their misses overlap.
            let mut found = [(0, 0); 256];
            for start in (0..last).step_by(found.len()) {
                let mut count = 0;
                for colex in start..last.min(start + found.len()) {
                    found[count] = (sorted.node(colex), colex);
                    count += usize::from(marks.get(found[count].0) == Some(true));
                }
                for (node, _) in &mut found[..count] {
                    *node = marks.rank1_on(cpu, *node);
                    successors.prefetch(*node);
                }
                for &(rank, colex) in &found[..count] {
                    successors.set(rank, sorted.node(colex + 1));
                }
            }
        },
    );
    successors
}

impl Phi {
    pub(super) fn new<S: Symbol>(sorted: &SortedTrie<S>) -> Self {
        let suspects = suspects(sorted);
        let successors = successors(sorted, &suspects);
        // The closure owns the successors, so they are freed before the shifts are copied.
        let pairs =
            suspects.ones().enumerate().map(move |(rank, node)| (node, successors.at(rank)));
        Self::from_successors(sorted.node_count(), pairs, usize::MAX, &Scratch::default())
    }

    /// `pairs` are increasing nodes with their successors, among them the first of each interval.
    /// Only the first `most` intervals are kept. If `scratch` fails, the result is of no use.
    pub(super) fn from_successors(
        nodes: usize,
        pairs: impl Iterator<Item = (usize, usize)>,
        most: usize,
        scratch: &Scratch,
    ) -> Self {
        let (width, mut lens) = (PackedInts::width_for(nodes - 1), Spool::new(scratch));
        let (mut start, mut previous) = (0, None);
        let shifts = pairs.filter_map(|(node, successor)| {
            let shift = successor.wrapping_sub(node) % (1 << width);
            (previous.replace(shift) != Some(shift)).then(|| {
                lens.push_number(node - std::mem::replace(&mut start, node));
                shift
            })
        });
        let shifts = PackedInts::with_width(width, shifts.take(most));
        let starts = lens.numbers().map_while(Result::ok).scan(0, |start, len| {
            *start += len;
            Some(*start)
        });
        Self { starts: Starts::new(nodes, shifts.len(), starts), shifts: shifts.into() }
    }

    /// Whether it is `built`, a sound φ on so many `nodes`, with its starts in any layout.
    pub(super) fn matches(&self, built: &Self, nodes: usize) -> bool {
        self.shifts == built.shifts
            && self.starts.matches(&built.starts, nodes, built.interval_count())
    }

    pub(super) fn interval_count(&self) -> usize {
        self.shifts.len()
    }

    /// Takes these steps of each chain, and writes the nodes whose slots lie within `out`.
    pub(super) fn walk(&self, chains: &mut [Chain], steps: Range<usize>, out: &mut [usize]) {
        match self.starts.view() {
            Layout::Dense(starts) => self.walk_with(starts, chains, steps, out),
            Layout::Sparse(starts) => self.walk_with(starts, chains, steps, out),
        }
    }

    /// The loop has a copy without any check for pages, since a few instructions show in it.
    fn walk_with(
        &self,
        starts: impl Search,
        chains: &mut [Chain],
        steps: Range<usize>,
        out: &mut [usize],
    ) {
        let shifts = self.shifts.bits().view();
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| match starts.if_checked().zip(shifts.if_checked()) {
                Some(checked) => self.step_all(cpu, checked, chains, steps, out),
                None => self.step_all(cpu, (starts, shifts), chains, steps, out),
            },
        );
    }

    /// All chains take each half of a step in turn, and each starts loading what its next half
    /// reads. So the cache misses of one overlap those of the others.
    #[inline(always)]
    fn step_all(
        &self,
        cpu: Cpu,
        (starts, shifts): (impl Search, View<u8>),
        chains: &mut [Chain],
        steps: Range<usize>,
        out: &mut [usize],
    ) {
        // The sum is masked anyway, so a shift is read with the bits that follow it.
        let width = self.shifts.width(0);
        let mask = usize::MAX >> (64 - width);
        for step in steps {
            for chain in &mut *chains {
                let Range { start, end } = starts.candidates(chain.node);
                chain.candidates = [start, end];
                prefetch(shifts.origin(), start.wrapping_sub(1).wrapping_mul(width) / 8);
            }
            for chain in &mut *chains {
                let Chain { node, slot, candidates: [start, end] } = *chain;
                if let Some(slot) = out.get_mut(slot.wrapping_add(step)) {
                    *slot = node;
                }
                let bit = (starts.through(cpu, node, start..end) - 1) * width;
                let shift = usize::from_le_bytes(*shifts.array(bit / 8));
                chain.node = node.wrapping_add(shift >> (bit % 8)) & mask;
                starts.prefetch(chain.node);
            }
        }
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.group("starts", |out| self.starts.write(out));
        self.shifts.write(out, "shifts");
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        let starts = input.group("starts", Starts::read)?;
        Ok(Self { starts, shifts: Table::read(input, "shifts")? })
    }
}

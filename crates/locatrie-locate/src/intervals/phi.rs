//! The co-lex successor φ, stored as the intervals on which it is a shift.
//!
//! `starts` finds a node's interval, and `shifts[k]` is φ(v) − v on interval `k`, modulo the power
//! of two that the ids fit in. So a step is one predecessor search and one read. φ takes the last
//! node to the root, and there are at most 7r + 3 intervals.

use locatrie_bits::{BitBuffer, Cpu, PackedInts, PackedIntsBuilder};
use locatrie_store::{Error, Reader, Writer};

use super::starts::{Search, Starts};
use crate::{SortedTrie, Symbol};

/// A walk along φ: the node that it has reached, and where in the output its first node belongs.
#[derive(Clone, Copy, Default)]
pub(super) struct Chain {
    pub(super) node: usize,
    /// Wraps below zero for a chain that starts before the output does.
    pub(super) slot: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Phi {
    starts: Starts,
    shifts: PackedInts,
}

impl Phi {
    pub(super) fn new<S: Symbol>(sorted: &SortedTrie<S>) -> Self {
        let nodes = sorted.node_count();
        let width = PackedInts::width_for(nodes - 1);
        let mut successors = PackedIntsBuilder::zeros(nodes, width);
        for colex in 1..nodes {
            successors.prefetch(sorted.node((colex + 32).min(nodes - 1)));
            successors.set(sorted.node(colex - 1), sorted.node(colex));
        }
        let mut starts = BitBuffer::zeros(nodes);
        let mut expected = usize::MAX;
        let shifts = (0..nodes).filter_map(|node| {
            let successor = successors.at(node);
            (std::mem::replace(&mut expected, successor + 1) != successor).then(|| {
                starts.set(node, true);
                successor.wrapping_sub(node) % (1 << width)
            })
        });
        let shifts = PackedInts::with_width(width, shifts);
        drop(successors);
        Self { starts: Starts::new(&starts.build()), shifts }
    }

    pub(super) fn interval_count(&self) -> usize {
        self.shifts.len()
    }

    /// Takes `steps` nodes from each chain, and writes those whose slots lie within `out`. The
    /// chains advance in turn, so that the cache misses of one overlap those of the others.
    pub(super) fn walk(&self, chains: &mut [Chain], steps: usize, out: &mut [usize]) {
        match &self.starts {
            Starts::Dense(starts) => self.walk_with(starts, chains, steps, out),
            Starts::Sparse(starts) => self.walk_with(starts, chains, steps, out),
        }
    }

    fn walk_with(
        &self,
        starts: &impl Search,
        chains: &mut [Chain],
        steps: usize,
        out: &mut [usize],
    ) {
        let mask = usize::MAX >> (64 - self.shifts.width());
        Cpu::dispatch(
            #[inline(always)]
            move |_| {
                for step in 0..steps {
                    for chain in &mut *chains {
                        if let Some(slot) = out.get_mut(chain.slot.wrapping_add(step)) {
                            *slot = chain.node;
                        }
                        chain.node =
                            (chain.node + self.shifts.at(starts.through(chain.node) - 1)) & mask;
                    }
                }
            },
        );
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.group("starts", |out| self.starts.write(out));
        out.part("shifts", &self.shifts);
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        let starts = Starts::read(input).map_err(|error| error.within("starts"))?;
        Ok(Self { starts, shifts: input.part("shifts")? })
    }
}

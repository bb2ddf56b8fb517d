//! One step up for many nodes at once.
//!
//! Nodes that come in order and share a chunk are one *visit*, which reads that chunk once. A batch
//! of visits first starts loading all their rows and then all their chunks, so that the misses of
//! the cache, or the reads from a cold disk, overlap.

use std::ops::Range;

use locatrie_bits::{Cpu, prefetch};

use super::chunk::{Run, low_bits};
use super::{GROUP, GapXbwt, Group, Place};

const BATCH: usize = 32;

/// What [`GapXbwt::climb`] finds at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Above {
    /// The node is marked with this number.
    Mark(usize),
    /// It is not, and has this label and parent.
    Edge(u8, usize),
}

#[derive(Clone, Default)]
struct Visit {
    /// The indices of its nodes.
    nodes: Range<usize>,
    chunk: usize,
    group: Group,
    place: Place,
}

impl GapXbwt {
    /// Tells `visit` what is above each of `nodes`, after its index and in order. The steps overlap
    /// their cache misses, and nodes that are close in co-lex order share the decoding.
    ///
    /// # Panics
    /// It may, or may report nonsense, for a rank past the last and for a root that is not
    /// [marked](Self::with_marks).
    pub fn climb(&self, nodes: &[usize], mut visit: impl FnMut(usize, Above)) {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                let (mut batch, mut next) = ([(); BATCH].map(|()| Visit::default()), 0);
                while next < nodes.len() {
                    let mut len = 0;
                    while len < BATCH && next < nodes.len() {
                        self.plan_visit(nodes, next, &mut batch[len]);
                        (next, len) = (batch[len].nodes.end, len + 1);
                    }
                    for Visit { chunk, group, place, .. } in &mut batch[..len] {
                        *place = self.place(*group, *chunk % GROUP);
                        self.prefetch(&place.bits);
                    }
                    for Visit { nodes: indices, place, .. } in &batch[..len] {
                        self.read_chunk(
                            cpu,
                            place,
                            indices.clone().zip(&nodes[indices.clone()]),
                            &mut visit,
                        );
                    }
                }
            },
        );
    }

    /// Fills in the visit that starts at `nodes[first]`, but for its place.
    #[inline(always)]
    fn plan_visit(&self, nodes: &[usize], first: usize, visit: &mut Visit) {
        let chunk = nodes[first] >> self.widths.offset;
        let (mut end, limit) = (first + 1, (chunk + 1) << self.widths.offset);
        while end < nodes.len() && (nodes[end - 1]..limit).contains(&nodes[end]) {
            end += 1;
        }
        (visit.nodes, visit.chunk, visit.group) = (first..end, chunk, self.group(chunk / GROUP));
        self.prefetch(&visit.group.rows(chunk % GROUP..chunk % GROUP + 1));
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, bits: &Range<usize>) {
        let view = self.data.view::<u8>();
        for bit in [bits.start, bits.start.midpoint(bits.end), bits.end] {
            prefetch(view.origin(), bit / 8);
        }
        view.expect(bits.start / 8..bits.end / 8 + 8);
    }

    #[inline(always)]
    fn read_chunk<'n>(
        &self,
        cpu: Cpu,
        place: &Place,
        nodes: impl Iterator<Item = (usize, &'n usize)>,
        visit: &mut impl FnMut(usize, Above),
    ) {
        const NO_MARK: (usize, usize) = (usize::MAX, 0);
        let (mut marks, mut runs) = self.chunk_at(place).open(self.widths);
        let mut mark = marks.next().unwrap_or(NO_MARK);
        // The last run that was read, and the offset at which it ends.
        let (mut run, mut run_end) = (Run::default(), 0);
        for (index, &colex) in nodes {
            let offset = low_bits(colex, self.widths.offset);
            while mark.0 < offset {
                mark = marks.next().unwrap_or(NO_MARK);
            }
            if mark.0 == offset {
                visit(index, Above::Mark(mark.1));
                continue;
            }
            if run_end <= offset {
                (run, run_end) = cpu.run(
                    #[inline(always)]
                    |_| runs.run_at(offset, run_end),
                );
            }
            let (label, parent) = self.split(run.edge.wrapping_add(offset + run.len - run_end));
            visit(index, Above::Edge(label, parent));
        }
    }
}

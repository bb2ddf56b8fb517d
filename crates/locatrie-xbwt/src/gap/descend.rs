//! One search step for many ranges at once.
//!
//! A step finds a group, then a chunk among that group's rows, and then reads the chunk. Each stage is
//! a loop over a batch that starts loading what the next one reads, so that the cache misses overlap.

use std::ops::Range;

use locatrie_bits::{Cpu, last_passing, prefetch};

use super::chunk::Runs;
use super::{EDGE, GROUP, GapXbwt, Group, Place, edge};

const BATCH: usize = 32;

#[derive(Clone, Default)]
struct Lane {
    /// The edges whose ranks are sought.
    edges: [usize; 2],
    group: Group,
    /// The group, and later the chunk.
    index: usize,
    place: Place,
    /// Whether the chunk has the rank of the second edge too.
    has_both: bool,
}

impl GapXbwt {
    /// [`extend`](crate::Xbwt::extend) of each of `ranges` by its symbol. A range that is empty
    /// afterwards may start anywhere.
    #[doc(hidden)]
    pub fn extend_each(&self, ranges: &mut [Range<usize>], symbols: &[u8]) {
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                let mut lanes = [(); BATCH].map(|()| Lane::default());
                for (ranges, symbols) in ranges.chunks_mut(BATCH).zip(symbols.chunks(BATCH)) {
                    let lanes = &mut lanes[..ranges.len()];
                    for ((lane, range), &symbol) in lanes.iter_mut().zip(&*ranges).zip(symbols) {
                        lane.edges =
                            [range.start, range.end].map(|it| edge(symbol, it, self.widths.value));
                    }
                    self.find_groups(lanes);
                    for lane in &mut *lanes {
                        self.find_chunk(lane);
                    }
                    for (lane, range) in lanes.iter().zip(ranges) {
                        *range = self.ranks(lane);
                    }
                }
            },
        );
    }

    /// The binary searches go side by side, so that none waits for its own last comparison.
    #[inline(always)]
    fn find_groups(&self, lanes: &mut [Lane]) {
        let (groups, mut len) = (self.groups.rows(0..self.groups.len()), self.groups.len());
        lanes.iter_mut().for_each(|lane| lane.index = 0);
        while len > 1 {
            let half = len / 2;
            for Lane { edges, index, .. } in &mut *lanes {
                let passes = groups.at(*index + half, EDGE) < edges[0];
                *index = std::hint::select_unpredictable(passes, *index + half, *index);
            }
            len -= half;
        }
        let view = self.data.view::<u8>();
        for lane in lanes {
            lane.group = self.group(lane.index);
            let rows = lane.group.rows(0..lane.group.chunks);
            (rows.start / 512..=rows.end / 512).for_each(|line| prefetch(view.origin(), 64 * line));
        }
    }

    #[inline(always)]
    fn find_chunk(&self, lane: &mut Lane) {
        let (group, edges) = (lane.group, lane.edges);
        let bytes = self.bytes(&group.rows(0..group.chunks));
        let first_edge = |chunk| group.first_edge(bytes, chunk * group.row_bits);
        let chunk = last_passing(0..group.chunks, |chunk| first_edge(chunk) < edges[0]);
        lane.has_both = chunk + 1 < group.chunks && edges[1] <= first_edge(chunk + 1);
        (lane.index, lane.place) = (lane.index * GROUP + chunk, self.place(group, chunk));
        self.prefetch(&lane.place.bits);
    }

    #[inline(always)]
    fn ranks(&self, lane: &Lane) -> Range<usize> {
        let (_, mut runs) = self.chunk_at(&lane.place).open(self.widths);
        let (first, mut passed, mut run) = (lane.index << self.widths.offset, 0, runs.next());
        let mut ranks = [0; 2];
        for (rank, &edge) in ranks.iter_mut().zip(&lane.edges) {
            while edge.saturating_sub(run.edge) > run.len && run.len != Runs::ENDLESS {
                (passed, run) = (passed + run.len, runs.next());
            }
            let offset = (passed + edge.saturating_sub(run.edge)).min(1 << self.widths.offset);
            *rank = (first + offset).min(self.node_count);
            if !lane.has_both {
                return *rank..self.rank(lane.edges[1]);
            }
        }
        ranks[0]..ranks[1]
    }
}

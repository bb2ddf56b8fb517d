//! One search step for one range, or for many at once.
//!
//! A step finds a group, then a chunk among that group's rows, and then reads the chunk. Each stage is
//! a loop over a batch that starts loading what the next one reads, so that the cache misses overlap.

use std::ops::Range;

use locatrie_bits::{Cpu, last_passing, prefetch};

use super::chunk::Runs;
use super::{EDGE, GROUP, GapXbwt, Group, Place, edge};

pub(super) const BATCH: usize = 32;

#[derive(Clone, Default)]
pub(super) struct Lane {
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
    /// afterwards may start anywhere. The steps overlap their cache misses.
    ///
    /// # Panics
    /// If there are not as many symbols as ranges.
    pub fn extend_each(&self, ranges: &mut [Range<usize>], symbols: &[u8]) {
        assert_eq!(ranges.len(), symbols.len(), "each range needs one symbol");
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                let mut lanes = [(); BATCH].map(|()| Lane::default());
                for (ranges, symbols) in ranges.chunks_mut(BATCH).zip(symbols.chunks(BATCH)) {
                    self.step_all(&mut lanes[..ranges.len()], ranges, symbols);
                }
            },
        );
    }

    /// The range of each pattern. Those that are not finished take each step together.
    pub(super) fn search_together(&self, patterns: &[impl AsRef<[u8]>]) -> Vec<Range<usize>> {
        let mut found = vec![0..self.node_count; patterns.len()];
        let (mut going, mut ranges, mut symbols) =
            (Vec::from_iter(0..patterns.len()), Vec::new(), Vec::new());
        let mut step = 0;
        while !going.is_empty() {
            going
                .retain(|&index| !found[index].is_empty() && step < patterns[index].as_ref().len());
            ranges.extend(going.iter().map(|&index| found[index].clone()));
            symbols.splice(.., going.iter().map(|&index| patterns[index].as_ref()[step]));
            self.extend_each(&mut ranges, &symbols);
            for (&index, range) in going.iter().zip(ranges.drain(..)) {
                found[index] = if range.is_empty() { 0..0 } else { range };
            }
            step += 1;
        }
        found
    }

    /// Takes one step from each of `ranges`, with a lane for each.
    #[inline(always)]
    pub(super) fn step_all(&self, lanes: &mut [Lane], ranges: &mut [Range<usize>], symbols: &[u8]) {
        for ((lane, range), &symbol) in lanes.iter_mut().zip(&*ranges).zip(symbols) {
            lane.edges = [range.start, range.end].map(|it| edge(symbol, it, self.widths.value));
        }
        match lanes {
            // Alone it reads only the rows that it compares, which is all that a lazy file then checks.
            [lane] => {
                lane.index = self.groups.last_at_most(0..self.groups.len(), EDGE, lane.edges[0] - 1)
            }
            _ => self.find_groups(lanes),
        }
        for lane in &mut *lanes {
            lane.group = self.group(lane.index);
            self.prefetch_rows(lane.group);
        }
        let is_alone = lanes.len() == 1;
        for lane in &mut *lanes {
            self.find_chunk(lane);
            if !is_alone {
                self.prefetch(&lane.place.bits);
            }
        }
        for (lane, range) in lanes.iter().zip(ranges) {
            *range = self.ranks(lane);
        }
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
    }

    #[inline(always)]
    fn prefetch_rows(&self, group: Group) {
        let (view, rows) = (self.data.view::<u8>(), group.rows(0..group.chunks));
        (rows.start / 512..=rows.end / 512).for_each(|line| prefetch(view.origin(), 64 * line));
    }

    #[inline(always)]
    fn find_chunk(&self, lane: &mut Lane) {
        let (group, edges) = (lane.group, lane.edges);
        let bytes = self.bytes(&group.rows(0..group.chunks));
        let first_edge = |chunk| group.first_edge(bytes, chunk * group.row_bits);
        let chunk = last_passing(0..group.chunks, |chunk| first_edge(chunk) < edges[0]);
        lane.has_both = chunk + 1 < group.chunks && edges[1] <= first_edge(chunk + 1);
        (lane.index, lane.place) = (lane.index * GROUP + chunk, self.place(group, chunk));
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

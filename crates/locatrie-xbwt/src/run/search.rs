//! Finding a pattern's range in the runs, alone or in a batch.

use std::ops::Range;

use locatrie_bits::Cpu;

use super::RunXbwt;
use super::probes::{LANES, Probe};
use crate::{Symbol, Xbwt};

impl<S: Symbol> RunXbwt<S> {
    /// The range of the first symbols of `pattern`, from tables, and the symbols that are left.
    #[inline(always)]
    pub(super) fn begin<'p>(&self, pattern: &'p [S]) -> (Range<usize>, &'p [S]) {
        let (nodes, rest) = match (pattern.split_at_checked(self.grams.len), pattern) {
            (Some((gram @ [_, _, ..], rest)), _) => {
                let sigma = self.alphabet.len();
                let number = gram.iter().try_fold(0, |number, &symbol| {
                    Some(number * sigma + self.alphabet.code(symbol)?)
                });
                (number.map(|number| self.grams.range(number)), rest)
            }
            (_, [first, rest @ ..]) => {
                (self.alphabet.code(*first).map(|code| self.runs.nodes_with(code)), rest)
            }
            (_, []) => (Some(0..self.node_count()), pattern),
        };
        (nodes.map_or(0..0, |nodes| nodes.start..nodes.end.min(self.node_count())), rest)
    }

    /// The children by `code` of the nodes in `range`. Once a range is short it mostly lies within
    /// one run, and its end needs no search.
    #[inline(always)]
    pub(super) fn step(&self, cpu: Cpu, code: usize, range: Range<usize>) -> Range<usize> {
        if let Some(bitmap) = self.runs.bitmap(code) {
            let end = bitmap.child_from(cpu, range.end).min(self.node_count());
            return bitmap.child_from(cpu, range.start)..end;
        }
        let finder = self.runs.finder();
        finder.prefetch_starts(finder.candidates(code, range.end));
        let run = finder.run_from(cpu, code, range.start);
        let last = if run.reaches(range.end) { run } else { finder.run_from(cpu, code, range.end) };
        run.child_from(range.start)..last.child_from(range.end).min(self.node_count())
    }

    /// [`interleave`](Self::interleave) where nearly every step is in a bitmap. Each search takes a
    /// step, and starts loading what its next one reads.
    #[inline(always)]
    pub(super) fn interleave_bitmaps(
        &self,
        cpu: Cpu,
        patterns: &[impl AsRef<[S]>],
        ranges: &mut [Range<usize>],
    ) {
        let mut lanes: [(usize, Option<usize>, &[S]); LANES] = [(0, None, &[]); LANES];
        for (index, pattern) in patterns.iter().enumerate() {
            (ranges[index], lanes[index].2) = self.begin(pattern.as_ref());
            lanes[index].0 = index;
        }
        let mut active = patterns.len();
        while active > 0 {
            for lane in 0..std::mem::take(&mut active) {
                let (pattern, waiting, mut rest) = lanes[lane];
                let range = &mut ranges[pattern];
                if let Some(code) = waiting {
                    *range = self.step(cpu, code, range.clone());
                }
                match rest.split_off_first().map(|&symbol| self.alphabet.code(symbol)) {
                    _ if range.start >= range.end => *range = 0..0,
                    None => {}
                    Some(None) => *range = 0..0,
                    Some(Some(code)) => {
                        if let Some(bitmap) = self.runs.bitmap(code) {
                            bitmap.prefetch(range.start);
                            bitmap.prefetch(range.end);
                        }
                        lanes[active] = (pattern, Some(code), rest);
                        active += 1;
                    }
                }
            }
        }
    }

    /// Searches for up to [`LANES`] patterns, all one symbol at a time. The end of a range is sought
    /// only if it lies beyond the run of the start, and no branch depends on that.
    #[inline(always)]
    pub(super) fn interleave<'a>(
        &'a self,
        cpu: Cpu,
        patterns: &[impl AsRef<[S]>],
        ranges: &mut [Range<usize>],
        [starts, ends]: &mut [[Probe<'a>; LANES]; 2],
    ) {
        let mut lanes: [(Range<usize>, &[S]); LANES] = [const { (0..0, &[] as &[S]) }; LANES];
        for (lane, pattern) in patterns.iter().enumerate() {
            (lanes[lane], starts[lane].lane) = (self.begin(pattern.as_ref()), lane);
        }
        let (finder, node_count) = (self.runs.finder(), self.node_count());
        let mut active = patterns.len();
        while active > 0 {
            for index in 0..std::mem::take(&mut active) {
                let lane = starts[index % LANES].lane;
                let (range, rest) = &mut lanes[lane % LANES];
                match rest.split_off_first().map(|&symbol| self.alphabet.code(symbol)) {
                    _ if range.start >= range.end => ranges[lane] = 0..0,
                    None => ranges[lane] = range.clone(),
                    Some(None) => ranges[lane] = 0..0,
                    Some(Some(code)) => {
                        starts[active % LANES].aim(lane, code, range.start);
                        active += 1;
                    }
                }
            }
            let mut waiting = 0;
            finder.find_each(
                cpu,
                &mut starts[..active],
                #[inline(always)]
                |&Probe { lane, code, .. }, run| {
                    let range = &mut lanes[lane % LANES].0;
                    ends[waiting % LANES].aim(lane, code, range.end);
                    waiting += usize::from(!run.reaches(range.end));
                    let end = run.child_from(range.end).min(node_count);
                    *range = run.child_from(range.start)..end;
                },
            );
            finder.find_each(
                cpu,
                &mut ends[..waiting],
                #[inline(always)]
                |&Probe { lane, colex, .. }, run| {
                    lanes[lane % LANES].0.end = run.child_from(colex).min(node_count);
                },
            );
        }
    }
}

//! Finding a pattern's range in the runs, alone or in a batch.

use std::hint::select_unpredictable;
use std::ops::Range;

use locatrie_bits::Cpu;

use super::RunXbwt;
use crate::{Symbol, Xbwt};

/// The searches of a batch that advance together.
pub(super) const LANES: usize = 32;

/// One search of a batch, between the stages of a step.
#[derive(Clone, Copy, Default)]
struct Lane {
    pattern: usize,
    code: usize,
    chunk: usize,
}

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
        let run = self.runs.run_from(cpu, code, range.start);
        let last =
            if run.reaches(range.end) { run } else { self.runs.run_from(cpu, code, range.end) };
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

    /// Searches for up to [`LANES`] patterns, all one symbol at a time. Each stage of a step is a
    /// loop of its own, so that cache misses overlap and no branch depends on a run.
    #[inline(always)]
    pub(super) fn interleave(
        &self,
        cpu: Cpu,
        patterns: &[impl AsRef<[S]>],
        ranges: &mut [Range<usize>],
    ) {
        let mut rests: [&[S]; LANES] = [&[]; LANES];
        let (mut lanes, mut unfinished) = ([Lane::default(); LANES], [Lane::default(); LANES]);
        for (index, pattern) in patterns.iter().enumerate() {
            (ranges[index], rests[index]) = self.begin(pattern.as_ref());
            lanes[index].pattern = index;
        }
        let mut active = patterns.len();
        while active > 0 {
            for lane in 0..std::mem::take(&mut active) {
                let pattern = lanes[lane].pattern;
                let range = &mut ranges[pattern];
                match rests[pattern].split_off_first().map(|&symbol| self.alphabet.code(symbol)) {
                    _ if range.start >= range.end => *range = 0..0,
                    None => {}
                    Some(None) => *range = 0..0,
                    Some(Some(code)) => {
                        let chunk = self.runs.chunk_of(cpu, code, range.start);
                        self.runs.prefetch(chunk);
                        lanes[active] = Lane { pattern, code, chunk };
                        active += 1;
                    }
                }
            }
            let mut waiting = 0;
            for &lane in &lanes[..active] {
                let range = &mut ranges[lane.pattern];
                let run = self.runs.chunk(lane.chunk).run_from(cpu, range.start);
                let (done, end) = (run.reaches(range.end), run.child_from(range.end));
                *range = run.child_from(range.start)
                    ..select_unpredictable(done, end.min(self.node_count()), range.end);
                unfinished[waiting % LANES] = lane;
                waiting += usize::from(!done);
            }
            for lane in &mut unfinished[..waiting] {
                lane.chunk = self.runs.chunk_of(cpu, lane.code, ranges[lane.pattern].end);
                self.runs.prefetch(lane.chunk);
            }
            for lane in &unfinished[..waiting] {
                let end = &mut ranges[lane.pattern].end;
                let run = self.runs.chunk(lane.chunk).run_from(cpu, *end);
                *end = run.child_from(*end).min(self.node_count());
            }
        }
    }
}

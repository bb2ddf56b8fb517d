//! Reading the finished runs of one symbol from first to last.

use std::ops::Range;

use super::chunk::MAX_RUNS;
use super::runs::Runs;

/// The runs of one symbol in order, decoded a chunk at a time.
pub(super) struct SymbolRuns<'a> {
    runs: &'a Runs,
    chunks: Range<usize>,
    decoded: [[usize; 2]; MAX_RUNS],
    waiting: Range<usize>,
}

impl<'a> SymbolRuns<'a> {
    pub(super) fn new(runs: &'a Runs, code: usize) -> Self {
        Self { runs, chunks: runs.chunks_of(code), decoded: [[0; 2]; MAX_RUNS], waiting: 0..0 }
    }

    /// Those from the parent of `child` on, which has this code.
    pub(super) fn from_child(runs: &'a Runs, code: usize, child: usize) -> Self {
        let (mut rest, chunk) = (Self::new(runs, code), runs.chunk_into(code, child));
        rest.chunks.start = chunk;
        rest.decode_next();
        let mut skipped = child - runs.chunk(chunk).first_child;
        while skipped > 0 {
            let [start, end] = &mut rest.decoded[rest.waiting.start];
            let taken = skipped.min(*end - *start);
            (*start, skipped) = (*start + taken, skipped - taken);
            rest.waiting.start += usize::from(start == end);
        }
        rest
    }

    #[inline(never)]
    fn decode_next(&mut self) -> Option<()> {
        let count = self.runs.chunk(self.chunks.next()?).decode(&mut self.decoded);
        self.waiting = usize::from(self.decoded[0][0] == self.decoded[0][1])..count;
        Some(())
    }
}

impl Iterator for SymbolRuns<'_> {
    type Item = Range<usize>;

    #[inline(always)]
    fn next(&mut self) -> Option<Range<usize>> {
        loop {
            match self.waiting.next().map(|index| self.decoded[index]) {
                Some([start, end]) => return Some(start..end),
                None => self.decode_next()?,
            }
        }
    }
}

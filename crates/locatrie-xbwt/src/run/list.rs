//! The runs of one symbol on their way into chunks, and out of them again.

use std::ops::Range;

use super::chunk::{Draft, MAX_RUNS};
use super::runs::Runs;

/// The chunks of one symbol. Their children are counted from the symbol's first.
#[derive(Default)]
pub(super) struct List {
    pub(super) chunks: Vec<[u64; 8]>,
    /// The first node of each.
    pub(super) starts: Vec<usize>,
    pub(super) edge_count: usize,
    pub(super) run_count: usize,
}

/// Takes the nodes that have one symbol, as ranges that may touch or overlap.
#[derive(Default)]
pub(super) struct ListBuilder {
    list: List,
    draft: Draft,
    /// The run that may still grow. The first starts at node 0, even if that leaves it empty.
    open: Range<usize>,
}

impl ListBuilder {
    /// Adds `nodes`, which start no earlier than those before.
    #[inline(always)]
    pub(super) fn push(&mut self, nodes: Range<usize>) {
        if nodes.start <= self.open.end {
            self.open.end = self.open.end.max(nodes.end);
        } else {
            let run = std::mem::replace(&mut self.open, nodes);
            self.close(run);
        }
    }

    #[inline(always)]
    fn close(&mut self, run: Range<usize>) {
        self.list.run_count += usize::from(!run.is_empty());
        while !self.draft.admit(&run) {
            self.flush();
        }
    }

    #[inline(never)]
    fn flush(&mut self) {
        self.list.starts.push(self.draft.start());
        self.list.chunks.push(self.draft.encode(self.list.edge_count));
        self.list.edge_count += self.draft.edge_count();
        self.draft.clear();
    }

    pub(super) fn finish(mut self) -> List {
        self.close(self.open.clone());
        self.flush();
        self.list
    }
}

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

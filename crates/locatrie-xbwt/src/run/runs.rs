//! The runs of every symbol, as chunks under a directory that stays in the cache.
//!
//! Each symbol's nodes are cut into equal buckets, one for every one or two of its chunks, and a bucket
//! knows the chunks that start in it. So finding a run takes one vector comparison in the directory
//! and one cache miss in `chunks`. An empty run at node 0 gives every node a run that precedes it.
//!
//! A symbol may have a [bitmap](super::bitmap) instead, and then has no chunks and no buckets.

use std::borrow::Borrow;
use std::ops::Range;

use bytemuck::{Pod, cast_slice};
use locatrie_bits::{Cpu, PackedInts, PackedIntsBuilder};
use locatrie_store::{Error, Paged, Reader, Scratch, Words, Writer};

use super::bitmap::{self, Bitmap};
use super::chunk::{self, Chunk};
use super::finder::{Finder, WINDOW};
use super::list::{Chunks, Layout, List, ListBuilder};
use crate::Symbol;

/// The widest bucket of the first symbol. It ties the number of nodes to the size of the file, so
/// that a forged one cannot ask for endless work, and costs a few bits for 65,536 nodes.
const FIRST_SHIFT_LIMIT: usize = 16;
/// The widest bucket of the others, within which the low 32 bits of the starts compare rightly.
const SHIFT_LIMIT: usize = 32;
/// What stands for the log of the buckets' width where a symbol has a bitmap.
const BITMAP: usize = 63;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Runs {
    pub(super) node_count: usize,
    pub(super) run_count: usize,
    /// Three words for each code, and for one past the last: the first node with that label; its
    /// first chunk; and its first bucket times 64 plus the log of the buckets' width, or else the
    /// first line of its bitmap times 64 plus [`BITMAP`].
    symbols: Words,
    /// For each bucket, as a `u32`, the first chunk that starts in or after it.
    buckets: Paged,
    /// Each chunk's first node: the low bits as a `u32`, followed by a window of zeros, and the
    /// high bits as a byte.
    starts: Paged,
    high_starts: Paged,
    /// A cache line each, then the lines of the bitmaps, and one word more.
    chunks: Paged,
}

/// Calls `visit(code, start, edges with that code before)` for each run, and returns each code's
/// number of edges.
fn for_each_run<'a, S: Symbol>(
    sigma: usize,
    blocks: impl Iterator<Item = (Range<usize>, &'a [S])>,
    mut visit: impl FnMut(usize, usize, usize),
) -> Vec<usize> {
    let (mut ends, mut edges) = (vec![usize::MAX; sigma], vec![0; sigma]);
    for (range, codes) in blocks {
        for code in codes.iter().map(|code| code.index()) {
            if std::mem::replace(&mut ends[code], range.end) != range.start {
                visit(code, range.start, edges[code]);
            }
            edges[code] += range.len();
        }
    }
    edges
}

/// An array of `len` values: those given, and then zeros.
fn array<T: Pod>(len: usize, values: impl Iterator<Item = T>) -> Paged {
    Words::filled_by((len * size_of::<T>()).div_ceil(8), |words| {
        let slots = bytemuck::cast_slice_mut::<_, T>(words).iter_mut();
        slots.zip(values).for_each(|(slot, value)| *slot = value);
    })
    .into()
}

impl Runs {
    pub(super) fn new<'a, S: Symbol>(
        node_count: usize,
        sigma: usize,
        blocks: impl Iterator<Item = (Range<usize>, &'a [S])> + Clone,
        layout: Layout,
    ) -> Self {
        // A counting sort of the runs by code. `ends[code + 1]` moves from its first to its end.
        let mut ends = vec![0; sigma + 2];
        for_each_run(sigma, blocks.clone(), |code, _, _| ends[code + 2] += 1);
        (1..ends.len()).for_each(|i| ends[i] += ends[i - 1]);
        let run_count = ends[sigma + 1];
        let mut runs = PackedIntsBuilder::zeros(2 * run_count, PackedInts::width_for(node_count));
        let edges = for_each_run(sigma, blocks, |code, start, before| {
            runs.set(2 * ends[code + 1], start);
            runs.set(2 * ends[code + 1] + 1, before);
            ends[code + 1] += 1;
        });

        let list = |code: usize| {
            let (mut list, end) = (ListBuilder::default(), ends[code + 1]);
            let before = |run: usize| if run < end { runs.at(2 * run + 1) } else { edges[code] };
            for run in ends[code]..end {
                list.push(runs.at(2 * run)..runs.at(2 * run) + before(run + 1) - before(run));
            }
            list.finish()
        };
        let lists = Vec::from_iter((0..sigma).map(list));
        drop(runs);
        Self::from_lists(node_count, lists, layout)
    }

    /// The runs with one list for each code. Each list is freed as soon as it is copied.
    pub(super) fn from_lists(node_count: usize, mut lists: Vec<List>, layout: Layout) -> Self {
        let bitmaps = layout.take_bitmaps(node_count, &mut lists);
        let line_count = bitmap::line_count(node_count);
        let chunk_count: usize = lists.iter().map(|list| list.starts.len()).sum();
        assert!(u32::try_from(chunk_count).is_ok(), "the runs would take over 256 GiB");
        let (mut symbols, mut buckets) = (Vec::new(), Vec::new());
        let (mut first_child, mut first_chunk) = (1, 0);
        let mut first_line = chunk_count;
        for (code, List { starts, edge_count, .. }) in lists.iter().enumerate() {
            if starts.is_empty() {
                symbols.extend([first_child, first_chunk, 64 * first_line + BITMAP]);
                (first_child, first_line) = (first_child + edge_count, first_line + line_count);
                continue;
            }
            let shift = layout.bucket_shift(node_count, code, starts.len());
            let shift = shift.min(if code == 0 { FIRST_SHIFT_LIMIT } else { SHIFT_LIMIT });
            symbols.extend([first_child, first_chunk, 64 * buckets.len() + shift]);
            let first_bucket = buckets.len();
            for (chunk, start) in (first_chunk..).zip(starts) {
                buckets.resize(first_bucket + (start >> shift) + 1, chunk as u32);
            }
            (first_child, first_chunk) = (first_child + edge_count, first_chunk + starts.len());
            buckets.resize(first_bucket + (node_count >> shift) + 1, first_chunk as u32);
        }
        symbols.extend([first_child, chunk_count, 64 * buckets.len()]);
        buckets.push(chunk_count as u32);
        let starts = || lists.iter().flat_map(|list| &list.starts);
        Self {
            node_count,
            run_count: lists.iter().map(|list| list.run_count).sum(),
            buckets: array(buckets.len(), buckets.into_iter()),
            starts: array(chunk_count + WINDOW, starts().map(|&start| start as u32)),
            high_starts: array(chunk_count, starts().map(|&start| (start >> 32) as u8)),
            chunks: Words::filled_by(8 * first_line + 1, |words| {
                let (slots, lines) = words.as_chunks_mut().0.split_at_mut(chunk_count);
                for (lines, (code, list)) in lines.chunks_mut(line_count).zip(bitmaps) {
                    bitmap::encode(lines, list.runs(), symbols[3 * code]);
                }
                let mut slots = slots.iter_mut();
                for (list, &first) in lists.into_iter().zip(symbols.iter().step_by(3)) {
                    let filled = list.chunks.iter().zip(&mut slots);
                    filled.for_each(|(words, slot)| *slot = chunk::moved(words, first));
                }
            })
            .into(),
            symbols: symbols.into_iter().map(|word| word as u64).collect(),
        }
    }

    /// The same runs in a `layout`, with a list for each of `codes`, and an empty one for `None`.
    /// Owned `runs` are freed before the result is made, and the lists wait in `spill` meanwhile.
    /// If that has failed afterwards, the result is of no use.
    pub(super) fn rearranged(
        runs: impl Borrow<Self>,
        codes: impl Iterator<Item = Option<usize>>,
        layout: Layout,
        spill: Option<&Scratch>,
    ) -> Self {
        let Self { node_count, run_count, .. } = *runs.borrow();
        let list = |code| match code {
            Some(code) => runs.borrow().list(code, spill),
            None => ListBuilder::default().finish(),
        };
        let lists = codes.map(list).collect();
        drop(runs);
        Self { run_count, ..Self::from_lists(node_count, lists, layout) }
    }

    /// Its [`Layout::Stored`], unless that would need longer arrays than it has.
    pub(super) fn stored_layout(&self) -> Option<Vec<Option<usize>>> {
        let shift = |symbol: &[usize; 3]| Some(symbol[2] % 64).filter(|&shift| shift != BITMAP);
        let shifts = Vec::from_iter(self.symbols()[..self.sigma()].iter().map(shift));
        let (mut buckets, mut lines) = (2 * self.buckets.len(), self.chunks.len() / 8);
        for &shift in &shifts {
            match shift.map(|shift| shift.min(SHIFT_LIMIT)) {
                Some(shift) => buckets = buckets.checked_sub((self.node_count >> shift) + 1)?,
                None => lines = lines.checked_sub(bitmap::line_count(self.node_count))?,
            }
        }
        Some(shifts)
    }

    /// Whether they are the runs `built`, which are sound, in any layout.
    pub(super) fn matches(&self, built: &Self) -> bool {
        let laid_out = |shifts: Vec<_>| {
            Self::rearranged(built, (0..built.sigma()).map(Some), Layout::Stored(&shifts), None)
        };
        let sizes = |runs: &Self| (runs.node_count, runs.sigma());
        self == built
            || sizes(self) == sizes(built)
                && self.stored_layout().is_some_and(|shifts| *self == laid_out(shifts))
    }

    /// A copy of one code's chunks, which may lack the count of its runs.
    fn list(&self, code: usize, spill: Option<&Scratch>) -> List {
        if let Some(bitmap) = self.bitmap(code) {
            let mut list = ListBuilder::new(spill);
            bitmap.for_each_range(|nodes| list.push(nodes));
            return list.finish();
        }
        let (indices, nodes) = (self.chunks_of(code), self.nodes_with(code));
        let words = self.chunks.view::<u64>().slice(8 * indices.start..8 * indices.end);
        let mut chunks = Chunks::new(spill);
        for &words in words.as_chunks().0 {
            chunks.push(chunk::moved(words, nodes.start.wrapping_neg()));
        }
        List {
            chunks,
            starts: indices.map(|index| self.finder().start_of(index)).collect(),
            edge_count: nodes.len(),
            run_count: 0,
        }
    }

    pub(super) fn chunks_of(&self, code: usize) -> Range<usize> {
        self.symbols()[code][1]..self.symbols()[code + 1][1]
    }

    pub(super) fn memory(&self) -> usize {
        8 * (self.buckets.len() + self.starts.len() + self.high_starts.len() + self.chunks.len())
    }

    #[inline(always)]
    fn symbols(&self) -> &[[usize; 3]] {
        cast_slice(&self.symbols).as_chunks().0
    }

    pub(super) fn sigma(&self) -> usize {
        self.symbols().len() - 1
    }

    /// The nodes whose label has this code.
    #[inline(always)]
    pub(super) fn nodes_with(&self, code: usize) -> Range<usize> {
        self.symbols()[code][0]..self.symbols()[code + 1][0]
    }

    /// The code of the label into a node other than the root.
    pub(super) fn code_into(&self, colex: usize) -> usize {
        self.symbols().partition_point(|symbol| symbol[0] <= colex) - 1
    }

    /// The bitmap of `code`, if it has that and no chunks.
    #[inline(always)]
    pub(super) fn bitmap(&self, code: usize) -> Option<Bitmap<'_>> {
        let (table, node_count) = (self.symbols[3 * code + 2] as usize, self.node_count);
        (table % 64 == BITMAP).then(|| Bitmap {
            words: self.chunks.view(),
            first_line: table / 64,
            node_count,
        })
    }

    /// Whether any symbol has a bitmap, in constant time.
    #[inline(always)]
    pub(super) fn has_bitmaps(&self) -> bool {
        self.chunks.len() / 8 > self.symbols()[self.sigma()][1]
    }

    /// The first child by `code` of any node from `colex` on.
    #[inline(always)]
    pub(super) fn child_from(&self, cpu: Cpu, code: usize, colex: usize) -> usize {
        match self.bitmap(code) {
            Some(bitmap) => bitmap.child_from(cpu, colex),
            None => self.finder().run_from(cpu, code, colex).child_from(colex),
        }
    }

    #[inline(always)]
    pub(super) fn finder(&self) -> Finder<'_> {
        Finder {
            symbols: self.symbols(),
            buckets: self.buckets.view(),
            starts: self.starts.view(),
            high_starts: (self.node_count >> 32 > 0).then(|| self.high_starts.view()),
            chunks: self.chunks.view(),
        }
    }

    #[inline(always)]
    pub(super) fn chunk(&self, index: usize) -> Chunk<'_> {
        self.finder().chunk(index)
    }

    /// The parent of a node other than the root.
    #[inline(always)]
    pub(super) fn parent(&self, cpu: Cpu, colex: usize) -> usize {
        let code = self.code_into(colex);
        if let Some(bitmap) = self.bitmap(code) {
            return bitmap.parent(cpu, colex);
        }
        self.chunk(self.chunk_into(code, colex)).parent(cpu, colex)
    }

    /// The chunk with the edge into a node whose label has this code, by a binary search.
    #[inline(always)]
    pub(super) fn chunk_into(&self, code: usize, colex: usize) -> usize {
        let (mut low, mut high) = (self.symbols()[code][1], self.symbols()[code + 1][1]);
        while high.saturating_sub(low) > 1 {
            let middle = low.midpoint(high);
            *(if self.chunk(middle).first_child <= colex { &mut low } else { &mut high }) = middle;
        }
        low
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.number(self.node_count);
        out.number(self.run_count);
        out.words("symbols", &self.symbols);
        out.paged("buckets", &self.buckets);
        out.paged("starts", &self.starts);
        out.paged("high_starts", &self.high_starts);
        out.paged("chunks", &self.chunks);
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        let node_count = input.number_at_most("number of nodes", crate::MAX_NODES)?;
        let runs = Self {
            node_count,
            run_count: input.number_at_most("number of runs", node_count)?,
            symbols: input.words("symbols")?,
            buckets: input.paged("buckets")?,
            starts: input.paged("starts")?,
            high_starts: input.paged("high_starts")?,
            chunks: input.paged("chunks")?,
        };
        let fits = runs.symbols().last().is_some_and(|last| last[0] == node_count)
            && node_count > 0
            && (node_count < (2 * runs.buckets.len()) << FIRST_SHIFT_LIMIT
                || bitmap::line_count(node_count) <= runs.chunks.len() / 8);
        Error::check(fits, "its directory does not fit its number of nodes")?;
        Ok(runs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_and_edges_pass_32_bits() {
        // Blocks of 2²⁶ nodes, whose one label alternates, and a leaf.
        let (len, blocks) = (1 << 26, 300);
        let codes = |block: usize| if block.is_multiple_of(2) { &[0u8][..] } else { &[1] };
        let ranges = (0..blocks).map(|block| (block * len..(block + 1) * len, codes(block)));
        let runs = Runs::new(blocks * len + 1, 2, ranges, Layout::Chunks);
        for cpu in Cpu::available() {
            for block in 0..blocks {
                let (code, colex) = (block % 2, block * len + 7 * block);
                let child = 1 + (code * blocks / 2 + block / 2) * len + 7 * block;
                let run = runs.finder().run_from(cpu, code, colex);
                assert_eq!((run.child_from(colex), runs.parent(cpu, child)), (child, colex));
            }
        }
    }
}

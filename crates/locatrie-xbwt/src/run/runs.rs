//! The runs of every symbol, as chunks under a directory that stays in the cache.
//!
//! Each symbol's nodes are cut into equal buckets, about two for each of its chunks, and a bucket
//! knows the chunks that start in it. So finding a run takes a short search in the directory and
//! one cache miss in `chunks`.

use std::ops::Range;

use locatrie_bits::{BitBuffer, Cpu, PackedInts, PackedIntsBuilder, prefetch};
use locatrie_store::{Error, Reader, Words, Writer};

use super::chunk::{self, CHUNK_RUNS, Chunk, Run};
use crate::Symbol;

/// The widest bucket of the first symbol. It ties the number of nodes to the size of the file, so
/// that a forged one cannot ask for endless work, and costs a few bits for 65,536 nodes.
const FIRST_SHIFT_LIMIT: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Runs {
    pub(super) node_count: usize,
    pub(super) run_count: usize,
    /// Three words for each code, and for one past the last: the first node with that label; its
    /// first chunk; and its first bucket times 64 plus the log of the buckets' width.
    symbols: Words,
    /// For each bucket, the first chunk that starts in or after it.
    buckets: PackedInts,
    /// For each chunk, its first node, and its first byte in `chunks`.
    starts: PackedInts,
    offsets: PackedInts,
    chunks: Words,
}

/// Where a search step will find its run: in a chunk, or before the symbol's first.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    offset: usize,
    start: Option<usize>,
    /// The chunk after it.
    next: usize,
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

impl Runs {
    pub(super) fn new<'a, S: Symbol>(
        node_count: usize,
        sigma: usize,
        blocks: impl Iterator<Item = (Range<usize>, &'a [S])> + Clone,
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

        let (mut symbols, mut buckets) = (Vec::new(), Vec::new());
        let (mut starts, mut offsets, mut chunks) = (Vec::new(), Vec::new(), BitBuffer::new());
        let mut first_child = 1;
        for code in 0..sigma {
            let (first_chunk, end) = (starts.len(), ends[code + 1]);
            let before = |run: usize| if run < end { runs.at(2 * run + 1) } else { edges[code] };
            let run = |run: usize| Run {
                start: runs.at(2 * run),
                len: before(run + 1) - before(run),
                first_child: first_child + before(run),
            };
            for first in (ends[code]..end).step_by(CHUNK_RUNS) {
                starts.push(runs.at(2 * first));
                offsets.push(chunks.len() / 8);
                let runs = Vec::from_iter((first..end.min(first + CHUNK_RUNS)).map(run));
                chunk::encode(&runs, &mut chunks);
            }
            let own = &starts[first_chunk..];
            let shift = (node_count / own.len().max(1)).max(1).ilog2() as usize;
            let shift = if code == 0 { shift.min(FIRST_SHIFT_LIMIT) } else { shift };
            symbols.extend([first_child, first_chunk, 64 * buckets.len() + shift]);
            let first_from = |bucket: usize| own.partition_point(|&start| start >> shift < bucket);
            buckets
                .extend((0..=node_count >> shift).map(|bucket| first_chunk + first_from(bucket)));
            first_child += edges[code];
        }
        symbols.extend([first_child, starts.len(), 64 * buckets.len()]);
        buckets.push(starts.len());
        chunks.push_bits(0, 64);
        Self {
            node_count,
            run_count,
            symbols: symbols.into_iter().map(|word| word as u64).collect(),
            buckets: buckets.as_slice().into(),
            starts: starts.as_slice().into(),
            offsets: offsets.as_slice().into(),
            chunks: chunks.words().into(),
        }
    }

    #[inline(always)]
    fn symbols(&self) -> &[[usize; 3]] {
        bytemuck::cast_slice(&self.symbols).as_chunks().0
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

    /// The first half of a step: finds the chunk in the directory, and starts loading it.
    #[inline(always)]
    pub(super) fn place(&self, code: usize, colex: usize) -> Place {
        let [_, first_chunk, table] = self.symbols()[code];
        let bucket = table / 64 + (colex >> (table % 64));
        let candidates = self.buckets.at(bucket)..self.buckets.at(bucket + 1);
        let after = self.starts.partition_point(candidates, |start| start <= colex);
        if after == first_chunk {
            return Place { offset: 0, start: None, next: after };
        }
        let offset = self.offsets.at(after - 1);
        prefetch(self.chunks.as_bytes(), offset);
        prefetch(self.chunks.as_bytes(), offset + 63);
        Place { offset, start: Some(self.starts.at(after - 1)), next: after }
    }

    /// [`place`](Self::place) for a node at or after the one that gave `earlier`. Once a range is
    /// short, both of its ends are in one chunk.
    #[inline(always)]
    pub(super) fn place_after(&self, earlier: Place, code: usize, colex: usize) -> Place {
        match self.starts.get(earlier.next) {
            Some(next) if next <= colex => self.place(code, colex),
            _ => earlier,
        }
    }

    /// The second half: the last run of `code` that starts at or before `colex`, or an empty one.
    #[inline(always)]
    pub(super) fn run(&self, cpu: Cpu, place: Place, code: usize, colex: usize) -> Run {
        match place.start {
            Some(start) => {
                Chunk::new(&self.chunks.as_bytes()[place.offset..], start).run_from(cpu, colex)
            }
            None => Run { start: 0, len: 0, first_child: self.symbols()[code][0] },
        }
    }

    /// The parent of a node other than the root, by a binary search over its label's chunks.
    #[inline(always)]
    pub(super) fn parent(&self, cpu: Cpu, colex: usize) -> usize {
        let chunk = |index| {
            Chunk::new(&self.chunks.as_bytes()[self.offsets.at(index)..], self.starts.at(index))
        };
        let code = self.code_into(colex);
        let (mut low, mut high) = (self.symbols()[code][1], self.symbols()[code + 1][1]);
        while high.saturating_sub(low) > 1 {
            let middle = low.midpoint(high);
            *(if chunk(middle).first_child <= colex { &mut low } else { &mut high }) = middle;
        }
        chunk(low).parent(cpu, colex)
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.number(self.node_count);
        out.number(self.run_count);
        out.words("symbols", &self.symbols);
        out.part("buckets", &self.buckets);
        out.part("starts", &self.starts);
        out.part("offsets", &self.offsets);
        out.words("chunks", &self.chunks);
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        let node_count = input.number_at_most("number of nodes", crate::MAX_NODES)?;
        let runs = Self {
            node_count,
            run_count: input.number_at_most("number of runs", node_count)?,
            symbols: input.words("symbols")?,
            buckets: input.part("buckets")?,
            starts: input.part("starts")?,
            offsets: input.part("offsets")?,
            chunks: input.words("chunks")?,
        };
        let fits = runs.symbols().last().is_some_and(|last| last[0] == node_count)
            && (1..runs.buckets.len() << FIRST_SHIFT_LIMIT).contains(&node_count);
        Error::check(fits, "its directory does not fit its number of nodes")?;
        Ok(runs)
    }
}

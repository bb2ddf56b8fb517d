//! From a symbol and a node, through the directory of [`Runs`](super::runs::Runs), to a run.

use std::hint::select_unpredictable;

use locatrie_bits::{Cpu, prefetch};
use locatrie_store::View;

use super::chunk::{Bytes, Chunk, Run};

/// The starts that one vector comparison covers.
pub(super) const WINDOW: usize = 16;

/// A view of the arrays that a search reads, which a loop can keep in registers.
#[derive(Clone, Copy)]
pub(super) struct Finder<'a> {
    pub(super) symbols: &'a [[usize; 3]],
    pub(super) buckets: View<'a, u32>,
    pub(super) starts: View<'a, u32>,
    /// Only where there are 2³² nodes or more.
    pub(super) high_starts: Option<View<'a, u8>>,
    pub(super) chunks: View<'a, u8>,
}

impl<'a> Finder<'a> {
    /// The same view, if its reads need no check and its starts no high bits. Code that is inlined
    /// after this has neither.
    #[inline(always)]
    pub(super) fn if_plain(self) -> Option<Self> {
        self.high_starts.is_none().then_some(Self {
            symbols: self.symbols,
            buckets: self.buckets.if_checked()?,
            starts: self.starts.if_checked()?,
            high_starts: None,
            chunks: self.chunks.if_checked()?,
        })
    }

    #[inline(always)]
    fn bucket_of(self, code: usize, colex: usize) -> usize {
        let table = self.symbols[code][2];
        table / 64 + (colex >> (table % 64))
    }

    /// Starts loading what [`candidates`](Self::candidates) reads.
    #[inline(always)]
    pub(super) fn prefetch_bucket(self, code: usize, colex: usize) {
        prefetch(self.buckets.origin(), self.bucket_of(code, colex));
    }

    /// The first and the end of the chunks of `code` that start in the bucket of `colex`.
    #[inline(always)]
    pub(super) fn candidates(self, code: usize, colex: usize) -> [usize; 2] {
        self.buckets.array(self.bucket_of(code, colex)).map(|chunk| chunk as usize)
    }

    /// Starts loading what [`choose`](Self::choose) reads.
    #[inline(always)]
    pub(super) fn prefetch_starts(self, [first, _]: [usize; 2]) {
        prefetch(self.starts.origin(), first.wrapping_sub(1));
        prefetch(self.starts.origin(), first + WINDOW - 1);
    }

    /// The chunk with the last run that starts at or before `colex`: one of its
    /// [`candidates`](Self::candidates), or the one before them.
    #[inline(always)]
    pub(super) fn choose(self, cpu: Cpu, [mut first, end]: [usize; 2], colex: usize) -> usize {
        let (mut len, low) = (end - first, colex as u32);
        while len > WINDOW {
            let half = len / 2;
            let passes = self.starts.at(first + half) <= low;
            (first, len) = (select_unpredictable(passes, first + len - half, first), half);
        }
        let passed = cpu.mask_at_most_u32(self.starts.array(first), low) & !(u32::MAX << len);
        first + passed.count_ones() as usize - 1
    }

    /// Starts loading a chunk.
    #[inline(always)]
    pub(super) fn prefetch(self, chunk: usize) {
        prefetch(self.chunks.origin(), chunk.wrapping_mul(64));
    }

    #[inline(always)]
    pub(super) fn bytes_of(self, chunk: usize) -> &'a Bytes {
        self.chunks.array(64 * chunk)
    }

    #[inline(always)]
    pub(super) fn start_of(self, chunk: usize) -> usize {
        let high = self.high_starts.map_or(0, |high| high.at(chunk));
        usize::from(high) << 32 | self.starts.at(chunk) as usize
    }

    #[inline(always)]
    pub(super) fn chunk(self, index: usize) -> Chunk<'a> {
        Chunk::new(self.bytes_of(index), self.start_of(index))
    }

    /// The last run of `code` that starts at or before node `colex`.
    #[inline(always)]
    pub(super) fn run_from(self, cpu: Cpu, code: usize, colex: usize) -> Run {
        let candidates @ [first, end] = self.candidates(code, colex);
        // The chunk is mostly one of these, and then loads along with the starts.
        for chunk in [first.wrapping_sub(1), first, end.wrapping_sub(1)] {
            self.prefetch(chunk);
        }
        self.chunk(self.choose(cpu, candidates, colex)).run_from(cpu, colex)
    }
}

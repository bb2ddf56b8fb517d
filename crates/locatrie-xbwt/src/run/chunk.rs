//! Up to 32 consecutive runs of one symbol, in about a cache line.
//!
//! A chunk holds two short increasing sequences: where each run starts, counted from the first, and
//! how many edges the runs before it have, with one more entry for all of them. Each is in
//! Elias–Fano form, with a width of its own that makes its high parts fit in one word. So a search
//! needs no directory, and clustered runs take fewer bits than under one width for all.
//!
//! | bytes | content |
//! |---|---|
//! | 0..5 | the co-lex rank of the child that the first edge leads to |
//! | 5, 6 | the widths of the low parts of the starts, and of the edge counts |
//! | 7..15, 15..23 | the high parts of each, in unary |
//! | 23.. | the low parts of each, padded to a byte |

use locatrie_bits::{BitBuffer, Cpu};

pub(super) const CHUNK_RUNS: usize = 32;
const HEAD_BYTES: usize = 23;

/// A maximal range of nodes that have one label. Their children by it are consecutive too.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub(super) start: usize,
    pub(super) len: usize,
    pub(super) first_child: usize,
}

impl Run {
    /// The first child by this label of any node from `colex` on, where this is the last run that
    /// starts no later.
    #[inline(always)]
    pub(super) fn child_from(self, colex: usize) -> usize {
        self.first_child + (colex - self.start).min(self.len)
    }
}

/// Appends the chunk of `runs`.
pub(super) fn encode(runs: &[Run], out: &mut BitBuffer) {
    let (first, last) = (runs[0], runs[runs.len() - 1]);
    let starts = Vec::from_iter(runs.iter().map(|run| run.start - first.start));
    let children = runs.iter().map(|run| run.first_child).chain([last.first_child + last.len]);
    let edges = Vec::from_iter(children.map(|child| child - first.first_child));
    let sequences = [starts, edges].map(|values| {
        let fits = |width: &usize| (values[values.len() - 1] >> width) + values.len() < 64;
        ((0..64).find(fits).unwrap_or(0), values)
    });
    out.push_bits(first.first_child as u64, 40);
    sequences.iter().for_each(|(width, _)| out.push_bits(*width as u64, 8));
    for (width, values) in &sequences {
        out.push_bits(values.iter().enumerate().map(|(i, v)| 1 << ((v >> width) + i)).sum(), 64);
    }
    for (width, values) in &sequences {
        values.iter().for_each(|&value| out.push_bits(value as u64, *width));
    }
    out.push_bits(0, out.len().wrapping_neg() % 8);
}

/// One of a chunk's two sequences.
#[derive(Clone, Copy)]
struct Sequence<'a> {
    bytes: &'a [u8],
    highs: u64,
    width: usize,
    /// The bit of `bytes` at which the low parts start.
    lows: usize,
}

#[inline(always)]
fn word_at(bytes: &[u8], byte: usize) -> u64 {
    bytemuck::pod_read_unaligned(&bytes[byte..byte + 8])
}

impl Sequence<'_> {
    #[inline(always)]
    fn low(self, index: usize) -> usize {
        let bit = self.lows + index * self.width;
        (word_at(self.bytes, bit / 8) >> (bit % 8)) as usize & !(usize::MAX << self.width)
    }

    /// The value at `index`, whose one in `highs` is at `bit`.
    #[inline(always)]
    fn value(self, index: usize, bit: usize) -> usize {
        (bit - index) << self.width | self.low(index)
    }

    /// The index and value of the last entry that is at most `limit`. The first entry is 0.
    #[inline(always)]
    fn predecessor(self, cpu: Cpu, limit: usize) -> (usize, usize) {
        let limit = limit.min(((self.highs.count_zeros() as usize) << self.width) - 1);
        let (bucket, low) = (limit >> self.width, limit & !(usize::MAX << self.width));
        let end = cpu.select_in_word(!self.highs, bucket) % 64;
        let members = (self.highs << 1 << (63 - end)).leading_ones() as usize;
        let (mut count, mut len) = (end - bucket - members, members);
        while len > 0 {
            let half = len / 2;
            let passes = self.low(count + half) <= low;
            count = std::hint::select_unpredictable(passes, count + len - half, count);
            len = half;
        }
        let below = self.highs & !(u64::MAX << (count + bucket));
        (count - 1, self.value(count - 1, (below | 1).ilog2() as usize))
    }

    /// The values at `index` and after it.
    #[inline(always)]
    fn pair(self, cpu: Cpu, index: usize) -> (usize, usize) {
        let bit = cpu.select_in_word(self.highs, index) % 64;
        let next = bit + 1 + (self.highs >> bit >> 1).trailing_zeros() as usize;
        (self.value(index, bit), self.value(index + 1, next))
    }
}

/// A view of an encoded chunk.
#[derive(Clone, Copy)]
pub(super) struct Chunk<'a> {
    start: usize,
    pub(super) first_child: usize,
    starts: Sequence<'a>,
    edges: Sequence<'a>,
}

impl<'a> Chunk<'a> {
    /// The chunk at the beginning of `bytes`, whose first run starts at node `start`. At least
    /// eight bytes follow it.
    #[inline(always)]
    pub(super) fn new(bytes: &'a [u8], start: usize) -> Self {
        let head = &bytes[..HEAD_BYTES];
        let sequence = |which: usize, lows| Sequence {
            bytes,
            highs: word_at(head, 7 + 8 * which),
            width: usize::from(head[5 + which] % 64),
            lows,
        };
        let starts = sequence(0, 8 * HEAD_BYTES);
        let edges = sequence(1, starts.lows + starts.width * starts.highs.count_ones() as usize);
        Self { start, first_child: word_at(head, 0) as usize & crate::MAX_NODES, starts, edges }
    }

    /// The last run that starts at or before node `colex`.
    #[inline(always)]
    pub(super) fn run_from(self, cpu: Cpu, colex: usize) -> Run {
        let (index, start) = self.starts.predecessor(cpu, colex - self.start);
        let (before, through) = self.edges.pair(cpu, index);
        Run {
            start: self.start + start,
            len: through - before,
            first_child: self.first_child + before,
        }
    }

    /// The parent of node `child`, whose edge is in this chunk.
    #[inline(always)]
    pub(super) fn parent(self, cpu: Cpu, child: usize) -> usize {
        let (index, before) = self.edges.predecessor(cpu, child - self.first_child);
        let start = self.starts.value(index, cpu.select_in_word(self.starts.highs, index));
        self.start + start + (child - self.first_child - before)
    }
}

//! As many consecutive runs of one symbol as fit in a cache line.
//!
//! A chunk holds two short increasing sequences: where each run starts, counted from the first, and
//! how many edges the runs before it have, with one more entry for all of them. Each is in
//! Elias–Fano form, with a width of its own that makes its high parts fit in one word. So a search
//! needs no directory, and clustered runs take fewer bits than under one width for all.
//!
//! | bytes | content |
//! |---|---|
//! | 0..41 | the low parts of the starts, and then of the edge counts |
//! | 41, 42 | their two widths |
//! | 43..48 | the co-lex rank of the child that the first edge leads to |
//! | 48..56, 56..64 | the high parts of each, in unary |

use std::hint::select_unpredictable;
use std::ops::Range;

use locatrie_bits::Cpu;

const LOW_BITS: usize = 8 * 41;
pub(super) const MAX_RUNS: usize = 61;
/// The word and the bit at which the first child starts.
const FIRST_CHILD: (usize, usize) = (5, 24);

/// A chunk and the word after it, so that a read from any of its bytes needs no check.
pub(super) type Bytes = [u8; 72];

/// A maximal range of nodes that have one label. Their children by it are consecutive too.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub(super) start: usize,
    pub(super) len: usize,
    pub(super) first_child: usize,
}

impl Run {
    /// Whether it has every node from its start to just before `colex`.
    #[inline(always)]
    pub(super) fn reaches(self, colex: usize) -> bool {
        colex <= self.start + self.len
    }

    /// The first child by this label of any node from `colex` on, where this is the last run that
    /// starts no later.
    #[inline(always)]
    pub(super) fn child_from(self, colex: usize) -> usize {
        self.first_child + (colex - self.start).min(self.len)
    }
}

/// A chunk that is being filled.
pub(super) struct Draft {
    start: usize,
    count: usize,
    starts: [usize; 64],
    edges: [usize; 64],
    widths: [usize; 2],
}

impl Default for Draft {
    fn default() -> Self {
        Self { start: 0, count: 0, starts: [0; 64], edges: [0; 64], widths: [0; 2] }
    }
}

impl Draft {
    /// Adds a run if it fits, as the first always does.
    #[inline(always)]
    pub(super) fn admit(&mut self, run: &Range<usize>) -> bool {
        let count = self.count;
        if count >= MAX_RUNS {
            return false;
        }
        self.start = select_unpredictable(count == 0, run.start, self.start);
        let (start, edges) = (run.start - self.start, self.edges[count] + (run.end - run.start));
        let widths = [least_width(start, count + 1), least_width(edges, count + 2)];
        if widths[0] * (count + 1) + widths[1] * (count + 2) > LOW_BITS {
            return false;
        }
        (self.starts[count], self.edges[count + 1]) = (start, edges);
        (self.count, self.widths) = (count + 1, widths);
        true
    }

    pub(super) fn start(&self) -> usize {
        self.start
    }

    pub(super) fn edge_count(&self) -> usize {
        self.edges[self.count]
    }

    pub(super) fn clear(&mut self) {
        self.count = 0;
    }

    #[inline(always)]
    pub(super) fn encode(&self, first_child: usize) -> [u64; 8] {
        let (mut words, mut bit, mut lows) = ([0; 8], 0, 0u64);
        let sequences = [&self.starts[..self.count], &self.edges[..=self.count]];
        for (which, (values, width)) in sequences.into_iter().zip(self.widths).enumerate() {
            let mut highs = 0;
            for (index, &value) in values.iter().enumerate() {
                let (low, used) = ((value & !(usize::MAX << width)) as u64, bit % 64);
                highs |= 1 << ((value >> width) + index);
                lows |= low << used;
                words[bit / 64 % 8] = lows;
                lows = select_unpredictable(used + width >= 64, low >> 1 >> (63 - used), lows);
                bit += width;
            }
            words[6 + which] = highs;
        }
        words[bit / 64] = lows;
        words[5] |= (self.widths[0] << 8 | self.widths[1] << 16) as u64;
        moved(words, first_child)
    }
}

/// The width of low parts at which `len` increasing values up to `last` have their high parts in a word.
#[inline(always)]
fn least_width(last: usize, len: usize) -> usize {
    let room = 64 - len;
    let width = (room.leading_zeros() as usize).saturating_sub(last.leading_zeros() as usize);
    width + usize::from(last >> width >= room)
}

/// An encoded chunk whose children come `offset` later, modulo the range of `usize`.
pub(super) fn moved(mut words: [u64; 8], offset: usize) -> [u64; 8] {
    words[FIRST_CHILD.0] = words[FIRST_CHILD.0].wrapping_add((offset as u64) << FIRST_CHILD.1);
    words
}

/// For each width, the lowest and the highest bit of every field of that width in a word.
static FIELDS: [(u64, u64); 64] = {
    let mut fields = [(0, 0); 64];
    let mut width = 1;
    while width < 64 {
        let mut bit = 0;
        while bit + width <= 64 {
            fields[width].0 |= 1 << bit;
            bit += width;
        }
        fields[width].1 = fields[width].0 << (width - 1);
        width += 1;
    }
    fields
};

/// One of a chunk's two sequences.
#[derive(Clone, Copy)]
struct Sequence<'a> {
    bytes: &'a Bytes,
    highs: u64,
    width: usize,
    /// The bit of `bytes` at which the low parts start.
    lows: usize,
}

/// The two parts of a limit, and the entries of a sequence that share its high part.
#[derive(Clone, Copy, Default)]
pub(super) struct Bucket {
    high: usize,
    low: usize,
    first: usize,
    members: usize,
}

#[inline(always)]
fn word_at(bytes: &Bytes, byte: usize) -> u64 {
    bytemuck::pod_read_unaligned(&bytes[byte % 64..][..8])
}

impl Sequence<'_> {
    /// At least 57 bits of the low parts from `index` on.
    #[inline(always)]
    fn lows_from(self, index: usize) -> u64 {
        let bit = self.lows + index * self.width;
        word_at(self.bytes, bit / 8) >> (bit % 8)
    }

    #[inline(always)]
    fn low(self, index: usize) -> usize {
        self.lows_from(index) as usize & !(usize::MAX << self.width)
    }

    /// The value at `index`, whose one in `highs` is at `bit`.
    #[inline(always)]
    fn value(self, index: usize, bit: usize) -> usize {
        (bit - index) << self.width | self.low(index)
    }

    /// The index and value of the last entry that is at most `limit`. The first entry is 0.
    #[inline(always)]
    fn predecessor(self, cpu: Cpu, limit: usize) -> (usize, usize) {
        let bucket = self.bucket(cpu, limit);
        self.last(bucket, self.count_through(bucket))
    }

    #[inline(always)]
    fn bucket(self, cpu: Cpu, limit: usize) -> Bucket {
        let limit = limit.min(((self.highs.count_zeros() as usize) << self.width) - 1);
        let (high, low) = (limit >> self.width, limit & !(usize::MAX << self.width));
        let end = cpu.select_in_word(!self.highs, high) % 64;
        let members = (self.highs << 1 << (63 - end)).leading_ones() as usize;
        Bucket { high, low, first: end - high - members, members }
    }

    /// The number of entries that are at most the bucket's limit.
    #[inline(always)]
    fn count_through(self, Bucket { low, mut first, mut members, .. }: Bucket) -> usize {
        while members * self.width > 57 {
            let half = members / 2;
            let passes = self.low(first + half) <= low;
            (first, members) = (select_unpredictable(passes, first + members - half, first), half);
        }
        // Compares all members at once: a field's top bit survives the subtraction of the rest.
        let (bottoms, tops) = FIELDS[self.width];
        let (ours, theirs) = ((low as u64).wrapping_mul(bottoms), self.lows_from(first));
        let rest_passes = (ours | tops).wrapping_sub(theirs & !tops);
        let fails = !(ours & !theirs | !(ours ^ theirs) & rest_passes) & tops;
        let fails = fails & !(u64::MAX << (members * self.width));
        first + members - fails.count_ones() as usize
    }

    /// The index and value of the last of those `count` entries.
    #[inline(always)]
    fn last(self, bucket: Bucket, count: usize) -> (usize, usize) {
        let below = self.highs & !(u64::MAX << (count + bucket.high));
        (count - 1, self.value(count - 1, 63 - below.leading_zeros() as usize))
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
    /// The chunk whose first run starts at node `start`.
    #[inline(always)]
    pub(super) fn new(bytes: &'a Bytes, start: usize) -> Self {
        let sequence = |which: usize, lows| Sequence {
            bytes,
            highs: word_at(bytes, 48 + 8 * which),
            width: usize::from(bytes[41 + which] % 64),
            lows,
        };
        let starts = sequence(0, 0);
        let edges = sequence(1, starts.width * starts.highs.count_ones() as usize);
        Self { start, first_child: (word_at(bytes, 40) >> 24) as usize, starts, edges }
    }

    /// The last run that starts at or before node `colex`.
    #[inline(always)]
    pub(super) fn run_from(self, cpu: Cpu, colex: usize) -> Run {
        let bucket = self.bucket(cpu, colex);
        self.last_run(cpu, bucket, self.runs_through(bucket))
    }

    /// The first third of [`run_from`](Self::run_from).
    #[inline(always)]
    pub(super) fn bucket(self, cpu: Cpu, colex: usize) -> Bucket {
        self.starts.bucket(cpu, colex - self.start)
    }

    /// The second: how many runs start no later than that node.
    #[inline(always)]
    pub(super) fn runs_through(self, bucket: Bucket) -> usize {
        self.starts.count_through(bucket)
    }

    /// The third: the last of those `count` runs.
    #[inline(always)]
    pub(super) fn last_run(self, cpu: Cpu, bucket: Bucket, count: usize) -> Run {
        let (index, start) = self.starts.last(bucket, count);
        let (before, through) = self.edges.pair(cpu, index);
        Run {
            start: self.start + start,
            len: through - before,
            first_child: self.first_child + before,
        }
    }

    /// Writes the first node and the end of each run to `out`, and returns their number.
    #[inline(always)]
    pub(super) fn decode(self, out: &mut [[usize; 2]; MAX_RUNS]) -> usize {
        let count = (self.starts.highs.count_ones() as usize).min(MAX_RUNS);
        let (mut starts, mut edges, mut before) = (self.starts.highs, self.edges.highs & !1, 0);
        for (index, run) in out[..count].iter_mut().enumerate() {
            let start = self.start + self.starts.value(index, starts.trailing_zeros() as usize);
            let through = self.edges.value(index + 1, edges.trailing_zeros() as usize);
            *run = [start, start + through - before];
            (starts, edges, before) =
                (starts & (starts - 1), edges & edges.wrapping_sub(1), through);
        }
        count
    }

    /// The parent of node `child`, whose edge is in this chunk.
    #[inline(always)]
    pub(super) fn parent(self, cpu: Cpu, child: usize) -> usize {
        let (index, before) = self.edges.predecessor(cpu, child - self.first_child);
        let start = self.starts.value(index, cpu.select_in_word(self.starts.highs, index));
        self.start + start + (child - self.first_child - before)
    }
}

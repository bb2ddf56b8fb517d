//! The runs and the marks of a fixed number of consecutive nodes, in as few bits as they need.
//!
//! | bits | content |
//! |---|---|
//! | 4, 3 | the orders of the two codes |
//! | gamma code | the number of marks, plus one |
//! | for each mark | its node's offset in the chunk, and its value |
//! | going up | the unary parts of a length and a gap, for each run but the last |
//! | going down from the end | their binary parts |
//!
//! Lengths and gaps are exponential Golomb codes, each of the order that suits this chunk. With the
//! two parts apart, the next run does not wait for this one's bits, and the runs end where the parts
//! meet. No content makes a reader panic.

use locatrie_bits::BitBuffer;

const GAP_ORDER_BITS: usize = 4;
const LEN_ORDER_BITS: usize = 3;
/// The most zeros in a unary part, with which those of a length and a gap fit in one load.
const MAX_ZEROS: usize = 46;

/// Consecutive nodes whose [edges](super) are consecutive too.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Run {
    pub(super) edge: usize,
    pub(super) len: usize,
}

/// The widths of a mark's two fields. A chunk has 2 to the power of `offset` nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Widths {
    pub(super) offset: usize,
    pub(super) value: usize,
}

/// At least 57 bits from `start` on, or ones where `bytes` has none.
#[inline(always)]
pub(super) fn bits(bytes: &[u8], start: usize) -> usize {
    match bytes.get(start / 8..start / 8 + 8) {
        Some(word) => bytemuck::pod_read_unaligned::<usize>(word) >> (start % 8),
        None => {
            locatrie_store::cold_path();
            usize::MAX
        }
    }
}

#[inline(always)]
pub(super) fn low_bits(word: usize, width: usize) -> usize {
    word & !(usize::MAX << (width % 64))
}

/// The width of a code's binary part.
#[inline(always)]
fn width(value: usize, order: usize) -> usize {
    63 - (value + (1 << order)).leading_zeros() as usize
}

/// The order below `limit` that codes `values` in the fewest bits, and the least of several.
#[inline(always)]
fn best_order(values: &[usize], limit: usize) -> usize {
    let widest = values.iter().max().map_or(0, |&largest| width(largest, 0) + 1);
    let mut best = (usize::MAX, 0);
    for order in widest.saturating_sub(MAX_ZEROS)..limit.min(widest + 1) {
        let widths: usize = values.iter().map(|&value| width(value, order)).sum();
        best = best.min((2 * widths - values.len() * order, order));
    }
    best.1
}

/// Appends a chunk. `marks` are offsets with their values, and `lists` is only working memory.
#[inline(always)]
pub(super) fn encode(
    runs: &[Run],
    marks: &[(usize, usize)],
    widths: Widths,
    lists: &mut [Vec<usize>; 2],
    out: &mut BitBuffer,
) {
    lists.iter_mut().for_each(Vec::clear);
    let [lens, gaps] = lists;
    lens.extend(runs.windows(2).map(|two| two[0].len - 1));
    gaps.extend(runs.windows(2).map(|two| two[1].edge - two[0].edge - two[0].len - 1));
    let len_order = best_order(lens, 1 << LEN_ORDER_BITS);
    let gap_order = best_order(gaps, 1 << GAP_ORDER_BITS);
    out.push_bits(
        (gap_order | len_order << GAP_ORDER_BITS) as u64,
        GAP_ORDER_BITS + LEN_ORDER_BITS,
    );
    let count_width = width(marks.len(), 0);
    out.push_bits(1 << count_width, count_width + 1);
    out.push_bits(marks.len() as u64 + 1, count_width);
    for &(offset, value) in marks {
        out.push_bits((offset | value << widths.offset) as u64, widths.offset + widths.value);
    }
    for (&len, &gap) in lens.iter().zip(&*gaps) {
        let first = width(len, len_order) - len_order;
        let second = first + 1 + width(gap, gap_order) - gap_order;
        out.push_bits(1 << first | 1 << second, second + 1);
    }
    for (&len, &gap) in lens.iter().zip(&*gaps).rev() {
        let len_width = width(len, len_order);
        let both =
            low_bits(len + (1 << len_order), len_width) | (gap + (1 << gap_order)) << len_width;
        out.push_bits(both as u64, len_width + width(gap, gap_order));
    }
}

/// An encoded chunk, which starts and ends at these bits of `bytes`.
#[derive(Clone, Copy, Default)]
pub(super) struct Chunk<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) start: usize,
    pub(super) end: usize,
    /// The edge of its first node.
    pub(super) edge: usize,
}

impl<'a> Chunk<'a> {
    #[inline(always)]
    pub(super) fn open(self, widths: Widths) -> (Marks<'a>, Runs<'a>) {
        let Self { bytes, start, end, edge } = self;
        let head = bits(bytes, start);
        let gamma = head >> (GAP_ORDER_BITS + LEN_ORDER_BITS);
        let width = (gamma | 1 << 15).trailing_zeros() as usize;
        let count = (low_bits(gamma >> (width + 1), width) | 1 << width) - 1;
        let first_mark = start + GAP_ORDER_BITS + LEN_ORDER_BITS + 2 * width + 1;
        let front = first_mark + count * (widths.offset + widths.value);
        let runs = Runs {
            bytes,
            ones: bits(bytes, front),
            window: front,
            used: 0,
            back: end,
            gap_order: low_bits(head, GAP_ORDER_BITS),
            len_order: low_bits(head >> GAP_ORDER_BITS, LEN_ORDER_BITS),
            edge,
        };
        (Marks { bytes, bit: first_mark, end: front, widths }, runs)
    }
}

/// The offsets and values of a chunk's marks, in order.
pub(super) struct Marks<'a> {
    bytes: &'a [u8],
    bit: usize,
    end: usize,
    widths: Widths,
}

impl Iterator for Marks<'_> {
    type Item = (usize, usize);

    #[inline(always)]
    fn next(&mut self) -> Option<(usize, usize)> {
        let Widths { offset, value } = self.widths;
        let mark = (self.bit < self.end).then(|| bits(self.bytes, self.bit))?;
        self.bit += offset + value;
        Some((low_bits(mark, offset), low_bits(mark >> offset, value)))
    }
}

/// A reader of a chunk's runs.
#[derive(Clone, Copy)]
pub(super) struct Runs<'a> {
    bytes: &'a [u8],
    /// The unary bits from `window` on, with the first `used` cleared.
    ones: usize,
    window: usize,
    used: usize,
    /// Where the unread binary parts end.
    back: usize,
    gap_order: usize,
    len_order: usize,
    /// The first edge of the next run.
    edge: usize,
}

impl Runs<'_> {
    /// Longer than any chunk: the length that the last run is given.
    pub(super) const ENDLESS: usize = 1 << 32;

    /// Reads on to the run with the node at `offset`, and returns it with the offset of its end. The
    /// runs so far end at `end`.
    #[inline(always)]
    pub(super) fn run_at(&mut self, offset: usize, mut end: usize) -> (Run, usize) {
        // A copy can live in registers.
        let mut reader = *self;
        loop {
            let run = reader.next();
            end += run.len;
            if end > offset {
                *self = reader;
                return (run, end);
            }
        }
    }

    #[inline(always)]
    pub(super) fn next(&mut self) -> Run {
        let edge = self.edge;
        if self.window + self.used >= self.back {
            return Run { edge, len: Self::ENDLESS };
        }
        if self.ones & self.ones.wrapping_sub(1) == 0 {
            (self.window, self.used) = (self.window + self.used, 0);
            self.ones = bits(self.bytes, self.window);
        }
        let rest = self.ones & self.ones.wrapping_sub(1);
        let [first, second] = [self.ones, rest].map(|ones| ones.trailing_zeros() as usize);
        let len_width = first.wrapping_sub(self.used).wrapping_add(self.len_order);
        let gap_width = (second + self.gap_order).wrapping_sub(first + 1);
        (self.ones, self.used) = (rest & rest.wrapping_sub(1), second + 1);
        self.back = self.back.wrapping_sub(len_width).wrapping_sub(gap_width);
        let binary = bits(self.bytes, self.back);
        let value = |binary, width: usize, order: usize| {
            (low_bits(binary, width) | 1 << (width % 64)).wrapping_sub((1 << order) - 1)
        };
        let len = value(binary, len_width, self.len_order) as u32 as usize;
        let gap = value(binary >> (len_width % 64), gap_width, self.gap_order);
        self.edge = edge.wrapping_add(len).wrapping_add(gap);
        Run { edge, len }
    }
}

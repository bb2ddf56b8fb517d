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
/// The unary bits that are held at once.
const WINDOW: usize = 56;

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
        None => usize::MAX,
    }
}

#[inline(always)]
pub(super) fn low_bits(word: usize, width: usize) -> usize {
    word & !(usize::MAX << (width % 64))
}

/// The width of a code's binary part.
fn width(value: usize, order: usize) -> usize {
    (value + (1 << order)).ilog2() as usize
}

/// The order below `limit` that codes `values` in the fewest bits.
fn best_order(values: impl Iterator<Item = usize> + Clone, limit: usize) -> usize {
    let useful = values.clone().max().map_or(1, |largest| width(largest, 0) + 2).min(limit);
    let cost =
        |&order: &usize| values.clone().map(|value| 2 * width(value, order) - order).sum::<usize>();
    (0..useful).min_by_key(cost).unwrap_or(0)
}

/// Appends a chunk. `marks` are offsets with their values.
pub(super) fn encode(runs: &[Run], marks: &[(usize, usize)], widths: Widths, out: &mut BitBuffer) {
    let pairs =
        runs.windows(2).map(|two| [two[0].len - 1, two[1].edge - two[0].edge - two[0].len - 1]);
    let len_order = best_order(pairs.clone().map(|[len, _]| len), 1 << LEN_ORDER_BITS);
    let gap_order = best_order(pairs.clone().map(|[_, gap]| gap), 1 << GAP_ORDER_BITS);
    let unary = |zeros: usize, out: &mut BitBuffer| out.push_bits(1 << zeros, zeros + 1);
    let binary = |value: usize, order: usize, out: &mut BitBuffer| {
        out.push_bits((value + (1 << order)) as u64, width(value, order));
    };
    out.push_bits(
        (gap_order | len_order << GAP_ORDER_BITS) as u64,
        GAP_ORDER_BITS + LEN_ORDER_BITS,
    );
    unary(width(marks.len(), 0), out);
    binary(marks.len(), 0, out);
    for &(offset, value) in marks {
        out.push_bits((offset | value << widths.offset) as u64, widths.offset + widths.value);
    }
    for [len, gap] in pairs.clone() {
        unary(width(len, len_order) - len_order, out);
        unary(width(gap, gap_order) - gap_order, out);
    }
    for [len, gap] in pairs.rev() {
        binary(len, len_order, out);
        binary(gap, gap_order, out);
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
            ones: low_bits(bits(bytes, front), WINDOW),
            window: front,
            front,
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
pub(super) struct Runs<'a> {
    bytes: &'a [u8],
    /// The unread ones among the unary bits from `window` on.
    ones: usize,
    window: usize,
    /// The unread bits.
    front: usize,
    back: usize,
    gap_order: usize,
    len_order: usize,
    /// The first edge of the next run.
    edge: usize,
}

impl Runs<'_> {
    /// Longer than any chunk: the length that the last run is given.
    pub(super) const ENDLESS: usize = 1 << 32;

    #[inline(always)]
    fn unary(&mut self) -> usize {
        while self.ones == 0 {
            self.window += WINDOW;
            self.ones = low_bits(bits(self.bytes, self.window), WINDOW);
        }
        let one = self.window + self.ones.trailing_zeros() as usize;
        self.ones &= self.ones - 1;
        one - std::mem::replace(&mut self.front, one + 1)
    }

    #[inline(always)]
    pub(super) fn next(&mut self) -> Run {
        let edge = self.edge;
        if self.front >= self.back {
            return Run { edge, len: Self::ENDLESS };
        }
        let len_width = (self.unary() + self.len_order) % 16;
        let gap_width = (self.unary() + self.gap_order) % 64;
        self.back = self.back.saturating_sub(len_width + gap_width);
        let binary = bits(self.bytes, self.back);
        let value = |binary, width, order: usize| {
            (low_bits(binary, width) | 1 << width).wrapping_sub((1 << order) - 1)
        };
        let len = value(binary, len_width, self.len_order) as u16 as usize;
        let gap = value(binary >> len_width, gap_width, self.gap_order);
        self.edge = edge.wrapping_add(len).wrapping_add(gap);
        Run { edge, len }
    }
}

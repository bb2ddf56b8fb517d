//! A block as its class, the number of its ones, and its offset, its index within that class.
//!
//! Any order within a class gives offsets of the same size, so the order is chosen for decoding. A
//! block is cut into halves at bit 32, and each half into quarters at its bit 16. Patterns are
//! ordered by the class of their high part, then by its offset, then by the offset of the low
//! part. One search in a table row and one division thus turn a code into those of its two parts.
//! A query does that twice, following only the part that it needs, and looks the quarter up.

use std::hint::select_unpredictable;

use locatrie_bits::Cpu;

use crate::low_mask;
use crate::tables::{
    BINOMIAL, Divisor, HALF_PATTERNS, PAIR_OFFSETS, PAIR_STARTS, QUARTER_PATTERNS, Tables,
    quarter_offset, quarter_pattern,
};

/// The code of a block of `BLOCK` bits, or of a half or quarter of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Code<const BLOCK: usize> {
    pub(crate) class: usize,
    pub(crate) offset: u64,
}

/// The decoded part of a block that a query asked for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Piece {
    /// Where it starts in the block.
    pub(crate) start: usize,
    /// The ones of the block before it.
    pub(crate) ones_before: usize,
    pub(crate) bits: u64,
}

impl<const BLOCK: usize> Code<BLOCK> {
    pub(crate) const TABLES: &'static Tables = &Tables::new(BLOCK);

    /// The bits that an offset of this class takes.
    #[inline(always)]
    pub(crate) fn width(class: usize) -> usize {
        Self::TABLES.widths[class % 64].into()
    }

    /// The code of the block `bits`.
    #[inline(always)]
    pub(crate) fn new(bits: u64) -> Self {
        let (low, high) = (Self::of_half(0, bits as u32), Self::of_half(1, (bits >> 32) as u32));
        Self::join(low, high, &Self::TABLES.block[low.class + high.class], &HALF_PATTERNS)
    }

    #[inline(always)]
    fn of_half(half: usize, bits: u32) -> Self {
        let (low, high) = (Self::of_quarter(bits as u16), Self::of_quarter((bits >> 16) as u16));
        let ends = &Self::TABLES.halves[half][low.class + high.class];
        Self::join(low, high, ends, &QUARTER_PATTERNS)
    }

    #[inline(always)]
    fn of_quarter(bits: u16) -> Self {
        Self { class: bits.count_ones() as usize, offset: quarter_offset(bits) }
    }

    /// Whether some block has this code.
    pub(crate) fn is_valid(self) -> bool {
        self.offset < BINOMIAL[BLOCK][self.class]
    }

    /// The block, if its class leaves nothing to decode. The offset of a lone one is its position,
    /// and sharing a branch with the empty block keeps that branch predictable on sparse bits.
    #[inline(always)]
    pub(crate) fn trivial(self) -> Option<u64> {
        if self.class <= 1 {
            Some((self.class as u64) << self.offset)
        } else {
            (self.class == BLOCK).then_some(low_mask(BLOCK))
        }
    }

    /// The positions of its ones, if it has at most two. A missing one lies after the block.
    #[inline(always)]
    pub(crate) fn few_ones(self) -> Option<[usize; 2]> {
        let start = PAIR_STARTS.get(self.class)?;
        Some(Self::TABLES.pairs[start + self.offset as usize % PAIR_OFFSETS].map(usize::from))
    }

    /// The whole block.
    #[inline(always)]
    pub(crate) fn decode(self, cpu: Cpu) -> u64 {
        if let Some(bits) = self.trivial() {
            return bits;
        }
        let (low, high) = self.halves(cpu);
        let high = if BLOCK > 32 { high.decode_half(cpu, 1) } else { 0 };
        high << 32 | low.decode_half(cpu, 0)
    }

    #[inline(always)]
    fn decode_half(self, cpu: Cpu, half: usize) -> u64 {
        let (low, high) = self.quarters(cpu, half);
        quarter_pattern(high.class, high.offset) << 16 | quarter_pattern(low.class, low.offset)
    }

    /// Decodes one quarter. `lies_past(position, ones)` says whether the bit sought is at or after
    /// a position of the block that has so many ones before it.
    #[inline(always)]
    pub(crate) fn descend(self, cpu: Cpu, lies_past: impl Fn(usize, usize) -> bool) -> Piece {
        let (low, high) = self.halves(cpu);
        let past = BLOCK > 32 && lies_past(32, low.class);
        let (start, before) = (32 * usize::from(past), select_unpredictable(past, low.class, 0));

        let (low, high) = select_unpredictable(past, high, low).quarters(cpu, past.into());
        let past = BLOCK > 16 && lies_past(start + 16, before + low.class);
        let quarter = select_unpredictable(past, high, low);
        Piece {
            start: start + 16 * usize::from(past),
            ones_before: before + select_unpredictable(past, low.class, 0),
            bits: quarter_pattern(quarter.class, quarter.offset),
        }
    }

    /// The low and high half of a block.
    #[inline(always)]
    fn halves(self, cpu: Cpu) -> (Self, Self) {
        if BLOCK <= 32 {
            return (self, Self { class: 0, offset: 0 });
        }
        let ends = &Self::TABLES.block[self.class % 64];
        self.split(group_in_block(cpu, ends, self.offset), ends, &HALF_PATTERNS)
    }

    /// The low and high quarter of half 0 or 1.
    #[inline(always)]
    fn quarters(self, cpu: Cpu, half: usize) -> (Self, Self) {
        if BLOCK <= 16 {
            return (self, Self { class: 0, offset: 0 });
        }
        let ends = &Self::TABLES.halves[half][self.class];
        self.split(group_in_half(cpu, ends, self.offset as u32), ends, &QUARTER_PATTERNS)
    }

    #[inline(always)]
    fn join<T: Copy + Into<u64>, const N: usize>(
        low: Self,
        high: Self,
        ends: &[T; N],
        low_patterns: &[Divisor; 64],
    ) -> Self {
        let within = high.offset * low_patterns[low.class].value() + low.offset;
        Self { class: low.class + high.class, offset: group_start(ends, high.class) + within }
    }

    /// Undoes [`join`](Self::join), given the class of the high part.
    #[inline(always)]
    fn split<T: Copy + Into<u64>, const N: usize>(
        self,
        high_class: usize,
        ends: &[T; N],
        low_patterns: &[Divisor; 64],
    ) -> (Self, Self) {
        let class = self.class - high_class;
        let within = self.offset - group_start(ends, high_class);
        let (high_offset, offset) = low_patterns[class % 64].divide(within);
        (Self { class, offset }, Self { class: high_class, offset: high_offset })
    }
}

/// The first offset of the patterns whose high part has this class.
#[inline(always)]
fn group_start<T: Copy + Into<u64>, const N: usize>(ends: &[T; N], high_class: usize) -> u64 {
    select_unpredictable(high_class == 0, 0, ends[high_class.wrapping_sub(1) % N].into())
}

/// How many of the sorted `ends` are at most `offset`, by a binary search without branches.
#[inline(always)]
fn group_of<T: Copy + Ord, const N: usize>(ends: &[T; N], offset: T) -> usize {
    let mut group = 0;
    for level in (0..N.ilog2()).rev() {
        let next = group + (1 << level);
        group = select_unpredictable(ends[next - 1] <= offset, next, group);
    }
    group + usize::from(ends[N - 1] <= offset)
}

#[inline(always)]
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), expect(unused_variables))]
fn group_in_block(cpu: Cpu, ends: &[u64; 32], offset: u64) -> usize {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    if let Some(group) = crate::simd::group_in_block(cpu, ends, offset) {
        return group;
    }
    group_of(ends, offset)
}

#[inline(always)]
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), expect(unused_variables))]
fn group_in_half(cpu: Cpu, ends: &[u32; 16], offset: u32) -> usize {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    if let Some(group) = crate::simd::group_in_half(cpu, ends, offset) {
        return group;
    }
    group_of(ends, offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Decodes the codes at both ends of every class, and around every border between groups.
    fn check_borders<const BLOCK: usize>() {
        for class in 0..=BLOCK {
            let borders = Code::<BLOCK>::TABLES.block[class].into_iter();
            let offsets = borders.flat_map(|end| end.saturating_sub(20)..end + 20).chain(0..2000);
            for code in offsets.map(|offset| Code::<BLOCK> { class, offset }) {
                for cpu in Cpu::available().filter(|_| code.is_valid()) {
                    let bits = code.decode(cpu);
                    assert_eq!((bits >> BLOCK, Code::new(bits)), (0, code));
                    let looked_up = code.few_ones().map(|ones| ones.map(|at| 1_u128 << at));
                    let looked_up = looked_up.map(|[low, high]| (low | high) as u64);
                    assert_eq!(looked_up, (class <= 2).then_some(bits));
                }
            }
        }
    }

    #[test]
    fn the_high_half_weighs_most_in_an_offset() {
        assert_eq!(Code::<63>::new(1 << 40 | 1 << 1), Code { class: 2, offset: 753 });
    }

    #[test]
    fn valid_codes_and_blocks_correspond_one_to_one() {
        check_borders::<7>();
        check_borders::<17>();
        check_borders::<32>();
        check_borders::<33>();
        check_borders::<49>();
        check_borders::<63>();
    }
}

//! The tables of the [block code](crate::code), all computed by the compiler.
//!
//! Decoding blocks of 63 bits reads about 58 KiB of them, and at any one density only a part.

use std::hint::select_unpredictable;

/// `BINOMIAL[n][k]` is the number of patterns of `n` bits with `k` ones.
pub(crate) static BINOMIAL: [[u64; 64]; 64] = {
    let mut table = [[0; 64]; 64];
    let mut n = 0;
    while n < 64 {
        table[n][0] = 1;
        let mut k = 1;
        while k <= n {
            table[n][k] = table[n - 1][k - 1] + table[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    table
};

/// The tables that depend on the block size.
#[repr(C, align(64))]
pub(crate) struct Tables {
    /// `block[k][j]` counts the blocks of class `k` with at most `j` ones in their high half.
    pub(crate) block: [[u64; 32]; 64],
    /// The same for each half and its high quarter. The entry for 16 ones is never needed.
    pub(crate) halves: [[[u32; 16]; 33]; 2],
    /// The bits that an offset takes in each class.
    pub(crate) widths: [u8; 64],
    /// The positions of the ones in each block that has up to two, with [`NO_ONE`] for those that it
    /// lacks. Those of a class are at its start in [`PAIR_STARTS`] plus their offset.
    pub(crate) pairs: [[u8; 2]; PAIRS],
}

impl Tables {
    pub(crate) const fn new(len: usize) -> Self {
        let (block, halves) = ([[0; 32]; 64], [[[0; 16]; 33]; 2]);
        let mut tables = Self { block, halves, widths: [0; 64], pairs: pairs(len) };
        let high_len = len.saturating_sub(32);
        let mut class = 0;
        while class <= len {
            tables.widths[class] = BINOMIAL[len][class].next_power_of_two().ilog2() as u8;
            tables.block[class] = group_ends(len, 32, class);
            if class <= 32 {
                tables.halves[0][class] = narrow(group_ends(len - high_len, 16, class));
                tables.halves[1][class] = narrow(group_ends(high_len, 16, class));
            }
            class += 1;
        }
        tables
    }
}

/// Where the blocks of class 0, 1 and 2 start in [`Tables::pairs`].
pub(crate) const PAIR_STARTS: [usize; 3] = [0, 1, 65];
/// Any offset of class 2 is below this, since it has at most 11 bits.
pub(crate) const PAIR_OFFSETS: usize = 1 << 11;
const PAIRS: usize = PAIR_STARTS[2] + PAIR_OFFSETS;
/// A position after every bit of a block.
const NO_ONE: u8 = 64;

/// The [`Tables::pairs`] of blocks of `len` bits.
const fn pairs(len: usize) -> [[u8; 2]; PAIRS] {
    // Offsets count the pairs with both ones in the low half, then those with one in each half, and then
    // those with both in the high half. A half is cut into quarters in the same way. Each part is the
    // first position of the lower one, that of the higher one, and how many positions each can take.
    const PARTS: [[u8; 3]; 7] = [
        [0, 0, 16],
        [0, 16, 16],
        [16, 16, 16],
        [0, 32, 32],
        [32, 32, 16],
        [32, 48, 16],
        [48, 48, 16],
    ];
    let (mut pairs, mut position) = ([[NO_ONE; 2]; PAIRS], 0);
    while position < len {
        pairs[PAIR_STARTS[1] + position][0] = position as u8;
        position += 1;
    }
    let (mut next, mut part) = (PAIR_STARTS[2], 0);
    while part < PARTS.len() {
        let ([first_low, first_high, width], mut index) = (PARTS[part], 0);
        while index < width as usize * width as usize {
            let high = first_high + (index / width as usize) as u8;
            let low = first_low + (index % width as usize) as u8;
            if low < high && (high as usize) < len {
                pairs[next] = [low, high];
                next += 1;
            }
            index += 1;
        }
        part += 1;
    }
    pairs
}

/// For each `j`, the patterns of `len` bits and this class with at most `j` ones from bit `cut` on.
const fn group_ends(len: usize, cut: usize, class: usize) -> [u64; 32] {
    let high_len = len.saturating_sub(cut);
    let (mut ends, mut end, mut j) = ([0; 32], 0, 0);
    while j < 32 {
        if j <= class {
            end += BINOMIAL[high_len][j] * BINOMIAL[len - high_len][class - j];
        }
        ends[j] = end;
        j += 1;
    }
    ends
}

const fn narrow(ends: [u64; 32]) -> [u32; 16] {
    let (mut narrow, mut j) = ([0; 16], 0);
    while j < 16 {
        narrow[j] = ends[j] as u32;
        j += 1;
    }
    narrow
}

/// A divisor below 2³² with its reciprocal, after Granlund and Montgomery.
#[derive(Clone, Copy)]
pub(crate) struct Divisor {
    /// 2^(63 + `shift`) / `value`, rounded up.
    reciprocal: u64,
    value: u32,
    shift: u32,
}

/// `HALF_PATTERNS[k]` is the number of patterns of 32 bits with `k` ones.
pub(crate) static HALF_PATTERNS: [Divisor; 64] = Divisor::binomials(32);
/// The same for 16 bits.
pub(crate) static QUARTER_PATTERNS: [Divisor; 64] = Divisor::binomials(16);

impl Divisor {
    const fn new(value: u64) -> Self {
        let shift = value.next_power_of_two().ilog2();
        let reciprocal = (1u128 << (63 + shift)).div_ceil(value as u128) as u64;
        Self { reciprocal, value: value as u32, shift }
    }

    const fn binomials(n: usize) -> [Self; 64] {
        let (mut row, mut k) = ([Self::new(1); 64], 0);
        while k <= n {
            row[k] = Self::new(BINOMIAL[n][k]);
            k += 1;
        }
        row
    }

    #[inline(always)]
    pub(crate) fn value(&self) -> u64 {
        self.value.into()
    }

    /// The quotient and remainder of a `dividend` below 2⁶³.
    #[inline(always)]
    pub(crate) fn divide(&self, dividend: u64) -> (u64, u64) {
        let product = u128::from(dividend << 1) * u128::from(self.reciprocal);
        let quotient = (product >> 64) as u64 >> self.shift;
        (quotient, dividend - quotient * self.value())
    }
}

// Think of all patterns of 15 bits in one list, by falling class and then by rising value. The
// quarters of class k in order are then a stretch of that list: its class k, which lacks the top
// bit, and its class k − 1, which needs it. The second half of the list is the complement of the
// first, backwards, so only the first is kept.

/// Where each class starts in the list, and where it ends.
static STRETCHES: [[u16; 2]; 32] = {
    let (mut stretches, mut start, mut class) = ([[0; 2]; 32], 0, 16);
    while class > 0 {
        class -= 1;
        let end = start + BINOMIAL[15][class] as u16;
        stretches[class] = [start, end];
        start = end;
    }
    stretches
};

/// The first half of the list: the classes from 15 down to 8.
static LIST: [u16; 1 << 14] = {
    let (mut list, mut free, mut pattern) = ([0; 1 << 14], STRETCHES, 0u16);
    while pattern < 1 << 15 {
        let class = pattern.count_ones() as usize;
        if class >= 8 {
            list[free[class][0] as usize] = pattern;
            free[class][0] += 1;
        }
        pattern += 1;
    }
    list
};

/// The pattern of 16 bits and this class that has `offset` smaller ones.
#[inline(always)]
pub(crate) fn quarter_pattern(class: usize, offset: u64) -> u64 {
    let [start, end] = STRETCHES[class % 32].map(u64::from);
    let index = start + offset;
    let mirror = select_unpredictable(index < 1 << 14, 0, 0x7fff);
    let low = u64::from(LIST[(index ^ mirror) as usize % LIST.len()]) ^ mirror;
    low | u64::from(index >= end) << 15
}

/// What a byte adds to a quarter's offset: as the low byte in row 0, and as the high byte over a
/// low one of class `k` in row `k + 1`. The i-th one, at position p, adds `BINOMIAL[p][i]`.
static BYTE_OFFSETS: [[u16; 256]; 10] = {
    let (mut table, mut entry) = ([[0; 256]; 10], 0);
    while entry < 10 * 256 {
        let (row, byte) = (entry / 256, entry % 256);
        let (first, mut ones) = if row == 0 { (0, 0) } else { (8, row - 1) };
        let mut rest: usize = byte;
        while rest != 0 {
            ones += 1;
            table[row][byte] += BINOMIAL[first + rest.trailing_zeros() as usize][ones] as u16;
            rest &= rest - 1;
        }
        entry += 1;
    }
    table
};

/// The number of smaller patterns in the class of `pattern`.
#[inline(always)]
pub(crate) fn quarter_offset(pattern: u16) -> u64 {
    let [low, high] = pattern.to_le_bytes().map(usize::from);
    u64::from(BYTE_OFFSETS[0][low] + BYTE_OFFSETS[low.count_ones() as usize + 1][high])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_quarter_is_numbered_by_value_within_its_class() {
        let mut seen = [0; 17];
        for pattern in 0..=u16::MAX {
            let class = pattern.count_ones() as usize;
            assert_eq!(quarter_offset(pattern), seen[class]);
            assert_eq!(quarter_pattern(class, seen[class]), pattern.into());
            seen[class] += 1;
        }
    }

    #[test]
    fn reciprocals_are_exact_around_multiples() {
        for divisor in HALF_PATTERNS.iter().chain(&QUARTER_PATTERNS) {
            let value = divisor.value();
            for multiple in (0..63).map(|bits| (1 << bits) / value * value) {
                for n in [multiple, multiple + value - 1] {
                    assert_eq!(divisor.divide(n), (n / value, n % value));
                }
            }
        }
    }
}

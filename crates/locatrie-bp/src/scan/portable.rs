//! The scans in plain Rust, a byte at a time through two small tables.

use std::hint::select_unpredictable;

use super::{FANOUT, Line, Summary};

/// The excess after the `len` lowest bits.
pub(super) const fn excess(bits: usize, len: usize) -> i8 {
    2 * (bits & ((1 << len) - 1)).count_ones() as i8 - len as i8
}

/// The least excess at the `len` lowest positions.
pub(super) const fn min_excess(bits: usize, len: usize) -> i8 {
    let (mut min, mut position) = (0, 1);
    while position < len {
        if excess(bits, position) < min {
            min = excess(bits, position);
        }
        position += 1;
    }
    min
}

/// For each byte, the excess after it and the least within it.
static BYTES: [(i8, i8); 256] = {
    let mut table = [(0, 0); 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = (excess(byte, 8), min_excess(byte, 8));
        byte += 1;
    }
    table
};

/// `AT_MOST[limit + 8][byte]` marks the positions of the byte whose excess is at most `limit`.
static AT_MOST: [[u8; 256]; 16] = {
    let mut table = [[0; 256]; 16];
    let mut cell = 0;
    while cell < 16 * 256 * 8 {
        let (row, byte, position) = (cell / 8 / 256, cell / 8 % 256, cell % 8);
        if excess(byte, position) + 8 <= row as i8 {
            table[row][byte] |= 1 << position;
        }
        cell += 1;
    }
    table
};

#[inline(always)]
pub(super) fn positions(word: u64, limit: i8) -> u64 {
    let (mut marks, mut row) = (0, i32::from(limit) + 8);
    for shift in (0..64).step_by(8) {
        let byte = usize::from((word >> shift) as u8);
        marks |= u64::from(AT_MOST[row.clamp(0, 15) as usize][byte]) << shift;
        row -= i32::from(BYTES[byte].0);
    }
    marks
}

#[inline]
pub(super) fn summarize(line: &Line) -> Summary {
    let mut summary = Summary { starts: [0; 8], minima: [0; 8] };
    let mut excess = 0;
    for (index, word) in line.iter().enumerate() {
        summary.starts[index] = excess;
        let mut min = excess;
        for byte in word.to_le_bytes() {
            let (change, least) = BYTES[usize::from(byte)];
            min = min.min(excess + i16::from(least));
            excess += i16::from(change);
        }
        summary.minima[index] = min;
    }
    summary
}

#[inline(always)]
pub(super) fn valley(line: &Line, first: usize, last: usize) -> Line {
    std::array::from_fn(|word| {
        let from = |start: usize| u64::MAX.unbounded_shl(start.saturating_sub(64 * word) as u32);
        line[word] & from(first) | from(last)
    })
}

#[inline(always)]
pub(super) fn at_most<T: Copy + Ord, const N: usize>(minima: &[T; N], limit: T) -> u64 {
    minima.iter().rfold(0, |marks, &min| marks << 1 | u64::from(min <= limit))
}

#[inline(always)]
pub(super) fn min<T: Copy + Ord>(minima: &[T; FANOUT], first: usize, last: usize) -> T {
    let inside = |slot| slot >= first && slot <= last;
    let value = |slot| select_unpredictable(inside(slot), minima[slot], minima[first]);
    (0..FANOUT).map(value).fold(minima[first], T::min)
}

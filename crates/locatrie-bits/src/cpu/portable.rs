//! The word operations in plain Rust. Those of a query do not branch on the data.

use std::hint::select_unpredictable;

use super::{Cpu, PATHS};

#[inline(never)]
pub(super) fn run<R>(query: impl FnOnce(Cpu) -> R) -> R {
    query(PATHS[0].1)
}

#[inline(never)]
pub(super) fn run_shared<R>(cpu: Cpu, query: impl FnOnce(Cpu) -> R) -> R {
    query(cpu)
}

/// `SELECT_IN_BYTE[k][byte]` is the position of the one with `k` ones below it.
pub(super) static SELECT_IN_BYTE: [[u8; 256]; 8] = {
    let mut table = [[8; 256]; 8];
    let mut byte = 0;
    while byte < 256 {
        let (mut rest, mut rank) = (byte, 0);
        while rest != 0 {
            table[rank][byte] = rest.trailing_zeros() as u8;
            rest &= rest - 1;
            rank += 1;
        }
        byte += 1;
    }
    table
};

/// The positions of the ones in each byte, in order.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) static PLACES_IN_BYTE: [[u8; 8]; 256] = {
    let (mut places, mut i) = ([[0; 8]; 256], 0);
    while i < 8 * 256 {
        places[i / 8][i % 8] = SELECT_IN_BYTE[i % 8][i / 8];
        i += 1;
    }
    places
};

/// Vigna's broadword select: sums the bytes' counts, and compares all eight sums at once.
#[inline(always)]
pub(super) fn select_in_word(word: u64, rank: usize) -> usize {
    const LOW: u64 = 0x0101_0101_0101_0101;
    const HIGH: u64 = LOW << 7;
    let rank = rank as u64 % 64;
    let pairs = word - (word >> 1 & (0x55 * LOW));
    let nibbles = (pairs & (0x33 * LOW)) + (pairs >> 2 & (0x33 * LOW));
    let sums = ((nibbles + (nibbles >> 4)) & (0x0f * LOW)).wrapping_mul(LOW);
    let passed = (((rank * LOW) | HIGH) - sums) & HIGH;
    let shift = (passed ^ HIGH).trailing_zeros() & 56;
    let below = (sums << 8 >> shift) & 0xff;
    let byte = (word >> shift) as u8;
    shift as usize + SELECT_IN_BYTE[rank.wrapping_sub(below) as usize % 8][byte as usize] as usize
}

#[inline(always)]
pub(super) fn rank_in_line(line: &[u64; 8], len: usize) -> usize {
    let (word, bits) = (len / 64, len % 64);
    let mut ones = 0;
    for (i, value) in line.iter().enumerate() {
        ones += select_unpredictable(i < word, value.count_ones(), 0);
    }
    (ones + (line[word % 8] & crate::low_mask(bits)).count_ones()) as usize
}

/// The word of `line ^ flip` that holds the one of this rank, and its rank within that word.
#[inline(always)]
pub(super) fn word_of_rank(line: &[u64; 8], flip: u64, mut rank: usize) -> (usize, usize) {
    let mut word = 0;
    for half in [4, 2, 1] {
        let ones: u32 = (0..half).map(|i| (line[(word + i) % 8] ^ flip).count_ones()).sum();
        let ones = ones as usize;
        (word, rank) = select_unpredictable(
            ones <= rank,
            (word + half, rank.wrapping_sub(ones)),
            (word, rank),
        );
    }
    (word, rank)
}

#[inline(always)]
pub(super) fn count_at_most(counters: &[u16; 32], limit: u16) -> usize {
    let above: u16 = counters.iter().map(|&counter| limit.wrapping_sub(counter) >> 15).sum();
    32 - usize::from(above)
}

#[inline(always)]
pub(super) fn mask_at_most<T: Copy + Ord>(values: &[T; 16], limit: T) -> u32 {
    (0..16).fold(0, |mask, i| mask | u32::from(values[i] <= limit) << i)
}

/// Starts `slots` with `first` plus the place of each one in `word`.
#[inline(always)]
pub(super) fn spread_ones(mut word: u64, first: usize, slots: &mut [usize; 64]) {
    for group in slots.as_chunks_mut::<4>().0 {
        for slot in group {
            *slot = first.wrapping_add(word.trailing_zeros() as usize);
            word &= word.wrapping_sub(1);
        }
        if word == 0 {
            break;
        }
    }
}

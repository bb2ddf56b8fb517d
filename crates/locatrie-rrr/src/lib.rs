#![doc = include_str!("../README.md")]

mod blocks;
mod classes;
mod code;
mod directory;
mod encode;
#[cfg(target_arch = "aarch64")]
mod neon;
mod persist;
mod queries;
mod records;
mod tables;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use locatrie_bits::{Access, Cpu, Rank, RankSelect, Select};
pub use locatrie_store::{Error, ErrorKind, OpenOptions, Persist, SizeReport};
pub use vector::{Rrr, SparseRrr};

#[cfg(target_arch = "aarch64")]
use self::neon as simd;
#[cfg(target_arch = "x86_64")]
use self::x86 as simd;

/// The blocks in a superblock.
const SUPERBLOCK: usize = 32;

/// The `width` lowest bits set, for a `width` below 64.
#[inline(always)]
const fn low_mask(width: usize) -> u64 {
    (1 << width) - 1
}

/// The `width` bits of `words` from bit `start`, for a `width` below 64. Bits past the end are
/// zeros.
#[inline(always)]
fn bits_at(words: &[u64], start: usize, width: usize) -> u64 {
    let word = start / 64;
    let pair = if let Some(&[low, high]) = words.get(word..word + 2) {
        u128::from(high) << 64 | u128::from(low)
    } else {
        locatrie_store::cold_path();
        words.get(word).map_or(0, |&last| last.into())
    };
    (pair >> (start % 64)) as u64 & low_mask(width)
}

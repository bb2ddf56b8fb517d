#![doc = include_str!("../README.md")]

pub mod batch;
mod buffer;
mod cpu;
mod elias_fano;
mod iter;
mod packed;
mod plain;
mod table;
mod traits;
mod window;

pub use buffer::BitBuffer;
pub use cpu::{Cpu, prefetch};
pub use elias_fano::EliasFano;
pub use iter::{Bits, Ones};
pub use locatrie_store::{Error, ErrorKind, OpenOptions, Persist, SizeReport};
pub use packed::{PackedInts, PackedIntsBuilder, PackedIter};
pub use plain::BitVector;
#[doc(hidden)]
pub use table::Table;
pub use table::{bits_from, last_passing};
pub use traits::{Access, MAX_BITS, Rank, RankSelect, Select};
#[doc(hidden)]
pub use window::Window;

/// The `width` lowest bits set, for a `width` below 64.
#[inline(always)]
const fn low_mask(width: usize) -> u64 {
    (1 << width) - 1
}

/// Marks a branch as rare, as `std::hint::cold_path` does from Rust 1.95 on.
#[cold]
#[inline(always)]
const fn cold_path() {}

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

/// The length of the longest prefix of both, found eight bytes at a time.
///
/// ```
/// assert_eq!(locatrie_bits::common_prefix(b"/usr/share/doc", b"/usr/share/dict"), 12);
/// ```
#[inline(always)]
pub fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        match u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b) {
            0 => len += 8,
            difference => return len + difference.trailing_zeros() as usize / 8,
        }
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}

/// The `width` lowest bits set, for a `width` below 64.
#[inline(always)]
const fn low_mask(width: usize) -> u64 {
    (1 << width) - 1
}

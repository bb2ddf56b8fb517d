//! The class of every block, packed, and the sums over the classes of one superblock.
//!
//! A superblock's 32 classes take at most 24 bytes, so one vector register holds them all. Their
//! sum is a number of ones, and the sum of their offsets' widths is a distance in the offsets.

use std::hint::select_unpredictable;
use std::ops::Add;

use bytemuck::pod_read_unaligned;
use locatrie_bits::{Cpu, prefetch};
use locatrie_store::Words;

use crate::code::Code;
use crate::{SUPERBLOCK, low_mask};

/// Bytes that start with 32 classes, and the bits that each class takes: at most 6.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(crate) type Packed<'a> = (&'a [u8; 32], usize);

/// What some blocks hold together.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sums {
    pub(crate) ones: usize,
    pub(crate) offset_bits: usize,
}

impl Add for Sums {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { ones: self.ones + other.ones, offset_bits: self.offset_bits + other.offset_bits }
    }
}

/// How many of `len` bits, with so many ones among them, are equal to `BIT`.
#[inline(always)]
pub(crate) fn count_of<const BIT: bool>(len: usize, ones: usize) -> usize {
    if BIT { ones } else { len.wrapping_sub(ones) }
}

/// The classes of whole superblocks, and enough zeros after them to load 32 bytes at any one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Classes<const BLOCK: usize>(pub(crate) Words);

impl<const BLOCK: usize> Classes<BLOCK> {
    /// The bits that a class takes.
    pub(crate) const WIDTH: usize = {
        assert!(1 <= BLOCK && BLOCK <= 63, "a block must have 1 to 63 bits");
        BLOCK.ilog2() as usize + 1
    };

    pub(crate) fn word_count(superblocks: usize) -> usize {
        ((superblocks - 1) * SUPERBLOCK * Self::WIDTH).div_ceil(64) + 4
    }

    /// Writes the class of a block into `words`, which have zeros there.
    #[inline(always)]
    pub(crate) fn set(words: &mut [u64], block: usize, class: usize) {
        let start = block * Self::WIDTH;
        let pair = (class as u128) << (start % 64);
        words[start / 64] |= pair as u64;
        words[start / 64 + 1] |= (pair >> 64) as u64;
    }

    /// Starts loading the two cache lines around the class of `block`.
    #[inline(always)]
    pub(crate) fn prefetch_around(&self, block: usize) {
        let word = block * Self::WIDTH / 64;
        prefetch(&self.0, word.wrapping_sub(3));
        prefetch(&self.0, word + 5);
    }

    #[inline(always)]
    pub(crate) fn superblock(&self, superblock: usize) -> Superblock<'_, BLOCK> {
        let start = superblock * (SUPERBLOCK * Self::WIDTH / 8);
        let bytes = bytemuck::from_bytes(&self.0.as_bytes()[start..start + 32]);
        Superblock { bytes, width: Self::WIDTH }
    }
}

/// The classes of one superblock.
#[derive(Clone, Copy)]
pub(crate) struct Superblock<'a, const BLOCK: usize> {
    /// The classes, and whatever follows them.
    pub(crate) bytes: &'a [u8; 32],
    /// The bits that a class takes, at most 6.
    pub(crate) width: usize,
}

#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), expect(unused_variables))]
impl<const BLOCK: usize> Superblock<'_, BLOCK> {
    /// The class of block `index`, which is below 32.
    #[inline(always)]
    pub(crate) fn class(self, index: usize) -> usize {
        let start = index * self.width;
        let pair: u16 = pod_read_unaligned(&self.bytes[start / 8..start / 8 + 2]);
        usize::from(pair) >> (start % 8) & low_mask(self.width) as usize
    }

    /// The sums over the first `blocks` blocks, at most 32.
    #[inline(always)]
    pub(crate) fn sums(self, cpu: Cpu, blocks: usize) -> Sums {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        if let Some((ones, offset_bits)) = crate::simd::sums::<BLOCK>(
            cpu,
            (self.bytes, self.width),
            &Code::<BLOCK>::TABLES.widths,
            blocks,
        ) {
            return Sums { ones, offset_bits };
        }
        let mut sums = Sums::default();
        for octet in 0..4 {
            // The blocks that are masked out become empty ones, which add nothing.
            let kept = blocks.saturating_sub(8 * octet).min(8);
            let classes = self.octet(octet) & low_mask(kept * self.width);
            for index in 0..8 {
                let ones = self.class_in(classes, index);
                sums = sums + Sums { ones, offset_bits: Code::<BLOCK>::width(ones) };
            }
        }
        sums
    }

    /// The block that holds the `BIT` with `rank` of its like before it in this superblock.
    #[inline(always)]
    pub(crate) fn block_of<const BIT: bool>(self, cpu: Cpu, rank: usize) -> usize {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        if let Some(block) =
            crate::simd::block_of::<BLOCK, BIT>(cpu, (self.bytes, self.width), rank)
        {
            return block;
        }
        let (mut seen, mut passed) = (0, 0);
        for octet in 0..4 {
            for index in 0..8 {
                seen += count_of::<BIT>(BLOCK, self.class_in(self.octet(octet), index));
                passed = select_unpredictable(seen <= rank, passed + 1, passed);
            }
        }
        passed
    }

    /// A word that starts with the eight classes from number `8 * octet`.
    #[inline(always)]
    fn octet(self, octet: usize) -> u64 {
        pod_read_unaligned(&self.bytes[octet * self.width..][..8])
    }

    #[inline(always)]
    fn class_in(self, octet: u64, index: usize) -> usize {
        (octet >> (index * self.width) & low_mask(self.width)) as usize
    }
}

//! The steps that queries are made of: finding a block, and reading within it.
//!
//! Each step waits for memory once, so a batch can run it for many queries before the next.

use locatrie_bits::{Cpu, prefetch};

use crate::classes::{Sums, Superblock, count_of};
use crate::code::{Code, Piece};
use crate::{Rrr, SUPERBLOCK, bits_at, low_mask, records};

/// A block that has been found, and not yet read.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(crate) number: usize,
    pub(crate) class: usize,
    /// Its offset starts at `before.offset_bits`.
    pub(crate) before: Sums,
}

impl<const BLOCK: usize, const SPARSE: bool> Rrr<BLOCK, SPARSE> {
    /// The classes of a superblock whose part of `offsets` begins at bit `start`, and the bit at
    /// which its first offset lies.
    #[inline(always)]
    fn open(&self, superblock: usize, start: usize) -> (Superblock<'_, BLOCK>, usize) {
        if SPARSE {
            records::open(self.offsets.as_bytes(), start)
        } else {
            (self.classes.superblock(superblock), start)
        }
    }

    /// The block of a superblock that `choose` names, given its classes and the ones before it.
    #[inline(always)]
    fn block_in(
        &self,
        cpu: Cpu,
        superblock: usize,
        choose: impl FnOnce(Superblock<BLOCK>, usize) -> usize,
    ) -> Block {
        let Sums { ones, offset_bits } = self.directory.before(superblock);
        let (classes, offset_bits) = self.open(superblock, offset_bits);
        let index = choose(classes, ones) % SUPERBLOCK;
        let before = Sums { ones, offset_bits } + classes.sums(cpu, index);
        Block { number: SUPERBLOCK * superblock + index, class: classes.class(index), before }
    }

    /// The block of a `position` up to `len`.
    #[inline(always)]
    pub(crate) fn block_at(&self, cpu: Cpu, position: usize) -> Block {
        self.block_in(cpu, position / BLOCK / SUPERBLOCK, |_, _| position / BLOCK)
    }

    /// The block of the `BIT` of this rank, which lies in `superblock`.
    #[inline(always)]
    pub(crate) fn block_of<const BIT: bool>(
        &self,
        cpu: Cpu,
        superblock: usize,
        rank: usize,
    ) -> Block {
        let first = BLOCK * SUPERBLOCK * superblock;
        self.block_in(
            cpu,
            superblock,
            #[inline(always)]
            |classes, ones| classes.block_of::<BIT>(cpu, rank - count_of::<BIT>(first, ones)),
        )
    }

    /// Whether the offsets are too many for a core's own cache, so that guessing their place pays.
    #[inline(always)]
    pub(crate) fn is_large(&self) -> bool {
        self.offsets.len() >= 1 << 16
    }

    /// Whether most blocks are empty and few have two ones, so that testing for either is a branch
    /// that the processor predicts.
    #[inline(always)]
    pub(crate) fn is_mostly_empty(&self) -> bool {
        self.ones * (4 * BLOCK) < self.len
    }

    /// Whether a block has on average under one and a half ones. Many blocks are then empty, and few have
    /// more than two ones.
    #[inline(always)]
    pub(crate) fn is_thin(&self) -> bool {
        self.ones * (2 * BLOCK) < 3 * self.len
    }

    /// Starts loading the offsets for a few words to either side of bit `guess`.
    #[inline(always)]
    pub(crate) fn prefetch_offsets(&self, guess: usize) {
        prefetch(&self.offsets, (guess / 64).wrapping_sub(2));
        prefetch(&self.offsets, guess / 64 + 3);
    }

    /// Starts loading the classes of a superblock, or in the sparse layout where they should be.
    #[inline(always)]
    pub(crate) fn prefetch_classes(&self, superblock: usize) {
        if !SPARSE {
            self.classes.prefetch_around(SUPERBLOCK * superblock + SUPERBLOCK / 2);
        } else if let Some(guess) = self.directory.guess_offset(SUPERBLOCK * superblock) {
            self.prefetch_offsets(guess + 64);
        }
    }

    /// The code of a block of this class whose offset starts at bit `start`.
    #[inline(always)]
    pub(crate) fn code(&self, class: usize, start: usize) -> Code<BLOCK> {
        let width = Code::<BLOCK>::width(class);
        // An empty or full block has no offset. Reading at 0 spares it a cache miss and a branch.
        let start = std::hint::select_unpredictable(width == 0, 0, start);
        Code { class, offset: bits_at(&self.offsets, start, width) }
    }

    /// The bit at `position`, which lies in `block`, and the ones before it.
    #[inline(always)]
    pub(crate) fn probe_in(&self, cpu: Cpu, block: Block, position: usize) -> (bool, usize) {
        let code = self.code(block.class, block.before.offset_bits);
        let within = position - BLOCK * block.number;
        if self.is_thin()
            && let Some([low, high]) = code.few_ones()
        {
            let below = usize::from(low < within) + usize::from(high < within);
            return ((low == within) | (high == within), block.before.ones + below);
        }
        let piece = match code.trivial() {
            Some(bits) => Piece { bits, ..Piece::default() },
            None => code.descend(cpu, |start, _| within >= start),
        };
        let place = within - piece.start;
        let below = (piece.bits & low_mask(place)).count_ones() as usize;
        (piece.bits >> place & 1 == 1, block.before.ones + piece.ones_before + below)
    }

    /// The position of the `BIT` of this rank, which lies in `block`.
    #[inline(always)]
    pub(crate) fn select_in<const BIT: bool>(&self, cpu: Cpu, block: Block, rank: usize) -> usize {
        let rank = rank - count_of::<BIT>(BLOCK * block.number, block.before.ones);
        let code = self.code(block.class, block.before.offset_bits);
        // Unless ones are rare, whether the one sought is alone in its block is a toss-up, and
        // decoding costs less than guessing wrong.
        let shortcut = !BIT || self.is_mostly_empty() || code.class == BLOCK;
        let piece = match if shortcut { code.trivial() } else { None } {
            Some(bits) => Piece { bits, ..Piece::default() },
            None => code.descend(cpu, |start, ones| rank >= count_of::<BIT>(start, ones)),
        };
        let rank = rank - count_of::<BIT>(piece.start, piece.ones_before);
        let place = cpu.select_in_word(if BIT { piece.bits } else { !piece.bits }, rank);
        BLOCK * block.number + piece.start + place
    }

    /// The codes from the start of a superblock on, whose part of `offsets` begins at bit `start`.
    #[inline(always)]
    pub(crate) fn codes(&self, superblock: usize, start: usize) -> Codes<'_, BLOCK, SPARSE> {
        let (classes, start) = self.open(superblock, start);
        Codes { bits: self, superblock, classes, index: 0, start }
    }

    /// The codes from the block of `position` on.
    #[inline(always)]
    pub(crate) fn codes_at(&self, cpu: Cpu, position: usize) -> Codes<'_, BLOCK, SPARSE> {
        let (superblock, index) = (position / BLOCK / SUPERBLOCK, position / BLOCK % SUPERBLOCK);
        let codes = self.codes(superblock, self.directory.before(superblock).offset_bits);
        Codes { index, start: codes.start + codes.classes.sums(cpu, index).offset_bits, ..codes }
    }
}

/// The codes of consecutive blocks, read without the directory.
pub(crate) struct Codes<'a, const BLOCK: usize, const SPARSE: bool> {
    bits: &'a Rrr<BLOCK, SPARSE>,
    superblock: usize,
    classes: Superblock<'a, BLOCK>,
    /// The next block's index in the superblock, and the bit at which its offset starts.
    index: usize,
    start: usize,
}

impl<const BLOCK: usize, const SPARSE: bool> Codes<'_, BLOCK, SPARSE> {
    /// The code of the next block, which must exist.
    #[inline(always)]
    pub(crate) fn next(&mut self) -> Code<BLOCK> {
        if self.index == SUPERBLOCK {
            let start = if SPARSE { self.start.next_multiple_of(8) } else { self.start };
            *self = self.bits.codes(self.superblock + 1, start);
        }
        let code = self.bits.code(self.classes.class(self.index), self.start);
        self.index += 1;
        self.start += Code::<BLOCK>::width(code.class);
        code
    }
}

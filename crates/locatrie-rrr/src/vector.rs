//! The bitvector and its queries.
//!
//! The bits are cut into blocks, each kept as a [class](crate::classes) of fixed width and an
//! [offset](crate::code) whose width depends on the class. A rank reads the
//! [sums](crate::directory) before its superblock and that superblock's classes side by side, then
//! one offset, and decodes a quarter of one block. A select first finds its superblock from a hint.

use locatrie_bits::{Access, Bits, Cpu, Rank, Select, prefetch};
use locatrie_store::Words;

use crate::classes::{Classes, Sums, count_of};
use crate::code::{Code, Piece};
use crate::directory::Directory;
use crate::{SUPERBLOCK, bits_at, low_mask};

/// A bitvector compressed to near its entropy, with rank and select of ones and zeros.
///
/// Access and rank take constant time. Select does where the bits sought are spread evenly, and is
/// logarithmic in the gap elsewhere.
///
/// `BLOCK` is the number of bits in a block, from 1 to 63; any other does not compile. The default
/// compresses best. Blocks of up to 32 bits save one of the three steps of decoding, and blocks of
/// up to 16 save two.
///
/// ```
/// use locatrie_rrr::{Rank, RankSelect, Rrr, Select};
///
/// let bits: Rrr = Rrr::from_ones(1_000_000, [3, 500_000, 999_999]);
/// assert_eq!((bits.rank1(500_001), bits.select1(2)), (2, Some(999_999)));
///
/// let short_blocks = Rrr::<15>::from_words(&[0b1001_0110], 8);
/// assert_eq!(short_blocks.select0(1), Some(3));
/// ```
///
/// ```compile_fail
/// locatrie_rrr::Rrr::<64>::default();
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rrr<const BLOCK: usize = 63> {
    pub(crate) len: usize,
    pub(crate) ones: usize,
    pub(crate) classes: Classes<BLOCK>,
    /// Back to back, then zeros to the end of the word and one word more.
    pub(crate) offsets: Words,
    pub(crate) directory: Directory<BLOCK>,
}

impl<const BLOCK: usize> Rrr<BLOCK> {
    /// The sums over all blocks before `block`.
    #[inline(always)]
    fn before(&self, cpu: Cpu, block: usize) -> Sums {
        let (superblock, index) = (block / SUPERBLOCK, block % SUPERBLOCK);
        self.directory.before(superblock) + self.classes.superblock(superblock).sums(cpu, index)
    }

    /// The code of a block of this class whose offset starts at bit `start`.
    #[inline(always)]
    pub(crate) fn code(&self, class: usize, start: usize) -> Code<BLOCK> {
        let width = Code::<BLOCK>::width(class);
        // An empty or full block has no offset. Reading at 0 spares it a cache miss and a branch.
        let start = std::hint::select_unpredictable(width == 0, 0, start);
        Code { class, offset: bits_at(&self.offsets, start, width) }
    }

    /// Whether the offsets are too many for a core's own cache, so that guessing their place pays.
    #[inline(always)]
    fn is_large(&self) -> bool {
        self.offsets.len() >= 1 << 16
    }

    /// Starts loading the offsets for a few words to either side of bit `guess`.
    #[inline(always)]
    fn prefetch_offsets(&self, guess: usize) {
        prefetch(&self.offsets, (guess / 64).wrapping_sub(2));
        prefetch(&self.offsets, guess / 64 + 3);
    }

    /// The ones before a block, and its code.
    #[inline(always)]
    fn block(&self, cpu: Cpu, block: usize) -> (usize, Code<BLOCK>) {
        if self.is_large()
            && let Some(guess) = self.directory.guess_offset(block)
        {
            self.prefetch_offsets(guess);
        }
        let before = self.before(cpu, block);
        (before.ones, self.code(self.classes.get(block), before.offset_bits))
    }

    /// Whether most blocks are empty and few have two ones, so that testing for either is a branch
    /// that the processor predicts.
    #[inline(always)]
    fn is_sparse(&self) -> bool {
        self.ones * (4 * BLOCK) < self.len
    }

    /// The bit at a `position` up to `len`, and the ones before it.
    #[inline(always)]
    fn probe(&self, cpu: Cpu, position: usize) -> (bool, usize) {
        let (ones, code) = self.block(cpu, position / BLOCK);
        let within = position % BLOCK;
        let piece = match code.trivial() {
            Some(bits) => Piece { bits, ..Piece::default() },
            None => code.descend(cpu, |start, _| within >= start),
        };
        let place = within - piece.start;
        let below = (piece.bits & low_mask(place)).count_ones() as usize;
        (piece.bits >> place & 1 == 1, ones + piece.ones_before + below)
    }

    #[inline(always)]
    fn select_bit<const BIT: bool>(&self, cpu: Cpu, rank: usize) -> Option<usize> {
        if rank >= count_of::<BIT>(self.len, self.ones) {
            return None;
        }
        let hint = self.directory.hint::<BIT>(rank)?;
        if self.is_large()
            && let Some((block, offset)) = self.directory.guess_place::<BIT>(hint[0], rank)
        {
            self.classes.prefetch_around(block);
            self.prefetch_offsets(offset);
        }
        let superblock = self.directory.superblock_of::<BIT>(cpu, hint, rank)?;
        let (first, before) = (SUPERBLOCK * superblock, self.directory.before(superblock));
        let classes = self.classes.superblock(superblock);
        let index =
            classes.block_of::<BIT>(cpu, rank - count_of::<BIT>(BLOCK * first, before.ones));

        let (block, before) = (first + index, before + classes.sums(cpu, index));
        let rank = rank - count_of::<BIT>(BLOCK * block, before.ones);
        let code = self.code(self.classes.get(block), before.offset_bits);
        // Unless ones are rare, whether the one sought is alone in its block is a toss-up, and
        // decoding costs less than guessing wrong.
        let shortcut = !BIT || self.is_sparse() || code.class == BLOCK;
        let piece = match if shortcut { code.trivial() } else { None } {
            Some(bits) => Piece { bits, ..Piece::default() },
            None => code.descend(cpu, |start, ones| rank >= count_of::<BIT>(start, ones)),
        };
        let rank = rank - count_of::<BIT>(piece.start, piece.ones_before);
        let place = cpu.select_in_word(if BIT { piece.bits } else { !piece.bits }, rank);
        Some(BLOCK * block + piece.start + place)
    }
}

impl<const BLOCK: usize> Access for Rrr<BLOCK> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn get_on(&self, cpu: Cpu, position: usize) -> Option<bool> {
        if position >= self.len {
            None
        } else if self.is_sparse() && self.classes.get(position / BLOCK) == 0 {
            Some(false)
        } else {
            Some(self.probe(cpu, position).0)
        }
    }

    #[inline(always)]
    fn word_on(&self, cpu: Cpu, index: usize) -> Option<u64> {
        if index >= self.len.div_ceil(64) {
            return None;
        }
        let (start, end) = (64 * index, self.len.min(64 * index + 64));
        let mut offset_start = self.before(cpu, start / BLOCK).offset_bits;
        let mut bits = 0;
        for (i, block) in (start / BLOCK..end.div_ceil(BLOCK)).enumerate() {
            let code = self.code(self.classes.get(block), offset_start);
            offset_start += Code::<BLOCK>::width(code.class);
            bits |= u128::from(code.decode(cpu)) << (BLOCK * i);
        }
        Some((bits >> (start % BLOCK)) as u64)
    }
}

impl<const BLOCK: usize> Rank for Rrr<BLOCK> {
    #[inline(always)]
    fn count_ones(&self) -> usize {
        self.ones
    }

    #[inline(always)]
    fn rank1_on(&self, cpu: Cpu, position: usize) -> usize {
        if position > self.len {
            past_the_end(position, self.len);
        }
        self.probe(cpu, position).1
    }

    #[inline(always)]
    fn get_with_rank1_on(&self, cpu: Cpu, position: usize) -> Option<(bool, usize)> {
        if position < self.len { Some(self.probe(cpu, position)) } else { None }
    }
}

#[cold]
#[inline(never)]
fn past_the_end(position: usize, len: usize) -> ! {
    panic!("rank position {position} is out of range for length {len}")
}

impl<const BLOCK: usize> Select for Rrr<BLOCK> {
    #[inline(always)]
    fn select1_on(&self, cpu: Cpu, rank: usize) -> Option<usize> {
        self.select_bit::<true>(cpu, rank)
    }

    #[inline(always)]
    fn select0_on(&self, cpu: Cpu, rank: usize) -> Option<usize> {
        self.select_bit::<false>(cpu, rank)
    }

    #[inline(always)]
    fn predecessor_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        let position = position.min(self.len);
        let (ones, code) = self.block(cpu, position / BLOCK);
        match code.decode(cpu) << (63 - position % BLOCK) {
            0 => self.select1_on(cpu, ones.checked_sub(1)?),
            bits => Some(position - bits.leading_zeros() as usize),
        }
    }

    #[inline(always)]
    fn successor_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        let position = position.min(self.len);
        let (ones, code) = self.block(cpu, position / BLOCK);
        match code.decode(cpu) >> (position % BLOCK) {
            0 => self.select1_on(cpu, ones + code.class),
            bits => Some(position + bits.trailing_zeros() as usize),
        }
    }
}

impl<'a, const BLOCK: usize> IntoIterator for &'a Rrr<BLOCK> {
    type Item = bool;
    type IntoIter = Bits<'a, Rrr<BLOCK>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

//! Access, rank and select, one at a time and in batches.

use std::ops::Range;

use locatrie_bits::batch::{in_chunks, pass};
use locatrie_bits::{Access, Bits, Cpu, Rank, Select};

use crate::blocks::Block;
use crate::classes::count_of;
use crate::{Rrr, SUPERBLOCK};

impl<const BLOCK: usize, const SPARSE: bool> Rrr<BLOCK, SPARSE> {
    /// Starts loading the offset of the block of `position`, before its place is known.
    #[inline(always)]
    fn expect_offset(&self, position: usize) {
        if self.is_large()
            && let Some(guess) = self.directory.guess_offset(position / BLOCK)
        {
            self.prefetch_offsets(guess);
            if SPARSE {
                self.prefetch_classes(position / BLOCK / SUPERBLOCK);
            }
        }
    }

    /// The block of a `position` up to `len`, with its offset already on the way.
    #[inline(always)]
    fn seek(&self, cpu: Cpu, position: usize) -> Block {
        self.expect_offset(position);
        self.block_at(cpu, position)
    }

    /// The bit at a `position` up to `len`, and the ones before it.
    #[inline(always)]
    fn probe(&self, cpu: Cpu, position: usize) -> (bool, usize) {
        self.probe_in(cpu, self.seek(cpu, position), position)
    }

    /// [`probe`](Self::probe) at each of `positions`, or at the length where that is less.
    fn probe_each(&self, positions: &[usize]) -> Vec<(bool, usize)> {
        let blocks = pass(
            positions,
            #[inline(always)]
            |position| {
                self.directory.prefetch(position / BLOCK / SUPERBLOCK);
                self.prefetch_classes(position / BLOCK / SUPERBLOCK);
            },
            #[inline(always)]
            |cpu, position| (self.block_at(cpu, position.min(self.len)), position.min(self.len)),
        );
        pass(
            &blocks,
            |(block, _)| self.prefetch_offset(block),
            #[inline(always)]
            |cpu, (block, position)| self.probe_in(cpu, block, position),
        )
    }

    #[inline(always)]
    fn prefetch_offset(&self, block: Block) {
        locatrie_bits::prefetch(&self.offsets, block.before.offset_bits / 64);
        locatrie_bits::prefetch(&self.offsets, block.before.offset_bits / 64 + 1);
    }

    /// The first and the last superblock in which the `BIT` of this rank can lie, if there is one.
    #[inline(always)]
    fn hint<const BIT: bool>(&self, rank: usize) -> Option<[usize; 2]> {
        if rank < count_of::<BIT>(self.len, self.ones) {
            self.directory.hint::<BIT>(rank)
        } else {
            None
        }
    }

    #[inline(always)]
    fn select_bit<const BIT: bool>(&self, cpu: Cpu, rank: usize) -> Option<usize> {
        let hint = self.hint::<BIT>(rank)?;
        if self.is_large()
            && let Some((block, offset)) = self.directory.guess_place::<BIT>(hint[0], rank)
        {
            self.prefetch_offsets(offset);
            if SPARSE {
                self.prefetch_offsets(offset.saturating_sub(512));
            } else {
                self.classes.prefetch_around(block);
            }
        }
        let superblock = self.directory.superblock_of::<BIT>(cpu, hint, rank)?;
        Some(self.select_in::<BIT>(cpu, self.block_of::<BIT>(cpu, superblock, rank), rank))
    }

    /// A pass each over the samples, the classes and the offsets.
    fn select_each<const BIT: bool>(&self, ranks: &[usize]) -> Vec<Option<usize>> {
        let superblocks = pass(
            ranks,
            #[inline(always)]
            |rank| {
                let [first, _] = self.hint::<BIT>(rank).unwrap_or_default();
                self.directory.prefetch(first);
                self.directory.prefetch(first + 15);
            },
            #[inline(always)]
            |cpu, rank| {
                Some((
                    self.directory.superblock_of::<BIT>(cpu, self.hint::<BIT>(rank)?, rank)?,
                    rank,
                ))
            },
        );
        let blocks = pass(
            &superblocks,
            #[inline(always)]
            |found| self.prefetch_classes(found.unwrap_or_default().0),
            #[inline(always)]
            |cpu, found| {
                let (superblock, rank) = found?;
                Some((self.block_of::<BIT>(cpu, superblock, rank), rank))
            },
        );
        pass(
            &blocks,
            |found| found.into_iter().for_each(|(block, _)| self.prefetch_offset(block)),
            #[inline(always)]
            |cpu, found| {
                let (block, rank) = found?;
                Some(self.select_in::<BIT>(cpu, block, rank))
            },
        )
    }

    /// Gives `each` the words at `indices`, decoding every block under them once.
    #[inline(always)]
    fn for_words(&self, cpu: Cpu, indices: Range<usize>, mut each: impl FnMut(u64)) {
        let (start, end) = (64 * indices.start, self.len.min(64 * indices.end));
        let mut codes = self.codes_at(cpu, start);
        // The decoded bits that are not yet given, and how many of the first block lie before them.
        let (mut bits, mut held, mut skipped) = (0_u128, 0, start % BLOCK);
        let mut left = indices.len();
        for _ in start / BLOCK..end.div_ceil(BLOCK) {
            bits |= u128::from(codes.next().decode(cpu) >> skipped) << (held % 64);
            (held, skipped) = (held + BLOCK - skipped, 0);
            if held >= 64 {
                each(bits as u64);
                (bits, held, left) = (bits >> 64, held - 64, left - 1);
            }
        }
        if left > 0 {
            each(bits as u64);
        }
    }
}

impl<const BLOCK: usize, const SPARSE: bool> Access for Rrr<BLOCK, SPARSE> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn get_on(&self, cpu: Cpu, position: usize) -> Option<bool> {
        let (superblock, index) = (position / BLOCK / SUPERBLOCK, position / BLOCK % SUPERBLOCK);
        let is_empty = || self.classes.superblock(superblock).class(index) == 0;
        if position >= self.len {
            None
        } else if SPARSE || !self.is_thin() {
            Some(self.probe(cpu, position).0)
        } else if self.is_mostly_empty() {
            Some(!is_empty() && self.probe(cpu, position).0)
        } else {
            // The test is a toss-up here, so what a wrong guess needs is loaded along with the class.
            self.directory.prefetch(superblock);
            self.expect_offset(position);
            Some(!is_empty() && self.probe_in(cpu, self.block_at(cpu, position), position).0)
        }
    }

    #[inline(always)]
    fn word_on(&self, cpu: Cpu, index: usize) -> Option<u64> {
        let mut found = None;
        if index < self.len.div_ceil(64) {
            self.for_words(cpu, index..index + 1, |word| found = Some(word));
        }
        found
    }

    fn get_batch(&self, positions: &[usize]) -> Vec<Option<bool>> {
        in_chunks(positions, |chunk| {
            let probes = chunk.iter().zip(self.probe_each(chunk));
            probes.map(|(&position, (bit, _))| (position < self.len).then_some(bit)).collect()
        })
    }

    fn decode_words(&self, indices: Range<usize>, out: &mut Vec<u64>) {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.for_words(cpu, indices, |word| out.push(word)),
        );
    }
}

impl<const BLOCK: usize, const SPARSE: bool> Rank for Rrr<BLOCK, SPARSE> {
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

    fn rank1_batch(&self, positions: &[usize]) -> Vec<usize> {
        if let Some(&position) = positions.iter().find(|&&position| position > self.len) {
            past_the_end(position, self.len);
        }
        in_chunks(positions, |chunk| self.probe_each(chunk).iter().map(|probe| probe.1).collect())
    }

    fn get_with_rank1_batch(&self, positions: &[usize]) -> Vec<Option<(bool, usize)>> {
        in_chunks(positions, |chunk| {
            let probes = chunk.iter().zip(self.probe_each(chunk));
            probes.map(|(&position, probe)| (position < self.len).then_some(probe)).collect()
        })
    }
}

#[cold]
#[inline(never)]
fn past_the_end(position: usize, len: usize) -> ! {
    panic!("rank position {position} is out of range for length {len}")
}

impl<const BLOCK: usize, const SPARSE: bool> Select for Rrr<BLOCK, SPARSE> {
    #[inline(always)]
    fn select1_on(&self, cpu: Cpu, rank: usize) -> Option<usize> {
        self.select_bit::<true>(cpu, rank)
    }

    #[inline(always)]
    fn select0_on(&self, cpu: Cpu, rank: usize) -> Option<usize> {
        self.select_bit::<false>(cpu, rank)
    }

    fn select1_batch(&self, ranks: &[usize]) -> Vec<Option<usize>> {
        in_chunks(ranks, |ranks| self.select_each::<true>(ranks))
    }

    fn select0_batch(&self, ranks: &[usize]) -> Vec<Option<usize>> {
        in_chunks(ranks, |ranks| self.select_each::<false>(ranks))
    }

    #[inline(always)]
    fn predecessor_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        let position = position.min(self.len);
        let Block { class, before, .. } = self.seek(cpu, position);
        match self.code(class, before.offset_bits).decode(cpu) << (63 - position % BLOCK) {
            0 => self.select1_on(cpu, before.ones.checked_sub(1)?),
            bits => Some(position - bits.leading_zeros() as usize),
        }
    }

    #[inline(always)]
    fn successor_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        let position = position.min(self.len);
        let Block { class, before, .. } = self.seek(cpu, position);
        match self.code(class, before.offset_bits).decode(cpu) >> (position % BLOCK) {
            0 => self.select1_on(cpu, before.ones + class),
            bits => Some(position + bits.trailing_zeros() as usize),
        }
    }
}

impl<'a, const BLOCK: usize, const SPARSE: bool> IntoIterator for &'a Rrr<BLOCK, SPARSE> {
    type Item = bool;
    type IntoIter = Bits<'a, Rrr<BLOCK, SPARSE>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

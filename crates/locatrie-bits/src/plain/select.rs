//! Select on the uncompressed bitvector.
//!
//! Every 2ˢ-th one and zero has its line noted, with s chosen so that the notes lie 17 to 34 lines
//! apart on average. The counts of 32 lines are compared in one go; where two notes are farther
//! apart, a binary search narrows them down first. So a select reads the notes, then the counts,
//! then one line.

use std::hint::select_unpredictable;

use bytemuck::cast_slice;
use locatrie_store::{Error, Reader, Words};

use super::{BitVector, LARGE_BITS, LINE_BITS, WINDOW, ones_before};
use crate::batch::{in_chunks, pass};
use crate::{Cpu, Rank, Select, prefetch};

/// The least average distance between two select samples, which keeps the overhead under 4%. A file
/// does not store it, so the format fixes it.
const SAMPLE_BITS: usize = 17 * LINE_BITS;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Samples {
    shift: u32,
    /// As `u32`, the line of every bit whose rank is a multiple of `1 << shift`; then the last line.
    pub(super) lines: Words,
}

impl Samples {
    /// The shift and the length in words, for `count` bits sought among `len`.
    fn shape(len: usize, count: usize) -> (u32, usize) {
        let shift = (count * SAMPLE_BITS).div_ceil(len.max(1)).next_power_of_two().ilog2();
        (shift, (count.div_ceil(1 << shift) + 1).div_ceil(2))
    }

    /// `through(line)` counts the bits sought up to the end of that line.
    pub(super) fn new(len: usize, count: usize, through: impl Fn(usize) -> usize) -> Self {
        let (shift, words) = Self::shape(len, count);
        let last = len / LINE_BITS;
        let lines = Words::filled_by(words, |words| {
            let mut line = 0;
            for (index, sample) in bytemuck::cast_slice_mut::<_, u32>(words).iter_mut().enumerate()
            {
                while line < last && through(line) <= index << shift {
                    line += 1;
                }
                *sample = line as u32;
            }
        });
        Self { shift, lines }
    }

    pub(super) fn read(
        input: &mut Reader,
        name: &str,
        len: usize,
        count: usize,
    ) -> Result<Self, Error> {
        let (shift, words) = Self::shape(len, count);
        let lines = input.words(name)?;
        Error::check(lines.len() == words, "its samples do not fit its length")?;
        Ok(Self { shift, lines })
    }
}

/// The first and the last line that can hold the bit of some rank.
#[derive(Clone, Copy)]
pub(crate) struct Bracket {
    low: usize,
    high: usize,
    /// The position of that bit if its like were spread evenly.
    pub(crate) guess: usize,
}

impl BitVector {
    /// The lines around the `BIT` of this rank, if there is one.
    #[inline(always)]
    pub(crate) fn bracket<const BIT: bool>(&self, rank: usize) -> Option<Bracket> {
        if rank >= if BIT { self.ones } else { self.len - self.ones } {
            return None;
        }
        let Samples { shift, lines } = &self.samples[usize::from(BIT)];
        let &[low, high] = cast_slice::<_, u32>(lines).get(rank >> shift..)?.first_chunk()?;
        let (low, high) = (low as usize, high as usize);
        let share = rank & !(usize::MAX << shift);
        let passed = (LINE_BITS * share).wrapping_mul(high.wrapping_sub(low)) >> shift;
        Some(Bracket { low, high, guess: (LINE_BITS * low + LINE_BITS / 2).wrapping_add(passed) })
    }

    /// The line of the `BIT` of this rank, and its rank within that line.
    #[inline(always)]
    fn line_of<const BIT: bool>(
        &self,
        cpu: Cpu,
        Bracket { mut low, mut high, .. }: Bracket,
        rank: usize,
    ) -> Option<(usize, usize)> {
        while high >= low + WINDOW {
            let middle = (low + high).div_ceil(2);
            let ones = ones_before(&self.counts, &self.totals, middle);
            let passes = rank >= if BIT { ones } else { LINE_BITS * middle - ones };
            (low, high) = select_unpredictable(passes, (middle, high), (low, middle - 1));
        }
        // All counts in the window are within 2¹⁴ of `rank`, so their low 16 bits compare rightly.
        let counts: &[u16; WINDOW] = cast_slice(&self.counts).get(low..)?.first_chunk()?;
        let first = (LINE_BITS * low) as u16;
        let zeros = |i: usize| first.wrapping_add((LINE_BITS * i) as u16).wrapping_sub(counts[i]);
        let passed = if BIT {
            cpu.count_at_most(counts, rank as u16)
        } else {
            cpu.count_at_most(&std::array::from_fn(zeros), rank as u16)
        };
        let found = passed.wrapping_sub(1) % WINDOW;
        let within = (rank as u16).wrapping_sub(if BIT { counts[found] } else { zeros(found) });
        Some((low + found, within.into()))
    }

    #[inline(always)]
    fn place_in_line(&self, cpu: Cpu, bit: bool, (line, rank): (usize, usize)) -> usize {
        LINE_BITS * line + cpu.select_in_line(self.line(line), bit, rank)
    }

    /// The position of the `BIT` of this rank, given its [`bracket`](Self::bracket).
    #[inline(always)]
    pub(crate) fn select_within<const BIT: bool>(
        &self,
        cpu: Cpu,
        bracket: Bracket,
        rank: usize,
    ) -> Option<usize> {
        if self.len >= LARGE_BITS {
            // The answer is mostly near the guess, and then loads along with the counts.
            prefetch(&self.bits, (bracket.guess / 64).wrapping_sub(3));
            prefetch(&self.bits, bracket.guess / 64 + 3);
        }
        Some(self.place_in_line(cpu, BIT, self.line_of::<BIT>(cpu, bracket, rank)?))
    }

    #[inline(always)]
    fn select_bit<const BIT: bool>(&self, cpu: Cpu, rank: usize) -> Option<usize> {
        self.select_within::<BIT>(cpu, self.bracket::<BIT>(rank)?, rank)
    }

    /// A pass over the counts, and one over the lines.
    fn select_each<const BIT: bool>(&self, ranks: &[usize]) -> Vec<Option<usize>> {
        let lines = pass(
            ranks,
            #[inline(always)]
            |rank| {
                if let Some(Bracket { low, .. }) = self.bracket::<BIT>(rank) {
                    prefetch(&self.counts, low / 4);
                    prefetch(&self.counts, (low + WINDOW - 1) / 4);
                }
            },
            #[inline(always)]
            |cpu, rank| self.line_of::<BIT>(cpu, self.bracket::<BIT>(rank)?, rank),
        );
        pass(
            &lines,
            |found| prefetch(&self.bits, found.map_or(0, |(line, _)| 8 * line)),
            #[inline(always)]
            |cpu, found| Some(self.place_in_line(cpu, BIT, found?)),
        )
    }
}

impl Select for BitVector {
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
        match self.bits[position / 64] << (63 - position % 64) {
            0 => self.select1_on(cpu, self.rank1_on(cpu, position).checked_sub(1)?),
            word => Some(position - word.leading_zeros() as usize),
        }
    }

    #[inline(always)]
    fn successor_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        let position = position.min(self.len);
        match self.bits[position / 64] >> (position % 64) {
            0 => self.select1_on(cpu, self.rank1_on(cpu, position)),
            word => Some(position + word.trailing_zeros() as usize),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_distance_of_samples_is_the_one_that_the_format_fixes() {
        assert_eq!([4096, 4097].map(|count| Samples::shape(8704, count).0), [12, 13]);
    }
}

//! The sums before each superblock, and the way from a rank to its superblock.
//!
//! `samples` has the ones and the offset bits before each superblock modulo 2¹⁶, and `totals` the
//! full numbers before every 32nd. Where these and the classes lie follows from the position alone,
//! so the three reads overlap. Where the offset lies does not, but the totals stay in the cache and
//! give a guess that is right to a cache line wherever the density is steady over 64,000 bits.
//!
//! For select, every 2ˢ-th one and zero has its superblock noted as a hint, with s chosen so that
//! the hints lie 6.5 to 13 superblocks apart on average. The samples of 16 superblocks are compared
//! in one go; where two hints are farther apart, a binary search narrows them down first.

use bytemuck::{cast, cast_slice, cast_slice_mut};
use locatrie_bits::{Cpu, prefetch};
use locatrie_store::{Error, Reader, Words, Writer};

use crate::SUPERBLOCK;
use crate::classes::{Sums, count_of};

/// The superblocks to a total. They hold fewer than 2¹⁶ bits.
const PER_TOTAL: usize = 32;
/// The blocks between two totals.
const STRETCH: usize = PER_TOTAL * SUPERBLOCK;
/// The superblocks whose samples a select compares at once. They hold fewer than 2¹⁵ bits.
const WINDOW: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Directory<const BLOCK: usize, const SPARSE: bool> {
    /// A `u32` for each superblock, and for a window of empty ones after the last. The ones are in
    /// its low half and the offset bits in its high half.
    samples: Words,
    /// Pairs of words: the ones, then the offset bits.
    totals: Words,
    /// For the zeros and for the ones.
    hints: [Hints; 2],
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Hints {
    shift: u32,
    /// As `u32`, the superblock of each bit whose rank is a multiple of `1 << shift`; then the last.
    superblocks: Words,
}

impl Hints {
    /// The shift and the length in words, for `count` bits sought in so many superblocks. A file does
    /// not store the shift, so the format fixes this rule.
    fn shape(superblocks: usize, count: usize) -> (u32, usize) {
        let shift = (13 * count).div_ceil(2 * superblocks).next_power_of_two().ilog2();
        (shift, (count.div_ceil(1 << shift) + 1).div_ceil(2))
    }

    fn read(
        input: &mut Reader,
        name: &str,
        superblocks: usize,
        count: usize,
    ) -> Result<Self, Error> {
        let (shift, words) = Self::shape(superblocks, count);
        let superblocks = input.words(name)?;
        Error::check(superblocks.len() == words, "its select hints do not fit its length")?;
        Ok(Self { shift, superblocks })
    }
}

/// The lengths in words of `samples` and `totals`.
fn shape(superblocks: usize) -> [usize; 2] {
    [(superblocks + WINDOW).div_ceil(2), 2 * superblocks.div_ceil(PER_TOTAL)]
}

impl<const BLOCK: usize, const SPARSE: bool> Directory<BLOCK, SPARSE> {
    /// The bits in which places among the offsets are counted. [Records](crate::records) start on
    /// bytes, and 32 of them can hold more than 2¹⁶ bits.
    const UNIT: usize = if SPARSE { 8 } else { 1 };

    /// The bits in a superblock.
    const SPAN: usize = SUPERBLOCK * BLOCK;

    /// The superblocks for `len` bits: enough that position `len` has one.
    pub(crate) fn superblocks(len: usize) -> usize {
        len / Self::SPAN + 1
    }

    /// The directory of `len` bits, and the number of ones, given what each superblock `holds`.
    pub(crate) fn new(len: usize, holds: impl Fn(Cpu, usize) -> Sums) -> (Self, usize) {
        let superblocks = Self::superblocks(len);
        let [sample_words, total_words] = shape(superblocks);
        let mut totals = Vec::with_capacity(total_words);
        let mut sums = Sums::default();
        let samples = Words::filled_by(sample_words, |samples| {
            let samples = cast_slice_mut::<_, [u16; 2]>(samples);
            Cpu::dispatch(
                #[inline(always)]
                |cpu| {
                    for (index, sample) in samples.iter_mut().enumerate() {
                        let place = sums.offset_bits / Self::UNIT;
                        *sample = [sums.ones as u16, place as u16];
                        if index < superblocks {
                            if index % PER_TOTAL == 0 {
                                totals.extend([sums.ones as u64, place as u64]);
                            }
                            sums = sums + holds(cpu, index);
                        }
                    }
                },
            );
        });
        let mut directory = Self { samples, totals: totals.into(), hints: Default::default() };
        directory.hints = [
            directory.make_hints::<false>(superblocks, len - sums.ones),
            directory.make_hints::<true>(superblocks, sums.ones),
        ];
        (directory, sums.ones)
    }

    fn make_hints<const BIT: bool>(&self, superblocks: usize, count: usize) -> Hints {
        let (shift, words) = Hints::shape(superblocks, count);
        let hints = Words::filled_by(words, |hints| {
            let mut at = 0;
            for (index, hint) in cast_slice_mut::<_, u32>(hints).iter_mut().enumerate() {
                let rank = index << shift;
                while at + 1 < superblocks && (rank >= count || self.count::<BIT>(at + 1) <= rank) {
                    at += 1;
                }
                *hint = at as u32;
            }
        });
        Hints { shift, superblocks: hints }
    }

    /// The sums over all blocks before a superblock.
    #[inline(always)]
    pub(crate) fn before(&self, superblock: usize) -> Sums {
        let [ones, place] = self.totals.as_chunks().0[superblock / PER_TOTAL];
        let sample = cast_slice::<_, [u16; 2]>(&self.samples)[superblock];
        let widen =
            |total: u64, low: u16| total as usize + usize::from(low.wrapping_sub(total as u16));
        Sums { ones: widen(ones, sample[0]), offset_bits: Self::UNIT * widen(place, sample[1]) }
    }

    /// Starts loading the sample of a superblock.
    #[inline(always)]
    pub(crate) fn prefetch(&self, superblock: usize) {
        prefetch(&self.samples, superblock / 2);
    }

    /// How many bits before a superblock are equal to `BIT`.
    #[inline(always)]
    fn count<const BIT: bool>(&self, superblock: usize) -> usize {
        count_of::<BIT>(Self::SPAN * superblock, self.before(superblock).ones)
    }

    /// The totals before and after the `index`-th stretch between two.
    #[inline(always)]
    fn stretch(&self, index: usize) -> Option<[[usize; 2]; 2]> {
        cast_slice(&self.totals).as_chunks().0.get(index..)?.first_chunk().copied()
    }

    /// Where the offset of `block` would start if the offsets between two totals had one width.
    #[inline(always)]
    pub(crate) fn guess_offset(&self, block: usize) -> Option<usize> {
        let [[_, start], [_, end]] = self.stretch(block / STRETCH)?;
        Some(Self::UNIT * (start + (end - start) * (block % STRETCH) / STRETCH))
    }

    /// The block and the start of its offset for the `BIT` of this rank, if such bits were spread
    /// evenly between the totals around `superblock`.
    #[inline(always)]
    pub(crate) fn guess_place<const BIT: bool>(
        &self,
        superblock: usize,
        rank: usize,
    ) -> Option<(usize, usize)> {
        let first = superblock / PER_TOTAL * STRETCH;
        let [[ones, start], [ones_after, end]] = self.stretch(first / STRETCH)?;
        let passed = rank.wrapping_sub(count_of::<BIT>(BLOCK * first, ones)) as u32;
        let all = count_of::<BIT>(BLOCK * STRETCH, ones_after - ones) as u32;
        let blocks = (passed.wrapping_mul(STRETCH as u32) / (all | 1)) as usize;
        Some((first + blocks, Self::UNIT * (start + (end - start) * blocks / STRETCH)))
    }

    /// The first and the last superblock in which the `BIT` of this rank can lie.
    #[inline(always)]
    pub(crate) fn hint<const BIT: bool>(&self, rank: usize) -> Option<[usize; 2]> {
        let hints = &self.hints[usize::from(BIT)];
        let pair = cast_slice::<_, u32>(&hints.superblocks).get(rank >> hints.shift..)?;
        Some(pair.first_chunk()?.map(|superblock| superblock as usize))
    }

    /// The superblock of the `BIT` with `rank` of its like before it, which must exist, given its
    /// [`hint`](Self::hint).
    #[inline(always)]
    pub(crate) fn superblock_of<const BIT: bool>(
        &self,
        cpu: Cpu,
        [mut low, mut high]: [usize; 2],
        rank: usize,
    ) -> Option<usize> {
        if self.hints[usize::from(BIT)].shift == 0 {
            // These bits are so rare that each has its own hint.
            return Some(low);
        }
        while high >= low + WINDOW {
            let middle = (low + high).div_ceil(2);
            let passed = self.count::<BIT>(middle) <= rank;
            (low, high) =
                std::hint::select_unpredictable(passed, (middle, high), (low, middle - 1));
        }
        // All counts in the window are within 2¹⁵ of `rank`, so their low 16 bits compare rightly.
        // Each goes into both halves of its sample's place, and so is counted twice.
        let mut counts: [u32; WINDOW] = *cast_slice(&self.samples).get(low..)?.first_chunk()?;
        let first = (Self::SPAN * low) as u32;
        for (i, sample) in counts.iter_mut().enumerate() {
            let bits = first.wrapping_add((Self::SPAN * i) as u32);
            let count = if BIT { *sample } else { bits.wrapping_sub(*sample) };
            *sample = count << 16 | count & 0xffff;
        }
        Some(low + cpu.count_at_most(&cast(counts), rank as u16) / 2 - 1)
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        out.words("samples", &self.samples);
        out.words("totals", &self.totals);
        out.words("select0", &self.hints[0].superblocks);
        out.words("select1", &self.hints[1].superblocks);
    }

    /// Reads the directory of `len` bits with so many ones.
    pub(crate) fn read(input: &mut Reader, len: usize, ones: usize) -> Result<Self, Error> {
        let superblocks = Self::superblocks(len);
        let (samples, totals) = (input.words("samples")?, input.words("totals")?);
        let fits = [samples.len(), totals.len()] == shape(superblocks);
        Error::check(fits, "its samples do not fit its length")?;
        let hints = [
            Hints::read(input, "select0", superblocks, len - ones)?,
            Hints::read(input, "select1", superblocks, ones)?,
        ];
        Ok(Self { samples, totals, hints })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_distance_of_hints_is_the_one_that_the_format_fixes() {
        assert_eq!([4096, 4097].map(|count| Hints::shape(26, count).0), [10, 11]);
    }
}

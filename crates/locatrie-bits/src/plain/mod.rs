//! The uncompressed bitvector.
//!
//! The bits lie in cache lines of 512. `counts` has the number of ones before each line modulo
//! 2¹⁶, and `totals` the full number before every 128th line, so a rank is three independent reads
//! and the count within one line. Together they add 3.2% to the bits. [`select`] adds at most 0.74%.

mod select;

use std::ops::Range;

use bytemuck::cast_slice;
use locatrie_store::{Error, Persist, Reader, Words, Writer};

use self::select::Samples;
use crate::batch::pass;
use crate::traits::rank_out_of_range;
use crate::{Access, BitBuffer, Bits, Cpu, MAX_BITS, Rank, RankSelect, low_mask};

const LINE_BITS: usize = 512;
const LINES_PER_TOTAL: usize = (1 << 16) / LINE_BITS;
/// The lines whose counts a select compares at once.
const WINDOW: usize = 32;
/// From this length on, the bits no longer fit in a core's own cache.
const LARGE_BITS: usize = 1 << 23;

/// A bitvector with rank and select of ones and zeros, in under 4% more than its bits.
///
/// Rank takes constant time. Select does where the bits sought are spread evenly, and is
/// logarithmic in the gap elsewhere.
///
/// ```
/// use locatrie_bits::{BitVector, Rank, RankSelect, Select};
///
/// let bits = BitVector::from_words(&[0b1001_0110], 8);
/// assert_eq!(bits.rank1(5), 3);
/// assert_eq!(bits.select0(1), Some(3));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BitVector {
    len: usize,
    ones: usize,
    /// Whole lines, enough that position `len` has one. Zeros follow the bits.
    bits: Words,
    /// A `u16` for each line, and for a window of empty lines after the last.
    counts: Words,
    totals: Words,
    /// For the zeros and for the ones.
    samples: [Samples; 2],
}

/// The lengths in words of `bits`, `counts` and `totals`.
fn shape(len: usize) -> [usize; 3] {
    let lines = len / LINE_BITS + 1;
    [8 * lines, (lines + WINDOW).div_ceil(4), lines.div_ceil(LINES_PER_TOTAL)]
}

/// The number from `total` on whose low bits are `count`.
#[inline(always)]
fn widened(total: u64, count: u16) -> usize {
    total as usize + usize::from(count.wrapping_sub(total as u16))
}

#[inline(always)]
fn ones_before(counts: &[u64], totals: &[u64], line: usize) -> usize {
    widened(totals[line / LINES_PER_TOTAL], cast_slice(counts)[line])
}

impl BitVector {
    /// Builds the directories over `bits`, which has the shape of that field.
    fn index(bits: Words, len: usize) -> Self {
        let [_, count_words, total_words] = shape(len);
        let mut totals = Vec::with_capacity(total_words);
        let mut ones = 0;
        let counts = Words::filled_by(count_words, |counts| {
            let counts = bytemuck::cast_slice_mut::<_, u16>(counts);
            let (lines, _) = bits.as_chunks::<8>();
            Cpu::dispatch(
                #[inline(always)]
                |cpu| {
                    for (index, line) in lines.iter().enumerate() {
                        if index % LINES_PER_TOTAL == 0 {
                            totals.push(ones as u64);
                        }
                        counts[index] = ones as u16;
                        ones += cpu.rank_in_line(line, LINE_BITS);
                    }
                },
            );
            counts[lines.len()..].fill(ones as u16);
        });
        let ones_through = |line| ones_before(&counts, &totals, line + 1);
        let samples = [
            Samples::new(len, len - ones, |line| LINE_BITS * (line + 1) - ones_through(line)),
            Samples::new(len, ones, ones_through),
        ];
        Self { len, ones, bits, counts, totals: totals.into(), samples }
    }

    /// The bits, 64 to a word from its lowest place, followed by at least one zero and as many as
    /// complete a cache line.
    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.bits
    }

    /// Starts loading what a rank at `position` reads.
    #[inline(always)]
    pub fn prefetch(&self, position: usize) {
        crate::prefetch(&self.bits, position / 64);
        crate::prefetch(&self.counts, position / LINE_BITS / 4);
    }

    /// The line of `position`, the counts at both of its ends, and the total before it.
    #[inline(always)]
    #[allow(unsafe_code)]
    fn around(&self, position: usize) -> (&[u64; 8], &[u16; 2], u64) {
        if position > self.len {
            rank_out_of_range(position, self.len);
        }
        let line = position / LINE_BITS;
        // Without these checks more ranks fit in the processor's window, and their misses overlap.
        // SAFETY: every constructor gives the arrays their `shape`, in which position `len` has a
        // line, a total, and a window of counts.
        unsafe {
            (
                self.bits.as_chunks().0.get_unchecked(line),
                &*self.counts.as_ptr().cast::<u16>().add(line).cast(),
                *self.totals.get_unchecked(line / LINES_PER_TOTAL),
            )
        }
    }

    /// The first rank of a process, which chooses the path, or any on the portable one.
    #[inline(never)]
    fn rank1_dispatched(&self, position: usize) -> usize {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.rank1_on(cpu, position),
        )
    }

    #[inline(always)]
    fn line(&self, line: usize) -> &[u64; 8] {
        &self.bits.as_chunks().0[line]
    }
}

impl Access for BitVector {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn get_on(&self, _: Cpu, position: usize) -> Option<bool> {
        self.get(position)
    }

    #[inline(always)]
    fn word_on(&self, _: Cpu, index: usize) -> Option<u64> {
        self.word(index)
    }

    #[inline(always)]
    fn get(&self, position: usize) -> Option<bool> {
        (position < self.len).then(|| self.bits[position / 64] >> (position % 64) & 1 == 1)
    }

    #[inline(always)]
    fn word(&self, index: usize) -> Option<u64> {
        (index < self.len.div_ceil(64)).then(|| self.bits[index])
    }

    fn get_batch(&self, positions: &[usize]) -> Vec<Option<bool>> {
        let prefetch = |position| crate::prefetch(&self.bits, position / 64);
        pass(positions, prefetch, |_, position| self.get(position))
    }

    fn decode_words(&self, indices: Range<usize>, out: &mut Vec<u64>) {
        out.extend_from_slice(&self.bits[indices]);
    }
}

impl Rank for BitVector {
    #[inline(always)]
    fn count_ones(&self) -> usize {
        self.ones
    }

    #[inline(always)]
    fn rank1_on(&self, cpu: Cpu, position: usize) -> usize {
        let (line, ends, total) = self.around(position);
        widened(total, cpu.rank_between(line, ends, position % LINE_BITS))
    }

    #[inline(always)]
    fn rank1(&self, position: usize) -> usize {
        let (line, ends, total) = self.around(position);
        match Cpu::rank_inline(line, ends, position % LINE_BITS) {
            Some(rank) => widened(total, rank),
            None => self.rank1_dispatched(position),
        }
    }

    #[inline(always)]
    fn get_with_rank1(&self, position: usize) -> Option<(bool, usize)> {
        Some((self.get(position)?, self.rank1(position)))
    }

    fn rank1_batch(&self, positions: &[usize]) -> Vec<usize> {
        if self.len < LARGE_BITS / 4 {
            return pass(
                positions,
                |_| {},
                #[inline(always)]
                |cpu, position| self.rank1_on(cpu, position),
            );
        }
        pass(
            positions,
            |position| self.prefetch(position),
            #[inline(always)]
            |cpu, position| self.rank1_on(cpu, position),
        )
    }

    fn get_with_rank1_batch(&self, positions: &[usize]) -> Vec<Option<(bool, usize)>> {
        pass(
            positions,
            |position| self.prefetch(position),
            #[inline(always)]
            |cpu, position| self.get_with_rank1_on(cpu, position),
        )
    }

    /// The counts are a thirtieth of the bits, and so in a nearer cache.
    #[inline(always)]
    fn foresee_rank1(&self, position: usize) -> Option<usize> {
        if self.len < LARGE_BITS || position > self.len {
            return None;
        }
        crate::prefetch(&self.bits, position / 64);
        let (_, &[before, after], total) = self.around(position);
        let share = usize::from(after.wrapping_sub(before)) * (position % LINE_BITS) / LINE_BITS;
        Some(widened(total, before) + share)
    }
}

impl RankSelect for BitVector {
    fn from_words(words: &[u64], len: usize) -> Self {
        assert!(len <= MAX_BITS, "{len} bits are more than a bitvector can hold");
        assert!(len.div_ceil(64) <= words.len(), "{} words have no {len} bits", words.len());
        let bits = Words::filled_by(shape(len)[0], |bits| {
            bits[..len.div_ceil(64)].copy_from_slice(&words[..len.div_ceil(64)]);
            bits[len / 64] &= low_mask(len % 64);
        });
        Self::index(bits, len)
    }
}

impl FromIterator<bool> for BitVector {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        BitBuffer::from_iter(bits).build()
    }
}

impl<'a> IntoIterator for &'a BitVector {
    type Item = bool;
    type IntoIter = Bits<'a, BitVector>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl Default for BitVector {
    fn default() -> Self {
        Self::from_words(&[], 0)
    }
}

impl Persist for BitVector {
    fn file_kind() -> String {
        "bitvector".into()
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.len);
        out.number(self.ones);
        out.words("bits", &self.bits);
        out.words("counts", &self.counts);
        out.words("totals", &self.totals);
        out.words("select0", &self.samples[0].lines);
        out.words("select1", &self.samples[1].lines);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let len = input.number_at_most("length", MAX_BITS)?;
        let ones = input.number_at_most("number of ones", len)?;
        let (bits, counts) = (input.words("bits")?, input.words("counts")?);
        let totals = input.words("totals")?;
        let fits = [bits.len(), counts.len(), totals.len()] == shape(len);
        Error::check(fits, "its arrays do not fit its length")?;
        let samples = [
            Samples::read(input, "select0", len, len - ones)?,
            Samples::read(input, "select1", len, ones)?,
        ];
        Ok(Self { len, ones, bits, counts, totals, samples })
    }

    fn verify(&self) -> Result<(), Error> {
        let tail = &self.bits[self.len / 64..];
        let clean = tail[0] >> (self.len % 64) == 0 && tail[1..].iter().all(|&word| word == 0);
        Error::check(clean, "bits are set past its end")?;
        let expected = Self::index(self.bits.clone(), self.len);
        Error::check(*self == expected, "its counts do not match its bits")
    }
}

locatrie_store::impl_serde!(BitVector);

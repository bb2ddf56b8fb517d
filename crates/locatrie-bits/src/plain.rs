//! The uncompressed bitvector.
//!
//! The bits lie in cache lines of 512. `counts` has the number of ones before each line modulo
//! 2¹⁶, and `totals` the full number before every 128th line, so a rank is three independent reads
//! and the count within one line. Together they add 3.2% to the bits.
//!
//! For select, every 2ˢ-th one and zero has its line noted, with s chosen so that the notes lie 17
//! to 34 lines apart on average, for at most 0.74% more. The counts of 32 lines are compared in one
//! go; where two notes are farther apart, a binary search narrows them down first.

use bytemuck::cast_slice;
use locatrie_store::{Error, Persist, Reader, Words, Writer};

use crate::traits::rank_out_of_range;
use crate::{Access, BitBuffer, Bits, Cpu, MAX_BITS, Rank, RankSelect, Select, low_mask};

const LINE_BITS: usize = 512;
const LINES_PER_TOTAL: usize = (1 << 16) / LINE_BITS;
/// The lines whose counts a select compares at once.
const WINDOW: usize = 32;
/// The least average distance between two select samples, which keeps the overhead under 4%.
const SAMPLE_BITS: usize = 17 * LINE_BITS;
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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Samples {
    shift: u32,
    /// As `u32`, the line of every bit whose rank is a multiple of `1 << shift`; then the last line.
    lines: Words,
}

impl Samples {
    /// The shift and the length in words, for `count` bits sought among `len`.
    fn shape(len: usize, count: usize) -> (u32, usize) {
        let shift = (count * SAMPLE_BITS).div_ceil(len.max(1)).next_power_of_two().ilog2();
        (shift, (count.div_ceil(1 << shift) + 1).div_ceil(2))
    }

    /// `through(line)` counts the bits sought up to the end of that line.
    fn new(len: usize, count: usize, through: impl Fn(usize) -> usize) -> Self {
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

    fn read(input: &mut Reader, name: &str, len: usize, count: usize) -> Result<Self, Error> {
        let (shift, words) = Self::shape(len, count);
        let lines = input.words(name)?;
        Error::check(lines.len() == words, "its samples do not fit its length")?;
        Ok(Self { shift, lines })
    }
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

    #[inline(always)]
    fn line(&self, line: usize) -> &[u64; 8] {
        &self.bits.as_chunks().0[line]
    }

    #[inline(always)]
    fn select_bit<const BIT: bool>(&self, cpu: Cpu, rank: usize) -> Option<usize> {
        if rank >= if BIT { self.ones } else { self.len - self.ones } {
            return None;
        }
        let samples = &self.samples[usize::from(BIT)];
        let &[low, high] =
            cast_slice::<_, u32>(&samples.lines)[rank >> samples.shift..].first_chunk()?;
        let (mut low, mut high) = (low as usize, high as usize);
        if self.len >= LARGE_BITS {
            // Evenly spread bits put the answer near here, so it loads along with the counts.
            let share = rank & !(usize::MAX << samples.shift);
            let guess = 8 * low + ((8 * high.saturating_sub(low) * share) >> samples.shift);
            crate::prefetch(&self.bits, guess + 1);
            crate::prefetch(&self.bits, guess + 7);
        }
        while high >= low + WINDOW {
            let middle = (low + high).div_ceil(2);
            let ones = ones_before(&self.counts, &self.totals, middle);
            if rank >= if BIT { ones } else { LINE_BITS * middle - ones } {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        // All counts in the window are within 2¹⁴ of `rank`, so their low 16 bits compare rightly.
        let counts: &[u16; WINDOW] = cast_slice(&self.counts).get(low..)?.first_chunk()?;
        let zeros = |i: usize| ((LINE_BITS * (low + i)) as u16).wrapping_sub(counts[i]);
        let passed = if BIT {
            cpu.count_at_most(counts, rank as u16)
        } else {
            cpu.count_at_most(&std::array::from_fn(zeros), rank as u16)
        };
        let found = passed.wrapping_sub(1) % WINDOW;
        let within = (rank as u16).wrapping_sub(if BIT { counts[found] } else { zeros(found) });
        let line = low + found;
        Some(LINE_BITS * line + cpu.select_in_line(self.line(line), BIT, within.into()))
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
}

impl Rank for BitVector {
    #[inline(always)]
    fn count_ones(&self) -> usize {
        self.ones
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    fn rank1_on(&self, cpu: Cpu, position: usize) -> usize {
        if position > self.len {
            rank_out_of_range(position, self.len);
        }
        let line = position / LINE_BITS;
        // Without these checks more ranks fit in the processor's window, and their misses overlap.
        // SAFETY: every constructor gives the arrays their `shape`, in which position `len` has a
        // line, a count and a total.
        let (bits, &count, &total) = unsafe {
            (
                self.bits.as_chunks().0.get_unchecked(line),
                cast_slice::<_, u16>(&self.counts).get_unchecked(line),
                self.totals.get_unchecked(line / LINES_PER_TOTAL),
            )
        };
        widened(total, count) + cpu.rank_in_line(bits, position % LINE_BITS)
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

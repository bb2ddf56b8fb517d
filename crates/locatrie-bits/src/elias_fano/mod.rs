//! The Elias–Fano code of a sparse bitvector.
//!
//! Each one's position is cut in two. `lows` keeps its w ≈ log₂(n/m) low bits. The rest is its
//! bucket, and `highs` has, for each bucket in turn, a one for each member and then a zero: about
//! two bits a member. Select is one select on `highs`; rank is one select and a search in a bucket.

mod seek;

use std::ops::Range;

use locatrie_store::{Error, Persist, Reader, Writer};

use self::seek::LOADED;
use crate::batch::{in_chunks, pass};
use crate::traits::{increasing, rank_out_of_range};
use crate::{
    Access, BitBuffer, BitVector, Bits, Cpu, PackedInts, Rank, RankSelect, Select, bits_from,
    low_mask,
};

/// A bitvector of m ones among n bits in about m (2 + log₂(n/m)) bits: a sorted set of integers.
///
/// Its length may be anything up to `usize::MAX`. `select1` is one select on a [`BitVector`].
/// `get`, `rank1`, `predecessor` and `successor` add a search among the ones that share their high
/// bits, which is O(log(n/m)) at worst. `select0` is a binary search over `select1`.
///
/// ```
/// use locatrie_bits::{EliasFano, Rank, RankSelect, Select};
///
/// let primes = EliasFano::from_ones(30, [2, 3, 5, 7, 11, 13, 17, 19, 23, 29]);
/// assert_eq!(primes.rank1(12), 5);
/// assert_eq!((primes.predecessor(22), primes.successor(24)), (Some(19), Some(29)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EliasFano {
    len: usize,
    lows: PackedInts,
    highs: BitVector,
}

/// The width of the low parts, and the number of buckets, of which position `len` has one too. The
/// file format fixes both.
fn shape(len: usize, ones: usize) -> (usize, usize) {
    let width = (len / ones.max(1)).max(2).ilog2() as usize;
    (width, (len >> width) + 1)
}

/// The positions of the ones in `words`.
fn set_bits(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.enumerate().flat_map(|(index, mut word)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
            word &= word - 1;
            Some(64 * index + bit)
        })
    })
}

impl EliasFano {
    /// Encodes exactly `count` increasing positions.
    fn encode(len: usize, count: usize, ones: impl Iterator<Item = usize>) -> Self {
        let (width, buckets) = shape(len, count);
        let mut highs = BitBuffer::zeros(count + buckets);
        let lows = ones.enumerate().map(|(rank, position)| {
            highs.set((position >> width) + rank, true);
            position & low_mask(width) as usize
        });
        Self { len, lows: PackedInts::with_width(width, lows), highs: highs.build() }
    }

    /// The position of the one of this rank, whose bit in `highs` is at `high`.
    #[inline(always)]
    fn decode(&self, rank: usize, high: usize) -> usize {
        (high - rank) << self.lows.width() | self.lows.at(rank)
    }

    /// [`decode`](Self::decode) of consecutive ones from this `rank` on, in place.
    #[inline(always)]
    fn decode_all(&self, mut rank: usize, mut highs: &mut [usize]) {
        let (width, lows) = (self.lows.width(), bytemuck::cast_slice(self.lows.words()));
        if 4 * width <= LOADED {
            // One load has four low parts, which a vector shift takes apart.
            let (groups, rest) = highs.as_chunks_mut::<4>();
            let shifts = [0, width, 2 * width, 3 * width];
            for group in groups {
                let bits = bits_from(lows, rank * width);
                for (index, high) in group.iter_mut().enumerate() {
                    let low = (bits >> shifts[index] & low_mask(width)) as usize;
                    *high = high.wrapping_sub(rank + index) << width | low;
                }
                rank += 4;
            }
            highs = rest;
        }
        for (high, rank) in highs.iter_mut().zip(rank..) {
            *high = self.decode(rank, *high);
        }
    }

    /// [`Rank::get_with_rank1`] at `position`, given where a search for it ended.
    #[inline(always)]
    fn probe(&self, position: usize, (rank, high): (usize, usize)) -> Option<(bool, usize)> {
        if position >= self.len {
            return None;
        }
        let low = position & low_mask(self.lows.width()) as usize;
        Some((self.highs.get(high)? & (self.lows.get(rank) == Some(low)), rank))
    }
}

impl Access for EliasFano {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn get_on(&self, cpu: Cpu, position: usize) -> Option<bool> {
        Some(self.get_with_rank1_on(cpu, position)?.0)
    }

    #[inline(always)]
    fn word_on(&self, cpu: Cpu, index: usize) -> Option<u64> {
        let first = index.checked_mul(64).filter(|&first| first < self.len)?;
        let (mut rank, mut high) = self.seek(cpu, first);
        let last_bucket = (first + 63) >> self.lows.width();
        let mut word = 0;
        while high - rank <= last_bucket
            && let Some(member) = self.highs.get(high)
        {
            if member {
                match self.decode(rank, high).wrapping_sub(first) {
                    bit @ 0..64 => word |= 1 << bit,
                    _ => break,
                }
                rank += 1;
            }
            high += 1;
        }
        Some(word)
    }

    fn get_batch(&self, positions: &[usize]) -> Vec<Option<bool>> {
        let probes = self.get_with_rank1_batch(positions);
        probes.into_iter().map(|probe| Some(probe?.0)).collect()
    }

    fn decode_words(&self, indices: Range<usize>, out: &mut Vec<u64>) {
        let rank = |index: usize| self.rank1(index.saturating_mul(64).min(self.len));
        let (ranks, mut ones) = (rank(indices.start)..rank(indices.end), Vec::new());
        self.decode_ones(ranks, &mut ones);
        let first = out.len();
        out.resize(first + indices.len(), 0);
        ones.iter().for_each(|one| out[first + one / 64 - indices.start] |= 1 << (one % 64));
    }
}

impl Rank for EliasFano {
    #[inline(always)]
    fn count_ones(&self) -> usize {
        self.lows.len()
    }

    #[inline(always)]
    fn rank1_on(&self, cpu: Cpu, position: usize) -> usize {
        if position > self.len {
            rank_out_of_range(position, self.len);
        }
        self.seek(cpu, position).0
    }

    #[inline(always)]
    fn get_with_rank1_on(&self, cpu: Cpu, position: usize) -> Option<(bool, usize)> {
        self.probe(position, self.seek(cpu, position.min(self.len)))
    }

    fn rank1_batch(&self, positions: &[usize]) -> Vec<usize> {
        if let Some(&position) = positions.iter().find(|&&position| position > self.len) {
            rank_out_of_range(position, self.len);
        }
        in_chunks(positions, |chunk| self.seek_each(chunk).iter().map(|found| found.0).collect())
    }

    fn get_with_rank1_batch(&self, positions: &[usize]) -> Vec<Option<(bool, usize)>> {
        in_chunks(positions, |chunk| {
            let found = chunk.iter().zip(self.seek_each(chunk));
            found.map(|(&position, found)| self.probe(position, found)).collect()
        })
    }
}

impl Select for EliasFano {
    #[inline(always)]
    fn select1_on(&self, cpu: Cpu, rank: usize) -> Option<usize> {
        self.lows.prefetch(rank);
        Some(self.decode(rank, self.highs.select1_on(cpu, rank)?))
    }

    #[inline(always)]
    fn select0_on(&self, cpu: Cpu, rank: usize) -> Option<usize> {
        if rank >= self.count_zeros() {
            return None;
        }
        // Counts the ones that have at most `rank` zeros before them.
        let (mut low, mut high) = (0, self.count_ones());
        while low < high {
            let middle = low.midpoint(high);
            if self.select1_on(cpu, middle)? <= rank + middle {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        Some(rank + low)
    }

    #[inline(always)]
    fn predecessor_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        let (rank, high) = self.seek(cpu, position.saturating_add(1).min(self.len));
        let rank = rank.checked_sub(1)?;
        let high = match self.highs_before(high) {
            0 => self.highs.select1(rank)?,
            bits => high - 1 - bits.leading_zeros() as usize,
        };
        Some(self.decode(rank, high))
    }

    #[inline(always)]
    fn successor_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        let (rank, high) = self.seek(cpu, position.min(self.len));
        let high = match self.highs_from(high) {
            0 => self.highs.select1(rank)?,
            bits => high + bits.trailing_zeros() as usize,
        };
        Some(self.decode(rank, high))
    }

    fn select1_batch(&self, ranks: &[usize]) -> Vec<Option<usize>> {
        in_chunks(ranks, |ranks| {
            let mut highs = self.highs.select1_batch(ranks).into_iter();
            let decode = |_, rank| Some(self.decode(rank, highs.next()??));
            pass(ranks, |rank| self.lows.prefetch(rank), decode)
        })
    }

    /// The binary searches take each step together.
    fn select0_batch(&self, ranks: &[usize]) -> Vec<Option<usize>> {
        in_chunks(ranks, |ranks| {
            let (mut passed, mut left) = (vec![0; ranks.len()], self.count_ones());
            while left > 0 {
                let middles = Vec::from_iter(passed.iter().map(|passed| passed + left / 2));
                let ones = self.select1_batch(&middles);
                for (query, passed) in passed.iter_mut().enumerate() {
                    let passes =
                        ones[query].is_some_and(|one| one - middles[query] <= ranks[query]);
                    *passed += usize::from(passes) * left.div_ceil(2);
                }
                left /= 2;
            }
            let position = |(&rank, ones)| (rank < self.count_zeros()).then(|| rank + ones);
            ranks.iter().zip(passed).map(position).collect()
        })
    }

    fn decode_ones(&self, ranks: Range<usize>, out: &mut Vec<usize>) {
        let high = |rank: Option<usize>| self.highs.select1(rank?);
        let Some((from, to)) = high(ranks.clone().next()).zip(high(ranks.clone().next_back()))
        else {
            return;
        };
        let (first, words) = (out.len(), self.highs.words());
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| {
                cpu.push_ones(&[words[from / 64] >> (from % 64)], from, out);
                cpu.push_ones(&words[from / 64..=to / 64][1..], (from | 63) + 1, out);
                out.truncate(first + ranks.len());
                self.decode_all(ranks.start, &mut out[first..]);
            },
        );
    }
}

impl RankSelect for EliasFano {
    fn from_words(words: &[u64], len: usize) -> Self {
        assert!(len.div_ceil(64) <= words.len(), "{} words have no {len} bits", words.len());
        let last = words.get(len / 64).map(|word| word & low_mask(len % 64));
        let words = words[..len / 64].iter().copied().chain(last);
        let count = words.clone().map(|word| word.count_ones() as usize).sum();
        Self::encode(len, count, set_bits(words))
    }

    fn from_ones(len: usize, ones: impl IntoIterator<Item = usize>) -> Self {
        // The code depends on the number of ones, so they wait packed until it is known.
        let ones = PackedInts::with_width(PackedInts::width_for(len), increasing(len, ones));
        Self::encode(len, ones.len(), ones.iter())
    }
}

impl FromIterator<bool> for EliasFano {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        BitBuffer::from_iter(bits).build()
    }
}

impl<'a> IntoIterator for &'a EliasFano {
    type Item = bool;
    type IntoIter = Bits<'a, EliasFano>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl Default for EliasFano {
    fn default() -> Self {
        Self::from_ones(0, [])
    }
}

impl Persist for EliasFano {
    fn file_kind() -> String {
        "elias-fano".into()
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.len);
        out.part("lows", &self.lows);
        out.part("highs", &self.highs);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let len = input.number()?;
        let (lows, highs): (PackedInts, BitVector) = (input.part("lows")?, input.part("highs")?);
        let fits = lows.len() <= len
            && lows.len() == highs.count_ones()
            && (lows.width(), highs.count_zeros()) == shape(len, lows.len());
        Error::check(fits, "its parts do not fit its length")?;
        Ok(Self { len, lows, highs })
    }

    fn verify(&self) -> Result<(), Error> {
        self.lows.verify_as("lows")?;
        self.highs.verify_as("highs")?;
        Error::check(self.highs.get(self.highs.len() - 1) == Some(false), "a bucket has no end")?;
        let mut least = 0;
        for (rank, high) in self.highs.ones().enumerate() {
            let position = self.decode(rank, high);
            Error::check((least..self.len).contains(&position), "its positions do not increase")?;
            least = position + 1;
        }
        Ok(())
    }
}

locatrie_store::impl_serde!(EliasFano);

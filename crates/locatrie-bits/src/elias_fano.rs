//! The Elias–Fano code of a sparse bitvector.
//!
//! Each one's position is cut in two. `lows` keeps its w ≈ log₂(n/m) low bits. The rest is its
//! bucket, and `highs` has, for each bucket in turn, a one for each member and then a zero: about
//! two bits a member. Select is one select on `highs`; rank is one select and a search in a bucket.

use locatrie_store::{Error, Persist, Reader, Writer};

use crate::traits::{increasing, rank_out_of_range};
use crate::{Access, BitBuffer, BitVector, Bits, Cpu, PackedInts, Rank, RankSelect, Select};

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

/// The width of the low parts, and the number of buckets, of which position `len` has one too.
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
            position & crate::low_mask(width) as usize
        });
        Self { len, lows: PackedInts::with_width(width, lows), highs: highs.build() }
    }

    /// The position of the one of this rank, whose bit in `highs` is at `high`.
    #[inline(always)]
    fn decode(&self, rank: usize, high: usize) -> usize {
        (high - rank) << self.lows.width() | self.lows.at(rank)
    }

    /// The ones before `position`, and the place in `highs` of the first bit after theirs and
    /// those of the earlier buckets: a one if `position`'s bucket has a member from it on.
    #[inline(always)]
    fn seek(&self, cpu: Cpu, position: usize) -> (usize, usize) {
        let bucket = position >> self.lows.width();
        let low = position & crate::low_mask(self.lows.width()) as usize;
        let end = self.highs.select0_on(cpu, bucket).expect("every bucket ends in a zero");
        // The bucket's ones stand just before its zero, nearly always within the same word.
        let mut size =
            (self.highs.words()[end / 64] << 1 << (63 - end % 64)).leading_ones() as usize;
        if size == end % 64 {
            let previous = bucket.checked_sub(1).and_then(|bucket| self.highs.select0(bucket));
            size = end - previous.map_or(0, |zero| zero + 1);
        }
        let members = end - bucket - size..end - bucket;
        let rank = self.lows.partition_point(members, |other| other < low);
        (rank, rank + bucket)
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
        if position >= self.len {
            return None;
        }
        let (rank, high) = self.seek(cpu, position);
        Some((self.highs.get(high)? && self.decode(rank, high) == position, rank))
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
        Some(self.decode(rank.checked_sub(1)?, self.highs.predecessor_on(cpu, high - 1)?))
    }

    #[inline(always)]
    fn successor_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        let (rank, high) = self.seek(cpu, position.min(self.len));
        Some(self.decode(rank, self.highs.successor_on(cpu, high)?))
    }
}

impl RankSelect for EliasFano {
    fn from_words(words: &[u64], len: usize) -> Self {
        assert!(len.div_ceil(64) <= words.len(), "{} words have no {len} bits", words.len());
        let last = words.get(len / 64).map(|word| word & crate::low_mask(len % 64));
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

//! What every bitvector can do.
//!
//! A query comes in two forms. The plain one dispatches on the processor and is the one to call.
//! The one ending in `_on` is what an implementation provides, and what a larger query is built
//! from: see [`Cpu`]. A method ending in `_batch` answers many queries, and overlaps their cache
//! misses.

use std::fmt::Debug;
use std::ops::Range;

use locatrie_store::Persist;

use crate::iter::ones_by_words;
use crate::{BitBuffer, Bits, Cpu, Ones};

/// The greatest length of a bitvector with a bit for each position: just under 2⁴¹ bits, or 256 GiB.
pub const MAX_BITS: usize = (1 << 41) - 1;

/// Reading the bits of an immutable sequence.
///
/// ```
/// use locatrie_bits::{Access, BitVector, RankSelect};
///
/// let bits = BitVector::from_ones(70, [1, 65]);
/// assert_eq!((bits.get(1), bits.get(2), bits.get(70)), (Some(true), Some(false), None));
/// assert_eq!(bits.word(1), Some(0b10));
/// assert_eq!(bits.get_batch(&[65, 0, 70]), [Some(true), Some(false), None]);
/// ```
pub trait Access {
    /// The number of bits.
    fn len(&self) -> usize;

    /// [`get`](Self::get), inside a dispatched query.
    fn get_on(&self, cpu: Cpu, position: usize) -> Option<bool>;

    /// [`word`](Self::word), inside a dispatched query.
    fn word_on(&self, cpu: Cpu, index: usize) -> Option<u64>;

    /// Whether there are no bits.
    #[inline]
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bit at `position`, or `None` past the end.
    #[inline]
    fn get(&self, position: usize) -> Option<bool> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.get_on(cpu, position),
        )
    }

    /// The 64 bits from position `64 * index`, the first in the lowest place, or `None` if that
    /// position is past the end. The last word is filled up with zeros.
    #[inline]
    fn word(&self, index: usize) -> Option<u64> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.word_on(cpu, index),
        )
    }

    /// [`get`](Self::get) at each of `positions`.
    fn get_batch(&self, positions: &[usize]) -> Vec<Option<bool>> {
        positions.iter().map(|&position| self.get(position)).collect()
    }

    /// Appends the words at `indices`, which must all exist. That is quicker than a [`word`](Self::word)
    /// for each. Past the last word it may stop, append zeros or panic.
    fn decode_words(&self, indices: Range<usize>, out: &mut Vec<u64>) {
        out.extend(indices.map_while(|index| self.word(index)));
    }

    /// Every bit in order, decoded in sequence.
    fn iter(&self) -> Bits<'_, Self>
    where
        Self: Sized,
    {
        Bits::new(self)
    }
}

/// Counting the bits before a position.
///
/// ```
/// use locatrie_bits::{BitVector, Rank, RankSelect};
///
/// let bits = BitVector::from_ones(5, [1, 4]);
/// assert_eq!((bits.rank1(4), bits.rank0(4), bits.rank1(5)), (1, 3, 2));
/// assert_eq!(bits.get_with_rank1(4), Some((true, 1)));
/// assert_eq!(bits.rank1_batch(&[5, 0, 2]), [2, 0, 1]);
/// ```
pub trait Rank: Access {
    /// The number of ones, in constant time.
    fn count_ones(&self) -> usize;

    /// [`rank1`](Self::rank1), inside a dispatched query.
    ///
    /// # Panics
    /// If `position > len`.
    fn rank1_on(&self, cpu: Cpu, position: usize) -> usize;

    /// [`get_with_rank1`](Self::get_with_rank1), inside a dispatched query.
    #[inline(always)]
    fn get_with_rank1_on(&self, cpu: Cpu, position: usize) -> Option<(bool, usize)> {
        Some((self.get_on(cpu, position)?, self.rank1_on(cpu, position)))
    }

    /// The number of zeros, in constant time.
    #[inline]
    fn count_zeros(&self) -> usize {
        self.len() - self.count_ones()
    }

    /// The number of ones before `position`.
    ///
    /// # Panics
    /// If `position > len`.
    #[inline]
    fn rank1(&self, position: usize) -> usize {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.rank1_on(cpu, position),
        )
    }

    /// The number of zeros before `position`.
    ///
    /// # Panics
    /// If `position > len`.
    #[inline]
    fn rank0(&self, position: usize) -> usize {
        position - self.rank1(position)
    }

    /// The bit at `position` and the number of ones before it, for the price of one query, or
    /// `None` past the end.
    #[inline]
    fn get_with_rank1(&self, position: usize) -> Option<(bool, usize)> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.get_with_rank1_on(cpu, position),
        )
    }

    /// [`rank1`](Self::rank1) at each of `positions`.
    ///
    /// # Panics
    /// If one is above `len`.
    fn rank1_batch(&self, positions: &[usize]) -> Vec<usize> {
        positions.iter().map(|&position| self.rank1(position)).collect()
    }

    /// [`get_with_rank1`](Self::get_with_rank1) at each of `positions`.
    fn get_with_rank1_batch(&self, positions: &[usize]) -> Vec<Option<(bool, usize)>> {
        positions.iter().map(|&position| self.get_with_rank1(position)).collect()
    }

    /// Starts loading what a rank at `position` reads, and returns about what it will give, if
    /// that is known much sooner than the rank itself. Any position is harmless.
    #[doc(hidden)]
    #[inline(always)]
    fn foresee_rank1(&self, _position: usize) -> Option<usize> {
        None
    }
}

/// Finding a bit by its rank, or by its neighbourhood.
///
/// ```
/// use locatrie_bits::{BitVector, RankSelect, Select};
///
/// let bits = BitVector::from_ones(9, [2, 6]);
/// assert_eq!((bits.select1(1), bits.select1(2), bits.select0(2)), (Some(6), None, Some(3)));
/// assert_eq!((bits.predecessor(5), bits.successor(6)), (Some(2), Some(6)));
/// assert!(bits.ones().rev().eq([6, 2]));
/// assert_eq!(bits.select1_batch(&[1, 2, 0]), [Some(6), None, Some(2)]);
/// ```
pub trait Select: Rank {
    /// [`select1`](Self::select1), inside a dispatched query.
    fn select1_on(&self, cpu: Cpu, rank: usize) -> Option<usize>;

    /// [`select0`](Self::select0), inside a dispatched query.
    fn select0_on(&self, cpu: Cpu, rank: usize) -> Option<usize>;

    /// [`predecessor`](Self::predecessor), inside a dispatched query.
    #[inline(always)]
    fn predecessor_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        let ones = self.rank1_on(cpu, position.saturating_add(1).min(self.len()));
        self.select1_on(cpu, ones.checked_sub(1)?)
    }

    /// [`successor`](Self::successor), inside a dispatched query.
    #[inline(always)]
    fn successor_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        self.select1_on(cpu, self.rank1_on(cpu, position.min(self.len())))
    }

    /// The position of the one that has `rank` ones before it, if there is one.
    #[inline]
    fn select1(&self, rank: usize) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.select1_on(cpu, rank),
        )
    }

    /// The position of the zero that has `rank` zeros before it, if there is one.
    #[inline]
    fn select0(&self, rank: usize) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.select0_on(cpu, rank),
        )
    }

    /// The last one at or before `position`, which may lie past the end. At most a rank and a
    /// select.
    #[inline]
    fn predecessor(&self, position: usize) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.predecessor_on(cpu, position),
        )
    }

    /// The first one at or after `position`, which may lie past the end. At most a rank and a
    /// select.
    #[inline]
    fn successor(&self, position: usize) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.successor_on(cpu, position),
        )
    }

    /// [`select1`](Self::select1) for each of `ranks`.
    fn select1_batch(&self, ranks: &[usize]) -> Vec<Option<usize>> {
        ranks.iter().map(|&rank| self.select1(rank)).collect()
    }

    /// [`select0`](Self::select0) for each of `ranks`.
    fn select0_batch(&self, ranks: &[usize]) -> Vec<Option<usize>> {
        ranks.iter().map(|&rank| self.select0(rank)).collect()
    }

    /// Appends the positions of the ones with these `ranks`, and perhaps of the next ones.
    #[doc(hidden)]
    fn decode_ones(&self, ranks: Range<usize>, out: &mut Vec<usize>) {
        ones_by_words(self, ranks, out);
    }

    /// The positions of the ones in order, decoded in sequence. A long gap costs one select.
    fn ones(&self) -> Ones<'_, Self>
    where
        Self: Sized,
    {
        Ones::new(self)
    }
}

/// A complete bitvector: it answers every query, can be built, and can be saved. This is the bound
/// for a structure that is generic over its bitvector.
///
/// ```
/// use locatrie_bits::{BitVector, EliasFano, RankSelect};
///
/// fn middle_one<B: RankSelect>(words: &[u64], len: usize) -> Option<usize> {
///     let bits = B::from_words(words, len);
///     bits.select1(bits.count_ones() / 2)
/// }
/// assert_eq!(middle_one::<BitVector>(&[0b10110], 5), Some(2));
/// assert_eq!(middle_one::<EliasFano>(&[0b10110], 5), Some(2));
/// ```
pub trait RankSelect: Select + Persist + FromIterator<bool> + Clone + Debug + Send + Sync {
    /// The first `len` bits of `words`, each word from its lowest bit, in linear time. Later bits
    /// are ignored.
    ///
    /// # Panics
    /// If `words` has fewer than `len` bits, or `len` is above [`MAX_BITS`].
    fn from_words(words: &[u64], len: usize) -> Self;

    /// `len` bits, with ones at the given positions.
    ///
    /// # Panics
    /// Unless the positions increase strictly and stay below `len`.
    fn from_ones(len: usize, ones: impl IntoIterator<Item = usize>) -> Self {
        let mut bits = BitBuffer::zeros(len);
        increasing(len, ones).for_each(|position| bits.set(position, true));
        bits.build()
    }
}

/// Passes `ones` on, and panics at the first that breaks the rule of [`RankSelect::from_ones`].
pub(crate) fn increasing(
    len: usize,
    ones: impl IntoIterator<Item = usize>,
) -> impl Iterator<Item = usize> {
    let mut least = 0;
    ones.into_iter().inspect(move |&position| {
        assert!(position >= least, "positions must increase, but {position} follows {}", least - 1);
        assert!(position < len, "position {position} is out of range for length {len}");
        least = position + 1;
    })
}

/// The panic of [`Rank::rank1`].
#[cold]
#[inline(never)]
pub(crate) fn rank_out_of_range(position: usize, len: usize) -> ! {
    panic!("rank position {position} is out of range for length {len}")
}

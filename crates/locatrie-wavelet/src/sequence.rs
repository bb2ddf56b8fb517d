//! What every wavelet tree can do.
//!
//! As in `locatrie-bits`, a query comes in two forms. The plain one dispatches on the processor and
//! is the one to call. The one ending in `_on` is what a larger query is built from: see [`Cpu`].

use std::fmt::Debug;
use std::iter::FusedIterator;
use std::ops::Range;

use locatrie_bits::{Cpu, Window};
use locatrie_store::Persist;

use crate::{Alphabet, Symbol};

/// An immutable sequence of symbols with access, rank and select, that can be built and saved.
///
/// Unless it says otherwise, a query is one walk between the root and a symbol's leaf.
///
/// ```
/// use locatrie_wavelet::{Sequence, WaveletMatrix};
///
/// /// The row of a Burrows-Wheeler transform that precedes `row` in the text.
/// fn step_back<T: Sequence>(last: &T, row: usize) -> Option<usize> {
///     let (symbol, rank) = last.get_with_rank(row)?;
///     let smaller = last.alphabet().iter().take_while(|&other| other < symbol);
///     Some(smaller.map(|other| last.count(other)).sum::<usize>() + rank)
/// }
/// assert_eq!(step_back(&WaveletMatrix::<u8>::from_iter(*b"annb$aa"), 2), Some(6));
/// ```
pub trait Sequence:
    Persist
    + sealed::Sealed
    + FromIterator<<Self as Sequence>::Symbol>
    + for<'a> From<&'a [<Self as Sequence>::Symbol]>
    + Clone
    + Debug
    + Send
    + Sync
{
    /// The type of the symbols.
    type Symbol: Symbol;

    /// The number of symbols, with repeats.
    fn len(&self) -> usize;

    /// The distinct symbols.
    fn alphabet(&self) -> &Alphabet<Self::Symbol>;

    /// How often `symbol` occurs, for the price of finding it in the alphabet.
    fn count(&self, symbol: Self::Symbol) -> usize;

    /// [`get`](Self::get), inside a dispatched query.
    fn get_on(&self, cpu: Cpu, position: usize) -> Option<Self::Symbol>;

    /// [`get_with_rank`](Self::get_with_rank), inside a dispatched query.
    fn get_with_rank_on(&self, cpu: Cpu, position: usize) -> Option<(Self::Symbol, usize)>;

    /// [`rank`](Self::rank), inside a dispatched query.
    ///
    /// # Panics
    /// If `position > len`.
    fn rank_on(&self, cpu: Cpu, symbol: Self::Symbol, position: usize) -> usize;

    /// [`rank_range`](Self::rank_range), inside a dispatched query.
    ///
    /// # Panics
    /// If `positions` is reversed or ends past `len`.
    fn rank_range_on(
        &self,
        cpu: Cpu,
        symbol: Self::Symbol,
        positions: Range<usize>,
    ) -> Range<usize>;

    /// [`select`](Self::select), inside a dispatched query.
    fn select_on(&self, cpu: Cpu, symbol: Self::Symbol, rank: usize) -> Option<usize>;

    /// [`get`](Self::get) at each of `positions`. Like the other batches it overlaps the queries'
    /// cache misses, which makes it several times quicker than a loop on a long sequence.
    ///
    /// ```
    /// use locatrie_wavelet::{HuffmanWavelet, Sequence};
    ///
    /// let text = HuffmanWavelet::from("banana".as_bytes());
    /// assert_eq!(text.get_batch(&[2, 6]), [Some(b'n'), None]);
    /// assert_eq!(text.rank_batch(&[(b'a', 4), (b'x', 6)]), [2, 0]);
    /// assert_eq!(text.select_batch(&[(b'a', 2), (b'b', 1)]), [Some(5), None]);
    /// ```
    fn get_batch(&self, positions: &[usize]) -> Vec<Option<Self::Symbol>>;

    /// [`rank`](Self::rank) for each symbol and position.
    ///
    /// # Panics
    /// If a position is above `len`.
    fn rank_batch(&self, queries: &[(Self::Symbol, usize)]) -> Vec<usize>;

    /// [`select`](Self::select) for each symbol and rank.
    fn select_batch(&self, queries: &[(Self::Symbol, usize)]) -> Vec<Option<usize>>;

    /// Whether there are no symbols.
    #[inline]
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The symbol at `position`, or `None` past the end.
    #[inline]
    fn get(&self, position: usize) -> Option<Self::Symbol> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.get_on(cpu, position),
        )
    }

    /// The symbol at `position` and how often it occurs before, in one descent, or `None` past the
    /// end.
    #[inline]
    fn get_with_rank(&self, position: usize) -> Option<(Self::Symbol, usize)> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.get_with_rank_on(cpu, position),
        )
    }

    /// How often `symbol` occurs before `position`.
    ///
    /// # Panics
    /// If `position > len`.
    #[inline]
    fn rank(&self, symbol: Self::Symbol, position: usize) -> usize {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.rank_on(cpu, symbol, position),
        )
    }

    /// The ranks of `symbol` at both ends of `positions`, in one descent.
    ///
    /// # Panics
    /// If `positions` is reversed or ends past `len`.
    #[inline]
    fn rank_range(&self, symbol: Self::Symbol, positions: Range<usize>) -> Range<usize> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.rank_range_on(cpu, symbol, positions),
        )
    }

    /// The position of the `symbol` that has `rank` of its like before it, if there is one.
    #[inline]
    fn select(&self, symbol: Self::Symbol, rank: usize) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.select_on(cpu, symbol, rank),
        )
    }

    /// Every symbol in order, decoded in sequence: a node costs one rank for a thousand symbols.
    fn iter(&self) -> Iter<'_, Self> {
        Iter { sequence: self, positions: 0..self.len(), symbols: Default::default() }
    }
}

/// The symbols of a sequence, from [`Sequence::iter`].
#[derive(Clone, Debug)]
pub struct Iter<'a, T> {
    sequence: &'a T,
    positions: Range<usize>,
    /// For each end, as numbers: `T` has no bound here, and so no type of symbols.
    symbols: [Window<u32>; 2],
}

impl<T: Sequence> Iter<'_, T> {
    #[inline(always)]
    fn read(&mut self, end: usize, position: usize, goal: usize) -> Option<T::Symbol> {
        let sequence = self.sequence;
        let decode = move |positions, out: &mut _| sequence.decode(positions, out);
        Some(T::Symbol::truncate(self.symbols[end].get(position, goal, decode)? as usize))
    }
}

impl<T: Sequence> Iterator for Iter<'_, T> {
    type Item = T::Symbol;

    #[inline]
    fn next(&mut self) -> Option<T::Symbol> {
        let position = self.positions.next()?;
        self.read(0, position, self.positions.end - 1)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<T::Symbol> {
        let position = self.positions.nth(n)?;
        self.read(0, position, self.positions.end - 1)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.positions.size_hint()
    }
}

impl<T: Sequence> DoubleEndedIterator for Iter<'_, T> {
    #[inline]
    fn next_back(&mut self) -> Option<T::Symbol> {
        self.nth_back(0)
    }

    #[inline]
    fn nth_back(&mut self, n: usize) -> Option<T::Symbol> {
        let position = self.positions.nth_back(n)?;
        self.read(1, position, self.positions.start)
    }
}

impl<T: Sequence> ExactSizeIterator for Iter<'_, T> {}
impl<T: Sequence> FusedIterator for Iter<'_, T> {}

/// Panics unless `positions` lies within a sequence of `len` symbols.
#[inline(always)]
pub(crate) fn assert_within(positions: &Range<usize>, len: usize) {
    #[cold]
    #[inline(never)]
    fn out_of_range(start: usize, end: usize, len: usize) -> ! {
        panic!("positions {start}..{end} are out of range for length {len}")
    }
    if positions.start > positions.end || positions.end > len {
        out_of_range(positions.start, positions.end, len);
    }
}

pub(crate) mod sealed {
    /// Keeps `Sequence` free to gain methods, and has the one that only its iterator calls.
    pub trait Sealed {
        /// Appends, as numbers, the symbols at `positions`, which must exist.
        fn decode(&self, positions: std::ops::Range<usize>, out: &mut Vec<u32>);
    }
}

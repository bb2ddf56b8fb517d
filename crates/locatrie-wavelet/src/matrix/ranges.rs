//! The queries that need the order of the symbols.
//!
//! Two ranks split a range of positions into its part with zeros and its part with ones on the next
//! level. All symbols of the first are smaller than those of the second.

use std::iter::FusedIterator;
use std::ops::{Bound, Range, RangeBounds};

use locatrie_bits::{BitVector, Cpu, RankSelect};

use super::WaveletMatrix;
use crate::Symbol;
use crate::sequence::assert_within;

/// Where the zeros and the ones among `positions` go on the next level.
#[inline(always)]
fn split(level: &impl RankSelect, cpu: Cpu, positions: Range<usize>) -> [Range<usize>; 2] {
    let Range { start, end } = positions;
    let (before, through) = (level.rank1_on(cpu, start), level.rank1_on(cpu, end));
    let zeros = level.count_zeros();
    [start - before..end - through, zeros + before..zeros + through]
}

impl<S: Symbol, B: RankSelect> WaveletMatrix<S, B> {
    /// How many symbols at `positions` lie in `values`, in one descent for each bound of `values`.
    ///
    /// # Panics
    /// If `positions` is reversed or ends past `len`.
    #[inline]
    pub fn count_in_range(&self, positions: Range<usize>, values: impl RangeBounds<S>) -> usize {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.count_in_range_on(cpu, positions, values),
        )
    }

    /// [`count_in_range`](Self::count_in_range), inside a dispatched query.
    ///
    /// # Panics
    /// If `positions` is reversed or ends past `len`.
    #[inline(always)]
    pub fn count_in_range_on(
        &self,
        cpu: Cpu,
        positions: Range<usize>,
        values: impl RangeBounds<S>,
    ) -> usize {
        assert_within(&positions, self.len);
        let alphabet = &self.alphabet;
        let through = |symbol: &S| {
            symbol.checked_add(&S::one()).map_or(alphabet.len(), |next| alphabet.rank(next))
        };
        let low = match values.start_bound() {
            Bound::Included(&symbol) => alphabet.rank(symbol),
            Bound::Excluded(symbol) => through(symbol),
            Bound::Unbounded => 0,
        };
        let high = match values.end_bound() {
            Bound::Included(symbol) => through(symbol),
            Bound::Excluded(&symbol) => alphabet.rank(symbol),
            Bound::Unbounded => alphabet.len(),
        };
        if low >= high {
            return 0;
        }
        self.count_below(cpu, positions.clone(), high) - self.count_below(cpu, positions, low)
    }

    /// How many codes at `positions` are below `code`.
    #[inline(always)]
    fn count_below(&self, cpu: Cpu, mut positions: Range<usize>, code: usize) -> usize {
        if code >= self.alphabet.len() {
            return positions.len();
        }
        // Nothing smaller branches off below the last one of the code.
        let depth = self.levels.len().saturating_sub(code.trailing_zeros() as usize);
        let mut count = 0;
        for (level, bit) in self.path(code).take(depth) {
            if positions.is_empty() {
                break;
            }
            let [zeros, ones] = split(level, cpu, positions);
            count += if bit { zeros.len() } else { 0 };
            positions = if bit { ones } else { zeros };
        }
        count
    }

    /// The symbol that would have index `rank` if those at `positions` were sorted, or `None` if
    /// there are too few. It takes one descent.
    ///
    /// # Panics
    /// If `positions` is reversed or ends past `len`.
    #[inline]
    pub fn quantile(&self, positions: Range<usize>, rank: usize) -> Option<S> {
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| self.quantile_on(cpu, positions, rank),
        )
    }

    /// [`quantile`](Self::quantile), inside a dispatched query.
    ///
    /// # Panics
    /// If `positions` is reversed or ends past `len`.
    #[inline(always)]
    pub fn quantile_on(&self, cpu: Cpu, mut positions: Range<usize>, mut rank: usize) -> Option<S> {
        assert_within(&positions, self.len);
        if rank >= positions.len() {
            return None;
        }
        let mut code = 0;
        for level in &self.levels {
            let [zeros, ones] = split(level, cpu, positions);
            let bit = rank >= zeros.len();
            code = 2 * code + usize::from(bit);
            (rank, positions) = if bit { (rank - zeros.len(), ones) } else { (rank, zeros) };
        }
        self.alphabet.symbol(code)
    }

    /// The distinct symbols at `positions` from the smallest up, each with its ranks at both ends
    /// of `positions`. A symbol costs at most one descent.
    ///
    /// ```
    /// use locatrie_wavelet::WaveletMatrix;
    ///
    /// let text = WaveletMatrix::<u8>::from_iter(*b"banana");
    /// assert!(text.distinct(2..5).eq([(b'a', 1..2), (b'n', 0..2)]));
    /// ```
    ///
    /// # Panics
    /// If `positions` is reversed or ends past `len`.
    pub fn distinct(&self, positions: Range<usize>) -> Distinct<'_, S, B> {
        assert_within(&positions, self.len);
        Distinct { matrix: self, leaves: Leaves::new(&self.levels, positions) }
    }
}

/// The codes in a range in order, each with its positions below the last level.
#[derive(Clone, Debug)]
pub(super) struct Leaves<'a, B> {
    levels: &'a [B],
    /// The depth, leading code bits and positions of each subtree yet to visit. None is empty.
    pending: Vec<(usize, usize, Range<usize>)>,
}

impl<'a, B> Leaves<'a, B> {
    pub(super) fn new(levels: &'a [B], positions: Range<usize>) -> Self {
        let mut pending = Vec::with_capacity(levels.len());
        pending.extend((!positions.is_empty()).then_some((0, 0, positions)));
        Self { levels, pending }
    }
}

impl<B: RankSelect> Iterator for Leaves<'_, B> {
    type Item = (usize, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        let (first, mut code, mut positions) = self.pending.pop()?;
        Cpu::dispatch(
            #[inline(always)]
            move |cpu| {
                for (depth, level) in self.levels.iter().enumerate().skip(first) {
                    let [zeros, ones] = split(level, cpu, positions);
                    if !zeros.is_empty() && !ones.is_empty() {
                        self.pending.push((depth + 1, 2 * code + 1, ones.clone()));
                    }
                    code = 2 * code + usize::from(zeros.is_empty());
                    positions = if zeros.is_empty() { ones } else { zeros };
                }
                Some((code, positions))
            },
        )
    }
}

/// The symbols of a range with their ranks, from [`WaveletMatrix::distinct`].
#[derive(Clone, Debug)]
pub struct Distinct<'a, S, B = BitVector> {
    matrix: &'a WaveletMatrix<S, B>,
    leaves: Leaves<'a, B>,
}

impl<S: Symbol, B: RankSelect> Iterator for Distinct<'_, S, B> {
    type Item = (S, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        let (code, positions) = self.leaves.next()?;
        let start = self.matrix.starts.at(code);
        Some((self.matrix.alphabet.symbol(code)?, positions.start - start..positions.end - start))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.leaves.pending.len(), Some(self.matrix.alphabet.len()))
    }
}

impl<S: Symbol, B: RankSelect> FusedIterator for Distinct<'_, S, B> {}

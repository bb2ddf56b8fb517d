//! The wavelet matrix: one bitvector for each bit of the symbols' codes.
//!
//! Level 0 has the highest bit of every code. Each later level has the next bit, with the positions
//! reordered stably so that those with a zero on the level above come first. A position therefore
//! moves down by one rank and up by one select. Below the last level equal codes stand together,
//! and `starts` says where, so that a rank follows only its own position.
//!
//! Each level's cache miss would wait for the one before. But a plain bitvector foresees a rank
//! roughly from its counts alone, so the way down is first taken roughly, to start the loads.

mod batch;
mod ranges;

use std::hint::select_unpredictable;
use std::ops::Range;

use locatrie_bits::batch::in_chunks;
use locatrie_bits::{BitVector, Cpu, PackedInts, RankSelect};
use locatrie_store::{Error, Persist, Reader, Writer};

pub use self::ranges::Distinct;
use self::ranges::Leaves;
use crate::sequence::assert_within;
use crate::sequence::sealed::Sealed;
use crate::{Alphabet, Iter, Sequence, Symbol, bulk};

/// A sequence that keeps the order of its symbols, and so also answers queries on ranges of them.
///
/// With σ distinct symbols it is ⌈log₂ σ⌉ bitvectors of type `B`, however large the symbols are,
/// and a query is a rank or a select on each. Over a compressed bitvector it is compressed too.
///
/// ```
/// use locatrie_wavelet::{Sequence, WaveletMatrix};
///
/// let prices: WaveletMatrix<u32> = [70, 5, 900_000, 70, 12].into_iter().collect();
/// assert_eq!((prices.get(2), prices.rank(70, 4)), (Some(900_000), 2));
/// assert_eq!(prices.count_in_range(1..5, 10..100), 2);
/// assert_eq!(prices.quantile(0..5, 2), Some(70));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct WaveletMatrix<S, B = BitVector> {
    len: usize,
    alphabet: Alphabet<S>,
    /// For each code, where it starts below the last level.
    starts: PackedInts,
    /// For each code, how often it occurs.
    counts: PackedInts,
    levels: Box<[B]>,
}

/// The number of levels for an alphabet of `symbols`.
fn level_count(symbols: usize) -> usize {
    PackedInts::width_for(symbols.saturating_sub(1))
}

/// Where a position that has `ones` ones before it goes on the next level, if it follows `bit`.
#[inline(always)]
fn descend(level: &impl RankSelect, bit: bool, position: usize, ones: usize) -> usize {
    select_unpredictable(bit, level.count_zeros() + ones, position - ones)
}

/// The levels whose loads an access starts together. Each has twice the lines of the one before.
const FORESIGHT: usize = 4;

/// Starts loading what an access at `position` may read on the first [`FORESIGHT`] of `levels`.
#[inline(always)]
fn foresee_any_way<B: RankSelect>(levels: &[B], position: usize) -> Option<()> {
    // A heap of the places that it may come to, each followed by those for a zero and for a one.
    let mut places = [position; 2 << FORESIGHT];
    for depth in 0..FORESIGHT {
        let level = levels.get(depth)?;
        for way in 1 << depth..2 << depth {
            let ones = level.foresee_rank1(places[way])?;
            (places[2 * way], places[2 * way + 1]) =
                (places[way] - ones, level.count_zeros() + ones);
        }
    }
    Some(())
}

/// The `starts` and `counts` of `levels`, if they spell each code below `symbols` and no other.
fn directory<B: RankSelect>(levels: &[B], symbols: usize) -> Option<(PackedInts, PackedInts)> {
    let (codes, ranges): (Vec<_>, Vec<_>) = Leaves::new(levels, 0..levels[0].len()).unzip();
    let starts = ranges.iter().map(|range| range.start).collect();
    let counts = ranges.iter().map(Range::len).collect();
    codes.into_iter().eq(0..symbols).then_some((starts, counts))
}

impl<S: Symbol, B: RankSelect> WaveletMatrix<S, B> {
    /// Each level, with the bit that `code` has on it.
    #[inline(always)]
    fn path(&self, code: usize) -> impl DoubleEndedIterator<Item = (&B, bool)> {
        let shifts = (0..self.levels.len()).rev();
        self.levels.iter().zip(shifts).map(move |(level, shift)| (level, code >> shift & 1 == 1))
    }

    /// The code at `position`, and where that position is below the last level.
    #[inline(always)]
    fn follow(&self, cpu: Cpu, mut position: usize) -> Option<(usize, usize)> {
        let mut code = 0;
        for (depth, level) in self.levels.iter().enumerate() {
            if depth % FORESIGHT == 0 {
                foresee_any_way(&self.levels[depth..], position);
            }
            let (bit, ones) = level.get_with_rank1_on(cpu, position)?;
            code = 2 * code + usize::from(bit);
            position = descend(level, bit, position, ones);
        }
        Some((code, position))
    }

    /// Starts loading what a rank of `code` at `position` reads on every level.
    #[inline(always)]
    fn foresee_way(&self, code: usize, mut position: usize) {
        for (level, bit) in self.path(code) {
            let Some(ones) = level.foresee_rank1(position) else { return };
            position = descend(level, bit, position, ones);
        }
    }

    /// The ranks of `symbol` at several positions, whose cache misses overlap.
    #[inline(always)]
    fn ranks<const N: usize>(&self, cpu: Cpu, symbol: S, mut positions: [usize; N]) -> [usize; N] {
        let Some(code) = self.alphabet.code(symbol) else { return [0; N] };
        for position in positions {
            self.foresee_way(code, position);
        }
        for (level, bit) in self.path(code) {
            for position in &mut positions {
                *position = descend(level, bit, *position, level.rank1_on(cpu, *position));
            }
        }
        let start = self.starts.at(code);
        positions.map(|position| position - start)
    }
}

impl<S: Symbol, B: RankSelect> Sealed for WaveletMatrix<S, B> {
    fn decode(&self, positions: Range<usize>, out: &mut Vec<u32>) {
        self.decode_range(positions, out);
    }
}

impl<S: Symbol, B: RankSelect> Sequence for WaveletMatrix<S, B> {
    type Symbol = S;

    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn alphabet(&self) -> &Alphabet<S> {
        &self.alphabet
    }

    #[inline]
    fn count(&self, symbol: S) -> usize {
        self.alphabet.code(symbol).map_or(0, |code| self.counts.at(code))
    }

    #[inline(always)]
    fn get_on(&self, cpu: Cpu, position: usize) -> Option<S> {
        self.alphabet.symbol(self.follow(cpu, position)?.0)
    }

    #[inline(always)]
    fn get_with_rank_on(&self, cpu: Cpu, position: usize) -> Option<(S, usize)> {
        let (code, position) = self.follow(cpu, position)?;
        Some((self.alphabet.symbol(code)?, position - self.starts.at(code)))
    }

    #[inline(always)]
    fn rank_on(&self, cpu: Cpu, symbol: S, position: usize) -> usize {
        assert_within(&(0..position), self.len);
        self.ranks(cpu, symbol, [position])[0]
    }

    #[inline(always)]
    fn rank_range_on(&self, cpu: Cpu, symbol: S, positions: Range<usize>) -> Range<usize> {
        assert_within(&positions, self.len);
        let [start, end] = self.ranks(cpu, symbol, [positions.start, positions.end]);
        start..end
    }

    fn get_batch(&self, positions: &[usize]) -> Vec<Option<S>> {
        in_chunks(positions, |chunk| self.get_each(chunk))
    }

    fn rank_batch(&self, queries: &[(S, usize)]) -> Vec<usize> {
        queries.iter().for_each(|&(_, position)| assert_within(&(0..position), self.len));
        in_chunks(queries, |chunk| self.rank_each(chunk))
    }

    fn select_batch(&self, queries: &[(S, usize)]) -> Vec<Option<usize>> {
        in_chunks(queries, |chunk| self.select_each(chunk))
    }

    #[inline(always)]
    fn select_on(&self, cpu: Cpu, symbol: S, rank: usize) -> Option<usize> {
        let code = self.alphabet.code(symbol).filter(|&code| rank < self.counts.at(code))?;
        let mut position = self.starts.at(code) + rank;
        for (level, bit) in self.path(code).rev() {
            position = if bit {
                level.select1_on(cpu, position - level.count_zeros())?
            } else {
                level.select0_on(cpu, position)?
            };
        }
        Some(position)
    }
}

/// Builds in O(n log σ) time, with room for three copies of the symbols.
impl<S: Symbol, B: RankSelect> From<&[S]> for WaveletMatrix<S, B> {
    fn from(symbols: &[S]) -> Self {
        let len = symbols.len();
        let (alphabet, mut codes) = bulk::encode(symbols);
        let mut words = vec![0; len.div_ceil(64)];
        let level = |shift| {
            bulk::fill(&mut words, &codes, 64, |codes| bulk::gather_bits(codes, shift));
            if shift > 0 {
                codes = bulk::sort_by_class(&codes, 2, |code| code.index() >> shift & 1);
            }
            B::from_words(&words, len)
        };
        let levels: Box<[B]> = (0..level_count(alphabet.len())).rev().map(level).collect();
        let (starts, counts) = directory(&levels, alphabet.len()).expect("every code occurs");
        Self { len, alphabet, starts, counts, levels }
    }
}

impl<S: Symbol, B: RankSelect> FromIterator<S> for WaveletMatrix<S, B> {
    fn from_iter<I: IntoIterator<Item = S>>(symbols: I) -> Self {
        Vec::from_iter(symbols).as_slice().into()
    }
}

impl<S: Symbol, B: RankSelect> Default for WaveletMatrix<S, B> {
    fn default() -> Self {
        Self::from_iter([])
    }
}

impl<'a, S: Symbol, B: RankSelect> IntoIterator for &'a WaveletMatrix<S, B> {
    type Item = S;
    type IntoIter = Iter<'a, WaveletMatrix<S, B>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

fn level_name(depth: usize) -> String {
    format!("level{depth}")
}

impl<S: Symbol, B: RankSelect> Persist for WaveletMatrix<S, B> {
    fn file_kind() -> String {
        format!("wavelet-matrix<{},{}>", S::NAME, B::file_kind())
    }

    fn write(&self, out: &mut Writer) {
        out.part("alphabet", &self.alphabet);
        out.part("starts", &self.starts);
        out.part("counts", &self.counts);
        for (depth, level) in self.levels.iter().enumerate() {
            out.part(&level_name(depth), level);
        }
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let alphabet: Alphabet<S> = input.part("alphabet")?;
        let starts: PackedInts = input.part("starts")?;
        let counts: PackedInts = input.part("counts")?;
        let fits = starts.len() == alphabet.len() && counts.len() == alphabet.len();
        Error::check(fits, "its tables do not fit its alphabet")?;
        let levels = (0..level_count(alphabet.len())).map(|depth| input.part(&level_name(depth)));
        let levels = levels.collect::<Result<Box<[B]>, _>>()?;
        let len = levels[0].len();
        Error::check(levels.iter().all(|level| level.len() == len), "its levels differ in length")?;
        Ok(Self { len, alphabet, starts, counts, levels })
    }

    fn verify(&self) -> Result<(), Error> {
        self.alphabet.verify_as("alphabet")?;
        for (depth, level) in self.levels.iter().enumerate() {
            level.verify_as(&level_name(depth))?;
        }
        let (starts, counts) = directory(&self.levels, self.alphabet.len())
            .ok_or_else(|| Error::damaged("its levels do not spell its alphabet"))?;
        let matches = starts == self.starts && counts == self.counts;
        Error::check(matches, "its tables do not match its levels")
    }
}

locatrie_store::impl_serde!([S: Symbol, B: RankSelect] WaveletMatrix<S, B>);

//! The symbol types, and the dense codes of the symbols that a sequence uses.
//!
//! `symbols` lists the distinct symbols in order, and a symbol's code is its index there. Where all
//! of them are below 256, `ranks` answers the reverse question with one read; elsewhere a binary
//! search does.

use std::fmt::Debug;
use std::hash::Hash;
use std::marker::PhantomData;

use locatrie_bits::PackedInts;
use locatrie_store::{Error, Persist, Reader, Words, Writer};
use num_traits::{AsPrimitive, PrimInt, Unsigned};

/// The type of a sequence's symbols: `u8`, `u16` or `u32`.
pub trait Symbol:
    PrimInt + Unsigned + AsPrimitive<usize> + Default + Debug + Hash + Send + Sync + sealed::Sealed
{
    /// The type's name, as it stands in the kind of a saved file.
    const NAME: &'static str;

    /// The low bits of `value`, as `as` gives them.
    fn truncate(value: usize) -> Self;

    /// The symbol as an index.
    #[inline(always)]
    fn index(self) -> usize {
        self.as_()
    }
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! symbols {
    ($($type:ty)*) => {$(
        impl sealed::Sealed for $type {}

        impl Symbol for $type {
            const NAME: &'static str = stringify!($type);

            #[inline(always)]
            fn truncate(value: usize) -> Self {
                value as Self
            }
        }
    )*};
}
symbols!(u8 u16 u32);

/// A set of symbols, numbered from 0 in their order. That number is a symbol's *code*.
///
/// ```
/// use locatrie_wavelet::Alphabet;
///
/// let alphabet: Alphabet<u32> = [70_000, 5, 70_000, 900].into_iter().collect();
/// assert_eq!((alphabet.code(900), alphabet.code(6)), (Some(1), None));
/// assert_eq!((alphabet.symbol(2), alphabet.rank(6)), (Some(70_000), 1));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Alphabet<S> {
    symbols: PackedInts,
    /// As `u16`, the rank of each of 0 to 256; or nothing, if there is a larger symbol.
    ranks: Words,
    symbol_type: PhantomData<S>,
}

const RANK_WORDS: usize = 257usize.div_ceil(4);

impl<S: Symbol> Alphabet<S> {
    fn from_sorted(symbols: &[usize]) -> Self {
        let small = symbols.last().is_none_or(|&last| last < 256);
        let rank = |value| symbols.partition_point(|&symbol| symbol < value) as u64;
        let word = |index: usize| (0..4).map(|i| rank(4 * index + i) << (16 * i)).sum::<u64>();
        let ranks = (0..if small { RANK_WORDS } else { 0 }).map(word).collect();
        Self { symbols: symbols.into(), ranks, symbol_type: PhantomData }
    }

    /// The number of symbols, σ.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    /// Whether there are no symbols.
    pub fn is_empty(&self) -> bool {
        self.symbols.is_empty()
    }

    #[inline(always)]
    fn small_rank(&self, value: usize) -> Option<usize> {
        let bytes = self.ranks.as_bytes().as_chunks().0.get(value)?;
        Some(u16::from_le_bytes(*bytes).into())
    }

    /// The number of symbols below `symbol`. O(1) for bytes, O(log σ) otherwise.
    #[inline]
    pub fn rank(&self, symbol: S) -> usize {
        self.small_rank(symbol.index())
            .unwrap_or_else(|| self.symbols.partition_point(0..self.len(), |s| s < symbol.index()))
    }

    /// The code of `symbol`, if it is in the set. O(1) for bytes, O(log σ) otherwise.
    #[inline(always)]
    pub fn code(&self, symbol: S) -> Option<usize> {
        let value = symbol.index();
        if let (Some(code), Some(next)) = (self.small_rank(value), self.small_rank(value + 1)) {
            return (code < next).then_some(code);
        }
        let code = self.rank(symbol);
        (self.symbols.get(code)? == value).then_some(code)
    }

    /// The symbol with this code, if there is one, in constant time.
    #[inline(always)]
    pub fn symbol(&self, code: usize) -> Option<S> {
        self.symbols.get(code).map(S::truncate)
    }

    /// The symbols in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = S> + ExactSizeIterator + Clone {
        self.symbols.iter().map(S::truncate)
    }
}

/// Takes symbols in any order and with repeats, in memory that grows with the distinct ones only.
impl<S: Symbol> FromIterator<S> for Alphabet<S> {
    fn from_iter<I: IntoIterator<Item = S>>(symbols: I) -> Self {
        let mut seen = vec![false; S::max_value().index().min(0xffff) + 1];
        let mut large = Vec::new();
        let compact = |large: &mut Vec<S>| {
            large.sort();
            large.dedup();
        };
        symbols.into_iter().for_each(|symbol| match seen.get_mut(symbol.index()) {
            Some(seen) => *seen = true,
            None => {
                if large.len() == large.capacity() {
                    compact(&mut large);
                    large.reserve(large.len());
                }
                large.push(symbol);
            }
        });
        compact(&mut large);
        let small = (0..seen.len()).filter(|&value| seen[value]);
        Self::from_sorted(&Vec::from_iter(small.chain(large.into_iter().map(S::index))))
    }
}

impl<S: Symbol> Default for Alphabet<S> {
    fn default() -> Self {
        Self::from_sorted(&[])
    }
}

impl<S: Symbol> Persist for Alphabet<S> {
    fn file_kind() -> String {
        format!("alphabet<{}>", S::NAME)
    }

    fn write(&self, out: &mut Writer) {
        out.part("symbols", &self.symbols);
        out.words("ranks", &self.ranks);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let (symbols, ranks): (PackedInts, _) = (input.part("symbols")?, input.words("ranks")?);
        let fits = symbols.width() <= 8 * size_of::<S>() && symbols.len() <= 1 << symbols.width();
        Error::check(fits && [0, RANK_WORDS].contains(&ranks.len()), "its parts do not fit")?;
        Ok(Self { symbols, ranks, symbol_type: PhantomData })
    }

    fn verify(&self) -> Result<(), Error> {
        Error::check(*self == self.iter().collect(), "its symbols or their ranks are out of order")
    }
}

locatrie_store::impl_serde!([S: Symbol] Alphabet<S>);

//! A balanced sequence of parentheses, addressed by position.
//!
//! It is a [`BitVector`], whose ranks give the excess, and the two halves of a range min-max tree:
//! the minima of the excess, and those of its negation. Each half adds 3.5% to the bits.

use std::ops::RangeInclusive;

use locatrie_bits::{Access, BitVector, Cpu, Rank, RankSelect};
use locatrie_store::{Error, Persist, Reader, Writer};

use crate::error::Fault;
use crate::min_tree::MinTree;
use crate::walk::{self, Walk};
use crate::{UnbalancedError, dispatch};

const MINIMA: [&str; 2] = ["block minima", "group minima"];
const MAXIMA: [&str; 2] = ["block maxima", "group maxima"];

/// Balanced parentheses in 1.11 bits each. A one opens and a zero closes.
///
/// The *excess* at a position is the number of parentheses before it that are still open. Like a
/// rank, it is defined from 0 to `len` inclusive. A search takes constant time if its answer is
/// within 63 positions, and O(log n) otherwise.
///
/// ```
/// use locatrie_bp::Parentheses;
///
/// let text = Parentheses::from_bits("(()(()))()".bytes().map(|byte| byte == b'('))?;
/// assert_eq!((text.find_close(3), text.find_open(7)), (Some(6), Some(0)));
/// assert_eq!((text.enclose(4), text.enclose(8)), (Some(3), None));
/// assert_eq!((text.excess(4), text.range_min(2..=6)), (2, Some(3)));
/// # Ok::<(), locatrie_bp::UnbalancedError>(())
/// ```
///
/// `BLOCK` is the number of positions under a leaf of the range min-max tree: 64, 128, 256 or 512.
/// The default is the smallest in memory, and the others exist so that short inputs can test deep
/// trees. They are built from a [`BitVector`] with `try_from`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parentheses<const BLOCK: usize = 512> {
    bits: BitVector,
    minima: MinTree,
    maxima: MinTree,
}

impl Parentheses {
    /// The first `len` bits of `words`, each word from its lowest bit, in linear time.
    ///
    /// # Errors
    /// If a parenthesis has no partner.
    ///
    /// # Panics
    /// As [`RankSelect::from_words`] does, if `words` has fewer than `len` bits.
    pub fn from_words(words: &[u64], len: usize) -> Result<Self, UnbalancedError> {
        BitVector::from_words(words, len).try_into()
    }

    /// An opening parenthesis for each `true` and a closing one for each `false`, in linear time.
    ///
    /// # Errors
    /// If a parenthesis has no partner.
    pub fn from_bits(bits: impl IntoIterator<Item = bool>) -> Result<Self, UnbalancedError> {
        BitVector::from_iter(bits).try_into()
    }
}

impl<const BLOCK: usize> Parentheses<BLOCK> {
    /// Indexes any bits, balanced or not.
    pub(crate) fn index(bits: BitVector) -> Self {
        let [minima, maxima] = [false, true].map(|mirror| walk::min_tree::<BLOCK>(&bits, mirror));
        Self { bits, minima, maxima }
    }

    fn check_balance(&self, cpu: Cpu) -> Result<(), UnbalancedError> {
        if let Some(after) = self.walk().forward(cpu, 0, 1).filter(|&after| after <= self.len()) {
            return Err(UnbalancedError::new(Fault::NeverOpened, after - 1));
        }
        match self.bits.count_ones() - self.bits.count_zeros() {
            0 => Ok(()),
            open => {
                let outermost = self.walk().backward(cpu, self.len(), open).unwrap_or(0);
                Err(UnbalancedError::new(Fault::NeverClosed, outermost))
            }
        }
    }

    #[inline(always)]
    pub(crate) fn min_tree(&self, mirrored: bool) -> &MinTree {
        const { assert!(matches!(BLOCK, 64 | 128 | 256 | 512), "BLOCK is 64, 128, 256 or 512") };
        if mirrored { &self.maxima } else { &self.minima }
    }

    #[inline(always)]
    pub(crate) fn walk(&self) -> Walk<'_, BLOCK, false> {
        Walk { bits: &self.bits, minima: self.min_tree(false) }
    }

    #[inline(always)]
    fn mirrored(&self) -> Walk<'_, BLOCK, true> {
        Walk { bits: &self.bits, minima: self.min_tree(true) }
    }

    /// The parentheses as bits, for access, rank and select.
    #[inline(always)]
    pub fn bits(&self) -> &BitVector {
        &self.bits
    }

    /// The number of parentheses, twice that of the pairs.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.bits.len()
    }

    /// Whether there are no parentheses.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.bits.is_empty()
    }

    /// The opening parentheses before `position` less the closing ones, in constant time.
    ///
    /// # Panics
    /// If `position > len`.
    #[inline]
    pub fn excess(&self, position: usize) -> usize {
        dispatch!(self.excess_on(position))
    }

    /// The partner of the opening parenthesis at `position`, or `None` if there is no such
    /// parenthesis. One search.
    #[inline]
    pub fn find_close(&self, position: usize) -> Option<usize> {
        dispatch!(self.find_close_on(position))
    }

    /// The partner of the closing parenthesis at `position`, or `None` if there is no such
    /// parenthesis. One search.
    #[inline]
    pub fn find_open(&self, position: usize) -> Option<usize> {
        dispatch!(self.find_open_on(position))
    }

    /// The opening parenthesis of the nearest pair around the pair that opens or closes at
    /// `position`, or `None` for an outermost pair and past the end. One search.
    #[inline]
    pub fn enclose(&self, position: usize) -> Option<usize> {
        dispatch!(self.enclose_on(position))
    }

    /// The first position after `position`, up to `len` inclusive, whose excess is `delta` more
    /// than at `position`. One search.
    ///
    /// ```
    /// # use locatrie_bp::Parentheses;
    /// let text = Parentheses::from_bits("(()(()))".bytes().map(|byte| byte == b'('))?;
    /// assert_eq!([-1, 0, 2, 3].map(|d| text.forward_search(1, d)), [Some(8), Some(3), Some(5), None]);
    /// # Ok::<(), locatrie_bp::UnbalancedError>(())
    /// ```
    #[inline]
    pub fn forward_search(&self, position: usize, delta: isize) -> Option<usize> {
        dispatch!(self.forward_search_on(position, delta))
    }

    /// The last position before `position` whose excess is `delta` more than at `position`, or
    /// `None` if there is none or `position > len`. One search.
    #[inline]
    pub fn backward_search(&self, position: usize, delta: isize) -> Option<usize> {
        dispatch!(self.backward_search_on(position, delta))
    }

    /// The first of `positions` with the least excess, or `None` if the range is empty. O(log n).
    ///
    /// # Panics
    /// If the range ends after `len`.
    #[inline]
    pub fn range_min(&self, positions: RangeInclusive<usize>) -> Option<usize> {
        dispatch!(self.range_min_on(positions))
    }

    /// The first of `positions` with the greatest excess, or `None` if the range is empty.
    /// O(log n).
    ///
    /// # Panics
    /// If the range ends after `len`.
    #[inline]
    pub fn range_max(&self, positions: RangeInclusive<usize>) -> Option<usize> {
        dispatch!(self.range_max_on(positions))
    }

    /// [`excess`](Self::excess), inside a dispatched query.
    #[inline(always)]
    pub fn excess_on(&self, cpu: Cpu, position: usize) -> usize {
        walk::excess(cpu, &self.bits, position) as usize
    }

    /// [`find_close`](Self::find_close), inside a dispatched query.
    #[inline(always)]
    pub fn find_close_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        if !self.bits.get(position)? {
            return None;
        }
        Some(self.walk().forward(cpu, position + 1, 1)? - 1)
    }

    /// [`find_open`](Self::find_open), inside a dispatched query.
    #[inline(always)]
    pub fn find_open_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        if self.bits.get(position)? {
            return None;
        }
        self.walk().backward(cpu, position, 1)
    }

    /// [`enclose`](Self::enclose), inside a dispatched query.
    #[inline(always)]
    pub fn enclose_on(&self, cpu: Cpu, position: usize) -> Option<usize> {
        let closes = !self.bits.get(position)?;
        self.walk().backward(cpu, position, 1 + usize::from(closes))
    }

    /// [`forward_search`](Self::forward_search), inside a dispatched query.
    #[inline(always)]
    pub fn forward_search_on(&self, cpu: Cpu, position: usize, delta: isize) -> Option<usize> {
        // After one step, the excess has to pass every value between its own and the one sought.
        let delta = self.reachable(delta)? - self.step(position)?;
        let found = match delta {
            ..=0 => self.walk().forward(cpu, position + 1, delta.unsigned_abs()),
            1.. => self.mirrored().forward(cpu, position + 1, delta.unsigned_abs()),
        };
        found.filter(|&found| found <= self.len())
    }

    /// [`backward_search`](Self::backward_search), inside a dispatched query.
    #[inline(always)]
    pub fn backward_search_on(&self, cpu: Cpu, position: usize, delta: isize) -> Option<usize> {
        let before = position.checked_sub(1)?;
        match self.reachable(delta)? + self.step(before)? {
            0 => Some(before),
            delta @ ..0 => self.walk().backward(cpu, before, delta.unsigned_abs()),
            delta => self.mirrored().backward(cpu, before, delta.unsigned_abs()),
        }
    }

    /// [`range_min`](Self::range_min), inside a dispatched query.
    #[inline(always)]
    pub fn range_min_on(&self, cpu: Cpu, positions: RangeInclusive<usize>) -> Option<usize> {
        let (first, last) = self.ends(positions)?;
        self.walk().position_of_min(cpu, first, last)
    }

    /// [`range_max`](Self::range_max), inside a dispatched query.
    #[inline(always)]
    pub fn range_max_on(&self, cpu: Cpu, positions: RangeInclusive<usize>) -> Option<usize> {
        let (first, last) = self.ends(positions)?;
        self.mirrored().position_of_min(cpu, first, last)
    }

    /// What the parenthesis at `position` adds to the excess.
    #[inline(always)]
    fn step(&self, position: usize) -> Option<isize> {
        Some(2 * isize::from(self.bits.get(position)?) - 1)
    }

    /// Refuses a difference that no two positions have, before any sum with it can overflow.
    #[inline(always)]
    fn reachable(&self, delta: isize) -> Option<isize> {
        (delta.unsigned_abs() <= self.len()).then_some(delta)
    }

    #[inline(always)]
    fn ends(&self, positions: RangeInclusive<usize>) -> Option<(usize, usize)> {
        let (last, len) = (*positions.end(), self.len());
        assert!(last <= len, "position {last} is out of range for length {len}");
        (!positions.is_empty()).then(|| positions.into_inner())
    }
}

impl<const BLOCK: usize> TryFrom<BitVector> for Parentheses<BLOCK> {
    type Error = UnbalancedError;

    /// Indexes `bits` without copying them, in linear time.
    fn try_from(bits: BitVector) -> Result<Self, UnbalancedError> {
        let parentheses = Self::index(bits);
        parentheses.check_balance(Cpu::current())?;
        Ok(parentheses)
    }
}

impl<const BLOCK: usize> Default for Parentheses<BLOCK> {
    fn default() -> Self {
        Self::index(BitVector::default())
    }
}

impl<const BLOCK: usize> Persist for Parentheses<BLOCK> {
    fn file_kind() -> String {
        format!("parentheses<{BLOCK}>")
    }

    fn write(&self, out: &mut Writer) {
        out.part("bits", &self.bits);
        self.minima.write(out, MINIMA);
        self.maxima.write(out, MAXIMA);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let bits: BitVector = input.part("bits")?;
        let even = bits.count_ones() == bits.count_zeros();
        Error::check(even, "it opens and closes different numbers of parentheses")?;
        let blocks = bits.len() / BLOCK + 1;
        let minima = MinTree::read(input, MINIMA, blocks)?;
        Ok(Self { bits, minima, maxima: MinTree::read(input, MAXIMA, blocks)? })
    }

    fn verify(&self) -> Result<(), Error> {
        self.bits.verify_as("bits")?;
        let expected = Self::try_from(self.bits.clone())
            .map_err(|error| Error::damaged(error.to_string()).within("bits"))?;
        Error::check(self.minima == expected.minima, "its minima do not match its bits")?;
        Error::check(self.maxima == expected.maxima, "its maxima do not match its bits")
    }
}

locatrie_store::impl_serde!([const BLOCK: usize] Parentheses<BLOCK>);

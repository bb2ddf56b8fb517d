//! Iterators over any bitvector. Each end keeps one decoded word.

use std::iter::FusedIterator;
use std::ops::Range;

use crate::{Access, Select, low_mask};

/// The bits of a bitvector, from [`Access::iter`].
#[derive(Clone, Debug)]
pub struct Bits<'a, B> {
    bits: &'a B,
    positions: Range<usize>,
    /// For each end, the index of the word that it read last, and that word.
    cached: [(usize, u64); 2],
}

impl<'a, B: Access> Bits<'a, B> {
    pub(crate) fn new(bits: &'a B) -> Self {
        Self { bits, positions: 0..bits.len(), cached: [(usize::MAX, 0); 2] }
    }

    #[inline]
    fn read(&mut self, end: usize, position: usize) -> bool {
        let (index, word) = &mut self.cached[end];
        if *index != position / 64 {
            *index = position / 64;
            *word = self.bits.word(*index).unwrap_or(0);
        }
        *word >> (position % 64) & 1 == 1
    }
}

impl<B: Access> Iterator for Bits<'_, B> {
    type Item = bool;

    #[inline]
    fn next(&mut self) -> Option<bool> {
        self.nth(0)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<bool> {
        self.positions.nth(n).map(|position| self.read(0, position))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.positions.size_hint()
    }
}

impl<B: Access> DoubleEndedIterator for Bits<'_, B> {
    #[inline]
    fn next_back(&mut self) -> Option<bool> {
        self.positions.next_back().map(|position| self.read(1, position))
    }
}

impl<B: Access> ExactSizeIterator for Bits<'_, B> {}
impl<B: Access> FusedIterator for Bits<'_, B> {}

/// The positions of a bitvector's ones, from [`Select::ones`].
#[derive(Clone, Debug)]
pub struct Ones<'a, B> {
    bits: &'a B,
    ranks: Range<usize>,
    /// For each end, the first position of its word and the ones that it has yet to give.
    front: (usize, u64),
    back: (usize, u64),
}

impl<'a, B: Select> Ones<'a, B> {
    pub(crate) fn new(bits: &'a B) -> Self {
        Self { bits, ranks: 0..bits.count_ones(), front: (0, 0), back: (0, 0) }
    }

    /// The position of a one, and the word around it.
    fn word_of(&self, rank: usize) -> Option<(usize, u64)> {
        let position = self.bits.select1(rank)?;
        Some((position, self.bits.word(position / 64)? | 1 << (position % 64)))
    }
}

impl<B: Select> Iterator for Ones<'_, B> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let rank = self.ranks.next()?;
        if self.front.1 == 0 {
            let (position, word) = self.word_of(rank)?;
            self.front = (position / 64 * 64, word & !low_mask(position % 64));
        }
        let (base, word) = self.front;
        self.front.1 &= word - 1;
        Some(base + word.trailing_zeros() as usize)
    }

    fn nth(&mut self, n: usize) -> Option<usize> {
        if n > 0 {
            self.ranks.nth(n - 1);
            self.front.1 = 0;
        }
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ranks.size_hint()
    }
}

impl<B: Select> DoubleEndedIterator for Ones<'_, B> {
    #[inline]
    fn next_back(&mut self) -> Option<usize> {
        let rank = self.ranks.next_back()?;
        if self.back.1 == 0 {
            let (position, word) = self.word_of(rank)?;
            self.back = (position / 64 * 64, word & u64::MAX >> (63 - position % 64));
        }
        let highest = self.back.1.ilog2();
        self.back.1 ^= 1 << highest;
        Some(self.back.0 + highest as usize)
    }
}

impl<B: Select> ExactSizeIterator for Ones<'_, B> {}
impl<B: Select> FusedIterator for Ones<'_, B> {}

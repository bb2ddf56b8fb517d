//! Iterators over any bitvector. Each end decodes a [`Window`] ahead.

use std::iter::FusedIterator;
use std::ops::Range;

use crate::{Access, Cpu, Select, Window, low_mask};

/// The bits of a bitvector, from [`Access::iter`].
#[derive(Clone, Debug)]
pub struct Bits<'a, B> {
    bits: &'a B,
    positions: Range<usize>,
    words: [Window<u64>; 2],
    /// The word that `next` last read from, and the position at which it ends.
    front: (u64, usize),
}

impl<'a, B: Access> Bits<'a, B> {
    pub(crate) fn new(bits: &'a B) -> Self {
        Self { bits, positions: 0..bits.len(), words: Default::default(), front: (0, 0) }
    }

    #[inline(always)]
    fn word(&mut self, end: usize, position: usize, goal: usize) -> Option<u64> {
        let bits = self.bits;
        let decode = move |indices, out: &mut _| bits.decode_words(indices, out);
        self.words[end].get(position / 64, goal / 64, decode)
    }
}

impl<B: Access> Iterator for Bits<'_, B> {
    type Item = bool;

    #[inline(always)]
    fn next(&mut self) -> Option<bool> {
        let position = self.positions.next()?;
        if position >= self.front.1 {
            locatrie_store::cold_path();
            self.front = (
                self.word(0, position, self.positions.end - 1)?,
                (position | 63).saturating_add(1),
            );
        }
        Some(self.front.0 >> (position % 64) & 1 == 1)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<bool> {
        self.positions.start += n.min(self.positions.len());
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.positions.size_hint()
    }
}

impl<B: Access> DoubleEndedIterator for Bits<'_, B> {
    #[inline]
    fn next_back(&mut self) -> Option<bool> {
        self.nth_back(0)
    }

    #[inline]
    fn nth_back(&mut self, n: usize) -> Option<bool> {
        let position = self.positions.nth_back(n)?;
        Some(self.word(1, position, self.positions.start)? >> (position % 64) & 1 == 1)
    }
}

impl<B: Access> ExactSizeIterator for Bits<'_, B> {}
impl<B: Access> FusedIterator for Bits<'_, B> {}

/// The positions of a bitvector's ones, from [`Select::ones`].
#[derive(Clone, Debug)]
pub struct Ones<'a, B> {
    bits: &'a B,
    ranks: Range<usize>,
    positions: [Window<usize>; 2],
}

impl<'a, B: Select> Ones<'a, B> {
    pub(crate) fn new(bits: &'a B) -> Self {
        Self { bits, ranks: 0..bits.count_ones(), positions: Default::default() }
    }

    #[inline(always)]
    fn read(&mut self, end: usize, rank: usize, goal: usize) -> Option<usize> {
        let bits = self.bits;
        self.positions[end].get(rank, goal, move |ranks, out| bits.decode_ones(ranks, out))
    }
}

impl<B: Select> Iterator for Ones<'_, B> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let rank = self.ranks.next()?;
        self.read(0, rank, self.ranks.end - 1)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<usize> {
        let rank = self.ranks.nth(n)?;
        self.read(0, rank, self.ranks.end - 1)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ranks.size_hint()
    }
}

impl<B: Select> DoubleEndedIterator for Ones<'_, B> {
    #[inline]
    fn next_back(&mut self) -> Option<usize> {
        self.nth_back(0)
    }

    #[inline]
    fn nth_back(&mut self, n: usize) -> Option<usize> {
        let rank = self.ranks.nth_back(n)?;
        self.read(1, rank, self.ranks.start)
    }
}

impl<B: Select> ExactSizeIterator for Ones<'_, B> {}
impl<B: Select> FusedIterator for Ones<'_, B> {}

/// [`Select::decode_ones`] for any bitvector. It decodes some words from the next one on, and so
/// jumps over a long gap with a select.
pub(crate) fn ones_by_words<B: Select + ?Sized>(
    bits: &B,
    ranks: Range<usize>,
    out: &mut Vec<usize>,
) {
    let (before, mut words) = (out.len(), Vec::new());
    while let Some(rank) = ranks.clone().nth(out.len() - before)
        && let Some(position) = bits.select1(rank)
    {
        let (first, wanted) = (position / 64, (ranks.end - rank).min(32));
        words.clear();
        bits.decode_words(first..bits.len().div_ceil(64).min(first + wanted), &mut words);
        // Setting the one that was found keeps a damaged vector from stalling the loop.
        words[0] = words[0] & !low_mask(position % 64) | 1 << (position % 64);
        Cpu::dispatch(
            #[inline(always)]
            |cpu| cpu.push_ones(&words, 64 * first, out),
        );
    }
}

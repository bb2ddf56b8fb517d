//! How many positions under each entry of the tree of minima have that entry's minimum.
//!
//! Inside a pair of parentheses the excess is least exactly where a child opens and where the pair
//! closes. So these counts let a search pass any number of siblings in O(log n) time. A block's
//! count takes a byte, and the counts of the levels above lie as their minima do.

use bytemuck::cast_slice_mut;
use locatrie_bits::Cpu;
use locatrie_store::{Error, Reader, Words, Writer};

use crate::goal::{Entry, Goal, beyond, nearest};
use crate::scan::{self, LINE_BITS};
use crate::{Parentheses, walk};

const NAMES: [&str; 2] = ["block counts", "group counts"];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MinCounts {
    /// A `u8` for each block: its count less one. Neighbours differ in excess, so that fits.
    narrow: Words,
    wide: Words,
}

impl MinCounts {
    pub(crate) fn new<const BLOCK: usize>(parentheses: &Parentheses<BLOCK>) -> Self {
        let (blocks, minima) = (parentheses.len() / BLOCK + 1, parentheses.min_tree(false));
        let narrow = Words::filled_by(blocks.div_ceil(8), |words| {
            Cpu::dispatch(
                #[inline(always)]
                |cpu| {
                    for (block, count) in cast_slice_mut(words)[..blocks].iter_mut().enumerate() {
                        let position = BLOCK * block;
                        let (line, start) = walk::line_at(cpu, parentheses.bits(), position, false);
                        let starts = scan::summarize(cpu, &line).starts;
                        let (min, mut ties) = (minima.block_min(block) - start, 0);
                        for word in (position % LINE_BITS / 64..).take(BLOCK / 64) {
                            let limit = min - i64::from(starts[word]);
                            ties += scan::positions_at_most(cpu, line[word], limit).count_ones();
                        }
                        *count = (ties - 1) as u8;
                    }
                },
            );
        });
        let wide = minima.sum_at_minima(|block| u64::from(narrow.as_bytes()[block]) + 1);
        Self { narrow, wide }
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        out.words(NAMES[0], &self.narrow);
        out.words(NAMES[1], &self.wide);
    }

    pub(crate) fn read<const BLOCK: usize>(
        input: &mut Reader,
        parentheses: &Parentheses<BLOCK>,
    ) -> Result<Self, Error> {
        let blocks = parentheses.len() / BLOCK + 1;
        let narrow = crate::read_words(input, NAMES[0], blocks.div_ceil(8))?;
        let wide = crate::read_words(input, NAMES[1], parentheses.min_tree(false).wide_len())?;
        Ok(Self { narrow, wide })
    }

    #[inline(always)]
    fn get(&self, entry: Entry) -> usize {
        match entry {
            Entry::Narrow(block) => usize::from(self.narrow.as_bytes()[block]) + 1,
            Entry::Wide(index) => self.wide[index] as usize,
        }
    }
}

/// Counts the ties, the positions whose excess is the target, and ends where it is less.
pub(crate) struct CountTies<'a> {
    counts: &'a MinCounts,
    pub(crate) passed: usize,
}

impl<'a> CountTies<'a> {
    #[inline(always)]
    pub(crate) fn new(counts: &'a MinCounts) -> Self {
        Self { counts, passed: 0 }
    }
}

/// The ties among `unseen` that come before any lower excess, and the position of that excess.
#[inline(always)]
fn ties<const FORWARD: bool>(cpu: Cpu, word: u64, limit: i64, unseen: u64) -> (u64, Option<usize>) {
    let lower = nearest::<FORWARD>(scan::positions_at_most(cpu, word, limit - 1) & unseen);
    let cut = lower.map_or(0, |lower| beyond::<FORWARD>(lower) | 1 << lower);
    (scan::positions_at_most(cpu, word, limit) & unseen & !cut, lower)
}

impl<const FORWARD: bool> Goal<FORWARD> for CountTies<'_> {
    #[inline(always)]
    fn end_in_word(&mut self, cpu: Cpu, word: u64, limit: i64, unseen: u64) -> Option<usize> {
        let (ties, lower) = ties::<FORWARD>(cpu, word, limit, unseen);
        self.passed += ties.count_ones() as usize;
        lower
    }

    #[inline(always)]
    fn ends_under(&mut self, entry: Entry, lower: bool) -> bool {
        if !lower {
            self.passed += self.counts.get(entry);
        }
        lower
    }
}

/// Passes a number of ties and ends at the next, or earlier where the excess is less.
pub(crate) struct SelectTie<'a> {
    counts: &'a MinCounts,
    to_pass: usize,
    /// Whether the search ended at a tie, and a parenthesis opens there.
    pub(crate) opens: bool,
}

impl<'a> SelectTie<'a> {
    #[inline(always)]
    pub(crate) fn new(counts: &'a MinCounts, to_pass: usize) -> Self {
        Self { counts, to_pass, opens: false }
    }

    /// Passes `count` ties, unless the one sought is among them.
    #[inline(always)]
    fn pass(&mut self, count: usize) -> bool {
        self.to_pass.checked_sub(count).map(|rest| self.to_pass = rest).is_some()
    }
}

impl Goal<true> for SelectTie<'_> {
    #[inline(always)]
    fn end_in_word(&mut self, cpu: Cpu, word: u64, limit: i64, unseen: u64) -> Option<usize> {
        let (ties, lower) = ties::<true>(cpu, word, limit, unseen);
        if self.pass(ties.count_ones() as usize) {
            return lower;
        }
        let offset = cpu.select_in_word(ties, self.to_pass);
        self.opens = word >> offset & 1 == 1;
        Some(offset)
    }

    #[inline(always)]
    fn ends_under(&mut self, entry: Entry, lower: bool) -> bool {
        lower || !self.pass(self.counts.get(entry))
    }
}

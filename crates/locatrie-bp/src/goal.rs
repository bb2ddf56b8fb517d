//! What a search is looking for.
//!
//! A search passes over the positions in one direction, and shows its goal only the words, blocks
//! and groups of blocks in which the excess falls to a target. The goal says where it ends.

use locatrie_bits::Cpu;

use crate::scan;

/// A node of the tree of minima, by its index in the array that holds it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Entry {
    Narrow(usize),
    Wide(usize),
}

/// The end of a search, towards the end of the sequence if `FORWARD`.
pub(crate) trait Goal<const FORWARD: bool> {
    /// The position among `unseen` at which the search ends, if any. Within `word`, the target is
    /// an excess of `limit`.
    fn end_in_word(&mut self, cpu: Cpu, word: u64, limit: i64, unseen: u64) -> Option<usize>;

    /// Whether the search ends under `entry`, whose minimum is the target, or less if `lower`.
    fn ends_under(&mut self, entry: Entry, lower: bool) -> bool;
}

/// Ends at the first position whose excess is at most the target.
pub(crate) struct Reach;

impl<const FORWARD: bool> Goal<FORWARD> for Reach {
    #[inline(always)]
    fn end_in_word(&mut self, cpu: Cpu, word: u64, limit: i64, unseen: u64) -> Option<usize> {
        nearest::<FORWARD>(scan::positions_at_most(cpu, word, limit) & unseen)
    }

    #[inline(always)]
    fn ends_under(&mut self, _: Entry, _: bool) -> bool {
        true
    }
}

/// The one of `marks` that a search meets first.
#[inline(always)]
pub(crate) fn nearest<const FORWARD: bool>(marks: u64) -> Option<usize> {
    (marks != 0).then(|| if FORWARD { marks.trailing_zeros() } else { marks.ilog2() } as usize)
}

/// The places that a search meets from `place` on.
#[inline(always)]
pub(crate) fn onward<const FORWARD: bool>(place: usize) -> u64 {
    if FORWARD { u64::MAX << place } else { u64::MAX >> (63 - place) }
}

/// The places that a search meets after `place`.
#[inline(always)]
pub(crate) fn beyond<const FORWARD: bool>(place: usize) -> u64 {
    if FORWARD { !1 << place } else { !(u64::MAX << place) }
}

/// The first answer of `test` on the ones of `marks`, in the order of the search.
#[inline(always)]
pub(crate) fn first_answer<const FORWARD: bool>(
    mut marks: u64,
    mut test: impl FnMut(usize) -> Option<usize>,
) -> Option<usize> {
    loop {
        let place = nearest::<FORWARD>(marks)?;
        if let Some(answer) = test(place) {
            return Some(answer);
        }
        marks &= if FORWARD { marks - 1 } else { !(1 << place) };
    }
}

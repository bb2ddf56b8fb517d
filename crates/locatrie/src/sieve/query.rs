//! From a string, in any of its spellings, to the groups in which it may end.
//!
//! The spellings so far are told apart only by their last three bytes, which are all that the next
//! gram has of them. Each such *ending* keeps the groups that one of its spellings has left.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{GRAM_LEN, Sieve};
use crate::plain::{Piece, last_pieces};

/// With more endings than this they are joined, and the grams that reach back into them are skipped.
const MAX_ENDINGS: usize = 256;

/// A bit for each group.
#[derive(Clone)]
pub(crate) struct Groups(Vec<u8>);

impl Groups {
    #[cfg(feature = "patterns")]
    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(|byte| byte.count_ones() as usize).sum()
    }

    fn iter(&self) -> impl Iterator<Item = usize> {
        let bytes = self.0.iter().enumerate().filter(|(_, byte)| **byte != 0);
        bytes.flat_map(|(at, byte)| {
            (0..8).filter(move |bit| byte >> bit & 1 == 1).map(move |bit| 8 * at + bit)
        })
    }

    fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours |= theirs);
    }
}

/// Up to three last bytes: their number, and a word with the last one highest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Ending(usize, u32);

impl Ending {
    /// The ending after `byte`, and the gram that this finishes.
    fn then(self, byte: u8) -> (Self, Option<u32>) {
        let word = self.1 >> 8 | u32::from(byte) << 24;
        let is_whole = self.0 == GRAM_LEN - 1;
        (Self(self.0 + usize::from(!is_whole), word & !0xff), is_whole.then_some(word))
    }
}

/// The start of a string that has been read.
pub(crate) struct Reading<'a> {
    sieve: &'a Sieve,
    endings: BTreeMap<Ending, Groups>,
}

impl Reading<'_> {
    pub(crate) fn push(&mut self, piece: &[Vec<u8>]) {
        let sieve = self.sieve;
        let may_occur = |bytes: &&Vec<u8>| bytes.iter().all(|&byte| sieve.label_count(byte) > 0);
        let spellings = Vec::from_iter(piece.iter().filter(may_occur));
        if self.endings.len() > 1 && self.endings.len() * spellings.len() > MAX_ENDINGS {
            self.endings = [(Ending::default(), self.groups())].into();
        }
        for (ending, groups) in std::mem::take(&mut self.endings) {
            for spelling in &spellings {
                let (mut ending, mut left) = (ending, groups.clone());
                for &byte in *spelling {
                    let gram;
                    (ending, gram) = ending.then(byte);
                    if let Some(gram) = gram {
                        let row = sieve.rows.view::<u8>().slice(sieve.bytes_of(gram));
                        left.0.iter_mut().zip(row).for_each(|(ours, theirs)| *ours &= theirs);
                    }
                }
                self.endings.entry(ending).and_modify(|all| all.add(&left)).or_insert(left);
            }
        }
    }

    /// The groups in which it may end.
    pub(crate) fn groups(&self) -> Groups {
        let mut all = Groups(vec![0; self.sieve.row_len()]);
        self.endings.values().for_each(|groups| all.add(groups));
        all
    }
}

impl Sieve {
    /// The reading of the empty string.
    pub(crate) fn reading(&self) -> Reading<'_> {
        let mut all = vec![u8::MAX; self.row_len()];
        all[self.row_len() - 1] >>= 8 * self.row_len() - self.group_count();
        Reading { sieve: self, endings: [(Ending::default(), Groups(all))].into() }
    }

    /// The stretches of blocks in which a match of `pieces` may end, in order.
    pub(crate) fn blocks_for(&self, pieces: &[Piece]) -> Vec<Range<usize>> {
        let (pieces, mut reading) = (last_pieces(pieces, self.reach), self.reading());
        // A cold disk can fetch the rows of one spelling together, and those are mostly all.
        let spelled =
            Vec::from_iter(pieces.iter().filter_map(|piece| piece.last()).flatten().copied());
        self.starts.prefetch(0..self.starts.len());
        for &gram in spelled.array_windows() {
            self.rows.view::<u8>().expect(self.bytes_of(u32::from_le_bytes(gram)));
        }
        pieces.iter().for_each(|piece| reading.push(piece));
        let mut stretches: Vec<Range<usize>> = Vec::new();
        for group in reading.groups().iter() {
            let blocks = self.starts.at(group, 0)..self.starts.at(group + 1, 0);
            match stretches.last_mut() {
                Some(last) if last.end == blocks.start => last.end = blocks.end,
                _ => stretches.push(blocks),
            }
        }
        stretches
    }
}

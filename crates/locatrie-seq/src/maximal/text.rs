//! A decoded part of one sequence, which grows to the right for as long as a match goes on.

use std::ops::Range;

use locatrie_bits::common_prefix;

use crate::SequenceSet;

/// The fewest letters that are decoded to follow a match.
const LEAST_GROWTH: usize = if cfg!(test) { 3 } else { 256 };

pub(super) struct Text<'a> {
    set: &'a SequenceSet,
    key: usize,
    /// The length of the whole sequence.
    pub(super) len: usize,
    start: usize,
    letters: Vec<u8>,
}

impl<'a> Text<'a> {
    pub(super) fn new(set: &'a SequenceSet) -> Self {
        Self { set, key: 0, len: 0, start: 0, letters: Vec::new() }
    }

    /// Turns to the sequence `key`, and decodes those of `positions` that it has.
    pub(super) fn load(&mut self, key: usize, positions: Range<usize>) {
        (self.key, self.len, self.start) = (key, self.set.tails.key_len(key), positions.start);
        self.letters.clear();
        self.decode_to(positions.end);
    }

    fn end(&self) -> usize {
        self.start + self.letters.len()
    }

    fn decode_to(&mut self, end: usize) {
        let SequenceSet { map, tails, .. } = self.set;
        tails.append_region(map, self.key, self.end()..end.min(self.len), &mut self.letters);
    }

    /// The letters at `positions`, which are decoded.
    pub(super) fn slice(&self, positions: Range<usize>) -> &[u8] {
        &self.letters[positions.start - self.start..positions.end - self.start]
    }

    /// How many of the decoded letters before `position` are the last ones of `letters`.
    pub(super) fn common_before(&self, position: usize, letters: &[u8]) -> usize {
        let ours = self.slice(self.start..position).iter().rev();
        ours.zip(letters.iter().rev()).take_while(|(ours, theirs)| ours == theirs).count()
    }

    /// How many letters from `position` on, which is at most the decoded end, are the first of `letters`.
    pub(super) fn common_from(&mut self, position: usize, letters: &[u8]) -> usize {
        let mut common = 0;
        loop {
            common += common_prefix(self.slice(position + common..self.end()), &letters[common..]);
            if position + common < self.end() || common == letters.len() || self.end() >= self.len {
                return common;
            }
            self.decode_to(self.end() + common.max(LEAST_GROWTH).min(letters.len() - common));
        }
    }
}

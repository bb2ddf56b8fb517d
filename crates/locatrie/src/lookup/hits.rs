//! The keys that were found at one start of a text, in all sets.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::ops::Range;

use super::Answer;

#[derive(Clone)]
pub(super) struct Hit {
    /// The bytes of the text that it stands for.
    pub(super) len: usize,
    distance: usize,
    pub(super) set: usize,
    pub(super) id: usize,
    /// Where its key is among the spellings, unless it is that part of the text.
    spelling: Option<Range<usize>>,
}

#[derive(Default)]
pub(super) struct Hits {
    pub(super) found: Vec<Hit>,
    spellings: Vec<u8>,
    /// The set that is being asked.
    pub(super) set: usize,
}

impl Hits {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.found.clear();
        self.spellings.clear();
    }

    /// Adds a key that is the first `len` bytes of the text.
    #[inline]
    pub(super) fn push(&mut self, len: usize, id: usize) {
        self.found.push(Hit { len, distance: 0, set: self.set, id, spelling: None });
    }

    /// Adds a key that stands for them.
    pub(super) fn push_spelled(&mut self, len: usize, distance: usize, id: usize, key: &[u8]) {
        let spelling = Some(self.spellings.len()..self.spellings.len() + key.len());
        self.spellings.extend_from_slice(key);
        self.found.push(Hit { len, distance, set: self.set, id, spelling });
    }

    /// Puts them longest first, then nearest first, then in byte order, and keeps each key once.
    #[inline]
    pub(super) fn arrange(&mut self) {
        // The prefixes in one set come shortest first.
        if self.found.is_sorted_by(|a, b| a.len < b.len) {
            return self.found.reverse();
        }
        let spellings = &self.spellings;
        let rank = |hit: &Hit| {
            (Reverse(hit.len), hit.distance, hit.spelling.clone().map(|key| &spellings[key]))
        };
        self.found.sort_unstable_by_key(|hit| (rank(hit), hit.set));
        self.found.dedup_by_key(|hit| rank(hit));
    }

    /// The answer of a hit at this `start` of `text`.
    #[inline]
    pub(super) fn answer<'t>(&self, hit: &Hit, text: &'t [u8], start: usize) -> Answer<'t> {
        let span = start..start + hit.len;
        let part = &text[span.clone()];
        let key = match hit.spelling.clone().map(|key| &self.spellings[key]) {
            Some(key) if key != part => Cow::Owned(key.to_vec()),
            _ => Cow::Borrowed(part),
        };
        Answer { key, span, distance: hit.distance, set: hit.set, id: hit.id }
    }
}

/// The keys that have answered the current text, as a bit for each key of all sets.
#[derive(Default)]
pub(super) struct Seen {
    words: Vec<u64>,
    /// The words that are not zero.
    touched: Vec<usize>,
}

impl Seen {
    /// Forgets all keys, of which there are `len`.
    pub(super) fn restart(&mut self, len: usize) {
        if self.words.is_empty() {
            self.words = vec![0; len.div_ceil(64)];
        }
        self.touched.drain(..).for_each(|index| self.words[index] = 0);
    }

    /// Returns whether the key is new.
    #[inline]
    pub(super) fn insert(&mut self, key: usize) -> bool {
        let (word, bit) = (&mut self.words[key / 64], 1 << (key % 64));
        if *word == 0 {
            self.touched.push(key / 64);
        }
        std::mem::replace(word, *word | bit) & bit == 0
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }
}

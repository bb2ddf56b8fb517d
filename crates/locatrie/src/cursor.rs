//! Search as you type.

use locatrie_locate::{Hits, Locate};

use crate::index::any_kind;
use crate::plain::Letter;
use crate::{KeySet, Matches, Query};

/// A substring search whose pattern grows and shrinks at its end, from [`KeySet::cursor`].
///
/// With the kind [`Grams`](crate::Kind::Grams), each `push` and `count` costs what a search does.
///
/// ```
/// let set = locatrie::KeySet::from_iter(["stone", "story", "history"]);
/// let mut cursor = set.cursor();
/// cursor.push("stor");
/// assert_eq!(cursor.key_count(), 2);
/// cursor.pop_char();
/// assert_eq!((cursor.pattern(), cursor.key_count()), (&b"sto"[..], 3));
/// ```
#[derive(Clone, Debug)]
pub struct Cursor<'a> {
    set: &'a KeySet,
    pattern: Vec<u8>,
    /// The hits of each prefix of the pattern, from the empty one to the whole. A kind without an
    /// XBWT has none.
    history: Vec<Hits>,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(set: &'a KeySet) -> Self {
        Self {
            set,
            pattern: Vec::new(),
            history: Vec::from_iter(set.xbwt().map(|it| it.find(&[]))),
        }
    }

    /// Appends to the pattern, at one search step a byte, and returns the new [`count`](Self::count)
    /// of *nodes*. For the number of keys, call [`key_count`](Self::key_count).
    pub fn push(&mut self, bytes: impl AsRef<[u8]>) -> usize {
        for &byte in bytes.as_ref() {
            if let Some((index, hits)) = self.set.xbwt().zip(self.history.last()) {
                self.history.push(any_kind!(index, index => index.extend(hits, byte)));
            }
            self.pattern.push(byte);
        }
        self.count()
    }

    /// Removes the pattern's last byte, in constant time, and returns it. For a backspace in text,
    /// call [`pop_char`](Self::pop_char).
    pub fn pop(&mut self) -> Option<u8> {
        let byte = self.pattern.pop()?;
        self.history.pop();
        Some(byte)
    }

    /// Removes the pattern's last character, and returns it. A last byte that is not UTF-8 is removed
    /// alone, and returned as [`char::REPLACEMENT_CHARACTER`].
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["café", "cafe"]);
    /// let mut cursor = set.cursor();
    /// cursor.push("café");
    /// assert_eq!((cursor.pop_char(), cursor.pattern()), (Some('é'), &b"caf"[..]));
    /// ```
    pub fn pop_char(&mut self) -> Option<char> {
        let letter = Letter::last_of(&self.pattern)?;
        self.truncate(self.pattern.len() - letter.len());
        Some(if let Letter::Character(it) = letter { it } else { char::REPLACEMENT_CHARACTER })
    }

    /// Shortens the pattern to `len` bytes, if it is longer.
    pub fn truncate(&mut self, len: usize) {
        self.pattern.truncate(len);
        self.history.truncate(self.pattern.len() + 1);
    }

    /// The pattern so far.
    pub fn pattern(&self) -> &[u8] {
        &self.pattern
    }

    /// [`KeySet::count`] of the pattern, in constant time: the number of nodes at which it ends. That
    /// is 0 just when no key has it, but is otherwise no count of keys. In `stone`, `story` and
    /// `history`, the pattern `sto` is in three keys and ends at two nodes.
    pub fn count(&self) -> usize {
        self.history.last().map_or_else(|| self.set.count(&self.pattern), Hits::len)
    }

    /// The number of keys that contain the pattern. It costs what [`matches`](Self::matches) does.
    pub fn key_count(&self) -> usize {
        self.matches().len()
    }

    /// The keys that contain the pattern. This costs what a search does after counting.
    pub fn matches(&self) -> Matches<'a> {
        let Some((index, hits)) = self.set.xbwt().zip(self.history.last()) else {
            return self.set.search(&Query::contains(&self.pattern));
        };
        Matches::new(self.set, index.keys_of_hits(self.set, &self.pattern, hits.clone()), None)
    }
}

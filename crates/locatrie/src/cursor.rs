//! Search as you type.

use locatrie_locate::{Hits, Locate};

use crate::index::any_kind;
use crate::query::Plain;
use crate::search::Search;
use crate::{KeySet, Matches};

/// A substring search whose pattern grows and shrinks at its end, from [`KeySet::cursor`].
///
/// ```
/// let set = locatrie::KeySet::from_iter(["stone", "story", "history"]);
/// let mut cursor = set.cursor();
/// cursor.push("stor");
/// assert_eq!(cursor.matches().len(), 2);
/// cursor.pop();
/// assert_eq!((cursor.pattern(), cursor.matches().len()), (&b"sto"[..], 3));
/// ```
#[derive(Clone, Debug)]
pub struct Cursor<'a> {
    set: &'a KeySet,
    pattern: Vec<u8>,
    /// The hits of each prefix of the pattern, from the empty one to the whole.
    history: Vec<Hits>,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(set: &'a KeySet) -> Self {
        Self {
            set,
            pattern: Vec::new(),
            history: vec![any_kind!(&set.index, index => index.find(&[]))],
        }
    }

    fn hits(&self) -> &Hits {
        &self.history[self.pattern.len()]
    }

    /// Appends to the pattern, at one search step a byte, and returns the new [`count`](Self::count).
    pub fn push(&mut self, bytes: impl AsRef<[u8]>) -> usize {
        for &byte in bytes.as_ref() {
            self.history.push(any_kind!(&self.set.index, index => index.extend(self.hits(), byte)));
            self.pattern.push(byte);
        }
        self.count()
    }

    /// Removes the pattern's last byte, in constant time, and returns it.
    pub fn pop(&mut self) -> Option<u8> {
        let byte = self.pattern.pop()?;
        self.history.pop();
        Some(byte)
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

    /// [`KeySet::count`] of the pattern, in constant time.
    pub fn count(&self) -> usize {
        self.hits().len()
    }

    /// The keys that contain the pattern. This costs what a search does after counting.
    pub fn matches(&self) -> Matches<'a> {
        let (plain, hits) = (Plain::new(&self.pattern, false, false), [self.hits().clone()]);
        let spans = Search::new(self.set).keys_of_hits(&plain, &hits, usize::MAX);
        Matches::new(self.set, spans, usize::MAX)
    }
}

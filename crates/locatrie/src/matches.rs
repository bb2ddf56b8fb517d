//! The result of a search.

use std::ops::Range;

use crate::spans::Spans;
use crate::{Ids, KeySet, Keys};

/// The keys that a [`Query`](crate::Query) matches, each once and in order. Their number and ids
/// are known; their bytes are decoded only when asked for. They borrow their set, which
/// [`into_owned`](Self::into_owned) ends.
///
/// ```
/// use locatrie::{KeySet, Query};
///
/// let set = KeySet::from_iter(["bar", "baz", "foo", "foobar"]);
/// let matches = set.search(&Query::contains("ba"));
/// assert!(matches.ids().eq([0, 1, 3]));
/// assert!(matches.keys_in(1..3).eq([&b"baz"[..], b"foobar"]));
/// ```
#[derive(Clone, Debug)]
pub struct Matches<'a> {
    pub(crate) set: &'a KeySet,
    pub(crate) ids: Ids,
}

impl<'a> Matches<'a> {
    pub(crate) fn new(set: &'a KeySet, spans: Spans, limit: Option<usize>) -> Self {
        let ids = spans.into_ids();
        Self { set, ids: if let Some(limit) = limit { ids.slice(0..limit) } else { ids } }
    }

    /// The number of keys, in constant time.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Whether no key matches.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The keys' ids, in constant time each.
    pub fn ids(&self) -> Ids {
        self.ids.clone()
    }

    /// The keys.
    pub fn keys(&self) -> Keys<'a> {
        Keys::new(self.set, self.ids())
    }

    /// The keys at these positions among the matches: a page, or one thread's share. Positions
    /// past the last match are left out.
    pub fn keys_in(&self, positions: Range<usize>) -> Keys<'a> {
        Keys::new(self.set, self.ids.slice(positions))
    }
}

impl<'a> IntoIterator for Matches<'a> {
    type Item = Vec<u8>;
    type IntoIter = Keys<'a>;

    fn into_iter(self) -> Keys<'a> {
        self.keys()
    }
}

impl<'a> IntoIterator for &Matches<'a> {
    type Item = Vec<u8>;
    type IntoIter = Keys<'a>;

    fn into_iter(self) -> Keys<'a> {
        self.keys()
    }
}

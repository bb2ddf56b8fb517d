//! Matches that do not borrow their set, for a binding or a server that keeps them.

use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::Arc;

use crate::{Ids, KeySet, Keys, Matches};

/// An [`OwnedKeys`] decodes this many keys at first, so that the first comes soon. Each later batch
/// is four times as large, until it has [`BATCH_BYTES`].
const FIRST_BATCH: usize = 16;
const BATCH_BYTES: usize = 1 << 16;

/// [`Matches`] that keep their set alive instead of borrowing it. They can be stored, returned and
/// sent to another thread. A clone shares the memory.
///
/// ```
/// use locatrie::{KeySet, OwnedMatches, Query};
///
/// fn search(pattern: &str) -> OwnedMatches {
///     KeySet::from_iter(["bar", "baz", "foo"]).search(&Query::contains(pattern)).into_owned()
/// }
/// let keys = search("ba").into_iter();
/// assert!(std::thread::spawn(move || keys.eq([b"bar", b"baz"])).join().unwrap());
/// ```
#[derive(Clone, Debug)]
pub struct OwnedMatches {
    set: Arc<KeySet>,
    ids: Ids,
}

impl Matches<'_> {
    /// The same matches without the borrow. No key is copied or decoded, since a clone of a set
    /// shares its memory.
    pub fn into_owned(self) -> OwnedMatches {
        OwnedMatches { set: Arc::new(self.set.clone()), ids: self.ids }
    }
}

impl OwnedMatches {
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

    /// The keys, borrowed from these matches. `into_iter` gives them with no borrow.
    pub fn keys(&self) -> Keys<'_> {
        Keys::new(&self.set, self.ids())
    }

    /// The matches at these positions, such as one page. Positions past the last are left out.
    #[must_use]
    pub fn slice(&self, positions: Range<usize>) -> Self {
        Self { set: self.set.clone(), ids: self.ids.slice(positions) }
    }

    /// The set that was searched.
    pub fn set(&self) -> &KeySet {
        &self.set
    }
}

impl IntoIterator for OwnedMatches {
    type Item = Vec<u8>;
    type IntoIter = OwnedKeys;

    fn into_iter(self) -> OwnedKeys {
        OwnedKeys { rest: self, bytes: Vec::new(), batch: Vec::new(), served: 0 }
    }
}

impl<'a> IntoIterator for &'a OwnedMatches {
    type Item = Vec<u8>;
    type IntoIter = Keys<'a>;

    fn into_iter(self) -> Keys<'a> {
        self.keys()
    }
}

/// The keys of [`OwnedMatches`] in byte order, with no borrow. They are decoded in small batches, and
/// `nth` and `skip` decode nothing on the way.
#[derive(Clone, Debug)]
pub struct OwnedKeys {
    /// The matches after the batch.
    rest: OwnedMatches,
    /// The keys of the batch, back to back, and for each its id and where it lies.
    bytes: Vec<u8>,
    batch: Vec<(usize, Range<usize>)>,
    served: usize,
}

impl OwnedKeys {
    /// The next key with its id, without allocating.
    pub fn next_entry(&mut self) -> Option<(usize, &[u8])> {
        if self.served == self.batch.len() {
            self.refill();
        }
        let (id, place) = self.batch.get(self.served)?.clone();
        self.served += 1;
        Some((id, &self.bytes[place]))
    }

    fn refill(&mut self) {
        let most = FIRST_BATCH.max(4 * self.batch.len());
        self.bytes.clear();
        self.batch.clear();
        let mut keys = self.rest.keys();
        while self.batch.len() < most
            && self.bytes.len() < BATCH_BYTES
            && let Some((id, key)) = keys.next_entry()
        {
            self.batch.push((id, self.bytes.len()..self.bytes.len() + key.len()));
            self.bytes.extend_from_slice(key);
        }
        self.served = 0;
        self.rest = self.rest.slice(self.batch.len()..self.rest.len());
    }
}

impl Iterator for OwnedKeys {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        self.next_entry().map(|(_, key)| key.to_vec())
    }

    fn nth(&mut self, n: usize) -> Option<Vec<u8>> {
        match n.checked_sub(self.batch.len() - self.served) {
            Some(beyond @ 1..) => *self = self.rest.slice(beyond..self.rest.len()).into_iter(),
            _ => self.served += n,
        }
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.batch.len() - self.served + self.rest.len();
        (len, Some(len))
    }

    fn count(self) -> usize {
        self.len()
    }
}

impl ExactSizeIterator for OwnedKeys {}
impl FusedIterator for OwnedKeys {}

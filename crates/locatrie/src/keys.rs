//! The iterator that decodes keys.

use std::iter::FusedIterator;

use crate::store::KeyReader;
use crate::{Ids, KeySet};

/// Keys in byte order, decoded as they are asked for. A key costs only what it does not share with
/// the one before. `nth` and `skip` decode nothing on the way.
///
/// As an `Iterator` it allocates each key. [`next_entry`](Self::next_entry) lends them instead:
///
/// ```
/// let set = locatrie::KeySet::from_iter(["b", "ab", "abc"]);
/// let (mut keys, mut bytes) = (set.iter(), 0);
/// while let Some((_id, key)) = keys.next_entry() {
///     bytes += key.len();
/// }
/// assert_eq!(bytes, 6);
/// ```
#[derive(Clone, Debug)]
pub struct Keys<'a> {
    ids: Ids,
    front: KeyReader<'a>,
    back: KeyReader<'a>,
}

impl<'a> Keys<'a> {
    pub(crate) fn new(set: &'a KeySet, ids: Ids) -> Self {
        Self { ids, front: set.store().reader(), back: set.store().reader() }
    }

    /// The next key with its id, without allocating.
    #[inline]
    pub fn next_entry(&mut self) -> Option<(usize, &[u8])> {
        self.ids.next().map(|id| (id, self.front.key(id)))
    }

    /// The same after skipping `n` keys, none of which is decoded.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["a", "b", "c"]);
    /// assert_eq!(set.iter().nth_entry(2), Some((2, &b"c"[..])));
    /// ```
    #[inline]
    pub fn nth_entry(&mut self, n: usize) -> Option<(usize, &[u8])> {
        self.ids.nth(n).map(|id| (id, self.front.key(id)))
    }

    /// Appends the next keys to `out`, each followed by `end`, until `out` has `full` bytes or more.
    /// Returns how many keys that were. It is the quickest way to print keys.
    ///
    /// ```
    /// let (set, mut text) = (locatrie::KeySet::from_iter(["a", "b", "c"]), Vec::new());
    /// assert_eq!(set.iter().append_to(b'\n', &mut text, 3), 2);
    /// assert_eq!(text, b"a\nb\n");
    /// ```
    pub fn append_to(&mut self, end: u8, out: &mut Vec<u8>, full: usize) -> usize {
        let before = self.len();
        while out.len() < full
            && let Some(mut ids) = self.ids.next_range()
        {
            self.front.append_to(&mut ids, end, out, full);
            self.ids.put_back(ids.len());
        }
        before - self.len()
    }

    /// The next key from the back with its id, without allocating.
    pub fn next_back_entry(&mut self) -> Option<(usize, &[u8])> {
        self.ids.next_back().map(|id| (id, self.back.key(id)))
    }
}

impl Iterator for Keys<'_> {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        self.nth(0)
    }

    fn nth(&mut self, n: usize) -> Option<Vec<u8>> {
        self.ids.nth(n).map(|id| self.front.key(id).to_vec())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ids.size_hint()
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<Vec<u8>> {
        self.next_back()
    }
}

impl DoubleEndedIterator for Keys<'_> {
    fn next_back(&mut self) -> Option<Vec<u8>> {
        self.nth_back(0)
    }

    fn nth_back(&mut self, n: usize) -> Option<Vec<u8>> {
        self.ids.nth_back(n).map(|id| self.back.key(id).to_vec())
    }
}

impl ExactSizeIterator for Keys<'_> {}
impl FusedIterator for Keys<'_> {}

//! A key that answers a text.

use std::borrow::Cow;
use std::ops::Range;

/// A key that answers a text, from a [`Lookup`](crate::Lookup). It borrows from that text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer<'t> {
    pub(super) key: Cow<'t, [u8]>,
    pub(super) span: Range<usize>,
    pub(super) distance: usize,
    pub(super) set: usize,
    pub(super) id: usize,
}

impl Answer<'_> {
    /// The key, as the set spells it.
    #[inline]
    pub fn key(&self) -> &[u8] {
        &self.key
    }

    /// The key's id in its [set](Self::set), by which a [`KeyMap`](crate::KeyMap) gives its values.
    #[inline]
    pub fn id(&self) -> usize {
        self.id
    }

    /// The place of the first set that has the key, among those that were
    /// [given](crate::LookupOptions::build_all).
    #[inline]
    pub fn set(&self) -> usize {
        self.set
    }

    /// The bytes of the text that the key stands for. For a fuzzy lookup these are all.
    #[inline]
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The edits between the key and the text in a fuzzy lookup, and otherwise 0.
    #[inline]
    pub fn distance(&self) -> usize {
        self.distance
    }
}

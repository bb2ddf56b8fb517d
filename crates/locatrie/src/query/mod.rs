//! What to search for: one pattern, or several joined by all, any and not.

#[cfg(feature = "patterns")]
mod combine;
#[cfg(feature = "patterns")]
mod compile;
#[cfg(feature = "patterns")]
mod like;
#[cfg(feature = "patterns")]
mod prefilter;

use std::ops::Range;
#[cfg(feature = "patterns")]
use std::sync::Arc;

#[cfg(feature = "patterns")]
pub use self::prefilter::Prefilter;
#[cfg(feature = "patterns")]
use crate::pattern::{Pattern, Strings};
use crate::plain::{Overlaps, Plain};

/// A test of keys, for [`KeySet::search`](crate::KeySet::search).
///
/// The simplest is a plain pattern of any bytes, with where in a key it must stand and whether case
/// matters. The feature `patterns` adds regular expressions, globs, near misses and combinations.
///
/// ```
/// use locatrie::{KeySet, Query};
///
/// let set = KeySet::from_iter(["Łódź", "łoś", "żółw"]);
/// assert_eq!(set.search(&Query::contains("ł")).len(), 2);
/// assert_eq!(set.search(&Query::prefix("ł").ignore_case(true)).len(), 2);
/// assert_eq!(set.search(&Query::suffix("ł")).len(), 0);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Query(pub(crate) Term);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Plain(Plain),
    /// Any of several plain patterns.
    #[cfg(feature = "patterns")]
    Strings(Arc<Strings>),
    #[cfg(feature = "patterns")]
    Pattern(Arc<Pattern>),
    #[cfg(feature = "patterns")]
    All(Vec<Query>),
    #[cfg(feature = "patterns")]
    Any(Vec<Query>),
    #[cfg(feature = "patterns")]
    Not(Box<Query>),
}

impl Query {
    pub(crate) fn plain(pattern: &[u8], at_start: bool, at_end: bool) -> Self {
        Self(Term::Plain(Plain::new(pattern, at_start, at_end)))
    }

    /// The keys that contain `pattern`.
    pub fn contains(pattern: impl AsRef<[u8]>) -> Self {
        Self::plain(pattern.as_ref(), false, false)
    }

    /// The keys that start with `pattern`.
    pub fn prefix(pattern: impl AsRef<[u8]>) -> Self {
        Self::plain(pattern.as_ref(), true, false)
    }

    /// The keys that end with `pattern`.
    pub fn suffix(pattern: impl AsRef<[u8]>) -> Self {
        Self::plain(pattern.as_ref(), false, true)
    }

    /// The keys that equal `pattern`: more than one only if case is ignored.
    pub fn exact(pattern: impl AsRef<[u8]>) -> Self {
        Self::plain(pattern.as_ref(), true, true)
    }

    /// Whether characters match by Unicode simple case folding, in every pattern of the query. Bytes
    /// that are not UTF-8 match only themselves. The search branches over the spellings that occur in
    /// the keys.
    #[must_use]
    pub fn ignore_case(self, ignore: bool) -> Self {
        match self.0 {
            Term::Plain(plain) => Self(Term::Plain(plain.ignore_case(ignore))),
            #[cfg(feature = "patterns")]
            _ => self.with_case_of_parts(ignore),
        }
    }

    /// Whether a search would find `key`. It needs no set.
    ///
    /// ```
    /// assert!(locatrie::Query::suffix(".rs").is_match("src/lib.rs"));
    /// ```
    pub fn is_match(&self, key: impl AsRef<[u8]>) -> bool {
        let key = key.as_ref();
        match &self.0 {
            Term::Plain(plain) => plain.is_match(key),
            #[cfg(feature = "patterns")]
            _ => self.parts_match(key),
        }
    }

    /// Where the query matches in `key`, from the left and without overlaps: what to highlight.
    /// An empty match has no span, and neither has a pattern that must be absent. It is a plain scan
    /// of `key`.
    ///
    /// ```
    /// let query = locatrie::Query::contains("an").ignore_case(true);
    /// assert_eq!(query.spans("bANana"), [1..3, 3..5]);
    /// ```
    pub fn spans(&self, key: impl AsRef<[u8]>) -> Vec<Range<usize>> {
        self.find_in(key.as_ref(), Overlaps::Drop)
    }

    /// As [`spans`](Self::spans), with overlapping matches too, by start and then end. A regular
    /// expression has its preferred match at each start, and a near miss its closest.
    ///
    /// ```
    /// assert_eq!(locatrie::Query::contains("ana").occurrences("banana"), [1..4, 3..6]);
    /// ```
    pub fn occurrences(&self, key: impl AsRef<[u8]>) -> Vec<Range<usize>> {
        self.find_in(key.as_ref(), Overlaps::Keep)
    }

    fn find_in(&self, key: &[u8], overlaps: Overlaps) -> Vec<Range<usize>> {
        match &self.0 {
            Term::Plain(plain) => plain.find_in(key, overlaps),
            #[cfg(feature = "patterns")]
            _ => self.find_parts_in(key, overlaps),
        }
    }
}

//! The kinds of index, by name.

use std::fmt;
use std::str::FromStr;

/// How a [`KeySet`](crate::KeySet) locates. Every kind gives the same answers.
///
/// ```
/// assert_eq!("anchors".parse(), Ok(locatrie::Kind::Anchors));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Quick to count and to locate on all keys, and the smallest on very repetitive ones.
    #[default]
    Intervals,
    /// The index of Prezza's theorem: a constant number of tree operations for each occurrence.
    Anchors,
    /// The paper's simple index: small on keys with little repetition, and slow to read them. With a
    /// sample of 1, the quickest to locate.
    Sampled,
    /// Under half the size of `intervals` on real paths and words, and as quick to find and read keys.
    /// It counts and locates nodes more slowly.
    Compact,
    /// The quickest to build, and about as small as the list under zstd: the dictionary and a small
    /// sieve, with no XBWT. A rare search takes a millisecond and not microseconds, and counting or
    /// locating nodes costs as much as a search.
    Grams,
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Self] =
        &[Self::Intervals, Self::Anchors, Self::Sampled, Self::Compact, Self::Grams];

    /// The name that it displays as and parses from.
    pub fn name(self) -> &'static str {
        match self {
            Self::Intervals => "intervals",
            Self::Anchors => "anchors",
            Self::Sampled => "sampled",
            Self::Compact => "compact",
            Self::Grams => "grams",
        }
    }

    /// Whether it keeps the trie's XBWT, and so knows a pattern's number of nodes and its own
    /// [runs](crate::KeySet::run_count) at once.
    pub fn has_xbwt(self) -> bool {
        self != Self::Grams
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Kind {
    type Err = ParseKindError;

    fn from_str(name: &str) -> Result<Self, ParseKindError> {
        let kind = Self::ALL.iter().copied().find(|kind| kind.name() == name);
        kind.ok_or_else(|| ParseKindError(name.to_owned()))
    }
}

/// A name that no [`Kind`] has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseKindError(String);

impl fmt::Display for ParseKindError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Vec::from_iter(Kind::ALL.iter().map(|kind| kind.name()));
        write!(f, "{:?} is no kind of index; the kinds are {}", self.0, names.join(", "))
    }
}

impl std::error::Error for ParseKindError {}

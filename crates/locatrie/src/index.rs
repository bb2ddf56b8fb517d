//! The three kinds of index behind one type.

use std::fmt;
use std::iter::FusedIterator;
use std::num::NonZeroUsize;
use std::str::FromStr;

use locatrie_locate::{Anchors, Intervals, Locate, Sampled, SortedTrie};
use locatrie_store::{Error, Reader, Writer};

/// How a [`KeySet`](crate::KeySet) locates. Every kind gives the same answers.
///
/// ```
/// assert_eq!("anchors".parse(), Ok(locatrie::Kind::Anchors));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Quick on all keys, and the smallest on repetitive ones.
    #[default]
    Intervals,
    /// The index of Prezza's theorem: a constant number of tree operations for each occurrence.
    Anchors,
    /// The smallest on keys with little repetition. With a sample of 1, the quickest to locate.
    Sampled,
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Intervals, Self::Anchors, Self::Sampled];

    /// The name that it displays as and parses from.
    pub fn name(self) -> &'static str {
        match self {
            Self::Intervals => "intervals",
            Self::Anchors => "anchors",
            Self::Sampled => "sampled",
        }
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

/// One value, of a type that depends on the kind.
#[derive(Clone, Debug)]
pub(crate) enum ByKind<I, A, S> {
    Intervals(I),
    Anchors(A),
    Sampled(S),
}

/// Evaluates `$body` with `$name` bound to the value inside a [`ByKind`].
macro_rules! any_kind {
    ($value:expr, $name:ident => $body:expr) => {
        match $value {
            $crate::index::ByKind::Intervals($name) => $body,
            $crate::index::ByKind::Anchors($name) => $body,
            $crate::index::ByKind::Sampled($name) => $body,
        }
    };
}
pub(crate) use any_kind;

pub(crate) type Index = ByKind<Intervals<u8>, Anchors<u8>, Sampled<u8>>;

impl Index {
    pub(crate) fn new(sorted: &SortedTrie<u8>, kind: Kind, sample: Option<NonZeroUsize>) -> Self {
        match (kind, sample) {
            (Kind::Intervals, None) => Self::Intervals(Locate::new(sorted)),
            (Kind::Intervals, Some(t)) => Self::Intervals(Intervals::with_sample(sorted, t)),
            (Kind::Anchors, _) => Self::Anchors(Locate::new(sorted)),
            (Kind::Sampled, None) => Self::Sampled(Locate::new(sorted)),
            (Kind::Sampled, Some(t)) => Self::Sampled(Sampled::with_sample(sorted, t)),
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        match self {
            Self::Intervals(_) => Kind::Intervals,
            Self::Anchors(_) => Kind::Anchors,
            Self::Sampled(_) => Kind::Sampled,
        }
    }

    pub(crate) fn sample(&self) -> Option<usize> {
        match self {
            Self::Intervals(index) => Some(index.sample()),
            Self::Anchors(_) => None,
            Self::Sampled(index) => Some(index.sample()),
        }
    }

    pub(crate) fn locate_iter(&self, pattern: &[u8]) -> Nodes<'_> {
        Nodes(match self {
            Self::Intervals(index) => ByKind::Intervals(index.locate_iter(pattern)),
            Self::Anchors(index) => ByKind::Anchors(index.locate_iter(pattern)),
            Self::Sampled(index) => ByKind::Sampled(index.locate_iter(pattern)),
        })
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        out.number(self.kind() as usize);
        any_kind!(self, index => out.part("index", index));
    }

    pub(crate) fn read(input: &mut Reader) -> Result<Self, Error> {
        Ok(match Kind::ALL[input.number_at_most("kind of index", Kind::ALL.len() - 1)?] {
            Kind::Intervals => Self::Intervals(input.part("index")?),
            Kind::Anchors => Self::Anchors(input.part("index")?),
            Kind::Sampled => Self::Sampled(input.part("index")?),
        })
    }
}

type NodesOf<'a, I> = locatrie_locate::Nodes<'a, I>;
type AnyNodes<'a> =
    ByKind<NodesOf<'a, Intervals<u8>>, NodesOf<'a, Anchors<u8>>, NodesOf<'a, Sampled<u8>>>;

/// The ids of a pattern's nodes, from [`KeySet::locate_iter`](crate::KeySet::locate_iter). `nth`
/// and `skip` jump in constant time, except in the kind `anchors`.
#[derive(Clone, Debug)]
pub struct Nodes<'a>(AnyNodes<'a>);

impl Iterator for Nodes<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        any_kind!(&mut self.0, nodes => nodes.next())
    }

    fn nth(&mut self, n: usize) -> Option<usize> {
        any_kind!(&mut self.0, nodes => nodes.nth(n))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        any_kind!(&self.0, nodes => nodes.size_hint())
    }

    fn count(self) -> usize {
        self.len()
    }
}

impl ExactSizeIterator for Nodes<'_> {}
impl FusedIterator for Nodes<'_> {}

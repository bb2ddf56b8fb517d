//! The kinds of index behind one type.

use std::fmt;
use std::iter::FusedIterator;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::str::FromStr;

use locatrie_locate::{Anchors, Compact, Dictionary, Hits, Intervals, Locate, Sampled, SortedTrie};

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
    /// The smallest on real paths and words, and as quick as `intervals` to find and read keys. It
    /// counts and locates nodes more slowly.
    Compact,
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Intervals, Self::Anchors, Self::Sampled, Self::Compact];

    /// The name that it displays as and parses from.
    pub fn name(self) -> &'static str {
        match self {
            Self::Intervals => "intervals",
            Self::Anchors => "anchors",
            Self::Sampled => "sampled",
            Self::Compact => "compact",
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
pub(crate) enum ByKind<I, A, S, C> {
    Intervals(I),
    Anchors(A),
    Sampled(S),
    Compact(C),
}

/// Evaluates `$body` with `$name` bound to the value inside a [`ByKind`].
macro_rules! any_kind {
    ($value:expr, $name:ident => $body:expr) => {
        match $value {
            $crate::index::ByKind::Intervals($name) => $body,
            $crate::index::ByKind::Anchors($name) => $body,
            $crate::index::ByKind::Sampled($name) => $body,
            $crate::index::ByKind::Compact($name) => $body,
        }
    };
}
pub(crate) use any_kind;

pub(crate) type Index = ByKind<Intervals<u8>, Anchors<u8>, Sampled<u8>, Compact>;

impl Index {
    /// An index beside a `dictionary` leaves out what that answers. `compact` needs one.
    pub(crate) fn new(
        sorted: &SortedTrie<u8>,
        kind: Kind,
        sample: Option<NonZeroUsize>,
        dictionary: Option<&Dictionary>,
    ) -> Self {
        match (kind, sample) {
            (Kind::Intervals, _) => {
                Self::Intervals(Intervals::build(sorted, sample, dictionary.is_none()))
            }
            (Kind::Anchors, _) => Self::Anchors(Locate::new(sorted)),
            (Kind::Sampled, None) => Self::Sampled(Locate::new(sorted)),
            (Kind::Sampled, Some(t)) => Self::Sampled(Sampled::with_sample(sorted, t)),
            (Kind::Compact, _) => {
                let dictionary = dictionary.expect("this kind is always built with one").clone();
                Self::Compact(Compact::with_dictionary(sorted, dictionary, sample))
            }
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        match self {
            Self::Intervals(_) => Kind::Intervals,
            Self::Anchors(_) => Kind::Anchors,
            Self::Sampled(_) => Kind::Sampled,
            Self::Compact(_) => Kind::Compact,
        }
    }

    pub(crate) fn sample(&self) -> Option<usize> {
        match self {
            Self::Intervals(index) => Some(index.sample()),
            Self::Anchors(_) => None,
            Self::Sampled(index) => Some(index.sample()),
            Self::Compact(index) => Some(index.sample()),
        }
    }

    pub(crate) fn locate_iter(&self, pattern: &[u8]) -> Nodes<'_> {
        Nodes(match self {
            Self::Intervals(index) => ByKind::Intervals(index.locate_iter(pattern)),
            Self::Anchors(index) => ByKind::Anchors(index.locate_iter(pattern)),
            Self::Sampled(index) => ByKind::Sampled(index.locate_iter(pattern)),
            Self::Compact(index) => ByKind::Compact(index.locate_iter(pattern)),
        })
    }

    /// Tells `visit` the nodes at these positions of `hits`, and holds only a few thousand at once.
    pub(crate) fn for_each_node(
        &self,
        hits: &Hits,
        positions: Range<usize>,
        mut visit: impl FnMut(usize),
    ) {
        let (hits, mut nodes) = (&mut hits.clone(), Vec::new());
        any_kind!(self, index => index.skip(hits, positions.start));
        let stop = hits.len().saturating_sub(positions.len());
        while hits.len() > stop {
            let page = (hits.len() - stop).min(1 << 14);
            any_kind!(self, index => index.take_into(hits, page, &mut nodes));
            nodes.drain(..).for_each(&mut visit);
        }
    }

    /// Tells `visit` the blocks of `dictionary` that hold these positions of `hits`, in any order.
    pub(crate) fn for_each_block(
        &self,
        dictionary: &Dictionary,
        hits: &Hits,
        positions: Range<usize>,
        mut visit: impl FnMut(usize),
    ) {
        if let Self::Compact(index) = self {
            let hits = &mut hits.clone();
            index.skip(hits, positions.start);
            return index.take_blocks(hits, positions.len(), visit);
        }
        self.for_each_node(hits, positions, |node| visit(dictionary.block_of(node)));
    }
}

type NodesOf<'a, I> = locatrie_locate::Nodes<'a, I>;
type AnyNodes<'a> = ByKind<
    NodesOf<'a, Intervals<u8>>,
    NodesOf<'a, Anchors<u8>>,
    NodesOf<'a, Sampled<u8>>,
    NodesOf<'a, Compact>,
>;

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

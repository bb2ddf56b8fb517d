//! The kinds of index that have an XBWT, behind one type.

use std::num::NonZeroUsize;
use std::ops::Range;

use locatrie_locate::{Anchors, Compact, Dictionary, Hits, Intervals, Locate, Sampled, SortedTrie};

use crate::Kind;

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
            (Kind::Grams, _) => unreachable!("this kind is made from its keys alone"),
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

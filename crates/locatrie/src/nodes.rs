//! Counting and listing the nodes at which a pattern ends, in every kind.

use std::iter::FusedIterator;

use locatrie_locate::{Anchors, Compact, Intervals, Locate, Sampled};

use crate::index::{ByKind, Index, any_kind};
use crate::set::Narrower;
use crate::{KeySet, Node, parallel};

/// # Nodes
///
/// An occurrence inside a prefix that several keys share is one node, and counts once.
///
/// The costs below are those of the kinds that have an XBWT. With [`Grams`](crate::Kind::Grams),
/// counting costs what a search does. Locating also spells each node's prefix, to put them in order, or
/// sorts the whole trie if that takes less memory.
impl KeySet {
    /// The number of nodes whose prefix ends in `pattern`, at one search step a byte.
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> usize {
        match &self.narrower {
            Narrower::Xbwt { index, .. } => index.count(pattern.as_ref()),
            Narrower::Grams(grams) => grams.count(pattern.as_ref()),
        }
    }

    /// The ids of those nodes, in co-lex order: by their prefixes read backwards. The cost of each
    /// depends on the [`Kind`](crate::Kind).
    pub fn locate(&self, pattern: impl AsRef<[u8]>) -> Vec<usize> {
        let mut nodes = Vec::new();
        self.locate_into(pattern, &mut nodes);
        nodes
    }

    /// Appends those ids to `out`.
    pub fn locate_into(&self, pattern: impl AsRef<[u8]>, out: &mut Vec<usize>) {
        match &self.narrower {
            Narrower::Xbwt { index, .. } => {
                any_kind!(index, it => it.locate_into(pattern.as_ref(), out))
            }
            Narrower::Grams(grams) => out.extend(grams.locate(self, pattern.as_ref())),
        }
    }

    /// Those ids, located a page at a time as they are asked for.
    pub fn locate_iter(&self, pattern: impl AsRef<[u8]>) -> Nodes<'_> {
        let pattern = pattern.as_ref();
        Nodes(match self.xbwt() {
            Some(Index::Intervals(it)) => Source::Paged(ByKind::Intervals(it.locate_iter(pattern))),
            Some(Index::Anchors(it)) => Source::Paged(ByKind::Anchors(it.locate_iter(pattern))),
            Some(Index::Sampled(it)) => Source::Paged(ByKind::Sampled(it.locate_iter(pattern))),
            Some(Index::Compact(it)) => Source::Paged(ByKind::Compact(it.locate_iter(pattern))),
            None => Source::Listed(self.locate(pattern).into_iter()),
        })
    }

    /// [`count`](Self::count) of each pattern, interleaved and on all threads.
    pub fn count_batch(&self, patterns: &[impl AsRef<[u8]> + Sync]) -> Vec<usize> {
        match self.xbwt() {
            Some(index) => any_kind!(index, index => index.count_batch(patterns)),
            None => parallel::map(true, patterns, |pattern| self.count(pattern)),
        }
    }

    /// [`locate`](Self::locate) of each pattern, on all threads.
    pub fn locate_batch(&self, patterns: &[impl AsRef<[u8]> + Sync]) -> Vec<Vec<usize>> {
        match self.xbwt() {
            Some(index) => any_kind!(index, index => index.locate_batch(patterns)),
            None => parallel::map(true, patterns, |pattern| self.locate(pattern)),
        }
    }

    /// The node with this id, if there is one.
    pub fn node(&self, id: usize) -> Option<Node<'_>> {
        (id < self.node_count()).then_some(Node { set: self, id })
    }
}

type NodesOf<'a, I> = locatrie_locate::Nodes<'a, I>;
type AnyNodes<'a> = ByKind<
    NodesOf<'a, Intervals<u8>>,
    NodesOf<'a, Anchors<u8>>,
    NodesOf<'a, Sampled<u8>>,
    NodesOf<'a, Compact>,
>;

#[derive(Clone, Debug)]
enum Source<'a> {
    Paged(AnyNodes<'a>),
    Listed(std::vec::IntoIter<usize>),
}

/// The ids of a pattern's nodes, from [`KeySet::locate_iter`]. `nth` and `skip` jump in constant time,
/// except in the kind `anchors`.
#[derive(Clone, Debug)]
pub struct Nodes<'a>(Source<'a>);

impl Iterator for Nodes<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        match &mut self.0 {
            Source::Paged(nodes) => any_kind!(nodes, nodes => nodes.next()),
            Source::Listed(nodes) => nodes.next(),
        }
    }

    fn nth(&mut self, n: usize) -> Option<usize> {
        match &mut self.0 {
            Source::Paged(nodes) => any_kind!(nodes, nodes => nodes.nth(n)),
            Source::Listed(nodes) => nodes.nth(n),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        match &self.0 {
            Source::Paged(nodes) => any_kind!(nodes, nodes => nodes.size_hint()),
            Source::Listed(nodes) => nodes.size_hint(),
        }
    }

    fn count(self) -> usize {
        self.len()
    }
}

impl ExactSizeIterator for Nodes<'_> {}
impl FusedIterator for Nodes<'_> {}

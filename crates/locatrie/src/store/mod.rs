//! Where the keys are read from: a dictionary, or the XBWT and the trie's shape.
//!
//! The index only says which nodes a pattern reaches. All that follows from there, and every
//! question about whole keys, goes through this module, so no query knows which store it has.

mod descent;
mod shape;
mod spell;

use std::ops::Range;

use locatrie_bits::Cpu;
use locatrie_dict::Dictionary;

pub(crate) use self::descent::Descent;
pub(crate) use self::shape::Shape;
use self::spell::Speller;
use crate::index::Index;
use crate::spans::Spans;
use crate::{DAMAGED, KeySet};

/// What a set keeps beside its index.
#[derive(Clone, Debug)]
pub(crate) enum Stored {
    Dictionary(Dictionary),
    Shape(Shape),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Store<'a> {
    Dictionary(&'a Dictionary),
    Xbwt(XbwtStore<'a>),
}

/// The index has the trie's labels, and the shape says which child leads where.
#[derive(Clone, Copy, Debug)]
pub(crate) struct XbwtStore<'a> {
    index: &'a Index,
    shape: &'a Shape,
}

impl KeySet {
    #[inline]
    pub(crate) fn store(&self) -> Store<'_> {
        match &self.stored {
            Stored::Dictionary(dictionary) => Store::Dictionary(dictionary),
            Stored::Shape(shape) => {
                let index = self.xbwt().expect("only an XBWT has a shape beside it");
                Store::Xbwt(XbwtStore { index, shape })
            }
        }
    }
}

fn node_of(dictionary: &Dictionary, node: usize) -> locatrie_dict::Node<'_> {
    dictionary.node(node).expect(DAMAGED)
}

impl<'a> Store<'a> {
    pub(crate) fn key_count(self) -> usize {
        match self {
            Self::Dictionary(dictionary) => dictionary.len(),
            Self::Xbwt(store) => store.shape.key_count(),
        }
    }

    pub(crate) fn node_count(self) -> usize {
        match self {
            Self::Dictionary(dictionary) => dictionary.node_count(),
            Self::Xbwt(store) => store.shape.node_count(),
        }
    }

    /// The id of `key`, or else the number of keys before it.
    pub(crate) fn binary_search(self, key: &[u8]) -> Result<usize, usize> {
        match self {
            Self::Dictionary(dictionary) => dictionary.binary_search(key),
            Self::Xbwt(store) => {
                let node = Descent::root(store).follow(key)?;
                node.key_id().ok_or_else(|| node.key_ids().start)
            }
        }
    }

    pub(crate) fn root(self) -> Prefix<'a> {
        match self {
            Self::Dictionary(dictionary) => Prefix::Dictionary(dictionary.root()),
            Self::Xbwt(store) => Prefix::Xbwt(Descent::root(store)),
        }
    }

    pub(crate) fn reader(self) -> KeyReader<'a> {
        match self {
            Self::Dictionary(dictionary) => KeyReader::Dictionary(dictionary.reader()),
            Self::Xbwt(store) => KeyReader::Xbwt(store, Speller::default()),
        }
    }

    pub(crate) fn prefix(self, node: usize) -> Vec<u8> {
        match self {
            Self::Dictionary(dictionary) => node_of(dictionary, node).prefix(),
            Self::Xbwt(store) => Speller::prefix(store, node),
        }
    }

    pub(crate) fn depth(self, node: usize) -> usize {
        match self {
            Self::Dictionary(dictionary) => node_of(dictionary, node).depth(),
            Self::Xbwt(store) => store.shape.depth(Cpu::current(), node),
        }
    }

    /// The keys at or below `node`, and the first node after its subtree.
    #[inline(always)]
    pub(crate) fn subtree(self, cpu: Cpu, node: usize) -> (Range<usize>, usize) {
        match self {
            Self::Dictionary(dictionary) => {
                let (keys, nodes) = node_of(dictionary, node).below();
                (keys, nodes.end)
            }
            Self::Xbwt(XbwtStore { shape, .. }) => {
                let index = shape.index_below(cpu, node);
                let end = shape.after(cpu, shape.stop(cpu, index)).index;
                (
                    shape.keys_before(cpu, index)..shape.keys_before(cpu, end),
                    shape.node(cpu, end - 1) + 1,
                )
            }
        }
    }

    /// The key that ends at `node`, if one does, and a node before which no other one ends.
    #[inline(always)]
    fn key_at(self, cpu: Cpu, node: usize) -> (Option<usize>, usize) {
        match self {
            Self::Dictionary(dictionary) => (node_of(dictionary, node).key_id(), node),
            Self::Xbwt(XbwtStore { shape, .. }) => {
                let index = shape.index_below(cpu, node);
                let stop = shape.node(cpu, index);
                (shape.key_at(cpu, index).filter(|_| stop == node), stop)
            }
        }
    }

    /// The keys that end at some nodes or, unless `at_end`, below them. `next(least)` is the first of
    /// those nodes from `least` on. Subtrees are nested or disjoint, so in pre-order each node either
    /// opens a new range of keys or lies within the last one.
    pub(crate) fn keys_of_nodes(
        self,
        at_end: bool,
        mut next: impl FnMut(usize) -> Option<usize>,
    ) -> Spans {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                let (mut spans, mut least) = (Spans::default(), 0);
                while let Some(node) = next(least) {
                    let (ids, settled_until) = if at_end {
                        let (id, until) = self.key_at(cpu, node);
                        (id.map_or(0..0, |id| id..id + 1), until)
                    } else {
                        self.subtree(cpu, node)
                    };
                    spans.push(ids);
                    least = settled_until.max(node + 1);
                }
                spans
            },
        )
    }
}

/// A node that was reached from the root, and from which a search can go on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Prefix<'a> {
    Dictionary(locatrie_dict::Node<'a>),
    Xbwt(Descent<'a>),
}

impl Prefix<'_> {
    pub(crate) fn follow(self, bytes: &[u8]) -> Option<Self> {
        match self {
            Self::Dictionary(node) => node.follow(bytes).map(Self::Dictionary),
            Self::Xbwt(node) => node.follow(bytes).ok().map(Self::Xbwt),
        }
    }

    /// The id of the key that ends here, if one does.
    pub(crate) fn key_id(self) -> Option<usize> {
        match self {
            Self::Dictionary(node) => node.key_id(),
            Self::Xbwt(node) => node.key_id(),
        }
    }

    /// The ids of the keys that end here or below.
    pub(crate) fn key_ids(self) -> Range<usize> {
        match self {
            Self::Dictionary(node) => node.key_ids(),
            Self::Xbwt(node) => node.key_ids(),
        }
    }
}

/// Lends keys by their ids, most quickly those near the last.
#[derive(Clone, Debug)]
pub(crate) enum KeyReader<'a> {
    Dictionary(locatrie_dict::KeyReader<'a>),
    Xbwt(XbwtStore<'a>, Speller),
}

impl KeyReader<'_> {
    /// The key with this id, which exists.
    #[inline]
    pub(crate) fn key(&mut self, id: usize) -> &[u8] {
        match self {
            Self::Dictionary(reader) => reader.get(id).expect(DAMAGED),
            Self::Xbwt(store, speller) => speller.key(*store, id),
        }
    }

    /// Appends the keys with these ids to `out` until that has `full` bytes, and their ends to `ends`.
    pub(crate) fn append_each(
        &mut self,
        ids: &[usize],
        out: &mut Vec<u8>,
        ends: &mut Vec<usize>,
        full: usize,
    ) {
        if let Self::Dictionary(reader) = self {
            return reader.append_each(ids, out, ends, full);
        }
        let mut ids = ids.iter();
        while out.len() < full
            && let Some(&id) = ids.next()
        {
            out.extend_from_slice(self.key(id));
            ends.push(out.len());
        }
    }

    /// Takes ids from the front of `ids` and appends their keys to `out`, each followed by `end`,
    /// until `out` has `full` bytes.
    pub(crate) fn append_to(
        &mut self,
        ids: &mut Range<usize>,
        end: u8,
        out: &mut Vec<u8>,
        full: usize,
    ) {
        if let Self::Dictionary(reader) = self {
            return reader.append_to(ids, end, out, full);
        }
        while out.len() < full
            && let Some(id) = ids.next()
        {
            out.extend_from_slice(self.key(id));
            out.push(end);
        }
    }
}

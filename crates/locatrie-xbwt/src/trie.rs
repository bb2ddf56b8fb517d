//! The trie of a sorted list of keys, in the form that indexes are built from.
//!
//! Sorted keys give the nodes in pre-order: each key adds one for every symbol after its common
//! prefix with the key before. So the builder appends, and remembers only the last key.

use std::fmt;

use locatrie_bits::{BitBuffer, PackedInts, PackedIntsBuilder};

use crate::links::Links;
use crate::{Alphabet, Symbol};

/// The most nodes that a trie can have: 2⁴⁰ − 1.
pub const MAX_NODES: usize = (1 << 40) - 1;

/// Why a key cannot be added to a trie.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TrieError {
    /// It sorts before the key that precedes it.
    #[non_exhaustive]
    Unsorted {
        /// The number of distinct keys before it.
        position: usize,
    },
    /// The trie would have more than [`MAX_NODES`] nodes.
    TooManyNodes,
}

impl fmt::Display for TrieError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsorted { position } => write!(f, "key {position} sorts before its predecessor"),
            Self::TooManyNodes => {
                write!(f, "the keys have more than {MAX_NODES} distinct prefixes")
            }
        }
    }
}

impl std::error::Error for TrieError {}

/// A trie in memory. A node is a distinct prefix of the keys, and its id is its pre-order rank.
///
/// A trie of bytes takes three and a half bytes for each node, and up to ten more for each leaf.
///
/// ```
/// use locatrie_xbwt::Trie;
///
/// let trie = Trie::from_sorted(["bar", "baz"].map(str::as_bytes))?;
/// assert_eq!(trie.node_count(), 5);
/// assert!(trie.children(2).eq([(b'r', 3), (b'z', 4)]));
/// # Ok::<(), locatrie_xbwt::TrieError>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Trie<S> {
    alphabet: Alphabet<S>,
    /// The alphabet again, unpacked.
    pub(crate) symbols: Vec<S>,
    /// Labelled with the symbols' codes.
    pub(crate) links: Links<S>,
    parentheses: BitBuffer,
    key_ends: BitBuffer,
    key_count: usize,
}

impl<S: Symbol> Trie<S> {
    /// The trie of `keys`, in time linear in their length. Repeated keys count once.
    ///
    /// # Errors
    /// Those of [`TrieBuilder::push`].
    pub fn from_sorted(keys: impl IntoIterator<Item: AsRef<[S]>>) -> Result<Self, TrieError> {
        let mut builder = TrieBuilder::new();
        keys.into_iter().try_for_each(|key| builder.push(key.as_ref()))?;
        Ok(builder.finish())
    }

    /// The number of nodes, n, with the root.
    pub fn node_count(&self) -> usize {
        self.key_ends.len()
    }

    /// The number of keys.
    pub fn key_count(&self) -> usize {
        self.key_count
    }

    /// The symbols on the edges.
    pub fn alphabet(&self) -> &Alphabet<S> {
        &self.alphabet
    }

    /// The label of the edge into `node`; `None` for the root and past the last node. O(1).
    #[inline]
    pub fn label(&self, node: usize) -> Option<S> {
        let code = self.links.labels().get(node).filter(|_| node > 0)?;
        Some(self.symbols[code.index()])
    }

    /// The label and id of each child of `node`, in order, at O(1) each.
    ///
    /// # Panics
    /// If there is no such node.
    #[inline]
    pub fn children(&self, node: usize) -> impl DoubleEndedIterator<Item = (S, usize)> + Clone {
        assert!(node < self.node_count(), "there is no node {node} among {}", self.node_count());
        self.links.view().children(node).map(|(code, child)| (self.symbols[code], child))
    }

    /// The number of children of `node`, in constant time.
    ///
    /// # Panics
    /// If there is no such node.
    #[inline]
    pub fn degree(&self, node: usize) -> usize {
        self.children(node).size_hint().0
    }

    /// The parent of each node, with 0 for the root, computed in linear time.
    pub fn parents(&self) -> PackedInts {
        let nodes = self.node_count();
        let mut parents = PackedIntsBuilder::zeros(nodes, PackedInts::width_for(nodes - 1));
        for node in 0..nodes {
            self.links.view().children(node).for_each(|(_, child)| parents.set(child, node));
        }
        parents.finish()
    }

    /// The shape as balanced parentheses: a one on entering each node, a zero on leaving it.
    pub fn parentheses(&self) -> &BitBuffer {
        &self.parentheses
    }

    /// For each node, whether its prefix is a key.
    pub fn key_ends(&self) -> &BitBuffer {
        &self.key_ends
    }

    /// Shows `visit` each key in order, in time linear in the nodes.
    pub fn for_each_key(&self, mut visit: impl FnMut(&[S])) {
        let (mut path, mut node) = (Vec::new(), 0);
        for position in 0..self.parentheses.len() {
            if self.parentheses.get(position) == Some(true) {
                path.extend(self.label(node));
                if self.key_ends.get(node) == Some(true) {
                    visit(&path);
                }
                node += 1;
            } else {
                path.pop();
            }
        }
    }
}

impl<S: Symbol> fmt::Debug for Trie<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (nodes, keys) = (self.node_count(), self.key_count);
        f.debug_struct("Trie").field("nodes", &nodes).field("keys", &keys).finish_non_exhaustive()
    }
}

/// Builds a [`Trie`] from keys in sorted order, holding none but the last.
///
/// ```
/// use locatrie_xbwt::TrieBuilder;
///
/// let mut builder = TrieBuilder::<u32>::new();
/// builder.push(&[7, 70_000])?;
/// assert!(builder.push(&[6]).is_err());
/// assert_eq!(builder.finish().key_count(), 1);
/// # Ok::<(), locatrie_xbwt::TrieError>(())
/// ```
#[derive(Clone, Debug)]
pub struct TrieBuilder<S> {
    last: Vec<S>,
    /// The path of `last` as stretches of consecutive ids: the depth and id at which each starts.
    stretches: Vec<(usize, usize)>,
    labels: Vec<S>,
    chained: BitBuffer,
    /// The parents of the nodes that are not chained.
    parents: Vec<usize>,
    parentheses: BitBuffer,
    key_ends: BitBuffer,
    key_count: usize,
}

impl<S: Symbol> TrieBuilder<S> {
    /// A trie of no keys: only a root.
    pub fn new() -> Self {
        Self {
            last: Vec::new(),
            stretches: vec![(0, 0)],
            labels: vec![S::zero()],
            chained: [true].into_iter().collect(),
            parents: Vec::new(),
            parentheses: [true].into_iter().collect(),
            key_ends: BitBuffer::zeros(1),
            key_count: 0,
        }
    }

    /// The nodes so far.
    pub fn node_count(&self) -> usize {
        self.labels.len()
    }

    /// The distinct keys so far.
    pub fn key_count(&self) -> usize {
        self.key_count
    }

    /// The key that was added last.
    pub fn last_key(&self) -> Option<&[S]> {
        (self.key_count > 0).then_some(&self.last)
    }

    /// Adds a key, unless it equals the last.
    ///
    /// # Errors
    /// If it sorts before the last, or makes the trie too large. The builder is then unchanged.
    #[inline]
    pub fn push(&mut self, key: &[S]) -> Result<(), TrieError> {
        let shared = common_prefix(&self.last, key);
        self.push_tail(shared, &key[shared..])
    }

    /// Adds the key that has `shared` symbols of the last one, and then differs by `tail`.
    #[inline]
    pub(crate) fn push_tail(&mut self, shared: usize, tail: &[S]) -> Result<(), TrieError> {
        match tail.first().cmp(&self.last.get(shared)) {
            std::cmp::Ordering::Less => {
                return Err(TrieError::Unsorted { position: self.key_count });
            }
            std::cmp::Ordering::Equal if self.key_count > 0 => return Ok(()),
            _ if tail.len() > MAX_NODES - self.labels.len() => return Err(TrieError::TooManyNodes),
            _ => {}
        }
        let closed = self.last.len() - shared;
        if closed > 0 {
            while self.stretches.pop_if(|stretch| stretch.0 > shared).is_some() {}
            let (depth, node) = self.stretches[self.stretches.len() - 1];
            self.parents.push(node + shared - depth);
            self.stretches.push((shared + 1, self.labels.len()));
            self.chained.push(false);
        }
        self.chained.push_run(true, tail.len() - usize::from(closed > 0));
        self.parentheses.push_run(false, closed);
        self.parentheses.push_run(true, tail.len());
        self.labels.extend_from_slice(tail);
        self.key_ends.push_run(false, tail.len());
        self.key_ends.set(self.labels.len() - 1, true);
        self.last.truncate(shared);
        self.last.extend_from_slice(tail);
        self.key_count += 1;
        Ok(())
    }

    /// The trie of the keys so far.
    pub fn finish(self) -> Trie<S> {
        let Self { labels: mut codes, mut parentheses, key_ends, key_count, .. } = self;
        parentheses.push_run(false, self.last.len() + 1);
        drop((self.last, self.stretches));
        let alphabet: Alphabet<S> = codes[1..].iter().copied().collect();
        codes.iter_mut().for_each(|label| *label = S::truncate(alphabet.rank(*label)));
        codes.shrink_to_fit();
        let links = Links::new(codes, alphabet.len(), &self.chained, self.parents.iter().copied());
        Trie {
            symbols: alphabet.iter().collect(),
            alphabet,
            links,
            parentheses,
            key_ends,
            key_count,
        }
    }
}

impl<S: Symbol> Default for TrieBuilder<S> {
    fn default() -> Self {
        Self::new()
    }
}

#[inline]
pub(crate) fn common_prefix<S: Symbol>(a: &[S], b: &[S]) -> usize {
    let chunks = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let whole = 8 * chunks.take_while(|(a, b)| a == b).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}

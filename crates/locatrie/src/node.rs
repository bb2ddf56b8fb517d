//! What a located node stands for.

use std::fmt;
use std::ops::Range;

use locatrie_bits::Cpu;

use crate::KeySet;
use crate::spell::Speller;

/// A node of the trie, that is, a distinct prefix of the keys. It comes from [`KeySet::node`].
///
/// ```
/// let set = locatrie::KeySet::from_iter(["cabana", "cabanas", "cat"]);
/// let node = set.node(set.locate("ban")[0]).unwrap();
/// assert_eq!(node.prefix(), b"caban");
/// assert_eq!(node.depth() - "ban".len(), 2); // the offset of the match
/// assert_eq!(node.key_ids(), 0..2); // in each of these keys
/// ```
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(crate) set: &'a KeySet,
    pub(crate) id: usize,
}

impl Node<'_> {
    /// Its rank among the sorted prefixes. The root is 0.
    pub fn id(self) -> usize {
        self.id
    }

    /// The prefix, at one XBWT step a byte.
    pub fn prefix(self) -> Vec<u8> {
        Speller::prefix(self.set, self.id)
    }

    /// The length of the prefix: the offset at which a match at this node ends. It takes at most
    /// one tree operation for each branching node or key above it, and decodes nothing.
    pub fn depth(self) -> usize {
        self.set.shape.depth(Cpu::current(), self.id)
    }

    /// The ids of the keys that start with the prefix, in a few ranks and selects.
    pub fn key_ids(self) -> Range<usize> {
        let (shape, cpu) = (&self.set.shape, Cpu::current());
        shape.keys_below(cpu, shape.stop(cpu, shape.index_below(cpu, self.id)))
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.id).finish()
    }
}

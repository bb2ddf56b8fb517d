//! What a located node stands for.

use std::fmt;
use std::ops::Range;

use locatrie_bits::Cpu;

use crate::KeySet;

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

    /// The prefix, in time that grows with its length.
    pub fn prefix(self) -> Vec<u8> {
        self.set.store().prefix(self.id)
    }

    /// The length of the prefix: the offset at which a match at this node ends. It spells
    /// nothing, and reads one block of the dictionary or, without one, climbs the branching nodes.
    pub fn depth(self) -> usize {
        self.set.store().depth(self.id)
    }

    /// The ids of the keys that start with the prefix, in a time that does not grow with their
    /// number.
    pub fn key_ids(self) -> Range<usize> {
        self.set.store().subtree(Cpu::current(), self.id).0
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.id).finish()
    }
}

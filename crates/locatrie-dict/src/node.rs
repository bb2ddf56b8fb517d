//! The keys as a trie: what a node id stands for.

use std::fmt;
use std::ops::Range;

use crate::cursor::Cursor;
use crate::directory::GROUP;
use crate::{DAMAGED, Dictionary};

/// A disk reads the blocks of so many nodes between two stretches sooner than it takes another request.
const NEAR_NODES: usize = 1 << 17;

/// A distinct prefix of the keys, from [`Dictionary::node`]. Each method reads the node's own block
/// and, unless it says otherwise, at most one more, however long the keys are.
///
/// ```
/// let dictionary = locatrie_dict::Dictionary::from_sorted(["bar", "baz", "foo"])?;
/// let ba = dictionary.root().follow("ba").unwrap();
/// assert_eq!((ba.id(), ba.depth(), ba.prefix()), (2, 2, b"ba".to_vec()));
/// assert_eq!((ba.key_id(), ba.key_ids(), ba.subtree()), (None, 0..2, 2..5));
/// # Ok::<(), locatrie_dict::OrderError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(crate) dictionary: &'a Dictionary,
    id: usize,
}

/// # Nodes
impl Dictionary {
    /// The empty prefix.
    pub fn root(&self) -> Node<'_> {
        Node { dictionary: self, id: 0 }
    }

    /// The node with this id, if there is one.
    pub fn node(&self, id: usize) -> Option<Node<'_>> {
        (id < self.node_count()).then_some(Node { dictionary: self, id })
    }

    /// Starts loading the blocks of a few nodes, about 16, that will be read next. Random nodes then
    /// cost their decoding, and not their cache misses. An id out of range is harmless.
    pub fn prefetch_nodes(&self, nodes: impl Iterator<Item = usize> + Clone) {
        self.prefetch(nodes.map(|node| self.block_of(node)));
    }

    /// Asks the disk for these stretches of blocks at once, if the dictionary was opened lazily and has
    /// turned out not to be in memory. Reading them then waits for one round trip and not for one each.
    /// Blocks that do not exist are left out.
    pub fn request_blocks(&self, stretches: impl IntoIterator<Item = Range<usize>>) {
        if !self.codes.bits().view::<u8>().is_cold() {
            return;
        }
        let joined = self.join_near(stretches.into_iter());
        // A head is made of what the blocks before it in its group have left.
        let with_group = |blocks: &Range<usize>| blocks.start / GROUP * GROUP..blocks.end;
        self.tokens.request();
        joined.iter().for_each(|blocks| self.directory.request(with_group(blocks)));
        for blocks in joined {
            self.leaders.request(blocks.start / GROUP..blocks.end.div_ceil(GROUP));
            self.head_codes.prefetch(self.directory.heads(with_group(&blocks)));
            self.codes.prefetch(self.directory.codes(blocks));
        }
    }

    /// Cuts `stretches` to the blocks that exist, and makes one of those that a disk should read as one.
    fn join_near(&self, stretches: impl Iterator<Item = Range<usize>>) -> Vec<Range<usize>> {
        let within = |block: usize| block.min(self.block_count());
        let mut joined = Vec::<Range<usize>>::new();
        for blocks in stretches.map(|blocks| within(blocks.start)..within(blocks.end)) {
            let is_near = |last: &Range<usize>| {
                let gap = blocks.start.checked_sub(last.end);
                gap.is_some_and(|gap| gap * self.block_len() <= NEAR_NODES)
            };
            match joined.last_mut() {
                Some(last) if is_near(last) => last.end = last.end.max(blocks.end),
                _ => joined.push(blocks),
            }
        }
        joined
    }

    /// Starts loading a few consecutive blocks, which the processor then reads ahead by itself.
    pub(crate) fn prefetch_stretch(&self, blocks: Range<usize>) {
        self.codes.prefetch(self.directory.codes(blocks));
    }

    /// Starts loading a few blocks. Those that do not exist are left out.
    pub(crate) fn prefetch(&self, blocks: impl Iterator<Item = usize> + Clone) {
        let blocks = blocks.filter(|&block| block < self.block_count());
        blocks.clone().for_each(|block| self.directory.prefetch(block));
        blocks.for_each(|block| self.codes.prefetch(self.directory.codes(block..block + 1)));
    }
}

impl Node<'_> {
    /// Its rank among the sorted prefixes, which is the trie's pre-order. The root is 0.
    pub fn id(self) -> usize {
        self.id
    }

    /// The length of the prefix.
    pub fn depth(self) -> usize {
        Cursor::at_node(self.dictionary, self.id).1.depth
    }

    /// The prefix, in time that grows with its length.
    ///
    /// # Panics
    /// Only on a dictionary that fails [`verify`](crate::Persist::verify).
    pub fn prefix(self) -> Vec<u8> {
        let block = self.dictionary.block_of(self.id);
        let mut cursor = Cursor::<true>::new(self.dictionary, block);
        let mut passed = block * self.dictionary.block_len();
        while passed < self.id {
            let piece = cursor.step(|ahead| {
                let passes = passed + ahead.token.nodes() < self.id;
                passed += if passes { ahead.token.nodes() } else { 0 };
                passes
            });
            passed += piece.expect(DAMAGED).labels.len();
        }
        cursor.path()[..cursor.depth - (passed - self.id)].to_vec()
    }

    /// The id of the key that equals the prefix, if there is one.
    pub fn key_id(self) -> Option<usize> {
        let landing = self.dictionary.land_below(self.id, &[]);
        landing.is_key.then_some(landing.rank)
    }

    /// The ids of the keys that start with the prefix.
    pub fn key_ids(self) -> Range<usize> {
        self.below().0
    }

    /// The ids of the nodes that start with the prefix: this one and all below it.
    pub fn subtree(self) -> Range<usize> {
        self.below().1
    }

    /// [`key_ids`](Self::key_ids) and [`subtree`](Self::subtree), for the price of one of them.
    pub fn below(self) -> (Range<usize>, Range<usize>) {
        if self.id == 0 {
            return (0..self.dictionary.len(), 0..self.dictionary.node_count());
        }
        let (mut cursor, piece) = Cursor::at_node(self.dictionary, self.id);
        let first_key = cursor.key - usize::from(piece.ends_key);
        cursor.leave(piece.depth);
        (first_key..cursor.key, self.id..cursor.node + 1)
    }

    /// The node whose prefix is this one's followed by `bytes`, if there is one. It also reads a
    /// little of each block on the way there.
    pub fn follow(self, bytes: impl AsRef<[u8]>) -> Option<Self> {
        let landing = match self.id {
            0 => self.dictionary.land(bytes.as_ref()),
            id => self.dictionary.land_below(id, bytes.as_ref()),
        };
        self.dictionary.node(landing.node?)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.id).finish()
    }
}

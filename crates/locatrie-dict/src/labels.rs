//! Reading the labels of consecutive nodes, which is how part of a very long key is read.

use std::ops::Range;

use crate::Dictionary;
use crate::cursor::Cursor;

impl Dictionary {
    /// Appends the last byte of each of these prefixes, in time that grows with their number alone.
    /// The nodes that a key adds are consecutive, so this reads a part of a very long key.
    ///
    /// ```
    /// let (dictionary, mut labels) = (locatrie_dict::Dictionary::from_sorted(["bar", "baz"])?, vec![]);
    /// dictionary.append_labels(2..5, &mut labels);
    /// assert_eq!(labels, b"arz");
    /// # Ok::<(), locatrie_dict::OrderError>(())
    /// ```
    ///
    /// # Panics
    /// If the root or a node that does not exist is among them.
    pub fn append_labels(&self, nodes: Range<usize>, out: &mut Vec<u8>) {
        if nodes.is_empty() {
            return;
        }
        assert!(nodes.start > 0 && nodes.end <= self.node_count(), "{nodes:?} have no labels");
        let end = out.len() + nodes.len();
        let (mut cursor, piece) = Cursor::at_node(self, nodes.start - 1);
        out.extend_from_slice(piece.labels);
        while out.len() < end {
            match cursor.step(|_| false) {
                Some(piece) => out.extend_from_slice(piece.labels),
                None => {
                    assert!(!cursor.is_in_last_block(), "{}", crate::DAMAGED);
                    cursor.enter(cursor.block + 1);
                }
            }
        }
        out.truncate(end);
    }
}

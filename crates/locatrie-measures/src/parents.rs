//! The trie with its nodes named by co-lex rank, which is all that the measures need of it.
//!
//! The nodes with one incoming label are a range of ranks, and within it their parents increase.
//! So a pass over `parents` reads the order once for each label, from left to right.

use std::ops::Range;

use locatrie_bits::{BitBuffer, PackedInts, PackedIntsBuilder};
use locatrie_xbwt::{SortedTrie, Symbol};

/// It takes ⌈log₂ n⌉ bits a node and a word a symbol.
pub(crate) struct Parents {
    /// The parent of each node. The root is its own. Finishing the builder would copy it.
    pub(crate) ranks: PackedIntsBuilder,
    /// The first node with each label, and then n.
    label_starts: Vec<usize>,
}

impl Parents {
    /// Inverts the XBWT, by a counting sort of its labels.
    pub(crate) fn new<S: Symbol>(sorted: &SortedTrie<S>) -> Self {
        let (nodes, alphabet) = (sorted.node_count(), sorted.trie().alphabet());
        let edges = sorted.blocks().flat_map(|(block, labels)| {
            labels.iter().map(move |&label| (alphabet.rank(label), block.clone()))
        });

        let mut label_starts = vec![0; alphabet.len() + 1];
        label_starts[0] = 1;
        edges.clone().for_each(|(code, sources)| label_starts[code + 1] += sources.len());
        for code in 0..alphabet.len() {
            label_starts[code + 1] += label_starts[code];
        }

        let mut ranks = PackedIntsBuilder::zeros(nodes, PackedInts::width_for(nodes - 1));
        let mut next_child = label_starts.clone();
        edges.for_each(|(code, sources)| {
            for parent in sources {
                ranks.set(next_child[code], parent);
                next_child[code] += 1;
            }
        });
        Self { ranks, label_starts }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.label_starts[self.label_starts.len() - 1]
    }

    /// For each label in order, the nodes that it leads to.
    pub(crate) fn by_label(&self) -> impl Iterator<Item = Range<usize>> {
        self.label_starts.array_windows().map(|&[start, end]| start..end)
    }

    /// A bit for each node, set for the root and for the first node with each label.
    pub(crate) fn label_changes(&self) -> BitBuffer {
        let mut changes = BitBuffer::zeros(self.node_count());
        changes.set(0, true);
        self.by_label().for_each(|nodes| changes.set(nodes.start, true));
        changes
    }
}

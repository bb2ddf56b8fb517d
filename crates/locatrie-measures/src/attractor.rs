//! The tree attractor Γʳ: the last edge of every run of the XBWT.
//!
//! Take a connected set of edges with none of Γʳ. The co-lex successor of each of its nodes has the
//! same labels to offer, so a copy of it hangs under the successor of its root. The order is finite,
//! so some copy down this line holds an edge of Γʳ.

use locatrie_xbwt::{SortedTrie, Symbol};

use crate::Edge;

/// The edges that end a run of the XBWT, between node ids, by the co-lex rank of their source and
/// then by label.
///
/// There are exactly r of them, and they are an *attractor*: every connected part of the trie with
/// at least one edge has a copy, with the same labels, that holds one of them.
///
/// The iterator allocates nothing, and takes O(log σ) for each label of each block.
///
/// ```
/// use locatrie_measures::{SortedTrie, Trie, attractor_edges};
///
/// // Of the three edges of "aaa", the last stands for all.
/// let sorted = SortedTrie::new(Trie::from_sorted([b"aaa"])?);
/// let edges = attractor_edges(&sorted).map(|edge| (edge.source(), edge.label(), edge.target()));
/// assert!(edges.eq([(2, b'a', 3)]));
/// # Ok::<(), locatrie_measures::TrieError>(())
/// ```
pub fn attractor_edges<S: Symbol>(sorted: &SortedTrie<S>) -> impl Iterator<Item = Edge<S>> + Clone {
    let next_labels = sorted.blocks().skip(1).map(|(_, labels)| labels).chain([&[][..]]);
    sorted.blocks().zip(next_labels).flat_map(|((block, _), next_labels)| {
        let source = sorted.node(block.end - 1);
        let children = sorted.trie().children(source);
        children
            .filter(|(label, _)| next_labels.binary_search(label).is_err())
            .map(move |(label, target)| Edge { source, label, target })
    })
}

//! Which nodes the `compact` index marks.

use locatrie_bits::BitBuffer;

use crate::Trie;

/// Marks the root, each node whose parent lies in an earlier block, and as few others as leave every
/// node fewer than `sample` steps below a mark. A walk up from any node then ends in its own block.
pub(super) fn choose(trie: &Trie<u8>, block_len: usize, sample: usize) -> BitBuffer {
    let nodes = trie.node_count();
    let mut marks = BitBuffer::zeros(nodes);
    marks.set(0, true);
    // For each node of a block, the nodes on the longest unmarked path down from it.
    let mut heights = vec![0; block_len];
    for first in (0..nodes).step_by(block_len) {
        let end = nodes.min(first + block_len);
        for node in (first..end).rev() {
            let mut height = 1;
            trie.children(node).for_each(|(_, child)| match child < end {
                true => height = height.max(heights[child - first] + 1),
                false => marks.set(child, true),
            });
            if height == sample {
                marks.set(node, true);
            }
            heights[node - first] = height % sample;
        }
    }
    marks
}

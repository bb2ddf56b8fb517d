//! Which nodes the `compact` index marks.

use locatrie_bits::BitBuffer;

use crate::Trie;

/// The depth of each node, in pre-order.
pub(super) fn depths(trie: &Trie<u8>) -> impl Iterator<Item = usize> {
    let parentheses = trie.parentheses();
    let opens = (0..parentheses.len()).filter(|&position| parentheses.get(position) == Some(true));
    opens.enumerate().map(|(node, position)| 2 * node - position)
}

/// Marks the root, each node whose parent lies in an earlier block, and as few others as leave every
/// node fewer than `sample` steps below a mark. A walk up from any node then ends in its own block.
pub(super) fn choose(
    depths: impl Iterator<Item = usize>,
    block_len: usize,
    sample: usize,
) -> BitBuffer {
    let (mut marks, mut heights) = (BitBuffer::new(), vec![0; block_len]);
    // Each node's depth, and whether its parent is in the block.
    let (mut block, mut least) = (Vec::with_capacity(block_len), usize::MAX);
    depths.for_each(|depth| {
        block.push((depth, depth > least));
        least = least.min(depth);
        if block.len() == block_len {
            mark_block(&mut block, sample, &mut heights, &mut marks);
            least = usize::MAX;
        }
    });
    mark_block(&mut block, sample, &mut heights, &mut marks);
    marks
}

/// Empties `block` from its end. For each node on the path, `heights` has the nodes on the longest
/// unmarked path below it, at its depth modulo the length of a block. They are 0 between blocks.
fn mark_block(
    block: &mut Vec<(usize, bool)>,
    sample: usize,
    heights: &mut [usize],
    marks: &mut BitBuffer,
) {
    let (first, mask) = (marks.len(), heights.len() - 1);
    marks.push_run(false, block.len());
    for (offset, (depth, has_parent)) in block.drain(..).enumerate().rev() {
        let height = std::mem::take(&mut heights[depth & mask]) + 1;
        if height == sample || !has_parent {
            marks.set(first + offset, true);
        } else {
            let parent = &mut heights[(depth - 1) & mask];
            *parent = height.max(*parent);
        }
    }
}

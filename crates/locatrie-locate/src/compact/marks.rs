//! Which nodes the `compact` index marks.

use std::ops::Range;

use locatrie_bits::BitBuffer;

use crate::Trie;

/// The depth of each node, in pre-order.
pub(super) fn depths(trie: &Trie<u8>) -> impl Iterator<Item = usize> {
    let parentheses = trie.parentheses();
    let opens = (0..parentheses.len()).filter(|&position| parentheses.get(position) == Some(true));
    opens.enumerate().map(|(node, position)| 2 * node - position)
}

/// Consecutive nodes of one block, each the parent of the next.
struct Stretch {
    first: usize,
    depths: Range<usize>,
    /// Whether the first one's parent is in the block.
    has_parent: bool,
}

/// Marks the root, each node whose parent lies in an earlier block, and as few others as leave every
/// node fewer than `sample` steps below a mark. A walk up from any node then ends in its own block.
///
/// `paths` are the depths of all `node_count` nodes in pre-order.
pub(super) fn choose(
    node_count: usize,
    paths: impl Iterator<Item = Range<usize>>,
    block_len: usize,
    sample: usize,
) -> BitBuffer {
    let (mut marks, mut block, mut below) = (BitBuffer::zeros(node_count), Vec::new(), Vec::new());
    let (mut first, mut room, mut least) = (0, block_len, usize::MAX);
    paths.for_each(|mut path| {
        while !path.is_empty() {
            let depths = path.start..path.end.min(path.start + room);
            let (len, has_parent) = (depths.len(), depths.start > least);
            (least, path.start) = (least.min(depths.start), depths.end);
            block.push(Stretch { first, depths, has_parent });
            (first, room) = (first + len, room - len);
            if room == 0 || first == node_count {
                block.drain(..).rev().for_each(|it| it.mark(sample, &mut below, &mut marks));
                (room, least) = (block_len, usize::MAX);
            }
        }
    });
    marks
}

impl Stretch {
    /// Marks it from its last node up, after the later stretches. `below` is a stack of their
    /// unmarked paths, each as the depth at which it starts and its number of nodes.
    #[inline]
    fn mark(self, sample: usize, below: &mut Vec<(usize, usize)>, marks: &mut BitBuffer) {
        let Self { first, depths, has_parent } = self;
        // The nodes that are left, and the longest unmarked path below the last of them.
        let (mut left, mut height) = (depths.len(), 0);
        while left > 0 {
            let joining = below.pop_if(|&mut (depth, _)| depth > depths.start);
            let (depth, other) = joining.unwrap_or((depths.start, 0));
            let stop = depth - depths.start;
            while height + left - stop >= sample {
                (left, height) = (left - (sample - height), 0);
                marks.set(first + left, true);
            }
            (left, height) = (stop, other.max(height + left - stop));
        }
        match has_parent {
            true => below.push((depths.start, height)),
            false => marks.set(first, true),
        }
    }
}

#[cfg(test)]
mod tests {
    use locatrie_testkit::check;

    use super::*;

    /// The same rule, node by node.
    fn naive(depths: &[usize], block_len: usize, sample: usize) -> BitBuffer {
        let (mut marks, mut heights) = (BitBuffer::zeros(depths.len()), vec![1; depths.len()]);
        for node in (0..depths.len()).rev() {
            let mut earlier = node / block_len * block_len..node;
            match earlier.rfind(|&other| depths[other] < depths[node]) {
                Some(parent) if heights[node] < sample => {
                    heights[parent] = heights[parent].max(heights[node] + 1);
                }
                _ => marks.set(node, true),
            }
        }
        marks
    }

    #[test]
    fn marking_by_stretches_equals_marking_by_nodes() {
        fn property(steps: Vec<(u8, u8)>, block_shift: u8, sample: u8) {
            let (mut paths, mut end) = (Vec::from_iter(Some(0..1)), 1_usize);
            for (up, down) in steps {
                let start = end.saturating_sub(usize::from(up % 12)).max(1);
                end = start + usize::from(down % 12);
                paths.push(start..end);
            }
            let depths = Vec::from_iter(paths.iter().cloned().flatten());
            let (block_len, sample) = (2 << (block_shift % 7), 1 + usize::from(sample % 9));
            let marks = choose(depths.len(), paths.into_iter(), block_len, sample);
            assert_eq!(marks, naive(&depths, block_len, sample));
        }
        check(500, 40, property as fn(Vec<(u8, u8)>, u8, u8));
    }
}

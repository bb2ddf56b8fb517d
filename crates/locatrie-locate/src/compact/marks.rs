//! Which nodes the `compact` index marks.

use std::io;
use std::num::NonZeroUsize;
use std::ops::Range;

use locatrie_bits::BitBuffer;
use locatrie_dict::Stream;

use crate::Trie;

const DEFAULT_SAMPLE: usize = 32;

/// The rule for the marks beside one dictionary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marking {
    block_len: usize,
    pub(super) sample: usize,
}

impl Marking {
    /// For blocks of `block_len` nodes, at this sampling distance or the default.
    pub fn new(block_len: usize, sample: Option<NonZeroUsize>) -> Self {
        Self { block_len, sample: sample.map_or(DEFAULT_SAMPLE, usize::from).min(block_len) }
    }

    /// A one for each marked node of the trie of `keys`.
    ///
    /// # Errors
    /// If their temporary file fails.
    pub fn of_stream(self, keys: &Stream) -> io::Result<BitBuffer> {
        let mut outcome = Ok(());
        let lengths = keys.lengths().map_while(|it| it.map_err(|error| outcome = Err(error)).ok());
        let paths = lengths.map(|(shared, added)| shared + 1..shared + added + 1);
        let paths = std::iter::once(0..1).chain(paths);
        let marks = choose(keys.node_count(), paths, self.block_len, self.sample);
        outcome.map(|()| marks)
    }

    pub(super) fn of_trie(self, trie: &Trie<u8>) -> BitBuffer {
        let paths = depths(trie).map(|depth| depth..depth + 1);
        choose(trie.node_count(), paths, self.block_len, self.sample)
    }

    /// About how many nodes are marked, on long keys. Longer distances save few more, since every
    /// block has marks of its own.
    pub fn likely_count(self, nodes: usize) -> usize {
        nodes / self.sample.min(2 * DEFAULT_SAMPLE)
    }

    /// The bytes of so many marks that every path has one in each t nodes. No index has fewer.
    pub fn least_bytes(self, nodes: usize, keys: usize) -> usize {
        let marks = nodes.saturating_sub(keys.saturating_mul(self.sample - 1)) / self.sample;
        marks * nodes.ilog2() as usize / 8
    }
}

/// The depth of each node, in pre-order.
fn depths(trie: &Trie<u8>) -> impl Iterator<Item = usize> {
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
fn choose(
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

//! Key ids by falling weight: a best-first search of the [tree of maxima](super::tree).
//!
//! A heap holds stretches of blocks that together cover the ids which are left, each under its maximum.
//! Taking a maximum leaves the two stretches beside it, and opens the block below it. So a range of any
//! length is entered with a few stretches, and each id that is given costs a few blocks on each level.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::FusedIterator;
use std::ops::Range;

use super::tree::{BLOCK_LEN, MaxTree};

/// Some neighbouring numbers of one block. The greatest stretch has the id that comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Stretch {
    max: u64,
    /// The first id under the first maximum. No two stretches share an id, so this settles ties.
    first_id: Reverse<usize>,
    level: u8,
    /// How many numbers it has on each side of that maximum.
    before: u8,
    after: u8,
}

impl Stretch {
    fn new(tree: &MaxTree, level: usize, positions: Range<usize>) -> Option<Self> {
        (!positions.is_empty()).then(|| {
            let (max, at) = tree.max_in(level, positions.clone());
            Self {
                max,
                first_id: Reverse(at * BLOCK_LEN.pow(level as u32)),
                level: level as u8,
                before: (at - positions.start) as u8,
                after: (positions.end - at - 1) as u8,
            }
        })
    }
}

/// Key ids with their weights, the heaviest first and equal ones in byte order. It comes from
/// [`WeightedSet::heaviest`](crate::WeightedSet::heaviest).
#[derive(Clone, Debug)]
pub struct Heaviest<'a> {
    tree: &'a MaxTree,
    heap: BinaryHeap<Stretch>,
    left: usize,
}

impl<'a> Heaviest<'a> {
    /// The ranges lie within the tree, and do not overlap.
    pub(super) fn new(tree: &'a MaxTree, ranges: impl Iterator<Item = Range<usize>>) -> Self {
        let (mut stretches, mut left) = (Vec::new(), 0);
        for Range { mut start, mut end } in ranges {
            left += end - start;
            let mut level = 0;
            // The ends stay on this level, and the whole blocks between them are a range of the next.
            while end > start / BLOCK_LEN * BLOCK_LEN + BLOCK_LEN {
                let whole = start.div_ceil(BLOCK_LEN)..end / BLOCK_LEN;
                stretches.extend(Stretch::new(tree, level, start..BLOCK_LEN * whole.start));
                stretches.extend(Stretch::new(tree, level, BLOCK_LEN * whole.end..end));
                (start, end, level) = (whole.start, whole.end, level + 1);
            }
            stretches.extend(Stretch::new(tree, level, start..end));
        }
        Self { tree, heap: stretches.into(), left }
    }
}

impl Iterator for Heaviest<'_> {
    type Item = (usize, u64);

    fn next(&mut self) -> Option<(usize, u64)> {
        let mut stretch = self.heap.pop()?;
        loop {
            let [level, before, after] =
                [stretch.level, stretch.before, stretch.after].map(usize::from);
            let at = stretch.first_id.0 / BLOCK_LEN.pow(level as u32);
            for side in [at - before..at, at + 1..at + 1 + after] {
                self.heap.extend(Stretch::new(self.tree, level, side));
            }
            if level == 0 {
                self.left -= 1;
                return Some((at, stretch.max));
            }
            // The block below has the same maximum under the same ids, so it is still the greatest.
            stretch = Stretch::new(self.tree, level - 1, self.tree.children(level, at))?;
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl ExactSizeIterator for Heaviest<'_> {}
impl FusedIterator for Heaviest<'_> {}

//! What is known of each block without decoding it.
//!
//! Block b starts at node b·B and adds the next B nodes, so a node's block needs no search. Its row
//! has where its codes start, the keys before it, the depth at which it starts, and its *low*: the
//! least depth that the path has within it. The low is stored with the label by which the path then
//! goes on, as one number that is smaller the sooner a search must stop. Counts are relative to a group of 32 blocks.
//!
//! A subtree ends in the first block whose low is above its root. A tree of minima with 32 children
//! a node finds that block in O(log n).

use std::ops::Range;

use locatrie_bits::{Table, last_passing};
use locatrie_store::{Error, Reader, Writer};

use crate::DAMAGED;

pub(crate) const GROUP: usize = 32;

/// The columns. A group's row has the first three, in full.
const CODE: usize = 0;
const KEY: usize = 1;
const HEAD: usize = 2;
const DEPTH: usize = 3;
const LOW: usize = 4;

/// The start of a block, or the end of the last.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Row {
    /// The codes before it, in the stream of the keys and in that of the [heads](crate::heads).
    pub(crate) code: usize,
    pub(crate) head: usize,
    /// The keys that end before it.
    pub(crate) key: usize,
    pub(crate) depth: usize,
    pub(crate) low: usize,
    /// The label after the low on the path at its end; 255 if there is none.
    pub(crate) label: u8,
}

/// A block stops a search for `label` at `depth` if this number of its low is at most that of theirs.
#[inline(always)]
fn urgency(depth: usize, label: u8) -> usize {
    depth << 8 | usize::from(!label)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Directory {
    groups: Table<3>,
    blocks: Table<5>,
    /// The levels of the tree from the groups up, to one of at most 32 minima.
    minima: Table<1>,
}

/// Where each level of the tree lies in `minima`.
#[derive(Clone, Copy)]
struct Level {
    start: usize,
    len: usize,
}

impl Directory {
    /// `rows` ends with one for the end of the last block, whose low is 0 as all subtrees end there.
    pub(crate) fn new(rows: &[Row]) -> Self {
        let groups =
            Vec::from_iter(rows.iter().step_by(GROUP).map(|row| [row.code, row.key, row.head]));
        let relative = |(block, row): (usize, &Row)| {
            let [code, key, head] = groups[block / GROUP];
            [
                row.code - code,
                row.key - key,
                row.head - head,
                row.depth,
                urgency(row.low, row.label),
            ]
        };
        let blocks = Vec::from_iter(rows.iter().enumerate().map(relative));
        let mut level = Vec::from_iter(blocks.iter().map(|row| [row[LOW]]));
        let mut minima = Vec::new();
        while level.len() > GROUP {
            level = level.chunks(GROUP).filter_map(|lows| lows.iter().min().copied()).collect();
            minima.extend(&level);
        }
        Self {
            groups: Table::new(&groups),
            blocks: Table::new(&blocks),
            minima: Table::new(&minima),
        }
    }

    #[inline(always)]
    pub(crate) fn block_count(&self) -> usize {
        self.blocks.len() - 1
    }

    /// No block starts at a greater depth. The width of that column tells, so no row is read.
    pub(crate) fn depth_bound(&self) -> usize {
        !usize::MAX.unbounded_shl(self.blocks.width(DEPTH) as u32)
    }

    #[inline(always)]
    fn count(&self, block: usize, column: usize) -> usize {
        self.groups.at(block / GROUP, column) + self.blocks.at(block, column)
    }

    #[inline(always)]
    pub(crate) fn codes(&self, blocks: Range<usize>) -> Range<usize> {
        self.count(blocks.start, CODE)..self.count(blocks.end, CODE)
    }

    #[inline(always)]
    pub(crate) fn codes_before(&self, block: usize) -> usize {
        self.count(block, CODE)
    }

    #[inline(always)]
    pub(crate) fn heads(&self, blocks: Range<usize>) -> Range<usize> {
        self.count(blocks.start, HEAD)..self.count(blocks.end, HEAD)
    }

    #[inline(always)]
    pub(crate) fn keys_before(&self, block: usize) -> usize {
        self.count(block, KEY)
    }

    #[inline(always)]
    pub(crate) fn depth(&self, block: usize) -> usize {
        self.blocks.at(block, DEPTH)
    }

    #[inline(always)]
    pub(crate) fn low(&self, block: usize) -> usize {
        self.blocks.at(block, LOW) >> 8
    }

    /// Starts loading the row of a block.
    #[inline(always)]
    pub(crate) fn prefetch(&self, block: usize) {
        self.groups.prefetch(block / GROUP..block / GROUP + 1);
        self.blocks.prefetch(block..block + 2);
    }

    /// Starts loading the rows of some blocks, and of the one after them.
    pub(crate) fn request(&self, blocks: Range<usize>) {
        self.groups.prefetch(blocks.start / GROUP..blocks.end / GROUP + 1);
        self.blocks.prefetch(blocks.start..blocks.end + 1);
    }

    /// Starts loading the rows of a group.
    #[inline(always)]
    pub(crate) fn prefetch_group(&self, group: usize) {
        self.blocks.prefetch(group * GROUP..(group + 1) * GROUP);
    }

    /// The block in which the key `id` ends. That is `from` or a later one, and found sooner if near.
    #[inline(always)]
    pub(crate) fn block_of_key(&self, id: usize, from: usize) -> usize {
        let (first, groups) = (from / GROUP, self.groups.len());
        let near = (first + 4).min(groups);
        let end = if near < groups && self.groups.at(near, KEY) <= id { groups } else { near };
        let group = self.groups.last_at_most(first..end, KEY, id);
        self.prefetch_group(group);
        let blocks = group * GROUP..((group + 1) * GROUP).min(self.block_count());
        let (rows, id) = (self.blocks.rows(blocks.clone()), id - self.groups.at(group, KEY));
        last_passing(blocks, |block| rows.at(block, KEY) <= id)
    }

    /// The blocks among `blocks` whose urgency is at most `limit`, by a plain scan.
    #[inline(always)]
    fn low_blocks(
        &self,
        blocks: Range<usize>,
        limit: usize,
    ) -> impl DoubleEndedIterator<Item = usize> {
        let rows = self.blocks.rows(blocks.clone());
        blocks.filter(move |&block| rows.at(block, LOW) <= limit)
    }

    /// The first block from `from` on whose low is less than `depth`, or as much with a label of
    /// `label` or more. The last block is always such a one.
    #[inline(always)]
    pub(crate) fn next_low(&self, from: usize, depth: usize, label: u8) -> usize {
        let end = (from + 1).next_multiple_of(GROUP).min(self.blocks.len());
        match self.low_blocks(from..end, urgency(depth, label)).next() {
            Some(block) => block,
            None => self.beyond_group::<true>(from / GROUP, urgency(depth, label)),
        }
    }

    /// The last of a few `blocks` whose low is at most `depth`.
    #[inline(always)]
    pub(crate) fn last_low(&self, blocks: Range<usize>, depth: usize) -> Option<usize> {
        self.low_blocks(blocks, urgency(depth, 0)).next_back()
    }

    /// The last block before `group` whose low is at most `depth`.
    pub(crate) fn last_low_before(&self, group: usize, depth: usize) -> usize {
        self.beyond_group::<false>(group, urgency(depth, 0))
    }

    /// The nearest block after `group`, or before it, whose urgency is at most `limit`.
    fn beyond_group<const AFTER: bool>(&self, group: usize, limit: usize) -> usize {
        let children = |parent: usize, len: usize| parent * GROUP..len.min((parent + 1) * GROUP);
        let nearest = |level: Level, indices: Range<usize>| {
            let mut low = indices.filter(|index| self.minima.at(level.start + index, 0) <= limit);
            if AFTER { low.next() } else { low.next_back() }
        };
        let mut levels = [Level { start: 0, len: self.groups.len() }; 8];
        let (mut height, mut index) = (0, group);
        loop {
            let level = levels[height];
            let siblings = children(index / GROUP, level.len);
            let side = if AFTER { index + 1..siblings.end } else { siblings.start..index };
            if let Some(found) = nearest(level, side) {
                index = found;
                break;
            }
            (height, index) = (height + 1, index / GROUP);
            levels[height] =
                Level { start: level.start + level.len, len: level.len.div_ceil(GROUP) };
        }
        for &level in levels[..height].iter().rev() {
            index = nearest(level, children(index, level.len)).expect(DAMAGED);
        }
        let mut blocks = self.low_blocks(children(index, self.blocks.len()), limit);
        if AFTER { blocks.next() } else { blocks.next_back() }.expect(DAMAGED)
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        self.groups.write(out, "groups");
        self.blocks.write(out, "blocks");
        self.minima.write(out, "minima");
    }

    pub(crate) fn read(input: &mut Reader) -> Result<Self, Error> {
        let (groups, blocks) = (Table::read(input, "groups")?, Table::read(input, "blocks")?);
        let fits = blocks.len() > 1 && groups.len() == blocks.len().div_ceil(GROUP);
        Error::check(fits, "its groups do not fit its blocks")?;
        Ok(Self { groups, blocks, minima: Table::read(input, "minima")? })
    }
}

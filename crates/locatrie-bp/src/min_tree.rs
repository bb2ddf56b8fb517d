//! The least excess of every block, and of every group of 32 in each level above.
//!
//! The levels above the blocks are wide: they hold the excess itself, in 64 bits. A block's entry
//! is narrow: 16 bits, counted from the minimum of its group. Each level is padded to whole groups
//! with the greatest value, and the top level is one group. A search compares one group at a time,
//! on its way up and again on its way down; three levels cover 32,768 blocks.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use locatrie_bits::Cpu;
use locatrie_store::{Error, Reader, Words, Writer};

use crate::goal::{Entry, Goal, beyond, first_answer};
use crate::scan::{self, FANOUT};

/// The wide levels over the most blocks that a bitvector can hold.
const MAX_LEVELS: usize = 6;

/// Where the wide levels lie in their array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Levels {
    count: usize,
    /// The first group of each level from the lowest, and then the number of groups.
    starts: [u32; MAX_LEVELS + 1],
}

impl Levels {
    fn new(blocks: usize) -> Self {
        let mut levels = Self { count: 0, starts: [0; MAX_LEVELS + 1] };
        let mut groups = blocks.div_ceil(FANOUT);
        while levels.count == 0 || groups > 1 {
            groups = groups.div_ceil(FANOUT);
            levels.starts[levels.count + 1] = levels.starts[levels.count] + groups as u32;
            levels.count += 1;
        }
        levels
    }

    #[inline(always)]
    fn start(&self, level: usize) -> usize {
        self.starts[level] as usize
    }

    /// Each group below the top level with the entry above it, from the bottom up.
    fn links(self) -> impl Iterator<Item = (usize, usize)> {
        (1..self.count).flat_map(move |level| {
            (self.start(level - 1)..self.start(level)).zip(FANOUT * self.start(level)..)
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MinTree {
    /// An `i16` for each block.
    narrow: Words,
    /// An `i64` for each entry of the other levels.
    wide: Words,
    levels: Levels,
}

/// The words that the narrow entries of this many blocks take.
fn narrow_words(blocks: usize) -> usize {
    blocks.next_multiple_of(FANOUT) / 4
}

impl MinTree {
    /// `fill(first, minima)` writes the minima of up to one group of blocks, from `first` on.
    pub(crate) fn new(blocks: usize, mut fill: impl FnMut(usize, &mut [i64])) -> Self {
        let levels = Levels::new(blocks);
        let mut wide = vec![i64::MAX; FANOUT * levels.start(levels.count)];
        let least = |minima: &[i64]| minima.iter().copied().fold(i64::MAX, i64::min);
        let narrow = Words::filled_by(narrow_words(blocks), |words| {
            for (group, narrow) in cast_slice_mut::<_, i16>(words).chunks_mut(FANOUT).enumerate() {
                let minima = &mut [0; FANOUT][..FANOUT.min(blocks - FANOUT * group)];
                fill(FANOUT * group, minima);
                wide[group] = least(minima);
                narrow.fill(i16::MAX);
                for (entry, min) in narrow.iter_mut().zip(minima) {
                    *entry = (*min - wide[group]) as i16;
                }
            }
        });
        for (group, above) in levels.links() {
            wide[above] = least(&wide[FANOUT * group..][..FANOUT]);
        }
        Self { narrow, wide: cast_slice::<_, u64>(&wide).into(), levels }
    }

    pub(crate) fn write(&self, out: &mut Writer, names: [&str; 2]) {
        out.words(names[0], &self.narrow);
        out.words(names[1], &self.wide);
    }

    pub(crate) fn read(input: &mut Reader, names: [&str; 2], blocks: usize) -> Result<Self, Error> {
        let levels = Levels::new(blocks);
        let narrow = crate::read_words(input, names[0], narrow_words(blocks))?;
        let wide = crate::read_words(input, names[1], FANOUT * levels.start(levels.count))?;
        Ok(Self { narrow, wide, levels })
    }

    /// The number of wide entries, padding included.
    pub(crate) fn wide_len(&self) -> usize {
        self.wide.len()
    }

    /// For each wide entry, the sum of `weight` over the blocks under it that hold its minimum.
    pub(crate) fn sum_at_minima(&self, weight: impl Fn(usize) -> u64) -> Words {
        Words::filled_by(self.wide.len(), |sums| {
            for (block, &narrow) in cast_slice::<_, i16>(&self.narrow).iter().enumerate() {
                if narrow == 0 {
                    sums[block / FANOUT] += weight(block);
                }
            }
            for (group, above) in self.levels.links() {
                let entries = FANOUT * group..FANOUT * (group + 1);
                let least = entries.filter(|&entry| self.wide[entry] == self.wide[above]);
                sums[above] = least.map(|entry| sums[entry]).sum();
            }
        })
    }

    /// The minimum of a group of blocks, and their entries.
    #[inline(always)]
    fn narrow_group(&self, group: usize) -> (i64, &[i16; FANOUT]) {
        (self.wide[group] as i64, &cast_slice(&self.narrow).as_chunks().0[group])
    }

    #[inline(always)]
    fn wide_group(&self, level: usize, group: usize) -> &[i64; FANOUT] {
        &cast_slice(&self.wide).as_chunks().0[self.levels.start(level) + group]
    }

    /// The least excess in one block.
    #[inline(always)]
    pub(crate) fn block_min(&self, block: usize) -> i64 {
        let (base, minima) = self.narrow_group(block / FANOUT);
        base + i64::from(minima[block % FANOUT])
    }

    /// The least excess in some blocks, or the greatest value if there are none.
    #[inline(always)]
    pub(crate) fn min(&self, cpu: Cpu, blocks: Range<usize>) -> i64 {
        if blocks.is_empty() {
            return i64::MAX;
        }
        let (first, last) = (blocks.start, blocks.end - 1);
        if first / FANOUT == last / FANOUT {
            return self.lowered(cpu, i64::MAX, first, last);
        }
        let min = self.wide_min(cpu, first / FANOUT + 1..last / FANOUT);
        let min = self.lowered(cpu, min, first, first | (FANOUT - 1));
        self.lowered(cpu, min, last & !(FANOUT - 1), last)
    }

    /// The lesser of `min` and the minimum of the blocks `first..=last` of one group. At the ends of
    /// a long range the whole group seldom has less, and its entries stay unread.
    #[inline(always)]
    fn lowered(&self, cpu: Cpu, min: i64, first: usize, last: usize) -> i64 {
        let (base, minima) = self.narrow_group(first / FANOUT);
        if base >= min {
            return min;
        }
        min.min(base + i64::from(scan::narrow_min(cpu, minima, first % FANOUT, last % FANOUT)))
    }

    /// The least of some entries of the lowest wide level.
    #[inline(always)]
    fn wide_min(&self, cpu: Cpu, mut entries: Range<usize>) -> i64 {
        let (mut min, mut level) = (i64::MAX, 0);
        while !entries.is_empty() {
            let (first, last) = (entries.start, entries.end - 1);
            let left = self.wide_group(level, first / FANOUT);
            if first / FANOUT == last / FANOUT {
                return min.min(scan::wide_min(cpu, left, first % FANOUT, last % FANOUT));
            }
            let right = self.wide_group(level, last / FANOUT);
            min = min.min(scan::wide_min(cpu, left, first % FANOUT, FANOUT - 1));
            min = min.min(scan::wide_min(cpu, right, 0, last % FANOUT));
            (entries, level) = (first / FANOUT + 1..last / FANOUT, level + 1);
        }
        min
    }

    /// The block beyond `block` in which a search for `target` ends.
    #[inline(always)]
    pub(crate) fn find<const FORWARD: bool>(
        &self,
        cpu: Cpu,
        block: usize,
        target: i64,
        goal: &mut impl Goal<FORWARD>,
    ) -> Option<usize> {
        let (mut level, mut index) = (0, block / FANOUT);
        let slots = beyond::<FORWARD>(block % FANOUT);
        if let Some(block) = self.find_narrow(cpu, index, slots, target, goal) {
            return Some(block);
        }
        index = loop {
            let slots = beyond::<FORWARD>(index % FANOUT);
            index /= FANOUT;
            match self.find_wide(cpu, (level, index), slots, target, goal) {
                Some(found) => break found,
                None if level + 1 == self.levels.count => return None,
                None => level += 1,
            }
        };
        for level in (0..level).rev() {
            index = self.find_wide(cpu, (level, index), u64::MAX, target, goal)?;
        }
        self.find_narrow(cpu, index, u64::MAX, target, goal)
    }

    /// The block, among the `slots` of a group, in which the search ends.
    #[inline(always)]
    fn find_narrow<const FORWARD: bool>(
        &self,
        cpu: Cpu,
        group: usize,
        slots: u64,
        target: i64,
        goal: &mut impl Goal<FORWARD>,
    ) -> Option<usize> {
        let (base, minima) = self.narrow_group(group);
        let limit = target - base;
        first_answer::<FORWARD>(
            scan::narrow_at_most(cpu, minima, limit) & slots,
            #[inline(always)]
            |slot| {
                let (block, lower) = (FANOUT * group + slot, limit > minima[slot % FANOUT].into());
                goal.ends_under(Entry::Narrow(block), lower).then_some(block)
            },
        )
    }

    /// The entry of a level, among the `slots` of a group, under which the search ends.
    #[inline(always)]
    fn find_wide<const FORWARD: bool>(
        &self,
        cpu: Cpu,
        (level, group): (usize, usize),
        slots: u64,
        target: i64,
        goal: &mut impl Goal<FORWARD>,
    ) -> Option<usize> {
        let minima = self.wide_group(level, group);
        first_answer::<FORWARD>(
            scan::wide_at_most(cpu, minima, target) & slots,
            #[inline(always)]
            |slot| {
                let index = FANOUT * group + slot;
                let entry = Entry::Wide(FANOUT * self.levels.start(level) + index);
                goal.ends_under(entry, minima[slot % FANOUT] < target).then_some(index)
            },
        )
    }
}

//! The weights of all key ids, under a tree of their maxima.
//!
//! Level 0 has the weights in key order, in blocks of 32. Each higher level has the maximum of every
//! block below it, up to a level of one block. A block is packed at the width of its largest number, so
//! a few heavy keys do not widen the rest. A weight costs two reads, and any range of ids is covered by
//! at most two partial blocks on each level.

use std::io;
use std::ops::Range;

use locatrie_bits::{PackedInts, PackedIntsBuilder, Table};
use locatrie_store::{Error, Paged, Reader, Scratch, Spool, Words, Writer};

pub(super) const BLOCK_LEN: usize = 32;
/// A block takes one unit of so many bytes for each bit of its width.
const UNIT: usize = BLOCK_LEN / 8;
/// A number of 64 bits may begin anywhere in a byte, so it is read and written through this type.
type Wide = u128;
const SPARE: usize = size_of::<Wide>();

/// How many numbers each level has, from the lowest up.
fn level_lens(len: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(len), |&len| (len > BLOCK_LEN).then(|| len.div_ceil(BLOCK_LEN)))
}

fn block_count(len: usize) -> usize {
    level_lens(len).map(|len| len.div_ceil(BLOCK_LEN)).sum()
}

fn word_count(units: usize) -> usize {
    (UNIT * units + SPARE).div_ceil(8)
}

fn width_of(number: u64) -> usize {
    (u64::BITS - number.leading_zeros()) as usize
}

#[derive(Clone, Debug)]
pub(super) struct MaxTree {
    len: usize,
    /// The first unit of each block, level after level, and then the number of units.
    starts: Table<1>,
    bits: Paged,
}

/// One block, ready to be read.
#[derive(Clone, Copy)]
struct Block<'a> {
    bytes: &'a [u8],
    width: usize,
}

impl Block<'_> {
    /// The number that has this position in its level.
    #[inline(always)]
    fn at(self, position: usize) -> u64 {
        let bit = position % BLOCK_LEN * self.width;
        let wide: Wide = bytemuck::pod_read_unaligned(&self.bytes[bit / 8..][..SPARE]);
        (wide >> (bit % 8) & !(Wide::MAX << self.width)) as u64
    }
}

impl MaxTree {
    /// The most memory that a tree over so many weights takes, if none is above `heaviest`.
    pub(super) fn memory(len: usize, heaviest: u64) -> usize {
        Self::memory_of(len, block_count(len) * width_of(heaviest))
    }

    fn memory_of(len: usize, units: usize) -> usize {
        8 * word_count(units) + (block_count(len) + 1) * PackedInts::width_for(units) / 8
    }

    pub(super) fn bytes(&self) -> usize {
        8 * (self.bits.len() + self.starts.bits().len())
    }

    /// The block that holds a position of a level.
    #[inline]
    fn block(&self, level: usize, position: usize) -> Block<'_> {
        let below: usize = level_lens(self.len).take(level).map(|it| it.div_ceil(BLOCK_LEN)).sum();
        let index = below + position / BLOCK_LEN;
        let rows = self.starts.rows(index..index + 2);
        let (start, end) = (rows.at(index, 0), rows.at(index + 1, 0));
        let bytes = self.bits.view().slice(UNIT * start..UNIT * end + SPARE);
        Block { bytes, width: (end - start).min(64) }
    }

    #[inline]
    pub(super) fn get(&self, id: usize) -> Option<u64> {
        (id < self.len).then(|| self.block(0, id).at(id))
    }

    /// The largest number at these positions of a level, which lie in one block, and the first position
    /// that has it.
    #[inline]
    pub(super) fn max_in(&self, level: usize, positions: Range<usize>) -> (u64, usize) {
        let (block, first) = (self.block(level, positions.start), positions.start);
        positions.fold((0, first), |best, position| match block.at(position) {
            number if number > best.0 => (number, position),
            _ => best,
        })
    }

    /// The largest weight, or 0 if there is none.
    pub(super) fn max(&self) -> u64 {
        let top = level_lens(self.len).enumerate().last().filter(|&(_, len)| len > 0);
        top.map_or(0, |(level, len)| self.max_in(level, 0..len).0)
    }

    /// The positions on the level below whose maximum is at this position of `level`.
    pub(super) fn children(&self, level: usize, position: usize) -> Range<usize> {
        let below = self.len.div_ceil(BLOCK_LEN.pow(level as u32 - 1));
        BLOCK_LEN * position..below.min(BLOCK_LEN * (position + 1))
    }

    /// Checks all but the checksums.
    pub(super) fn verify(&self) -> Result<(), Error> {
        let starts = || (0..self.starts.len()).map(|index| self.starts.at(index, 0));
        let fits = starts().is_sorted_by(|start, end| (*start..=start + 64).contains(end))
            && (starts().next(), starts().next_back().map(word_count))
                == (Some(0), Some(self.bits.len()));
        Error::check(fits, "its blocks do not fit their bits")?;
        let is_right = level_lens(self.len).enumerate().skip(1).all(|(level, len)| {
            let largest_below = |at| self.max_in(level - 1, self.children(level, at)).0;
            (0..len).all(|at| self.block(level, at).at(at) == largest_below(at))
        });
        Error::check(is_right, "a maximum is not that of its block")
    }

    pub(super) fn write(&self, out: &mut Writer) {
        self.starts.write(out, "starts");
        out.paged("blocks", &self.bits);
    }

    pub(super) fn read(input: &mut Reader, len: usize) -> Result<Self, Error> {
        let tree =
            Self { len, starts: Table::read(input, "starts")?, bits: input.paged("blocks")? };
        let fits = tree.starts.len() == block_count(len) + 1;
        Error::check(fits, "its blocks do not fit its keys").map(|()| tree)
    }
}

/// Takes the weights in key order. All levels wait in spools, so the tree's size is known before any of
/// its memory is taken.
#[derive(Debug)]
pub(super) struct MaxTreeBuilder {
    scratch: Scratch,
    levels: Vec<Level>,
}

#[derive(Debug)]
struct Level {
    numbers: Spool,
    len: usize,
    /// The maximum of the last block, and the units of all before it.
    max: u64,
    units: usize,
}

impl MaxTreeBuilder {
    pub(super) fn new(scratch: &Scratch) -> Self {
        Self { scratch: scratch.clone(), levels: Vec::new() }
    }

    pub(super) fn push(&mut self, weight: u64) {
        self.push_on(0, weight);
    }

    /// A block is closed only when a number follows it, since the highest has no maximum above it.
    fn push_on(&mut self, mut level: usize, number: u64) {
        let mut carried = Some(number);
        while let Some(number) = carried {
            if level == self.levels.len() {
                let numbers = Spool::new(&self.scratch);
                self.levels.push(Level { numbers, len: 0, max: 0, units: 0 });
            }
            let open = &mut self.levels[level];
            let is_full = open.len > 0 && open.len.is_multiple_of(BLOCK_LEN);
            carried = is_full.then(|| std::mem::take(&mut open.max));
            open.units += carried.map_or(0, width_of);
            open.numbers.push_number(number as usize);
            (open.len, open.max, level) = (open.len + 1, open.max.max(number), level + 1);
        }
    }

    /// Ends the weights.
    pub(super) fn close(mut self) -> Spooled {
        let mut level = 0;
        while level + 1 < self.levels.len() {
            self.push_on(level + 1, self.levels[level].max);
            level += 1;
        }
        Spooled {
            len: self.levels.first().map_or(0, |level| level.len),
            units: self.levels.iter().map(|level| level.units + width_of(level.max)).sum(),
            levels: self.levels.into_iter().map(|level| level.numbers).collect(),
        }
    }
}

/// A whole tree that is not packed yet.
pub(super) struct Spooled {
    len: usize,
    units: usize,
    levels: Vec<Spool>,
}

impl Spooled {
    /// What the packed tree takes.
    pub(super) fn bytes(&self) -> usize {
        MaxTree::memory_of(self.len, self.units)
    }

    pub(super) fn pack(self) -> io::Result<MaxTree> {
        let width = PackedInts::width_for(self.units);
        let (mut starts, mut packed) =
            (PackedIntsBuilder::zeros(block_count(self.len) + 1, width), Ok(()));
        let bits = Words::filled_by(word_count(self.units), |words| {
            packed = self.pack_into(bytemuck::cast_slice_mut(words), &mut starts);
        });
        packed.map(|()| MaxTree {
            len: self.len,
            starts: starts.finish().into(),
            bits: bits.into(),
        })
    }

    fn pack_into(&self, bytes: &mut [u8], starts: &mut PackedIntsBuilder) -> io::Result<()> {
        let (mut blocks, mut units, mut block) = (0, 0, Vec::new());
        for level in &self.levels {
            let mut numbers = level.numbers().peekable();
            while numbers.peek().is_some() {
                block.clear();
                for number in numbers.by_ref().take(BLOCK_LEN) {
                    block.push(number? as u64);
                }
                let width = width_of(block.iter().fold(0, |all, number| all | number));
                for (at, &number) in block.iter().enumerate() {
                    let place = &mut bytes[UNIT * units + at * width / 8..][..SPARE];
                    let wide = Wide::from(place[0]) | Wide::from(number) << (at * width % 8);
                    place.copy_from_slice(&wide.to_le_bytes());
                }
                (blocks, units) = (blocks + 1, units + width);
                starts.set(blocks, units);
            }
        }
        Ok(())
    }
}

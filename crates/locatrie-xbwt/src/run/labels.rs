//! The labels that leave each node, which the runs of single symbols cannot tell quickly.
//!
//! `starts` marks the first node of each block. The distinct sets of labels are listed once, the
//! most used first, and a block stores the number of its set: the low bits in `short`, and any
//! others, for the few blocks that `is_long` marks, in `long`.

use std::cmp::Reverse;
use std::ops::Range;

use locatrie_bits::{Access, BitVector, Cpu, EliasFano, PackedInts, Rank};
use locatrie_store::{Error, Persist, Reader, Writer};

use crate::Symbol;
use crate::blocks::{LabelSets, ranges};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct BlockLabels {
    starts: EliasFano,
    short: PackedInts,
    is_long: BitVector,
    long: PackedInts,
    /// Where each set starts in `codes`, and the last ends.
    set_starts: PackedInts,
    pub(super) codes: PackedInts,
}

impl BlockLabels {
    /// `found` has the sets in the order of their first use.
    pub(super) fn new<S: Symbol>(
        starts: EliasFano,
        set_of_block: impl Iterator<Item = usize> + Clone,
        found: &LabelSets<S>,
    ) -> Self {
        let mut uses = vec![0; found.len()];
        set_of_block.clone().for_each(|set| uses[set] += 1);
        let mut by_use: Vec<usize> = (0..uses.len()).collect();
        by_use.sort_by_key(|&set| Reverse(uses[set]));
        let full_width = PackedInts::width_for(uses.len() - 1);
        let bits = |width: &usize| {
            let long: usize = by_use.iter().skip(1 << width).map(|&set| uses[set]).sum();
            starts.count_ones() * width + long * (full_width - width)
        };
        let width = (1..=full_width).min_by_key(bits).unwrap_or(1);

        let (mut numbers, mut sets) = (uses, LabelSets::new());
        by_use.iter().for_each(|&set| numbers[set] = sets.push(found.get(set).iter().copied()));
        let numbers = || set_of_block.clone().map(|set| numbers[set]);
        let high_parts = || numbers().map(|number| number >> width);
        let code_width =
            PackedInts::width_for(sets.codes.iter().max().map_or(0, |code| code.index()));
        Self {
            starts,
            short: PackedInts::with_width(width, numbers().map(|number| number % (1 << width))),
            is_long: high_parts().map(|high| high > 0).collect(),
            long: PackedInts::with_width(
                (full_width - width).max(1),
                high_parts().filter(|&high| high > 0),
            ),
            set_starts: sets.starts.as_slice().into(),
            codes: PackedInts::with_width(code_width, sets.codes.iter().map(|code| code.index())),
        }
    }

    pub(super) fn node_count(&self) -> usize {
        self.starts.len()
    }

    pub(super) fn block_count(&self) -> usize {
        self.short.len()
    }

    #[inline(always)]
    fn set_of(&self, cpu: Cpu, block: usize) -> usize {
        let short = self.short.at(block);
        match self.is_long.get(block) {
            Some(true) => {
                short | self.long.at(self.is_long.rank1_on(cpu, block)) << self.short.width()
            }
            _ => short,
        }
    }

    /// The places in `codes` of a node's labels, if there is such a node.
    #[inline(always)]
    pub(super) fn places(&self, cpu: Cpu, colex: usize) -> Option<Range<usize>> {
        if colex >= self.node_count() {
            return None;
        }
        let set = self.set_of(cpu, self.starts.rank1_on(cpu, colex + 1) - 1);
        Some(self.set_starts.at(set)..self.set_starts.at(set + 1).min(self.codes.len()))
    }

    /// Checks that this is a list of blocks with n − 1 edges in all, and unpacks the sets.
    pub(super) fn verify<S: Symbol>(&self, sigma: usize) -> Result<LabelSets<S>, Error> {
        self.starts.verify_as("block_starts")?;
        self.is_long.verify_as("is_long")?;
        let arrays = [
            ("short", &self.short),
            ("long", &self.long),
            ("sets", &self.set_starts),
            ("codes", &self.codes),
        ];
        arrays.into_iter().try_for_each(|(name, ints)| ints.verify_as(name))?;
        let sets = LabelSets {
            codes: self.codes.iter().map(S::truncate).collect(),
            starts: self.set_starts.iter().collect(),
        };
        let sound = sets.starts.is_sorted()
            && sets.starts.last() == Some(&self.codes.len())
            && self.codes.iter().all(|code| code < sigma)
            && (0..sets.len()).all(|set| sets.get(set).is_sorted_by(|a, b| a < b));
        Error::check(sound, "a set of labels is malformed")?;
        let mut edges = Some(0usize);
        for (range, set) in self.blocks() {
            Error::check(set < sets.len(), "a block has no set of labels")?;
            edges = edges
                .and_then(|sum| sum.checked_add(range.len().checked_mul(sets.get(set).len())?));
        }
        let whole = self.starts.get(0) == Some(true) && edges == self.node_count().checked_sub(1);
        Error::check(whole, "the blocks do not have one edge for each node")?;
        Ok(sets)
    }

    /// Whether it has the blocks of `built`, which is sound, however its sets are numbered and packed.
    pub(super) fn matches<S: Symbol>(&self, built: &Self, sigma: usize) -> bool {
        if self == built {
            return true;
        }
        let (Ok(ours), Ok(theirs)) = (self.verify::<S>(sigma), built.verify::<S>(sigma)) else {
            return false;
        };
        let blocks = self.blocks().map(|(range, set)| (range, ours.get(set)));
        blocks.eq(built.blocks().map(|(range, set)| (range, theirs.get(set))))
    }

    /// The co-lex range and the set of each block.
    pub(super) fn blocks(&self) -> impl Iterator<Item = (Range<usize>, usize)> + Clone {
        ranges(&self.starts)
            .zip((0..self.block_count()).map(|block| self.set_of(Cpu::current(), block)))
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.part("block_starts", &self.starts);
        out.part("short", &self.short);
        out.part("is_long", &self.is_long);
        out.part("long", &self.long);
        out.part("sets", &self.set_starts);
        out.part("codes", &self.codes);
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        let labels = Self {
            starts: input.part("block_starts")?,
            short: input.part("short")?,
            is_long: input.part("is_long")?,
            long: input.part("long")?,
            set_starts: input.part("sets")?,
            codes: input.part("codes")?,
        };
        let fits = [labels.starts.count_ones(), labels.is_long.len()] == [labels.block_count(); 2]
            && labels.long.len() == labels.is_long.count_ones()
            && labels.short.width() + labels.long.width() <= 64;
        Error::check(fits, "its parts do not have the same number of blocks")?;
        Ok(labels)
    }
}

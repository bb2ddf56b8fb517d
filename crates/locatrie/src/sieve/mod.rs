//! The index of the kind `grams`: a sieve that rules out most blocks of the dictionary for a string.
//!
//! Neighbouring blocks form a *group*. Each gram of four bytes is hashed to one of the sieve's *rows*,
//! and a row has a bit for each group. That bit is set if such a gram lies within the last `reach`
//! bytes of a prefix whose node is in the group. So a match can end only in the groups that have their
//! bit in the rows of all its last grams, and finding those reads one row for each gram. These are the
//! bit-sliced signatures of Roberts (1979), over groups that adapt to the data.
//!
//! A group is closed when half of its bits are set, so each gram halves the groups that are left.
//! Rows that repeat have a sparser sieve.

mod build;
mod query;
#[cfg(test)]
mod tests;

use std::ops::Range;

use locatrie_bits::Table;
use locatrie_dict::Dictionary;
use locatrie_store::{Error, Paged, Reader, Writer};

pub(crate) use self::build::{Settings, Sifted};

pub(crate) const GRAM_LEN: usize = 4;
/// The bounds of what a file may say.
const MAX_ROW_BITS: usize = 16;
const MAX_REACH: usize = 1 << 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sieve {
    /// The log of the number of rows.
    row_bits: usize,
    reach: usize,
    /// The first block of each group, and then the number of blocks.
    starts: Table<1>,
    /// How many nodes have each byte as their label.
    label_counts: Table<1>,
    /// One row after another, each in whole bytes.
    rows: Paged,
}

/// The row of a gram whose first byte is the lowest, by Knuth's multiplicative hash.
#[inline(always)]
fn row_of(gram: u32, row_bits: usize) -> usize {
    (gram.wrapping_mul(0x9e37_79b1) >> (32 - row_bits)) as usize
}

impl Sieve {
    pub(crate) fn group_count(&self) -> usize {
        self.starts.len() - 1
    }

    fn row_len(&self) -> usize {
        self.group_count().div_ceil(8)
    }

    /// Where a row lies among the bytes of all.
    fn bytes_of(&self, gram: u32) -> Range<usize> {
        let start = row_of(gram, self.row_bits) * self.row_len();
        start..start + self.row_len()
    }

    /// The number of nodes whose label is `byte`.
    pub(crate) fn label_count(&self, byte: u8) -> usize {
        self.label_counts.at(byte.into(), 0)
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        out.number(self.row_bits);
        out.number(self.reach);
        self.starts.write(out, "starts");
        self.label_counts.write(out, "labels");
        out.paged("rows", &self.rows);
    }

    pub(crate) fn read(input: &mut Reader) -> Result<Self, Error> {
        let sieve = Self {
            row_bits: input.number_at_most("log of the number of rows", MAX_ROW_BITS)?,
            reach: input.number_at_most("reach", MAX_REACH)?,
            starts: Table::read(input, "starts")?,
            label_counts: Table::read(input, "labels")?,
            rows: input.paged("rows")?,
        };
        let has_words = |row_len: usize| {
            let bytes = row_len.checked_mul(1 << sieve.row_bits);
            bytes.is_some_and(|bytes| bytes.div_ceil(8) == sieve.rows.len())
        };
        let fits = sieve.row_bits > 0
            && sieve.reach >= GRAM_LEN
            && sieve.label_counts.len() == 256
            && sieve.starts.len() > 1
            && has_words(sieve.row_len());
        Error::check(fits, "its rows do not fit its groups").map(|()| sieve)
    }

    /// The settings that make this sieve again, if its groups cover the blocks of `dictionary`.
    pub(crate) fn settings(&self, dictionary: &Dictionary) -> Result<Settings<'_>, Error> {
        let starts = || (0..self.starts.len()).map(|group| self.starts.at(group, 0));
        let covers = starts().is_sorted_by(|a, b| a < b)
            && (starts().next(), starts().next_back()) == (Some(0), Some(dictionary.block_count()));
        Error::check(covers, "its groups do not cover the blocks")?;
        let Self { row_bits, reach, ref starts, .. } = *self;
        Ok(Settings {
            row_bits,
            reach,
            starts: Some(starts),
            ..Settings::new(dictionary.block_len())
        })
    }
}

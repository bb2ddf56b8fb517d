//! Rows of a few integers, each column with a width of its own, in an array that is checked lazily.
//!
//! Row `i` takes the bits from `i` times the sum of the widths, so all of a row comes in one or two
//! cache lines. With one column it is saved exactly as `PackedInts` is.
#![allow(missing_docs, clippy::missing_panics_doc, clippy::missing_errors_doc)] // `Table` is hidden.

use std::ops::Range;

use locatrie_store::{Error, Paged, Reader, Words, Writer};

use crate::{BitBuffer, MAX_BITS, PackedInts, low_mask};

/// What one unaligned load holds at any offset.
const MAX_WIDTH: usize = 57;

/// At least 57 bits of `bytes` from bit `start` on, in one load. The bits of a byte count from its lowest.
///
/// ```
/// assert_eq!(locatrie_bits::bits_from(&[0b1010_0000, 1, 0, 0, 0, 0, 0, 0], 5), 0b1101);
/// ```
///
/// # Panics
/// If `bytes` has fewer than eight bytes from the one with that bit on.
#[inline(always)]
pub fn bits_from(bytes: &[u8], start: usize) -> u64 {
    bytemuck::pod_read_unaligned::<u64>(&bytes[start / 8..start / 8 + 8]) >> (start % 8)
}

/// The directories of this workspace's own structures.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table<const N: usize> {
    len: usize,
    widths: [usize; N],
    /// The first bit of each column within a row.
    offsets: [usize; N],
    row_bits: usize,
    /// The rows, and a spare word.
    bits: Paged,
}

impl<const N: usize> Table<N> {
    fn over(len: usize, widths: [usize; N], bits: Paged) -> Self {
        let offsets = std::array::from_fn(|column| widths[..column].iter().sum());
        Self { len, widths, offsets, row_bits: widths.iter().sum(), bits }
    }

    /// Packs each column at the least width that holds it.
    pub fn new(rows: &[[usize; N]]) -> Self {
        let largest = |column: usize| rows.iter().map(|row| row[column]).max().unwrap_or(0);
        let widths = std::array::from_fn(|column| PackedInts::width_for(largest(column)));
        assert!(widths.iter().all(|&width| width <= MAX_WIDTH), "a number is too large");
        let mut bits = BitBuffer::new();
        for (&value, &width) in rows.iter().flatten().zip(widths.iter().cycle()) {
            bits.push_bits(value as u64, width);
        }
        Self::from_bits(bits, widths)
    }

    /// The table whose rows have been pushed to `bits` at these widths.
    pub fn from_bits(mut bits: BitBuffer, widths: [usize; N]) -> Self {
        let len = bits.len() / widths.iter().sum::<usize>();
        bits.push_bits(0, 64);
        Self::over(len, widths, Words::from(bits).into())
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub fn width(&self, column: usize) -> usize {
        self.widths[column]
    }

    #[inline(always)]
    pub fn bits(&self) -> &Paged {
        &self.bits
    }

    #[inline(always)]
    fn bytes_of(&self, rows: Range<usize>) -> Range<usize> {
        rows.start * self.row_bits / 8..rows.end * self.row_bits / 8 + 8
    }

    /// Some rows, checked once for many reads.
    #[inline(always)]
    pub fn rows(&self, rows: Range<usize>) -> Rows<'_, N> {
        assert!(rows.start <= rows.end && rows.end <= self.len, "a row is out of range");
        let bytes = self.bytes_of(rows);
        Rows { table: self, first_bit: 8 * bytes.start, bytes: self.bits.view().slice(bytes) }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> [usize; N] {
        let (rows, mut values) = (self.rows(row..row + 1), [0; N]);
        for (column, value) in values.iter_mut().enumerate() {
            *value = rows.at(row, column);
        }
        values
    }

    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> usize {
        assert!(row < self.len, "a row is out of range");
        let start = row * self.row_bits + self.offsets[column];
        let bits = u64::from_le_bytes(*self.bits.view().array(start / 8)) >> (start % 8);
        (bits & low_mask(self.widths[column] % 64)) as usize
    }

    /// The last of `rows` whose number in `column` is at most `limit`, or else the first. The
    /// numbers must not decrease.
    #[inline(always)]
    pub fn last_at_most(&self, rows: Range<usize>, column: usize, limit: usize) -> usize {
        last_passing(rows, |row| self.at(row, column) <= limit)
    }

    /// Starts loading a few rows, from memory or from the disk.
    #[inline(always)]
    pub fn prefetch(&self, rows: Range<usize>) {
        let (view, bytes) = (self.bits.view::<u8>(), self.bytes_of(rows));
        for line in bytes.start / 64..bytes.end.div_ceil(64).min(bytes.start / 64 + 8) {
            crate::prefetch(view.origin(), 64 * line);
        }
        view.expect(bytes);
    }

    pub fn write(&self, out: &mut Writer, name: &str) {
        out.group(name, |out| {
            out.number(self.len);
            self.widths.iter().for_each(|&width| out.number(width));
            out.paged("bits", &self.bits);
        });
    }

    pub fn read(input: &mut Reader, name: &str) -> Result<Self, Error> {
        input.group(name, |input| {
            let (len, mut widths) = (input.number_at_most("length", MAX_BITS)?, [0; N]);
            for width in &mut widths {
                *width = input.number_at_most("width", MAX_WIDTH)?;
            }
            let table = Self::over(len, widths, input.paged("bits")?);
            let fits =
                !widths.contains(&0) && table.bits.len() == (len * table.row_bits).div_ceil(64) + 1;
            Error::check(fits, "its bits do not fit its length and width").map(|()| table)
        })
    }
}

impl From<PackedInts> for Table<1> {
    fn from(ints: PackedInts) -> Self {
        assert!(ints.width() <= MAX_WIDTH, "the integers are too wide");
        Self::over(ints.len(), [ints.width()], ints.into_words().into())
    }
}

/// The last of `range` that passes `test`, or else the first, where those that pass come first. It
/// is a binary search that does not branch on the results.
///
/// ```
/// assert_eq!(locatrie_bits::last_passing(0..100, |root| root * root <= 50), 7);
/// ```
#[inline(always)]
pub fn last_passing(range: Range<usize>, mut test: impl FnMut(usize) -> bool) -> usize {
    let (mut first, mut len) = (range.start, range.len());
    while len > 1 {
        let half = len / 2;
        first = std::hint::select_unpredictable(test(first + half), first + half, first);
        len -= half;
    }
    first
}

/// Consecutive rows of a [`Table`], under the numbers that they have there.
#[derive(Clone, Copy, Debug)]
pub struct Rows<'a, const N: usize> {
    table: &'a Table<N>,
    bytes: &'a [u8],
    first_bit: usize,
}

impl<const N: usize> Rows<'_, N> {
    #[inline(always)]
    pub fn at(self, row: usize, column: usize) -> usize {
        let Table { widths, offsets, row_bits, .. } = self.table;
        let start = row * row_bits + offsets[column] - self.first_bit;
        (bits_from(self.bytes, start) & low_mask(widths[column] % 64)) as usize
    }
}

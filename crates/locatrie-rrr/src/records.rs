//! The sparse layout, in which each superblock is one record.
//!
//! Where ones are rare, classes of a fixed width take more room than the offsets. A record gives
//! its classes only the width that the largest of them needs. It has a byte with that width, the 32
//! classes, their offsets, and zeros up to the next byte. A superblock of zeros is one byte.

use locatrie_bits::{BitBuffer, Cpu};

use crate::classes::{Classes, Sums, Superblock};
use crate::{SUPERBLOCK, bits_at};

/// The zeros after the last record, which let any record be loaded as 33 bytes.
const PADDING_BITS: usize = 256;

/// The records of so many `superblocks` of the fixed layout, and what each holds.
pub(crate) fn pack<const BLOCK: usize>(
    classes: &Classes<BLOCK>,
    offsets: &[u64],
    superblocks: usize,
) -> (BitBuffer, Vec<Sums>) {
    let (mut records, mut start) = (BitBuffer::new(), 0);
    let record = |superblock| {
        let (classes, before) = (classes.superblock(superblock), records.len());
        let each = (0..SUPERBLOCK).map(|index| classes.class(index) as u64);
        let width = 64 - each.clone().fold(0, |all, class| all | class).leading_zeros() as usize;
        records.push_bits(width as u64, 8);
        each.for_each(|class| records.push_bits(class, width));
        let Sums { ones, offset_bits } = Cpu::dispatch(|cpu| classes.sums(cpu, SUPERBLOCK));
        let end = start + offset_bits;
        for piece in (start..end).step_by(63) {
            records.push_bits(bits_at(offsets, piece, 63), 63.min(end - piece));
        }
        start = end;
        records.push_run(false, records.len().wrapping_neg() % 8);
        Sums { ones, offset_bits: records.len() - before }
    };
    let holdings = (0..superblocks).map(record).collect();
    records.push_run(false, PADDING_BITS);
    (records, holdings)
}

/// The classes of the record at bit `start`, and the bit at which its offsets start. Past the end
/// of `records` there are only empty ones.
#[inline(always)]
pub(crate) fn open<const BLOCK: usize>(
    records: &[u8],
    start: usize,
) -> (Superblock<'_, BLOCK>, usize) {
    let record = records.get(start / 8..).and_then(|rest| rest.first_chunk::<33>());
    let [width, bytes @ ..] = record.unwrap_or(&[0; 33]);
    let width = usize::from(*width).min(Classes::<BLOCK>::WIDTH);
    (Superblock { bytes, width }, start + 8 + SUPERBLOCK * width)
}

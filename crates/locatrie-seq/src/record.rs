//! One record, and how its header is a value of the map.
//!
//! The value is the header, a zero, and the record's index in five bytes, the highest first. So every
//! record has a value of its own, and the values of one name lie together.

use std::fmt;
use std::ops::{Bound, RangeBounds};

use crate::set::{KEY, START, VALUE};
use crate::{DAMAGED, SequenceSet, case};

const INDEX_BYTES: usize = 5;

/// The bytes that can follow a name in a value.
pub(crate) const NAME_ENDS: [u8; 3] = [0, b'\t', b' '];

pub(crate) fn value(header: &[u8], index: usize) -> Vec<u8> {
    [header, &[0], &index.to_be_bytes()[size_of::<usize>() - INDEX_BYTES..]].concat()
}

/// The header and the index in a value.
pub(crate) fn parse(value: &[u8]) -> Option<(&[u8], usize)> {
    let (rest, index) = value.split_last_chunk::<INDEX_BYTES>()?;
    Some((rest.strip_suffix(&[0])?, index.iter().fold(0, |sum, &it| sum << 8 | usize::from(it))))
}

pub(crate) fn name_in(header: &[u8]) -> &[u8] {
    header.split(|byte| matches!(byte, b' ' | b'\t')).next().unwrap_or(header)
}

/// A header with its sequence, from [`SequenceSet::record`]. Nothing is decoded until it is asked for.
///
/// ```
/// let set = locatrie_seq::SequenceSet::from_iter([("chrM mitochondrion", "GATCacag")]);
/// let record = set.record(0).unwrap();
/// assert_eq!((record.name(), record.len()), (b"chrM".to_vec(), 8));
/// assert_eq!(record.region(2..6), b"TCac");
/// ```
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub(crate) set: &'a SequenceSet,
    pub(crate) index: usize,
}

impl Record<'_> {
    /// Its place among the records, from 0.
    pub fn index(self) -> usize {
        self.index
    }

    /// The whole header.
    ///
    /// # Panics
    /// Only on a set that fails [`verify`](crate::Persist::verify).
    pub fn header(self) -> Vec<u8> {
        let id = self.set.records.at(self.index, VALUE);
        let mut value = self.set.map.distinct_values().get(id).expect(DAMAGED);
        value.truncate(parse(&value).expect(DAMAGED).0.len());
        value
    }

    /// The header up to its first space or tab.
    pub fn name(self) -> Vec<u8> {
        let mut header = self.header();
        header.truncate(name_in(&header).len());
        header
    }

    /// The length of the sequence.
    pub fn len(self) -> usize {
        self.set.tails.key_len(self.set.records.at(self.index, KEY))
    }

    /// Whether the sequence is empty.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The whole sequence, in its own case.
    pub fn sequence(self) -> Vec<u8> {
        self.region(..)
    }

    /// The letters at these positions, counted from 0, in time that grows with their number and not
    /// with their offset. Positions past the end are left out.
    pub fn region(self, positions: impl RangeBounds<usize>) -> Vec<u8> {
        let start = match positions.start_bound() {
            Bound::Included(&first) => first,
            Bound::Excluded(before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = self.len().min(match positions.end_bound() {
            Bound::Included(last) => last.saturating_add(1),
            Bound::Excluded(&after) => after,
            Bound::Unbounded => usize::MAX,
        });
        let (SequenceSet { map, tails, records, case, .. }, start) = (self.set, start.min(end));
        let mut letters = tails.region(map, records.at(self.index, KEY), start..end);
        case::restore(case, records.at(self.index, START) + start, &mut letters);
        letters
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Record").field(&self.index).finish()
    }
}

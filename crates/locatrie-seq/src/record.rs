//! One record, and the ways from a set to its records.

use std::fmt;
use std::ops::{Bound, RangeBounds};

use crate::header::{NAME_ENDS, name_in, parse};
use crate::set::{KEY, START, VALUE};
use crate::{DAMAGED, SequenceSet, case};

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
    set: &'a SequenceSet,
    index: usize,
}

/// # Records
impl SequenceSet {
    /// The record with this index, if there is one.
    pub fn record(&self, index: usize) -> Option<Record<'_>> {
        (index < self.len()).then_some(Record::new(self, index))
    }

    /// Every record, in order.
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> + DoubleEndedIterator {
        (0..self.len()).map(|index| Record::new(self, index))
    }

    /// The records with this [name](Record::name), in order. They are looked up, not scanned for.
    pub fn named<N: AsRef<[u8]>>(
        &self,
        name: N,
    ) -> impl ExactSizeIterator<Item = Record<'_>> + use<'_, N> {
        let (name, mut indices) = (name.as_ref(), Vec::new());
        for end in NAME_ENDS {
            let bounds = [name, &[end]].concat()..[name, &[end + 1]].concat();
            for value in self.map.distinct_values().range(bounds) {
                let parsed = parse(&value).filter(|it| name_in(it.0) == name);
                indices.extend(parsed.map(|(_, index)| index));
            }
        }
        indices.sort_unstable();
        indices.into_iter().map(|index| Record::new(self, index))
    }
}

impl<'a> Record<'a> {
    /// The record of `set` with this `index`, which it has.
    pub(crate) fn new(set: &'a SequenceSet, index: usize) -> Self {
        Self { set, index }
    }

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
        let mut letters = Vec::new();
        tails.append_region(map, records.at(self.index, KEY), start..end, &mut letters);
        case::restore(case, records.at(self.index, START) + start, &mut letters);
        letters
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Record").field(&self.index).finish()
    }
}

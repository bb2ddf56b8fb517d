//! Sorting more pairs of numbers than memory holds.
//!
//! The range of the keys is cut into up to 64 buckets, each a spool. One bucket at a time is sorted.

use super::{PAGE, Scratch, Spool};

const BUCKETS: usize = 64;

/// Pairs of a key and a value, to be read in the order of their keys.
#[derive(Debug)]
pub struct PairSorter {
    /// The log of the keys in a bucket's range.
    shift: u32,
    buckets: Vec<Spool>,
}

impl PairSorter {
    /// For keys below `bound`.
    pub fn new(bound: usize, scratch: &Scratch) -> Self {
        let shift = bound.div_ceil(BUCKETS).next_power_of_two().ilog2();
        Self { shift, buckets: vec![Spool::new(scratch); (bound >> shift) + 1] }
    }

    /// The memory that so many pairs take if they are spread about evenly.
    pub fn memory(pairs: usize) -> usize {
        (pairs / BUCKETS).saturating_mul(4 * size_of::<(usize, usize)>())
            + pairs.saturating_mul(16).min(BUCKETS * PAGE)
    }

    /// Adds a pair.
    #[inline]
    pub fn push(&mut self, key: usize, value: usize) {
        let bucket = &mut self.buckets[key >> self.shift];
        bucket.push_number(key & !(usize::MAX << self.shift));
        bucket.push_number(value);
    }

    /// The pairs by increasing key. Those with equal keys come in any order.
    pub fn into_sorted(self) -> impl Iterator<Item = (usize, usize)> {
        self.buckets.into_iter().enumerate().flat_map(move |(index, bucket)| {
            let (mut reader, first) = (bucket.reader(0..bucket.len()), index << self.shift);
            let next = || Some((first + reader.number()?, reader.number()?));
            let mut pairs = Vec::from_iter(std::iter::from_fn(next));
            pairs.sort_unstable_by_key(|&(key, _)| key);
            pairs
        })
    }
}

//! Sorting more pairs of numbers than memory holds.
//!
//! The range of the keys is cut into up to 32 buckets, each a spool. One bucket at a time is sorted,
//! and one with too many pairs is cut up in turn, so the memory is bounded however the keys fall.

use super::{PAGE, Scratch, Spool};

const BUCKETS: usize = 32;
/// The most pairs that are sorted at once, unless they have the same key.
const SORTED_PAIRS: usize = if cfg!(test) { 8 } else { 1 << 17 };

/// Pairs of a key and a value, to be read in the order of their keys.
#[derive(Debug)]
pub struct PairSorter {
    /// The log of the keys in a bucket's range.
    shift: u32,
    /// Each after its number of pairs.
    buckets: Vec<(usize, Spool)>,
    scratch: Scratch,
}

impl PairSorter {
    /// For keys below `bound`.
    pub fn new(bound: usize, scratch: &Scratch) -> Self {
        let shift = bound.div_ceil(BUCKETS).next_power_of_two().ilog2();
        let buckets = vec![(0, Spool::new(scratch)); (bound >> shift) + 1];
        Self { shift, buckets, scratch: scratch.clone() }
    }

    /// The memory that so many pairs take: the open pages of two levels, and one bucket.
    pub fn memory(pairs: usize) -> usize {
        const PAIR: usize = size_of::<(usize, usize)>();
        let pages = pairs.saturating_mul(PAIR).min(BUCKETS * PAGE);
        pages + pairs.min(BUCKETS * PAGE + PAIR * SORTED_PAIRS)
    }

    /// Adds a pair.
    #[inline]
    pub fn push(&mut self, key: usize, value: usize) {
        let (count, bucket) = &mut self.buckets[key >> self.shift];
        *count += 1;
        bucket.push_number(key & !(usize::MAX << self.shift));
        bucket.push_number(value);
    }

    /// The pairs by increasing key. Those with equal keys come in any order.
    pub fn into_sorted(self) -> impl Iterator<Item = (usize, usize)> {
        // The buckets that are left, the next one last: the first key and the shift of each.
        let (mut left, scratch) = (Vec::new(), self.scratch.clone());
        self.stack_on(0, &mut left);
        let next_bucket = move || loop {
            let (first, shift, (count, bucket)) = left.pop()?;
            let mut reader = bucket.reader(0..bucket.len());
            let pairs = std::iter::from_fn(|| Some((reader.number()?, reader.number()?)));
            if count <= SORTED_PAIRS || shift == 0 {
                let mut sorted = Vec::with_capacity(count);
                sorted.extend(pairs.map(|(key, value)| (first + key, value)));
                sorted.sort_unstable_by_key(|&(key, _)| key);
                return Some(sorted);
            }
            let mut finer = Self::new(1 << shift, &scratch);
            pairs.for_each(|(key, value)| finer.push(key, value));
            finer.stack_on(first, &mut left);
        };
        std::iter::from_fn(next_bucket).flatten()
    }

    fn stack_on(self, first: usize, left: &mut Vec<(usize, u32, (usize, Spool))>) {
        let buckets = self.buckets.into_iter().enumerate().rev();
        left.extend(
            buckets.map(|(index, bucket)| (first + (index << self.shift), self.shift, bucket)),
        );
    }
}

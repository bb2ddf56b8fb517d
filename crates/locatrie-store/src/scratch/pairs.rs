//! Sorting more pairs of numbers than memory holds.
//!
//! The range of the keys is cut into up to 32 buckets, each a spool. One bucket at a time is sorted,
//! digit by digit, and one with too many pairs is cut up in turn. So the memory is bounded however
//! the keys fall. All pairs of a bucket take the same number of bytes, so no branch depends on them.

use std::io;

use super::{PAGE, Scratch, Spool};

const BUCKETS: usize = 32;
/// The most pairs that are sorted at once, unless they have the same key.
const SORTED_PAIRS: usize = if cfg!(test) { 8 } else { 1 << 17 };
const DIGIT_BITS: u32 = if cfg!(test) { 2 } else { 9 };
/// The pairs that are taken from a spool at once.
const READ_PAIRS: usize = if cfg!(test) { 3 } else { 512 };

type Pair = (usize, usize);

/// How a bucket holds a pair: the value above the low bits of the key.
#[derive(Clone, Copy, Debug)]
struct Packing {
    /// The log of the keys in a bucket's range.
    key_bits: u32,
    value_bits: u32,
}

impl Packing {
    #[inline(always)]
    fn bytes(self) -> usize {
        (self.key_bits + self.value_bits).div_ceil(8) as usize
    }

    #[inline(always)]
    fn unpack(self, pair: u128) -> Pair {
        let value = (pair >> (self.key_bits % 64)) as usize;
        (low_bits(pair as usize, self.key_bits), low_bits(value, self.value_bits))
    }

    /// Gives `visit` each pair, with other bits above it.
    #[inline(always)]
    fn for_each(self, bucket: &Spool, mut visit: impl FnMut(u128)) -> io::Result<()> {
        let (mut reader, mut bytes) = (bucket.reader(0..bucket.len()), Vec::new());
        while reader.position() < bucket.len() {
            bytes.clear();
            reader.append_to(READ_PAIRS * self.bytes(), &mut bytes)?;
            let starts = (0..bytes.len()).step_by(self.bytes());
            bytes.extend([0; size_of::<u128>()]);
            for start in starts {
                visit(bytemuck::pod_read_unaligned(&bytes[start..][..size_of::<u128>()]));
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn low_bits(number: usize, bits: u32) -> usize {
    number & !(usize::MAX << bits)
}

/// Pairs of a key and a value, to be read in the order of their keys. They wait in a [`Scratch`],
/// and sorting any number of them takes linear time and [a few megabytes](Self::memory).
///
/// ```
/// let mut sorter = locatrie_store::PairSorter::new(100, &Default::default());
/// sorter.push(42, 0);
/// sorter.push(7, 1);
/// assert_eq!(sorter.into_sorted().collect::<Result<Vec<_>, _>>()?, [(7, 1), (42, 0)]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct PairSorter {
    packing: Packing,
    buckets: Vec<Spool>,
    scratch: Scratch,
}

impl PairSorter {
    /// For keys below `bound`, and values below twice that.
    ///
    /// # Panics
    /// If `bound` is above 2⁶².
    pub fn new(bound: usize, scratch: &Scratch) -> Self {
        assert!(bound <= 1 << 62, "the bound {bound} is too high");
        Self::with_values(bound, bound.next_power_of_two().ilog2() + 1, scratch)
    }

    fn with_values(bound: usize, value_bits: u32, scratch: &Scratch) -> Self {
        let key_bits = bound.div_ceil(BUCKETS).next_power_of_two().ilog2();
        let buckets = vec![Spool::new(scratch); (bound >> key_bits) + 1];
        Self { packing: Packing { key_bits, value_bits }, buckets, scratch: scratch.clone() }
    }

    /// The memory that so many pairs take: the open pages of two levels, and one bucket twice.
    pub fn memory(pairs: usize) -> usize {
        let pages = pairs.saturating_mul(size_of::<Pair>()).min(BUCKETS * PAGE);
        pages + pairs.min(BUCKETS * PAGE + 2 * size_of::<usize>() * SORTED_PAIRS)
    }

    /// Adds a pair.
    ///
    /// # Panics
    /// It may, if the key or the value is out of bounds.
    #[inline]
    pub fn push(&mut self, key: usize, value: usize) {
        let Packing { key_bits, value_bits } = self.packing;
        assert!(value >> value_bits == 0, "a value is out of bounds");
        let pair = (value as u128) << (key_bits % 64) | low_bits(key, key_bits) as u128;
        self.buckets[key >> key_bits].push_first(pair.to_le_bytes(), self.packing.bytes());
    }

    /// The pairs by increasing key. Those with equal keys come in any order. If the scratch fails,
    /// its error is the last item.
    pub fn into_sorted(self) -> impl Iterator<Item = io::Result<(usize, usize)>> {
        let (scratch, packing) = (self.scratch.clone(), self.packing);
        let [pairs, spare] = Default::default();
        let mut sorted =
            Sorted { scratch, left: Vec::new(), first: 0, packing, pairs, used: 0, spare };
        self.stack_on(0, &mut sorted.left);
        sorted
    }

    fn stack_on(self, first: usize, left: &mut Vec<(usize, Packing, Spool)>) {
        let Self { packing, buckets, .. } = self;
        let buckets = buckets.into_iter().enumerate().rev().filter(|(_, it)| !it.is_empty());
        left.extend(buckets.map(|(index, it)| (first + (index << packing.key_bits), packing, it)));
    }
}

/// The iterator of [`PairSorter::into_sorted`].
struct Sorted {
    scratch: Scratch,
    /// The buckets that are left, the next one last, each after its first key.
    left: Vec<(usize, Packing, Spool)>,
    /// The bucket that is being read.
    first: usize,
    packing: Packing,
    pairs: Vec<usize>,
    used: usize,
    spare: Vec<usize>,
}

impl Sorted {
    /// Sorts a bucket, or cuts it up if it is too large for that.
    #[cold]
    fn open(&mut self, (first, packing, bucket): (usize, Packing, Spool)) -> io::Result<()> {
        let count = bucket.len() / packing.bytes();
        if count <= SORTED_PAIRS && packing.bytes() <= size_of::<usize>() || packing.key_bits == 0 {
            (self.first, self.packing, self.used) = (first, packing, 0);
            self.pairs.clear();
            self.pairs.reserve_exact(count);
            packing.for_each(&bucket, |pair| self.pairs.push(pair as usize))?;
            radix_sort(&mut self.pairs, packing.key_bits, &mut self.spare);
            return Ok(());
        }
        let mut finer =
            PairSorter::with_values(1 << packing.key_bits, packing.value_bits, &self.scratch);
        packing.for_each(&bucket, |pair| {
            let (key, value) = packing.unpack(pair);
            finer.push(key, value);
        })?;
        finer.stack_on(first, &mut self.left);
        Ok(())
    }
}

impl Iterator for Sorted {
    type Item = io::Result<Pair>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        while self.used >= self.pairs.len() {
            let bucket = self.left.pop()?;
            if let Err(error) = self.open(bucket) {
                (self.left, self.pairs) = Default::default();
                return Some(Err(error));
            }
        }
        let (key, value) = self.packing.unpack(self.pairs[self.used] as u128);
        self.used += 1;
        Some(Ok((self.first + key, value)))
    }
}

/// Sorts by the low `bits`, from the lowest digit up.
fn radix_sort(numbers: &mut Vec<usize>, bits: u32, spare: &mut Vec<usize>) {
    for shift in (0..bits).step_by(DIGIT_BITS as usize) {
        let digit = |number| low_bits(low_bits(number, bits) >> shift, DIGIT_BITS);
        let (mut places, mut before) = ([0; 1 << DIGIT_BITS], 0);
        numbers.iter().for_each(|&number| places[digit(number)] += 1);
        places.iter_mut().for_each(|place| before += std::mem::replace(place, before));
        spare.resize(numbers.len(), 0);
        for &number in &*numbers {
            spare[places[digit(number)]] = number;
            places[digit(number)] += 1;
        }
        std::mem::swap(numbers, spare);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_wider_than_a_word_and_crowds_on_one_key_are_sorted() {
        for bound in [1, 33, 1 << 20, (1 << 40) - 1] {
            let key =
                |i: usize| (i % 200).wrapping_mul(0x9e37_79b9_7f4a_7c15) % bound * (i % 3).min(1);
            let mut pairs = Vec::from_iter((0..600).map(|i| (key(i), 2 * bound - 1 - i % bound)));
            let mut sorter = PairSorter::new(bound, &Scratch::default());
            pairs.iter().for_each(|&(key, value)| sorter.push(key, value));
            let mut sorted = Vec::from_iter(sorter.into_sorted().map(Result::unwrap));
            assert!(sorted.is_sorted_by_key(|&(key, _)| key));
            sorted.sort_unstable();
            pairs.sort_unstable();
            assert_eq!(sorted, pairs);
        }
    }
}

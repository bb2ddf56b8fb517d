//! Sorted numbers with a directory, which counts those up to any limit in about two cache misses.

/// The numbers that one step compares at once. A bucket has two to four on average.
const WINDOW: usize = 8;

/// A sorted list of numbers, which may repeat, in about eleven bytes each.
#[derive(Debug)]
pub(crate) struct Ranked {
    /// Followed by a window of the greatest number.
    values: Vec<usize>,
    /// The log of a bucket's width.
    shift: u32,
    /// The numbers before each bucket, and before one more. The last bucket has no end.
    before: Vec<usize>,
}

impl Ranked {
    /// `values` are in order.
    pub(crate) fn new(mut values: Vec<usize>) -> Self {
        let last = values.last().copied().unwrap_or(0);
        let shift = (4 * last / values.len().max(1)).max(1).ilog2();
        let mut before = locatrie_store::zeroed_vec((last >> shift) + 2);
        values.iter().zip(1..).for_each(|(value, count)| before[(value >> shift) + 1] = count);
        (1..before.len())
            .for_each(|bucket| before[bucket] = before[bucket].max(before[bucket - 1]));
        values.reserve_exact(WINDOW + 1);
        values.extend([usize::MAX; WINDOW + 1]);
        Self { values, shift, before }
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len() - WINDOW - 1
    }

    /// How many are at most `limit`, and the least of the others or else `usize::MAX`.
    #[inline(always)]
    pub(crate) fn count_through(&self, limit: usize) -> (usize, usize) {
        let bucket = (limit >> self.shift).min(self.before.len() - 2);
        let first = self.before[bucket];
        let window = &self.values[first..][..WINDOW + 1];
        let count = match window[WINDOW] > limit {
            true => window[..WINDOW].iter().filter(|&&value| value <= limit).count(),
            false => {
                self.values[first..self.before[bucket + 1]].partition_point(|&value| value <= limit)
            }
        };
        (first + count, self.values[first + count])
    }
}

//! Choosing the buckets as the keys come in order, and then filing the rows in theirs.

use std::io;

use locatrie_bits::Table;
use locatrie_store::Words;

use super::{MAX_BUCKETS, Order};
use crate::rows::frames::{FRAME_LEN, Frames, FramesBuilder};

/// Longer pages have fewer stored places, and make one row slower to read.
const PAGE_SHIFT: usize = 14;
/// A bucket of fewer rows would take more room than it saves time.
const MIN_BUCKET_ROWS: usize = 1024;

/// The first key id and the number of rows of each bucket so far.
#[derive(Debug)]
pub(in crate::rows) struct Buckets {
    buckets: Vec<[usize; 2]>,
    most: usize,
    page_shift: usize,
    keys: usize,
    /// The rows of the last bucket and of all that follow.
    rows_left: usize,
}

impl Buckets {
    pub(in crate::rows) fn new(rows: usize) -> Self {
        Self::with_shape(rows, rows / MIN_BUCKET_ROWS, PAGE_SHIFT)
    }

    pub(in crate::rows) fn with_shape(rows: usize, most: usize, page_shift: usize) -> Self {
        let most = most.clamp(1, MAX_BUCKETS);
        Self { buckets: vec![[0; 2]], most, page_shift, keys: 0, rows_left: rows }
    }

    /// Adds the next key, which so many `rows` have. One that would fill a bucket starts its own.
    pub(in crate::rows) fn push(&mut self, rows: usize) {
        let [_, filled] = self.buckets[self.buckets.len() - 1];
        let (buckets_left, key) = (self.most - self.buckets.len(), self.keys);
        let share = self.rows_left / (buckets_left + 1);
        if buckets_left > 0 && filled > 0 && filled.max(rows) >= share {
            self.buckets.push([key, 0]);
            self.rows_left -= filled;
        }
        self.buckets.last_mut().expect("there is always one")[1] += rows;
        self.keys += 1;
    }

    /// The most memory that [`order`](Self::order) takes.
    pub(in crate::rows) fn memory(&self) -> usize {
        let ends = self.buckets.iter().skip(1).map(|next| next[0]).chain([self.keys]);
        let each = self.buckets.iter().zip(ends).map(|(&[first, rows], end)| {
            // A byte for each row, and at most a quarter more for the places.
            rows + rows / 4 + FramesBuilder::memory(rows, end - first)
        });
        each.sum()
    }

    /// The order of rows that have these key ids. All keys have been pushed, and then the null.
    pub(in crate::rows) fn order(
        self,
        mut ids: impl Iterator<Item = io::Result<usize>>,
    ) -> io::Result<Order> {
        let Self { buckets, page_shift, .. } = self;
        let len = buckets.iter().map(|bucket| bucket[1]).sum::<usize>();
        let first_keys = Vec::from_iter(buckets.iter().map(|bucket| bucket[0]));
        let stride = len.div_ceil(1 << page_shift) + 1;
        let (mut places, mut counts) = (vec![[0]; buckets.len() * stride], vec![0; buckets.len()]);
        let (mut parts, mut outcome) = (vec![FramesBuilder::default(); buckets.len()], Ok(()));
        let row_buckets = Words::filled_by(len.div_ceil(8), |words| {
            let pages = bytemuck::cast_slice_mut::<_, u8>(words)[..len].chunks_mut(1 << page_shift);
            outcome = pages.zip(1..).try_for_each(|(bytes, next_page)| {
                for (byte, id) in bytes.iter_mut().zip(&mut ids) {
                    let id = id?;
                    let bucket = first_keys.partition_point(|&first| first <= id) - 1;
                    (*byte, counts[bucket]) = (bucket as u8, counts[bucket] + 1);
                    parts[bucket].push(id);
                }
                (0..)
                    .zip(&counts)
                    .for_each(|(at, &count)| places[at * stride + next_page] = [count]);
                io::Result::Ok(())
            });
        });
        outcome?;
        let mut frames = 0;
        let starts = buckets.iter().copied().chain([[self.keys, 0]]).map(|[key, rows]| {
            frames += rows.div_ceil(FRAME_LEN);
            [key, frames - rows.div_ceil(FRAME_LEN)]
        });
        Ok(Order {
            len,
            page_shift,
            buckets: Table::new(&Vec::from_iter(starts)),
            places: Table::new(&places),
            row_buckets: row_buckets.into(),
            frames: Frames::join(parts),
        })
    }
}

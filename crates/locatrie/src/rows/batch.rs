//! Reading many rows at a time.
//!
//! Neighbouring rows have keys from all over the set, and one key alone costs half a block. So a batch
//! finds the distinct keys of its rows, decodes those in their own order, and lends each row its key.

use std::iter::FusedIterator;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use locatrie_bits::prefetch;

use super::Rows;
use crate::{DAMAGED, KeySet, parallel};

/// The first batch is small, so that it comes soon. Each later one has up to so many times the rows.
const FIRST_ROWS: usize = 256;
const GROWTH: usize = 16;
pub(super) const BATCH_BYTES: usize = 64 << 20;
/// What a batch takes for each row beside the keys' bytes.
const ROW_BYTES: usize = 40;
/// A batch is cut into about so many tasks, each of a number of rows or keys within these bounds.
const TASKS: usize = 8;
const TASK_LEN: usize = 1 << 14;
const SMALL_TASK_LEN: usize = 1 << 8;
/// The rows from which on threads earn their start.
const LARGE: usize = 2048;
/// So many rows ahead of the one that is read, a key's bytes start loading, and twice as far its place.
const AHEAD: usize = 8;
/// Threads add up what they have decoded after so many bytes, so that they seldom meet.
const COUNTED_BYTES: usize = 1 << 14;
/// Rows whose keys lie in stretches of so many, as those of a log do, gain nothing from a large batch.
/// Theirs stay within so many bytes, which the cache holds and the allocator keeps.
const DENSE_STRETCH: usize = 16;
const DENSE_BYTES: usize = 4 << 20;

/// The batches of some rows, from [`Rows::batches`]. Each is decoded on all threads.
#[derive(Clone, Debug)]
pub struct RowBatches<'a, I> {
    rows: &'a Rows,
    ids: I,
    /// The ids that were taken for a batch which turned out too large.
    waiting: Vec<usize>,
    next_len: usize,
    max_bytes: usize,
}

impl<'a, I> RowBatches<'a, I> {
    pub(super) fn new(rows: &'a Rows, ids: I) -> Self {
        Self { rows, ids, waiting: Vec::new(), next_len: FIRST_ROWS, max_bytes: BATCH_BYTES }
    }

    /// About the most memory for one batch, unless it has a single row. The default is 64 MiB. With
    /// less, rows in no particular order are slower to read.
    #[must_use]
    pub fn max_bytes(self, max_bytes: usize) -> Self {
        Self { max_bytes, next_len: self.next_len.min(max_bytes / ROW_BYTES + 1), ..self }
    }
}

impl<I: Iterator<Item = usize>> Iterator for RowBatches<'_, I> {
    type Item = RowBatch;

    fn next(&mut self) -> Option<RowBatch> {
        loop {
            let mut ids =
                Vec::from_iter(self.waiting.drain(..self.next_len.min(self.waiting.len())));
            ids.extend(self.ids.by_ref().take(self.next_len - ids.len()));
            let len = Some(ids.len()).filter(|&len| len > 0)?;
            let room = (len > 1).then(|| self.max_bytes.saturating_sub(ROW_BYTES * len));
            match RowBatch::new(self.rows, ids, room) {
                Ok(batch) => {
                    self.next_len = batch.rows_fitting(self.max_bytes).clamp(1, GROWTH * len);
                    return Some(batch);
                }
                Err(ids) => {
                    self.waiting.splice(..0, ids);
                    self.next_len = len.div_ceil(4);
                }
            }
        }
    }
}

impl<I: FusedIterator<Item = usize>> FusedIterator for RowBatches<'_, I> {}

/// Some rows, decoded. It borrows nothing, and threads can share it.
#[derive(Clone, Debug)]
pub struct RowBatch {
    ids: Vec<usize>,
    /// For each row, the rank of its key among the distinct ones. That of a null is past them all.
    ranks: Vec<usize>,
    /// Those keys, in tasks of 2 to this power.
    texts: Vec<Text>,
    task_shift: u32,
    is_dense: bool,
}

/// Keys back to back, and where each starts and the last ends.
#[derive(Clone, Debug)]
struct Text {
    bytes: Vec<u8>,
    starts: Vec<usize>,
}

impl Text {
    /// The keys with these `ids`, unless the bytes that all threads have `taken` grow beyond `room`.
    fn new(set: &KeySet, ids: &[usize], taken: &AtomicUsize, room: Option<usize>) -> Option<Self> {
        let mut reader = set.store().reader();
        let (mut bytes, mut starts) = (Vec::new(), Vec::with_capacity(ids.len() + 1));
        starts.push(0);
        while starts.len() <= ids.len() {
            let (before, left) = (bytes.len(), &ids[starts.len() - 1..]);
            reader.append_each(left, &mut bytes, &mut starts, before + COUNTED_BYTES);
            let added = bytes.len() - before;
            let all = taken.fetch_add(added, Relaxed) + added;
            if room.is_some_and(|room| all > room) {
                return None;
            }
            if before == 0 {
                // The first keys tell what the others will take, which spares moving them all.
                let expected = bytes.len() * ids.len() / (starts.len() - 1);
                bytes.reserve((expected + expected / 8).min(room.unwrap_or(0)));
            }
        }
        Some(Self { bytes, starts })
    }
}

impl RowBatch {
    /// The error gives `ids` back, if their keys have more bytes than there is `room` for.
    fn new(rows: &Rows, ids: Vec<usize>, room: Option<usize>) -> Result<Self, Vec<usize>> {
        let is_large = ids.len() >= LARGE;
        let task_len = (ids.len() / TASKS).next_power_of_two().clamp(SMALL_TASK_LEN, TASK_LEN);
        let tasks = Vec::from_iter(ids.chunks(task_len));
        let mut ranks = parallel::map(is_large, &tasks, |ids| rows.order.keys_of(ids)).concat();
        assert!(ranks.iter().all(|&key| key <= rows.keys.len()), "{DAMAGED}");
        let mut keys = into_ranks(&mut ranks);
        keys.pop_if(|null| *null == rows.keys.len());

        let stretches = keys.chunk_by(|key, next| key + 1 == *next).count();
        let is_dense = stretches * DENSE_STRETCH <= keys.len();

        let taken = AtomicUsize::new(0);
        let tasks = Vec::from_iter(keys.chunks(task_len));
        let texts = parallel::map(is_large, &tasks, |ids| Text::new(&rows.keys, ids, &taken, room));
        match texts.into_iter().collect() {
            Some(texts) => Ok(Self { ids, ranks, texts, task_shift: task_len.ilog2(), is_dense }),
            None => Err(ids),
        }
    }

    /// How many rows like these the next batch should have, if it may take `max_bytes`.
    fn rows_fitting(&self, max_bytes: usize) -> usize {
        let text = self.texts.iter().map(|text| text.bytes.len()).sum::<usize>();
        let most = if self.is_dense { DENSE_BYTES.min(max_bytes) } else { max_bytes };
        // A quarter is left free, since the next rows may be longer.
        most / 4 * 3 / (ROW_BYTES + text / self.len())
    }

    /// The number of its rows, which is never 0.
    #[expect(clippy::len_without_is_empty, reason = "it is never empty")]
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// The id and the bytes of its row at this place. A null has no bytes.
    ///
    /// # Panics
    /// If it has no such row.
    #[inline]
    pub fn get(&self, at: usize) -> (usize, Option<&[u8]>) {
        // Rows are mostly read in turn, and their keys lie all over the batch.
        if let Some((text, index)) = self.place(at + 2 * AHEAD) {
            prefetch(&text.starts, index);
        }
        if let Some((text, index)) = self.place(at + AHEAD) {
            text.starts.get(index).inspect(|&&start| prefetch(&text.bytes, start));
        }
        let bytes = self.place(at).and_then(|(text, index)| {
            let &[start, end] = text.starts.get(index..)?.first_chunk()?;
            Some(&text.bytes[start..end])
        });
        (self.ids[at], bytes)
    }

    /// The text that has the key of a row, and its index there.
    #[inline(always)]
    fn place(&self, at: usize) -> Option<(&Text, usize)> {
        let rank = self.ranks.get(at)?;
        Some((self.texts.get(rank >> self.task_shift)?, rank % (1 << self.task_shift)))
    }

    /// Each of its rows, as [`get`](Self::get) gives it.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, Option<&[u8]>)> {
        (0..self.len()).map(|at| self.get(at))
    }
}

/// Replaces each of `numbers` by its rank among the distinct ones, and returns those in order.
fn into_ranks(numbers: &mut [usize]) -> Vec<usize> {
    let words = numbers.iter().max().map_or(0, |last| last / 64 + 1);
    if words > numbers.len() {
        let mut distinct = numbers.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        numbers.iter_mut().for_each(|it| *it = distinct.partition_point(|other| other < it));
        return distinct;
    }
    // A bit for each number, and beside each word the ones before it.
    let (mut marks, mut distinct) = (vec![(0_u64, 0); words], Vec::new());
    numbers.iter().for_each(|number| marks[number / 64].0 |= 1 << (number % 64));
    for (at, (word, before)) in marks.iter_mut().enumerate() {
        *before = distinct.len();
        let ones = std::iter::successors(Some(*word), |word| Some(word & word.wrapping_sub(1)));
        let ones = ones.take_while(|&word| word != 0);
        distinct.extend(ones.map(|word| 64 * at + word.trailing_zeros() as usize));
    }
    for number in numbers {
        let (word, before) = marks[*number / 64];
        *number = before + (word & !(u64::MAX << (*number % 64))).count_ones() as usize;
    }
    distinct
}

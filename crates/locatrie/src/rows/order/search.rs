//! From keys to their rows. Each bucket that has some of the keys marks the places of their rows, and
//! each page that has a marked place then says which rows those are.

use std::ops::Range;

use super::{FRAME, KEY, MAX_BUCKETS, Order};
use crate::rows::frames::FRAME_LEN;
use crate::spans::{Ids, Spans};
use crate::{DAMAGED, parallel};

/// From so many rows to read on, threads earn their start.
const LARGE: usize = 400_000;
/// In a page with hits in more buckets than this, one pass over the rows beats a search for each.
const FEW_BUCKETS: usize = 12;
/// The pages of a task. A search with a limit looks at what it has after so many tasks.
const TASK_PAGES: usize = 8;
const WAVE_TASKS: usize = 4;

/// A bit for each of some numbers from 0.
#[derive(Default)]
struct Marks(Vec<u64>);

impl Marks {
    fn new(len: usize) -> Self {
        Self(vec![0; len.div_ceil(64)])
    }

    #[inline(always)]
    fn has(&self, number: usize) -> bool {
        self.0.get(number / 64).is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    #[inline(always)]
    fn set_if(&mut self, number: usize, is_set: bool) {
        self.0[number / 64] |= u64::from(is_set) << (number % 64);
    }

    /// The words that have `numbers`, each with the mask of those.
    fn masks(numbers: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
        let below = |number: usize, word: usize| {
            !u64::MAX.unbounded_shl(number.saturating_sub(64 * word).min(64) as u32)
        };
        let words = numbers.start / 64..numbers.end.div_ceil(64);
        words.map(move |word| (word, below(numbers.end, word) & !below(numbers.start, word)))
    }

    fn set_all(&mut self, numbers: Range<usize>) {
        Self::masks(numbers).for_each(|(word, mask)| self.0[word] |= mask);
    }

    fn has_any(&self, numbers: Range<usize>) -> bool {
        Self::masks(numbers).any(|(word, mask)| self.0.get(word).is_some_and(|it| it & mask != 0))
    }

    /// The stretches of marked numbers, cut at the ends of words.
    fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        self.0.iter().enumerate().flat_map(|(at, &(mut word))| {
            std::iter::from_fn(move || {
                let start = Some(word.trailing_zeros()).filter(|&start| start < 64)?;
                let end = start + (word >> start).trailing_ones();
                word &= u64::MAX.unbounded_shl(end);
                Some(64 * at + start as usize..64 * at + end as usize)
            })
        })
    }
}

impl Order {
    /// For each bucket, the places of the rows that have one of `keys`.
    fn places_of(&self, keys: &Ids) -> Vec<Marks> {
        let mut rows = 0;
        let buckets = Vec::from_iter((0..self.bucket_count()).map(|bucket| {
            let own = keys.within(self.buckets.at(bucket, KEY)..self.buckets.at(bucket + 1, KEY));
            if own.len() > 0 {
                rows += self.place(bucket, self.page_count());
                self.frames
                    .expect(self.buckets.at(bucket, FRAME)..self.buckets.at(bucket + 1, FRAME));
            }
            (bucket, own)
        }));
        assert!(rows <= self.len, "{DAMAGED}");
        parallel::map(rows >= LARGE, &buckets, |(bucket, own)| match own.len() {
            0 => Marks::default(),
            _ => self.places_in(*bucket, &Vec::from_iter(own.ranges())),
        })
    }

    /// `keys` are not empty, and lie in `bucket`.
    fn places_in(&self, bucket: usize, keys: &[Range<usize>]) -> Marks {
        let ([first_key, first_frame], end) =
            (self.buckets.row(bucket), self.buckets.at(bucket + 1, KEY));
        let count = self.place(bucket, self.page_count());
        let mut places = Marks::new(count);
        if keys[0] == (first_key..end) {
            places.set_all(0..count);
            return places;
        }
        let all = keys[0].start..keys[keys.len() - 1].end;
        let mut wanted = Marks::new(all.len());
        keys.iter().for_each(|ids| wanted.set_all(ids.start - all.start..ids.end - all.start));
        for (index, start) in (first_frame..).zip((0..count).step_by(FRAME_LEN)) {
            let (frame, len) = (self.frames.frame(index), FRAME_LEN.min(count - start));
            if frame.bounds().start >= all.end || frame.bounds().end <= all.start {
                continue;
            }
            for (word, from) in places.0[start / 64..].iter_mut().zip((0..len).step_by(64)) {
                // A number outside the wanted ones reads some word, and is masked out without a branch.
                *word = (from..len.min(from + 64)).rev().fold(0, |word, at| {
                    let offset = frame.at(at).wrapping_sub(all.start);
                    let bits = wanted.0[(offset / 64).min(wanted.0.len() - 1)] >> (offset % 64);
                    2 * word + (bits & u64::from(offset < all.len()))
                });
            }
        }
        places
    }

    /// The number of rows that have one of `keys`.
    pub(in crate::rows) fn count(&self, keys: &Ids) -> usize {
        let places = self.places_of(keys);
        places.iter().flat_map(|marks| &marks.0).map(|word| word.count_ones() as usize).sum()
    }

    /// At least the first `limit` of the rows that have one of `keys`.
    pub(in crate::rows) fn rows_of(&self, keys: &Ids, limit: Option<usize>) -> Spans {
        let places = self.places_of(keys);
        let mut pages = vec![Vec::new(); self.page_count()];
        for (bucket, marks) in places.iter().enumerate().filter(|(_, marks)| !marks.0.is_empty()) {
            for (page, buckets) in pages.iter_mut().enumerate() {
                if marks.has_any(self.place(bucket, page)..self.place(bucket, page + 1)) {
                    buckets.push(bucket as u8);
                }
            }
        }
        let pages =
            Vec::from_iter(pages.iter().enumerate().filter(|(_, buckets)| !buckets.is_empty()));
        let (tasks, mut rows) = (Vec::from_iter(pages.chunks(TASK_PAGES)), Spans::default());
        for wave in tasks.chunks(if limit.is_some() { WAVE_TASKS } else { tasks.len().max(1) }) {
            let pages = || wave.iter().copied().flatten();
            pages().for_each(|&(page, _)| self.row_buckets.view::<u8>().expect(self.rows_in(page)));
            let work =
                pages().map(|(_, buckets)| buckets.len().min(FEW_BUCKETS) << self.page_shift);
            let found = parallel::map(work.sum::<usize>() / FEW_BUCKETS >= LARGE, wave, |task| {
                Vec::from_iter(
                    task.iter().map(|&(page, buckets)| self.rows_at(page, buckets, &places)),
                )
            });
            for (&(page, _), marks) in pages().zip(found.iter().flatten()) {
                let first = self.rows_in(page).start;
                marks.stretches().for_each(|it| rows.push(first + it.start..first + it.end));
            }
            if rows.has_reached(limit) {
                break;
            }
        }
        rows
    }

    /// The rows of `page` whose places are marked. Only `buckets` have any.
    fn rows_at(&self, page: usize, buckets: &[u8], places: &[Marks]) -> Marks {
        let bytes: &[u8] = self.row_buckets.view().slice(self.rows_in(page));
        let mut rows = Marks::new(bytes.len());
        if buckets.len() <= FEW_BUCKETS {
            for &bucket in buckets {
                let (marks, first) =
                    (&places[usize::from(bucket)], self.place(bucket.into(), page));
                for (place, row) in (first..).zip(memchr::memchr_iter(bucket, bytes)) {
                    rows.set_if(row, marks.has(place));
                }
            }
            return rows;
        }
        // A bucket without a hit reads the same empty word for each of its rows.
        let (mut next, mut marks) = ([0; MAX_BUCKETS], [&[0][..]; MAX_BUCKETS]);
        for bucket in buckets.iter().map(|&bucket| usize::from(bucket)) {
            (next[bucket], marks[bucket]) = (self.place(bucket, page), &places[bucket].0);
        }
        for (word, bytes) in rows.0.iter_mut().zip(bytes.chunks(64)) {
            for (at, bucket) in bytes.iter().map(|&bucket| usize::from(bucket)).enumerate() {
                let (place, marks) = (next[bucket], marks[bucket]);
                *word |= (marks[(place / 64).min(marks.len() - 1)] >> (place % 64) & 1) << at;
                next[bucket] = place + 1;
            }
        }
        rows
    }
}

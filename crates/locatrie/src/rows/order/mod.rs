//! The key id of each row, stored once and readable in both directions.
//!
//! It is a wavelet tree of two wide levels. The key ids are cut into up to 256 *buckets* with about
//! equally many rows, so a very common key has one to itself. The first level is a byte for each row:
//! its bucket. The second has, for each bucket, the key ids of its rows in their order, in
//! [frames](super::frames). A row's *place* is its rank in its bucket, and the places at the start of
//! each *page* of rows are stored.
//!
//! | to find | it reads |
//! |---|---|
//! | a row's key | part of one page of bytes, and one frame |
//! | the keys of many rows | each byte and each frame once |
//! | a key's rows | the frames of its bucket, and the pages that have a hit |

mod build;
mod search;

use std::ops::Range;

use locatrie_bits::Table;
use locatrie_store::{Error, Paged, Reader, Writer};

pub(super) use self::build::Buckets;
use super::frames::{FRAME_LEN, Frames};

const MAX_BUCKETS: usize = 256;
const MAX_PAGE_SHIFT: usize = 24;
/// Counting a byte in a page takes about as long as passing so many rows one by one.
const ROWS_PER_COUNT: usize = 128;

/// The columns of a bucket.
const KEY: usize = 0;
const FRAME: usize = 1;

#[derive(Clone, Debug)]
pub(super) struct Order {
    len: usize,
    /// The log of the rows in a page.
    page_shift: usize,
    /// The first key id and the first frame of each bucket, and of one after the last.
    buckets: Table<2>,
    /// For each bucket, its rows before each page and before the end.
    places: Table<1>,
    row_buckets: Paged,
    frames: Frames,
}

impl Order {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bytes(&self) -> usize {
        8 * (self.places.bits().len() + self.row_buckets.len()) + self.frames.bytes()
    }

    fn bucket_count(&self) -> usize {
        self.buckets.len() - 1
    }

    fn page_count(&self) -> usize {
        self.len.div_ceil(1 << self.page_shift)
    }

    fn rows_in(&self, page: usize) -> Range<usize> {
        page << self.page_shift..self.len.min((page + 1) << self.page_shift)
    }

    /// The rows of `bucket` before `page`.
    #[inline]
    fn place(&self, bucket: usize, page: usize) -> usize {
        self.places.at(bucket * (self.page_count() + 1) + page, 0)
    }

    /// The key id of each of `rows`, which exist. Neighbours in one page share the work.
    pub(super) fn keys_of(&self, rows: &[usize]) -> Vec<usize> {
        let mut keys = Vec::with_capacity(rows.len());
        assert!(rows.iter().all(|&row| row < self.len), "there is no row with this id");
        let is_later_in_page = |a: &usize, b: &usize| a < b && (a ^ b) >> self.page_shift == 0;
        for rows in rows.chunk_by(is_later_in_page) {
            let page = rows[0] >> self.page_shift;
            let first = self.rows_in(page).start;
            let bytes: &[u8] = self.row_buckets.view().slice(first..rows[rows.len() - 1] + 1);
            let start =
                |bucket| FRAME_LEN * self.buckets.at(bucket, FRAME) + self.place(bucket, page);
            if rows.len() * ROWS_PER_COUNT < bytes.len() {
                keys.extend(rows.iter().map(|&row| {
                    let (before, bucket) = (&bytes[..row - first], bytes[row - first]);
                    let at = start(bucket.into()) + memchr::memchr_iter(bucket, before).count();
                    self.frames.frame(at / FRAME_LEN).at(at % FRAME_LEN)
                }));
                continue;
            }
            // Where each bucket has got to among all frames, and the frame that it read last.
            let (mut next, mut open) = ([0; MAX_BUCKETS], [None; MAX_BUCKETS]);
            (0..self.bucket_count()).for_each(|bucket| next[bucket] = start(bucket));
            let mut done = 0;
            for row in rows.iter().map(|row| row - first) {
                bytes[done..row].iter().for_each(|&bucket| next[usize::from(bucket)] += 1);
                let (bucket, at) = (usize::from(bytes[row]), next[usize::from(bytes[row])]);
                open[bucket].take_if(|(index, _)| *index != at / FRAME_LEN);
                let fetch = || (at / FRAME_LEN, self.frames.frame(at / FRAME_LEN));
                keys.push(open[bucket].get_or_insert_with(fetch).1.at(at % FRAME_LEN));
                done = row;
            }
        }
        keys
    }

    /// Checks that it has each key id below `key_count` at least once, and beyond those only that of a
    /// null. Any buckets, pages and frames will do.
    pub(super) fn verify(&self, key_count: usize) -> Result<(), Error> {
        self.frames.verify()?;
        let (buckets, pages) = (self.bucket_count(), self.page_count());
        let mut places = [0; MAX_BUCKETS];
        for page in 0..=pages {
            let is_right = (0..buckets).all(|bucket| self.place(bucket, page) == places[bucket]);
            Error::check(is_right, "its places do not match its rows")?;
            let bytes: &[u8] =
                if page < pages { self.row_buckets.view().slice(self.rows_in(page)) } else { &[] };
            bytes.iter().for_each(|&bucket| places[usize::from(bucket)] += 1);
        }
        let fits = |bucket: usize| {
            let (start, end) = (self.buckets.row(bucket), self.buckets.row(bucket + 1));
            start[KEY] < end[KEY] && start[FRAME] + places[bucket].div_ceil(FRAME_LEN) == end[FRAME]
        };
        let covers = (0..buckets).all(fits)
            && places[..buckets].iter().sum::<usize>() == self.len
            && (self.buckets.row(0), self.buckets.row(buckets))
                == ([0; 2], [key_count + 1, self.frames.len()])
            && key_count <= self.len;
        Error::check(covers, "its buckets do not cover its keys and its frames")?;
        for (bucket, &count) in places[..buckets].iter().enumerate() {
            let ([first, frame], end) =
                (self.buckets.row(bucket), self.buckets.at(bucket + 1, KEY));
            let mut is_used = vec![false; end - first];
            for at in 0..count {
                let key = self.frames.frame(frame + at / FRAME_LEN).at(at % FRAME_LEN);
                let is_used = is_used.get_mut(key.wrapping_sub(first));
                *is_used.ok_or_else(|| Error::damaged("a row's key is not in its bucket"))? = true;
            }
            let has_rows = is_used.iter().zip(first..key_count).all(|(is_used, _)| *is_used);
            Error::check(has_rows, "a key has no row")?;
        }
        Ok(())
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.number(self.len);
        out.number(self.page_shift);
        self.buckets.write(out, "buckets");
        self.places.write(out, "places");
        out.paged("rows", &self.row_buckets);
        self.frames.write(out);
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        let order = Self {
            len: input.number()?,
            page_shift: input.number_at_most("log of the page length", MAX_PAGE_SHIFT)?,
            buckets: Table::read(input, "buckets")?,
            places: Table::read(input, "places")?,
            row_buckets: input.paged("rows")?,
            frames: Frames::read(input)?,
        };
        let fits = order.len.div_ceil(8) == order.row_buckets.len()
            && (2..=MAX_BUCKETS + 1).contains(&order.buckets.len())
            && order.places.len() == order.bucket_count() * (order.page_count() + 1);
        Error::check(fits, "its parts do not fit its number of rows").map(|()| order)
    }
}

//! Rows: byte strings in an order of their own, with repeats and nulls.
//!
//! The distinct rows are a [`KeySet`], which answers every query. The [`order`] says which key
//! each row has, and which rows each key has.

mod batch;
mod build;
mod frames;
mod order;
mod sections;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;

use locatrie_store::{Error, Persist, Reader, Writer};

pub use self::batch::{RowBatch, RowBatches};
pub use self::build::RowsBuilder;
use self::order::Order;
pub use self::sections::Section;
use self::sections::Sections;
use crate::spans::Spans;
use crate::{BuildError, BuildOptions, Ids, KeySet, Matches, Query};

/// An immutable, compressed sequence of byte strings, with substring search: the lines of a log, or a
/// column of a table. Rows keep their order and their repeats, and a row may be *null*, which is no
/// string and matches no query.
///
/// A row's *id* is its place, from 0. Each distinct row is stored once, as a key of
/// [`keys`](Self::keys), and the order takes up to about as many bits a row as a key id has. Rows can be
/// grouped in named [sections](Self::sections), such as the files that they came from.
///
/// Collect rows from any strings or build them through [`RowsBuilder`]; save and open them through
/// [`Persist`]. A clone shares the memory.
///
/// ```
/// use locatrie::{Query, Rows};
///
/// let log = Rows::from_iter(["GET /cart", "GET /", "POST /cart", "GET /cart"]);
/// assert!(log.search(&Query::contains("cart")).eq([0, 2, 3]));
/// assert_eq!((log.len(), log.keys().len(), log.get(1)), (4, 3, Some(b"GET /".to_vec())));
/// ```
#[derive(Clone)]
pub struct Rows {
    keys: KeySet,
    /// A null has the id after that of the last key.
    order: Order,
    sections: Sections,
}

/// # Reading
impl Rows {
    /// The number of rows, nulls included.
    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The distinct rows that are not null.
    pub fn keys(&self) -> &KeySet {
        &self.keys
    }

    /// The id among the [`keys`](Self::keys) of this row, unless it is null or there is no such row.
    pub fn key_id(&self, row: usize) -> Option<usize> {
        let id = (row < self.len()).then(|| self.order.keys_of(&[row])[0])?;
        (id < self.keys.len()).then_some(id)
    }

    /// The row with this id, unless it is null or there is none. It takes a microsecond or two, so
    /// for many rows [`range`](Self::range) and [`batches`](Self::batches) are far quicker.
    pub fn get(&self, row: usize) -> Option<Vec<u8>> {
        self.keys.get(self.key_id(row)?)
    }

    /// Every row in order, with `None` for a null.
    pub fn iter(&self) -> impl Iterator<Item = Option<Vec<u8>>> {
        self.range(0..self.len())
    }

    /// The rows with these ids, with `None` for a null. Ids past the last row are left out.
    pub fn range(&self, rows: Range<usize>) -> impl Iterator<Item = Option<Vec<u8>>> {
        self.batches(self.within(rows))
            .flat_map(|batch| (0..batch.len()).map(move |at| batch.get(at).1.map(Vec::from)))
    }

    /// The rows with these ids, in the order given and many at a time. That is quickest for ids that
    /// increase, such as those of a [`search`](Self::search).
    ///
    /// ```
    /// let rows = locatrie::Rows::from_iter(["b", "a", "b"]);
    /// let batch = rows.batches([2, 1]).next().unwrap();
    /// assert!(batch.iter().eq([(2, Some(&b"b"[..])), (1, Some(&b"a"[..]))]));
    /// ```
    ///
    /// # Panics
    /// The iterator panics at an id that no row has.
    pub fn batches<I: IntoIterator<Item = usize>>(&self, rows: I) -> RowBatches<'_, I::IntoIter> {
        RowBatches::new(self, rows.into_iter())
    }

    fn within(&self, rows: Range<usize>) -> Range<usize> {
        rows.start..rows.end.min(self.len())
    }

    /// The sections in order. Together they have every row. Rows that were added before any section
    /// was started are in one with an empty name.
    pub fn sections(
        &self,
    ) -> impl ExactSizeIterator<Item = Section<'_>> + DoubleEndedIterator + Clone {
        (0..self.sections.len()).map(|index| self.sections.get(index))
    }

    /// The section that has this row, if there is such a row.
    pub fn section_of(&self, row: usize) -> Option<Section<'_>> {
        (row < self.len()).then(|| self.sections.holding(row))
    }
}

/// # Searching
///
/// A query is answered on the keys, once for each distinct row. Going from those to their rows reads
/// about a 256th of the order for each cluster of matching keys, and all of it at the most.
impl Rows {
    /// The ids of the rows that match `query`, in order. They borrow nothing, and know their number.
    pub fn search(&self, query: &Query) -> Ids {
        self.rows_of(&self.keys.search(query), None)
    }

    /// The first `limit` of those.
    pub fn search_first(&self, query: &Query, limit: usize) -> Ids {
        self.rows_of(&self.keys.search(query), Some(limit))
    }

    /// The number of rows that match `query`. It does not work out which they are.
    pub fn count(&self, query: &Query) -> usize {
        self.order.count(&self.keys.search(query).ids())
    }

    /// The ids of the rows that have one of `matches` as their key, or the first `limit` of them.
    /// `matches` must come from a search of these rows' own [`keys`](Self::keys).
    pub fn rows_of(&self, matches: &Matches, limit: Option<usize>) -> Ids {
        let ids = self.order.rows_of(&matches.ids(), limit).into_ids();
        ids.slice(0..limit.unwrap_or(ids.len()))
    }

    /// The ids of the rows that are null, in order.
    pub fn nulls(&self) -> Ids {
        let null = Spans::from(self.keys.len()..self.keys.len() + 1).into_ids();
        self.order.rows_of(&null, None).into_ids()
    }
}

/// # Checking
impl Rows {
    /// [`Persist::verify`] with the memory limit and the other settings of `options`, as
    /// [`KeySet::verify_with`] takes them.
    ///
    /// # Errors
    /// The outer one if the check could not be made, and the inner one if it found damage.
    pub fn verify_with(&self, options: &BuildOptions) -> Result<Result<(), Error>, BuildError> {
        let keys =
            self.keys.verify_with(&options.clone().reserve_memory(self.bytes_beside_keys()))?;
        Ok(keys
            .and_then(|()| self.verify_checksums())
            .and_then(|()| self.order.verify(self.keys.len()).map_err(|it| it.within("order")))
            .and_then(|()| self.sections.verify(self.len()).map_err(|it| it.within("sections"))))
    }

    /// [`KeySet::rebuilding_memory`] of the keys, the order and the sections.
    pub fn rebuilding_memory(&self, options: &BuildOptions) -> usize {
        /// While it is made, the order is held in pieces and whole, and takes two bytes a row more.
        const ORDER_COPIES: usize = 2;
        const ROW_BYTES: usize = 2;
        let sorting = locatrie_store::PairSorter::memory(self.len());
        self.keys.rebuilding_memory(options)
            + ORDER_COPIES * self.bytes_beside_keys()
            + ROW_BYTES * self.len()
            + sorting
    }

    fn bytes_beside_keys(&self) -> usize {
        self.size_report().bytes().saturating_sub(self.keys.size_report().bytes())
    }
}

impl Persist for Rows {
    fn file_kind() -> String {
        "rows".into()
    }

    fn write(&self, out: &mut Writer) {
        // The set's parts stand beside the others, under the names that they have in a set's file.
        self.keys.write(out);
        out.group("order", |out| self.order.write(out));
        out.group("sections", |out| self.sections.write(out));
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let (keys, order) = (KeySet::read(input)?, input.group("order", Order::read)?);
        Ok(Self { keys, order, sections: input.group("sections", Sections::read)? })
    }

    fn verify(&self) -> Result<(), Error> {
        let checked = self.verify_with(&BuildOptions::new());
        checked.unwrap_or_else(|error| Err(Error::damaged(error.to_string())))
    }
}

locatrie_store::impl_serde!(Rows);

/// Builds the kind `grams`. For nulls, use a [`RowsBuilder`].
impl<R: AsRef<[u8]>> FromIterator<R> for Rows {
    fn from_iter<I: IntoIterator<Item = R>>(rows: I) -> Self {
        let mut builder = RowsBuilder::new();
        let pushed = rows.into_iter().try_for_each(|row| builder.push(row));
        pushed.and_then(|()| builder.finish()).expect("rows that fit in memory are few enough")
    }
}

impl Default for Rows {
    fn default() -> Self {
        Self::from_iter([""; 0])
    }
}

/// Two are equal if their rows and their sections are, whatever their kinds. Comparing decodes all.
impl PartialEq for Rows {
    fn eq(&self, other: &Self) -> bool {
        self.sections().eq(other.sections()) && self.iter().eq(other.iter())
    }
}

impl Eq for Rows {}

impl fmt::Debug for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows")
            .field("len", &self.len())
            .field("keys", &self.keys)
            .finish_non_exhaustive()
    }
}

//! Building rows from a stream, within a memory limit.
//!
//! Each row is sorted together with its id. That gives the keys in order, and with each key its rows.
//! Sorting those pairs of numbers by the row gives the order.

use locatrie_store::{PairSorter, Scratch, Spool};

use super::Rows;
use super::batch::BATCH_BYTES;
use super::order::Buckets;
use super::sections::Sections;
use crate::build::InFile;
use crate::map::pairs::Pairs;
use crate::{BuildError, BuildOptions, Kind};

/// The bytes of a row's id while it is sorted. No order of more rows would fit in memory.
const ID_BYTES: usize = 5;
/// Rows that are merged are decoded in one part in so many.
const READING_SHARE: usize = 8;

/// Builds [`Rows`] from rows in their order.
///
/// The options are those of a set: the kind of index of the distinct rows, and the memory limit, beyond
/// which rows wait in temporary files.
///
/// ```
/// let mut builder = locatrie::RowsBuilder::new();
/// builder.start_section("monday.log");
/// builder.push("started")?;
/// builder.push_null()?;
/// let rows = builder.finish()?;
/// assert!(rows.iter().eq([Some(b"started".to_vec()), None]));
/// assert_eq!(rows.section_of(1).unwrap().name(), b"monday.log");
/// # Ok::<(), locatrie::BuildError>(())
/// ```
#[derive(Debug)]
pub struct RowsBuilder {
    options: BuildOptions,
    scratch: Scratch,
    pairs: Pairs,
    batch_bytes: usize,
    len: usize,
    /// For each null, how far its id is from that of the one before.
    nulls: Spool,
    last_null: usize,
    /// Where each section's rows and name start.
    sections: Vec<[usize; 2]>,
    names: Vec<u8>,
}

impl RowsBuilder {
    /// A builder of the kind `grams`, with no limit on memory.
    pub fn new() -> Self {
        Self::with_options(&BuildOptions::new().kind(Kind::Grams))
    }

    /// A builder with these options. [`Kind::Grams`] suits most rows, since it builds soonest.
    pub fn with_options(options: &BuildOptions) -> Self {
        let scratch = options.scratch();
        Self {
            options: options.clone(),
            pairs: Pairs::new(options, &scratch),
            batch_bytes: BATCH_BYTES.min(options.free_memory() / READING_SHARE),
            len: 0,
            nulls: Spool::new(&scratch),
            scratch,
            last_null: 0,
            sections: Vec::new(),
            names: Vec::new(),
        }
    }

    /// The number of rows so far.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no row yet.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Puts the rows that follow into a new [section](Rows::sections).
    pub fn start_section(&mut self, name: impl AsRef<[u8]>) {
        self.sections.push([self.len, self.names.len()]);
        self.names.extend_from_slice(name.as_ref());
    }

    /// Adds a row.
    ///
    /// # Errors
    /// If a temporary file cannot be written, or the rows are already too many for the memory limit.
    #[inline]
    pub fn push(&mut self, row: impl AsRef<[u8]>) -> Result<(), BuildError> {
        let id = self.next_id()?.to_be_bytes();
        self.pairs.insert(row.as_ref(), &id[id.len() - ID_BYTES..])
    }

    /// Adds a row that is null.
    ///
    /// # Errors
    /// Those of [`push`](Self::push).
    pub fn push_null(&mut self) -> Result<(), BuildError> {
        let id = self.next_id()?;
        self.nulls.push_number(id - std::mem::replace(&mut self.last_null, id));
        Ok(())
    }

    /// Adds all of `rows`, in their sections. That is how rows are merged.
    ///
    /// # Errors
    /// Those of [`push`](Self::push).
    pub fn push_rows(&mut self, rows: &Rows) -> Result<(), BuildError> {
        self.push_rows_if(rows, |_| true, |_| true)
    }

    /// Adds the sections of `rows` whose names pass `keeps_section`, with their nulls and with those of
    /// their rows that pass `keeps_row`.
    ///
    /// ```
    /// use locatrie::{Rows, RowsBuilder};
    ///
    /// let (log, mut builder) = (Rows::from_iter(["up", "ping", "down"]), RowsBuilder::new());
    /// builder.push_rows_if(&log, |_| true, |row| row != b"ping")?;
    /// assert_eq!(builder.finish()?, Rows::from_iter(["up", "down"]));
    /// # Ok::<(), locatrie::BuildError>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`push`](Self::push).
    pub fn push_rows_if(
        &mut self,
        rows: &Rows,
        keeps_section: impl Fn(&[u8]) -> bool,
        mut keeps_row: impl FnMut(&[u8]) -> bool,
    ) -> Result<(), BuildError> {
        let kept = rows.sections().filter(|section| keeps_section(section.name()));
        let (ids, mut sections) = (kept.clone().flat_map(|it| it.rows()), kept.peekable());
        for batch in rows.batches(ids).max_bytes(self.batch_bytes) {
            for (id, row) in batch.iter() {
                while let Some(section) = sections.next_if(|next| next.rows().start <= id) {
                    self.start_section(section.name());
                }
                match row {
                    Some(row) if keeps_row(row) => self.push(row)?,
                    Some(_) => {}
                    None => self.push_null()?,
                }
            }
        }
        sections.for_each(|empty| self.start_section(empty.name()));
        Ok(())
    }

    #[inline]
    fn next_id(&mut self) -> Result<usize, BuildError> {
        if self.sections.is_empty() {
            self.start_section("");
        }
        if self.len >> (8 * ID_BYTES) > 0 {
            return Err(BuildError::TooManyNodes);
        }
        // Each row takes at least a byte of the order, so this also ends an endless input.
        self.options.check_hopeful(self.len + self.names.len())?;
        self.len += 1;
        Ok(self.len - 1)
    }

    /// Sorts the rows, and builds the index.
    ///
    /// # Errors
    /// Those of building a set.
    pub fn finish(self) -> Result<Rows, BuildError> {
        let buckets = Buckets::new(self.len);
        self.finish_in(buckets)
    }

    pub(super) fn finish_in(mut self, mut buckets: Buckets) -> Result<Rows, BuildError> {
        let (options, len) = (&self.options, self.len);
        let scratch = self.scratch;
        let (mut keys, mut by_row) =
            (options.sharing_builder(&scratch, 1), PairSorter::new(len + 1, &scratch));
        let (mut key_count, mut repeats) = (0, 0);
        self.pairs.for_each(&mut |key, is_new, id| {
            if is_new {
                if key_count > 0 {
                    buckets.push(std::mem::take(&mut repeats));
                }
                key_count += 1;
                keys.push(key)?;
            }
            repeats += 1;
            by_row.push(id.iter().fold(0, |id, &byte| id << 8 | usize::from(byte)), key_count - 1);
            Ok(())
        })?;
        if key_count > 0 {
            buckets.push(repeats);
        }
        let (mut null, mut null_count) = (0, 0);
        for gap in self.nulls.numbers() {
            (null, null_count) = (null + gap.in_file(&scratch)?, null_count + 1);
            by_row.push(null, key_count);
        }
        buckets.push(null_count);

        self.sections.push([len, self.names.len()]);
        let sections = Sections::new(&self.sections, &self.names);
        let for_sections = 2 * (size_of_val(&self.sections[..]) + self.names.len());
        let (for_order, for_sorting) = (buckets.memory(), PairSorter::memory(len));
        let order = options.check_room_for(for_sections + for_order + for_sorting).and_then(|()| {
            let ids = by_row.into_sorted().map(|pair| pair.map(|(_, key)| key));
            buckets.order(ids).in_file(&scratch)
        });
        // If the order does not fit, the keys are still tried, so that a refusal names the whole need.
        let held = for_sections + order.as_ref().map_or(for_order, |order| order.bytes());
        let mut for_keys = options.clone().reserve_memory(held);
        for_keys.has_sparse_sieve = repeat_often(len - null_count, key_count);
        match (order, keys.finish_with(for_keys)) {
            (Ok(order), Ok(keys)) => Ok(Rows { keys, order, sections }),
            (Err(error), Ok(_)) | (Ok(_), Err(error)) => Err(error),
            (Err(one), Err(other)) => Err(one.or_larger(other)),
        }
    }
}

/// Whether there are at least three rows for every two keys. Their order is then much of the file, and
/// a larger sieve adds little to it.
fn repeat_often(rows: usize, keys: usize) -> bool {
    2 * rows >= 3 * keys
}

impl Default for RowsBuilder {
    fn default() -> Self {
        Self::new()
    }
}

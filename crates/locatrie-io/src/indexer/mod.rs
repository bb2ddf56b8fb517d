//! From inputs to an index. The builders of `locatrie` sort, spill and keep to the limit. A [`job`]
//! chooses one by the inputs' format, feeds it, and reports progress and warnings.

mod job;
mod merge;
mod repeats;
mod rows;
mod sequences;
#[cfg(test)]
mod tests;
mod values;
mod wanted;
mod weights;

use std::fmt;
use std::sync::Arc;

use locatrie::{BuildOptions, Kind, Query};

use self::job::Job;
pub use self::merge::Merge;
use self::wanted::Wanted;
use crate::index::damage;
use crate::{
    Demand, Error, ErrorKind, Index, Input, MemoryLimit, Need, ReadOptions, Reader, Warning,
};

/// Builds, merges and verifies indexes, within the memory limit of its [`ReadOptions`].
///
/// ```
/// use std::sync::mpsc;
///
/// use locatrie_io::{BuildOptions, Indexer, Input, ReadOptions};
///
/// let (sender, warnings) = mpsc::channel();
/// let indexer = Indexer::new(ReadOptions::new())
///     .build_options(BuildOptions::new().auto_kind())
///     .on_warnings(move |all| all.iter().for_each(|it| _ = sender.send(it.to_string())));
/// let index = indexer.build([Input::reader("reads.fq", &b"@r\nACGT\n+\nIIII\n"[..])])?;
/// assert_eq!(index.sequences().unwrap().total_len(), 4);
/// assert_eq!(warnings.recv()?, "reads.fq is FASTQ, and its qualities are dropped");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Indexer {
    reading: ReadOptions,
    building: BuildOptions,
    prefers_grams: bool,
    warn: Arc<Warn>,
    count_repeats: Arc<dyn Fn(usize) + Send + Sync>,
    report: Arc<dyn Fn(f64) + Send + Sync>,
    is_cancelled: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

type Warn = dyn Fn(&[Warning]) + Send + Sync;

impl Indexer {
    /// An indexer that reads its inputs with these options, and builds the default kind of index.
    pub fn new(reading: ReadOptions) -> Self {
        let building = BuildOptions::new();
        Self {
            reading,
            building,
            prefers_grams: true,
            warn: Arc::new(|_| {}),
            count_repeats: Arc::new(|_| {}),
            report: Arc::new(|_| {}),
            is_cancelled: None,
        }
    }

    /// The kind of index, the folder for temporary files, and who hears of the build's progress. The
    /// memory limit of the [`ReadOptions`] replaces theirs.
    #[must_use]
    pub fn build_options(self, building: BuildOptions) -> Self {
        Self { building, ..self }
    }

    /// Whether rows, and a merge of indexes that are all of that kind, get the kind [`Kind::Grams`], as by
    /// default. It builds soonest, which matters most for what is often updated. With `false` they get the
    /// kind of the [build options](Self::build_options), as all else does.
    #[must_use]
    pub fn prefer_grams(self, prefers_grams: bool) -> Self {
        Self { prefers_grams, ..self }
    }

    /// Calls `report` when lists have been indexed as keys alone, with the number of repeats that were
    /// dropped. [`open_for`](Self::open_for) counts only those of the keys that it keeps.
    #[must_use]
    pub fn on_repeats(self, report: impl Fn(usize) + Send + Sync + 'static) -> Self {
        Self { count_repeats: Arc::new(report), ..self }
    }

    /// Calls `warn` with the warnings about an input, if it has any, as soon as it has been read.
    #[must_use]
    pub fn on_warnings(self, warn: impl Fn(&[Warning]) + Send + Sync + 'static) -> Self {
        Self { warn: Arc::new(warn), ..self }
    }

    /// Calls `report` now and then with how much of the inputs is read, from 0 to 1. A pipe has no
    /// length, so it counts as unread until the next input begins.
    #[must_use]
    pub fn on_reading(self, report: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { report: Arc::new(report), ..self }
    }

    /// Ends the work with [`locatrie::BuildError::Cancelled`] once `is_cancelled` returns true. It is
    /// called as by [`BuildOptions::cancel_when`], and also after each block of an input.
    #[must_use]
    pub fn cancel_when(self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { is_cancelled: Some(Arc::new(is_cancelled)), ..self }
    }

    /// The index of what the inputs hold: keys, keys with values or weights, or sequences. The first
    /// input that is not blank decides, unless the options ask for [rows](ReadOptions::rows).
    ///
    /// # Errors
    /// If an input cannot be read or holds something else than the first, or the build fails.
    pub fn build(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Index, Error> {
        let inputs = Vec::from_iter(inputs);
        let mut job = Job::new(self, name_of_all(&inputs, "lists"), inputs);
        job.reports_repeats = true;
        job.build(None)
    }

    /// Opens `input` if it is a [saved index](Input::is_index), and indexes it in memory otherwise.
    ///
    /// # Errors
    /// Those of [`ReadOptions::open_index`] and of [`build`](Self::build). An empty or binary input is
    /// more likely a mistake than a list, so that is an error too.
    pub fn open(&self, input: Input) -> Result<Index, Error> {
        self.open_some(input, None, (0, 0))
    }

    /// As [`open`](Self::open), for one search. A list is tested line by line as it is read, and only
    /// the keys that match `query` are sure to be in the result. So its ids are not those of the whole
    /// list. Rows keep their ids, since a null stands for each that is left out. A saved index, and
    /// sequences, come whole.
    ///
    /// ```
    /// use locatrie_io::{Indexer, Input, ReadOptions};
    ///
    /// let (list, query) = (Input::reader("list", &b"pear\nfig\napple"[..]), locatrie::Query::contains("p"));
    /// let index = Indexer::new(ReadOptions::new()).open_for(list, &query)?;
    /// assert!(index.keys().search(&query).keys().eq([&b"apple"[..], b"pear"]));
    /// # Ok::<(), locatrie_io::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of `open`.
    pub fn open_for(&self, input: Input, query: &Query) -> Result<Index, Error> {
        self.open_some(input, Some(query), (0, 0))
    }

    /// As [`open_for`](Self::open_for), but of rows it also keeps so many `before` and `after` each match.
    ///
    /// # Errors
    /// Those of `open`.
    pub fn open_around(
        &self,
        input: Input,
        query: &Query,
        before: usize,
        after: usize,
    ) -> Result<Index, Error> {
        self.open_some(input, Some(query), (before, after))
    }

    fn open_some(
        &self,
        mut input: Input,
        query: Option<&Query>,
        context: (usize, usize),
    ) -> Result<Index, Error> {
        if input.is_index()? {
            return self.reading.open_index(&mut input);
        }
        let name = input.name().to_owned();
        let mut job = Job::new(self, name.clone(), vec![input]);
        let first = if self.reading.keeps_rows { None } else { job.next_reader()? };
        if first.as_ref().is_some_and(Reader::looks_binary) {
            return Err(Error::new(&name, ErrorKind::Binary));
        }
        let is_list = first.as_ref().is_none_or(|it| !it.format().has_sequences());
        let wanted = query.filter(|_| is_list).map(|query| Wanted::new(query, context));
        if wanted.is_some() {
            (job.building, job.wanted) = (Wanted::building(job.building), wanted.as_ref());
        }
        Some(job.build(first)?)
            .filter(|it| !it.is_empty() || wanted.as_ref().is_some_and(Wanted::has_seen_a_key))
            .ok_or(Error::new(&name, ErrorKind::Empty))
    }

    /// Opens `input` as a saved index, and checks its checksums and every invariant. That takes about
    /// the time and the memory of a build.
    ///
    /// # Errors
    /// Names the part that is damaged, or the memory that is needed to tell.
    pub fn verify(&self, mut input: Input) -> Result<Index, Error> {
        let limit = self.reading.limit();
        // The check refuses a file that is larger than the limit, but its checksums would come first.
        let index = match input.mappable_len().is_some_and(|len| !limit.can_map(len)) {
            true => self.reading.open_unread(&mut input)?,
            false => self.reading.open_checked(&mut input)?,
        };
        let name = input.name();
        (index.verify_with(&self.building_within(limit)))
            .map_err(|error| {
                Error::new(name, limit.explain(error, Demand::Verifying, Need::About))
            })?
            .map_err(|error| damage(name, error))?;
        Ok(index)
    }

    /// `building` for an index that is to have the kind `grams` if that is preferred.
    fn preferring_grams(&self, building: BuildOptions) -> BuildOptions {
        if self.prefers_grams { building.kind(Kind::Grams) } else { building }
    }

    fn building_within(&self, limit: MemoryLimit) -> BuildOptions {
        let options = limit.applied_to(self.building.clone());
        match self.is_cancelled.clone() {
            Some(is_cancelled) => options.cancel_when(move || is_cancelled()),
            None => options,
        }
    }
}

impl fmt::Debug for Indexer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Indexer");
        fields.field("reading", &self.reading).field("building", &self.building);
        fields.finish_non_exhaustive()
    }
}

/// The name of the only input, or else how many `things` there are.
fn name_of_all(inputs: &[Input], things: &str) -> String {
    match inputs {
        [only] => only.name().to_owned(),
        all => format!("the {} {things}", all.len()),
    }
}

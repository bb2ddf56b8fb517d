//! From inputs to an index. The builders of `locatrie` sort, spill and keep to the limit. This module
//! chooses one by the inputs' format, feeds it, and reports progress and warnings.

mod merge;
mod values;

use std::fmt;
use std::sync::Arc;

use locatrie::{BuildError, BuildOptions, KeySet};
use locatrie_seq::{SequenceSet, SequenceSetBuilder};

pub use self::merge::Merge;
use crate::index::damage;
use crate::memory::Cost;
use crate::reader::Spaces;
use crate::{
    Demand, Error, ErrorKind, Format, Index, Input, Lines, MemoryLimit, Need, ReadOptions, Reader,
    Warning, WarningKind,
};

/// Sequences of about so many bytes are read between two reports of progress.
const REPORT_BYTES: usize = 128 << 10;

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
    warn: Arc<Warn>,
    report: Arc<dyn Fn(f64) + Send + Sync>,
}

type Warn = dyn Fn(&[Warning]) + Send + Sync;

impl Indexer {
    /// An indexer that reads its inputs with these options, and builds the default kind of index.
    pub fn new(reading: ReadOptions) -> Self {
        let building = BuildOptions::new();
        Self { reading, building, warn: Arc::new(|_| {}), report: Arc::new(|_| {}) }
    }

    /// The kind of index, the folder for temporary files, and who hears of the build's progress. The
    /// memory limit of the [`ReadOptions`] replaces theirs.
    #[must_use]
    pub fn build_options(self, building: BuildOptions) -> Self {
        Self { building, ..self }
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

    /// The index of what the inputs hold: keys, keys with values, or sequences. The first input that
    /// is not blank decides.
    ///
    /// # Errors
    /// If an input cannot be read or holds something else than the first, or the build fails.
    pub fn build(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Index, Error> {
        let inputs = Vec::from_iter(inputs);
        Job::new(self, name_of_all(&inputs, "lists"), inputs).build(None)
    }

    /// Opens `input` if it is a [saved index](Input::is_index), and indexes it in memory otherwise.
    ///
    /// # Errors
    /// Those of [`ReadOptions::open_index`] and of [`build`](Self::build). An empty or binary input is
    /// more likely a mistake than a list, so that is an error too.
    pub fn open(&self, mut input: Input) -> Result<Index, Error> {
        if input.is_index()? {
            return self.reading.open_index(&mut input);
        }
        let name = input.name().to_owned();
        let mut job = Job::new(self, name.clone(), vec![input]);
        let first = job.next_reader()?;
        if first.as_ref().is_some_and(Reader::looks_binary) {
            return Err(Error::new(&name, ErrorKind::Binary));
        }
        Some(job.build(first)?)
            .filter(|it| !it.is_empty())
            .ok_or(Error::new(&name, ErrorKind::Empty))
    }

    /// Opens `input` as a saved index, and checks its checksums and every invariant. That takes about
    /// the time and the memory of a build.
    ///
    /// # Errors
    /// Names the part that is damaged, or the memory that is needed to tell.
    pub fn verify(&self, mut input: Input) -> Result<Index, Error> {
        let (index, name) = (self.reading.open_checked(&mut input)?, input.name());
        let limit = self.reading.limit();
        (index.keys().verify_with(&limit.applied_to(self.building.clone())))
            .map_err(|error| {
                Error::new(name, limit.explain(error, Demand::Verifying, Need::About))
            })?
            .and_then(|()| index.verify_beside_keys())
            .map_err(|error| damage(name, error))?;
        Ok(index)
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

/// One build or merge.
struct Job<'a> {
    indexer: &'a Indexer,
    /// What is being indexed, for messages.
    name: String,
    /// The indexer's options, with the limit settled.
    reading: ReadOptions,
    building: BuildOptions,
    limit: MemoryLimit,
    /// The inputs that are still to read, and how many there were.
    inputs: std::vec::IntoIter<Input>,
    input_count: usize,
}

impl<'a> Job<'a> {
    fn new(indexer: &'a Indexer, name: String, inputs: Vec<Input>) -> Self {
        let limit = indexer.reading.limit();
        let mut reading = indexer.reading.clone().memory_limit(limit).interactive(false);
        if reading.has_values {
            reading.format.get_or_insert(Format::Lines);
        }
        let (building, input_count) = (limit.applied_to(indexer.building.clone()), inputs.len());
        Self { indexer, name, reading, building, limit, inputs: inputs.into_iter(), input_count }
    }

    /// `first` is the first input, if the caller had to open it.
    fn build(mut self, mut first: Option<Reader>) -> Result<Index, Error> {
        if first.is_none() {
            first = self.next_reader()?;
        }
        if self.reading.has_values {
            return self.map(first).map(Index::Map);
        }
        while first.as_ref().is_some_and(Reader::is_blank) && self.inputs.len() > 0 {
            first = self.next_reader()?;
        }
        match first.as_ref().map(Reader::format) {
            Some(Format::Fasta | Format::Fastq) => self.sequences(first).map(Index::Sequences),
            _ => self.keys(first).map(Index::Keys),
        }
    }

    fn keys(mut self, first: Option<Reader>) -> Result<KeySet, Error> {
        let mut builder = self.building.unsorted_builder();
        self.for_each_reader(first, |job, list| {
            // `None` until there is a line.
            let mut all_have_tabs = (list.ends_in_nul() || list.is_raw()).then_some(false);
            job.read_lines(list, |lines| {
                if all_have_tabs != Some(false) {
                    let has_tab = |line: &[u8]| line.trim_ascii().contains(&b'\t');
                    let all = lines.clone().keys().map(has_tab).reduce(|a, b| a && b);
                    all_have_tabs = all.or(all_have_tabs);
                }
                lines.keys().try_for_each(|key| builder.push(key)).map_err(|it| job.early(it))
            })?;
            Ok((all_have_tabs == Some(true)).then_some(WarningKind::AllTabs))
        })?;
        builder.finish().map_err(|error| self.late(error))
    }

    fn sequences(mut self, first: Option<Reader>) -> Result<SequenceSet, Error> {
        let mut builder = SequenceSetBuilder::with_options(&self.building);
        let (mut count, mut unreported, mut with_qualities) = (0, 0, None);
        self.for_each_reader(first, |job, reader| {
            match reader.format() {
                Format::Fasta => {}
                Format::Fastq => _ = with_qualities.get_or_insert_with(|| reader.name().to_owned()),
                _ if reader.is_blank() => return Ok(None),
                _ => return Err(reader.error(ErrorKind::UnexpectedList)),
            }
            while let Some(record) = reader.next_sequence()? {
                count += 1;
                builder.push(record.header(), record.letters()).map_err(|it| job.early(it))?;
                unreported += 1 + record.header().len() + record.letters().len();
                job.check_records(count, reader)?;
                if unreported >= REPORT_BYTES {
                    unreported = 0;
                    job.report(reader);
                }
            }
            Ok(None)
        })?;
        if let Some(name) = with_qualities {
            (self.indexer.warn)(&[Warning::new(&name, WarningKind::QualitiesDropped)]);
        }
        builder.finish().map_err(|error| self.late(error))
    }

    /// A refusal counts on for a while, so that the limit which it names holds the records to come.
    fn check_records(&self, mut count: usize, reader: &mut Reader) -> Result<(), Error> {
        if count <= self.limit.most(Cost::RECORD) {
            return Ok(());
        }
        let most = count.saturating_mul(8);
        while count < most && matches!(reader.next_sequence(), Ok(Some(_))) {
            count += 1;
        }
        Err(self.too_many_records(count))
    }

    fn too_many_records(&self, count: usize) -> Error {
        Error::new(
            &self.name,
            self.limit.refusal(Demand::Records { count }, Cost::RECORD.of(count)),
        )
    }

    fn next_reader(&mut self) -> Result<Option<Reader>, Error> {
        self.inputs.next().map(|input| self.reader(input)).transpose()
    }

    fn reader(&self, input: Input) -> Result<Reader, Error> {
        let spaces = match self.reading {
            // The tab at the end of a line comes before an empty value.
            ReadOptions { has_values: true, .. } => Spaces::Keep,
            ReadOptions { trims: true, .. } => Spaces::Trim,
            _ => Spaces::Report,
        };
        let is_misnamed = input.is_named_as_index();
        let reader = Reader::new(input, &self.reading, spaces, Cost::KEY)?;
        if is_misnamed { Err(reader.error(ErrorKind::NamedAsIndex)) } else { Ok(reader) }
    }

    /// Lets `read` read `first` and then each other input, and passes on their warnings with its own.
    fn for_each_reader(
        &mut self,
        first: Option<Reader>,
        mut read: impl FnMut(&Self, &mut Reader) -> Result<Option<WarningKind>, Error>,
    ) -> Result<(), Error> {
        let mut next = first;
        while let Some(mut reader) = next {
            let own = read(self, &mut reader)?;
            self.close(reader, own);
            next = self.next_reader()?;
        }
        Ok(())
    }

    /// Frees the buffers of an input that has been read, and passes on its warnings and `more`.
    fn close(&self, reader: Reader, more: Option<WarningKind>) {
        let mut warnings = reader.warnings();
        warnings.extend(more.map(|kind| Warning::new(reader.name(), kind)));
        if !warnings.is_empty() {
            (self.indexer.warn)(&warnings);
        }
    }

    /// Gives `visit` all lines of a list, a block at a time.
    fn read_lines(
        &self,
        list: &mut Reader,
        mut visit: impl FnMut(Lines<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if list.format() != Format::Lines {
            return Err(list.error(ErrorKind::UnexpectedSequences));
        }
        while list.visit_lines(&mut visit)? {
            self.report(list);
        }
        Ok(())
    }

    fn report(&self, reader: &Reader) {
        let done = self.input_count - self.inputs.len() - 1;
        let share = done as f64 + reader.share_read().unwrap_or(0.0);
        (self.indexer.report)(share / self.input_count as f64);
    }

    /// The error of a builder that has not seen all keys.
    fn early(&self, error: BuildError) -> Error {
        Error::new(&self.name, self.limit.explain(error, Demand::Indexing, Need::AtLeast))
    }

    /// The error of a builder that has.
    fn late(&self, error: BuildError) -> Error {
        Error::new(&self.name, self.limit.explain(error, Demand::Indexing, Need::About))
    }
}

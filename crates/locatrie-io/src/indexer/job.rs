//! One build or merge: its inputs, opened one after another, and the keys that they hold.

use locatrie::{BuildError, BuildOptions, KeySet};

use super::Indexer;
use super::repeats::Repeats;
use super::wanted::Wanted;
use crate::memory::Cost;
use crate::reader::Spaces;
use crate::{
    Demand, Error, ErrorKind, Format, Index, Input, Lines, MemoryLimit, Need, ReadOptions, Reader,
    Warning, WarningKind,
};

pub(super) struct Job<'a> {
    pub(super) indexer: &'a Indexer,
    /// What is being indexed, for messages.
    pub(super) name: String,
    /// The indexer's options, with the limit settled.
    pub(super) reading: ReadOptions,
    pub(super) building: BuildOptions,
    pub(super) limit: MemoryLimit,
    /// The inputs that are still to read, and how many there were.
    pub(super) inputs: std::vec::IntoIter<Input>,
    input_count: usize,
    /// Which keys to keep, if not all.
    pub(super) wanted: Option<&'a Wanted<'a>>,
    /// Whether scattered repeats, which a set drops, bring a warning.
    pub(super) reports_repeats: bool,
}

impl<'a> Job<'a> {
    pub(super) fn new(indexer: &'a Indexer, name: String, inputs: Vec<Input>) -> Self {
        let limit = indexer.reading.limit();
        let mut reading = indexer.reading.clone().memory_limit(limit).interactive(false);
        if reading.has_pairs() && !reading.is_table() {
            reading.format.get_or_insert(Format::Lines);
        }
        let (building, input_count) = (indexer.building_within(limit), inputs.len());
        Self {
            indexer,
            name,
            reading,
            building,
            limit,
            inputs: inputs.into_iter(),
            input_count,
            wanted: None,
            reports_repeats: false,
        }
    }

    /// `first` is the first input, if the caller had to open it.
    pub(super) fn build(mut self, mut first: Option<Reader>) -> Result<Index, Error> {
        if self.reading.keeps_rows {
            return self.rows().map(Index::Rows);
        }
        if first.is_none() {
            first = self.next_reader()?;
        }
        if self.reading.has_weights {
            return self.weighted(first).map(Index::Weights);
        }
        if self.reading.wants_values() {
            return self.map(first).map(Index::Map);
        }
        // A blank input fits any format, but among lists its spaces are keys.
        let mut opened = Vec::from_iter(first);
        while opened.last().is_some_and(Reader::is_blank)
            && let Some(next) = self.next_reader()?
        {
            opened.push(next);
        }
        match opened.pop_if(|it| it.format().has_sequences()) {
            Some(first) => self.sequences(first).map(Index::Sequences),
            None => self.keys(opened).map(Index::Keys),
        }
    }

    fn keys(mut self, opened: Vec<Reader>) -> Result<KeySet, Error> {
        let (mut builder, mut repeats) = (self.building.unsorted_builder(), Repeats::default());
        let mut push = |key: &[u8]| builder.push(key);
        self.for_each_reader(opened, |job, list| {
            let is_plain = !list.ends_in_nul() && !list.is_raw();
            let (mut has_keys, mut all_have_tabs) = (false, is_plain);
            if list.format() != Format::Lines {
                return job.read_keys(list, |key| {
                    repeats.note(key);
                    push(key)
                });
            }
            job.read_lines(list, |lines| {
                all_have_tabs = all_have_tabs
                    && lines
                        .clone()
                        .keys()
                        .inspect(|_| has_keys = true)
                        .all(|key| key.trim_ascii().contains(&b'\t'));
                let pushed = match job.wanted {
                    Some(wanted) => repeats.pass(wanted.among(lines), &mut push),
                    None => repeats.pass(lines.keys(), &mut push),
                };
                pushed.map_err(|error| job.early(error))
            })?;
            list.warn_of((has_keys && all_have_tabs).then_some(WarningKind::AllTabs));
            Ok(())
        })?;
        let set = builder.finish().map_err(|error| self.late(error))?;
        let count = repeats.count(set.len());
        (self.indexer.count_repeats)(count);
        if self.reports_repeats && repeats.are_scattered(set.len()) {
            (self.indexer.warn)(&[Warning::new(&self.name, WarningKind::Repeats { count })]);
        }
        Ok(set)
    }

    pub(super) fn wants(&self, key: &[u8]) -> bool {
        self.wanted.is_none_or(|wanted| wanted.wants(key))
    }

    pub(super) fn next_reader(&mut self) -> Result<Option<Reader>, Error> {
        self.inputs.next().map(|input| self.reader(input)).transpose()
    }

    pub(super) fn reader(&self, input: Input) -> Result<Reader, Error> {
        let spaces = match self.reading {
            // The tab at the end of a line comes before an empty value.
            _ if self.reading.has_pairs() => Spaces::Keep,
            ReadOptions { trims: true, .. } => Spaces::Trim,
            ReadOptions { keeps_rows: true, .. } => Spaces::Keep,
            _ => Spaces::Report,
        };
        let is_misnamed = input.is_named_as_index();
        let mut reader = Reader::new(input, &self.reading, spaces, Cost::KEY)?;
        if !self.reading.keeps_rows {
            reader.discount_repeats();
        }
        if is_misnamed { Err(reader.error(ErrorKind::NamedAsIndex)) } else { Ok(reader) }
    }

    /// Lets `read` read the inputs that are `opened` already, and then each other one.
    pub(super) fn for_each_reader(
        &mut self,
        opened: impl IntoIterator<Item = Reader>,
        mut read: impl FnMut(&Self, &mut Reader) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut opened = opened.into_iter().map(Ok);
        while let Some(reader) = opened.next().or_else(|| self.next_reader().transpose()) {
            let mut reader = reader?;
            read(self, &mut reader)?;
            self.close(reader);
        }
        Ok(())
    }

    /// Frees the buffers of an input that has been read, and passes on its warnings.
    pub(super) fn close(&self, reader: Reader) {
        let warnings = reader.warnings();
        if !warnings.is_empty() {
            (self.indexer.warn)(&warnings);
        }
    }

    /// Gives `take` each key of a list or a table.
    pub(super) fn read_keys(
        &self,
        reader: &mut Reader,
        mut take: impl FnMut(&[u8]) -> Result<(), BuildError>,
    ) -> Result<(), Error> {
        match reader.format() {
            format if format.is_table() => self.read_rows(reader, |key, _| take(key)),
            _ => self.read_lines(reader, |lines| {
                lines.keys().try_for_each(&mut take).map_err(|error| self.early(error))
            }),
        }
    }

    /// Gives `visit` all lines of a list, a block at a time.
    pub(super) fn read_lines(
        &self,
        list: &mut Reader,
        mut visit: impl FnMut(Lines<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        while let Some(lines) = list.next_lines()? {
            visit(lines)?;
            self.report(list)?;
        }
        Ok(())
    }

    /// Gives `take` the key and the value of each row that has a key. A missing value is empty.
    pub(super) fn read_rows(
        &self,
        table: &mut Reader,
        mut take: impl FnMut(&[u8], &[u8]) -> Result<(), BuildError>,
    ) -> Result<(), Error> {
        self.read_cells(table, |key, value, _| match self.wants(key) {
            true => take(key, value).map_err(|error| self.early(error)),
            false => Ok(()),
        })
    }

    /// The same for keys that are not wanted too, with the line of each row.
    pub(super) fn read_cells(
        &self,
        table: &mut Reader,
        mut take: impl FnMut(&[u8], &[u8], u64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        while let Some(row) = table.next_row()? {
            if let Some(key) = row.key().filter(|key| !key.is_empty()) {
                take(key, row.value().unwrap_or_default(), row.line())?;
            }
            self.report(table)?;
        }
        Ok(())
    }

    /// Once for each block, tells how far the reading is and asks whether to go on.
    #[inline]
    pub(super) fn report(&self, reader: &mut Reader) -> Result<(), Error> {
        if !reader.take_progress() {
            return Ok(());
        }
        let done = self.input_count - self.inputs.len() - 1;
        let share = done as f64 + reader.share_read().unwrap_or(0.0);
        (self.indexer.report)(share / self.input_count as f64);
        match self.indexer.is_cancelled.as_ref().is_some_and(|is_cancelled| is_cancelled()) {
            true => Err(self.early(BuildError::Cancelled)),
            false => Ok(()),
        }
    }

    /// The error of a builder that has not seen all keys.
    pub(super) fn early(&self, error: BuildError) -> Error {
        Error::new(&self.name, self.limit.explain(error, Demand::Indexing, Need::AtLeast))
    }

    /// The error of a builder that has.
    pub(super) fn late(&self, error: BuildError) -> Error {
        Error::new(&self.name, self.limit.explain(error, Demand::Indexing, Need::About))
    }
}

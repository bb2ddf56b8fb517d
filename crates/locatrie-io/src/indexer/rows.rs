//! Rows from lists and tables, with a section for each input.

use std::collections::VecDeque;

use locatrie::{BuildError, Rows, RowsBuilder};

use super::job::Job;
use super::wanted::Wanted;
use crate::{Contents, Error, ErrorKind, Reader, Warning, WarningKind};

/// With more rows of context before a match, all rows are kept, so that the memory limit counts them.
const MAX_WAITING: usize = 1000;

impl Job<'_> {
    pub(super) fn rows(mut self) -> Result<Rows, Error> {
        if self.reading.wants_values() {
            return Err(Error::new(&self.name, ErrorKind::NoValues));
        }
        if self.reading.has_weights {
            return Err(Error::new(&self.name, ErrorKind::NoWeights(Contents::Rows)));
        }
        let (mut builder, mut skipped) = (self.rows_builder(), Vec::new());
        while let Some(input) = self.inputs.next() {
            let (label, name) = (input.label(), input.name().to_owned());
            let (may_be_skipped, reader) = (input.may_be_skipped, self.reader(input));
            if may_be_skipped && is_no_text(&reader) {
                skipped.push(name);
                continue;
            }
            let mut reader = reader?;
            builder.start_section(label);
            match self.wanted.filter(|wanted| wanted.context.0 <= MAX_WAITING) {
                Some(wanted) => {
                    let mut near = Near { wanted, waiting: VecDeque::new(), following: 0 };
                    self.read_in_order(&mut reader, |row| near.push(row, &mut builder))?;
                    let rest = near.waiting.iter().try_for_each(|_| builder.push_null());
                    rest.map_err(|error| self.early(error))?;
                }
                None => self.read_in_order(&mut reader, |row| push(&mut builder, row))?,
            }
            self.close(reader);
        }
        if let [first, others @ ..] = &skipped[..] {
            let kind = WarningKind::Skipped { others: others.len() };
            (self.indexer.warn)(&[Warning::new(first, kind)]);
        }
        builder.finish().map_err(|error| self.late(error))
    }

    pub(super) fn rows_builder(&self) -> RowsBuilder {
        RowsBuilder::with_options(&self.indexer.preferring_grams(self.building.clone()))
    }

    /// Gives `take` each line of a list, or the cell of each record of a table if it has one.
    fn read_in_order(
        &self,
        reader: &mut Reader,
        mut take: impl FnMut(Option<&[u8]>) -> Result<(), BuildError>,
    ) -> Result<(), Error> {
        if !reader.format().is_table() {
            return self.read_lines(reader, |mut lines| {
                lines.try_for_each(|line| take(Some(line))).map_err(|error| self.early(error))
            });
        }
        while let Some(row) = reader.next_row()? {
            take(row.key()).map_err(|error| self.early(error))?;
            self.report(reader)?;
        }
        Ok(())
    }
}

fn is_no_text(reader: &Result<Reader, Error>) -> bool {
    match reader {
        Ok(reader) => reader.looks_binary(),
        Err(error) => matches!(error.kind(), ErrorKind::Foreign { .. } | ErrorKind::IsIndex),
    }
}

#[inline]
fn push(builder: &mut RowsBuilder, row: Option<&[u8]>) -> Result<(), BuildError> {
    match row {
        Some(row) => builder.push(row),
        None => builder.push_null(),
    }
}

/// Keeps the rows that one search wants, and their context. A null takes the place of each other row.
struct Near<'a> {
    wanted: &'a Wanted<'a>,
    /// The last rows, which a match may yet need before it.
    waiting: VecDeque<Option<Vec<u8>>>,
    /// How many of the next rows the last match needs after it.
    following: usize,
}

impl Near<'_> {
    fn push(&mut self, row: Option<&[u8]>, builder: &mut RowsBuilder) -> Result<(), BuildError> {
        let (before, after) = self.wanted.context;
        if row.is_some_and(|row| self.wanted.wants(row)) {
            self.waiting.drain(..).try_for_each(|row| push(builder, row.as_deref()))?;
            self.following = after;
            return push(builder, row);
        }
        if self.following > 0 {
            self.following -= 1;
            return push(builder, row);
        }
        if before > 0 {
            self.waiting.push_back(row.map(Vec::from));
            if self.waiting.len() <= before {
                return Ok(());
            }
            self.waiting.pop_front();
        }
        builder.push_null()
    }
}

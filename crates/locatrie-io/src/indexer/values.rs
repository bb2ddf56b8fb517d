//! Keys with values: two columns of a table, or a list in which a line is a key, a tab and a value.
//! That value is all that follows the first tab.

use locatrie::{KeyMap, KeyMapBuilder};
use memchr::{memchr, memchr_iter};

use super::Job;
use crate::reader::{is_like_a_name, trimmed};
use crate::{Error, ErrorKind, Format, Reader, WarningKind};

impl Job<'_> {
    pub(super) fn map(mut self, first: Option<Reader>) -> Result<KeyMap, Error> {
        let mut builder = KeyMapBuilder::with_options(&self.building);
        self.for_each_reader(first, |job, reader| match reader.format() {
            Format::Lines => job.read_pairs(reader, |key, value, _| match job.wants(key) {
                true => builder.insert(key, value).map_err(|error| job.early(error)),
                false => Ok(()),
            }),
            format if format.is_table() && job.reading.columns.value.is_some() => {
                job.read_rows(reader, |key, value| builder.insert(key, value))
            }
            _ => Err(reader.error(ErrorKind::NoValues)),
        })?;
        builder.finish().map_err(|error| self.late(error))
    }

    /// Gives `take` the key, the value and the number of each line.
    pub(super) fn read_pairs(
        &self,
        list: &mut Reader,
        mut take: impl FnMut(&[u8], &[u8], u64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (name, ends_in_nul) = (list.name().to_owned(), list.ends_in_nul());
        let (trims, mut line, mut doubts) = (self.reading.trims, 0, Doubts::default());
        self.read_lines(list, |lines| {
            for text in lines {
                line += 1;
                // A spreadsheet saves an empty row as tabs.
                if !ends_in_nul && trimmed(text).is_empty() {
                    continue;
                }
                let Some(tab) = memchr(b'\t', text) else {
                    let for_weights = self.reading.has_weights;
                    return Err(Error::new(
                        &name,
                        ErrorKind::NoTab { line, ends_in_nul, for_weights },
                    ));
                };
                let (key, value) = (&text[..tab], &text[tab + 1..]);
                let (key, value) =
                    if trims { (trimmed(key), trimmed(value)) } else { (key, value) };
                take(key, value, line)?;
                if !ends_in_nul {
                    // Spaces around a number are no part of it.
                    let value = if self.reading.has_weights { trimmed(value) } else { value };
                    doubts.inspect(key, value, line);
                }
            }
            Ok(())
        })?;
        list.warn_of(doubts.warnings());
        Ok(())
    }
}

/// So many lines below the first are compared with it.
const COMPARED_LINES: u64 = 20;

/// What people call a column of keys or of values.
const COLUMN_NAMES: &str = "address category city code count country description domain email file \
    filename gene host id key label name number package path query source target term text title \
    translation type url user value word";

/// Signs that the lines are those of a table, with a title, a header or quotes.
#[derive(Default)]
struct Doubts {
    lines: u64,
    /// Whether the first line lacks its key or its value, and whether a later one has both.
    starts_half: bool,
    has_whole: bool,
    /// Whether both cells of the first line are the usual names of columns.
    has_usual_names: bool,
    /// For the keys and for the values, whether only the first is like a name.
    stands_out: [bool; 2],
    spaced_line: Option<u64>,
    quoted_line: Option<u64>,
}

impl Doubts {
    fn inspect(&mut self, key: &[u8], value: &[u8], line: u64) {
        let is_half = key.is_empty() || trimmed(value).is_empty();
        self.starts_half |= line == 1 && is_half;
        self.has_whole |= !is_half;
        self.lines += 1;
        if self.lines <= COMPARED_LINES {
            self.compare([key, value.split(|&byte| byte == b'\t').next().unwrap_or(value)]);
        }
        let has_space = |field: &[u8]| field.starts_with(b" ") || field.ends_with(b" ");
        if has_space(key) || has_space(value) {
            self.spaced_line.get_or_insert(line);
        }
        // A cell with a line end in it has only its opening quote in this line.
        let is_quoted = |cell: &[u8]| match cell {
            [b'"', rest @ ..] => {
                rest.ends_with(b"\"") || memchr_iter(b'"', rest).count().is_multiple_of(2)
            }
            _ => false,
        };
        let has_quoted =
            || memchr(b'"', value).is_some() && value.split(|&it| it == b'\t').any(is_quoted);
        if self.quoted_line.is_none() && (is_quoted(key) || has_quoted()) {
            self.quoted_line = Some(line);
        }
    }

    fn compare(&mut self, cells: [&[u8]; 2]) {
        let are_names = cells.map(is_like_a_name);
        if self.lines == 1 {
            self.has_usual_names = are_names == [true; 2] && cells.into_iter().all(is_usual_name);
            self.stands_out = [are_names == [true; 2]; 2];
        } else {
            let is_data = |at: usize| !are_names[at] && !cells[at].is_empty();
            self.stands_out = [0, 1].map(|at| self.stands_out[at] && is_data(at));
        }
    }

    fn warnings(self) -> impl Iterator<Item = WarningKind> {
        let has_header = self.has_usual_names || self.stands_out.contains(&true);
        let warnings = [
            (self.starts_half && self.has_whole).then_some(WarningKind::LikeTitle),
            (has_header && self.lines > 1).then_some(WarningKind::LikeHeader),
            self.spaced_line.map(|line| WarningKind::SpacedField { line }),
            self.quoted_line.map(|line| WarningKind::QuotedField { line }),
        ];
        warnings.into_iter().flatten()
    }
}

/// Whether the last word of `cell` is one of [`COLUMN_NAMES`], or its plural.
fn is_usual_name(cell: &[u8]) -> bool {
    let cell = String::from_utf8_lossy(cell).to_lowercase();
    let last = cell.rsplit(|it: char| !it.is_alphabetic()).find(|word| !word.is_empty());
    last.is_some_and(|word| {
        COLUMN_NAMES.split(' ').any(|name| word == name || word.strip_suffix('s') == Some(name))
    })
}

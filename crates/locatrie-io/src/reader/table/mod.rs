//! Reads a key and perhaps a value from each row of CSV, TSV or JSON Lines.
//!
//! A quoted cell may have line ends, so a row may reach over blocks. The table keeps the text that it
//! has not read, and asks for more when that ends inside a quote.

mod cells;
mod json;
mod layout;
mod names;
#[cfg(test)]
mod tests;

use memchr::{memchr, memchr_iter};

use self::cells::{Cells, NO_SEPARATOR};
use self::json::Objects;
use self::layout::Layout;
pub(crate) use self::names::{Columns, is_like_a_name};
use super::encoding::UTF8_MARK;
use super::trimmed;
use crate::{ErrorKind, Flaw, Format, WarningKind};

/// The wanted cells of a row of a table, from [`Reader::next_row`](crate::Reader::next_row).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row<'a> {
    key: Option<&'a [u8]>,
    value: Option<&'a [u8]>,
    line: u64,
}

impl<'a> Row<'a> {
    /// The cell in the [column](crate::ReadOptions::column) of keys. It is `None` for an empty cell,
    /// a missing field and JSON's `null`.
    pub fn key(self) -> Option<&'a [u8]> {
        self.key
    }

    /// The same for the [column of values](crate::ReadOptions::value_column), if there is one.
    pub fn value(self) -> Option<&'a [u8]> {
        self.value
    }

    /// The line in which the row begins, from 1.
    pub fn line(self) -> u64 {
        self.line
    }
}

/// The format of a table that begins with `head`, but for the choice between CSV and TSV.
pub(super) fn tell(head: &[u8]) -> Format {
    if json::is_json(head) { Format::JsonLines } else { Format::Csv }
}

/// How far the text so far has led.
pub(super) enum Step {
    Row,
    NeedsText,
    End,
}

enum Rows {
    /// All of the text so far is blank.
    Unknown,
    Separated(Cells, Layout),
    Json(Objects),
}

pub(super) struct Table {
    /// What the options named.
    format: Option<Format>,
    columns: Columns,
    trims: bool,
    rows: Rows,
    /// Whole lines, of which `text[at..]` are not read yet.
    text: Vec<u8>,
    at: usize,
    has_ended: bool,
    /// The lines of the last row and of the next.
    row_line: u64,
    line: u64,
    /// The first line with a key or a value that has a space at an end.
    spaced_line: Option<u64>,
}

impl Table {
    pub(super) fn new(
        format: Option<Format>,
        is_json: bool,
        columns: Columns,
        trims: bool,
    ) -> Self {
        let objects = || Objects::new(columns.key.as_deref(), columns.value.as_deref());
        Self {
            rows: if is_json { Rows::Json(objects()) } else { Rows::Unknown },
            format,
            columns,
            trims,
            text: Vec::new(),
            at: 0,
            has_ended: false,
            row_line: 1,
            line: 1,
            spaced_line: None,
        }
    }

    /// The bytes that are not read yet, and the line in which they begin.
    pub(super) fn waiting(&self) -> (usize, u64) {
        (self.text.len() - self.at, self.line)
    }

    /// Takes more whole lines, or with `None` notes the end.
    pub(super) fn extend(&mut self, block: Option<&[u8]>) {
        self.text.drain(..std::mem::take(&mut self.at));
        self.text.extend_from_slice(block.unwrap_or_default());
        self.has_ended = block.is_none();
    }

    /// Finds the header and the columns, unless that is done or the text so far is blank.
    pub(super) fn lay_out(&mut self) -> Result<(), ErrorKind> {
        if let Rows::Unknown = self.rows {
            let layout = Layout::of(&self.text[self.at..], self.format, &self.columns)?;
            self.pass(layout.as_ref().map_or(self.waiting().0, |it| it.skipped));
            self.rows =
                layout.map_or(Rows::Unknown, |it| Rows::Separated(Cells::new(it.separator), it));
        }
        Ok(())
    }

    pub(super) fn has_tabs(&self) -> bool {
        matches!(self.rows, Rows::Separated(_, Layout { separator: b'\t', .. }))
    }

    /// Moves on to the next row.
    pub(super) fn step(&mut self) -> Result<Step, ErrorKind> {
        self.lay_out()?;
        while self.at < self.text.len() {
            let (text, line) = (&self.text[self.at..], self.line);
            let broken = |flaw| ErrorKind::Row { line, flaw };
            let (len, is_row) = match &mut self.rows {
                Rows::Unknown => break,
                Rows::Json(objects) => {
                    let len = memchr(b'\n', text).map_or(text.len(), |end| end + 1);
                    let json = text[..len].strip_prefix(UTF8_MARK).unwrap_or(&text[..len]);
                    let json = Some(json.trim_ascii_end()).filter(|it| !it.is_empty());
                    (len, json.map(|it| objects.read(it, line)).transpose()?.is_some())
                }
                Rows::Separated(cells, layout) => {
                    let len = match cells.split(text) {
                        Ok(len) => len,
                        Err(Flaw::OpenQuote) if !self.has_ended => break,
                        Err(_) if cells.has_plain_quotes() => cells.split_plainly(text),
                        Err(flaw) => return Err(broken(flaw)),
                    };
                    (len, is_row(cells, layout).map_err(broken)?)
                }
            };
            self.pass(len);
            if is_row {
                self.row_line = line;
                self.inspect_row();
                return Ok(Step::Row);
            }
        }
        match &self.rows {
            _ if !self.has_ended => Ok(Step::NeedsText),
            Rows::Json(objects) => objects.end().map(|()| Step::End),
            _ => Ok(Step::End),
        }
    }

    /// The row that the last step has reached.
    pub(super) fn row(&self) -> Row<'_> {
        let tidy = |cell| if self.trims { trimmed(cell) } else { cell };
        let [key, value] = match &self.rows {
            Rows::Unknown => [None; 2],
            Rows::Json(objects) => [0, 1].map(|field| objects.get(field).map(tidy)),
            Rows::Separated(cells, layout) => [Some(layout.key), layout.value]
                .map(|column| cells.get(column?).map(tidy).filter(|cell| !cell.is_empty())),
        };
        Row { key, value, line: self.row_line }
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = WarningKind> {
        let of_layout =
            if let Rows::Separated(_, it) = &self.rows { &it.warnings[..] } else { &[] };
        let spaced = self.spaced_line.map(|line| WarningKind::SpacedField { line });
        of_layout.iter().cloned().chain(spaced)
    }

    fn pass(&mut self, len: usize) {
        self.line += memchr_iter(b'\n', &self.text[self.at..self.at + len]).count() as u64;
        self.at += len;
    }

    fn inspect_row(&mut self) {
        let row = self.row();
        let has_space = |cell: &[u8]| cell.starts_with(b" ") || cell.ends_with(b" ");
        if row.key.into_iter().chain(row.value).any(has_space) {
            self.spaced_line.get_or_insert(self.row_line);
        }
    }
}

/// Whether the cells are data. A blank line is not, unless it is the empty cell of a single column.
/// Neither is the header, which comes again where files were joined.
fn is_row(cells: &Cells, layout: &Layout) -> Result<bool, Flaw> {
    let ((least, most), filled) = (layout.widths, cells.filled());
    match cells.len() {
        _ if layout.separator == NO_SEPARATOR => Ok(true),
        len if filled == 0 => Ok(len > 1),
        len if len < least || filled > most => {
            Err(Flaw::Cells { found: if len < least { len } else { filled }, expected: most })
        }
        _ => Ok(!cells.iter().eq(layout.header.iter().map(Vec::as_slice))),
    }
}

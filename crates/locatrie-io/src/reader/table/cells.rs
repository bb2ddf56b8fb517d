//! Splits one row of CSV or TSV into its cells.
//!
//! `csv_core` undoes the quotes. It accepts any bytes, so that a stray quote would silently swallow
//! the rows behind it. Each quoted cell is therefore checked against RFC 4180 afterwards.

use csv_core::{ReadFieldResult, ReaderBuilder};
use memchr::{memchr_iter, memchr2};

use super::super::encoding::UTF8_MARK;
use crate::Flaw;

/// The separator of a table that has one column. The parser needs some byte, but no cell ends at it.
pub(super) const NO_SEPARATOR: u8 = 0;

/// The cells of the last row.
pub(super) struct Cells {
    parser: Box<csv_core::Reader>,
    separator: u8,
    /// The cells one after another and then spare room, and where each ends.
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Cells {
    pub(super) fn new(separator: u8) -> Self {
        let parser = Box::new(ReaderBuilder::new().delimiter(separator).build());
        Self { parser, separator, bytes: Vec::new(), ends: Vec::new() }
    }

    /// Whether a quote that is not well formed stands for itself. Much TSV is never quoted, and a
    /// single column may be a plain list.
    pub(super) fn has_plain_quotes(&self) -> bool {
        matches!(self.separator, b'\t' | NO_SEPARATOR)
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn get(&self, column: usize) -> Option<&[u8]> {
        let start = column.checked_sub(1).map_or(Some(&0), |before| self.ends.get(before))?;
        Some(&self.bytes[*start..*self.ends.get(column)?])
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = &[u8]> + ExactSizeIterator {
        (0..self.len()).map(|column| self.get(column).unwrap_or_default())
    }

    /// The number of cells without the blank ones at the end.
    pub(super) fn filled(&self) -> usize {
        self.iter().rposition(|cell| !cell.trim_ascii().is_empty()).map_or(0, |last| last + 1)
    }

    /// Reads the first row of `text`, which ends in LF, and returns its length with its line end.
    pub(super) fn split(&mut self, text: &[u8]) -> Result<usize, Flaw> {
        let mut at = if text.starts_with(UTF8_MARK) { UTF8_MARK.len() } else { 0 };
        // The parser would skip an empty line.
        if matches!(text[at], b'\n' | b'\r') {
            return Ok(self.split_plainly(text));
        }
        self.ends.clear();
        self.parser.reset();
        loop {
            // People type a space between a comma and a quote.
            let indent = text[at..].iter().take_while(|&&byte| byte == b' ').count();
            if text[at + indent] == b'"' && !self.has_plain_quotes() {
                at += indent;
            }
            let (len, ends_row) = self.read_cell(&text[at..])?;
            at += len;
            if ends_row {
                return Ok(at + usize::from(text[at - 1..].starts_with(b"\r\n")));
            } else if self.separator == NO_SEPARATOR {
                return Ok(self.split_plainly(text));
            }
        }
    }

    /// The same for a row in which quotes mean nothing.
    pub(super) fn split_plainly(&mut self, text: &[u8]) -> usize {
        let len = memchr2(b'\n', b'\r', text).unwrap_or(text.len());
        let line = text[..len].strip_prefix(UTF8_MARK).unwrap_or(&text[..len]);
        self.bytes.clear();
        self.ends.clear();
        for cell in line.split(|&byte| byte == self.separator && byte != NO_SEPARATOR) {
            self.bytes.extend_from_slice(cell);
            self.ends.push(self.bytes.len());
        }
        len + 1 + usize::from(text[len..].starts_with(b"\r\n"))
    }

    /// Returns the length of the cell with the byte behind it, and whether that ends the row.
    fn read_cell(&mut self, text: &[u8]) -> Result<(usize, bool), Flaw> {
        let start = self.ends.last().copied().unwrap_or(0);
        let (mut len, mut end) = (0, start);
        let ends_row = loop {
            let (outcome, read, written) =
                self.parser.read_field(&text[len..], &mut self.bytes[end..]);
            (len, end) = (len + read, end + written);
            match outcome {
                ReadFieldResult::Field { record_end } => break record_end,
                ReadFieldResult::OutputFull => self.bytes.resize(2 * end + 256, 0),
                ReadFieldResult::InputEmpty | ReadFieldResult::End => return Err(Flaw::OpenQuote),
            }
        };
        if text[0] == b'"' {
            let raw = &text[..len - 1];
            let padding = raw.iter().rev().take_while(|&&byte| byte == b' ').count();
            let raw = &raw[..raw.len() - padding];
            end -= padding;
            // Each quote inside was doubled, and nothing but the two outer ones was dropped.
            let inner = memchr_iter(b'"', &self.bytes[start..end]).count();
            if !raw.ends_with(b"\"") || raw.len() != end - start + inner + 2 {
                return Err(Flaw::AfterQuote);
            }
        }
        self.ends.push(end);
        Ok((len, ends_row))
    }
}

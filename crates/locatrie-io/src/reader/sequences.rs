//! Joins the lines of FASTA and FASTQ into records.
//!
//! It drops what people add (a title, blank lines, comments and spaces), and stops at a byte that no
//! sequence has. Both formats may be wrapped. A line of qualities can begin with any sign, so only
//! their number tells where a record of FASTQ ends.

use memchr::memchr;

use super::encoding::UTF8_MARK;
use super::format::{Format, is_comment, is_read_letter, is_residue, tidied};
use crate::{Demand, ErrorKind, Flaw, WarningKind};

/// A record of FASTA or FASTQ, from [`Reader::next_sequence`](crate::Reader::next_sequence).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence<'a> {
    header: &'a [u8],
    letters: &'a [u8],
}

impl<'a> Sequence<'a> {
    /// The header, without its `>` or `@`.
    pub fn header(self) -> &'a [u8] {
        self.header
    }

    /// The header up to its first space or tab.
    pub fn name(self) -> &'a [u8] {
        name_in(self.header)
    }

    /// The sequence, without line ends and spaces.
    pub fn letters(self) -> &'a [u8] {
        self.letters
    }
}

pub(crate) fn name_in(header: &[u8]) -> &[u8] {
    &header[..memchr::memchr2(b' ', b'\t', header).unwrap_or(header.len())]
}

/// What the next line should be.
#[derive(Clone, Copy, PartialEq)]
enum Expected {
    Header,
    Letters,
    /// So many more qualities, of those that began in this line.
    Qualities {
        left: usize,
        line: u64,
    },
}

pub(super) struct Parser {
    is_fastq: bool,
    /// How many lines of a title are still to skip, and where it began.
    title_lines: usize,
    title_line: Option<u64>,
    /// The place in the block of the next line, and the number of the last.
    at: usize,
    line: u64,
    expected: Expected,
    header_line: u64,
    header: Vec<u8>,
    letters: Vec<u8>,
    /// The bytes of headers and letters that were kept since the guard last counted them.
    kept: usize,
}

impl Parser {
    pub(super) fn new(format: Format, title_lines: usize) -> Self {
        Self {
            is_fastq: format == Format::Fastq,
            title_lines,
            title_line: None,
            at: 0,
            line: 0,
            expected: Expected::Header,
            header_line: 0,
            header: Vec::new(),
            letters: Vec::new(),
            kept: 0,
        }
    }

    /// Forgets the last record.
    pub(super) fn begin(&mut self) {
        self.expected = Expected::Header;
        self.letters.clear();
    }

    /// Notes that the next block is a new one.
    pub(super) fn rewind(&mut self) {
        self.at = 0;
    }

    /// Takes lines of `block` until the record is whole, and returns whether it is.
    pub(super) fn feed(&mut self, block: &[u8]) -> Result<bool, ErrorKind> {
        while let Some(len) = memchr(b'\n', &block[self.at..]) {
            let raw = &block[self.at..self.at + len];
            let raw = raw.strip_prefix(UTF8_MARK).unwrap_or(raw);
            let line = tidied(raw);
            if !self.is_fastq && self.expected == Expected::Letters && line.starts_with(b">") {
                return Ok(true);
            }
            (self.at, self.line) = (self.at + len + 1, self.line + 1);
            match (self.expected, line) {
                (_, []) => {}
                (Expected::Qualities { left, line: first }, _) => {
                    let Some(left) = left.checked_sub(line.len()) else {
                        return Err(ErrorKind::Record { line: first, flaw: Flaw::Qualities });
                    };
                    self.expected = Expected::Qualities { left, line: first };
                }
                (Expected::Letters, [b'+', ..]) if self.is_fastq => {
                    let (left, line) = (self.letters.len(), self.line + 1);
                    self.expected = Expected::Qualities { left, line };
                }
                (Expected::Letters, [b'@', ..]) if self.is_fastq => {
                    return Err(self.error(Flaw::NoPlus));
                }
                (Expected::Letters, _) if self.is_fastq => self.push(line, is_read_letter)?,
                _ if is_comment(line) => {}
                (Expected::Letters, _) => self.push(line, is_residue)?,
                (Expected::Header, _) if self.title_lines > 0 => {
                    self.title_lines -= 1;
                    self.title_line.get_or_insert(self.line);
                }
                (Expected::Header, _) => self.start_record(raw)?,
            }
            if let Expected::Qualities { left: 0, .. } = self.expected {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a whole record is left when the input has ended.
    pub(super) fn end(&self) -> Result<bool, ErrorKind> {
        match self.expected {
            Expected::Header => Ok(false),
            Expected::Letters if !self.is_fastq => Ok(true),
            Expected::Qualities { left, line } if left < self.letters.len() => {
                Err(ErrorKind::Record { line, flaw: Flaw::Qualities })
            }
            _ => Err(self.error(Flaw::CutShort)),
        }
    }

    pub(super) fn sequence(&self) -> Sequence<'_> {
        Sequence { header: &self.header, letters: &self.letters }
    }

    pub(super) fn letters(&self) -> usize {
        self.letters.len()
    }

    pub(super) fn demand(&self) -> Demand {
        Demand::Sequence { line: self.header_line, letters: self.letters.len() }
    }

    pub(super) fn take_kept(&mut self) -> usize {
        std::mem::take(&mut self.kept)
    }

    pub(super) fn warning(&self) -> Option<WarningKind> {
        self.title_line.map(|line| WarningKind::Title { line })
    }

    fn error(&self, flaw: Flaw) -> ErrorKind {
        ErrorKind::Record { line: self.line, flaw }
    }

    /// Spaces at the end of a header are kept.
    fn start_record(&mut self, line: &[u8]) -> Result<(), ErrorKind> {
        let sign = if self.is_fastq { b'@' } else { b'>' };
        if !tidied(line).starts_with(&[sign]) {
            return Err(self.error(Flaw::NoHeader(sign.into())));
        }
        let header = line[memchr(sign, line).map_or(0, |at| at + 1)..].trim_ascii_start();
        if header.contains(&0) {
            return Err(self.error(Flaw::Stray(0)));
        }
        header.clone_into(&mut self.header);
        self.kept += 1 + header.len();
        (self.header_line, self.expected) = (self.line, Expected::Letters);
        Ok(())
    }

    /// Appends a line of a sequence without its spaces.
    #[inline]
    fn push(&mut self, line: &[u8], is_letter: impl Fn(u8) -> bool) -> Result<(), ErrorKind> {
        let before = self.letters.len();
        // Without an early exit the compiler vectorises the pass that nearly every line ends with.
        if line.iter().fold(true, |all, &byte| all & is_letter(byte)) {
            self.letters.extend_from_slice(line);
        } else {
            self.letters.extend(line.iter().filter(|byte| !byte.is_ascii_whitespace()));
            if let Some(&byte) = self.letters[before..].iter().find(|&&byte| !is_letter(byte)) {
                return Err(self.error(Flaw::Stray(byte)));
            }
        }
        self.kept += self.letters.len() - before;
        Ok(())
    }
}

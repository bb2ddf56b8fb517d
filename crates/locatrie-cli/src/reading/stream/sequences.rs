//! The records of FASTA and FASTQ.
//!
//! needletail parses them. It reads the list's lines through a [`Feed`], which drops what people add
//! (blank lines, comments and spaces) and stops at a byte that no sequence has. Memory is about
//! twice the longest record.

use std::io::{self, Cursor, Read};

use needletail::errors::{ParseError, ParseErrorKind};
use needletail::parser::{FastaReader, FastqReader, FastxReader};

use super::format::{is_comment, is_residue};
use super::{Flaw, Format, ListError, ListReader, Records};

impl ListReader<'_> {
    /// Gives `visit` the header and the sequence of each record, until it fails.
    pub(crate) fn for_each_sequence<E>(
        &mut self,
        mut visit: impl FnMut(&[u8], &[u8]) -> Result<(), E>,
    ) -> Result<Result<(), E>, ListError> {
        let lines = Lines { is_fastq: self.format() == Format::Fastq, ..Lines::default() };
        let mut feed = Feed { list: self, lines, text: Cursor::default(), failure: None };
        let mut parser: Box<dyn FastxReader + '_> = match feed.lines.is_fastq {
            true => Box::new(FastqReader::new(&mut feed)),
            false => Box::new(FastaReader::new(&mut feed)),
        };
        let error = loop {
            match parser.next() {
                None => return Ok(Ok(())),
                Some(Err(error)) => break error,
                Some(Ok(record)) => {
                    if let Err(error) = visit(record.id().trim_ascii_start(), &record.seq()) {
                        return Ok(Err(error));
                    }
                }
            }
        };
        drop(parser);
        Err(match feed.failure {
            Some(failure) if error.kind == ParseErrorKind::Io => failure,
            _ => feed.lines.explain(&error),
        })
    }
}

/// The text that the parser reads.
struct Feed<'a, 'b> {
    list: &'a mut ListReader<'b>,
    lines: Lines,
    text: Cursor<Vec<u8>>,
    /// The parser keeps only the words of a reader's error.
    failure: Option<ListError>,
}

impl Feed<'_, '_> {
    /// Returns whether there may be more.
    fn refill(&mut self) -> Result<bool, ListError> {
        self.text.set_position(0);
        let (text, most) = (self.text.get_mut(), self.list.max_record());
        text.clear();
        let Some(block) = self.list.next_block()? else {
            // The parser takes a header in the last line for a record that is cut short.
            text.extend(std::mem::take(&mut self.lines.is_after_header).then_some(b'\n'));
            return Ok(false);
        };
        Records::new(block, b'\n').try_for_each(|line| self.lines.pass(line, text))?;
        match self.lines.record {
            Some((line, bytes)) if bytes > most => Err(ListError::LongSequence { line, bytes }),
            _ => Ok(true),
        }
    }
}

impl Read for Feed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64 {
            match self.refill() {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => return Err(io::Error::other(self.failure.insert(error).to_string())),
            }
        }
        self.text.read(buffer)
    }
}

/// What is known of the lines so far.
#[derive(Default)]
struct Lines {
    is_fastq: bool,
    count: u64,
    /// FASTA: the line of the last header, and the letters since.
    record: Option<(u64, usize)>,
    is_after_header: bool,
    /// FASTQ: for each line that was dropped, how many the parser had got before it.
    dropped: Vec<u64>,
    /// FASTQ: whether the lines are out of step, which the parser is about to report.
    is_broken: bool,
}

impl Lines {
    /// Appends what the parser should see of the next line.
    fn pass(&mut self, line: &[u8], text: &mut Vec<u8>) -> Result<(), ListError> {
        self.count += 1;
        let passed = if self.is_fastq { self.fastq(line, text) } else { self.fasta(line, text) };
        passed.map_err(|flaw| ListError::Record { line: self.count, flaw })
    }

    fn fasta(&mut self, line: &[u8], text: &mut Vec<u8>) -> Result<(), Flaw> {
        match line.trim_ascii_start() {
            line if line.is_empty() || is_comment(line) => return Ok(()),
            header @ [b'>', ..] => {
                (self.record, self.is_after_header) = (Some((self.count, 0)), true);
                text.extend_from_slice(header);
            }
            letters => {
                self.record.as_mut().ok_or(Flaw::NoHeader('>'))?.1 += letters.len();
                self.is_after_header = false;
                push_residues(letters, text)?;
            }
        }
        text.push(b'\n');
        Ok(())
    }

    fn fastq(&mut self, line: &[u8], text: &mut Vec<u8>) -> Result<(), Flaw> {
        let (trimmed, passed) = (line.trim_ascii(), self.count - 1 - self.dropped.len() as u64);
        match passed % 4 {
            0 if trimmed.is_empty() || is_comment(trimmed) => {
                self.dropped.push(passed);
                return Ok(());
            }
            0 => {
                self.is_broken |= !trimmed.starts_with(b"@");
                text.extend_from_slice(line.trim_ascii_start());
            }
            1 if !self.is_broken => push_residues(trimmed, text)?,
            place => {
                self.is_broken |= place == 2 && !trimmed.starts_with(b"+");
                text.extend_from_slice(trimmed);
            }
        }
        text.push(b'\n');
        Ok(())
    }

    fn explain(&self, error: &ParseError) -> ListError {
        let (flaw, further) = match error.kind {
            ParseErrorKind::InvalidStart => (Flaw::NoHeader('@'), 0),
            ParseErrorKind::InvalidSeparator => (Flaw::NoPlus, 0),
            ParseErrorKind::UnequalLengths => (Flaw::Qualities, 3),
            _ => (Flaw::CutShort, 0),
        };
        let line = error.position.line + further;
        let line = line + self.dropped.partition_point(|&before| before < line) as u64;
        ListError::Record { line: line.min(self.count), flaw }
    }
}

/// Appends a line of a sequence without its spaces.
fn push_residues(line: &[u8], text: &mut Vec<u8>) -> Result<(), Flaw> {
    // Without an early exit the compiler vectorises the pass that nearly every line ends with.
    if line.iter().fold(true, |all, &byte| all & is_residue(byte)) {
        text.extend_from_slice(line);
        return Ok(());
    }
    line.iter().filter(|byte| !byte.is_ascii_whitespace()).try_for_each(|&byte| {
        text.push(byte);
        if is_residue(byte) { Ok(()) } else { Err(Flaw::Stray(byte)) }
    })
}

//! Cuts a list into blocks of whole records, and blocks into records.
//!
//! A block is small enough to stay in the cache while a few vectorised scans pass over it.

use std::io::Read;

use memchr::{memchr, memchr_iter, memrchr};

use super::encoding::UTF8_MARK;
use super::head::{self, Peeked, read_some};
use super::lines::{self, LineEnds};
use super::unpack::Compression;
use super::{Encoding, Format, ListError, Rules, Separator, Spaces, Stream, Warning, decode};

const BLOCK_BYTES: usize = 128 << 10;

/// A list that is being read.
pub(crate) struct ListReader<'a> {
    text: Stream<'a>,
    /// LF, into which every line end is turned, or NUL.
    terminator: u8,
    format: Format,
    is_blank: bool,
    max_record: usize,
    is_compressed: bool,
    looks_binary: bool,
    /// `buffer[..delivered]` is the last block, and `buffer[delivered..filled]` begins a record.
    buffer: Vec<u8>,
    delivered: usize,
    filled: usize,
    /// The number of the first record that is not delivered yet.
    line: u64,
    bytes_read: usize,
    line_ends: LineEnds,
    spaces: Spaces,
    ended: bool,
    expects_utf8: bool,
    /// Whether the user has asked for the bytes as they are, and for no warning.
    is_raw: bool,
    warnings: Vec<Warning>,
}

impl<'a> ListReader<'a> {
    /// Reads enough of `source` to know its compression and its encoding.
    pub(crate) fn new(source: impl Read + Send + 'a, rules: Rules) -> Result<Self, ListError> {
        let mut peeked = Peeked::new(Box::new(source), rules.is_dialogue)?;
        let compression = Compression::detect(&peeked.head);
        if let Some(compression) = compression {
            peeked = Peeked::new(
                compression.unpack(peeked.into_stream(0), rules.max_window),
                rules.is_dialogue,
            )?;
        }
        if rules.encoding != Some(Encoding::Bytes) {
            head::refuse_foreign(&peeked.head, compression.is_some())?;
        }

        let (terminator, encoding, mark_len) = choose_form(&peeked.head, rules);
        let looks_binary = encoding.is_none() && head::looks_binary(&peeked.head);
        let is_raw = rules.encoding == Some(Encoding::Bytes);
        let is_overruled = mark_len > 0
            && rules.encoding.is_some_and(|named| !encoding.is_some_and(|it| it.is_like(named)));
        let (mut start, peeked_all) = (Vec::new(), peeked.head.len() < head::HEAD_BYTES);
        let head = Box::new(&peeked.head[mark_len..]);
        // The head may end inside a character, and a true fault comes up again with its line.
        let _ = decode::to_utf8(head, encoding.unwrap_or(Encoding::Bytes)).read_to_end(&mut start);
        let is_open = rules.format.is_none() && terminator == b'\n';
        let format =
            if is_open { Format::of(&start) } else { rules.format.unwrap_or(Format::Lines) };
        let is_doubtful = is_open && format == Format::Lines && Format::is_doubtful(&start);
        let warnings = [(is_overruled, Warning::Overruled), (is_doubtful, Warning::LikeFasta)];
        Ok(Self {
            text: decode::to_utf8(
                peeked.into_stream(mark_len),
                encoding.unwrap_or(Encoding::Bytes),
            ),
            terminator,
            format,
            is_blank: start.trim_ascii().is_empty() && peeked_all,
            max_record: rules.max_record,
            is_compressed: compression.is_some(),
            looks_binary,
            buffer: Vec::new(),
            delivered: 0,
            filled: 0,
            line: 1,
            bytes_read: 0,
            line_ends: LineEnds::default(),
            spaces: if terminator == 0 || format != Format::Lines {
                Spaces::Keep
            } else {
                rules.spaces
            },
            ended: false,
            expects_utf8: encoding.is_none() && terminator == b'\n',
            is_raw,
            warnings: warnings
                .into_iter()
                .filter_map(|(is_due, it)| is_due.then_some(it))
                .collect(),
        })
    }

    /// The next records, each with its [`terminator`](Self::terminator), or `None` at the end.
    pub(crate) fn next_block(&mut self) -> Result<Option<&[u8]>, ListError> {
        self.buffer.copy_within(self.delivered..self.filled, 0);
        self.filled -= self.delivered;
        self.delivered = 0;
        while self.delivered == 0 {
            if self.ended {
                return Ok(None);
            }
            self.read_more()?;
        }
        self.inspect_block();
        self.line = self.line_at(self.delivered);
        let block = &mut self.buffer[..self.delivered];
        let len = if self.spaces == Spaces::Trim { lines::trim(block) } else { block.len() };
        Ok(Some(&block[..len]))
    }

    /// Looks for what deserves a warning and has not had one.
    fn inspect_block(&mut self) {
        let block = &self.buffer[..self.delivered];
        if self.expects_utf8 {
            let valid = encoding_rs::Encoding::utf8_valid_up_to(block);
            if valid < block.len() {
                self.expects_utf8 = false;
                self.warnings.push(Warning::NotUtf8 { line: self.line_at(valid) });
            }
        }
        if self.spaces == Spaces::Report
            && let Some(at) = lines::find_outer_space(block)
        {
            self.spaces = Spaces::Keep;
            self.warnings.push(Warning::OuterSpace { line: self.line_at(at) });
        }
    }

    /// The byte that ends each record of a block.
    pub(crate) fn terminator(&self) -> u8 {
        self.terminator
    }

    pub(crate) fn is_compressed(&self) -> bool {
        self.is_compressed
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    /// Whether the list is short and has only white space, and so fits any format.
    pub(crate) fn is_blank(&self) -> bool {
        self.is_blank
    }

    pub(super) fn max_record(&self) -> usize {
        self.max_record.max(BLOCK_BYTES)
    }

    /// Whether the list begins like no text in any encoding.
    pub(crate) fn looks_binary(&self) -> bool {
        self.looks_binary
    }

    /// The length of the text so far, unpacked and converted.
    pub(crate) fn bytes_read(&self) -> usize {
        self.bytes_read
    }

    /// How many of those bytes are in no block yet.
    pub(crate) fn waiting(&self) -> usize {
        self.filled - self.delivered
    }

    /// What the user should know about the part read so far.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Warning> {
        let stray_cr = self.line_ends.stray_cr().map(|line| Warning::StrayCr { line });
        self.warnings.iter().copied().chain(stray_cr).filter(|_| !self.is_raw)
    }

    fn line_at(&self, position: usize) -> u64 {
        self.line + memchr_iter(self.terminator, &self.buffer[..position]).count() as u64
    }

    /// Extends the unfinished record in the buffer by one read, and delivers what is then whole.
    fn read_more(&mut self) -> Result<(), ListError> {
        let start = self.filled;
        if self.buffer.len() < start + BLOCK_BYTES {
            self.buffer.resize(start + BLOCK_BYTES, 0);
        }
        let fresh = &mut self.buffer[start..start + BLOCK_BYTES];
        let mut len = read_some(&mut self.text, fresh).map_err(|error| match error.into() {
            ListError::Malformed { encoding, .. } => {
                ListError::Malformed { encoding, line: self.line }
            }
            other => other,
        })?;
        if len == 0 {
            self.end();
            return Ok(());
        }
        self.bytes_read += len;
        if self.terminator == b'\n' {
            len = self.line_ends.unify(&mut fresh[..len], self.line);
            if let Some(at) = memchr(0, &fresh[..len]) {
                return Err(ListError::Nul { line: self.line_at(start + at) });
            }
        }
        self.filled += len;
        let fresh = &self.buffer[start..self.filled];
        // Only the first record can be longer than one read.
        let bytes = start + memchr(self.terminator, fresh).unwrap_or(len);
        if bytes > self.max_record() {
            return Err(ListError::LongRecord { line: self.line, bytes });
        }
        self.delivered = memrchr(self.terminator, fresh).map_or(0, |at| start + at + 1);
        Ok(())
    }

    /// Delivers a last record that lacks its terminator.
    fn end(&mut self) {
        self.ended = true;
        if self.line == 1 && self.buffer[..self.filled].contains(&b'\n') {
            self.warnings.push(Warning::NoNul);
        }
        if self.filled > 0 {
            self.buffer[self.filled] = self.terminator;
            self.filled += 1;
            self.delivered = self.filled;
        }
    }
}

/// The terminator of a list that begins with `head`, the encoding to convert from, and the length
/// of its byte-order mark.
fn choose_form(head: &[u8], rules: Rules) -> (u8, Option<Encoding>, usize) {
    if rules.separator == Separator::Nul && matches!(rules.format, None | Some(Format::Lines)) {
        return (0, None, 0);
    }
    match (Encoding::from_mark(head), rules.encoding) {
        (Some((marked, len)), _) if marked.is_utf8() => {
            let named = rules.encoding.filter(|&it| it.is_utf8() || it == Encoding::Bytes);
            (b'\n', named, len)
        }
        (_, Some(Encoding::Bytes)) => (b'\n', rules.encoding, 0),
        (Some((marked, len)), _) => (b'\n', Some(marked), len),
        (None, Some(named)) => (b'\n', Some(named), 0),
        (None, None) => match Encoding::guess(head) {
            None if rules.separator == Separator::Detect && head.contains(&0) => (0, None, 0),
            guessed => (b'\n', guessed, 0),
        },
    }
}

/// The records of one block, or of several joined.
#[derive(Clone)]
pub(crate) struct Records<'a> {
    block: &'a [u8],
    ends: memchr::Memchr<'a>,
    start: usize,
    are_lines: bool,
}

impl<'a> Records<'a> {
    /// Every record, as a pattern file has them.
    pub(crate) fn new(block: &'a [u8], terminator: u8) -> Self {
        let ends = memchr_iter(terminator, block);
        Self { block, ends, start: 0, are_lines: terminator == b'\n' }
    }

    /// The records that are keys. A blank line is none, but a lone NUL is the empty key.
    pub(crate) fn keys(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        let are_lines = self.are_lines;
        self.filter(move |record| !(are_lines && record.is_empty()))
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let end = self.ends.next()?;
        let record = &self.block[self.start..end];
        self.start = end + 1;
        // Files that were joined have their marks at the start of later lines.
        Some(record.strip_prefix(UTF8_MARK).filter(|_| self.are_lines).unwrap_or(record))
    }
}

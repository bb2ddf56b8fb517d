//! Reads lists, FASTA and FASTQ as people save them.
//!
//! The bytes pass three layers, each chosen by the first bytes that it sees: [`unpack`] undoes
//! compression, [`decode`] turns other encodings into UTF-8, and [`blocks`] cuts the result into
//! blocks of whole lines. [`format`](mod@format) knows FASTA and FASTQ, and [`sequences`] joins their
//! lines into records. The [`guard`] stops an input that would never end. Memory is one block, or the
//! longest record, plus a decompressor's window.

mod blocks;
mod decode;
mod encoding;
mod format;
mod guard;
mod head;
mod lines;
mod sequences;
#[cfg(test)]
mod tests;
mod unpack;

use std::fmt;
use std::io::Read;

use self::blocks::Blocks;
use self::encoding::Charset;
pub use self::encoding::Encoding;
pub use self::format::{Format, is_residue};
use self::guard::Guard;
use self::head::Peeked;
pub use self::lines::Lines;
pub(crate) use self::lines::{Spaces, trimmed};
use self::sequences::Parser;
pub use self::sequences::Sequence;
pub(crate) use self::sequences::name_in;
use self::unpack::Compression;
use crate::memory::Cost;
use crate::{Error, ErrorKind, Input, ReadOptions, Separator, Warning, WarningKind};

/// The bytes between two layers.
type Stream<'a> = Box<dyn Read + Send + 'a>;

/// An input that is being read, from [`ReadOptions::reader`]. Its [`format`](Self::format) says
/// whether to ask it for lines or for sequences.
///
/// ```
/// use locatrie_io::{Format, Input, ReadOptions};
///
/// let mut list = ReadOptions::new().reader(Input::reader("list", &b"b\r\n\r\na"[..]))?;
/// let mut all = Vec::new();
/// while let Some(lines) = list.next_lines()? {
///     all.extend(lines.map(<[u8]>::to_vec));
/// }
/// assert_eq!(all, [&b"b"[..], b"", b"a"]);
///
/// let mut reads = ReadOptions::new().reader(Input::reader("reads", &b">r1 x\nGATT\nACA\n"[..]))?;
/// assert_eq!(reads.format(), Format::Fasta);
/// let read = reads.next_sequence()?.unwrap();
/// assert_eq!((read.name(), read.letters()), (&b"r1"[..], &b"GATTACA"[..]));
/// # Ok::<(), locatrie_io::Error>(())
/// ```
pub struct Reader {
    name: String,
    blocks: Blocks,
    parser: Parser,
    guard: Guard,
    format: Format,
    is_blank: bool,
    looks_binary: bool,
    /// Whether the user has asked for the bytes as they are, and for no warning about them.
    is_raw: bool,
    warnings: Vec<WarningKind>,
}

impl Reader {
    /// Reads enough of `input` to know its compression, its encoding and its format. `cost` is what
    /// each byte of a long record will take in the end.
    pub(crate) fn new(
        input: Input,
        options: &ReadOptions,
        spaces: Spaces,
        cost: Cost,
    ) -> Result<Self, Error> {
        let name = input.name().to_owned();
        Self::start(input, options, spaces, cost).map_err(|kind| Error::new(&name, kind))
    }

    fn start(
        input: Input,
        options: &ReadOptions,
        spaces: Spaces,
        cost: Cost,
    ) -> Result<Self, ErrorKind> {
        let (name, limit) = (input.name().to_owned(), options.limit());
        let (mut guard, source) = Guard::new(input, limit)?;
        let mut peeked = Peeked::new(source, options.is_interactive)?;
        let compression = Compression::detect(&peeked.head);
        if let Some(compression) = compression {
            guard.expect_unpacking();
            let unpacked = compression.unpack(peeked.into_stream(0), limit);
            peeked = Peeked::new(unpacked, options.is_interactive)?;
        }
        let named = options.encoding.map(|encoding| encoding.0);
        let is_raw = named == Some(Charset::Bytes);
        if !is_raw {
            head::refuse_foreign(&peeked.head, compression.is_some())?;
        }

        let (terminator, charset, mark_len) = choose_form(&peeked.head, options);
        let (head, mut start) = (Box::new(&peeked.head[mark_len..]), Vec::new());
        // The head may end inside a character, and a true fault comes up again with its line.
        let _ = decode::to_utf8(head, charset).read_to_end(&mut start);
        let told = if terminator == 0 { Default::default() } else { format::tell(&start) };
        let format = options.format.unwrap_or(told.format);

        let mut warnings = Vec::new();
        if mark_len > 0 && named.is_some_and(|named| !charset.is_some_and(|it| it.is_like(named))) {
            warnings.push(WarningKind::Overruled);
        }
        if options.format.is_none() && told.is_doubtful {
            warnings.push(WarningKind::LikeFasta);
        }
        let is_blank = start.trim_ascii().is_empty() && peeked.head.len() < head::HEAD_BYTES;
        let looks_binary = charset.is_none() && head::looks_binary(&peeked.head);
        let rules = blocks::Rules {
            terminator,
            format,
            spaces: if terminator == 0 || format != Format::Lines { Spaces::Keep } else { spaces },
            expects_utf8: charset.is_none() && terminator == b'\n',
            was_detected: options.separator == Separator::Detect,
            is_finite: guard.is_finite(),
            limit,
            cost,
        };
        let blocks = Blocks::new(decode::to_utf8(peeked.into_stream(mark_len), charset), rules);
        let parser = Parser::new(format, if told.format == format { told.title_lines } else { 0 });
        Ok(Self { name, blocks, parser, guard, format, is_blank, looks_binary, is_raw, warnings })
    }

    /// The name of the input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The format that the options named, or else that the start of the input showed.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Whether the entries end in NUL, and not in a line end.
    pub fn ends_in_nul(&self) -> bool {
        self.blocks.terminator() == 0
    }

    /// The lines that have arrived, blank ones included, or `None` at the end.
    ///
    /// # Errors
    /// If the input cannot be read, unpacked or decoded, or a line does not fit in the memory limit.
    pub fn next_lines(&mut self) -> Result<Option<Lines<'_>>, Error> {
        Ok(self.advance()?.then(|| self.blocks.lines()))
    }

    /// The next record of FASTA or FASTQ, or `None` at the end. A list is read as FASTA.
    ///
    /// # Errors
    /// Those of [`next_lines`](Self::next_lines), and if the record is malformed or too long.
    pub fn next_sequence(&mut self) -> Result<Option<Sequence<'_>>, Error> {
        self.parser.begin();
        loop {
            let is_whole =
                self.parser.feed(self.blocks.block()).map_err(|kind| self.error(kind))?;
            if self.parser.letters() > self.blocks.max_record() {
                let refusal = self.blocks.refuse(self.parser.demand(), self.parser.letters());
                self.parser.rewind();
                return Err(self.error(refusal));
            }
            if is_whole {
                return Ok(Some(self.parser.sequence()));
            }
            self.guard.keep(self.parser.take_kept());
            self.check_guard()?;
            if !self.advance()? {
                let has_one = self.parser.end().map_err(|kind| self.error(kind))?;
                return Ok(has_one.then(|| self.parser.sequence()));
            }
        }
    }

    /// How much of the input was read, from 0 to 1, if it is a regular file.
    pub fn share_read(&self) -> Option<f64> {
        self.guard.share_read()
    }

    /// What the user should know about the part that was read so far.
    pub fn warnings(&self) -> Vec<Warning> {
        let of_bytes = self.warnings.iter().cloned().chain(self.blocks.warnings());
        let kinds = of_bytes.filter(|_| !self.is_raw).chain(self.parser.warning());
        kinds.map(|kind| Warning::new(&self.name, kind)).collect()
    }

    /// Gives `visit` the next lines, for a caller to whom a repeat is nothing new, and returns whether
    /// there were any.
    pub(crate) fn visit_lines(
        &mut self,
        visit: impl FnOnce(Lines<'_>) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        if !self.advance()? {
            return Ok(false);
        }
        visit(self.blocks.lines())?;
        self.guard.keep_distinct(self.blocks.lines());
        self.check_guard().map(|()| true)
    }

    /// Whether the input is a short list of only white space, and so fits any format.
    pub(crate) fn is_blank(&self) -> bool {
        self.is_blank && self.format == Format::Lines
    }

    /// Whether the input begins like no text in any encoding.
    pub(crate) fn looks_binary(&self) -> bool {
        self.looks_binary
    }

    pub(crate) fn is_raw(&self) -> bool {
        self.is_raw
    }

    pub(crate) fn error(&self, kind: ErrorKind) -> Error {
        Error::new(&self.name, kind)
    }

    fn advance(&mut self) -> Result<bool, Error> {
        self.guard.renew();
        self.parser.rewind();
        self.blocks.advance().map_err(|kind| self.error(kind))
    }

    fn check_guard(&self) -> Result<(), Error> {
        self.guard.check(self.blocks.bytes_delivered()).map_err(|kind| self.error(kind))
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Reader");
        fields.field("name", &self.name).field("format", &self.format).finish_non_exhaustive()
    }
}

/// The terminator of a list that begins with `head`, the encoding to convert from, and the length
/// of its byte-order mark.
fn choose_form(head: &[u8], options: &ReadOptions) -> (u8, Option<Charset>, usize) {
    let may_be_list = matches!(options.format, None | Some(Format::Lines));
    if options.separator == Separator::Nul && may_be_list {
        return (0, None, 0);
    }
    let named = options.encoding.map(|encoding| encoding.0);
    match (Charset::from_mark(head), named) {
        (Some((marked, len)), _) if marked.is_utf8() => {
            (b'\n', named.filter(|&it| it.is_utf8() || it == Charset::Bytes), len)
        }
        (_, Some(Charset::Bytes)) => (b'\n', named, 0),
        (Some((marked, len)), _) => (b'\n', Some(marked), len),
        (None, Some(named)) => (b'\n', Some(named), 0),
        (None, None) if !head.contains(&0) => (b'\n', None, 0),
        (None, None) if options.format != Some(Format::Lines) && format::is_nul_ended(head) => {
            (b'\n', None, 0)
        }
        (None, None) => {
            let expects_nul = options.separator == Separator::Detect && may_be_list;
            match Charset::guess(head, expects_nul) {
                None if expects_nul => (0, None, 0),
                guessed => (b'\n', guessed, 0),
            }
        }
    }
}

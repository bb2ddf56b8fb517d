//! Reads lists, tables, FASTA and FASTQ as people save them.
//!
//! The bytes pass three layers, each chosen by the first bytes that it sees: [`unpack`] undoes
//! compression, [`decode`] turns other encodings into UTF-8, and [`blocks`] cuts the result into
//! blocks of whole lines. [`format`](mod@format) knows FASTA and FASTQ, and [`sequences`] joins their
//! lines into records, as [`table`] does for rows. The [`guard`] stops an input that would never end.
//! Memory is one block, or the longest record, plus a decompressor's window.

mod blocks;
mod decode;
mod encoding;
mod format;
mod glance;
mod guard;
mod head;
mod lines;
mod sequences;
mod start;
mod table;
#[cfg(test)]
mod tests;
mod unpack;

use std::fmt;
use std::io::Read;

use self::blocks::Blocks;
pub use self::encoding::Encoding;
pub use self::format::{Format, is_residue};
use self::guard::Guard;
pub use self::lines::Lines;
pub(crate) use self::lines::{Spaces, trimmed};
use self::sequences::Parser;
pub use self::sequences::Sequence;
pub(crate) use self::sequences::name_in;
pub use self::table::Row;
pub(crate) use self::table::{Columns, is_like_a_name};
use self::table::{Step, Table};
use crate::{Demand, Error, ErrorKind, Warning, WarningKind};

/// The bytes between two layers.
type Stream<'a> = Box<dyn Read + Send + 'a>;

/// An input that is being read, from [`ReadOptions::reader`](crate::ReadOptions::reader). Its
/// [`format`](Self::format) says whether to ask it for lines, sequences or rows.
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
    table: Table,
    guard: Guard,
    format: Format,
    is_blank: bool,
    looks_binary: bool,
    /// Whether the user has asked for the bytes as they are, and for no warning about them.
    is_raw: bool,
    has_progress: bool,
    /// Those about the start of the input, and those of the caller.
    warnings: Vec<WarningKind>,
    added_warnings: Vec<WarningKind>,
}

impl Reader {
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
    /// If the input cannot be read, unpacked or decoded, a line does not fit in the memory limit, or
    /// the [format](Self::format) is not the one that was asked for.
    pub fn next_lines(&mut self) -> Result<Option<Lines<'_>>, Error> {
        self.expect(self.format == Format::Lines)?;
        Ok(self.advance()?.then(|| self.blocks.lines()))
    }

    /// The same as one text in which each line has its terminator, and their number.
    pub(crate) fn next_block(&mut self) -> Result<Option<(&[u8], usize)>, Error> {
        let has_more = self.next_lines()?.is_some();
        Ok(has_more.then(|| (self.blocks.block(), self.blocks.line_count())))
    }

    /// The next record of FASTA or FASTQ, or `None` at the end.
    ///
    /// # Errors
    /// Those of [`next_lines`](Self::next_lines), and if the record is malformed or too long.
    pub fn next_sequence(&mut self) -> Result<Option<Sequence<'_>>, Error> {
        self.next_sequence_after(|| {})
    }

    /// The same, with a call of `before_reading` whenever it may have to wait for the input.
    pub(crate) fn next_sequence_after(
        &mut self,
        mut before_reading: impl FnMut(),
    ) -> Result<Option<Sequence<'_>>, Error> {
        self.expect(self.format.has_sequences())?;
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
            before_reading();
            if !self.advance()? {
                let has_one = self.parser.end().map_err(|kind| self.error(kind))?;
                return Ok(has_one.then(|| self.parser.sequence()));
            }
        }
    }

    /// The next row of a table, or `None` at the end.
    ///
    /// ```
    /// use locatrie_io::{Input, ReadOptions};
    ///
    /// let table = Input::reader("cities", &b"Name;Land\n\"Oslo; Sentrum\";NO\n;SE\n"[..]);
    /// let mut rows = ReadOptions::new().column("name").reader(table)?;
    /// assert_eq!(rows.next_row()?.unwrap().key(), Some(&b"Oslo; Sentrum"[..]));
    /// assert_eq!(rows.next_row()?.unwrap().key(), None);
    /// # Ok::<(), locatrie_io::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`next_lines`](Self::next_lines), and if the row is malformed or a column is unknown.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>, Error> {
        self.expect(self.format.is_table())?;
        loop {
            match self.table.step().map_err(|kind| self.error(kind))? {
                Step::Row => return Ok(Some(self.table.row())),
                Step::End => return Ok(None),
                // A row that reaches over many blocks is split again only when its text has doubled.
                Step::NeedsText => self.fill_table(2 * self.table.waiting().0)?,
            }
        }
    }

    /// How much of the input was read, from 0 to 1, if it is a regular file.
    pub(crate) fn share_read(&self) -> Option<f64> {
        self.guard.share_read()
    }

    /// What the user should know about the part that was read so far.
    pub fn warnings(&self) -> Vec<Warning> {
        let of_bytes = self.warnings.iter().cloned().chain(self.blocks.warnings());
        let kinds = of_bytes.filter(|_| !self.is_raw).chain(self.parser.warning());
        let kinds = kinds.chain(self.table.warnings()).chain(self.added_warnings.iter().cloned());
        kinds.map(|kind| Warning::new(&self.name, kind)).collect()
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

    /// Whether the input is a plain file, which surely ends.
    pub(crate) fn is_finite(&self) -> bool {
        self.guard.is_finite()
    }

    /// Says that a line which repeats is nothing new to the caller, so that endless ones are refused.
    pub(crate) fn discount_repeats(&mut self) {
        self.guard.discount_repeats();
    }

    /// Adds the caller's own warnings.
    pub(crate) fn warn_of(&mut self, kinds: impl IntoIterator<Item = WarningKind>) {
        self.added_warnings.extend(kinds);
    }

    /// Whether a block was read since the last call.
    pub(crate) fn take_progress(&mut self) -> bool {
        std::mem::take(&mut self.has_progress)
    }

    /// Refuses a call that is for another format.
    fn expect(&self, is_right: bool) -> Result<(), Error> {
        if is_right { Ok(()) } else { Err(self.error(ErrorKind::Unexpected(self.format))) }
    }

    /// Reads blocks until so many bytes of the table are waiting, or it has ended.
    fn fill_table(&mut self, bytes: usize) -> Result<(), Error> {
        let (waiting, line) = self.table.waiting();
        if waiting > self.blocks.max_record() {
            let refusal = self.blocks.refuse(Demand::Line { line, bytes: waiting }, waiting);
            return Err(self.error(refusal));
        }
        loop {
            let has_more = self.advance()?;
            self.table.extend(has_more.then(|| self.blocks.block()));
            if !has_more || self.table.waiting().0 >= bytes {
                return Ok(());
            }
        }
    }

    /// Moves on to the next block, unless the guard refuses the input after the last.
    fn advance(&mut self) -> Result<bool, Error> {
        match self.format.has_sequences() {
            true => self.guard.keep(self.parser.take_kept()),
            false => self.guard.keep_lines(self.blocks.lines()),
        }
        if self.guard.refuses(self.blocks.bytes_delivered()) {
            // A file has an end, and its refusal should name the whole length.
            if self.guard.share_read().is_some() {
                self.blocks.read_on(self.blocks.bytes_delivered(), |_| {});
                self.parser.rewind();
            }
            return Err(self.error(self.guard.refusal(self.blocks.bytes_delivered())));
        }
        self.guard.renew();
        self.parser.rewind();
        self.has_progress = true;
        self.blocks.advance().map_err(|kind| self.error(kind))
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Reader");
        fields.field("name", &self.name).field("format", &self.format).finish_non_exhaustive()
    }
}

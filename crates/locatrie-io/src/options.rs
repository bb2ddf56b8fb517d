//! What a user can say about the inputs.

use std::fmt;

use crate::memory::Cost;
use crate::reader::{Columns, Spaces};
use crate::{Encoding, Error, Format, Input, MemoryLimit, Reader};

/// What ends an entry of a list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Separator {
    /// LF, CRLF or CR, in any mix.
    #[default]
    LineEnd,
    /// NUL, as `find -print0` writes. No byte is changed, so no encoding applies.
    Nul,
    /// NUL if the first 64 KiB have one that is not part of the encoding, and a line end otherwise.
    Detect,
}

/// How to read inputs. By default their content tells all.
///
/// ```
/// use locatrie_io::{Indexer, Input, MemoryLimit, ReadOptions};
///
/// let limit = MemoryLimit::new(64 << 20);
/// let options = ReadOptions::new().encoding("latin1".parse()?).values(true).memory_limit(limit);
/// let index = Indexer::new(options).build([Input::reader("menu", &b"caf\xe9\t2.50\n"[..])])?;
/// assert!(index.keys().contains("café") && index.map().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) separator: Separator,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) format: Option<Format>,
    pub(crate) has_values: bool,
    pub(crate) has_weights: bool,
    pub(crate) keeps_rows: bool,
    pub(crate) columns: Columns,
    pub(crate) trims: bool,
    pub(crate) is_interactive: bool,
    /// Whether a first line that could be a header is one.
    pub(crate) expects_reads: bool,
    pub(crate) memory_limit: Option<MemoryLimit>,
    pub(crate) skips_checksums: bool,
    pub(crate) is_lazy: bool,
}

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// What ends an entry of a list.
    #[must_use]
    pub fn separator(self, separator: Separator) -> Self {
        Self { separator, ..self }
    }

    /// The encoding of text that has no byte-order mark. It is converted to UTF-8.
    #[must_use]
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    /// The format, whatever the content looks like.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Whether an [`Indexer`](crate::Indexer) reads each line as a key, a tab and a value.
    #[must_use]
    pub fn values(self, has_values: bool) -> Self {
        Self { has_values, ..self }
    }

    /// Whether an [`Indexer`](crate::Indexer) reads each line as a key, a tab and a whole number from 0,
    /// and makes a [`WeightedSet`](locatrie::WeightedSet). In a table the weights are those of the
    /// [`value_column`](Self::value_column). This overrules [`values`](Self::values).
    ///
    /// ```
    /// use locatrie_io::{Indexer, Input, ReadOptions};
    ///
    /// let counts = Input::reader("counts", &b"fig\t2\npear\t4\nfig\t3\n"[..]);
    /// let index = Indexer::new(ReadOptions::new().weights(true)).build([counts])?;
    /// assert_eq!(index.weights().unwrap().weight_of("fig"), Some(5));
    /// # Ok::<(), locatrie_io::Error>(())
    /// ```
    #[must_use]
    pub fn weights(self, has_weights: bool) -> Self {
        Self { has_weights, ..self }
    }

    /// Whether the inputs are [`Rows`](locatrie::Rows): every line or record in its order, with repeats
    /// and empty ones, in a section for each input.
    ///
    /// Only LF and CRLF then end a line. It may have any bytes, NUL too, and is never taken for FASTA.
    ///
    /// ```
    /// use locatrie_io::{Indexer, Input, ReadOptions};
    ///
    /// let log = Input::reader("app.log", &b"up\r\n\ndown\nup"[..]);
    /// let index = Indexer::new(ReadOptions::new().rows(true)).build([log])?;
    /// assert!(index.rows().unwrap().iter().flatten().eq([&b"up"[..], b"", b"down", b"up"]));
    /// # Ok::<(), locatrie_io::Error>(())
    /// ```
    #[must_use]
    pub fn rows(self, keeps_rows: bool) -> Self {
        Self { keeps_rows, ..self }
    }

    /// Reads the input as a table, and takes this column as its keys. That is a name in the header, or
    /// else a number from 1. In JSON Lines it is a field, with dots for nesting. A name may differ in
    /// case and in the spaces around it, if that is unambiguous.
    ///
    /// The content tells whether the table is CSV, TSV or JSON Lines. This option is ignored if a
    /// [`format`](Self::format) is named that is no table.
    #[must_use]
    pub fn column(mut self, column: impl Into<String>) -> Self {
        self.columns.key = Some(column.into());
        self
    }

    /// Takes this column of a table as the values of its keys, or as their [weights](Self::weights).
    #[must_use]
    pub fn value_column(mut self, column: impl Into<String>) -> Self {
        self.columns.value = Some(column.into());
        self
    }

    /// Whether CSV or TSV has a header, as by default. A title above it is skipped too.
    #[must_use]
    pub fn header(mut self, has_header: bool) -> Self {
        self.columns.has_header = has_header;
        self
    }

    /// Whether to drop the spaces and tabs at the ends of lines, or of keys and values.
    #[must_use]
    pub fn trim(self, trims: bool) -> Self {
        Self { trims, ..self }
    }

    /// Whether the writer of a pipe may wait for an answer to each line. The format is then told
    /// from the lines that have come, and not from the first 64 KiB.
    #[must_use]
    pub fn interactive(self, is_interactive: bool) -> Self {
        Self { is_interactive, ..self }
    }

    /// The memory for reading and indexing together. The default is [`MemoryLimit::available`].
    #[must_use]
    pub fn memory_limit(self, limit: MemoryLimit) -> Self {
        Self { memory_limit: Some(limit), ..self }
    }

    /// Whether to check the checksums of a saved index, as by default.
    #[must_use]
    pub fn checksums(self, checks: bool) -> Self {
        Self { skips_checksums: !checks, ..self }
    }

    /// Whether to check the pages of a large index only when a query reads them. Such a query panics
    /// at damage: see [`locatrie::OpenOptions::lazy`].
    #[must_use]
    pub fn lazy(self, is_lazy: bool) -> Self {
        Self { is_lazy, ..self }
    }

    /// Starts reading the lines, the sequences or the rows of `input`.
    ///
    /// # Errors
    /// If its start cannot be read, shows a format that is no text, or lacks a column.
    pub fn reader(&self, input: Input) -> Result<Reader, Error> {
        let cost = if self.is_table() { Cost::ROW } else { Cost::LINE };
        Reader::new(input, self, if self.trims { Spaces::Trim } else { Spaces::Keep }, cost)
    }

    pub(crate) fn is_table(&self) -> bool {
        self.format.map_or(self.columns.are_given(), Format::is_table)
    }

    pub(crate) fn wants_values(&self) -> bool {
        !self.has_weights && (self.has_values || (self.is_table() && self.columns.value.is_some()))
    }

    /// Whether a line of a list is a key, a tab and something more.
    pub(crate) fn has_pairs(&self) -> bool {
        self.has_values || self.has_weights
    }

    /// Asking the system takes as long as a small search, so it waits until the limit is needed.
    pub(crate) fn limit(&self) -> MemoryLimit {
        self.memory_limit.unwrap_or_else(MemoryLimit::available)
    }
}

/// A text that names no [`Encoding`], [`Format`] or [`Size`](crate::Size), or is no line of
/// [BED](crate::bed). It displays as advice on what to write instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParseError(pub(crate) &'static str);

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for ParseError {}

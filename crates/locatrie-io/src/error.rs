//! Why an input could not be read or indexed.

use std::{fmt, io};

use locatrie::BuildError;

use crate::{Contents, Demand, Format, Shortage};

/// A message names at most so many columns, and shows so much of each name.
const SHOWN_COLUMNS: usize = 100;
const SHOWN_CHARACTERS: usize = 60;

/// A failure to read, index or open an input. It displays as one sentence with the input's name and
/// the cause, and leaves advice about options to the caller.
#[derive(Debug)]
pub struct Error(Box<(String, ErrorKind)>);

/// The cause of an [`Error`]. Lines count from 1.
#[derive(Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not open or read the input.
    Io(io::Error),
    /// A saved index is damaged, or is no index.
    Index(locatrie::Error),
    /// The build failed, and not for lack of memory.
    Build(BuildError),
    /// The work does not fit in the memory limit.
    #[non_exhaustive]
    Memory {
        /// What takes the memory.
        demand: Demand,
        /// How much it takes, and the limit.
        shortage: Shortage,
    },
    /// The input has a well-known format that this crate does not read.
    #[non_exhaustive]
    Foreign {
        /// What it is, such as "a Parquet file".
        what: &'static str,
        /// How to get a list from it.
        way_out: &'static str,
    },
    /// The input is an index, where a list was expected.
    IsIndex,
    /// The input is a list, but its name ends in `.ltr`.
    NamedAsIndex,
    /// The input is neither an index nor text.
    Binary,
    /// The input has no keys, and so cannot stand in for an index.
    Empty,
    /// The input is a folder, and no file under it is named `.ltr`.
    NoIndexes,
    /// The compressed data is cut short or fails its checks.
    #[non_exhaustive]
    Corrupt {
        /// The name of the compression.
        format: &'static str,
        /// Whether it ends too early.
        cut_short: bool,
    },
    /// Other bytes follow the compressed data.
    #[non_exhaustive]
    Trailing {
        /// The name of the compression.
        format: &'static str,
        /// The first of those bytes.
        start: Vec<u8>,
    },
    /// A file of bgzip ends with a whole block, but not with the empty one.
    NoEndBlock,
    /// A zstd frame needs a dictionary.
    #[non_exhaustive]
    Dictionary {
        /// Whether its header says so. Otherwise it refers to bytes before its start, and may be
        /// damaged instead.
        is_declared: bool,
    },
    /// The text is not valid in its encoding.
    #[non_exhaustive]
    Malformed {
        /// The name of the encoding.
        encoding: &'static str,
        /// The first line that is not.
        line: u64,
    },
    /// A line has a NUL byte.
    #[non_exhaustive]
    Nul {
        /// The line.
        line: u64,
        /// Whether [`Separator::Detect`](crate::Separator::Detect) had decided on lines.
        was_detected: bool,
    },
    /// A record of FASTA or FASTQ is malformed.
    #[non_exhaustive]
    Record {
        /// The line that shows it.
        line: u64,
        /// What is wrong there.
        flaw: Flaw,
    },
    /// A row of a table is malformed.
    #[non_exhaustive]
    Row {
        /// The line in which it begins.
        line: u64,
        /// What is wrong with it.
        flaw: Flaw,
    },
    /// The options do not name exactly one column of a table.
    #[non_exhaustive]
    Column {
        /// What they name, if anything.
        wanted: Option<String>,
        /// Whether several columns could be meant. Otherwise none is.
        is_ambiguous: bool,
        /// The names in the header, or the fields of the first objects.
        names: Vec<String>,
    },
    /// A line that should be a key and a value has no tab.
    #[non_exhaustive]
    NoTab {
        /// The line, or the entry if entries end in NUL.
        line: u64,
        /// Whether entries end in NUL.
        ends_in_nul: bool,
        /// Whether a weight should follow the tab, and not a value.
        for_weights: bool,
    },
    /// A key's weight is no whole number from 0 to `u64::MAX`.
    #[non_exhaustive]
    Weight {
        /// The line, or the entry if entries end in NUL.
        line: u64,
        /// The start of what stands there instead.
        text: Vec<u8>,
        /// Whether that is a whole number.
        is_too_large: bool,
    },
    /// Weights were asked for, but the input holds this.
    NoWeights(Contents),
    /// A table is read for weights, but no column is named for them.
    NoWeightColumn,
    /// The input has this format, where another is expected: sequences among lists, or the reverse.
    Unexpected(Format),
    /// Values were asked for, but the index has none, the format is FASTA or FASTQ, or no column of
    /// a table was named for them.
    NoValues,
    /// Rows were asked for, but the index holds this.
    NoRows(Contents),
    /// A table is to be added to keys with values, but no column is named for its values.
    NoValueColumn,
    /// A merge is to [replace](crate::Merge::replace), but the index holds keys alone.
    NothingToReplace,
    /// The keys to remove were given as an index of sequences.
    RemovesSequences,
    /// The inputs of a merge or of a search hold different things.
    #[non_exhaustive]
    Mixed {
        /// What the first index holds.
        contents: Contents,
        /// The name of one that differs.
        other: String,
        /// What that one holds.
        other_contents: Contents,
    },
}

/// What is wrong with a record of FASTA or FASTQ, or with a row of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// A record should begin here, with this sign.
    NoHeader(char),
    /// The line has this byte, which no sequence has.
    Stray(u8),
    /// A record of FASTQ begins before the last one has had its `+`.
    NoPlus,
    /// The qualities that begin here are not as many as the letters.
    Qualities,
    /// The input ends inside a record of FASTQ.
    CutShort,
    /// A quoted cell lasts until the input ends.
    OpenQuote,
    /// A quoted cell goes on behind its closing quote.
    AfterQuote,
    /// The row has too few or too many cells.
    #[non_exhaustive]
    Cells {
        /// How many it has.
        found: usize,
        /// How many the first row has.
        expected: usize,
    },
    /// The line is no object of JSON, or only a part of one.
    NoObject,
    /// The line's JSON is broken at this byte, from 1.
    Json(usize),
    /// A string of JSON has half of a surrogate pair, which is no character.
    Surrogate,
}

impl Error {
    pub(crate) fn new(input: &str, kind: impl Into<ErrorKind>) -> Self {
        Self(Box::new((input.to_owned(), kind.into())))
    }

    /// The name of the input. Where the cause lies in several together, it is like "the 3 lists".
    pub fn input(&self) -> &str {
        &self.0.0
    }

    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.1
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind().describe(self.input(), f)
    }
}

// The message already includes that of a cause, so none is also given as the source.
impl std::error::Error for Error {}

impl ErrorKind {
    fn describe(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => write!(f, "cannot read {name}: {error}"),
            Self::Index(error) => write!(f, "{error}"),
            Self::Build(error) => write!(f, "indexing {name} failed: {error}"),
            Self::Memory { demand, shortage } => write!(f, "{} {shortage}", demand.of(name)),
            Self::Foreign { what, way_out } => write!(f, "{name} is {what}, not a list; {way_out}"),
            Self::IsIndex => write!(f, "{name} is an index, not a list"),
            Self::NamedAsIndex => {
                write!(f, "{name} is named like an index; if it is a key list, rename it")
            }
            Self::Binary => write!(f, "{name} is a binary file, not an index"),
            Self::Empty => {
                write!(f, "{name} is empty; name an index or a list with at least one key")
            }
            Self::NoIndexes => write!(f, "{name} is a directory with no .ltr file under it"),
            Self::Corrupt { format, cut_short } => {
                let how = if *cut_short { "cut short" } else { "damaged" };
                write!(f, "{name} has {format} data that is {how}; copy or compress it again")
            }
            Self::Trailing { format, start } => write!(
                f,
                "{name} has trailing bytes after its {format} data, which begin \"{}\"; remove \
                 them, or put them in a file of their own",
                start.escape_ascii()
            ),
            Self::NoEndBlock => write!(
                f,
                "{name} lacks the end block of a bgzip file, so it is cut short; copy it again, or \
                 if it is whole, unpack it first"
            ),
            Self::Dictionary { is_declared } => {
                let (doubt, copy) =
                    if *is_declared { ("", "") } else { (" or is damaged", ", or copy it again") };
                write!(
                    f,
                    "{name} has zstd data that needs a dictionary{doubt}; unpack it with `zstd -d \
                     -D DICTIONARY`{copy}"
                )
            }
            Self::Malformed { encoding, line } => {
                write!(f, "{name} is not valid {encoding} in line {line}")
            }
            Self::Nul { line, was_detected: true } => {
                write!(f, "{name} has a NUL byte in line {line}")
            }
            Self::Nul { line, .. } => write!(
                f,
                "{name} has a NUL byte in line {line}, so it is binary and no list of lines"
            ),
            Self::Record { line, flaw } => {
                write!(f, "{name} has a malformed record in line {line}: {flaw}")
            }
            Self::Row { line, flaw } => {
                write!(f, "{name} has a malformed row in line {line}: {flaw}")
            }
            Self::Column { wanted, is_ambiguous, names } => {
                match (wanted, is_ambiguous) {
                    (None, _) => {
                        write!(f, "{name} is a table, and no column is named for its keys")
                    }
                    (Some(it), true) => {
                        write!(f, "{name} has several columns that '{it}' could mean")
                    }
                    (Some(it), false) => write!(f, "{name} has no column '{it}'"),
                }?;
                let shown = names.iter().take(SHOWN_COLUMNS);
                let shown = Vec::from_iter(shown.map(|it| format!("'{it:.SHOWN_CHARACTERS$}'")));
                let more = if shown.len() < names.len() { " and more" } else { "" };
                match names.is_empty() {
                    true => Ok(()),
                    false => write!(f, "; its columns are {}{more}", shown.join(", ")),
                }
            }
            Self::NoTab { line, ends_in_nul, .. } => {
                let noun = if *ends_in_nul { "entry" } else { "line" };
                write!(f, "{name} has no tab in {noun} {line}")
            }
            Self::Unexpected(format) => {
                let what = match format {
                    Format::Lines => "is read as a list",
                    _ if format.is_table() => "is read as a table",
                    _ => "holds sequences",
                };
                write!(f, "{name} {what}, where something else is expected")
            }
            Self::Weight { line, text, .. } if text.is_empty() => {
                write!(f, "{name} has a key without a weight in line {line}")
            }
            Self::Weight { line, text, is_too_large } => {
                let text = String::from_utf8_lossy(text);
                write!(f, "{name} has the weight {text:?} in line {line}, which is ")?;
                match is_too_large {
                    true => write!(f, "more than {}", u64::MAX),
                    false => f.write_str("no whole number from 0"),
                }
            }
            Self::NoWeights(contents) => write!(f, "{name} holds {contents}, and no weights"),
            Self::NoWeightColumn => {
                write!(f, "{name} is a table, and no column is named for its weights")
            }
            Self::NoValues => write!(f, "{name} has no values"),
            Self::NoRows(contents) => write!(f, "{name} holds {contents}, and no rows"),
            Self::NoValueColumn => {
                write!(f, "{name} is added to keys with values, but no column is named for those")
            }
            Self::NothingToReplace => {
                write!(f, "{name} holds keys alone, and so has no values to replace")
            }
            Self::RemovesSequences => write!(f, "{name} holds sequences"),
            Self::Mixed { contents, other, other_contents } => write!(
                f,
                "{name} holds {contents}, but {other} holds {other_contents}; search or merge only inputs \
                 of one sort"
            ),
        }
    }

    /// The layers of a reader are `Read`, so their errors travel inside an `io::Error`.
    pub(crate) fn into_io(self) -> io::Error {
        io::Error::other(Error::new("", self))
    }
}

impl From<io::Error> for ErrorKind {
    fn from(error: io::Error) -> Self {
        error.downcast::<Error>().map_or_else(Self::Io, |carried| carried.0.1)
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoHeader(sign) => write!(f, "a header must come here, which begins with {sign}"),
            Self::Stray(b'>') => f.write_str("a header must begin a line of its own"),
            Self::Stray(byte) => write!(f, "'{}' is no letter of a sequence", byte.escape_ascii()),
            Self::NoPlus => f.write_str("a + and the qualities must come before the next header"),
            Self::Qualities => f.write_str("the qualities are not as many as the letters"),
            Self::CutShort => f.write_str("the file ends before the record does"),
            Self::OpenQuote => f.write_str("a quote is never closed"),
            Self::AfterQuote => {
                f.write_str("text follows a closing quote; inside a cell, a quote is written twice")
            }
            Self::Cells { found, expected } => {
                let plural = if *found == 1 { "" } else { "s" };
                write!(f, "it has {found} cell{plural}, but the table has {expected}")
            }
            Self::NoObject => f.write_str("it is no whole JSON object"),
            Self::Json(byte) => write!(f, "its JSON is broken at byte {byte}"),
            Self::Surrogate => f.write_str("a string has half of a surrogate pair"),
        }
    }
}

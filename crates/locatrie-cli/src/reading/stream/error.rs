//! What can be wrong with a list. Each message continues a sentence that the file's name begins.

use std::{fmt, io};

/// Why a list cannot be read. Lines count from 1.
#[derive(Debug)]
pub(crate) enum ListError {
    Io(io::Error),
    /// A well-known format that is no list.
    Foreign {
        what: &'static str,
        advice: &'static str,
    },
    /// The compressed data is cut short or fails its checks.
    Corrupt {
        format: &'static str,
        cut_short: bool,
    },
    /// Other bytes follow the compressed data. These are the first.
    Trailing {
        format: &'static str,
        start: Vec<u8>,
    },
    /// A file of bgzip ends with a whole block, but not with the empty one.
    NoEndBlock,
    /// The header of a zstd frame names a dictionary.
    Dictionary,
    /// A zstd frame refers to bytes before its start.
    DamagedOrDictionary,
    /// The decompressor would keep more than `Rules::max_window` bytes.
    Window {
        format: &'static str,
        bytes: Option<u64>,
    },
    Malformed {
        encoding: &'static str,
        line: u64,
    },
    Nul {
        line: u64,
    },
    /// A record of more than `Rules::max_record` bytes, of which `bytes` were read.
    LongRecord {
        line: u64,
        bytes: usize,
    },
    /// The same for the sequence whose header is in this line.
    LongSequence {
        line: u64,
        bytes: usize,
    },
    /// A malformed record of FASTA or FASTQ.
    Record {
        line: u64,
        flaw: Flaw,
    },
}

/// What is wrong with a line of FASTA or FASTQ.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Flaw {
    /// A record should begin here, with this sign.
    NoHeader(char),
    /// A byte that no sequence has.
    Stray(u8),
    NoPlus,
    Qualities,
    CutShort,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoHeader(sign) => write!(f, "a header must come here, which begins with {sign}"),
            Self::Stray(b'>') => f.write_str("a header must begin a line of its own"),
            Self::Stray(byte) => write!(f, "'{}' is no letter of a sequence", byte.escape_ascii()),
            Self::NoPlus => {
                f.write_str("a + must come here, since a record of FASTQ has four lines")
            }
            Self::Qualities => f.write_str("the qualities are not as many as the letters"),
            Self::CutShort => f.write_str("the file ends before the record does"),
        }
    }
}

impl ListError {
    /// So many of the bytes behind compressed data are shown.
    pub(super) const TRAILING_BYTES: usize = 16;
}

impl fmt::Display for ListError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => write!(f, "cannot be read: {error}"),
            Self::Foreign { what, advice } => write!(f, "is {what}, not a list; {advice}"),
            Self::Corrupt { format, cut_short } => {
                let how = if *cut_short { "cut short" } else { "damaged" };
                write!(f, "has {format} data that is {how}; copy or compress it again")
            }
            Self::Trailing { format, start } => write!(
                f,
                "has trailing bytes after its {format} data, which begin \"{}\"; remove them, or \
                 put them in a file of their own",
                start.escape_ascii()
            ),
            Self::NoEndBlock => f.write_str(
                "lacks the end block of a bgzip file, so it is cut short; copy it again, or if it \
                 is whole, unpack it first",
            ),
            Self::Dictionary => f.write_str(
                "has zstd data that needs a dictionary; unpack it with `zstd -d -D DICTIONARY`",
            ),
            Self::DamagedOrDictionary => f.write_str(
                "has zstd data that needs a dictionary or is damaged; unpack it with `zstd -d -D \
                 DICTIONARY`, or copy it again",
            ),
            Self::Window { format, .. } => write!(f, "has a large {format} window"),
            Self::Malformed { encoding, line } => write!(
                f,
                "is not valid {encoding} in line {line}; mend that line, or name the right \
                 encoding with --encoding"
            ),
            Self::Nul { line } => write!(
                f,
                "has a NUL byte in line {line}, so it is binary and no list of lines; pass -0 if \
                 its entries end in NUL, or --encoding if it is UTF-16"
            ),
            Self::LongRecord { line, bytes } => {
                write!(f, "has at least {bytes} bytes in line {line}")
            }
            Self::LongSequence { line, bytes } => {
                write!(f, "has at least {bytes} letters in the record of line {line}")
            }
            Self::Record { line, flaw } => write!(
                f,
                "has a malformed record in line {line}: {flaw}; mend it, or pass --format lines if \
                 the file is a list"
            ),
        }
    }
}

impl std::error::Error for ListError {}

// The lower layers are readers, so their errors travel inside an `io::Error`.
impl From<ListError> for io::Error {
    fn from(error: ListError) -> Self {
        Self::other(error)
    }
}

impl From<io::Error> for ListError {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

/// A sign that a list was not read as its author meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Warning {
    /// The first line with bytes that are not UTF-8.
    NotUtf8 { line: u64 },
    /// Records were to end in NUL, but the list has only line ends.
    NoNul,
    /// The first line that ends in a CR alone, where others end in LF.
    StrayCr { line: u64 },
    /// The first line that begins or ends with a space or a tab.
    OuterSpace { line: u64 },
    /// A byte-order mark declares another encoding than the user did.
    Overruled,
    /// The start might be FASTA, but is more like a list.
    LikeFasta,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotUtf8 { line } => write!(
                f,
                "is not UTF-8 in line {line}, and its bytes are kept as they are; to convert them, \
                 name their encoding, as in --encoding windows-1252"
            ),
            Self::StrayCr { line } => write!(
                f,
                "has a lone CR among other line ends, which was taken to end line {line}; if it \
                 belongs to an entry, end the entries in NUL and pass -0"
            ),
            Self::OuterSpace { line } => write!(
                f,
                "has a space or a tab at an end of line {line}, and it is kept in the key; \
                 `locatrie build --trim` drops such spaces"
            ),
            Self::Overruled => {
                f.write_str("has the byte-order mark of another encoding, so --encoding is ignored")
            }
            Self::LikeFasta => f.write_str(
                "begins with >, but goes on like a list and was read as one; say which it is with \
                 --format fasta or --format lines",
            ),
            Self::NoNul => {
                f.write_str("has no NUL, so all of it is one entry; drop -0 to read it by lines")
            }
        }
    }
}

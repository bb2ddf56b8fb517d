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
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotUtf8 { line } => write!(
                f,
                "is not UTF-8 in line {line}, and its bytes are kept as they are; to convert them, \
                 name their encoding, as in --encoding windows-1252"
            ),
            Self::NoNul => {
                f.write_str("has no NUL, so all of it is one entry; drop -0 to read it by lines")
            }
        }
    }
}

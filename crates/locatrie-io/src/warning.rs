//! Signs that an input was not read as its author meant.

use std::fmt;

use crate::Contents;

/// Something about an input that its user should know. It displays as one sentence with the input's
/// name and the cause, and leaves advice about options to the caller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    input: String,
    kind: WarningKind,
}

/// The cause of a [`Warning`]. Each comes at most once for an input, with the first line that has it.
/// Lines count from 1. It displays as the rest of a sentence that the input's name begins.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// The text is not UTF-8, and its bytes are kept.
    #[non_exhaustive]
    NotUtf8 {
        /// The line.
        line: u64,
    },
    /// A byte-order mark declares another encoding than the options do, and it is followed.
    Overruled,
    /// Entries were to end in NUL, but the list has only line ends.
    NoNul,
    /// A line ends in a CR alone, where others end in LF.
    #[non_exhaustive]
    StrayCr {
        /// The line.
        line: u64,
    },
    /// A key begins or ends with a space or a tab, which is kept.
    #[non_exhaustive]
    OuterSpace {
        /// The line.
        line: u64,
    },
    /// Keys came again after other keys, as the lines of a log do, and a set has each only once. It
    /// is about all inputs of a build.
    #[non_exhaustive]
    Repeats {
        /// How many were dropped.
        count: usize,
    },
    /// Every line of a list of keys has a tab, so it may be meant as keys with values.
    AllTabs,
    /// A key or its value begins or ends with a space, which is kept.
    #[non_exhaustive]
    SpacedField {
        /// The line.
        line: u64,
    },
    /// A key or its value is quoted as a spreadsheet does it, and the quotes are kept.
    #[non_exhaustive]
    QuotedField {
        /// The line.
        line: u64,
    },
    /// The first line has an empty key or value, as a title has. It is kept.
    LikeTitle,
    /// The first line of keys with values looks like the names of columns. It is kept.
    LikeHeader,
    /// Rows above the header of a table were skipped, and it is not sure that they are a title.
    #[non_exhaustive]
    AboveHeader {
        /// How many, without the blank ones.
        rows: usize,
    },
    /// The row that was skipped as the header of a table looks like data.
    HeaderLikeData,
    /// A wanted column is a number, and the header has that as the name of another column.
    #[non_exhaustive]
    NumberAsName {
        /// The column of that name, from 1, which is taken.
        column: usize,
    },
    /// Two separators fit a table equally well.
    #[non_exhaustive]
    TwoSeparators {
        /// The one that is taken.
        chosen: char,
        /// The other.
        other: char,
    },
    /// The input was read as a list, but might be FASTA.
    LikeFasta,
    /// Text before the first record of FASTA or FASTQ was skipped.
    #[non_exhaustive]
    Title {
        /// The line at which it begins.
        line: u64,
    },
    /// The input was found in a folder and holds no text, so it has no rows. A build says so once.
    #[non_exhaustive]
    Skipped {
        /// How many later inputs were skipped too.
        others: usize,
    },
    /// The qualities of FASTQ are not kept. A build says so once.
    QualitiesDropped,
    /// A list of keys to remove from keys with values has a tab, and may hold values too.
    RemovesPairs,
    /// A prefix to remove takes nothing out of the merged indexes.
    #[non_exhaustive]
    UnusedPrefix {
        /// The prefix.
        prefix: Vec<u8>,
        /// What the indexes hold.
        contents: Contents,
    },
    /// Some of the names to remove belong to no record.
    #[non_exhaustive]
    UnknownNames {
        /// How many there are.
        count: usize,
        /// The first of them.
        first: Vec<u8>,
    },
}

impl Warning {
    pub(crate) fn new(input: &str, kind: WarningKind) -> Self {
        Self { input: input.to_owned(), kind }
    }

    /// The name of the input.
    pub fn input(&self) -> &str {
        &self.input
    }

    /// The cause.
    pub fn kind(&self) -> &WarningKind {
        &self.kind
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.input, self.kind)
    }
}

impl fmt::Display for WarningKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotUtf8 { line } => {
                write!(f, "is not UTF-8 in line {line}, and its bytes are kept as they are")
            }
            Self::Overruled => f.write_str("has the byte-order mark of another encoding"),
            Self::NoNul => f.write_str("has no NUL, so all of it is one entry"),
            Self::StrayCr { line } => {
                write!(f, "has a lone CR among other line ends, which was taken to end line {line}")
            }
            Self::OuterSpace { line } => {
                write!(
                    f,
                    "has a space or a tab at an end of line {line}, and it is kept in the key"
                )
            }
            Self::AllTabs => f.write_str("has a tab in every line, and each whole line is a key"),
            Self::SpacedField { line } => write!(
                f,
                "has a space at an end of the key or the value in line {line}, and it is kept"
            ),
            Self::QuotedField { line } => {
                write!(
                    f,
                    "has quotes around the key or the value in line {line}, and they are kept"
                )
            }
            Self::Repeats { count: 1 } => f.write_str("had 1 repeat, which is dropped"),
            Self::Repeats { count } => write!(f, "had {count} repeats, which are dropped"),
            Self::LikeTitle => {
                f.write_str("has an empty key or value in line 1, which may be a title and is kept")
            }
            Self::LikeHeader => {
                f.write_str("seems to begin with a header, which is kept as a key and a value")
            }
            Self::AboveHeader { rows: 1 } => {
                f.write_str("has 1 row above its header, which is skipped")
            }
            Self::AboveHeader { rows } => {
                write!(f, "has {rows} rows above its header, which are skipped")
            }
            Self::HeaderLikeData => {
                f.write_str("has a header that looks like data, and it is skipped")
            }
            Self::NumberAsName { column } => {
                write!(f, "has the wanted number as the name of column {column}, which is taken")
            }
            Self::TwoSeparators { chosen, other } => {
                write!(f, "could be split at {chosen:?} or at {other:?}, and the first is taken")
            }
            Self::LikeFasta => {
                f.write_str("has a header like that of FASTA, but was read as a list")
            }
            Self::Title { line } => {
                write!(f, "has a title in line {line}, and all before its first record is skipped")
            }
            Self::Skipped { others: 0 } => f.write_str("is no text, and is skipped"),
            Self::Skipped { others } => write!(f, "and {others} more are no text, and are skipped"),
            Self::QualitiesDropped => f.write_str("is FASTQ, and its qualities are dropped"),
            Self::RemovesPairs => f.write_str(
                "has a tab in a line, and that whole line is taken as a key; list only the keys, \
                 since each is removed with all its values",
            ),
            Self::UnusedPrefix { prefix, contents } => {
                let thing = match contents {
                    Contents::Keys | Contents::Map | Contents::Weights => "key",
                    Contents::Sequences => "name",
                    Contents::Rows => "row",
                };
                write!(f, "had no {thing} that begins with '{}'", String::from_utf8_lossy(prefix))
            }
            Self::UnknownNames { count, first } => {
                let first = String::from_utf8_lossy(&first[..first.len().min(80)]);
                match count {
                    1 => write!(f, "has the name '{first}', which no record has"),
                    _ => write!(f, "has {count} names that no record has, such as '{first}'"),
                }
            }
        }
    }
}

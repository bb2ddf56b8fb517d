//! Reads key lists and pattern files as people save them.
//!
//! The bytes pass three layers, each chosen by the first bytes that it sees: [`unpack`] undoes
//! compression, [`decode`] turns other encodings into UTF-8, and [`ListReader`] cuts the result into
//! blocks of whole records. Memory is one block, or the longest record, plus a decoder's window.
//! [`format`](mod@format) knows FASTA and FASTQ, and [`sequences`] joins their lines into records.
//!
//! Nothing here refers to the rest of the program, so that a fuzz target can include it by path.

mod decode;
mod encoding;
mod error;
mod format;
mod head;
mod lines;
mod reader;
mod sequences;
#[cfg(test)]
mod tests;
mod unpack;

pub(crate) use encoding::Encoding;
pub(crate) use error::{Flaw, ListError, Warning};
pub(crate) use format::{Format, is_residue};
pub(crate) use lines::trimmed;
pub(crate) use reader::{ListReader, Records};

/// What ends a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    /// LF, CRLF or CR.
    LineEnd,
    /// NUL, and no byte is changed.
    Nul,
    /// NUL if the list begins with records that end in it, and a line end otherwise.
    Detect,
}

/// What becomes of spaces and tabs at the ends of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spaces {
    /// They are meant, as in a pattern.
    Keep,
    /// They are kept, with a warning.
    Report,
    Trim,
}

/// How to read a list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub(crate) separator: Separator,
    /// The encoding of a text without a byte-order mark, where the user has named one.
    pub(crate) encoding: Option<Encoding>,
    pub(crate) spaces: Spaces,
    /// What the text holds, unless its start must tell.
    pub(crate) format: Option<Format>,
    /// Whether the writer may wait for an answer to each line, so that the start is what has come.
    pub(crate) is_dialogue: bool,
    /// The longest record to accept, in bytes.
    pub(crate) max_record: usize,
    /// The most history that a decompressor may keep, in bytes.
    pub(crate) max_window: usize,
}

/// The bytes between two layers.
type Stream<'a> = Box<dyn std::io::Read + Send + 'a>;

//! The library names the cause of an error or a warning. This adds the way out, in our own options.

use std::io;

use anyhow::anyhow;
use locatrie::BuildError;
use locatrie_io::{Demand, Error, ErrorKind, Flaw, Format, Warning, WarningKind};

use crate::arguments::memory;
use crate::system::{file, report};

/// `error` with its way out, if it is one of reading.
pub(crate) fn complete(error: anyhow::Error) -> anyhow::Error {
    error.downcast().map_or_else(|other| other, |error| explain(&error))
}

fn explain(error: &Error) -> anyhow::Error {
    let name = error.input();
    let way_out = match error.kind() {
        ErrorKind::Io(error) => return file::unreadable(name, error),
        ErrorKind::Index(error) => return explain_index(name, error),
        ErrorKind::Build(BuildError::TempFile { folder, message, .. }) => {
            return anyhow!(
                "indexing {name} cannot use a temporary file in {}: {}; choose another directory \
                 with --temp-dir or TMPDIR, or allow more memory",
                folder.display(),
                report::cause(&io::Error::other(message.clone()))
            );
        }
        ErrorKind::Memory { demand, shortage, .. } => {
            return anyhow!("{error}; {} or {}", memory::more(*shortage), beside_memory(*demand));
        }
        ErrorKind::IsIndex => "; `locatrie dump` prints its keys as one",
        ErrorKind::Binary => "; if it holds keys, run `locatrie build`",
        ErrorKind::NoIndexes => {
            "; name a file, or index the files in it with `locatrie build --rows`"
        }
        ErrorKind::Malformed { .. } => {
            "; mend that line, or name the right encoding with --encoding"
        }
        // The user has passed `-0` already.
        ErrorKind::Nul { was_detected: true, .. } => {
            ", but its start or --encoding makes it a list of lines; if its entries end in NUL, \
             index it with `locatrie build -0`"
        }
        ErrorKind::Nul { .. } => {
            "; pass -0 if its entries end in NUL, or --encoding if it is UTF-16"
        }
        ErrorKind::Record { .. } => "; mend it, or pass --format lines if the file is a list",
        ErrorKind::NoTab { for_weights: true, .. } => {
            "; with --weights or --top each is a key, a tab and a whole number; for CSV, a title or \
             quotes, also pass --column and --value-column"
        }
        ErrorKind::Weight { is_too_large: true, .. }
        | ErrorKind::Build(BuildError::WeightOverflow { .. }) => "; scale the weights down",
        ErrorKind::Weight { line: 1, .. } => {
            "; write it in digits alone, or skip a header with --column and --value-column"
        }
        ErrorKind::Weight { .. } => "; write it in digits alone, and scale fractions up",
        ErrorKind::NoWeights(_) => {
            "; `locatrie build --weights` makes an index with them, which --top needs"
        }
        ErrorKind::NoTab { .. } => {
            "; with --values each is a key, a tab and a value; for CSV, a title or quotes, pass \
             --column and --value-column instead"
        }
        ErrorKind::Row { flaw: Flaw::NoObject, .. } => {
            "; give each object a line of its own, as `jq -c '.[]'` does for an array"
        }
        ErrorKind::Row { .. } => "; mend that row",
        ErrorKind::Column { .. } => "; name one after --column or --value-column",
        ErrorKind::Unexpected(Format::Lines) => {
            "; index it apart from sequences, or pass --format fasta if it is FASTA"
        }
        ErrorKind::Unexpected(_) => {
            "; index it apart from lists, or pass --format lines if it is a list"
        }
        ErrorKind::NoValues => "; drop --values, or pass it to `locatrie build`",
        ErrorKind::NoRows(_) => "; index its input again with `locatrie build --rows`",
        ErrorKind::NoValueColumn | ErrorKind::NoWeightColumn => "; name it after --value-column",
        ErrorKind::NothingToReplace => "; drop --replace, or pass --force to overwrite the output",
        ErrorKind::RemovesSequences => "; --remove takes keys, or names of records",
        _ => "",
    };
    anyhow!("{error}{way_out}")
}

fn beside_memory(demand: Demand) -> &'static str {
    match demand {
        Demand::Line { .. } => "check that the file is a list",
        Demand::Sequence { .. } => "split the record",
        Demand::Window { .. } => "unpack it first",
        Demand::Repeats => "save it as a plain file first",
        Demand::Records { .. } => "split them among several indexes",
        Demand::PipedIndex => "name its file, which is then mapped",
        Demand::Verifying => "rely on the checksums, which every command checks",
        _ => "split the keys among several indexes",
    }
}

/// What is wrong with the index called `name`, and the way out. `error` has that name too.
pub(crate) fn explain_index(name: &str, error: &locatrie::Error) -> anyhow::Error {
    let way_out = match error.kind() {
        locatrie::ErrorKind::Io(error) => return file::unreadable(name, error),
        locatrie::ErrorKind::ForeignFile { .. } => "; `locatrie build` makes one from a key list",
        locatrie::ErrorKind::WrongKind { .. } => "; name an index that `locatrie build` made",
        locatrie::ErrorKind::Damaged { .. } => "; restore it from a copy, or build it again",
        _ => "",
    };
    anyhow!("{error}{way_out}")
}

/// Prints the warnings about one input in one sentence. What is often meant gets only a hint.
pub(crate) fn warn(warnings: &[Warning]) {
    let clauses = warnings.iter().map(|it| format!("{}{}", it.kind(), way_out(it.kind())));
    let clauses = Vec::from_iter(clauses).join("; it also ");
    match warnings {
        [] => {}
        [only] if matches!(only.kind(), WarningKind::AllTabs | WarningKind::Repeats { .. }) => {
            report::hint(format_args!("{} {clauses}", only.input()));
        }
        [first, ..] => report::warning(format_args!("{} {clauses}", first.input())),
    }
}

fn way_out(warning: &WarningKind) -> &'static str {
    match warning {
        WarningKind::NotUtf8 { .. } => {
            "; to convert them, name their encoding, as in --encoding windows-1252"
        }
        WarningKind::Overruled => ", so --encoding is ignored",
        WarningKind::Repeats { .. } => "; to keep every line in its order, pass --rows",
        WarningKind::NoNul => "; drop -0 to read it by lines",
        WarningKind::StrayCr { .. } => {
            "; if it belongs to an entry, end the entries in NUL and pass -0"
        }
        WarningKind::OuterSpace { .. } | WarningKind::SpacedField { .. } => {
            "; `locatrie build --trim` drops such spaces"
        }
        WarningKind::AllTabs => "; pass --values for keys with values, or --column for a table",
        WarningKind::QuotedField { .. } => {
            "; if a spreadsheet added them, pass --column and --value-column instead of --values"
        }
        WarningKind::LikeTitle | WarningKind::LikeHeader => {
            "; to skip it, pass --column and --value-column instead of --values"
        }
        WarningKind::AboveHeader { .. } | WarningKind::HeaderLikeData => {
            "; pass --no-header if there is none, or else name the column"
        }
        WarningKind::TwoSeparators { .. } => "; --format csv takes a comma, and --format tsv a tab",
        WarningKind::LikeFasta => "; say which it is with --format fasta or --format lines",
        WarningKind::Title { .. } => "; pass --format lines if the file is a list",
        _ => "",
    }
}

//! `locatrie lookup`

mod keys;
mod reads;

use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::ensure;
use clap::ValueHint;
use locatrie_io::{Contents, Input, Output, ReadOptions, Separator, TextBatch, TextStream};

use self::keys::Question;
use self::reads::Reads;
use crate::arguments::Settings;
use crate::printing::output;
use crate::reading::advice;
use crate::reading::source::{Several, Source};
use crate::system::file;

/// Answer each line of a text with the keys that equal it, are part of it or are near it
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    override_usage = "locatrie lookup [OPTIONS] <SOURCE> [FILE]...\n       \
                      locatrie lookup [OPTIONS] [FILE]... --in <SOURCE>...\n       \
                      locatrie lookup [OPTIONS] <SEQUENCES> [READS]... --min-length <L>",
    after_help = "\
An answer is the line, a tab and the key. Its distance follows with --fuzzy, and its value or
weight if it has one. Answers come in the order of the lines, as soon as their line is read.

In sequences, the answers of a read are its maximal exact matches: READ, START, END, the record's
NAME, START and STRAND, from 0. --best prints READ, NAME and the LETTERS that the record covers.

Examples:
  locatrie lookup blocklist.ltr domains.txt --suffixes-of --at . --lines
  locatrie lookup routes.ltr paths.txt --prefixes-of --at / --best
  locatrie lookup names.ltr article.txt --inside -w -i --positions
  echo recieve | locatrie lookup words.ltr --fuzzy 2 --swaps
  locatrie lookup genomes.ltr reads.fq.gz --min-length 31 --both-strands --best"
)]
pub(crate) struct Lookup {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    several: Several,
    /// The lines to answer, which may be compressed [default: standard input]
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    reads: Reads,
    #[command(flatten)]
    report: Report,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct Report {
    /// Print only the first answer of a line; with --inside, the longest
    #[arg(long)]
    best: bool,
    /// Print each line that has an answer, instead of the answers
    #[arg(long, conflicts_with = "invert_match")]
    lines: bool,
    /// Print the lines that have no answer
    #[arg(short = 'v', long)]
    invert_match: bool,
    /// Print the number of lines that have an answer, or with -v of the others
    #[arg(short, long)]
    count: bool,
    /// Print nothing, and stop at the first such line; the exit status tells
    #[arg(short, long, alias = "silent")]
    quiet: bool,
    /// Print the line's NUMBER from 1, START and END in bytes from 0, and KEY of each occurrence
    #[arg(long, conflicts_with_all = ["lines", "invert_match", "count"])]
    positions: bool,
    /// Print a JSON object on a line for each result
    #[arg(long)]
    json: bool,
}

/// The texts to answer, and how they are read.
struct Texts {
    inputs: Vec<Input>,
    options: ReadOptions,
}

impl Lookup {
    /// Returns whether a line had an answer, or with `-v` whether one had none.
    pub(super) fn run(mut self, settings: &Settings) -> anyhow::Result<bool> {
        self.files.splice(..0, self.source.replace_by(self.several).map(PathBuf::from));
        let Self { source, mut files, question, reads, report, .. } = self;
        if files.is_empty() {
            files.push("-".into());
        }
        ensure!(
            [source.paths(), &files].iter().any(|paths| !paths.iter().any(|it| file::is_dash(it))),
            "standard input cannot hold both the keys and the lines to answer; name a file for one"
        );
        // A mistake should not have to wait for a list to be indexed.
        files.iter().try_for_each(|path| file::metadata(path).map(drop))?;
        let options = question.options(&report)?;
        let indexes = source.open_all(settings, false, |indexer, list| Ok(indexer.open(list)?))?;
        let separator = if source.null { Separator::Nul } else { Separator::LineEnd };
        let texts = Texts {
            inputs: file::inputs(&files),
            options: source.reading_text(settings, separator),
        };
        if indexes.contents() == Contents::Sequences {
            return reads.answer(&indexes, &source, &question, texts, &report);
        }
        reads.refuse(&source.name(), indexes.contents())?;
        keys::answer(&indexes, &question, &options, texts, &report, source.null)
    }
}

/// Prints what the workers answer to `stream`, and then the warnings about its inputs.
fn print_answers<W: FnMut(&TextBatch, &mut Output) -> ControlFlow<()>>(
    stream: TextStream,
    new_worker: impl Fn() -> W + Sync,
) -> anyhow::Result<()> {
    let warnings = stream.answer(new_worker, |bytes| output::print(bytes))?;
    warnings.chunk_by(|a, b| a.input() == b.input()).for_each(advice::warn);
    Ok(())
}

//! The SOURCE of a query: an index, which is mapped, or a list or FASTA, which is indexed in memory as
//! far as the command needs it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{anyhow, bail, ensure};
use clap::ValueHint;
use locatrie::{BuildOptions, KeySet, Query};
use locatrie_io::{Encoding, Format, Index, Input, ParseError, ReadOptions, Separator};

use crate::arguments::Settings;
use crate::reading::indexing::with_indexer;
use crate::reading::shape::Shape;
use crate::system::{file, report};

/// After indexing a list for so long, the user hears of `build`.
const LONG: Duration = Duration::from_millis(500);

/// Whether `--encoding` was given and no list has been opened since.
static ENCODING_IS_UNUSED: AtomicBool = AtomicBool::new(false);

/// Parses the value of `--encoding`, for a command that may turn out to read no list.
fn named_encoding(name: &str) -> Result<Encoding, ParseError> {
    ENCODING_IS_UNUSED.store(true, Ordering::Relaxed);
    name.parse()
}

/// Tells the user if a command has ended without any use for its `--encoding`.
pub(crate) fn warn_of_unused_encoding() {
    if ENCODING_IS_UNUSED.load(Ordering::Relaxed) {
        report::warning(
            "--encoding is ignored, since it converts only lists and pattern files; to convert \
             the keys of an index, pass it to `locatrie build`",
        );
    }
}

#[derive(clap::Args)]
pub(crate) struct Source {
    /// An index, or a list, a table, FASTA or FASTQ to index in memory; - is standard input
    #[arg(id = "source", value_name = "SOURCE", value_hint = ValueHint::FilePath)]
    pub(crate) path: PathBuf,
    /// Entries end in NUL, not in a line end: keys that are printed, and lists that are read
    #[arg(short = '0', long, short_alias = 'z', alias = "null-data", display_order = 50)]
    pub(crate) null: bool,
    /// Convert lists from this encoding, such as windows-1252 or shift_jis
    #[arg(long, value_name = "NAME", display_order = 51, value_parser = named_encoding)]
    pub(crate) encoding: Option<Encoding>,
    #[command(flatten)]
    shape: Shape,
}

impl Source {
    /// Refuses arguments in grep's order, with the pattern first.
    pub(crate) fn check_order(&self, pattern: &OsStr) -> anyhow::Result<()> {
        let is_missing = !file::is_dash(&self.path) && matches!(self.path.try_exists(), Ok(false));
        if is_missing && (Path::new(pattern).is_file() || pattern == "-") {
            let (name, pattern) = (self.path.display(), pattern.display());
            bail!("cannot read {name}: no such file; if {pattern} is the SOURCE, put it first");
        }
        Ok(())
    }

    /// The error of a `command` that was given one word. That may well be the pattern, as in a pipe.
    pub(crate) fn lacks_pattern(&self, command: &str) -> anyhow::Error {
        let word = self.path.display();
        match file::is_dash(&self.path) || self.path.exists() {
            true => anyhow!("a <PATTERN> must follow {word}; see `locatrie {command} --help`"),
            false => anyhow!(
                "a SOURCE must come before the PATTERN, where - stands for standard input: \
                 `locatrie {command} - {word}`"
            ),
        }
    }

    pub(crate) fn open(&self, settings: &Settings) -> anyhow::Result<Index> {
        Ok(self.open_with_len(settings)?.0)
    }

    /// The same, with the length of its file if it is a saved index.
    pub(crate) fn open_with_len(
        &self,
        settings: &Settings,
    ) -> anyhow::Result<(Index, Option<u64>)> {
        self.open_some(settings, || Ok(None))
    }

    /// Opens it for one search. If it is a list, only the keys that match what `wanted` gives are kept.
    pub(crate) fn open_some(
        &self,
        settings: &Settings,
        wanted: impl FnOnce() -> anyhow::Result<Option<Query>>,
    ) -> anyhow::Result<(Index, Option<u64>)> {
        let mut input = file::input(&self.path);
        if !input.is_index()? {
            return Ok((self.index_list(input, settings, wanted()?)?, None));
        }
        ensure!(
            !self.shape.is_table(),
            "{} is an index, and --column is for tables; drop it, or pass it to `locatrie build`",
            input.name()
        );
        report::blame_panics_on(input.name());
        let index = self.shape.applied_to(settings.reading())?.open_index(&mut input)?;
        Ok((index, input.size()))
    }

    /// Opens it for `what`, which speaks of keys or nodes. `instead` is what serves for sequences.
    pub(crate) fn open_keys(
        &self,
        settings: &Settings,
        what: &str,
        instead: &str,
    ) -> anyhow::Result<KeySet> {
        match self.open(settings)? {
            Index::Sequences(_) => {
                bail!("{what} is for keys, but {} holds sequences; {instead}", self.name())
            }
            index => self.keys_of(&index, what).cloned(),
        }
    }

    /// The keys of `index` for `what`, whose answer about the distinct rows would mislead.
    pub(crate) fn keys_of<'a>(&self, index: &'a Index, what: &str) -> anyhow::Result<&'a KeySet> {
        ensure!(
            index.rows().is_none(),
            "{what} is for keys, but {} holds rows; `search -c` counts the rows that match, and \
             `search -n` tells where they are",
            self.name()
        );
        Ok(index.keys())
    }

    pub(crate) fn refuse_null_for_fasta(&self) -> anyhow::Result<()> {
        ensure!(!self.null, "{} holds sequences, and FASTA has lines; drop -0", self.name());
        Ok(())
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> String {
        file::name_of(&self.path)
    }

    /// The format of pattern files. Motifs for FASTA often come as lines, so another format than that
    /// goes for them only where it cannot mean the source.
    pub(super) fn format_of_patterns(&self) -> Option<Format> {
        let is_for_patterns =
            |it: Format| it.has_sequences() && file::is_named_as_index(&self.path);
        self.shape.format.filter(|&it| it == Format::Lines || is_for_patterns(it))
    }

    /// The options for a list or a pattern file that is about to be read.
    pub(super) fn reading_text(&self, settings: &Settings, separator: Separator) -> ReadOptions {
        ENCODING_IS_UNUSED.store(false, Ordering::Relaxed);
        let options = settings.reading().separator(separator);
        self.encoding.into_iter().fold(options, ReadOptions::encoding)
    }

    fn index_list(
        &self,
        input: Input,
        settings: &Settings,
        wanted: Option<Query>,
    ) -> anyhow::Result<Index> {
        let (start, name) = (Instant::now(), self.name());
        // `-0` may be meant for the output alone, so a list of lines stays one.
        let separator = if self.null { Separator::Detect } else { Separator::LineEnd };
        let reading = self.shape.applied_to(self.reading_text(settings, separator))?;
        let index =
            with_indexer(reading, BuildOptions::new(), &[&self.path], |it| match &wanted {
                Some(query) => it.open_for(input, query),
                None => it.open(input),
            })?;
        if start.elapsed() > LONG {
            report::hint(format_args!(
                "reading {name} took {:.1} s; `locatrie build` saves an index that opens at once",
                start.elapsed().as_secs_f64()
            ));
        }
        Ok(index)
    }
}

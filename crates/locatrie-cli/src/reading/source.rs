//! The SOURCE of a query: an index, which is mapped, or a list or FASTA, which is indexed in memory as
//! far as the command needs it.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{anyhow, bail, ensure};
use clap::ValueHint;
use clap::builder::{OsStringValueParser, TypedValueParser};
use locatrie::{BuildOptions, KeySet};
use locatrie_io::{
    Contents, Encoding, Format, Index, Indexer, Indexes, Input, ParseError, ReadOptions, Separator,
};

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
    // Beside --in this word is a pattern, which may be empty.
    #[arg(required = true, value_parser = OsStringValueParser::new().map(PathBuf::from))]
    path: Option<PathBuf>,
    /// What `--in` has put in its place.
    #[arg(skip)]
    several: Vec<PathBuf>,
    /// Entries end in NUL, not in a line end: keys that are printed, and lists that are read
    #[arg(short = '0', long, short_alias = 'z', alias = "null-data", display_order = 50)]
    pub(crate) null: bool,
    /// Convert lists from this encoding, such as windows-1252 or shift_jis
    #[arg(long, value_name = "NAME", display_order = 51, value_parser = named_encoding)]
    pub(crate) encoding: Option<Encoding>,
    #[command(flatten)]
    shape: Shape,
}

/// The option that takes the place of a [`Source`], which must come before it in a command.
#[derive(clap::Args)]
#[command(mut_args(|arg| match arg.get_id() == "source" {
    true => arg.required(false).required_unless_present("in"),
    false => arg,
}))]
pub(crate) struct Several {
    /// Search all these as one, in place of SOURCE; a folder is the .ltr files under it
    #[arg(id = "in", long = "in", value_name = "SOURCE", num_args = 1..)]
    #[arg(value_hint = ValueHint::AnyPath, display_order = 49)]
    paths: Vec<PathBuf>,
}

impl Source {
    /// Lets `several` take its place if they were given. The word that stood there is then returned.
    pub(crate) fn replace_by(&mut self, several: Several) -> Option<OsString> {
        self.several = several.paths;
        self.path.take_if(|_| !self.several.is_empty()).map(PathBuf::into_os_string)
    }

    /// Reads lists as keys with weights, and refuses indexes that have none.
    pub(crate) fn require_weights(&mut self) {
        self.shape.weights = true;
    }

    /// Whether it stands for any number of indexes, even if there is only one now.
    pub(crate) fn is_several(&self) -> bool {
        !self.several.is_empty() || file::is_folder(self.path())
    }

    pub(crate) fn paths(&self) -> &[PathBuf] {
        if self.several.is_empty() { self.path.as_slice() } else { &self.several }
    }

    /// The first of them.
    pub(crate) fn path(&self) -> &Path {
        &self.paths()[0]
    }

    /// Refuses arguments in grep's order, with the pattern first.
    pub(crate) fn check_order(&self, pattern: &OsStr) -> anyhow::Result<()> {
        let is_missing =
            !file::is_dash(self.path()) && matches!(self.path().try_exists(), Ok(false));
        if is_missing && self.several.is_empty() && (Path::new(pattern).exists() || pattern == "-")
        {
            let (name, pattern) = (self.path().display(), pattern.display());
            bail!("cannot read {name}: no such file; if {pattern} is the SOURCE, put it first");
        }
        Ok(())
    }

    /// The error of a `command` that was given one word. That may well be the pattern, as in a pipe.
    pub(crate) fn lacks_pattern(&self, command: &str) -> anyhow::Error {
        if !self.several.is_empty() {
            return anyhow!(
                "--in takes all words up to the next option, so no PATTERN is left; put it before \
                 --in, or after -e"
            );
        }
        let word = self.path().display();
        match file::is_dash(self.path()) || self.path().exists() {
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
        let mut input = file::input(self.path());
        if !input.is_index()? {
            return Ok((self.index_list(input, settings, None, Indexer::open)?, None));
        }
        self.refuse_columns(input.name())?;
        report::blame_panics_on(input.name());
        let index = self.shape.applied_to(settings.reading())?.open_index(&mut input)?;
        Ok((index, input.size()))
    }

    /// Opens all that it stands for. `open_list` indexes each that is no saved index, and reads it as
    /// rows if `as_rows`, and as rows or weights if the saved ones are such.
    pub(crate) fn open_all(
        &self,
        settings: &Settings,
        as_rows: bool,
        open_list: impl Fn(&Indexer, Input) -> anyhow::Result<Index>,
    ) -> anyhow::Result<Indexes> {
        let mut inputs = file::inputs_under(self.paths(), Input::indexes_in)?;
        if let [only] = &mut inputs[..] {
            if only.is_index()? {
                self.refuse_columns(only.name())?;
                report::blame_panics_on(only.name());
            }
        } else {
            report::blame_panics_on(&format!("one of the {} indexes", inputs.len()));
        }
        let mut has_list = false;
        let all =
            self.shape.applied_to(settings.reading())?.open_indexes(inputs, |list, saved| {
                has_list = true;
                self.index_list(
                    list,
                    settings,
                    if as_rows { Some(Contents::Rows) } else { saved },
                    &open_list,
                )
            })?;
        if let Some((name, _)) = all.iter().next().filter(|_| !has_list) {
            self.refuse_columns(name)?;
        }
        Ok(all)
    }

    fn refuse_columns(&self, index: &str) -> anyhow::Result<()> {
        let flag = if self.shape.column.is_some() { "--column" } else { "this --format" };
        ensure!(
            !self.shape.is_table(),
            "{index} is an index, and {flag} is for tables; drop it, or pass it to `locatrie build`"
        );
        Ok(())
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

    /// Refuses the options that ask for another output than FASTA.
    pub(crate) fn check_for_fasta(&self, json: bool) -> anyhow::Result<()> {
        ensure!(!self.null, "{} holds sequences, and FASTA has lines; drop -0", self.name());
        ensure!(!json, "{} holds sequences, which are printed as FASTA; drop --json", self.name());
        Ok(())
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> String {
        file::name_of(self.path())
    }

    /// The format of pattern files. Motifs for FASTA often come as lines, so another format than that
    /// goes for them only where it cannot mean the source.
    pub(super) fn format_of_patterns(&self) -> Option<Format> {
        let is_for_patterns =
            |it: Format| it.has_sequences() && file::is_named_as_index(self.path());
        self.shape.format.filter(|&it| it == Format::Lines || is_for_patterns(it))
    }

    /// The options for a list or a pattern file that is about to be read.
    pub(crate) fn reading_text(&self, settings: &Settings, separator: Separator) -> ReadOptions {
        ENCODING_IS_UNUSED.store(false, Ordering::Relaxed);
        let options = settings.reading().separator(separator);
        self.encoding.into_iter().fold(options, ReadOptions::encoding)
    }

    fn index_list<E: Into<anyhow::Error>>(
        &self,
        input: Input,
        settings: &Settings,
        expected: Option<Contents>,
        open: impl FnOnce(&Indexer, Input) -> Result<Index, E>,
    ) -> anyhow::Result<Index> {
        let (start, name) = (Instant::now(), input.name().to_owned());
        // `-0` may be meant for the output alone, so a list of lines stays one.
        let separator = if self.null { Separator::Detect } else { Separator::LineEnd };
        let reading = self.shape.applied_to(self.reading_text(settings, separator))?;
        let reading = reading
            .rows(expected == Some(Contents::Rows) || self.shape.rows)
            .weights(expected == Some(Contents::Weights) || self.shape.weights);
        let index = with_indexer(reading, BuildOptions::new(), self.paths(), |indexer| {
            Ok(open(&indexer, input))
        })?
        .map_err(Into::into)?;
        if start.elapsed() > LONG {
            let flag = match index.contents() {
                Contents::Rows => " --rows",
                Contents::Weights => " --weights",
                _ => "",
            };
            report::hint(format_args!(
                "reading {name} took {:.1} s; `locatrie build{flag}` saves an index that opens at once",
                start.elapsed().as_secs_f64()
            ));
        }
        Ok(index)
    }
}

//! From the patterns and options of `search` to one query.

use std::cell::LazyCell;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{anyhow, bail};
use clap::ValueHint;
use locatrie::{Case, PatternError, Place, Query, QueryOptions, Syntax};

use crate::arguments::Settings;
use crate::arguments::budget::Need;
use crate::reading::patterns;
use crate::reading::source::Source;
use crate::reading::stream::Separator;
use crate::system::file;

/// About what a pattern of a file takes in memory, and each of its bytes, once it is compiled.
const PATTERN_BYTES: usize = 256;
const BYTES_PER_BYTE: usize = 64;

#[derive(clap::Args)]
pub(super) struct Question {
    /// Any bytes; put -- or -e before a pattern that begins with -
    #[arg(value_name = "PATTERN")]
    patterns: Vec<OsString>,
    /// Match this or another pattern of -e and -f
    #[arg(short = 'e', long = "pattern", alias = "regexp", value_name = "PATTERN")]
    #[arg(allow_hyphen_values = true, help_heading = "Patterns")]
    alternatives: Vec<OsString>,
    /// The same for each line of FILE; - is standard input
    #[arg(short = 'f', long = "patterns", alias = "file", value_name = "FILE")]
    #[arg(value_hint = ValueHint::FilePath, help_heading = "Patterns")]
    files: Vec<PathBuf>,
    /// Leave out the keys that match this
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true, help_heading = "Patterns")]
    not: Vec<OsString>,
    /// Print the other keys
    #[arg(short = 'v', long, help_heading = "Patterns")]
    invert_match: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Matching")]
struct Reading {
    /// Patterns are plain bytes, as by default
    #[arg(short = 'F', long, group = "syntax")]
    fixed_strings: bool,
    /// Patterns are regular expressions, as in ripgrep
    #[arg(short = 'E', long, alias = "extended-regexp", group = "syntax")]
    regex: bool,
    /// Patterns are globs over the whole key; * also matches /
    #[arg(long, group = "syntax")]
    glob: bool,
    /// Allow up to K edits of characters, at most 3
    #[arg(long, group = "syntax", value_name = "K", value_parser = edits)]
    #[arg(allow_negative_numbers = true)]
    fuzzy: Option<usize>,
    /// Match only whole words
    #[arg(short, long = "word", alias = "word-regexp", group = "place")]
    word: bool,
    /// Match only whole keys
    #[arg(short = 'x', long, alias = "line-regexp", group = "place")]
    exact: bool,
    /// Match only at a key's start
    #[arg(long, group = "place")]
    prefix: bool,
    /// Match only at a key's end
    #[arg(long, group = "place")]
    suffix: bool,
    /// Match the keys that the pattern starts with
    #[arg(long, group = "place", conflicts_with_all = ["regex", "glob", "fuzzy"])]
    prefixes_of: bool,
    /// Look only at what follows a key's last /
    #[arg(long)]
    basename: bool,
    /// Ignore case
    #[arg(short, long, overrides_with = "smart_case")]
    ignore_case: bool,
    /// Ignore case unless the pattern has a capital
    #[arg(short = 'S', long)]
    smart_case: bool,
    /// Let a letter match with any accents or none
    #[arg(long)]
    ignore_accents: bool,
}

fn edits(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&edits| edits <= 3).ok_or("give the number of edits, from 0 to 3")
}

/// The patterns of one search, with those of its files read.
pub(super) struct Patterns {
    /// A key must match all of these, one of `any` if that is given, and none of `not`.
    pub(super) all: Vec<Vec<u8>>,
    pub(super) any: Option<Vec<Vec<u8>>>,
    pub(super) not: Vec<Vec<u8>>,
    /// Each file's name, after the place in `any` of its first pattern.
    files: Vec<(usize, String)>,
    is_inverted: bool,
    pub(super) options: QueryOptions,
    pub(super) syntax: Syntax,
    pub(super) ignores_accents: bool,
}

impl Question {
    /// Reads the pattern files, after the checks that should not have to wait for that.
    pub(super) fn read(&self, source: &Source, settings: &Settings) -> anyhow::Result<Patterns> {
        self.check(source)?;
        let bytes = |patterns: &[OsString]| {
            Vec::from_iter(patterns.iter().map(|pattern| pattern.as_encoded_bytes().to_vec()))
        };
        let (mut any, mut files) = (bytes(&self.alternatives), Vec::new());
        // `-0` may be meant for the output alone, so a file of lines stays one.
        let separator = if source.null { Separator::Detect } else { Separator::LineEnd };
        // Asking the system for its free memory takes as long as a rare search.
        let (budget, mut held) = (LazyCell::new(|| settings.budget()), 0);
        for path in &self.files {
            let name = file::name_of(path);
            files.push((any.len(), name.clone()));
            patterns::read_file(path, separator, source, settings, |batch| {
                held +=
                    batch.iter().map(|it| PATTERN_BYTES + BYTES_PER_BYTE * it.len()).sum::<usize>();
                if held > budget.bytes {
                    let work = format!("searching for the patterns of {name}");
                    return Err(budget.exceeded(work, Need::AtLeast(held), "split the file"));
                }
                any.extend(batch.iter().map(|pattern| pattern.to_vec()));
                Ok(())
            })?;
        }
        Ok(Patterns {
            all: bytes(&self.patterns),
            any: (!any.is_empty() || !files.is_empty()).then_some(any),
            not: bytes(&self.not),
            files,
            is_inverted: self.invert_match,
            options: self.reading.options(),
            syntax: self.reading.syntax(),
            ignores_accents: self.reading.ignore_accents,
        })
    }

    fn check(&self, source: &Source) -> anyhow::Result<()> {
        let on_line = [&self.patterns, &self.alternatives, &self.not];
        if on_line.iter().all(|patterns| patterns.is_empty()) && self.files.is_empty() {
            return Err(source.lacks_pattern("search"));
        }
        let inputs = self.files.iter().chain([&source.path]);
        if inputs.filter(|path| file::is_dash(path)).count() > 1 {
            bail!(
                "standard input cannot be both SOURCE and -f, or be read twice; put one in a file"
            );
        }
        self.patterns.iter().try_for_each(|pattern| source.check_order(pattern))?;
        self.files.iter().try_for_each(|path| file::metadata(path).map(drop))
    }
}

impl Reading {
    fn syntax(&self) -> Syntax {
        match self {
            Self { regex: true, .. } => Syntax::Regex,
            Self { glob: true, .. } => Syntax::Glob,
            Self { fuzzy: Some(edits), .. } => Syntax::Fuzzy(*edits),
            Self { prefixes_of: true, .. } => Syntax::PrefixesOf,
            _ => Syntax::Plain,
        }
    }

    fn options(&self) -> QueryOptions {
        let place = match self {
            Self { word: true, .. } => Place::Word,
            Self { exact: true, .. } => Place::Exact,
            Self { prefix: true, .. } => Place::Prefix,
            Self { suffix: true, .. } => Place::Suffix,
            _ => Place::Anywhere,
        };
        let case = match self {
            Self { ignore_case: true, .. } => Case::Ignore,
            Self { smart_case: true, .. } => Case::Smart,
            _ => Case::Sensitive,
        };
        let options = QueryOptions::new().syntax(self.syntax()).place(place).case(case);
        options.basename(self.basename).ignore_accents(self.ignore_accents)
    }
}

impl Patterns {
    pub(super) fn query(&self) -> anyhow::Result<Query> {
        let any_of = |patterns: &[Vec<u8>], files| {
            self.options.build_any(patterns).map_err(|error| self.explain(&error, files))
        };
        let mut parts = Vec::new();
        for pattern in self.all.chunks(1) {
            parts.push(any_of(pattern, &[])?);
        }
        if let Some(any) = &self.any {
            parts.push(any_of(any, &self.files)?);
        }
        if !self.not.is_empty() {
            parts.push(!any_of(&self.not, &[])?);
        }
        Ok(if self.is_inverted { !Query::all(parts) } else { Query::all(parts) })
    }

    /// Names the line of a bad pattern that came from one of `files`.
    fn explain(&self, error: &PatternError, files: &[(usize, String)]) -> anyhow::Error {
        let line = error.index().and_then(|index| {
            let (first, name) = files.iter().rfind(|(first, _)| *first <= index)?;
            Some(format!("line {} of {name}: ", index - first + 1))
        });
        let way_out = match (error.offset(), self.syntax) {
            (Some(_), Syntax::Regex) => {
                r"; put \ before a character that stands for itself, or drop -E"
            }
            (Some(_), _) => r"; put \ before a character that stands for itself, or drop --glob",
            (None, _) => "",
        };
        anyhow!("{}{error}{way_out}", line.unwrap_or_default())
    }
}

//! From the patterns and options of `search` to one query.

use std::cell::LazyCell;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{anyhow, bail, ensure};
use clap::ValueHint;
use locatrie::{Case, PatternError, Place, Query, QueryOptions, Syntax};
use locatrie_io::{Need, Separator};

use crate::arguments::motifs::first_given;
use crate::arguments::{Settings, memory};
use crate::reading::patterns::{PatternFile, as_motif};
use crate::reading::source::Source;
use crate::system::file;

/// About what a pattern of a file takes in memory, and each of its bytes, once it is compiled.
const PATTERN_BYTES: usize = 256;
const BYTES_PER_BYTE: usize = 64;
/// Patterns that do not fit are counted on up to so many times the limit, so that the refusal names
/// enough memory for them all.
const COUNTED_AHEAD: usize = 64;

#[derive(clap::Args)]
pub(super) struct Question {
    /// Any bytes; put -- or -e before a pattern that begins with -
    #[arg(value_name = "PATTERN")]
    patterns: Vec<OsString>,
    /// Match this or another pattern of -e and -f
    #[arg(short = 'e', long = "pattern", alias = "regexp", value_name = "PATTERN")]
    #[arg(allow_hyphen_values = true, help_heading = "Patterns")]
    alternatives: Vec<OsString>,
    /// The same for each line or FASTA record of FILE; - is standard input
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
    /// Patterns are globs as in ripgrep's -g: * stops at /, **/ is any folders, {a,b} is either
    #[arg(long, group = "syntax")]
    path_glob: bool,
    /// Allow up to K edits of characters, at most 3
    #[arg(long, group = "syntax", value_name = "K", value_parser = edits)]
    #[arg(allow_negative_numbers = true)]
    fuzzy: Option<usize>,
    /// With --fuzzy, count two neighbouring characters that are swapped as one edit
    #[arg(long)]
    swaps: bool,
    /// Match only whole words
    #[arg(short, long = "word", alias = "word-regexp")]
    #[arg(conflicts_with_all = ["prefix", "suffix", "prefixes_of"])]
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
    #[arg(long, group = "place", conflicts_with_all = ["regex", "glob", "path_glob", "fuzzy"])]
    prefixes_of: bool,
    /// Look only at a key's base name: what follows its last folder
    #[arg(long)]
    basename: bool,
    /// What ends a folder for --basename and --path-glob [default: /]
    #[arg(long, value_name = "CHAR", value_parser = separator, allow_hyphen_values = true)]
    separator: Option<u8>,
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

fn separator(text: &str) -> Result<u8, &'static str> {
    if let &[byte] = text.as_bytes() {
        Ok(byte)
    } else {
        Err(r"give one ASCII character, such as '\'")
    }
}

/// The patterns of one search, with those of its files read.
pub(super) struct Patterns {
    /// A key must match all of these, one of `any` if that is given, and none of `not`.
    pub(super) all: Vec<Vec<u8>>,
    pub(super) any: Option<Vec<Vec<u8>>>,
    pub(super) not: Vec<Vec<u8>>,
    /// Each file's name, after the place in `any` of its first pattern.
    files: Vec<(usize, String)>,
    /// The names that records gave to patterns, by their places in `any`. The others are empty.
    names: Vec<Vec<u8>>,
    pub(super) file_hint: Option<String>,
    pub(super) is_inverted: bool,
    /// Whether they are plain bytes that may be anywhere.
    pub(super) are_bare: bool,
    /// A flag that was given and is about words, paths or accents.
    pub(super) flag_for_text: Option<&'static str>,
    pub(super) options: QueryOptions,
    pub(super) syntax: Syntax,
    pub(super) ignores_accents: bool,
    /// Whether they tell folders apart, and take `/` for that only by default.
    pub(super) assumes_slashes: bool,
}

impl Question {
    /// Takes a `pattern` that came before the others.
    pub(super) fn begin_with(&mut self, pattern: Option<OsString>) {
        self.patterns.splice(..0, pattern);
    }

    /// Reads the pattern files, after the checks that should not have to wait for that.
    pub(super) fn read(&self, source: &Source, settings: &Settings) -> anyhow::Result<Patterns> {
        self.check(source)?;
        let bytes = |patterns: &[OsString]| {
            Vec::from_iter(patterns.iter().map(|pattern| pattern.as_encoded_bytes().to_vec()))
        };
        let (mut any, mut files, mut names) = (bytes(&self.alternatives), Vec::new(), Vec::new());
        // `-0` may be meant for the output alone, so a file of lines stays one.
        let separator = if source.null { Separator::Detect } else { Separator::LineEnd };
        // Asking the system for its free memory takes as long as a rare search.
        let (limit, mut held) = (LazyCell::new(|| settings.memory_limit()), 0);
        let mut file_hint = None;
        let blank_matches_all = !self.files.is_empty() && self.reading.blank_matches_all();
        for path in &self.files {
            let name = file::name_of(path);
            files.push((any.len(), name.clone()));
            let file = PatternFile { path, separator, is_dialogue: false, blank_matches_all };
            let check = |held| {
                let work = format_args!("searching for the patterns of {name}");
                let fits = limit.check(Need::AtLeast(held));
                fits.map_err(|shortage| memory::exceeded(work, shortage, "split the file"))
            };
            let slip = file.read(source, settings, |batch, their_names| {
                held +=
                    batch.iter().map(|it| PATTERN_BYTES + BYTES_PER_BYTE * it.len()).sum::<usize>();
                if held > limit.bytes() {
                    return if held / COUNTED_AHEAD > limit.bytes() { check(held) } else { Ok(()) };
                }
                if !their_names.is_empty() {
                    names.resize(any.len(), Vec::new());
                    names.extend(their_names.iter().map(|name| name.to_vec()));
                }
                any.extend(batch.iter().map(|pattern| pattern.to_vec()));
                Ok(())
            })?;
            check(held)?;
            file_hint = file_hint.or(slip);
        }
        Ok(Patterns {
            all: bytes(&self.patterns),
            any: (!any.is_empty() || !files.is_empty()).then_some(any),
            not: bytes(&self.not),
            files,
            names,
            file_hint,
            are_bare: self.reading.options().case(Case::Sensitive) == QueryOptions::new(),
            flag_for_text: first_given([
                (self.reading.word, "-w"),
                (self.reading.basename, "--basename"),
                (self.reading.path_glob, "--path-glob"),
                (self.reading.ignore_accents, "--ignore-accents"),
            ]),
            is_inverted: self.invert_match,
            options: self.reading.options(),
            syntax: self.reading.syntax(),
            ignores_accents: self.reading.ignore_accents,
            assumes_slashes: self.reading.knows_folders() && self.reading.separator.is_none(),
        })
    }

    fn check(&self, source: &Source) -> anyhow::Result<()> {
        let Reading { swaps, fuzzy, separator, .. } = self.reading;
        ensure!(
            !swaps || fuzzy.is_some(),
            "--swaps changes how --fuzzy counts edits; add --fuzzy 1"
        );
        ensure!(
            separator.is_none() || self.reading.knows_folders(),
            "--separator says what ends a folder for --basename or --path-glob; add one of them"
        );
        let on_line = [&self.patterns, &self.alternatives, &self.not];
        if on_line.iter().all(|patterns| patterns.is_empty()) && self.files.is_empty() {
            return Err(source.lacks_pattern("search"));
        }
        let inputs = self.files.iter().chain(source.paths());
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
    fn knows_folders(&self) -> bool {
        self.basename || self.path_glob
    }

    /// Whether the empty pattern matches every key, and not just the empty or short ones.
    fn blank_matches_all(&self) -> bool {
        self.options().build("").is_ok_and(|query| query.is_match("long_word"))
    }

    fn syntax(&self) -> Syntax {
        match self {
            Self { regex: true, .. } => Syntax::Regex,
            Self { glob: true, .. } => Syntax::Glob,
            Self { path_glob: true, .. } => Syntax::PathGlob,
            Self { fuzzy: Some(edits), .. } => Syntax::Fuzzy(*edits),
            Self { prefixes_of: true, .. } => Syntax::PrefixesOf,
            _ => Syntax::Plain,
        }
    }

    fn options(&self) -> QueryOptions {
        let place = match self {
            Self { exact: true, .. } => Place::Exact,
            Self { word: true, .. } => Place::Word,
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
        let options = self.separator.into_iter().fold(options, QueryOptions::separator);
        options.basename(self.basename).ignore_accents(self.ignore_accents).swaps(self.swaps)
    }
}

impl Patterns {
    /// Readies the patterns of files for sequences: a blank line is none, and spaces are dropped.
    pub(super) fn tidy_for_sequences(&mut self) -> anyhow::Result<()> {
        let (Some(any), Some(&(typed, _))) = (&mut self.any, self.files.first()) else {
            return Ok(());
        };
        if matches!(self.syntax, Syntax::Regex | Syntax::Glob | Syntax::PathGlob) {
            return Ok(());
        }
        self.names.resize(any.len(), Vec::new());
        let (patterns, names) = (any.split_off(typed), self.names.split_off(typed));
        for (at, (pattern, name)) in (typed..).zip(patterns.iter().zip(names)) {
            let (first, file) = &self.files[self.files.partition_point(|it| it.0 <= at) - 1];
            let letters = as_motif(pattern, at - first + 1, file)?;
            if !letters.is_empty() {
                any.push(letters.to_vec());
                self.names.push(name);
            }
        }
        Ok(())
    }

    /// Each pattern that is wanted, after its name. One without a name is called as it is spelled.
    pub(super) fn named(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        let any = self.any.iter().flatten().enumerate().map(|(at, pattern)| {
            (self.names.get(at).filter(|name| !name.is_empty()).unwrap_or(pattern), pattern)
        });
        self.all.iter().map(|it| (it, it)).chain(any).map(|(name, it)| (&name[..], &it[..]))
    }

    pub(super) fn query(&self) -> anyhow::Result<Query> {
        self.query_by(|patterns| self.options.build_any(patterns), Query::all)
    }

    /// The query of the patterns that are wanted, without `--not` and `-v`.
    pub(super) fn wanted_query(&self) -> Result<Query, PatternError> {
        self.wanted_with(self.options)
    }

    /// For a fuzzy search, that query with no edit allowed, with one, and so on.
    pub(super) fn by_distance(&self) -> Result<Vec<Query>, PatternError> {
        let (Syntax::Fuzzy(most), false) = (self.syntax, self.is_inverted) else {
            return Ok(Vec::new());
        };
        (0..=most)
            .map(|edits| self.wanted_with(self.options.syntax(Syntax::Fuzzy(edits))))
            .collect()
    }

    fn wanted_with(&self, options: QueryOptions) -> Result<Query, PatternError> {
        let groups = self.all.chunks(1).chain(self.any.as_deref());
        groups.map(|any| options.build_any(any)).collect::<Result<Vec<_>, _>>().map(Query::all)
    }

    /// The whole query, where `compile` makes that for any of several patterns, and `all` joins those.
    pub(super) fn query_by<Q: std::ops::Not<Output = Q>>(
        &self,
        compile: impl Fn(&[Vec<u8>]) -> Result<Q, PatternError>,
        all: fn(Vec<Q>) -> Q,
    ) -> anyhow::Result<Q> {
        let any_of = |patterns: &[Vec<u8>], files| {
            compile(patterns).map_err(|error| self.explain(&error, files))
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
        Ok(if self.is_inverted { !all(parts) } else { all(parts) })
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
            (Some(_), Syntax::Glob) => {
                r"; put \ before a character that stands for itself, or drop --glob"
            }
            _ => "",
        };
        anyhow!("{}{error}{way_out}", line.unwrap_or_default())
    }
}

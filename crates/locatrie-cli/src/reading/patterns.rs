//! Patterns as users give them: one argument of `count` and `locate`, or a file that is read in batches.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::bail;
use clap::ValueHint;
use locatrie::{Case, KeySet, Query, QueryOptions};
use locatrie_io::{Format, ReadOptions, Reader, Separator, is_residue};
use unicode_normalization::UnicodeNormalization;

use crate::arguments::Settings;
use crate::reading::advice;
use crate::reading::source::Source;
use crate::system::{file, report};

/// Fewer patterns than this are answered before threads could start.
pub(crate) const MIN_BATCH: usize = 256;

/// Records of so many bytes are answered together.
const BATCH_BYTES: usize = 1 << 20;

#[derive(clap::Args)]
pub(crate) struct Patterns {
    /// Any bytes; put -- before a pattern that begins with -
    pattern: Option<OsString>,
    /// Take a pattern from each line or FASTA record of FILE, and print a line for each; - is standard input
    #[arg(short = 'f', long, value_name = "FILE", conflicts_with = "pattern")]
    #[arg(value_hint = ValueHint::FilePath)]
    patterns: Option<PathBuf>,
    /// Ignore case
    #[arg(short, long)]
    pub(crate) ignore_case: bool,
    /// Patterns are plain bytes in any case
    #[arg(short = 'F', long, hide = true)]
    fixed_strings: bool,
}

impl Patterns {
    /// The pattern on the command line, if there is one.
    pub(crate) fn single(&self) -> Option<&[u8]> {
        self.pattern.as_ref().map(|pattern| pattern.as_encoded_bytes())
    }

    /// The checks that should not have to wait for a list to be indexed.
    pub(crate) fn check(&self, command: &str, source: &Source) -> anyhow::Result<()> {
        if self.pattern.is_none() && self.patterns.is_none() {
            return Err(source.lacks_pattern(command));
        }
        if let Some(path) = &self.patterns {
            if file::is_dash(path) && file::is_dash(source.path()) {
                bail!("standard input cannot be both SOURCE and --patterns; put one in a file");
            }
            if source.null && source.encoding.is_some() {
                bail!("-0 changes no byte of --patterns, so it excludes --encoding; drop one");
            }
            file::metadata(path)?;
        }
        self.pattern.iter().try_for_each(|pattern| source.check_order(pattern))
    }

    /// The name of the file of patterns, if there is one.
    pub(crate) fn file_name(&self) -> Option<String> {
        self.patterns.as_deref().map(file::name_of)
    }

    pub(crate) fn hint_at_other_form(&self, set: &KeySet) {
        let forms = other_forms(self.options(), self.single());
        forms.and_then(|forms| other_form_hint(set, &forms)).inspect(|hint| report::hint(hint));
    }

    pub(crate) fn options(&self) -> QueryOptions {
        QueryOptions::new().case(if self.ignore_case { Case::Ignore } else { Case::Sensitive })
    }

    /// What `pattern` stands for, in co-lex order.
    pub(crate) fn spellings(&self, set: &KeySet, pattern: &[u8]) -> Vec<Vec<u8>> {
        if self.ignore_case { set.spellings_of(pattern) } else { vec![pattern.to_vec()] }
    }

    /// How many nodes each of `batch` reaches.
    pub(crate) fn counts(&self, set: &KeySet, batch: &[&[u8]]) -> Vec<usize> {
        if batch.len() >= MIN_BATCH && !self.ignore_case {
            return set.count_batch(batch);
        }
        let count = |pattern| self.spellings(set, pattern).iter().map(|it| set.count(it)).sum();
        batch.iter().copied().map(count).collect()
    }

    /// Gives `answer` all patterns in order, as they arrive. Returns the hint of their [`PatternFile`].
    pub(crate) fn for_each_batch(
        &self,
        source: &Source,
        settings: &Settings,
        mut answer: impl FnMut(&[&[u8]]) -> anyhow::Result<()>,
    ) -> anyhow::Result<Option<String>> {
        let Some(path) = &self.patterns else {
            return answer(self.single().as_slice()).map(|()| None);
        };
        let separator = if source.null { Separator::Nul } else { Separator::LineEnd };
        let file = PatternFile { path, separator, is_dialogue: true, blank_matches_all: true };
        file.read(source, settings, |batch, _| answer(batch))
    }
}

/// A file with a pattern in each line, or in each record of FASTA or FASTQ.
pub(crate) struct PatternFile<'a> {
    pub(crate) path: &'a Path,
    pub(crate) separator: Separator,
    /// Whether its writer may wait for each answer.
    pub(crate) is_dialogue: bool,
    /// Whether the empty pattern matches every key, so that a blank line is likely a slip.
    pub(crate) blank_matches_all: bool,
}

impl PatternFile<'_> {
    /// Gives `answer` the patterns in order as they arrive, and their names if they have any.
    /// Returns a hint for a search in keys, where a blank line or an outer space counts.
    pub(crate) fn read(
        &self,
        source: &Source,
        settings: &Settings,
        mut answer: impl FnMut(&[&[u8]], &[&[u8]]) -> anyhow::Result<()>,
    ) -> anyhow::Result<Option<String>> {
        let options = source.reading_text(settings, self.separator).interactive(self.is_dialogue);
        let options = source.format_of_patterns().into_iter().fold(options, ReadOptions::format);
        let mut reader = options.reader(file::input(self.path))?;
        let (mut line, mut slip, are_lines) = (1, None, !reader.ends_in_nul());
        if reader.format() == Format::Lines {
            while let Some(lines) = reader.next_lines()? {
                let batch = Vec::from_iter(lines);
                if are_lines && slip.is_none() {
                    let counts = |(_, it): &(_, &&[u8])| self.blank_matches_all || !it.is_empty();
                    slip = (line..).zip(&batch).filter(counts).find_map(|(at, it)| slip_in(it, at));
                }
                line += batch.len();
                answer(&batch, &[])?;
            }
        } else {
            read_records(&mut reader, answer)?;
        }
        advice::warn(&reader.warnings());
        Ok(slip.map(|slip| format!("{} {slip}", reader.name())))
    }
}

fn slip_in(pattern: &[u8], line: usize) -> Option<String> {
    if pattern.is_empty() {
        return Some(format!("is blank in line {line}, and that empty pattern is in every key"));
    }
    matches!(pattern, [b' ' | b'\t', ..] | [.., b' ' | b'\t']).then(|| {
        format!("has a space or a tab at an end of line {line}, and it is part of the pattern")
    })
}

/// The letters of a `line` of the file called `name`, which must be such as sequences have. Spaces
/// around them are dropped.
pub(crate) fn as_motif<'a>(text: &'a [u8], line: usize, name: &str) -> anyhow::Result<&'a [u8]> {
    if let Some(byte) = text.trim_ascii().iter().find(|&&byte| !is_residue(byte)) {
        bail!(
            "{name} has '{}' in line {line}, which is no letter of a sequence; give each line \
             one pattern and nothing else, or name the patterns as FASTA does",
            byte.escape_ascii()
        );
    }
    Ok(text.trim_ascii())
}

fn read_records(
    reader: &mut Reader,
    mut answer: impl FnMut(&[&[u8]], &[&[u8]]) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut flush = |batch: &mut Vec<[Vec<u8>; 2]>| {
        let column = |at: usize| Vec::from_iter(batch.iter().map(|record| &record[at][..]));
        answer(&column(0), &column(1)).map(|()| batch.clear())
    };
    let (mut batch, mut bytes) = (Vec::new(), 0);
    while let Some(record) = reader.next_sequence()? {
        let (name, letters) = (record.name(), record.letters());
        batch.push([letters.to_vec(), name.to_vec()]);
        bytes += 1 + name.len() + letters.len();
        if bytes >= BATCH_BYTES {
            bytes = 0;
            flush(&mut batch)?;
        }
    }
    flush(&mut batch)
}

/// The query for `patterns` in their other Unicode normal forms, if they have any.
pub(crate) fn other_forms<'a>(
    options: QueryOptions,
    patterns: impl IntoIterator<Item = &'a [u8]>,
) -> Option<Query> {
    let texts =
        patterns.into_iter().filter(|it| !it.is_ascii()).filter_map(|it| str::from_utf8(it).ok());
    let forms = texts.flat_map(|text| {
        [text.nfc().collect::<String>(), text.nfd().collect()]
            .into_iter()
            .filter(move |form| form != text)
    });
    options.build_any(Some(Vec::from_iter(forms)).filter(|forms| !forms.is_empty())?).ok()
}

/// A hint, if a key matches `query`, which is of [`other_forms`]. The pattern looks the same there.
pub(crate) fn other_form_hint(set: &KeySet, query: &Query) -> Option<String> {
    let key = set.search_first(query, 1).keys().next()?;
    let found = String::from_utf8_lossy(&key[query.spans(&key).into_iter().next()?]).into_owned();
    Some(format!(
        "some keys have '{}' in another Unicode normal form; `search --ignore-accents` finds both",
        String::from_iter(found.chars().take(60))
    ))
}

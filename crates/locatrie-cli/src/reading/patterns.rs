//! Patterns as users give them: one argument of `count` and `locate`, or a file that is read in batches.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::bail;
use clap::ValueHint;
use locatrie::{Case, KeySet, QueryOptions};
use unicode_normalization::UnicodeNormalization;

use crate::arguments::Settings;
use crate::reading::list::{List, ListOptions};
use crate::reading::source::Source;
use crate::reading::stream::{Records, Separator, Spaces};
use crate::system::file::{self, InputFile};
use crate::system::report;

/// Fewer patterns than this are answered before threads could start.
pub(crate) const MIN_BATCH: usize = 256;

#[derive(clap::Args)]
pub(crate) struct Patterns {
    /// Any bytes; put -- before a pattern that begins with -
    pattern: Option<OsString>,
    /// Take a pattern from each line of FILE, and print a line for each; - is standard input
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

    /// Opens the source, after the checks that should not have to wait for a list to be indexed.
    pub(crate) fn open(
        &self,
        command: &str,
        source: &Source,
        settings: &Settings,
    ) -> anyhow::Result<KeySet> {
        if self.pattern.is_none() && self.patterns.is_none() {
            return Err(source.lacks_pattern(command));
        }
        if let Some(path) = &self.patterns {
            if file::is_dash(path) && file::is_dash(&source.path) {
                bail!("standard input cannot be both SOURCE and --patterns; put one in a file");
            }
            if source.null && source.encoding.is_some() {
                bail!("-0 changes no byte of --patterns, so it excludes --encoding; drop one");
            }
            file::metadata(path)?;
        }
        self.pattern.iter().try_for_each(|pattern| source.check_order(pattern))?;
        let set = source.open(settings)?;
        other_form_hint(&set, self.options(), self.single()).inspect(|hint| report::hint(hint));
        Ok(set)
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

    /// Gives `answer` all patterns in order, as they arrive.
    pub(crate) fn for_each_batch(
        &self,
        source: &Source,
        settings: &Settings,
        mut answer: impl FnMut(&[&[u8]]) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let Some(path) = &self.patterns else { return answer(self.single().as_slice()) };
        let separator = if source.null { Separator::Nul } else { Separator::LineEnd };
        read_file(path, separator, source, settings, answer)
    }
}

/// Gives `answer` the patterns of a file in order, as they arrive.
pub(crate) fn read_file(
    path: &Path,
    separator: Separator,
    source: &Source,
    settings: &Settings,
    mut answer: impl FnMut(&[&[u8]]) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let options = ListOptions {
        separator,
        encoding: source.encoding,
        spaces: Spaces::Keep,
        budget: settings.budget(),
        // The reader's buffer doubles as it grows.
        cost_per_byte: 2,
    };
    let mut list = List::new(InputFile::open(path)?, options)?;
    let terminator = list.reader.terminator();
    while let Some(block) = list.next_block()? {
        answer(&Records::new(block, terminator).collect::<Vec<_>>())?;
    }
    list.warning().inspect(|warning| report::warning(warning));
    Ok(())
}

/// A hint, if the keys hold one of `patterns` in another Unicode normal form. It looks the same there.
pub(crate) fn other_form_hint<'a>(
    set: &KeySet,
    options: QueryOptions,
    patterns: impl IntoIterator<Item = &'a [u8]>,
) -> Option<String> {
    let texts =
        patterns.into_iter().filter(|it| !it.is_ascii()).filter_map(|it| str::from_utf8(it).ok());
    let forms = texts.flat_map(|text| {
        [text.nfc().collect::<String>(), text.nfd().collect()]
            .into_iter()
            .filter(move |form| form != text)
    });
    let query =
        options.build_any(Some(Vec::from_iter(forms)).filter(|forms| !forms.is_empty())?).ok()?;
    let key = set.search_first(&query, 1).keys().next()?;
    let found = String::from_utf8_lossy(&key[query.spans(&key).into_iter().next()?]).into_owned();
    Some(format!(
        "some keys have '{}' in another Unicode normal form; `search --ignore-accents` finds both",
        String::from_iter(found.chars().take(60))
    ))
}

//! The patterns of `count` and `locate`: one argument, or a file that is read in batches.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::bail;
use clap::ValueHint;
use locatrie::KeySet;

use crate::args::Settings;
use crate::file::{self, InputFile};
use crate::input::{Records, Separator, Spaces};
use crate::list::{List, ListOptions};
use crate::report;
use crate::source::Source;

/// Fewer patterns than this are answered before threads could start.
pub(crate) const MIN_BATCH: usize = 256;

#[derive(clap::Args)]
pub(crate) struct Patterns {
    /// Any bytes; put -- before a pattern that begins with -
    #[arg(required_unless_present = "patterns")]
    pattern: Option<OsString>,
    /// Take a pattern from each line of FILE, and print a line for each; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "pattern", value_hint = ValueHint::FilePath)]
    patterns: Option<PathBuf>,
}

impl Patterns {
    /// The pattern on the command line, if there is one.
    pub(crate) fn single(&self) -> Option<&[u8]> {
        self.pattern.as_ref().map(|pattern| pattern.as_encoded_bytes())
    }

    /// Opens the source, after the checks that should not have to wait for a list to be indexed.
    pub(crate) fn open(&self, source: &Source, settings: &Settings) -> anyhow::Result<KeySet> {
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
        source.open(settings)
    }

    /// Gives `answer` all patterns in order, as they arrive.
    pub(crate) fn for_each_batch(
        &self,
        source: &Source,
        settings: &Settings,
        mut answer: impl FnMut(&[&[u8]]) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let Some(path) = &self.patterns else { return answer(self.single().as_slice()) };
        let options = ListOptions {
            separator: if source.null { Separator::Nul } else { Separator::LineEnd },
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
}

/// How many nodes each pattern reaches.
pub(crate) fn counts(set: &KeySet, patterns: &[&[u8]]) -> Vec<usize> {
    if patterns.len() < MIN_BATCH {
        return patterns.iter().map(|pattern| set.count(pattern)).collect();
    }
    set.count_batch(patterns)
}

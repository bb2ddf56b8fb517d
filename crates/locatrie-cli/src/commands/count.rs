//! `locatrie count`

use crate::args::Settings;
use crate::output;
use crate::patterns::{self, Patterns};
use crate::source::Source;

/// Print how many nodes a pattern reaches
#[derive(clap::Args)]
#[command(after_help = "\
A node is a distinct prefix of the keys, and a pattern reaches those that end in it.
To count keys, use `search -c`.

Examples:
  locatrie count words.ltr tion
  locatrie count genomes.ltr --patterns motifs.txt")]
pub(crate) struct Count {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    patterns: Patterns,
}

impl Count {
    /// Returns whether a pattern matched.
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<bool> {
        let set = self.patterns.open(&self.source, settings)?;
        let mut has_match = false;
        self.patterns.for_each_batch(&self.source, settings, |batch| {
            let mut text = Vec::new();
            for count in patterns::counts(&set, batch) {
                has_match |= count > 0;
                output::push_number(&mut text, count, b'\n');
            }
            output::print(text)
        })?;
        Ok(has_match)
    }
}

//! `locatrie count`

use std::io::{self, IsTerminal};

use locatrie::KeySet;

use crate::arguments::Settings;
use crate::arguments::size::counted;
use crate::printing::output;
use crate::reading::patterns::Patterns;
use crate::reading::source::Source;
use crate::system::report;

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
        let set = self.patterns.open("count", &self.source, settings)?;
        let mut has_match = false;
        self.patterns.for_each_batch(&self.source, settings, |batch| {
            let mut text = Vec::new();
            for count in self.patterns.counts(&set, batch) {
                has_match |= count > 0;
                output::push_number(&mut text, count, b'\n');
            }
            output::print(text)
        })?;
        if let Some(pattern) = self.patterns.single().filter(|_| io::stdout().is_terminal()) {
            self.point_to_keys(&set, pattern)?;
        }
        Ok(has_match)
    }

    /// Someone at a terminal most likely wanted the number of keys.
    fn point_to_keys(&self, set: &KeySet, pattern: &[u8]) -> anyhow::Result<()> {
        let keys = set.search(&self.patterns.options().build(pattern)?).len();
        if [keys] != self.patterns.counts(set, &[pattern])[..] {
            let keys = counted(keys, "key");
            report::hint(format_args!(
                "that counts nodes; the pattern is in {keys}, as `search -c` tells"
            ));
        }
        Ok(())
    }
}

//! `locatrie count`

use std::io::{self, IsTerminal};

use locatrie::KeySet;
use locatrie_seq::SequenceSet;

use crate::arguments::Settings;
use crate::arguments::motifs::Motifs;
use crate::arguments::size::counted;
use crate::printing::output;
use crate::reading::patterns::{Patterns, as_motif};
use crate::reading::source::Source;
use crate::system::report;

/// Print how many nodes a pattern reaches, or how often it occurs in sequences
#[derive(clap::Args)]
#[command(after_help = "\
A node is a distinct prefix of the keys, and a pattern reaches those that end in it.
To count keys, use `search -c`.

Examples:
  locatrie count words.ltr tion
  locatrie count genomes.ltr --patterns motifs.fa --both-strands")]
pub(crate) struct Count {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    patterns: Patterns,
    #[command(flatten)]
    motifs: Motifs,
}

impl Count {
    /// Returns whether a pattern matched.
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<bool> {
        self.patterns.check("count", &self.source)?;
        let index = self.source.open(settings)?;
        if let Some(set) = index.sequences() {
            return self.count_occurrences(set, settings);
        }
        self.motifs.refuse(&self.source.name())?;
        let set = self.source.keys_of(&index, "`count`")?;
        self.patterns.hint_at_other_form(set);
        let (has_match, hint) =
            self.print(settings, |batch| Ok(self.patterns.counts(set, batch)))?;
        hint.inspect(|hint| report::hint(hint));
        if let Some(pattern) = self.patterns.single().filter(|_| io::stdout().is_terminal()) {
            self.point_to_keys(set, pattern)?;
        }
        Ok(has_match)
    }

    fn count_occurrences(&self, set: &SequenceSet, settings: &Settings) -> anyhow::Result<bool> {
        let (file, mut lines) = (self.patterns.file_name(), 1..);
        self.print(settings, |batch| {
            let motifs = batch.iter().zip(&mut lines).map(|(&pattern, line)| {
                file.as_ref().map_or(Ok(pattern), |name| as_motif(pattern, line, name))
            });
            self.motifs.ask(&motifs.collect::<Result<Vec<_>, _>>()?, |it| set.count_batch(it))
        })
        .map(|(has_match, _)| has_match)
    }

    /// Prints the counts of all patterns, and returns whether one was above 0, and their file's hint.
    fn print(
        &self,
        settings: &Settings,
        mut counts: impl FnMut(&[&[u8]]) -> anyhow::Result<Vec<usize>>,
    ) -> anyhow::Result<(bool, Option<String>)> {
        let mut has_match = false;
        let hint = self.patterns.for_each_batch(&self.source, settings, |batch| {
            let mut text = Vec::new();
            for count in counts(batch)? {
                has_match |= count > 0;
                output::push_number(&mut text, count, b'\n');
            }
            output::print(text)
        })?;
        Ok((has_match, hint))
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

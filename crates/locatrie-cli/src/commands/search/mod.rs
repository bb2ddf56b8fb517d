//! `locatrie search`

mod hints;
mod question;
mod sequences;

use locatrie::Query;
use locatrie_io::Index;

use self::question::Question;
use self::sequences::SequenceSearch;
use crate::arguments::motifs::Motifs;
use crate::arguments::{self, Settings};
use crate::printing::{Color, KeyStyle, Shown, output, print_in_order};
use crate::reading::source::Source;
use crate::system::report;

/// Print the keys that match in byte order, or the names of the records that do
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    after_help = "\
A key is printed if it matches every PATTERN, at least one of those of -e and -f, and none
of --not. The options apply to all patterns.

Examples:
  locatrie search paths.ltr -i readme numpy
  locatrie search paths.ltr --glob '*.rs' --not '*/tests/*' -0 | xargs -0 wc -l
  locatrie search paths.ltr -E --basename '^python[0-9.]*$'
  locatrie search words.ltr -x --fuzzy 2 recieve
  locatrie search genomes.ltr -f primers.fa --both-strands --mismatches 1 --positions"
)]
pub(crate) struct Search {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    answer: Answer,
    #[command(flatten)]
    motifs: Motifs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct Answer {
    /// Print the number of keys instead of the keys
    #[arg(short, long, group = "instead")]
    count: bool,
    /// Print nothing; the exit status tells
    #[arg(short, long, alias = "silent")]
    quiet: bool,
    /// Print only the parts that match, each on a line
    #[arg(short, long, group = "instead")]
    only_matching: bool,
    /// Print ID, START and END of each occurrence, in bytes from 0; of sequences, BED
    #[arg(long, group = "instead")]
    positions: bool,
    /// Print each key's id and a tab before it
    #[arg(long)]
    ids: bool,
    /// Stop after N keys
    #[arg(short = 'm', long, alias = "max-count", value_name = "N")]
    #[arg(value_parser = arguments::whole, allow_negative_numbers = true)]
    limit: Option<usize>,
    /// When to colour the matches
    #[arg(long, value_name = "WHEN", default_value = "auto", alias = "colour")]
    color: Color,
    /// Say on standard error which way the search took, and why
    #[arg(long)]
    explain: bool,
}

impl Search {
    /// Returns whether a key matched.
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<bool> {
        let mut patterns = self.question.read(&self.source, settings)?;
        // A bad pattern should not have to wait for a list to be indexed. Plain ones are never bad.
        let query = (!patterns.are_bare).then(|| patterns.query()).transpose()?;
        // Ids and a plan speak of the index of the whole list.
        let Answer { ids, positions, explain, .. } = self.answer;
        let wanted = || {
            let query = || query.clone().map_or_else(|| patterns.query(), Ok);
            (!(ids || positions || explain))
                .then(|| Ok(hints::with_evidence(query()?, &patterns)))
                .transpose()
        };
        let (index, _) = self.source.open_some(settings, wanted)?;
        let gives_hints = self.answer.limit != Some(0);
        if let Some(set) = index.sequences() {
            patterns.tidy_for_sequences()?;
            let search = SequenceSearch {
                set,
                patterns: &patterns,
                motifs: self.motifs,
                answer: &self.answer,
            };
            let has_match = search.run(self.source.null)?;
            if gives_hints && !has_match {
                hints::give_for_sequences(&search, &self.source);
            }
            return Ok(has_match);
        }
        self.motifs.refuse(&self.source.name())?;
        let query = query.map_or_else(|| patterns.query(), Ok)?;
        let has_match = self.answer.print(&index, &query, self.source.null)?;
        if gives_hints {
            hints::give(index.keys(), &self.source, &patterns, has_match);
        }
        Ok(has_match)
    }
}

impl Answer {
    fn limit(&self) -> Option<usize> {
        self.limit.into_iter().chain(self.quiet.then_some(1)).min()
    }

    /// Returns whether a key matched.
    fn print(&self, index: &Index, query: &Query, null: bool) -> anyhow::Result<bool> {
        let set = index.keys();
        let (matches, plan) = set.search_with_plan(query, self.limit());
        if self.explain {
            plan.sentences().into_iter().for_each(report::plan);
        }
        let len = matches.len();
        let shown = match self {
            Self { quiet: true, .. } => return Ok(len > 0),
            Self { count: true, .. } => return output::print(format!("{len}\n")).map(|()| len > 0),
            Self { only_matching: true, .. } => Shown::Parts,
            Self { positions: true, .. } => Shown::Positions,
            _ => Shown::Keys,
        };
        let style = KeyStyle::new(null)
            .ids(self.ids)
            .values_in(index.map())
            .matches_of(query, shown, self.color);
        print_in_order(len, |slice, text| style.render(matches.keys_in(slice), text))?;
        if style.has_cut() {
            report::hint("long keys are cut around their first match; a pipe gets them whole");
        }
        Ok(len > 0)
    }
}

//! `locatrie search`

mod hints;
mod keys;
mod question;
mod rows;
mod sequences;
mod top;

use anyhow::bail;
use locatrie::Query;
use locatrie_io::{Contents, Index, Indexes};

use self::question::Question;
use self::rows::RowOptions;
use self::sequences::SequenceSearch;
use crate::arguments::motifs::{Motifs, first_given};
use crate::arguments::{self, Settings};
use crate::printing::{Color, KeyStyle, Shown, output};
use crate::reading::source::{Several, Source};
use crate::system::report;

/// Print the keys that match in byte order, the rows as grep does, or the names of records
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    override_usage = "locatrie search [OPTIONS] <SOURCE> [PATTERN]...\n       \
                      locatrie search [OPTIONS] [PATTERN]... --in <SOURCE>...",
    after_help = "\
A key is printed if it matches every PATTERN, at least one of those of -e and -f, and none
of --not. The options apply to all patterns.

Examples:
  locatrie search paths.ltr -i readme numpy
  locatrie search paths.ltr --glob '*.rs' --not '*/tests/*' -0 | xargs -0 wc -l
  locatrie search paths.ltr -E --basename '^python[0-9.]*$'
  locatrie search words.ltr -x --fuzzy 2 recieve
  locatrie search queries.ltr --prefix wea --top 10
  locatrie search app.ltr -n -A 3 Exception
  locatrie search timeout -c --in logs/*.ltr
  locatrie search genomes.ltr -f primers.fa --both-strands --mismatches 1 --positions"
)]
pub(crate) struct Search {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    several: Several,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    answer: Answer,
    #[command(flatten)]
    rows: RowOptions,
    #[command(flatten)]
    motifs: Motifs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct Answer {
    /// Print the number of keys instead of the keys; of rows, that in each file
    #[arg(short, long)]
    count: bool,
    /// Print nothing; the exit status tells
    #[arg(short, long, alias = "silent")]
    quiet: bool,
    /// Print only the parts that match, each on a line
    #[arg(short, long)]
    only_matching: bool,
    /// Print ID, START and END of each occurrence, in bytes from 0; of sequences, BED
    #[arg(long, conflicts_with_all = ["count", "only_matching"])]
    positions: bool,
    /// Print each key's id and a tab before it
    #[arg(long)]
    ids: bool,
    /// Print a JSON object on a line for each result
    #[arg(long)]
    json: bool,
    /// Stop after N keys, or N rows of each file
    #[arg(short = 'm', long, alias = "max-count", value_name = "N")]
    #[arg(value_parser = arguments::whole, allow_negative_numbers = true)]
    limit: Option<usize>,
    /// Print the N heaviest matches with their weights, the heaviest first
    #[arg(long, value_name = "N", conflicts_with_all = ["rows", "values"])]
    #[arg(value_parser = arguments::whole, allow_negative_numbers = true)]
    top: Option<usize>,
    /// When to colour the matches
    #[arg(long, value_name = "WHEN", default_value = "auto", alias = "colour")]
    color: Color,
    /// Say on standard error which way the search took, and why
    #[arg(long)]
    explain: bool,
}

/// A search of keys or rows that is ready to run.
#[derive(Clone, Copy)]
struct Asked<'a> {
    source: &'a Source,
    indexes: &'a Indexes,
    answer: &'a Answer,
    query: &'a Query,
    is_inverted: bool,
    /// For JSON, a fuzzy query with no edit allowed, with one, and so on.
    by_distance: &'a [Query],
}

impl Search {
    /// Returns whether a key matched.
    pub(super) fn run(mut self, settings: &Settings) -> anyhow::Result<bool> {
        self.question.begin_with(self.source.replace_by(self.several));
        if self.answer.top.is_some() {
            self.source.require_weights();
        }
        let Self { source, question, answer, rows, motifs, .. } = self;
        let mut patterns = question.read(&source, settings)?;
        // A bad pattern should not have to wait for a list to be indexed. Plain ones are never bad.
        let query = (!patterns.are_bare).then(|| patterns.query()).transpose()?;
        let indexes = source.open_all(settings, rows.given().is_some(), |indexer, list| {
            // Ids and a plan speak of the index of the whole list.
            if answer.ids || answer.positions || answer.explain {
                return Ok(indexer.open(list)?);
            }
            let query = query.clone().map_or_else(|| patterns.query(), Ok)?;
            let (before, after) = rows.context().unwrap_or_default();
            let indexer = indexer.clone().on_repeats(hints::point_to_rows);
            Ok(indexer.open_around(list, &hints::with_evidence(query, &patterns), before, after)?)
        })?;
        rows.check(&indexes)?;
        answer.check_ids(&source, indexes.contents())?;
        let gives_hints = !hints::point_to_in(&source, &patterns) && answer.limit() != Some(0);
        if let Some(set) = indexes.iter().find_map(|(_, index)| index.sequences()) {
            patterns.tidy_for_sequences()?;
            let search = SequenceSearch { set, patterns: &patterns, motifs, answer: &answer };
            let has_match = search.run(&indexes, source.null)?;
            if gives_hints && !has_match {
                hints::give_for_sequences(&search, &source);
            }
            return Ok(has_match);
        }
        motifs.refuse(&source.name())?;
        let asked = Asked {
            source: &source,
            indexes: &indexes,
            answer: &answer,
            query: &query.map_or_else(|| patterns.query(), Ok)?,
            is_inverted: patterns.is_inverted,
            by_distance: &if answer.json { patterns.by_distance()? } else { Vec::new() },
        };
        let has_match = asked.print(&rows)?;
        if gives_hints {
            hints::give(indexes.only().map(Index::keys), &source, &patterns, has_match);
        }
        Ok(has_match)
    }
}

impl Asked<'_> {
    /// Returns whether a key or a row matched.
    fn print(&self, rows: &RowOptions) -> anyhow::Result<bool> {
        let Self { indexes, answer, query, .. } = *self;
        let ranks = answer.top.is_some() && !answer.count && !answer.quiet;
        if let Some(index) = indexes.only().filter(|index| index.rows().is_none()) {
            return if ranks { top::print(self, index) } else { keys::print(self, index) };
        }
        // The searches below keep no plans, so these are made by the same search again. Ranking and rows
        // need all matching keys, whatever the limit.
        let needs_all = ranks || (indexes.contents() == Contents::Rows && !answer.quiet);
        for (name, index) in indexes.iter().filter(|_| answer.explain) {
            let limit = answer.limit().filter(|_| !needs_all);
            let steps = index.keys().search_with_plan(query, limit).1.sentences();
            steps.into_iter().for_each(|step| report::plan(format_args!("{name}: {step}")));
        }
        match indexes.contents() {
            _ if answer.quiet => Ok(answer.limit() != Some(0) && indexes.has_match(query)),
            Contents::Rows => rows.print(self),
            _ if ranks => top::print_union(self),
            _ => keys::print_union(self),
        }
    }

    /// How to print a key with the matches of `query`.
    fn style<'a>(&self, query: &'a Query) -> KeyStyle<'a> {
        let Answer { ids, json, color, .. } = *self.answer;
        let shown = match self.answer {
            Answer { only_matching: true, .. } => Shown::Parts,
            Answer { positions: true, .. } => Shown::Positions,
            _ => Shown::Keys,
        };
        KeyStyle::new(self.source.null).ids(ids).json(json).matches_of(query, shown, color)
    }
}

impl Answer {
    fn limit(&self) -> Option<usize> {
        self.limit.into_iter().chain(self.top).chain(self.quiet.then_some(1)).min()
    }

    /// Refuses what prints ids, where those of several indexes would look alike.
    fn check_ids(&self, source: &Source, contents: Contents) -> anyhow::Result<()> {
        let has_ids = self.positions && contents != Contents::Sequences;
        match first_given([(self.ids, "--ids"), (has_ids, "--positions")]) {
            Some(flag) if source.is_several() => {
                bail!("{flag} prints ids, and those belong to one index; name one as the SOURCE")
            }
            _ => Ok(()),
        }
    }

    fn print_count(&self, count: usize) -> anyhow::Result<()> {
        output::print_count(count, self.json)
    }
}

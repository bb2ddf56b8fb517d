//! `search` in sequences: the names of the records that match, or each occurrence as BED.

mod hints;

use std::collections::HashSet;

use anyhow::bail;
use locatrie::PatternError;
use locatrie_io::bed;
use locatrie_seq::{MotifError, Positions, Record, RecordMatches, SequenceQuery, SequenceSet};

use super::Answer;
use super::question::Patterns;
use crate::arguments::motifs::Motifs;
use crate::printing::{KeyStyle, output, print_each};
use crate::system::report;

/// The lines of BED that all threads write together, and those for which a name is decoded once.
const BATCH_LINES: usize = 1 << 18;
const GROUP_LINES: usize = 256;

/// The plan of a search that has none among the keys.
const BY_MOTIFS: &str = "follow each spelling in the XBWT and locate it, or scan the sequences if that is quicker or there is no XBWT";

pub(super) struct SequenceSearch<'a> {
    pub(super) set: &'a SequenceSet,
    pub(super) patterns: &'a Patterns,
    pub(super) motifs: Motifs,
    pub(super) answer: &'a Answer,
}

impl SequenceSearch<'_> {
    /// Returns whether a record matched.
    pub(super) fn run(&self, null: bool) -> anyhow::Result<bool> {
        self.check()?;
        let Answer { count, quiet, positions, ids, explain, .. } = *self.answer;
        let query = self.patterns.query_by(|patterns| self.any_of(patterns), SequenceQuery::all)?;
        let explained = |error| self.explain(error);
        if quiet && !explain {
            return Ok(
                self.set.has_match(&query).map_err(explained)? && self.answer.limit() != Some(0)
            );
        }
        if positions && self.patterns.are_bare && self.answer.limit().is_none() {
            // The occurrences of motifs need no search for their records first.
            explain.then(|| report::plan(BY_MOTIFS));
            return self.print_positions(self.set.positions(&query).map_err(explained)?);
        }
        let found = self.records(&query).map_err(explained)?;
        if positions && !quiet {
            self.print_positions(found.positions().map_err(explained)?)?;
        } else if count && !quiet {
            output::print(format!("{}\n", found.len()))?;
        } else if !quiet {
            let style = KeyStyle::new(null).ids(ids);
            print_each(found.indices(), |&at, text| {
                style.push_entry(at, &self.record(at).name(), text)
            })?;
        }
        Ok(!found.is_empty())
    }

    fn check(&self) -> anyhow::Result<()> {
        if let Some(flag) = self.patterns.flag_for_text {
            bail!("{flag} is for keys of text, and means nothing in sequences; drop it");
        }
        if self.answer.only_matching {
            bail!("-o is for keys; in sequences --positions tells where a pattern is");
        }
        if self.answer.positions && self.patterns.is_inverted {
            bail!("the records that -v prints have no occurrence; drop it or --positions");
        }
        if let Some(flag) = self.motifs.given().filter(|_| !self.patterns.are_bare) {
            bail!(
                "{flag} is for a pattern of letters anywhere in a sequence; drop it, or -E, \
                 --glob, --fuzzy and the flags that name a place"
            );
        }
        Ok(())
    }

    /// Letters alone are motifs, and anything else is a pattern on the forward strand.
    fn any_of(&self, patterns: &[impl AsRef<[u8]>]) -> Result<SequenceQuery, PatternError> {
        match self.patterns.are_bare {
            true => Ok(SequenceQuery::any_motif(
                patterns.iter().map(|it| self.motifs.motif(it.as_ref())),
            )),
            false => SequenceQuery::any_pattern(self.patterns.options, patterns),
        }
    }

    fn explain(&self, error: MotifError) -> anyhow::Error {
        let wanted = self.patterns.named().map(|(_, pattern)| pattern);
        Motifs::explain(error, wanted.chain(self.patterns.not.iter().map(Vec::as_slice)))
    }

    fn record(&self, index: usize) -> Record<'_> {
        self.set.record(index).expect("a search gives the indices of records")
    }

    /// The records that match, up to the limit.
    fn records(&self, query: &SequenceQuery) -> Result<RecordMatches, MotifError> {
        let mut found = self.set.search(query)?;
        if self.answer.explain {
            let plan = found.plan().map_or_else(|| vec![BY_MOTIFS.into()], |plan| plan.sentences());
            plan.into_iter().for_each(report::plan);
        }
        found.truncate(self.answer.limit().unwrap_or(found.len()));
        Ok(found)
    }

    /// Returns whether there was one. A pattern that was given twice is printed once.
    fn print_positions(&self, positions: Positions) -> anyhow::Result<bool> {
        let (style, mut seen, mut has_any) = (KeyStyle::new(false), HashSet::new(), false);
        let name_once = |pattern @ (name, _)| seen.insert(pattern).then(|| style.escaped(name));
        let names = Vec::from_iter(self.patterns.named().map(name_once));
        let mut lines = positions.filter_map(|(pattern, it)| Some((names[pattern].as_ref()?, it)));
        loop {
            let batch = Vec::from_iter(lines.by_ref().take(BATCH_LINES));
            if batch.is_empty() {
                return Ok(has_any);
            }
            has_any = true;
            let records = batch.chunk_by(|(_, one), (_, next)| one.record == next.record);
            print_each(
                &Vec::from_iter(records.flat_map(|it| it.chunks(GROUP_LINES))),
                |group, text| {
                    let name = self.record(group[0].1.record).name();
                    let name = style.escaped(&name);
                    for (pattern, it) in *group {
                        bed::push_line(text, &name, it.start..it.end, pattern, it.strand);
                    }
                },
            )?;
        }
    }
}

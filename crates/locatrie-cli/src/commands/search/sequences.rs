//! `search` in sequences: the names of the records that match, or each occurrence as BED.

mod hints;

use std::collections::HashSet;
use std::ops::Range;

use anyhow::bail;
use locatrie::PatternError;
use locatrie_io::{Index, Indexes, bed};
use locatrie_seq::{MotifError, Positions, Record, SequenceQuery, SequenceSet, Strand};

use super::Answer;
use super::question::Patterns;
use crate::arguments::motifs::Motifs;
use crate::printing::{KeyStyle, json, print_each};
use crate::system::report;

/// The lines of BED that all threads write together, and those for which a name is decoded once.
const BATCH_LINES: usize = 1 << 18;
const GROUP_LINES: usize = 256;

/// The plan of a search that has none among the keys.
const BY_MOTIFS: &str = "follow each spelling in the XBWT and locate it, or scan the sequences if that is quicker or there is no XBWT";

pub(super) struct SequenceSearch<'a> {
    /// The first index, which hints are about.
    pub(super) set: &'a SequenceSet,
    pub(super) patterns: &'a Patterns,
    pub(super) motifs: Motifs,
    pub(super) answer: &'a Answer,
}

impl SequenceSearch<'_> {
    /// Returns whether a record of any of `indexes` matched.
    pub(super) fn run(&self, indexes: &Indexes, null: bool) -> anyhow::Result<bool> {
        self.check()?;
        let Answer { count, quiet, positions, ids, json, explain, .. } = *self.answer;
        let query = self.patterns.query_by(|patterns| self.any_of(patterns), SequenceQuery::all)?;
        let explained = |error| self.explain(error);
        if quiet && !explain {
            let mut answers = indexes.each(|index| records_of(index).has_match(&query));
            let has_match = answers.find_map(|(.., it)| (!matches!(it, Ok(false))).then_some(it));
            let has_match = has_match.transpose().map_err(explained)?.is_some();
            return Ok(has_match && self.answer.limit() != Some(0));
        }
        if positions && self.patterns.are_bare && self.answer.limit().is_none() {
            // The occurrences of motifs need no search for their records first.
            explain.then(|| report::plan(BY_MOTIFS));
            let mut has_match = false;
            for (_, index, found) in indexes.each(|index| records_of(index).positions(&query)) {
                has_match |= self.print_positions(records_of(index), found.map_err(explained)?)?;
            }
            return Ok(has_match);
        }
        let (limit, mut total) = (self.answer.limit().unwrap_or(usize::MAX), 0);
        for (_, index, found) in indexes.each(|index| records_of(index).search(&query)) {
            let (set, mut found) = (records_of(index), found.map_err(explained)?);
            if explain {
                let plan = found.plan().map_or_else(|| vec![BY_MOTIFS.into()], |it| it.sentences());
                plan.into_iter().for_each(report::plan);
            }
            found.truncate(found.len().min(limit - total));
            total += found.len();
            if positions && !quiet {
                self.print_positions(set, found.positions().map_err(explained)?)?;
            } else if !count && !quiet {
                let style = KeyStyle::new(null).ids(ids).json(json);
                print_each(found.indices(), |&at, text| {
                    style.push_entry(at, &record(set, at).name(), text)
                })?;
            }
            if total == limit {
                break;
            }
        }
        if count && !quiet {
            self.answer.print_count(total)?;
        }
        Ok(total > 0)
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

    /// Returns whether there was one. A pattern that was given twice is printed once.
    fn print_positions(&self, set: &SequenceSet, positions: Positions) -> anyhow::Result<bool> {
        let (style, mut seen, mut has_any) =
            (KeyStyle::new(false).json(self.answer.json), HashSet::new(), false);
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
                    let name = record(set, group[0].1.record).name();
                    let name = style.escaped(&name);
                    for (pattern, it) in *group {
                        let push = if self.answer.json { push_object } else { bed::push_line };
                        push(text, &name, it.start..it.end, pattern, it.strand);
                    }
                },
            )?;
        }
    }
}

/// Appends what a line of BED has, as JSON.
fn push_object(
    text: &mut Vec<u8>,
    name: &[u8],
    span: Range<usize>,
    pattern: &[u8],
    strand: Strand,
) {
    json::push_object(text, |text| {
        json::push_bytes(text, "key", name);
        json::push_span(text, span);
        json::push_bytes(text, "pattern", pattern);
        json::push_bytes(text, "strand", if strand == Strand::Forward { b"+" } else { b"-" });
    });
}

fn records_of(index: &Index) -> &SequenceSet {
    index.sequences().expect("indexes that are searched as one hold the same")
}

fn record(set: &SequenceSet, index: usize) -> Record<'_> {
    set.record(index).expect("a search gives the indices of records")
}

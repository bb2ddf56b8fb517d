//! `search` in sequences: the names of the records that match, or each occurrence as BED.
//!
//! Letters alone are searched as motifs, whose occurrences the index gives. A regular expression, a
//! glob, edits or a place make a query, which finds the records, and those are scanned for positions.

use std::collections::HashSet;

use anyhow::bail;
use locatrie::{Case, Query, Syntax};
use locatrie_io::bed;
use locatrie_seq::{Motif, Record, SequenceSet, Strand};
use rayon::prelude::*;

use super::Answer;
use super::question::Patterns;
use crate::arguments::motifs::Motifs;
use crate::printing::{KeyStyle, output, print_each};
use crate::reading::patterns::MIN_BATCH;
use crate::system::report;

/// So many letters of records are scanned for positions before any is printed.
const SCANNED: usize = 1 << 24;

pub(super) struct SequenceSearch<'a> {
    pub(super) set: &'a SequenceSet,
    pub(super) patterns: &'a Patterns,
    pub(super) motifs: Motifs,
    pub(super) answer: &'a Answer,
}

/// One occurrence. They sort as they are printed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Hit {
    record: usize,
    start: usize,
    end: usize,
    /// Its place among the patterns that are wanted.
    pattern: u32,
    strand: Strand,
}

impl SequenceSearch<'_> {
    /// Returns whether a record matched.
    pub(super) fn run(&self, null: bool) -> anyhow::Result<bool> {
        self.check()?;
        let Answer { count, quiet, positions, ids, .. } = *self.answer;
        if self.answer.explain {
            self.explain()?;
        }
        if positions && !quiet {
            return self.print_positions();
        }
        let records = self.records()?;
        if count && !quiet {
            output::print(format!("{}\n", records.len()))?;
        } else if !quiet {
            let style = KeyStyle::new(null).ids(ids);
            print_each(&records, |&at, text| style.push_entry(at, &self.record(at).name(), text))?;
        }
        Ok(!records.is_empty())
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

    /// Whether the records are found by motifs. Of many plain patterns that is quicker too.
    fn has_motifs(&self) -> bool {
        let are_many = self.patterns.any.as_ref().is_some_and(|any| any.len() >= MIN_BATCH);
        self.motifs.given().is_some() || (self.patterns.are_bare && are_many)
    }

    fn explain(&self) -> anyhow::Result<()> {
        if self.has_motifs() || (self.answer.positions && self.patterns.are_bare) {
            report::plan(
                "follow each spelling that the sequences have, and locate its occurrences",
            );
        } else {
            let steps = self.set.sequences().explain(&self.query()?, usize::MAX);
            steps.into_iter().for_each(report::plan);
        }
        Ok(())
    }

    fn record(&self, index: usize) -> Record<'_> {
        self.set.record(index).expect("a search gives the indices of records")
    }

    /// A query for the keys, which are in capitals. Plain patterns are quicker in capitals too.
    fn query_of(&self, patterns: &[Vec<u8>]) -> Result<Query, locatrie::PatternError> {
        let Patterns { options, syntax, .. } = *self.patterns;
        match syntax {
            Syntax::Regex | Syntax::Glob => options.case(Case::Ignore).build_any(patterns),
            _ => options
                .case(Case::Sensitive)
                .build_any(patterns.iter().map(|it| it.to_ascii_uppercase())),
        }
    }

    fn query(&self) -> anyhow::Result<Query> {
        self.patterns.query_by(|patterns| self.query_of(patterns))
    }

    /// The indices of the records that match, in order and up to the limit.
    fn records(&self) -> anyhow::Result<Vec<usize>> {
        let mut records = match self.has_motifs() {
            true => self.records_with_motifs()?,
            false => {
                // Keys are in another order than records, so only -q can stop at the first.
                let most = if self.answer.quiet { 1 } else { usize::MAX };
                let keys = self.set.sequences().search_first(&self.query()?, most).ids();
                keys.flat_map(|key| self.set.records_of(key)).collect()
            }
        };
        records.sort_unstable();
        records.truncate(self.answer.limit().unwrap_or(records.len()));
        Ok(records)
    }

    fn records_with_motifs(&self) -> anyhow::Result<Vec<usize>> {
        let Patterns { all, any, not, is_inverted, .. } = self.patterns;
        let with = |patterns: &[Vec<u8>]| match patterns.iter().any(Vec::is_empty) {
            true => Ok(Vec::from_iter(0..self.set.len())),
            false => self.motifs.ask(patterns, |it| self.set.records_with(it)),
        };
        let wanted = all.chunks(1).chain(any.as_deref()).map(with);
        let (wanted, unwanted) = (wanted.collect::<Result<Vec<_>, _>>()?, with(not)?);
        let matches = |record: &usize| {
            let is_in = |records: &Vec<usize>| records.binary_search(record).is_ok();
            (wanted.iter().all(is_in) && !is_in(&unwanted)) != *is_inverted
        };
        Ok(match wanted.first().filter(|_| !is_inverted) {
            Some(candidates) => candidates.iter().copied().filter(matches).collect(),
            None => (0..self.set.len()).filter(matches).collect(),
        })
    }

    fn print_positions(&self) -> anyhow::Result<bool> {
        let mut seen = HashSet::new();
        let distinct = self.patterns.named().filter(|&pattern| seen.insert(pattern));
        let (names, letters): (Vec<_>, Vec<_>) = distinct.unzip();
        if !self.patterns.are_bare {
            return self.print_scanned(&names, &letters);
        }
        let found = self.motifs.ask(&letters, |it| self.set.occurrences_batch(it))?;
        let mut hits = Vec::with_capacity(found.iter().map(Vec::len).sum());
        for (pattern, found) in (0..).zip(found) {
            hits.extend(found.into_iter().map(|it| Hit {
                record: it.record,
                start: it.start,
                end: it.end,
                pattern,
                strand: it.strand,
            }));
        }
        let Patterns { all, any, not, .. } = self.patterns;
        let is_one_term = all.len() + usize::from(any.is_some()) == 1 && not.is_empty();
        if !is_one_term || self.answer.limit.is_some() {
            let records = self.records()?;
            hits.retain(|hit| records.binary_search(&hit.record).is_ok());
        }
        self.print_hits(hits, &names)
    }

    fn print_scanned(&self, names: &[&[u8]], patterns: &[&[u8]]) -> anyhow::Result<bool> {
        let records = self.records()?;
        let queries = patterns.iter().map(|pattern| self.query_of(&[pattern.to_vec()]));
        let queries = queries.collect::<Result<Vec<_>, _>>()?;
        let scan = |&record: &usize| {
            let letters = self.record(record).sequence().to_ascii_uppercase();
            Vec::from_iter((0..).zip(&queries).flat_map(|(pattern, query)| {
                query.occurrences(&letters).into_iter().map(move |span| Hit {
                    record,
                    start: span.start,
                    end: span.end,
                    pattern,
                    strand: Strand::Forward,
                })
            }))
        };
        let per_batch = (SCANNED / (self.set.total_len() / self.set.len().max(1) + 1)).max(1);
        for batch in records.chunks(per_batch) {
            self.print_hits(batch.par_iter().flat_map_iter(scan).collect(), names)?;
        }
        Ok(!records.is_empty())
    }

    /// Returns whether there was one.
    fn print_hits(&self, mut hits: Vec<Hit>, patterns: &[&[u8]]) -> anyhow::Result<bool> {
        hits.sort_unstable();
        let style = KeyStyle::new(false);
        // A record's name is decoded once for many lines.
        let groups = hits.chunk_by(|a, b| a.record == b.record).flat_map(|it| it.chunks(256));
        print_each(&Vec::from_iter(groups), |group, text| {
            let name = self.record(group[0].record).name();
            let name = style.escaped(&name);
            for hit in *group {
                let pattern = style.escaped(patterns[hit.pattern as usize]);
                bed::push_line(text, &name, hit.start..hit.end, &pattern, hit.strand);
            }
        })?;
        Ok(!hits.is_empty())
    }

    /// Why `pattern` may have found nothing, where an option of sequences would have.
    pub(super) fn hint(&self, pattern: &[u8]) -> Option<String> {
        let (motif, text) = (self.motifs.motif(pattern), String::from_utf8_lossy(pattern));
        let occurs = |motif: Motif| self.set.count(&motif).is_ok_and(|count| count > 0);
        let has_code = pattern.iter().any(|it| !b"ACGT".contains(&it.to_ascii_uppercase()));
        let is_nucleotides =
            self.set.count(&motif.clone().mismatches(0).both_strands(true)).is_ok();
        if !self.patterns.are_bare || self.patterns.is_inverted || occurs(motif.clone()) {
            None
        } else if self.set.named(pattern).len() > 0 {
            Some(format!(
                "{text} is a record's name, and patterns see only sequences; `locatrie get` prints it"
            ))
        } else if is_nucleotides
            && !self.motifs.iupac
            && (has_code || occurs(motif.clone().iupac(true)))
        {
            Some(format!(
                "each letter of {text} stood for itself; pass --iupac for ambiguity codes, or for U as T"
            ))
        } else if !self.motifs.both_strands && occurs(motif.both_strands(true)) {
            Some(format!("the reverse strand has {text}; pass --both-strands"))
        } else {
            None
        }
    }
}

//! Where a query's motifs and patterns are, in the order of the records.
//!
//! The index gives the occurrences of the motifs, all at once. A pattern's are found by reading the
//! records that match, a batch at a time.

use std::iter::{FusedIterator, Peekable};
use std::vec;

use locatrie::Query;
use locatrie_store::parallel;

use crate::query::Term;
use crate::{MotifError, Occurrence, Record, SequenceQuery, SequenceSet, Strand};

/// A batch ends at the record with which it has so many letters.
const BATCH_LETTERS: usize = if cfg!(debug_assertions) { 40 } else { 1 << 24 };
/// Records differ in length, so each thread gets several parts of a batch.
const TASKS_PER_THREAD: usize = 16;

/// An occurrence with the number of its pattern, in 32 bytes. They sort as they are given out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Hit {
    record: usize,
    start: usize,
    end: usize,
    pattern: u32,
    strand: Strand,
}

/// A pattern that is looked for in each record.
#[derive(Clone, Debug)]
struct Scanned {
    number: u32,
    query: Query,
    is_expression: bool,
}

/// The places of a query, from [`SequenceSet::positions`]. It borrows nothing.
///
/// An item is the number of a motif or pattern, and an occurrence of it. The numbers count from 0 through
/// the query as it was put together, and leave out what is under a `!`. Items come by record, start, end,
/// number and strand.
///
/// Occurrences may overlap, but a regular expression or a glob has none that lies inside an earlier one
/// of its own. So `N+` gives each gap once, as it does in `seqkit locate`.
#[derive(Clone, Debug)]
pub struct Positions {
    set: SequenceSet,
    patterns: Vec<Scanned>,
    /// The records that are yet to be read for them.
    records: vec::IntoIter<usize>,
    of_motifs: Peekable<vec::IntoIter<Hit>>,
    batch: vec::IntoIter<Hit>,
}

impl Positions {
    /// Those of `query` in `records`, which are in order. `None` stands for all, if it has only motifs.
    pub(crate) fn new(
        set: &SequenceSet,
        query: &SequenceQuery,
        records: Option<Vec<usize>>,
    ) -> Result<Self, MotifError> {
        let (mut numbers, mut patterns) = (0.., Vec::new());
        let (mut motifs, mut motif_numbers) = (Vec::new(), Vec::new());
        for term in query.wanted() {
            if let Term::Motifs(own) = term {
                motifs.extend_from_slice(own);
                motif_numbers.extend(numbers.by_ref().take(own.len()));
            } else if let Term::Patterns(own) = term {
                for (query, number) in own.each().zip(&mut numbers) {
                    let query = query.map_err(|_| MotifError::TooLarge)?;
                    patterns.push(Scanned { number, query, is_expression: own.are_expressions });
                }
            }
        }
        let found = set.occurrences_batch(&motifs)?;
        let mut hits = Vec::with_capacity(found.iter().map(Vec::len).sum());
        for (pattern, found) in motif_numbers.into_iter().zip(found) {
            hits.extend(found.into_iter().map(|Occurrence { record, start, end, strand }| Hit {
                record,
                start,
                end,
                pattern,
                strand,
            }));
        }
        if let Some(records) = &records {
            hits.retain(|hit| records.binary_search(&hit.record).is_ok());
        }
        hits.sort_unstable();
        let records = records.filter(|_| !patterns.is_empty()).unwrap_or_default().into_iter();
        let (of_motifs, batch) = (hits.into_iter().peekable(), vec::IntoIter::default());
        Ok(Self { set: set.clone(), patterns, records, of_motifs, batch })
    }

    /// The hits of the patterns in one record.
    fn hits_in(&self, record: usize) -> Vec<Hit> {
        let letters = Record::new(&self.set, record).sequence().to_ascii_uppercase();
        let of_pattern = |&Scanned { number, ref query, is_expression }: &Scanned| {
            let mut spans = query.occurrences(&letters);
            spans.dedup_by(|next, kept| is_expression && next.end <= kept.end);
            let (pattern, strand) = (number, Strand::Forward);
            spans.into_iter().map(move |it| Hit {
                record,
                start: it.start,
                end: it.end,
                pattern,
                strand,
            })
        };
        self.patterns.iter().flat_map(of_pattern).collect()
    }

    /// All hits of the next few records, of which there is at least one.
    fn next_batch(&mut self) -> Vec<Hit> {
        let (mut records, mut letters) = (Vec::new(), 0);
        while letters < BATCH_LETTERS
            && let Some(record) = self.records.next()
        {
            letters += Record::new(&self.set, record).len();
            records.push(record);
        }
        let tasks = TASKS_PER_THREAD * parallel::threads(records.len() > 1);
        let tasks = records.chunks(records.len().div_ceil(tasks)).collect();
        let mut hits = parallel::map_each(tasks, |records: &[usize]| {
            Vec::from_iter(records.iter().flat_map(|&record| self.hits_in(record)))
        })
        .concat();
        let is_in_batch = |hit: &Hit| Some(&hit.record) <= records.last();
        hits.extend(std::iter::from_fn(|| self.of_motifs.next_if(is_in_batch)));
        hits.sort_unstable();
        hits
    }
}

impl Iterator for Positions {
    type Item = (usize, Occurrence);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        while self.batch.len() == 0 && self.records.len() > 0 {
            self.batch = self.next_batch().into_iter();
        }
        let Hit { record, start, end, pattern, strand } =
            self.batch.next().or_else(|| self.of_motifs.next())?;
        Some((pattern as usize, Occurrence { record, start, end, strand }))
    }
}

impl FusedIterator for Positions {}

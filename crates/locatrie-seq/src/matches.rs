//! The records for which a query holds.
//!
//! What the planner of the keys can answer goes to it whole, so that it starts with the rarest term.
//! Other motifs each give their records, and those lists are joined, intersected or complemented.

use std::sync::OnceLock;

use locatrie::{Plan, Query};

use crate::query::Term;
use crate::{MotifError, Positions, Record, SequenceQuery, SequenceSet};

/// The records that a [search](SequenceSet::search) found, in their order. It shares the set's memory
/// and borrows nothing, so it can be returned, stored or sent to another thread.
///
/// ```
/// use locatrie_seq::{Motif, MotifError, RecordMatches, SequenceSet};
///
/// fn with_site() -> Result<RecordMatches, MotifError> {
///     let set = SequenceSet::from_iter([("a", "TTTT"), ("b", "CGAATTCG")]);
///     set.search(&Motif::new("GAATTC").into())
/// }
/// assert!(with_site()?.records().map(|record| record.name()).eq([b"b"]));
/// # Ok::<(), MotifError>(())
/// ```
#[derive(Clone, Debug)]
pub struct RecordMatches {
    set: SequenceSet,
    query: SequenceQuery,
    indices: Vec<usize>,
    /// It is worked out when it is first asked for, since recording it slows a search.
    plan: OnceLock<Option<Plan>>,
}

impl RecordMatches {
    /// The number of records.
    pub fn len(&self) -> usize {
        self.indices.len()
    }

    /// Whether there are no records.
    pub fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    /// The index of each record, in order.
    pub fn indices(&self) -> &[usize] {
        &self.indices
    }

    /// Each record, in order.
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> + DoubleEndedIterator {
        self.indices.iter().map(|&index| Record::new(&self.set, index))
    }

    /// The set that was searched.
    pub fn set(&self) -> &SequenceSet {
        &self.set
    }

    /// The steps that the search took among the distinct sequences. It has none if it followed the
    /// spellings of motifs, as it does for strands, codes, mismatches or hundreds of motifs. The first call
    /// searches once more, to record them.
    pub fn plan(&self) -> Option<&Plan> {
        // The search runs on the pool, where waiting inside `get_or_init` could block its own work.
        if self.plan.get().is_none() {
            let plan = self.query.on_keys().map(|it| self.set.map.search_with_plan(&it, None).1);
            let _ = self.plan.set(plan);
        }
        self.plan.get()?.as_ref()
    }

    /// Keeps only the first `len` records.
    pub fn truncate(&mut self, len: usize) {
        self.indices.truncate(len);
    }

    /// The [positions](SequenceSet::positions) of the query in these records.
    ///
    /// # Errors
    /// Those of `SequenceSet::positions`.
    pub fn positions(&self) -> Result<Positions, MotifError> {
        Positions::new(&self.set, &self.query, Some(self.indices.clone()))
    }
}

/// # Queries
impl SequenceSet {
    /// The records for which `query` holds.
    ///
    /// # Errors
    /// If a motif's options do not fit its letters or these sequences.
    pub fn search(&self, query: &SequenceQuery) -> Result<RecordMatches, MotifError> {
        let (indices, plan) = (self.select(query)?, OnceLock::new());
        Ok(RecordMatches { set: self.clone(), query: query.clone(), indices, plan })
    }

    /// Whether `query` holds for any record. It stops at the first where it can.
    ///
    /// # Errors
    /// Those of [`search`](Self::search).
    pub fn has_match(&self, query: &SequenceQuery) -> Result<bool, MotifError> {
        Ok(match query.on_keys() {
            Some(query) => !self.map.search_first(&query, 1).is_empty(),
            None => !self.select(query)?.is_empty(),
        })
    }

    /// Every place of the motifs and patterns of `query`, in the records for which it holds.
    ///
    /// ```
    /// use locatrie_seq::{QueryOptions, SequenceQuery, SequenceSet, Syntax};
    ///
    /// let set = SequenceSet::from_iter([("g", "ACGTNNNNACGTNNA")]);
    /// let query = SequenceQuery::any_pattern(QueryOptions::new().syntax(Syntax::Regex), ["A$", "N+"])?;
    /// let found = set.positions(&query)?.map(|(pattern, it)| (pattern, it.start..it.end));
    /// assert!(found.eq([(1, 4..8), (1, 12..14), (0, 14..15)]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`search`](Self::search), and [`MotifError::TooLarge`].
    pub fn positions(&self, query: &SequenceQuery) -> Result<Positions, MotifError> {
        // Where one motif is enough, each record with an occurrence is wanted.
        let is_one_term = matches!(*query.0, Term::Motifs(_));
        Positions::new(self, query, (!is_one_term).then(|| self.select(query)).transpose()?)
    }

    /// The records whose whole header matches `query`, in the order of their headers. It reads one
    /// header after another, as the iterator is advanced.
    ///
    /// ```
    /// let set = locatrie_seq::SequenceSet::from_iter([("a chromosome", "AC"), ("b plasmid", "GG")]);
    /// let query = locatrie::Query::contains("plasmid");
    /// assert!(set.records_by_header(&query).map(|record| record.index()).eq([1]));
    /// ```
    pub fn records_by_header(&self, query: &Query) -> impl Iterator<Item = Record<'_>> {
        let mut values = self.map.distinct_values().iter();
        std::iter::from_fn(move || {
            loop {
                let (header, index) = crate::header::parse(values.next_entry()?.1)?;
                if query.is_match(header) {
                    return self.record(index);
                }
            }
        })
    }

    /// The indices of the records for which `query` holds, in order.
    fn select(&self, query: &SequenceQuery) -> Result<Vec<usize>, MotifError> {
        if let Some(query) = query.on_keys() {
            return Ok(self.records_of_all(self.map.search(&query).ids()));
        }
        match &*query.0 {
            Term::Motifs(motifs) => {
                let records = self.records_with(motifs)?;
                let has_empty = motifs.iter().any(|motif| motif.letters.is_empty());
                Ok(if has_empty { (0..self.len()).collect() } else { records })
            }
            Term::All(parts) => self.select_all(parts),
            Term::Any(parts) => {
                let each = parts.iter().map(|part| self.select(part));
                let mut records = each.collect::<Result<Vec<_>, _>>()?.concat();
                records.sort();
                records.dedup();
                Ok(records)
            }
            Term::Not(_) | Term::Patterns(_) => self.select_all(std::slice::from_ref(query)),
        }
    }

    /// The same for all of `parts`. No list of nearly all records is made for one that has a `!`.
    fn select_all(&self, parts: &[SequenceQuery]) -> Result<Vec<usize>, MotifError> {
        let (mut wanted, mut unwanted) = (Vec::new(), Vec::new());
        for part in parts {
            match &*part.0 {
                Term::Not(inner) => unwanted.push(self.select(inner)?),
                _ => wanted.push(self.select(part)?),
            }
        }
        let mut records = wanted.pop().unwrap_or_else(|| (0..self.len()).collect());
        records.retain(|record| {
            let has_it = |records: &Vec<usize>| records.binary_search(record).is_ok();
            wanted.iter().all(has_it) && !unwanted.iter().any(has_it)
        });
        Ok(records)
    }
}

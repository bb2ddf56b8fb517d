//! The records of a set of sequences, and searching them.

use locatrie_seq::{MatchOptions, MaximalMatch, Motif, Record, SequenceSet, Strand};
use pyo3::exceptions::{PyIndexError, PyTypeError};
use pyo3::prelude::*;

use crate::arrow::answer_each;
use crate::errors::OrRaise;
use crate::index::Index;
use crate::query::QueryOptions;
use crate::{text, work};

/// Up to so many letters, a search or a read takes well under a second.
const FEW_LETTERS: usize = 1 << 20;

#[pyclass(frozen, from_py_object, module = "locatrie._native")]
#[derive(Clone)]
pub(crate) struct SequenceQuery(locatrie_seq::SequenceQuery);

#[pymethods]
impl SequenceQuery {
    #[staticmethod]
    fn motif(letters: &[u8], both_strands: bool, iupac: bool, mismatches: usize) -> Self {
        Self(
            Motif::new(letters)
                .both_strands(both_strands)
                .iupac(iupac)
                .mismatches(mismatches)
                .into(),
        )
    }

    #[staticmethod]
    fn pattern(options: &QueryOptions, pattern: &[u8]) -> PyResult<Self> {
        let query =
            work::instant(|| locatrie_seq::SequenceQuery::any_pattern(options.0, [pattern]))?;
        query.or_raise().map(Self)
    }

    #[staticmethod]
    fn all(queries: Vec<Self>) -> Self {
        Self(locatrie_seq::SequenceQuery::all(queries.into_iter().map(|it| it.0)))
    }

    #[staticmethod]
    fn any(queries: Vec<Self>) -> Self {
        Self(locatrie_seq::SequenceQuery::any(queries.into_iter().map(|it| it.0)))
    }

    fn negated(&self) -> Self {
        Self(!self.0.clone())
    }
}

#[pyclass(frozen, module = "locatrie._native")]
pub(crate) struct Sequences(SequenceSet);

/// A letter of a read takes several times as long as a byte of a text.
fn cost_of_read(read: &[u8]) -> usize {
    4 * read.len()
}

impl Sequences {
    fn record(&self, index: usize) -> PyResult<Record<'_>> {
        self.0.record(index).ok_or_else(|| PyIndexError::new_err("record index out of range"))
    }

    fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&SequenceSet) -> T + Send + 'static,
    ) -> PyResult<T> {
        let set = self.0.clone();
        work::either(py, self.total_len()? > FEW_LETTERS, move || work(&set))
    }
}

#[pymethods]
impl Sequences {
    #[new]
    fn new(index: &Index) -> PyResult<Self> {
        let set = index.0.sequences().cloned();
        set.map(Self).ok_or_else(|| PyTypeError::new_err("the index has no sequences"))
    }

    fn total_len(&self) -> PyResult<usize> {
        work::instant(|| self.0.total_len())
    }

    fn named(&self, name: &Bound<PyAny>) -> PyResult<Vec<usize>> {
        let name = text::bytes_of(name)?;
        work::instant(|| self.0.named(name).map(Record::index).collect())
    }

    /// The name, the header and the length of a record.
    fn describe(&self, index: usize) -> PyResult<(Vec<u8>, Vec<u8>, usize)> {
        let record = self.record(index)?;
        work::instant(|| (record.name(), record.header(), record.len()))
    }

    fn region(&self, py: Python, index: usize, start: usize, end: usize) -> PyResult<Vec<u8>> {
        let record = self.record(index)?;
        work::short(py, || record.region(start..end))
    }

    #[staticmethod]
    fn reverse_complement(letters: &[u8]) -> Vec<u8> {
        locatrie_seq::reverse_complement(letters)
    }

    /// For each read its matches: the record, the start there, the start and the end in the read, and
    /// whether it is on the reverse strand.
    #[expect(clippy::type_complexity, reason = "Python names the fields")]
    fn maximal_matches(
        &self,
        reads: &Bound<PyAny>,
        min_length: usize,
        both_strands: bool,
    ) -> PyResult<Vec<Vec<(usize, usize, usize, usize, bool)>>> {
        let (set, options) =
            (self.0.clone(), MatchOptions::new(min_length).both_strands(both_strands));
        let fields = |it: MaximalMatch| {
            (it.record, it.record_start, it.start, it.end, it.strand == Strand::Reverse)
        };
        let work = move |reads: &[&[u8]]| set.maximal_matches_batch(reads, options);
        answer_each(reads, cost_of_read, work, |found| Ok(found.into_iter().map(fields).collect()))
    }

    /// For each read the record whose matches cover most of it, and how many letters those are.
    fn best_records(
        &self,
        reads: &Bound<PyAny>,
        min_length: usize,
        both_strands: bool,
    ) -> PyResult<Vec<Option<(usize, usize)>>> {
        let (set, options) =
            (self.0.clone(), MatchOptions::new(min_length).both_strands(both_strands));
        let work = move |reads: &[&[u8]]| set.best_records(reads, options);
        answer_each(reads, cost_of_read, work, |best| Ok(best.map(|it| (it.record, it.letters))))
    }

    /// The indices of the records for which `query` holds.
    fn records(&self, py: Python, query: SequenceQuery) -> PyResult<Vec<usize>> {
        self.run(py, move |set| set.search(&query.0).map(|it| it.indices().to_vec()))?.or_raise()
    }

    /// The record, the start and the end of each occurrence, and whether it is on the reverse strand.
    fn positions(
        &self,
        py: Python,
        query: SequenceQuery,
        limit: Option<usize>,
    ) -> PyResult<Vec<(usize, usize, usize, bool)>> {
        self.run(py, move |set| {
            let found = set.positions(&query.0).or_raise()?.take(limit.unwrap_or(usize::MAX));
            Ok(found
                .map(|(_, it)| (it.record, it.start, it.end, it.strand == Strand::Reverse))
                .collect())
        })?
    }
}

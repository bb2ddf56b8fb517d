//! Answering texts with the keys of a set.

use std::sync::Arc;

use arrow_array::BooleanArray;
use locatrie::{LookupOptions, Relation};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::arrow::{Column, SHORT_COST, answer_each};
use crate::errors::OrRaise;
use crate::index::Index;
use crate::text;

/// So many texts of a fuzzy lookup take well under a second.
const FUZZY_TEXTS: usize = 16;

#[pyclass(frozen, module = "locatrie._native")]
pub(crate) struct Lookup {
    lookup: Arc<locatrie::Lookup>,
    is_fuzzy: bool,
}

impl Lookup {
    fn cost(&self) -> fn(&[u8]) -> usize {
        if self.is_fuzzy { |_| SHORT_COST / FUZZY_TEXTS } else { |text| text.len() }
    }
}

#[pymethods]
impl Lookup {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "Python holds them as one tuple")]
    fn new(
        index: &Index,
        relation: &str,
        edits: usize,
        swaps: bool,
        at: Option<&[u8]>,
        word: bool,
        ignore_case: bool,
        best: bool,
        every_occurrence: bool,
    ) -> PyResult<Self> {
        let relation = match relation {
            "prefixes_of" => Relation::PrefixesOf,
            "suffixes_of" => Relation::SuffixesOf,
            "inside" => Relation::Inside,
            "fuzzy" => Relation::Fuzzy(edits),
            _ => Relation::Exact,
        };
        let options = (LookupOptions::new().relation(relation).swaps(swaps).words(word))
            .ignore_case(ignore_case)
            .best(best)
            .every_occurrence(every_occurrence);
        let options = at.into_iter().fold(options, LookupOptions::at);
        let lookup = crate::work::instant(|| options.build(index.0.keys()))?.or_raise()?;
        Ok(Self { lookup: Arc::new(lookup), is_fuzzy: edits > 0 })
    }

    /// For each text a list of keys, or with `details` of tuples of a key, its id, its start, its end and
    /// its distance.
    fn answers<'py>(
        &self,
        py: Python<'py>,
        texts: &Bound<'py, PyAny>,
        text: bool,
        details: bool,
    ) -> PyResult<Vec<Bound<'py, PyList>>> {
        let lookup = self.lookup.clone();
        let owned = |it: locatrie::Answer| (it.key().to_vec(), it.id(), it.span(), it.distance());
        let work = move |texts: &[&[u8]]| {
            let each = lookup.answers_batch(texts).into_iter();
            each.map(|answers| Vec::from_iter(answers.into_iter().map(owned))).collect()
        };
        answer_each(texts, self.cost(), work, |answers: Vec<_>| {
            let answers =
                answers.into_iter().map(|(key, id, span, distance)| {
                    match text::string(py, &key, text)? {
                        key if details => {
                            (key, id, span.start, span.end, distance).into_bound_py_any(py)
                        }
                        key => Ok(key),
                    }
                });
            PyList::new(py, answers.collect::<PyResult<Vec<_>>>()?)
        })
    }

    fn has_answer(&self, texts: &Bound<PyAny>) -> PyResult<Column> {
        let lookup = self.lookup.clone();
        let flags = answer_each(texts, self.cost(), move |it| lookup.has_answer_batch(it), Ok)?;
        Ok(Column::new(BooleanArray::from(flags)))
    }
}

//! Compiling queries, and searching keys and rows.

use arrow_array::BooleanArray;
use locatrie::{Case, Place, Syntax};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrow::{Column, answer_each};
use crate::errors::OrRaise;
use crate::index::Index;
use crate::selection::Selection;
use crate::{text, work};

/// Up to so many nodes or rows, a search takes well under a second: one for plain text, and any other.
const FEW_FOR_TEXT: usize = 1 << 28;
const FEW_FOR_AUTOMATA: usize = 1 << 22;

#[pyclass(frozen, module = "locatrie._native")]
pub(crate) struct QueryOptions(pub(crate) locatrie::QueryOptions);

#[pymethods]
impl QueryOptions {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "Python holds them as one tuple")]
    fn new(
        syntax: &str,
        place: &str,
        edits: usize,
        swaps: bool,
        ignore_case: bool,
        ignore_accents: bool,
        basename: bool,
        separator: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let syntax = match syntax {
            "regex" => Syntax::Regex,
            "glob" => Syntax::Glob,
            "path_glob" => Syntax::PathGlob,
            "fuzzy" => Syntax::Fuzzy(edits),
            _ => Syntax::Plain,
        };
        let place = match place {
            "anywhere" => Place::Anywhere,
            "prefix" => Place::Prefix,
            "suffix" => Place::Suffix,
            "exact" => Place::Exact,
            "word" => Place::Word,
            _ => {
                return Err(PyValueError::new_err(format!(
                    "{place:?} is no place; the places are anywhere, prefix, suffix, exact and word"
                )));
            }
        };
        let [separator] = text::bytes_of(separator)?[..] else {
            return Err(PyValueError::new_err("the separator must be one byte"));
        };
        let options = (locatrie::QueryOptions::new().syntax(syntax).place(place).swaps(swaps))
            .case(if ignore_case { Case::Ignore } else { Case::Sensitive })
            .ignore_accents(ignore_accents)
            .basename(basename);
        Ok(Self(options.separator(separator)))
    }

    fn build(&self, py: Python, pattern: &[u8]) -> PyResult<Query> {
        let is_text = self.0.place(Place::Anywhere) == locatrie::QueryOptions::new();
        let build = || work::instant(|| self.0.build(pattern));
        Ok(Query { query: if is_text { build() } else { py.detach(build) }?.or_raise()?, is_text })
    }

    fn build_like(&self, pattern: &[u8], escape: Option<char>) -> PyResult<Query> {
        let query = work::instant(|| self.0.build_like(pattern, escape))?.or_raise()?;
        Ok(Query { query, is_text: false })
    }
}

#[pyclass(frozen, from_py_object, module = "locatrie._native")]
#[derive(Clone)]
pub(crate) struct Query {
    pub(crate) query: locatrie::Query,
    /// Whether it is one plain pattern.
    is_text: bool,
}

impl Query {
    fn joined(py: Python, join: impl FnOnce() -> locatrie::Query + Send) -> PyResult<Self> {
        Ok(Self { query: work::short(py, join)?, is_text: false })
    }

    pub(crate) fn may_be_long(&self, index: &Index) -> PyResult<bool> {
        let rows = index.0.rows().map_or(0, |rows| rows.len());
        let few = if self.is_text { FEW_FOR_TEXT } else { FEW_FOR_AUTOMATA };
        work::instant(|| index.0.keys().node_count() > few || rows > FEW_FOR_TEXT)
    }
}

#[pymethods]
impl Query {
    #[staticmethod]
    fn all(py: Python, queries: Vec<Self>) -> PyResult<Self> {
        Self::joined(py, || locatrie::Query::all(queries.into_iter().map(|it| it.query)))
    }

    #[staticmethod]
    fn any(py: Python, queries: Vec<Self>) -> PyResult<Self> {
        Self::joined(py, || locatrie::Query::any(queries.into_iter().map(|it| it.query)))
    }

    fn negated(&self) -> Self {
        Self { query: !self.query.clone(), is_text: false }
    }

    fn is_match(&self, key: &Bound<PyAny>) -> PyResult<bool> {
        let key = text::bytes_of(key)?;
        work::instant(|| self.query.is_match(key))
    }

    fn spans(&self, key: &[u8], overlapping: bool) -> PyResult<Vec<(usize, usize)>> {
        let find = if overlapping { locatrie::Query::occurrences } else { locatrie::Query::spans };
        work::instant(|| find(&self.query, key).iter().map(|it| (it.start, it.end)).collect())
    }

    /// Whether each string of `data` matches. A null does not.
    fn scan(&self, data: &Bound<PyAny>) -> PyResult<Column> {
        let query = self.query.clone();
        let work = move |texts: &[&[u8]]| texts.iter().map(|text| query.is_match(text)).collect();
        Ok(Column::new(BooleanArray::from(answer_each::<bool, _>(data, <[u8]>::len, work, Ok)?)))
    }
}

/// The ids of the rows that match, if the index has rows, and else of the keys.
#[pyfunction]
pub(crate) fn search(
    py: Python,
    index: &Index,
    query: Query,
    limit: Option<usize>,
) -> PyResult<Selection> {
    let (is_long, index, query) = (query.may_be_long(index)?, index.0.clone(), query.query);
    work::either(py, is_long, move || {
        Selection::from(match (index.rows(), limit) {
            (Some(rows), None) => rows.search(&query),
            (Some(rows), Some(limit)) => rows.search_first(&query, limit),
            (None, _) => index.keys().search_first(&query, limit.unwrap_or(usize::MAX)).ids(),
        })
    })
}

/// The ids of the `count` heaviest keys that match, from the heaviest on.
#[pyfunction]
pub(crate) fn top(py: Python, index: &Index, query: Query, count: usize) -> PyResult<Selection> {
    let (is_long, index) = (query.may_be_long(index)?, index.0.clone());
    work::either(py, is_long, move || {
        let heaviest =
            index.weights().map(|set| set.heaviest(set.keys().search(&query.query).ids()));
        Vec::from_iter(heaviest.into_iter().flatten().take(count).map(|(id, _)| id)).into()
    })
}

/// The steps of a search of the keys.
#[pyfunction]
pub(crate) fn explain(py: Python, index: &Index, query: Query) -> PyResult<Vec<String>> {
    let (is_long, index) = (query.may_be_long(index)?, index.0.clone());
    work::either(py, is_long, move || index.keys().explain(&query.query, usize::MAX))
}

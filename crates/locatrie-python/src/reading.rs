//! Decoding the keys, rows or values of a selection, without the GIL and a part at a time.

use arrow_array::builder::{ArrayBuilder, LargeBinaryBuilder};
use locatrie::KeySet;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::arrow::{Column, answer_each};
use crate::index::Index;
use crate::selection::Selection;
use crate::{text, work};

/// A part ends once it has so many bytes.
const PART_BYTES: usize = 1 << 24;
/// From so many strings on, decoding may take long enough for Ctrl-C to matter.
const MANY: usize = 1 << 20;

/// Runs `work`, which decodes `ids`. For one of them, getting the GIL back would take longer.
fn decoding<T: Send>(py: Python, ids: &Selection, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    if ids.iter().len() <= 1 { work::instant(work) } else { work::short(py, work) }
}

/// The strings of `ids` in order, or of as many as it takes to have `full` bytes.
fn decode(
    index: &locatrie_io::Index,
    ids: &Selection,
    full: usize,
    is_cancelled: impl Fn() -> bool,
) -> LargeBinaryBuilder {
    let mut out = LargeBinaryBuilder::with_capacity(ids.iter().len().min(MANY), 0);
    let is_done = |out: &LargeBinaryBuilder| out.values_slice().len() >= full || is_cancelled();
    if let Some(rows) = index.rows() {
        for batch in rows.batches(ids.iter()) {
            batch.iter().for_each(|(_, row)| out.append_option(row));
            if is_done(&out) {
                break;
            }
        }
    } else {
        each_key(index.keys(), ids, |key| {
            out.append_value(key);
            !is_done(&out)
        });
    }
    out
}

/// Visits the keys with these ids for as long as `visit` returns true.
fn each_key(set: &KeySet, ids: &Selection, mut visit: impl FnMut(&[u8]) -> bool) {
    let (mut keys, mut next) = (set.iter(), 0);
    for id in ids.iter() {
        if id < next {
            (keys, next) = (set.iter(), 0);
        }
        if !keys.nth_entry(id - next).is_some_and(|(_, key)| visit(key)) {
            return;
        }
        next = id + 1;
    }
}

/// The first part of the strings of `ids`, with `None` for a null.
#[pyfunction]
pub(crate) fn read<'py>(
    py: Python<'py>,
    index: &Index,
    ids: &Selection,
    text: bool,
) -> PyResult<Vec<Option<Bound<'py, PyAny>>>> {
    let part = decoding(py, ids, || decode(&index.0, ids, PART_BYTES, || false).finish())?;
    part.iter().map(|it| it.map(|bytes| text::string(py, bytes, text)).transpose()).collect()
}

/// All of them.
#[pyfunction]
pub(crate) fn read_column(
    py: Python,
    index: &Index,
    ids: &Selection,
    text: bool,
) -> PyResult<Column> {
    let (index, ids, watch) = (index.0.clone(), ids.clone(), work::Watch::new(None));
    let (len, is_cancelled) = (ids.iter().len(), watch.cancellation());
    let column = move || {
        let mut strings = decode(&index, &ids, usize::MAX, is_cancelled);
        assert_eq!(strings.len(), len, "the index is damaged");
        Column::of_strings(strings.finish(), text)
    };
    if len < MANY { work::short(py, column)? } else { work::long(py, &watch, column)? }
}

/// The list of values of each of the keys `ids`.
#[pyfunction]
pub(crate) fn read_values<'py>(
    py: Python<'py>,
    index: &Index,
    ids: &Selection,
    text: bool,
) -> PyResult<Vec<Bound<'py, PyList>>> {
    let map = index.0.map().ok_or_else(|| PyTypeError::new_err("the index has no values"))?;
    let lists = decoding(py, ids, || {
        let mut values = map.values(0);
        Vec::from_iter(ids.iter().map(|id| {
            values.move_to(id);
            Vec::from_iter(&mut values)
        }))
    })?;
    let list = |values: &Vec<Vec<u8>>| {
        let values = values.iter().map(|value| text::string(py, value, text));
        PyList::new(py, values.collect::<PyResult<Vec<_>>>()?)
    };
    lists.iter().map(list).collect()
}

/// The weight of each of the keys `ids`.
#[pyfunction]
pub(crate) fn read_weights(index: &Index, ids: &Selection) -> PyResult<Vec<u64>> {
    let set = index.0.weights().ok_or_else(|| PyTypeError::new_err("the index has no weights"))?;
    work::instant(|| ids.iter().filter_map(|id| set.weight(id)).collect())
}

/// The strings of Arrow data, with `None` for a null.
#[pyfunction]
pub(crate) fn strings<'py>(
    data: &Bound<'py, PyAny>,
    text: bool,
) -> PyResult<Vec<Option<Bound<'py, PyAny>>>> {
    let copies = |texts: &[&[u8]]| texts.iter().map(|text| Some(text.to_vec())).collect();
    answer_each(
        data,
        |_| 0,
        copies,
        |copy: Option<Vec<u8>>| copy.map(|bytes| text::string(data.py(), &bytes, text)).transpose(),
    )
}

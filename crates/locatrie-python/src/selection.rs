//! The ids of some keys or rows.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::builder::BooleanBufferBuilder;
use arrow_array::{BooleanArray, Int64Array};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use crate::arrow::{Cell, Column, Source};
use crate::work;

#[pyclass(frozen, module = "locatrie._native")]
#[derive(Clone)]
pub(crate) struct Selection(Ids);

#[derive(Clone)]
enum Ids {
    Consecutive(Range<usize>),
    Found(locatrie::Ids),
    /// The ids at these positions in a list.
    Listed(Arc<[usize]>, Range<usize>),
}

impl From<locatrie::Ids> for Selection {
    fn from(ids: locatrie::Ids) -> Self {
        Self(Ids::Found(ids))
    }
}

impl From<Vec<usize>> for Selection {
    fn from(ids: Vec<usize>) -> Self {
        let all = 0..ids.len();
        Self(Ids::Listed(ids.into(), all))
    }
}

impl Selection {
    pub(crate) fn iter(&self) -> Box<dyn ExactSizeIterator<Item = usize> + '_> {
        match &self.0 {
            Ids::Consecutive(ids) => Box::new(ids.clone()),
            Ids::Found(ids) => Box::new(ids.clone()),
            Ids::Listed(ids, positions) => Box::new(ids[positions.clone()].iter().copied()),
        }
    }
}

/// What is left of `items` without those before `start`, and without those from `stop` on.
fn cut<I: DoubleEndedIterator + ExactSizeIterator>(mut items: I, start: usize, stop: usize) -> I {
    if let Some(skipped) = items.len().saturating_sub(stop).checked_sub(1) {
        items.nth_back(skipped);
    }
    if let Some(skipped) = start.checked_sub(1) {
        items.nth(skipped);
    }
    items
}

#[pymethods]
impl Selection {
    #[staticmethod]
    fn below(len: usize) -> Self {
        Self(Ids::Consecutive(0..len))
    }

    /// These ids among `len`. A negative one counts from the end.
    #[staticmethod]
    fn listed(py: Python, ids: &Bound<PyAny>, len: usize) -> PyResult<Self> {
        let (mut source, mut listed) = (Source::new(ids, &[Cell::Number])?, Vec::new());
        while let Some(batch) = source.next(py)? {
            for id in batch.numbers(0) {
                let id = id.ok_or_else(|| PyValueError::new_err("an id is null"))?;
                let from_start = usize::try_from(if id < 0 { id + len as i128 } else { id });
                listed.push(from_start.ok().filter(|&id| id < len).ok_or_else(|| {
                    PyIndexError::new_err(format!("id {id} is out of range for {len} items"))
                })?);
            }
        }
        Ok(listed.into())
    }

    fn __len__(&self) -> usize {
        self.iter().len()
    }

    /// Those at the positions from `start` and before `stop`.
    fn slice(&self, start: usize, stop: usize) -> Self {
        Self(match self.0.clone() {
            Ids::Consecutive(ids) => Ids::Consecutive(cut(ids, start, stop)),
            Ids::Found(ids) => Ids::Found(cut(ids, start, stop)),
            Ids::Listed(ids, positions) => Ids::Listed(ids, cut(positions, start, stop)),
        })
    }

    /// Those at the positions in `positions`.
    fn pick(&self, positions: &Self) -> Self {
        let id = |position| self.slice(position, position + 1).iter().next();
        Vec::from_iter(positions.iter().filter_map(id)).into()
    }

    /// The ids from `start` and before `stop`.
    fn within(&self, start: usize, stop: usize) -> Self {
        let stop = stop.max(start);
        match &self.0 {
            Ids::Consecutive(ids) => {
                self.slice(start.saturating_sub(ids.start), stop.saturating_sub(ids.start))
            }
            Ids::Found(ids) => ids.within(start..stop).into(),
            Ids::Listed(..) => {
                Vec::from_iter(self.iter().filter(|id| (start..stop).contains(id))).into()
            }
        }
    }

    fn to_column(&self, py: Python) -> PyResult<Column> {
        work::short(py, || {
            Column::new(Int64Array::from_iter_values(self.iter().map(|id| id as i64)))
        })
    }

    /// For each id below `len`, whether it is selected.
    fn to_mask(&self, py: Python, len: usize) -> PyResult<Column> {
        work::short(py, || {
            let mut bits = BooleanBufferBuilder::new(len);
            bits.append_n(len, false);
            self.iter().filter(|&id| id < len).for_each(|id| bits.set_bit(id, true));
            Column::new(BooleanArray::new(bits.finish(), None))
        })
    }
}

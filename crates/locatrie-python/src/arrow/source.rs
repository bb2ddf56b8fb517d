//! Rows of one or two cells, from Arrow or from a Python iterator, in batches that need no GIL.

use std::sync::Arc;

use arrow_array::builder::{Decimal128Builder, LargeBinaryBuilder};
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, new_empty_array};
use arrow_schema::DataType;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyIterator};

use super::import::{self, Arrays};
use super::layouts::{self, Cells};
use crate::{text, work};

/// A batch has at most so many rows, and one from an iterator ends once a column has so many bytes.
const BATCH_ROWS: usize = 1 << 16;
const BATCH_BYTES: usize = 1 << 24;

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cell {
    String,
    /// A string, or from an iterator also `None` or a NaN, which is how pandas writes a null.
    Nullable,
    /// A whole number.
    Number,
}

pub(crate) struct Source<'py> {
    columns: &'static [Cell],
    origin: Origin<'py>,
}

enum Origin<'py> {
    Arrow { arrays: Arrays, rest: Option<ArrayRef> },
    Iterator(Bound<'py, PyIterator>),
    Ended,
}

/// An array for each column, and the table that they come from, if it has null rows.
pub(crate) struct Batch {
    columns: Vec<ArrayRef>,
    table: Option<ArrayRef>,
}

impl<'py> Source<'py> {
    /// `data` is Arrow's capsules, or an iterator. For two columns that gives pairs.
    pub(crate) fn new(data: &Bound<'py, PyAny>, columns: &'static [Cell]) -> PyResult<Self> {
        let origin = match import::arrays(data)? {
            Some(arrays) => {
                check_type(arrays.field().data_type(), columns)?;
                Origin::Arrow { arrays, rest: None }
            }
            None => Origin::Iterator(data.try_iter()?),
        };
        Ok(Self { columns, origin })
    }

    pub(crate) fn next(&mut self, py: Python) -> PyResult<Option<Batch>> {
        match &mut self.origin {
            Origin::Arrow { arrays, rest } => {
                if rest.is_none() {
                    // The producer may run a query, or read a file.
                    let next = py.detach(|| work::instant(|| arrays.next()))?;
                    *rest = next.transpose().map_err(import::unreadable)?;
                }
                let Some(array) = rest.take() else { return Ok(None) };
                let len = array.len().min(BATCH_ROWS);
                *rest = (len < array.len()).then(|| array.slice(len, array.len() - len));
                Ok(Some(Batch::new(array.slice(0, len))))
            }
            Origin::Iterator(items) => {
                let (batch, has_ended) = Batch::collect(items, self.columns)?;
                if has_ended {
                    self.origin = Origin::Ended;
                }
                Ok(Some(batch))
            }
            Origin::Ended => Ok(None),
        }
    }
}

fn check_type(found: &DataType, columns: &[Cell]) -> PyResult<()> {
    let types = match found {
        DataType::Struct(fields) => fields.iter().map(|field| field.data_type()).collect(),
        _ => vec![found],
    };
    if types.len() != columns.len() {
        let expected = if columns.len() == 1 { "one column" } else { "two columns" };
        let message = format!("expected Arrow data of {expected}, and this has {}", types.len());
        return Err(PyValueError::new_err(message));
    }
    for (found, cell) in types.into_iter().zip(columns) {
        let empty = work::instant(|| new_empty_array(found))?;
        let expected = match cell {
            Cell::Number if layouts::numbers(&empty).is_none() => "whole numbers",
            Cell::String | Cell::Nullable if layouts::strings(&empty).is_none() => "strings",
            _ => continue,
        };
        return Err(PyTypeError::new_err(format!(
            "expected a column of {expected}, not of {found}"
        )));
    }
    Ok(())
}

impl Batch {
    fn new(array: ArrayRef) -> Self {
        match array.as_struct_opt().map(|table| table.columns().to_vec()) {
            Some(columns) => Self { columns, table: Some(array).filter(|it| it.null_count() > 0) },
            None => Self { columns: vec![array], table: None },
        }
    }

    /// The next rows of `items`, and whether they are its last.
    fn collect(items: &mut Bound<PyIterator>, cells: &[Cell]) -> PyResult<(Self, bool)> {
        let mut columns = Vec::from_iter(cells.iter().map(|&cell| Growing::new(cell)));
        let mut has_ended = false;
        for _ in 0..BATCH_ROWS {
            let Some(item) = items.next().transpose()? else {
                has_ended = true;
                break;
            };
            if let [first, second] = &mut columns[..] {
                let pair: (Bound<PyAny>, Bound<PyAny>) = item.extract()?;
                first.push(&pair.0)?;
                second.push(&pair.1)?;
            } else {
                columns[0].push(&item)?;
            }
            if columns.iter().any(Growing::is_full) {
                break;
            }
        }
        let columns = columns.into_iter().map(Growing::finish).collect();
        Ok((Self { columns, table: None }, has_ended))
    }

    pub(crate) fn len(&self) -> usize {
        self.columns[0].len()
    }

    /// The cells of a column of strings, with `None` for a null.
    pub(crate) fn strings(&self, column: usize) -> impl Iterator<Item = Option<&[u8]>> {
        self.cells(layouts::strings(&self.columns[column]))
    }

    pub(crate) fn numbers(&self, column: usize) -> impl Iterator<Item = Option<i128>> {
        self.cells(layouts::numbers(&self.columns[column]))
    }

    fn cells<'a, T>(&'a self, cells: Option<Cells<'a, T>>) -> impl Iterator<Item = Option<T>> {
        let cells = cells.expect("the source has checked the type");
        let is_null = |row| self.table.as_ref().is_some_and(|table| table.is_null(row));
        (0..self.len()).map(move |row| if is_null(row) { None } else { cells(row) })
    }
}

/// A column that Python's values are added to.
enum Growing {
    Strings { strings: LargeBinaryBuilder, takes_nulls: bool },
    Numbers(Decimal128Builder),
}

impl Growing {
    fn new(cell: Cell) -> Self {
        match cell {
            Cell::Number => {
                Self::Numbers(Decimal128Builder::new().with_data_type(DataType::Decimal128(38, 0)))
            }
            _ => {
                let strings = LargeBinaryBuilder::new();
                Self::Strings { strings, takes_nulls: cell == Cell::Nullable }
            }
        }
    }

    fn push(&mut self, value: &Bound<PyAny>) -> PyResult<()> {
        let is_nan = || value.cast::<PyFloat>().is_ok_and(|it| it.value().is_nan());
        match self {
            Self::Strings { strings, takes_nulls: true } if value.is_none() => {
                strings.append_null()
            }
            Self::Strings { strings, takes_nulls } => match text::bytes_of(value) {
                Ok(bytes) => strings.append_value(bytes),
                Err(_) if *takes_nulls && is_nan() => strings.append_null(),
                Err(error) => return Err(error),
            },
            Self::Numbers(numbers) => {
                let small = value.extract::<i64>().map(i128::from);
                numbers.append_value(small.or_else(|_| value.extract())?);
            }
        }
        Ok(())
    }

    fn is_full(&self) -> bool {
        matches!(self, Self::Strings { strings, .. } if strings.values_slice().len() >= BATCH_BYTES)
    }

    fn finish(self) -> ArrayRef {
        match self {
            Self::Strings { mut strings, .. } => Arc::new(strings.finish()),
            Self::Numbers(mut numbers) => Arc::new(numbers.finish()),
        }
    }
}

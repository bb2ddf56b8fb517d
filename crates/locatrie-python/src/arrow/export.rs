//! Arrays for other libraries to take.

use std::sync::Arc;

use arrow_array::builder::BooleanBufferBuilder;
use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::Int64Type;
use arrow_array::{
    Array, ArrayRef, BinaryArray, BooleanArray, Int64Array, LargeBinaryArray, LargeStringArray,
    RecordBatch, RecordBatchIterator, StringArray, ffi,
};
use arrow_schema::ArrowError;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyList};

use super::layouts;
use crate::text;

/// An array of strings, binary data, 64-bit integers or booleans.
#[pyclass(frozen, module = "locatrie._native")]
pub(crate) struct Column(ArrayRef);

fn refused(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

impl Column {
    pub(crate) fn new(array: impl Array + 'static) -> Self {
        Self(Arc::new(array))
    }

    /// As `text` or as binary data, and in the type with offsets of 32 bits if those are enough.
    pub(crate) fn of_strings(array: LargeBinaryArray, text: bool) -> PyResult<Self> {
        let column = if i32::try_from(array.value_data().len()).is_ok() {
            let (offsets, bytes, nulls) = array.into_parts();
            let offsets = Vec::from_iter(offsets.iter().map(|&offset| offset as i32));
            let array =
                BinaryArray::new(arrow_buffer::OffsetBuffer::new(offsets.into()), bytes, nulls);
            if text {
                StringArray::try_from_binary(array).map(Self::new)
            } else {
                Ok(Self::new(array))
            }
        } else if text {
            LargeStringArray::try_from_binary(array).map(Self::new)
        } else {
            Ok(Self::new(array))
        };
        let message = "Arrow's strings must be UTF-8, and one of these is not; pass text=False";
        column.map_err(|_| PyValueError::new_err(message))
    }
}

#[pymethods]
impl Column {
    #[staticmethod]
    fn of_ids(ids: Vec<i64>) -> Self {
        Self::new(Int64Array::from(ids))
    }

    /// A byte that is not 0 is true.
    #[staticmethod]
    fn of_flags(flags: &[u8]) -> Self {
        let mut bits = BooleanBufferBuilder::new(flags.len());
        flags.iter().for_each(|&flag| bits.append(flag != 0));
        Self::new(BooleanArray::new(bits.finish(), None))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn slice(&self, start: usize, stop: usize) -> Self {
        let stop = stop.min(self.0.len());
        Self(self.0.slice(start.min(stop), stop.saturating_sub(start)))
    }

    fn to_list<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        if let Some(ids) = self.0.as_primitive_opt::<Int64Type>() {
            return PyList::new(py, ids.values().iter());
        }
        let Some(cells) = layouts::strings(&self.0) else {
            return PyList::new(py, self.0.as_boolean().values());
        };
        let is_text = self.0.data_type().is_string();
        let item = |row| match cells(row) {
            Some(bytes) => text::string(py, bytes, is_text),
            None => py.None().into_bound_py_any(py),
        };
        PyList::new(py, (0..self.0.len()).map(item).collect::<PyResult<Vec<_>>>()?)
    }

    fn array_capsules<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        let field = arrow_schema::Field::new("", self.0.data_type().clone(), true);
        let schema = ffi::FFI_ArrowSchema::try_from(field).map_err(refused)?;
        Ok((
            PyCapsule::new_with_value(py, schema, c"arrow_schema")?,
            PyCapsule::new_with_value(
                py,
                ffi::FFI_ArrowArray::new(&self.0.to_data()),
                c"arrow_array",
            )?,
        ))
    }

    /// A stream of a table that has this as its one column.
    fn table_capsule<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyCapsule>> {
        let batch = RecordBatch::try_from_iter_with_nullable([(name, self.0.clone(), true)]);
        let batch = batch.map_err(refused)?;
        let batches = RecordBatchIterator::new([Ok(batch.clone())], batch.schema());
        let stream = FFI_ArrowArrayStream::new(Box::new(batches));
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }
}

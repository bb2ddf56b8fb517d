//! Taking arrays out of another library's capsules.
#![allow(unsafe_code)]

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi};
use arrow_array::ffi_stream::{ArrayStreamReader, FFI_ArrowArrayStream};
use arrow_array::{ArrayIterator, ArrayReader, make_array};
use arrow_schema::{ArrowError, Field};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyTuple};

use crate::work;

pub(super) type Arrays = Box<dyn ArrayReader + Send>;

pub(super) fn unreadable(error: ArrowError) -> PyErr {
    PyValueError::new_err(format!("cannot read the Arrow data: {error}"))
}

/// The arrays in what `__arrow_c_stream__` or `__arrow_c_array__` has returned.
pub(super) fn arrays(capsules: &Bound<PyAny>) -> PyResult<Option<Arrays>> {
    if let Ok(capsule) = capsules.cast::<PyCapsule>() {
        let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
        // SAFETY: a capsule of this name holds a stream. The move leaves a released one in its place.
        let stream = unsafe { FFI_ArrowArrayStream::from_raw(stream.as_ptr().cast()) };
        let reader =
            capsules.py().detach(|| work::instant(|| ArrayStreamReader::try_new(stream)))?;
        return Ok(Some(Box::new(reader.map_err(unreadable)?)));
    }
    let Ok(pair) = capsules.cast::<PyTuple>() else { return Ok(None) };
    let (schema, array): (Bound<PyCapsule>, Bound<PyCapsule>) = pair.extract()?;
    let schema = schema.pointer_checked(Some(c"arrow_schema"))?.as_ptr().cast();
    let array = array.pointer_checked(Some(c"arrow_array"))?.as_ptr().cast();
    // SAFETY: capsules of these names hold a schema and an array. Both are moved, as the stream is.
    let (schema, array) =
        unsafe { (FFI_ArrowSchema::from_raw(schema), FFI_ArrowArray::from_raw(array)) };
    if schema.release().is_none() || array.is_released() {
        return Err(PyValueError::new_err("the Arrow data has already been consumed"));
    }
    // SAFETY: neither is released, and the interface has their producer vouch for them.
    let array = work::instant(|| unsafe { from_ffi(array, &schema) }.map(make_array))?;
    let array = array.map_err(unreadable)?;
    let field = Field::new("", array.data_type().clone(), true);
    Ok(Some(Box::new(ArrayIterator::new([Ok(array)], field.into()))))
}

//! Between Python's strings and bytes. A `str` is UTF-8, with `surrogateescape` for stray bytes.

use std::borrow::Cow;

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyString};

/// The bytes of a `str`, of a path, or of `bytes` and their like.
#[inline]
pub(crate) fn bytes_of<'a>(value: &'a Bound<PyAny>) -> PyResult<Cow<'a, [u8]>> {
    if let Ok(text) = value.cast::<PyString>()
        && let Ok(text) = text.to_str()
    {
        return Ok(text.as_bytes().into());
    }
    match value.cast::<PyBytes>() {
        Ok(bytes) => Ok(bytes.as_bytes().into()),
        Err(_) => Ok(bytes_of(&simpler(value)?)?.into_owned().into()),
    }
}

/// A value with the same bytes that is nearer to `bytes`.
#[cold]
fn simpler<'py>(value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let py = value.py();
    if value.is_instance_of::<PyString>() {
        py.get_type::<PyString>().call_method1("encode", (value, "utf-8", "surrogateescape"))
    } else if value.is_instance_of::<PyByteArray>() || value.is_instance_of::<PyMemoryView>() {
        py.get_type::<PyBytes>().call1((value,))
    } else if value.hasattr(intern!(py, "__fspath__"))? {
        py.import("os")?.call_method1("fspath", (value,))
    } else {
        let found = value.get_type().name()?;
        Err(PyTypeError::new_err(format!("expected str or bytes, not {found}")))
    }
}

/// `bytes` as a `str` if `text` is wanted, and else as they are.
#[inline]
pub(crate) fn string<'py>(
    py: Python<'py>,
    bytes: &[u8],
    text: bool,
) -> PyResult<Bound<'py, PyAny>> {
    if !text {
        return Ok(PyBytes::new(py, bytes).into_any());
    }
    let escaped = |_| {
        let bytes = PyBytes::new(py, bytes);
        PyString::from_encoded_object(&bytes, Some(c"utf-8"), Some(c"surrogateescape"))
    };
    PyString::from_bytes(py, bytes).or_else(escaped).map(Bound::into_any)
}

//! The operator `in` of the classes with keys. As a method in Python it would take a fifth longer.

use std::sync::{Arc, OnceLock};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::index::Index;

/// A base class that has `in`, and nothing else.
#[pyclass(frozen, subclass, module = "locatrie._native")]
pub(crate) struct Membership(OnceLock<Index>);

#[pymethods]
impl Membership {
    /// The arguments are for the subclass.
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<PyTuple>, _kwargs: Option<&Bound<PyDict>>) -> Self {
        Self(OnceLock::new())
    }

    fn _look_in(&self, index: &Index) -> PyResult<()> {
        let again = |_| PyTypeError::new_err("an index is immutable, and cannot be built again");
        self.0.set(Index(Arc::clone(&index.0))).map_err(again)
    }

    fn __contains__(&self, key: &Bound<PyAny>) -> PyResult<bool> {
        self.0.get().map_or(Ok(false), |index| Ok(index.id(key)?.is_some()))
    }
}

//! A subclass of `list` that has the buffer protocol.
//!
//! pyarrow's `take` accepts a list and no other object of ours, and NumPy wants a buffer. From Python 3.12
//! on, a method `__buffer__` gives a class both. This type calls that method in 3.10 and 3.11 too.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyMemoryView};

/// The slot `bf_getbuffer`. The view is only passed on, so its layout does not matter.
type GetBuffer = unsafe extern "C" fn(*mut ffi::PyObject, *mut c_void, c_int) -> c_int;

/// Lends the buffer of the `memoryview` that `list.__buffer__(flags)` returns.
unsafe extern "C" fn get_buffer(
    list: *mut ffi::PyObject,
    view: *mut c_void,
    flags: c_int,
) -> c_int {
    // SAFETY: Python calls a slot with the GIL, and with a live object.
    let list = unsafe { Bound::from_borrowed_ptr(Python::assume_attached(), list) };
    let memory = list.call_method1("__buffer__", (flags,));
    match memory.and_then(|memory| Ok(memory.cast_into::<PyMemoryView>()?)) {
        // SAFETY: `memoryview` has this slot, with this signature. It fills the caller's view, and puts a
        // reference to itself there, so the memory lives until the view is released.
        Ok(memory) => unsafe {
            let slot = ffi::PyType_GetSlot(memory.get_type_ptr(), ffi::Py_bf_getbuffer);
            std::mem::transmute::<*mut c_void, GetBuffer>(slot)(memory.as_ptr(), view, flags)
        },
        Err(error) => {
            error.restore(list.py());
            -1
        }
    }
}

/// Without this slot, callers such as NumPy take it that the memory lives as long as the list does.
extern "C" fn release_buffer(_list: *mut ffi::PyObject, _view: *mut c_void) {}

pub(crate) fn buffer_list(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    let slot = |slot, pfunc| ffi::PyType_Slot { slot, pfunc };
    let mut slots = [
        slot(ffi::Py_bf_getbuffer, get_buffer as GetBuffer as *mut c_void),
        slot(ffi::Py_bf_releasebuffer, release_buffer as *mut c_void),
        slot(0, null_mut()),
    ];
    let mut spec = ffi::PyType_Spec {
        name: c"locatrie._native.BufferList".as_ptr(),
        basicsize: 0,
        itemsize: 0,
        flags: ffi::Py_TPFLAGS_BASETYPE as _,
        slots: slots.as_mut_ptr(),
    };
    let base = py.get_type::<PyList>();
    // SAFETY: the slots end in a zero, the name is static, and a size of 0 is that of the base. The call
    // returns a new reference, or null with an exception.
    unsafe {
        Bound::from_owned_ptr_or_err(
            py,
            ffi::PyType_FromSpecWithBases(&raw mut spec, base.as_ptr()),
        )
    }
}

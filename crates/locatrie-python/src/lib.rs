//! `locatrie._native`, the compiled part of the Python package.
//!
//! It converts strings, Arrow arrays and errors, and calls the libraries through [`work`]. The classes that
//! users see, with their defaults and documentation, are written in Python. `_native.pyi` has the types
//! of all that is here.
#![cfg(feature = "python")]

mod arrow;
mod buffer;
mod building;
mod errors;
mod files;
mod index;
mod lookup;
mod membership;
mod query;
mod reading;
mod selection;
mod sequences;
mod text;
mod work;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::arrow::Column;
    #[pymodule_export]
    use crate::building::{Settings, build, combine};
    #[pymodule_export]
    use crate::files::{Original, Reading, build_files, merge_files};
    #[pymodule_export]
    use crate::index::Index;
    #[pymodule_export]
    use crate::lookup::Lookup;
    #[pymodule_export]
    use crate::membership::Membership;
    #[pymodule_export]
    use crate::query::{Query, QueryOptions, explain, search, top};
    #[pymodule_export]
    use crate::reading::{read, read_column, read_values, read_weights, strings};
    #[pymodule_export]
    use crate::selection::Selection;
    #[pymodule_export]
    use crate::sequences::{SequenceQuery, Sequences};
    #[pymodule_export]
    use crate::work::{after_fork, set_threads};

    /// Runs the program, and ends the process.
    #[pyfunction]
    fn main(words: Vec<OsString>) {
        std::process::exit(locatrie_cli::main(words).into())
    }

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // Every panic becomes an exception with its message. Other modules have hooks of their own.
        std::panic::set_hook(Box::new(|_| {}));
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("MAGIC", &locatrie::MAGIC[..])?;
        module.add("BufferList", crate::buffer::buffer_list(module.py())?)
    }
}

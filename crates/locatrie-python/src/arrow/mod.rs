//! Arrow in and out, by its PyCapsule interface.

mod answers;
mod export;
mod import;
mod layouts;
mod source;

pub(crate) use answers::{SHORT_COST, answer_each};
pub(crate) use export::Column;
pub(crate) use source::{Batch, Cell, Source};

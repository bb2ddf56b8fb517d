#![doc = include_str!("../README.md")]

#[cfg(not(all(target_endian = "little", target_pointer_width = "64")))]
compile_error!("locatrie uses saved words in place, which needs a 64-bit little-endian target");

mod error;
mod guard;
mod header;
mod open;
mod os;
mod paged;
mod pages;
pub mod parallel;
mod persist;
mod reader;
mod replace;
mod scratch;
#[cfg(feature = "serde")]
pub mod serde;
mod size;
mod staged;
mod words;
mod writer;

pub use error::{Error, ErrorKind};
pub use header::{FORMAT_VERSION, MAGIC};
pub use open::OpenOptions;
pub use os::zeroed_vec;
pub use paged::{Paged, View};
pub use persist::Persist;
pub use reader::Reader;
pub use scratch::{PairSorter, Scratch, Spool, SpoolReader};
#[cfg(feature = "serde")]
#[doc(hidden)]
pub use serde_core;
pub use size::SizeReport;
pub use staged::StagedFile;
pub use words::Words;
pub use writer::Writer;

/// Marks a branch as rare, as `std::hint::cold_path` does from Rust 1.95 on.
#[doc(hidden)]
#[cold]
#[inline(always)]
pub const fn cold_path() {}

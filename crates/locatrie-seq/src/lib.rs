#![doc = include_str!("../README.md")]

mod branch;
mod build;
mod case;
mod header;
mod letters;
mod motif;
mod record;
mod scan;
mod search;
mod set;
mod tails;

pub use build::SequenceSetBuilder;
pub use locatrie::{
    BuildError, BuildOptions, Error, ErrorKind, Kind, OpenOptions, Persist, SizeReport,
};
pub use motif::{Motif, MotifError, Strand};
pub use record::Record;
pub use search::Occurrence;
pub use set::SequenceSet;

/// The message of a query's panic on parts that contradict each other, which checksums rule out.
const DAMAGED: &str = "the sequences are damaged";

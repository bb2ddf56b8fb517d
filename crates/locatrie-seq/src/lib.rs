#![doc = include_str!("../README.md")]

mod branch;
mod build;
mod case;
mod costs;
mod header;
mod letters;
#[cfg(feature = "patterns")]
mod matches;
mod maximal;
mod motif;
#[cfg(feature = "patterns")]
mod positions;
mod probe;
#[cfg(feature = "patterns")]
mod query;
mod record;
mod scan;
mod search;
mod set;
mod tails;

pub use build::SequenceSetBuilder;
pub use letters::reverse_complement;
pub use locatrie::{
    BuildError, BuildOptions, Error, ErrorKind, Kind, OpenOptions, Persist, SizeReport,
};
#[cfg(feature = "patterns")]
pub use locatrie::{PatternError, Place, QueryOptions, Syntax};
#[cfg(feature = "patterns")]
pub use matches::RecordMatches;
pub use maximal::{BestRecord, MatchOptions, MaximalMatch, MaximalMatches};
pub use motif::{Motif, MotifError, Strand};
#[cfg(feature = "patterns")]
pub use positions::Positions;
#[cfg(feature = "patterns")]
pub use query::SequenceQuery;
pub use record::Record;
pub use search::Occurrence;
pub use set::SequenceSet;

/// The message of a query's panic on parts that contradict each other, which checksums rule out.
const DAMAGED: &str = "the sequences are damaged";

#![doc = include_str!("../README.md")]

mod build;
mod cursor;
mod grams;
mod hits;
mod index;
mod keys;
mod kind;
#[cfg(feature = "patterns")]
mod lookup;
mod map;
mod matches;
mod node;
mod nodes;
mod owned;
mod parallel;
#[cfg(feature = "patterns")]
mod pattern;
mod persist;
mod plain;
mod query;
mod raw;
mod rows;
mod search;
mod set;
mod sieve;
mod spans;
mod store;
mod update;
mod weights;

pub use build::{BuildError, BuildOptions, KeySetBuilder, Stage, UnsortedBuilder};
pub use cursor::Cursor;
pub use keys::Keys;
pub use kind::{Kind, ParseKindError};
pub use locatrie_store::{Error, ErrorKind, MAGIC, OpenOptions, Persist, SizeReport, StagedFile};
pub use locatrie_xbwt::Trie;
#[cfg(feature = "patterns")]
pub use lookup::{Answer, Lookup, LookupOptions, Relation};
pub use map::{KeyMap, KeyMapBuilder, KeyMapMerger, Values};
pub use matches::Matches;
pub use node::Node;
pub use nodes::Nodes;
pub use owned::{OwnedKeys, OwnedMatches};
#[cfg(feature = "patterns")]
pub use pattern::{Case, PatternError, Place, QueryOptions, Syntax};
#[cfg(feature = "patterns")]
pub use query::Prefilter;
pub use query::Query;
#[doc(hidden)]
pub use raw::Raw;
pub use rows::{RowBatch, RowBatches, Rows, RowsBuilder, Section};
pub use search::{Plan, Reason, Route, Step, Subject};
pub use set::KeySet;
pub use spans::Ids;
pub use weights::{Heaviest, WeightedSet, WeightedSetBuilder, WeightedSetMerger};

/// The message of a query's panic on parts that contradict each other, which checksums rule out.
const DAMAGED: &str = "the index is damaged";

#![doc = include_str!("../README.md")]

mod build;
mod cursor;
mod index;
mod keys;
mod map;
mod matches;
mod node;
mod parallel;
#[cfg(feature = "patterns")]
mod pattern;
mod persist;
mod query;
mod raw;
mod search;
mod set;
mod store;

pub use build::{BuildError, BuildOptions, KeySetBuilder, Stage, UnsortedBuilder};
pub use cursor::Cursor;
pub use index::{Kind, Nodes, ParseKindError};
pub use keys::Keys;
pub use locatrie_store::{Error, ErrorKind, MAGIC, OpenOptions, Persist, SizeReport, StagedFile};
pub use locatrie_xbwt::Trie;
pub use map::{KeyMap, KeyMapBuilder, Values};
pub use matches::{Ids, Matches};
pub use node::Node;
#[cfg(feature = "patterns")]
pub use pattern::{Case, PatternError, Place, QueryOptions, Syntax};
pub use query::Query;
#[doc(hidden)]
pub use raw::Raw;
#[doc(hidden)]
pub use search::Route;
pub use set::KeySet;

/// The message of a query's panic on parts that contradict each other, which checksums rule out.
const DAMAGED: &str = "the index is damaged";

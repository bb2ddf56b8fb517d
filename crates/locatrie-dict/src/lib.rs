#![doc = include_str!("../README.md")]

mod build;
mod cursor;
mod dictionary;
mod directory;
mod explore;
mod finder;
mod heads;
mod keys;
mod labels;
mod lookup;
mod node;
mod scan;
mod sweep;
mod symbol;
mod tokens;
mod verify;

pub use build::stream::{Stream, StreamReader};
pub use build::{CodingError, DictionaryBuilder, OrderError};
pub use dictionary::Dictionary;
#[doc(hidden)]
pub use dictionary::ids_within;
pub use explore::Guide;
pub use finder::Finder;
pub use keys::{KeyReader, Keys};
pub use locatrie_store::{Error, ErrorKind, OpenOptions, Persist, Scratch, SizeReport};
pub use node::Node;
pub use scan::{Automaton, Scan};
pub use sweep::Transitions;

/// The message of a query's panic on parts that contradict each other, which checksums rule out.
const DAMAGED: &str = "the dictionary is damaged";

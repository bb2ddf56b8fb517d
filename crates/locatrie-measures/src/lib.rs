#![doc = include_str!("../README.md")]

mod attractor;
mod automaton;
mod edge;
mod entropy;
mod parents;
mod quotient;

pub use attractor::attractor_edges;
pub use automaton::WheelerDfa;
pub use edge::Edge;
pub use entropy::entropy_bits;
pub use locatrie_store::{Error, ErrorKind, OpenOptions, Persist, SizeReport};
pub use locatrie_xbwt::{SortedTrie, Symbol, Trie, TrieError};
pub use quotient::Quotient;

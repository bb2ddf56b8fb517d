#![doc = include_str!("../README.md")]

mod intervals;
mod locate;

pub use intervals::Intervals;
pub use locate::{Hits, Locate, Nodes};
pub use locatrie_xbwt::{Error, OpenOptions, Persist, SortedTrie, Symbol, Trie, Xbwt};

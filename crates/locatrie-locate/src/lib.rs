#![doc = include_str!("../README.md")]

mod locate;

pub use locate::{Hits, Locate, Nodes};
pub use locatrie_xbwt::{Error, OpenOptions, Persist, SortedTrie, Symbol, Trie, Xbwt};

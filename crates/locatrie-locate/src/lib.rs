#![doc = include_str!("../README.md")]

mod anchors;
mod intervals;
mod locate;
mod sampled;

pub use anchors::{Anchors, ClimbCase};
pub use intervals::Intervals;
pub use locate::{Hits, Locate, Nodes};
pub use locatrie_xbwt::{Error, OpenOptions, Persist, SortedTrie, Symbol, Trie, Xbwt};
pub use sampled::Sampled;

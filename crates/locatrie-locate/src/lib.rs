#![doc = include_str!("../README.md")]

mod anchors;
mod compact;
mod intervals;
mod locate;
mod sampled;

pub use anchors::{Anchors, ClimbCase};
pub use compact::Compact;
#[doc(hidden)]
pub use compact::Marking;
pub use intervals::Intervals;
pub use locate::{Hits, Locate, Nodes};
pub use locatrie_bits::EliasFano;
pub use locatrie_dict::Dictionary;
pub use locatrie_rrr::Rrr;
pub use locatrie_store::{Error, ErrorKind, OpenOptions, Persist, SizeReport};
pub use locatrie_xbwt::{
    BlockXbwt, GapXbwt, PlainXbwt, RunXbwt, SortedTrie, Symbol, Trie, TrieBuilder, TrieError, Xbwt,
};
pub use sampled::Sampled;

/// The message of a query's panic on parts that contradict each other.
const DAMAGED: &str = "the index is damaged";

#![doc = include_str!("../README.md")]

mod block;
mod blocks;
mod gap;
mod links;
#[doc(hidden)]
pub mod parallel;
mod plain;
mod ranked;
mod run;
mod sort;
mod sorted;
mod trie;
mod xbwt;

pub use block::{Block, BlockXbwt};
#[doc(hidden)]
pub use gap::Above;
pub use gap::GapXbwt;
pub use locatrie_bits::Cpu;
pub use locatrie_store::{Error, ErrorKind, OpenOptions, Persist, SizeReport};
pub use locatrie_wavelet::{Alphabet, Symbol};
pub use plain::PlainXbwt;
#[doc(hidden)]
pub use ranked::Ranked;
pub use run::RunXbwt;
#[doc(hidden)]
pub use run::bytes::{Batch, ByteRuns, LabelSet, Marked, Part};
pub use sorted::SortedTrie;
pub use trie::{MAX_NODES, Trie, TrieBuilder, TrieError};
#[doc(hidden)]
pub use xbwt::for_each_leaf;
pub use xbwt::{Cursor, Xbwt};

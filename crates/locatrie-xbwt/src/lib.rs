#![doc = include_str!("../README.md")]

mod block;
mod blocks;
mod gap;
mod links;
mod plain;
mod ranked;
mod run;
mod sort;
mod sorted;
mod trie;
mod xbwt;

pub use block::{Block, BlockXbwt};
pub use gap::{Above, GapXbwt};
pub use locatrie_bits::Cpu;
use locatrie_store::parallel;
pub use locatrie_store::{Error, ErrorKind, OpenOptions, Persist, SizeReport};
pub use locatrie_wavelet::{Alphabet, Symbol};
pub use plain::PlainXbwt;
pub use run::RunXbwt;
#[doc(hidden)]
pub use run::bytes::{Batch, ByteRuns, Part};
pub use sorted::SortedTrie;
pub use trie::{MAX_NODES, Trie, TrieBuilder, TrieError};
pub use xbwt::{Cursor, Xbwt};

#![doc = include_str!("../README.md")]

pub mod bed;
mod error;
mod excerpt;
pub mod fasta;
mod folder;
mod index;
mod indexer;
mod input;
mod memory;
mod options;
mod reader;
mod several;
mod stream;
mod warning;

pub use error::{Error, ErrorKind, Flaw};
pub use excerpt::{Excerpt, ExcerptBatch, ExcerptRow, RowMatches, RowSearch};
pub use index::{Contents, Index};
pub use indexer::{Indexer, Merge};
pub use input::Input;
pub use locatrie::BuildOptions;
pub use memory::{Demand, MemoryLimit, Need, Shortage, Size};
pub use options::{ParseError, ReadOptions, Separator};
pub use reader::{Encoding, Format, Lines, Reader, Row, Sequence, is_residue};
pub use several::{Indexes, Union, UnionEntry, UnionKeys};
pub use stream::{Output, Text, TextBatch, TextStream};
pub use warning::{Warning, WarningKind};

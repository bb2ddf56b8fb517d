//! What goes out: answers to standard [`output`], a file to its [`destination`], a drawing, and the
//! [`progress`] of a build.

mod answers;
pub(crate) mod destination;
pub(crate) mod draw;
mod fasta;
pub(crate) mod json;
mod keys;
mod ordered;
pub(crate) mod output;
pub(crate) mod progress;
mod rows;
mod terminal;

pub(crate) use answers::AnswerStyle;
pub(crate) use fasta::{Region, print_fasta};
pub(crate) use keys::{KeyStyle, Shown};
pub(crate) use ordered::{FULL, print_each, print_in_order};
pub(crate) use rows::RowStyle;
pub(crate) use terminal::Color;

use locatrie_io::Index;

use crate::arguments::size::counted;

/// How much an index holds, such as "3 keys".
pub(crate) fn summary(index: &Index) -> String {
    let keys = counted(index.keys().len(), "key");
    match index {
        Index::Map(map) => format!("{keys} with {}", counted(map.value_count(), "value")),
        Index::Weights(_) => format!("{keys} with weights"),
        Index::Sequences(set) => counted(set.len(), "record"),
        Index::Rows(rows) => counted(rows.len(), "row"),
        _ => keys,
    }
}

//! What goes out: answers to standard [`output`], a file to its [`destination`], a drawing, and the
//! [`progress`] of a build.

pub(crate) mod destination;
pub(crate) mod draw;
mod fasta;
mod keys;
mod ordered;
pub(crate) mod output;
pub(crate) mod progress;

pub(crate) use fasta::{Region, print_fasta};
pub(crate) use keys::{Color, KeyStyle, Shown};
pub(crate) use ordered::{FULL, print_each, print_in_order};

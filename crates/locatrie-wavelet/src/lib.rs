#![doc = include_str!("../README.md")]

mod alphabet;
mod bulk;
mod matrix;
mod sequence;

pub use alphabet::{Alphabet, Symbol};
pub use locatrie_store::{Error, OpenOptions, Persist};
pub use matrix::{Distinct, WaveletMatrix};
pub use sequence::{Iter, Sequence};

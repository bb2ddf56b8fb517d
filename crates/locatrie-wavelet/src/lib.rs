#![doc = include_str!("../README.md")]

mod alphabet;
mod bulk;
mod huffman;
mod matrix;
mod sequence;

pub use alphabet::{Alphabet, Symbol};
pub use huffman::HuffmanWavelet;
pub use locatrie_bits::Cpu;
pub use locatrie_store::{Error, ErrorKind, OpenOptions, Persist, SizeReport};
pub use matrix::{Distinct, WaveletMatrix};
pub use sequence::{Iter, Sequence};

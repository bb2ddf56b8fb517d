#![doc = include_str!("../README.md")]

mod alphabet;

pub use alphabet::{Alphabet, Symbol};

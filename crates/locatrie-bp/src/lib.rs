#![doc = include_str!("../README.md")]

mod error;
mod goal;
mod leaves;
mod min_counts;
mod min_tree;
mod parentheses;
mod scan;
mod tree;
mod walk;

pub use error::{PreorderError, UnbalancedError};
pub use locatrie_bits::{Access, BitVector, Cpu, Rank, Select};
pub use locatrie_store::{Error, ErrorKind, OpenOptions, Persist, SizeReport};
use locatrie_store::{Reader, Words};
pub use parentheses::Parentheses;
pub use tree::{Children, Tree};

/// Runs a closure, or a method whose first argument is the [`Cpu`], compiled for the current path.
macro_rules! dispatch {
    (|$cpu:ident| $query:expr) => {
        locatrie_bits::Cpu::dispatch(
            #[inline(always)]
            move |$cpu| $query,
        )
    };
    ($receiver:ident.$kernel:ident($($argument:expr),*)) => {
        dispatch!(|cpu| $receiver.$kernel(cpu, $($argument),*))
    };
}
use dispatch;

/// Takes an array whose length follows from the number of parentheses.
fn read_words(input: &mut Reader, name: &str, len: usize) -> Result<Words, Error> {
    let words = input.words(name)?;
    let fits = Error::check(words.len() == len, "its length does not fit the parentheses");
    fits.map(|()| words).map_err(|error| error.within(name))
}

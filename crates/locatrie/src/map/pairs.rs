//! Sorts pairs of byte strings as single strings, within a memory limit.
//!
//! A pair is its first string with a 1 after each 0, then two 0s, then its second string. Those
//! sort as the pairs do.

use locatrie_store::Scratch;

use crate::{BuildError, BuildOptions, UnsortedBuilder};

/// Takes a first string, whether it differs from the one before, and a second string.
pub(crate) type Visit<'a> = dyn FnMut(&[u8], bool, &[u8]) -> Result<(), BuildError> + 'a;

#[derive(Debug)]
pub(crate) struct Pairs {
    sorter: UnsortedBuilder,
    joined: Vec<u8>,
}

impl Pairs {
    /// It sorts in half of a builder's memory. The other half is for the keys that are collected while
    /// the sorted pairs are read.
    pub(crate) fn new(options: &BuildOptions, scratch: &Scratch) -> Self {
        Self::in_one_of(2, options, scratch)
    }

    /// It sorts in one of `parts` equal parts of a builder's memory.
    pub(super) fn in_one_of(parts: usize, options: &BuildOptions, scratch: &Scratch) -> Self {
        Self { sorter: options.sharing_builder(scratch, parts), joined: Vec::new() }
    }

    pub(crate) fn insert(&mut self, mut first: &[u8], second: &[u8]) -> Result<(), BuildError> {
        self.joined.clear();
        while let Some(zero) = memchr::memchr(0, first) {
            self.joined.extend_from_slice(&first[..=zero]);
            self.joined.push(1);
            first = &first[zero + 1..];
        }
        self.joined.extend_from_slice(first);
        self.joined.extend([0, 0]);
        self.joined.extend_from_slice(second);
        self.sorter.push(&self.joined)
    }

    /// Visits each distinct pair, in order.
    pub(crate) fn for_each(self, visit: &mut Visit) -> Result<(), BuildError> {
        drop(self.joined);
        let (mut first, mut previous, mut is_first) = (Vec::new(), Vec::new(), true);
        self.sorter.for_each_key(&mut |joined| {
            let second = split(joined, &mut first);
            visit(&first, std::mem::take(&mut is_first) || first != previous, second)?;
            std::mem::swap(&mut first, &mut previous);
            Ok(())
        })
    }
}

/// Puts the first string of `joined` into `first`, and returns the second.
fn split<'a>(mut joined: &'a [u8], first: &mut Vec<u8>) -> &'a [u8] {
    first.clear();
    loop {
        let zero = memchr::memchr(0, joined).expect("two zeros end the first string");
        let is_escaped = joined[zero + 1] == 1;
        first.extend_from_slice(&joined[..zero + usize::from(is_escaped)]);
        joined = &joined[zero + 2..];
        if !is_escaped {
            return joined;
        }
    }
}

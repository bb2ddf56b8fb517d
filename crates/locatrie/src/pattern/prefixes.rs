//! The keys that a text starts with, as an automaton that follows the text.

use super::fold::Folding;
use super::table::{Machine, Next};

pub(super) struct Prefixes {
    /// Folded as the keys are.
    text: Vec<u8>,
    ignores_case: bool,
}

impl Prefixes {
    pub(super) fn new(text: &[u8], folding: Folding) -> Self {
        Self { text: folding.apply(text).bytes().to_vec(), ignores_case: folding.case }
    }

    pub(super) fn is_match(&self, key: &[u8]) -> bool {
        self.text.starts_with(key)
    }
}

impl Machine for &Prefixes {
    /// The bytes of the text that have been read.
    type State = usize;

    fn class_of(&self, byte: u8) -> usize {
        usize::from(if self.ignores_case { byte.to_ascii_uppercase() } else { byte })
    }

    fn start(&mut self) -> Next<usize> {
        Next::State(0)
    }

    fn step(&mut self, &len: &usize, byte: u8) -> Next<usize> {
        match self.text.get(len).is_some_and(|&next| usize::from(next) == self.class_of(byte)) {
            true => Next::State(len + 1),
            false => Next::Verdict(false),
        }
    }

    fn accepts(&mut self, _: &usize) -> Option<bool> {
        Some(true)
    }
}

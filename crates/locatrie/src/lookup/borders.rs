//! The places of a text at which a key may start and end.

use super::LookupOptions;
use crate::plain::{Letter, is_inside_letter, letters};

pub(super) struct Borders {
    /// The answer for each letter of ASCII, or `None` if a key may end anywhere.
    in_ascii: Option<[bool; 128]>,
    listed: Vec<Letter>,
    ends_words: bool,
    /// Whether no key starts inside a character.
    keeps_letters_whole: bool,
}

impl Borders {
    pub(super) fn new(options: &LookupOptions) -> Self {
        let mut borders = Self {
            in_ascii: None,
            listed: options.borders.iter().flat_map(|it| letters(it)).collect(),
            ends_words: options.wants_words,
            keeps_letters_whole: options.ignores_case,
        };
        let is_border = |byte| borders.include(Letter::Character(char::from(byte as u8)));
        let are_given = options.wants_words || options.borders.is_some();
        borders.in_ascii = are_given.then(|| std::array::from_fn(is_border));
        borders
    }

    #[inline]
    pub(super) fn are_given(&self) -> bool {
        self.in_ascii.is_some()
    }

    fn include(&self, letter: Letter) -> bool {
        self.listed.contains(&letter) || self.ends_words && !letter.is_in_word()
    }

    /// Whether there is a border where the text has `byte`, which is part of `letter`, or has ended.
    #[inline]
    fn allow(&self, byte: Option<&u8>, letter: impl FnOnce() -> Option<Letter>) -> bool {
        let Some((in_ascii, &byte)) = self.in_ascii.as_ref().zip(byte) else { return true };
        let beyond_ascii = || letter().is_some_and(|letter| self.include(letter));
        in_ascii.get(usize::from(byte)).copied().unwrap_or_else(beyond_ascii)
    }

    #[inline]
    pub(super) fn allow_start(&self, text: &[u8], start: usize) -> bool {
        self.allow(text[..start].last(), || Letter::last_of(&text[..start]))
            && !(self.keeps_letters_whole && is_inside_letter(text, start))
    }

    #[inline]
    pub(super) fn allow_end(&self, text: &[u8], end: usize) -> bool {
        self.allow(text.get(end), || Letter::first_of(&text[end..]))
    }
}

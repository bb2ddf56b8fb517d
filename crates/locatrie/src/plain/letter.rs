//! Bytes as letters: characters where they are UTF-8, and else each byte for itself.

/// A character, or a byte that is not UTF-8.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Letter {
    Character(char),
    Stray(u8),
}

impl Letter {
    /// The most bytes of a letter.
    pub(crate) const MAX_LEN: usize = 4;

    #[cfg(feature = "patterns")]
    #[inline]
    pub(crate) fn first_of(bytes: &[u8]) -> Option<Self> {
        match *bytes.first()? {
            byte if byte.is_ascii() => Some(Self::Character(byte.into())),
            _ => letters(&bytes[..bytes.len().min(Self::MAX_LEN)]).next(),
        }
    }

    pub(crate) fn last_of(bytes: &[u8]) -> Option<Self> {
        letters(&bytes[bytes.len().saturating_sub(Self::MAX_LEN)..]).last()
    }

    pub(crate) fn len(self) -> usize {
        if let Self::Character(character) = self { character.len_utf8() } else { 1 }
    }

    /// The one definition of what a word is made of: `\w` of regular expressions, which is letters,
    /// marks, digits and `_`. A stray byte is none of them.
    #[cfg(feature = "patterns")]
    pub(crate) fn is_in_word(self) -> bool {
        matches!(self, Self::Character(it) if regex_syntax::is_word_character(it))
    }
}

pub(crate) fn letters(bytes: &[u8]) -> impl Iterator<Item = Letter> {
    bytes.utf8_chunks().flat_map(|chunk| {
        let strays = chunk.invalid().iter().map(|&byte| Letter::Stray(byte));
        chunk.valid().chars().map(Letter::Character).chain(strays)
    })
}

/// Whether the position `at` of `bytes` lies between two bytes of one character.
#[cfg(feature = "patterns")]
#[inline]
pub(crate) fn is_inside_letter(bytes: &[u8], at: usize) -> bool {
    let is_continuation = |byte: &u8| byte & 0xc0 == 0x80;
    let reaches_past =
        |start: usize| Letter::first_of(&bytes[start..]).is_some_and(|it| start + it.len() > at);
    bytes.get(at).is_some_and(is_continuation)
        && (at.saturating_sub(Letter::MAX_LEN - 1)..at).any(reaches_past)
}

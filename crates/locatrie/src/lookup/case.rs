//! Letters and their other cases, from a table whose pages are filled as they are needed.

use std::sync::OnceLock;

use crate::plain::{Letter, case_variants};

const PAGE_LEN: usize = 1024;
const PAGES: usize = (char::MAX as usize + 1) / PAGE_LEN;

/// The next character that folds to the same, and after the last of those the first.
#[inline]
fn next_variant(character: char) -> char {
    static TABLE: [OnceLock<Box<[char; PAGE_LEN]>>; PAGES] = [const { OnceLock::new() }; PAGES];
    let (page, offset) = (character as usize / PAGE_LEN, character as usize % PAGE_LEN);
    let next_of = |offset: usize| {
        let character = char::from_u32((page * PAGE_LEN + offset) as u32).unwrap_or_default();
        let variants = case_variants(character);
        variants.iter().copied().find(|&other| other > character).unwrap_or(variants[0])
    };
    TABLE[page].get_or_init(|| Box::new(std::array::from_fn(next_of)))[offset]
}

/// Every character that folds to the same as `character`, which comes first.
#[inline]
pub(super) fn variants(character: char) -> impl Iterator<Item = char> {
    let next = move |&last: &char| Some(next_variant(last)).filter(|&next| next != character);
    std::iter::successors(Some(character), next)
}

/// The least of a letter's variants, which in ASCII is the capital. None has fewer bytes.
#[inline]
pub(super) fn folded(letter: Letter) -> Letter {
    match letter {
        Letter::Character(it) if it.is_ascii() => Letter::Character(it.to_ascii_uppercase()),
        Letter::Character(it) => Letter::Character(variants(it).fold(it, char::min)),
        stray => stray,
    }
}

/// The bytes of `letter`, written into `buffer`.
#[inline]
pub(super) fn spell(letter: Letter, buffer: &mut [u8; Letter::MAX_LEN]) -> &[u8] {
    match letter {
        Letter::Character(it) => it.encode_utf8(buffer).as_bytes(),
        Letter::Stray(byte) => {
            buffer[0] = byte;
            &buffer[..1]
        }
    }
}

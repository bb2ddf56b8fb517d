//! Keys without their accents or their case, and the way back to the bytes that they came from.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
use std::sync::LazyLock;

use unicode_normalization::char::{canonical_combining_class, compose, decompose_canonical};

use crate::plain::case_variants;

/// Korean is kept in whole syllables, so that one does not match the start of another.
const SYLLABLES: RangeInclusive<char> = '\u{ac00}'..='\u{d7a3}';
const LATER_JAMO: RangeInclusive<char> = '\u{1161}'..='\u{11c2}';
/// The combining class of the Indic vowel killers, which change a word and are no accents.
const VIRAMA: u8 = 9;
/// Outside these, no character has or is an accent.
const ACCENTED: [RangeInclusive<char>; 5] = [
    '\u{c0}'..='\u{30ff}',
    '\u{a600}'..='\u{abff}',
    '\u{f900}'..='\u{11fff}',
    '\u{16100}'..='\u{1efff}',
    '\u{2f800}'..='\u{2faff}',
];

/// What a comparison ignores.
#[derive(Clone, Copy)]
pub(super) struct Folding {
    pub(super) accents: bool,
    /// A character becomes the first of its case variants: in ASCII, the capital.
    pub(super) case: bool,
}

pub(super) struct Folded<'a> {
    bytes: Cow<'a, [u8]>,
    /// For each byte where its character was, and then the end. Empty if none has moved.
    origins: Vec<usize>,
}

impl Folding {
    pub(super) const ACCENTS: Self = Self { accents: true, case: false };

    pub(super) fn is_any(self) -> bool {
        self.accents || self.case
    }

    pub(super) fn apply(self, key: &[u8]) -> Folded<'_> {
        if !self.is_any() || key.is_ascii() {
            let bytes = if self.case { key.to_ascii_uppercase().into() } else { key.into() };
            return Folded { bytes, origins: Vec::new() };
        }
        let (mut bytes, mut origins, mut at) = (Vec::new(), Vec::new(), 0);
        for chunk in key.utf8_chunks() {
            for (mut character, origin) in self.characters(chunk.valid()) {
                if self.case {
                    character = first_variant(character);
                }
                bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                origins.resize(bytes.len(), at + origin);
            }
            at += chunk.valid().len();
            bytes.extend_from_slice(chunk.invalid());
            origins.extend(at..at + chunk.invalid().len());
            at += chunk.invalid().len();
        }
        origins.push(at);
        Folded { bytes: bytes.into(), origins }
    }

    /// The characters that are left of `text`, each with where it came from.
    fn characters(self, text: &str) -> Vec<(char, usize)> {
        let mut left: Vec<(char, usize)> = Vec::with_capacity(text.len());
        for (origin, character) in text.char_indices() {
            if !self.accents || character.is_ascii() {
                left.push((character, origin));
            } else if LATER_JAMO.contains(&character)
                && let Some((last, _)) = left.last_mut()
                && let Some(syllable) = compose(*last, character)
            {
                *last = syllable;
            } else {
                without_accents(character, |part| left.push((part, origin)));
            }
        }
        left
    }
}

impl Folded<'_> {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The whole characters, with their accents, that a span which is not empty came from.
    pub(super) fn origin_of(&self, span: Range<usize>) -> Range<usize> {
        let Some(&last) = self.origins.get(span.end - 1) else { return span };
        let end = self.origins[span.end..].iter().find(|&&origin| origin > last);
        self.origins[span.start]..end.map_or(last, |&end| end)
    }
}

fn first_variant(character: char) -> char {
    if character.is_ascii() { character.to_ascii_uppercase() } else { case_variants(character)[0] }
}

fn without_accents(character: char, mut emit: impl FnMut(char)) {
    if SYLLABLES.contains(&character) {
        return emit(character);
    }
    decompose_canonical(character, |part| {
        if matches!(canonical_combining_class(part), 0 | VIRAMA) {
            emit(part);
        }
    });
}

/// What is left of `character` without accents, if that is one character.
pub(super) fn bare_letter(character: char) -> Option<char> {
    let (mut last, mut count) = (character, 0);
    without_accents(character, |part| (last, count) = (part, count + 1));
    (count == 1).then_some(last)
}

/// What the index must look for when accents are ignored.
pub(super) struct Accents {
    /// For each letter, the other characters that fold to it.
    pub(super) composed: HashMap<char, Vec<char>>,
    /// The characters that do not fold to one letter each, such as the accents themselves. A key without
    /// any is folded letter by letter.
    pub(super) irregular: Vec<char>,
}

pub(super) static ACCENTS: LazyLock<Accents> = LazyLock::new(|| {
    let mut accents = Accents { composed: HashMap::new(), irregular: Vec::new() };
    for character in ACCENTED.into_iter().flatten() {
        match bare_letter(character).filter(|_| !LATER_JAMO.contains(&character)) {
            Some(letter) if letter == character => {}
            Some(letter) => accents.composed.entry(letter).or_default().push(character),
            None => accents.irregular.push(character),
        }
    }
    accents
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_character_outside_the_listed_ranges_changes() {
        let is_listed = |it: &char| ACCENTED.iter().any(|range| range.contains(it));
        let mut others = ('\0'..=char::MAX).filter(|it| !is_listed(it));
        assert_eq!(others.find(|&it| bare_letter(it) != Some(it)), None);
    }
}

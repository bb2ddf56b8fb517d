//! The one definition of what ignoring accents means, for keys and for patterns of every syntax.
//!
//! A text is decomposed canonically, its accents are dropped, and what is left is composed again. So
//! `é` becomes `e`, while `ぎ`, `≠` and a Korean syllable stay one character however they were spelled.
//! A pattern is folded first, and ignores case after that.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
use std::sync::LazyLock;

use unicode_normalization::char::{canonical_combining_class, compose, decompose_canonical};
use unicode_normalization::{IsNormalized, is_nfc_quick};

use crate::plain::case_variants;

/// Outside these, every character folds to itself, whatever stands before it.
const CHANGING: [RangeInclusive<char>; 5] = [
    '\u{c0}'..='\u{30ff}',
    '\u{a600}'..='\u{abff}',
    '\u{f900}'..='\u{11fff}',
    '\u{16100}'..='\u{1efff}',
    '\u{2f800}'..='\u{2faff}',
];

/// An accent is a mark that writers may leave out: one above or below a letter, or a vowel point of
/// Hebrew, Arabic or Syriac. The other marks make another letter or sign: a stroke through it, the
/// voicing of kana, the nukta and virama of Indic scripts, and the vowels and tones of Thai and Tibetan.
fn is_accent(mark: char) -> bool {
    /// Of the marks that are attached above right, only this one of Vietnamese is an accent.
    const HORN: char = '\u{31b}';
    match canonical_combining_class(mark) {
        216 => mark == HORN,
        class => matches!(class, 10..=36 | 200..),
    }
}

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
    pub(super) fn is_any(self) -> bool {
        self.accents || self.case
    }

    /// Whether what becomes of `byte` may depend on the bytes around it. In ASCII that is so only for
    /// the signs that a stroke can negate.
    pub(super) fn needs_context(self, byte: u8) -> bool {
        if byte.is_ascii() { self.accents && b"<=>".contains(&byte) } else { self.is_any() }
    }

    pub(super) fn apply(self, key: &[u8]) -> Folded<'_> {
        if !self.is_any() || key.is_ascii() {
            let bytes = if self.case { key.to_ascii_uppercase().into() } else { key.into() };
            return Folded { bytes, origins: Vec::new() };
        }
        let (mut bytes, mut origins, mut at) = (Vec::new(), Vec::new(), 0);
        for chunk in key.utf8_chunks() {
            let mut left = Vec::with_capacity(chunk.valid().len());
            for (origin, character) in chunk.valid().char_indices() {
                match self.accents {
                    true => push_bare(character, origin, &mut left),
                    false => left.push((character, origin)),
                }
            }
            for (mut character, origin) in left {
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

/// Appends what is left of `character` without its accents, each part with its `origin`.
fn push_bare(character: char, origin: usize, left: &mut Vec<(char, usize)>) {
    if character.is_ascii() {
        return left.push((character, origin));
    }
    decompose_canonical(character, |part| {
        if is_accent(part) {
            return;
        }
        match left.last_mut().and_then(|(last, _)| Some((compose(*last, part)?, last))) {
            Some((whole, last)) => *last = whole,
            None => left.push((part, origin)),
        }
    });
}

pub(super) fn without_accents(text: &str) -> String {
    let mut left = Vec::new();
    text.chars().for_each(|character| push_bare(character, 0, &mut left));
    left.into_iter().map(|(character, _)| character).collect()
}

/// What each of `characters` becomes that does not stay as it is. A set of characters must have
/// these too, since it meets keys that are folded.
pub(super) fn bare_forms(characters: RangeInclusive<char>) -> impl Iterator<Item = &'static str> {
    let changed = if characters.end().is_ascii() { &[][..] } else { &ACCENTS.changed };
    let first = changed.partition_point(|(character, _)| character < characters.start());
    let within = changed[first..].iter().take_while(move |(it, _)| it <= characters.end());
    within.map(|(_, bare)| bare.as_str())
}

/// The one character of `text`, if it has just one.
pub(super) fn only_character(text: &str) -> Option<char> {
    text.parse().ok()
}

/// What folding does to single characters.
#[derive(Default)]
pub(super) struct Accents {
    /// Each that does not stay as it is, in order, and what it becomes.
    changed: Vec<(char, String)>,
    /// For each letter, the other characters that fold to it.
    pub(super) composed: HashMap<char, Vec<char>>,
    /// The characters that do not fold to one letter of their own: the accents, those that become
    /// several, and those that may join the one before. A key without any is folded letter by letter.
    pub(super) irregular: Vec<char>,
}

impl Accents {
    fn of(characters: impl Iterator<Item = char>) -> Self {
        let (mut accents, mut left) = (Self::default(), Vec::new());
        for character in characters {
            left.clear();
            push_bare(character, 0, &mut left);
            match left[..] {
                [(letter, _)] if is_nfc_quick([letter].into_iter()) == IsNormalized::Yes => {
                    if letter != character {
                        accents.composed.entry(letter).or_default().push(character);
                    }
                }
                _ => accents.irregular.push(character),
            }
            if left != [(character, 0)] {
                accents.changed.push((character, left.iter().map(|part| part.0).collect()));
            }
        }
        accents
    }
}

pub(super) static ACCENTS: LazyLock<Accents> =
    LazyLock::new(|| Accents::of(CHANGING.into_iter().flatten()));

#[cfg(test)]
mod tests {
    use unicode_normalization::UnicodeNormalization;

    use super::*;

    #[test]
    fn no_character_outside_the_listed_ranges_changes() {
        let is_listed = |it: &char| CHANGING.iter().any(|range| range.contains(it));
        let others = Accents::of(('\0'..=char::MAX).filter(|it| !is_listed(it)));
        assert_eq!((others.changed, others.irregular), (vec![], vec![]));
    }

    #[test]
    fn every_character_folds_as_its_decomposition_does_and_then_stays() {
        for character in CHANGING.into_iter().flatten().chain('가'..='힣') {
            let bare = without_accents(&character.to_string());
            assert_eq!(without_accents(&String::from_iter(character.nfd())), bare);
            assert_eq!(without_accents(&bare), bare);
        }
    }

    #[test]
    fn only_the_listed_signs_of_ascii_are_joined_by_a_mark() {
        let folding = Folding { accents: true, case: false };
        for byte in 0..0x80 {
            let mut marks = ACCENTS.irregular.iter().filter(|&&mark| !is_accent(mark));
            let is_joined = marks.any(|&mark| compose(char::from(byte), mark).is_some());
            assert_eq!(folding.needs_context(byte), is_joined, "{byte}");
        }
    }
}

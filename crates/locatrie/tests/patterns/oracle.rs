//! What a pattern means, one key at a time and with no thought of speed.

use std::ops::Range;

use locatrie::Place;
use regex::bytes::{Regex, RegexBuilder};

#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub(crate) place: Place,
    pub(crate) ignores_case: bool,
    pub(crate) is_in_basename: bool,
    pub(crate) allows_swaps: bool,
}

/// The characters and the stray bytes of `text`.
fn letters(text: &[u8]) -> Vec<&[u8]> {
    let each = text.utf8_chunks().flat_map(|chunk| {
        let characters = chunk.valid().split_inclusive(|_| true).map(str::as_bytes);
        characters.chain(chunk.invalid().chunks(1))
    });
    each.collect()
}

/// `key` with a control character, which is in no word either, in place of each stray byte: 1 for
/// `\xFF` and 2 for `\xC5`.
pub(crate) fn without_strays(key: &[u8]) -> Vec<u8> {
    let each = letters(key).into_iter().map(|letter| match letter {
        b"\xff" => b"\x01",
        b"\xc5" => b"\x02",
        _ => letter,
    });
    each.flatten().copied().collect()
}

/// The expression that does to keys [`without_strays`] what a generated one does to the keys.
pub(crate) fn for_keys_without_strays(expression: &str) -> String {
    let hidden = expression.replace("(?-u:.)", "\0").replace(r"\.", "\x03");
    let narrowed = hidden.replace('.', r"[^\n\x01\x02]").replace("[^a]", r"[^a\x01\x02]");
    let strays = narrowed.replace(r"\xFF", r"\x01").replace(r"\xC5", r"[\xC5\x02]");
    strays.replace('\0', "(?-u:.)").replace('\x03', r"\.")
}

fn is_in_word(letter: &[u8]) -> bool {
    str::from_utf8(letter).is_ok_and(|text| text.chars().all(char::is_alphanumeric))
}

impl Reading {
    fn range_in(self, key: &[u8]) -> Range<usize> {
        let (mut start, mut end) = (0, key.len());
        while self.is_in_basename && key[..end].ends_with(b"/") {
            end -= 1;
        }
        while self.is_in_basename && key[start..end].contains(&b'/') {
            start += 1;
        }
        start..end
    }

    pub(crate) fn part_of(self, key: &[u8]) -> &[u8] {
        &key[self.range_in(key)]
    }

    /// The `regex` crate sees no half of a word boundary beside a stray byte. So where words matter,
    /// ask it about [`without_strays`].
    pub(crate) fn regex(self, expression: &str) -> Regex {
        let (before, after) = match self.place {
            Place::Prefix => ("^", ""),
            Place::Suffix => ("", "$"),
            Place::Exact => ("^", "$"),
            Place::Word => (r"\b{start-half}", r"\b{end-half}"),
            _ => ("", ""),
        };
        let placed = format!("{before}(?:{expression}){after}");
        RegexBuilder::new(&placed).case_insensitive(self.ignores_case).build().unwrap()
    }

    /// The matches without overlaps, and the match at each start.
    pub(crate) fn spans(self, regex: &Regex, key: &[u8]) -> [Vec<Range<usize>>; 2] {
        let (part, skipped) = (self.part_of(key), self.range_in(key).start);
        let at = |start| regex.find_at(part, start).filter(|found| found.start() == start);
        let in_key = |found: regex::bytes::Match| {
            (!found.is_empty()).then(|| skipped + found.start()..skipped + found.end())
        };
        let apart = regex.find_iter(part).filter_map(in_key).collect();
        [apart, (0..part.len()).filter_map(at).filter_map(in_key).collect()]
    }

    /// Every part of `key` within `most` edits of `pattern`, after its edits.
    pub(crate) fn near_misses(
        self,
        pattern: &[u8],
        most: usize,
        key: &[u8],
    ) -> Vec<(usize, Range<usize>)> {
        let (pattern, text) = (letters(pattern), letters(self.part_of(key)));
        let offset = |at: usize| self.range_in(key).end - text[at..].concat().len();
        let is_placed = |start: usize, end: usize| match self.place {
            Place::Prefix => start == 0,
            Place::Suffix => end == text.len(),
            Place::Exact => start == 0 && end == text.len(),
            Place::Word => {
                !text[..start].last().into_iter().chain(text.get(end)).any(|it| is_in_word(it))
            }
            _ => true,
        };
        let parts =
            (0..=text.len()).flat_map(|start| (start..=text.len()).map(move |end| (start, end)));
        let near = parts.filter(|&(start, end)| is_placed(start, end)).map(|(start, end)| {
            (self.distance(&pattern, &text[start..end]), offset(start)..offset(end))
        });
        near.filter(|&(edits, _)| edits <= most).collect()
    }

    fn distance(self, a: &[&[u8]], b: &[&[u8]]) -> usize {
        let fold = |letter: &[u8]| match str::from_utf8(letter) {
            Ok(text) if self.ignores_case => text.to_lowercase().into_bytes(),
            _ => letter.to_vec(),
        };
        let [a, b] = [a, b].map(|text| Vec::from_iter(text.iter().map(|letter| fold(letter))));
        let mut table = vec![vec![0; b.len() + 1]; a.len() + 1];
        for (i, j) in (0..=a.len()).flat_map(|i| (0..=b.len()).map(move |j| (i, j))) {
            table[i][j] = match i.min(j) {
                0 => i.max(j),
                _ => (table[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]))
                    .min(table[i - 1][j].min(table[i][j - 1]) + 1),
            };
            if self.allows_swaps && i.min(j) > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                table[i][j] = table[i][j].min(table[i - 2][j - 2] + 1);
            }
        }
        table[a.len()][b.len()]
    }
}

/// In a key that is not UTF-8, each byte is a letter.
pub(crate) fn glob_matches(parts: &[&str], key: &[u8], is_text: bool) -> bool {
    let Some((&part, rest)) = parts.split_first() else { return key.is_empty() };
    let split = |text| if is_text { letters(text) } else { Vec::from_iter(text.chunks(1)) };
    let letter = split(key).first().copied().unwrap_or_default();
    let taken = match part {
        "*" if letter.is_empty() => return glob_matches(rest, key, is_text),
        "*" => {
            return glob_matches(rest, key, is_text)
                || glob_matches(parts, &key[letter.len()..], is_text);
        }
        "?" => Some(letter),
        "[a-bż]" => split("abż".as_bytes()).contains(&letter).then_some(letter),
        "[!a/]" => (letter != b"a" && letter != b"/").then_some(letter),
        _ => Some(part.trim_start_matches('\\').as_bytes()).filter(|text| key.starts_with(text)),
    };
    taken.is_some_and(|it| !it.is_empty() && glob_matches(rest, &key[it.len()..], is_text))
}

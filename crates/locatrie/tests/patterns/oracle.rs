//! What a pattern means, one key at a time and with no thought of speed.

use std::ops::Range;

use locatrie::Place;
use regex::bytes::{Regex, RegexBuilder};

#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub(crate) place: Place,
    pub(crate) ignores_case: bool,
    pub(crate) is_in_basename: bool,
}

/// The characters and the stray bytes of `text`.
fn letters(text: &[u8]) -> Vec<&[u8]> {
    let each = text.utf8_chunks().flat_map(|chunk| {
        let characters = chunk.valid().split_inclusive(|_| true).map(str::as_bytes);
        characters.chain(chunk.invalid().chunks(1))
    });
    each.collect()
}

fn is_in_word(letter: &[u8]) -> bool {
    str::from_utf8(letter).is_ok_and(|text| text.chars().all(char::is_alphanumeric))
}

impl Reading {
    pub(crate) fn part_of(self, key: &[u8]) -> &[u8] {
        if self.is_in_basename { key.rsplit(|&byte| byte == b'/').next().unwrap() } else { key }
    }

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
        let part = self.part_of(key);
        let at = |start| regex.find_at(part, start).filter(|found| found.start() == start);
        let in_key = |found: regex::bytes::Match| {
            let skipped = key.len() - part.len();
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
        let offset = |at: usize| key.len() - text[at..].concat().len();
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
        }
        table[a.len()][b.len()]
    }
}

pub(crate) fn glob_matches(parts: &[&str], key: &[u8]) -> bool {
    let Some((&part, rest)) = parts.split_first() else { return key.is_empty() };
    if part == "*" {
        return (0..=key.len()).any(|skipped| glob_matches(rest, &key[skipped..]));
    }
    let Some(Ok(letter)) = letters(key).first().map(|&letter| str::from_utf8(letter)) else {
        return false;
    };
    let fits = match part {
        "?" => true,
        "[a-bż]" => "abż".contains(letter),
        "[!a/]" => !"a/".contains(letter),
        _ => letter == part.trim_start_matches('\\'),
    };
    fits && glob_matches(rest, &key[letter.len()..])
}

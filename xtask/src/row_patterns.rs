//! Patterns for a text of rows, drawn from the text itself by how many rows have them.

use std::ops::{Range, RangeInclusive};

use memchr::{memchr, memchr_iter, memmem, memrchr};
use rand::RngExt;

use crate::synthetic::seeded;

/// So many pieces of the text are tried for a band. Each costs up to one pass over it.
const TRIALS: usize = 300;

/// A kind of pattern.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Band {
    /// In at most ten rows.
    Rare,
    /// In 0.1% to 1% of the rows.
    Common,
    /// In 5% of the rows or more.
    VeryCommon,
    /// Of three bytes, which is too short for the kind `grams` to skip anything, and in up to 1%.
    Short,
}

impl Band {
    pub(crate) const ALL: [Self; 4] = [Self::Rare, Self::Common, Self::VeryCommon, Self::Short];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Rare => "rare",
            Self::Common => "common",
            Self::VeryCommon => "very-common",
            Self::Short => "short",
        }
    }

    /// The lengths of its patterns, and how many of `rows` have one.
    fn bounds(self, rows: usize) -> [RangeInclusive<usize>; 2] {
        match self {
            Self::Rare => [8..=16, 1..=10],
            Self::Common => [5..=8, rows / 1000..=rows / 100],
            Self::VeryCommon => [4..=5, rows / 20..=rows],
            Self::Short => [3..=3, 1..=rows / 100],
        }
    }

    /// Up to `count` distinct patterns of printable ASCII from random places of `text`, whose rows all
    /// end in a line feed. The same text gives the same patterns.
    pub(crate) fn draw(self, text: &[u8], count: usize) -> Vec<String> {
        let [lengths, wanted] = self.bounds(memchr_iter(b'\n', text).count());
        let (rng, mut patterns) = (&mut seeded(self as u64), Vec::new());
        for _ in 0..TRIALS {
            let start = rng.random_range(0..=text.len());
            let piece = text.get(start..start + rng.random_range(lengths.clone()));
            let piece = piece.filter(|it| it.iter().all(|byte| (b' '..=b'~').contains(byte)));
            if let Some(pattern) = piece.map(|it| String::from_utf8_lossy(it).into_owned())
                && patterns.len() < count
                && !patterns.contains(&pattern)
                && wanted.contains(&rows_with(text, &pattern).take(wanted.end() + 1).count())
            {
                patterns.push(pattern);
            }
        }
        patterns
    }
}

/// Where each row of `text` is that has `pattern`, with its line feed.
fn rows_with(text: &[u8], pattern: &str) -> impl Iterator<Item = Range<usize>> {
    let (finder, mut end) = (memmem::Finder::new(pattern), 0);
    std::iter::from_fn(move || {
        let found = end + finder.find(&text[end..])?;
        let start = memrchr(b'\n', &text[..found]).map_or(0, |before| before + 1);
        end = found + memchr(b'\n', &text[found..])? + 1;
        Some(start..end)
    })
}

/// What `grep -n` prints, with `prefix` before each line.
pub(crate) fn numbered(text: &[u8], pattern: &str, prefix: &str) -> Vec<u8> {
    let (mut printed, mut number, mut counted) = (Vec::new(), 1, 0);
    for row in rows_with(text, pattern) {
        number += memchr_iter(b'\n', &text[counted..row.start]).count();
        counted = row.start;
        printed.extend(format!("{prefix}{number}:").bytes());
        printed.extend(&text[row]);
    }
    printed
}

/// `text` in `count` parts of about one size, each of whole rows.
pub(crate) fn parts(text: &[u8], count: usize) -> impl Iterator<Item = &[u8]> {
    let border = move |part: usize| {
        memrchr(b'\n', &text[..text.len() * part / count]).map_or(0, |end| end + 1)
    };
    (0..count).map(move |part| &text[border(part)..border(part + 1)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::row_corpora::RowCorpus;

    #[test]
    fn a_row_is_printed_once_with_its_number() {
        assert_eq!(numbered(b"aa\n\nb\nba\naa\n", "a", "f:"), b"f:1:aa\nf:4:ba\nf:5:aa\n");
    }

    #[test]
    fn parts_have_every_row_whole() {
        let text = b"one\n\nthree is long\n4\n";
        for count in 1..30 {
            let parts = Vec::from_iter(parts(text, count));
            assert_eq!((parts.len(), parts.concat()), (count, text.into()));
            assert!(parts.iter().all(|part| part.last().is_none_or(|&byte| byte == b'\n')));
        }
    }

    #[test]
    fn every_band_finds_patterns_that_are_in_its_share_of_the_rows() {
        let text = String::from_utf8(RowCorpus::Log.miniature().unwrap()).unwrap();
        for band in Band::ALL {
            let [_, wanted] = band.bounds(text.lines().count());
            let patterns = band.draw(text.as_bytes(), 2);
            let rows = |pattern: &String| text.lines().filter(|row| row.contains(pattern)).count();
            assert_eq!(patterns.len(), 2, "{band:?}");
            assert!(patterns.iter().all(|pattern| wanted.contains(&rows(pattern))), "{band:?}");
        }
    }
}

//! The patterns of the suite, in rows by how many keys they are in, and the scan for their output.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::{iter, thread};

use memchr::{memchr, memmem, memrchr};
use rand::seq::SliceRandom;

use crate::bench::list::List;
use crate::bench::worker::Queries;
use crate::corpus::DEBIAN;
use crate::synthetic::seeded;

/// How many patterns stand for `rare` and `common`, and how many for a band.
const PATTERNS: usize = 5;
const BAND_PATTERNS: usize = 3;

/// The band of the patterns that are in at most ten keys.
const HANDFUL: &str = "10-keys";

/// The other bands: the share of the keys that each aims at, and the shares that it accepts.
const BANDS: [(&str, f64, RangeInclusive<f64>); 5] = [
    ("0.01%", 0.0001, 0.000_067..=0.000_15),
    // A target begins at 0.1%, so this one takes nothing below.
    ("0.1%", 0.001, 0.001..=0.001_5),
    ("1%", 0.01, 0.006_7..=0.015),
    ("5%", 0.05, 0.033..=0.075),
    ("33%", 0.33, 0.22..=0.5),
];

/// What people might look for among Debian's files, as they would type it.
const NAMED: [&str; 8] =
    ["libzstd.so", "libssl", "qz", "-i readme.rst", "Makefile", "README", ".py", "/usr/share/doc"];

#[derive(Clone)]
pub(super) struct Pattern {
    pub(super) text: String,
    pub(super) ignore_case: bool,
    /// The number of keys that it is in.
    keys: usize,
}

impl Pattern {
    /// The lines of `list` that contain it. Only ASCII letters have a case here.
    pub(super) fn grep(&self, list: &List) -> Vec<u8> {
        let folded = self.ignore_case.then(|| list.text.to_ascii_lowercase());
        let text = folded.as_ref().unwrap_or(&list.text);
        let needle =
            if self.ignore_case { self.text.to_ascii_lowercase() } else { self.text.clone() };
        let (finder, mut output, mut end) = (memmem::Finder::new(&needle), Vec::new(), 0);
        while let Some(offset) = finder.find(&text[end..]) {
            let at = end + offset;
            let start = memrchr(b'\n', &text[..at]).map_or(0, |before| before + 1);
            end = at + memchr(b'\n', &text[at..]).expect("every line is ended") + 1;
            output.extend_from_slice(&list.text[start..end]);
        }
        output
    }
}

/// Whether plocate would read `text` as a glob. Escaping it would make it one too, and so put
/// plocate on a slower path than the other programs.
pub(super) fn is_glob(text: &str) -> bool {
    text.contains(['*', '?', '[', '\\'])
}

/// The patterns that one figure is the mean of.
pub(super) struct Row {
    pub(super) name: &'static str,
    pub(super) patterns: Vec<Pattern>,
}

impl Row {
    pub(super) fn mean_keys(&self) -> f64 {
        let keys: usize = self.patterns.iter().map(|pattern| pattern.keys).sum();
        keys as f64 / self.patterns.len() as f64
    }
}

/// The `wanted` rows for which `list` has patterns.
pub(super) fn choose(list: &List, wanted: impl Fn(&str) -> bool) -> Vec<Row> {
    let mut rows = Vec::new();
    if wanted("rare") || wanted("common") {
        rows.extend(rare_and_common(list));
    }
    if wanted(HANDFUL) || BANDS.iter().any(|(name, ..)| wanted(name)) {
        rows.extend(bands(&band_candidates(list), list.keys().count()));
    }
    if list.name == DEBIAN {
        rows.extend(NAMED.into_iter().filter(|name| wanted(name)).map(|name| named(list, name)));
    }
    rows.retain(|row| wanted(row.name));
    for Row { name, patterns } in &rows {
        let shown = Vec::from_iter(patterns.iter().map(|pattern| (&pattern.text, pattern.keys)));
        if shown.is_empty() {
            eprintln!("skipping {name} patterns: none was found in {}", list.name);
        } else {
            eprintln!("{name} patterns, with their matching keys: {shown:?}");
        }
    }
    rows.retain(|row| !row.patterns.is_empty());
    rows
}

fn named(list: &List, name: &'static str) -> Row {
    let text = name.strip_prefix("-i ").unwrap_or(name);
    let mut pattern = Pattern { text: text.into(), ignore_case: text != name, keys: 0 };
    pattern.keys = memchr::memchr_iter(b'\n', &pattern.grep(list)).count();
    Row { name, patterns: vec![pattern] }
}

/// Of random patterns of several lengths: some in at most 100 keys, and those nearest to being in
/// 3% of the keys, if they are within a factor of two.
fn rare_and_common(list: &List) -> [Row; 2] {
    let mean = list.mean_len();
    let widths: &[usize] = if mean < 32 { &[2, 3, 4, 8] } else { &[4, 8, 16, 32] };
    let draw = |&width: &usize| list.patterns(width.min(mean), 100, &mut seeded(width as u64));
    let mut candidates = counted(list, widths.iter().map(draw));
    let rare = candidates.iter().rev().filter(|pattern| pattern.keys <= 100).take(PATTERNS);
    let rare = rare.cloned().collect();
    let aim = 0.03 * list.keys().count() as f64;
    let distance = |pattern: &Pattern| (pattern.keys as f64 / aim).log2().abs();
    candidates.retain(|pattern| distance(pattern) <= 1.0);
    candidates.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    candidates.truncate(PATTERNS);
    [Row { name: "rare", patterns: rare }, Row { name: "common", patterns: candidates }]
}

/// Patterns of every frequency that mean the same to all programs, in a random order.
fn band_candidates(list: &List) -> Vec<Pattern> {
    let mean = list.mean_len();
    let widths: &[usize] = if mean < 32 { &[1, 2, 3, 4, 6, 9] } else { &[4, 6, 10, 16] };
    let draw = |&width: &usize| {
        let rng = &mut seeded(width as u64);
        let drawn = list.patterns(width.min(mean), 200_000, rng);
        let plain = || drawn.iter().filter(|bytes| argument(bytes).is_some_and(|t| !is_glob(t)));
        // A draw favours frequent patterns, and a choice among the distinct ones favours rare ones.
        let mut distinct = Vec::from_iter(BTreeSet::from_iter(plain()));
        distinct.shuffle(rng);
        let chosen = BTreeSet::from_iter(plain().take(200).chain(distinct.into_iter().take(400)));
        Queries { width: drawn.width, bytes: chosen.into_iter().flatten().copied().collect() }
    };
    let mut candidates = counted(list, widths.iter().map(draw));
    candidates.shuffle(&mut seeded(1));
    candidates
}

/// A row for each band. A pattern under three bytes has no trigram for plocate to look up, and is
/// taken only where the longer ones are too few.
fn bands(candidates: &[Pattern], key_count: usize) -> Vec<Row> {
    let row = |name, mut patterns: Vec<&Pattern>| {
        patterns.sort_by_key(|pattern| pattern.text.len() < 3);
        Row { name, patterns: patterns.into_iter().take(BAND_PATTERNS).cloned().collect() }
    };
    let share = |pattern: &Pattern| pattern.keys as f64 / key_count as f64;
    let handful = row(HANDFUL, candidates.iter().filter(|pattern| pattern.keys <= 10).collect());
    let others = BANDS.into_iter().map(|(name, aim, shares)| {
        let distance = |pattern: &Pattern| (share(pattern) / aim).ln().abs();
        let mut within = Vec::from_iter(candidates.iter().filter(|p| shares.contains(&share(p))));
        within.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        // Patterns in equally many keys are mostly pieces of the same string.
        within.dedup_by_key(|pattern| pattern.keys);
        row(name, within)
    });
    iter::once(handful).chain(others).collect()
}

/// The distinct ones of the `drawn` patterns that all programs take, each with its number of keys.
fn counted(list: &List, drawn: impl Iterator<Item = Queries>) -> Vec<Pattern> {
    let drawn = Vec::from_iter(drawn);
    let found = thread::scope(|scope| {
        let scans =
            Vec::from_iter(drawn.iter().map(|patterns| scope.spawn(|| list.scan(patterns))));
        Vec::from_iter(scans.into_iter().flat_map(|scan| scan.join().expect("a scan failed")))
    });
    let mut seen = BTreeSet::new();
    let patterns = drawn.iter().flat_map(Queries::iter).zip(found).filter_map(|(bytes, found)| {
        let text = argument(bytes).filter(|&text| seen.insert(text))?;
        Some(Pattern { text: text.into(), ignore_case: false, keys: found.keys })
    });
    patterns.collect()
}

/// ripgrep takes only UTF-8, and no argument can hold a NUL.
fn argument(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| !text.contains('\0'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pattern(text: &str, keys: usize) -> Pattern {
        Pattern { text: text.into(), ignore_case: false, keys }
    }

    #[test]
    fn the_scan_prints_a_line_once_and_in_its_own_case() {
        let list = List { name: "".into(), path: "".into(), text: b"Ab\nabab\nb\ncab\n".into() };
        assert_eq!(pattern("ab", 0).grep(&list), b"abab\ncab\n");
        assert_eq!(named(&list, "-i aB").patterns[0].grep(&list), b"Ab\nabab\ncab\n");
    }

    #[test]
    fn a_band_prefers_trigrams_and_that_of_a_thousandth_takes_nothing_below() {
        let keys = [("low", 999), ("ab", 1000), ("far", 1400), ("near", 1001), ("high", 1600)];
        let rows = bands(&keys.map(|(text, keys)| pattern(text, keys)), 1_000_000);
        let row = rows.iter().find(|row| row.name == "0.1%").unwrap();
        assert!(row.patterns.iter().map(|pattern| &pattern.text).eq(["near", "far", "ab"]));
    }
}

//! Generated patterns against the `regex` crate and a plain table of edit distances.
#![cfg(feature = "patterns")]

#[path = "../common/mod.rs"]
mod common;
mod examples;
mod folding;
mod generate;
mod globs;
mod lookups;
mod oracle;

use std::ops::Range;

use locatrie::{Case, KeySet, Place, Query, QueryOptions, Syntax};
use locatrie_testkit::rand::seq::IndexedRandom;
use locatrie_testkit::rand::{Rng, RngExt};
use locatrie_testkit::{check, seeded};

use crate::common::{ROUTES, every_layout};
use crate::oracle::{Reading, for_keys_without_strays, without_strays};

const PLACES: [Place; 5] =
    [Place::Anywhere, Place::Prefix, Place::Suffix, Place::Exact, Place::Word];

/// Some keys, in every kind and store.
struct Sets {
    keys: Vec<Vec<u8>>,
    sets: Vec<KeySet>,
}

impl Sets {
    fn new(mut keys: Vec<Vec<u8>>) -> Self {
        keys.sort();
        keys.dedup();
        let layouts = every_layout(2 << (keys.len() % 4));
        Self { sets: layouts.iter().map(|options| options.build(&keys).unwrap()).collect(), keys }
    }

    /// Checks a search as it is planned, by each route, and with a limit.
    fn assert_finds(&self, query: &Query, is_wanted: impl Fn(&[u8]) -> bool) {
        let prefilter = query.prefilter();
        for key in &self.keys {
            assert_eq!(query.is_match(key), is_wanted(key), "{query:?} in {}", key.escape_ascii());
            let is_skipped = prefilter.as_ref().is_some_and(|it| it.find(key).is_none());
            assert!(!is_skipped || !is_wanted(key), "{query:?} skips {}", key.escape_ascii());
        }
        let ids = Vec::from_iter((0..self.keys.len()).filter(|&id| is_wanted(&self.keys[id])));
        for (set, route) in self
            .sets
            .iter()
            .flat_map(|set| [None].into_iter().chain(ROUTES.map(Some)).map(move |it| (set, it)))
        {
            for limit in [3, usize::MAX] {
                let found = Vec::from_iter(set.search_by(query, limit, route).ids());
                assert_eq!(found, ids[..ids.len().min(limit)], "{query:?} by {route:?} in {set:?}");
            }
        }
    }

    fn assert_spans(&self, query: &Query, expected: impl Fn(&[u8]) -> [Vec<Range<usize>>; 2]) {
        for key in &self.keys {
            let found = [query.spans(key), query.occurrences(key)];
            assert_eq!(found, expected(key), "{query:?} in {}", key.escape_ascii());
        }
    }
}

fn reading(rng: &mut impl Rng) -> Reading {
    Reading {
        place: if rng.random() { Place::Anywhere } else { *PLACES.choose(rng).unwrap() },
        ignores_case: rng.random_ratio(1, 3),
        is_in_basename: rng.random_ratio(1, 4),
        allows_swaps: rng.random(),
    }
}

fn options(syntax: Syntax, reading: Reading) -> QueryOptions {
    let case = if reading.ignores_case { Case::Ignore } else { Case::Sensitive };
    QueryOptions::new()
        .syntax(syntax)
        .place(reading.place)
        .case(case)
        .basename(reading.is_in_basename)
        .swaps(reading.allows_swaps)
}

#[test]
fn regular_expressions_agree_with_the_regex_crate() {
    fn property(seed: u64) {
        let rng = &mut seeded(seed);
        let sets = Sets::new(generate::keys(rng));
        for _ in 0..12 {
            let texts =
                Vec::from_iter((0..rng.random_range(1..3)).map(|_| generate::expression(rng, 3)));
            let reading = reading(rng);
            let any = Vec::from_iter(texts.iter().map(|it| format!("(?:{it})"))).join("|");
            let oracle = reading.regex(&for_keys_without_strays(&any));
            let query = options(Syntax::Regex, reading).build_any(&texts).unwrap();
            sets.assert_finds(&query, |key| oracle.is_match(reading.part_of(&without_strays(key))));
            sets.assert_spans(&query, |key| reading.spans(&oracle, &without_strays(key)));
        }
    }
    check(40, 100, property as fn(u64));
}

#[test]
fn any_number_of_plain_patterns_agree_with_their_alternation() {
    fn property(seed: u64) {
        let rng = &mut seeded(seed);
        let sets = Sets::new(generate::keys(rng));
        for count in [1, 1, 2, 5, 20, 20] {
            let mut texts = Vec::from_iter((0..count).map(|_| generate::word(rng, 1..5)));
            let reading = reading(rng);
            let query = options(Syntax::Plain, reading).build_any(&texts).unwrap();
            texts.sort_by_key(|text| std::cmp::Reverse(text.chars().count()));
            let oracle =
                reading.regex(&Vec::from_iter(texts.iter().map(|it| regex::escape(it))).join("|"));
            sets.assert_finds(&query, |key| oracle.is_match(reading.part_of(&without_strays(key))));
            let each = Vec::from_iter(texts.iter().map(|text| reading.regex(&regex::escape(text))));
            sets.assert_spans(&query, |key| {
                let mut all = Vec::from_iter(
                    each.iter().flat_map(|one| reading.spans(one, &without_strays(key))[1].clone()),
                );
                all.sort_by_key(|span| (span.start, span.end));
                all.dedup();
                [reading.spans(&oracle, &without_strays(key))[0].clone(), all]
            });
        }
    }
    check(25, 100, property as fn(u64));
}

#[test]
fn globs_agree_with_matching_by_hand() {
    fn property(seed: u64) {
        let rng = &mut seeded(seed);
        let sets = Sets::new(generate::keys(rng));
        for _ in 0..10 {
            let parts = generate::glob(rng);
            let reading = Reading { place: Place::Anywhere, ignores_case: false, ..reading(rng) };
            let query = options(Syntax::Glob, reading).build(parts.concat()).unwrap();
            sets.assert_finds(&query, |key| {
                let part = reading.part_of(key);
                oracle::glob_matches(&parts, part, str::from_utf8(part).is_ok())
            });
        }
    }
    check(20, 100, property as fn(u64));
}

#[test]
fn near_misses_agree_with_a_table_of_edit_distances() {
    fn property(seed: u64) {
        let rng = &mut seeded(seed);
        let sets = Sets::new(generate::keys(rng));
        for edits in [0, 1, 1, 2, 2, 3] {
            let (pattern, reading) = (generate::bytes(rng, 0..edits + 5), reading(rng));
            let query = options(Syntax::Fuzzy(edits), reading).build(&pattern).unwrap();
            let parts = |key: &[u8]| reading.near_misses(&pattern, edits, key);
            sets.assert_finds(&query, |key| !parts(key).is_empty());
            for key in &sets.keys {
                let mut closest = parts(key);
                closest.retain(|(_, span)| !span.is_empty());
                closest
                    .sort_by_key(|(edits, span)| (span.start, *edits, std::cmp::Reverse(span.end)));
                closest.dedup_by_key(|(_, span)| span.start);
                let (all, spans) = (query.occurrences(key), query.spans(key));
                assert_eq!(
                    all,
                    Vec::from_iter(closest.into_iter().map(|(_, span)| span)),
                    "{query:?}"
                );
                assert!(
                    spans.iter().all(|span| all.contains(span))
                        && spans.is_empty() == all.is_empty()
                );
            }
        }
    }
    check(25, 100, property as fn(u64));
}

#[test]
fn ignoring_accents_is_searching_keys_that_have_none() {
    fn property(seed: u64) {
        let rng = &mut seeded(seed);
        let words = Vec::from_iter((0..50).map(|_| generate::accented(rng, 0..6)));
        let sets = Sets::new(words.iter().map(|[word, _]| word.clone().into()).collect());
        let bare = |key: &[u8]| &words.iter().find(|[word, _]| word.as_bytes() == key).unwrap()[1];
        for syntax in
            [Syntax::Plain, Syntax::Regex, Syntax::Glob, Syntax::Fuzzy(1), Syntax::PrefixesOf]
        {
            let ([pattern, bare_pattern], options) =
                (generate::accented(rng, 1..4), options(syntax, reading(rng)));
            let without = options.build(bare_pattern).unwrap();
            let query = options.ignore_accents(true).build(pattern).unwrap();
            sets.assert_finds(&query, |key| without.is_match(bare(key)));
        }
    }
    check(25, 100, property as fn(u64));
}

#[test]
fn queries_combine_as_their_answers_do() {
    type Oracle = Box<dyn Fn(&[u8]) -> bool>;
    fn random(rng: &mut impl Rng, depth: usize) -> (Query, Oracle) {
        let (kind, count) =
            (rng.random_range(0..if depth == 0 { 3 } else { 8 }), rng.random_range(0..4));
        if kind < 3 {
            let (word, reading) = (generate::word(rng, 0..3), reading(rng));
            let oracle = reading.regex(&regex::escape(&word));
            let query = options(Syntax::Plain, reading).build(word).unwrap();
            return (
                query,
                Box::new(move |key| oracle.is_match(reading.part_of(&without_strays(key)))),
            );
        }
        let (queries, oracles): (Vec<_>, Vec<_>) =
            (0..count).map(|_| random(rng, depth - 1)).unzip();
        match kind {
            3 | 4 => (Query::all(queries), Box::new(move |key| oracles.iter().all(|it| it(key)))),
            5 | 6 => (Query::any(queries), Box::new(move |key| oracles.iter().any(|it| it(key)))),
            _ => (!Query::any(queries), Box::new(move |key| !oracles.iter().any(|it| it(key)))),
        }
    }
    fn property(seed: u64) {
        let rng = &mut seeded(seed);
        let sets = Sets::new(generate::keys(rng));
        for (query, oracle) in (0..8).map(|_| random(rng, 2)) {
            sets.assert_finds(&query, oracle);
        }
        let text = generate::bytes(rng, 0..5);
        let query = QueryOptions::new().syntax(Syntax::PrefixesOf).build(&text).unwrap();
        sets.assert_finds(&query, |key| text.starts_with(key));
    }
    check(20, 100, property as fn(u64));
}

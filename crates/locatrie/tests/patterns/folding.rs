//! Accents and case mean the same in every syntax, whatever other patterns there are.

use locatrie::{Case, Place, QueryOptions, Syntax};
use locatrie_testkit::rand::seq::IndexedRandom;
use locatrie_testkit::rand::{Rng, RngExt};
use locatrie_testkit::{check, seeded};

use crate::{Sets, options, reading};

const SYNTAXES: [Syntax; 6] = [
    Syntax::Plain,
    Syntax::Regex,
    Syntax::Glob,
    Syntax::PathGlob,
    Syntax::Fuzzy(0),
    Syntax::PrefixesOf,
];

/// The spellings in a row are one word when accents and case are ignored, and no two rows are.
const WORDS: [&[&str]; 15] = [
    &["istanbul", "İstanbul", "I\u{307}STANBUL"],
    &["τῷ", "τω\u{342}\u{345}", "ΤΩ"],
    &["かき"],
    &["かぎ", "かき\u{3099}"],
    &["a="],
    &["a≠", "a=\u{338}"],
    &["ดู"],
    &["ดุ"],
    &["কো", "ক\u{9c7}\u{9be}"],
    &["কে"],
    &["ज"],
    &["\u{95b}", "ज\u{93c}"],
    &["שָׁלוֹם", "שלום"],
    &["كَتَبَ", "كتب"],
    &["phở", "PHO", "pho\u{31b}\u{309}"],
];

fn blind() -> QueryOptions {
    QueryOptions::new().ignore_accents(true)
}

#[test]
fn a_word_finds_its_own_spellings_and_no_other_word() {
    let sets = Sets::new(WORDS.concat().into_iter().map(Vec::from).collect());
    for (row, syntax) in WORDS.into_iter().flat_map(|row| SYNTAXES.map(|it| (row, it))) {
        let options = blind().case(Case::Ignore).syntax(syntax).place(Place::Exact);
        // A text starts with the letter under its nukta, which no composed form hides.
        let is_start = |key: &[u8]| {
            syntax == Syntax::PrefixesOf && row[0] == "\u{95b}" && key == "ज".as_bytes()
        };
        for pattern in row {
            let query = options.build(pattern).unwrap();
            sets.assert_finds(&query, |key| {
                row.iter().any(|it| it.as_bytes() == key) || is_start(key)
            });
        }
    }
    let inside = |pattern, key| blind().build(pattern).unwrap().is_match(key);
    assert!(!inside("かき", "かき\u{3099}") && !inside("=", "=\u{338}") && inside("ো", "কো"));
}

#[test]
fn a_set_is_folded_before_it_is_negated() {
    let keys = ["cafe", "cafe\u{301}", "café", "cafè", "cafx", "caf\u{95b}"];
    let sets = Sets::new(keys.map(Vec::from).into());
    let cases: [(Syntax, &str, &[&str]); 9] = [
        (Syntax::Glob, "caf[!é]", &keys[4..5]),
        (Syntax::PathGlob, "caf[!é]", &keys[4..5]),
        (Syntax::Regex, "^caf[^é]$", &keys[4..5]),
        (Syntax::Regex, "^caf[a-z--é]$", &keys[4..5]),
        (Syntax::Glob, "caf[è-ë]", &keys[..4]),
        (Syntax::Regex, "caf[è-ë]", &keys[..4]),
        (Syntax::Glob, "caf[x\u{95b}]", &keys[4..]),
        (Syntax::Regex, "caf[x\u{95b}]$", &keys[4..]),
        (Syntax::Regex, r"caf(?-u:\xE9)", &[]),
    ];
    for (syntax, pattern, wanted) in cases {
        let query = blind().syntax(syntax).build(pattern).unwrap();
        sets.assert_finds(&query, |key| wanted.iter().any(|it| it.as_bytes() == key));
    }
}

#[test]
fn many_single_characters_leave_each_its_meaning() {
    let others = ('\u{4e00}'..).take(1100).map(String::from);
    let query = blind().build_any(others.chain(["é".into(), "ো".into()])).unwrap();
    let keys = ["cafe", "café", "কো", "ক\u{9c7}\u{9be}", "x"];
    Sets::new(keys.map(Vec::from).into()).assert_finds(&query, |key| key != b"x");
}

#[test]
fn one_more_pattern_never_removes_a_match() {
    fn word(rng: &mut impl Rng, most: usize) -> String {
        const LETTERS: [&str; 18] = [
            "e", "é", "\u{301}", "E", "İ", "i", "ো", "\u{9c7}", "\u{9be}", "き", "ぎ", "\u{3099}",
            "=", "\u{338}", "\u{95b}", "\u{345}", "ι", "/",
        ];
        (0..rng.random_range(1..=most)).map(|_| *LETTERS.choose(rng).unwrap()).collect()
    }
    fn property(seed: u64) {
        let rng = &mut seeded(seed);
        let sets = Sets::new((0..40).map(|_| word(rng, 4).into()).collect());
        for syntax in SYNTAXES {
            let mut options = options(syntax, reading(rng)).ignore_accents(rng.random_ratio(3, 4));
            if rng.random_ratio(1, 4) {
                options = options.case(Case::Smart);
            }
            let texts = Vec::from_iter((0..rng.random_range(2..12)).map(|_| word(rng, 2)));
            let each = Vec::from_iter(texts.iter().map(|text| options.build(text).unwrap()));
            let any = options.build_any(&texts).unwrap();
            sets.assert_finds(&any, |key| each.iter().any(|query| query.is_match(key)));
        }
    }
    check(15, 100, property as fn(u64));
}

//! Keys and patterns over few letters, so that they often meet.

use std::ops::Range;

use locatrie_testkit::rand::seq::IndexedRandom;
use locatrie_testkit::rand::{Rng, RngExt};

/// The Kelvin sign is a capital `k` of three bytes.
const LETTERS: [&str; 12] = ["a", "a", "a", "b", "b", "A", "k", "\u{212a}", "ż", "Ż", "/", "."];
/// A byte that is never UTF-8, and one that only starts a character.
const STRAYS: [u8; 2] = [0xff, 0xc5];

fn pick<'a>(rng: &mut impl Rng, choices: &[&'a str]) -> &'a str {
    choices.choose(rng).unwrap()
}

pub(crate) fn word(rng: &mut impl Rng, len: Range<usize>) -> String {
    (0..rng.random_range(len)).map(|_| pick(rng, &LETTERS)).collect()
}

pub(crate) fn bytes(rng: &mut impl Rng, len: Range<usize>) -> Vec<u8> {
    let letters = (0..rng.random_range(len)).map(|_| match rng.random_ratio(1, 15) {
        true => vec![*STRAYS.choose(rng).unwrap()],
        false => pick(rng, &LETTERS).into(),
    });
    letters.flatten().collect()
}

/// Many of them start with an earlier one.
pub(crate) fn keys(rng: &mut impl Rng) -> Vec<Vec<u8>> {
    let mut keys: Vec<Vec<u8>> = Vec::new();
    for _ in 0..rng.random_range(0..70) {
        let start = keys.choose(rng).filter(|key| key.len() < 9 && rng.random()).cloned();
        keys.push([start.unwrap_or_default(), bytes(rng, 0..6)].concat());
    }
    keys
}

pub(crate) fn expression(rng: &mut impl Rng, depth: usize) -> String {
    const ATOMS: [&str; 14] = [
        ".",
        "[ab]",
        "[^a]",
        "[a-k]",
        "[żk]",
        "^",
        "$",
        r"\b",
        r"(?-u:\b)",
        r"(?-u:\xFF)",
        r"(?-u:\xC5)",
        "(?-u:.)",
        "(?i:ak)",
        "[ab]*a[ab]{5}",
    ];
    const REPEATS: [&str; 8] = ["*", "+", "?", "{2}", "{1,2}", "{2,}", "+?", "{0,3}"];
    match rng.random_range(0..if depth == 0 { 3 } else { 9 }) {
        0 | 1 => regex::escape(&word(rng, 1..4)),
        2 => pick(rng, &ATOMS).into(),
        3 | 4 => format!("({}){}", expression(rng, depth - 1), pick(rng, &REPEATS)),
        5 => format!("(?:{}|{})", expression(rng, depth - 1), expression(rng, depth - 1)),
        _ => (0..rng.random_range(2..4)).map(|_| expression(rng, depth - 1)).collect(),
    }
}

pub(crate) fn glob(rng: &mut impl Rng) -> Vec<&'static str> {
    const WILD: [&str; 7] = ["*", "*", "*", "?", "[a-bż]", "[!a/]", r"\a"];
    let part = |_| if rng.random() { pick(rng, &WILD) } else { pick(rng, &LETTERS) };
    let parts = Vec::from_iter((0..5).map(part));
    parts[..rng.random_range(0..=5)].to_vec()
}

/// A word, and the same without its accents.
pub(crate) fn accented(rng: &mut impl Rng, len: Range<usize>) -> [String; 2] {
    const PAIRS: [(&str, &str); 11] = [
        ("e", "e"),
        ("é", "e"),
        ("e\u{301}", "e"),
        ("ệ", "e"),
        ("É", "E"),
        ("a", "a"),
        ("ł", "ł"),
        ("/", "/"),
        ("하", "하"),
        ("한", "한"),
        ("\u{1112}\u{1161}\u{11ab}", "한"),
    ];
    let (word, bare) = (0..rng.random_range(len)).map(|_| *PAIRS.choose(rng).unwrap()).unzip();
    [word, bare]
}

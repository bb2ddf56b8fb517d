//! Seeded key lists of any size, which need no download.

use std::iter;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::lists::{save, sorted_set};

const BASES: &[u8] = b"ACGT";
const LETTERS: &[u8] = b"abcdefghijklmnopqrstuvwxyz";

/// A kind of key list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    /// Words of 4 to 16 random letters: nearly a run for each node.
    Random,
    /// Long DNA sequences, each a copy of an earlier one with this share of its letters drawn anew.
    Repetitive { mutation_rate: f64 },
    /// The files of many projects, each in several versions that differ little.
    Paths,
    /// Shapes on which simple algorithms take quadratic time or overflow the stack.
    WorstCase,
}

impl Family {
    /// One of each family.
    pub(crate) fn all(mutation_rate: f64) -> [Self; 4] {
        [Self::Random, Self::Repetitive { mutation_rate }, Self::Paths, Self::WorstCase]
    }

    /// The family's name on the command line.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Random => "random",
            Self::Repetitive { .. } => "repetitive",
            Self::Paths => "paths",
            Self::WorstCase => "worst-case",
        }
    }

    /// Writes a list of about `bytes` bytes beside the corpora, and returns its path.
    pub(crate) fn write(self, bytes: usize, seed: u64) -> Result<PathBuf> {
        let mut name = self.label().to_owned();
        if let Self::Repetitive { mutation_rate: rate } = self {
            ensure!((0.0..=1.0).contains(&rate), "the mutation rate {rate} is not from 0 to 1");
            name += &format!("-{rate}");
        }
        save(&format!("{name}-{bytes}-seed{seed}"), self.keys(bytes, seed))
    }

    pub(crate) fn keys(self, bytes: usize, seed: u64) -> Vec<Vec<u8>> {
        let rng = &mut seeded(seed);
        match self {
            Self::Random => take_bytes(bytes, iter::repeat_with(|| word(4, 16, rng))),
            Self::Repetitive { mutation_rate } => {
                let key_len = (bytes / 20).clamp(1, 50_000);
                let ancestor = text(BASES, key_len, rng);
                descendants(ancestor, bytes / (key_len + 1), mutation_rate * key_len as f64, rng)
            }
            Self::Paths => take_bytes(bytes, iter::repeat_with(|| project(rng)).flatten()),
            Self::WorstCase => worst_cases(bytes, rng),
        }
    }
}

/// Up to `keys` distinct DNA sequences of `key_len` letters, in byte order. The first one made is
/// random, and each other is an earlier one with `mutations_per_key` substitutions.
pub(crate) fn repetitive(
    keys: usize,
    key_len: usize,
    mutations_per_key: usize,
    seed: u64,
) -> Vec<Vec<u8>> {
    let rng = &mut seeded(seed);
    sorted_set(descendants(text(BASES, key_len, rng), keys, mutations_per_key as f64, rng))
}

/// A generator whose numbers are the same on every machine.
pub(crate) fn seeded(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// `count` sequences: `ancestor`, then copies of a random earlier one with `mutations` letters drawn
/// anew. A fraction of a mutation is the chance of one more.
pub(crate) fn descendants(
    ancestor: Vec<u8>,
    count: usize,
    mutations: f64,
    rng: &mut impl RngExt,
) -> Vec<Vec<u8>> {
    let len = ancestor.len();
    let mut pool = vec![ancestor];
    while len > 0 && pool.len() < count {
        let mut child = pick(&pool, rng).clone();
        for _ in 0..mutations as usize + usize::from(rng.random_bool(mutations.fract())) {
            child[rng.random_range(0..len)] = *pick(BASES, rng);
        }
        pool.push(child);
    }
    pool.truncate(count);
    pool
}

/// The files of one project, in each of its versions. A version adds or removes a few.
fn project(rng: &mut impl RngExt) -> Vec<Vec<u8>> {
    let root = ["/opt/", "/usr/lib/", "/usr/share/", "/var/cache/"];
    let root = [pick(&root, rng).as_bytes(), &word(3, 10, rng)].concat();
    let mut files: Vec<_> = (0..rng.random_range(5..60)).map(|_| source_file(rng)).collect();
    let mut paths = Vec::new();
    for version in 0..rng.random_range(1..=12) {
        let folder = format!("/{}.{}/", version / 4, version % 4);
        paths.extend(files.iter().map(|file| [&root, folder.as_bytes(), file].concat()));
        files.retain(|_| rng.random_ratio(29, 30));
        files.extend((0..rng.random_range(0..3)).map(|_| source_file(rng)));
    }
    paths
}

/// A relative path of usual folder names, and a file name that is usual half of the time.
fn source_file(rng: &mut impl RngExt) -> Vec<u8> {
    const FOLDERS: [&str; 8] =
        ["src/", "include/", "tests/", "docs/", "core/", "util/", "internal/", "examples/"];
    const NAMES: [&str; 8] =
        ["main", "index", "config", "error", "parser", "client", "server", "types"];
    const ENDINGS: [&str; 6] = [".c", ".h", ".rs", ".py", ".json", ".html"];
    let mut path = Vec::new();
    for _ in 0..rng.random_range(0..4) {
        path.extend(pick(&FOLDERS, rng).bytes());
    }
    path.extend(if rng.random() { Vec::from(*pick(&NAMES, rng)) } else { word(3, 12, rng) });
    path.extend(pick(&ENDINGS, rng).bytes());
    path
}

/// Five shapes with a fifth of the bytes each: one repeated byte, a Fibonacci word, a comb, a full
/// binary tree, and random text under nodes of the highest degree that printable keys allow.
fn worst_cases(bytes: usize, rng: &mut impl RngExt) -> Vec<Vec<u8>> {
    let share = bytes / 5;
    let mut keys = vec![vec![b'='; share], fibonacci_word(share)];

    let comb = (0..).map(|depth| [vec![b'm'; depth], text(b"az", 1, rng)].concat());
    keys.extend(take_bytes(share, comb));

    let depth = (1..).find(|&depth| (depth + 1) << depth >= share).unwrap_or(1);
    let leaves = (0_usize..).map(|leaf| format!("{leaf:0depth$b}").into_bytes());
    keys.extend(take_bytes(share, leaves));

    let printable = Vec::from_iter(b'!'..=b'~');
    keys.extend(take_bytes(share, iter::repeat_with(|| text(&printable, 8, rng))));
    keys
}

fn fibonacci_word(len: usize) -> Vec<u8> {
    let (mut word, mut previous_len) = (b"xy".to_vec(), 1);
    while word.len() < len {
        word.extend_from_within(..previous_len);
        previous_len = word.len() - previous_len;
    }
    word.truncate(len);
    word
}

/// The first of `keys`, until their lines fill `bytes`.
fn take_bytes(bytes: usize, keys: impl Iterator<Item = Vec<u8>>) -> Vec<Vec<u8>> {
    let mut filled = 0;
    keys.take_while(|key| {
        let has_room = filled < bytes;
        filled += key.len() + 1;
        has_room
    })
    .collect()
}

fn word(shortest: usize, longest: usize, rng: &mut impl RngExt) -> Vec<u8> {
    text(LETTERS, rng.random_range(shortest..=longest), rng)
}

fn text(alphabet: &[u8], len: usize, rng: &mut impl RngExt) -> Vec<u8> {
    (0..len).map(|_| *pick(alphabet, rng)).collect()
}

fn pick<'a, T>(choices: &'a [T], rng: &mut impl RngExt) -> &'a T {
    &choices[rng.random_range(0..choices.len())]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_family_has_about_the_size_asked_for_and_printable_keys() {
        for family in Family::all(0.01) {
            for bytes in [20_000, 300_000] {
                let keys = sorted_set(family.keys(bytes, 1));
                let size: usize = keys.iter().map(|key| key.len() + 1).sum();
                assert!(size.abs_diff(bytes) < bytes / 10, "{family:?}: {size} for {bytes}");
                assert!(keys.iter().flatten().all(u8::is_ascii_graphic));
            }
            assert!(sorted_set(family.keys(0, 1)).is_empty());
        }
    }

    #[test]
    fn the_seed_decides_the_keys() {
        for family in Family::all(0.01) {
            assert_eq!(family.keys(5_000, 1), family.keys(5_000, 1));
            assert_ne!(family.keys(5_000, 1), family.keys(5_000, 2));
        }
    }

    #[test]
    fn a_repetitive_key_is_a_few_substitutions_from_another() {
        let keys = repetitive(30, 500, 3, 1);
        let distance = |a: &[u8], b: &[u8]| iter::zip(a, b).filter(|(a, b)| a != b).count();
        assert!(keys.len() > 25 && keys.is_sorted());
        for key in &keys {
            assert!(keys.iter().any(|other| (1..=3).contains(&distance(key, other))));
        }
    }

    #[test]
    fn a_fibonacci_word_is_the_two_before_it() {
        assert_eq!(fibonacci_word(13), b"xyxxyxyxxyxxy");
    }
}

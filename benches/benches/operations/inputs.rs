//! The seeded inputs that several groups share.

use std::iter;
use std::ops::Range;
use std::sync::LazyLock;

use locatrie_xbwt::{SortedTrie, Trie};
pub(crate) use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::{RngExt, SeedableRng};

pub(crate) fn seeded() -> Rng {
    Rng::seed_from_u64(1)
}

/// Sorted paths of a few words each, from a vocabulary in which some words are far more common.
pub(crate) static KEYS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let rng = &mut seeded();
    let mut word = || {
        let letters = (0..rng.random_range(3..10)).map(|_| b'a' + skewed(26, rng) as u8);
        Vec::from_iter(iter::once(b'/').chain(letters))
    };
    let words = Vec::from_iter((0..2000).map(|_| word()));
    let mut path = || [0; 4].map(|_| words[skewed(words.len(), rng)].as_slice()).concat();
    let mut keys = Vec::from_iter((0..100_000).map(|_| path()));
    keys.sort_unstable();
    keys.dedup();
    keys
});

/// The trie of [`KEYS`], in co-lex order.
pub(crate) static SORTED: LazyLock<SortedTrie<u8>> = LazyLock::new(|| SortedTrie::new(trie()));

pub(crate) fn trie() -> Trie<u8> {
    Trie::from_sorted(KEYS.iter()).expect("the keys are sorted")
}

/// A number below `bound`, each order of magnitude about as often as any other.
fn skewed(bound: usize, rng: &mut Rng) -> usize {
    ((bound + 1) as f64).powf(rng.random()) as usize - 1
}

/// One of [`KEYS`].
pub(crate) fn key(rng: &mut Rng) -> &'static [u8] {
    &KEYS[rng.random_range(0..KEYS.len())]
}

/// Twelve bytes from within a key.
pub(crate) fn pattern(rng: &mut Rng) -> &'static [u8] {
    let key = key(rng);
    &key[rng.random_range(0..=key.len() - 12)..][..12]
}

/// A thousand patterns.
pub(crate) static BATCH: LazyLock<Vec<&[u8]>> = LazyLock::new(|| {
    let rng = &mut seeded();
    (0..1000).map(|_| pattern(rng)).collect()
});

/// A range of `len` positions that ends before `bound`.
pub(crate) fn range(len: usize, bound: usize, rng: &mut Rng) -> Range<usize> {
    let start = rng.random_range(0..bound - len);
    start..start + len
}

/// A batch of random numbers below `bound`.
pub(crate) fn thousand(bound: usize, rng: &mut Rng) -> Vec<usize> {
    (0..1000).map(|_| rng.random_range(0..bound)).collect()
}

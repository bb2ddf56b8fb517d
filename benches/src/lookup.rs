//! The timed loops of the lookup suite, the same for every system.

use std::hint::black_box;

use anyhow::Result;

use crate::index::keys;
use crate::worker::{Facts, Outcome, Request, checksum, serve};

/// A set of whole keys. A key's id is its place in byte order.
pub trait Dictionary {
    /// Whether it has `id` and `get`.
    const HAS_IDS: bool = true;

    /// Whether it has `near`.
    const HAS_NEAR: bool = true;

    /// Whether `key` is in the set.
    fn contains(&self, key: &[u8]) -> bool;

    /// The id of `key`.
    fn id(&self, key: &[u8]) -> Option<usize>;

    /// Leaves the key with this `id` in `key`, which still holds the one before.
    fn get(&self, id: usize, key: &mut Vec<u8>);

    /// How many keys are within two edits of `word`, if it [has](Self::HAS_NEAR) such a search.
    fn near(&self, _word: &str) -> usize {
        0
    }

    /// Shows every key to `visit`.
    fn for_each(&self, visit: impl FnMut(&[u8]));
}

/// Answers `contains`, `id` and `near` of keys, `get` of ids, and `iterate`. The last two sum the keys'
/// lengths, or as `get-checked` and `iterate-checked` their hashes.
///
/// # Errors
/// Those of [`serve`].
pub fn serve_dictionary<D: Dictionary>(facts: Facts, set: &D) -> Result<()> {
    let length = |key: &[u8]| black_box(key).len();
    serve(facts, |request| {
        Some(match request.operation.as_str() {
            "contains" => each_key(request, |key| set.contains(key).into()),
            "id" if D::HAS_IDS => each_key(request, |key| set.id(key).unwrap_or(usize::MAX)),
            "near" if D::HAS_NEAR => {
                each_key(request, |key| set.near(&String::from_utf8_lossy(key)))
            }
            "get" if D::HAS_IDS => get(request, set, length),
            "get-checked" if D::HAS_IDS => get(request, set, hash),
            "iterate" => iterate(set, length),
            "iterate-checked" => iterate(set, hash),
            _ => return None,
        })
    })
}

fn each_key(request: &Request, answer: impl Fn(&[u8]) -> usize) -> Outcome {
    let keys = Vec::from_iter(keys(request.bytes()));
    Outcome::of(|| (keys.len(), checksum(keys.iter().map(|key| answer(key)))))
}

fn get(request: &Request, set: &impl Dictionary, digest: impl Fn(&[u8]) -> usize) -> Outcome {
    let (ids, mut key) = (request.bytes().as_chunks().0, Vec::new());
    Outcome::of(|| {
        let digests = ids.iter().map(|&id| {
            set.get(u64::from_le_bytes(id) as usize, &mut key);
            digest(&key)
        });
        (ids.len(), checksum(digests))
    })
}

fn iterate(set: &impl Dictionary, digest: impl Fn(&[u8]) -> usize) -> Outcome {
    Outcome::of(|| {
        let (mut count, mut sum) = (0, 0_usize);
        set.for_each(|key| (count, sum) = (count + 1, sum.wrapping_add(digest(key))));
        (count, sum)
    })
}

/// FNV-1a of 64 bits.
fn hash(key: &[u8]) -> usize {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    key.iter().fold(0xcbf2_9ce4_8422_2325, step) as usize
}

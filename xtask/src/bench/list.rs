//! Sorted key lists: which ones a suite runs on, their patterns, and the plain scan that checks
//! the indexes' answers.

use std::path::{Path, PathBuf};
use std::{fs, iter};

use anyhow::{Context, Result, ensure};
use rand::RngExt;

use super::letters::Letters;
use super::session::Session;
use super::worker::Queries;
use crate::corpus::{self, BACTERIA, DEBIAN};
use crate::synthetic::Family;

/// Where a list comes from.
pub(super) struct Source {
    pub(super) name: String,
    origin: Origin,
}

enum Origin {
    Corpus(PathBuf),
    Synthetic(Family),
    User(PathBuf),
}

impl Source {
    /// The user's list if there is one, or else `corpora`, each missing one replaced by the
    /// synthetic family most like it. `bacteria` and `debian` have no stand-in.
    pub(super) fn all(session: &Session, corpora: &[&str]) -> Vec<Self> {
        if let Some(path) = &session.args.keys {
            let name = path.file_stem().unwrap_or(path.as_os_str()).display().to_string();
            return vec![Self { name, origin: Origin::User(path.clone()) }];
        }
        corpora.iter().filter_map(|corpus| Self::corpus(corpus, session.args.tiny)).collect()
    }

    fn corpus(name: &str, tiny: bool) -> Option<Self> {
        if !tiny && let Some(path) = corpus::available(name) {
            return Some(Self { name: name.to_owned(), origin: Origin::Corpus(path) });
        }
        let family = match name {
            "words-en" => Family::WorstCase,
            "words-pl" => Family::Random,
            "xml-cldr" => Family::Paths,
            BACTERIA | DEBIAN if tiny => return None,
            BACTERIA | DEBIAN => {
                eprintln!("skipping {name}: it is missing (`cargo xtask corpus`)");
                return None;
            }
            _ => Family::Repetitive { mutation_rate: 1e-4 },
        };
        let label = family.label();
        if !tiny {
            eprintln!("{name} is missing (`cargo xtask corpus`): using the synthetic `{label}`");
        }
        Some(Self { name: label.to_owned(), origin: Origin::Synthetic(family) })
    }

    pub(super) fn load(&self, session: &Session) -> Result<List> {
        let read =
            |path: &Path| fs::read(path).with_context(|| format!("cannot read {}", path.display()));
        let path = match &self.origin {
            Origin::Corpus(path) => path.clone(),
            Origin::Synthetic(family) => family.write(session.size(8 << 20), 1)?,
            Origin::User(path) => {
                let text = read(path)?;
                let mut keys = Vec::from_iter(text.split(|byte| b"\r\n".contains(byte)));
                keys.retain(|key| !key.is_empty());
                keys.sort_unstable();
                keys.dedup();
                ensure!(!keys.is_empty(), "{} has no keys", path.display());
                return List::of_keys(session, &self.name, keys);
            }
        };
        Ok(List { name: self.name.clone(), text: read(&path)?, path })
    }
}

/// Distinct keys in byte order, each ended by a line feed, in memory and in a file.
pub(super) struct List {
    pub(super) name: String,
    pub(super) path: PathBuf,
    pub(super) text: Vec<u8>,
}

/// How often something occurs, and the wrapping sum of where.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Tally {
    pub(super) count: usize,
    pub(super) sum: u64,
}

impl Tally {
    pub(super) fn add(&mut self, count: usize, sum: u64) {
        self.count += count;
        self.sum = self.sum.wrapping_add(sum);
    }
}

/// What a scan finds of one pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Found {
    /// Its positions in the text.
    pub(super) positions: Tally,
    /// The ids of the trie's nodes that it reaches.
    pub(super) nodes: Tally,
    /// The number of keys that contain it.
    pub(super) keys: usize,
}

impl List {
    /// The list of `keys`, which must be sorted and distinct.
    pub(super) fn of_keys(
        session: &Session,
        name: &str,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Result<Self> {
        let mut text = Vec::new();
        for key in keys {
            text.extend_from_slice(key.as_ref());
            text.push(b'\n');
        }
        let path = session.scratch(&format!("{name}.txt"));
        fs::write(&path, &text)?;
        Ok(Self { name: name.to_owned(), path, text })
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &[u8]> {
        self.text[..self.text.len() - 1].split(|&byte| byte == b'\n')
    }

    /// Each key, with the length of the prefix that it shares with the one before.
    pub(super) fn branches(&self) -> impl Iterator<Item = (&[u8], usize)> {
        self.keys().scan(&[][..], |previous, key| {
            let shared = iter::zip(*previous, key).take_while(|(a, b)| a == b).count();
            *previous = key;
            Some((key, shared))
        })
    }

    pub(super) fn node_count(&self) -> usize {
        1 + self.branches().map(|(key, shared)| key.len() - shared).sum::<usize>()
    }

    /// The mean length of a key, rounded down.
    pub(super) fn mean_len(&self) -> usize {
        self.text.len() / self.keys().count() - 1
    }

    /// `count` patterns of `width` bytes that start at uniformly random bytes and lie within a
    /// key. Some key must be that long.
    pub(super) fn patterns(&self, width: usize, count: usize, rng: &mut impl RngExt) -> Queries {
        self.patterns_of(Letters::Any, width, count, rng)
    }

    /// Those [`patterns`](Self::patterns) that have only these `letters`. There must be some.
    pub(super) fn patterns_of(
        &self,
        letters: Letters,
        width: usize,
        count: usize,
        rng: &mut impl RngExt,
    ) -> Queries {
        let starts = iter::repeat_with(|| rng.random_range(0..self.text.len() - width));
        let windows = starts.map(|start| &self.text[start..start + width]);
        let mut bytes = Vec::with_capacity(count * width);
        let patterns = windows.filter(|window| letters.spell(window)).take(count);
        patterns.for_each(|pattern| bytes.extend_from_slice(pattern));
        Queries { width, bytes }
    }

    /// Finds all `patterns` in one pass over the list.
    pub(super) fn scan(&self, patterns: &Queries) -> Vec<Found> {
        let (finder, width) = (Finder::new(patterns), patterns.width);
        let mut found = vec![Found::default(); patterns.len()];
        let mut latest_key = vec![None; patterns.len()];
        let (mut key_start, mut last_node) = (0, 0);
        for (key, shared) in self.branches() {
            finder.each_match(key, |pattern, offset| {
                let found = &mut found[pattern];
                found.positions.add(1, (key_start + offset) as u64);
                if offset + width > shared {
                    found.nodes.add(1, (last_node + offset + width - shared) as u64);
                }
                found.keys +=
                    usize::from(latest_key[pattern].replace(key_start) != Some(key_start));
            });
            key_start += key.len() + 1;
            last_node += key.len() - shared;
        }
        found
    }
}

/// Karp and Rabin's search for many patterns of one length.
struct Finder<'a> {
    patterns: &'a Queries,
    /// The patterns with each value of the hash's top bits.
    buckets: Vec<Vec<usize>>,
    /// What a byte adds to the hash when it has just left the window.
    leaving: u64,
}

impl<'a> Finder<'a> {
    const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
    const BUCKET_BITS: u32 = 14;

    fn new(patterns: &'a Queries) -> Self {
        let mut buckets = vec![Vec::new(); 1 << Self::BUCKET_BITS];
        for (index, pattern) in patterns.iter().enumerate() {
            buckets[Self::bucket(pattern.iter().fold(0, Self::extend))].push(index);
        }
        Self { patterns, buckets, leaving: Self::BASE.wrapping_pow(patterns.width as u32) }
    }

    fn extend(hash: u64, &byte: &u8) -> u64 {
        hash.wrapping_add(byte.into()).wrapping_mul(Self::BASE)
    }

    fn bucket(hash: u64) -> usize {
        (hash >> (64 - Self::BUCKET_BITS)) as usize
    }

    /// Calls `report(pattern, offset)` for each match in `key`.
    fn each_match(&self, key: &[u8], mut report: impl FnMut(usize, usize)) {
        let width = self.patterns.width;
        let mut hash = key.iter().take(width - 1).fold(0, Self::extend);
        for (offset, window) in key.windows(width).enumerate() {
            hash = Self::extend(hash, &window[width - 1]);
            for &pattern in &self.buckets[Self::bucket(hash)] {
                if *window == self.patterns.bytes[pattern * width..][..width] {
                    report(pattern, offset);
                }
            }
            hash = hash.wrapping_sub(self.leaving.wrapping_mul(window[0].into()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scan_counts_a_shared_prefix_once_as_a_node_and_each_time_as_text() {
        let list = List { name: "".into(), path: "".into(), text: b"a\nabab\nabc\ncab\n".into() };
        // The nodes are the root, a, ab, aba, abab, abc, c, ca and cab.
        assert_eq!(list.node_count(), 9);
        let ab = Found {
            positions: Tally { count: 4, sum: 2 + 4 + 7 + 12 },
            nodes: Tally { count: 3, sum: 2 + 4 + 8 },
            keys: 3,
        };
        let found = list.scan(&Queries { width: 2, bytes: b"abccab".into() });
        assert_eq!(found, [ab, Found::default(), ab]);
    }
}

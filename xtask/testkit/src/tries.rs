//! Key sets of every shape, and a trie that is nothing but its sorted prefixes.

use std::collections::BTreeSet;
use std::ops::Range;

use quickcheck::{Arbitrary, Gen};
use rand::RngExt;

use crate::seeded;

/// The running example of Prezza's paper, with every intermediate value.
pub fn running_example() -> serde_json::Value {
    serde_json::from_str(include_str!("../running-example.json")).unwrap()
}

/// The keys of the running example.
pub fn example_keys() -> Vec<Vec<u8>> {
    let keys: Vec<String> = serde_json::from_value(running_example()["keys"].take()).unwrap();
    keys.into_iter().map(String::into_bytes).collect()
}

/// A list of numbers from the running example.
pub fn numbers(list: &serde_json::Value) -> Vec<usize> {
    serde_json::from_value(list.clone()).unwrap()
}

/// Sorted, distinct keys: random, repetitive, combs, stars, chains and full trees.
#[derive(Clone, Debug)]
pub struct Keys(pub Vec<Vec<u8>>);

impl Keys {
    /// The same trie over other symbols. `widen` must keep the order.
    pub fn widened<S>(&self, widen: impl Fn(u8) -> S) -> Vec<Vec<S>> {
        self.0.iter().map(|key| key.iter().map(|&byte| widen(byte)).collect()).collect()
    }
}

impl FromIterator<Vec<u8>> for Keys {
    fn from_iter<I: IntoIterator<Item = Vec<u8>>>(keys: I) -> Self {
        Self(BTreeSet::from_iter(keys).into_iter().collect())
    }
}

impl Arbitrary for Keys {
    fn arbitrary(g: &mut Gen) -> Self {
        let mut rng = seeded(u64::arbitrary(g));
        let all: Vec<u8> = (0..=255).collect();
        let alphabets: [&[u8]; 6] = [b"a", b"ab", b"abc", b"acgt", &[0, 1, 254, 255], &all];
        let alphabet = alphabets[rng.random_range(0..alphabets.len())];
        let (count, shape) = (rng.random_range(0..=g.size()), rng.random_range(0..7));
        let mut symbols = seeded(rng.random());
        let mut word = |len: usize| -> Vec<u8> {
            (0..len).map(|_| alphabet[symbols.random_range(0..alphabet.len())]).collect()
        };
        let base = word(rng.random_range(1..=g.size()));
        let endings: Vec<_> = (0..4).map(|_| word(rng.random_range(0..4))).collect();
        let mut keys = Vec::new();
        for _ in 0..count {
            let cut = rng.random_range(0..base.len());
            match shape {
                0 => keys.push(word(rng.random_range(0..5))),
                1 => keys.push(word(rng.random_range(0..14))),
                2 => keys.push([&base[..cut], &word(1)].concat()),
                3 => keys.push([&base[..cut], &word(1), &base[cut + 1..]].concat()),
                4 => keys.push(base[cut..].to_vec()),
                5 => keys.push(base[..=cut % 5].repeat(rng.random_range(0..8))),
                _ => {
                    let stem = word(rng.random_range(0..5));
                    keys.extend(endings.iter().map(|ending| [&stem[..], ending].concat()));
                }
            }
        }
        keys.into_iter().collect()
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let keys = self.0.clone();
        Box::new((0..keys.len()).map(move |i| Self([&keys[..i], &keys[i + 1..]].concat())))
    }
}

/// Named key sets of about `nodes` nodes that break slow or recursive algorithms.
pub fn hard_shapes(nodes: usize) -> Vec<(&'static str, Keys)> {
    let (mut fibonacci, mut shorter) = (b"ab".to_vec(), 1);
    while fibonacci.len() < nodes {
        let len = fibonacci.len();
        fibonacci.extend_from_within(..shorter);
        shorter = len;
    }
    // A comb's keys are quadratic in its length, so several shorter ones share the nodes.
    let teeth = (nodes / 2).min(1000);
    let comb = |i: usize, tooth: u8| {
        [&(i / teeth).to_be_bytes()[6..], &vec![b'm'; i % teeth], &[tooth]].concat()
    };
    let depth = nodes.ilog2() - 1;
    let binary = |i: usize| (0..depth).map(|bit| b'0' + (i >> bit & 1) as u8).collect();
    let combed = (nodes / 2).min(10 * teeth);
    vec![
        ("equal bytes", Keys(vec![vec![b'a'; nodes]])),
        ("fibonacci word", Keys(vec![fibonacci[..nodes].to_vec()])),
        ("left comb", (0..combed).map(|i| comb(i, b'a')).collect()),
        ("right comb", (0..combed).map(|i| comb(i, b'z')).collect()),
        ("full binary tree", (0..1 << depth).map(binary).collect()),
        ("all bytes", (0..nodes.max(256)).map(|i| i.to_be_bytes()[5..].to_vec()).collect()),
    ]
}

/// `count` seeded keys that look like paths, for a file of many pages that does not repeat much.
pub fn paths(count: usize) -> Keys {
    let mut rng = seeded(count as u64);
    let folders = ["bin/", "lib/", "share/doc/", "include/", "src/"];
    let endings = [".rs", ".py", "/README", ".so.1", ""];
    let mut key = |_| {
        let [folder, ending] = [folders, endings].map(|list| list[rng.random_range(0..list.len())]);
        let (package, name) = (rng.random_range(0..count / 8 + 1), rng.random::<u32>() >> 8);
        format!("/usr/{folder}{package}/{name:x}{ending}").into_bytes()
    };
    (0..count).map(&mut key).collect()
}

/// A trie as the sorted list of its prefixes. A node's id is its index there.
#[derive(Clone, Debug)]
pub struct NaiveTrie<S> {
    /// Every distinct prefix of the keys, in order.
    pub prefixes: Vec<Vec<S>>,
    /// The node ids, sorted by their prefixes read backwards.
    pub by_colex: Vec<usize>,
}

impl<S: Copy + Ord> NaiveTrie<S> {
    /// The trie of `keys`.
    pub fn new(keys: &[Vec<S>]) -> Self {
        let prefixes = keys.iter().flat_map(|key| (1..=key.len()).map(|len| key[..len].to_vec()));
        let prefixes = Vec::from_iter(BTreeSet::from_iter(prefixes.chain([Vec::new()])));
        let mut by_colex: Vec<usize> = (0..prefixes.len()).collect();
        by_colex.sort_by(|&a, &b| prefixes[a].iter().rev().cmp(prefixes[b].iter().rev()));
        Self { prefixes, by_colex }
    }

    /// The co-lex rank of a node.
    pub fn colex_of(&self, node: usize) -> usize {
        self.by_colex.iter().position(|&other| other == node).unwrap()
    }

    /// The parent of a node.
    pub fn parent(&self, node: usize) -> Option<usize> {
        let (_, above) = self.prefixes[node].split_last()?;
        self.prefixes.binary_search_by(|prefix| prefix.as_slice().cmp(above)).ok()
    }

    /// The label and id of each child of a node.
    pub fn children(&self, node: usize) -> Vec<(S, usize)> {
        let prefix = &self.prefixes[node];
        let below =
            self.prefixes.iter().zip(0..).skip(node).take_while(|p| p.0.starts_with(prefix));
        below.filter(|p| p.0.len() == prefix.len() + 1).map(|p| (p.0[prefix.len()], p.1)).collect()
    }

    /// The labels that leave each node, in co-lex order.
    pub fn xbwt(&self) -> Vec<Vec<S>> {
        let labels = |&node| self.children(node).iter().map(|child| child.0).collect();
        self.by_colex.iter().map(labels).collect()
    }

    /// The number of runs: labels that a node has and its co-lex successor lacks.
    pub fn runs(&self) -> usize {
        let xbwt = self.xbwt();
        let lacks = |i: usize, label| xbwt.get(i).is_none_or(|next| !next.contains(label));
        (0..xbwt.len()).map(|i| xbwt[i].iter().filter(|label| lacks(i + 1, label)).count()).sum()
    }

    /// The number of maximal stretches of nodes with the same labels.
    pub fn blocks(&self) -> usize {
        self.xbwt().chunk_by(|a, b| a == b).count()
    }

    /// The nodes whose prefix ends in `pattern`, in co-lex order.
    pub fn locate(&self, pattern: &[S]) -> Vec<usize> {
        self.by_colex.iter().copied().filter(|&v| self.prefixes[v].ends_with(pattern)).collect()
    }

    /// The co-lex ranks of those nodes, if there are any.
    pub fn range(&self, pattern: &[S]) -> Option<Range<usize>> {
        let nodes = self.locate(pattern);
        let start = self.colex_of(*nodes.first()?);
        Some(start..start + nodes.len())
    }

    /// Patterns worth trying: the empty one, endings of prefixes, and near misses.
    pub fn patterns(&self) -> Vec<Vec<S>> {
        let mut patterns = BTreeSet::from([Vec::new()]);
        for prefix in self.prefixes.iter().rev().step_by(self.prefixes.len() / 25 + 1) {
            for len in [1, 2, 3, 6, usize::MAX] {
                let ending = &prefix[prefix.len().saturating_sub(len)..];
                patterns.extend([ending.to_vec(), ending.repeat(2)]);
            }
        }
        patterns.into_iter().collect()
    }
}

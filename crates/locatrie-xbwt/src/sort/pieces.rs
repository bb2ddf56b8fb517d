//! Naming the pieces of a trie of bytes by hashing, in place of the two scans that sort all its nodes.
//!
//! In text and in DNA the pieces are short, and few are distinct: a hundred nodes share one. So one
//! pass in pre-order looks each seed's piece up in a table, and only the distinct pieces are sorted.
//! On keys where that takes too much time or memory it gives up, and the scans do the work.

use std::collections::HashMap;
use std::hint::select_unpredictable;

use locatrie_bits::{BitBuffer, prefetch};
use num_traits::AsPrimitive;

use super::Id;
use super::seeds::Seeds;
use crate::links::View;

/// The labels of a piece that one key holds.
const KEY_LABELS: usize = 15;
/// The last byte of a key whose piece goes on.
const GOES_ON: u128 = 128;
/// The seeds that are looked up together, and how many ahead their slots start loading.
const BATCH: usize = 1024;
const SLOTS_AHEAD: usize = 32;
/// With one distinct piece for so many nodes, the table would take as much memory as the order.
const NODES_PER_PIECE: usize = 16;
/// A smaller trie has too few nodes to repeat its pieces.
const LEAST_NODES: usize = 1 << 12;

/// What naming may cost before it gives up.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub(super) pieces: usize,
    /// The slots that are tried in vain, and the labels of the pieces that need several keys.
    pub(super) steps: usize,
}

impl Allowance {
    /// That of a trie with so many nodes and labels, if hashing is worth a try.
    pub(super) fn of(nodes: usize, sigma: usize) -> Option<Self> {
        let pieces = (nodes / NODES_PER_PIECE).min(u32::MAX as usize);
        (nodes >= LEAST_NODES && sigma <= 256).then_some(Self { pieces, steps: nodes / 2 })
    }
}

/// The first labels of a piece as a number that sorts as the piece does. `labels` has them from its
/// highest byte down, and `len` counts all of them.
///
/// A piece ends in a small node, so it comes after a longer one that has a large node there. One that
/// ends at the root comes before. The bytes after the labels and the last byte say which it is.
#[inline(always)]
fn key(labels: u128, len: usize, ends_at_root: bool) -> u128 {
    let beyond = u128::MAX >> (8 * len.min(KEY_LABELS));
    match (len <= KEY_LABELS, ends_at_root) {
        (true, false) => (labels | beyond) - len as u128,
        (true, true) => labels & !beyond | len as u128,
        (false, _) => labels & !beyond | GOES_ON,
    }
}

/// The distinct pieces, numbered from 1 as they come.
struct Pieces {
    /// The short ones by their keys, in open addressing. A slot with the number 0 is vacant.
    keys: Vec<u128>,
    numbers: Vec<u32>,
    long: HashMap<Vec<u128>, u32>,
    count: usize,
    left: Allowance,
}

impl Pieces {
    fn with_slots(slots: usize, left: Allowance) -> Self {
        let (keys, numbers) =
            (locatrie_store::zeroed_vec(slots), locatrie_store::zeroed_vec(slots));
        Self { keys, numbers, long: HashMap::new(), count: 0, left }
    }

    #[inline(always)]
    fn first_slot(&self, key: u128) -> usize {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let mixed = ((key >> 64) as u64).wrapping_mul(ODD).rotate_left(32) ^ key as u64;
        (mixed.wrapping_mul(ODD) >> (64 - self.keys.len().ilog2())) as usize
    }

    /// The slot that has `key`, or the vacant one where it goes.
    #[inline(always)]
    fn slot(&mut self, key: u128) -> Option<usize> {
        let mut slot = self.first_slot(key);
        while self.keys[slot] != key && self.numbers[slot] != 0 {
            self.left.steps = self.left.steps.checked_sub(1)?;
            slot = (slot + 1) & (self.keys.len() - 1);
        }
        Some(slot)
    }

    fn next_number(&mut self) -> Option<u32> {
        self.count += 1;
        (self.count <= self.left.pieces).then_some(self.count as u32)
    }

    #[inline(always)]
    fn number_of_short(&mut self, key: u128) -> Option<u32> {
        let slot = self.slot(key)?;
        if self.numbers[slot] == 0 {
            (self.keys[slot], self.numbers[slot]) = (key, self.next_number()?);
        }
        Some(self.numbers[slot])
    }

    /// `path` is the piece from its top down.
    #[cold]
    fn number_of_long(&mut self, path: &[u8], ends_at_root: bool) -> Option<u32> {
        self.left.steps = self.left.steps.checked_sub(path.len())?;
        let keys = Vec::from_iter(path.rchunks(KEY_LABELS).enumerate().map(|(index, labels)| {
            let word = labels.iter().fold(0, |word, &label| word >> 8 | u128::from(label) << 120);
            key(word, path.len() - index * KEY_LABELS, ends_at_root)
        }));
        if let Some(&number) = self.long.get(&keys) {
            return Some(number);
        }
        let number = self.next_number()?;
        self.long.insert(keys, number);
        Some(number)
    }

    /// Keeps the table at most half full, even if the next batch is all new.
    fn make_room(&mut self) -> Option<()> {
        if 2 * (self.count + BATCH) > self.keys.len() {
            let old = std::mem::replace(self, Self::with_slots(2 * self.keys.len(), self.left));
            for (key, number) in old.keys.into_iter().zip(old.numbers).filter(|it| it.1 != 0) {
                let slot = self.slot(key)?;
                (self.keys[slot], self.numbers[slot]) = (key, number);
            }
            (self.long, self.count) = (old.long, old.count);
        }
        Some(())
    }

    /// The rank of each piece, by its number.
    fn into_ranks(self) -> Vec<u32> {
        let mut short =
            Vec::from_iter(self.keys.into_iter().zip(self.numbers).filter(|it| it.1 != 0));
        let mut long = Vec::from_iter(self.long);
        short.sort_unstable_by_key(|&(key, _)| key);
        long.sort_unstable();
        let (mut ranks, mut long) = (vec![0; self.count + 1], long.into_iter().peekable());
        let mut short = short.into_iter().peekable();
        for rank in 0..self.count as u32 {
            let first_long =
                long.next_if(|(keys, _)| short.peek().is_none_or(|&(key, _)| keys[0] < key));
            let number = first_long.map(|it| it.1).or_else(|| Some(short.next()?.1));
            ranks[number.unwrap_or(0) as usize] = rank;
        }
        ranks
    }
}

/// What a node has from those above it.
#[derive(Clone, Copy, Default)]
struct Above {
    /// The last labels on the path to it, its parent's in the highest byte.
    labels: u128,
    depth: usize,
    is_small: bool,
    /// The seed at which its piece ends, and that seed's depth.
    top: usize,
    top_depth: usize,
}

/// A seed that waits to be looked up.
#[derive(Clone, Copy, Default)]
struct Found {
    /// Its labels, and then its key.
    key: u128,
    len: usize,
    node: usize,
    top: usize,
}

/// The seeds so far, and the numbers of their pieces.
struct Naming<I> {
    pieces: Pieces,
    nodes: BitBuffer,
    chained: BitBuffer,
    parents: Vec<I>,
    names: Vec<I>,
}

impl<I: Id> Naming<I> {
    /// Adds seeds. One with a long piece has the number of that as its key.
    fn add(&mut self, batch: &mut [Found]) -> Option<()> {
        self.pieces.make_room()?;
        for seed in batch.iter_mut().filter(|seed| seed.len <= KEY_LABELS) {
            seed.key = key(seed.key, seed.len, seed.top == 0);
        }
        for (index, seed) in batch.iter().enumerate() {
            let ahead =
                self.pieces.first_slot(batch[(index + SLOTS_AHEAD).min(batch.len() - 1)].key);
            prefetch(&self.pieces.keys, ahead);
            prefetch(&self.pieces.numbers, ahead);
            let number = match seed.len <= KEY_LABELS {
                true => self.pieces.number_of_short(seed.key)? as usize,
                false => seed.key as usize,
            };
            let is_chained = seed.top + 1 == self.names.len();
            self.nodes.set(seed.node, true);
            self.chained.push(is_chained);
            self.parents.push(I::new(seed.top));
            self.parents.truncate(self.parents.len() - usize::from(is_chained));
            self.names.push(I::new(number));
        }
        Some(())
    }
}

/// The seeds of a trie whose nodes are in pre-order, the rank of each one's piece, and the number of
/// distinct pieces, unless that takes more than is `allowed`.
pub(super) fn name<L: AsPrimitive<usize>, I: Id>(
    tree: View,
    labels: &[L],
    allowed: Allowance,
) -> Option<(Seeds<I>, Vec<I>, usize)> {
    let (mut nodes, chained) = (BitBuffer::zeros(labels.len()), [true].into_iter().collect());
    nodes.set(0, true);
    let pieces = Pieces::with_slots(4 * BATCH, allowed);
    let mut naming = Naming { pieces, nodes, chained, parents: Vec::new(), names: vec![I::zero()] };
    let (mut batch, mut count, mut seeds) = (vec![Found::default(); BATCH], 0, 1);
    // The labels from the root down, and what the later children of the nodes there start from.
    let (mut path, mut waiting) = (Vec::new(), Vec::new());
    waiting.extend(tree.children(0).map(|_| Above { depth: 1, top_depth: 1, ..Above::default() }));
    let mut above = waiting.pop().unwrap_or_default();
    for (node, label) in labels.iter().map(|label| label.as_()).enumerate().skip(1) {
        let Above { depth, is_small, top, top_depth, .. } = above;
        let labels = above.labels >> 8 | (label as u128) << 120;
        path.truncate(depth - 1);
        path.push(label as u8);
        let below = |child_label: usize| {
            let child_is_small = child_label < label + usize::from(is_small);
            let ends_here = is_small & !child_is_small;
            let (top, top_depth) =
                select_unpredictable(ends_here, (seeds, depth), (top, top_depth));
            (
                Above { labels, depth: depth + 1, is_small: child_is_small, top, top_depth },
                ends_here,
            )
        };
        let mut is_seed;
        (above, is_seed) = below(tree.only_label(node));
        if tree.only_label(node) >= tree.none() {
            is_seed = false;
            for (child, ends_here) in tree.children(node).rev().map(|(label, _)| below(label)) {
                waiting.push(child);
                is_seed |= ends_here;
            }
            above = waiting.pop().unwrap_or_default();
        }
        let len = depth + 1 - top_depth;
        batch[count] = Found { key: labels, len, node, top };
        if len > KEY_LABELS && is_seed {
            batch[count].key =
                naming.pieces.number_of_long(&path[top_depth - 1..], top == 0)?.into();
        }
        (count, seeds) = (count + usize::from(is_seed), seeds + usize::from(is_seed));
        if count == BATCH {
            naming.add(&mut batch[..std::mem::take(&mut count)])?;
        }
    }
    naming.add(&mut batch[..count])?;

    let Naming { pieces, nodes, chained, parents, mut names } = naming;
    let (sigma, ranks) = (pieces.count, pieces.into_ranks());
    names.iter_mut().for_each(|name| *name = I::new(ranks[name.as_()] as usize));
    Some((Seeds { nodes: nodes.build(), chained, parents }, names, sigma))
}

#[cfg(test)]
mod tests {
    use locatrie_testkit::check;
    use locatrie_testkit::tries::NaiveTrie;

    use super::super::sort_allowing;
    use super::*;
    use crate::Trie;

    /// Runs of one label make pieces of any length, which share their first keys.
    #[test]
    fn hashing_gives_the_order_of_the_oracle_whether_or_not_it_gives_up() {
        fn property(keys: Vec<Vec<(u8, u8)>>, pieces: u8, steps: u8) {
            let run = |(label, len): (u8, u8)| {
                vec![
                    [0, 1, 2, 255][usize::from(label % 4)];
                    [1, 1, 2, 13, 14, 15, 29][usize::from(len % 7)]
                ]
            };
            let mut keys = Vec::from_iter(
                keys.into_iter().map(|key| Vec::from_iter(key.into_iter().flat_map(run))),
            );
            keys.sort();
            keys.dedup();
            let (trie, naive) = (Trie::<u8>::from_sorted(&keys).unwrap(), NaiveTrie::new(&keys));
            let all = Allowance { pieces: 1 << 30, steps: 1 << 30 };
            assert!(name::<u8, u32>(trie.links.view(), trie.links.labels(), all).is_some());
            for allowed in [all, Allowance { pieces: pieces.into(), steps: steps.into() }] {
                let order = sort_allowing::<u8, u32>(&trie.links, Some(allowed));
                assert!(order.iter().map(|&node| node as usize).eq(naive.by_colex.iter().copied()));
            }
        }
        check(300, 14, property as fn(_, _, _));
    }
}

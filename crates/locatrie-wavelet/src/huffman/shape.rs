//! The Huffman tree of given counts, in canonical form.
//!
//! Each node has 2ʷ *slots*, one for each digit of w bits. The slots of a level are numbered from 0
//! and lead first to the nodes of the next level, in order, and then to leaves. So slot i leads to
//! the node whose slots are i · 2ʷ + digit, and a leaf's number, written in base 2ʷ with as many
//! digits as its depth, is the path to it.

use super::digits::{NARROW, WIDE};
use crate::{Symbol, bulk};

#[derive(Debug, Default)]
pub(super) struct Level {
    /// How many of the slots lead to nodes.
    pub(super) inner: usize,
    /// The codes of the leaves that follow them, in order. Any further slots are unused.
    pub(super) leaves: Vec<usize>,
    /// For each slot, how many symbols of the sequence pass through it.
    pub(super) weights: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct Shape {
    /// The bits in a digit.
    pub(super) width: usize,
    /// From the root down.
    pub(super) levels: Vec<Level>,
}

/// The length in digits of each code's Huffman word. `by_count` has the codes from the rarest up.
fn depths(counts: &[usize], by_count: &[usize], arity: usize) -> Vec<usize> {
    let nodes = counts.len().saturating_sub(1).div_ceil(arity - 1).max(1);
    let (mut leaf_parents, mut node_parents) = (vec![0; counts.len()], Vec::new());
    // Nodes are made in the order of their weights, so two queues do the work of a heap.
    let (mut leaves, mut weights) = (by_count.iter().peekable(), Vec::new());
    // The first node, which is the deepest, takes the slots that the leaves cannot fill.
    let mut children = counts.len() - (nodes - 1) * (arity - 1);
    for node in 0..nodes {
        let mut weight = 0;
        for _ in 0..children {
            let lightest = weights.get(node_parents.len()).copied().unwrap_or(usize::MAX);
            if let Some(&code) = leaves.next_if(|&&code| counts[code] <= lightest) {
                leaf_parents[code] = node;
                weight += counts[code];
            } else {
                node_parents.push(node);
                weight += lightest;
            }
        }
        weights.push(weight);
        children = arity;
    }
    let mut node_depths = vec![0; nodes];
    for (node, &parent) in node_parents.iter().enumerate().rev() {
        node_depths[node] = node_depths[parent] + 1;
    }
    leaf_parents.into_iter().map(|parent| node_depths[parent] + 1).collect()
}

impl Shape {
    /// The tree for codes that occur this often, each at least once. It is 16-ary unless that takes
    /// over an eighth more bits than 4-ary, as it does where the entropy is well below four bits.
    pub(super) fn new(counts: &[usize]) -> Self {
        let [narrow, wide] = [NARROW, WIDE].map(|width| Self::with_width(counts, width));
        let bits = |shape: &Self| shape.digit_count() * shape.width;
        if 8 * bits(&wide) < 9 * bits(&narrow) { wide } else { narrow }
    }

    /// The tree whose digits have `width` bits.
    pub(super) fn with_width(counts: &[usize], width: usize) -> Self {
        let mut by_count = Vec::from_iter(0..counts.len());
        by_count.sort_by_key(|&code| counts[code]);
        Self::canonical(counts, &depths(counts, &by_count, 1 << width), width)
    }

    fn canonical(counts: &[usize], depths: &[usize], width: usize) -> Self {
        let height = depths.iter().copied().max().unwrap_or(1);
        let mut levels = Vec::from_iter((0..height).map(|_| Level::default()));
        depths.iter().enumerate().for_each(|(code, depth)| levels[depth - 1].leaves.push(code));
        let mut nodes_below = Vec::new();
        for Level { inner, leaves, weights } in levels.iter_mut().rev() {
            *inner = nodes_below.len();
            *weights = nodes_below;
            weights.extend(leaves.iter().map(|&code| counts[code]));
            weights.resize(weights.len().max(1).next_multiple_of(1 << width), 0);
            nodes_below = weights.chunks(1 << width).map(|slots| slots.iter().sum()).collect();
        }
        Self { width, levels }
    }

    /// The weights of all slots, level by level.
    pub(super) fn weights(&self) -> impl Iterator<Item = usize> {
        self.levels.iter().flat_map(|level| level.weights.iter().copied())
    }

    /// The digits of all nodes together.
    pub(super) fn digit_count(&self) -> usize {
        self.weights().sum()
    }

    /// For each code, the depth of its leaf and that leaf's number within its level.
    pub(super) fn leaves(&self) -> Vec<(usize, usize)> {
        let mut leaves = vec![(0, 0); self.levels.iter().map(|level| level.leaves.len()).sum()];
        for (level, depth) in self.levels.iter().zip(1..) {
            for (&code, number) in level.leaves.iter().zip(level.inner..) {
                leaves[code] = (depth, number);
            }
        }
        leaves
    }

    /// The digits of every node for the sequence `codes`, level by level.
    pub(super) fn spell<S: Symbol>(&self, mut codes: Vec<S>) -> Vec<u8> {
        let (arity, leaves) = (1 << self.width, self.leaves());
        let mut digits = vec![0; self.digit_count()];
        let mut written = 0;
        // `codes` has the symbols that reach the level, node after node.
        for (level, depth) in self.levels.iter().zip(1..) {
            let digit = |&(leaf_depth, number): &(usize, usize)| {
                let shift = self.width * leaf_depth.saturating_sub(depth);
                (number.unbounded_shr(shift as u32) % arity) as u8
            };
            let digit_of = Vec::from_iter(leaves.iter().map(digit));
            bulk::fill(&mut digits[written..], &codes, 1, |code| digit_of[code[0].index()]);
            written += codes.len();

            let mut rest = codes.as_slice();
            let parents = level.weights.chunks(arity).take(level.inner.div_ceil(arity));
            let parents = Vec::from_iter(parents.map(|slots| {
                rest.split_off(..slots.iter().sum()).expect("the weights count the codes")
            }));
            let children = bulk::map(parents.len(), |node| {
                let inner = (level.inner - node * arity).min(arity);
                bulk::sort_by_class(parents[node], inner, |code| digit_of[code.index()].into())
            });
            codes = children.concat();
        }
        digits
    }
}

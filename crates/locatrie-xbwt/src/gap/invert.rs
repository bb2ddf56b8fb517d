//! Reading all chunks in order, and from them the trie. None of it panics on a forged file.

use locatrie_bits::PackedIntsBuilder;

use super::GapXbwt;
use super::chunk::Run;
use crate::{Trie, TrieBuilder};

impl GapXbwt {
    /// Every run, cut where chunks end. Their lengths add up to the number of nodes.
    pub(super) fn runs(&self) -> impl Iterator<Item = Run> {
        (0..self.chunk_count()).flat_map(|index| {
            let (_, mut runs) = self.chunk(index).open(self.widths);
            let mut left =
                (self.node_count - (index << self.widths.offset)).min(1 << self.widths.offset);
            std::iter::from_fn(move || {
                let Run { edge, len } = (left > 0).then(|| runs.next())?;
                let len = len.clamp(1, left);
                left -= len;
                Some(Run { edge, len })
            })
        })
    }

    /// The co-lex rank and the value of every mark.
    pub(super) fn marks(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.chunk_count()).flat_map(move |index| {
            let (marks, _) = self.chunk(index).open(self.widths);
            marks.map(move |(offset, value)| (index << self.widths.offset | offset, value))
        })
    }

    pub(super) fn has_sound_marks(&self) -> bool {
        self.marks().map(|(colex, _)| colex).chain([self.node_count]).is_sorted_by(|a, b| a < b)
    }

    /// The trie whose keys are the leaves, if the edges increase and form one tree.
    pub(super) fn invert(&self) -> Option<Trie<u8>> {
        let (nodes, width) = (self.node_count, self.widths.value);
        // Each node's last child and its sibling before it, or 0.
        let mut last_child = PackedIntsBuilder::zeros(nodes, width);
        let mut sibling = PackedIntsBuilder::zeros(nodes, width);
        let mut edges =
            self.runs().flat_map(|run| (0..run.len).map(move |at| run.edge.wrapping_add(at)));
        let (mut labels, mut previous) = (vec![0], edges.next().filter(|&root| root == 0)?);
        for (child, edge) in (1..).zip(edges) {
            let (label, parent) = self.split(edge);
            (previous < edge && edge <= 256 << width && parent < nodes).then_some(())?;
            sibling.set(child, last_child.at(parent));
            last_child.set(parent, child);
            labels.push(label);
            previous = edge;
        }
        let (mut builder, mut tail) = (TrieBuilder::new(), Vec::new());
        let mut pending = vec![(0, 0)];
        while let Some((colex, depth)) = pending.pop() {
            tail.extend((colex > 0).then(|| labels[colex]));
            let mut child = last_child.at(colex);
            if child == 0 {
                builder.push_tail(depth - tail.len(), &tail).ok()?;
                tail.clear();
            }
            while child > 0 {
                pending.push((child, depth + 1));
                child = sibling.at(child);
            }
        }
        (builder.node_count() == nodes).then(|| builder.finish())
    }
}

//! What the picture shows, gathered from the library's own structures.

use locatrie::KeySet;
use locatrie_locate::{Anchors, Locate};
use locatrie_measures::attractor_edges;
use locatrie_xbwt::SortedTrie;

use super::canvas::visible;

pub(super) struct Figure {
    /// By node id.
    pub(super) nodes: Vec<Node>,
    /// The node ids in co-lex order.
    pub(super) by_colex: Vec<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Node {
    pub(super) prefix: Vec<u8>,
    pub(super) parent: Option<usize>,
    pub(super) children: Vec<usize>,
    pub(super) marks: Marks,
    /// The co-lex successor, where the `anchors` index stores it.
    pub(super) phi_sample: Option<usize>,
    /// Whether the edge into the node ends a run.
    pub(super) in_attractor: bool,
}

/// What colours a node's disc.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    pub(super) red: bool,
    pub(super) blue: bool,
    pub(super) matched: bool,
}

impl Figure {
    pub(super) fn new(set: &KeySet, matches: &[usize]) -> Self {
        let sorted = SortedTrie::new(set.to_trie());
        let mut nodes = vec![Node::default(); sorted.node_count()];
        for id in 0..nodes.len() {
            for (label, child) in sorted.trie().children(id) {
                nodes[child].prefix = [&nodes[id].prefix[..], &[label]].concat();
                nodes[child].parent = Some(id);
                nodes[id].children.push(child);
            }
        }
        attractor_edges(&sorted).for_each(|edge| nodes[edge.target()].in_attractor = true);
        let anchors = Anchors::<u8>::new(&sorted);
        for (id, node) in nodes.iter_mut().enumerate() {
            let (red, blue) = (anchors.is_red(id), anchors.is_blue(id));
            node.marks = Marks { red, blue, matched: matches.contains(&id) };
            let is_sampled = anchors.has_type1_sample(id) || anchors.has_type2_sample(id);
            node.phi_sample = anchors.phi(id).filter(|_| is_sampled);
        }
        Self { nodes, by_colex: sorted.nodes().collect() }
    }
}

impl Node {
    pub(super) fn depth(&self) -> usize {
        self.prefix.len()
    }

    /// The label of the edge into the node.
    pub(super) fn label(&self) -> Option<u8> {
        self.prefix.last().copied()
    }

    pub(super) fn visible_label(&self) -> String {
        visible(self.label().as_slice())
    }
}

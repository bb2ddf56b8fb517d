//! The tree cover, after Geary, Raman and Raman, and the tour that gives a node its id.
//!
//! At most 2n/t edges are *cut*. That leaves O(n/t) pieces, each a node with a group of its
//! children and all that hangs under them up to the next cuts. A piece has at most 2t nodes, and
//! two pieces share at most their top.
//!
//! `cuts` marks the cut edges in the XBWT's order. For each, `ids` has the id of the node that it
//! enters, and `sizes` the size of that node's subtree, as partial sums. So the next id is known
//! wherever the Euler tour crosses a cut, going down or up. To locate a node, the tour is followed
//! backwards from it to the first crossing, counting the nodes that it had entered since. It never
//! leaves the node's piece, and visits only the part of it that comes earlier in pre-order.

use std::ops::Range;

use locatrie_bits::{
    Access, BitBuffer, Cpu, EliasFano, PackedInts, PackedIntsBuilder, Rank, RankSelect, Select,
};
use locatrie_store::{Error, Persist, Reader, Writer};
use locatrie_xbwt::PlainXbwt;

use crate::{SortedTrie, Symbol, Trie};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cover {
    cuts: EliasFano,
    ids: PackedInts,
    sizes: EliasFano,
}

/// The children of one node that the backward tour has yet to pass.
pub(super) struct Siblings {
    uncut: Range<usize>,
    /// Whether a cut sibling stands just before those.
    after_cut: bool,
}

impl Siblings {
    /// `cut` is the last cut edge before the end of `edges`.
    #[inline(always)]
    fn new(edges: Range<usize>, cut: Option<usize>) -> Self {
        let start = cut.map_or(0, |cut| cut + 1);
        Self { uncut: edges.start.max(start)..edges.end, after_cut: start > edges.start }
    }
}

/// The cuts, by node id.
struct Cuts {
    count: usize,
    /// The subtree's size for each node whose edge is cut, and 0 for the others.
    sizes: PackedIntsBuilder,
    /// Marks the parents of those nodes.
    parents: BitBuffer,
}

/// A subtree whose parent is still to come.
struct Subtree {
    size: usize,
    /// Its nodes that belong to the parent's piece: fewer than t, and none if it is cut off.
    attached: usize,
}

/// Cuts `trie` from the leaves up. A node is cut off once it has gathered `sample` nodes, and so is
/// each child with which a row of uncut siblings reaches that many. Either rule spends a node once.
fn cut<S: Symbol>(trie: &Trie<S>, sample: usize) -> Cuts {
    let nodes = trie.node_count();
    let sizes = PackedIntsBuilder::zeros(nodes, PackedInts::width_for(nodes));
    let mut cuts = Cuts { count: 0, sizes, parents: BitBuffer::zeros(nodes) };
    // In reverse pre-order a node finds its children on top, the first uppermost.
    let mut waiting = Vec::<Subtree>::new();
    for node in (0..nodes).rev() {
        let (mut size, mut gathered, mut row) = (1, 1, 0);
        let children = waiting.drain(waiting.len() - trie.degree(node)..);
        for (later_siblings, child) in children.enumerate().rev() {
            gathered += child.attached;
            row += child.attached;
            if child.attached == 0 || (row >= sample && later_siblings > 0) {
                cuts.count += 1;
                cuts.sizes.set(node + size, child.size);
                cuts.parents.set(node, true);
                row = 0;
            }
            size += child.size;
        }
        waiting.push(Subtree { size, attached: if gathered < sample { gathered } else { 0 } });
    }
    cuts
}

impl Cover {
    pub(super) fn new<S: Symbol>(sorted: &SortedTrie<S>, sample: usize) -> Self {
        let (trie, nodes) = (sorted.trie(), sorted.node_count());
        let Cuts { count, sizes, parents } = cut(trie, sample);
        let mut cuts = BitBuffer::zeros(nodes - 1);
        let mut ids = PackedIntsBuilder::zeros(count, PackedInts::width_for(nodes - 1));
        let (mut first_edge, mut rank) = (0, 0);
        for (range, labels) in sorted.blocks() {
            for node in range.map(|colex| sorted.node(colex)) {
                if parents.get(node) == Some(true) {
                    let children = (first_edge..).zip(trie.children(node));
                    for (edge, (_, child)) in children.filter(|(_, child)| sizes.at(child.1) > 0) {
                        cuts.set(edge, true);
                        ids.set(rank, child);
                        rank += 1;
                    }
                }
                first_edge += labels.len();
            }
        }
        let ids = ids.finish();
        let sizes = std::iter::once(0).chain(ids.iter().map(|node| sizes.at(node)));
        let sums = sizes.scan(0usize, |sum, size| {
            *sum = sum.checked_add(size).expect("the subtrees' sizes add up to less than 2⁶⁴");
            Some(*sum)
        });
        let sizes = EliasFano::from_ones(sums.clone().last().unwrap_or(0) + 1, sums);
        Self { cuts: cuts.build(), ids, sizes }
    }

    pub(super) fn node_count(&self) -> usize {
        self.cuts.len().saturating_add(1)
    }

    /// The first id after the subtree under a cut edge.
    #[inline(always)]
    fn id_after(&self, cpu: Cpu, edge: usize) -> Option<usize> {
        let rank = self.cuts.rank1_on(cpu, edge);
        let size = self.sizes.select1_on(cpu, rank + 1)? - self.sizes.select1_on(cpu, rank)?;
        Some(self.ids.at(rank) + size)
    }

    /// The id of the node with this co-lex rank. It is `None` if that takes more than `steps` walks
    /// in the wavelet tree, or the index is damaged in another way. `above` is room for the way
    /// back up from the earlier subtrees, which saves their selects.
    #[inline(always)]
    pub(super) fn node<S: Symbol>(
        &self,
        cpu: Cpu,
        xbwt: &PlainXbwt<S>,
        mut colex: usize,
        mut steps: usize,
        above: &mut Vec<Siblings>,
    ) -> Option<usize> {
        above.clear();
        let mut passed = 0;
        while colex > 0 {
            steps = steps.checked_sub(1)?;
            let edge = xbwt.edge_into_on(cpu, colex)?;
            let cut = self.cuts.predecessor_on(cpu, edge);
            if cut == Some(edge) {
                return Some(self.ids.at(self.cuts.rank1_on(cpu, edge)) + passed);
            }
            let (parent, first_edge) = xbwt.source_on(cpu, edge)?;
            let mut siblings = Siblings::new(first_edge..edge, cut);
            loop {
                if let Some(edge) = siblings.uncut.next_back() {
                    steps = steps.checked_sub(1)?;
                    let edges = xbwt.edges_on(cpu, xbwt.target_on(cpu, edge)?.1)?;
                    if edges.is_empty() {
                        passed += 1;
                    } else {
                        let cut = self.cuts.predecessor_on(cpu, edges.end - 1);
                        above.push(std::mem::replace(&mut siblings, Siblings::new(edges, cut)));
                    }
                } else if siblings.after_cut {
                    return Some(self.id_after(cpu, siblings.uncut.start - 1)? + passed);
                } else {
                    // Before its first child, the tour entered the parent.
                    passed += 1;
                    let Some(next) = above.pop() else { break };
                    siblings = next;
                }
            }
            colex = parent;
        }
        Some(passed)
    }
}

impl Persist for Cover {
    fn file_kind() -> String {
        "tree-cover".into()
    }

    fn write(&self, out: &mut Writer) {
        out.part("cuts", &self.cuts);
        out.part("ids", &self.ids);
        out.part("sizes", &self.sizes);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let (cuts, ids): (EliasFano, PackedInts) = (input.part("cuts")?, input.part("ids")?);
        let sizes: EliasFano = input.part("sizes")?;
        let fits = cuts.count_ones() == ids.len() && sizes.count_ones() == ids.len() + 1;
        Error::check(fits, "its parts differ in their number of cuts")?;
        Ok(Self { cuts, ids, sizes })
    }

    fn verify(&self) -> Result<(), Error> {
        self.cuts.verify_as("cuts")?;
        self.ids.verify_as("ids")?;
        self.sizes.verify_as("sizes")
    }
}

#[cfg(test)]
mod tests {
    use locatrie_testkit::check;
    use locatrie_testkit::tries::{Keys, hard_shapes};

    use super::*;
    use crate::Xbwt;

    fn assert_lemma(keys: &[Vec<impl Symbol>], sample: usize) {
        let sorted = SortedTrie::new(Trie::from_sorted(keys).unwrap());
        let (xbwt, cover) = (PlainXbwt::new(&sorted), Cover::new(&sorted, sample));
        assert!(cover.ids.len() * sample <= 2 * sorted.node_count());
        for (colex, node) in sorted.nodes().enumerate() {
            let found = cover.node(Cpu::current(), &xbwt, colex, 2 * sample, &mut Vec::new());
            assert_eq!(found, Some(node), "t = {sample}");
        }
    }

    #[test]
    fn there_are_at_most_2n_over_t_cuts_and_2t_steps_on_every_shape() {
        fn property(keys: Keys, sample: u8) {
            assert_lemma(&keys.0, usize::from(sample % 20) + 2);
        }
        check(300, 40, property as fn(Keys, u8));
        for sample in [2, 7, 40] {
            hard_shapes(2000).iter().for_each(|(_, keys)| assert_lemma(&keys.0, sample));
            assert_lemma(&Vec::from_iter((0..3000u16).map(|leaf| vec![leaf])), sample);
        }
    }
}

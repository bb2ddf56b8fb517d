//! A labelled tree, laid out for visiting the children of nodes in any order.
//!
//! Parents have smaller ids than their children. Most nodes are *chained*: their parent is the node
//! before them. Each node has a *cell*, which mostly is just the label of its chained child, or the
//! label `none` in a leaf. So a visit is one cache miss, and needs no branch on what it finds.
//!
//! The cell of a node with other children points to a *list* of records. The first record has the
//! label of the chained child and the number of the others, and each other has a label and an id. Those
//! take as few whole bytes as the tree allows, and a cell in a trie of bytes takes one or two.

use std::hint::select_unpredictable;

use locatrie_bits::{BitBuffer, BitVector, PackedInts, Rank, Select, prefetch};
use locatrie_store::zeroed_vec;
use num_traits::AsPrimitive;

/// A cell counts the records from those of its group of so many nodes, which keeps it short.
const GROUP: usize = 64;
/// Lists of fewer bytes stay in a core's own cache.
const LARGE_LISTS: usize = 1 << 18;
/// How many visits ahead a scan starts loading a cell, and then what that points to. A visit takes a
/// few nanoseconds, and a miss in a virtual machine hundreds.
const CELLS_AHEAD: usize = 192;
pub(crate) const LISTS_AHEAD: usize = 80;
/// The bytes from its start that a visit to a list mostly reads.
const LIST_REACH: usize = 32;

/// The width of the cells. It is a power of two, so that reading one never touches a second cache line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct CellWidth {
    log: u32,
    mask: u64,
}

impl CellWidth {
    fn holding(most: usize) -> Self {
        let bits = PackedInts::width_for(most).next_power_of_two().max(8);
        Self { log: bits.ilog2(), mask: u64::MAX >> (64 - bits) }
    }

    #[inline(always)]
    fn word_of(self, node: usize) -> usize {
        (node << self.log) / 64
    }

    #[inline(always)]
    fn get(self, cells: &[u64], node: usize) -> usize {
        (cells[self.word_of(node)] >> ((node << self.log) % 64) & self.mask) as usize
    }

    /// Changes a cell from `old` to `new`.
    #[inline(always)]
    fn change(self, cells: &mut [u64], node: usize, old: usize, new: usize) {
        cells[self.word_of(node)] ^= ((old ^ new) as u64) << ((node << self.log) % 64);
    }
}

/// The width of a field of the records, which is read as part of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Width {
    bytes: usize,
    mask: usize,
}

impl Width {
    fn holding(most: usize) -> Self {
        let bytes = PackedInts::width_for(most).div_ceil(8).max(1);
        Self { bytes, mask: usize::MAX >> (64 - 8 * bytes) }
    }

    #[inline(always)]
    fn get(self, bytes: &[u8], at: usize) -> usize {
        bytemuck::pod_read_unaligned::<usize>(&bytes[at..at + 8]) & self.mask
    }

    #[inline(always)]
    fn set(self, bytes: &mut [u8], at: usize, value: usize) {
        let word = &mut bytes[at..at + 8];
        let others = bytemuck::pod_read_unaligned::<usize>(word) & !self.mask;
        word.copy_from_slice(&(others | value).to_le_bytes());
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Layout {
    /// The size of the alphabet, which stands for no label.
    none: usize,
    cell: CellWidth,
    label: Width,
    id: Width,
}

impl Layout {
    #[inline(always)]
    fn record_bytes(self) -> usize {
        self.label.bytes + self.id.bytes
    }

    #[inline(always)]
    fn set_record(self, lists: &mut [u8], record: usize, label: usize, id: usize) {
        self.label.set(lists, record * self.record_bytes(), label);
        self.id.set(lists, record * self.record_bytes() + self.label.bytes, id);
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Links<L> {
    /// The label of the edge into each node. The root's means nothing.
    labels: Vec<L>,
    layout: Layout,
    /// Twice a label, or twice the place of a list plus one.
    cells: Vec<u64>,
    /// The records, and a spare word.
    lists: Vec<u8>,
    /// The first record of each group.
    bases: Vec<usize>,
}

impl<L: AsPrimitive<usize>> Links<L> {
    /// `labels` are below `sigma`. `chained` has a bit for each node, set for the root too. `parents`
    /// has the parent of each other node, in order.
    pub(crate) fn new(
        labels: Vec<L>,
        sigma: usize,
        chained: &BitBuffer,
        parents: impl ExactSizeIterator<Item = usize> + Clone,
    ) -> Self {
        let (nodes, mut listing) = (labels.len(), BitBuffer::zeros(labels.len()));
        parents.clone().for_each(|parent| listing.set(parent, true));
        let listing: BitVector = listing.build();
        let records = listing.count_ones() + parents.len();
        let most = sigma.max(most_in_a_group(nodes, &listing, parents.clone()));
        let (cell, [label, id]) =
            (CellWidth::holding(2 * most + 1), [sigma, nodes].map(Width::holding));
        let layout = Layout { none: sigma, cell, label, id };
        let chained_label = |node: usize| {
            let label = labels.get(node + 1).map_or(0, |label| label.as_());
            select_unpredictable(chained.get(node + 1) == Some(true), label, sigma)
        };
        let (mut cells, per_word) = (zeroed_vec::<u64>(cell.word_of(nodes) + 1), 64 >> cell.log);
        for (word, first) in cells.iter_mut().zip((0..).step_by(per_word)) {
            let cell_of = |at: usize| (2 * chained_label(first + at) as u64) << (at << cell.log);
            *word = (0..per_word).fold(0, |word, at| word | cell_of(at));
        }

        // A counting sort by parent. The cell of one first counts its list, and then moves along it.
        let mut exchange = |node: usize, change: &dyn Fn(usize) -> usize| {
            let old = cell.get(&cells, node);
            cell.change(&mut cells, node, old, 2 * change(old / 2) + 1);
            old / 2
        };
        listing.ones().for_each(|node| _ = exchange(node, &|_| 0));
        parents.clone().for_each(|parent| _ = exchange(parent, &|count| count + 1));
        let mut lists: Vec<u8> = zeroed_vec(records * layout.record_bytes() + 8);
        let (mut bases, mut record) = (Vec::with_capacity(nodes.div_ceil(GROUP)), 0);
        for node in listing.ones() {
            bases.resize(node / GROUP + 1, record);
            let count = exchange(node, &|_| record - bases[node / GROUP]);
            layout.set_record(&mut lists, record, chained_label(node), count);
            record += 1 + count;
        }
        bases.resize(nodes.div_ceil(GROUP), record);
        let mut child = 0;
        for parent in parents {
            child = next_zero(chained.words(), child + 1);
            let record = bases[parent / GROUP] + exchange(parent, &|last| last + 1) + 1;
            layout.set_record(&mut lists, record, labels[child].as_(), child);
        }
        let mut first = 0;
        for node in listing.ones() {
            first = bases[node / GROUP] + exchange(node, &|_| first - bases[node / GROUP]) + 1;
        }
        Self { labels, layout, cells, lists, bases }
    }

    pub(crate) fn labels(&self) -> &[L] {
        &self.labels
    }

    pub(crate) fn into_labels(self) -> Vec<L> {
        self.labels
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> View<'_> {
        View { layout: self.layout, cells: &self.cells, lists: &self.lists, bases: &self.bases }
    }
}

/// The most records that the lists of one group have.
fn most_in_a_group(
    nodes: usize,
    listing: &BitVector,
    parents: impl Iterator<Item = usize>,
) -> usize {
    let mut records = vec![0; nodes.div_ceil(GROUP)];
    listing.ones().chain(parents).for_each(|node| records[node / GROUP] += 1);
    records.into_iter().max().unwrap_or(0)
}

/// The arrays of [`Links`] that a visit reads, which a loop can keep in registers.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    layout: Layout,
    cells: &'a [u64],
    lists: &'a [u8],
    bases: &'a [usize],
}

impl View<'_> {
    /// The label that no edge has, which is above all others.
    #[inline(always)]
    pub(crate) fn none(self) -> usize {
        self.layout.none
    }

    #[inline(always)]
    fn cell(self, node: usize) -> usize {
        self.layout.cell.get(self.cells, node)
    }

    #[inline(always)]
    fn record(self, record: usize) -> (usize, usize) {
        let (Layout { label, id, .. }, at) = (self.layout, record * self.layout.record_bytes());
        (label.get(self.lists, at), id.get(self.lists, at + label.bytes))
    }

    /// The label of the chained child, or [`none`](Self::none), and the records of the other children.
    #[inline(always)]
    fn open(self, node: usize) -> (usize, std::ops::Range<usize>) {
        let cell = self.cell(node);
        if cell.is_multiple_of(2) {
            return (cell / 2, 0..0);
        }
        let first = self.bases[node / GROUP] + cell / 2;
        let (label, count) = self.record(first);
        (label, first + 1..first + 1 + count)
    }

    /// The label of a node's only child, [`none`](Self::none) for a leaf, and more for any other node.
    #[inline(always)]
    pub(crate) fn only_label(self, node: usize) -> usize {
        let cell = self.cell(node);
        select_unpredictable(cell.is_multiple_of(2), cell / 2, self.none() + 1)
    }

    /// The label and id of each child, by increasing id.
    #[inline]
    pub(crate) fn children(
        self,
        node: usize,
    ) -> impl DoubleEndedIterator<Item = (usize, usize)> + Clone {
        let (label, others) = self.open(node);
        let first = (label != self.none()).then_some((label, node + 1));
        first.into_iter().chain(others.map(move |record| self.record(record)))
    }

    /// [`children`](Self::children) as a plain loop, which is sure to be inlined. If the next node is
    /// no child, it comes all the same, with the label [`none`](Self::none).
    #[inline(always)]
    pub(crate) fn for_each_slot(self, node: usize, mut visit: impl FnMut(usize, usize)) {
        let (label, others) = self.open(node);
        visit(label, node + 1);
        for record in others {
            let (label, child) = self.record(record);
            visit(label, child);
        }
    }

    /// Prepares a scan for the visits to come: `ahead(k)` is the node that it reaches in `k` steps,
    /// as far as known. Each of the two dependent reads of a visit is started in its own stage.
    #[inline(always)]
    pub(crate) fn prefetch(self, ahead: impl Fn(usize) -> usize) {
        prefetch(self.cells, self.layout.cell.word_of(ahead(CELLS_AHEAD)));
        if self.lists.len() >= LARGE_LISTS {
            // A node without a list loads the first one, which is in the cache.
            let node = ahead(LISTS_AHEAD);
            let cell = self.cell(node);
            let (group, offset) =
                select_unpredictable(cell % 2 == 1, (node / GROUP, cell / 2), (0, 0));
            let start = (self.bases[group] + offset) * self.layout.record_bytes();
            prefetch(self.lists, start);
            prefetch(self.lists, start + LIST_REACH);
        }
    }
}

/// The first zero at or after `position`.
fn next_zero(words: &[u64], position: usize) -> usize {
    let mut index = position / 64;
    let mut zeros = !words[index] & u64::MAX << (position % 64);
    while zeros == 0 {
        index += 1;
        zeros = !words[index];
    }
    64 * index + zeros.trailing_zeros() as usize
}

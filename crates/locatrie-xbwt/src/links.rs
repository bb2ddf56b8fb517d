//! A labelled tree, laid out for visiting the children of nodes in any order.
//!
//! Parents have smaller ids than their children. Most nodes are *chained*: their parent is the node
//! before them, which one bit records. Only the other children are listed, parent by parent, so a
//! long path costs a label and three bits a node.

use std::hint::select_unpredictable;
use std::ops::Range;

use locatrie_bits::{BitBuffer, PackedInts, PackedIntsBuilder, prefetch};
use locatrie_store::zeroed_vec;

/// From this many listed children on, their table no longer fits in a core's own cache.
const LARGE_LIST: usize = 1 << 17;

/// The flags of 64 nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Group {
    /// Whether the next node is this one's child.
    continues: u64,
    /// Whether this node has listed children.
    lists: u64,
    /// The nodes of earlier groups that have.
    lists_before: usize,
}

impl Group {
    #[inline(always)]
    fn list_index(&self, node: usize) -> usize {
        self.lists_before + (self.lists & !(u64::MAX << (node % 64))).count_ones() as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Links<L> {
    /// The label of the edge into each node. The root's means nothing.
    labels: Vec<L>,
    groups: Vec<Group>,
    /// A bit for each group, set if all its nodes have just the next one as a child. On long keys
    /// these bits stay in the cache, and spare a visit its miss in `groups`.
    paths: Vec<u64>,
    /// Where each list starts in the next two fields, and where the last ends.
    list_starts: PackedInts,
    listed: PackedInts,
    listed_labels: Vec<L>,
}

impl<L: Copy + Default> Links<L> {
    /// `chained` has a bit for each node, set for the root too. `parents` has the parent of each
    /// other node, in order.
    pub(crate) fn new(
        labels: Vec<L>,
        chained: &BitBuffer,
        parents: impl ExactSizeIterator<Item = usize> + Clone,
    ) -> Self {
        let words = chained.words();
        let mut groups: Vec<Group> = zeroed_vec(words.len());
        parents.clone().for_each(|parent| groups[parent / 64].lists |= 1 << (parent % 64));
        let mut lists = 0;
        for (index, group) in groups.iter_mut().enumerate() {
            group.continues = words[index] >> 1 | words.get(index + 1).map_or(0, |next| next << 63);
            group.lists_before = lists;
            lists += group.lists.count_ones() as usize;
        }

        // A counting sort by parent. `ends[i + 1]` moves from the start of list `i` to its end.
        let list_of = |parent: usize| groups[parent / 64].list_index(parent);
        let mut ends = vec![0; lists + 2];
        parents.clone().for_each(|parent| ends[list_of(parent) + 2] += 1);
        (1..ends.len()).for_each(|i| ends[i] += ends[i - 1]);
        let width = PackedInts::width_for(labels.len());
        let mut listed = PackedIntsBuilder::zeros(parents.len(), width);
        let mut listed_labels = vec![L::default(); parents.len()];
        let mut child = 0;
        for parent in parents {
            child = next_zero(words, child + 1);
            let end = &mut ends[list_of(parent) + 1];
            listed.set(*end, child);
            listed_labels[*end] = labels[child];
            *end += 1;
        }
        let list_starts = ends[..=lists].into();
        drop(ends);
        let is_path = |group: &Group| group.continues == u64::MAX && group.lists == 0;
        let paths = BitBuffer::from_iter(groups.iter().map(is_path)).words().to_vec();
        Self { labels, groups, paths, list_starts, listed: listed.finish(), listed_labels }
    }

    pub(crate) fn labels(&self) -> &[L] {
        &self.labels
    }

    #[inline(always)]
    fn is_on_path(&self, node: usize) -> bool {
        self.paths.get(node / 64 / 64).is_some_and(|word| word >> (node / 64 % 64) & 1 == 1)
    }

    /// Whether `node + 1` is a child of `node`, and the places of its listed children.
    #[inline(always)]
    fn places(&self, node: usize) -> (bool, Range<usize>) {
        if self.is_on_path(node) {
            return (true, 0..0);
        }
        let group = &self.groups[node / 64];
        let listed = if group.lists >> (node % 64) & 1 == 1 {
            let list = group.list_index(node);
            self.list_starts.at(list)..self.list_starts.at(list + 1)
        } else {
            0..0
        };
        (group.continues >> (node % 64) & 1 == 1, listed)
    }

    /// The label and id of each child, by increasing id.
    pub(crate) fn children(
        &self,
        node: usize,
    ) -> impl DoubleEndedIterator<Item = (L, usize)> + Clone {
        let (continues, listed) = self.places(node);
        let first = continues.then(|| (self.labels[node + 1], node + 1));
        first.into_iter().chain(listed.map(|at| (self.listed_labels[at], self.listed.at(at))))
    }

    /// [`children`](Self::children) as a plain loop, which is sure to be inlined.
    #[inline(always)]
    pub(crate) fn for_each_child(&self, node: usize, mut visit: impl FnMut(L, usize)) {
        let (continues, listed) = self.places(node);
        if continues {
            visit(self.labels[node + 1], node + 1);
        }
        for at in listed {
            visit(self.listed_labels[at], self.listed.at(at));
        }
    }

    /// Prepares a scan for the visits to come: `ahead(k)` is the node that it reaches in `k` steps,
    /// as far as known. Each of the three dependent reads of a visit is started in its own stage.
    #[inline(always)]
    pub(crate) fn prefetch(&self, ahead: impl Fn(usize) -> usize) {
        let far = ahead(36);
        prefetch(&self.groups, select_unpredictable(self.is_on_path(far), 0, far / 64));
        prefetch(&self.labels, far + 1);
        if self.listed.len() >= LARGE_LIST {
            // A node without a list loads the first one, which is in the cache.
            let list_of = |node: usize| {
                self.groups.get(node / 64).map_or(0, |group| {
                    let has_list = group.lists >> (node % 64) & 1 == 1;
                    select_unpredictable(has_list, group.list_index(node), 0)
                })
            };
            self.list_starts.prefetch(list_of(ahead(20)));
            let start = self.list_starts.get(list_of(ahead(8))).unwrap_or(0);
            self.listed.prefetch(start);
            prefetch(&self.listed_labels, start);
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

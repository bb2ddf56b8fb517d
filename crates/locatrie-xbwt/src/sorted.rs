//! A trie with its nodes in co-lex order: what every index and measure starts from.

use std::fmt;
use std::ops::Range;

use locatrie_bits::{PackedInts, PackedIntsBuilder};

use crate::blocks::Blocks;
use crate::sort::{Id, sort};
use crate::{Symbol, Trie};

/// A [`Trie`] and the co-lex order of its nodes: their prefixes sorted as read backwards.
///
/// The order adds four bytes a node, or eight from 2³¹ nodes on.
///
/// ```
/// use locatrie_xbwt::{SortedTrie, Trie};
///
/// // The nodes are "", "a", "ab", "b" and "ba".
/// let sorted = SortedTrie::new(Trie::from_sorted([b"ab", b"ba"])?);
/// assert!(sorted.nodes().eq([0, 1, 4, 3, 2]));
/// assert!(sorted.labels(3).eq(*b"a"));
/// # Ok::<(), locatrie_xbwt::TrieError>(())
/// ```
#[derive(Clone)]
pub struct SortedTrie<S> {
    trie: Trie<S>,
    order: Order,
    pub(crate) blocks: Blocks<S>,
    /// The codes of `blocks.sets`, as symbols.
    set_symbols: Vec<S>,
}

/// The node ids in co-lex order.
#[derive(Clone, Debug)]
pub(crate) enum Order {
    Narrow(Vec<u32>),
    Wide(Vec<u64>),
}

impl Order {
    #[inline]
    pub(crate) fn node(&self, colex: usize) -> usize {
        match self {
            Self::Narrow(order) => order[colex] as usize,
            Self::Wide(order) => order[colex] as usize,
        }
    }

    /// The value of each node, in this order.
    pub(crate) fn gather(&self, by_id: &[usize]) -> Vec<usize> {
        const TASK_NODES: usize = 1 << 16;
        let mut values = locatrie_store::zeroed_vec(by_id.len());
        let tasks = Vec::from_iter(values.chunks_mut(TASK_NODES).zip((0..).step_by(TASK_NODES)));
        crate::parallel::map_each(tasks, |(values, first)| match self {
            Self::Narrow(ids) => gather(&ids[first..], by_id, values),
            Self::Wide(ids) => gather(&ids[first..], by_id, values),
        });
        values
    }
}

fn gather<I: Id>(ids: &[I], by_id: &[usize], out: &mut [usize]) {
    out.iter_mut().zip(ids).for_each(|(value, id)| *value = by_id[id.as_()]);
}

impl<S: Symbol> SortedTrie<S> {
    /// Sorts the nodes, in linear time.
    pub fn new(trie: Trie<S>) -> Self {
        if trie.node_count() < u32::MARK {
            Self::with_ids(trie, Order::Narrow)
        } else {
            Self::with_ids(trie, Order::Wide)
        }
    }

    fn with_ids<I: Id + Sync>(trie: Trie<S>, wrap: fn(Vec<I>) -> Order) -> Self {
        let order = sort(&trie.links);
        let blocks = Blocks::<S>::new(trie.links.view(), &order);
        let set_symbols = blocks.sets.codes.iter().map(|code| trie.symbols[code.index()]).collect();
        Self { trie, order: wrap(order), blocks, set_symbols }
    }

    /// The trie.
    pub fn trie(&self) -> &Trie<S> {
        &self.trie
    }

    /// The number of nodes, n.
    pub fn node_count(&self) -> usize {
        self.trie.node_count()
    }

    /// The id of the node with this co-lex rank, in constant time.
    ///
    /// # Panics
    /// If `colex >= node_count`.
    #[inline]
    pub fn node(&self, colex: usize) -> usize {
        self.order.node(colex)
    }

    /// The node ids in co-lex order.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + Clone {
        (0..self.node_count()).map(|colex| self.node(colex))
    }

    /// The co-lex rank of each node id, computed in linear time.
    pub fn colex_ranks(&self) -> PackedInts {
        let nodes = self.node_count();
        let mut ranks = PackedIntsBuilder::zeros(nodes, PackedInts::width_for(nodes - 1));
        self.nodes().enumerate().for_each(|(colex, node)| ranks.set(node, colex));
        ranks.finish()
    }

    /// The labels that leave the node with this co-lex rank, in order: its entry in the XBWT.
    ///
    /// # Panics
    /// If `colex >= node_count`.
    pub fn labels(&self, colex: usize) -> impl DoubleEndedIterator<Item = S> + Clone {
        self.trie.children(self.node(colex)).map(|(label, _)| label)
    }

    /// The whole XBWT as its blocks: each maximal co-lex range of nodes that have the same labels,
    /// with those labels. It reads memory in sequence, at O(1) a block.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = (Range<usize>, &[S])> + Clone {
        let starts = &self.blocks.sets.starts;
        self.blocks
            .iter()
            .map(|(range, set)| (range, &self.set_symbols[starts[set]..starts[set + 1]]))
    }

    /// The number of blocks, r′.
    pub fn block_count(&self) -> usize {
        self.blocks.set_of_block.len()
    }

    /// The number of runs, r: maximal co-lex ranges of nodes that share one label, over all labels.
    /// It is counted in one pass over the blocks.
    pub fn run_count(&self) -> usize {
        let mut run_ends = vec![usize::MAX; self.trie.symbols.len()];
        let mut runs = 0;
        for (range, set) in self.blocks.iter() {
            for code in self.blocks.sets.get(set) {
                runs += usize::from(run_ends[code.index()] != range.start);
                run_ends[code.index()] = range.end;
            }
        }
        runs
    }
}

impl<S: Symbol> From<Trie<S>> for SortedTrie<S> {
    fn from(trie: Trie<S>) -> Self {
        Self::new(trie)
    }
}

impl<S: Symbol> fmt::Debug for SortedTrie<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SortedTrie").field("trie", &self.trie).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use locatrie_testkit::check;
    use locatrie_testkit::tries::{Keys, NaiveTrie};

    use super::*;
    use crate::{Persist, RunXbwt, Xbwt};

    #[test]
    fn wide_ids_and_tiny_tasks_give_the_same_order_blocks_and_file() {
        fn property(keys: Keys) {
            let (trie, naive) = (Trie::from_sorted(&keys.0).unwrap(), NaiveTrie::new(&keys.0));
            let wide = SortedTrie::<u8>::with_ids(trie.clone(), Order::Wide);
            assert!(wide.nodes().eq(naive.by_colex.iter().copied()));
            assert_eq!((wide.block_count(), wide.run_count()), (naive.blocks(), naive.runs()));
            assert_eq!(RunXbwt::new(&wide).to_bytes(), RunXbwt::new(&trie.into()).to_bytes());
        }
        check(300, 25, property as fn(Keys));
    }
}

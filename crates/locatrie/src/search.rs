//! From a query to key ids.
//!
//! A pattern that must stand at the start is a walk down from the root. Any other is located, and
//! the keys are those below its nodes. Subtrees are nested or disjoint ranges of node ids, so in
//! pre-order each node either opens a new range of keys or lies within the last one.

use locatrie_bits::{BitBuffer, BitVector, Cpu, Select};
use locatrie_locate::{Hits, Locate};

use crate::descent::Descent;
use crate::index::any_kind;
use crate::matches::Spans;
use crate::shape::Shape;
use crate::{DAMAGED, KeySet, Matches, Query};

/// The nodes that are located at once when there are too many to hold.
const PAGE: usize = 1 << 14;

impl KeySet {
    /// The keys that match `query`. It takes one search step for each byte of the pattern and,
    /// unless the pattern must stand at the start, locates and sorts the nodes that it reaches.
    pub fn search(&self, query: &Query) -> Matches<'_> {
        if query.at_start || (query.pieces.is_empty() && !query.at_end) {
            return self.search_from_root(query);
        }
        any_kind!(&self.index, index => {
            let hits = self.branch(query, index.find(&[]), |hits, bytes| {
                let hits = bytes.iter().fold(hits.clone(), |hits, &byte| index.extend(&hits, byte));
                (!hits.is_empty()).then_some(hits)
            });
            self.matches_of(index, hits, query.at_end)
        })
    }

    /// [`search`](Self::search) for each query, on all threads.
    pub fn search_batch(&self, queries: &[Query]) -> Vec<Matches<'_>> {
        #[cfg(feature = "rayon")]
        use rayon::prelude::*;
        #[cfg(feature = "rayon")]
        let queries = queries.par_iter();
        #[cfg(not(feature = "rayon"))]
        let queries = queries.iter();
        queries.map(|query| self.search(query)).collect()
    }

    fn search_from_root(&self, query: &Query) -> Matches<'_> {
        let nodes = self.branch(query, Descent::root(self), |node, bytes| node.follow(bytes).ok());
        // Spellings are tried in byte order, so the nodes come in the order of their keys.
        let ids = nodes.into_iter().filter_map(|node| match query.at_end {
            true => node.key_id().map(|id| id..id + 1),
            false => Some(node.key_ids()),
        });
        Matches::new(self, ids.collect())
    }

    /// The keys that end at the nodes of `hits` or, unless `at_end`, below them.
    pub(crate) fn matches_of(
        &self,
        index: &impl Locate,
        mut hits: Vec<Hits>,
        at_end: bool,
    ) -> Matches<'_> {
        let (count, node_count) = (hits.iter().map(Hits::len).sum::<usize>(), self.node_count());
        if count == node_count {
            return Matches::new(self, std::iter::once(0..self.len()).collect());
        }
        let mut nodes = Vec::new();
        let spans = if count < node_count / 512 {
            hits.iter_mut().for_each(|hits| index.take_into(hits, usize::MAX, &mut nodes));
            nodes.sort_unstable();
            let mut nodes = nodes.into_iter();
            key_spans(&self.shape, at_end, |least| nodes.find(|&node| node >= least))
        } else {
            // Many nodes are sorted more quickly, and in less memory, as a bit for each.
            let mut marks = BitBuffer::zeros(node_count);
            for hits in &mut hits {
                while !hits.is_empty() {
                    index.take_into(hits, PAGE, &mut nodes);
                    nodes.drain(..).for_each(|node| marks.set(node, true));
                }
            }
            let marks: BitVector = marks.build();
            key_spans(&self.shape, at_end, |least| marks.successor(least))
        };
        Matches::new(self, spans)
    }

    /// The states that every spelling of the pattern leads to from `start`, in the spellings' order.
    fn branch<T>(
        &self,
        query: &Query,
        start: T,
        follow: impl Fn(&T, &[u8]) -> Option<T>,
    ) -> Vec<T> {
        query.pieces.iter().fold(vec![start], |states, piece| {
            // No node is in two states, but a forged file could double them at each step.
            assert!(states.len() <= self.node_count(), "{DAMAGED}");
            let follow = &follow;
            let next = |state| piece.iter().filter_map(move |spelling| follow(state, spelling));
            states.iter().flat_map(next).collect()
        })
    }
}

/// The keys at or below some nodes, where `next(least)` is the first of them from `least` on.
fn key_spans(shape: &Shape, at_end: bool, mut next: impl FnMut(usize) -> Option<usize>) -> Spans {
    Cpu::dispatch(
        #[inline(always)]
        |cpu| {
            let (mut spans, mut least) = (Spans::default(), 0);
            while let Some(node) = next(least) {
                let index = shape.index_below(cpu, node);
                if !at_end {
                    let end = shape.after(cpu, shape.stop(cpu, index)).index;
                    spans.push(shape.keys_before(cpu, index)..shape.keys_before(cpu, end));
                    least = shape.node(cpu, end - 1) + 1;
                } else if let Some(id) = shape.key_at(cpu, index) {
                    least = shape.node(cpu, index);
                    if least == node {
                        spans.push(id..id + 1);
                    }
                }
                least = least.max(node + 1);
            }
            spans
        },
    )
}

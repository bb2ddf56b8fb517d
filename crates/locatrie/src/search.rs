//! From a query to key ids.
//!
//! A pattern that must stand at the start is a walk down from the root. Any other is counted in the
//! XBWT, and the [planner](crate::plan) then chooses how its hits become keys.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use locatrie_bits::{BitBuffer, BitVector, Select};
use locatrie_dict::Finder;
use locatrie_locate::{Hits, Locate};

use crate::index::any_kind;
use crate::matches::Spans;
use crate::plan::{self, Costs, Route};
use crate::store::Store;
use crate::{DAMAGED, KeySet, Matches, Query, parallel};

/// The nodes that are located at once when there are too many to hold.
const PAGE: usize = 1 << 14;
/// Matches cluster, so each thread gets several shares of the work.
const SHARES_PER_THREAD: usize = 16;
/// The blocks that a search with a limit reads before it first looks at what it has.
const FIRST_WAVE: usize = 64;

impl KeySet {
    /// The keys that match `query`. It counts the pattern's nodes, at one search step a byte, and
    /// then locates them or reads all keys in their coded form, whichever is less work. A large
    /// search runs on all threads.
    pub fn search(&self, query: &Query) -> Matches<'_> {
        self.search_first(query, usize::MAX)
    }

    /// The first `limit` keys that match `query`. A search for a common pattern stops there.
    ///
    /// ```
    /// let set = locatrie::KeySet::from_iter(["bar", "baz", "foo", "foobar"]);
    /// assert!(set.search_first(&locatrie::Query::contains("ba"), 2).ids().eq([0, 1]));
    /// ```
    pub fn search_first(&self, query: &Query, limit: usize) -> Matches<'_> {
        self.search_by(query, limit, None)
    }

    /// [`search`](Self::search) for each query, on all threads.
    pub fn search_batch(&self, queries: &[Query]) -> Vec<Matches<'_>> {
        parallel::map(true, queries, |query| self.search(query))
    }

    /// [`search_first`](Self::search_first) by `route`, where the set has it.
    #[doc(hidden)]
    pub fn search_by(&self, query: &Query, limit: usize, route: Option<Route>) -> Matches<'_> {
        let spans = if query.at_start || (query.pieces.is_empty() && !query.at_end) {
            self.keys_from_root(query)
        } else {
            self.keys_of_hits(query, self.hits(query), limit, route)
        };
        Matches::new(self, spans, limit)
    }

    fn keys_from_root(&self, query: &Query) -> Spans {
        let nodes = self.branch(query, self.store().root(), |node, bytes| node.follow(bytes));
        // Spellings are tried in byte order, so the nodes come in the order of their keys.
        let ids = nodes.into_iter().filter_map(|node| match query.at_end {
            true => node.key_id().map(|id| id..id + 1),
            false => Some(node.key_ids()),
        });
        ids.collect()
    }

    /// The hits of each spelling of the pattern that occurs.
    fn hits(&self, query: &Query) -> Vec<Hits> {
        any_kind!(&self.index, index => self.branch(query, index.find(&[]), |hits, bytes| {
            let hits = bytes.iter().fold(hits.clone(), |hits, &byte| index.extend(&hits, byte));
            (!hits.is_empty()).then_some(hits)
        }))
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

    /// At least the first `limit` keys that match `query`, whose hits these are.
    pub(crate) fn keys_of_hits(
        &self,
        query: &Query,
        hits: Vec<Hits>,
        limit: usize,
        route: Option<Route>,
    ) -> Spans {
        let count = hits.iter().map(Hits::len).sum::<usize>();
        if count == self.node_count() {
            return std::iter::once(0..self.len()).collect();
        }
        let Store::Dictionary(dictionary) = self.store() else {
            return self.keys_of_nodes(hits, count, query.at_end);
        };
        let costs = Costs { dictionary, kind: self.kind(), sample: self.sample().unwrap_or(1) };
        match route.unwrap_or_else(|| costs.route(count, limit, || self.count_last_bytes(query))) {
            Route::Nodes => self.keys_of_nodes(hits, count, query.at_end),
            Route::Scan => search_blocks(&costs, query, None, limit),
            Route::Blocks => {
                search_blocks(&costs, query, Some(&self.blocks_of(&costs, &hits, count)), limit)
            }
        }
    }

    /// The nodes whose label may end the pattern.
    fn count_last_bytes(&self, query: &Query) -> usize {
        let last_bytes = query.pieces.last().into_iter().flatten().filter_map(|it| it.last());
        last_bytes.map(|&byte| self.count([byte])).sum()
    }

    fn keys_of_nodes(&self, mut hits: Vec<Hits>, count: usize, at_end: bool) -> Spans {
        let mut nodes = Vec::new();
        if count < self.node_count() / 512 {
            hits.iter_mut().for_each(|hits| self.index.take_into(hits, usize::MAX, &mut nodes));
            nodes.sort_unstable();
            let mut nodes = nodes.into_iter();
            return self.store().keys_of_nodes(at_end, |least| nodes.find(|&node| node >= least));
        }
        // Many nodes are sorted more quickly, and in less memory, as a bit for each.
        let mut marks = BitBuffer::zeros(self.node_count());
        for hits in &mut hits {
            while !hits.is_empty() {
                self.index.take_into(hits, PAGE, &mut nodes);
                nodes.drain(..).for_each(|node| marks.set(node, true));
            }
        }
        let marks: BitVector = marks.build();
        self.store().keys_of_nodes(at_end, |least| marks.successor(least))
    }

    /// The blocks of the dictionary that have one of the `count` hits, in order.
    fn blocks_of(&self, costs: &Costs, hits: &[Hits], count: usize) -> Vec<usize> {
        let is_large = plan::is_large(costs.of_locating(count));
        let share_len = count.div_ceil(4 * parallel::threads(is_large)).clamp(1, PAGE);
        let starts = |hits: &Hits| (0..hits.len()).step_by(if is_large { share_len } else { PAGE });
        let shares = hits.iter().flat_map(|hits| starts(hits).map(move |start| (hits, start)));
        let words = costs.dictionary.block_count().div_ceil(64);
        let found = Vec::from_iter((0..words).map(|_| AtomicU64::new(0)));
        parallel::map(is_large, &Vec::from_iter(shares), |&(hits, start)| {
            let share = start..start + if is_large { share_len } else { PAGE };
            self.index.for_each_block(costs.dictionary, hits, share, |block| {
                let (word, bit) = (&found[block / 64], 1 << (block % 64));
                if word.load(Relaxed) & bit == 0 {
                    word.fetch_or(bit, Relaxed);
                }
            });
        });
        let mut blocks = Vec::new();
        for (index, mut word) in found.into_iter().map(AtomicU64::into_inner).enumerate() {
            while word != 0 {
                blocks.push(64 * index + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
        blocks
    }
}

/// At least the first `limit` keys with a match in the `chosen` blocks, or in any.
fn search_blocks(costs: &Costs, query: &Query, chosen: Option<&[usize]>, limit: usize) -> Spans {
    let (dictionary, endings) = (costs.dictionary, query.endings());
    let finder = match query.at_end {
        true => Finder::at_end(dictionary, &endings, |bytes| query.ends(bytes)),
        false => Finder::anywhere(dictionary, &endings, |bytes| query.ends(bytes)),
    };
    let finder = finder.longest_match(query.longest_spelling());
    let search = |share: &Range<usize>| {
        let blocks = share.clone().map(|index| chosen.map_or(index, |blocks| blocks[index]));
        finder.find(blocks)
    };
    let (mut spans, mut done) = (Spans::default(), 0);
    let count = chosen.map_or(dictionary.block_count(), <[usize]>::len);
    while done < count && spans.len() < limit {
        let wave = if limit < dictionary.len() { FIRST_WAVE.max(2 * done) } else { count };
        let wave = done..count.min(done + wave);
        let is_large = plan::is_large(costs.of_blocks(wave.len(), chosen.is_some()));
        let shares = if is_large { SHARES_PER_THREAD * parallel::threads(true) } else { 1 };
        let share_len = wave.len().div_ceil(shares);
        let shares =
            wave.clone().step_by(share_len).map(|start| start..wave.end.min(start + share_len));
        let found = parallel::map(is_large, &Vec::from_iter(shares), search);
        found.into_iter().flatten().for_each(|ids| spans.push(ids));
        done = wave.end;
    }
    spans
}

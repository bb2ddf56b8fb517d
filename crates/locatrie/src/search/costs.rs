//! What each way from a pattern to its keys costs.
//!
//! The XBWT has counted the hits by now, so the cost of each route is known before any is taken. The
//! costs are in rough nanoseconds of one thread of a fresh process, which pays for each page that it
//! touches first. Only their ratios matter, and near a crossing either route is fine.

use locatrie_dict::Dictionary;

use super::plan::Route;
use crate::store::Store;
use crate::{KeySet, Kind};
#[cfg(feature = "patterns")]
use crate::{plain::Plain, spans::Spans};

/// Passing a token, and starting on the next block.
const TOKEN: usize = 1;
const BLOCK: usize = 60;
/// Coming to a block from afar: its cache misses and its checksum.
const SEEK: usize = 600;
/// Looking at a token with a byte that may end a match.
const SUSPECT: usize = 80;
/// Taking the keys of a match in a block that is being read.
const MATCH: usize = 50;
/// A step of a walk to a mark, and one of φ.
const WALK_STEP: usize = 70;
const PHI: usize = 60;
/// Going from a node to the keys below it.
const SUBTREE: usize = 300;
/// So few hits are turned into keys one by one, which needs no setting up.
pub(super) const FEW: usize = 8;
/// With at most one hit for so many blocks, going to each node is less work than sifting its block.
const SPARSE: usize = 4;
/// From this cost on, threads earn their start.
const LARGE: usize = 500_000;

/// The costs of searching one set.
#[derive(Clone, Copy)]
pub(super) struct Costs<'a> {
    pub(super) set: &'a KeySet,
}

impl Costs<'_> {
    /// The cheapest route for `hits` hits, of whose keys the first `limit` are wanted, and its cost.
    /// `last_bytes` counts the nodes whose label may end a match.
    pub(super) fn route(
        self,
        hits: usize,
        limit: Option<usize>,
        last_bytes: impl FnOnce() -> usize,
    ) -> (Route, usize) {
        let dictionary = match self.set.store() {
            Store::Dictionary(dictionary) if hits > FEW => dictionary,
            _ => return (Route::Nodes, self.of_nodes(hits)),
        };
        let blocks = dictionary.block_count();
        let whole_scan = of_blocks(dictionary, blocks, 1) + of_suspects(dictionary, last_bytes());
        // A scan stops at the limit, and the hits are taken to lie evenly.
        let scan = whole_scan / limit.map_or(1, |limit| (hits / limit.max(1)).max(1));
        // Hits cluster, and on real lists about two share a block.
        let apart = (hits / 2).min(blocks);
        let by_index = self.of_locating(hits) + of_blocks(dictionary, apart, apart);
        let route = if scan < by_index {
            Route::Scan
        } else if hits * SPARSE < blocks {
            Route::Nodes
        } else {
            Route::Blocks
        };
        (route, scan.min(by_index) + MATCH * limit.map_or(hits, |limit| hits.min(limit)))
    }

    fn nodes_per_key(self) -> usize {
        self.set.node_count().div_ceil(self.set.len().max(1))
    }

    pub(super) fn of_locating(self, hits: usize) -> usize {
        let sample = self.set.sample().unwrap_or(1);
        // A walk passes the rest of its key's new bytes and a few branches, or meets a mark before.
        let steps = (self.nodes_per_key() + 3).min(sample / 2 + 1);
        hits * match self.set.kind() {
            Kind::Compact | Kind::Sampled => steps * WALK_STEP,
            Kind::Intervals => PHI,
            Kind::Anchors => 20 * PHI,
            Kind::Grams => unreachable!("this kind has no hits"),
        }
    }

    /// Of [`Route::Nodes`].
    pub(super) fn of_nodes(self, hits: usize) -> usize {
        self.of_locating(hits) + hits * SUBTREE
    }

    /// Of running an automaton over some keys.
    #[cfg(feature = "patterns")]
    pub(super) fn of_testing(self, keys: &Spans) -> usize {
        /// A key, and each of its new bytes from a dictionary or through the XBWT.
        const KEY: usize = 15;
        const STEP: usize = 2;
        const SPELLED_STEP: usize = 100;
        let (step, seeks) = match self.set.store() {
            Store::Dictionary(dictionary) => {
                (STEP, keys.range_count().min(dictionary.block_count()))
            }
            Store::Xbwt(_) => (SPELLED_STEP, 5 * keys.range_count()),
        };
        seeks * SEEK + keys.len() * (KEY + step * self.nodes_per_key())
    }

    /// The same with an automaton that is a table, for which a dictionary sweeps long ranges.
    #[cfg(feature = "patterns")]
    pub(super) fn of_sweeping(self, keys: &Spans) -> usize {
        const LONG_RANGE_NODES: usize = 1 << 18;
        const GAIN: usize = 2;
        let are_long = keys.len() * self.nodes_per_key() >= LONG_RANGE_NODES * keys.range_count();
        let is_swept = are_long && matches!(self.set.store(), Store::Dictionary(_));
        self.of_testing(keys) / if is_swept { GAIN } else { 1 }
    }

    /// The same with the automaton of `strings`, which may have to be built, and leaves the caches as
    /// it grows.
    #[cfg(feature = "patterns")]
    pub(super) fn of_testing_for<'p>(
        self,
        strings: impl Iterator<Item = &'p Plain>,
        is_compiled: bool,
        keys: &Spans,
    ) -> usize {
        const COMPILED_BYTE: usize = 400;
        let bytes: usize = strings.map(|plain| plain.pattern.len()).sum();
        let slowdown = 1 + (bytes / 1024 + 1).ilog2() as usize * 2 / 3;
        slowdown * self.of_testing(keys) + if is_compiled { 0 } else { COMPILED_BYTE * bytes }
    }
}

/// Of sifting so many blocks, which lie in so many stretches.
pub(super) fn of_blocks(dictionary: &Dictionary, blocks: usize, stretches: usize) -> usize {
    let tokens = dictionary.token_count().div_ceil(dictionary.block_count());
    blocks * (tokens * TOKEN + BLOCK) + stretches * (SEEK - BLOCK)
}

/// Of looking at the tokens of all blocks that may end a match, if so many nodes have such a label.
fn of_suspects(dictionary: &Dictionary, last_labels: usize) -> usize {
    SUSPECT * (last_labels / dictionary.node_count().div_ceil(dictionary.token_count().max(1)))
}

/// Of searching these stretches of blocks, when nothing is known of the matches but `last_labels`.
#[cfg(feature = "patterns")]
pub(super) fn of_stretches(
    dictionary: &Dictionary,
    stretches: &[std::ops::Range<usize>],
    last_labels: usize,
) -> usize {
    /// Making a finder, which then meets each token for the first time.
    const FINDER: usize = 50_000;
    let blocks = stretches.iter().map(|blocks| blocks.len()).sum();
    let suspects = of_suspects(dictionary, last_labels) / dictionary.block_count() * blocks;
    of_blocks(dictionary, blocks, stretches.len()) + suspects + FINDER * blocks.min(1)
}

/// Whether work of this cost should be shared among threads.
pub(super) fn is_large(cost: usize) -> bool {
    cost >= LARGE
}

//! Choosing how to go from a pattern's hits to its keys.
//!
//! The XBWT has counted the hits by now, so the cost of each route is known before any is taken. The
//! costs are in rough nanoseconds of one thread of a fresh process, which pays for each page that it
//! touches first. Only their ratios matter, and near a crossing either route is fine.

use locatrie_dict::Dictionary;

use crate::Kind;

/// Passing a token, and starting on the next block.
const TOKEN: usize = 1;
const BLOCK: usize = 60;
/// Coming to a block from afar: its cache misses and its checksum.
const SEEK: usize = 600;
/// Looking back from a key whose first new byte may end a match.
const SUSPECT: usize = 150;
/// A step of a walk to a mark, and one of φ.
const WALK_STEP: usize = 70;
const PHI: usize = 60;
/// So few hits are turned into keys one by one, which needs no setting up.
const FEW: usize = 8;
/// From this cost on, threads earn their start.
const LARGE: usize = 500_000;

/// A way from hits to keys.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// Locate each hit, and ask the store for the keys below it. It spells nothing.
    Nodes,
    /// Find the blocks of the dictionary that have a hit, and search those.
    Blocks,
    /// Search every block, and leave the index alone.
    Scan,
}

/// The costs of a search in one dictionary.
pub(crate) struct Costs<'a> {
    pub(crate) dictionary: &'a Dictionary,
    pub(crate) kind: Kind,
    pub(crate) sample: usize,
}

impl Costs<'_> {
    /// The cheapest route for `hits` hits, of whose keys the first `limit` are wanted. `last_bytes`
    /// counts the nodes whose label may end a match.
    pub(crate) fn route(
        &self,
        hits: usize,
        limit: usize,
        last_bytes: impl FnOnce() -> usize,
    ) -> Route {
        if hits <= FEW {
            return Route::Nodes;
        }
        let (blocks, nodes_per_key) = (self.dictionary.block_count(), self.nodes_per_key());
        let whole_scan = self.of_blocks(blocks, false) + SUSPECT * last_bytes() / nodes_per_key;
        // A scan stops at the limit, and the hits are taken to lie evenly.
        let scan = whole_scan / (hits / limit.max(1)).max(1);
        // Hits cluster, and on real lists about two share a block.
        let by_index = self.of_locating(hits) + self.of_blocks((hits / 2).min(blocks), true);
        if scan < by_index { Route::Scan } else { Route::Blocks }
    }

    fn nodes_per_key(&self) -> usize {
        self.dictionary.node_count().div_ceil(self.dictionary.len().max(1))
    }

    pub(crate) fn of_locating(&self, hits: usize) -> usize {
        // A walk passes the rest of its key's new bytes and a few branches, or meets a mark before.
        let steps = (self.nodes_per_key() + 3).min(self.sample / 2 + 1);
        hits * if self.kind == Kind::Compact { steps * WALK_STEP } else { PHI }
    }

    pub(crate) fn of_blocks(&self, blocks: usize, are_apart: bool) -> usize {
        let tokens = self.dictionary.token_count().div_ceil(self.dictionary.block_count());
        blocks * (tokens * TOKEN + if are_apart { SEEK } else { BLOCK })
    }
}

/// Whether work of this cost should be shared among threads.
pub(crate) fn is_large(cost: usize) -> bool {
    cost >= LARGE
}

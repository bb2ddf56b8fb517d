//! Choosing how to go from a pattern's hits to its keys.
//!
//! The XBWT has counted the hits by now, so the cost of each route is known before any is taken. The
//! costs are in rough nanoseconds of one thread of a fresh process, which pays for each page that it
//! touches first. Only their ratios matter, and near a crossing either route is fine.

use locatrie_dict::Dictionary;

use crate::Kind;

/// Reading one token.
const TOKEN: usize = 3;
/// Coming to a block from afar: its row, its head and their cache misses.
const SEEK: usize = 600;
/// Finding the block of one hit, by a walk or by φ.
const WALK: usize = 900;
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
}

impl Costs<'_> {
    /// The cheapest route for `hits` hits, of whose keys the first `limit` are wanted.
    pub(crate) fn route(&self, hits: usize, limit: usize) -> Route {
        let Self { dictionary, .. } = self;
        let blocks = dictionary.block_count();
        // A scan stops at the limit, and the hits are taken to lie evenly.
        let scanned = blocks.saturating_mul(limit.min(hits)) / hits.max(1);
        let by_index = self.of_locating(hits) + self.of_blocks(hits.min(blocks), true);
        // A block is searched with the path to it, and in very long keys that is the greater work.
        let has_long_keys = dictionary.len() < blocks / 2;
        match hits {
            ..=FEW => Route::Nodes,
            _ if self.of_blocks(scanned, false) < by_index => Route::Scan,
            _ if has_long_keys => Route::Nodes,
            _ => Route::Blocks,
        }
    }

    pub(crate) fn of_locating(&self, hits: usize) -> usize {
        hits * if self.kind == Kind::Compact { WALK } else { PHI }
    }

    pub(crate) fn of_blocks(&self, blocks: usize, are_apart: bool) -> usize {
        let tokens = self.dictionary.token_count().div_ceil(self.dictionary.block_count());
        blocks * (tokens * TOKEN + if are_apart { SEEK } else { 0 })
    }
}

/// Whether work of this cost should be shared among threads.
pub(crate) fn is_large(cost: usize) -> bool {
    cost >= LARGE
}

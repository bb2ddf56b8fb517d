//! The two choices that the keys make: which store, and which kind. Neither depends on how the set
//! is built.

use super::{Plan, StoreRule};
use crate::Kind;

/// From this many nodes a run on, a dictionary would dwarf the index.
const VERY_REPETITIVE: usize = 100;
/// With fewer nodes a key, as in consecutive numbers, the shape is no smaller than the dictionary.
const LONG_KEYS: usize = 32;
/// `compact` locates more slowly, so it is chosen only to save a third, and at least this much.
const WORTHWHILE_SHARE: usize = 3;
const WORTHWHILE_BYTES: usize = 1_000_000;

/// Whether `compact` is worth choosing at these two sizes.
pub(in crate::build) fn saves_enough(compact: usize, intervals: usize) -> bool {
    compact <= intervals.saturating_sub((intervals / WORTHWHILE_SHARE).max(WORTHWHILE_BYTES))
}

/// A size of `intervals` from which `compact` is sure to be chosen.
pub(super) fn losing_size(compact: usize) -> usize {
    compact + (compact / (WORTHWHILE_SHARE - 1)).max(WORTHWHILE_BYTES) + 2
}

impl Plan {
    /// Whether a set with so many runs reads its keys through the XBWT, if it is not `compact`.
    pub(in crate::build) fn prefers_shape(self, runs: usize) -> bool {
        let (nodes, keys) = (self.counts.nodes, self.counts.keys);
        match (self.goal.kind, self.goal.store) {
            (Kind::Anchors | Kind::Sampled, _) | (_, StoreRule::Shape) => true,
            (_, StoreRule::Dictionary) => false,
            (_, StoreRule::ByKeys) => nodes >= VERY_REPETITIVE * runs && nodes >= LONG_KEYS * keys,
        }
    }

    /// Whether a set with so many runs is sure to have a dictionary.
    pub(in crate::build) fn needs_dictionary(self, runs: usize) -> bool {
        self.goal.kind == Kind::Compact || !self.prefers_shape(runs)
    }
}

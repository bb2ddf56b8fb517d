//! The two choices that the keys make: which store, and which kind. Neither depends on how the set
//! is built.

use locatrie_dict::Stream;

use super::BuildOptions;
use crate::{KeySet, Kind, Persist};

/// From this many nodes a run on, a dictionary would dwarf the index.
const VERY_REPETITIVE: usize = 100;
/// With fewer nodes a key, as in consecutive numbers, the shape is no smaller than the dictionary.
const LONG_KEYS: usize = 32;
/// `compact` locates more slowly, so it is chosen only to save a third, and at least this much.
const WORTHWHILE_BYTES: usize = 1_000_000;

pub(super) fn bytes(structure: &impl Persist) -> usize {
    structure.size_report().bytes()
}

/// Whether `compact` is worth choosing at these two sizes.
pub(super) fn saves_enough(compact: usize, intervals: usize) -> bool {
    compact <= intervals.saturating_sub((intervals / 3).max(WORTHWHILE_BYTES))
}

/// A size of `intervals` from which `compact` is sure to be chosen.
pub(super) fn losing_size(compact: usize) -> usize {
    compact + (compact / 2).max(WORTHWHILE_BYTES) + 2
}

/// The automatic choice.
pub(super) fn better(compact: KeySet, intervals: KeySet) -> KeySet {
    if saves_enough(bytes(&compact), bytes(&intervals)) { compact } else { intervals }
}

impl BuildOptions {
    /// Whether a set with so many runs reads its keys through the XBWT, if it is not `compact`.
    pub(super) fn prefers_shape(&self, keys: &Stream, runs: usize) -> bool {
        let nodes = keys.node_count();
        match (self.kind, &self.dictionary) {
            (Kind::Anchors | Kind::Sampled, _) => true,
            (_, Some(settings)) => settings.is_none(),
            (_, None) => nodes >= VERY_REPETITIVE * runs && nodes >= LONG_KEYS * keys.key_count(),
        }
    }

    /// Whether a set with so many runs is sure to have a dictionary.
    pub(super) fn needs_dictionary(&self, keys: &Stream, runs: usize) -> bool {
        self.kind == Kind::Compact || !self.prefers_shape(keys, runs)
    }
}

//! From the sorted trie and the dictionary to a set: which kind of index, and which store.

use std::num::NonZeroUsize;

use locatrie_dict::Dictionary;
use locatrie_locate::SortedTrie;

use crate::index::Index;
use crate::store::{Shape, Stored};
use crate::{KeySet, Kind, Persist, parallel};

/// From this many nodes a run on, a dictionary would dwarf the index.
const VERY_REPETITIVE: usize = 100;
/// `compact` locates more slowly, so it is chosen only to save a third, and at least this much.
const WORTHWHILE_BYTES: usize = 1_000_000;

/// What every kind is built from.
pub(super) struct Parts<'a> {
    pub(super) sorted: &'a SortedTrie<u8>,
    pub(super) run_count: usize,
    pub(super) sample: Option<NonZeroUsize>,
    /// Present for the kinds that can read from one.
    pub(super) dictionary: Option<Dictionary>,
    pub(super) must_use_dictionary: bool,
}

/// Whether a build of so many nodes should use threads.
pub(super) fn is_large(nodes: usize) -> bool {
    nodes >= 100_000
}

fn bytes(structure: &impl Persist) -> usize {
    structure.size_report().bytes()
}

impl Parts<'_> {
    pub(super) fn set(&self, kind: Kind) -> KeySet {
        let Self { sorted, run_count, sample, .. } = *self;
        let shape = || Shape::new(sorted.trie(), sorted.trie().key_ends());
        let index = |dictionary| Index::new(sorted, kind, sample, dictionary);
        let with = |dictionary: &Dictionary| Stored::Dictionary(dictionary.clone());
        let (index, stored) = match &self.dictionary {
            None => {
                let (index, shape) =
                    parallel::join(is_large(sorted.node_count()), || index(None), shape);
                (index, Stored::Shape(shape))
            }
            Some(dictionary) if kind == Kind::Compact || self.wants_dictionary() => {
                (index(Some(dictionary)), with(dictionary))
            }
            // Very many short keys, such as consecutive numbers, have a larger shape than dictionary.
            Some(dictionary) => match shape() {
                shape if bytes(&shape) < bytes(dictionary) => (index(None), Stored::Shape(shape)),
                _ => (index(Some(dictionary)), with(dictionary)),
            },
        };
        KeySet { index, stored, run_count, block_count: sorted.block_count() }
    }

    fn wants_dictionary(&self) -> bool {
        self.must_use_dictionary || self.sorted.node_count() < VERY_REPETITIVE * self.run_count
    }

    /// The kind `intervals`, unless `compact` saves enough.
    pub(super) fn auto(&self) -> KeySet {
        let intervals = || self.set(Kind::Intervals);
        let compact = || self.set(Kind::Compact);
        let saves_enough = |smaller: usize, larger: usize| {
            smaller <= larger.saturating_sub((larger / 3).max(WORTHWHILE_BYTES))
        };
        let (intervals, compact) =
            parallel::join(is_large(self.sorted.node_count()), intervals, compact);
        if saves_enough(bytes(&compact), bytes(&intervals)) { compact } else { intervals }
    }
}

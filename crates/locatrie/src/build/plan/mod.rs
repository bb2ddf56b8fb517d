//! The plan of a build: all its decisions, as pure functions of numbers.
//!
//! The counts of the keys decide the [`Route`]. What else matters, the runs above all, is known only
//! once the nodes are sorted. So the executor comes back to the plan with what it has found:
//!
//! | it knows | it is told |
//! |---|---|
//! | the [`Counts`] | the [`Route`], and for a build in parts how its [merging](Merging) is laid out |
//! | the runs so far | the next [`Wave`] of parts |
//! | a [`Survey`] of all runs, and the dictionary's size | by the [`Forecast`]: what to make of them |
//!
//! A step that does not fit is refused before it starts, with a limit that is enough.

mod budget;
pub(super) mod choice;
mod forecast;
mod merging;
#[cfg(test)]
mod tests;

use std::num::NonZeroUsize;

use locatrie_locate::Marking;

pub(super) use self::budget::{Budget, MIN_PART_NODES, PART_KEY_BYTES, PART_NODE_BYTES};
pub(super) use self::forecast::{Finish, Forecast, Survey};
pub(super) use self::merging::{Merging, RunsSoFar, Wave};
use super::BuildError;
use crate::Kind;

/// Below this many nodes a direct build is the quicker.
const DIRECT_BELOW: usize = 1 << 19;
/// So few threads do not make up for the walk that `intervals` needs after a build in parts.
const FEW_THREADS: usize = 2;
/// Beyond so many nodes it is built in parts all the same, since a direct build would hold gigabytes.
const DIRECT_UP_TO: usize = 1 << 27;

/// What a direct build takes for each node: the trie, the order, and the sort's smaller tries.
const DIRECT_NODE_BYTES: usize = 18;
/// What it takes more for a dictionary and for the keys that this is made of.
const DICTIONARY_NODE_BYTES: usize = 3;
/// A node id, of which it has one for each key and for each sample.
const ID_BYTES: usize = 4;
/// From so many nodes on, the sort uses ids of twice the width.
const WIDE_FROM: usize = 1 << 31;

/// The most that spools keep in memory under a limit, where the keys are only streamed.
const STREAMED_SPOOL_BYTES: usize = 32 << 20;
/// A key that is only streamed is held by the stream and by each of its two readers.
const KEY_COPIES: usize = 3;
/// A sieve takes its size again while its rows are put together.
const SIEVE_COPIES: usize = 2;
/// A gram is in about 1.5 bits of a sieve. A node adds one, and those above it may add up to one more.
const MOST_SIEVE_BITS: usize = 3;

/// No build indexes more keys than this for each byte of its limit, nor a direct one more nodes: the
/// directory of a dictionary that is being made, or the sorting of φ, takes that much.
const HOPELESS_PER_BYTE: usize = 4;
/// Input is read at least as far as this limit would allow, so that a refusal can name the need.
pub(super) const PATIENT_LIMIT: usize = 16 << 20;

/// What is to be built.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    pub(super) kind: Kind,
    /// Whether `compact` may take the place of `intervals`.
    pub(super) is_auto: bool,
    pub(super) sample: Option<NonZeroUsize>,
    pub(super) store: StoreRule,
}

/// Where a kind that has the choice keeps its keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StoreRule {
    ByKeys,
    Shape,
    Dictionary,
}

/// What a kind of index is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Basis {
    /// The whole trie in co-lex order, which must fit in memory.
    SortedTrie,
    /// The runs, which can be merged from parts.
    Runs,
    /// The stream of the keys alone, which is read once for the sieve and again for the dictionary.
    Keys,
}

impl Basis {
    pub(super) fn of(kind: Kind) -> Self {
        match kind {
            Kind::Anchors | Kind::Sampled => Self::SortedTrie,
            Kind::Compact | Kind::Intervals => Self::Runs,
            Kind::Grams => Self::Keys,
        }
    }
}

impl Goal {
    /// The bytes that spools keep in memory. Keys that are only streamed are read in long stretches, as
    /// quickly from the system's cache of the temporary file. With no limit there is never a file.
    pub(super) fn spool_bytes(self, budget: Budget) -> usize {
        match Basis::of(self.kind) {
            Basis::Keys if budget.limit < usize::MAX => {
                budget.spool_bytes().min(STREAMED_SPOOL_BYTES)
            }
            _ => budget.spool_bytes(),
        }
    }

    /// The memory of a direct build. Keys of random bytes come closest to these figures.
    pub(super) fn direct_memory(self, nodes: usize, keys: usize, runs: usize) -> usize {
        let (for_dictionary, per_run) = match self.kind {
            Kind::Intervals => (DICTIONARY_NODE_BYTES, 14),
            Kind::Compact => (DICTIONARY_NODE_BYTES, 7),
            Kind::Anchors => (0, 21),
            Kind::Sampled => (0, 7),
            Kind::Grams => (DICTIONARY_NODE_BYTES, 0),
        };
        let for_samples = self.sample.map_or(0, |sample| ID_BYTES / sample);
        let per_node = DIRECT_NODE_BYTES + for_dictionary + for_samples;
        let widths = if nodes < WIDE_FROM { 1 } else { 2 };
        let terms = [(nodes, widths * per_node), (runs, widths * per_run), (keys, ID_BYTES)];
        terms
            .into_iter()
            .fold(0, |sum, (count, bytes)| count.saturating_mul(bytes).saturating_add(sum))
    }

    /// Refuses a direct build that cannot fit. Before the nodes are sorted, `runs` is unknown. Then
    /// only one that cannot fit with none is refused, and the error allows for the most.
    #[inline]
    pub(super) fn check_direct(
        self,
        budget: Budget,
        (nodes, keys): (usize, usize),
        runs: Option<usize>,
    ) -> Result<(), BuildError> {
        let need = |runs| self.direct_memory(nodes, keys, runs).saturating_add(budget.held);
        match need(runs.unwrap_or(0)) <= budget.limit {
            true => Ok(()),
            false => Err(budget.refusal_needing(need(runs.unwrap_or(nodes)))),
        }
    }

    /// Refuses a key of `len` bytes that brings a build to so many nodes and keys, if no route is left.
    #[inline]
    pub(super) fn admit(
        self,
        budget: Budget,
        counts: (usize, usize),
        len: usize,
    ) -> Result<(), BuildError> {
        match Basis::of(self.kind) {
            Basis::Runs if PART_NODE_BYTES * (len + MIN_PART_NODES) <= budget.room() => Ok(()),
            Basis::Keys if KEY_COPIES * len <= budget.room() => Ok(()),
            _ => self.check_direct(budget, counts, None),
        }
    }

    /// Refuses a build of which so many nodes and keys are only a part, once no further key can matter
    /// to that. It lets far more pass than fits, since only a refusal that has seen all can name the need.
    #[inline]
    pub(super) fn check_hopeful(
        self,
        budget: Budget,
        (nodes, keys): (usize, usize),
    ) -> Result<(), BuildError> {
        let least = match Basis::of(self.kind) {
            Basis::Runs | Basis::Keys => keys / HOPELESS_PER_BYTE,
            Basis::SortedTrie => nodes / HOPELESS_PER_BYTE,
        };
        if least <= budget.limit.max(PATIENT_LIMIT) {
            Ok(())
        } else {
            Err(budget.refusal_needing(least))
        }
    }
}

/// What is known of the keys before their nodes are sorted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Counts {
    pub(super) nodes: usize,
    pub(super) keys: usize,
    pub(super) longest_key: usize,
    /// The longest prefix that two keys share.
    pub(super) longest_shared: usize,
    /// The nodes in a block of their dictionary.
    pub(super) block_len: usize,
    /// What making that dictionary takes beside its codes.
    pub(super) coder_bytes: usize,
}

/// The way from the keys to the set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// All nodes are sorted at once, and every part of the set is made from that order.
    Direct,
    /// Parts of the keys are sorted on all threads and merged, in memory that follows the index.
    InParts,
    /// No node is sorted. The dictionary and the sieve are made from the stream of the keys.
    Streamed,
}

/// The plan for some keys.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub(super) goal: Goal,
    pub(super) counts: Counts,
    pub(super) budget: Budget,
}

impl Plan {
    /// `base` is the number of nodes in a set with some of the keys, or 0. `threads` is asked only of a
    /// large build, since asking starts them.
    pub(super) fn route(self, base: usize, threads: impl FnOnce() -> usize) -> Route {
        let Self { goal, counts: Counts { nodes, .. }, budget } = self;
        match Basis::of(goal.kind) {
            Basis::SortedTrie => Route::Direct,
            Basis::Keys => Route::Streamed,
            Basis::Runs if budget.part_nodes.is_some() => Route::InParts,
            Basis::Runs if nodes < DIRECT_BELOW => {
                // With no room for a part it may still fit directly, if it has few runs.
                let has_room = self.least_part(0) <= budget.room();
                if has_room && self.direct_need() > budget.limit {
                    Route::InParts
                } else {
                    Route::Direct
                }
            }
            Basis::Runs => {
                let walks = goal.kind == Kind::Intervals && !goal.is_auto;
                let is_mostly_new = 2 * base < nodes;
                let is_quicker =
                    walks && is_mostly_new && nodes <= DIRECT_UP_TO && threads() <= FEW_THREADS;
                if is_quicker && self.direct_need() <= budget.limit {
                    Route::Direct
                } else {
                    Route::InParts
                }
            }
        }
    }

    /// Whether a direct build can take over from one in parts that has asked for a limit of `needed`.
    /// A single long key can fit in a direct build when it does not fit in a part.
    pub(super) fn check_direct_instead(self, needed: usize) -> Result<(), BuildError> {
        match self.direct_need() <= self.budget.limit {
            true => Ok(()),
            false => Err(self.budget.refusal_needing(needed.min(self.direct_need()))),
        }
    }

    /// A limit in which a direct build is sure to fit.
    fn direct_need(self) -> usize {
        let Counts { nodes, keys, .. } = self.counts;
        self.goal.direct_memory(nodes, keys, nodes).saturating_add(self.budget.held)
    }

    /// The room of the largest stage, if the runs and the dictionary turn out at most like these.
    pub(super) fn most_room(self, survey: Survey, dictionary: usize) -> usize {
        let direct = self.goal.direct_memory(self.counts.nodes, self.counts.keys, survey.runs);
        match Basis::of(self.goal.kind) {
            Basis::SortedTrie => direct,
            Basis::Runs => {
                Forecast { plan: self, survey, dictionary: Some(dictionary) }.peak(dictionary)
            }
            Basis::Keys => self.most_sifting_memory() + self.coding_memory(dictionary),
        }
    }

    /// [`Goal::check_direct`] of these keys.
    pub(super) fn check_direct(self, runs: Option<usize>) -> Result<(), BuildError> {
        self.goal.check_direct(self.budget, (self.counts.nodes, self.counts.keys), runs)
    }

    /// Which nodes `compact` marks.
    pub(super) fn marking(self) -> Marking {
        Marking::new(self.counts.block_len, self.goal.sample)
    }

    /// The memory that making a dictionary of so many bytes takes.
    pub(super) fn coding_memory(self, bytes: usize) -> usize {
        self.counts.coder_bytes + budget::while_growing(bytes)
    }

    /// The bytes that the codes of the dictionary may take beside `held` others, unless even the
    /// coder does not fit.
    pub(super) fn room_for_codes(self, held: usize) -> Option<usize> {
        self.budget.room().checked_sub(held + self.coding_memory(0)).map(budget::grown_within)
    }

    /// The plan of a streamed build. A tiny limit leaves its steps no room, but they take less than a
    /// direct build would, and so need no bound where that fits.
    pub(super) fn streamed(self) -> Self {
        let limit =
            if self.direct_need() <= self.budget.limit { usize::MAX } else { self.budget.limit };
        Self { budget: Budget { limit, ..self.budget }, ..self }
    }

    /// The memory that making a sieve of so many bytes takes.
    pub(super) fn sifting_memory(self, bytes: usize) -> usize {
        SIEVE_COPIES * bytes + self.counts.longest_key
    }

    /// That of the largest sieve that these keys can have.
    fn most_sifting_memory(self) -> usize {
        self.sifting_memory(self.counts.nodes / 8 * MOST_SIEVE_BITS)
    }

    /// The bytes that a sieve may have beside `held` others.
    pub(super) fn room_for_sieve(self, held: usize) -> usize {
        self.budget.room().saturating_sub(held + self.sifting_memory(0)) / SIEVE_COPIES
    }

    /// Whether the sieve and the dictionary are sure to fit if they are made side by side.
    pub(super) fn sifts_beside_coding(self) -> bool {
        let coding = self.coding_memory(self.most_dictionary_bytes());
        self.counts.nodes >= DIRECT_BELOW
            && self.most_sifting_memory() + coding <= self.budget.room()
    }

    /// No dictionary of these keys is larger. Random bytes come closest, at 11 bits for each symbol.
    pub(super) fn most_dictionary_bytes(self) -> usize {
        const SYMBOL_BITS: usize = 11;
        (self.counts.nodes + self.counts.keys) / 8 * SYMBOL_BITS
    }
}

//! What the counts over the runs tell about the indexes that could be made of them: their sizes, and
//! the memory that making them takes.

use locatrie_bits::PackedInts;
use locatrie_dict::DictionaryBuilder;
use locatrie_locate::Intervals;
use locatrie_store::PairSorter;

use super::budget::{while_growing, while_spilled};
use super::choice::{losing_size, saves_enough};
use super::{BuildError, PART_NODE_BYTES, Plan};
use crate::Kind;

/// The runs of random bytes take so many bits a node, and so many as gaps.
const WORST_RUN_BITS: usize = 20;
const WORST_GAP_BITS: usize = 16;
/// Each end of a run can start a block.
const BLOCKS_PER_RUN: usize = 2;
/// On any keys, gaps take at most so many fifths of what the runs take in chunks.
const GAP_FIFTHS: usize = 4;
/// Gaps take at least one byte for so many runs.
const MOST_RUNS_PER_BYTE: usize = 4;
/// A mark takes its node's id and so many bits for its place.
const MARK_PLACE_BITS: usize = 9;
/// A block that starts with no fork starts up to so many intervals of φ.
const INTERVALS_PER_BLOCK: usize = 3;
/// A set without a dictionary has labels for each block and a shape for each key, of so many bytes.
const LABEL_BYTES: usize = 4;
const SHAPE_BYTES: usize = 6;
/// The labels of a block take so many bytes while they are collected.
const COLLECTED_LABEL_BYTES: usize = 12;
/// A listed change of the first label takes so many.
const CHANGE_BYTES: usize = 13;
/// Bitmaps can be larger than the chunks that they replace by one part in so many.
const BITMAP_EXCESS_SHARE: usize = 2;
/// A walk needs a rank for each node but no room to sort them, and so one part in so many of a merge's.
const WALK_SHARE: usize = 2;
/// A finished `compact` index is kept while φ is tried if both take one part in so many of the room.
const KEEPING_SHARE: usize = 2;

/// Counts over the XBWT.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::build) struct Survey {
    pub(in crate::build) runs: usize,
    pub(in crate::build) run_bytes: usize,
    /// No finished XBWT has its runs in fewer bytes.
    pub(in crate::build) least_run_bytes: usize,
    /// What those of `compact` take: a [guess](Self::most_gap_bytes), until it is worth measuring.
    pub(in crate::build) gap_bytes: usize,
    pub(in crate::build) blocks: usize,
    /// The neighbours in co-lex order that both have children, but not the same first label. All but
    /// one for each label start an interval of φ.
    pub(in crate::build) forks: usize,
}

impl Survey {
    pub(in crate::build) fn most_gap_bytes(run_bytes: usize) -> usize {
        run_bytes / 5 * GAP_FIFTHS
    }

    /// From above, that of so many nodes with so many runs.
    pub(in crate::build) fn at_most(nodes: usize, runs: usize) -> Self {
        let runs = runs.clamp(1, nodes);
        // A run's gap and its length each take a bit more where there are twice the nodes a run.
        let run_bytes = runs * (WORST_RUN_BITS + 2 * (nodes / runs).ilog2() as usize) / 8;
        let blocks = (BLOCKS_PER_RUN * runs).min(nodes);
        Self {
            run_bytes,
            gap_bytes: Self::most_gap_bytes(run_bytes),
            blocks,
            ..Self::at_worst(runs)
        }
    }

    /// That of random bytes.
    pub(in crate::build) fn at_worst(nodes: usize) -> Self {
        let (run_bytes, gap_bytes) = (nodes * WORST_RUN_BITS / 8, nodes * WORST_GAP_BITS / 8);
        Self {
            runs: nodes,
            run_bytes,
            least_run_bytes: run_bytes,
            gap_bytes,
            blocks: nodes,
            forks: nodes,
        }
    }

    pub(in crate::build) fn plus(self, other: Self, times: f64) -> Self {
        let sum = |ours: usize, theirs: usize| ours + (theirs as f64 * times) as usize;
        Self {
            runs: sum(self.runs, other.runs),
            run_bytes: sum(self.run_bytes, other.run_bytes),
            least_run_bytes: sum(self.least_run_bytes, other.least_run_bytes),
            gap_bytes: sum(self.gap_bytes, other.gap_bytes),
            blocks: sum(self.blocks, other.blocks),
            forks: sum(self.forks, other.forks),
        }
    }
}

/// What is made of the runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::build) enum Finish {
    Compact,
    /// In an automatic choice `compact` follows, if the size of this says that it may win after all.
    Intervals,
    /// `compact`, and then `intervals` only until that has lost.
    Smaller,
}

/// The plan once the runs are known. Sizes are in bytes.
#[derive(Clone, Copy, Debug)]
pub(in crate::build) struct Forecast {
    pub(in crate::build) plan: Plan,
    pub(in crate::build) survey: Survey,
    /// The size of the dictionary, where there is one so far.
    pub(in crate::build) dictionary: Option<usize>,
}

/// # Decisions
impl Forecast {
    pub(in crate::build) fn finish(self) -> Finish {
        match self.plan.goal.kind {
            Kind::Compact => Finish::Compact,
            _ if self.plan.goal.is_auto && self.compact_may_win() => Finish::Smaller,
            _ => Finish::Intervals,
        }
    }

    pub(in crate::build) fn has_shape(self) -> bool {
        self.plan.prefers_shape(self.survey.runs)
    }

    pub(in crate::build) fn needs_dictionary(self) -> bool {
        self.finish() != Finish::Intervals || !self.has_shape()
    }

    /// Whether the walk and what follows it fit in memory.
    pub(in crate::build) fn fits(self) -> bool {
        self.least_walking_memory() <= self.plan.budget.room()
    }

    /// The bytes of keys that a walk may hold at once.
    pub(in crate::build) fn walk_bytes(self) -> usize {
        let Plan { budget, counts, .. } = self.plan;
        let free = budget.room().saturating_sub(self.indexing_memory());
        budget.forced_part().unwrap_or(free).min(PART_NODE_BYTES * counts.nodes)
    }

    /// Whether the runs wait in the temporary file while they change their form.
    pub(in crate::build) fn spills(self) -> bool {
        let room = self.plan.budget.room().saturating_sub(self.dictionary.unwrap_or(0));
        self.plan.spills(self.survey.run_bytes, room)
    }

    /// Whether a `compact` set of this size is kept while `intervals` is tried, or made again if it wins.
    pub(in crate::build) fn keeps_compact(self, compact: usize) -> bool {
        let budget = self.plan.budget;
        compact + self.indexing_memory() <= budget.room() / KEEPING_SHARE
            && budget.part_nodes.is_none()
    }

    /// The room of the largest stage, where the merges have `held` other bytes beside them.
    pub(super) fn peak(self, held: usize) -> usize {
        let merging = self.plan.merging_memory(self.survey) + held;
        let coding = self.dictionary.map_or(0, |bytes| self.plan.coding_memory(bytes));
        merging.max(self.survey.run_bytes + coding).max(self.least_walking_memory())
    }

    /// The refusal that names that room.
    pub(in crate::build) fn refusal(self, held: usize) -> BuildError {
        self.plan.budget.refusal(self.peak(held).max(self.plan.budget.room() + 1))
    }
}

/// # Sizes
impl Forecast {
    /// No `intervals` set is smaller.
    pub(in crate::build) fn least_intervals(self) -> usize {
        const LABELS: usize = 256;
        self.least_beside_locating() + self.locating_bytes(self.survey.forks.saturating_sub(LABELS))
    }

    /// So many intervals of φ make `intervals` lose against a `compact` set of this size.
    pub(in crate::build) fn losing_intervals(self, compact: usize) -> usize {
        let others = self.least_beside_locating() + self.locating_bytes(0);
        let bytes = losing_size(compact).saturating_sub(others);
        8 * bytes / PackedInts::width_for(self.plan.counts.nodes - 1).max(1) + 2
    }

    /// No `compact` set is smaller.
    pub(in crate::build) fn least_compact(self) -> usize {
        let (nodes, keys) = (self.plan.counts.nodes, self.plan.counts.keys);
        self.dictionary.unwrap_or(DictionaryBuilder::least_bytes(nodes))
            + self.survey.runs / MOST_RUNS_PER_BYTE
            + self.plan.marking().least_bytes(nodes, keys)
    }

    fn compact_may_win(self) -> bool {
        let locating = self.likely_locating(usize::MAX);
        saves_enough(
            self.least_compact(),
            self.keys_of_intervals() + self.survey.run_bytes + locating,
        )
    }

    fn keys_of_intervals(self) -> usize {
        self.dictionary.filter(|_| !self.has_shape()).unwrap_or(0)
    }

    fn least_beside_locating(self) -> usize {
        self.keys_of_intervals() + self.survey.least_run_bytes
    }

    fn locating_bytes(self, intervals: usize) -> usize {
        let (nodes, sample) = (self.plan.counts.nodes, self.plan.goal.sample);
        Intervals::locating_bytes(nodes, self.survey.runs, intervals.min(nodes), sample)
    }

    /// The nodes that may start an interval of φ, or a few more.
    fn sources(self) -> usize {
        self.survey.blocks + self.plan.counts.keys
    }

    /// φ, the samples, and the shape with the labels if there are those.
    fn likely_locating(self, most_intervals: usize) -> usize {
        let Survey { blocks, forks, .. } = self.survey;
        let intervals =
            self.sources().min(forks + INTERVALS_PER_BLOCK * blocks.saturating_sub(forks));
        let shape = LABEL_BYTES * blocks + SHAPE_BYTES * self.plan.counts.keys;
        self.locating_bytes(intervals.min(most_intervals)) + usize::from(self.has_shape()) * shape
    }

    fn marks(self) -> usize {
        self.plan.marking().likely_count(self.plan.counts.nodes)
    }

    /// The XBWT of `compact`, with its marks.
    fn likely_marked(self) -> usize {
        let mark_bits = self.plan.counts.nodes.ilog2() as usize + MARK_PLACE_BITS;
        self.survey.gap_bytes + self.marks() * mark_bits / 8
    }
}

/// # Memory
impl Forecast {
    /// That of `compact` beside the dictionary and the batches of the walk.
    fn compact_memory(self) -> usize {
        let bit_for_each_node = self.plan.counts.nodes / 8;
        self.survey.run_bytes
            + PairSorter::memory(self.marks())
            + bit_for_each_node.max(while_growing(self.likely_marked()))
    }

    /// The same of `intervals`.
    fn intervals_memory(self, most_intervals: usize) -> usize {
        let Survey { run_bytes, blocks, runs, .. } = self.survey;
        let changes = (self.plan.counts.nodes / 8).min(CHANGE_BYTES * runs.max(blocks));
        let sorter = PairSorter::memory(self.sources());
        let steps = [
            changes + self.locating_bytes(0) + sorter,
            usize::from(self.has_shape()) * COLLECTED_LABEL_BYTES * blocks,
            while_spilled(run_bytes) - run_bytes,
            run_bytes / BITMAP_EXCESS_SHARE,
            while_growing(self.likely_locating(most_intervals)),
        ];
        run_bytes + sorter + steps.into_iter().max().unwrap_or(0)
    }

    /// What is held while the keys are walked through the finished runs, and after.
    fn indexing_memory(self) -> usize {
        let dictionary = self.dictionary.unwrap_or(0);
        let compact = dictionary + self.likely_marked();
        dictionary
            + match self.finish() {
                Finish::Compact => self.compact_memory(),
                Finish::Intervals => self.intervals_memory(usize::MAX),
                Finish::Smaller if saves_enough(compact, self.least_intervals()) => {
                    self.compact_memory()
                }
                Finish::Smaller => {
                    self.compact_memory().max(self.intervals_memory(self.losing_intervals(compact)))
                }
            }
    }

    fn least_walking_memory(self) -> usize {
        self.indexing_memory() + self.plan.least_part(0) / WALK_SHARE
    }
}

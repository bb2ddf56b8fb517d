//! What a pass over the runs tells about the indexes that could be made of them: their sizes, and
//! the memory that making them takes.

use locatrie_bits::PackedInts;
use locatrie_dict::{DictionaryBuilder, Stream};
use locatrie_locate::{Compact, Intervals};
use locatrie_store::PairSorter;
use locatrie_xbwt::ByteRuns;

use super::BuildOptions;
use super::choice::{losing_size, saves_enough};
use super::memory::{least_part, while_spilled};
use crate::Kind;

/// Counts over the XBWT.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Survey {
    pub(super) runs: usize,
    pub(super) run_bytes: usize,
    /// No finished XBWT has its runs in fewer bytes.
    least_run_bytes: usize,
    /// What those of `compact` take: a guess from above, until it is worth measuring.
    pub(super) gap_bytes: usize,
    pub(super) blocks: usize,
    /// The neighbours in co-lex order that both have children, but not the same first label. All but
    /// one for each label start an interval of φ.
    forks: usize,
}

impl Survey {
    pub(super) fn of(runs: &ByteRuns) -> Self {
        let (mut blocks, mut forks, mut previous) = (0, 0, None);
        runs.for_each_block(|_, labels| {
            let first = labels.first();
            forks += usize::from(first.is_some() & previous.is_some() & (first != previous));
            (blocks, previous) = (blocks + 1, first);
        });
        let (run_bytes, least_run_bytes) = (runs.memory(), runs.least_saved_bytes());
        let gap_bytes = run_bytes / 5 * 4;
        Self { runs: runs.run_count(), run_bytes, least_run_bytes, gap_bytes, blocks, forks }
    }

    /// That of random bytes.
    pub(super) fn at_worst(nodes: usize) -> Self {
        let (run_bytes, gap_bytes) = (nodes / 2 * 5, 2 * nodes);
        Self {
            runs: nodes,
            run_bytes,
            least_run_bytes: run_bytes,
            gap_bytes,
            blocks: nodes,
            forks: nodes,
        }
    }

    pub(super) fn plus(self, other: Self, times: f64) -> Self {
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

/// The sizes of the two kinds for some keys, in bytes.
#[derive(Clone, Copy)]
pub(super) struct Forecast<'a> {
    pub(super) options: &'a BuildOptions,
    pub(super) keys: &'a Stream,
    pub(super) survey: Survey,
    /// The size of the dictionary, where there is one so far.
    pub(super) dictionary: Option<usize>,
}

/// An array is copied in pieces when it is finished, so it briefly takes this much.
fn while_growing(bytes: usize) -> usize {
    bytes + bytes / 8
}

impl Forecast<'_> {
    pub(super) fn has_shape(self) -> bool {
        self.options.prefers_shape(self.keys, self.survey.runs)
    }

    fn locating_bytes(self, intervals: usize) -> usize {
        let (nodes, sample) = (self.keys.node_count(), self.options.sample_distance());
        Intervals::locating_bytes(nodes, self.survey.runs, intervals.min(nodes), sample)
    }

    /// No `intervals` set is smaller.
    pub(super) fn least_intervals(self) -> usize {
        const LABELS: usize = 256;
        self.least_beside_locating() + self.locating_bytes(self.survey.forks.saturating_sub(LABELS))
    }

    fn least_beside_locating(self) -> usize {
        self.dictionary.filter(|_| !self.has_shape()).unwrap_or(0) + self.survey.least_run_bytes
    }

    /// So many intervals of φ make `intervals` lose against a `compact` set of this size.
    pub(super) fn losing_intervals(self, compact: usize) -> usize {
        let bytes = losing_size(compact)
            .saturating_sub(self.least_beside_locating() + self.locating_bytes(0));
        8 * bytes / PackedInts::width_for(self.keys.node_count() - 1).max(1) + 2
    }

    /// No `compact` set is smaller.
    pub(super) fn least_compact(self) -> usize {
        let (nodes, sample) = (self.keys.node_count(), self.options.sample_distance());
        let keys = self.dictionary.unwrap_or(DictionaryBuilder::least_bytes(nodes));
        keys + self.survey.runs / 4
            + Compact::least_mark_bytes(nodes, self.keys.key_count(), sample)
    }

    /// The nodes that may start an interval of φ, or a few more.
    fn sources(self) -> usize {
        self.survey.blocks + self.keys.key_count()
    }

    /// φ, the samples, and the shape with the labels if there are those.
    fn likely_locating(self, most_intervals: usize) -> usize {
        let Survey { blocks, forks, .. } = self.survey;
        let intervals =
            self.sources().min(forks + 3 * blocks.saturating_sub(forks)).min(most_intervals);
        let shape = 4 * blocks + 6 * self.keys.key_count();
        self.locating_bytes(intervals) + usize::from(self.has_shape()) * shape
    }

    fn marks(self) -> usize {
        Compact::likely_marks(self.keys.node_count(), self.options.sample_distance())
    }

    /// The XBWT of `compact`, with its marks.
    fn likely_marked(self) -> usize {
        self.survey.gap_bytes + self.marks() * (self.keys.node_count().ilog2() as usize + 9) / 8
    }

    /// Whether `compact` has a chance to be the automatic choice.
    pub(super) fn compact_may_win(self) -> bool {
        let keys = self.dictionary.filter(|_| !self.has_shape()).unwrap_or(0);
        saves_enough(
            self.least_compact(),
            keys + self.survey.run_bytes + self.likely_locating(usize::MAX),
        )
    }

    /// The memory beside the dictionary and the batches of the walk.
    fn compact_memory(self) -> usize {
        let marking = self.keys.node_count() / 8;
        self.survey.run_bytes
            + PairSorter::memory(self.marks())
            + marking.max(while_growing(self.likely_marked()))
    }

    fn intervals_memory(self, most_intervals: usize) -> usize {
        let Survey { run_bytes, blocks, .. } = self.survey;
        let changes = (self.keys.node_count() / 8).min(13 * self.survey.runs.max(blocks));
        let labels = usize::from(self.has_shape()) * 12 * blocks;
        let sorter = PairSorter::memory(self.sources());
        let walking = changes + self.locating_bytes(0) + sorter;
        let stages = [
            walking,
            // Bitmaps can be half as large again as the runs.
            labels.max(while_spilled(run_bytes) - run_bytes).max(run_bytes / 2),
            while_growing(self.likely_locating(most_intervals)),
        ];
        run_bytes + sorter + stages.into_iter().max().unwrap_or(0)
    }

    /// The memory that is held while the keys are walked through the finished runs, and after.
    pub(super) fn indexing_memory(self) -> usize {
        let dictionary = self.dictionary.unwrap_or(0);
        let compact = dictionary + self.likely_marked();
        dictionary
            + match self.options.kind {
                Kind::Compact => self.compact_memory(),
                _ if !self.options.is_auto || !self.compact_may_win() => {
                    self.intervals_memory(usize::MAX)
                }
                _ if saves_enough(compact, self.least_intervals()) => self.compact_memory(),
                _ => {
                    self.compact_memory().max(self.intervals_memory(self.losing_intervals(compact)))
                }
            }
    }

    pub(super) fn merging_memory(self) -> usize {
        while_spilled(self.survey.run_bytes) + least_part(self.keys, self.survey.runs)
    }

    /// The memory of the largest stage.
    pub(super) fn peak_memory(self) -> usize {
        let (run_bytes, merging) = (self.survey.run_bytes, self.merging_memory());
        let coding =
            self.dictionary.map_or(0, |bytes| self.options.coding_memory(self.keys, bytes));
        // A walk needs a rank for each node of a key, but no room to sort them.
        merging.max(run_bytes + coding).max(self.indexing_memory() + least_part(self.keys, 0) / 2)
    }
}

impl BuildOptions {
    /// The memory that making a dictionary of so many bytes takes.
    pub(super) fn coding_memory(&self, keys: &Stream, bytes: usize) -> usize {
        self.dictionary_settings().working_memory(keys) + while_growing(bytes)
    }
}

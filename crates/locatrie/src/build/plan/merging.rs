//! How the parts of a build are sized, and what is done beside merging them.

use super::budget::{while_copied, while_spilled};
use super::{MIN_PART_NODES, PART_KEY_BYTES, PART_NODE_BYTES, Plan, Survey};
use crate::Kind;

/// The dictionary is made beside the merges if at its worst it takes one part in so many of the room,
/// and leaves enough to merge any keys. The parts then hardly shrink for it.
const CODING_SHARE: usize = 5;
/// With so many bytes for each node, and room for so many of the least parts, half of the room holds
/// the merges of any keys, and half their marks.
const PLENTY_PER_NODE: usize = 32;
const PLENTY_PARTS: usize = 4;
const MARKS_SHARE: usize = 2;
/// At a shorter sampling distance the marks of a part would take more than its sort.
const SPARSE_MARKS: usize = 8;
/// A mark costs a merge about as much as two runs, so more marks than that are left to the walk.
const RUNS_PER_MARK: usize = 2;
/// The runs of a base take less than its file, and while they are copied both are held. So the file
/// may take so many thirds of the room.
const BASE_THIRDS: usize = 2;
/// Runs are copied in memory if that takes one part in so many of the room, and leaves the rest to parts.
const COPY_SHARE: usize = 2;

/// Each merge reads all runs, so a part has at least one node for so many.
const MOST_RUNS_PER_NODE: usize = 64;
/// With more runs than this for each of its nodes, more threads would not make up for more merges.
const THREADED_RUNS_PER_NODE: usize = 16;
/// With this many, a part outweighs the runs that its merge has to read.
const WANTED_RUNS_PER_NODE: usize = 2;
/// A part of so many nodes is sorted within the cache.
const CACHED_NODES: usize = 1 << 20;
/// Keys that give each thread at most so many nodes are sorted in one wave, if that fits. Merges cost
/// more than the cache misses of so large a sort.
const LARGEST_PART: usize = 1 << 26;
/// Making the dictionary takes as long as sorting one in so many of the nodes.
const CODING_TIME_SHARE: usize = 4;
/// Parts are one in so many larger than an even cut, so that no sliver is left over.
const SPARE_SHARE: usize = 16;

/// The layout of the stage that merges parts into the runs of all keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::build) struct Merging {
    /// Whether the dictionary is made at the same time.
    pub(in crate::build) codes_beside: bool,
    /// Whether it starts from the runs of a set that has some of the keys.
    pub(in crate::build) uses_base: bool,
    /// Whether the marks of `compact` go through the merges, which spares a walk.
    pub(in crate::build) carries_marks: bool,
    /// The memory for the runs and the parts.
    pub(in crate::build) room: usize,
}

impl Merging {
    /// Whether so many marks are still worth carrying beside so many runs.
    pub(in crate::build) fn keeps_marks(self, marks: usize, runs: usize) -> bool {
        self.carries_marks && RUNS_PER_MARK * marks <= runs
    }
}

/// How far the merging has come.
#[derive(Clone, Copy, Debug)]
pub(in crate::build) struct RunsSoFar {
    pub(in crate::build) count: usize,
    pub(in crate::build) bytes: usize,
    pub(in crate::build) nodes_left: usize,
}

/// Parts that are sorted at the same time, and then merged one by one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::build) struct Wave {
    pub(in crate::build) parts: usize,
    pub(in crate::build) part_bytes: usize,
    /// Whether new runs wait in the temporary file until the old ones are freed.
    pub(in crate::build) spills: bool,
}

impl Plan {
    /// `dictionary` and `base` are the sizes of those, if they exist already.
    pub(in crate::build) fn merging(
        self,
        dictionary: Option<usize>,
        base: Option<usize>,
    ) -> Merging {
        let Self { goal, counts, budget } = self;
        let coding = self.coding_memory(self.most_dictionary_bytes());
        let codes_beside = dictionary.is_none()
            && self.needs_dictionary(0)
            && coding <= budget.room() / CODING_SHARE
            && coding + self.merging_memory(Survey::at_worst(counts.nodes)) <= budget.room();
        let room =
            budget.room().saturating_sub(dictionary.unwrap_or(usize::from(codes_beside) * coding));
        let uses_base = base.is_some_and(|bytes| bytes <= room / 3 * BASE_THIRDS);
        let carries_marks = !uses_base
            && (goal.is_auto || goal.kind == Kind::Compact)
            && goal.sample.is_none_or(|sample| sample.get() >= SPARSE_MARKS)
            && (PLENTY_PER_NODE * counts.nodes).max(PLENTY_PARTS * self.least_part(0)) <= room;
        let room = if carries_marks { room / MARKS_SHARE } else { room };
        Merging { codes_beside, uses_base, carries_marks, room }
    }

    /// The least memory in which parts are merged until there are such runs.
    pub(super) fn merging_memory(self, survey: Survey) -> usize {
        while_spilled(survey.run_bytes) + self.least_part(survey.runs)
    }

    /// The bytes of the smallest part that may be merged into so many runs. It holds the longest key,
    /// and adds at least as many nodes as it has in common with the part before.
    pub(super) fn least_part(self, runs: usize) -> usize {
        let added = MIN_PART_NODES.max(self.counts.longest_shared).max(runs / MOST_RUNS_PER_NODE);
        PART_NODE_BYTES * (self.counts.longest_key + added)
    }

    /// Whether runs of so many bytes that are written anew within `room` wait in the temporary file.
    pub(in crate::build) fn spills(self, run_bytes: usize, room: usize) -> bool {
        while_copied(run_bytes) > room / COPY_SHARE || self.budget.part_nodes.is_some()
    }

    fn part_bytes_per_node(self) -> usize {
        PART_NODE_BYTES + (PART_KEY_BYTES * self.counts.keys).div_ceil(self.counts.nodes)
    }

    /// The wave that sorts all nodes, if that is worth it and fits beside the runs of any keys. The
    /// threads that make the dictionary get what is left over, so that all finish together.
    fn only_wave(self, merging: Merging, threads: usize) -> Option<Wave> {
        let (nodes, per_node) = (self.counts.nodes, self.part_bytes_per_node());
        let needed = per_node * nodes + while_copied(Survey::at_worst(nodes).run_bytes);
        let parts = threads.min(nodes.div_ceil(CACHED_NODES));
        let work = nodes + usize::from(merging.codes_beside) * nodes / CODING_TIME_SHARE;
        let even = per_node * (work / parts + self.counts.longest_key);
        let is_worthwhile = nodes <= parts * LARGEST_PART;
        (is_worthwhile && needed <= merging.room && self.budget.part_nodes.is_none())
            .then_some(Wave { parts, part_bytes: even + even / SPARE_SHARE, spills: false })
    }

    /// The next wave, unless no part fits any more.
    pub(in crate::build) fn wave(
        self,
        merging: Merging,
        runs: RunsSoFar,
        threads: usize,
    ) -> Option<Wave> {
        if let Some(wave) = self.only_wave(merging, threads).filter(|_| runs.count == 0) {
            return Some(wave);
        }
        let room = merging.room;
        let least = self.least_part(runs.count);
        let spills = self.spills(runs.bytes, room) || while_copied(runs.bytes) + least > room;
        let copying = if spills { while_spilled(runs.bytes) } else { while_copied(runs.bytes) };
        let free = room.checked_sub(copying).filter(|&free| free >= least)?;

        let per_node = self.part_bytes_per_node();
        let worthwhile = least.max(per_node * runs.count / THREADED_RUNS_PER_NODE);
        let parts = (free.min(per_node * runs.nodes_left) / worthwhile).clamp(1, threads);
        let wanted = CACHED_NODES.max(runs.count / WANTED_RUNS_PER_NODE);
        let waves = (runs.nodes_left / (parts * wanted)).max(1);
        let even = per_node * (runs.nodes_left / waves / parts + MIN_PART_NODES);
        let fitting = (even + even / SPARE_SHARE).max(worthwhile).min(free / parts);
        Some(Wave { parts, part_bytes: self.budget.forced_part().unwrap_or(fitting), spills })
    }
}

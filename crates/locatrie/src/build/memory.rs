//! What each stage of a build takes in memory, and how a limit is shared among them.

use locatrie_dict::Stream;
use locatrie_store::Scratch;

use super::{BuildError, BuildOptions};
use crate::Kind;

const MIB: usize = 1 << 20;
/// What no stage counts for itself: the pages being written and read, small tables, and the
/// unused ends of huge pages.
const OVERHEAD: usize = 6 * MIB;
/// What a part takes while it is sorted, and again while it is merged.
pub(super) const PART_NODE_BYTES: usize = 24;
pub(super) const PART_KEY_BYTES: usize = 40;
pub(super) const MIN_PART_NODES: usize = 1 << 16;
/// Each merge reads all runs, so a part has at least one node for so many.
const RUNS_PER_PART_NODE: usize = 64;

/// The share of a limit in which spools stay in memory. Close to the least limit that is enough it
/// is small, and the system's cache of the file does as well.
fn spool_bytes(limit: usize) -> usize {
    (limit / 4).min(MIB).max(limit.saturating_sub(256 * MIB) / 5)
}

/// What a limit leaves for the stages of a build in parts.
fn room_within(limit: usize) -> usize {
    (limit - spool_bytes(limit)).saturating_sub(OVERHEAD)
}

/// The least limit that leaves `room`.
fn limit_for(room: usize) -> usize {
    let mut limit = room;
    while let missing @ 1.. = room.saturating_sub(room_within(limit)) {
        limit += missing;
    }
    limit
}

/// The least memory of runs of so many bytes while they are written anew: the new ones wait in the
/// temporary file, but for their directory and a page for each label.
pub(super) fn while_spilled(run_bytes: usize) -> usize {
    run_bytes + run_bytes / 6 + run_bytes.min(8 * MIB)
}

/// The smallest part that may be merged into so many runs. It holds the longest key, and adds at
/// least as many nodes as it has in common with the part before.
pub(super) fn least_part(keys: &Stream, runs: usize) -> usize {
    let added = MIN_PART_NODES.max(keys.longest_shared()).max(runs / RUNS_PER_PART_NODE);
    PART_NODE_BYTES * (keys.longest_key() + added)
}

impl BuildOptions {
    /// An estimate from above of a build's peak memory in bytes, beside the keys themselves. It
    /// allows for a run at every node and for sorting all nodes at once, so a limit of this much is
    /// enough for any such keys. Large sets of the kinds `compact` and `intervals` fit in far less.
    pub fn memory_needed(&self, nodes: usize, keys: usize) -> usize {
        self.direct_memory(nodes, keys, nodes)
    }

    /// The memory of a direct build. Keys of random bytes come closest to these figures.
    pub(super) fn direct_memory(&self, nodes: usize, keys: usize, runs: usize) -> usize {
        let (for_dictionary, per_run) = match self.kind {
            Kind::Intervals => (3, 14),
            Kind::Compact => (3, 7),
            Kind::Anchors => (0, 21),
            Kind::Sampled => (0, 7),
        };
        let per_node = 18 + for_dictionary + self.sample.map_or(0, |sample| 4 / sample.max(1));
        // From here on the sort uses ids of twice the width.
        let widths = if nodes < 1 << 31 { 1 } else { 2 };
        let terms = [(nodes, widths * per_node), (runs, widths * per_run), (keys, 4)];
        terms
            .into_iter()
            .fold(0, |sum, (count, bytes)| count.saturating_mul(bytes).saturating_add(sum))
    }

    pub(super) fn limit(&self) -> usize {
        self.memory_limit.unwrap_or(usize::MAX)
    }

    pub(super) fn room(&self) -> usize {
        room_within(self.limit())
    }

    pub(super) fn scratch(&self) -> Scratch {
        let folder = self.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
        Scratch::new(spool_bytes(self.limit()), folder)
    }

    /// How runs of so many bytes are written anew within `room`: where the new ones wait, unless both
    /// fit with ease, and the memory that this takes.
    pub(super) fn plan_copy<'a>(
        &self,
        run_bytes: usize,
        room: usize,
        scratch: &'a Scratch,
    ) -> (Option<&'a Scratch>, usize) {
        match 2 * run_bytes + run_bytes / 6 {
            both if both <= room / 2 && self.part_nodes.is_none() => (None, both),
            _ => (Some(scratch), while_spilled(run_bytes)),
        }
    }

    /// Whether the kind can be built in parts.
    pub(super) fn can_merge(&self) -> bool {
        matches!(self.kind, Kind::Compact | Kind::Intervals)
    }

    /// Refuses a build of which `keys` are only a part, once no further key can matter to that. It
    /// lets far more pass than fits, since only a refusal that has seen all keys can name the need.
    #[inline]
    pub(super) fn check_hopeful(&self, keys: &Stream) -> Result<(), BuildError> {
        // The directory of a dictionary that is being made, or the sorting of φ, takes this much.
        let least = if self.can_merge() { keys.key_count() } else { keys.node_count() } / 4;
        match least <= self.limit().max(16 * MIB) {
            true => Ok(()),
            false => Err(BuildError::MemoryLimit { needed: least, limit: self.limit() }),
        }
    }

    /// The refusal of a build in parts whose largest stage takes `room`.
    pub(super) fn refusal(&self, room: usize) -> BuildError {
        BuildError::MemoryLimit { needed: limit_for(room), limit: self.limit() }
    }

    /// Refuses a direct build that cannot fit. Before the nodes are sorted, `runs` is unknown. Then
    /// only one that cannot fit with none is refused, and the error allows for the most.
    #[inline]
    pub(super) fn check_direct(
        &self,
        nodes: usize,
        keys: usize,
        runs: Option<usize>,
    ) -> Result<(), BuildError> {
        match self.memory_limit {
            Some(limit) if self.direct_memory(nodes, keys, runs.unwrap_or(0)) > limit => {
                let needed = self.direct_memory(nodes, keys, runs.unwrap_or(nodes));
                Err(BuildError::MemoryLimit { needed, limit })
            }
            _ => Ok(()),
        }
    }
}

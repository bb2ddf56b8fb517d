//! How a memory limit is shared out, and what the steps that are common to all builds take of it.

use super::BuildError;

const MIB: usize = 1 << 20;
/// What no stage counts for itself: the pages being written and read, small tables, and the
/// unused ends of huge pages.
const OVERHEAD: usize = 6 * MIB;
/// A small step may take one part in so many of a limit that has no room for the overhead.
const SMALL_STEP_SHARE: usize = 2;
/// What a part takes while it is sorted, and again while it is merged.
pub(in crate::build) const PART_NODE_BYTES: usize = 24;
pub(in crate::build) const PART_KEY_BYTES: usize = 40;
pub(in crate::build) const MIN_PART_NODES: usize = 1 << 16;

/// Close to the least limit that is enough, spools keep only this much in memory, and at most a
/// quarter of a tiny limit. The system's cache of the file then does as well.
const TIGHT_SPOOL_BYTES: usize = MIB;
const TIGHT_SPOOL_SHARE: usize = 4;
/// Of what a limit has beyond that range they get a fifth, about the keys' share of a build.
const TIGHT_LIMIT: usize = 256 * MIB;
const SPOOL_SHARE: usize = 5;

/// While keys are read, those to add are sorted in a third of the limit and those to remove, which
/// are mostly few, in an eighth. That leaves over half to the spools and to whoever reads.
const ADDED_SHARE: usize = 3;
const REMOVED_SHARE: usize = 8;
/// Where others hold nearly all, the sorting that leads to the refusal still counts on so much.
const LEAST_SORTING_SHARE: usize = 16;

/// An array is copied in pieces when it is finished, so it briefly takes one part in so many more.
const GROWTH_SHARE: usize = 8;
/// Runs that wait in the temporary file keep their directory in memory, which is one part in so
/// many, and a page for each label.
const DIRECTORY_SHARE: usize = 6;
const LABEL_PAGES: usize = 8 * MIB;

/// What a build may take.
#[derive(Clone, Copy, Debug)]
pub(in crate::build) struct Budget {
    pub(in crate::build) limit: usize,
    /// What others hold of it meanwhile.
    pub(in crate::build) held: usize,
    /// The size of the parts, if a test has chosen it.
    pub(in crate::build) part_nodes: Option<usize>,
}

impl Budget {
    /// The bytes that spools keep in memory.
    #[inline]
    pub(in crate::build) fn spool_bytes(self) -> usize {
        let tight = (self.limit / TIGHT_SPOOL_SHARE).min(TIGHT_SPOOL_BYTES);
        tight.max(self.limit.saturating_sub(TIGHT_LIMIT) / SPOOL_SHARE)
    }

    /// What is left for the stages of a build.
    #[inline]
    pub(in crate::build) fn room(self) -> usize {
        (self.limit - self.spool_bytes()).saturating_sub(OVERHEAD).saturating_sub(self.held)
    }

    /// Whether a step of so many bytes fits. A small one does without most of the overhead.
    pub(in crate::build) fn fits(self, bytes: usize) -> bool {
        bytes <= self.room()
            || self.held.saturating_add(bytes) <= (self.limit / SMALL_STEP_SHARE).min(OVERHEAD)
    }

    /// The bytes for sorting the keys to add, and those to remove.
    pub(in crate::build) fn for_sorting_keys(self) -> [usize; 2] {
        [ADDED_SHARE, REMOVED_SHARE].map(|share| {
            self.forced_part().unwrap_or(
                self.limit.saturating_sub(self.held).max(self.limit / LEAST_SORTING_SHARE) / share,
            )
        })
    }

    pub(super) fn forced_part(self) -> Option<usize> {
        self.part_nodes.map(|nodes| nodes * PART_NODE_BYTES)
    }

    /// The least limit that leaves `room`.
    pub(in crate::build) fn limit_for(self, room: usize) -> usize {
        let (bare, room) =
            (Self { held: 0, ..self }, room.saturating_add(self.held).min(usize::MAX / 2));
        let mut limit = room;
        while let missing @ 1.. = room.saturating_sub(Self { limit, ..bare }.room()) {
            limit += missing;
        }
        limit
    }

    /// The refusal of a build whose largest stage takes `room`.
    pub(in crate::build) fn refusal(self, room: usize) -> BuildError {
        self.refusal_needing(self.limit_for(room))
    }

    pub(in crate::build) fn refusal_needing(self, needed: usize) -> BuildError {
        BuildError::MemoryLimit { needed, limit: self.limit }
    }
}

/// The most memory that an array takes on its way to so many bytes.
pub(super) fn while_growing(bytes: usize) -> usize {
    bytes + bytes / GROWTH_SHARE
}

/// The bytes of the largest array that can grow within `room`.
pub(super) fn grown_within(room: usize) -> usize {
    room / (GROWTH_SHARE + 1) * GROWTH_SHARE
}

/// The memory of runs of so many bytes while they are written anew beside themselves.
pub(super) fn while_copied(run_bytes: usize) -> usize {
    2 * run_bytes + run_bytes / DIRECTORY_SHARE
}

/// The same, where the new ones wait in the temporary file.
pub(super) fn while_spilled(run_bytes: usize) -> usize {
    run_bytes + run_bytes / DIRECTORY_SHARE + run_bytes.min(LABEL_PAGES)
}

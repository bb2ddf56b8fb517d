//! The runs of a stream of keys, from parts that are sorted on all threads and merged one by one.

use std::io;

use locatrie_dict::Stream;
use locatrie_store::Scratch;
use locatrie_xbwt::{Batch, ByteRuns, Part};

use super::cutter::Cutter;
use crate::build::plan::{MIN_PART_NODES, Merging, PART_NODE_BYTES, Plan, RunsSoFar, Survey, Wave};
use crate::parallel;

/// The most parts that are sorted to tell what a refused build would need.
const SAMPLED_PARTS: usize = 12;
/// The parts that are not sampled may have so many times the runs of those that are.
const SAMPLE_MARGIN: f64 = 1.125;

/// How the merging ends.
pub(super) enum Outcome {
    /// With the runs of all keys and, if those were carried to the end, the ranks and ids of the marks.
    Runs(ByteRuns, Option<Vec<(usize, usize)>>),
    /// They would not fit, and would be at most about this.
    TooLarge(Survey),
}

/// Merges the trie of `keys` into `runs`. `report` hears the share that is done.
pub(super) fn add_keys(
    (plan, merging): (Plan, Merging),
    (mut runs, keys): (ByteRuns, &Stream),
    scratch: &Scratch,
    report: impl Fn(f64),
) -> io::Result<Outcome> {
    let mut marks = merging.carries_marks.then(|| plan.marking().of_stream(keys)).transpose()?;
    let (mut marked, mut cutter, nodes) = (vec![(0, 0)], Cutter::new(keys)?, keys.node_count());
    while !cutter.is_done() {
        let so_far = RunsSoFar {
            count: runs.run_count(),
            bytes: runs.memory(),
            nodes_left: cutter.nodes_left,
        };
        let Some(Wave { parts, part_bytes, spills }) =
            plan.wave(merging, so_far, parallel::threads(true))
        else {
            let known = survey(&runs);
            drop(runs);
            return estimate(cutter, keys, known, merging.room).map(Outcome::TooLarge);
        };
        let mut wave = Vec::new();
        for _ in 0..parts {
            let first = nodes - cutter.nodes_left;
            wave.extend(cutter.take(part_bytes, usize::MAX)?.map(|batches| (first, batches)));
        }
        let sort = |(first, batches)| {
            let mut part = Part::sort(batches);
            marks.iter().for_each(|marks| part.mark(marks, first));
            part
        };
        let mut parts = parallel::map_each(wave, sort).into_iter();
        while let Some(part) = parts.next() {
            runs = runs.merge(part, &mut marked, spills.then_some(scratch))?;
            let unmerged = parts.len() * part_bytes / PART_NODE_BYTES + cutter.nodes_left;
            report(1.0 - unmerged.min(nodes) as f64 / nodes as f64);
        }
        let keeps_marks = cutter.is_done() || merging.keeps_marks(marked.len(), runs.run_count());
        if marks.take_if(|_| !keeps_marks).is_some() {
            marked = Vec::new();
        }
    }
    Ok(Outcome::Runs(runs, marks.map(|_| marked)))
}

/// The counts over `runs`, from one pass.
pub(super) fn survey(runs: &ByteRuns) -> Survey {
    let (mut blocks, mut forks, mut previous) = (0, 0, None);
    runs.for_each_first_label(|_, first| {
        forks += usize::from(first.is_some() & previous.is_some() & (first != previous));
        (blocks, previous) = (blocks + 1, first);
    });
    let (run_bytes, least_run_bytes) = (runs.memory(), runs.least_saved_bytes());
    let gap_bytes = Survey::most_gap_bytes(run_bytes);
    Survey { runs: runs.run_count(), run_bytes, least_run_bytes, gap_bytes, blocks, forks }
}

/// Adds the keys that `cutter` has left to `known`, from a sample of their parts. Parts share no
/// runs until they are merged, so their sum is more than the whole, on all but contrived keys.
fn estimate(mut cutter: Cutter, keys: &Stream, known: Survey, room: usize) -> io::Result<Survey> {
    let (nodes, bytes) = (cutter.nodes_left, room.max(PART_NODE_BYTES * MIN_PART_NODES));
    if PART_NODE_BYTES * keys.longest_key() > bytes {
        return Ok(known.plus(Survey::at_worst(nodes), 1.0));
    }
    let stride = (PART_NODE_BYTES * nodes / bytes).div_ceil(SAMPLED_PARTS).max(1);
    let (mut sample, mut sampled, mut index) = (Survey::default(), 0, 0);
    while let Some(batches) = cutter.take(bytes, usize::MAX)? {
        if index % stride == 0 {
            sampled += batches.iter().map(Batch::node_count).sum::<usize>();
            sample = sample.plus(survey(Part::sort(batches).runs()), 1.0);
        }
        index += 1;
    }
    Ok(known.plus(sample, SAMPLE_MARGIN * nodes as f64 / sampled.max(1) as f64))
}

//! The index from the runs and one walk over the keys, without the co-lex order in memory.
//!
//! Where two nodes are neighbours in co-lex order and have the same first label, so are their first
//! children, and φ keeps its shift. Call a node a *source* unless it is the first of two such
//! children, and a *target* unless it is the second. Then φ takes each source to the next target in
//! co-lex order, and only a source can start an interval. The walk finds both with their ranks, and
//! three sorts, on the disk if need be, pair them and put them back in pre-order.

use std::io;
use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use locatrie_bits::{PackedInts, PackedIntsBuilder};
use locatrie_store::{PairSorter, Scratch, parallel};
use locatrie_xbwt::{Batch, ByteRuns, RunXbwt};

use super::phi::Phi;
use super::{Intervals, sample_for};

/// The nodes that a thread examines between two turns at the shared findings.
const TURN_NODES: usize = 1 << 12;
const WAVE_PAIRS: usize = 1 << 14;

/// Nodes by their co-lex ranks.
struct Findings {
    targets: PairSorter,
    sources: PairSorter,
    samples: PackedIntsBuilder,
}

fn find(
    runs: &ByteRuns,
    waves: impl Iterator<Item = io::Result<Vec<Batch>>> + Send,
    sample: usize,
    scratch: &Scratch,
) -> io::Result<Findings> {
    let (nodes, changes_around) = (runs.node_count(), runs.first_label_changes());
    let [mut targets, mut sources] = [(); 2].map(|()| PairSorter::new(nodes, scratch));
    targets.push(0, 0);
    sources.push(0, 0);
    let samples =
        PackedIntsBuilder::zeros(nodes.div_ceil(sample), PackedInts::width_for(nodes - 1));
    let findings = Mutex::new(Findings { targets, sources, samples });
    runs.walk_all(waves, |batch, ids, ranks| {
        // Whether each node is a target, and whether a source. The first child's parent comes before it.
        let mut roles = Vec::from_iter(ranks[..ids.len()].iter().map(|&rank| changes_around(rank)));
        batch
            .stretches()
            .filter(|(_, goes_on)| !goes_on)
            .for_each(|(own, _)| roles[own.start] = [true; 2]);
        let mut lists = [(); 3].map(|()| vec![(0, 0); TURN_NODES.min(ids.len()) + 1]);
        for first in (0..ids.len()).step_by(TURN_NODES) {
            let mut lens = [0; 3];
            for offset in first..ids.len().min(first + TURN_NODES) {
                let (rank, [is_target, is_source]) = (ranks[offset + 1], roles[offset]);
                for (list, is_listed) in
                    [is_target, is_source, rank % sample == 0].into_iter().enumerate()
                {
                    lists[list][lens[list]] = (rank, ids.start + offset);
                    lens[list] += usize::from(is_listed);
                }
            }
            let found = |list: usize| lists[list][..lens[list]].iter().copied();
            let mut all = findings.lock().unwrap_or_else(PoisonError::into_inner);
            found(0).for_each(|(rank, node)| all.targets.push(rank, node));
            found(1).for_each(|(rank, node)| all.sources.push(rank, node));
            found(2).for_each(|(rank, node)| all.samples.set(rank / sample, node));
        }
    })?;
    Ok(findings.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// Each source with the next target. Both lists are sorted at the same time, a wave at a time.
fn pair_up(
    sources: PairSorter,
    targets: PairSorter,
    nodes: usize,
    scratch: &Scratch,
) -> io::Result<PairSorter> {
    let mut sources = sources.into_sorted().map_while(Result::ok).map(|(_, node)| node);
    let mut targets =
        targets.into_sorted().map_while(Result::ok).skip(1).map(|(_, node)| node).chain([0]);
    let mut successors = PairSorter::new(nodes, scratch);
    loop {
        let (from, to) = parallel::join(
            nodes > WAVE_PAIRS,
            || Vec::from_iter(sources.by_ref().take(WAVE_PAIRS)),
            || Vec::from_iter(targets.by_ref().take(WAVE_PAIRS)),
        );
        if from.is_empty() {
            return scratch.check().map(|()| successors);
        }
        from.into_iter().zip(to).for_each(|(source, target)| successors.push(source, target));
    }
}

impl Intervals<u8> {
    /// What [`build`](Self::build) makes of the trie with these runs, whose keys come as `waves`.
    /// If that has `most_intervals` or more, φ is cut short there, and only the XBWT is of any use.
    ///
    /// # Errors
    /// If `waves`, `into_xbwt` or `scratch` fails.
    #[doc(hidden)]
    pub fn from_runs(
        runs: ByteRuns,
        waves: impl Iterator<Item = io::Result<Vec<Batch>>> + Send,
        sample: Option<NonZeroUsize>,
        into_xbwt: impl FnOnce(ByteRuns) -> io::Result<RunXbwt<u8>>,
        most_intervals: usize,
        scratch: &Scratch,
    ) -> io::Result<Self> {
        let (nodes, sample) =
            (runs.node_count(), sample_for(sample, runs.node_count(), runs.run_count()));
        let Findings { targets, sources, samples } = find(&runs, waves, sample, scratch)?;
        let xbwt = into_xbwt(runs)?;
        let mut successors = pair_up(sources, targets, nodes, scratch)?.into_sorted();
        // A φ that a failure cuts short still needs its first interval.
        let first = successors.next().transpose()?;
        let successors = first.into_iter().chain(successors.map_while(Result::ok));
        let phi = Phi::from_successors(nodes, successors, most_intervals, scratch);
        scratch.check().map(|()| Self { xbwt, phi, sample, samples: samples.finish().into() })
    }

    /// About how many bytes the index takes beside its XBWT, and never more than it does, for a trie
    /// of so many nodes, runs and [intervals](Self::interval_count). It helps to choose a `sample`.
    ///
    /// # Panics
    /// If `nodes` is 0.
    pub fn locating_bytes(
        nodes: usize,
        runs: usize,
        intervals: usize,
        sample: Option<NonZeroUsize>,
    ) -> usize {
        let ids = intervals + nodes / sample_for(sample, nodes, runs);
        ids * PackedInts::width_for(nodes.strict_sub(1)) / 8 + (nodes / 64 * 10).min(2 * intervals)
    }
}

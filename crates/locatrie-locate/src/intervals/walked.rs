//! The index from the runs and one walk over the keys, without the co-lex order in memory.
//!
//! Where two nodes are neighbours in co-lex order and have the same first label, so are their first
//! children, and φ keeps its shift. Call a node a *source* unless it is the first of two such
//! children, and a *target* unless it is the second. Then φ takes each source to the next target in
//! co-lex order, and only a source can start an interval. The walk finds both with their ranks, and
//! three sorts, on the disk if need be, pair them and put them back in pre-order.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use locatrie_bits::{BitBuffer, PackedInts, PackedIntsBuilder};
use locatrie_store::{PairSorter, Scratch};
use locatrie_xbwt::{Batch, ByteRuns, Ranked, RunXbwt, parallel};

use super::phi::Phi;
use super::{Intervals, sample_for};

/// Up to so many nodes a run, a bit for each node is smaller than a list.
const DENSE_UP_TO: usize = 100;
const CELLS_PER_CHANGE: usize = 8;
/// The nodes that a thread examines between two turns at the shared findings.
const TURN_NODES: usize = 1 << 12;
const WAVE_PAIRS: usize = 1 << 14;

/// The co-lex ranks at which the first label changes, with 0 and n.
enum Changes {
    Dense(BitBuffer),
    Sparse {
        ranks: Ranked,
        /// For each cell of 2 to the power of `shift` ranks, whether a change is in it or right
        /// after it. Most have none, and so spare the search.
        cells: BitBuffer,
        shift: u32,
    },
}

impl Changes {
    fn new(runs: &ByteRuns) -> Self {
        let for_each = |visit: &mut dyn FnMut(usize)| {
            let mut previous = None;
            runs.for_each_block(|nodes, labels| {
                if previous.replace(labels.first()) != Some(labels.first()) {
                    visit(nodes.start);
                }
            });
            visit(runs.node_count());
        };
        if runs.node_count() <= DENSE_UP_TO * runs.run_count() {
            let mut bits = BitBuffer::zeros(runs.node_count() + 1);
            for_each(&mut |colex| bits.set(colex, true));
            return Self::Dense(bits);
        }
        let mut ranks = Vec::new();
        for_each(&mut |colex| ranks.push(colex));
        let shift = (runs.node_count() / (CELLS_PER_CHANGE * ranks.len())).max(1).ilog2();
        let mut cells = BitBuffer::zeros((runs.node_count() >> shift) + 1);
        for colex in ranks.iter().flat_map(|&colex| [colex.saturating_sub(1), colex]) {
            cells.set(colex >> shift, true);
        }
        Self::Sparse { ranks: Ranked::new(ranks), cells, shift }
    }

    /// Whether the first label changes at this rank, and whether at the next.
    #[inline(always)]
    fn around(&self, colex: usize) -> [bool; 2] {
        match self {
            Self::Dense(bits) => [colex, colex + 1].map(|colex| bits.get(colex) == Some(true)),
            Self::Sparse { cells, shift, .. } if cells.get(colex >> shift) != Some(true) => {
                [false; 2]
            }
            Self::Sparse { ranks, .. } => [colex, colex + 1]
                .map(|colex| colex == 0 || ranks.count_through(colex - 1).1 == colex),
        }
    }
}

/// Nodes by their co-lex ranks.
struct Findings {
    targets: PairSorter,
    sources: PairSorter,
    samples: PackedIntsBuilder,
}

fn find(
    runs: &ByteRuns,
    waves: impl Iterator<Item = Vec<Batch>> + Send,
    sample: usize,
    scratch: &Scratch,
) -> Findings {
    let (nodes, changes) = (runs.node_count(), Changes::new(runs));
    let [mut targets, mut sources] = [(); 2].map(|()| PairSorter::new(nodes, scratch));
    targets.push(0, 0);
    sources.push(0, 0);
    let samples =
        PackedIntsBuilder::zeros(nodes.div_ceil(sample), PackedInts::width_for(nodes - 1));
    let findings = Mutex::new(Findings { targets, sources, samples });
    runs.walk_all(waves, |batch, ids, ranks| {
        // Whether each node is a target, and whether a source. The first child's parent comes before it.
        let mut roles = Vec::from_iter(ranks[..ids.len()].iter().map(|&rank| changes.around(rank)));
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
    });
    findings.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// Each source with the next target. Both lists are sorted at the same time, a wave at a time.
fn pair_up(
    sources: PairSorter,
    targets: PairSorter,
    nodes: usize,
    scratch: &Scratch,
) -> PairSorter {
    let mut sources = sources.into_sorted().map(|(_, node)| node);
    let mut targets = targets.into_sorted().skip(1).map(|(_, node)| node).chain([0]);
    let mut successors = PairSorter::new(nodes, scratch);
    loop {
        let (from, to) = parallel::join(
            nodes > WAVE_PAIRS,
            || Vec::from_iter(sources.by_ref().take(WAVE_PAIRS)),
            || Vec::from_iter(targets.by_ref().take(WAVE_PAIRS)),
        );
        if from.is_empty() {
            return successors;
        }
        from.into_iter().zip(to).for_each(|(source, target)| successors.push(source, target));
    }
}

impl Intervals<u8> {
    /// What [`build`](Self::build) makes of the trie with these runs, whose keys come as `waves`.
    /// If that has `most_intervals` or more, φ is cut short there, and only the XBWT is of any use.
    #[doc(hidden)]
    pub fn from_runs(
        runs: ByteRuns,
        waves: impl Iterator<Item = Vec<Batch>> + Send,
        sample: Option<NonZeroUsize>,
        into_xbwt: impl FnOnce(ByteRuns) -> RunXbwt<u8>,
        most_intervals: usize,
        scratch: &Scratch,
    ) -> Self {
        let (nodes, sample) =
            (runs.node_count(), sample_for(sample, runs.node_count(), runs.run_count()));
        let Findings { targets, sources, samples } = find(&runs, waves, sample, scratch);
        let xbwt = into_xbwt(runs);
        let successors = pair_up(sources, targets, nodes, scratch);
        let phi = Phi::from_successors(nodes, successors.into_sorted(), most_intervals, scratch);
        Self { xbwt, phi, sample, samples: samples.finish().into() }
    }

    /// The bytes of the samples and of a φ with so many intervals, or a little less.
    #[doc(hidden)]
    pub fn locating_bytes(
        nodes: usize,
        runs: usize,
        intervals: usize,
        sample: Option<NonZeroUsize>,
    ) -> usize {
        let ids = intervals + nodes / sample_for(sample, nodes, runs);
        ids * PackedInts::width_for(nodes - 1) / 8 + (nodes / 64 * 10).min(2 * intervals)
    }
}

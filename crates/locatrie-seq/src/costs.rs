//! When a probe is better found by a [scan](crate::scan) than by [branching](crate::branch).
//!
//! The work of branching is known only once it is done: a run of N costs little in near copies, and a
//! step for every letter of the set in unrelated genomes. So a probe may branch for as long as its scan
//! would take, and is scanned for if it needs more. That is at most about twice the better way. The same
//! goes for the seeds of a batch of [reads](crate::maximal).
//!
//! Times are in nanoseconds, on sets that do not fit in the cache. Only their ratios matter.

use locatrie::{Kind, Raw};

use crate::probe::Probe;
use crate::{Motif, SequenceSet};

/// Decoding a letter and sorting it into its classes, with a dictionary and through the XBWT.
const DECODED_LETTER: usize = 3;
const SPELLED_LETTER: usize = 40;
/// The letters that one exact probe passes in a nanosecond, once they are decoded.
const LETTERS_PER_NANOSECOND: usize = 4;
/// A scan confirms a match at so many letters of the probe a nanosecond, where matches lie together.
const CONFIRMED_PER_NANOSECOND: usize = 32;
/// Starting a scan, which decodes a block of keys and sorts the probe's letters.
const SCAN_START: usize = 50_000;

/// The times of a search step, of locating a node, and of decoding a letter.
fn unit_times(set: &SequenceSet) -> (usize, usize, usize) {
    let letter = if Raw(&set.map).has_dictionary() { DECODED_LETTER } else { SPELLED_LETTER };
    match set.map.kind() {
        Kind::Intervals => (30, 30, letter),
        Kind::Compact => (200, 400, letter),
        _ => (400, 400, letter),
    }
}

/// What a probe may spend on branching, and on what.
#[derive(Clone, Copy)]
pub(crate) struct Costs {
    /// Extending one branch by one letter.
    pub(crate) step: usize,
    occurrence: usize,
    /// One probe's share of decoding all sequences, and its own pass over them if it is exact.
    decoding: usize,
    passing: usize,
}

impl Costs {
    /// Those of so many `probes` that are searched together, and would share one decoding.
    pub(crate) fn new(set: &SequenceSet, probes: usize) -> Self {
        let (step, occurrence, letter) = unit_times(set);
        let decoding = SCAN_START + set.total_len() * letter / probes.max(1);
        Self { step, occurrence, decoding, passing: set.total_len() / LETTERS_PER_NANOSECOND }
    }

    /// Costs at which a probe may take so many steps and occurrences together.
    #[cfg(test)]
    pub(crate) fn allowing(steps: usize) -> Self {
        Self { step: 1, occurrence: 1, decoding: steps, passing: 0 }
    }

    /// The time of a scan for `probe`. Each mismatch keeps a start alive for about half as long again.
    pub(crate) fn scan(self, probe: &Probe) -> usize {
        self.decoding + self.passing * (2 + probe.mismatches) / 2
    }

    /// How much longer it takes to locate so many `nodes` of `probe` than to confirm them in a scan.
    pub(crate) fn locating(self, probe: &Probe, nodes: usize) -> usize {
        nodes * self.occurrence.saturating_sub(probe.letters.len() / CONFIRMED_PER_NANOSECOND)
    }

    /// Whether `probe` is expected at so many places of random letters that locating them alone would
    /// outlast a scan. It then need not try branching first.
    pub(crate) fn is_frequent(self, set: &SequenceSet, probe: &Probe) -> bool {
        let common: &[u8] = if set.is_protein() { b"ACDEFGHIKLMNPQRSTVWY" } else { b"ACGT" };
        let least = self.scan(probe) as f64 / self.locating(probe, set.map.node_count()) as f64;
        // The chance of the letters so far, with at most each number of mismatches.
        let mut chances = [1.0; Motif::MAX_MISMATCHES + 1];
        (0..probe.letters.len()).all(|position| {
            let accepted = common.iter().filter(|&&it| probe.accepts(position, it)).count().max(1);
            let (share, mut fewer) = (accepted as f64 / common.len() as f64, 0.0);
            for chance in &mut chances[..=probe.mismatches] {
                (*chance, fewer) = (share * *chance + (1.0 - share) * fewer, *chance);
            }
            chances[probe.mismatches] > least
        })
    }
}

/// What the seeds of a batch of reads may spend in the XBWT, and on what.
#[derive(Clone, Copy)]
pub(crate) struct SeedCosts {
    pub(crate) step: usize,
    /// Locating a node, and decoding the letters around it.
    pub(crate) node: usize,
    pub(crate) scan: usize,
}

impl SeedCosts {
    pub(crate) fn new(set: &SequenceSet) -> Self {
        /// A region is decoded from the start of its block or from a stored rank, so far away on average.
        const LETTERS_AROUND: usize = 600;
        /// Looking for a seed at one position.
        const HASHED_LETTER: usize = 2;

        let (step, occurrence, letter) = unit_times(set);
        let scan = set.total_len() * (letter + HASHED_LETTER);
        Self { step, node: occurrence + LETTERS_AROUND * letter, scan }
    }

    /// Costs at which a batch may locate so many nodes.
    #[cfg(test)]
    pub(crate) fn allowing(nodes: usize) -> Self {
        Self { step: 0, node: 1, scan: nodes }
    }
}

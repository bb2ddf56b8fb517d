//! Finding a motif that is nearly everywhere by reading the sequences.
//!
//! The `compact` index takes as long for one occurrence as a scan does for a hundred letters. The scan
//! keeps a bit for each prefix of the motif that ends here, and one such word for each number of
//! mismatches (Baeza-Yates and Gonnet, 1992; Wu and Manber, 1992).

use locatrie::Kind;

use crate::branch::Probe;
use crate::{Motif, SequenceSet};

/// The letters that are scanned in the time of locating one occurrence.
const LETTERS_PER_OCCURRENCE: f64 = 128.0;

/// Whether `probe` is expected at so many places of random letters that a scan is quicker.
pub(crate) fn is_quicker(set: &SequenceSet, probe: &Probe) -> bool {
    if set.map.kind() != Kind::Compact || probe.letters.len() > 64 {
        return false;
    }
    let common: &[u8] = if set.is_protein() { b"ACDEFGHIKLMNPQRSTVWY" } else { b"ACGT" };
    let least = set.total_len() as f64 / set.map.node_count() as f64 / LETTERS_PER_OCCURRENCE;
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

/// Tells `visit` the key and the end of each match of `probes`, which are at most 64 letters long.
pub(crate) fn search(
    set: &SequenceSet,
    probes: &[Probe],
    visit: &mut impl FnMut(&Probe, usize, usize),
) {
    if probes.is_empty() {
        return;
    }
    let masks = Vec::from_iter(probes.iter().map(|probe| {
        std::array::from_fn(|letter| {
            let accepting = (0..probe.letters.len()).filter(|&it| probe.accepts(it, letter as u8));
            accepting.fold(0, |mask, position| mask | 1 << position)
        })
    }));
    let mut keys = set.map.iter();
    while let Some((key, letters)) = keys.next_entry() {
        for (probe, masks) in probes.iter().zip(&masks) {
            let (last, visit) = (1 << (probe.letters.len() - 1), |end| visit(probe, key, end));
            match probe.mismatches {
                0 => ends::<1>(letters, masks, last, visit),
                1 => ends::<2>(letters, masks, last, visit),
                2 => ends::<3>(letters, masks, last, visit),
                _ => ends::<4>(letters, masks, last, visit),
            }
        }
    }
}

/// The ends of the matches with fewer than `N` mismatches. `last` is the bit of the whole motif.
fn ends<const N: usize>(
    letters: &[u8],
    masks: &[u64; 256],
    last: u64,
    mut visit: impl FnMut(usize),
) {
    let mut states = [0_u64; N];
    for (end, &letter) in (1..).zip(letters) {
        let mut fewer = 0;
        for state in &mut states {
            let longer = *state << 1 | 1;
            (*state, fewer) = (longer & masks[usize::from(letter)] | fewer, longer);
        }
        if states[N - 1] & last != 0 {
            visit(end);
        }
    }
}

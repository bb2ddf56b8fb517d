//! From motifs to occurrences. A located node is one place in all keys below it, and a key is the
//! sequence of all its records.

use locatrie::Raw;
use locatrie_store::parallel;

use crate::costs::Costs;
use crate::probe::{self, Probe};
use crate::{Motif, MotifError, SequenceSet, Strand, branch, scan};

/// The fewest exact motifs that are worth a thread. Larger shares have more prefixes in common.
const LEAST_SHARE: usize = 256;
/// Each mismatch makes a motif about so many times as much work.
const WORK_PER_MISMATCH: usize = 16;

/// One place at which a motif occurs. They sort by record, position and strand.
///
/// ```
/// use locatrie_seq::{Motif, SequenceSet};
///
/// let found = SequenceSet::from_iter([("s", "ACACA")]).occurrences(&Motif::new("ACA"))?;
/// assert!(found.iter().map(|it| it.start..it.end).eq([0..3, 2..5]));
/// # Ok::<(), locatrie_seq::MotifError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Occurrence {
    /// The index of the record.
    pub record: usize,
    /// The first position, counted from 0 on the forward strand.
    pub start: usize,
    /// The position after the last.
    pub end: usize,
    /// The strand that has the motif.
    pub strand: Strand,
}

/// # Searching
///
/// An exact motif costs one search step a letter, and then each occurrence what locating a node
/// costs in the [kind](crate::Kind) of index. Ambiguity codes and mismatches branch, but only into
/// spellings that occur. A motif that would take longer than a scan of the sequences is found by one,
/// as a few letters or a long run of N are.
impl SequenceSet {
    /// Every occurrence of `motif`, overlapping ones too, in order.
    ///
    /// # Errors
    /// If the motif's options do not fit its letters or these sequences.
    pub fn occurrences(&self, motif: &Motif) -> Result<Vec<Occurrence>, MotifError> {
        Ok(self.occurrences_batch(std::slice::from_ref(motif))?.remove(0))
    }

    /// The number of [`occurrences`](Self::occurrences). It locates them, but does not hold them.
    ///
    /// # Errors
    /// Those of `occurrences`.
    pub fn count(&self, motif: &Motif) -> Result<usize, MotifError> {
        Ok(self.count_batch(std::slice::from_ref(motif))?[0])
    }

    /// The indices of the records in which any of `motifs` occurs, in order.
    ///
    /// ```
    /// use locatrie_seq::{Motif, SequenceSet};
    ///
    /// let set = SequenceSet::from_iter([("a", "TTAGG"), ("b", "CCCC"), ("c", "AGAG")]);
    /// assert_eq!(set.records_with(&[Motif::new("AG")])?, [0, 2]);
    /// # Ok::<(), locatrie_seq::MotifError>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`occurrences`](Self::occurrences), for the first motif that has one.
    pub fn records_with(&self, motifs: &[Motif]) -> Result<Vec<usize>, MotifError> {
        let mut keys = self.in_shares(motifs, |motifs| {
            let (mut keys, mut last) = (std::collections::HashSet::new(), None);
            self.for_each_place(motifs, |_, key, _| {
                keys.extend(last.replace(key).is_none_or(|it| it != key).then_some(key))
            });
            Vec::from_iter(keys)
        })?;
        keys.sort_unstable();
        keys.dedup();
        Ok(self.records_of_all(keys))
    }

    /// The indices of the records that have any of these distinct `keys`, in order.
    pub(crate) fn records_of_all(&self, keys: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut records = Vec::from_iter(keys.into_iter().flat_map(|key| self.records_of(key)));
        records.sort_unstable();
        records
    }

    /// [`occurrences`](Self::occurrences) of each motif, interleaved and on all threads.
    ///
    /// # Errors
    /// Those of `occurrences`, for the first motif that has one.
    pub fn occurrences_batch(&self, motifs: &[Motif]) -> Result<Vec<Vec<Occurrence>>, MotifError> {
        self.in_shares(motifs, |motifs| {
            let mut found = vec![Vec::new(); motifs.len()];
            self.for_each_place(motifs, |&Probe { motif, strand, .. }, key, end| {
                let start = end - motifs[motif].letters.len();
                let occurrence = |record| Occurrence { record, start, end, strand };
                found[motif].extend(self.records_of(key).map(occurrence));
            });
            found.iter_mut().for_each(|found| found.sort_unstable());
            found
        })
    }

    /// [`count`](Self::count) of each motif, interleaved and on all threads.
    ///
    /// # Errors
    /// Those of [`occurrences`](Self::occurrences), for the first motif that has one.
    pub fn count_batch(&self, motifs: &[Motif]) -> Result<Vec<usize>, MotifError> {
        self.in_shares(motifs, |motifs| {
            // A scan gives the places of one key after another, so its records are counted once.
            let (mut counts, mut last) = (vec![0; motifs.len()], None);
            self.for_each_place(motifs, |probe, key, _| {
                last.take_if(|&mut (other, _)| other != key);
                counts[probe.motif] +=
                    last.get_or_insert_with(|| (key, self.records_of(key).len())).1;
            });
            counts
        })
    }

    /// Checks `motifs`, and joins the results of `work` on each share of them.
    fn in_shares<T: Send>(
        &self,
        motifs: &[Motif],
        work: impl Fn(&[Motif]) -> Vec<T> + Send + Sync,
    ) -> Result<Vec<T>, MotifError> {
        motifs.iter().try_for_each(|motif| motif.check(self.is_protein()))?;
        let mismatches = motifs.iter().map(|motif| motif.mismatches).max().unwrap_or(0);
        let least = (LEAST_SHARE / WORK_PER_MISMATCH.pow(mismatches as u32)).max(1);
        let share = motifs.len().div_ceil(parallel::threads(motifs.len() > least)).max(least);
        let shares = parallel::map_each(motifs.chunks(share).collect(), work);
        Ok(shares.into_iter().flatten().collect())
    }

    /// Tells `visit` each match's probe, key and end, in no order.
    fn for_each_place(&self, motifs: &[Motif], mut visit: impl FnMut(&Probe, usize, usize)) {
        let alphabet = Raw(&self.map).alphabet();
        let probes = probe::of(motifs, &alphabet);
        let costs = Costs::new(self, probes.len());
        if !self.map.kind().has_xbwt() {
            return scan::search(&self.map, &alphabet, &Vec::from_iter(&probes), &mut visit);
        }
        let (frequent, others) = probes.iter().partition(|probe| costs.is_frequent(self, probe));
        self.scan_or_branch(&alphabet, [frequent, others], costs, visit);
    }

    /// Scans for the first probes, and for those of the others that branch for too long.
    fn scan_or_branch<'a>(
        &self,
        alphabet: &[u8],
        [mut scanned, others]: [Vec<&'a Probe<'a>>; 2],
        costs: Costs,
        mut visit: impl FnMut(&Probe, usize, usize),
    ) {
        scanned.extend(branch::search(&self.map, alphabet, &others, costs, &mut |probe, node| {
            let (keys, depth) = self.tails.place(node);
            keys.for_each(|key| visit(probe, key, depth));
        }));
        scan::search(&self.map, alphabet, &scanned, &mut visit);
    }
}

#[cfg(test)]
mod tests {
    use locatrie_testkit::rand::RngExt;
    use locatrie_testkit::seeded;

    use super::*;
    use crate::{BuildOptions, Kind, SequenceSetBuilder};

    fn set_of(kind: Kind, sequences: &[Vec<u8>]) -> SequenceSet {
        let mut builder = SequenceSetBuilder::with_options(&BuildOptions::new().kind(kind));
        sequences.iter().for_each(|letters| builder.push("s", letters).unwrap());
        builder.finish().unwrap()
    }

    #[test]
    fn a_probe_finds_the_same_wherever_its_budget_runs_out() {
        let mut rng = seeded(1);
        let mut spell = |len, letters: &[u8]| {
            Vec::from_iter((0..len).map(|_| letters[rng.random_range(0..letters.len())]))
        };
        let sequences = [900, 140, 70, 64, 3, 0].map(|len| spell(len, b"AAACCCGGGTTTUNRYSWKM-"));
        let motifs = Vec::from_iter((0..120).map(|number| {
            let gap = vec![b'N'; [0, 0, 5, 70][number % 4]];
            let motif =
                Motif::new([spell(number % 5, b"ACGT"), gap, spell(2, b"ACGURYSW")].concat());
            motif.iupac(number % 3 > 0).both_strands(number % 7 < 3).mismatches(number / 30)
        }));
        for kind in [Kind::Intervals, Kind::Compact] {
            let set = set_of(kind, &sequences);
            let alphabet = Raw(&set.map).alphabet();
            let probes = probe::of(&motifs, &alphabet);
            let places = |steps| {
                let (mut places, all) = (Vec::new(), [Vec::new(), Vec::from_iter(&probes)]);
                set.scan_or_branch(&alphabet, all, Costs::allowing(steps), |probe, key, end| {
                    places.push((probe.motif, probe.strand, key, end));
                });
                places.sort_unstable();
                places
            };
            let branched = places(usize::MAX);
            assert!(branched.len() > 10_000);
            assert!([0, 100, 3000, 20_000].into_iter().all(|steps| places(steps) == branched));
        }
    }

    #[test]
    fn a_long_run_of_n_is_scanned_for_and_a_primer_is_not() {
        let mut rng = seeded(2);
        let genome = Vec::from_iter((0..100_000).map(|_| b"ACGT"[rng.random_range(0..4)]));
        let promoter = [&b"TTG"[..], &[b'N'; 1000], b"TATAAT"].concat();
        let motifs = [&promoter, &genome[500..520]].map(|letters| Motif::new(letters).iupac(true));
        for &kind in Kind::ALL.iter().filter(|kind| kind.has_xbwt()) {
            let (set, probes) =
                (set_of(kind, std::slice::from_ref(&genome)), probe::of(&motifs, b"ACGT"));
            let (costs, probes) = (Costs::new(&set, 1), Vec::from_iter(&probes));
            let left = branch::search(&set.map, b"ACGT", &probes, costs, &mut |probe, _| {
                assert_eq!(probe.motif, 1);
            });
            assert!(left.iter().map(|probe| probe.motif).eq([0]), "{kind}");
        }
    }
}

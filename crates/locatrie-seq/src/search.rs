//! From motifs to occurrences. A located node is one place in all keys below it, and a key is the
//! sequence of all its records.

use crate::branch::{self, Probe};
use crate::{Motif, MotifError, SequenceSet, Strand, scan};

/// The fewest exact motifs that are worth a thread. Larger shares have more prefixes in common.
#[cfg(feature = "rayon")]
const LEAST_SHARE: usize = 256;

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
/// spellings that occur. With the kind `compact`, a motif of a few letters is found by a scan.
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
            let mut keys = std::collections::HashSet::new();
            self.for_each_place(motifs, |_, key, _| _ = keys.insert(key));
            Vec::from_iter(keys)
        })?;
        keys.sort_unstable();
        keys.dedup();
        let mut records = Vec::from_iter(keys.into_iter().flat_map(|key| self.records_of(key)));
        records.sort_unstable();
        Ok(records)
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
            let mut counts = vec![0; motifs.len()];
            self.for_each_place(motifs, |probe, key, _| {
                counts[probe.motif] += self.records_of(key).len();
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
        #[cfg(feature = "rayon")]
        {
            use rayon::prelude::*;
            let mismatches = motifs.iter().map(|motif| motif.mismatches).max().unwrap_or(0);
            let least = (LEAST_SHARE >> (4 * mismatches)).max(1);
            if motifs.len() > least {
                let share = motifs.len().div_ceil(rayon::current_num_threads()).max(least);
                return Ok(motifs.par_chunks(share).flat_map_iter(work).collect());
            }
        }
        Ok(work(motifs))
    }

    /// Tells `visit` each match's probe, key and end, in no order.
    fn for_each_place(&self, motifs: &[Motif], mut visit: impl FnMut(&Probe, usize, usize)) {
        let mut probes = branch::probes(&self.map, motifs);
        let frequent = Vec::from_iter(probes.extract_if(.., |it| scan::is_quicker(self, it)));
        scan::search(self, &frequent, &mut visit);
        branch::search(&self.map, &probes, &mut |probe, node| {
            let (keys, depth) = self.tails.place(node);
            keys.for_each(|key| visit(probe, key, depth));
        });
    }
}

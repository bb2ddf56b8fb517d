//! The maximal exact matches of reads in several indexes of sequences.

use locatrie_seq::{MatchOptions, MaximalMatches, SequenceSet};

use super::Indexes;

/// However many indexes share the memory for matches, each may hold so many.
const LEAST_HELD: usize = 1 << 12;

impl Indexes {
    /// For each read in turn, each index's records with the read's
    /// [matches](SequenceSet::maximal_matches_each) in them. Indexes that hold no sequences are left out.
    /// It works on this thread, and several indexes share the default of [`MatchOptions::held_matches`].
    ///
    /// ```
    /// use locatrie_io::{Index, Indexes};
    /// use locatrie_seq::{MatchOptions, SequenceSet};
    ///
    /// let genome = |letters| (String::new(), Index::Sequences(SequenceSet::from_iter([("chr", letters)])));
    /// let genomes = Indexes::new([genome("CCCCC"), genome("GATTACA")])?;
    /// let of_read = genomes.maximal_matches(&["TTAC"], MatchOptions::new(4)).next().unwrap();
    /// assert!(of_read.into_iter().map(|(_, matches)| matches.count()).eq([0, 1]));
    /// # Ok::<(), locatrie_io::Error>(())
    /// ```
    pub fn maximal_matches<'a>(
        &'a self,
        reads: &[impl AsRef<[u8]>],
        options: MatchOptions,
    ) -> impl Iterator<Item = Vec<(&'a SequenceSet, MaximalMatches<'a>)>> {
        let held = (MatchOptions::HELD_MATCHES / self.0.len().max(1)).max(LEAST_HELD);
        let options = if self.0.len() > 1 { options.held_matches(held) } else { options };
        let sets = self.iter().filter_map(|(_, index)| index.sequences());
        let mut each =
            Vec::from_iter(sets.map(|set| (set, set.maximal_matches_each(reads, options))));
        reads.iter().map(move |_| {
            each.iter_mut().filter_map(|(set, it)| Some((*set, it.next()?))).collect()
        })
    }
}

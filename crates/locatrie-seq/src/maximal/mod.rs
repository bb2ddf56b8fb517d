//! The maximal exact matches of reads.
//!
//! Every match that is long enough holds one of the read's [seeds]. Those are [located](locate) in the
//! XBWT, or [scanned](scan) for where that is quicker or there is none. Either way some thousand reads
//! are answered together, and their matches are [held](found) until they are asked for. A read with too
//! many for that gets a scan of its own, which gives them in order as it goes.

mod found;
mod locate;
mod scan;
mod seeds;
#[cfg(test)]
mod tests;
mod text;

use std::iter::FusedIterator;
use std::ops::Range;

use locatrie_store::parallel;

use self::found::Found;
use self::scan::Scan;
use self::seeds::{Seeds, Spacing};
use crate::costs::SeedCosts;
use crate::{SequenceSet, Strand};

/// Reads with up to so many seeds are answered together. More share more steps, and one scan.
const BATCH_SEEDS: usize = 1 << 18;

/// Which matches of a read are wanted.
///
/// ```
/// use locatrie_seq::{MatchOptions, SequenceSet};
///
/// let (set, options) = (SequenceSet::from_iter([("s", "GATTACA")]), MatchOptions::new(4));
/// assert_eq!(set.maximal_matches("TGTA", options).count(), 0);
/// assert_eq!(set.maximal_matches("TGTA", options.both_strands(true)).count(), 1);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MatchOptions {
    min_len: usize,
    both_strands: bool,
    held_matches: usize,
}

impl MatchOptions {
    /// The default of [`held_matches`](Self::held_matches).
    pub const HELD_MATCHES: usize = 1 << 19;

    /// The matches of at least `min_len` letters, and at least one, on the forward strand.
    pub fn new(min_len: usize) -> Self {
        Self { min_len: min_len.max(1), both_strands: false, held_matches: Self::HELD_MATCHES }
    }

    /// Whether to find the matches of the read's reverse complement too.
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// How many matches may wait in memory, at 40 to 80 bytes each, beside one for each letter of a long
    /// read. A read with over half as many takes a pass over all sequences instead. No answer changes.
    #[must_use]
    pub fn held_matches(self, held_matches: usize) -> Self {
        Self { held_matches, ..self }
    }
}

/// A stretch that a read shares with a record, and that neither continues on either side. They sort by
/// record, by position there, and then by position in the read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct MaximalMatch {
    /// The index of the record.
    pub record: usize,
    /// The first position in the record, counted from 0 on its forward strand.
    pub record_start: usize,
    /// The first position in the read as it was given, whatever the strand.
    pub start: usize,
    /// The position after the last.
    pub end: usize,
    /// Whether the record has those letters of the read, or their reverse complement.
    pub strand: Strand,
}

/// The record whose matches cover the most of a read, from [`MaximalMatches::best_record`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BestRecord {
    /// The index of the record.
    pub record: usize,
    /// How many letters of the read lie in one of its matches.
    pub letters: usize,
}

/// # Reads
///
/// These are the matches of `mummer -maxmatch -n`. Only A, C, G and T match, in either case. A read costs
/// about half a search step for each letter on each strand, and locating a node for each place where it
/// lies. A set [without an XBWT](crate::Kind::has_xbwt) reads all its sequences for each call, so give it
/// many reads at once.
impl SequenceSet {
    /// The maximal exact matches of `read`, in order. However many there are, they take
    /// [bounded memory](MatchOptions::held_matches).
    ///
    /// ```
    /// use locatrie_seq::{MatchOptions, SequenceSet};
    ///
    /// let set = SequenceSet::from_iter([("one", "CCGATTACAGG"), ("two", "TTACAT")]);
    /// let found = set.maximal_matches("GATTACAT", MatchOptions::new(5));
    /// assert!(found.map(|it| (it.start..it.end, it.record, it.record_start)).eq([(0..7, 0, 2), (2..8, 1, 0)]));
    /// ```
    pub fn maximal_matches(
        &self,
        read: impl AsRef<[u8]>,
        options: MatchOptions,
    ) -> MaximalMatches<'_> {
        let only = self.maximal_matches_each(&[read], options).next();
        only.unwrap_or(MaximalMatches(Source::Held(Vec::new().into_iter())))
    }

    /// [`maximal_matches`](Self::maximal_matches) of each read in turn, on this thread and in bounded
    /// memory. It works on thousands of reads together, which is several times as quick as one by one.
    ///
    /// ```
    /// use locatrie_seq::{MatchOptions, SequenceSet};
    ///
    /// let set = SequenceSet::from_iter([("one", "CCGATTACAGG"), ("two", "TTACAT")]);
    /// let each = set.maximal_matches_each(&["GATTACA", "GGGGG", "TTACAT"], MatchOptions::new(5));
    /// assert!(each.map(|it| Some(it.best_record()?.record)).eq([Some(0), None, Some(1)]));
    /// ```
    pub fn maximal_matches_each<'a, 'r, R: AsRef<[u8]>>(
        &'a self,
        reads: &'r [R],
        options: MatchOptions,
    ) -> impl Iterator<Item = MaximalMatches<'a>> + use<'a, 'r, R> {
        self.matches_at(SeedCosts::new(self), reads, options)
    }

    /// All [`maximal_matches`](Self::maximal_matches) of each read, on all threads.
    pub fn maximal_matches_batch(
        &self,
        reads: &[impl AsRef<[u8]> + Sync],
        options: MatchOptions,
    ) -> Vec<Vec<MaximalMatch>> {
        self.map_reads(reads, options, Iterator::collect)
    }

    /// The [best record](MaximalMatches::best_record) of each read, on all threads.
    pub fn best_records(
        &self,
        reads: &[impl AsRef<[u8]> + Sync],
        options: MatchOptions,
    ) -> Vec<Option<BestRecord>> {
        self.map_reads(reads, options, MaximalMatches::best_record)
    }

    fn map_reads<'a, T: Send>(
        &'a self,
        reads: &[impl AsRef<[u8]> + Sync],
        options: MatchOptions,
        work: fn(MaximalMatches<'a>) -> T,
    ) -> Vec<T> {
        /// The fewest letters that are worth a second thread.
        const LEAST_LETTERS: usize = 1 << 12;

        let letters: usize = reads.iter().map(|read| read.as_ref().len()).sum();
        let share = reads.len().div_ceil(parallel::threads(letters > LEAST_LETTERS)).max(1);
        let of_share = |reads| Vec::from_iter(self.maximal_matches_each(reads, options).map(work));
        parallel::map_each(reads.chunks(share).collect(), of_share).into_iter().flatten().collect()
    }

    fn matches_at<'a, 'r, R: AsRef<[u8]>>(
        &'a self,
        costs: SeedCosts,
        mut reads: &'r [R],
        options: MatchOptions,
    ) -> impl Iterator<Item = MaximalMatches<'a>> + use<'a, 'r, R> {
        let (spacing, mut most) = (Spacing::new(self, options), usize::MAX);
        let next_batch = move || {
            let totals = reads.iter().take(most).scan(0, |total, read| {
                *total += 1 + spacing.seeds_in_read(read.as_ref().len());
                Some(*total)
            });
            let batch =
                reads.get(..totals.take_while(|&total| total <= BATCH_SEEDS).count().max(1))?;
            let found = self.find(&Seeds::new(batch, spacing), costs, options.held_matches);
            // If the later reads had to be given up, the next batch is smaller.
            let is_whole = found.read_count() == batch.len();
            most = if is_whole { most.saturating_add(most / 4 + 1) } else { found.read_count() };
            reads = &reads[found.read_count()..];
            Some(found.into_sorted().zip(batch))
        };
        std::iter::from_fn(next_batch).flatten().map(move |(held, read)| {
            MaximalMatches(match held {
                Some(matches) => Source::Held(matches.into_iter()),
                None => Source::Scanned(Box::new(Scan::new(self, Seeds::new(&[read], spacing)))),
            })
        })
    }

    /// The matches of as many of the first reads as can be held, which is at least one.
    fn find(&self, seeds: &Seeds, costs: SeedCosts, held: usize) -> Found {
        locate::search(self, seeds, costs, Found::new(seeds, held))
            .unwrap_or_else(|| scan::search(self, seeds, Found::new(seeds, held)))
    }
}

/// The matches of one read in order, from [`SequenceSet::maximal_matches`].
pub struct MaximalMatches<'a>(Source<'a>);

enum Source<'a> {
    Held(std::vec::IntoIter<MaximalMatch>),
    Scanned(Box<Scan<'a>>),
}

impl MaximalMatches<'_> {
    /// The record whose matches, on either strand, cover the most letters of the read. If several do, it
    /// is the first.
    pub fn best_record(self) -> Option<BestRecord> {
        let (mut matches, mut parts, mut best) = (self.peekable(), Vec::new(), None::<BestRecord>);
        while let Some(&MaximalMatch { record, .. }) = matches.peek() {
            parts.clear();
            while let Some(found) = matches.next_if(|found| found.record == record) {
                // Joined before they grow, the parts stay fewer than twice the read's letters.
                if parts.len() == parts.capacity() {
                    join(&mut parts);
                    parts.reserve(parts.len());
                }
                parts.push(found.start..found.end);
            }
            join(&mut parts);
            let letters = parts.iter().map(Range::len).sum();
            best = best.filter(|it| it.letters >= letters).or(Some(BestRecord { record, letters }));
        }
        best
    }
}

/// Sorts `parts`, and makes one of those that overlap or touch.
fn join(parts: &mut Vec<Range<usize>>) {
    parts.sort_unstable_by_key(|part| part.start);
    parts.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        last.end = if touches { last.end.max(next.end) } else { last.end };
        touches
    });
}

impl Iterator for MaximalMatches<'_> {
    type Item = MaximalMatch;

    #[inline]
    fn next(&mut self) -> Option<MaximalMatch> {
        match &mut self.0 {
            Source::Held(matches) => matches.next(),
            Source::Scanned(scan) => scan.next(),
        }
    }
}

impl FusedIterator for MaximalMatches<'_> {}

impl std::fmt::Debug for MaximalMatches<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MaximalMatches").finish_non_exhaustive()
    }
}

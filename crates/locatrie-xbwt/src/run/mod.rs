//! The run-length XBWT, stored symbol by symbol for speed.

mod bitmap;
pub(crate) mod bytes;
mod chunk;
mod finder;
mod grams;
mod labels;
mod list;
mod probes;
mod runs;
mod search;
mod symbol_runs;

use std::ops::Range;

use locatrie_bits::{Access, Cpu, EliasFano, RankSelect};
use locatrie_store::{Error, Persist, Reader, Writer};

use self::grams::Grams;
use self::labels::BlockLabels;
use self::list::Layout;
use self::probes::{LANES, Probe};
use self::runs::Runs;
use crate::xbwt::follow;
use crate::{Alphabet, SortedTrie, Symbol, Xbwt, parallel};

/// The run-length XBWT as a list of runs for each symbol: the quickest form to search.
///
/// A search step is one predecessor search among the symbol's runs, or two while the range spans
/// several, each with one cache miss and O(log r) time at worst. `parent` is a binary search.
/// `degree`, `child_rank` and `child_by_rank` look the node's block up, in O(log(n/r)) at worst.
///
/// Where a few symbols have short runs everywhere, as in DNA, each of those is kept as a bit for every
/// node. That is about as small, and a step is then one count of ones.
///
/// The runs take two or three bytes each and the blocks two. Each distinct set of labels is listed
/// once, which keeps the whole within O(r) words for bytes and O(min(n, rσ)) symbols beyond.
///
/// ```
/// use locatrie_xbwt::{RunXbwt, SortedTrie, Trie, Xbwt};
///
/// let xbwt = RunXbwt::new(&SortedTrie::new(Trie::from_sorted([b"ab".repeat(500)])?));
/// assert_eq!((xbwt.node_count(), xbwt.run_count()), (1001, 3));
/// assert_eq!(xbwt.count(b"bab"), 499);
/// # Ok::<(), locatrie_xbwt::TrieError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RunXbwt<S> {
    alphabet: Alphabet<S>,
    runs: Runs,
    grams: Grams,
    /// Left out only inside a key set whose dictionary answers in their place.
    labels: Option<BlockLabels>,
}

impl<S: Symbol> RunXbwt<S> {
    /// The number of runs, r.
    pub fn run_count(&self) -> usize {
        self.runs.run_count
    }

    /// The number of blocks, r′.
    pub fn block_count(&self) -> usize {
        self.block_labels().block_count()
    }

    #[inline(always)]
    fn block_labels(&self) -> &BlockLabels {
        self.labels.as_ref().expect("a transform without labels is only searched")
    }

    /// [`Xbwt::new`], or without `has_labels` a transform that can only be searched and walked up.
    #[doc(hidden)]
    pub fn build(sorted: &SortedTrie<S>, has_labels: bool) -> Self {
        let (alphabet, blocks) = (sorted.trie().alphabet().clone(), &sorted.blocks);
        let codes = blocks.iter().map(|(range, set)| (range, blocks.sets.get(set)));
        let (runs, labels) = parallel::join(
            has_labels && sorted.block_count() > 1 << 14,
            || Runs::new(sorted.node_count(), alphabet.len(), codes, Layout::Quickest),
            || {
                has_labels.then(|| {
                    let starts = EliasFano::from_words(blocks.starts.words(), blocks.starts.len());
                    BlockLabels::new(starts, blocks.set_of_block.iter(), &blocks.sets)
                })
            },
        );
        Self { alphabet, grams: Grams::new(&runs), runs, labels }
    }

    /// Whether it is the transform `built`, which must be sound. Unlike `==`, this allows for a file
    /// from a release that chose other bitmaps, buckets or tables.
    pub fn matches(&self, built: &Self) -> bool {
        let same_labels = match (&self.labels, &built.labels) {
            (Some(ours), Some(theirs)) => ours.matches::<S>(theirs, built.alphabet.len()),
            (ours, theirs) => ours == theirs,
        };
        same_labels
            && self.alphabet == built.alphabet
            && self.runs.matches(&built.runs)
            && self.grams.is_of(&built.runs)
    }

    /// [`Persist::read`] of what [`build`](Self::build) made.
    #[doc(hidden)]
    pub fn read_built(input: &mut Reader, has_labels: bool) -> Result<Self, Error> {
        let alphabet: Alphabet<S> = input.part("alphabet")?;
        let (runs, grams) = (input.group("runs", Runs::read)?, Grams::read(input)?);
        let labels = has_labels.then(|| input.group("labels", BlockLabels::read)).transpose()?;
        let fits = runs.sigma() == alphabet.len()
            && labels.as_ref().is_none_or(|labels| labels.node_count() == runs.node_count);
        Error::check(fits, "its parts are not of the same trie")?;
        Ok(Self { alphabet, runs, grams, labels })
    }
}

impl<S: Symbol> Xbwt for RunXbwt<S> {
    type Symbol = S;

    fn new(sorted: &SortedTrie<S>) -> Self {
        Self::build(sorted, true)
    }

    #[inline(always)]
    fn node_count(&self) -> usize {
        self.runs.node_count
    }

    fn alphabet(&self) -> &Alphabet<S> {
        &self.alphabet
    }

    #[inline(always)]
    fn extend_on(&self, cpu: Cpu, range: Range<usize>, symbol: S) -> Range<usize> {
        let Some(code) = self.alphabet.code(symbol) else { return 0..0 };
        if range.len() == self.node_count() {
            let nodes = self.runs.nodes_with(code);
            return nodes.start..nodes.end.min(self.node_count());
        }
        self.step(cpu, code, range)
    }

    #[inline(always)]
    fn child_by_rank_on(&self, cpu: Cpu, colex: usize, rank: usize) -> Option<(S, usize)> {
        let labels = self.block_labels();
        let code = labels.codes.at(labels.places(cpu, colex)?.nth(rank)?);
        Some((self.alphabet.symbol(code)?, self.runs.child_from(cpu, code, colex)))
    }

    fn label(&self, colex: usize) -> Option<S> {
        self.alphabet
            .symbol((1..self.node_count()).contains(&colex).then(|| self.runs.code_into(colex))?)
    }

    fn parent(&self, colex: usize) -> Option<usize> {
        (1..self.node_count()).contains(&colex).then(|| {
            Cpu::dispatch(
                #[inline(always)]
                |cpu| self.runs.parent(cpu, colex),
            )
        })
    }

    fn verify_parts(&self) -> Result<(), Error> {
        self.verify_checksums()?;
        self.alphabet.verify_as("alphabet")?;
        let sigma = self.alphabet.len();
        let sets =
            self.block_labels().verify::<S>(sigma).map_err(|error| error.within("labels"))?;
        let blocks = self.block_labels().blocks().map(|(range, set)| (range, sets.get(set)));
        let matching = self.runs.stored_layout().is_some_and(|shifts| {
            self.runs == Runs::new(self.node_count(), sigma, blocks, Layout::Stored(&shifts))
        });
        Error::check(matching, "they do not match the labels")
            .map_err(|error| error.within("runs"))?;
        Error::check(self.grams.is_of(&self.runs), "they do not match the runs")
            .map_err(|error| error.within("grams"))?;
        Ok(())
    }

    fn degree(&self, colex: usize) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| Some(self.block_labels().places(cpu, colex)?.len()),
        )
    }

    fn child_rank(&self, colex: usize, symbol: S) -> Option<usize> {
        let (code, codes) = (self.alphabet.code(symbol)?, &self.block_labels().codes);
        let places = Cpu::dispatch(
            #[inline(always)]
            |cpu| self.block_labels().places(cpu, colex),
        )?;
        let place = codes.partition_point(places.clone(), |other| other < code);
        (place < places.end && codes.at(place) == code).then(|| place - places.start)
    }

    fn range(&self, pattern: &[S]) -> Range<usize> {
        let (range, rest) = self.begin(pattern);
        follow(self, range, rest)
    }

    fn ranges(&self, patterns: &[impl AsRef<[S]>]) -> Vec<Range<usize>> {
        let mut ranges = vec![0..self.node_count(); patterns.len()];
        let mut probes = [[Probe::default(); LANES]; 2];
        for (patterns, ranges) in patterns.chunks(LANES).zip(ranges.chunks_mut(LANES)) {
            Cpu::dispatch(
                #[inline(always)]
                |cpu| match self.runs.has_bitmaps() {
                    true => self.interleave_bitmaps(cpu, patterns, ranges),
                    false => self.interleave(cpu, patterns, ranges, &mut probes),
                },
            );
        }
        ranges
    }
}

impl<S: Symbol> Persist for RunXbwt<S> {
    fn file_kind() -> String {
        format!("run-xbwt<{}>", S::NAME)
    }

    fn write(&self, out: &mut Writer) {
        out.part("alphabet", &self.alphabet);
        out.group("runs", |out| self.runs.write(out));
        self.grams.write(out);
        self.labels.iter().for_each(|labels| out.group("labels", |out| labels.write(out)));
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        Self::read_built(input, true)
    }

    fn verify(&self) -> Result<(), Error> {
        self.verify_parts()?;
        self.to_trie().map(drop)
    }
}

locatrie_store::impl_serde!([S: Symbol] RunXbwt<S>);

#[cfg(test)]
mod tests {
    use locatrie_testkit::rand::RngExt;
    use locatrie_testkit::tries::{Keys, NaiveTrie};

    use super::*;
    use crate::Trie;

    #[test]
    fn a_transform_from_before_bitmaps_verifies_and_matches_only_its_own_rebuild() {
        let of = |seed| {
            let mut rng = locatrie_testkit::seeded(seed);
            let key = Vec::from_iter((0..60_000).map(|_| rng.random_range(0..4_u8)));
            RunXbwt::new(&Trie::from_sorted([key]).unwrap().into())
        };
        let built = of(1);
        let runs = Runs::rearranged(&built.runs, (0..4).map(Some), Layout::Chunks, None);
        let old = RunXbwt { runs, ..built.clone() };
        assert!(built.runs.has_bitmaps() && !old.runs.has_bitmaps());
        old.verify_parts().unwrap();
        assert!(old.matches(&built) && !old.matches(&of(2)));
    }

    #[test]
    fn any_bitmaps_buckets_and_grams_verify_and_answer_alike() {
        fn property(keys: Keys, other: Keys, seed: u64) {
            let of = |keys: &Keys| RunXbwt::new(&Trie::from_sorted(&keys.0).unwrap().into());
            let (built, other, mut rng) = (of(&keys), of(&other), locatrie_testkit::seeded(seed));
            let codes = 0..built.runs.sigma();
            let shift = |_| rng.random_ratio(2, 3).then(|| rng.random_range(0..=16));
            let shifts = Vec::from_iter(codes.clone().map(shift));
            let runs =
                Runs::rearranged(&built.runs, codes.map(Some), Layout::Stored(&shifts), None);
            assert_eq!(runs.stored_layout(), Some(shifts));
            let grams = Grams::with_len(&runs, rng.random_range(0..=2));
            let retuned = RunXbwt { runs, grams, ..built.clone() };
            RunXbwt::<u8>::from_bytes(&retuned.to_bytes()).unwrap().verify().unwrap();
            assert!(retuned.matches(&built) && built.matches(&retuned));
            assert_eq!(retuned.matches(&other), built == other);
            let patterns = NaiveTrie::new(&keys.0).patterns();
            assert_eq!(retuned.ranges(&patterns), built.ranges(&patterns));
        }
        locatrie_testkit::check(200, 22, property as fn(Keys, Keys, u64));
    }
}

//! The index that locates through the intervals of φ, and needs no topology.

mod phi;
mod starts;
mod walked;

use std::num::NonZeroUsize;

use locatrie_bits::{PackedInts, Table};
use locatrie_store::{Reader, Writer};
use locatrie_xbwt::RunXbwt;

use self::phi::{Chain, Phi};
use crate::locate::{inverted, sealed::Sealed};
use crate::{Error, Hits, Locate, Persist, SortedTrie, Symbol, Xbwt};

/// The most chains that advance together.
const LANES: usize = 32;
const MAX_SAMPLE: usize = 1 << 16;

/// From this many nodes on, a step of φ tends to miss the cache.
const LARGE_NODES: usize = 1 << 20;

fn sample_for(chosen: Option<NonZeroUsize>, nodes: usize, runs: usize) -> usize {
    let per_run = nodes / runs.max(1);
    let default = if nodes < LARGE_NODES { per_run.max(64) } else { (3 * per_run / 5).max(16) };
    chosen.map_or(default, usize::from).min(MAX_SAMPLE)
}

/// An index of O(r) words and a few samples, with one predecessor search for each occurrence.
///
/// In pre-order, the co-lex successor φ is a shift on each of O(r) intervals. The index stores
/// those, and the id of every t-th node in co-lex order. The samples give a range its first id,
/// within t steps, and cut it into chains that are followed together.
///
/// A rare pattern so costs t/2 steps beside its search. By default t is 0.6 n/r and at least 16, and
/// below 2²⁰ nodes, where a step is cheap, n/r and at least 64. It is never above 65,536, so on a trie
/// with very few runs n/65,536 bounds the size instead of r.
///
/// ```
/// use locatrie_locate::{Intervals, Locate, SortedTrie, Trie};
///
/// let index = Intervals::new(&SortedTrie::new(Trie::from_sorted([b"bar", b"baz", b"foo"])?));
/// assert_eq!(index.locate(b"ba"), [2]);
/// assert_eq!(index.locate(b"o"), [6, 7]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Intervals<S> {
    xbwt: RunXbwt<S>,
    phi: Phi,
    sample: usize,
    samples: Table<1>,
}

impl<S: Symbol> Intervals<S> {
    /// The index with the id of every `sample`-th node, or every 65,536th if that is more often.
    pub fn with_sample(sorted: &SortedTrie<S>, sample: NonZeroUsize) -> Self {
        Self::build(sorted, Some(sample), true)
    }

    /// Without `has_labels` the XBWT can only be searched, and the index not verified by itself.
    #[doc(hidden)]
    pub fn build(sorted: &SortedTrie<S>, sample: Option<NonZeroUsize>, has_labels: bool) -> Self {
        let xbwt = RunXbwt::build(sorted, has_labels);
        let sample = sample_for(sample, sorted.node_count(), xbwt.run_count());
        Self::over(xbwt, sorted, sample)
    }

    /// [`Persist::read`] of what [`build`](Self::build) made.
    #[doc(hidden)]
    pub fn read_built(input: &mut Reader, has_labels: bool) -> Result<Self, Error> {
        let xbwt = input.group("xbwt", |input| RunXbwt::read_built(input, has_labels))?;
        let phi = input.group("phi", Phi::read)?;
        let sample = input.number_at_most("sampling distance", MAX_SAMPLE)?;
        let samples = Table::read(input, "samples")?;
        let fits = sample > 0 && samples.len() == xbwt.node_count().div_ceil(sample);
        Error::check(fits, "its samples do not fit its number of nodes")?;
        Ok(Self { xbwt, phi, sample, samples })
    }

    fn over(xbwt: RunXbwt<S>, sorted: &SortedTrie<S>, sample: usize) -> Self {
        let nodes = sorted.node_count();
        let samples = (0..nodes).step_by(sample).map(|colex| sorted.node(colex));
        let phi = Phi::new(sorted);
        Self {
            xbwt,
            phi,
            sample,
            samples: PackedInts::with_width(PackedInts::width_for(nodes - 1), samples).into(),
        }
    }

    /// Whether it is the index `built`, which must be sound. Unlike `==`, this allows for a file from
    /// a release that laid out the XBWT or the intervals in another way.
    pub fn matches(&self, built: &Self) -> bool {
        self.xbwt.matches(&built.xbwt)
            && self.phi.matches(&built.phi, built.xbwt.node_count())
            && (self.sample, &self.samples) == (built.sample, &built.samples)
    }

    /// The distance t between samples.
    pub fn sample(&self) -> usize {
        self.sample
    }

    /// The number of intervals, p.
    pub fn interval_count(&self) -> usize {
        self.phi.interval_count()
    }

    /// φ: the id of the node that follows `node` in co-lex order, in one predecessor search. `None`
    /// for the last in that order, and where there is no such node.
    pub fn phi(&self, node: usize) -> Option<usize> {
        let mut chain = [(node < self.xbwt.node_count()).then(|| Chain::new(node, 0))?];
        self.phi.walk(&mut chain, 0..1, &mut []);
        Some(chain[0].node).filter(|&next| next > 0)
    }
}

impl<S> Sealed for Intervals<S> {}

impl<S: Symbol> Locate for Intervals<S> {
    type Symbol = S;
    type Xbwt = RunXbwt<S>;

    fn new(sorted: &SortedTrie<S>) -> Self {
        Self::build(sorted, None, true)
    }

    fn xbwt(&self) -> &RunXbwt<S> {
        &self.xbwt
    }

    fn take_into(&self, hits: &mut Hits, limit: usize, out: &mut Vec<usize>) {
        let mut range = hits.split_front(limit);
        if range.is_empty() {
            return;
        }
        assert!(range.end <= self.xbwt.node_count(), "these hits are of another index");
        out.reserve(range.len());
        let mut toehold = hits.toehold.take();
        let mut chains = [Chain::default(); LANES];
        while !range.is_empty() {
            // Groups of equal size, because a last one of few chains would wait on its misses.
            let first = range.start / self.sample;
            let remaining = range.end.div_ceil(self.sample) - first;
            let chains = &mut chains[..remaining.div_ceil(remaining.div_ceil(LANES))];
            for (chain, index) in chains.iter_mut().zip(first..) {
                let slot = (index * self.sample).wrapping_sub(range.start);
                *chain = Chain::new(self.samples.at(index, 0), slot);
            }
            if let Some(node) = toehold.take() {
                chains[0] = Chain::new(node, 0);
            }
            let len = range.end.min((first + chains.len()) * self.sample) - range.start;
            let last = chains.len() - 1;
            let last_steps = len.wrapping_sub(chains[last].slot);
            let done = out.len();
            out.resize(done + len, 0);
            self.phi.walk(chains, 0..last_steps, &mut out[done..]);
            if last > 0 {
                self.phi.walk(&mut chains[..last], last_steps..self.sample, &mut out[done..]);
            }
            range.start += len;
        }
        // The next page goes on from here, and not from the sample before it.
        hits.toehold = out.last().filter(|_| !hits.is_empty()).and_then(|&last| self.phi(last));
    }

    fn skip(&self, hits: &mut Hits, count: usize) {
        if !hits.split_front(count).is_empty() {
            hits.toehold = None;
        }
    }
}

impl<S: Symbol> Persist for Intervals<S> {
    fn file_kind() -> String {
        format!("intervals<{}>", S::NAME)
    }

    fn write(&self, out: &mut Writer) {
        out.part("xbwt", &self.xbwt);
        out.group("phi", |out| self.phi.write(out));
        out.number(self.sample);
        self.samples.write(out, "samples");
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        Self::read_built(input, true)
    }

    fn verify(&self) -> Result<(), Error> {
        self.verify_checksums()?;
        let expected = Self::over(self.xbwt.clone(), &inverted(&self.xbwt)?, self.sample);
        let matches = |name, same| {
            Error::check(same, "it does not match the XBWT").map_err(|e| e.within(name))
        };
        matches("phi", self.phi.matches(&expected.phi, self.xbwt.node_count()))?;
        matches("samples", self.samples == expected.samples)
    }
}

locatrie_store::impl_serde!([S: Symbol] Intervals<S>);

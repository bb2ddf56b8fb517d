//! The sampling lemma: the plain XBWT, and node ids at the borders of a tree cover.
//!
//! A rate of 1 samples every node, so it needs no cover: the ids are stored in co-lex order.

mod cover;

use std::num::NonZeroUsize;

use locatrie_bits::{Cpu, PackedInts, PackedIntsBuilder};
use locatrie_store::{Error, Persist, Reader, Writer};
use locatrie_xbwt::PlainXbwt;

use self::cover::Cover;
use crate::locate::sealed::Sealed;
use crate::{DAMAGED, Hits, Locate, SortedTrie, Symbol, Xbwt};

/// The rate of [`Locate::new`], at which the samples of a word list take about two bits a node.
const DEFAULT_SAMPLE: NonZeroUsize = NonZeroUsize::new(17).unwrap();

/// The index whose size does not depend on repetition: a [`PlainXbwt`] and O((n/t) log n) bits.
///
/// An occurrence takes at most 2t walks in the wavelet tree, whatever the shape of the trie. With
/// t = 1 the ids are a packed array, and locating is unpacking a slice of it. The default t is 17.
///
/// ```
/// use std::num::NonZeroUsize;
///
/// use locatrie_locate::{Locate, Sampled, SortedTrie, Trie};
///
/// let sorted = SortedTrie::new(Trie::from_sorted([b"bar", b"baz", b"foo"])?);
/// let index = Sampled::with_sample(&sorted, NonZeroUsize::new(3).unwrap());
/// assert_eq!((index.locate(b"ba"), index.locate(b"o")), (vec![2], vec![6, 7]));
/// # Ok::<(), locatrie_locate::TrieError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sampled<S> {
    sample: usize,
    xbwt: PlainXbwt<S>,
    samples: Samples,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Samples {
    All(PackedInts),
    Cover(Box<Cover>),
}

impl Samples {
    fn new<S: Symbol>(sorted: &SortedTrie<S>, sample: usize) -> Self {
        if sample > 1 {
            return Self::Cover(Box::new(Cover::new(sorted, sample)));
        }
        let nodes = sorted.node_count();
        let mut ids = PackedIntsBuilder::zeros(nodes, PackedInts::width_for(nodes - 1));
        sorted.nodes().enumerate().for_each(|(colex, node)| ids.set(colex, node));
        Self::All(ids.finish())
    }
}

impl<S: Symbol> Sampled<S> {
    /// The index with about one sample for every `sample` nodes, in linear time. A rate above the
    /// number of nodes acts as that number.
    ///
    /// # Panics
    /// If the sampled subtrees' sizes add up to 2⁶⁴, which takes over 2³² nodes on very long paths.
    pub fn with_sample(sorted: &SortedTrie<S>, sample: NonZeroUsize) -> Self {
        let sample = sample.get().min(sorted.node_count());
        Self { sample, xbwt: PlainXbwt::new(sorted), samples: Samples::new(sorted, sample) }
    }

    /// The sampling rate, t, which is at most the number of nodes.
    pub fn sample(&self) -> usize {
        self.sample
    }

    /// [`Persist::verify`], which sorts the trie of the index's leaves on its way, and here returns it.
    ///
    /// # Errors
    /// Names the first part that is damaged.
    pub fn verified_trie(&self) -> Result<SortedTrie<S>, Error> {
        let sorted = crate::locate::inverted(&self.xbwt)?;
        let is_same = self.samples == Samples::new(&sorted, self.sample);
        Error::check(is_same, "they are not those of the trie")
            .map_err(|error| error.within("samples"))?;
        Ok(sorted)
    }
}

impl<S> Sealed for Sampled<S> {}

impl<S: Symbol> Locate for Sampled<S> {
    type Symbol = S;
    type Xbwt = PlainXbwt<S>;

    fn new(sorted: &SortedTrie<S>) -> Self {
        Self::with_sample(sorted, DEFAULT_SAMPLE)
    }

    fn xbwt(&self) -> &PlainXbwt<S> {
        &self.xbwt
    }

    fn take_into(&self, hits: &mut Hits, limit: usize, out: &mut Vec<usize>) {
        let range = hits.split_front(limit);
        let cover = match &self.samples {
            Samples::All(ids) => return ids.unpack_into(range, out),
            Samples::Cover(cover) => cover,
        };
        out.reserve(range.len());
        let mut above = Vec::new();
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                for colex in range {
                    let node = cover.node(cpu, &self.xbwt, colex, 2 * self.sample, &mut above);
                    out.push(node.expect(DAMAGED));
                }
            },
        );
    }
}

impl<S: Symbol> Persist for Sampled<S> {
    fn file_kind() -> String {
        format!("sampled<{}>", S::NAME)
    }

    fn write(&self, out: &mut Writer) {
        out.part("xbwt", &self.xbwt);
        out.number(self.sample);
        match &self.samples {
            Samples::All(ids) => out.part("samples", ids),
            Samples::Cover(cover) => out.part("samples", &**cover),
        }
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let xbwt: PlainXbwt<S> = input.part("xbwt")?;
        let sample = input.number_at_most("sampling rate", xbwt.node_count())?;
        let samples = match sample {
            0 => return Err(Error::damaged("its sampling rate is 0")),
            1 => Samples::All(input.part("samples")?),
            _ => Samples::Cover(Box::new(input.part("samples")?)),
        };
        let nodes = match &samples {
            Samples::All(ids) => ids.len(),
            Samples::Cover(cover) => cover.node_count(),
        };
        Error::check(nodes == xbwt.node_count(), "its parts are not of the same trie")?;
        Ok(Self { sample, xbwt, samples })
    }

    fn verify(&self) -> Result<(), Error> {
        self.verified_trie().map(drop)
    }
}

locatrie_store::impl_serde!([S: Symbol] Sampled<S>);

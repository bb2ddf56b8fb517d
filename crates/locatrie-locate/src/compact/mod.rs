//! The index that has no φ: it walks up to a marked node, and reads the way back in a dictionary.

mod batch;
mod marks;

use std::num::NonZeroUsize;
use std::ops::Range;

use locatrie_dict::{Dictionary, DictionaryBuilder};
use locatrie_store::{Reader, Writer};
use locatrie_xbwt::{Above, GapXbwt};

pub use self::marks::Marking;
use crate::locate::sealed::Sealed;
use crate::{DAMAGED, Error, Hits, Locate, Persist, SortedTrie, TrieBuilder, Xbwt};

/// The walks that advance together.
const WALKS: usize = 1024;

/// The smallest index where keys repeat little, as real paths and words do. It holds the keys too,
/// as a [`Dictionary`].
///
/// Beside that it has only the runs and the ids of a few marked nodes. A walk up from a match meets
/// a mark within the dictionary's block of that match, in fewer than t steps and about t/2 at most
/// on average. The labels on the way then lead back down in that block. Many walks advance together,
/// and those that stay side by side in co-lex order share their steps.
///
/// By default t is 32. It is never above the length of a block.
///
/// ```
/// use locatrie_locate::{Compact, Locate, SortedTrie, Trie};
///
/// let index = Compact::new(&SortedTrie::new(Trie::from_sorted([b"bar", b"baz", b"foo"])?));
/// assert_eq!(index.locate(b"o"), [6, 7]);
/// assert_eq!(index.dictionary().node(6).unwrap().prefix(), b"fo");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compact {
    dictionary: Dictionary,
    sample: usize,
    xbwt: GapXbwt,
}

/// A walk that has met its mark.
#[derive(Clone, Copy, Default)]
struct Arrival {
    node: usize,
    steps: usize,
}

impl Compact {
    /// The index over `dictionary`, with t = `sample` or its default.
    ///
    /// # Panics
    /// If `dictionary` has another number of nodes. It must have the keys of `sorted`.
    pub fn with_dictionary(
        sorted: &SortedTrie<u8>,
        dictionary: Dictionary,
        sample: Option<NonZeroUsize>,
    ) -> Self {
        assert_eq!(dictionary.node_count(), sorted.node_count(), "the dictionary has other keys");
        let marking = Marking::new(dictionary.block_len(), sample);
        let marks = marking.of_trie(sorted.trie());
        let marked = sorted.nodes().enumerate().filter(|&(_, node)| marks.get(node) == Some(true));
        Self::from_parts(dictionary, GapXbwt::with_marks(sorted, marked), marking)
    }

    /// The index whose `xbwt` has the id of each node that `marking` chooses as its marks.
    #[doc(hidden)]
    pub fn from_parts(dictionary: Dictionary, xbwt: GapXbwt, marking: Marking) -> Self {
        Self { sample: marking.sample, dictionary, xbwt }
    }

    /// The keys.
    pub fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    /// The bound t on the length of a walk.
    pub fn sample(&self) -> usize {
        self.sample
    }

    /// Tells `visit` the dictionary's block of each of the first `limit` hits, and removes those
    /// from `hits`. Blocks come in no order, and one that has several hits may come once or more.
    /// This is quicker than their ids: walks that meet go on as one, and none goes back down.
    ///
    /// # Panics
    /// If `hits` are of a larger index.
    pub fn take_blocks(&self, hits: &mut Hits, limit: usize, mut visit: impl FnMut(usize)) {
        let range = self.take_range(hits, limit);
        // The nodes that walks have passed lately. To forget one only costs time.
        let mut passed =
            vec![usize::MAX; (8 * range.len()).next_power_of_two().clamp(2, 8 * WALKS)];
        let shift = 64 - passed.len().ilog2();
        let (mut walks, mut next) = (Vec::new(), Vec::new());
        for first in range.clone().step_by(WALKS) {
            walks.extend(first..range.end.min(first + WALKS));
            for _ in 0..self.sample {
                self.xbwt.climb(&walks, |_, above| match above {
                    Above::Mark(node) => visit(self.dictionary.block_of(node)),
                    Above::Edge(_, parent) => {
                        let slot = &mut passed[parent.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> shift];
                        next.extend((std::mem::replace(slot, parent) != parent).then_some(parent));
                    }
                });
                walks.clear();
                std::mem::swap(&mut walks, &mut next);
            }
            assert!(walks.is_empty(), "{DAMAGED}");
        }
    }

    fn take_range(&self, hits: &mut Hits, limit: usize) -> Range<usize> {
        let range = hits.split_front(limit);
        assert!(range.end <= self.xbwt.node_count(), "these hits are of another index");
        range
    }

    /// Walks up from each of `nodes`. The labels that walk i passes end row i of `labels`, whose
    /// rows are t bytes long.
    fn walk_up(
        &self,
        nodes: impl ExactSizeIterator<Item = usize>,
        labels: &mut [u8],
    ) -> Vec<Arrival> {
        let mut arrivals = vec![Arrival::default(); nodes.len()];
        // The walks that are under way: where each is, and which it is.
        let (mut next, mut owners) = (vec![0; nodes.len()], Vec::from_iter(0..nodes.len()));
        let mut walks = Vec::from_iter(nodes);
        for steps in 0..self.sample {
            let mut going = 0;
            self.xbwt.climb(&walks, |index, above| match above {
                Above::Mark(node) => arrivals[owners[index]] = Arrival { node, steps },
                Above::Edge(label, parent) => {
                    let owner = owners[index];
                    labels[(owner + 1) * self.sample - 1 - steps] = label;
                    (next[going], owners[going], going) = (parent, owner, going + 1);
                }
            });
            if going == 0 {
                return arrivals;
            }
            next.truncate(going);
            std::mem::swap(&mut walks, &mut next);
        }
        panic!("{DAMAGED}")
    }
}

impl Sealed for Compact {}

impl Locate for Compact {
    type Symbol = u8;
    type Xbwt = GapXbwt;

    fn new(sorted: &SortedTrie<u8>) -> Self {
        let mut builder = DictionaryBuilder::new();
        sorted.trie().for_each_key(|key| builder.push(key).expect("a trie's keys are in order"));
        Self::with_dictionary(sorted, builder.finish(), None)
    }

    fn xbwt(&self) -> &GapXbwt {
        &self.xbwt
    }

    fn extend_each(&self, hits: &mut [Hits], symbols: &[u8]) {
        self.extend_together(hits, symbols);
    }

    fn locate_each(&self, hits: &[Hits], rests: &[&[u8]], visit: &mut dyn FnMut(usize, usize)) {
        self.locate_together(hits, rests, visit);
    }

    fn take_into(&self, hits: &mut Hits, limit: usize, out: &mut Vec<usize>) {
        let range = self.take_range(hits, limit);
        let mut labels = vec![0; range.len().min(WALKS) * self.sample];
        out.reserve(range.len());
        for first in range.clone().step_by(WALKS) {
            let arrivals = self.walk_up(first..range.end.min(first + WALKS), &mut labels);
            let mut rows = labels.chunks(self.sample);
            for batch in arrivals.chunks(16) {
                self.dictionary.prefetch_nodes(batch.iter().map(|arrival| arrival.node));
                out.extend(batch.iter().zip(&mut rows).map(|(&Arrival { node, steps }, row)| {
                    let mark = self.dictionary.node(node).expect(DAMAGED);
                    let below = &row[self.sample - steps..];
                    if steps == 0 { node } else { mark.follow(below).expect(DAMAGED).id() }
                }));
            }
        }
    }
}

impl Persist for Compact {
    fn file_kind() -> String {
        "compact".into()
    }

    fn write(&self, out: &mut Writer) {
        out.part("keys", &self.dictionary);
        out.number(self.sample);
        out.part("xbwt", &self.xbwt);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let dictionary: Dictionary = input.part("keys")?;
        let sample = input.number_at_most("sampling distance", dictionary.block_len())?;
        let xbwt: GapXbwt = input.part("xbwt")?;
        let fits = sample > 0 && xbwt.node_count() == dictionary.node_count();
        Error::check(fits, "its parts are not of the same trie")?;
        Ok(Self { dictionary, sample, xbwt })
    }

    fn verify(&self) -> Result<(), Error> {
        self.verify_checksums()?;
        self.dictionary.verify_as("keys")?;
        let (mut keys, mut trie) = (self.dictionary.iter(), TrieBuilder::new());
        while let Some((_, key)) = keys.next_entry() {
            trie.push(key).map_err(|error| Error::damaged(error.to_string()))?;
        }
        let sample = NonZeroUsize::new(self.sample);
        let expected =
            Self::with_dictionary(&trie.finish().into(), self.dictionary.clone(), sample);
        Error::check(self.xbwt.matches(&expected.xbwt), "it does not match the keys")
            .map_err(|error| error.within("xbwt"))
    }
}

locatrie_store::impl_serde!(Compact);

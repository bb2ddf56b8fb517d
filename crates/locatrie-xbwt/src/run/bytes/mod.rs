//! The runs of a trie of bytes while it is being built: what parts are merged into.
//!
//! They are the chunks of a [`RunXbwt`] with a list for each of the 256 bytes, so that tries over
//! different alphabets fit together. Nothing else of the trie is kept. Whatever needs its nodes
//! [walks](walk) the keys through the runs, so memory follows the runs and not the nodes.

mod batch;
mod changes;
mod merge;
mod pieces;
mod sweep;
mod walk;

use std::io;
use std::ops::Range;

use locatrie_store::{Error, Scratch};

pub use self::batch::Batch;
pub use self::merge::Part;
use super::list::{Layout, ListBuilder};
use super::runs::Runs;
use super::symbol_runs::SymbolRuns;
use super::{Grams, RunXbwt};
use crate::{Alphabet, SortedTrie, Xbwt, parallel};

const BYTES: usize = 256;

/// A run-length XBWT that can grow by merging.
#[derive(Clone, Debug)]
pub struct ByteRuns(Runs);

/// Collects edges, in the order of their parents for each label.
struct Lists(Vec<ListBuilder>);

impl Lists {
    fn new() -> Self {
        Self((0..BYTES).map(|_| ListBuilder::default()).collect())
    }

    #[inline(always)]
    fn push(&mut self, label: u8, parents: Range<usize>) {
        self.0[usize::from(label)].push(parents);
    }

    fn finish(self, node_count: usize) -> ByteRuns {
        ByteRuns(Runs::from_lists(
            node_count,
            self.0.into_iter().map(ListBuilder::finish).collect(),
            Layout::Chunks,
        ))
    }
}

impl ByteRuns {
    /// The trie with these edges, which come in the order of their parents for each label.
    pub(crate) fn from_edges(
        node_count: usize,
        edges: impl Iterator<Item = (u8, Range<usize>)>,
    ) -> Self {
        let mut lists = Lists::new();
        edges.for_each(|(label, parents)| lists.push(label, parents));
        lists.finish(node_count)
    }

    /// The number of nodes, n.
    pub fn node_count(&self) -> usize {
        self.0.node_count
    }

    /// The number of runs, r.
    pub fn run_count(&self) -> usize {
        self.0.run_count
    }

    /// The bytes that it holds.
    pub fn memory(&self) -> usize {
        self.0.memory()
    }

    /// The bytes that the chunks or bitmaps of [`into_xbwt`](Self::into_xbwt) take at least.
    pub fn least_saved_bytes(&self) -> usize {
        let bitmap = super::bitmap::line_count(self.node_count());
        self.labels().map(|label| 64 * self.0.chunks_of(label.into()).len().min(bitmap)).sum()
    }

    fn labels(&self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(|&label| !self.0.nodes_with(label.into()).is_empty())
    }

    pub(crate) fn alphabet(&self) -> Alphabet<u8> {
        self.labels().collect()
    }

    /// The label and the parents of the runs in the order of their children, from that `child` on.
    pub(crate) fn edges_from(&self, child: usize) -> impl Iterator<Item = (u8, Range<usize>)> {
        let first = self.0.code_into(child);
        (0..=u8::MAX).skip(first).flat_map(move |label| {
            let runs = match usize::from(label) == first {
                true => SymbolRuns::from_child(&self.0, first, child),
                false => self.runs_of(label),
            };
            runs.map(move |parents| (label, parents))
        })
    }

    fn runs_of(&self, label: u8) -> SymbolRuns<'_> {
        SymbolRuns::new(&self.0, label.into())
    }

    /// What [`RunXbwt::build`] makes of the same trie. With `spill`, it never holds the runs twice.
    ///
    /// # Errors
    /// If `spill` fails.
    pub fn into_xbwt(self, has_labels: bool, spill: Option<&Scratch>) -> io::Result<RunXbwt<u8>> {
        let (alphabet, labels) = (self.alphabet(), has_labels.then(|| self.block_labels()));
        let codes = alphabet.iter().map(|label| Some(label.into()));
        let runs = Runs::rearranged(self.0, codes, Layout::Quickest, spill);
        check(spill).map(|()| RunXbwt { alphabet, grams: Grams::new(&runs), runs, labels })
    }

    /// The way back from [`into_xbwt`](Self::into_xbwt).
    ///
    /// # Errors
    /// If `spill` fails.
    pub fn from_xbwt(xbwt: RunXbwt<u8>, spill: Option<&Scratch>) -> io::Result<Self> {
        let RunXbwt { alphabet, runs, labels, .. } = xbwt;
        drop(labels);
        let codes = (0..=u8::MAX).map(|byte| alphabet.code(byte));
        let runs = Runs::rearranged(runs, codes, Layout::Chunks, spill);
        check(spill).map(|()| Self(runs))
    }
}

/// Whether the lists that waited in `spill` have come back whole.
fn check(spill: Option<&Scratch>) -> io::Result<()> {
    spill.map_or(Ok(()), Scratch::check)
}

/// The trie that has only a root.
impl Default for ByteRuns {
    fn default() -> Self {
        Lists::new().finish(1)
    }
}

impl From<&SortedTrie<u8>> for ByteRuns {
    fn from(sorted: &SortedTrie<u8>) -> Self {
        let edges = sorted
            .blocks()
            .flat_map(|(nodes, labels)| labels.iter().map(move |&label| (label, nodes.clone())));
        Self::from_edges(sorted.node_count(), edges)
    }
}

impl RunXbwt<u8> {
    /// The transform of the union of two tries, which may overlap in any way. It equals the one that
    /// is built from the keys of both.
    ///
    /// No node is sorted again. Each node of the smaller trie takes one search step in either
    /// transform, on all threads and interleaved, and then the runs of both are read once. Beside
    /// the runs it needs about 25 bytes for each of those nodes.
    ///
    /// ```
    /// use locatrie_xbwt::{RunXbwt, SortedTrie, Trie, Xbwt};
    ///
    /// let of = |keys: &[&str]| Trie::<u8>::from_sorted(keys).map(|trie| RunXbwt::new(&trie.into()));
    /// let merged = of(&["banana", "cabana"])?.merge(&of(&["banana", "bandana"])?)?;
    /// assert_eq!(merged, of(&["banana", "bandana", "cabana"])?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the edges of the smaller do not form one tree, which only a forged file can cause.
    pub fn merge(&self, other: &Self) -> Result<Self, Error> {
        let is_larger = self.node_count() >= other.node_count();
        let (larger, smaller) = if is_larger { (self, other) } else { (other, self) };
        let (mut batches, mut path) = (Vec::<Batch>::new(), Vec::new());
        smaller.for_each_leaf(|shared, tail| {
            if batches.last().is_none_or(Batch::is_full) {
                batches.push(Batch::new(&path, shared));
            }
            batches.last_mut()?.push(shared, tail);
            path.truncate(shared);
            path.extend_from_slice(tail);
            Some(())
        })?;
        let runs = |xbwt: &Self| ByteRuns::from_xbwt(xbwt.clone(), None);
        let (larger, smaller) =
            parallel::join(batches.len() > 1, || runs(larger), || runs(smaller));
        let merged = larger?.merge(Part::of_runs(batches, smaller?), &mut Vec::new(), None)?;
        Ok(merged.into_xbwt(true, None)?)
    }
}

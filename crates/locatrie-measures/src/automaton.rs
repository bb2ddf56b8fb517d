//! The minimum Wheeler automaton of a trie.
//!
//! The edges are sorted by label and then by source. In a Wheeler automaton that sorts them by
//! target too, so the targets take one bit each:
//!
//! - `label_starts` has the first edge with each symbol of `alphabet`, and then the edge count;
//! - `sources` has the source of each edge;
//! - `new_target` is set for the first edge into each state. State 0 has none, so an edge's target
//!   is the number of ones up to it.

use std::ops::Range;

use locatrie_bits::{Access, BitBuffer, BitVector, PackedInts, PackedIntsBuilder, Rank, Select};
use locatrie_store::{Error, Persist, Reader, Writer};
use locatrie_xbwt::{Alphabet, SortedTrie, Symbol};

use crate::parents::Parents;
use crate::{Edge, Quotient};

/// The smallest deterministic Wheeler automaton that accepts exactly the paths from a trie's root,
/// which are the prefixes of its keys.
///
/// The states are `0..state_count`. State 0 is initial and all are accepting. Their order is the
/// *Wheeler order*: an edge with a smaller label leads to an earlier state, and edges with one label
/// keep the order of their sources. [`Quotient::wheeler`] tells which nodes each state stands for.
///
/// An edge takes about log₂ `state_count` + 1 bits.
///
/// ```
/// use locatrie_measures::{SortedTrie, Trie, WheelerDfa};
///
/// let sorted = SortedTrie::new(Trie::from_sorted([b"axy", b"bxy"])?);
/// let dfa = WheelerDfa::new(&sorted);
/// assert_eq!((sorted.node_count(), dfa.state_count(), dfa.edge_count()), (7, 5, 5));
/// assert_eq!((dfa.step(1, b'x'), dfa.step(2, b'x')), (Some(3), Some(3)));
/// assert!(dfa.accepts(b"bx") && !dfa.accepts(b"x"));
/// # Ok::<(), locatrie_measures::TrieError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct WheelerDfa<S> {
    alphabet: Alphabet<S>,
    label_starts: PackedInts,
    sources: PackedInts,
    new_target: BitVector,
}

impl<S: Symbol> WheelerDfa<S> {
    /// Merges the nodes of each class of [`Quotient::wheeler`]. Linear time, and about log₂ n bits
    /// of working memory a node.
    pub fn new(sorted: &SortedTrie<S>) -> Self {
        let parents = Parents::new(sorted);
        let starts = Quotient::wheeler_from(sorted, &parents).starts;
        // A state takes the edges of its first node.
        let edges_into = |children: Range<usize>| {
            children.filter(|&child| starts.get(parents.ranks.at(child)) == Some(true))
        };
        let mut label_starts = vec![0];
        let mut new_target = BitBuffer::new();
        for children in parents.by_label() {
            new_target.extend(edges_into(children).map(|child| starts.get(child) == Some(true)));
            label_starts.push(new_target.len());
        }
        let width = PackedInts::width_for(starts.count_ones() - 1);
        let mut sources = PackedIntsBuilder::zeros(new_target.len(), width);
        for (edge, child) in edges_into(1..sorted.node_count()).enumerate() {
            sources.set(edge, starts.rank1(parents.ranks.at(child)));
        }
        Self {
            alphabet: sorted.trie().alphabet().clone(),
            label_starts: label_starts.as_slice().into(),
            sources: sources.finish(),
            new_target: new_target.build(),
        }
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.new_target.count_ones() + 1
    }

    /// The number of edges, ω. The XBWT has at most that many runs.
    pub fn edge_count(&self) -> usize {
        self.sources.len()
    }

    /// The label of all edges into `state`; `None` for state 0 and past the last state. O(log σ)
    /// and a select.
    pub fn label(&self, state: usize) -> Option<S> {
        Some(self.edge(self.new_target.select1(state.checked_sub(1)?)?).label)
    }

    /// The state that the edge from `state` with this label leads to, if there is one. O(log ω).
    pub fn step(&self, state: usize, label: S) -> Option<usize> {
        let edges = self.edges_with(self.alphabet.code(label)?);
        let edge = self.sources.partition_point(edges.clone(), |source| source < state);
        (edge < edges.end && self.sources.at(edge) == state).then(|| self.target(edge))
    }

    /// Whether `path` leads anywhere from state 0, at one [`step`](Self::step) a symbol.
    pub fn accepts(&self, path: impl AsRef<[S]>) -> bool {
        path.as_ref().iter().try_fold(0, |state, &label| self.step(state, label)).is_some()
    }

    /// Every edge, by label and then by source, at O(log σ) each.
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = Edge<S>> + ExactSizeIterator + Clone {
        (0..self.edge_count()).map(|edge| self.edge(edge))
    }

    fn edge(&self, edge: usize) -> Edge<S> {
        let labels_started =
            self.label_starts.partition_point(0..self.alphabet.len(), |s| s <= edge);
        let label = self.alphabet.symbol(labels_started - 1).expect("the search stays among codes");
        Edge { source: self.sources.at(edge), label, target: self.target(edge) }
    }

    fn target(&self, edge: usize) -> usize {
        self.new_target.rank1(edge + 1)
    }

    fn edges_with(&self, code: usize) -> Range<usize> {
        self.label_starts.at(code)..self.label_starts.at(code + 1)
    }

    /// The edges into any state but 0.
    fn edges_into(&self, state: usize) -> Range<usize> {
        let first = |rank| self.new_target.select1(rank).unwrap_or(self.edge_count());
        first(state - 1)..first(state)
    }

    /// Whether the labels divide the edges, each into states of its own from increasing sources.
    fn is_deterministic_and_wheeler(&self) -> bool {
        let is_sound = |edges: Range<usize>| {
            (edges.start < edges.end && edges.end <= self.edge_count())
                && self.new_target.get(edges.start) == Some(true)
                && self.sources.at(edges.end - 1) < self.state_count()
                && edges.map(|edge| self.sources.at(edge)).is_sorted_by(|a, b| a < b)
        };
        let codes = self.alphabet.len();
        (self.label_starts.at(0), self.label_starts.at(codes)) == (0, self.edge_count())
            && (0..codes).all(|code| is_sound(self.edges_with(code)))
    }

    /// Whether removing states without outgoing edges, again and again, removes all.
    fn is_acyclic(&self) -> bool {
        let mut degrees = vec![0_usize; self.state_count()];
        self.sources.iter().for_each(|source| degrees[source] += 1);
        let mut sinks: Vec<usize> = (1..degrees.len()).filter(|&s| degrees[s] == 0).collect();
        while let Some(sink) = sinks.pop() {
            for source in self.edges_into(sink).map(|edge| self.sources.at(edge)) {
                degrees[source] -= 1;
                if degrees[source] == 0 && source != 0 {
                    sinks.push(source);
                }
            }
        }
        degrees.iter().all(|&degree| degree == 0)
    }

    /// Whether no two neighbouring states could merge. Without cycles, if any could then some have
    /// the same label and the very same edges.
    fn is_minimal(&self) -> bool {
        // Bit `s` says that state `s` differs from the one before.
        let mut differs = BitBuffer::zeros(self.state_count() + 1);
        for code in 0..self.alphabet.len() {
            differs.set(self.target(self.label_starts.at(code)), true);
        }
        for state in 1..self.state_count() {
            let sources: Vec<_> = self.edges_into(state).map(|e| self.sources.at(e)).collect();
            for neighbours in sources.chunk_by(|a, b| a + 1 == *b) {
                differs.set(neighbours[0], true);
                differs.set(neighbours[neighbours.len() - 1] + 1, true);
            }
        }
        (1..self.state_count()).all(|state| differs.get(state) == Some(true))
    }
}

impl<S: Symbol> Persist for WheelerDfa<S> {
    fn file_kind() -> String {
        format!("wheeler-dfa<{}>", S::NAME)
    }

    fn write(&self, out: &mut Writer) {
        out.part("alphabet", &self.alphabet);
        out.part("label starts", &self.label_starts);
        out.part("sources", &self.sources);
        out.part("targets", &self.new_target);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let dfa = Self {
            alphabet: input.part("alphabet")?,
            label_starts: input.part("label starts")?,
            sources: input.part("sources")?,
            new_target: input.part("targets")?,
        };
        let fits = dfa.label_starts.len() == dfa.alphabet.len() + 1
            && dfa.new_target.len() == dfa.sources.len();
        Error::check(fits, "the lengths of its parts do not fit")?;
        Ok(dfa)
    }

    fn verify(&self) -> Result<(), Error> {
        self.alphabet.verify_as("alphabet")?;
        self.label_starts.verify_as("label starts")?;
        self.sources.verify_as("sources")?;
        self.new_target.verify_as("targets")?;
        Error::check(self.is_deterministic_and_wheeler(), "its edges are out of order")?;
        Error::check(self.is_acyclic(), "its edges form a cycle")?;
        Error::check(self.is_minimal(), "two of its states could be one")
    }
}

locatrie_store::impl_serde!([S: Symbol] WheelerDfa<S>);

#[cfg(test)]
mod tests {
    use super::*;

    /// What `verify` says of the automaton whose edges are all labelled `a`.
    fn complaint(sources: &[usize]) -> String {
        let dfa = WheelerDfa {
            alphabet: Alphabet::from_iter([b'a']),
            label_starts: PackedInts::from_iter([0, sources.len()]),
            sources: sources.into(),
            new_target: sources.iter().map(|_| true).collect(),
        };
        dfa.verify().err().map_or_else(String::new, |error| error.to_string())
    }

    #[test]
    fn verify_names_what_is_wrong_with_the_edges() {
        assert_eq!(complaint(&[0, 1]), "");
        assert!(complaint(&[0, 0]).contains("out of order"));
        assert!(complaint(&[0, 3]).contains("out of order"));
        assert!(complaint(&[0, 2]).contains("cycle"));
    }

    #[test]
    fn verify_refuses_the_unmerged_trie_of_two_keys_with_one_ending() {
        let trie = WheelerDfa {
            alphabet: Alphabet::from_iter(*b"abx"),
            label_starts: PackedInts::from_iter([0, 1, 2, 4]),
            sources: PackedInts::from_iter([0, 0, 1, 2]),
            new_target: [true; 4].into_iter().collect(),
        };
        assert!(trie.verify().unwrap_err().to_string().contains("could be one"));
    }
}

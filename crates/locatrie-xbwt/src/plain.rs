//! The XBWT of Ferragina, Luccio, Manzini and Muthukrishnan, with every label stored.
//!
//! The edges are numbered by the co-lex rank of their source, and then by label. `labels` has their
//! labels in that order, and `degrees` has a one for each node followed by a zero for each of its
//! edges. The k-th edge with some label enters the k-th node with that label, and `firsts` says
//! where those nodes begin. So a step down is a rank on `labels`, and a step up is a select.

use std::ops::Range;

use locatrie_bits::{Access, BitBuffer, BitVector, Cpu, PackedInts, Rank, Select};
use locatrie_store::{Error, Persist, Reader, Writer};
use locatrie_wavelet::{HuffmanWavelet, Sequence};

use crate::{Alphabet, SortedTrie, Symbol, Xbwt};

/// The XBWT in two bits a node beside its entropy-coded labels: the smallest form for keys with
/// little repetition.
///
/// A search step, `child`, `child_by_rank` and `parent` each take one walk in a
/// [`HuffmanWavelet`], `child_rank` takes two, and `degree` none.
///
/// This form also names its edges, from 0 to n − 2: by their source's co-lex rank, and then by
/// label. A traversal that keeps those numbers saves the selects that would find them again.
///
/// ```
/// use locatrie_xbwt::{PlainXbwt, SortedTrie, Trie, Xbwt};
///
/// let trie = Trie::from_sorted([b"bar", b"baz", b"foo"])?;
/// let xbwt = PlainXbwt::new(&SortedTrie::new(trie.clone()));
/// assert!(xbwt.labels(xbwt.range(b"ba").start).eq(*b"rz"));
/// assert_eq!((xbwt.count(b"o"), xbwt.to_trie()?), (2, trie));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlainXbwt<S> {
    labels: HuffmanWavelet<S>,
    /// With one more one at the end.
    degrees: BitVector,
    /// For each code, the first node that it enters; then the number of nodes.
    firsts: PackedInts,
}

/// The field `firsts` for these labels.
fn first_nodes<S: Symbol>(labels: &HuffmanWavelet<S>) -> PackedInts {
    let mut end = 1;
    let ends = labels.alphabet().iter().map(|symbol| {
        end += labels.count(symbol);
        end
    });
    std::iter::once(1).chain(ends).collect()
}

impl<S: Symbol> PlainXbwt<S> {
    /// The edges that leave a node, if there is such a node, in one select on a bitvector.
    #[inline(always)]
    pub fn edges_on(&self, cpu: Cpu, colex: usize) -> Option<Range<usize>> {
        let start = self.degrees.select1_on(cpu, colex)?;
        let end = self.degrees.successor_on(cpu, start + 1)?;
        Some(start - colex..end - colex - 1)
    }

    /// The label of an edge and the node that it enters, if there is such an edge, in one descent.
    #[inline(always)]
    pub fn target_on(&self, cpu: Cpu, edge: usize) -> Option<(S, usize)> {
        let (label, rank) = self.labels.get_with_rank_on(cpu, edge)?;
        Some((label, self.firsts.at(self.alphabet().code(label)?) + rank))
    }

    /// The node that an edge leaves and that node's first edge, if there is such an edge, in one
    /// select on a bitvector.
    #[inline(always)]
    pub fn source_on(&self, cpu: Cpu, edge: usize) -> Option<(usize, usize)> {
        let position = self.degrees.select0_on(cpu, edge)?;
        let colex = position - edge - 1;
        Some((colex, self.degrees.predecessor_on(cpu, position)? - colex))
    }

    /// The edge into a node, in one ascent. `None` for the root, and where there is no such node.
    #[inline(always)]
    pub fn edge_into_on(&self, cpu: Cpu, colex: usize) -> Option<usize> {
        let code = self.code_into(colex)?;
        self.labels.select_on(cpu, self.alphabet().symbol(code)?, colex - self.firsts.at(code))
    }

    /// The code of a node's label, or σ past the last node.
    #[inline(always)]
    fn code_into(&self, colex: usize) -> Option<usize> {
        self.firsts.partition_point(0..self.firsts.len(), |first| first <= colex).checked_sub(1)
    }
}

impl<S: Symbol> Xbwt for PlainXbwt<S> {
    type Symbol = S;

    fn new(sorted: &SortedTrie<S>) -> Self {
        let mut labels = Vec::with_capacity(sorted.node_count() - 1);
        let mut degrees = BitBuffer::new();
        for (nodes, set) in sorted.blocks() {
            for _ in nodes {
                labels.extend_from_slice(set);
                degrees.push(true);
                degrees.push_run(false, set.len());
            }
        }
        degrees.push(true);
        let labels = HuffmanWavelet::from(labels.as_slice());
        Self { firsts: first_nodes(&labels), labels, degrees: degrees.build() }
    }

    #[inline(always)]
    fn node_count(&self) -> usize {
        self.labels.len() + 1
    }

    #[inline(always)]
    fn alphabet(&self) -> &Alphabet<S> {
        self.labels.alphabet()
    }

    #[inline(always)]
    fn extend_on(&self, cpu: Cpu, range: Range<usize>, symbol: S) -> Range<usize> {
        let Some(code) = self.alphabet().code(symbol) else { return 0..0 };
        let first = self.firsts.at(code);
        let children = if range.len() == self.node_count() {
            first..self.firsts.at(code + 1)
        } else {
            // Along paths each node has one edge, so the places that the selects will find can be
            // guessed and loaded meanwhile.
            for colex in [range.start, range.end] {
                self.degrees.prefetch(2 * colex);
                self.labels.prefetch(colex);
            }
            let Some(mut edges) = self.edges_on(cpu, range.start) else { return 0..0 };
            if range.len() > 1 {
                edges.end = self.degrees.select1_on(cpu, range.end).map_or(0, |at| at - range.end);
            }
            let ranks = self.labels.rank_range_on(cpu, symbol, edges);
            first + ranks.start..first + ranks.end
        };
        // Not even a forged file gets a range that is out of proportion to it.
        children.start..children.end.min(self.node_count())
    }

    #[inline(always)]
    fn child_by_rank_on(&self, cpu: Cpu, colex: usize, rank: usize) -> Option<(S, usize)> {
        self.target_on(cpu, self.edges_on(cpu, colex)?.nth(rank)?)
    }

    fn label(&self, colex: usize) -> Option<S> {
        self.alphabet().symbol(self.code_into(colex)?)
    }

    fn parent(&self, colex: usize) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| Some(self.source_on(cpu, self.edge_into_on(cpu, colex)?)?.0),
        )
    }

    fn verify_parts(&self) -> Result<(), Error> {
        self.labels.verify_as("labels")?;
        self.degrees.verify_as("degrees")?;
        let closed = [0, self.degrees.len() - 1].map(|end| self.degrees.get(end));
        Error::check(closed == [Some(true); 2], "an edge leaves no node")
            .map_err(|error| error.within("degrees"))?;
        Error::check(self.firsts == first_nodes(&self.labels), "they do not match the labels")
            .map_err(|error| error.within("firsts"))?;
        Ok(())
    }

    fn degree(&self, colex: usize) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| Some(self.edges_on(cpu, colex)?.len()),
        )
    }

    fn child_rank(&self, colex: usize, symbol: S) -> Option<usize> {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                let edges = self.edges_on(cpu, colex)?;
                let rank = self.labels.rank_range_on(cpu, symbol, edges.clone()).next()?;
                Some(self.labels.select_on(cpu, symbol, rank)? - edges.start)
            },
        )
    }
}

impl<S: Symbol> Persist for PlainXbwt<S> {
    fn file_kind() -> String {
        format!("plain-xbwt<{}>", S::NAME)
    }

    fn write(&self, out: &mut Writer) {
        out.part("labels", &self.labels);
        out.part("degrees", &self.degrees);
        out.part("firsts", &self.firsts);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let labels: HuffmanWavelet<S> = input.part("labels")?;
        let degrees: BitVector = input.part("degrees")?;
        let firsts: PackedInts = input.part("firsts")?;
        let fits = (degrees.count_zeros(), degrees.count_ones())
            == (labels.len(), labels.len() + 2)
            && firsts.len() == labels.alphabet().len() + 1;
        Error::check(fits, "its parts are not of the same trie")?;
        Ok(Self { labels, degrees, firsts })
    }

    fn verify(&self) -> Result<(), Error> {
        self.verify_parts()?;
        self.to_trie().map(drop)
    }
}

locatrie_store::impl_serde!([S: Symbol] PlainXbwt<S>);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_with_one_label_twice_fails_to_verify() {
        let labels = HuffmanWavelet::from(&b"aabxy"[..]);
        let degrees = "100110100111".chars().map(|bit| bit == '1').collect();
        let forged = PlainXbwt { firsts: first_nodes(&labels), labels, degrees };
        assert!(PlainXbwt::<u8>::from_bytes(&forged.to_bytes()).unwrap().verify().is_err());
    }
}

//! The co-lex order cut into ranges of nodes that are alike.
//!
//! `starts` has a bit for each co-lex rank, set where a class begins. So a node's class is one rank,
//! and a class's nodes are two selects.

use std::ops::Range;

use locatrie_bits::{Access, BitBuffer, BitVector, Rank, RankSelect, Select};
use locatrie_store::{Error, Persist, Reader, Writer};
use locatrie_xbwt::{SortedTrie, Symbol};

use crate::parents::Parents;

/// A division of the nodes into *classes*: maximal co-lex ranges of nodes that are alike. Classes
/// are numbered from 0 in that order. It takes 1.04 bits a node.
///
/// Each of [`same_labels`](Self::same_labels), [`isomorphic`](Self::isomorphic) and
/// [`wheeler`](Self::wheeler) splits the classes of the one before.
///
/// ```
/// use locatrie_measures::{Quotient, SortedTrie, Trie};
///
/// // In co-lex order the nodes are "", "a", "b", "ax" and "bx".
/// let sorted = SortedTrie::new(Trie::from_sorted([b"ax", b"bx"])?);
/// assert!(Quotient::isomorphic(&sorted).classes().eq([0..1, 1..3, 3..5]));
///
/// let states = Quotient::wheeler(&sorted);
/// assert_eq!((states.class_count(), states.class_of(4)), (4, Some(3)));
/// assert_eq!(states.class(3), Some(3..5));
/// # Ok::<(), locatrie_measures::TrieError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Quotient {
    pub(crate) starts: BitVector,
}

impl Quotient {
    /// Nodes are alike if they have the same outgoing labels. The classes are the blocks of the
    /// run-length XBWT. Linear time.
    pub fn same_labels<S: Symbol>(sorted: &SortedTrie<S>) -> Self {
        let starts = sorted.blocks().map(|(block, _)| block.start);
        Self { starts: BitVector::from_ones(sorted.node_count(), starts) }
    }

    /// Nodes are alike if the same paths lead down from them. Linear time, and about log₂ n bits of
    /// working memory a node.
    pub fn isomorphic<S: Symbol>(sorted: &SortedTrie<S>) -> Self {
        let parents = Parents::new(sorted);
        Self::split_by_subtree(BitBuffer::zeros(sorted.node_count()), sorted, &parents)
    }

    /// Nodes are alike if they are isomorphic and have the same incoming label. Class `i` is state
    /// `i` of the [`WheelerDfa`](crate::WheelerDfa). It costs what [`isomorphic`](Self::isomorphic)
    /// does.
    pub fn wheeler<S: Symbol>(sorted: &SortedTrie<S>) -> Self {
        Self::wheeler_from(sorted, &Parents::new(sorted))
    }

    pub(crate) fn wheeler_from<S: Symbol>(sorted: &SortedTrie<S>, parents: &Parents) -> Self {
        Self::split_by_subtree(parents.label_changes(), sorted, parents)
    }

    /// Adds to `starts` every node whose subtree differs from its co-lex predecessor's.
    ///
    /// Neighbours with the same labels have children that are neighbours again. So the two subtrees
    /// differ exactly if the later one holds the first node of a block.
    fn split_by_subtree<S: Symbol>(
        mut starts: BitBuffer,
        sorted: &SortedTrie<S>,
        parents: &Parents,
    ) -> Self {
        let mut seen = BitBuffer::zeros(sorted.node_count());
        for (block, _) in sorted.blocks() {
            let mut colex = block.start;
            while seen.get(colex) == Some(false) {
                seen.set(colex, true);
                starts.set(colex, true);
                colex = parents.ranks.at(colex);
            }
        }
        Self { starts: starts.build() }
    }

    /// The number of nodes, n.
    pub fn node_count(&self) -> usize {
        self.starts.len()
    }

    /// The number of classes.
    pub fn class_count(&self) -> usize {
        self.starts.count_ones()
    }

    /// The class of the node with this co-lex rank, or `None` past the last node. O(1).
    pub fn class_of(&self, colex: usize) -> Option<usize> {
        let (starts_here, started_before) = self.starts.get_with_rank1(colex)?;
        (started_before + usize::from(starts_here)).checked_sub(1)
    }

    /// The co-lex ranks of the nodes of `class`, or `None` past the last class. Two selects.
    pub fn class(&self, class: usize) -> Option<Range<usize>> {
        (class < self.class_count()).then(|| self.range(class))
    }

    /// The co-lex ranks of each class, in order, at two selects each.
    pub fn classes(
        &self,
    ) -> impl DoubleEndedIterator<Item = Range<usize>> + ExactSizeIterator + Clone {
        (0..self.class_count()).map(|class| self.range(class))
    }

    fn range(&self, class: usize) -> Range<usize> {
        let start = |class| self.starts.select1(class).unwrap_or(self.node_count());
        start(class)..start(class + 1)
    }
}

impl Persist for Quotient {
    fn file_kind() -> String {
        "quotient".into()
    }

    fn write(&self, out: &mut Writer) {
        out.part("class starts", &self.starts);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        Ok(Self { starts: input.part("class starts")? })
    }

    fn verify(&self) -> Result<(), Error> {
        self.starts.verify_as("class starts")?;
        Error::check(self.starts.get(0) == Some(true), "no class starts at the root")
    }
}

locatrie_store::impl_serde!(Quotient);

//! An ordered tree, addressed by pre-order id.
//!
//! A depth-first traversal writes an opening parenthesis on entering a node and a closing one on
//! leaving it. Beside those [`Parentheses`] the tree keeps the counts of their minima, for children
//! by rank, and the counts of the leaves.

mod build;
mod children;
mod navigate;

pub use children::Children;
use locatrie_bits::Rank;
use locatrie_store::{Error, Persist, Reader, Writer};

use crate::Parentheses;
use crate::leaves::Leaves;
use crate::min_counts::MinCounts;

/// An ordered tree in 2.33 bits a node. A node is its pre-order rank, so the root is 0.
///
/// Most queries are one select, which finds the node's parenthesis, and one search from there. A
/// search takes constant time if it passes at most 31 nodes, and O(log n) otherwise. Every method
/// that takes a node panics if it is not below [`node_count`](Self::node_count).
///
/// ```
/// use locatrie_bp::Tree;
///
/// // 0 has the children 1 and 4, and 1 has the children 2 and 3.
/// let tree = Tree::from_depths([0, 1, 2, 2, 1])?;
/// assert_eq!((tree.parent(3), tree.child_by_rank(0, 1), tree.child_by_rank(0, 2)), (Some(1), Some(4), None));
/// assert_eq!((tree.lca(2, 3), tree.level_ancestor(3, 2)), (1, Some(0)));
/// assert_eq!((tree.subtree_size(1), tree.leaf_rank(4), tree.post_order(1)), (3, 2, 2));
/// # Ok::<(), locatrie_bp::PreorderError>(())
/// ```
///
/// `BLOCK` is that of the [`Parentheses`], from which `try_from` builds a tree of any block size.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tree<const BLOCK: usize = 512> {
    parentheses: Parentheses<BLOCK>,
    counts: MinCounts,
    leaves: Leaves,
}

impl<const BLOCK: usize> Tree<BLOCK> {
    /// The parentheses. Node `v` opens at the one of rank `v`.
    #[inline(always)]
    pub fn parentheses(&self) -> &Parentheses<BLOCK> {
        &self.parentheses
    }

    /// The number of nodes, in constant time.
    #[inline(always)]
    pub fn node_count(&self) -> usize {
        self.parentheses.bits().count_ones()
    }

    /// The number of nodes without children, in constant time.
    #[inline]
    pub fn leaf_count(&self) -> usize {
        self.leaves.count()
    }
}

impl<const BLOCK: usize> Persist for Tree<BLOCK> {
    fn file_kind() -> String {
        format!("tree<{BLOCK}>")
    }

    fn write(&self, out: &mut Writer) {
        out.part("parentheses", &self.parentheses);
        self.counts.write(out);
        self.leaves.write(out);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let parentheses: Parentheses<BLOCK> = input.part("parentheses")?;
        let counts = MinCounts::read(input, &parentheses)?;
        let leaves = Leaves::read(input, parentheses.bits())?;
        Ok(Self { parentheses, counts, leaves })
    }

    fn verify(&self) -> Result<(), Error> {
        self.parentheses.verify_as("parentheses")?;
        let expected = Self::try_from(self.parentheses.clone())
            .map_err(|error| Error::damaged(error.to_string()).within("parentheses"))?;
        Error::check(self.counts == expected.counts, "its counts of minima are wrong")?;
        Error::check(self.leaves == expected.leaves, "its counts of leaves are wrong")
    }
}

locatrie_store::impl_serde!([const BLOCK: usize] Tree<BLOCK>);

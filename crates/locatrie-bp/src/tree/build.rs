//! Building a tree from parentheses, depths or parents.

use locatrie_bits::BitBuffer;

use super::Tree;
use crate::error::Fault;
use crate::leaves::Leaves;
use crate::min_counts::MinCounts;
use crate::{Parentheses, PreorderError, UnbalancedError};

impl Tree {
    /// The tree whose parentheses are the first `len` bits of `words`, each word from its lowest
    /// bit, in linear time. No bits give the tree without nodes.
    ///
    /// # Errors
    /// If a parenthesis has no partner, or the first pair does not enclose all others.
    ///
    /// # Panics
    /// If `words` has fewer than `len` bits.
    pub fn from_words(words: &[u64], len: usize) -> Result<Self, UnbalancedError> {
        Parentheses::from_words(words, len)?.try_into()
    }

    /// The tree whose traversal enters a node at each `true` and leaves one at each `false`, in
    /// linear time.
    ///
    /// # Errors
    /// As for [`from_words`](Self::from_words).
    pub fn from_bits(bits: impl IntoIterator<Item = bool>) -> Result<Self, UnbalancedError> {
        Parentheses::from_bits(bits)?.try_into()
    }

    /// The tree whose nodes have these depths in pre-order, in linear time.
    ///
    /// # Errors
    /// Unless the first depth is 0, and each later one from 1 to one more than the last.
    pub fn from_depths(depths: impl IntoIterator<Item = usize>) -> Result<Self, PreorderError> {
        Self::from_each(depths, |_, depth| Some(depth))
    }

    /// The tree whose nodes have these parents in pre-order, in linear time.
    ///
    /// ```
    /// # use locatrie_bp::Tree;
    /// let tree = Tree::from_parents([None, Some(0), Some(1), Some(0)])?;
    /// assert_eq!(tree, Tree::from_depths([0, 1, 2, 1])?);
    /// # Ok::<(), locatrie_bp::PreorderError>(())
    /// ```
    ///
    /// # Errors
    /// Unless the first node has no parent, and that of each later one is the node before it or an
    /// ancestor of that node.
    pub fn from_parents(
        parents: impl IntoIterator<Item = Option<usize>>,
    ) -> Result<Self, PreorderError> {
        let mut path = Vec::new();
        Self::from_each(parents, |node, parent| {
            let depth = match parent {
                Some(parent) => path.iter().rposition(|&above| above == parent)? + 1,
                None => 0,
            };
            path.truncate(depth);
            path.push(node);
            Some(depth)
        })
    }

    /// One node for each item, at the depth that `depth_of` gives for the node and the item.
    fn from_each<T>(
        items: impl IntoIterator<Item = T>,
        mut depth_of: impl FnMut(usize, T) -> Option<usize>,
    ) -> Result<Self, PreorderError> {
        let (mut bits, mut open) = (BitBuffer::new(), 0);
        for (node, item) in items.into_iter().enumerate() {
            let depth = depth_of(node, item).filter(|depth| (node.min(1)..=open).contains(depth));
            let depth = depth.ok_or(PreorderError::new(node))?;
            bits.push_run(false, open - depth);
            bits.push(true);
            open = depth + 1;
        }
        bits.push_run(false, open);
        Ok(Self::index(Parentheses::index(bits.build())))
    }
}

impl<const BLOCK: usize> Tree<BLOCK> {
    fn index(parentheses: Parentheses<BLOCK>) -> Self {
        let (counts, leaves) = (MinCounts::new(&parentheses), Leaves::new(parentheses.bits()));
        Self { parentheses, counts, leaves }
    }
}

impl<const BLOCK: usize> TryFrom<Parentheses<BLOCK>> for Tree<BLOCK> {
    type Error = UnbalancedError;

    /// Adds the counts to `parentheses` in linear time, unless they are several trees.
    fn try_from(parentheses: Parentheses<BLOCK>) -> Result<Self, UnbalancedError> {
        match parentheses.find_close(0) {
            Some(close) if close + 1 < parentheses.len() => {
                Err(UnbalancedError::new(Fault::SecondRoot, close + 1))
            }
            _ => Ok(Self::index(parentheses)),
        }
    }
}

impl<const BLOCK: usize> Default for Tree<BLOCK> {
    /// The tree without nodes.
    fn default() -> Self {
        Self::index(Parentheses::default())
    }
}

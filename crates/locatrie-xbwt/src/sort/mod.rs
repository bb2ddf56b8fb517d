//! The co-lex order of a trie's nodes in linear time: the induced sorting of Nong, Zhang and Chan
//! (SA-IS), carried over from strings to trees.
//!
//! A node stands for the labels from it up to the root. It is *small* if that string sorts before
//! its parent's and *large* if after; the root is small. A *seed* is a small node with a large
//! child (LMS in SA-IS). From the order of the seeds, two scans induce that of all nodes: the
//! first, ascending, places each node's large children, and the second, descending, the small ones.
//!
//! The seeds are put in order by the same two scans. Started from unordered seeds, they sort every
//! node by its *piece*: its labels up to the first small node that is entered from a large child.
//! Named by their pieces, and with that node as parent, the seeds form a trie of at most half the
//! size, which is sorted in turn. Pieces can share long stretches, so they are never compared:
//! each entry carries a mark that says whether it differs from its neighbour. In a trie of bytes it is
//! mostly quicker to [hash](pieces) them.

mod induce;
mod pieces;
mod seeds;

use locatrie_store::zeroed_vec;
use num_traits::{AsPrimitive, PrimInt};

use self::induce::Buckets;
use self::pieces::Allowance;
use self::seeds::Seeds;
use crate::links::Links;

/// A node id during the sort, `u32` or `u64`. Its highest bit serves as a mark.
pub(crate) trait Id: PrimInt + AsPrimitive<usize> + Default {
    const MARK: usize = 1 << (8 * size_of::<Self>() - 1);

    fn new(value: usize) -> Self;

    #[inline(always)]
    fn marked(value: usize, mark: bool) -> Self {
        Self::new(value | (Self::MARK * usize::from(mark)))
    }

    #[inline(always)]
    fn split(self) -> (usize, bool) {
        (self.as_() & !Self::MARK, self.as_() & Self::MARK != 0)
    }
}

impl Id for u32 {
    #[inline(always)]
    fn new(value: usize) -> Self {
        value as u32
    }
}

impl Id for u64 {
    #[inline(always)]
    fn new(value: usize) -> Self {
        value as u64
    }
}

/// The nodes of `links`, which are numbered in pre-order, in co-lex order.
pub(crate) fn sort<L: AsPrimitive<usize>, I: Id>(links: &Links<L>) -> Vec<I> {
    sort_allowing(links, Allowance::of(links.labels().len(), links.view().none()))
}

fn sort_allowing<L: AsPrimitive<usize>, I: Id>(
    links: &Links<L>,
    hashing: Option<Allowance>,
) -> Vec<I> {
    let mut order = zeroed_vec(links.labels().len() + 1);
    sort_into(links, hashing, &mut order);
    order.pop();
    order
}

/// Sorts within `order`, which has a place for each node and a spare one, and holds numbers of nodes.
/// The smaller tries are sorted in its front, since fresh memory costs as much as a scan.
fn sort_into<L: AsPrimitive<usize>, I: Id>(
    links: &Links<L>,
    hashing: Option<Allowance>,
    order: &mut [I],
) {
    let (tree, labels) = (links.view(), links.labels());
    let mut buckets = Buckets::new(labels, tree.none());
    let sorted = match hashing.and_then(|allowed| pieces::name(tree, labels, allowed)) {
        Some((seeds, names, sigma)) => {
            buckets.count_seeds(labels, &seeds.nodes, |_, _| {});
            seeds.sort_by_names(names, sigma, order)
        }
        None => {
            let seeds = Seeds::find(tree, labels, order);
            buckets.count_seeds(labels, &seeds.nodes, |place, seed| order[place] = I::new(seed));
            let first_seed = buckets.induce::<true>(tree, order);
            seeds.sort(first_seed..labels.len(), order)
        }
    };
    buckets.place_sorted(sorted, order);
    buckets.induce::<false>(tree, order);
}

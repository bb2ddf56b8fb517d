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
//! each entry carries a mark that says whether it differs from its neighbour.

use locatrie_bits::{BitBuffer, BitVector, Cpu, Rank, Select};
use locatrie_store::zeroed_vec;
use num_traits::{AsPrimitive, PrimInt};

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

pub(crate) trait Label: AsPrimitive<usize> + Default {}
impl<L: AsPrimitive<usize> + Default> Label for L {}

/// The nodes of `tree`, whose labels are below `sigma`, in co-lex order.
pub(crate) fn sort<L: Label, I: Id>(tree: &Links<L>, sigma: usize) -> Vec<I> {
    let mut order: Vec<I> = zeroed_vec(tree.labels().len());
    let seeds = Seeds::find(tree, &mut order);
    let mut buckets = Buckets::new(tree.labels(), sigma);
    buckets.place_unsorted(tree.labels(), &seeds.nodes, &mut order);
    let first_seed = buckets.induce::<L, true>(tree, &mut order);
    let by_piece = order[first_seed..].to_vec();
    drop(order);

    let sorted = seeds.sort(by_piece);
    let mut order: Vec<I> = zeroed_vec(tree.labels().len());
    buckets.place_sorted(&sorted, &mut order);
    drop(sorted);
    buckets.induce::<L, false>(tree, &mut order);
    order
}

/// The seeds, and the shape of their trie in the terms of [`Links::new`].
struct Seeds<I> {
    /// Marks the seeds, and the root whether it is one or not.
    nodes: BitVector,
    chained: BitBuffer,
    parents: Vec<I>,
}

impl<I: Id> Seeds<I> {
    /// One pass from the root down. `above[v]` is the seed at which v's piece ends, marked if v is
    /// small.
    fn find<L: Label>(tree: &Links<L>, above: &mut [I]) -> Self {
        let mut nodes = BitBuffer::zeros(above.len());
        let mut chained: BitBuffer = [true].into_iter().collect();
        let mut parents = Vec::new();
        nodes.set(0, true);
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                for (node, label) in tree.labels().iter().enumerate().skip(1) {
                    let ((top, small), next_seed) = (above[node].split(), chained.len());
                    let mut is_seed = false;
                    tree.for_each_child(
                        node,
                        #[inline(always)]
                        |child_label, child| {
                            let child_small = child_label.as_() < label.as_() + usize::from(small);
                            let ends_here = small & !child_small;
                            is_seed |= ends_here;
                            let top = std::hint::select_unpredictable(ends_here, next_seed, top);
                            above[child] = I::marked(top, child_small);
                        },
                    );
                    if is_seed {
                        nodes.set(node, true);
                        chained.push(top + 1 == next_seed);
                        if top + 1 != next_seed {
                            parents.push(I::new(top));
                        }
                    }
                }
            },
        );
        Self { nodes: nodes.build(), chained, parents }
    }

    /// The seeds but the root in co-lex order. `by_piece` has them sorted by piece, with a mark on
    /// the last of each group of equal ones.
    fn sort(self, by_piece: Vec<I>) -> Vec<I> {
        if by_piece.iter().all(|entry| entry.split().1) {
            return by_piece.into_iter().map(|entry| I::new(entry.split().0)).collect();
        }
        let mut names: Vec<I> = zeroed_vec(self.chained.len());
        let mut sigma = 0;
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                for entry in by_piece {
                    let (node, last) = entry.split();
                    names[self.nodes.rank1_on(cpu, node)] = I::new(sigma);
                    sigma += usize::from(last);
                }
            },
        );
        let reduced = Links::new(names, &self.chained, self.parents.iter().map(|p| p.as_()));
        drop((self.chained, self.parents));
        // The trie at least halves each time, so this recursion is at most 40 deep.
        let mut order: Vec<I> = sort(&reduced, sigma);
        drop(reduced);
        let mut nodes: Vec<I> = zeroed_vec(order.len());
        nodes.iter_mut().zip(self.nodes.ones()).for_each(|(slot, node)| *slot = I::new(node));
        order.remove(0);
        order.iter_mut().for_each(|seed| *seed = nodes[seed.as_()]);
        order
    }
}

/// The stretch of the order that each label's nodes take: first the large ones, then the small.
struct Buckets<I> {
    /// Where each bucket starts, and the last ends. The root comes before them all.
    starts: Vec<I>,
    /// Where each bucket's seeds start. They are placed at its end.
    seed_starts: Vec<I>,
}

/// The side of a bucket that a scan is filling.
#[derive(Clone, Copy, Default)]
struct Front<I> {
    next: I,
    /// The group of equal pieces that the parent of the latest entry was in.
    group: I,
}

impl<I: Id> Front<I> {
    /// The entry for `child`, marked if its piece differs from that of the one placed before.
    #[inline(always)]
    fn entry<const NAMING: bool>(&mut self, child: usize, group: usize) -> I {
        I::marked(child, NAMING && std::mem::replace(&mut self.group, I::new(group)).as_() != group)
    }
}

impl<I: Id> Buckets<I> {
    fn new<L: Label>(labels: &[L], sigma: usize) -> Self {
        let mut starts: Vec<I> = zeroed_vec(sigma + 1);
        starts[0] = I::one();
        for label in &labels[1..] {
            starts[label.as_() + 1] = starts[label.as_() + 1] + I::one();
        }
        (0..sigma).for_each(|label| starts[label + 1] = starts[label + 1] + starts[label]);
        Self { seed_starts: starts[1..].to_vec(), starts }
    }

    fn place_unsorted<L: Label>(&mut self, labels: &[L], seeds: &BitVector, order: &mut [I]) {
        for seed in seeds.ones().skip(1) {
            let start = &mut self.seed_starts[labels[seed].as_()];
            *start = *start - I::one();
            order[start.as_()] = I::new(seed);
        }
    }

    fn place_sorted(&self, mut seeds: &[I], order: &mut [I]) {
        for (start, end) in self.seed_starts.iter().zip(&self.starts[1..]) {
            let slots = &mut order[start.as_()..end.as_()];
            slots.copy_from_slice(&seeds[..slots.len()]);
            seeds = &seeds[slots.len()..];
        }
    }

    /// Runs both scans. With `NAMING` the seeds are unordered, and in the end the order holds the
    /// argument of [`Seeds::sort`] from the returned place on.
    fn induce<L: Label, const NAMING: bool>(&self, tree: &Links<L>, order: &mut [I]) -> usize {
        let fronts = |places: &[I]| -> Vec<Front<I>> {
            places.iter().map(|&next| Front { next, group: I::zero() }).collect()
        };
        let mut heads = fronts(&self.starts[..self.seed_starts.len()]);
        Cpu::dispatch(
            #[inline(always)]
            |_| self.place_large::<L, NAMING>(tree, &mut heads, order),
        );
        drop(heads);
        let mut tails = fronts(&self.starts[1..]);
        Cpu::dispatch(
            #[inline(always)]
            |_| self.place_small::<L, NAMING>(tree, &mut tails, order),
        )
    }

    /// The ascending scan. A mark says that an entry differs from the one before it.
    #[inline(always)]
    fn place_large<L: Label, const NAMING: bool>(
        &self,
        tree: &Links<L>,
        heads: &mut [Front<I>],
        order: &mut [I],
    ) {
        let mut group = 1;
        push_large::<L, I, NAMING>(tree, 0, 0, group, heads, order);
        for label in 0..heads.len() {
            let mut at = self.starts[label].as_();
            while at < heads[label].next.as_() {
                tree.prefetch(|k| node_at(order, at + k));
                let (node, differs) = order[at].split();
                group += usize::from(differs);
                push_large::<L, I, NAMING>(tree, node, label, group, heads, order);
                at += 1;
            }
            let seeds = self.seed_starts[label].as_()..self.starts[label + 1].as_();
            group += usize::from(!seeds.is_empty());
            for at in seeds {
                tree.prefetch(|k| node_at(order, at + k));
                push_large::<L, I, NAMING>(tree, order[at].as_(), label + 1, group, heads, order);
            }
        }
    }

    /// The descending scan. On a small node, a mark says that it differs from the one after it.
    #[inline(always)]
    fn place_small<L: Label, const NAMING: bool>(
        &self,
        tree: &Links<L>,
        tails: &mut [Front<I>],
        order: &mut [I],
    ) -> usize {
        let mut group = 0;
        // The seeds gather at the end of the order, which the scan has left behind.
        let mut seeds = Front { next: I::new(order.len()), group: I::zero() };
        for label in (0..tails.len()).rev() {
            let mut at = self.starts[label + 1].as_();
            while at > tails[label].next.as_() {
                at -= 1;
                tree.prefetch(|k| node_at(order, at.wrapping_sub(k)));
                let (node, differs) = order[at].split();
                group += usize::from(differs);
                let is_seed =
                    push_small::<L, I, NAMING>(tree, node, label + 1, group, tails, order);
                if NAMING && is_seed {
                    seeds.next = seeds.next - I::one();
                    order[seeds.next.as_()] = seeds.entry::<true>(node, group);
                }
            }
            let mut differs = true;
            for at in (self.starts[label].as_()..at).rev() {
                tree.prefetch(|k| node_at(order, at.wrapping_sub(k)));
                group += usize::from(differs);
                let node;
                (node, differs) = order[at].split();
                push_small::<L, I, NAMING>(tree, node, label, group, tails, order);
            }
        }
        seeds.next.as_()
    }
}

#[inline(always)]
fn node_at<I: Id>(order: &[I], at: usize) -> usize {
    order.get(at).map_or(0, |entry| entry.split().0)
}

/// Appends the children of `node` whose label is at least `least` to their buckets.
#[inline(always)]
fn push_large<L: Label, I: Id, const NAMING: bool>(
    tree: &Links<L>,
    node: usize,
    least: usize,
    group: usize,
    heads: &mut [Front<I>],
    order: &mut [I],
) {
    tree.for_each_child(
        node,
        #[inline(always)]
        |label, child| {
            if label.as_() >= least {
                let head = &mut heads[label.as_()];
                order[head.next.as_()] = head.entry::<NAMING>(child, group);
                head.next = head.next + I::one();
            }
        },
    );
}

/// Prepends the children of `node` whose label is below `bound` to their buckets, and tells
/// whether it has others.
#[inline(always)]
fn push_small<L: Label, I: Id, const NAMING: bool>(
    tree: &Links<L>,
    node: usize,
    bound: usize,
    group: usize,
    tails: &mut [Front<I>],
    order: &mut [I],
) -> bool {
    let mut others = false;
    tree.for_each_child(
        node,
        #[inline(always)]
        |label, child| {
            if label.as_() < bound {
                let tail = &mut tails[label.as_()];
                tail.next = tail.next - I::one();
                order[tail.next.as_()] = tail.entry::<NAMING>(child, group);
            } else {
                others = true;
            }
        },
    );
    others
}

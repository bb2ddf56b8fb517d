//! The two scans that induce the order of all nodes from that of the seeds.
//!
//! Whether a child belongs to a scan cannot be predicted, so no branch asks. One that does not, and
//! the missing child of a leaf, go to the bucket of the label `none`: a spare place after the order.

use std::hint::select_unpredictable;
use std::ops::Range;

use locatrie_bits::{BitVector, Cpu, Select, prefetch};
use locatrie_store::zeroed_vec;
use num_traits::AsPrimitive;

use super::Id;
use crate::links::{LISTS_AHEAD, View};

/// From so many labels on, the fronts of their buckets and the places there miss a core's own cache.
const MANY_LABELS: usize = 1 << 13;
/// How many visits ahead the place in a bucket starts loading, after its front has.
const PLACES_AHEAD: usize = 40;

/// The processor cannot follow hundreds of fronts by itself, so each loads so many places ahead.
const WRITES_AHEAD: usize = 48;

/// The stretch of the order that each label's nodes take: first the large ones, then the small.
pub(super) struct Buckets<I> {
    /// Where each bucket starts, and the last ends. The root comes before them all.
    starts: Vec<I>,
    /// Where each bucket's seeds start. They are placed at its end.
    seed_starts: Vec<I>,
}

/// The side of a bucket that a scan is filling.
#[derive(Clone, Copy, Default)]
struct Front<I> {
    /// The place of the next entry.
    next: I,
    /// The group of equal pieces that the parent of the latest entry was in.
    group: I,
}

impl<I: Id> Buckets<I> {
    pub(super) fn new<L: AsPrimitive<usize>>(labels: &[L], sigma: usize) -> Self {
        let mut starts: Vec<I> = zeroed_vec(sigma + 1);
        starts[0] = I::one();
        for label in &labels[1..] {
            starts[label.as_() + 1] = starts[label.as_() + 1] + I::one();
        }
        (0..sigma).for_each(|label| starts[label + 1] = starts[label + 1] + starts[label]);
        Self { seed_starts: starts[1..].to_vec(), starts }
    }

    /// Makes room for the seeds, and shows `place` one in its bucket for each.
    pub(super) fn count_seeds<L: AsPrimitive<usize>>(
        &mut self,
        labels: &[L],
        seeds: &BitVector,
        mut place: impl FnMut(usize, usize),
    ) {
        for seed in seeds.ones().skip(1) {
            let start = &mut self.seed_starts[labels[seed].as_()];
            *start = *start - I::one();
            place(start.as_(), seed);
        }
    }

    /// Spreads the sorted seeds, which `order` has at `seeds`, over their buckets. None moves down.
    pub(super) fn place_sorted(&self, mut seeds: Range<usize>, order: &mut [I]) {
        for (start, end) in self.seed_starts.iter().zip(&self.starts[1..]).rev() {
            for at in (start.as_()..end.as_()).rev() {
                seeds.end -= 1;
                order[at] = order[seeds.end];
            }
        }
    }

    /// Runs both scans. With `NAMING` the seeds are unordered, and in the end the order holds the
    /// argument of [`Seeds::sort`](super::Seeds::sort) from the returned place on.
    pub(super) fn induce<const NAMING: bool>(&self, tree: View, order: &mut [I]) -> usize {
        let mut fronts: Vec<Front<I>> = zeroed_vec(self.starts.len());
        fronts.iter_mut().zip(&self.starts).for_each(|(front, &start)| front.next = start);
        Cpu::dispatch(
            #[inline(always)]
            |_| self.place_large(Scan::<I, NAMING, true> { tree, fronts: &mut fronts, order }),
        );
        for (front, &end) in fronts.iter_mut().zip(&self.starts[1..]) {
            *front = Front { next: end - I::one(), group: I::zero() };
        }
        Cpu::dispatch(
            #[inline(always)]
            |_| self.place_small(Scan::<I, NAMING, false> { tree, fronts: &mut fronts, order }),
        )
    }

    /// The ascending scan. A mark says that an entry differs from the one before it.
    #[inline(always)]
    fn place_large<const NAMING: bool>(&self, mut scan: Scan<I, NAMING, true>) {
        let mut group = 1;
        scan.visit(0, 0, group);
        for label in 0..self.seed_starts.len() {
            let mut at = self.starts[label].as_();
            while at < scan.fronts[label].next.as_() {
                let (node, differs) = scan.entry(at);
                group += usize::from(differs);
                scan.visit(node, label, group);
                at += 1;
            }
            let seeds = self.seed_starts[label].as_()..self.starts[label + 1].as_();
            group += usize::from(!seeds.is_empty());
            for at in seeds {
                let (node, _) = scan.entry(at);
                scan.visit(node, label + 1, group);
            }
        }
    }

    /// The descending scan. On a small node, a mark says that it differs from the one after it.
    #[inline(always)]
    fn place_small<const NAMING: bool>(&self, mut scan: Scan<I, NAMING, false>) -> usize {
        // The seeds gather at the end of the order, which the scan has left behind.
        let (mut group, mut first_seed, mut seed_group) = (0, scan.order.len() - 1, 0);
        for label in (0..self.seed_starts.len()).rev() {
            let mut at = self.starts[label + 1].as_();
            while at - 1 > scan.fronts[label].next.as_() {
                at -= 1;
                let (node, differs) = scan.entry(at);
                group += usize::from(differs);
                let is_seed = scan.visit(node, label + 1, group);
                if NAMING {
                    scan.order[first_seed - 1] = I::marked(node, seed_group != group);
                    seed_group = select_unpredictable(is_seed, group, seed_group);
                    first_seed -= usize::from(is_seed);
                }
            }
            let mut differs = true;
            for at in (self.starts[label].as_()..at).rev() {
                group += usize::from(differs);
                let node;
                (node, differs) = scan.entry(at);
                scan.visit(node, label, group);
            }
        }
        first_seed
    }
}

/// What a scan reads and writes.
struct Scan<'a, I, const NAMING: bool, const ASCENDS: bool> {
    tree: View<'a>,
    fronts: &'a mut [Front<I>],
    order: &'a mut [I],
}

impl<I: Id, const NAMING: bool, const ASCENDS: bool> Scan<'_, I, NAMING, ASCENDS> {
    /// The node at this place and its mark. It also starts loading what later visits read.
    #[inline(always)]
    fn entry(&self, at: usize) -> (usize, bool) {
        let ahead = |steps: usize| {
            let at = if ASCENDS { at + steps } else { at.wrapping_sub(steps) };
            self.order.get(at).map_or(0, |entry| entry.split().0)
        };
        self.tree.prefetch(ahead);
        if self.fronts.len() >= MANY_LABELS {
            prefetch(self.fronts, self.tree.only_label(ahead(LISTS_AHEAD)));
            let label = self.tree.only_label(ahead(PLACES_AHEAD)).min(self.tree.none());
            prefetch(self.order, self.fronts[label].next.as_());
        }
        self.order[at].split()
    }

    /// Places the children of `node` with a label from `border` on if it ascends, and else those with
    /// one below. Tells whether it has others. An entry is marked if its parent is in another group
    /// than that of the entry placed before.
    #[inline(always)]
    fn visit(&mut self, node: usize, border: usize, group: usize) -> bool {
        let (none, mut has_others) = (self.tree.none(), false);
        self.tree.for_each_slot(
            node,
            #[inline(always)]
            |label, child| {
                let is_placed =
                    if ASCENDS { (border..none).contains(&label) } else { label < border };
                has_others |= !is_placed & (label != none);
                let front = &mut self.fronts[select_unpredictable(is_placed, label, none)];
                let (at, step) = (front.next, I::new(usize::from(is_placed)));
                front.next = if ASCENDS { at + step } else { at - step };
                let differs =
                    NAMING && std::mem::replace(&mut front.group, I::new(group)).as_() != group;
                let later = if ASCENDS {
                    at.as_() + WRITES_AHEAD
                } else {
                    at.as_().wrapping_sub(WRITES_AHEAD)
                };
                prefetch(self.order, later);
                self.order[at.as_()] =
                    I::marked(select_unpredictable(is_placed, child, 0), differs);
            },
        );
        has_others
    }
}

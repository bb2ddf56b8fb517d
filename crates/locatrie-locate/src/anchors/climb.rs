//! The climb: from a node to φ of it, its co-lex successor, in a constant number of jumps.
//!
//! The names follow the paper. `node` is uᵢ. In case 1, `colored` is uⱼ. In case 2, `ancestor` is
//! uⱼ, the lowest ancestor with a colour in its subtree, and `branch` is uₖ, its child on the way
//! to `node`. The subtree of `branch` has no colour, so φ(`branch`) has an exact copy of it, and
//! the three subcases differ only in how they find that copy.
//!
//! Every `None` here means that the index is damaged, unless a function says otherwise.

use std::cmp::Ordering;
use std::fmt;

use locatrie_bits::{Cpu, RankSelect};

use super::marks::{Marks, RED};
use super::topology::{Place, Topology};

/// The case of the paper's climb that finds a node's co-lex successor. It displays as its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ClimbCase {
    /// Case 1: the node or one of its descendants is coloured.
    ColoredDescendant,
    /// Case 2.1: none is, and the lowest ancestor with a colour in its subtree is not red.
    SameLabels,
    /// Case 2.2.1: that ancestor is red, and its child towards the node has a sample of type 2.
    SampledChild,
    /// Case 2.2.2: that ancestor is red, and its child towards the node has no such sample.
    IsomorphicChild,
}

impl fmt::Display for ClimbCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ColoredDescendant => "1",
            Self::SameLabels => "2.1",
            Self::SampledChild => "2.2.1",
            Self::IsomorphicChild => "2.2.2",
        })
    }
}

/// A coloured node, with the number of coloured nodes before it in pre-order.
#[derive(Clone, Copy)]
struct Colored {
    place: Place,
    rank: usize,
}

/// The two coloured nodes that are nearest in pre-order to one that is not coloured.
#[derive(Clone, Copy)]
struct Gap {
    /// Where the earlier one opens.
    previous: usize,
    /// The number of coloured nodes through that one.
    before: usize,
    next: Option<Colored>,
}

/// What the climb reads, inside a dispatched query.
pub(super) struct Climb<'a, B> {
    pub(super) tree: Topology<'a>,
    pub(super) marks: &'a Marks<B>,
}

impl<B: RankSelect> Climb<'_, B> {
    #[inline(always)]
    fn cpu(&self) -> Cpu {
        self.tree.cpu
    }

    /// φ(`node`) and the case that found it, for any node but the last in co-lex order.
    #[inline(always)]
    pub(super) fn phi(&self, node: Place) -> Option<(Place, ClimbCase)> {
        let (before, next) = self.next_colored(node)?;
        if let Some(colored) = self.colored_descendant(node, next) {
            return Some((self.case_1(node, colored)?, ClimbCase::ColoredDescendant));
        }
        // The root is blue, so some coloured node comes earlier.
        let previous = self.marks.colored.select1_on(self.cpu(), before.checked_sub(1)?)?;
        let gap = Gap { previous, before, next };
        let branch = self.uncolored_branch(node, gap)?;
        // Only the child of a red node has a sample of type 2, so that case can be tried first.
        let (copy, case) = if let Some(copy) = self.case_2_2_1(branch) {
            (copy, ClimbCase::SampledChild)
        } else {
            let (ancestor, colored) = self.colored_ancestor(branch, gap)?;
            if colored.place.open == ancestor.open && self.marks.has_color(colored.rank, RED) {
                (self.case_2_2_2(colored, branch)?, ClimbCase::IsomorphicChild)
            } else {
                (self.case_2_1(ancestor, colored, branch)?, ClimbCase::SameLabels)
            }
        };
        Some((self.tree.isomorphic_descendant(branch, node, copy), case))
    }

    /// The number of coloured nodes before `node` in pre-order, and the first from it on, if any.
    #[inline(always)]
    fn next_colored(&self, node: Place) -> Option<(usize, Option<Colored>)> {
        let (is_colored, rank) = self.marks.colored.get_with_rank1_on(self.cpu(), node.open)?;
        let place = if is_colored {
            node
        } else if let Some(open) = self.marks.colored.select1_on(self.cpu(), rank) {
            self.tree.at(open)
        } else {
            return Some((rank, None));
        };
        Some((rank, Some(Colored { place, rank })))
    }

    /// The paper's coloured descendant, or `None` if the subtree of `node` has no colour. It is
    /// `next`, the first coloured node from `node` on, so the path down to it has no other.
    #[inline(always)]
    fn colored_descendant(&self, node: Place, next: Option<Colored>) -> Option<Colored> {
        if self.tree.contains(node, next?.place) { next } else { None }
    }

    /// The highest ancestor of `node` without a colour in its subtree. Any subtree around `node`
    /// that has one has an end of `gap`, so it lies just under the deeper of two LCAs.
    #[inline(always)]
    fn uncolored_branch(&self, node: Place, gap: Gap) -> Option<Place> {
        let branch = self.tree.below_common_ancestor(node, gap.previous)?;
        match self.colored_descendant(branch, gap.next) {
            Some(next) => self.tree.below_common_ancestor(node, next.place.open),
            None => Some(branch),
        }
    }

    /// The paper's coloured ancestor, which is the parent of `branch`, and its coloured descendant.
    #[inline(always)]
    fn colored_ancestor(&self, branch: Place, gap: Gap) -> Option<(Place, Colored)> {
        let ancestor = self.tree.level_ancestor(branch, 1)?;
        let colored = match ancestor.open.cmp(&gap.previous) {
            Ordering::Less => self.next_colored(ancestor)?.1?,
            Ordering::Equal => Colored { place: ancestor, rank: gap.before - 1 },
            Ordering::Greater => gap.next?,
        };
        Some((ancestor, colored))
    }

    /// φ of a coloured node: its sample of type 1.
    #[inline(always)]
    fn sample(&self, colored: Colored) -> Place {
        self.tree.at(self.marks.type1.at(colored.rank))
    }

    /// φ(`node`) by case 1. The path down to `colored` has an adjacent path, which ends in the
    /// sample and starts in the answer.
    #[inline(always)]
    fn case_1(&self, node: Place, colored: Colored) -> Option<Place> {
        self.tree.level_ancestor(self.sample(colored), colored.place.depth - node.depth)
    }

    /// φ(`branch`) by case 2.1. Case 1 gives φ(`ancestor`), which has the same labels, so the
    /// answer is its child of the same rank.
    #[inline(always)]
    fn case_2_1(&self, ancestor: Place, colored: Colored, branch: Place) -> Option<Place> {
        self.tree.child(self.case_1(ancestor, colored)?, self.tree.sibling_rank(ancestor, branch))
    }

    /// φ(`branch`) by case 2.2.1: its sample of type 2, or `None` if its edge ends no run.
    #[inline(always)]
    fn case_2_2_1(&self, branch: Place) -> Option<Place> {
        Some(self.tree.at(self.marks.type2_sample(self.cpu(), branch.node())?))
    }

    /// φ(`branch`) by case 2.2.2. The sample of the red `ancestor` has other labels, but that of
    /// `branch` is among them.
    #[inline(always)]
    fn case_2_2_2(&self, ancestor: Colored, branch: Place) -> Option<Place> {
        let rank = self.tree.sibling_rank(ancestor.place, branch);
        let rank = self.marks.isomorphic_child(self.cpu(), ancestor.rank, rank)?;
        self.tree.child(self.sample(ancestor), rank)
    }
}

//! From probes to the nodes at which they end, by branching in the XBWT.
//!
//! A *branch* is one spelling of the start of a probe, with the
//! nodes that it reaches. Branches wait on a stack, and a batch of them advances by one letter
//! together, so that their cache misses overlap. Two spellings of one length reach no common node, so
//! nothing is found twice.
//!
//! The `compact` index checks the rest of a probe for next to nothing while it locates. So there a
//! branch with no choices left stops searching once its few nodes have stopped dropping out.
//!
//! Each probe has a budget, which its [costs](crate::costs) set. Its nodes are located only once all its
//! branches have ended within that, so one that runs out has reported nothing, and can be scanned for.

use std::collections::HashSet;

use locatrie::{KeySet, Kind, Raw};
use locatrie_locate::Hits;

use crate::costs::Costs;
use crate::probe::Probe;

/// The branches that advance together.
const BATCH: usize = 512;

/// A branch has settled if it has kept at most so many nodes through a letter.
const SETTLED_NODES: usize = 32;

#[derive(Clone, Copy)]
struct Branch<'a> {
    probe: &'a Probe<'a>,
    /// The probe's place among those that are searched.
    number: usize,
    matched: usize,
    mismatches_left: u8,
    /// The number of nodes before the last letter.
    nodes: usize,
}

impl<'a> Branch<'a> {
    fn rest(self) -> &'a [u8] {
        &self.probe.letters[self.matched..]
    }

    fn has_no_choice(self) -> bool {
        self.mismatches_left == 0 && self.probe.reading.is_literal()
    }

    fn has_settled(self, hits: &Hits) -> bool {
        hits.len() == self.nodes && self.nodes <= SETTLED_NODES && self.has_no_choice()
    }
}

/// Branches, each with its hits.
#[derive(Default)]
struct Branches<'a> {
    branches: Vec<Branch<'a>>,
    hits: Vec<Hits>,
}

impl<'a> Branches<'a> {
    fn push(&mut self, branch: Branch<'a>, hits: Hits) {
        self.branches.push(branch);
        self.hits.push(hits);
    }

    fn pop(&mut self) -> Option<(Branch<'a>, Hits)> {
        self.branches.pop().zip(self.hits.pop())
    }

    /// Adds the branches that are one letter longer than `branch`, and appends those letters.
    fn fork(&mut self, (branch, hits): (Branch<'a>, Hits), alphabet: &[u8], letters: &mut Vec<u8>) {
        for &letter in if branch.has_no_choice() { &branch.rest()[..1] } else { alphabet } {
            let cost = u8::from(!branch.probe.accepts(branch.matched, letter));
            if let Some(mismatches_left) = branch.mismatches_left.checked_sub(cost) {
                let longer = Branch { matched: branch.matched + 1, mismatches_left, ..branch };
                self.push(longer, hits.clone());
                letters.push(letter);
            }
        }
    }

    /// Locates the branches of each probe that has a budget and none `waiting`. Those with some stay.
    fn report(
        &mut self,
        index: Raw,
        waiting: &Self,
        budgets: &[Option<usize>],
        visit: &mut dyn FnMut(&Probe, usize),
    ) {
        let unfinished = HashSet::<usize>::from_iter(waiting.branches.iter().map(|it| it.number));
        let (Self { branches, hits }, mut finished) = (std::mem::take(self), Self::default());
        for (branch, hits) in branches.into_iter().zip(hits) {
            if budgets[branch.number].is_some() {
                let is_finished = !unfinished.contains(&branch.number);
                if is_finished { &mut finished } else { &mut *self }.push(branch, hits);
            }
        }
        for (branches, hits) in
            finished.branches.chunks(2 * BATCH).zip(finished.hits.chunks(2 * BATCH))
        {
            let rests = Vec::from_iter(branches.iter().map(|branch| branch.rest()));
            index.locate_each(hits, &rests, &mut |at, node| visit(branches[at].probe, node));
        }
    }
}

/// Tells `visit` each node at which one of `probes` ends, and returns those that ran out of budget instead.
pub(crate) fn search<'a>(
    set: &KeySet,
    alphabet: &[u8],
    probes: &[&'a Probe<'a>],
    costs: Costs,
    visit: &mut dyn FnMut(&Probe, usize),
) -> Vec<&'a Probe<'a>> {
    let (index, may_settle) = (Raw(set), set.kind() == Kind::Compact);
    let (start, mut report_at) = (index.start(), BATCH);
    let mut budgets = Vec::from_iter(probes.iter().map(|probe| Some(costs.scan(probe))));
    let mut fresh = probes.iter().enumerate().map(|(number, &probe)| {
        let mismatches_left = probe.mismatches as u8;
        (Branch { probe, number, matched: 0, mismatches_left, nodes: 0 }, start.clone())
    });
    let ([mut waiting, mut going, mut done], mut letters) = <([Branches; 3], Vec<u8>)>::default();
    loop {
        // New probes start together, or they would not share their steps.
        let is_thin = waiting.hits.len() < BATCH / 8;
        while letters.len() < BATCH
            && let Some(next) = waiting.pop().or_else(|| is_thin.then(|| fresh.next())?)
        {
            if budgets[next.0.number].is_some() {
                going.fork(next, alphabet, &mut letters);
            }
        }
        let is_over = letters.is_empty() && fresh.len() == 0;
        index.extend_each(&mut going.hits, &letters);
        letters.clear();
        while let Some((mut branch, hits)) = going.pop() {
            let is_done = branch.rest().is_empty() || (may_settle && branch.has_settled(&hits));
            branch.nodes = hits.len();
            let locating = if is_done { costs.locating(branch.probe, hits.len()) } else { 0 };
            let budget = &mut budgets[branch.number];
            *budget = budget.and_then(|left| left.checked_sub(costs.step + locating));
            if !hits.is_empty() {
                if is_done { &mut done } else { &mut waiting }.push(branch, hits);
            }
        }
        if is_over || done.hits.len() >= report_at {
            done.report(index, &waiting, &budgets, visit);
            // A report reads both lists, so the next waits until as many branches have ended.
            report_at = BATCH + 2 * done.hits.len() + waiting.hits.len();
        }
        if is_over {
            let unfinished = probes.iter().zip(budgets).filter(|(_, budget)| budget.is_none());
            return unfinished.map(|(&probe, _)| probe).collect();
        }
    }
}

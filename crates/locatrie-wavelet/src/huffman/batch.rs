//! Many queries on the tree, one level at a time, and many symbols in a row.
//!
//! A batch keeps the queries that are still on their way. Each takes one step in a pass, and writes
//! its answer whether or not that step was its last, so that no branch depends on it.

use std::ops::Range;

use locatrie_bits::Cpu;
use locatrie_bits::batch::pass;

use super::HuffmanWavelet;
use super::tree::{Path, Target};
use crate::Symbol;

/// Keeps the walkers that are marked as going on, without a branch on the marks.
fn going_on<T: Copy>(steps: Vec<(bool, T)>, walkers: &mut Vec<T>) {
    let mut kept = 0;
    for (goes_on, walker) in steps {
        walkers[kept] = walker;
        kept += usize::from(goes_on);
    }
    walkers.truncate(kept);
}

impl<S: Symbol> HuffmanWavelet<S> {
    pub(super) fn get_each<const W: usize>(&self, positions: &[usize]) -> Vec<Option<S>> {
        let mut answers = vec![None; positions.len()];
        let within = positions.iter().enumerate().filter(|&(_, &position)| position < self.len);
        let mut walkers = Vec::with_capacity(positions.len());
        walkers.extend(within.map(|(query, &position)| (query, 0, position)));
        for _ in 0..self.tree.height() {
            // Most walkers end here, so the digits come first, and counters load only for the rest.
            let steps = pass(
                &walkers,
                |(_, _, position)| self.digits.prefetch_block::<W>(position),
                #[inline(always)]
                |_, (query, node, position)| {
                    let slot = node + self.digits.digit::<W>(position);
                    let (is_leaf, number) = self.tree.target_parts(slot);
                    answers[query] = Some(S::truncate(number));
                    (!is_leaf, (query, slot, position))
                },
            );
            going_on(steps, &mut walkers);
            walkers = pass(
                &walkers,
                |(_, _, position)| self.digits.prefetch::<W>(position),
                #[inline(always)]
                |cpu, (query, slot, position)| {
                    let rank = self.digits.rank::<W>(cpu, slot % (1 << W), position);
                    (query, self.tree.target_parts(slot).1, rank + self.tree.offset(slot))
                },
            );
        }
        answers
    }

    /// The queries whose symbol occurs and whose number is `wanted`, with the way to that symbol.
    fn walkers(
        &self,
        queries: &[(S, usize)],
        wanted: impl Fn(usize, usize) -> bool,
    ) -> Vec<(usize, Path, usize)> {
        let mut walkers = Vec::with_capacity(queries.len());
        walkers.extend(queries.iter().enumerate().filter_map(|(query, &(symbol, number))| {
            let index = self.tree.index(symbol).filter(|&index| wanted(index, number))?;
            Some((query, self.tree.path(index)?, number))
        }));
        walkers
    }

    pub(super) fn rank_each<const W: usize>(&self, queries: &[(S, usize)]) -> Vec<usize> {
        let (mut answers, mut walkers) =
            (vec![0; queries.len()], self.walkers(queries, |_, _| true));
        for level in 0..self.tree.height() {
            let steps = pass(
                &walkers,
                |(_, _, position)| self.digits.prefetch::<W>(position),
                #[inline(always)]
                |cpu, (query, path, position)| {
                    let (digit, offset) = self.tree.step::<W>(path, level);
                    let rank = self.digits.rank::<W>(cpu, digit, position);
                    answers[query] = rank.wrapping_sub(offset);
                    (level + 1 < path.depth, (query, path, rank + offset))
                },
            );
            going_on(steps, &mut walkers);
        }
        answers
    }

    pub(super) fn select_each<const W: usize>(&self, queries: &[(S, usize)]) -> Vec<Option<usize>> {
        let mut answers = vec![None; queries.len()];
        let mut walkers = self.walkers(queries, |index, rank| rank < self.tree.count(index));
        for climbed in 1..=self.tree.height() {
            let step = |&(_, path, position): &(_, Path, _)| {
                self.tree.step_up::<W>(path, path.depth - climbed, position)
            };
            let spans = pass(
                &Vec::from_iter(walkers.iter().map(step)),
                #[inline(always)]
                |(digit, rank)| self.digits.prefetch_bracket::<W>(digit, rank),
                #[inline(always)]
                |_, (digit, rank)| (self.digits.span_of::<W>(digit, rank), digit, rank),
            );
            let positions = pass(
                &spans,
                |(span, _, _)| self.digits.prefetch_span::<W>(span),
                #[inline(always)]
                |cpu, (span, digit, rank)| self.digits.select_in::<W>(cpu, span, digit, rank),
            );
            let steps = walkers.iter().zip(positions).map(|(&(query, path, _), position)| {
                answers[query] = Some(position);
                (climbed < path.depth, (query, path, position))
            });
            going_on(steps.collect(), &mut walkers);
        }
        answers
    }

    /// The symbols that pass through a slot stand in a row in its node, so only the first needs a
    /// rank. The next position of each slot is kept in a small table that forgets on a clash.
    pub(super) fn decode_range<const W: usize>(&self, positions: Range<usize>, out: &mut Vec<u32>) {
        const KEPT: usize = 256;
        let mut next = [(usize::MAX, 0); KEPT];
        out.extend(positions.map(|mut position| {
            let mut node = 0;
            for _ in 0..self.tree.height() {
                let digit = self.digits.digit::<W>(position);
                let slot = node + digit;
                match self.tree.target(slot) {
                    Target::Leaf(symbol) => return symbol.index() as u32,
                    Target::Node(child) => node = child,
                }
                position = match next[slot % KEPT] {
                    (owner, below) if owner == slot => below,
                    _ => Cpu::dispatch(
                        #[inline(always)]
                        move |cpu| {
                            self.digits.rank::<W>(cpu, digit, position) + self.tree.offset(slot)
                        },
                    ),
                };
                next[slot % KEPT] = (slot, position + 1);
            }
            // Only a damaged tree has a way that is longer than its height.
            0
        }));
    }
}

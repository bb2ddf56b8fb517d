//! What all clones of a lookup share, and how it answers a text: start by start, and set by set.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::borders::Borders;
use super::gate::Gate;
use super::hits::{Hits, Seen};
use super::near::{Near, Rules, Tables};
use super::walk::{Member, Walker};
use super::{Answer, LookupOptions, Relation};
use crate::KeySet;

/// A gate takes as long to make as so many bytes of text take without one, and one more byte for each key
/// and for each few nodes.
const GATE_BYTES: usize = 256;
const NODES_PER_BYTE: usize = 8;

pub(super) struct Question {
    pub(super) options: LookupOptions,
    members: Vec<Member>,
    key_count: usize,
    borders: Borders,
    gate: OnceLock<Gate>,
    /// The bytes that were read without the gate, and how many of those pay for it.
    ungated: AtomicUsize,
    gate_price: usize,
}

/// The memory of one thread.
#[derive(Default)]
pub(super) struct Scratch {
    walker: Walker,
    tables: Tables,
    hits: Hits,
    seen: Seen,
}

impl Question {
    pub(super) fn new<'a>(
        options: LookupOptions,
        sets: impl IntoIterator<Item = &'a KeySet>,
    ) -> Self {
        let (mut members, mut node_count, mut key_count) = (Vec::new(), 0, 0);
        for set in sets {
            members.push(Member {
                set: set.clone(),
                nodes_before: node_count,
                keys_before: key_count,
                has_empty_key: set.contains(""),
            });
            (node_count, key_count) = (node_count + set.node_count(), key_count + set.len());
        }
        let (borders, gate, ungated) =
            (Borders::new(&options), OnceLock::new(), AtomicUsize::new(0));
        let gate_price = GATE_BYTES + key_count + node_count / NODES_PER_BYTE;
        Self { options, members, key_count, borders, gate, ungated, gate_price }
    }

    /// Shows `visit` the answers of `text` in order.
    #[inline]
    pub(super) fn answer<'t, B>(
        &self,
        scratch: &mut Scratch,
        text: &'t [u8],
        mut visit: impl FnMut(Answer<'t>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let LookupOptions { relation, wants_best, wants_occurrences, .. } = self.options;
        if wants_best {
            return self.best(scratch, text).map_or(Continue(()), visit);
        }
        let may_repeat = relation == Relation::Inside && !wants_occurrences;
        if may_repeat {
            scratch.seen.restart(self.key_count);
        }
        self.try_for_each_start(scratch, text, false, |Scratch { hits, seen, .. }, start| {
            for hit in &hits.found {
                if !may_repeat || seen.insert(self.members[hit.set].keys_before + hit.id) {
                    visit(hits.answer(hit, text, start))?;
                }
            }
            Continue(())
        })
    }

    pub(super) fn has_answer(&self, scratch: &mut Scratch, text: &[u8]) -> bool {
        self.try_for_each_start(scratch, text, true, |_, _| Break(())).is_break()
    }

    fn best<'t>(&self, scratch: &mut Scratch, text: &'t [u8]) -> Option<Answer<'t>> {
        let mut best = None::<Answer>;
        let _ = self.try_for_each_start(scratch, text, true, |Scratch { hits, .. }, start| {
            let first = &hits.found[0];
            if best.as_ref().is_none_or(|best| best.span.len() < first.len) {
                best = Some(hits.answer(first, text, start));
            }
            if self.options.relation == Relation::Inside { Continue(()) } else { Break(()) }
        });
        best
    }

    /// Calls `visit` for each start at which keys answer, with those as the hits of `scratch`, in order.
    /// Near keys are `only_nearest` if the others are not needed.
    #[inline]
    fn try_for_each_start<B>(
        &self,
        scratch: &mut Scratch,
        text: &[u8],
        only_nearest: bool,
        mut visit: impl FnMut(&mut Scratch, usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut passed = 0;
        let is_allowed = |&start: &usize| self.borders.allow_start(text, start);
        let mut try_start = |start: usize| {
            scratch.walker.steps.pass_text(start - std::mem::replace(&mut passed, start));
            self.find(scratch, &text[start..], only_nearest);
            if scratch.hits.found.is_empty() {
                return Continue(());
            }
            scratch.hits.arrange();
            visit(scratch, start)
        };
        let flow = match self.options.relation {
            Relation::SuffixesOf | Relation::Inside => match self.gate_for(text) {
                Some(gate) => gate.try_for_each_start(text, is_allowed, try_start),
                None => (0..=text.len()).filter(is_allowed).try_for_each(try_start),
            },
            _ => try_start(0),
        };
        scratch.walker.steps.pass_text(text.len() - passed);
        flow
    }

    /// The gate, which is made once the texts have taken about as long as that does. Other threads go on
    /// without it meanwhile. The empty key starts everywhere, so it leaves nothing to rule out.
    #[inline]
    fn gate_for(&self, text: &[u8]) -> Option<&Gate> {
        self.gate.get().or_else(|| {
            let before = self.ungated.fetch_add(text.len(), Relaxed);
            let is_due = (before..before + text.len()).contains(&self.gate_price);
            let sets = self.members.iter().map(|member| &member.set);
            (is_due && !self.members.iter().any(|member| member.has_empty_key))
                .then(|| self.gate.get_or_init(|| Gate::new(sets, self.options.ignores_case)))
        })
    }

    /// Makes the hits those keys that answer from the start of `rest` on.
    #[inline]
    fn find(&self, scratch: &mut Scratch, rest: &[u8], only_nearest: bool) {
        let LookupOptions { relation, ignores_case, .. } = self.options;
        let takes_prefixes = matches!(relation, Relation::PrefixesOf | Relation::Inside);
        scratch.hits.clear();
        if let Relation::Fuzzy(most) = relation {
            // Each further edit costs about ten times as much, so fewer are worth a try.
            for edits in if only_nearest { 0 } else { most }..=most {
                if scratch.hits.found.is_empty() {
                    self.find_near(scratch, rest, edits, false);
                }
            }
        } else if ignores_case {
            self.find_near(scratch, rest, 0, takes_prefixes);
        } else {
            let Scratch { walker, hits, .. } = scratch;
            for (place, member) in self.members.iter().enumerate() {
                hits.set = place;
                if takes_prefixes {
                    walker.find_prefixes(member, rest, hits);
                } else if let Some(id) = member.set.id(rest) {
                    hits.push(rest.len(), id);
                }
            }
        }
        if self.borders.are_given() {
            scratch.hits.found.retain(|hit| self.borders.allow_end(rest, hit.len));
        }
    }

    #[inline(never)]
    fn find_near(&self, scratch: &mut Scratch, rest: &[u8], edits: usize, takes_prefixes: bool) {
        let LookupOptions { ignores_case, allows_swaps, .. } = self.options;
        let rules = Rules { edits, allows_swaps, ignores_case, takes_prefixes };
        let mut near = Near::new(rest, rules, &mut scratch.tables, &mut scratch.hits);
        for (place, member) in self.members.iter().enumerate() {
            near.hits.set = place;
            scratch.walker.explore(member, edits == 0, &mut near);
        }
    }

    pub(super) fn bytes_with(&self, scratch: &Scratch) -> usize {
        self.gate.get().map_or(0, Gate::bytes) + scratch.walker.steps.bytes() + scratch.seen.bytes()
    }
}

//! Regular expressions, on the engines of `regex-automata`.
//!
//! The trie is scanned with its lazy DFA, which must never forget a state that the scan still holds.
//! So a DFA that fills its cache gives up instead, as it does at a Unicode word boundary beyond ASCII.
//! Those keys go whole to the crate's full engine, which simulates the NFA where it must. What that
//! engine cannot do, or not in linear time, is done [backwards](super::backward).

use std::ops::Range;
use std::sync::OnceLock;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, Input, meta};
use regex_syntax::hir::Hir;

use super::backward::Backward;
use super::error::{self, PatternError};
use super::table::{Machine, Next};
use crate::plain::Overlaps;

/// The most bytes of an NFA, and what each byte of its patterns adds to that.
const SIZE_LIMIT: usize = 16 << 20;
const SIZE_PER_BYTE: usize = 256;
/// The most bytes of one thread's DFA.
const CACHE_BYTES: usize = 16 << 20;

/// Overlapping matches are searched for one by one until they have read a key so many times. A debug
/// build soon gives up, so that small tests reach the other way.
const MAX_READINGS: usize = if cfg!(debug_assertions) { 1 } else { 64 };

pub(super) struct Regex {
    expression: Hir,
    dfa: DFA,
    /// Most searches never need these.
    full: OnceLock<meta::Regex>,
    backward: OnceLock<Backward>,
}

impl Regex {
    pub(super) fn new(
        expression: Hir,
        texts: &[Vec<u8>],
        is_limited: bool,
    ) -> Result<Self, PatternError> {
        let limit = SIZE_LIMIT + SIZE_PER_BYTE * texts.iter().map(Vec::len).sum::<usize>();
        let too_large = || {
            let subject = match texts {
                [text] => format!("{} is", error::quoted(text)),
                _ => format!("the {} patterns are", texts.len()),
            };
            PatternError::new(format!(
                "{subject} too large, with an automaton of over {} MiB; use smaller counts in braces",
                limit >> 20
            ))
        };
        let nfa = thompson::Config::new()
            .utf8(false)
            .which_captures(WhichCaptures::None)
            .nfa_size_limit(is_limited.then_some(limit));
        let nfa = thompson::Compiler::new().configure(nfa).build_from_hir(&expression);
        let dfa = DFA::config()
            .unicode_word_boundary(true)
            .cache_capacity(CACHE_BYTES)
            .skip_cache_capacity_check(true)
            .minimum_cache_clear_count(Some(0));
        let dfa = DFA::builder().configure(dfa).build_from_nfa(nfa.map_err(|_| too_large())?);
        let (full, backward) = Default::default();
        Ok(Self { expression, dfa: dfa.map_err(|_| too_large())?, full, backward })
    }

    pub(super) fn expression(&self) -> &Hir {
        &self.expression
    }

    fn full(&self) -> &meta::Regex {
        self.full.get_or_init(|| {
            let config = meta::Config::new()
                .utf8_empty(false)
                .which_captures(WhichCaptures::Implicit)
                .nfa_size_limit(None);
            let built = meta::Builder::new().configure(config).build_from_hir(&self.expression);
            built.expect("the expression has compiled before")
        })
    }

    fn backward(&self) -> &Backward {
        self.backward.get_or_init(|| Backward::new(self.dfa.get_nfa().clone()))
    }

    /// Whether the full engine might miss a word boundary in `key`.
    fn has_stray_boundaries(&self, key: &[u8]) -> bool {
        self.dfa.get_nfa().look_set_any().contains_word_unicode() && str::from_utf8(key).is_err()
    }

    pub(super) fn is_match(&self, key: &[u8]) -> bool {
        match self.has_stray_boundaries(key) {
            true => self.backward().matches(key, 0..key.len()).next().is_some(),
            false => self.full().is_match(key),
        }
    }

    pub(super) fn find_in(&self, key: &[u8], overlaps: Overlaps) -> Vec<Range<usize>> {
        let (mut found, mut from) = (Vec::new(), 0);
        let mut allowance = (!self.has_stray_boundaries(key)).then(|| MAX_READINGS * key.len());
        while from < key.len()
            && let Some(left) = allowance
        {
            let Some(next) = self.full().find(Input::new(key).range(from..)) else { return found };
            (from, allowance) = (overlaps.resume(&next.range()), left.checked_sub(next.len()));
            found.extend((!next.is_empty()).then(|| next.range()));
        }
        if from < key.len() {
            let rest = self.backward().matches(key, from..key.len()).filter(|it| !it.is_empty());
            for span in Vec::from_iter(rest).into_iter().rev() {
                if span.start >= from {
                    from = overlaps.resume(&span);
                    found.push(span);
                }
            }
        }
        found
    }

    /// Each of `longest`, and each match at its start that is preferred among those that end sooner.
    pub(super) fn with_shorter(&self, key: &[u8], longest: Vec<Range<usize>>) -> Vec<Range<usize>> {
        let has_stray_boundaries = self.has_stray_boundaries(key);
        let shorter = |last: &Range<usize>| {
            let sooner = last.start..last.end - 1;
            let found = if has_stray_boundaries {
                self.backward().matches(key, sooner).find(|span| span.start == last.start)
            } else {
                let sooner = Input::new(key).range(sooner).anchored(Anchored::Yes);
                self.full().find(sooner).map(|found| found.range())
            };
            found.filter(|span| !span.is_empty())
        };
        longest.into_iter().flat_map(|span| std::iter::successors(Some(span), shorter)).collect()
    }

    pub(super) fn machine(&self) -> LazyDfa<'_> {
        LazyDfa { dfa: &self.dfa, cache: self.dfa.create_cache() }
    }
}

pub(super) struct LazyDfa<'a> {
    dfa: &'a DFA,
    cache: Cache,
}

fn next(state: Option<LazyStateID>) -> Next<LazyStateID> {
    match state {
        Some(state) if state.is_match() || state.is_dead() => Next::Verdict(state.is_match()),
        Some(state) if !state.is_quit() => Next::State(state),
        _ => Next::Unsure,
    }
}

impl Machine for LazyDfa<'_> {
    type State = LazyStateID;

    fn class_of(&self, byte: u8) -> usize {
        self.dfa.byte_classes().get(byte).into()
    }

    fn start(&mut self) -> Next<LazyStateID> {
        next(self.dfa.start_state(&mut self.cache, &start::Config::new()).ok())
    }

    fn step(&mut self, &state: &LazyStateID, byte: u8) -> Next<LazyStateID> {
        next(self.dfa.next_state(&mut self.cache, state, byte).ok())
    }

    fn accepts(&mut self, &state: &LazyStateID) -> Option<bool> {
        self.dfa.next_eoi_state(&mut self.cache, state).ok().map(|end| end.is_match())
    }
}

//! Regular expressions, on the engines of `regex-automata`.
//!
//! The trie is scanned with its lazy DFA, which must never forget a state that the scan still holds.
//! So a DFA that fills its cache gives up instead, as it does at a Unicode word boundary beyond ASCII.
//! Those keys go whole to the crate's full engine, which simulates the NFA where it must.

use std::ops::Range;
use std::sync::OnceLock;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, Input, meta};
use regex_syntax::hir::Hir;

use super::table::Next;
use super::{Machine, PatternError, error};
use crate::plain::Overlaps;

/// The most bytes of an NFA, and what each byte of its patterns adds to that.
const SIZE_LIMIT: usize = 16 << 20;
const SIZE_PER_BYTE: usize = 256;
/// The most bytes of one thread's DFA.
const CACHE_BYTES: usize = 16 << 20;

pub(super) struct Regex {
    expression: Hir,
    dfa: DFA,
    /// Most searches never need it.
    full: OnceLock<meta::Regex>,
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
        Ok(Self { expression, dfa: dfa.map_err(|_| too_large())?, full: OnceLock::new() })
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

    pub(super) fn is_match(&self, key: &[u8]) -> bool {
        self.full().is_match(key)
    }

    pub(super) fn find_in(&self, key: &[u8], overlaps: Overlaps) -> Vec<Range<usize>> {
        let find_from = |from: usize| {
            let found = (from < key.len()).then(|| self.full().find(Input::new(key).range(from..)));
            found.flatten().map(|found| found.range())
        };
        let found = std::iter::successors(find_from(0), |last| find_from(overlaps.resume(last)));
        found.filter(|span| !span.is_empty()).collect()
    }

    /// `span`, and each match that is preferred among those that end sooner.
    pub(super) fn with_shorter(
        &self,
        key: &[u8],
        span: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> {
        std::iter::successors(Some(span), move |last| {
            let sooner = Input::new(key).range(last.start..last.end - 1).anchored(Anchored::Yes);
            self.full().find(sooner).map(|found| found.range()).filter(|span| !span.is_empty())
        })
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

    fn class_of(&self, byte: u8) -> u8 {
        self.dfa.byte_classes().get(byte)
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

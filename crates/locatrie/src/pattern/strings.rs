//! Any of many plain patterns, by the automaton of Aho and Corasick.
//!
//! The index finds such patterns by itself. The automaton is for when they are in very many keys, and
//! for finding them in one key, so it is built only when it is first needed.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::OnceLock;

use aho_corasick::automaton::{Automaton as _, StateID};
use aho_corasick::nfa::contiguous::NFA;
use aho_corasick::{Anchored, Input};
use locatrie_dict::Automaton;

use super::fold::Folding;
use crate::plain::Plain;

/// One plain pattern, or several of one [group](Self::group_of).
pub(crate) struct Strings {
    members: Vec<Plain>,
    nfa: OnceLock<NFA>,
}

impl Strings {
    /// Whether folding a key finds just the matches of `plain`, and none of them is empty.
    pub(crate) fn admits(plain: &Plain) -> bool {
        !plain.pattern.is_empty() && (!plain.branches() || str::from_utf8(&plain.pattern).is_ok())
    }

    pub(crate) fn group_of(plain: &Plain) -> [bool; 3] {
        [plain.at_start, plain.at_end, plain.branches()]
    }

    pub(crate) fn new(members: Vec<Plain>) -> Self {
        Self { members, nfa: OnceLock::new() }
    }

    pub(crate) fn members(&self) -> &[Plain] {
        &self.members
    }

    pub(crate) fn is_compiled(&self) -> bool {
        self.nfa.get().is_some()
    }

    fn folding(&self) -> Folding {
        Folding { accents: false, case: self.members[0].branches() }
    }

    fn nfa(&self) -> &NFA {
        self.nfa.get_or_init(|| {
            let fold = |plain: &Plain| self.folding().apply(&plain.pattern).bytes().to_vec();
            let built = NFA::builder().prefilter(false).build(self.members.iter().map(fold));
            built.expect("the patterns are far fewer than 2³¹ bytes")
        })
    }

    /// The matches in `folded`, by their ends.
    fn matches<'a>(&'a self, folded: &'a [u8]) -> impl Iterator<Item = Range<usize>> {
        let Plain { at_start, at_end, .. } = self.members[0];
        let all = self.nfa().try_find_overlapping_iter(Input::new(folded));
        let spans = all.expect("this automaton finds overlaps").map(|found| found.range());
        spans.filter(move |span| {
            (!at_start || span.start == 0) && (!at_end || span.end == folded.len())
        })
    }

    pub(crate) fn is_match(&self, key: &[u8]) -> bool {
        match &self.members[..] {
            [only] => only.is_match(key),
            _ => self.matches(self.folding().apply(key).bytes()).next().is_some(),
        }
    }

    /// Every match of several patterns, in no order.
    pub(crate) fn find_in(&self, key: &[u8]) -> Vec<Range<usize>> {
        let folded = self.folding().apply(key);
        self.matches(folded.bytes()).map(|span| folded.origin_of(span)).collect()
    }

    /// An automaton for one thread. It has too many states for a table.
    pub(crate) fn automaton(&self) -> Matcher<'_> {
        let first = &self.members[0];
        let is_anywhere = Self::admits(first) && !first.at_start && !first.at_end;
        Matcher { strings: self, nfa: is_anywhere.then(|| self.nfa()), folds: first.branches() }
    }
}

pub(crate) struct Matcher<'a> {
    strings: &'a Strings,
    nfa: Option<&'a NFA>,
    folds: bool,
}

impl Automaton for Matcher<'_> {
    /// `None` where each key must be tested whole.
    type State = Option<StateID>;

    fn start(&mut self) -> Self::State {
        self.nfa?.start_state(Anchored::No).ok()
    }

    #[inline(always)]
    fn step(&mut self, state: Self::State, byte: u8) -> Self::State {
        let byte =
            if self.folds { byte.is_ascii().then(|| byte.to_ascii_uppercase())? } else { byte };
        Some(self.nfa?.next_state(Anchored::No, state?, byte))
    }

    #[inline(always)]
    fn accepts(&mut self, state: Self::State, key: &[u8]) -> bool {
        state.is_none() && self.strings.is_match(key)
    }

    #[inline(always)]
    fn verdict(&self, state: Self::State) -> Option<bool> {
        self.nfa?.is_match(state?).then_some(true)
    }
}

impl PartialEq for Strings {
    fn eq(&self, other: &Self) -> bool {
        self.members == other.members
    }
}

impl Eq for Strings {}

impl Hash for Strings {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.members.hash(state);
    }
}

impl fmt::Debug for Strings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.members.fmt(f)
    }
}

/// For an explanation.
impl fmt::Display for Strings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.members[..] {
            [only] => only.fmt(f),
            members => write!(f, "any of {} strings", members.len()),
        }
    }
}

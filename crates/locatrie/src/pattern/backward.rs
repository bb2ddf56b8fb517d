//! The preferred match at every start of a key, in one pass from its end to its start.
//!
//! At each position it keeps the states of the NFA from which a match can still be reached, and where
//! the preferred one of those ends. That takes time linear in the key, where searching from each start
//! in turn reads a long match again and again. It also judges word boundaries itself, by
//! [`Letter::is_in_word`], since `regex-automata` finds none beside a byte that is not UTF-8.

use std::ops::Range;

use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::look::Look;
use regex_automata::util::primitives::StateID;

use crate::plain::{Letter, is_inside_letter};

/// An NFA with its edges turned round.
pub(super) struct Backward {
    nfa: NFA,
    /// For each state, those that lead to it by a byte from a first to a last one, and by no byte.
    by_byte: Vec<Vec<(u8, u8, StateID)>>,
    by_nothing: Vec<Vec<StateID>>,
    accepting: Vec<StateID>,
}

/// What is known of a state at the current position.
#[derive(Clone, Copy, Default, PartialEq)]
enum Fate {
    #[default]
    Dead,
    /// It accepts here or reads a byte, and its match ends there.
    EndsAt(usize),
    /// It leads to such a state without reading.
    Leads,
    /// The same, and it has been tried.
    Tried,
}

/// The states that `state` leads to without reading, the preferred one first.
fn branches(state: &State) -> impl DoubleEndedIterator<Item = StateID> {
    let (many, few) = match *state {
        State::Union { ref alternates } => (&alternates[..], [None; 2]),
        State::BinaryUnion { alt1, alt2 } => (&[][..], [Some(alt1), Some(alt2)]),
        State::Look { next, .. } | State::Capture { next, .. } => (&[][..], [Some(next), None]),
        _ => (&[][..], [None; 2]),
    };
    many.iter().copied().chain(few.into_iter().flatten())
}

impl Backward {
    pub(super) fn new(nfa: NFA) -> Self {
        let count = nfa.states().len();
        let (mut by_byte, mut by_nothing) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut accepting = Vec::new();
        for (from, state) in (0..).map(StateID::must).zip(nfa.states()) {
            let mut read = |first, last, to: StateID| by_byte[to].push((first, last, from));
            match state {
                State::ByteRange { trans } => read(trans.start, trans.end, trans.next),
                State::Sparse(all) => {
                    all.transitions.iter().for_each(|it| read(it.start, it.end, it.next));
                }
                State::Dense(all) => (0..=u8::MAX)
                    .filter_map(|byte| Some((byte, all.matches_byte(byte)?)))
                    .for_each(|(byte, to)| read(byte, byte, to)),
                State::Match { .. } => accepting.push(from),
                _ => branches(state).for_each(|to| by_nothing[to].push(from)),
            }
        }
        Self { nfa, by_byte, by_nothing, accepting }
    }

    /// The preferred match at each start `within` some part of `key`, the last start first. The bytes
    /// around that part are only looked at.
    pub(super) fn matches(
        &self,
        key: &[u8],
        within: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> {
        let (mut fates, mut live) = (vec![Fate::Dead; self.by_byte.len()], Vec::new());
        // The live states of the position before that a byte leads to, each with its end.
        let (mut entered, mut scratch) = (Vec::<(StateID, usize)>::new(), Default::default());
        (within.start..=within.end).rev().filter_map(move |at| {
            live.drain(..).for_each(|state: StateID| fates[state] = Fate::Dead);
            let reading = entered.drain(..).flat_map(|(to, end)| {
                let edges = self.by_byte[to].iter().filter(|it| (it.0..=it.1).contains(&key[at]));
                edges.map(move |&(_, _, from)| (from, end))
            });
            for (state, end) in self.accepting.iter().map(|&state| (state, at)).chain(reading) {
                fates[state] = Fate::EndsAt(end);
                live.push(state);
            }
            let mut done = 0;
            while let Some(&to) = live.get(done) {
                done += 1;
                for &from in &self.by_nothing[to] {
                    if fates[from] == Fate::Dead && self.is_open(from, key, at) {
                        fates[from] = Fate::Leads;
                        live.push(from);
                    }
                }
            }
            for &state in live.iter().filter(|&&state| !self.by_byte[state].is_empty()) {
                entered
                    .extend(self.end_from(state, &mut fates, &mut scratch).map(|it| (state, it)));
            }
            Some(at..self.end_from(self.nfa.start_anchored(), &mut fates, &mut scratch)?)
        })
    }

    /// Where the preferred match from `start` ends, by a depth-first search in the order of preference.
    fn end_from(
        &self,
        start: StateID,
        fates: &mut [Fate],
        [waiting, tried]: &mut [Vec<StateID>; 2],
    ) -> Option<usize> {
        waiting.push(start);
        let end = loop {
            let Some(state) = waiting.pop() else { break None };
            match fates[state.as_usize()] {
                Fate::EndsAt(end) => break Some(end),
                Fate::Leads => {
                    fates[state.as_usize()] = Fate::Tried;
                    tried.push(state);
                    waiting.extend(branches(self.nfa.state(state)).rev());
                }
                Fate::Dead | Fate::Tried => {}
            }
        };
        waiting.clear();
        tried.drain(..).for_each(|state| fates[state.as_usize()] = Fate::Leads);
        end
    }

    /// Whether a state that reads nothing can be passed at this position.
    fn is_open(&self, state: StateID, key: &[u8], at: usize) -> bool {
        let &State::Look { look, .. } = self.nfa.state(state) else { return true };
        let holds: fn(bool, bool) -> bool = match look {
            Look::WordUnicode => |before, after| before != after,
            Look::WordUnicodeNegate => |before, after| before == after,
            Look::WordStartUnicode => |before, after| !before && after,
            Look::WordEndUnicode => |before, after| before && !after,
            Look::WordStartHalfUnicode => |before, _| !before,
            Look::WordEndHalfUnicode => |_, after| !after,
            _ => return self.nfa.look_matcher().matches(look, key, at),
        };
        let is_in_word = |letter: Option<Letter>| letter.is_some_and(Letter::is_in_word);
        !is_inside_letter(key, at)
            && holds(
                is_in_word(Letter::last_of(&key[..at])),
                is_in_word(Letter::first_of(&key[at..])),
            )
    }
}

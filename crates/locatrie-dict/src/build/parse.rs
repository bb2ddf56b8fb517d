//! Cutting symbols into the fewest tokens.
//!
//! An Aho–Corasick automaton gives, after each symbol, the lengths of all tokens that end there.
//! The best cut is then a shortest path. The automaton's trie is one hash table in which a state is
//! the slot of the edge into it, so a step reads one slot.

use crate::symbol::{SYMBOLS, Symbol};
use crate::tokens::TOKEN_LEN;

const SYMBOL_BITS: u32 = SYMBOLS.next_power_of_two().ilog2();
const ROOT: u32 = 0;
const VACANT: u32 = u32::MAX;
const NO_TOKEN: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct State {
    /// The parent and the symbol of the edge into it.
    edge: u32,
    /// The longest proper suffix that is a state.
    suffix: u32,
    /// Bit i is set if its last i + 1 symbols are a token.
    lengths: u32,
    code: u32,
}

pub(super) struct Parser {
    states: Vec<State>,
    shift: u32,
}

/// For each prefix of the text, the fewest tokens, the length of the last, and the state there.
#[derive(Default)]
pub(super) struct Paths {
    best: Vec<u32>,
    states: Vec<u32>,
}

impl Parser {
    /// Each symbol that will be parsed must be one of `tokens`.
    pub(super) fn new(tokens: &[Vec<Symbol>]) -> Self {
        let mut sorted = Vec::from_iter(tokens.iter().zip(0..));
        sorted.sort_unstable();
        let shared = |(a, b): (&Vec<Symbol>, &Vec<Symbol>)| {
            a.iter().zip(b).take_while(|(a, b)| a == b).count()
        };
        let strings = || sorted.iter().map(|(token, _)| *token);
        let edges = strings().map(Vec::len).sum::<usize>()
            - strings().zip(strings().skip(1)).map(shared).sum::<usize>();
        let slots = (2 * edges).next_power_of_two().max(4);
        let vacant = State { edge: VACANT, suffix: ROOT, lengths: 0, code: NO_TOKEN };
        let mut parser = Self { states: vec![vacant; slots], shift: 32 - slots.ilog2() };
        parser.states[ROOT as usize].edge = VACANT - 1;
        // Level by level, so that every suffix is finished before the states that point at it.
        let mut growing =
            Vec::from_iter(sorted.into_iter().map(|(token, code)| (token, code, ROOT)));
        for depth in 0..TOKEN_LEN {
            growing.retain(|(token, ..)| token.len() > depth);
            for (token, code, state) in &mut growing {
                *state = parser.grow(*state, token[depth]);
                if token.len() == depth + 1 {
                    let state = &mut parser.states[*state as usize];
                    (state.code, state.lengths) = (*code, state.lengths | 1 << depth);
                }
            }
        }
        parser
    }

    /// The slot of an edge, or else the vacant one where it would go.
    #[inline(always)]
    fn slot(&self, parent: u32, symbol: Symbol) -> Result<u32, u32> {
        let edge = parent << SYMBOL_BITS | u32::from(symbol);
        let mut slot = edge.wrapping_mul(0x9e37_79b1) >> self.shift;
        loop {
            match self.states[slot as usize].edge {
                found if found == edge => return Ok(slot),
                VACANT => return Err(slot),
                _ => slot = (slot + 1) & (u32::MAX >> self.shift),
            }
        }
    }

    fn grow(&mut self, parent: u32, symbol: Symbol) -> u32 {
        self.slot(parent, symbol).unwrap_or_else(|slot| {
            let suffix = match parent {
                ROOT => ROOT,
                _ => self.step(self.states[parent as usize].suffix, symbol),
            };
            let (edge, lengths) =
                (parent << SYMBOL_BITS | u32::from(symbol), self.states[suffix as usize].lengths);
            self.states[slot as usize] = State { edge, suffix, lengths, code: NO_TOKEN };
            slot
        })
    }

    #[inline(always)]
    fn step(&self, mut state: u32, symbol: Symbol) -> u32 {
        loop {
            match self.slot(state, symbol) {
                Ok(next) => return next,
                Err(_) if state == ROOT => return ROOT,
                Err(_) => state = self.states[state as usize].suffix,
            }
        }
    }

    /// Finds the best cuts of each prefix of `text`, and returns the tokens in that of all.
    fn search(&self, text: &[Symbol], paths: &mut Paths) -> usize {
        let Paths { best, states } = paths;
        states.clear();
        states.extend(text.iter().scan(ROOT, |state, &symbol| {
            *state = self.step(*state, symbol);
            Some(*state)
        }));
        best.clear();
        best.resize(text.len() + 1, 0);
        for (last, &state) in states.iter().enumerate() {
            let (mut lengths, mut least) = (self.states[state as usize].lengths, u32::MAX);
            while lengths != 0 {
                let back = lengths.trailing_zeros();
                // The low byte is the inverted length, so that of equal cuts the longer token wins.
                least = least.min((best[last - back as usize] | 0xff) + 0x100 - back);
                lengths &= lengths - 1;
            }
            best[last + 1] = least;
        }
        best[text.len()] as usize >> 8
    }

    /// Appends the codes of the best cut of `text`.
    pub(super) fn parse(&self, text: &[Symbol], paths: &mut Paths, codes: &mut Vec<u16>) {
        let first = codes.len();
        codes.resize(first + self.search(text, paths), 0);
        let mut end = text.len();
        for code in codes[first..].iter_mut().rev() {
            let back = !paths.best[end] & 0xff;
            let mut state = &self.states[paths.states[end - 1] as usize];
            while state.code == NO_TOKEN || state.lengths >> back > 1 {
                state = &self.states[state.suffix as usize];
            }
            (*code, end) = (state.code as u16, end - 1 - back as usize);
        }
    }
}

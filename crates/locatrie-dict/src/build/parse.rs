//! Cutting symbols into the fewest tokens.
//!
//! An Aho–Corasick automaton gives, after each symbol, the lengths of all tokens that end there.
//! The best cut is then a shortest path. The automaton's trie is one hash table in which a state is
//! the slot of the edge into it, so a step reads one slot. Several texts advance together, so that
//! their cache misses overlap.

use std::hint::select_unpredictable;

use locatrie_bits::prefetch;

use crate::symbol::{SYMBOLS, Symbol};
use crate::tokens::TOKEN_LEN;

const SYMBOL_BITS: u32 = SYMBOLS.next_power_of_two().ilog2();
const LANES: usize = 32;
const ROOT: u32 = 0;
const VACANT: u32 = u32::MAX;
const NO_TOKEN: u32 = 1 << 16;

#[derive(Clone, Copy)]
struct State {
    /// The parent and the symbol of the edge into it.
    edge: u32,
    /// The longest proper suffix that is a state.
    suffix: u32,
    /// Bit i is set if its last i + 1 symbols are a token.
    lengths: u32,
    /// Its code if it is a token, and above that the [`bit_of`] each symbol that has an edge from it.
    code: u32,
}

pub(super) struct Parser {
    states: Vec<State>,
    shift: u32,
}

/// A place in the symbols, the state before it, and the slot to try next for the edge from there.
#[derive(Clone, Copy)]
struct Lane {
    position: usize,
    end: usize,
    state: u32,
    slot: u32,
}

#[inline(always)]
fn edge(parent: u32, symbol: Symbol) -> u32 {
    parent << SYMBOL_BITS | u32::from(symbol)
}

#[inline(always)]
fn bit_of(symbol: Symbol) -> u32 {
    (2 * NO_TOKEN) << (symbol % 15)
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
        // Every step reads the table at random, so it takes over memory that has huge pages.
        let states =
            locatrie_store::zeroed_vec::<[u32; 4]>(slots).into_iter().map(|_| vacant).collect();
        let mut parser = Self { states, shift: 32 - slots.ilog2() };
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

    #[inline(always)]
    fn first_slot(&self, parent: u32, symbol: Symbol) -> u32 {
        edge(parent, symbol).wrapping_mul(0x9e37_79b1) >> self.shift
    }

    /// The slot of an edge, or else the vacant one where it would go.
    #[inline(always)]
    fn slot(&self, parent: u32, symbol: Symbol) -> Result<u32, u32> {
        let (edge, mut slot) = (edge(parent, symbol), self.first_slot(parent, symbol));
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
            let (edge, lengths) = (edge(parent, symbol), self.states[suffix as usize].lengths);
            self.states[slot as usize] = State { edge, suffix, lengths, code: NO_TOKEN };
            self.states[parent as usize].code |= bit_of(symbol);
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

    /// Reads one slot, which is a part of a [`step`](Self::step), without a branch.
    #[inline(always)]
    fn probe(&self, lane: &mut Lane, symbols: &[Symbol], states: &mut [u32]) {
        let Lane { position, state, slot, .. } = *lane;
        let (from, found) = (&self.states[state as usize], &self.states[slot as usize]);
        let is_edge = found.edge == edge(state, symbols[position]);
        let is_vacant = (found.edge == VACANT) | (from.code & bit_of(symbols[position]) == 0);
        states[position] = select_unpredictable(is_edge, slot, ROOT);
        lane.position += usize::from(is_edge | is_vacant & (state == ROOT));
        let symbol = symbols[lane.position.min(symbols.len() - 1)];
        // The state that was just read mostly knows that it has no such edge, which spares a probe.
        let ahead = select_unpredictable(found.code & bit_of(symbol) == 0, found.suffix, slot);
        let behind = select_unpredictable(is_vacant, from.suffix, state);
        lane.state = select_unpredictable(is_edge, ahead, behind);
        let first = self.first_slot(lane.state, symbol);
        let next = (slot + 1) & (u32::MAX >> self.shift);
        lane.slot = select_unpredictable(is_edge | is_vacant, first, next);
        prefetch(&self.states, lane.slot as usize);
        prefetch(&self.states, lane.state as usize);
    }

    /// The state after each symbol. It may reach back into the text before.
    fn states(&self, symbols: &[Symbol], starts: &[usize]) -> Vec<u32> {
        let border = |lane: usize| starts[lane * (starts.len() - 1) / LANES];
        let lane = |lane: usize| {
            let slot = self.first_slot(ROOT, *symbols.get(border(lane))?);
            Some(Lane { position: border(lane), end: border(lane + 1), state: ROOT, slot })
        };
        let (mut lanes, mut states) =
            (Vec::from_iter((0..LANES).filter_map(lane)), vec![ROOT; symbols.len()]);
        loop {
            lanes.retain(|lane| lane.position < lane.end);
            let Some(rounds) = lanes.iter().map(|lane| lane.end - lane.position).min() else {
                return states;
            };
            for _ in 0..rounds {
                lanes.iter_mut().for_each(|lane| self.probe(lane, symbols, &mut states));
            }
        }
    }

    /// Sets `best` for each prefix of a text with these `states`: the fewest tokens, and in the low
    /// byte the inverted length of the last, so that of equal cuts the longer token wins.
    fn search(&self, states: &[u32], best: &mut Vec<u32>) {
        best.clear();
        best.push(0);
        best.extend(states.iter().map(|&state| self.states[state as usize].lengths));
        for last in 0..states.len() {
            let (mut lengths, mut least) =
                (best[last + 1] & !(!1 << last.min(TOKEN_LEN - 1)), u32::MAX);
            while lengths != 0 {
                let back = lengths.trailing_zeros();
                least = least.min((best[last - back as usize] | 0xff) + 0x100 - back);
                lengths &= lengths - 1;
            }
            best[last + 1] = least;
        }
    }

    /// The best cut of each of the texts that lie between `starts` in `symbols`.
    pub(super) fn parse(&self, symbols: &[Symbol], starts: &[usize]) -> Coded {
        let (states, mut best) = (self.states(symbols, starts), Vec::new());
        let mut coded = Coded { codes: Vec::new(), starts: vec![0] };
        for states in starts.windows(2).map(|ends| &states[ends[0]..ends[1]]) {
            self.search(states, &mut best);
            let (first, mut end) = (coded.codes.len(), states.len());
            coded.codes.resize(first + (best[end] >> 8) as usize, 0);
            for code in coded.codes[first..].iter_mut().rev() {
                let back = !best[end] & 0xff;
                let mut state = &self.states[states[end - 1] as usize];
                while state.code & NO_TOKEN != 0 || state.lengths >> back > 1 {
                    state = &self.states[state.suffix as usize];
                }
                (*code, end) = (state.code as u16, end - 1 - back as usize);
            }
            coded.starts.push(coded.codes.len());
        }
        coded
    }
}

/// The codes of some blocks: for each, those of its keys and then those of its stored survivors.
pub(super) struct Coded {
    pub(super) codes: Vec<u16>,
    /// Where each of those texts starts, and the last ends.
    starts: Vec<usize>,
}

impl Coded {
    pub(super) fn texts(&self) -> impl Iterator<Item = &[u16]> {
        self.starts.windows(2).map(|ends| &self.codes[ends[0]..ends[1]])
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = [&[u16]; 2]> {
        self.texts().step_by(2).zip(self.texts().skip(1).step_by(2)).map(<[_; 2]>::from)
    }
}

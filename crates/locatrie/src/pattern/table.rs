//! The one automaton that a scan runs: a table of transitions that is filled as they are needed.
//!
//! A step is one load. Only a transition that is new goes to the pattern's [`Machine`]. The table has a
//! bounded size, and what does not fit in it is *unsure*: each key below such a prefix is tested whole.

use std::collections::HashMap;
use std::hash::Hash;

use locatrie_dict::{Automaton, Transitions};

use super::fold::Folding;

/// The most transitions of one thread's table, at four bytes each, and the most states. A debug
/// build has few, so that small tests reach the bound.
const MAX_CELLS: usize = 1 << 21;
const MAX_STATES: usize = if cfg!(debug_assertions) { 40 } else { 1 << 15 };

/// A cell that is not filled yet, and the first row, which has no other.
const UNKNOWN: u32 = 0;
/// The rows that follow it in every table.
const NO: usize = 1;
const YES: usize = 2;
const UNSURE: usize = 3;
/// Where only the base name counts: so many rows later, the same three after a name and its separators.
/// The name's verdict holds if the key ends there, and any other byte starts a new name.
const AFTER_NAME: usize = 3;
const FIXED_ROWS: usize = 7;

/// Where a step leads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Next<S> {
    State(S),
    /// Every key that begins so matches, or none does.
    Verdict(bool),
    Unsure,
}

/// A deterministic automaton whose steps may be slow.
pub(super) trait Machine {
    type State: Clone + Eq + Hash;

    /// Bytes of one class must lead to the same states.
    fn class_of(&self, byte: u8) -> usize;

    fn start(&mut self) -> Next<Self::State>;

    fn step(&mut self, state: &Self::State, byte: u8) -> Next<Self::State>;

    /// Whether a key that ends in `state` matches, if it can tell.
    fn accepts(&mut self, state: &Self::State) -> Option<bool>;
}

/// What a table must know of a pattern beside its machine.
pub(super) trait Frame {
    /// The byte after whose last use the base name starts, if the pattern sees only that.
    fn separator(&self) -> Option<u8>;

    fn folding(&self) -> Folding;

    /// The slow test of a whole key.
    fn is_match(&self, key: &[u8]) -> bool;
}

/// A machine whose states are numbered rows, so that its type does not reach the scan.
trait Numbered {
    /// The row after `byte`. A new state gets the next number if there `is_room`.
    fn step(&mut self, row: usize, byte: u8, is_room: bool) -> usize;

    fn accepts(&mut self, row: usize) -> Option<bool>;
}

struct Rows<M: Machine> {
    machine: M,
    states: Vec<M::State>,
    rows: HashMap<M::State, usize>,
}

impl<M: Machine> Rows<M> {
    fn row_of(&mut self, next: Next<M::State>, is_room: bool) -> usize {
        match next {
            Next::State(state) if is_room => *self.rows.entry(state).or_insert_with_key(|state| {
                self.states.push(state.clone());
                FIXED_ROWS + self.states.len() - 1
            }),
            Next::State(state) => self.rows.get(&state).copied().unwrap_or(UNSURE),
            Next::Verdict(verdict) => [NO, YES][usize::from(verdict)],
            Next::Unsure => UNSURE,
        }
    }
}

impl<M: Machine> Numbered for Rows<M> {
    fn step(&mut self, row: usize, byte: u8, is_room: bool) -> usize {
        let next = self.machine.step(&self.states[row - FIXED_ROWS], byte);
        self.row_of(next, is_room)
    }

    fn accepts(&mut self, row: usize) -> Option<bool> {
        self.machine.accepts(&self.states[row - FIXED_ROWS])
    }
}

/// A state is where its row starts. A row has a cell for each class of bytes, and two for a key that
/// ends there: one is filled if it does not match, and the last with the fixed row that says what it does.
pub(crate) struct Table<'a> {
    pattern: &'a dyn Frame,
    machine: Box<dyn Numbered + 'a>,
    classes: [u8; 256],
    width: usize,
    cells: Vec<u32>,
    start: u32,
    /// The states below this have a verdict. In a base name none has, as a separator may yet follow.
    undecided: u32,
}

impl<'a> Table<'a> {
    pub(super) fn new(pattern: &'a dyn Frame, mut machine: impl Machine + 'a) -> Self {
        let mut seen = Vec::new();
        let classes = std::array::from_fn(|byte| {
            let byte = byte as u8;
            let class = (
                machine.class_of(byte),
                Some(byte) == pattern.separator(),
                pattern.folding().needs_context(byte),
            );
            seen.iter().position(|&known| known == class).unwrap_or_else(|| {
                seen.push(class);
                seen.len() - 1
            }) as u8
        });
        let (first, width) = (machine.start(), seen.len() + 2);
        let mut rows = Rows { machine, states: Vec::new(), rows: HashMap::new() };
        let start = (rows.row_of(first, true) * width) as u32;
        let undecided = if pattern.separator().is_some() { 0 } else { (UNSURE * width) as u32 };
        let cells = vec![UNKNOWN; (FIXED_ROWS + 1) * width];
        Self { pattern, machine: Box::new(rows), classes, width, cells, start, undecided }
    }

    #[cold]
    #[inline(never)]
    fn fill(&mut self, state: u32, byte: u8) -> u32 {
        let (row, rows) = (state as usize / self.width, self.cells.len() / self.width);
        let is_after_name = (AFTER_NAME + NO..FIXED_ROWS).contains(&row);
        let next = match if is_after_name { self.start as usize / self.width } else { row } {
            _ if Some(byte) == self.pattern.separator() => AFTER_NAME + self.outcome(row),
            row @ ..FIXED_ROWS => row,
            _ if self.pattern.folding().needs_context(byte) => UNSURE,
            row => self.machine.step(row, byte, self.cells.len() < MAX_CELLS && rows < MAX_STATES),
        };
        self.cells.resize(rows.max(next + 1) * self.width, UNKNOWN);
        let next = (next * self.width) as u32;
        self.cells[state as usize + usize::from(self.classes[usize::from(byte)])] = next;
        next
    }

    /// The fixed row that says what becomes of a key that ends in `row`.
    fn outcome(&mut self, row: usize) -> usize {
        match row {
            ..=UNSURE => row,
            _ if row < FIXED_ROWS => row - AFTER_NAME,
            _ => self.machine.accepts(row).map_or(UNSURE, |it| [NO, YES][usize::from(it)]),
        }
    }

    #[cold]
    #[inline(never)]
    fn settle(&mut self, state: u32, key: &[u8]) -> bool {
        let (row, end) = (state as usize / self.width, state as usize + self.width - 1);
        if self.cells[end] == UNKNOWN {
            self.cells[end] = self.outcome(row) as u32;
            self.cells[end - 1] = u32::from(self.cells[end] as usize == NO);
        }
        match self.cells[end] as usize {
            UNSURE => self.pattern.is_match(key),
            verdict => verdict == YES,
        }
    }
}

impl Automaton for Table<'_> {
    type State = u32;

    fn start(&mut self) -> u32 {
        self.start
    }

    #[inline(always)]
    fn step(&mut self, state: u32, byte: u8) -> u32 {
        match self.cells[state as usize + usize::from(self.classes[usize::from(byte)])] {
            UNKNOWN => self.fill(state, byte),
            next => next,
        }
    }

    #[inline(always)]
    fn accepts(&mut self, state: u32, key: &[u8]) -> bool {
        match self.cells[state as usize + self.width - 1] as usize {
            verdict @ (NO | YES) => verdict == YES,
            _ => self.settle(state, key),
        }
    }

    #[inline(always)]
    fn verdict(&self, state: u32) -> Option<bool> {
        (state < self.undecided).then_some(state as usize == YES * self.width)
    }

    fn transitions(&self) -> Option<Transitions<'_>> {
        let end = u8::try_from(self.width - 2).ok()?;
        Some(Transitions::new(&self.cells, self.start, &self.classes, end))
    }
}

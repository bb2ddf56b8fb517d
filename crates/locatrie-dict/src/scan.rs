//! Running a caller's automaton over the trie.
//!
//! The state after each byte of the path is kept, so a key costs one step for each byte that it does
//! not share with the key before. Once the automaton has a verdict, the subtree is passed unread.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use locatrie_bits::Cpu;

use crate::cursor::Cursor;
use crate::{Dictionary, keys};

/// A test of keys that reads them byte by byte from their start, for [`Dictionary::scan`].
///
/// It is borrowed mutably, so that it may build its states as they are needed.
///
/// ```
/// use locatrie_dict::{Automaton, Dictionary};
///
/// /// Accepts the paths that lie at most one folder deep.
/// struct Shallow;
///
/// impl Automaton for Shallow {
///     type State = u8;
///
///     fn start(&mut self) -> u8 {
///         0
///     }
///
///     fn step(&mut self, slashes: u8, byte: u8) -> u8 {
///         slashes + u8::from(byte == b'/')
///     }
///
///     fn accepts(&mut self, _: u8, _: &[u8]) -> bool {
///         true
///     }
///
///     fn verdict(&self, slashes: u8) -> Option<bool> {
///         (slashes > 1).then_some(false)
///     }
/// }
///
/// let paths = Dictionary::from_sorted(["a", "b/c", "b/d/e", "b/d/f", "b/g"])?;
/// assert!(paths.scan(&mut Shallow, [0..paths.len()]).flatten().eq([0, 1, 4]));
/// # Ok::<(), locatrie_dict::OrderError>(())
/// ```
pub trait Automaton {
    /// What it knows after some bytes. One is kept for each byte of the current key.
    type State: Copy;

    /// The state before any byte.
    fn start(&mut self) -> Self::State;

    /// The state after one more byte. It is never asked of a state that has a verdict.
    fn step(&mut self, state: Self::State, byte: u8) -> Self::State;

    /// Whether `key`, which ends in this state, matches. It is never asked of a state that has a
    /// verdict. An automaton that has given up on a prefix can settle each of its keys here.
    fn accepts(&mut self, state: Self::State, key: &[u8]) -> bool;

    /// Whether all keys that go through this state match, or none does, if that is certain.
    fn verdict(&self, _state: Self::State) -> Option<bool> {
        None
    }
}

/// The ids of the keys that an automaton accepts, as ranges, from [`Dictionary::scan`].
pub struct Scan<'a, A: Automaton, I> {
    dictionary: &'a Dictionary,
    automaton: &'a mut A,
    cursor: Option<Cursor<'a, true>>,
    /// The rest of the current range, and the ranges after it.
    ids: Range<usize>,
    ranges: I,
    /// The state at each depth of the path, of which the first `valid` count.
    states: Vec<A::State>,
    valid: usize,
    /// The keys that the last verdict holds for, and that verdict.
    settled: (Range<usize>, bool),
}

impl Dictionary {
    /// Runs `automaton` over the keys whose ids are in `ranges`, which are best given in order. Ids
    /// past the last key are left out. A prefix that neighbours share is examined once.
    pub fn scan<'a, A: Automaton, I: IntoIterator<Item = Range<usize>>>(
        &'a self,
        automaton: &'a mut A,
        ranges: I,
    ) -> Scan<'a, A, I::IntoIter> {
        let start = automaton.start();
        let settled = automaton.verdict(start).map_or((0..0, false), |all| (0..self.len(), all));
        let (ids, ranges, states) = (0..0, ranges.into_iter(), vec![start]);
        Scan { dictionary: self, automaton, cursor: None, ids, ranges, states, valid: 1, settled }
    }
}

impl<A: Automaton, I> Scan<'_, A, I> {
    /// Reads on from the first of `ids`, which are not empty, up to a key that matches or to their end.
    /// Returns the last keys that it has settled, and whether they match. No earlier one does.
    #[inline(always)]
    fn settle(&mut self, ids: Range<usize>) -> (Range<usize>, bool) {
        let Self { dictionary, automaton, states, valid, .. } = self;
        let cursor = self.cursor.get_or_insert_with(|| keys::near(dictionary, ids.start));
        cursor.approach(ids.start);
        let mut id = ids.start;
        loop {
            let is_whole = cursor.advance(id);
            let from = cursor.take_kept().min(*valid - 1);
            if states.len() <= cursor.depth {
                states.resize(cursor.depth + 1, states[0]);
            }
            let (end, matches) = match run(*automaton, &cursor.path()[from..], &mut states[from..])
            {
                Err((steps, verdict)) => {
                    *valid = from + steps;
                    cursor.leave(*valid);
                    (cursor.key.max(id + 1), verdict)
                }
                Ok(state) => {
                    *valid = cursor.depth + 1;
                    if !is_whole {
                        continue;
                    }
                    (id + 1, automaton.accepts(state, cursor.path()))
                }
            };
            if matches || end >= ids.end {
                return (id..end, matches);
            }
            id = end;
        }
    }
}

/// Steps from the first of `states` over `bytes`, and keeps each state after it. The error is a
/// verdict, after the steps that led to it.
#[inline(always)]
fn run<A: Automaton>(
    automaton: &mut A,
    bytes: &[u8],
    states: &mut [A::State],
) -> Result<A::State, (usize, bool)> {
    let mut state = states[0];
    for (step, (&byte, slot)) in bytes.iter().zip(&mut states[1..]).enumerate() {
        state = automaton.step(state, byte);
        if let Some(verdict) = automaton.verdict(state) {
            return Err((step + 1, verdict));
        }
        *slot = state;
    }
    Ok(state)
}

impl<A: Automaton, I: Iterator<Item = Range<usize>>> Iterator for Scan<'_, A, I> {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        loop {
            while self.ids.is_empty() {
                self.ids = self.ranges.next()?;
                self.ids.end = self.ids.end.min(self.dictionary.len());
            }
            if !self.settled.0.contains(&self.ids.start) {
                self.settled = Cpu::dispatch(
                    #[inline(always)]
                    |_| self.settle(self.ids.clone()),
                );
            }
            let first = self.ids.start.max(self.settled.0.start);
            self.ids.start = self.settled.0.end.min(self.ids.end);
            if self.settled.1 {
                return Some(first..self.ids.start);
            }
        }
    }
}

impl<A: Automaton, I: FusedIterator<Item = Range<usize>>> FusedIterator for Scan<'_, A, I> {}

impl<A: Automaton, I> fmt::Debug for Scan<'_, A, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scan").field("ids", &self.ids).finish_non_exhaustive()
    }
}

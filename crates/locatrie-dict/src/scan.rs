//! Running a caller's automaton over the trie.
//!
//! The state after each byte of the path is kept, so a key costs one step for each byte that it does
//! not share with the key before. Once the automaton has a verdict, the subtree is passed unread.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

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
    /// Reads the key `id` as far as is needed to settle it, and perhaps the keys after it.
    #[inline(always)]
    fn settle(&mut self, id: usize) -> (Range<usize>, bool) {
        let Self { dictionary, automaton, states, .. } = self;
        let cursor = self.cursor.get_or_insert_with(|| keys::near(dictionary, id));
        cursor.approach(id);
        loop {
            let is_whole = cursor.advance(id);
            let from = cursor.take_kept().min(self.valid - 1);
            let mut state = states[from];
            if states.len() <= cursor.depth {
                states.resize(cursor.depth + 1, state);
            }
            let slots = states[from + 1..].iter_mut().zip(from + 1..);
            for (&byte, (slot, depth)) in cursor.path()[from..].iter().zip(slots) {
                state = automaton.step(state, byte);
                if let Some(verdict) = automaton.verdict(state) {
                    self.valid = depth;
                    cursor.leave(depth);
                    return (id..cursor.key.max(id + 1), verdict);
                }
                *slot = state;
            }
            self.valid = cursor.depth + 1;
            if is_whole {
                return (id..id + 1, automaton.accepts(state, cursor.path()));
            }
        }
    }
}

impl<A: Automaton, I: Iterator<Item = Range<usize>>> Iterator for Scan<'_, A, I> {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        loop {
            while self.ids.is_empty() {
                self.ids = self.ranges.next()?;
                self.ids.end = self.ids.end.min(self.dictionary.len());
            }
            let first = self.ids.start;
            if !self.settled.0.contains(&first) {
                self.settled = self.settle(first);
            }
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

//! Running a caller's automaton over the trie.
//!
//! The state after each byte of the path is kept, so a key costs one step for each byte that it does
//! not share with the key before. Once the automaton has a verdict, the subtree is passed unread.
//! An automaton that is a table has long ranges [swept](crate::sweep) first.

use std::collections::VecDeque;
use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use locatrie_bits::Cpu;

use crate::cursor::Cursor;
use crate::sweep::{Pace, Sweeper};
use crate::{Dictionary, Transitions, keys};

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

    /// Its steps so far as a table, if it keeps one. A scan then rules out the keys of long ranges
    /// up to twice as quickly.
    fn transitions(&self) -> Option<Transitions<'_>> {
        None
    }
}

/// The ids of the keys that an automaton accepts, as ranges, from [`Dictionary::scan`].
pub struct Scan<'a, A: Automaton, I> {
    dictionary: &'a Dictionary,
    automaton: &'a mut A,
    cursor: Option<Cursor<'a, true>>,
    /// The keys that are being scanned, and those after them that a sweep has left.
    ids: Range<usize>,
    doubtful: VecDeque<Range<usize>>,
    /// The rest of the current range, and the ranges after it.
    rest: Range<usize>,
    ranges: I,
    sweeper: Option<Sweeper<'a>>,
    pace: Pace,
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
        Scan {
            dictionary: self,
            automaton,
            cursor: None,
            ids: 0..0,
            doubtful: VecDeque::new(),
            rest: 0..0,
            ranges: ranges.into_iter(),
            sweeper: None,
            pace: Pace::default(),
            states: vec![start],
            valid: 1,
            settled,
        }
    }
}

impl<A: Automaton, I> Scan<'_, A, I> {
    /// Takes keys from the `rest`, which is not empty, and leaves as `doubtful` those that may match.
    fn sweep(&mut self) {
        let Self { dictionary, automaton, doubtful, rest, sweeper, pace, .. } = self;
        let count = Sweeper::blocks(dictionary);
        let Some(table) = automaton.transitions().filter(|_| rest.len() >= count) else {
            return doubtful.push_back(std::mem::take(rest));
        };
        let first = dictionary.directory.block_of_key(rest.start, 0);
        let end = dictionary.directory.block_of_key(rest.end - 1, first) + 1;
        let within = |block| dictionary.keys_before_block(block).clamp(rest.start, rest.end);
        let mut add = |blocks: Range<usize>| match doubtful.back_mut() {
            Some(last) if last.end == within(blocks.start) => last.end = within(blocks.end),
            _ => doubtful.push_back(within(blocks.start)..within(blocks.end)),
        };
        let (mut next, mut cleared) = (first, 0);
        if first + count <= end && pace.has_read_most() {
            (next, cleared) = (first + count, count);
            sweeper.get_or_insert_with(|| Sweeper::new(dictionary)).sweep(table, first, |block| {
                add(block..block + 1);
                cleared -= 1;
            });
        }
        let unswept = next..end.min(next + count * pace.pause(2 * cleared > count));
        (pace.nodes, pace.steps) = (unswept.len() * dictionary.block_len(), 0);
        add(unswept.clone());
        rest.start = within(unswept.end);
    }

    /// Reads on from the first of `ids`, which are not empty, up to a key that matches or to their end.
    /// Returns the last keys that it has settled, and whether they match. No earlier one does.
    #[inline(always)]
    fn settle(&mut self, ids: Range<usize>) -> (Range<usize>, bool) {
        let Self { dictionary, automaton, states, valid, pace, .. } = self;
        let cursor = self.cursor.get_or_insert_with(|| keys::near(dictionary, ids.start));
        cursor.approach(ids.start);
        let mut id = ids.start;
        loop {
            let is_whole = cursor.advance(id);
            let from = cursor.take_kept().min(*valid - 1);
            if states.len() <= cursor.depth {
                states.resize(cursor.depth + 1, states[0]);
            }
            pace.steps += cursor.depth - from;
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
                if let Some(ids) = self.doubtful.pop_front() {
                    self.ids = ids;
                } else if self.rest.is_empty() {
                    self.rest = self.ranges.next()?;
                    self.rest.end = self.rest.end.min(self.dictionary.len());
                } else {
                    self.sweep();
                }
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

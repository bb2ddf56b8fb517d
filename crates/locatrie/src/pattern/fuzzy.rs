//! Near misses, by the edit-distance table of Sellers with Ukkonen's cut-off.
//!
//! A *column* has, for each start of the pattern, the fewest edits that turn it into a part of the key
//! that ends here. It is cut after its last entry within the bound, so a step costs about as many
//! entries as there are edits, and there are few distinct columns: they are the automaton's states.
//! With swaps it is the distance of optimal string alignment, in which no letter is edited twice.

use std::cmp::Reverse;
use std::ops::Range;

use super::error::{self, PatternError};
use super::fold::Folding;
use super::options::{Place, QueryOptions};
use super::table::{Machine, Next};
use crate::plain::{Letter, Overlaps, case_variants, letters};

const MAX_EDITS: usize = 3;
const MAX_LETTERS: usize = 4096;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Column {
    edits: Vec<u8>,
    /// The swaps that the last letter has begun: a row, and its edits if the next letter finishes it.
    begun: Vec<(usize, u8)>,
}

pub(super) struct Fuzzy {
    /// For each letter of the pattern, those that match it.
    pattern: Vec<Vec<Letter>>,
    edits: u8,
    allows_swaps: bool,
    place: Place,
}

impl Fuzzy {
    pub(super) fn new(
        text: &[u8],
        edits: usize,
        options: QueryOptions,
    ) -> Result<Self, PatternError> {
        if edits > MAX_EDITS {
            return Err(PatternError::new(format!(
                "a near miss has at most {MAX_EDITS} edits, not {edits}"
            )));
        }
        let folded = Folding { accents: options.ignores_accents, case: false }.apply(text);
        if letters(folded.bytes()).nth(MAX_LETTERS).is_some() {
            let text = error::quoted(text);
            return Err(PatternError::new(format!(
                "{text} is too long for a near miss, which has at most {MAX_LETTERS} characters"
            )));
        }
        let ignores_case = options.ignores_case_of(text);
        let pattern = letters(folded.bytes()).map(|letter| match letter {
            Letter::Character(it) if ignores_case => {
                case_variants(it).into_iter().map(Letter::Character).collect()
            }
            _ => vec![letter],
        });
        Ok(Self {
            pattern: pattern.collect(),
            edits: edits as u8,
            allows_swaps: options.allows_swaps,
            place: options.place,
        })
    }

    pub(super) fn letters(&self) -> &[Vec<Letter>] {
        &self.pattern
    }

    /// The column where a match starts: each letter of the pattern would be deleted.
    fn first_column(&self) -> Column {
        Column { edits: (0..=self.edits).take(self.pattern.len() + 1).collect(), begun: Vec::new() }
    }

    /// The edits of the whole pattern, if they are within the bound.
    fn edits_in(&self, column: &Column) -> Option<u8> {
        column.edits.get(self.pattern.len()).copied()
    }

    /// Moves `column` past `letter`, after which a new match `may_start`.
    fn advance(&self, column: &mut Column, letter: Letter, may_start: bool) {
        let Column { edits: column, begun } = column;
        let mut finished = std::mem::take(begun);
        finished.retain(|&(row, _)| self.pattern[row - 2].contains(&letter));
        if self.allows_swaps {
            let rows = (2..=self.pattern.len()).zip(column.iter().map(|edits| edits + 1));
            begun.extend(rows.filter(|&(row, edits)| {
                edits <= self.edits && self.pattern[row - 1].contains(&letter)
            }));
        }
        let mut finished = finished.into_iter().peekable();
        let (too_many, old_len) = (self.edits + 1, column.len());
        column.resize((old_len + usize::from(too_many)).min(self.pattern.len() + 1), too_many);
        let mut diagonal = column[0];
        column[0] = if may_start { 0 } else { too_many.min(diagonal + 1) };
        for (row, matching) in (1..column.len()).zip(&self.pattern) {
            let substituted = diagonal + u8::from(!matching.contains(&letter));
            diagonal = column[row];
            let swapped = finished.next_if(|swap| swap.0 == row).map_or(too_many, |swap| swap.1);
            column[row] = substituted.min(diagonal.min(column[row - 1]) + 1).min(swapped);
        }
        while column.pop_if(|edits| *edits == too_many).is_some() {}
    }

    fn may_start_after(&self, letter: Letter) -> bool {
        if self.place == Place::Word { !letter.is_in_word() } else { !self.place.is_at_start() }
    }

    fn may_end_before(&self, letter: Letter) -> bool {
        if self.place == Place::Word { !letter.is_in_word() } else { !self.place.is_at_end() }
    }

    /// Reads on, and returns a verdict as soon as there is one.
    fn read(&self, column: &mut Column, bytes: &[u8]) -> Option<bool> {
        for letter in letters(bytes) {
            if self.edits_in(column).is_some() && self.may_end_before(letter) {
                return Some(true);
            }
            self.advance(column, letter, self.may_start_after(letter));
            if column.edits.is_empty() && self.place.is_at_start() {
                return Some(false);
            }
        }
        None
    }

    /// Whether a key matches that has `rest` after `column`.
    fn ends_in_match(&self, mut column: Column, rest: &[u8]) -> bool {
        self.read(&mut column, rest).unwrap_or_else(|| self.edits_in(&column).is_some())
    }

    pub(super) fn is_match(&self, key: &[u8]) -> bool {
        self.ends_in_match(self.first_column(), key)
    }

    /// The closest match at each start, and of those the longest. Without overlaps, a match gives way
    /// to a closer one that starts within it.
    pub(super) fn find_in(&self, key: &[u8], overlaps: Overlaps) -> Vec<Range<usize>> {
        let (letters, mut start) = (Vec::from_iter(letters(key)), 0);
        let mut found: Vec<(u8, Range<usize>)> = Vec::new();
        for (first, letter) in letters.iter().enumerate() {
            if (first == 0 || self.may_start_after(letters[first - 1]))
                && let Some((edits, len)) = self.closest_at_start_of(&letters[first..])
            {
                match found.last_mut().filter(|last| overlaps.resume(&last.1) > start) {
                    Some(last) if edits < last.0 => *last = (edits, start..start + len),
                    Some(_) => {}
                    None => found.push((edits, start..start + len)),
                }
            }
            start += letter.len();
        }
        found.into_iter().map(|(_, span)| span).collect()
    }

    /// The edits and the bytes of the best match that starts with the first of `letters`.
    fn closest_at_start_of(&self, letters: &[Letter]) -> Option<(u8, usize)> {
        let (mut column, mut len) = (self.first_column(), 0);
        let ends = letters.iter().enumerate().map_while(|(index, &letter)| {
            self.advance(&mut column, letter, false);
            len += letter.len();
            let may_end = letters.get(index + 1).is_none_or(|&next| self.may_end_before(next));
            let edits = self.edits_in(&column).filter(|_| may_end);
            (!column.edits.is_empty()).then_some(edits.map(|edits| (edits, len)))
        });
        ends.flatten().min_by_key(|&(edits, len)| (edits, Reverse(len)))
    }
}

impl Machine for &Fuzzy {
    /// A column, and the bytes of a character that is not whole yet.
    type State = (Column, Vec<u8>);

    fn class_of(&self, byte: u8) -> usize {
        let letter = Letter::Character(byte.into());
        let is_in_pattern = || self.pattern.iter().flatten().any(|&other| other == letter);
        let is_in_word = self.place == Place::Word && letter.is_in_word();
        if !byte.is_ascii() || is_in_pattern() {
            byte.into()
        } else {
            256 + usize::from(is_in_word)
        }
    }

    fn start(&mut self) -> Next<Self::State> {
        Next::State((self.first_column(), Vec::new()))
    }

    fn step(&mut self, (column, open): &Self::State, byte: u8) -> Next<Self::State> {
        let (mut column, mut bytes) = (column.clone(), [&open[..], &[byte]].concat());
        let last = bytes.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let may_go_on = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        let open = bytes.split_off(bytes.len() - if may_go_on { last.len() } else { 0 });
        self.read(&mut column, &bytes).map_or(Next::State((column, open)), Next::Verdict)
    }

    fn accepts(&mut self, (column, open): &Self::State) -> Option<bool> {
        Some(self.ends_in_match(column.clone(), open))
    }
}

//! A plain pattern, and the spellings that it stands for when case is ignored.

mod letter;
mod overlaps;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

pub(crate) use self::letter::Letter;
#[cfg(feature = "patterns")]
pub(crate) use self::letter::{is_inside_letter, letters};
pub(crate) use self::overlaps::Overlaps;

/// Every way to spell a part of a pattern, in byte order. No spelling starts or ends another.
pub(crate) type Piece = Arc<[Vec<u8>]>;

/// What the index can find: a sequence of pieces, perhaps tied to the ends of a key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Plain {
    pub(crate) pieces: Vec<Piece>,
    /// One of its spellings.
    pub(crate) pattern: Vec<u8>,
    pub(crate) at_start: bool,
    pub(crate) at_end: bool,
}

impl Plain {
    pub(crate) fn new(pattern: &[u8], at_start: bool, at_end: bool) -> Self {
        Self { pieces: Vec::new(), pattern: pattern.to_vec(), at_start, at_end }.ignore_case(false)
    }

    pub(crate) fn of_pieces(pieces: Vec<Piece>, at_start: bool, at_end: bool) -> Self {
        let shortest =
            pieces.iter().filter_map(|piece| piece.iter().rev().min_by_key(|it| it.len()));
        Self { pattern: shortest.flatten().copied().collect(), pieces, at_start, at_end }
    }

    pub(crate) fn ignore_case(mut self, ignore: bool) -> Self {
        self.pieces.clear();
        if ignore {
            for chunk in self.pattern.utf8_chunks() {
                self.pieces.extend(chunk.valid().chars().map(piece_in_any_case));
                self.pieces.extend(chunk.invalid().iter().map(|&byte| [vec![byte]].into()));
            }
        } else if !self.pattern.is_empty() {
            self.pieces.push([self.pattern.clone()].into());
        }
        self
    }

    /// Whether it has more than one spelling.
    pub(crate) fn branches(&self) -> bool {
        self.pieces.iter().any(|piece| piece.len() > 1)
    }

    /// Whether its keys are found by a walk from the root, with no need of an index.
    pub(crate) fn is_rooted(&self) -> bool {
        self.at_start || (self.pieces.is_empty() && !self.at_end)
    }

    pub(crate) fn is_match(&self, key: &[u8]) -> bool {
        match self.pieces.is_empty() {
            true => key.is_empty() || !(self.at_start && self.at_end),
            false if self.at_end && !self.at_start => self.ends(key),
            // Only this search is linear whatever the pattern, but it takes a while to start.
            false if self.pattern.len() > 64 && !self.at_start && !self.branches() => {
                memchr::memmem::find(key, &self.pattern).is_some()
            }
            false => self.find_from(key, 0).is_some(),
        }
    }

    pub(crate) fn find_in(&self, key: &[u8], overlaps: Overlaps) -> Vec<Range<usize>> {
        let next = |found: &Range<usize>| self.find_from(key, overlaps.resume(found));
        std::iter::successors(self.find_from(key, 0), next).collect()
    }

    /// The first match from `from` on that is not empty.
    fn find_from(&self, key: &[u8], from: usize) -> Option<Range<usize>> {
        let first = self.pieces.first()?;
        let end_from = |start: usize| {
            self.pieces.iter().try_fold(start, |at, piece| {
                Some(at + piece.iter().find(|spelling| starts_with(&key[at..], spelling))?.len())
            })
        };
        let least = if self.at_end { key.len().saturating_sub(self.longest_spelling()) } else { 0 };
        let starts = from.max(least)..if self.at_start { key.len().min(1) } else { key.len() };
        let first_bytes = first[0][0]..=first[first.len() - 1][0];
        starts.filter(|&start| first_bytes.contains(&key[start])).find_map(|start| {
            Some(start..end_from(start).filter(|&end| end == key.len() || !self.at_end)?)
        })
    }

    /// Whether a spelling of the pattern ends `bytes`.
    #[inline]
    pub(crate) fn ends(&self, bytes: &[u8]) -> bool {
        // Backwards and inline, since most calls fail within a byte or two.
        let ends_with = |bytes: &[u8], end: &[u8]| {
            bytes.len() >= end.len()
                && bytes.iter().rev().zip(end.iter().rev()).take(8).all(|(a, b)| a == b)
                && (end.len() <= 8 || bytes.ends_with(end))
        };
        let before = self.pieces.iter().rev().try_fold(bytes, |bytes, piece| {
            let spelling = piece.iter().find(|spelling| ends_with(bytes, spelling))?;
            Some(&bytes[..bytes.len() - spelling.len()])
        });
        before.is_some()
    }

    /// The last byte of each spelling of its last piece.
    pub(crate) fn last_bytes(&self) -> impl Iterator<Item = u8> {
        let spellings = self.pieces.last().into_iter().flat_map(|piece| piece.iter());
        spellings.filter_map(|spelling| spelling.last().copied())
    }

    /// The length of the pattern's longest spelling.
    pub(crate) fn longest_spelling(&self) -> usize {
        self.pieces.iter().filter_map(|piece| piece.iter().map(Vec::len).max()).sum()
    }

    /// A few strings, of which every spelling of the pattern ends in one.
    pub(crate) fn endings(&self) -> Vec<Vec<u8>> {
        const ENOUGH: usize = 64;
        let mut endings = vec![Vec::new()];
        for piece in self.pieces.iter().rev().take(8) {
            let longer = |ending: &Vec<u8>| {
                Vec::from_iter(piece.iter().map(|start| [&start[..], ending].concat()))
            };
            if endings.len() < ENOUGH {
                endings = endings.iter().flat_map(longer).collect();
            }
        }
        endings
    }
}

/// For an explanation. A long pattern is cut.
impl fmt::Display for Plain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = String::from_utf8_lossy(&self.pattern[..self.pattern.len().min(60)]);
        let more = if self.pattern.len() > 60 { "…" } else { "" };
        let place = match (self.at_start, self.at_end) {
            (false, false) => "",
            (true, false) => " at the start",
            (false, true) => " at the end",
            (true, true) => " as a whole key",
        };
        let spelling = if self.branches() { " in any spelling" } else { "" };
        write!(f, "{text:?}{more}{spelling}{place}")
    }
}

/// Inline at first, since most calls fail within a byte or two.
#[inline]
fn starts_with(bytes: &[u8], start: &[u8]) -> bool {
    bytes.iter().zip(start).take(4).all(|(a, b)| a == b) && bytes.starts_with(start)
}

/// Every character that folds to the same as `character`, in order.
pub(crate) fn case_variants(character: char) -> Vec<char> {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
    class.case_fold_simple();
    class.iter().flat_map(|range| range.start()..=range.end()).collect()
}

/// The piece that is any of `characters`, which are in order.
pub(crate) fn spellings(characters: &[char]) -> Piece {
    characters.iter().map(|character| character.to_string().into_bytes()).collect()
}

/// Those of ASCII are shared, which keeps a long list of patterns small.
fn piece_in_any_case(character: char) -> Piece {
    static ASCII: [OnceLock<Piece>; 128] = [const { OnceLock::new() }; 128];
    let make = || spellings(&case_variants(character));
    ASCII.get(character as usize).map_or_else(make, |piece| piece.get_or_init(make).clone())
}

/// The states that the spellings of `piece` lead to from each of `states`, in their order. Each
/// state stands for some of a trie's `node_count` nodes.
pub(crate) fn branch<T>(
    states: &[T],
    piece: &Piece,
    node_count: usize,
    follow: impl Fn(&T, &[u8]) -> Option<T>,
) -> Vec<T> {
    // No node is in two states, but a forged file could double them at each step.
    assert!(states.len() <= node_count, "{}", crate::DAMAGED);
    let follow = &follow;
    let next = |state| piece.iter().filter_map(move |spelling| follow(state, spelling));
    states.iter().flat_map(next).collect()
}

/// The end of `pieces` that has at most `len` bytes in every spelling.
pub(crate) fn last_pieces(pieces: &[Piece], mut len: usize) -> Vec<Piece> {
    let mut last = Vec::new();
    for piece in pieces.iter().rev() {
        let Some(left) = len.checked_sub(piece.iter().map(Vec::len).max().unwrap_or(0)) else {
            if let ([only], 1..) = (&piece[..], len) {
                last.push([only[only.len() - len..].to_vec()].into());
            }
            break;
        };
        last.push(piece.clone());
        len = left;
    }
    last.reverse();
    last
}

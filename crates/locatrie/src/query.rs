//! What to search for, and the spellings that it stands for when case is ignored.

use std::ops::Range;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// A pattern, where in a key it must stand, and whether case matters. A pattern is any bytes.
///
/// ```
/// use locatrie::{KeySet, Query};
///
/// let set = KeySet::from_iter(["Łódź", "łoś", "żółw"]);
/// assert_eq!(set.search(&Query::contains("ł")).len(), 2);
/// assert_eq!(set.search(&Query::prefix("ł").ignore_case(true)).len(), 2);
/// assert_eq!(set.search(&Query::suffix("ł")).len(), 0);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Query {
    /// The pattern in pieces, each with every way to spell it. No spelling starts another.
    pub(crate) pieces: Vec<Vec<Vec<u8>>>,
    pattern: Vec<u8>,
    pub(crate) at_start: bool,
    pub(crate) at_end: bool,
}

impl Query {
    fn new(pattern: &[u8], at_start: bool, at_end: bool) -> Self {
        Self { pieces: Vec::new(), pattern: pattern.to_vec(), at_start, at_end }.ignore_case(false)
    }

    /// The keys that contain `pattern`.
    pub fn contains(pattern: impl AsRef<[u8]>) -> Self {
        Self::new(pattern.as_ref(), false, false)
    }

    /// The keys that start with `pattern`.
    pub fn prefix(pattern: impl AsRef<[u8]>) -> Self {
        Self::new(pattern.as_ref(), true, false)
    }

    /// The keys that end with `pattern`.
    pub fn suffix(pattern: impl AsRef<[u8]>) -> Self {
        Self::new(pattern.as_ref(), false, true)
    }

    /// The keys that equal `pattern`: more than one only if case is ignored.
    pub fn exact(pattern: impl AsRef<[u8]>) -> Self {
        Self::new(pattern.as_ref(), true, true)
    }

    /// Whether characters match by Unicode simple case folding. Bytes that are not UTF-8 match only
    /// themselves. The search branches over the spellings that occur in the keys.
    #[must_use]
    pub fn ignore_case(mut self, ignore: bool) -> Self {
        self.pieces.clear();
        if ignore {
            for chunk in self.pattern.utf8_chunks() {
                self.pieces.extend(chunk.valid().chars().map(spellings));
                self.pieces.extend(chunk.invalid().iter().map(|&byte| vec![vec![byte]]));
            }
        } else if !self.pattern.is_empty() {
            self.pieces.push(vec![self.pattern.clone()]);
        }
        self
    }

    /// Where the query matches in `key`, from the left and without overlaps: what to highlight.
    /// The empty pattern has no spans. It is a plain scan of `key`.
    ///
    /// ```
    /// let query = locatrie::Query::contains("an").ignore_case(true);
    /// assert_eq!(query.spans("bANana"), [1..3, 3..5]);
    /// ```
    pub fn spans(&self, key: impl AsRef<[u8]>) -> Vec<Range<usize>> {
        let key = key.as_ref();
        let end_from = |start: usize| {
            self.pieces.iter().try_fold(start, |at, piece| {
                Some(at + piece.iter().find(|spelling| key[at..].starts_with(spelling))?.len())
            })
        };
        let (mut spans, mut start) = (Vec::new(), 0);
        while start < key.len() && (start == 0 || !self.at_start) {
            match end_from(start).filter(|&end| end > start && (end == key.len() || !self.at_end)) {
                Some(end) => spans.push(std::mem::replace(&mut start, end)..end),
                None => start += 1,
            }
        }
        spans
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

/// The UTF-8 of every character that folds to the same as `character`.
fn spellings(character: char) -> Vec<Vec<u8>> {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
    class.case_fold_simple();
    let characters = class.iter().flat_map(|range| range.start()..=range.end());
    characters.map(|character| character.to_string().into_bytes()).collect()
}

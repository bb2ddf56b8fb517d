//! Finding substrings in the coded stream, at a few instructions a token.
//!
//! A match ends in one of a few known strings, whose last seven bytes give seven classes. For most
//! tokens those classes alone rule out that a match ends inside, and for most others one byte of
//! the path does: the one before the token's first label, or before the bytes that it appends. What
//! a token needs of those two bytes is worked out when it is first met. Only the tokens that are
//! left are played, and the caller's test decides.

use std::fmt;
use std::ops::Range;
use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use crate::Dictionary;
use crate::cursor::{Ahead, Cursor};
use crate::symbol::Step;

const CLASSES: usize = 7;
/// The class that every byte is in.
const ANY: u8 = 1 << CLASSES;
/// The needs of a token that was not met yet, which any bytes satisfy.
const UNKNOWN: u16 = u16::MAX;

/// Finds the keys that contain a substring, or end in it, by reading blocks. Threads can share one
/// finder, each with blocks of its own.
///
/// ```
/// use locatrie_dict::{Dictionary, Finder};
///
/// let words = Dictionary::from_sorted(["banana", "bandana", "cab", "nap"])?;
/// let finder = Finder::anywhere(&words, ["na"]);
/// let found = finder.find(0..words.block_count(), |prefix| prefix.ends_with(b"na"));
/// assert_eq!(found, [0..2, 3..4]);
/// # Ok::<(), locatrie_dict::OrderError>(())
/// ```
pub struct Finder<'a> {
    dictionary: &'a Dictionary,
    at_end: bool,
    /// For each byte, bit i says that it may stand i places before the last byte of a match.
    classes: [u8; 256],
    /// The classes that every match is long enough for.
    width: usize,
    /// For each token, two sets of classes. It is played only if the byte before its first label is
    /// in one of the first, or the byte before what it appends is in one of the second.
    needs: Vec<AtomicU16>,
}

impl<'a> Finder<'a> {
    /// For matches anywhere in a key. Each must end in one of `endings`, which need not be whole
    /// matches: only their last seven bytes count, and only for speed.
    pub fn anywhere(
        dictionary: &'a Dictionary,
        endings: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Self {
        let (mut classes, mut width) = ([ANY; 256], CLASSES);
        for ending in endings {
            width = width.min(ending.as_ref().len());
            for (place, &byte) in ending.as_ref().iter().rev().take(width).enumerate() {
                classes[usize::from(byte)] |= 1 << place;
            }
        }
        let needs = (0..dictionary.tokens.len()).map(|_| AtomicU16::new(UNKNOWN)).collect();
        Self { dictionary, at_end: false, classes, width, needs }
    }

    /// As [`anywhere`](Self::anywhere), for matches at the end of a key.
    pub fn at_end(
        dictionary: &'a Dictionary,
        endings: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Self {
        Self { at_end: true, ..Self::anywhere(dictionary, endings) }
    }

    /// The ids of the keys with a match, as increasing ranges that do not touch. `is_match` is shown
    /// prefixes of keys, or whole keys for [`at_end`](Self::at_end), and says whether a match ends
    /// at their last byte.
    ///
    /// It finds every key in which a match ends at a node of `blocks`, and may find other keys that
    /// have a match. The blocks must increase.
    ///
    /// # Panics
    /// If there is no such block.
    pub fn find(
        &self,
        blocks: impl IntoIterator<Item = usize>,
        is_match: impl Fn(&[u8]) -> bool,
    ) -> Vec<Range<usize>> {
        let (mut blocks, mut found) = (blocks.into_iter(), Vec::new());
        let (mut batch, mut cursor) = (Vec::new(), None::<Cursor<true>>);
        // Whether the cursor has read the block before this one to its end.
        let mut is_at_end = false;
        loop {
            batch.clear();
            batch.extend(blocks.by_ref().take(16));
            let Some(&first) = batch.first() else { return found };
            self.dictionary.prefetch(batch.iter().copied());
            let cursor = cursor.get_or_insert_with(|| {
                let mut cursor = Cursor::new(self.dictionary, first);
                self.search_head(&mut cursor, &is_match, &mut found);
                cursor
            });
            for &block in &batch {
                if is_at_end && block == cursor.block + 1 {
                    cursor.enter(block);
                } else if block > cursor.block {
                    cursor.seek(block);
                    self.search_head(cursor, &is_match, &mut found);
                }
                // A subtree that matched may have taken the cursor further.
                is_at_end =
                    block == cursor.block && self.search_block(cursor, &is_match, &mut found);
            }
        }
    }

    fn search_head(
        &self,
        cursor: &mut Cursor<true>,
        is_match: &impl Fn(&[u8]) -> bool,
        found: &mut Vec<Range<usize>>,
    ) {
        if !self.at_end {
            let from = cursor.take_kept();
            self.search_path(cursor, from, cursor.key, is_match, found);
        }
    }

    /// Reads the rest of the cursor's block, and tells whether the cursor is still in it.
    fn search_block(
        &self,
        cursor: &mut Cursor<true>,
        is_match: &impl Fn(&[u8]) -> bool,
        found: &mut Vec<Range<usize>>,
    ) -> bool {
        let block = cursor.block;
        while let Some(piece) = cursor.step(|ahead| self.rules_out(&ahead)) {
            let key = cursor.key - usize::from(piece.ends_key);
            if !self.at_end {
                self.search_path(cursor, piece.depth + 1, key, is_match, found);
            } else if piece.ends_key && self.passes(cursor.path(), is_match) {
                push(found, key..key + 1);
            }
            if cursor.block != block {
                return false;
            }
        }
        cursor.take_kept();
        true
    }

    /// Looks for a match that ends on the path at depth `from` or below, and takes its subtree. The
    /// path is a prefix of the key `key`.
    #[inline(always)]
    fn search_path(
        &self,
        cursor: &mut Cursor<true>,
        from: usize,
        key: usize,
        is_match: &impl Fn(&[u8]) -> bool,
        found: &mut Vec<Range<usize>>,
    ) {
        let path = cursor.path();
        if let Some(depth) =
            (from..path.len() + 1).find(|&depth| self.passes(&path[..depth], is_match))
        {
            cursor.leave(depth);
            push(found, key..cursor.key);
        }
    }

    #[inline(always)]
    fn passes(&self, prefix: &[u8], is_match: &impl Fn(&[u8]) -> bool) -> bool {
        (self.width == 0 || self.classes_before(prefix, prefix.len()) & 1 == 1) && is_match(prefix)
    }

    /// The classes of the byte before `depth`.
    #[inline(always)]
    fn classes_before(&self, path: &[u8], depth: usize) -> u8 {
        path.get(depth.wrapping_sub(1)).map_or(ANY, |&byte| self.classes[usize::from(byte)])
    }

    /// Whether no match can end in the token ahead.
    #[inline(always)]
    fn rules_out(&self, ahead: &Ahead) -> bool {
        let [first, appended] =
            [ahead.depth, ahead.low()].map(|at| self.classes_before(ahead.path, at));
        let (classes, needs) =
            (u16::from_le_bytes([first, appended]), self.needs[ahead.code].load(Relaxed));
        classes & needs == 0 || (needs == UNKNOWN && classes & self.meet(ahead.code) == 0)
    }

    /// Works out and remembers the needs of a token.
    #[cold]
    #[inline(never)]
    fn meet(&self, code: usize) -> u16 {
        let tokens = self.dictionary.tokens.view();
        let (all_dropped, mut needs) = (tokens.token(code).dropped(), [0; 2]);
        // The token's own part of the path, and how far it has dropped into what was there before.
        let (mut own, mut len, mut dropped) = ([0; crate::tokens::TOKEN_LEN], 0, 0);
        tokens.for_each_step(code, |step| {
            if let Step::Label(byte) = step {
                own[len] = byte;
                len += 1;
            }
            if self.at_end != matches!(step, Step::Label(_)) && self.may_end(&own[..len]) {
                let is_unseen = len >= self.width || (dropped > 0 && dropped < all_dropped);
                needs[usize::from(dropped > 0)] |= if is_unseen { ANY } else { 1 << len };
            }
            if let Step::End(drop) = step {
                (len, dropped) = (len.saturating_sub(drop), dropped + drop.saturating_sub(len));
            }
        });
        let needs = u16::from_le_bytes(needs);
        self.needs[code].store(needs, Relaxed);
        needs
    }

    /// Whether `bytes` fit the classes, as far as they reach.
    #[inline(always)]
    fn may_end(&self, bytes: &[u8]) -> bool {
        let mut places = bytes.iter().rev().take(self.width).enumerate();
        places.all(|(place, &byte)| self.classes[usize::from(byte)] >> place & 1 == 1)
    }
}

/// Appends `ids`, and joins them to the last range if they touch it.
#[inline(always)]
fn push(found: &mut Vec<Range<usize>>, ids: Range<usize>) {
    match found.last_mut() {
        Some(last) if last.end >= ids.start => last.end = last.end.max(ids.end),
        _ if ids.is_empty() => {}
        _ => found.push(ids),
    }
}

impl fmt::Debug for Finder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Finder").field("at_end", &self.at_end).finish_non_exhaustive()
    }
}

//! Finding substrings in the coded stream, at a few instructions a token.
//!
//! No key is spelled. The [sieve] rules most tokens out by their codes. For each of the others, the
//! bytes before it are read backwards from the tokens that wrote them, until one does not fit or the
//! caller's test can decide. A cursor then goes to the node of that match, for the keys below it.

mod sieve;

use std::fmt;
use std::ops::Range;

use locatrie_bits::Cpu;

use self::sieve::{SIFTED, Sieve, Spot};
use crate::Dictionary;
use crate::cursor::Cursor;
use crate::tokens::{Codes, TokenView};

/// The blocks that are loaded ahead.
const BATCH: usize = 16;

/// Finds the keys that contain a substring, or end in it, by reading blocks. Threads can share one
/// finder, each with blocks of its own.
///
/// ```
/// use locatrie_dict::{Dictionary, Finder};
///
/// let words = Dictionary::from_sorted(["banana", "bandana", "cab", "nap"])?;
/// let finder = Finder::anywhere(&words, &["na"], |bytes| bytes.ends_with(b"na"));
/// assert_eq!(finder.find(0..words.block_count()), [0..2, 3..4]);
/// # Ok::<(), locatrie_dict::OrderError>(())
/// ```
pub struct Finder<'a> {
    dictionary: &'a Dictionary,
    sieve: Sieve<'a>,
    reach: usize,
}

impl<'a> Finder<'a> {
    /// For matches anywhere in a key. `is_match` is shown some bytes of a key, and says whether they
    /// end in a match. Each match must end in one of `endings`, whose last seven bytes serve to spare
    /// most of those calls.
    pub fn anywhere(
        dictionary: &'a Dictionary,
        endings: &[impl AsRef<[u8]>],
        is_match: impl Fn(&[u8]) -> bool + Send + Sync + 'a,
    ) -> Self {
        let reach = endings.iter().map(|ending| ending.as_ref().len()).max().unwrap_or(0);
        let sieve = Sieve::new(endings, Box::new(is_match), dictionary.tokens.len());
        Self { dictionary, sieve, reach }
    }

    /// As [`anywhere`](Self::anywhere), for matches at the end of a key.
    pub fn at_end(
        dictionary: &'a Dictionary,
        endings: &[impl AsRef<[u8]>],
        is_match: impl Fn(&[u8]) -> bool + Send + Sync + 'a,
    ) -> Self {
        let mut finder = Self::anywhere(dictionary, endings, is_match);
        finder.sieve.at_end = true;
        finder
    }

    /// The length of the longest match, where that is more than the longest of the endings.
    #[must_use]
    pub fn longest_match(self, len: usize) -> Self {
        Self { reach: self.reach.max(len), ..self }
    }

    /// The ids of the keys with a match, as increasing ranges that do not touch.
    ///
    /// It finds every key in which a match ends at a node of `blocks`, and may find other keys that
    /// have a match. The blocks must increase.
    ///
    /// # Panics
    /// If there is no such block.
    pub fn find(&self, blocks: impl IntoIterator<Item = usize>) -> Vec<Range<usize>> {
        let mut search = Search {
            finder: self,
            tokens: self.dictionary.tokens.view(),
            bytes: Vec::new(),
            head: Vec::new(),
            cursor: None,
            counted: (0, 0),
            settled: 0,
            found: Vec::new(),
        };
        let mut blocks = blocks.into_iter();
        let (mut batch, mut next) = (Vec::new(), Vec::new());
        loop {
            next.extend(blocks.by_ref().take(BATCH));
            if batch.is_empty() && next.is_empty() {
                return search.found;
            }
            match next[..] {
                [first, .., last] if last - first < BATCH => {
                    self.dictionary.prefetch_stretch(first..last + 1)
                }
                _ => self.dictionary.prefetch(next.iter().copied()),
            }
            Cpu::dispatch(
                #[inline(always)]
                |cpu| {
                    for &block in &batch {
                        search.read_block(cpu, block)
                    }
                },
            );
            batch.clear();
            std::mem::swap(&mut batch, &mut next);
        }
    }
}

/// One call of [`Finder::find`].
struct Search<'a> {
    finder: &'a Finder<'a>,
    tokens: TokenView<'a>,
    /// The bytes before a spot, the nearest first; and room to spell a part of a head.
    bytes: Vec<u8>,
    head: Vec<u8>,
    cursor: Option<Cursor<'a, false>>,
    /// Some codes of the current block, and the node that they end at.
    counted: (usize, usize),
    /// The nodes before this one can add nothing to `found`.
    settled: usize,
    found: Vec<Range<usize>>,
}

/// A token, with the path before it.
#[derive(Clone, Copy)]
struct Past<'a> {
    block: usize,
    /// The block's codes, and how many come before that token.
    codes: Codes<'a>,
    index: usize,
}

impl Search<'_> {
    #[inline(always)]
    fn read_block(&mut self, cpu: Cpu, block: usize) {
        let (Finder { dictionary, sieve, .. }, tokens) = (self.finder, self.tokens);
        let first = block * dictionary.block_len();
        if first + dictionary.block_len() <= self.settled {
            return;
        }
        let range = dictionary.directory.codes(block..block + 1);
        let (codes, count) = (Codes::new(&dictionary.codes, range.clone()), range.len());
        let before = range.start.checked_sub(1).map(|before| dictionary.codes.at(before, 0));
        let first_offers = before.map_or(u8::MAX, |code| sieve.traits(tokens, code).offers);
        self.counted = (0, first);
        // The label of a block's first node is the last of the block before.
        if !sieve.at_end && first_offers & 1 == 1 {
            self.try_spot(Past { block, codes, index: 0 }, Spot { nodes: 0, dropped: 0, own: &[] });
        }
        for start in (0..count).step_by(SIFTED) {
            let mut suspects = sieve.sift(codes.after(start), SIFTED.min(count - start));
            while suspects != 0 {
                let index = start + suspects.leading_zeros() as usize;
                suspects &= u64::MAX >> 1 >> (index - start);
                let traits = sieve.traits(tokens, codes.at(index));
                let offers = || {
                    index.checked_sub(1).map_or(first_offers, |before| {
                        sieve.traits(tokens, codes.at(before)).offers
                    })
                };
                if traits.needs != 0 && traits.needs & offers() != 0 {
                    let past = Past { block, codes, index };
                    cpu.run(
                        #[inline(always)]
                        |_| self.try_token(past, traits.only_match),
                    );
                }
            }
        }
    }

    #[inline(always)]
    fn try_token(&mut self, past: Past, only_match: Option<usize>) {
        let code = past.codes.at(past.index);
        let has_settled_some = self.settled > past.block * self.finder.dictionary.block_len();
        match only_match {
            Some(nodes) => self.take(past, nodes),
            None if has_settled_some
                && self.node_before(past) + self.tokens.token(code).nodes() < self.settled => {}
            None => {
                self.finder.sieve.for_each_spot(self.tokens, code, |spot| self.try_spot(past, spot))
            }
        }
    }

    /// The last node before a token. Nodes are counted only in the blocks that have a match.
    #[inline(always)]
    fn node_before(&mut self, past: Past) -> usize {
        let (passed, mut node) = self.counted;
        for code in past.codes.first(past.index).after(passed) {
            node += self.tokens.token(code).nodes();
        }
        self.counted = (past.index, node);
        node
    }

    fn try_spot(&mut self, past: Past, spot: Spot) {
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                if (self.finder.sieve.is_match)(spot.own) || self.is_match_with(past, &spot) {
                    self.take(past, spot.nodes);
                }
            },
        );
    }

    /// Whether a match ends at `spot` that begins before its token.
    #[inline(always)]
    fn is_match_with(&mut self, past: Past, spot: &Spot) -> bool {
        let Finder { dictionary, sieve, reach } = self.finder;
        let (tokens, bytes) = (self.tokens, &mut self.bytes);
        if spot.own.len() >= *reach {
            return false;
        }
        bytes.clear();
        bytes.extend(spot.own.iter().rev());
        let add = |more: &[u8], bytes: &mut Vec<u8>| {
            more.iter().rev().take(reach - bytes.len()).all(|&byte| {
                bytes.push(byte);
                sieve.allows(byte, bytes.len() - 1)
            })
        };
        // The bytes at the end of the path, as it was after each token, that are dropped or read.
        let mut hidden = spot.dropped;
        for token in past.codes.first(past.index).rev().map(|code| tokens.token(code)) {
            if hidden < token.appended() {
                if !add(&tokens.appended(token)[..token.appended() - hidden], bytes) {
                    return false;
                } else if bytes.len() == *reach {
                    break;
                }
                hidden = token.appended();
            }
            hidden = hidden - token.appended() + token.dropped();
        }
        if bytes.len() < *reach {
            let end = dictionary.directory.depth(past.block) - hidden;
            let depths = end.saturating_sub(reach - bytes.len())..end;
            if !add(dictionary.part_of_head(tokens, past.block, depths, &mut self.head), bytes) {
                return false;
            }
        }
        bytes.reverse();
        (sieve.is_match)(bytes)
    }

    /// Adds the keys of the match that ends after `nodes` labels of a token.
    #[inline(always)]
    fn take(&mut self, past: Past, nodes: usize) {
        let (Finder { dictionary, sieve, .. }, node) =
            (self.finder, self.node_before(past) + nodes);
        if node < self.settled {
            return;
        }
        let cursor =
            self.cursor.get_or_insert_with(|| Cursor::new(dictionary, dictionary.block_of(node)));
        let piece = cursor.pass_node(node);
        let first = cursor.key - usize::from(piece.ends_key);
        let end = if sieve.at_end {
            first + 1
        } else {
            cursor.leave(piece.depth);
            cursor.key
        };
        self.settled = cursor.node + 1;
        match self.found.last_mut() {
            Some(last) if last.end >= first => last.end = end,
            _ => self.found.extend((first < end).then_some(first..end)),
        }
    }
}

impl fmt::Debug for Finder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Finder").field("at_end", &self.sieve.at_end).finish_non_exhaustive()
    }
}

//! Finding substrings in the coded stream, at a few instructions a token.
//!
//! No key is spelled. The [sieve] rules most tokens out by their codes. Most of the others fall to a
//! [glance] at the one byte before them. For the rest, the bytes before are read backwards from the
//! tokens that wrote them, until one does not fit or the caller's test can decide.
//! A cursor then goes to the node of that match, for the keys below it.

mod sieve;

use std::fmt;
use std::ops::Range;

use locatrie_bits::Cpu;

use self::sieve::{SIFTED, Sieve, Spot};
use crate::Dictionary;
use crate::cursor::Cursor;
use crate::tokens::{Codes, TokenView};

/// The blocks that are loaded ahead. Those of them that are consecutive are sifted as one stream.
const BATCH: usize = 32;
/// The tokens that a glance back passes, before it leaves the question to the block's head.
const GLANCE: usize = 96;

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
        self.search(&mut blocks.into_iter(), None).found
    }

    /// The nodes of `blocks` at which a match ends, in order. The blocks must increase.
    ///
    /// ```
    /// let words = locatrie_dict::Dictionary::from_sorted(["banana", "nap"])?;
    /// let finder = locatrie_dict::Finder::anywhere(&words, &["na"], |it| it.ends_with(b"na"));
    /// assert_eq!(finder.find_nodes(0..words.block_count()), [4, 6, 8]);
    /// # Ok::<(), locatrie_dict::OrderError>(())
    /// ```
    ///
    /// # Panics
    /// If there is no such block.
    pub fn find_nodes(&self, blocks: impl IntoIterator<Item = usize>) -> Vec<usize> {
        self.search(&mut blocks.into_iter(), Some(Vec::new())).nodes.unwrap_or_default()
    }

    fn search(
        &self,
        blocks: &mut dyn Iterator<Item = usize>,
        nodes: Option<Vec<usize>>,
    ) -> Search<'_> {
        let mut search = Search {
            finder: self,
            nodes,
            tokens: self.dictionary.tokens.view(),
            bytes: Vec::new(),
            head: Vec::new(),
            cursor: None,
            counted: (0, 0),
            settled: 0,
            end: 0,
            found: Vec::new(),
        };
        let (mut batch, mut next) = (Vec::<usize>::new(), Vec::new());
        loop {
            next.extend(blocks.take(BATCH));
            if batch.is_empty() && next.is_empty() {
                return search;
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
                    for stretch in batch.chunk_by(|block, next| block + 1 == *next) {
                        let (mut from, end) = (stretch[0], stretch[0] + stretch.len());
                        while from < end {
                            from = search.read_blocks(cpu, from..end);
                        }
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
    /// The block after those that are being read.
    end: usize,
    /// The nodes of the matches, if those are wanted and not their keys.
    nodes: Option<Vec<usize>>,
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
    /// Reads consecutive blocks until a match settles some of them whole, and returns the next to read.
    #[inline(always)]
    fn read_blocks(&mut self, cpu: Cpu, blocks: Range<usize>) -> usize {
        let (Finder { dictionary, sieve, .. }, tokens) = (self.finder, self.tokens);
        if dictionary.block_of(self.settled) > blocks.start {
            return dictionary.block_of(self.settled);
        }
        let range = dictionary.directory.codes(blocks.clone());
        let (codes, count) = (Codes::new(&dictionary.codes, range.clone()), range.len());
        let before = range.start.checked_sub(1).map(|before| dictionary.codes.at(before, 0));
        let first_offers = before.map_or(u8::MAX, |code| sieve.traits(tokens, code).offers);
        // The block of the last suspect, and where its codes start and end among `codes`.
        let end_of = |block| dictionary.directory.codes_before(block + 1) - range.start;
        let (mut block, mut within) = (blocks.start, 0..end_of(blocks.start));
        (self.counted, self.end) = ((0, block * dictionary.block_len()), blocks.end);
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
                if traits.needs == 0 || traits.needs & offers() == 0 {
                    continue;
                }
                if let Some((dropped, own)) = traits.only_spot
                    && glance(tokens, codes.first(index), dropped)
                        .is_some_and(|it| !sieve.allows(it, own))
                {
                    continue;
                }
                while index >= within.end {
                    block += 1;
                    within = within.end..end_of(block);
                    self.counted = (0, block * dictionary.block_len());
                }
                let past =
                    Past { block, codes: codes.after(within.start), index: index - within.start };
                cpu.run(
                    #[inline(always)]
                    |_| self.try_token(past, traits.only_match),
                );
                if dictionary.block_of(self.settled) > block + 1 {
                    return dictionary.block_of(self.settled);
                }
            }
        }
        blocks.end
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
        } else if let Some(nodes) = &mut self.nodes {
            // A block's last label is that of the next block's first node, and is seen from both.
            return nodes.extend((dictionary.block_of(node) < self.end).then_some(node));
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

/// The last byte of the path after `codes` once `hidden` bytes are dropped, if a near token wrote it.
/// That one byte rules out most matches that would begin in a prefix which a key shares.
#[inline(always)]
fn glance(tokens: TokenView, codes: Codes, mut hidden: usize) -> Option<u8> {
    for token in codes.rev().take(GLANCE).map(|code| tokens.token(code)) {
        if hidden < token.appended() {
            return Some(tokens.text[token.text() + token.appended() - 1 - hidden]);
        }
        hidden = hidden - token.appended() + token.dropped();
    }
    None
}

impl fmt::Debug for Finder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Finder").field("at_end", &self.sieve.at_end).finish_non_exhaustive()
    }
}

//! From bytes to their place among the keys, without spelling any key.
//!
//! The search keeps one number: how many bytes the path shares with the wanted ones. While the path
//! stays deeper than that it sorts before them, so tokens and whole blocks pass by their lows alone.
//! So do those that come back to that depth and go on by a smaller label. Only the others are played.

use locatrie_bits::{Cpu, common_prefix};

use crate::cursor::{Cursor, Piece};
use crate::directory::GROUP;
use crate::tokens::TokenView;
use crate::{Dictionary, heads};

/// Where some bytes lead.
#[derive(Clone, Copy)]
pub(crate) struct Landing {
    /// The keys that sort before them.
    pub(crate) rank: usize,
    /// Their node, if a key starts with them.
    pub(crate) node: Option<usize>,
    pub(crate) is_key: bool,
}

/// The bytes that are sought, against the path.
struct Wanted<'b> {
    /// The depth down to which the two agree.
    matched: usize,
    /// The bytes after that.
    rest: &'b [u8],
}

impl Wanted<'_> {
    /// The label that it goes on by. Where it ends, no label sorts before it.
    #[inline(always)]
    fn label(&self) -> u8 {
        self.rest.first().copied().unwrap_or(0)
    }

    #[inline(always)]
    fn advance(&mut self, len: usize) {
        (self.matched, self.rest) = (self.matched + len, &self.rest[len..]);
    }
}

impl Dictionary {
    /// Where `key` leads from the root.
    pub(crate) fn land(&self, key: &[u8]) -> Landing {
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                let (group, matched) =
                    self.leaders.search(key, heads::leader_limit(self.block_len()));
                self.directory.prefetch_group(group);
                let mut wanted = Wanted { matched, rest: &key[matched..] };
                let cursor =
                    Cursor::new(self, self.leap(self.tokens.view(), group * GROUP, &mut wanted));
                let piece = cursor.empty_piece();
                follow(cursor, piece, wanted)
            },
        )
    }

    /// Where `bytes` lead from `node`.
    pub(crate) fn land_below(&self, node: usize, bytes: &[u8]) -> Landing {
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                let (cursor, piece) = Cursor::at_node(self, node);
                follow(cursor, piece, Wanted { matched: piece.depth, rest: bytes })
            },
        )
    }

    /// From a block whose head does not sort after the wanted bytes, to the last that may hold them.
    #[inline(always)]
    fn leap(&self, tokens: TokenView, mut block: usize, wanted: &mut Wanted) -> usize {
        loop {
            block = self.directory.next_low(block, wanted.matched, wanted.label());
            if self.directory.low(block) < wanted.matched || block + 1 >= self.block_count() {
                return block;
            }
            let Some(shared) = self.pass_survivors(tokens, block, wanted.rest) else {
                return block;
            };
            wanted.advance(shared);
            block += 1;
        }
    }
}

/// Searches on from `piece`, which `cursor` has just played.
#[inline(always)]
fn follow<'a>(mut cursor: Cursor<'a, false>, mut piece: Piece<'a>, mut wanted: Wanted) -> Landing {
    loop {
        let rank = cursor.key - usize::from(piece.ends_key);
        let absent = Landing { rank, node: None, is_key: false };
        if piece.depth < wanted.matched {
            return absent;
        }
        if piece.depth == wanted.matched {
            let shared = common_prefix(piece.labels, wanted.rest);
            wanted.advance(shared);
            let below = &piece.labels[shared..];
            // After an open piece the next token says whether a key ends here.
            if wanted.rest.is_empty() && (piece.ends_key || !below.is_empty()) {
                let node = Some(cursor.node - below.len());
                return Landing { rank, node, is_key: below.is_empty() };
            }
            if wanted.rest.first() < below.first() {
                return absent;
            }
        }
        let (matched, label) = (wanted.matched, wanted.label());
        piece = match cursor.step(|ahead| ahead.token.stays_before(ahead.depth - matched, label)) {
            Some(piece) => piece,
            None if cursor.is_in_last_block() => {
                let node = wanted.rest.is_empty().then_some(cursor.node);
                return Landing { rank: cursor.key, node, is_key: false };
            }
            None => {
                cursor.enter(cursor.dictionary.leap(cursor.tokens, cursor.block + 1, &mut wanted));
                cursor.empty_piece()
            }
        };
    }
}

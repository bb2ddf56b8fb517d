//! A place in the stream of tokens. Every query is a cursor that passes most tokens whole, and plays
//! a few piece by piece.

use locatrie_bits::Cpu;

use crate::tokens::{Codes, Token, TokenView};
use crate::{DAMAGED, Dictionary, heads};

/// Labels that follow each other down one path.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    /// The depth of the node that they hang from.
    pub(crate) depth: usize,
    pub(crate) labels: &'a [u8],
    /// Whether a key ends after them.
    pub(crate) ends_key: bool,
}

/// A token that may be passed, and the cursor's state before it.
pub(crate) struct Ahead {
    pub(crate) token: Token,
    pub(crate) depth: usize,
    pub(crate) key: usize,
    pub(crate) node: usize,
}

impl Ahead {
    /// The least depth within the token.
    #[inline(always)]
    pub(crate) fn low(&self) -> usize {
        self.depth - self.token.dropped()
    }
}

/// If `SPELLS`, it keeps the path's bytes. Otherwise it counts nodes, and starts a block for free.
#[derive(Clone)]
pub(crate) struct Cursor<'a, const SPELLS: bool> {
    pub(crate) dictionary: &'a Dictionary,
    pub(crate) tokens: TokenView<'a>,
    /// The rest of the block.
    codes: Codes<'a>,
    pub(crate) block: usize,
    /// The keys that have ended.
    pub(crate) key: usize,
    /// The last node that was passed.
    pub(crate) node: usize,
    pub(crate) depth: usize,
    /// What the last end drops. That waits for the next step, so that its key can be read.
    drop: usize,
    /// The token that is being played, the depth that its appended bytes start at, how many of its
    /// pieces are left, and the text of the next.
    token: Token,
    base: usize,
    pieces_left: usize,
    piece: usize,
    /// Longer than the path, by at least a token.
    buffer: Vec<u8>,
    /// The start of the path that has not changed since [`take_kept`](Self::take_kept).
    kept: usize,
}

impl<'a, const SPELLS: bool> Cursor<'a, SPELLS> {
    /// A cursor at the start of `block`.
    #[inline(always)]
    pub(crate) fn new(dictionary: &'a Dictionary, block: usize) -> Self {
        let mut cursor = Self {
            dictionary,
            tokens: dictionary.tokens.view(),
            codes: Codes::default(),
            block,
            key: 0,
            node: 0,
            depth: 0,
            drop: 0,
            token: Token::default(),
            base: 0,
            pieces_left: 0,
            piece: 0,
            buffer: Vec::new(),
            kept: 0,
        };
        cursor.enter(block);
        if SPELLS {
            dictionary.spell_head(cursor.tokens, block, 0..cursor.depth, None, &mut cursor.buffer);
        }
        cursor
    }

    /// Moves to the start of `block`, and leaves the path's bytes as they are.
    #[inline(always)]
    pub(crate) fn enter(&mut self, block: usize) {
        let Dictionary { directory, codes, .. } = self.dictionary;
        let block_len = self.dictionary.block_len();
        self.codes = Codes::new(codes, directory.codes(block..block + 1));
        (self.block, self.node) = (block, block * block_len);
        (self.key, self.depth) = (directory.keys_before(block), directory.depth(block));
        (self.drop, self.pieces_left) = (0, 0);
        if SPELLS && self.buffer.len() < self.depth + heads::room(block_len) {
            assert!(self.depth <= self.node, "{DAMAGED}");
            // Half a block more spares most of the later blocks a move of the buffer.
            self.buffer.resize(self.depth + heads::room(block_len) + block_len / 2, 0);
        }
    }

    #[inline(always)]
    pub(crate) fn is_in_last_block(&self) -> bool {
        self.block + 1 >= self.dictionary.block_count()
    }

    /// Passes the tokens that `passes` accepts, and plays the piece after them. `None` at the end of
    /// the block. The rest of a token that is being played is not offered to `passes`.
    #[inline(always)]
    pub(crate) fn step(&mut self, passes: impl FnMut(Ahead) -> bool) -> Option<Piece<'a>> {
        if self.pieces_left == 0 {
            let token = self.pass_tokens(passes)?;
            (self.token, self.base) = (token, self.depth - token.dropped());
            (self.pieces_left, self.piece) = (token.keys() + 1, token.text() + token.appended());
            self.drop = if token.keys() == 0 { token.dropped() } else { 0 };
        }
        let (tokens, depth) = (self.tokens, self.depth - self.drop);
        self.pieces_left -= 1;
        let ends_key = self.pieces_left > 0;
        let labels = if ends_key {
            let &[len, drop] = tokens.text[self.piece..].first_chunk().expect(DAMAGED);
            let text = self.piece + 2;
            self.write(text, depth);
            (self.piece, self.drop, self.key) =
                (text + usize::from(len), drop.into(), self.key + 1);
            &tokens.text[text..self.piece]
        } else {
            self.write(self.token.text(), self.base);
            self.drop = 0;
            &tokens.appended(self.token)[depth - self.base..]
        };
        self.depth = depth + labels.len();
        if SPELLS {
            self.kept = self.kept.min(depth);
        } else {
            self.node += labels.len();
        }
        Some(Piece { depth, labels, ends_key })
    }

    #[inline(always)]
    fn write(&mut self, text: usize, depth: usize) {
        if SPELLS {
            self.tokens.copy(text, &mut self.buffer, depth);
        }
    }

    /// Returns the first token that is refused. The state is in locals, so that it is in registers.
    #[inline(always)]
    fn pass_tokens(&mut self, mut passes: impl FnMut(Ahead) -> bool) -> Option<Token> {
        let Self { tokens, mut codes, mut key, mut node, mut depth, mut kept, .. } = *self;
        let path = self.buffer.as_mut_slice();
        let refused = loop {
            let Some(code) = codes.next() else { break None };
            let token = tokens.token(code);
            if !passes(Ahead { token, depth, key, node }) {
                break Some(token);
            }
            depth -= token.dropped();
            if SPELLS {
                tokens.copy(token.text(), path, depth);
                kept = kept.min(depth);
            } else {
                node += token.nodes();
            }
            depth += token.appended();
            key += token.keys();
        };
        (self.codes, self.key, self.node, self.depth, self.kept) = (codes, key, node, depth, kept);
        refused
    }

    /// Passes the rest of the subtree of the path's node at `depth`. Blocks within it are not read.
    #[inline(always)]
    pub(crate) fn leave(&mut self, depth: usize) {
        while self.depth - self.drop >= depth {
            if self.step(|ahead| ahead.low() >= depth).is_none() {
                if self.is_in_last_block() {
                    return;
                }
                // The path is wrong from `depth` on, until that block drops those bytes.
                self.enter(self.dictionary.directory.next_low(
                    self.block + 1,
                    depth.saturating_sub(1),
                    0,
                ));
            }
        }
    }
}

impl<'a> Cursor<'a, false> {
    /// A cursor just after the piece that holds `node`, and what that piece has below the node.
    #[inline(always)]
    pub(crate) fn at_node(dictionary: &'a Dictionary, node: usize) -> (Self, Piece<'a>) {
        let mut cursor = Self::new(dictionary, dictionary.block_of(node));
        let piece = cursor.pass_node(node);
        (cursor, piece)
    }

    /// Goes on to just after the piece that holds `node`, and returns what that piece has below the
    /// node. The node must lie ahead, or be the first of the block that the cursor has just entered.
    #[inline(always)]
    pub(crate) fn pass_node(&mut self, node: usize) -> Piece<'a> {
        if self.dictionary.block_of(node) != self.block {
            self.enter(self.dictionary.block_of(node));
        }
        let mut piece = self.empty_piece();
        while self.node < node {
            piece = self.step(|ahead| ahead.node + ahead.token.nodes() < node).expect(DAMAGED);
        }
        let below = self.node - node;
        Piece {
            depth: self.depth - below,
            labels: &piece.labels[piece.labels.len() - below..],
            ..piece
        }
    }

    /// A piece that changes nothing, at the start of a block.
    #[inline(always)]
    pub(crate) fn empty_piece(&self) -> Piece<'a> {
        Piece { depth: self.depth, labels: &[], ends_key: false }
    }
}

impl Cursor<'_, true> {
    #[inline(always)]
    pub(crate) fn path(&self) -> &[u8] {
        &self.buffer[..self.depth]
    }

    /// Appends the path to `out`. Most paths take one copy of a fixed size, which is then cut.
    #[inline(always)]
    pub(crate) fn append_path(&self, out: &mut Vec<u8>) {
        const COPY: usize = 128;
        match self.buffer.first_chunk::<COPY>() {
            Some(bytes) if self.depth <= COPY => {
                let len = out.len() + self.depth;
                out.extend_from_slice(bytes);
                out.truncate(len);
            }
            _ => out.extend_from_slice(self.path()),
        }
    }

    /// How much of the path is as it was at the last call.
    #[inline(always)]
    pub(crate) fn take_kept(&mut self) -> usize {
        std::mem::replace(&mut self.kept, self.depth)
    }

    /// Moves to the start of any block.
    #[inline(always)]
    fn seek(&mut self, block: usize) {
        let known = Some(self.block).filter(|&known| known < block);
        self.enter(block);
        let kept =
            self.dictionary.spell_head(self.tokens, block, 0..self.depth, known, &mut self.buffer);
        self.kept = self.kept.min(kept);
    }

    /// Moves to the block in which the key `id` ends, unless that key is next or lies ahead in this
    /// block.
    #[inline(always)]
    pub(crate) fn approach(&mut self, id: usize) {
        let directory = &self.dictionary.directory;
        if id < self.key || (id > self.key && id >= directory.keys_before(self.block + 1)) {
            Cpu::dispatch(
                #[inline(always)]
                |_| {
                    self.seek(
                        directory.block_of_key(id, if id < self.key { 0 } else { self.block }),
                    )
                },
            );
        }
    }

    /// Goes on until the path is the key `id`, and tells whether it is. If not, a block has ended
    /// within that key, and the path is a prefix of it.
    #[inline(always)]
    pub(crate) fn advance(&mut self, id: usize) -> bool {
        while self.key <= id {
            if self.step(|ahead| ahead.key + ahead.token.keys() <= id).is_none() {
                self.enter(self.block + 1);
                return false;
            }
        }
        true
    }
}

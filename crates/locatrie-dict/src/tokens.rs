//! The table of tokens, and streams of their codes.
//!
//! A token is a short string of [symbols](crate::symbol), and may hold the ends of several keys. Its
//! entry is its whole effect on the path: drop some bytes, then append others. So passing a token
//! costs one fixed-size copy and no branch, however many keys it holds. Only a token that holds
//! something of interest is played piece by piece.
//!
//! | bits of an entry | content |
//! |---|---|
//! | 0..8, 8..14, 14..20 | the bytes that it appends, the keys that end in it, and its labels |
//! | 20..43 | where its text starts |
//! | 43..51 | the last label that it puts at its least depth, or 0 |
//! | 51..64 | the bytes that it drops first |
//!
//! The text is the appended bytes and then, for each end, a *piece*: the number of labels before
//! that end, what it drops, and those labels. The labels after the last end close the appended bytes.

use std::ops::Range;

use locatrie_bits::{PackedInts, Table, bits_from};
use locatrie_store::{Error, Paged, Reader, Words, Writer};

use crate::DAMAGED;
use crate::symbol::{self, Step, Symbol};

/// The most symbols in a token, and the size of every copy.
pub(crate) const TOKEN_LEN: usize = 32;
pub(crate) const MAX_TOKENS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Token(u64);

impl Token {
    #[inline(always)]
    pub(crate) fn text(self) -> usize {
        (self.0 >> 20) as usize % (1 << 23)
    }

    #[inline(always)]
    pub(crate) fn appended(self) -> usize {
        usize::from(self.0 as u8)
    }

    #[inline(always)]
    pub(crate) fn keys(self) -> usize {
        (self.0 >> 8) as usize % 64
    }

    #[inline(always)]
    pub(crate) fn nodes(self) -> usize {
        (self.0 >> 14) as usize % 64
    }

    #[inline(always)]
    pub(crate) fn dropped(self) -> usize {
        (self.0 >> 51) as usize
    }

    /// Whether it drops fewer than `drop` bytes, or as many and has there only labels below `label`.
    #[inline(always)]
    pub(crate) fn stays_before(self, drop: usize, label: u8) -> bool {
        ((self.0 >> 43) as usize) < drop << 8 | usize::from(label)
    }

    /// The entry of `symbols`, whose text is appended to `text`.
    fn new(symbols: &[Symbol], text: &mut Vec<u8>) -> Self {
        let (mut appended, mut dropped, mut keys, mut nodes) = (Vec::new(), 0, 0, 0);
        let (mut pieces, mut labels) = (Vec::new(), Vec::new());
        let mut lowest_label = 0;
        for step in symbols.iter().map(|&symbol| Step::from(symbol)) {
            match step {
                Step::Label(byte) => {
                    appended.push(byte);
                    lowest_label = appended[0];
                    labels.push(byte);
                    nodes += 1;
                }
                Step::End(drop) => {
                    pieces.extend([labels.len() as u8, drop as u8]);
                    pieces.append(&mut labels);
                    if drop > appended.len() {
                        (dropped, lowest_label) = (dropped + drop - appended.len(), 0);
                    }
                    appended.truncate(appended.len().saturating_sub(drop));
                    keys += 1;
                }
                Step::Drop(drop) => dropped += drop,
            }
        }
        let entry = appended.len()
            | keys << 8
            | nodes << 14
            | text.len() << 20
            | usize::from(lowest_label) << 43
            | dropped << 51;
        text.extend(appended.into_iter().chain(pieces));
        Self(entry as u64)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tokens {
    entries: Paged,
    /// Followed by a token's length of zeros.
    text: Paged,
}

impl Tokens {
    pub(crate) fn new(strings: &[Vec<Symbol>]) -> Self {
        let mut text = Vec::new();
        let entries: Words =
            strings.iter().map(|symbols| Token::new(symbols, &mut text).0).collect();
        Self { entries: entries.into(), text: Paged::from_bytes(&text, TOKEN_LEN) }
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The bits of a code.
    pub(crate) fn code_width(count: usize) -> usize {
        PackedInts::width_for(count.saturating_sub(1))
    }

    /// Asks a cold disk for all of the table.
    pub(crate) fn request(&self) {
        [&self.entries, &self.text].iter().for_each(|it| it.view::<u64>().expect(0..it.len()));
    }

    /// A block uses tokens from all over the table, so it is checked as a whole.
    #[inline(always)]
    pub(crate) fn view(&self) -> TokenView<'_> {
        TokenView { entries: self.entries.whole(), text: self.text.whole().as_bytes() }
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        out.paged("entries", &self.entries);
        out.paged("text", &self.text);
    }

    pub(crate) fn read(input: &mut Reader) -> Result<Self, Error> {
        let tokens = Self { entries: input.paged("entries")?, text: input.paged("text")? };
        Error::check(tokens.len() <= MAX_TOKENS, "they are too many").map(|()| tokens)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct TokenView<'a> {
    entries: &'a [u64],
    pub(crate) text: &'a [u8],
}

impl<'a> TokenView<'a> {
    #[inline(always)]
    pub(crate) fn token(self, code: usize) -> Token {
        Token(self.entries[code])
    }

    /// The bytes that `token` appends.
    #[inline(always)]
    pub(crate) fn appended(self, token: Token) -> &'a [u8] {
        &self.text[token.text()..token.text() + token.appended()]
    }

    /// Some bytes among which are all labels of `token`.
    #[inline(always)]
    pub(crate) fn text_around(self, token: Token) -> &'a [u8] {
        let pieces = if token.keys() == 0 { 0 } else { 2 * token.keys() + token.nodes() };
        &self.text[token.text()..token.text() + token.appended() + pieces]
    }

    /// Copies text from `from` on to `path[to..]`. What lands past the wanted bytes means nothing.
    #[inline(always)]
    pub(crate) fn copy(self, from: usize, path: &mut [u8], to: usize) {
        let target: &mut [u8; TOKEN_LEN] = path[to..].first_chunk_mut().expect(DAMAGED);
        target.copy_from_slice(&self.text[from..from + TOKEN_LEN]);
    }

    /// The pieces of a token, the open one last. They stop early where its text is malformed.
    #[inline(always)]
    pub(crate) fn pieces(self, token: Token) -> impl Iterator<Item = TokenPiece<'a>> {
        let appended_end = token.text() + token.appended();
        let (mut next, mut open) = (appended_end, token.nodes());
        (0..token.keys() + 1).rev().map_while(move |ends_left| {
            let (text, len, drop) = if ends_left == 0 {
                (appended_end.checked_sub(open)?, open, None)
            } else {
                let &[len, drop] = self.text.get(next..)?.first_chunk()?;
                (next + 2, len.into(), Some(drop.into()))
            };
            (next, open) = (text + len, open.checked_sub(len)?);
            Some(TokenPiece { text, labels: self.text.get(text..next)?, drop })
        })
    }

    /// The symbols of a token. If it is malformed they are `None`, or those of some other token.
    pub(crate) fn symbols(self, code: usize) -> Option<Vec<Symbol>> {
        let (token, mut symbols) = (self.token(code), Vec::new());
        if token.keys() == 0 && token.dropped() > 0 {
            symbol::push_end(token.dropped(), &mut symbols);
            return Some(vec![symbols.pop().filter(|&last| last >= symbol::FIRST_DROP)?]);
        }
        for piece in self.pieces(token) {
            symbols.extend(piece.labels.iter().map(|&byte| Symbol::from(byte)));
            piece.drop.into_iter().for_each(|drop| symbol::push_end(drop, &mut symbols));
        }
        (1..=TOKEN_LEN).contains(&symbols.len()).then_some(symbols)
    }
}

/// The labels of a token up to an end, or up to its own.
pub(crate) struct TokenPiece<'a> {
    /// Where the labels are in the text.
    pub(crate) text: usize,
    pub(crate) labels: &'a [u8],
    /// What the end after them drops, if there is one.
    pub(crate) drop: Option<usize>,
}

/// Some consecutive codes of a stream.
#[derive(Clone, Copy, Default)]
pub(crate) struct Codes<'a> {
    bytes: &'a [u8],
    bit: usize,
    end: usize,
    width: usize,
}

impl<'a> Codes<'a> {
    #[inline(always)]
    pub(crate) fn new(stream: &'a Table<1>, codes: Range<usize>) -> Self {
        let width = stream.width(0);
        let (start, end) = (codes.start * width, codes.end * width);
        let bytes = stream.bits().view().slice(start / 8..end / 8 + 8);
        Self { bytes, bit: start % 8, end: end - start / 8 * 8, width }
    }

    #[inline(always)]
    pub(crate) fn at(self, index: usize) -> usize {
        bits_from(self.bytes, self.bit + index * self.width) as usize & !(usize::MAX << self.width)
    }

    /// All but the first `count` of them.
    #[inline(always)]
    pub(crate) fn after(self, count: usize) -> Self {
        Self { bit: self.bit + count * self.width, ..self }
    }

    /// The first `count` of them.
    #[inline(always)]
    pub(crate) fn first(self, count: usize) -> Self {
        Self { end: self.bit + count * self.width, ..self }
    }

    /// Three from `index` on, in one load. Those past the end are any numbers of the same width.
    #[inline(always)]
    pub(crate) fn three_at(self, index: usize) -> [usize; 3] {
        let bits = bits_from(self.bytes, self.bit + index * self.width) as usize;
        let mask = !(usize::MAX << self.width);
        [bits & mask, bits >> self.width & mask, bits >> (2 * self.width) & mask]
    }
}

impl Iterator for Codes<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let code = (self.bit < self.end).then(|| self.at(0))?;
        self.bit += self.width;
        Some(code)
    }
}

impl DoubleEndedIterator for Codes<'_> {
    #[inline(always)]
    fn next_back(&mut self) -> Option<usize> {
        self.end = (self.bit < self.end).then(|| self.end - self.width)?;
        Some(Self { bit: self.end, ..*self }.at(0))
    }
}

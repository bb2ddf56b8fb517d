//! The table of tokens, and streams of their codes.
//!
//! A token is a short string of [symbols](crate::symbol), and may hold the ends of several keys. Its
//! entry is its whole effect on the path: drop some bytes, then append others. So passing a token
//! costs one fixed-size copy and no branch, however many keys it holds. Only a token that holds
//! something of interest is played piece by piece.
//!
//! | bits of an entry | content |
//! |---|---|
//! | 0..24 | where its text starts |
//! | 24..32 | the bytes that it appends |
//! | 32..40, 40..48 | the keys that end in it, and its labels |
//! | 48..64 | the bytes that it drops first |
//!
//! The text is the appended bytes and then, for each end, a *piece*: the number of labels before
//! that end, what it drops, and those labels. The labels after the last end close the appended bytes.

use std::ops::Range;

use locatrie_bits::{PackedInts, Table};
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
        self.0 as usize & 0xff_ffff
    }

    #[inline(always)]
    pub(crate) fn appended(self) -> usize {
        usize::from((self.0 >> 24) as u8)
    }

    #[inline(always)]
    pub(crate) fn keys(self) -> usize {
        usize::from((self.0 >> 32) as u8)
    }

    #[inline(always)]
    pub(crate) fn nodes(self) -> usize {
        usize::from((self.0 >> 40) as u8)
    }

    #[inline(always)]
    pub(crate) fn dropped(self) -> usize {
        (self.0 >> 48) as usize
    }

    /// The entry of `symbols`, whose text is appended to `text`.
    fn new(symbols: &[Symbol], text: &mut Vec<u8>) -> Self {
        let (mut appended, mut dropped, mut keys, mut nodes) = (Vec::new(), 0, 0, 0);
        let (mut pieces, mut labels) = (Vec::new(), Vec::new());
        for step in symbols.iter().map(|&symbol| Step::from(symbol)) {
            match step {
                Step::Label(byte) => {
                    appended.push(byte);
                    labels.push(byte);
                    nodes += 1;
                }
                Step::End(drop) => {
                    pieces.extend([labels.len() as u8, drop as u8]);
                    pieces.append(&mut labels);
                    dropped += drop.saturating_sub(appended.len());
                    appended.truncate(appended.len().saturating_sub(drop));
                    keys += 1;
                }
                Step::Drop(drop) => dropped += drop,
            }
        }
        let entry = text.len() | appended.len() << 24 | keys << 32 | nodes << 40 | dropped << 48;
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

/// `bytes` and then at least `spare` zeros.
pub(crate) fn padded(bytes: &[u8], spare: usize) -> Paged {
    let fill =
        |words: &mut [u64]| bytemuck::cast_slice_mut(words)[..bytes.len()].copy_from_slice(bytes);
    Words::filled_by((bytes.len() + spare).div_ceil(8), fill).into()
}

impl Tokens {
    pub(crate) fn new(strings: &[Vec<Symbol>]) -> Self {
        let mut text = Vec::new();
        let entries: Words =
            strings.iter().map(|symbols| Token::new(symbols, &mut text).0).collect();
        Self { entries: entries.into(), text: padded(&text, TOKEN_LEN) }
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The bits of a code.
    pub(crate) fn code_width(count: usize) -> usize {
        PackedInts::width_for(count.saturating_sub(1))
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

    /// Copies text from `from` on to `path[to..]`. What lands past the wanted bytes means nothing.
    #[inline(always)]
    pub(crate) fn copy(self, from: usize, path: &mut [u8], to: usize) {
        let target: &mut [u8; TOKEN_LEN] = path[to..].first_chunk_mut().expect(DAMAGED);
        target.copy_from_slice(&self.text[from..from + TOKEN_LEN]);
    }

    /// Visits the labels and ends of a token, and stops with `None` where its text is malformed.
    #[inline(always)]
    pub(crate) fn for_each_step(self, code: usize, mut visit: impl FnMut(Step)) -> Option<()> {
        let token = self.token(code);
        let (appended, mut pieces) =
            self.text.get(token.text()..)?.split_at_checked(token.appended())?;
        let mut open = token.nodes();
        for _ in 0..token.keys() {
            let (&[len, drop], rest) = pieces.split_first_chunk()?;
            let labels;
            (labels, pieces) = rest.split_at_checked(len.into())?;
            labels.iter().for_each(|&byte| visit(Step::Label(byte)));
            visit(Step::End(drop.into()));
            open = open.checked_sub(labels.len())?;
        }
        let labels = &appended[appended.len().checked_sub(open)?..];
        labels.iter().for_each(|&byte| visit(Step::Label(byte)));
        Some(())
    }

    /// The symbols of a token, or `None` if its entry or its text is malformed.
    pub(crate) fn symbols(self, code: usize) -> Option<Vec<Symbol>> {
        let (token, mut symbols) = (self.token(code), Vec::new());
        if token.keys() == 0 && token.dropped() > 0 {
            symbol::push_end(token.dropped(), &mut symbols);
            return Some(vec![symbols.pop().filter(|&last| last >= symbol::FIRST_DROP)?]);
        }
        self.for_each_step(code, |step| match step {
            Step::Label(byte) => symbols.push(byte.into()),
            Step::End(drop) | Step::Drop(drop) => symbol::push_end(drop, &mut symbols),
        })?;
        (1..=TOKEN_LEN).contains(&symbols.len()).then_some(symbols)
    }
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
        let bytes = stream.bits().view().slice(start / 8..end / 8 + 4);
        Self { bytes, bit: start % 8, end: end - start / 8 * 8, width }
    }

    /// Starts loading all of them.
    #[inline(always)]
    pub(crate) fn prefetch(stream: &Table<1>, codes: Range<usize>) {
        let (view, width) = (stream.bits().view::<u8>(), stream.width(0));
        let bytes = codes.start * width / 8..codes.end * width / 8 + 4;
        bytes.clone().step_by(64).take(8).for_each(|at| locatrie_bits::prefetch(view.origin(), at));
        view.expect(bytes);
    }
}

impl Iterator for Codes<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.bit >= self.end {
            return None;
        }
        let bits: u32 = bytemuck::pod_read_unaligned(&self.bytes[self.bit / 8..self.bit / 8 + 4]);
        let code = bits >> (self.bit % 8) & !(u32::MAX << self.width);
        self.bit += self.width;
        Some(code as usize)
    }
}

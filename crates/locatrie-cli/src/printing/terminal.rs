//! What only a terminal gets: colours, and escapes for the bytes that it cannot show.

use std::env;
use std::ops::Range;

/// The colours of grep.
const MATCH: &[u8] = b"\x1b[1;31m";
pub(super) const NAME: &[u8] = b"\x1b[35m";
pub(super) const NUMBER: &[u8] = b"\x1b[32m";
pub(super) const SEPARATOR: &[u8] = b"\x1b[36m";
pub(super) const RESET: &[u8] = b"\x1b[0m";

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Color {
    Auto,
    Always,
    Never,
}

impl Color {
    pub(super) fn is_on(self, is_terminal: bool) -> bool {
        match self {
            Self::Auto => {
                is_terminal
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && env::var_os("TERM").is_none_or(|name| name != "dumb")
            }
            Self::Always => true,
            Self::Never => false,
        }
    }
}

/// Which characters are escaped.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Escapes {
    None,
    /// Control characters and stray bytes, but not the tabs that running text is full of.
    InText,
    /// Tabs too, and the backslash, or `\t` would stand for two things.
    InKeys,
}

impl Escapes {
    fn spare(self, symbol: char) -> bool {
        match symbol {
            '\t' | '\\' => self != Self::InKeys,
            _ => !symbol.is_control(),
        }
    }
}

/// Appends a part of `key` with `spans` coloured. A span that begins or ends inside a character takes in all
/// of it, since a terminal cannot show a part.
pub(super) fn decorate(
    key: &[u8],
    part: Range<usize>,
    spans: &[Range<usize>],
    escapes: Escapes,
    text: &mut Vec<u8>,
) {
    let mut spans = spans.iter().filter(|span| !span.is_empty()).peekable();
    let (mut start, mut is_coloured) = (part.start, false);
    for (len, is_printable) in characters(&key[part], escapes) {
        let end = start + len;
        while spans.next_if(|span| span.end <= start).is_some() {}
        if is_coloured != spans.peek().is_some_and(|span| span.start < end) {
            is_coloured = !is_coloured;
            text.extend_from_slice(if is_coloured { MATCH } else { RESET });
        }
        if is_printable || escapes == Escapes::None {
            text.extend_from_slice(&key[start..end]);
        } else {
            text.extend(key[start..end].escape_ascii());
        }
        start = end;
    }
    if is_coloured {
        text.extend_from_slice(RESET);
    }
}

/// The length of each character or stray byte of `key`, and whether a terminal can show it as it
/// is.
fn characters(key: &[u8], escapes: Escapes) -> impl Iterator<Item = (usize, bool)> {
    key.utf8_chunks().flat_map(move |chunk| {
        let valid = chunk.valid().chars().map(move |it| (it.len_utf8(), escapes.spare(it)));
        valid.chain(chunk.invalid().iter().map(|_| (1, false)))
    })
}

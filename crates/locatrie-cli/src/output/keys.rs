//! How a key is printed: as it is, or for a terminal with its matches coloured and its control
//! bytes escaped.

use std::env;
use std::io::{self, IsTerminal};
use std::ops::Range;

use locatrie::{Keys, Query};

use super::{FULL, push_number};

const MATCH: &[u8] = b"\x1b[1;31m";
const RESET: &[u8] = b"\x1b[0m";

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Color {
    Auto,
    Always,
    Never,
}

impl Color {
    fn is_on(self, is_terminal: bool) -> bool {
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

pub(crate) struct KeyStyle<'a> {
    terminator: u8,
    escapes: bool,
    shows_ids: bool,
    coloured: Option<&'a Query>,
}

impl<'a> KeyStyle<'a> {
    /// Keys alone, each ended by NUL if `null` and by a line end otherwise.
    pub(crate) fn new(null: bool) -> Self {
        let terminator = if null { 0 } else { b'\n' };
        Self { terminator, escapes: io::stdout().is_terminal(), shows_ids: false, coloured: None }
    }

    pub(crate) fn ids(self, shows_ids: bool) -> Self {
        Self { shows_ids, ..self }
    }

    pub(crate) fn matches_of(self, query: &'a Query, color: Color) -> Self {
        Self { coloured: color.is_on(self.escapes).then_some(query), ..self }
    }

    /// Whether a line end inside a key looks like the end of that key.
    pub(crate) fn splits_keys(&self) -> bool {
        self.terminator == b'\n' && !self.escapes
    }

    /// Appends `keys` until `text` is [`FULL`], and returns how many that were.
    pub(crate) fn render(&self, mut keys: Keys, text: &mut Vec<u8>) -> usize {
        if !self.shows_ids && !self.escapes && self.coloured.is_none() {
            return keys.append_to(self.terminator, text, FULL);
        }
        let mut rendered = 0;
        while text.len() < FULL
            && let Some((id, key)) = keys.next_entry()
        {
            if self.shows_ids {
                push_number(text, id, b'\t');
            }
            self.push(key, text);
            rendered += 1;
        }
        rendered
    }

    #[inline]
    pub(crate) fn push(&self, key: &[u8], text: &mut Vec<u8>) {
        if self.escapes || self.coloured.is_some() {
            let spans = self.coloured.map(|query| query.spans(key)).unwrap_or_default();
            decorate(key, &spans, self.escapes, text);
        } else {
            text.extend_from_slice(key);
        }
        text.push(self.terminator);
    }
}

/// Appends `key` with `spans` coloured. A span that begins or ends inside a character takes in all
/// of it, since a terminal cannot show a part.
fn decorate(key: &[u8], spans: &[Range<usize>], escapes: bool, text: &mut Vec<u8>) {
    let mut spans = spans.iter().filter(|span| !span.is_empty()).peekable();
    let (mut start, mut is_coloured) = (0, false);
    for (len, is_printable) in characters(key) {
        let end = start + len;
        while spans.next_if(|span| span.end <= start).is_some() {}
        if is_coloured != spans.peek().is_some_and(|span| span.start < end) {
            is_coloured = !is_coloured;
            text.extend_from_slice(if is_coloured { MATCH } else { RESET });
        }
        if is_printable || !escapes {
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

/// The length of each character or stray byte of `key`, and whether a terminal would just show it.
fn characters(key: &[u8]) -> impl Iterator<Item = (usize, bool)> {
    key.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().map(|symbol| (symbol.len_utf8(), !symbol.is_control()));
        valid.chain(chunk.invalid().iter().map(|_| (1, false)))
    })
}

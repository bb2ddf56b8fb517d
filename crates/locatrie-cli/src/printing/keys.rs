//! How a key is printed: as it is, or for a terminal with its matches coloured and its control
//! bytes escaped.

use std::borrow::Cow;
use std::env;
use std::io::{self, IsTerminal};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use locatrie::{KeyMap, Keys, Query, Values};

use super::ordered::FULL;
use super::output::push_number;
use crate::arguments::size::counted;

const MATCH: &[u8] = b"\x1b[1;31m";
const RESET: &[u8] = b"\x1b[0m";

/// On a terminal, a matching key of more bytes is cut to its first match and the context on each side.
const LONG_KEY: usize = 1000;
const CONTEXT: usize = 100;

/// What is printed of a key that matches.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shown {
    Keys,
    Parts,
    Positions,
}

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
    map: Option<&'a KeyMap>,
    query: Option<&'a Query>,
    shown: Shown,
    colours: bool,
    has_cut: AtomicBool,
}

impl<'a> KeyStyle<'a> {
    /// Keys alone, each ended by NUL if `null` and by a line end otherwise.
    pub(crate) fn new(null: bool) -> Self {
        let terminator = if null { 0 } else { b'\n' };
        Self {
            terminator,
            escapes: io::stdout().is_terminal(),
            shows_ids: false,
            map: None,
            query: None,
            shown: Shown::Keys,
            colours: false,
            has_cut: AtomicBool::new(false),
        }
    }

    pub(crate) fn ids(self, shows_ids: bool) -> Self {
        Self { shows_ids, ..self }
    }

    /// Prints a key once for each value that it has in `map`.
    pub(crate) fn values_in(self, map: Option<&'a KeyMap>) -> Self {
        Self { map, ..self }
    }

    pub(crate) fn matches_of(self, query: &'a Query, shown: Shown, color: Color) -> Self {
        Self { query: Some(query), shown, colours: color.is_on(self.escapes), ..self }
    }

    /// Whether a long key was shown only in part.
    pub(crate) fn has_cut(&self) -> bool {
        self.has_cut.load(Relaxed)
    }

    /// Whether a line end inside a key looks like the end of that key.
    pub(crate) fn splits_keys(&self) -> bool {
        self.terminator == b'\n' && !self.escapes
    }

    /// Appends `keys` until `text` is [`FULL`], and returns how many that were.
    pub(crate) fn render(&self, mut keys: Keys, text: &mut Vec<u8>) -> usize {
        let mut values = self.map.filter(|_| self.shown == Shown::Keys).map(ValueLines::new);
        let is_bare = !self.shows_ids && !self.escapes && !self.colours && values.is_none();
        if is_bare && self.shown == Shown::Keys {
            return keys.append_to(self.terminator, text, FULL);
        }
        let mut rendered = 0;
        while text.len() < FULL
            && let Some((id, key)) = keys.next_entry()
        {
            let start = text.len();
            self.push_entry(id, key, text);
            if let Some(values) = &mut values {
                values.complete(self, id, start, text);
            }
            rendered += 1;
        }
        rendered
    }

    /// Appends the lines of one key.
    pub(crate) fn push_entry(&self, id: usize, key: &[u8], text: &mut Vec<u8>) {
        let push_id = |text: &mut Vec<u8>| self.shows_ids.then(|| push_number(text, id, b'\t'));
        match (self.shown, self.query) {
            (Shown::Positions, Some(query)) => {
                for span in query.occurrences(key) {
                    push_number(text, id, b'\t');
                    push_number(text, span.start, b'\t');
                    push_number(text, span.end, b'\n');
                }
            }
            (Shown::Parts, Some(query)) => {
                for span in query.spans(key) {
                    push_id(text);
                    self.push_part(key, span.clone(), &[span], text);
                    text.push(self.terminator);
                }
            }
            _ => {
                push_id(text);
                self.push(key, text);
            }
        }
    }

    /// Appends a key and its terminator.
    #[inline]
    pub(crate) fn push(&self, key: &[u8], text: &mut Vec<u8>) {
        match self.query {
            Some(query) if self.escapes && key.len() > LONG_KEY => {
                self.push_cut(key, &query.spans(key), text)
            }
            Some(query) if self.colours => {
                self.push_part(key, 0..key.len(), &query.spans(key), text)
            }
            _ => self.push_part(key, 0..key.len(), &[], text),
        }
        text.push(self.terminator);
    }

    /// Appends the key `id`, once for each value if it has any.
    pub(crate) fn push_with_values(&self, id: usize, key: &[u8], text: &mut Vec<u8>) {
        let start = text.len();
        self.push(key, text);
        if let Some(map) = self.map {
            ValueLines::new(map).complete(self, id, start, text);
        }
    }

    /// `field` as it is printed: escaped on a terminal, and unchanged elsewhere.
    #[inline]
    pub(crate) fn escaped<'b>(&self, field: &'b [u8]) -> Cow<'b, [u8]> {
        if !self.escapes {
            return field.into();
        }
        let mut text = Vec::new();
        decorate(field, 0..field.len(), &[], true, &mut text);
        text.into()
    }

    /// Appends a column and its tab.
    fn push_field(&self, field: &[u8], text: &mut Vec<u8>) {
        self.push_part(field, 0..field.len(), &[], text);
        text.push(b'\t');
    }

    /// Appends what lies around the first of `spans`, and how much is left out on each side.
    fn push_cut(&self, key: &[u8], spans: &[Range<usize>], text: &mut Vec<u8>) {
        let first = spans.first().cloned().unwrap_or(0..CONTEXT);
        let start = first.start.saturating_sub(CONTEXT);
        let end = (first.end + CONTEXT).min(start + LONG_KEY / 2).min(key.len());
        let is_inside_character = |at: usize| key.get(at).is_some_and(|byte| byte & 0xc0 == 0x80);
        let whole = |at: usize| (at..at + 3).find(|&at| !is_inside_character(at)).unwrap_or(at + 3);
        let (start, end) = (whole(start), whole(end));
        let left_out =
            |bytes: usize| (bytes > 0).then(|| format!("[{} cut]", counted(bytes, "byte")));
        text.extend(left_out(start).unwrap_or_default().bytes());
        self.push_part(key, start..end, spans, text);
        text.extend(left_out(key.len() - end).unwrap_or_default().bytes());
        self.has_cut.store(true, Relaxed);
    }

    #[inline]
    fn push_part(
        &self,
        key: &[u8],
        part: Range<usize>,
        spans: &[Range<usize>],
        text: &mut Vec<u8>,
    ) {
        if self.escapes || self.colours {
            decorate(key, part, if self.colours { spans } else { &[] }, self.escapes, text);
        } else {
            text.extend_from_slice(&key[part]);
        }
    }
}

/// The values of the last key as they are printed. The next keys often have the same.
struct ValueLines<'a> {
    values: Values<'a>,
    keys: Range<usize>,
    lines: Vec<Vec<u8>>,
}

impl<'a> ValueLines<'a> {
    fn new(map: &'a KeyMap) -> Self {
        Self { values: map.values(map.len()), keys: 0..0, lines: Vec::new() }
    }

    /// Turns the line of the key `id`, which is `text[start..]`, into one for each of its values.
    fn complete(&mut self, style: &KeyStyle, id: usize, start: usize, text: &mut Vec<u8>) {
        if !self.keys.contains(&id) {
            self.keys = self.values.move_to(id);
            self.lines.resize(self.values.len(), Vec::new());
            for line in &mut self.lines {
                line.clear();
                // The tabs of a value part further columns, also on a terminal.
                let value = self.values.next_value().unwrap_or_default();
                value.split(|&byte| byte == b'\t').for_each(|it| style.push_field(it, line));
                line.pop();
                line.push(style.terminator);
            }
        }
        text.pop();
        text.push(b'\t');
        let key = start..text.len();
        for (number, line) in self.lines.iter().enumerate() {
            text.extend_from_within(if number == 0 { 0..0 } else { key.clone() });
            text.extend_from_slice(line);
        }
    }
}

/// Appends a part of `key` with `spans` coloured. A span that begins or ends inside a character takes in all
/// of it, since a terminal cannot show a part.
fn decorate(
    key: &[u8],
    part: Range<usize>,
    spans: &[Range<usize>],
    escapes: bool,
    text: &mut Vec<u8>,
) {
    let mut spans = spans.iter().filter(|span| !span.is_empty()).peekable();
    let (mut start, mut is_coloured) = (part.start, false);
    for (len, is_printable) in characters(&key[part]) {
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

/// The length of each character or stray byte of `key`, and whether a terminal can show it as it
/// is. A backslash it cannot, or `\t` would stand for two things.
fn characters(key: &[u8]) -> impl Iterator<Item = (usize, bool)> {
    key.utf8_chunks().flat_map(|chunk| {
        let is_printable = |symbol: char| !symbol.is_control() && symbol != '\\';
        let valid = chunk.valid().chars().map(move |it| (it.len_utf8(), is_printable(it)));
        valid.chain(chunk.invalid().iter().map(|_| (1, false)))
    })
}

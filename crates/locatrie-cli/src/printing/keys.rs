//! How a key is printed: as it is, as JSON, or for a terminal with its matches coloured and its control
//! bytes escaped.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use locatrie::{KeyMap, Keys, Query, Values, WeightedSet};
use locatrie_io::{Index, UnionEntry};

use super::json;
use super::ordered::FULL;
use super::output::push_number;
use super::terminal::{Color, Escapes, decorate};
use crate::arguments::size::counted;
use crate::system::report;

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

pub(crate) struct KeyStyle<'a> {
    terminator: u8,
    escapes: Escapes,
    pub(super) is_json: bool,
    /// The query with no edit allowed, with one, and so on.
    by_distance: &'a [Query],
    shows_ids: bool,
    map: Option<&'a KeyMap>,
    weights: Option<&'a WeightedSet>,
    query: Option<&'a Query>,
    pub(super) shown: Shown,
    pub(super) colours: bool,
    has_cut: AtomicBool,
}

impl<'a> KeyStyle<'a> {
    /// Keys alone, each ended by NUL if `null` and by a line end otherwise.
    pub(crate) fn new(null: bool) -> Self {
        let terminator = if null { 0 } else { b'\n' };
        Self {
            terminator,
            escapes: if io::stdout().is_terminal() { Escapes::InKeys } else { Escapes::None },
            is_json: false,
            by_distance: &[],
            shows_ids: false,
            map: None,
            weights: None,
            query: None,
            shown: Shown::Keys,
            colours: false,
            has_cut: AtomicBool::new(false),
        }
    }

    pub(crate) fn ids(self, shows_ids: bool) -> Self {
        Self { shows_ids, ..self }
    }

    pub(crate) fn json(self, is_json: bool) -> Self {
        Self { is_json, ..self }
    }

    /// Gives a key in JSON the distance that is the place of the first of `queries` to match it.
    pub(crate) fn distances(self, queries: &'a [Query]) -> Self {
        Self { by_distance: queries, ..self }
    }

    /// For lines of running text, whose tabs and backslashes a terminal shows as they are.
    pub(super) fn for_text(self) -> Self {
        Self { escapes: if self.is_terminal() { Escapes::InText } else { Escapes::None }, ..self }
    }

    fn is_terminal(&self) -> bool {
        self.escapes != Escapes::None
    }

    /// Whether a key is printed as its bytes and its terminator, and nothing else.
    pub(super) fn is_bare(&self) -> bool {
        let adds = self.shows_ids || self.colours || self.is_json;
        let adds = adds || self.map.is_some() || self.weights.is_some();
        self.shown == Shown::Keys && !adds && !self.is_terminal()
    }

    pub(super) fn terminator(&self) -> u8 {
        self.terminator
    }

    /// Prints a key with the weight that it has in `index`, or once for each value.
    pub(crate) fn beside_keys(self, index: &'a Index) -> Self {
        Self { map: index.map(), weights: index.weights(), ..self }
    }

    pub(crate) fn matches_of(self, query: &'a Query, shown: Shown, color: Color) -> Self {
        Self { query: Some(query), shown, colours: color.is_on(self.is_terminal()), ..self }
    }

    /// Tells the user if a long key was shown only in part.
    pub(crate) fn hint_at_cuts(&self) {
        if self.has_cut.load(Relaxed) {
            report::hint("long keys are cut around their first match; a pipe gets them whole");
        }
    }

    /// Whether a line end inside a key looks like the end of that key.
    pub(crate) fn splits_keys(&self) -> bool {
        self.terminator == b'\n' && !self.is_terminal() && !self.is_json
    }

    /// Appends `keys` until `text` is [`FULL`], and returns how many that were.
    pub(crate) fn render(&self, mut keys: Keys, text: &mut Vec<u8>) -> usize {
        let mut values = self.map.filter(|_| self.shown == Shown::Keys).map(ValueLines::new);
        if self.is_bare() {
            return keys.append_to(self.terminator, text, FULL);
        }
        let mut rendered = 0;
        while text.len() < FULL
            && let Some((id, key)) = keys.next_entry()
        {
            let start = text.len();
            self.push_weighted(id, key, self.weight_of(id), text);
            if let Some(values) = &mut values {
                values.complete(self, id, start, text);
            }
            rendered += 1;
        }
        rendered
    }

    /// Appends the lines of one key.
    pub(crate) fn push_entry(&self, id: usize, key: &[u8], text: &mut Vec<u8>) {
        self.push_after(|_| {}, id, key, text);
    }

    /// The same, with its weight if it has one and is shown whole.
    pub(crate) fn push_weighted(
        &self,
        id: usize,
        key: &[u8],
        weight: Option<u128>,
        text: &mut Vec<u8>,
    ) {
        self.push_entry(id, key, text);
        match weight.filter(|_| self.shown == Shown::Keys) {
            Some(weight) if self.is_json => {
                json::reopen(text);
                json::push_plain(text, "weight", weight);
                json::close(text);
            }
            Some(weight) => {
                text.pop();
                let _ = write!(text, "\t{weight}{}", char::from(self.terminator));
            }
            None => {}
        }
    }

    fn weight_of(&self, id: usize) -> Option<u128> {
        self.weights?.weight(id).map(u128::from)
    }

    /// Appends the lines of one key, where `head` appends what comes before the key in each line.
    #[inline]
    pub(super) fn push_after(
        &self,
        head: impl Fn(&mut Vec<u8>),
        id: usize,
        key: &[u8],
        text: &mut Vec<u8>,
    ) {
        let begin = |text: &mut Vec<u8>| {
            self.shows_ids.then(|| push_number(text, id, b'\t'));
            head(text);
        };
        match (self.shown, self.query) {
            _ if self.is_json => self.push_objects(head, id, Some(key), text),
            (Shown::Positions, Some(query)) => {
                for span in query.occurrences(key) {
                    push_number(text, id, b'\t');
                    push_number(text, span.start, b'\t');
                    push_number(text, span.end, b'\n');
                }
            }
            (Shown::Parts, Some(query)) => {
                for span in query.spans(key) {
                    begin(text);
                    self.push_part(key, span.clone(), &[span], text);
                    text.push(self.terminator);
                }
            }
            _ => {
                begin(text);
                self.push(key, text);
            }
        }
    }

    /// Appends the object of a key or a null, or one for each match in the key.
    pub(super) fn push_objects(
        &self,
        head: impl Fn(&mut Vec<u8>),
        id: usize,
        key: Option<&[u8]>,
        text: &mut Vec<u8>,
    ) {
        let distance = key.and_then(|key| self.by_distance.iter().position(|it| it.is_match(key)));
        let mut push = |span: Option<Range<usize>>| {
            json::push_object(text, |text| {
                head(text);
                if self.shows_ids || self.shown == Shown::Positions {
                    json::push_plain(text, "id", id);
                }
                match key {
                    Some(key) => json::push_bytes(text, "key", key),
                    None => json::push_plain(text, "key", "null"),
                }
                distance.inspect(|distance| json::push_plain(text, "distance", distance));
                if let Some((key, span)) = key.zip(span) {
                    json::push_span(text, span.clone());
                    json::push_bytes(text, "match", &key[span]);
                }
            });
        };
        let spans = match (self.shown, self.query.zip(key)) {
            (Shown::Positions, Some((query, key))) => query.occurrences(key),
            (Shown::Parts, Some((query, key))) => query.spans(key),
            _ => return push(None),
        };
        spans.into_iter().map(Some).for_each(push);
    }

    /// Appends a key of several indexes with its weight, or once for each value if it has any.
    pub(crate) fn push_united(&self, entry: UnionEntry, text: &mut Vec<u8>) {
        let start = text.len();
        self.push_weighted(0, entry.key(), entry.weight(), text);
        let mut values = if self.shown == Shown::Keys { entry.values() } else { Vec::new() };
        if !values.is_empty() {
            values.iter_mut().for_each(|line| self.push_value(&std::mem::take(line), line));
            self.repeat_with(&values, start, text);
        }
    }

    /// Appends the end of a key's line that has `value`.
    fn push_value(&self, value: &[u8], line: &mut Vec<u8>) {
        if self.is_json {
            json::push_bytes(line, "value", value);
            return json::close(line);
        }
        // The tabs of a value part further columns, also on a terminal.
        value.split(|&byte| byte == b'\t').for_each(|it| self.push_field(it, line));
        line.pop();
        line.push(self.terminator);
    }

    /// Turns the line `text[start..]` into one with each of these `ends`.
    fn repeat_with(&self, ends: &[Vec<u8>], start: usize, text: &mut Vec<u8>) {
        if self.is_json {
            json::reopen(text);
        } else {
            text.pop();
            text.push(b'\t');
        }
        let key = start..text.len();
        for (number, end) in ends.iter().enumerate() {
            text.extend_from_within(if number == 0 { 0..0 } else { key.clone() });
            text.extend_from_slice(end);
        }
    }

    /// Appends a key and its terminator.
    #[inline]
    fn push(&self, key: &[u8], text: &mut Vec<u8>) {
        match self.query {
            Some(query) if self.is_terminal() && key.len() > LONG_KEY => {
                self.push_cut(key, &query.spans(key), text)
            }
            Some(query) if self.colours => {
                self.push_part(key, 0..key.len(), &query.spans(key), text)
            }
            _ => self.push_part(key, 0..key.len(), &[], text),
        }
        text.push(self.terminator);
    }

    /// Appends the key `id` with its weight, or once for each value if it has any.
    pub(crate) fn push_with_values(&self, id: usize, key: &[u8], text: &mut Vec<u8>) {
        let start = text.len();
        self.push_weighted(id, key, self.weight_of(id), text);
        if let Some(map) = self.map {
            ValueLines::new(map).complete(self, id, start, text);
        }
    }

    /// `field` as it is printed: escaped on a terminal, and unchanged elsewhere.
    #[inline]
    pub(crate) fn escaped<'b>(&self, field: &'b [u8]) -> Cow<'b, [u8]> {
        if !self.is_terminal() || self.is_json {
            return field.into();
        }
        let mut text = Vec::new();
        decorate(field, 0..field.len(), &[], self.escapes, &mut text);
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
        if self.is_terminal() || self.colours {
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
                style.push_value(self.values.next_value().unwrap_or_default(), line);
            }
        }
        style.repeat_with(&self.lines, start, text);
    }
}

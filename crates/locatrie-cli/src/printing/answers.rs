//! How `lookup` prints a line and its answers: as columns, or as JSON.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;

use locatrie::Answer;
use locatrie_io::{Contents, Indexes, Output, Text};

use super::json;
use super::output::push_number;
use super::terminal::{Escapes, decorate};

pub(crate) struct AnswerStyle<'a> {
    indexes: &'a Indexes,
    contents: Contents,
    terminator: u8,
    is_terminal: bool,
    is_json: bool,
    shows_distances: bool,
    shows_positions: bool,
}

impl<'a> AnswerStyle<'a> {
    /// For the answers of `indexes`, each ended by NUL if `null` and by a line end otherwise.
    pub(crate) fn new(indexes: &'a Indexes, null: bool, is_json: bool) -> Self {
        Self {
            indexes,
            contents: indexes.contents(),
            terminator: if null { 0 } else { b'\n' },
            is_terminal: io::stdout().is_terminal(),
            is_json,
            shows_distances: false,
            shows_positions: false,
        }
    }

    pub(crate) fn distances(self, shows_distances: bool) -> Self {
        Self { shows_distances, ..self }
    }

    pub(crate) fn positions(self, shows_positions: bool) -> Self {
        Self { shows_positions, ..self }
    }

    /// Appends a line by itself.
    pub(crate) fn push_line(&self, line: Text, text: &mut Vec<u8>) {
        if self.is_json {
            return json::push_object(text, |text| {
                json::push_plain(text, "row", line.number());
                json::push_bytes(text, "text", line.bytes());
            });
        }
        self.push_field(line.bytes(), Escapes::InText, text);
        self.end(text);
    }

    /// Appends an answer of `line`, once for each value if it has any.
    #[inline]
    pub(crate) fn push_answer(
        &self,
        line: Text,
        answer: &Answer,
        output: &mut Output,
    ) -> ControlFlow<()> {
        let mut push = |value: Option<&[u8]>| {
            match self.is_json {
                true => self.push_object(line, answer, value, output.bytes()),
                false => self.push_columns(line, answer, value, output.bytes()),
            }
            output.pass_on()
        };
        if self.contents != Contents::Map || self.shows_positions && !self.is_json {
            return push(None);
        }
        self.indexes.values_of(answer).iter().try_for_each(|value| push(Some(value)))
    }

    #[inline]
    fn push_columns(&self, line: Text, answer: &Answer, value: Option<&[u8]>, text: &mut Vec<u8>) {
        if self.shows_positions {
            for number in [line.number() as usize, answer.span().start, answer.span().end] {
                push_number(text, number, b'\t');
            }
        } else {
            self.push_field(line.bytes(), Escapes::InKeys, text);
        }
        self.push_field(answer.key(), Escapes::InKeys, text);
        if self.shows_distances && !self.shows_positions {
            push_number(text, answer.distance(), b'\t');
        }
        if let Some(weight) = self.weight_of(answer).filter(|_| !self.shows_positions) {
            self.push_field(itoa::Buffer::new().format(weight).as_bytes(), Escapes::None, text);
        }
        // The tabs of a value part further columns, also on a terminal.
        for column in value.iter().flat_map(|value| value.split(|&byte| byte == b'\t')) {
            self.push_field(column, Escapes::InKeys, text);
        }
        self.end(text);
    }

    fn push_object(&self, line: Text, answer: &Answer, value: Option<&[u8]>, text: &mut Vec<u8>) {
        json::push_object(text, |text| {
            json::push_plain(text, "row", line.number());
            json::push_bytes(text, "text", line.bytes());
            json::push_bytes(text, "key", answer.key());
            self.shows_positions.then(|| json::push_span(text, answer.span()));
            self.shows_distances.then(|| json::push_plain(text, "distance", answer.distance()));
            self.weight_of(answer).inspect(|weight| json::push_plain(text, "weight", weight));
            value.inspect(|value| json::push_bytes(text, "value", value));
        });
    }

    #[inline]
    fn weight_of(&self, answer: &Answer) -> Option<u128> {
        (self.contents == Contents::Weights).then(|| self.indexes.weight_of(answer)).flatten()
    }

    /// Appends a column, with these `escapes` on a terminal, and its tab.
    #[inline]
    fn push_field(&self, field: &[u8], escapes: Escapes, text: &mut Vec<u8>) {
        match self.is_terminal {
            true => decorate(field, 0..field.len(), &[], escapes, text),
            false => text.extend_from_slice(field),
        }
        text.push(b'\t');
    }

    /// Turns the last tab into the terminator.
    #[inline]
    fn end(&self, text: &mut Vec<u8>) {
        text.pop();
        text.push(self.terminator);
    }
}

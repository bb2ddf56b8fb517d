//! Consecutive texts of a stream, in memory of their own.

use super::feed::LARGE;
use crate::Lines;

/// Consecutive texts of a [`TextStream`](crate::TextStream), for one worker.
#[derive(Clone, Debug, Default)]
pub struct TextBatch {
    /// Each text with a terminator, and before each record its name with one.
    pub(super) bytes: Vec<u8>,
    pub(super) terminator: u8,
    pub(super) has_names: bool,
    /// Whether a byte-order mark at the start of a line belongs to it.
    pub(super) keeps_marks: bool,
    /// The texts of the stream before it, and its own.
    pub(super) before: u64,
    pub(super) len: usize,
}

/// A line or a record of a [`TextBatch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Text<'a> {
    number: u64,
    name: Option<&'a [u8]>,
    bytes: &'a [u8],
}

impl TextBatch {
    /// Its texts, in order.
    pub fn iter(&self) -> impl Iterator<Item = Text<'_>> {
        let mut lines = Lines::new(&self.bytes, self.terminator).keeping_marks(self.keeps_marks);
        (self.before + 1..).map_while(move |number| {
            let name = if self.has_names { lines.next() } else { None };
            Some(Text { number, name, bytes: lines.next()? })
        })
    }

    /// Takes the texts of the next batch too, unless that has another form or a long text.
    pub(super) fn append(&mut self, next: &Self) -> bool {
        let form = |it: &Self| (it.terminator, it.has_names, it.keeps_marks);
        let fits = form(self) == form(next) && next.bytes.len() <= LARGE;
        if fits {
            self.bytes.extend_from_slice(&next.bytes);
            self.len += next.len;
        }
        fits
    }
}

impl<'a> Text<'a> {
    /// Its place in the stream, from 1. The count goes on from one input to the next.
    pub fn number(self) -> u64 {
        self.number
    }

    /// The [name](crate::Sequence::name) of a record. A line has none.
    pub fn name(self) -> Option<&'a [u8]> {
        self.name
    }

    /// The line without its end, or the letters of the record.
    pub fn bytes(self) -> &'a [u8] {
        self.bytes
    }
}

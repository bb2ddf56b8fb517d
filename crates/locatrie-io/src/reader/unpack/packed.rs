//! Compressed bytes behind a buffer, in which the header of a member can be read before it is taken.

use std::io::{self, BufRead, Read};

use super::super::Stream;
use crate::input::read_some;

const BUFFER_BYTES: usize = 32 << 10;

pub(super) struct Packed<'a> {
    source: Stream<'a>,
    /// `buffer[start..end]` is not taken yet.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl<'a> Packed<'a> {
    pub(super) fn new(source: Stream<'a>) -> Self {
        Self { source, buffer: vec![0; BUFFER_BYTES], start: 0, end: 0 }
    }

    /// The next `len` bytes, or as many as are left.
    pub(super) fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        while self.end - self.start < len {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            match read_some(&mut self.source, &mut self.buffer[self.end..])? {
                0 => break,
                read => self.end += read,
            }
        }
        Ok(&self.buffer[self.start..self.end.min(self.start + len)])
    }
}

impl BufRead for Packed<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek(1)?;
        Ok(&self.buffer[self.start..self.end])
    }

    fn consume(&mut self, len: usize) {
        self.start += len;
    }
}

impl Read for Packed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

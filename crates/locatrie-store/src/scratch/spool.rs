//! Bytes that are appended once and read many times, in memory or on the disk.

use std::ops::Range;
use std::sync::Arc;
use std::{fmt, io};

use super::{PAGE, Page, Scratch};

/// A growing string of bytes in a [`Scratch`]. It holds one page itself, and a clone shares the rest.
#[derive(Clone, Default)]
pub struct Spool {
    scratch: Scratch,
    pages: Vec<Arc<Page>>,
    /// Less than a page.
    tail: Vec<u8>,
}

impl Spool {
    /// An empty one.
    pub fn new(scratch: &Scratch) -> Self {
        Self { scratch: scratch.clone(), pages: Vec::new(), tail: Vec::new() }
    }

    /// The number of bytes.
    #[inline]
    pub fn len(&self) -> usize {
        self.pages.len() * PAGE + self.tail.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Appends bytes.
    #[inline]
    pub fn extend(&mut self, mut bytes: &[u8]) {
        while let Some(filling) = bytes.split_off(..PAGE - self.tail.len()) {
            self.tail.extend_from_slice(filling);
            self.seal();
        }
        self.tail.extend_from_slice(bytes);
    }

    /// Appends the first `len` of `bytes`, mostly by copying all of them, which takes no call.
    #[inline(always)]
    pub(super) fn push_first<const N: usize>(&mut self, bytes: [u8; N], len: usize) {
        let used = self.tail.len();
        if used + N >= self.tail.capacity().min(PAGE) {
            crate::cold_path();
            // Growing by powers of two, it never takes more than a page.
            self.tail.reserve_exact((used + N + 1).next_power_of_two().min(PAGE) - used);
            return self.extend(&bytes[..len]);
        }
        self.tail.extend_from_slice(&bytes);
        self.tail.truncate(used + len);
    }

    #[cold]
    fn seal(&mut self) {
        self.pages.push(Arc::new(self.scratch.keep(&self.tail)));
        self.tail.clear();
    }

    /// Appends a number, as seven bits a byte.
    #[inline]
    pub fn push_number(&mut self, mut number: usize) {
        loop {
            let has_more = number >= 0x80;
            self.tail.push(number as u8 & 0x7f | u8::from(has_more) << 7);
            if self.tail.len() == PAGE {
                self.seal();
            }
            if !has_more {
                return;
            }
            number >>= 7;
        }
    }

    /// Fills `out` from byte `start` of a page, or of the tail that follows the last.
    fn read(&self, page: usize, start: usize, out: &mut [u8]) -> io::Result<()> {
        self.scratch.poll()?;
        match self.pages.get(page) {
            Some(page) => page.read(start, out)?,
            None => out.copy_from_slice(&self.tail[start..][..out.len()]),
        }
        Ok(())
    }

    /// Reads those of these bytes that it has.
    pub fn reader(&self, bytes: Range<usize>) -> SpoolReader<'_> {
        let unread = bytes.start.min(self.len())..bytes.end.min(self.len());
        SpoolReader { spool: self, buffer: Vec::new(), used: 0, unread }
    }

    /// All of it as the numbers of [`push_number`](Self::push_number). An error is the last item.
    pub fn numbers(&self) -> impl Iterator<Item = io::Result<usize>> {
        let mut reader = self.reader(0..self.len());
        std::iter::from_fn(move || reader.number().transpose())
    }
}

impl fmt::Debug for Spool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spool").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// Reads a stretch of a [`Spool`], up to a page at a time. After an error it is at its end.
#[derive(Debug)]
pub struct SpoolReader<'a> {
    spool: &'a Spool,
    buffer: Vec<u8>,
    used: usize,
    /// What is not in the buffer yet.
    unread: Range<usize>,
}

impl SpoolReader<'_> {
    /// The place in the spool of the next byte.
    #[inline]
    pub fn position(&self) -> usize {
        self.unread.start - self.buffer.len() + self.used
    }

    /// Loads the next bytes, and tells whether there were any.
    #[cold]
    fn refill(&mut self) -> io::Result<bool> {
        let (page, start) = (self.unread.start / PAGE, self.unread.start % PAGE);
        let len = self.unread.len().min(PAGE - start);
        self.buffer.resize(len, 0);
        (self.used, self.unread.start) = (0, self.unread.start + len);
        if len > 0 {
            let loaded = self.spool.read(page, start, &mut self.buffer);
            loaded.inspect_err(|_| (self.used, self.unread.end) = (len, self.unread.start))?;
        }
        Ok(len > 0)
    }

    /// The next of the numbers of [`Spool::push_number`], unless this is the end.
    ///
    /// # Errors
    /// Those of [`Scratch::check`].
    #[inline]
    pub fn number(&mut self) -> io::Result<Option<usize>> {
        let (mut number, mut shift) = (0, 0_u32);
        loop {
            if self.used == self.buffer.len() && !self.refill()? {
                return Ok(None);
            }
            let part = self.buffer[self.used];
            number |= usize::from(part & 0x7f).wrapping_shl(shift);
            (self.used, shift) = (self.used + 1, shift.wrapping_add(7));
            if part < 0x80 {
                return Ok(Some(number));
            }
        }
    }

    /// Appends the next `len` bytes to `out`, or as many as are left.
    ///
    /// # Errors
    /// Those of [`Scratch::check`].
    #[inline]
    pub fn append_to(&mut self, mut len: usize, out: &mut Vec<u8>) -> io::Result<()> {
        while len > self.buffer.len() - self.used {
            out.extend_from_slice(&self.buffer[self.used..]);
            len -= self.buffer.len() - self.used;
            if !self.refill()? {
                return Ok(());
            }
        }
        out.extend_from_slice(&self.buffer[self.used..][..len]);
        self.used += len;
        Ok(())
    }
}

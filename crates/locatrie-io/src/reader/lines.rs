//! The lines of a block: which bytes end them, and the spaces next to those.

use locatrie_bits::Cpu;
use memchr::{memchr, memchr_iter};

use super::encoding::UTF8_MARK;

/// Some lines of an input without their ends, from [`Reader::next_lines`](crate::Reader::next_lines).
#[derive(Clone, Debug)]
pub struct Lines<'a> {
    block: &'a [u8],
    ends: memchr::Memchr<'a>,
    start: usize,
    end_in_nul: bool,
    keeps_marks: bool,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(block: &'a [u8], terminator: u8) -> Self {
        let (ends, end_in_nul) = (memchr_iter(terminator, block), terminator == 0);
        Self { block, ends, start: 0, end_in_nul, keeps_marks: end_in_nul }
    }

    /// Whether a byte-order mark at the start of a line belongs to it.
    pub(crate) fn keeping_marks(self, keeps: bool) -> Self {
        Self { keeps_marks: self.end_in_nul || keeps, ..self }
    }

    /// The length of them all, with their ends.
    pub(super) fn bytes(&self) -> usize {
        self.block.len()
    }

    /// The text of those that are left, each with its end.
    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.block[self.start..]
    }

    /// Passes the lines that end before this byte of the [`rest`](Self::rest).
    pub(crate) fn skip_to(&mut self, at: usize) {
        let (rest, terminator) = (self.rest(), if self.end_in_nul { 0 } else { b'\n' });
        let start = memchr::memrchr(terminator, &rest[..at]).map_or(0, |end| end + 1);
        *self = Self::new(&rest[start..], terminator).keeping_marks(self.keeps_marks);
    }

    pub(crate) fn is_key(&self, line: &[u8]) -> bool {
        self.end_in_nul || !line.is_empty()
    }

    /// Those that are keys. A blank line is none, but a lone NUL is the empty key.
    pub fn keys(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        self.clone().filter(move |line| self.is_key(line))
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let end = self.ends.next()?;
        let line = &self.block[self.start..end];
        self.start = end + 1;
        // Files that were joined have their marks at the start of later lines.
        Some(line.strip_prefix(UTF8_MARK).filter(|_| !self.keeps_marks).unwrap_or(line))
    }
}

/// What becomes of spaces and tabs at the ends of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spaces {
    /// They are meant, as in a pattern.
    Keep,
    /// They are kept, with a warning.
    Report,
    Trim,
}

/// Turns CRLF and CR into LF, read after read, and notes how they were mixed.
#[derive(Default)]
pub(super) struct LineEnds {
    /// The last read ended in a CR, so that an LF at the start of the next belongs to it.
    after_cr: bool,
    has_lf: bool,
    /// The first line that a CR alone ends and text follows.
    lone_cr: Option<u64>,
}

impl LineEnds {
    /// Rewrites `bytes`, which begin in line `line`, and returns their new length, unless they need no change.
    pub(super) fn unify(
        &mut self,
        bytes: &mut [u8],
        mut line: u64,
        may_have_cr: bool,
    ) -> Option<usize> {
        self.has_lf = self.has_lf || memchr(b'\n', bytes).is_some();
        if !self.after_cr && !may_have_cr {
            return None;
        }
        let mut len = 0;
        for at in 0..bytes.len() {
            let byte = bytes[at];
            let (is_end, is_kept) =
                (matches!(byte, b'\r' | b'\n'), !self.after_cr || byte != b'\n');
            if self.after_cr && !is_end {
                self.lone_cr.get_or_insert(line - 1);
            }
            bytes[len] = if is_end { b'\n' } else { byte };
            len += usize::from(is_kept);
            line += u64::from(is_end && is_kept);
            self.after_cr = byte == b'\r';
        }
        Some(len)
    }

    /// The first line that a CR ends where others end in LF: it may be part of a key.
    pub(super) fn stray_cr(&self) -> Option<u64> {
        self.lone_cr.filter(|_| self.has_lf)
    }
}

/// Turns each CRLF of `block` into LF, and returns its new length.
pub(super) fn drop_cr_before_lf(block: &mut [u8]) -> usize {
    let (mut start, mut len) = (0, 0);
    while let Some(cr) = memchr(b'\r', &block[start..]).map(|at| start + at) {
        let end = cr + usize::from(block.get(cr + 1) != Some(&b'\n'));
        block.copy_within(start..end, len);
        (start, len) = (cr + 1, len + end - start);
    }
    if len < start {
        block.copy_within(start.., len);
    }
    len + block.len() - start
}

fn is_space(byte: u8) -> bool {
    (byte == b' ') | (byte == b'\t')
}

/// `text` without the spaces and tabs at its ends.
pub(crate) fn trimmed(text: &[u8]) -> &[u8] {
    let end = text.iter().rposition(|&byte| !is_space(byte)).map_or(0, |last| last + 1);
    &text[text[..end].iter().position(|&byte| !is_space(byte)).unwrap_or(end)..end]
}

/// A position in the first line of `block` that begins or ends with a space or a tab.
pub(super) fn find_outer_space(block: &[u8]) -> Option<usize> {
    if is_space(*block.first()?) {
        return Some(0);
    }
    let is_outer = |(&a, &b)| (is_space(a) & (b == b'\n')) | ((a == b'\n') & is_space(b));
    let mut pairs = block.iter().zip(&block[1..]);
    // Without an early exit the compiler vectorises this pass.
    let has_one = Cpu::dispatch(
        #[inline(always)]
        |_| pairs.clone().fold(false, |found, pair| found | is_outer(pair)),
    );
    if has_one { pairs.position(is_outer).map(|at| at + 1) } else { None }
}

/// Trims every line of `block`, and returns its new length.
pub(super) fn trim(block: &mut [u8]) -> usize {
    let (mut start, mut len) = (0, 0);
    while let Some(end) = memchr(b'\n', &block[start..]).map(|at| start + at) {
        let line = &block[start..end];
        let kept = trimmed(line.strip_prefix(UTF8_MARK).unwrap_or(line));
        let (from, kept_len) = (kept.as_ptr().addr() - block.as_ptr().addr(), kept.len());
        block.copy_within(from..from + kept_len, len);
        block[len + kept_len] = b'\n';
        (start, len) = (end + 1, len + kept_len + 1);
    }
    len
}

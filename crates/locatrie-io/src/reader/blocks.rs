//! Cuts a text into blocks of whole lines.
//!
//! A block is small enough to stay in the cache while it is checked and then used.

use memchr::{memchr, memchr_iter, memchr2_iter, memrchr};

use super::glance::Glance;
use super::lines::{self, LineEnds};
use super::{Format, Lines, Spaces, Stream};
use crate::input::read_some;
use crate::memory::Cost;
use crate::{Demand, ErrorKind, MemoryLimit, WarningKind};

const BLOCK_BYTES: usize = 128 << 10;

/// What the options and the start of the text have settled.
pub(super) struct Rules {
    /// LF, into which every line end is turned, or NUL.
    pub(super) terminator: u8,
    pub(super) format: Format,
    pub(super) spaces: Spaces,
    /// Whether line ends are left as they are, and only LF ends a block.
    pub(super) keeps_cr: bool,
    /// Whether the lines are rows, which lose no byte but the CR of a CRLF.
    pub(super) is_log: bool,
    pub(super) allows_nul: bool,
    pub(super) expects_utf8: bool,
    /// Whether the terminator was left to the content.
    pub(super) was_detected: bool,
    /// Whether the text is that of a plain file.
    pub(super) is_finite: bool,
    pub(super) limit: MemoryLimit,
    /// That of each byte of a line.
    pub(super) cost: Cost,
}

pub(super) struct Blocks {
    text: Stream<'static>,
    rules: Rules,
    /// `buffer[..delivered]` held the last block, and `buffer[delivered..filled]` begins a line.
    buffer: Vec<u8>,
    delivered: usize,
    filled: usize,
    /// The length of the last block, which trimming may have shortened.
    len: usize,
    /// The number of the first line that is not delivered yet.
    line: u64,
    bytes_read: usize,
    /// That of the last read, which has all line ends of the block, and all of it but its first line.
    glance: Glance,
    line_ends: LineEnds,
    ended: bool,
    warnings: Vec<WarningKind>,
}

impl Blocks {
    pub(super) fn new(text: Stream<'static>, rules: Rules) -> Self {
        Self {
            text,
            rules,
            buffer: Vec::new(),
            delivered: 0,
            filled: 0,
            len: 0,
            line: 1,
            bytes_read: 0,
            glance: Glance::default(),
            line_ends: LineEnds::default(),
            ended: false,
            warnings: Vec::new(),
        }
    }

    /// Moves on to the next block, and returns whether there is one.
    pub(super) fn advance(&mut self) -> Result<bool, ErrorKind> {
        self.buffer.copy_within(self.delivered..self.filled, 0);
        self.filled -= self.delivered;
        (self.delivered, self.len) = (0, 0);
        while self.delivered == 0 {
            if self.ended {
                return Ok(false);
            }
            self.read_more()?;
        }
        self.inspect_block();
        self.line += self.glance.terminators as u64;
        let mut block = &mut self.buffer[..self.delivered];
        // The LF after a last line that had none is ours, so a CR before it stood alone.
        if self.rules.is_log && !self.ended {
            let len = lines::drop_cr_before_lf(block);
            block = &mut block[..len];
        }
        self.len = if self.rules.spaces == Spaces::Trim { lines::trim(block) } else { block.len() };
        Ok(true)
    }

    /// Whole lines, each with its terminator.
    pub(super) fn block(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    pub(super) fn lines(&self) -> Lines<'_> {
        Lines::new(self.block(), self.rules.terminator).keeping_marks(self.rules.is_log)
    }

    /// The number of lines in the block.
    pub(super) fn line_count(&self) -> usize {
        self.glance.terminators
    }

    pub(super) fn terminator(&self) -> u8 {
        self.rules.terminator
    }

    /// The most bytes of a line, and the most letters of a sequence.
    pub(super) fn max_record(&self) -> usize {
        self.rules.limit.most(self.rules.cost).max(BLOCK_BYTES)
    }

    /// The length of the text up to the end of the last block.
    pub(super) fn bytes_delivered(&self) -> usize {
        self.bytes_read - (self.filled - self.delivered)
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = WarningKind> {
        let stray_cr = self.line_ends.stray_cr().map(|line| WarningKind::StrayCr { line });
        self.warnings.iter().cloned().chain(stray_cr)
    }

    /// Ends the reading at a record that is too long, and of which `len` bytes were seen. It reads on
    /// without keeping anything, so that the limit which it names also holds the records to come.
    pub(super) fn refuse(&mut self, demand: Demand, len: usize) -> ErrorKind {
        let ends = match (self.rules.format, self.rules.terminator) {
            (Format::Fasta, _) => [b'>'; 2],
            (_, 0) => [0; 2],
            _ if self.rules.is_log => [b'\n'; 2],
            _ => [b'\n', b'\r'],
        };
        // The buffer may hold a little more of the record than the caller has seen.
        let (mut longest, mut current) = (len, len + BLOCK_BYTES);
        self.read_on(len, |text| {
            let mut start = 0;
            for end in memchr2_iter(ends[0], ends[1], text) {
                longest = longest.max(current + end - start);
                (current, start) = (0, end);
            }
            current += text.len() - start;
        });
        self.rules.limit.refusal(demand, self.rules.cost.of(longest.max(current)))
    }

    /// Ends the reading after a refusal of `len` bytes. `visit` sees the rest of a plain file, and as
    /// much of any other input as is worth waiting for.
    pub(super) fn read_on(&mut self, len: usize, mut visit: impl FnMut(&[u8])) {
        let ahead = if self.rules.is_finite { usize::MAX } else { Cost::look_ahead(len) };
        let last = self.bytes_read.saturating_add(ahead);
        while self.bytes_read < last
            && let Ok(read @ 1..) = read_some(&mut self.text, &mut self.buffer[..BLOCK_BYTES])
        {
            visit(&self.buffer[..read]);
            self.bytes_read += read;
        }
        (self.ended, self.filled, self.delivered, self.len) = (true, 0, 0, 0);
    }

    /// Looks for what deserves a warning and has not had one.
    fn inspect_block(&mut self) {
        let block = &self.buffer[..self.delivered];
        let first = &block[..memchr(self.rules.terminator, block).map_or(0, |end| end + 1)];
        let all_if = |is_suspect| if is_suspect { block } else { first };
        if self.rules.expects_utf8 {
            let block = all_if(self.glance.has_non_ascii);
            let valid = encoding_rs::Encoding::utf8_valid_up_to(block);
            if valid < block.len() {
                self.rules.expects_utf8 = false;
                self.warnings.push(WarningKind::NotUtf8 { line: self.line_at(valid) });
            }
        }
        if self.rules.spaces == Spaces::Report
            && let Some(at) = lines::find_outer_space(all_if(self.glance.has_low_pair))
        {
            self.rules.spaces = Spaces::Keep;
            self.warnings.push(WarningKind::OuterSpace { line: self.line_at(at) });
        }
    }

    fn line_at(&self, position: usize) -> u64 {
        self.line + memchr_iter(self.rules.terminator, &self.buffer[..position]).count() as u64
    }

    /// Extends the unfinished line in the buffer by one read, and delivers what is then whole.
    fn read_more(&mut self) -> Result<(), ErrorKind> {
        let (start, Rules { terminator, allows_nul, was_detected, .. }) =
            (self.filled, &self.rules);
        if self.buffer.len() < start + BLOCK_BYTES {
            self.buffer.resize(start + BLOCK_BYTES, 0);
        }
        let fresh = &mut self.buffer[start..start + BLOCK_BYTES];
        let mut len = read_some(&mut self.text, fresh).map_err(|error| match error.into() {
            ErrorKind::Malformed { encoding, .. } => {
                ErrorKind::Malformed { encoding, line: self.line }
            }
            other => other,
        })?;
        if len == 0 {
            self.end();
            return Ok(());
        }
        self.bytes_read += len;
        self.glance = Glance::at(&fresh[..len], *terminator);
        if *terminator == b'\n' {
            let is_suspect = self.glance.has_cr_or_nul;
            if !self.rules.keeps_cr
                && let Some(unified) =
                    self.line_ends.unify(&mut fresh[..len], self.line, is_suspect)
            {
                (len, self.glance) = (unified, Glance::at(&fresh[..unified], *terminator));
            }
            if is_suspect
                && !allows_nul
                && let Some(at) = memchr(0, &fresh[..len])
            {
                let line = self.line_at(start + at);
                return Err(ErrorKind::Nul { line, was_detected: *was_detected });
            }
        }
        self.filled += len;
        let fresh = &self.buffer[start..self.filled];
        // Only the first line can be longer than one read.
        let bytes = start + memchr(*terminator, fresh).unwrap_or(len);
        if bytes > self.max_record() {
            return Err(self.refuse(Demand::Line { line: self.line, bytes }, bytes));
        }
        self.delivered = memrchr(*terminator, fresh).map_or(0, |at| start + at + 1);
        Ok(())
    }

    /// Delivers a last line that lacks its terminator.
    fn end(&mut self) {
        self.ended = true;
        if self.line == 1 && self.buffer[..self.filled].contains(&b'\n') {
            self.warnings.push(WarningKind::NoNul);
        }
        if self.filled > 0 {
            self.buffer[self.filled] = self.rules.terminator;
            self.filled += 1;
            self.delivered = self.filled;
            self.glance = Glance { terminators: 1, ..Glance::default() };
        }
    }
}

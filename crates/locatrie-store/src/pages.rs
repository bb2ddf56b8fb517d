//! The checksums of format 2: one for each part of an array that lies in one page of the file.
//!
//! They are the low 32 bits of XXH3-64, and stand in one table at the end of the file. The table
//! needs no checksum of its own, because a damaged entry fails the piece that it belongs to.

use std::ops::Range;

use crate::header::checksum;
use crate::words::LINE_WORDS;

pub(crate) const PAGE_BYTES: usize = 4096;
const PAGE_WORDS: usize = PAGE_BYTES / 8;

/// How an array is cut where the pages of its file end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pieces {
    /// The words between the start of its first page and its own.
    skew: usize,
    words: usize,
}

impl Pieces {
    /// For an array of `words` words, padding included, that starts at word `offset` of the file.
    pub(crate) fn new(offset: usize, words: usize) -> Self {
        Self { skew: offset % PAGE_WORDS, words }
    }

    pub(crate) fn count(self) -> usize {
        if self.words == 0 { 0 } else { (self.skew + self.words).div_ceil(PAGE_WORDS) }
    }

    /// The piece that holds this byte of the array.
    #[inline(always)]
    pub(crate) fn holding(self, byte: usize) -> usize {
        (8 * self.skew + byte) / PAGE_BYTES
    }

    /// The words of the array in these pieces.
    pub(crate) fn words(self, pieces: Range<usize>) -> Range<usize> {
        let start = |piece: usize| (piece * PAGE_WORDS).saturating_sub(self.skew).min(self.words);
        start(pieces.start)..start(pieces.end)
    }

    pub(crate) fn checksum(self, array: &[u64], piece: usize) -> u32 {
        let words = &array[self.words(piece..piece + 1)];
        // A page is over before the processor sees a stream in it, so all its lines are asked for.
        std::hint::black_box(words.iter().step_by(LINE_WORDS).fold(0, |all, word| all | word));
        checksum(words) as u32
    }

    pub(crate) fn checksums(self, array: &[u64]) -> impl Iterator<Item = u32> {
        (0..self.count()).map(move |piece| self.checksum(array, piece))
    }
}

/// The words of a table of `count` checksums, padding included.
pub(crate) fn table_words(count: usize) -> usize {
    count.div_ceil(2).next_multiple_of(LINE_WORDS)
}

//! An immutable array of 64-bit words, on the heap or inside a mapped file.
//!
//! The array is a pointer and a length next to a shared owner, so reading it costs what reading a
//! slice does, wherever it lives. It starts on a cache line and is padded to a whole one.
#![allow(unsafe_code)]

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::panic::RefUnwindSafe;
use std::ptr::NonNull;
use std::sync::Arc;

use crate::zeroed_vec;

/// The words in a cache line.
pub(crate) const LINE_WORDS: usize = 8;

/// An immutable `[u64]` that is aligned to 64 bytes, and owned or memory-mapped.
///
/// Cloning takes constant time and shares the memory.
///
/// ```
/// use locatrie_store::Words;
///
/// let squares = Words::filled_by(4, |words| {
///     words.iter_mut().zip(0..).for_each(|(word, i)| *word = i * i);
/// });
/// assert_eq!(*squares, [0, 1, 4, 9]);
/// assert_eq!(squares.as_ptr().addr() % 64, 0);
/// ```
#[derive(Clone)]
pub struct Words {
    /// Points at `len` words, rounded up to a line, that `owner` keeps alive and never changes.
    start: NonNull<u64>,
    len: usize,
    owner: Arc<dyn Send + Sync + RefUnwindSafe>,
}

// SAFETY: the words are never written through `start`, and their owner is `Send + Sync`.
unsafe impl Send for Words {}
// SAFETY: as for `Send`.
unsafe impl Sync for Words {}

impl Words {
    /// Allocates `len` zeros and lets `fill` write them in place.
    pub fn filled_by(len: usize, fill: impl FnOnce(&mut [u64])) -> Self {
        let padded = len.next_multiple_of(LINE_WORDS);
        let mut buffer = zeroed_vec::<u64>(padded + LINE_WORDS - 1);
        let skip = buffer.as_ptr().addr().wrapping_neg() / 8 % LINE_WORDS;
        fill(&mut buffer[skip..][..len]);
        let owner = Arc::new(buffer);
        Self { start: NonNull::from(&owner[skip..][..padded]).cast(), len, owner }
    }

    /// Maps the first `len` words of `file`, which must be whole lines.
    #[cfg(feature = "mmap")]
    pub(crate) fn map(file: &std::fs::File, len: usize) -> std::io::Result<Self> {
        assert!(len.is_multiple_of(LINE_WORDS));
        // SAFETY: the mapping is read-only, and saving replaces a file rather than writing into
        // it. That no other program writes into it cannot be checked: `Persist::open` and the
        // README state it as the caller's part.
        let map = unsafe { memmap2::MmapOptions::new().len(8 * len).map(file)? };
        let owner = Arc::new(map);
        let words: &[u64] = bytemuck::cast_slice(&owner);
        Ok(Self { start: NonNull::from(words).cast(), len, owner })
    }

    /// The `len` words from `offset`, if they start a line and lie inside this array.
    pub(crate) fn section(&self, offset: usize, len: usize) -> Option<Self> {
        let section =
            self.padded().get(offset..)?.get(..len.checked_next_multiple_of(LINE_WORDS)?)?;
        let start = NonNull::from(section).cast();
        offset.is_multiple_of(LINE_WORDS).then(|| Self { start, len, owner: self.owner.clone() })
    }

    /// The words and the padding that completes their last line.
    pub(crate) fn padded(&self) -> &[u64] {
        let len = self.len.next_multiple_of(LINE_WORDS);
        // SAFETY: every constructor takes `start` from a slice of this length inside `owner`.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), len) }
    }

    /// The words as little-endian bytes.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }
}

impl Deref for Words {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        // SAFETY: every constructor takes `start` from a slice at least this long inside `owner`.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl AsRef<[u64]> for Words {
    fn as_ref(&self) -> &[u64] {
        self
    }
}

impl From<&[u64]> for Words {
    fn from(words: &[u64]) -> Self {
        Self::filled_by(words.len(), |copy| copy.copy_from_slice(words))
    }
}

impl From<Vec<u64>> for Words {
    /// It copies from the end and frees as it goes, so a large vector is never held twice.
    fn from(mut words: Vec<u64>) -> Self {
        let piece = (words.len() / 16).max(1 << 17);
        Self::filled_by(words.len(), |copy| {
            while let start @ 1.. = words.len().saturating_sub(piece) {
                copy[start..words.len()].copy_from_slice(&words[start..]);
                words.truncate(start);
                words.shrink_to_fit();
            }
            copy[..words.len()].copy_from_slice(&words);
        })
    }
}

impl FromIterator<u64> for Words {
    fn from_iter<I: IntoIterator<Item = u64>>(words: I) -> Self {
        Vec::from_iter(words).into()
    }
}

impl Default for Words {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl PartialEq for Words {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Words {}

impl Hash for Words {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl fmt::Debug for Words {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Words").field("len", &self.len).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_of_several_pieces_arrives_whole() {
        for len in [0, 1 << 17, (3 << 17) + 5] {
            assert!(Words::from(Vec::from_iter(0..len)).iter().copied().eq(0..len));
        }
    }
}

//! An array that can be opened without reading it, because each read says what it touches.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::Pod;

use crate::Words;
use crate::guard::Guard;

/// [`Words`] that give out only what has passed its checksum.
///
/// In a file opened with [`OpenOptions::lazy`](crate::OpenOptions::lazy), the first read from a page
/// checks that page, and a damaged one makes it panic as [`Error::catch`](crate::Error::catch)
/// describes. Otherwise all was checked at opening, and a read costs one predictable branch more
/// than a slice's.
///
/// ```
/// use locatrie_store::{Paged, Words};
///
/// let array = Paged::from(Words::from(vec![1, 2 << 32]));
/// assert_eq!(array.view::<u32>().slice(2..4), [0, 2]);
/// ```
#[derive(Clone, Default)]
pub struct Paged {
    pub(crate) words: Words,
    pub(crate) guard: Option<Arc<Guard>>,
}

impl Paged {
    /// The array of `bytes`, then `spare` zeros, and then zeros to the end of a word.
    pub fn from_bytes(bytes: &[u8], spare: usize) -> Self {
        let words = Words::filled_by((bytes.len() + spare).div_ceil(8), |words| {
            bytemuck::cast_slice_mut(words)[..bytes.len()].copy_from_slice(bytes);
        });
        words.into()
    }

    /// The number of words.
    #[inline]
    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// Whether there are no words.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The array as values of a type whose size divides 8.
    #[inline(always)]
    pub fn view<T: Pod>(&self) -> View<'_, T> {
        View { values: bytemuck::cast_slice(&self.words), guard: self.guard.as_deref() }
    }

    /// All of the array, which is checked now if it was not yet.
    #[inline]
    pub fn whole(&self) -> &Words {
        self.guard.iter().for_each(|guard| guard.touch_all());
        &self.words
    }
}

impl From<Words> for Paged {
    fn from(words: Words) -> Self {
        Self { words, guard: None }
    }
}

impl PartialEq for Paged {
    fn eq(&self, other: &Self) -> bool {
        self.whole() == other.whole()
    }
}

impl Eq for Paged {}

impl fmt::Debug for Paged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Paged").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// A [`Paged`] array as values of type `T`, small enough to stay in registers.
#[derive(Clone, Copy)]
pub struct View<'a, T> {
    values: &'a [T],
    guard: Option<&'a Guard>,
}

impl<'a, T: Pod> View<'a, T> {
    /// The values in `range`.
    ///
    /// # Panics
    /// If they do not lie within the array, or are damaged.
    #[inline(always)]
    pub fn slice(self, range: Range<usize>) -> &'a [T] {
        let values = &self.values[range.clone()];
        if let Some(guard) = self.guard {
            guard.touch(range.start * size_of::<T>()..range.end * size_of::<T>());
        }
        values
    }

    /// The `N` values from `start`.
    ///
    /// # Panics
    /// As [`slice`](Self::slice) does.
    #[inline(always)]
    pub fn array<const N: usize>(self, start: usize) -> &'a [T; N] {
        self.slice(start..start.wrapping_add(N)).try_into().expect("the slice has this length")
    }

    /// The value at `index`.
    ///
    /// # Panics
    /// As [`slice`](Self::slice) does.
    #[inline(always)]
    pub fn at(self, index: usize) -> T {
        self.array::<1>(index)[0]
    }

    /// Whether the file has turned out to be on a cold disk. Until then [`expect`](Self::expect) does
    /// nothing, and working out what to expect can be spared.
    pub fn is_cold(self) -> bool {
        self.guard.is_some_and(Guard::is_cold)
    }

    /// Says that `range` will be read soon, so that a cold disk can fetch several ranges at once.
    /// What lies past the end is ignored.
    #[inline(always)]
    pub fn expect(self, range: Range<usize>) {
        if let Some(guard) = self.guard {
            let byte = |index: usize| index.min(self.values.len()) * size_of::<T>();
            guard.expect(byte(range.start)..byte(range.end));
        }
    }

    /// An empty slice at the array's address, from which a prefetch can count.
    #[doc(hidden)]
    #[inline(always)]
    pub fn origin(self) -> &'a [T] {
        &self.values[..0]
    }

    /// The same view, if its reads need no check: the array was built, or checked at opening, or is
    /// never to be checked. A hot loop that is inlined after this call has no test for pages at all.
    #[inline(always)]
    pub fn if_checked(self) -> Option<Self> {
        self.guard.is_none().then_some(Self { guard: None, ..self })
    }
}

impl<T> fmt::Debug for View<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View").field("len", &self.values.len()).finish_non_exhaustive()
    }
}

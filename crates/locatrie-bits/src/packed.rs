//! Integers of one width, back to back.
//!
//! Integer `i` takes the bits from `i * width`. A spare word at the end lets every read be one
//! unaligned load, with a second only for widths above 57.
#![allow(unsafe_code)]

use std::iter::FusedIterator;
use std::ops::Range;

use locatrie_store::{Error, Persist, Reader, Words, Writer, zeroed_vec};

use crate::{Cpu, MAX_BITS};

/// An immutable array of integers that take 1 to 64 bits each, with constant-time access.
///
/// ```
/// use locatrie_bits::PackedInts;
///
/// let ints: PackedInts = [5, 0, 1000].into_iter().collect();
/// assert_eq!((ints.width(), ints.get(2), ints.get(3)), (10, Some(1000), None));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PackedInts {
    len: usize,
    width: usize,
    /// Always of the [`word_count`] for `len` and `width`: reads rely on that.
    words: Words,
}

fn word_count(len: usize, width: usize) -> usize {
    (len * width).div_ceil(64) + 1
}

fn assert_shape(len: usize, width: usize) {
    assert!((1..=64).contains(&width), "the width must be 1 to 64 bits, not {width}");
    assert!(len <= MAX_BITS, "{len} integers are more than a packed array can hold");
}

#[inline(always)]
fn assert_fits(value: usize, width: usize) {
    assert!(value >> (width - 1) <= 1, "{value} does not fit in {width} bits");
}

/// The integer at `index`.
///
/// # Safety
/// `words` must have the [`word_count`] of more than `index` integers, and `width` be 1 to 64.
#[inline(always)]
unsafe fn read(words: &[u64], width: usize, index: usize) -> usize {
    let (byte, shift) = (index * width / 8, index * width % 8);
    debug_assert!(byte + 9 <= size_of_val(words));
    // SAFETY: the integer starts before the spare word, so nine bytes from its first are in `words`.
    let bytes = unsafe { &*words.as_ptr().byte_add(byte).cast::<[u8; 9]>() };
    let [low @ .., high] = bytes;
    let mut value = usize::from_le_bytes(*low) >> shift;
    if width > 57 {
        locatrie_store::cold_path();
        value |= usize::from(*high) << 1 << (63 - shift);
    }
    value & usize::MAX >> (64 - width)
}

impl PackedInts {
    /// The least width that holds every integer up to `max`.
    #[inline]
    pub const fn width_for(max: usize) -> usize {
        (max | 1).ilog2() as usize + 1
    }

    /// Packs `values` at the given width, without holding them unpacked.
    ///
    /// # Panics
    /// If `width` is not 1 to 64, or a value does not fit.
    pub fn with_width(width: usize, values: impl IntoIterator<Item = usize>) -> Self {
        assert_shape(0, width);
        let mut bits = crate::BitBuffer::new();
        values.into_iter().for_each(|value| {
            assert_fits(value, width);
            bits.push_bits(value as u64, width);
        });
        let len = bits.len() / width;
        bits.push_bits(0, 64);
        assert_eq!(bits.words().len(), word_count(len, width));
        Self { len, width, words: bits.into() }
    }

    /// The number of integers.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no integers.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits that each integer takes.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }

    /// The integer at `index`, or `None` past the end.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<usize> {
        // SAFETY: the index is below `len`, and every constructor gives `words` its length.
        if index < self.len { Some(unsafe { read(&self.words, self.width, index) }) } else { None }
    }

    /// The integer at `index`: what `[]` is to a slice.
    ///
    /// # Panics
    /// If `index >= len`.
    #[inline(always)]
    pub fn at(&self, index: usize) -> usize {
        #[cold]
        #[inline(never)]
        fn out_of_range(index: usize, len: usize) -> ! {
            panic!("index {index} is out of range for length {len}")
        }
        self.get(index).unwrap_or_else(|| out_of_range(index, self.len))
    }

    /// The integers' bits, the first in the lowest places, followed by a spare word.
    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub(crate) fn into_words(self) -> Words {
        self.words
    }

    /// Starts loading the integer at `index`. An index out of range is harmless.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        crate::prefetch(self.words.as_bytes(), index.wrapping_mul(self.width) / 8);
    }

    /// The first index in `range` whose integer fails `test`, where those that pass come first.
    /// It is a binary search that does not branch on the integers.
    ///
    /// # Panics
    /// If the search reaches an index past the end.
    #[inline(always)]
    pub fn partition_point(&self, range: Range<usize>, test: impl Fn(usize) -> bool) -> usize {
        let (mut low, mut len) = (range.start, range.len());
        while len > 0 {
            let half = len / 2;
            let passes = test(self.at(low + half));
            low = std::hint::select_unpredictable(passes, low + len - half, low);
            len = half;
        }
        low
    }

    /// Appends the integers in `range` to `out`, eight at a time where the processor can.
    ///
    /// # Panics
    /// If `range` does not lie within the array.
    pub fn unpack_into(&self, range: Range<usize>, out: &mut Vec<usize>) {
        let Range { start, end } = range;
        assert!(start <= end && end <= self.len, "{range:?} is out of range for {}", self.len);
        let width = self.width;
        // The processor takes a few misses to notice a stream, and a short range is over by then.
        let lines = ((end - start) * width / 512).min(16);
        (0..=lines).for_each(|line| crate::prefetch(&self.words, start * width / 64 + 8 * line));
        out.reserve(end - start);
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                let aligned = start.next_multiple_of(8).min(end);
                out.extend((start..aligned).map(|index| self.at(index)));
                let bytes = &self.words.as_bytes()[aligned * width / 8..];
                let rest = aligned + 8 * cpu.unpack(bytes, width, (end - aligned) / 8, out);
                out.extend((rest..end).map(|index| self.at(index)));
            },
        );
    }

    /// Every integer in order.
    pub fn iter(&self) -> PackedIter<'_> {
        PackedIter { ints: self, indices: 0..self.len }
    }
}

/// Packs at the least width that holds every value.
impl From<&[usize]> for PackedInts {
    fn from(values: &[usize]) -> Self {
        let width = Self::width_for(values.iter().copied().max().unwrap_or(0));
        Self::with_width(width, values.iter().copied())
    }
}

/// Packs at the least width that holds every value.
impl FromIterator<usize> for PackedInts {
    fn from_iter<I: IntoIterator<Item = usize>>(values: I) -> Self {
        Vec::from_iter(values).as_slice().into()
    }
}

impl Default for PackedInts {
    fn default() -> Self {
        Self::with_width(1, [])
    }
}

impl<'a> IntoIterator for &'a PackedInts {
    type Item = usize;
    type IntoIter = PackedIter<'a>;

    fn into_iter(self) -> PackedIter<'a> {
        self.iter()
    }
}

impl Persist for PackedInts {
    fn file_kind() -> String {
        "packed-ints".into()
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.len);
        out.number(self.width);
        out.words("bits", &self.words);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let len = input.number_at_most("length", MAX_BITS)?;
        let width = input.number_at_most("width", 64)?;
        let words = input.words("bits")?;
        let fits = width > 0 && words.len() == word_count(len, width);
        Error::check(fits, "its bits do not fit its length and width")?;
        Ok(Self { len, width, words })
    }

    fn verify(&self) -> Result<(), Error> {
        let bits = self.len * self.width;
        let tail = &self.words[bits / 64..];
        let clean = tail[0] >> (bits % 64) == 0 && tail[1..].iter().all(|&word| word == 0);
        Error::check(clean, "bits are set past its end")
    }
}

locatrie_store::impl_serde!(PackedInts);

/// The integers of a [`PackedInts`], from [`PackedInts::iter`].
#[derive(Clone, Debug)]
pub struct PackedIter<'a> {
    ints: &'a PackedInts,
    indices: Range<usize>,
}

impl Iterator for PackedIter<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        self.ints.get(self.indices.next()?)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<usize> {
        self.ints.get(self.indices.nth(n)?)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl DoubleEndedIterator for PackedIter<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<usize> {
        self.ints.get(self.indices.next_back()?)
    }
}

impl ExactSizeIterator for PackedIter<'_> {}
impl FusedIterator for PackedIter<'_> {}

/// Packed integers that can be set in any order, before they become a [`PackedInts`].
///
/// ```
/// use locatrie_bits::PackedIntsBuilder;
///
/// let mut builder = PackedIntsBuilder::zeros(3, 5);
/// builder.set(1, 31);
/// assert!(builder.finish().iter().eq([0, 31, 0]));
/// ```
#[derive(Clone, Debug)]
pub struct PackedIntsBuilder {
    len: usize,
    width: usize,
    words: Vec<u64>,
}

impl PackedIntsBuilder {
    /// `len` zeros of `width` bits.
    ///
    /// # Panics
    /// If `width` is not 1 to 64, or `len` is above [`MAX_BITS`].
    pub fn zeros(len: usize, width: usize) -> Self {
        assert_shape(len, width);
        Self { len, width, words: zeroed_vec(word_count(len, width)) }
    }

    /// The integer at `index`.
    ///
    /// # Panics
    /// If `index` is past the end.
    #[inline]
    pub fn at(&self, index: usize) -> usize {
        assert!(index < self.len, "index {index} is out of range for length {}", self.len);
        // SAFETY: the index is below `len`, and `zeros` gave `words` its length for good.
        unsafe { read(&self.words, self.width, index) }
    }

    /// Changes the integer at `index`.
    ///
    /// # Panics
    /// If `index` is past the end, or `value` does not fit.
    #[inline]
    pub fn set(&mut self, index: usize, value: usize) {
        assert!(index < self.len, "index {index} is out of range for length {}", self.len);
        assert_fits(value, self.width);
        let (word, shift) = (index * self.width / 64, index * self.width % 64);
        let mask = u128::from(u64::MAX >> (64 - self.width)) << shift;
        let value = (value as u128) << shift;
        let pair = &mut self.words[word..word + 2];
        pair[0] = pair[0] & !(mask as u64) | value as u64;
        pair[1] = pair[1] & !((mask >> 64) as u64) | (value >> 64) as u64;
    }

    /// Starts loading the integer at `index`. An index out of range is harmless.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        crate::prefetch(&self.words, index.wrapping_mul(self.width) / 64);
    }

    /// The finished array.
    pub fn finish(self) -> PackedInts {
        PackedInts { len: self.len, width: self.width, words: self.words.into() }
    }
}

//! A growable sequence of bits, from which the immutable ones are built.

use crate::{RankSelect, low_mask};

/// Bits that can be appended and changed, before they become a bitvector.
///
/// ```
/// use locatrie_bits::{BitBuffer, BitVector, Select};
///
/// let mut buffer = BitBuffer::zeros(3);
/// buffer.push(true);
/// buffer.push_bits(0b10, 2);
/// buffer.set(0, true);
/// assert!(buffer.build::<BitVector>().ones().eq([0, 3, 5]));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct BitBuffer {
    /// As few words as hold `len` bits, with zeros after them.
    words: Vec<u64>,
    len: usize,
}

impl BitBuffer {
    /// No bits.
    pub fn new() -> Self {
        Self::default()
    }

    /// `len` zeros.
    pub fn zeros(len: usize) -> Self {
        Self { words: vec![0; len.div_ceil(64)], len }
    }

    /// The number of bits.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no bits.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bit at `position`, or `None` past the end.
    #[inline]
    pub fn get(&self, position: usize) -> Option<bool> {
        (position < self.len).then(|| self.words[position / 64] >> (position % 64) & 1 == 1)
    }

    /// Changes the bit at `position`.
    ///
    /// # Panics
    /// If `position >= len`.
    #[inline]
    pub fn set(&mut self, position: usize, bit: bool) {
        assert!(position < self.len, "position {position} is out of range for length {}", self.len);
        let word = &mut self.words[position / 64];
        *word = *word & !(1 << (position % 64)) | u64::from(bit) << (position % 64);
    }

    /// Appends one bit.
    #[inline]
    pub fn push(&mut self, bit: bool) {
        self.push_bits(bit.into(), 1);
    }

    /// Appends the `width` lowest bits of `value`, the lowest first.
    ///
    /// # Panics
    /// If `width > 64`.
    #[inline]
    pub fn push_bits(&mut self, value: u64, width: usize) {
        assert!(width <= 64, "a word has no {width} bits");
        let value = if width < 64 { value & low_mask(width) } else { value };
        let used = self.len % 64;
        self.len += width;
        match self.words.last_mut() {
            Some(last) if used > 0 => {
                *last |= value << used;
                if used + width > 64 {
                    self.words.push(value >> (64 - used));
                }
            }
            _ if width > 0 => self.words.push(value),
            _ => {}
        }
    }

    /// Appends `count` copies of `bit`, a word at a time.
    #[inline]
    pub fn push_run(&mut self, bit: bool, count: usize) {
        let word = u64::from(bit).wrapping_neg();
        (0..count / 64).for_each(|_| self.push_bits(word, 64));
        self.push_bits(word, count % 64);
    }

    /// The bits, 64 to a word from its lowest place, and the last word filled up with zeros.
    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// A bitvector of these bits, by [`RankSelect::from_words`].
    pub fn build<B: RankSelect>(&self) -> B {
        B::from_words(&self.words, self.len)
    }
}

/// Its [words](BitBuffer::words), which are never held twice.
impl From<BitBuffer> for locatrie_store::Words {
    fn from(bits: BitBuffer) -> Self {
        bits.words.into()
    }
}

impl Extend<bool> for BitBuffer {
    fn extend<I: IntoIterator<Item = bool>>(&mut self, bits: I) {
        let (mut word, mut used) = (0, 0);
        bits.into_iter().for_each(|bit| {
            word |= u64::from(bit) << used;
            used += 1;
            if used == 64 {
                self.push_bits(word, 64);
                (word, used) = (0, 0);
            }
        });
        self.push_bits(word, used);
    }
}

impl FromIterator<bool> for BitBuffer {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut buffer = Self::new();
        buffer.extend(bits);
        buffer
    }
}

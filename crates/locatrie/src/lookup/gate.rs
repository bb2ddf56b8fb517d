//! A filter that rules out most places of a text at which no key starts.
//!
//! A key's *head* is its first eight bytes. A place passes if the text goes on with enough bytes that
//! occur in heads, and if a Bloom filter has them. So that short keys do not blunt the filter for all
//! others, each pair of first bytes has its own length: that of the shortest head which begins so.
//!
//! Where case is ignored the heads are folded, and a place passes if its eight bytes are not all ASCII.

use std::ops::ControlFlow;

use super::case::{folded, spell};
use crate::KeySet;
use crate::plain::Letter;

const HEAD_LEN: usize = 8;
/// One in about thirty places that start no key then passes the Bloom filter.
const BITS_PER_HEAD: usize = 8;
const MAX_WORDS: usize = 2 << 20;

const ASCII: usize = 128;
const HIGH_BITS: u64 = u64::from_ne_bytes([0x80; HEAD_LEN]);
/// The bit in which a small letter of ASCII differs from its capital.
const CASE_BITS: u64 = u64::from_ne_bytes([0x20; HEAD_LEN]);

pub(super) struct Gate {
    is_in_heads: [bool; 256],
    /// The length of the shortest head, which is not 0.
    shortest: usize,
    /// For each pair of bytes, the length that is tested, or 0 if no head begins so.
    lengths: Vec<u8>,
    words: Vec<u64>,
    ignores_case: bool,
}

/// The first eight of `bytes`, or all and then zeros.
#[inline(always)]
fn word_of(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&first) => u64::from_le_bytes(first),
        None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The number of the pair that `word` begins with. Dropping the high bits keeps the table in the cache.
#[inline(always)]
fn pair_of(word: u64) -> usize {
    (word as usize % ASCII) + (word >> 8) as usize % ASCII * ASCII
}

/// Shows `visit` the head of each key, unless the key before has the same.
fn for_each_head<'a>(
    sets: impl Iterator<Item = &'a KeySet>,
    ignores_case: bool,
    mut visit: impl FnMut(&[u8]),
) {
    let (mut last, mut buffer) = (None, Vec::new());
    for mut keys in sets.map(KeySet::iter) {
        while let Some((_, mut key)) = keys.next_entry() {
            if ignores_case {
                // Most heads are ASCII, which is folded without looking for its letters.
                let ascii = key.iter().take(HEAD_LEN).take_while(|byte| byte.is_ascii());
                buffer.clear();
                buffer.extend(ascii.map(u8::to_ascii_uppercase));
                key = &key[buffer.len()..];
                while let Some(letter) = Letter::first_of(key).filter(|_| buffer.len() < HEAD_LEN) {
                    buffer.extend_from_slice(spell(folded(letter), &mut [0; _]));
                    key = &key[letter.len()..];
                }
                key = &buffer;
            }
            let head = &key[..key.len().min(HEAD_LEN)];
            let this = Some((word_of(key), head.len()));
            if std::mem::replace(&mut last, this) != this {
                visit(head);
            }
        }
    }
}

impl Gate {
    /// The gate for the keys of `sets`, none of which is empty. It reads them twice.
    pub(super) fn new<'a>(
        sets: impl Iterator<Item = &'a KeySet> + Clone,
        ignores_case: bool,
    ) -> Self {
        let mut gate = Self {
            is_in_heads: std::array::from_fn(|byte| ignores_case && byte >= 0x80),
            shortest: HEAD_LEN,
            lengths: vec![0; ASCII * ASCII],
            words: Vec::new(),
            ignores_case,
        };
        let mut heads = 0;
        for_each_head(sets.clone(), ignores_case, |head| {
            gate.survey(head);
            heads += 1;
        });
        gate.words = vec![0; (heads * BITS_PER_HEAD / 64 + 1).min(MAX_WORDS)];
        for_each_head(sets, ignores_case, |head| {
            let (index, bits) = gate.bits_of(gate.blurred(word_of(head)));
            gate.words[index] |= bits;
        });
        gate
    }

    fn survey(&mut self, head: &[u8]) {
        self.shortest = self.shortest.min(head.len().max(1));
        for byte in head {
            let small = if self.ignores_case { byte.to_ascii_lowercase() } else { *byte };
            [*byte, small].into_iter().for_each(|byte| self.is_in_heads[usize::from(byte)] = true);
        }
        let pair = pair_of(self.blurred(word_of(head)));
        let shorten =
            |len: &mut u8| *len = (len.wrapping_sub(1)).min(head.len().max(1) as u8 - 1) + 1;
        match head.len() {
            1 => self.lengths[pair % ASCII..].iter_mut().step_by(ASCII).for_each(shorten),
            _ => shorten(&mut self.lengths[pair]),
        }
    }

    /// `word`, in which the cases of ASCII look alike if they are ignored.
    #[inline(always)]
    fn blurred(&self, word: u64) -> u64 {
        word | if self.ignores_case { CASE_BITS } else { 0 }
    }

    /// The word of the Bloom filter for a place that begins with `word`, and three bits in it.
    #[inline(always)]
    fn bits_of(&self, word: u64) -> (usize, u64) {
        let unused = HEAD_LEN as u32 - u32::from(self.lengths[pair_of(word)]);
        let product = u128::from(word.unbounded_shl(8 * unused)) * 0x9e37_79b9_7f4a_7c15;
        let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93);
        let index = ((hash >> 32) * self.words.len() as u64) >> 32;
        (index as usize, 1 << (hash >> 14 & 63) | 1 << (hash >> 20 & 63) | 1 << (hash >> 26 & 63))
    }

    /// Whether a key may begin `rest`.
    #[inline(always)]
    fn passes(&self, rest: &[u8]) -> bool {
        let word = self.blurred(word_of(rest));
        let (index, bits) = self.bits_of(word);
        let is_held = (self.lengths[pair_of(word)] != 0) & (self.words[index] & bits == bits);
        is_held | (self.ignores_case & (word & HIGH_BITS != 0))
    }

    /// Shows `visit` the places of `text` that pass, in order, of those that `are_allowed`.
    #[inline(always)]
    pub(super) fn try_for_each_start<B>(
        &self,
        text: &[u8],
        are_allowed: impl Fn(&usize) -> bool,
        mut visit: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut run = 0;
        for (last, &byte) in text.iter().enumerate() {
            run = (run + 1) * usize::from(self.is_in_heads[usize::from(byte)]);
            if run >= self.shortest {
                let start = last + 1 - self.shortest;
                if are_allowed(&start) && self.passes(&text[start..]) {
                    visit(start)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + self.lengths.len() + size_of_val(&self.words[..])
    }
}

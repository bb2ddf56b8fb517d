//! The excess as a walk that rises at each opening parenthesis and falls at each closing one.
//!
//! Two questions about it answer all others: where it first falls by some amount, and how low it
//! gets in a range. Asked of the mirrored walk, they are about rising and the maximum.
//!
//! A search looks at the nearest 64 positions, which need no rank and settle most queries. Only
//! then does it go on, out of line, to the rest of the block, the tree of minima and one more block.

use locatrie_bits::{Access, BitVector, Cpu, Rank};

use crate::goal::{Goal, Reach, first_answer, onward};
use crate::min_tree::MinTree;
use crate::scan::{self, LINE_BITS, Line};

/// The excess of some parentheses at the positions `0..=len`, negated if `MIRRORED`. Past them it
/// runs on through the zeros that pad the bits.
#[derive(Clone, Copy)]
pub(crate) struct Walk<'a, const BLOCK: usize, const MIRRORED: bool> {
    pub(crate) bits: &'a BitVector,
    /// The [`min_tree`] of this walk.
    pub(crate) minima: &'a MinTree,
}

/// The excess at `position`, which may be negative in bits that are not balanced.
#[inline(always)]
pub(crate) fn excess(cpu: Cpu, bits: &BitVector, position: usize) -> i64 {
    2 * bits.rank1_on(cpu, position) as i64 - position as i64
}

/// The line that holds `position`, and the excess at its start. Both are inverted if `mirrored`.
#[inline(always)]
pub(crate) fn line_at(cpu: Cpu, bits: &BitVector, position: usize, mirrored: bool) -> (Line, i64) {
    let line = position / LINE_BITS;
    let (words, start) = (bits.words().as_chunks().0[line], excess(cpu, bits, LINE_BITS * line));
    if mirrored { (words.map(|word: u64| !word), -start) } else { (words, start) }
}

/// The tree of minima over blocks of `BLOCK` positions, or that of the mirrored walk.
pub(crate) fn min_tree<const BLOCK: usize>(bits: &BitVector, mirrored: bool) -> MinTree {
    MinTree::new(bits.len() / BLOCK + 1, |first, minima| {
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                for (index, minima) in minima.chunks_mut(LINE_BITS / BLOCK).enumerate() {
                    let position = BLOCK * first + LINE_BITS * index;
                    let (line, start) = line_at(cpu, bits, position, mirrored);
                    let summary = scan::summarize(cpu, &line);
                    for (min, words) in minima.iter_mut().zip(summary.minima.chunks(BLOCK / 64)) {
                        *min = start + i64::from(words.iter().copied().fold(i16::MAX, i16::min));
                    }
                }
            },
        )
    })
}

impl<const BLOCK: usize, const MIRRORED: bool> Walk<'_, BLOCK, MIRRORED> {
    #[inline(always)]
    fn excess(self, cpu: Cpu, position: usize) -> i64 {
        let excess = excess(cpu, self.bits, position);
        if MIRRORED { -excess } else { excess }
    }

    /// The 64 bits from `position` on.
    #[inline(always)]
    fn window(self, position: usize) -> u64 {
        let (words, index) = (self.bits.words(), position / 64);
        let (low, high) = (words[index], words.get(index + 1).copied().unwrap_or(0));
        let window = ((u128::from(high) << 64 | u128::from(low)) >> (position % 64)) as u64;
        if MIRRORED { !window } else { window }
    }

    /// The first position from `from` on where the excess is `drop` less than at `from`. It may
    /// lie in the padding.
    #[inline(always)]
    pub(crate) fn forward(self, cpu: Cpu, from: usize, drop: usize) -> Option<usize> {
        self.seek_forward(cpu, from, drop, &mut Reach)
    }

    /// The last position before `from` where the excess is `drop` less than at `from`. `drop` is
    /// at least 1.
    #[inline(always)]
    pub(crate) fn backward(self, cpu: Cpu, from: usize, drop: usize) -> Option<usize> {
        self.seek_backward(cpu, from, drop, &mut Reach)
    }

    /// Where `goal` ends a search from `from` on, for an excess of `drop` less than at `from`.
    #[inline(always)]
    pub(crate) fn seek_forward(
        self,
        cpu: Cpu,
        from: usize,
        drop: usize,
        goal: &mut impl Goal<true>,
    ) -> Option<usize> {
        match goal.end_in_word(cpu, self.window(from), -(drop as i64), u64::MAX) {
            Some(offset) => Some(from + offset),
            None => self.seek_far(cpu, from, drop, goal),
        }
    }

    /// Where `goal` ends a search before `from`, for an excess of `drop` less than at `from`.
    #[inline(always)]
    pub(crate) fn seek_backward(
        self,
        cpu: Cpu,
        from: usize,
        drop: usize,
        goal: &mut impl Goal<false>,
    ) -> Option<usize> {
        let (window, unseen) = match from.checked_sub(64) {
            Some(start) => (self.window(start), u64::MAX),
            None if from == 0 => return None,
            None => (self.window(0) << (64 - from), u64::MAX << (64 - from)),
        };
        match goal.end_in_word(cpu, window, scan::word_excess(window) - drop as i64, unseen) {
            Some(offset) => Some(from + offset - 64),
            None => self.seek_far(cpu, from, drop, goal),
        }
    }

    /// Continues a search past its first 64 positions.
    #[inline(always)]
    fn seek_far<const FORWARD: bool>(
        self,
        cpu: Cpu,
        from: usize,
        drop: usize,
        goal: &mut impl Goal<FORWARD>,
    ) -> Option<usize> {
        cpu.run(
            #[inline(always)]
            move |cpu| {
                let next = if FORWARD { from + 64 } else { from.checked_sub(65)? };
                if next > self.bits.len() {
                    return None;
                }
                let target = self.excess(cpu, from) - drop as i64;
                if let Some(end) = self.seek_in_block(cpu, next, target, goal) {
                    return Some(end);
                }
                let block = self.minima.find(cpu, next / BLOCK, target, goal)?;
                let edge = BLOCK * block + if FORWARD { 0 } else { BLOCK - 1 };
                self.seek_in_block(cpu, edge, target, goal)
            },
        )
    }

    /// Searches from `next` to the edge of its block, in the words that reach `target`.
    #[inline(always)]
    fn seek_in_block<const FORWARD: bool>(
        self,
        cpu: Cpu,
        next: usize,
        target: i64,
        goal: &mut impl Goal<FORWARD>,
    ) -> Option<usize> {
        let (line, start) = line_at(cpu, self.bits, next, MIRRORED);
        let (summary, limit) = (scan::summarize(cpu, &line), target - start);
        let (first, block_words) = (next % LINE_BITS / 64, BLOCK / 64);
        let block = ((1 << block_words) - 1) << (first - first % block_words);
        first_answer::<FORWARD>(
            scan::words_at_most(cpu, &summary.minima, limit) & block & onward::<FORWARD>(first),
            #[inline(always)]
            |word| {
                let unseen = if word == first { onward::<FORWARD>(next % 64) } else { u64::MAX };
                let limit = limit - i64::from(summary.starts[word % 8]);
                // Read again in place: indexing `line` would move it from a register to the stack.
                let position = next - next % LINE_BITS + 64 * word;
                Some(position + goal.end_in_word(cpu, self.window(position), limit, unseen)?)
            },
        )
    }

    /// The least excess at the positions `first..=last`.
    #[inline(always)]
    pub(crate) fn min(self, cpu: Cpu, first: usize, last: usize) -> i64 {
        if first / LINE_BITS == last / LINE_BITS {
            return self.min_in_line(cpu, first, last);
        }
        // The whole blocks come first, since they mostly show that the two ends cannot matter.
        let mut min = self.minima.min(cpu, first / BLOCK + 1..last / BLOCK);
        if self.minima.block_min(first / BLOCK) < min {
            min = min.min(self.min_in_line(cpu, first, first | (BLOCK - 1)));
        }
        if self.minima.block_min(last / BLOCK) < min {
            min = min.min(self.min_in_line(cpu, last & !(BLOCK - 1), last));
        }
        min
    }

    #[inline(always)]
    fn min_in_line(self, cpu: Cpu, first: usize, last: usize) -> i64 {
        let (line, _) = line_at(cpu, self.bits, first, MIRRORED);
        self.excess(cpu, first) + scan::min_in_line(cpu, &line, first % LINE_BITS, last % LINE_BITS)
    }

    /// The first position of the least excess in `first..=last`.
    #[inline(always)]
    pub(crate) fn position_of_min(self, cpu: Cpu, first: usize, last: usize) -> Option<usize> {
        self.forward(cpu, first, (self.excess(cpu, first) - self.min(cpu, first, last)) as usize)
    }
}

//! The excess inside a word and a cache line, and comparisons of many minima at once.
//!
//! Every function here has no branch on the data, and gives the same answer on each CPU path. The
//! excess at a position counts the bits before it, so it is 0 at the start of a word or line.
#![allow(unsafe_code)]

/// A constant with one value for each of the `$len` lanes of a vector.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! lanes {
    ($len:literal, |$lane:ident| $value:expr) => {
        cast(
            const {
                let mut lanes = [0; $len];
                let mut $lane = 0usize;
                while $lane < $len {
                    lanes[$lane] = $value;
                    $lane += 1;
                }
                lanes
            },
        )
    };
}

#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use locatrie_bits::Cpu;

/// The bits in a cache line.
pub(crate) const LINE_BITS: usize = 512;
/// The minima that are compared at once, and so the degree of the tree above the blocks.
pub(crate) const FANOUT: usize = 32;

/// A cache line of parentheses.
pub(crate) type Line = [u64; 8];

/// The excess in each word of a line, counted from the start of the line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Summary {
    /// At the word's first position.
    pub(crate) starts: [i16; 8],
    /// The least at any of its 64 positions.
    pub(crate) minima: [i16; 8],
}

/// Calls the function for what the path has: AVX-512, AVX2, NEON if one is named, or none.
macro_rules! by_path {
    ($cpu:ident, $avx512:ident, $avx2:ident, $portable:ident, $arguments:tt $(, $neon:ident)?) => {{
        #[cfg(target_arch = "x86_64")]
        if $cpu.has_avx512() {
            // SAFETY: the `Cpu` vouches for the instructions, and the function is otherwise safe.
            return unsafe { x86::$avx512 $arguments };
        } else if $cpu.has_avx2() {
            // SAFETY: as above.
            return unsafe { x86::$avx2 $arguments };
        }
        $(
            #[cfg(target_arch = "aarch64")]
            if $cpu.has_neon() {
                // SAFETY: as above.
                return unsafe { neon::$neon $arguments };
            }
        )?
        let _ = $cpu;
        portable::$portable $arguments
    }};
}

/// The excess after all 64 bits.
#[inline(always)]
pub(crate) fn word_excess(word: u64) -> i64 {
    2 * i64::from(word.count_ones()) - 64
}

/// A one for each position of `word` whose excess is at most `limit`.
#[inline(always)]
pub(crate) fn positions_at_most(cpu: Cpu, word: u64, limit: i64) -> u64 {
    let limit = limit.clamp(-64, 63) as i8;
    by_path!(cpu, positions_avx512, positions_avx2, positions, (word, limit), positions)
}

/// The starting and the least excess of each word.
#[inline(always)]
pub(crate) fn summarize(cpu: Cpu, line: &Line) -> Summary {
    by_path!(cpu, summarize_avx512, summarize_avx2, summarize, (line), summarize)
}

/// The least excess at the positions `first..=last` of a line, counted from `first`.
#[inline(always)]
pub(crate) fn min_in_line(cpu: Cpu, line: &Line, first: usize, last: usize) -> i64 {
    let minima = summarize(cpu, &valley(cpu, line, first, last)).minima;
    i64::from(minima.into_iter().fold(i16::MAX, i16::min)) + first as i64
}

/// `line` with zeros before `first` and ones from `last` on. The excess then falls towards the
/// range and rises after it, so that the minimum of the whole line is that of the range.
#[inline(always)]
fn valley(cpu: Cpu, line: &Line, first: usize, last: usize) -> Line {
    by_path!(cpu, valley_avx512, valley_avx2, valley, (line, first, last), valley)
}

/// A one for each word whose minimum is at most `limit`.
#[inline(always)]
pub(crate) fn words_at_most(cpu: Cpu, minima: &[i16; 8], limit: i64) -> u64 {
    by_path!(cpu, words_avx2, words_avx2, at_most, (minima, narrow(limit)), words)
}

/// A one for each of `minima` that is at most `limit`. `i16::MAX` never is.
#[inline(always)]
pub(crate) fn narrow_at_most(cpu: Cpu, minima: &[i16; FANOUT], limit: i64) -> u64 {
    by_path!(cpu, narrow_avx512, narrow_avx2, at_most, (minima, narrow(limit)), narrow)
}

/// A one for each of `minima` that is at most `limit`.
#[inline(always)]
pub(crate) fn wide_at_most(cpu: Cpu, minima: &[i64; FANOUT], limit: i64) -> u64 {
    by_path!(cpu, wide_avx512, wide_avx2, at_most, (minima, limit), wide)
}

/// The least of `minima[first..=last]`, none of which is negative.
#[inline(always)]
pub(crate) fn narrow_min(cpu: Cpu, minima: &[i16; FANOUT], first: usize, last: usize) -> i16 {
    by_path!(cpu, narrow_min_avx2, narrow_min_avx2, min, (minima, first, last), narrow_min)
}

/// The least of `minima[first..=last]`. NEON has no minimum of 64-bit integers.
#[inline(always)]
pub(crate) fn wide_min(cpu: Cpu, minima: &[i64; FANOUT], first: usize, last: usize) -> i64 {
    by_path!(cpu, wide_min_avx512, wide_min_avx2, min, (minima, first, last))
}

#[inline(always)]
fn narrow(limit: i64) -> i16 {
    limit.clamp(i16::MIN.into(), (i16::MAX - 1).into()) as i16
}

#[cfg(test)]
mod tests;

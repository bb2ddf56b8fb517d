//! A sequence of 2-bit or 4-bit digits with rank and select.
//!
//! Two [blocks](super::block) make a *span* of 512 digits. `counts` has each digit's rank at the
//! start of each span modulo 2¹⁶, and `totals` the full rank at every 128th. A rank starts from the
//! nearer end of its span and counts forwards or backwards within one block, which halves the
//! counters for the same work. The position alone decides which lines are read, so their cache
//! misses overlap and cost the time of one.
//!
//! For select, every 2ˢ-th occurrence of a digit has its span noted, with s chosen for each digit
//! so that the notes lie 8 to 16 spans apart on average. A binary search on `counts` does the rest.
//! All this adds about 15% to 4-bit digits and 8% to 2-bit ones.

use std::hint::select_unpredictable;

use locatrie_bits::{Cpu, MAX_BITS, prefetch};
use locatrie_store::{Error, Persist, Reader, Words, Writer};

use super::block::{self, BLOCK, Block};
use crate::bulk;

const SPAN: usize = 2 * BLOCK;
const SPANS_PER_TOTAL: usize = (1 << 16) / SPAN;
/// The least average distance between two select samples of a digit, in spans.
const SAMPLE_SPANS: usize = 8;
/// The spans that a select searches in a fixed number of steps.
const WINDOW: usize = 32;

/// The bits in a digit of a 4-ary tree.
pub(super) const NARROW: usize = 2;
/// The bits in a digit of a 16-ary tree.
pub(super) const WIDE: usize = 4;

/// Evaluates `$body` with the constant `$W` set to `$width`.
macro_rules! with_width {
    ($width:expr, |$W:ident| $body:expr) => {
        if $width == $crate::huffman::digits::WIDE {
            const $W: usize = $crate::huffman::digits::WIDE;
            $body
        } else {
            const $W: usize = $crate::huffman::digits::NARROW;
            $body
        }
    };
}
pub(super) use with_width;

/// The queries take the width as the constant `W`, so that their loops unroll.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Digits {
    len: usize,
    width: usize,
    /// Whole spans, enough that position `len` has one. The zeros that fill the last are counted.
    planes: Words,
    /// A `u16` for each digit at each boundary of a span.
    counts: Words,
    totals: Words,
    /// For each digit, 64 times the index of its first sample, plus its s.
    strides: Words,
    /// As `u32`, for each digit the span of every 2ˢ-th occurrence, and then the last span.
    samples: Words,
}

/// The lengths in words of `planes`, `counts`, `totals` and `strides`.
fn shape(len: usize, width: usize) -> [usize; 4] {
    let (spans, arity) = (len / SPAN + 1, 1 << width);
    let totals = (spans / SPANS_PER_TOTAL + 1) * arity;
    [spans * SPAN / 64 * width, (spans + 1) * arity / 4, totals, arity]
}

impl Digits {
    /// Packs digits of `width` bits.
    pub(super) fn new(digits: &[u8], width: usize) -> Self {
        assert!(digits.len() <= MAX_BITS, "the sequence is too long for a wavelet tree");
        let planes = Words::filled_by(shape(digits.len(), width)[0], |words| {
            with_width!(width, |W| {
                let blocks: &mut [Block<W>] = words.as_chunks_mut().0.as_chunks_mut().0;
                bulk::fill(blocks, digits, BLOCK, |digits| {
                    let mut block = [[0; 4]; W];
                    for (word, digits) in digits.chunks(64).enumerate() {
                        (0..W).for_each(|bit| block[bit][word] = bulk::gather_bits(digits, bit));
                    }
                    block
                });
            });
        });
        let spans = digits.len() / SPAN + 1;
        let shift = |_, count: usize| {
            (count * SAMPLE_SPANS).div_ceil(spans).next_power_of_two().ilog2().into()
        };
        with_width!(width, |W| Self::index::<W>(planes, digits.len(), shift))
    }

    /// Builds the directories over `planes`, which has the shape of that field. `shift` gives the s
    /// of a digit that occurs so many times.
    fn index<const W: usize>(
        planes: Words,
        len: usize,
        shift: impl Fn(usize, usize) -> u64,
    ) -> Self {
        let spans = blocks::<W>(&planes).as_chunks::<2>().0;
        let (mut ranks, mut totals) = (vec![0; 1 << W], Vec::new());
        let counts = Words::filled_by(shape(len, W)[1], |counts| {
            Cpu::dispatch(
                #[inline(always)]
                |cpu| {
                    for (boundary, counts) in counts.chunks_mut(ranks.len() / 4).enumerate() {
                        if boundary % SPANS_PER_TOTAL == 0 {
                            totals.extend(ranks.iter().map(|&rank| rank as u64));
                        }
                        for (digit, rank) in ranks.iter_mut().enumerate() {
                            counts[digit / 4] |= u64::from(*rank as u16) << (digit % 4 * 16);
                            for block in spans.get(boundary).into_iter().flatten() {
                                *rank += block::count(cpu, block, digit, 0, true);
                            }
                        }
                    }
                },
            );
        });
        let (totals, [strides, samples]) = (totals.into(), Default::default());
        Self { len, width: W, planes, counts, totals, strides, samples }.sampled::<W>(&ranks, shift)
    }

    /// Adds the select samples, given how often each digit occurs.
    fn sampled<const W: usize>(
        self,
        occurrences: &[usize],
        shift: impl Fn(usize, usize) -> u64,
    ) -> Self {
        let last = self.len / SPAN;
        let (mut strides, mut samples) = (Vec::new(), Vec::new());
        for (digit, &count) in occurrences.iter().enumerate() {
            let shift = shift(digit, count);
            strides.push(64 * samples.len() as u64 + shift);
            let mut span = 0;
            for rank in (0..count).step_by(1 << shift) {
                while self.before::<W>(digit, span + 1) <= rank {
                    span += 1;
                }
                samples.push(span as u64);
            }
            samples.push(last as u64);
        }
        let pair = |pair: &[u64]| pair[0] | pair.get(1).map_or(0, |high| high << 32);
        Self { strides: strides.into(), samples: samples.chunks(2).map(pair).collect(), ..self }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// [`NARROW`] or [`WIDE`].
    #[inline(always)]
    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// The rank of `digit` at the start of `span`, modulo 2¹⁶.
    #[inline(always)]
    fn counter<const W: usize>(&self, digit: usize, span: usize) -> u16 {
        u16::from_le_bytes(self.counts.as_bytes().as_chunks().0[(span << W) + digit])
    }

    /// The rank of `digit` at the start of `span`.
    #[inline(always)]
    fn before<const W: usize>(&self, digit: usize, span: usize) -> usize {
        let total = self.totals[((span / SPANS_PER_TOTAL) << W) + digit] as usize;
        total + usize::from(self.counter::<W>(digit, span).wrapping_sub(total as u16))
    }

    #[inline(always)]
    fn prefetch_counters<const W: usize>(&self, span: usize) {
        prefetch(&self.counts, (span << W) / 4);
    }

    /// Starts loading what a rank at `position` reads.
    #[inline(always)]
    pub(super) fn prefetch<const W: usize>(&self, position: usize) {
        self.prefetch_counters::<W>(position.wrapping_add(BLOCK) / SPAN);
        self.prefetch_block::<W>(position);
    }

    /// Starts loading the digit at `position`.
    #[inline(always)]
    pub(super) fn prefetch_block<const W: usize>(&self, position: usize) {
        (0..W / 2).for_each(|line| prefetch(&self.planes, position / BLOCK * 4 * W + 8 * line));
    }

    /// The digit at `position`. It also starts loading the counters for a rank there, which would
    /// otherwise wait for the digit.
    #[inline(always)]
    pub(super) fn get<const W: usize>(&self, position: usize) -> usize {
        self.prefetch_counters::<W>((position + BLOCK) / SPAN);
        self.digit::<W>(position)
    }

    /// The digit at `position`, and no more.
    #[inline(always)]
    pub(super) fn digit<const W: usize>(&self, position: usize) -> usize {
        block::digit(&blocks::<W>(&self.planes)[position / BLOCK], position % BLOCK)
    }

    /// How often `digit` occurs before `position`.
    #[inline(always)]
    pub(super) fn rank<const W: usize>(&self, cpu: Cpu, digit: usize, position: usize) -> usize {
        let block = &blocks::<W>(&self.planes)[position / BLOCK];
        let backwards = position & BLOCK != 0;
        let count = block::count(cpu, block, digit, position % BLOCK, backwards);
        let nearest = self.before::<W>(digit, (position + BLOCK) / SPAN);
        select_unpredictable(backwards, nearest.wrapping_sub(count), nearest + count)
    }

    /// The first of the spans that can hold the `digit` of this rank, and their number.
    #[inline(always)]
    fn bracket(&self, digit: usize, rank: usize) -> (usize, usize) {
        let stride = self.strides[digit] as usize;
        let samples = self.samples.as_bytes().as_chunks().0;
        let pair = &samples[stride / 64 + (rank >> (stride % 64))..][..2];
        let span = u32::from_le_bytes(pair[0]) as usize;
        (span, (u32::from_le_bytes(pair[1]) as usize).saturating_sub(span) + 1)
    }

    /// Starts loading the counters that [`span_of`](Self::span_of) mostly reads.
    #[inline(always)]
    pub(super) fn prefetch_bracket<const W: usize>(&self, digit: usize, rank: usize) {
        let (span, spans) = self.bracket(digit, rank);
        (0..=W).for_each(|part| {
            self.prefetch_counters::<W>(span + spans * (2 * part + 1) / (2 * W + 2))
        });
    }

    /// Starts loading the digits of a span.
    #[inline(always)]
    pub(super) fn prefetch_span<const W: usize>(&self, span: usize) {
        (0..W).for_each(|line| prefetch(&self.planes, 8 * (W * span + line)));
    }

    /// The span of the `digit` that has `rank` of its like before it, which must exist.
    #[inline(always)]
    pub(super) fn span_of<const W: usize>(&self, digit: usize, rank: usize) -> usize {
        let (mut span, mut spans) = self.bracket(digit, rank);
        while spans > WINDOW {
            let middle = span + spans / 2;
            span = select_unpredictable(self.before::<W>(digit, middle) <= rank, middle, span);
            spans -= spans / 2;
        }
        self.prefetch_counters::<W>(span + spans / 4);
        self.prefetch_counters::<W>(span + 3 * spans / 4);
        // All ranks in the window are within 2¹⁴ of `rank`, so their low 16 bits compare rightly.
        let ahead = |span| (rank as u16).wrapping_sub(self.counter::<W>(digit, span));
        for _ in 0..WINDOW.ilog2() {
            let middle = span + spans / 2;
            span = select_unpredictable(ahead(middle) < 1 << 15, middle, span);
            spans -= spans / 2;
        }
        span
    }

    /// The position of that digit, given its span.
    #[inline(always)]
    pub(super) fn select_in<const W: usize>(
        &self,
        cpu: Cpu,
        span: usize,
        digit: usize,
        rank: usize,
    ) -> usize {
        let within = (rank as u16).wrapping_sub(self.counter::<W>(digit, span));
        let [first, second] = &blocks::<W>(&self.planes).as_chunks().0[span];
        let mut matches = [0; 8];
        matches[..4].copy_from_slice(&block::matches(first, digit));
        matches[4..].copy_from_slice(&block::matches(second, digit));
        SPAN * span + cpu.select_in_line(&matches, true, within.into())
    }

    fn verify_width<const W: usize>(&self) -> Result<(), Error> {
        let mut tail = self.len..(self.len / SPAN + 1) * SPAN;
        Error::check(tail.all(|at| self.get::<W>(at) == 0), "digits are set past its end")?;
        let stored_shift = |digit: usize, _| self.strides[digit] % 64;
        let expected = Self::index::<W>(self.planes.clone(), self.len, stored_shift);
        Error::check(*self == expected, "its counts do not match its digits")
    }
}

#[inline(always)]
fn blocks<const W: usize>(planes: &[u64]) -> &[Block<W>] {
    planes.as_chunks().0.as_chunks().0
}

impl Persist for Digits {
    fn file_kind() -> String {
        "digits".into()
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.len);
        out.number(self.width);
        out.words("planes", &self.planes);
        out.words("counts", &self.counts);
        out.words("totals", &self.totals);
        out.words("strides", &self.strides);
        out.words("samples", &self.samples);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let (len, width) = (input.number_at_most("length", MAX_BITS)?, input.number()?);
        Error::check([NARROW, WIDE].contains(&width), "its width is neither 2 nor 4")?;
        let (planes, counts) = (input.words("planes")?, input.words("counts")?);
        let (totals, strides) = (input.words("totals")?, input.words("strides")?);
        let fits = [planes.len(), counts.len(), totals.len(), strides.len()] == shape(len, width);
        Error::check(fits, "its arrays do not fit its length and width")?;
        Ok(Self { len, width, planes, counts, totals, strides, samples: input.words("samples")? })
    }

    fn verify(&self) -> Result<(), Error> {
        with_width!(self.width, |W| self.verify_width::<W>())
    }
}

//! Numbers packed in frames of 128, each as its distance from a line that the frame chooses.
//!
//! The line is level or rises by one a step. So numbers that repeat or that count up take next to no
//! bits, as the key ids of a log do, and any others take those of their spread.

use std::ops::Range;

use locatrie_bits::{BitBuffer, PackedInts, Table, bits_from};
use locatrie_store::{Error, Paged, Reader, Words, Writer};

pub(super) const FRAME_LEN: usize = 128;
/// A frame takes so many bytes, a pair of words, for each bit of its width.
const PAIR_BYTES: usize = FRAME_LEN / 8;
/// The most bits that one read gives, wherever they start.
const MAX_WIDTH: usize = 57;

#[derive(Clone, Debug)]
pub(super) struct Frames {
    /// For each frame its first pair of words, and its line: twice the sum of its height at the first
    /// number and [`FRAME_LEN`], plus its slope. A last row has the number of pairs. A frame takes a
    /// pair for each bit of its width, so that need not be stored.
    heads: Table<2>,
    distances: Paged,
}

/// One frame, ready to be read.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    bytes: &'a [u8],
    width: usize,
    line: usize,
}

impl Frame<'_> {
    #[inline(always)]
    fn line_at(self, index: usize) -> usize {
        (self.line / 2 + self.line % 2 * index).wrapping_sub(FRAME_LEN)
    }

    #[inline(always)]
    pub(super) fn at(self, index: usize) -> usize {
        let distance =
            bits_from(self.bytes, index * self.width) as usize & !(usize::MAX << self.width);
        self.line_at(index).wrapping_add(distance)
    }

    /// Some numbers among which are all of its own.
    #[inline(always)]
    pub(super) fn bounds(self) -> Range<usize> {
        let top = self.line / 2 + self.line % 2 * FRAME_LEN + (1 << self.width);
        (self.line / 2).saturating_sub(FRAME_LEN)..top.saturating_sub(FRAME_LEN)
    }
}

impl Frames {
    pub(super) fn len(&self) -> usize {
        self.heads.len() - 1
    }

    pub(super) fn bytes(&self) -> usize {
        8 * (self.heads.bits().len() + self.distances.len())
    }

    #[inline(always)]
    pub(super) fn frame(&self, index: usize) -> Frame<'_> {
        let heads = self.heads.rows(index..index + 2);
        let (start, end) = (heads.at(index, 0), heads.at(index + 1, 0));
        let bytes =
            self.distances.view().slice(PAIR_BYTES * start..PAIR_BYTES * end + size_of::<u64>());
        Frame { bytes, width: (end - start).min(MAX_WIDTH), line: heads.at(index, 1) }
    }

    /// Tells a cold disk that these frames will be read.
    pub(super) fn expect(&self, frames: Range<usize>) {
        let distances = self.distances.view::<u64>();
        if distances.is_cold() {
            self.heads.prefetch(frames.start..frames.end + 1);
            distances.expect(2 * self.heads.at(frames.start, 0)..2 * self.heads.at(frames.end, 0));
        }
    }

    pub(super) fn verify(&self) -> Result<(), Error> {
        let starts = || (0..=self.len()).map(|index| self.heads.at(index, 0));
        let fits = starts().is_sorted_by(|start, end| (*start..=start + MAX_WIDTH).contains(end))
            && (starts().next(), starts().next_back().map(|pairs| 2 * pairs + 1))
                == (Some(0), Some(self.distances.len()));
        Error::check(fits, "its frames do not fit their bits")
    }

    pub(super) fn write(&self, out: &mut Writer) {
        self.heads.write(out, "frames");
        out.paged("distances", &self.distances);
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, Error> {
        let frames =
            Self { heads: Table::read(input, "frames")?, distances: input.paged("distances")? };
        Error::check(!frames.heads.is_empty(), "its frames have no end").map(|()| frames)
    }

    /// The frames of each of `parts` in turn. Each part starts a frame of its own.
    pub(super) fn join(mut parts: Vec<FramesBuilder>) -> Self {
        parts.iter_mut().for_each(FramesBuilder::close_frame);
        let words = parts.iter().map(|part| part.bits.words().len()).sum::<usize>();
        let (mut heads, mut done) = (Vec::new(), 0);
        let distances = Words::filled_by(words + 1, |all| {
            for part in parts {
                heads.extend(part.heads.iter().map(|&[start, line]| [done / 2 + start, line]));
                let words = part.bits.words();
                all[done..done + words.len()].copy_from_slice(words);
                done += words.len();
            }
        });
        heads.push([done / 2, 0]);
        Self { heads: Table::new(&heads), distances: distances.into() }
    }
}

#[derive(Clone, Default)]
pub(super) struct FramesBuilder {
    open: Vec<usize>,
    heads: Vec<[usize; 2]>,
    bits: BitBuffer,
}

impl FramesBuilder {
    /// The memory for so many numbers, none of them further apart than `spread`, until they are joined.
    pub(super) fn memory(count: usize, spread: usize) -> usize {
        let frame = PAIR_BYTES * PackedInts::width_for(spread) + size_of::<[usize; 2]>();
        // Its vectors may have grown to twice their content, and all is copied once.
        3 * count.div_ceil(FRAME_LEN) * frame
    }

    #[inline]
    pub(super) fn push(&mut self, number: usize) {
        self.open.push(number);
        if self.open.len() == FRAME_LEN {
            self.close_frame();
        }
    }

    fn close_frame(&mut self) {
        let open = &self.open;
        let raised =
            |slope: usize| open.iter().zip(0..).map(move |(it, at)| it + FRAME_LEN - slope * at);
        let fits = [0, 1].map(|slope| {
            let (low, high) = (raised(slope).min()?, raised(slope).max()?);
            Some(((usize::BITS - (high - low).leading_zeros()) as usize, slope, low))
        });
        let Some((width, slope, low)) = fits.into_iter().flatten().min() else { return };
        self.heads.push([self.bits.words().len() / 2, 2 * low + slope]);
        raised(slope).for_each(|number| self.bits.push_bits((number - low) as u64, width));
        // A last frame is filled up.
        (open.len()..FRAME_LEN).for_each(|_| self.bits.push_bits(0, width));
        self.open.clear();
    }
}

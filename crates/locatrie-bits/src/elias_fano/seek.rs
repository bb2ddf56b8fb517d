//! Finding a position among the ones of an Elias–Fano code.
//!
//! A select on `highs` finds the end of the position's bucket. Nearly always the bucket's low parts
//! fit in one word, and are compared at once. No branch then depends on what was loaded, so the
//! processor can go on to the next query while this one waits for memory.

use super::EliasFano;
use crate::batch::pass;
use crate::{Cpu, Select, bits_from, low_mask};

/// The bits that an unaligned load is sure to give.
pub(super) const LOADED: usize = 57;

/// For each width, a word with the lowest bit of every field set.
static UNITS: [u64; 64] = {
    let (mut units, mut i) = ([0; 64], 64);
    while i < 64 * 64 {
        let (width, place) = (i / 64, i % 64);
        units[width] |= ((place % width == 0) as u64) << place;
        i += 1;
    }
    units
};

/// How many of the first `count` fields of `width` bits in `word` are below `limit`.
#[inline(always)]
fn fields_below(word: u64, width: usize, count: usize, limit: u64) -> usize {
    let units = UNITS[width % 64];
    let (tops, limits) = (units << (width - 1), units.wrapping_mul(limit));
    // With its top bit set a field borrows from no other, and keeps that bit unless its other bits
    // are below the limit's. Those decide where the top bits are equal.
    let rest_below = !(word | tops).wrapping_sub(limits & !tops);
    let below = !word & limits | !(word ^ limits) & rest_below;
    (below & tops & low_mask(count * width)).count_ones() as usize
}

impl EliasFano {
    /// Some bits of `highs` from `place` on, the first in the lowest place, and then zeros.
    #[inline(always)]
    pub(super) fn highs_from(&self, place: usize) -> u64 {
        let bytes = bytemuck::cast_slice::<_, u8>(self.highs.words()).get(place / 8..place / 8 + 8);
        bytes.map_or(0, |bytes| bytemuck::pod_read_unaligned::<u64>(bytes) >> (place % 8))
    }

    /// The [`LOADED`] bits of `highs` before `place`, the last in the highest place. Near the start
    /// there are only zeros.
    #[inline(always)]
    pub(super) fn highs_before(&self, place: usize) -> u64 {
        place.checked_sub(LOADED).map_or(0, |start| self.highs_from(start) << (64 - LOADED))
    }

    /// The ones before `position`, and the place in `highs` of the first bit after theirs and
    /// those of the earlier buckets: a one if `position`'s bucket has a member from it on.
    #[inline(always)]
    pub(super) fn seek(&self, cpu: Cpu, position: usize) -> (usize, usize) {
        let bucket = position >> self.lows.width();
        let bracket = self.highs.bracket::<false>(bucket).expect("every bucket ends in a zero");
        self.lows.prefetch(bracket.guess.wrapping_sub(bucket));
        let end = self.highs.select_within::<false>(cpu, bracket, bucket);
        self.search_bucket(position, end.expect("every bucket ends in a zero"))
    }

    /// [`seek`](Self::seek) for each of `positions`, or for the length where that is less.
    pub(super) fn seek_each(&self, positions: &[usize]) -> Vec<(usize, usize)> {
        let positions = positions.iter().map(|&position| position.min(self.len));
        let bucket = |position: usize| position >> self.lows.width();
        let ends = self.highs.select0_batch(&Vec::from_iter(positions.clone().map(bucket)));
        let ends = ends.into_iter().map(|end| end.expect("every bucket ends in a zero"));
        pass(
            &Vec::from_iter(positions.zip(ends)),
            |(position, end)| self.lows.prefetch(end - bucket(position)),
            #[inline(always)]
            |_, (position, end)| self.search_bucket(position, end),
        )
    }

    /// The rest of [`seek`](Self::seek), given the place of the zero that ends the bucket.
    #[inline(always)]
    fn search_bucket(&self, position: usize, end: usize) -> (usize, usize) {
        let width = self.lows.width();
        let (bucket, low) = (position >> width, position as u64 & low_mask(width));
        let size = self.highs_before(end).leading_ones() as usize;
        let first = end - bucket - size;
        let rank = if end >= LOADED && size * width < LOADED {
            let lows = bits_from(bytemuck::cast_slice(self.lows.words()), first * width);
            first + fields_below(lows, width, size, low)
        } else {
            self.search_long_bucket(position, end, size)
        };
        (rank, rank + bucket)
    }

    /// The ones before `position`, by a binary search in its bucket, of which `size` were seen.
    #[inline(never)]
    fn search_long_bucket(&self, position: usize, end: usize, mut size: usize) -> usize {
        let width = self.lows.width();
        let (bucket, low) = (position >> width, position & low_mask(width) as usize);
        if end < LOADED || size == LOADED {
            let previous = bucket.checked_sub(1).and_then(|bucket| self.highs.select0(bucket));
            size = end - previous.map_or(0, |zero| zero + 1);
        }
        self.lows.partition_point(end - bucket - size..end - bucket, |other| other < low)
    }
}

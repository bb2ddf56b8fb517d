//! The scans on 64-bit Arm. A cache line is four vectors.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::portable::{excess, min_excess};
use super::{FANOUT, Line, Summary};

/// A bit for each byte of four comparisons. Arm has no instruction for that, so the bits are summed.
#[inline]
#[target_feature(enable = "neon")]
fn mask_of([a, b, c, d]: [uint8x16_t; 4]) -> u64 {
    let bits = |bytes| vandq_u8(bytes, lanes!(16, |i| 1u8 << (i % 8)));
    let sums = vpaddq_u8(vpaddq_u8(bits(a), bits(b)), vpaddq_u8(bits(c), bits(d)));
    vgetq_lane_u64::<0>(cast(vpaddq_u8(sums, sums)))
}

/// Each of 64 byte lanes counts the ones before its position: those in its own byte of the word,
/// and those in the bytes below. The excess is twice that count less the position.
#[inline]
#[target_feature(enable = "neon")]
pub(super) fn positions(word: u64, limit: i8) -> u64 {
    let below = cast::<_, u64>(vcnt_u8(cast(word))).wrapping_mul(0x0101_0101_0101_0100);
    let (word, below) = (cast(vdupq_n_u64(word)), cast(vdupq_n_u64(below)));
    let sixteen = |first: u8| {
        let positions = vaddq_u8(vdupq_n_u8(first), lanes!(16, |i| i as u8));
        let bytes = vshrq_n_u8::<3>(positions);
        let own = vandq_u8(vqtbl1q_u8(word, bytes), lanes!(16, |i| (1u8 << (i % 8)) - 1));
        let ones = vaddq_u8(vcntq_u8(own), vqtbl1q_u8(below, bytes));
        vcleq_s8(cast(vsubq_u8(vaddq_u8(ones, ones), positions)), vdupq_n_s8(limit))
    };
    mask_of([sixteen(0), sixteen(16), sixteen(32), sixteen(48)])
}

/// Looks up the least and the final excess of every nibble, and joins neighbours four times, which
/// leaves those of the words in the first eight bytes.
#[inline]
#[target_feature(enable = "neon")]
pub(super) fn summarize(line: &Line) -> Summary {
    let join = |(min, change), (next_min, next_change)| {
        (vminq_s8(min, vaddq_s8(change, next_min)), vaddq_s8(change, next_change))
    };
    let look_up = |nibbles| {
        let min = vqtbl1q_s8(lanes!(16, |i| min_excess(i, 4)), nibbles);
        (min, vqtbl1q_s8(lanes!(16, |i| excess(i, 4)), nibbles))
    };
    let of_bytes =
        |bytes| join(look_up(vandq_u8(bytes, vdupq_n_u8(15))), look_up(vshrq_n_u8::<4>(bytes)));
    let halve = |low: (int8x16_t, int8x16_t), high: (int8x16_t, int8x16_t)| {
        let even = (vuzp1q_s8(low.0, high.0), vuzp1q_s8(low.1, high.1));
        join(even, (vuzp2q_s8(low.0, high.0), vuzp2q_s8(low.1, high.1)))
    };
    let [a, b, c, d]: [uint8x16_t; 4] = cast(*line);
    let halves = halve(halve(of_bytes(a), of_bytes(b)), halve(of_bytes(c), of_bytes(d)));
    let ((minima, changes), zero) = (halve(halves, halves), vdupq_n_s16(0));
    let mut starts = vextq_s16::<7>(zero, vmovl_s8(vget_low_s8(changes)));
    starts = vaddq_s16(starts, vextq_s16::<7>(zero, starts));
    starts = vaddq_s16(starts, vextq_s16::<6>(zero, starts));
    starts = vaddq_s16(starts, vextq_s16::<4>(zero, starts));
    Summary { starts: cast(starts), minima: cast(vaddw_s8(starts, vget_low_s8(minima))) }
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn valley(line: &Line, first: usize, last: usize) -> Line {
    let mut vectors: [uint64x2_t; 4] = cast(*line);
    let offsets: [uint64x2_t; 4] = lanes!(8, |i| 64 * i);
    for (words, offsets) in vectors.iter_mut().zip(offsets) {
        // A shift of 64 leaves nothing, and only its lowest byte is read.
        let from = |start: usize| {
            let shifts = vqsubq_u64(vdupq_n_u64(start as u64), offsets);
            vshlq_u64(vdupq_n_u64(u64::MAX), cast(vminq_u32(cast(shifts), vdupq_n_u32(64))))
        };
        *words = vorrq_u64(vandq_u64(*words, from(first)), from(last));
    }
    cast(vectors)
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn words(minima: &[i16; 8], limit: i16) -> u64 {
    let passes = vcleq_s16(cast(*minima), vdupq_n_s16(limit));
    vaddvq_u16(vandq_u16(passes, lanes!(8, |i| 1u16 << i))).into()
}

/// The mask of 32 comparisons of 16 bits each.
#[inline]
#[target_feature(enable = "neon")]
fn mask_of_pairs([a, b, c, d]: [uint8x16_t; 4]) -> u64 {
    mask_of([vuzp1q_u8(a, b), vuzp1q_u8(c, d), vdupq_n_u8(0), vdupq_n_u8(0)])
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn narrow(minima: &[i16; FANOUT], limit: i16) -> u64 {
    let vectors: [int16x8_t; 4] = cast(*minima);
    let passes = |i: usize| cast(vcleq_s16(vectors[i], vdupq_n_s16(limit)));
    mask_of_pairs([passes(0), passes(1), passes(2), passes(3)])
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn wide(minima: &[i64; FANOUT], limit: i64) -> u64 {
    let vectors: [int64x2_t; 16] = cast(*minima);
    let two = |i: usize| cast(vcleq_s64(vectors[i], vdupq_n_s64(limit)));
    let four = |i| vuzp1q_u8(two(i), two(i + 1));
    let eight = |i| vuzp1q_u8(four(i), four(i + 2));
    mask_of_pairs([eight(0), eight(4), eight(8), eight(12)])
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn narrow_min(minima: &[i16; FANOUT], first: usize, last: usize) -> i16 {
    let (first, last) = (vdupq_n_u16(first as u16), vdupq_n_u16(last as u16));
    let slots: [uint16x8_t; 4] = lanes!(32, |i| i as u16);
    let mut min = vdupq_n_u16(u16::MAX);
    for (values, slots) in cast::<_, [uint16x8_t; 4]>(*minima).into_iter().zip(slots) {
        // Lanes outside the range become all ones, the greatest unsigned value.
        let outside = vorrq_u16(vcgtq_u16(first, slots), vcgtq_u16(slots, last));
        min = vminq_u16(min, vorrq_u16(values, outside));
    }
    vminvq_u16(min) as i16
}

//! The word operations on 64-bit Arm. A cache line is four vectors.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::groups::append_groups;
use super::portable::PLACES_IN_BYTE;
use super::{Cpu, PATHS};

#[inline(never)]
pub(super) fn run<R>(query: impl FnOnce(Cpu) -> R) -> R {
    query(PATHS[1].1)
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn rank_in_line(line: &[u64; 8], len: usize) -> usize {
    let ends: [uint64x2_t; 4] = cast([64_u64, 128, 192, 256, 320, 384, 448, 512]);
    let mut ones = vdupq_n_u8(0);
    for (words, ends) in cast::<_, [uint64x2_t; 4]>(*line).into_iter().zip(ends) {
        // Shifts the bits from `len` on out of each word. A shift reads only its lowest byte.
        let excess = vqsubq_u64(ends, vdupq_n_u64(len as u64));
        let excess = vminq_u32(cast(excess), vdupq_n_u32(64));
        ones = vaddq_u8(ones, vcntq_u8(cast(vshlq_u64(words, cast(excess)))));
    }
    vaddlvq_u8(ones).into()
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn word_of_rank(line: &[u64; 8], flip: u64, rank: usize) -> (usize, usize) {
    let [a, b, c, d]: [uint64x2_t; 4] = cast(*line);
    let ones = |words| vcntq_u8(cast(veorq_u64(words, vdupq_n_u64(flip))));
    let counts = vpaddlq_u8(vpaddq_u8(vpaddq_u8(ones(a), ones(b)), vpaddq_u8(ones(c), ones(d))));
    let zero = vdupq_n_u16(0);
    let mut before = vextq_u16::<7>(zero, counts);
    before = vaddq_u16(before, vextq_u16::<7>(zero, before));
    before = vaddq_u16(before, vextq_u16::<6>(zero, before));
    before = vaddq_u16(before, vextq_u16::<4>(zero, before));
    // Past the right word the difference wraps around, so the smallest one is the rank within it.
    let rank = vdupq_n_u16(rank as u16);
    let later = vaddvq_u16(vshrq_n_u16::<15>(vcgtq_u16(before, rank)));
    (7 - usize::from(later), vminvq_u16(vsubq_u16(rank, before)).into())
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn count_at_most(counters: &[u16; 32], limit: u16) -> usize {
    let mut above = vdupq_n_u16(0);
    for counters in cast::<_, [uint16x8_t; 4]>(*counters) {
        above = vsraq_n_u16::<15>(above, vsubq_u16(vdupq_n_u16(limit), counters));
    }
    32 - usize::from(vaddvq_u16(above))
}

/// A bit for each lane of two comparisons. Arm has no instruction for that, so the bits are summed.
#[inline]
#[target_feature(enable = "neon")]
fn mask_of(low: uint16x8_t, high: uint16x8_t) -> u32 {
    let low_bits = cast([1_u16, 2, 4, 8, 16, 32, 64, 128]);
    let high_bits = vshlq_n_u16::<8>(low_bits);
    vaddvq_u16(vorrq_u16(vandq_u16(low, low_bits), vandq_u16(high, high_bits))).into()
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn mask_at_most_u16(values: &[u16; 16], limit: u16) -> u32 {
    let ([low, high], limit): ([uint16x8_t; 2], _) = (cast(*values), vdupq_n_u16(limit));
    mask_of(vcleq_u16(low, limit), vcleq_u16(high, limit))
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn mask_at_most_u32(values: &[u32; 16], limit: u32) -> u32 {
    let ([a, b, c, d], limit): ([uint32x4_t; 4], _) = (cast(*values), vdupq_n_u32(limit));
    let eight = |low, high| vuzp1q_u16(cast(vcleq_u32(low, limit)), cast(vcleq_u32(high, limit)));
    mask_of(eight(a, b), eight(c, d))
}

/// It takes the same few operations for each byte, and so pays only where ones are common.
#[inline]
#[target_feature(enable = "neon")]
pub(super) fn spread_ones(word: u64, first: usize, slots: &mut [usize; 64]) {
    let (mut first, mut done) = (vdupq_n_u64(first as u64), 0);
    let counts: [u8; 8] = cast(vcnt_u8(cast(word)));
    for (byte, count) in word.to_le_bytes().into_iter().zip(counts) {
        let places = vmovl_u8(cast(PLACES_IN_BYTE[usize::from(byte)]));
        let [low, high] = [vmovl_u16(vget_low_u16(places)), vmovl_high_u16(places)];
        let four = |places| [vaddw_u32(first, vget_low_u32(places)), vaddw_high_u32(first, places)];
        slots[done..done + 8].copy_from_slice(&cast::<_, [usize; 8]>([four(low), four(high)]));
        (first, done) = (vaddq_u64(first, vdupq_n_u64(8)), done + usize::from(count));
    }
}

/// Each two integers of a group are loaded from their own first byte, and brought into their lanes by
/// a shuffle and a shift that are the same for every group.
#[target_feature(enable = "neon")]
pub(super) fn unpack(bytes: &[u8], width: usize, groups: usize, out: &mut Vec<usize>) -> usize {
    let first_byte = |lane: usize| lane * width.min(56) / 8;
    let shuffle: [u8; 64] =
        std::array::from_fn(|i| (first_byte(i / 8) - first_byte(i / 16 * 2) + i % 8) as u8);
    // A shift by a negative number goes to the right.
    let shifts: [i64; 8] = std::array::from_fn(|lane| -((lane * width % 8) as i64));
    let (shuffles, shifts): ([uint8x16_t; 4], [int64x2_t; 4]) = (cast(shuffle), cast(shifts));
    let mask = vdupq_n_u64(crate::low_mask(width));
    append_groups(bytes, width, groups, out, |window| {
        let two = |pair: usize| {
            let loaded = bytemuck::pod_read_unaligned(&window[first_byte(2 * pair)..][..16]);
            vandq_u64(vshlq_u64(cast(vqtbl1q_u8(loaded, shuffles[pair])), shifts[pair]), mask)
        };
        cast([two(0), two(1), two(2), two(3)])
    })
}

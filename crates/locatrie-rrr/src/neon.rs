//! The sums and searches in Arm's vector instructions. Each gives `None` on the portable path, which
//! is known at compile time inside a dispatched query.
#![allow(unsafe_code)]

use std::arch::aarch64::*;

use bytemuck::cast;
use locatrie_bits::Cpu;

use crate::classes::Packed;
use crate::low_mask;

/// The sum of the first `blocks` classes, and that of their `widths`.
#[inline(always)]
pub(crate) fn sums<const BLOCK: usize>(
    cpu: Cpu,
    classes: Packed,
    widths: &[u8; 64],
    blocks: usize,
) -> Option<(usize, usize)> {
    // SAFETY: `cpu` says that there is NEON.
    cpu.has_neon().then(|| unsafe { sum_classes(classes, widths, blocks) })
}

/// The block that holds the `BIT` with `rank` of its like before it.
#[inline(always)]
pub(crate) fn block_of<const BLOCK: usize, const BIT: bool>(
    cpu: Cpu,
    classes: Packed,
    rank: usize,
) -> Option<usize> {
    // SAFETY: `cpu` says that there is NEON.
    cpu.has_neon().then(|| unsafe { count_passed::<BLOCK, BIT>(classes, rank) })
}

/// These would be sixteen vectors, where a binary search takes six steps.
#[inline(always)]
pub(crate) fn group_in_block(_: Cpu, _: &[u64; 32], _: u64) -> Option<usize> {
    None
}

/// How many of `ends` are at most `offset`.
#[inline(always)]
pub(crate) fn group_in_half(cpu: Cpu, ends: &[u32; 16], offset: u32) -> Option<usize> {
    // SAFETY: `cpu` says that there is NEON.
    cpu.has_neon().then(|| unsafe { count_at_most(ends, offset) })
}

/// For each width of the classes: the byte shuffle that brings each of eight into a 16-bit lane, and
/// the shift to the lane's lowest bit. A negative shift goes to the right.
const LANES: [[[i16; 8]; 2]; 8] = {
    let (mut lanes, mut i) = ([[[0; 8]; 2]; 8], 0);
    while i < 8 * 8 {
        let start = (i % 8 * (i / 8)) as i16;
        lanes[i / 8][0][i % 8] = 0x0100 + 0x0101 * (start / 8);
        lanes[i / 8][1][i % 8] = -(start % 8);
        i += 1;
    }
    lanes
};

/// The 32 classes in 16-bit lanes. Eight of them fill `width` bytes.
#[inline]
#[target_feature(enable = "neon")]
fn unpack((bytes, width): Packed) -> [uint16x8_t; 4] {
    let ([shuffle, shifts], [low, high]) = (LANES[width], cast(*bytes));
    let eight = |octet: usize| {
        let shuffle = vaddq_u8(cast(shuffle), vdupq_n_u8((octet * width) as u8));
        let lanes = vshlq_u16(cast(vqtbl2q_u8(uint8x16x2_t(low, high), shuffle)), cast(shifts));
        vandq_u16(lanes, vdupq_n_u16(low_mask(width) as u16))
    };
    [eight(0), eight(1), eight(2), eight(3)]
}

#[inline]
#[target_feature(enable = "neon")]
fn sum_classes(classes: Packed, widths: &[u8; 64], blocks: usize) -> (usize, usize) {
    let [a, b, c, d] = unpack(classes);
    let [first, second, third, fourth] = cast(*widths);
    let indices: [uint8x16_t; 2] = cast::<[u8; 32], _>(std::array::from_fn(|index| index as u8));
    // The blocks that are masked out become empty ones, which add nothing.
    let kept = |low, high, indices| {
        vandq_u8(vuzp1q_u8(cast(low), cast(high)), vcltq_u8(indices, vdupq_n_u8(blocks as u8)))
    };
    let (low, high) = (kept(a, b, indices[0]), kept(c, d, indices[1]));
    let width_of = |classes| vqtbl4q_u8(uint8x16x4_t(first, second, third, fourth), classes);
    let sum = |low, high| usize::from(vaddlvq_u8(vaddq_u8(low, high)));
    (sum(low, high), sum(width_of(low), width_of(high)))
}

#[inline]
#[target_feature(enable = "neon")]
fn count_passed<const BLOCK: usize, const BIT: bool>(classes: Packed, rank: usize) -> usize {
    let zero = vdupq_n_u16(0);
    let (mut before, mut passed) = (zero, zero);
    for ones in unpack(classes) {
        let mut through = if BIT { ones } else { vsubq_u16(vdupq_n_u16(BLOCK as u16), ones) };
        through = vaddq_u16(through, vextq_u16::<7>(zero, through));
        through = vaddq_u16(through, vextq_u16::<6>(zero, through));
        through = vaddq_u16(vaddq_u16(through, vextq_u16::<4>(zero, through)), before);
        before = vdupq_laneq_u16::<7>(through);
        // A lane that passes is −1.
        passed = vsubq_u16(passed, vcleq_u16(through, vdupq_n_u16(rank as u16)));
    }
    vaddvq_u16(passed).into()
}

#[inline]
#[target_feature(enable = "neon")]
fn count_at_most(ends: &[u32; 16], offset: u32) -> usize {
    let mut passed = vdupq_n_u32(0);
    for ends in cast::<_, [uint32x4_t; 4]>(*ends) {
        passed = vsubq_u32(passed, vcleq_u32(ends, vdupq_n_u32(offset)));
    }
    vaddvq_u32(passed) as usize
}

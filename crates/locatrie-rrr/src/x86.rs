//! The sums and searches in x86-64 vector instructions. Each gives `None` on a processor that
//! lacks them, which is known at compile time inside a dispatched query.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};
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
    // SAFETY: `cpu` says that AVX2 was detected.
    if cpu.has_avx2() { Some(unsafe { sums_avx2::<BLOCK>(classes, widths, blocks) }) } else { None }
}

/// The block that holds the `BIT` with `rank` of its like before it.
#[inline(always)]
pub(crate) fn block_of<const BLOCK: usize, const BIT: bool>(
    cpu: Cpu,
    classes: Packed,
    rank: usize,
) -> Option<usize> {
    // SAFETY: `cpu` says that AVX2 and POPCNT were detected.
    if cpu.has_avx2() { Some(unsafe { block_of_avx2::<BLOCK, BIT>(classes, rank) }) } else { None }
}

/// How many of `ends` are at most `offset`.
#[inline(always)]
pub(crate) fn group_in_block(cpu: Cpu, ends: &[u64; 32], offset: u64) -> Option<usize> {
    // SAFETY: `cpu` says that AVX-512 and POPCNT were detected.
    if cpu.has_avx512() { Some(unsafe { group_in_block_avx512(ends, offset) }) } else { None }
}

/// How many of `ends` are at most `offset`, all being below 2³¹.
#[inline(always)]
pub(crate) fn group_in_half(cpu: Cpu, ends: &[u32; 16], offset: u32) -> Option<usize> {
    if cpu.has_avx512() {
        // SAFETY: `cpu` says that AVX-512 and POPCNT were detected.
        Some(unsafe { group_in_half_avx512(ends, offset) })
    } else if cpu.has_avx2() {
        // SAFETY: `cpu` says that AVX2 and POPCNT were detected.
        Some(unsafe { group_in_half_avx2(ends, offset) })
    } else {
        None
    }
}

/// For each width of the classes: the byte shuffle that brings each pair into a 16-bit lane, and the
/// factors that shift the pair to the top of its lane. Both halves of a register are alike.
const PAIR_LANES: [[[u16; 16]; 2]; 8] = {
    let (mut lanes, mut i) = ([[[0; 16]; 2]; 8], 16);
    while i < 7 * 16 {
        let (width, lane) = (i / 16, i % 16);
        let start = lane % 8 * 2 * width;
        lanes[width][0][lane] = 0x0100 + 0x0101 * (start / 8) as u16;
        lanes[width][1][lane] = 1 << (16 - 2 * width - start % 8);
        i += 1;
    }
    lanes
};

/// The classes of the even blocks and of the odd ones, in 16-bit lanes.
#[inline]
#[target_feature(enable = "avx2")]
fn unpack((bytes, width): Packed) -> (__m256i, __m256i) {
    let [shuffle, factors] = PAIR_LANES[width];
    let low = pod_read_unaligned(&bytes[..16]);
    let high = pod_read_unaligned(&bytes[2 * width..][..16]);
    let pairs = _mm256_shuffle_epi8(_mm256_set_m128i(high, low), cast(shuffle));
    let pairs = _mm256_mullo_epi16(pairs, cast(factors));
    let even = _mm256_srl_epi16(pairs, _mm_cvtsi32_si128(16 - 2 * width as i32));
    let odd = _mm256_srl_epi16(pairs, _mm_cvtsi32_si128(16 - width as i32));
    (_mm256_and_si256(even, _mm256_set1_epi16(low_mask(width) as i16)), odd)
}

#[inline]
#[target_feature(enable = "avx2")]
fn sums_avx2<const BLOCK: usize>(
    classes: Packed,
    widths: &[u8; 64],
    blocks: usize,
) -> (usize, usize) {
    let (even, odd) = unpack(classes);
    let indices = _mm256_setr_epi64x(
        0x0706_0504_0302_0100,
        0x0f0e_0d0c_0b0a_0908,
        0x1716_1514_1312_1110,
        0x1f1e_1d1c_1b1a_1918,
    );
    let kept = _mm256_cmpgt_epi8(_mm256_set1_epi8(blocks as i8), indices);
    let classes = _mm256_and_si256(_mm256_or_si256(even, _mm256_slli_epi16::<8>(odd)), kept);

    // A class and its complement have the same width, so two tables of 16 are enough.
    let folded = _mm256_min_epu8(classes, _mm256_sub_epi8(_mm256_set1_epi8(BLOCK as i8), classes));
    let [first, second, ..]: [__m128i; 4] = cast(*widths);
    let widths = _mm256_blendv_epi8(
        _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(first), folded),
        _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(second), folded),
        _mm256_slli_epi16::<3>(folded),
    );

    let zero = _mm256_setzero_si256();
    let ones = _mm256_slli_epi64::<32>(_mm256_sad_epu8(classes, zero));
    let both = _mm256_or_si256(ones, _mm256_sad_epu8(widths, zero));
    let both = _mm_add_epi64(_mm256_castsi256_si128(both), _mm256_extracti128_si256::<1>(both));
    let both = _mm_cvtsi128_si64(_mm_add_epi64(both, _mm_unpackhi_epi64(both, both))) as usize;
    (both >> 32, both as u32 as usize)
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn block_of_avx2<const BLOCK: usize, const BIT: bool>(classes: Packed, rank: usize) -> usize {
    let (mut even, mut odd) = unpack(classes);
    if !BIT {
        let len = _mm256_set1_epi16(BLOCK as i16);
        (even, odd) = (_mm256_sub_epi16(len, even), _mm256_sub_epi16(len, odd));
    }
    // Running sums over the pairs: within each half of the register, then across.
    let mut through = _mm256_add_epi16(even, odd);
    through = _mm256_add_epi16(through, _mm256_slli_si256::<2>(through));
    through = _mm256_add_epi16(through, _mm256_slli_si256::<4>(through));
    through = _mm256_add_epi16(through, _mm256_slli_si256::<8>(through));
    let last = _mm256_shuffle_epi8(through, _mm256_set1_epi16(0x0f0e));
    through = _mm256_add_epi16(through, _mm256_permute2x128_si256::<0x08>(last, last));

    // A block is passed if the rank less the sum through it is not negative.
    let after_odd = _mm256_sub_epi16(_mm256_set1_epi16(rank as i16), through);
    let after_even = _mm256_add_epi16(after_odd, odd);
    _mm256_movemask_epi8(_mm256_packs_epi16(after_even, after_odd)).count_zeros() as usize
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,popcnt")]
fn group_in_block_avx512(ends: &[u64; 32], offset: u64) -> usize {
    let [a, b, c, d]: [__m512i; 4] = cast(*ends);
    let offset = _mm512_set1_epi64(offset as i64);
    let passed = |ends| _mm512_cmpge_epu64_mask(offset, ends).into();
    let (low, high) =
        (_mm512_kunpackb(passed(b), passed(a)), _mm512_kunpackb(passed(d), passed(c)));
    _mm512_kunpackw(high.into(), low.into()).count_ones() as usize
}

#[inline]
#[target_feature(enable = "avx512f,popcnt")]
fn group_in_half_avx512(ends: &[u32; 16], offset: u32) -> usize {
    _mm512_cmpge_epu32_mask(_mm512_set1_epi32(offset as i32), cast(*ends)).count_ones() as usize
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn group_in_half_avx2(ends: &[u32; 16], offset: u32) -> usize {
    let [low, high]: [__m256i; 2] = cast(*ends);
    let offset = _mm256_set1_epi32(offset as i32);
    let ahead =
        _mm256_packs_epi32(_mm256_cmpgt_epi32(low, offset), _mm256_cmpgt_epi32(high, offset));
    _mm256_movemask_epi8(ahead).count_zeros() as usize / 2
}

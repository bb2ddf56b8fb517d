//! A block of 256 digits, stored as one plane of 256 bits for each bit of a digit.
//!
//! The places that hold a given digit are the AND of the planes, each inverted where the digit has
//! a zero. A plane fills one vector register, so a count takes a dozen instructions and no branch.
#![allow(unsafe_code)]

use locatrie_bits::Cpu;

/// The digits in a block.
pub(super) const BLOCK: usize = 256;

/// The planes of digits that are `W` bits wide, from the lowest bit up.
pub(super) type Block<const W: usize> = [[u64; 4]; W];

/// For each digit and plane, all ones where the digit has a zero.
static FLIPS: [[u64; 4]; 16] = {
    let mut flips = [[0; 4]; 16];
    let mut i = 0;
    while i < 64 {
        flips[i / 4][i % 4] = ((i / 4) as u64 >> (i % 4) & 1).wrapping_sub(1);
        i += 1;
    }
    flips
};

/// The digit at `place`.
#[inline(always)]
pub(super) fn digit<const W: usize>(block: &Block<W>, place: usize) -> usize {
    let mut digit = 0;
    for plane in block.iter().rev() {
        digit = 2 * digit + (plane[place / 64] >> (place % 64) & 1);
    }
    digit as usize
}

/// A bit for each place that holds `digit`.
#[inline(always)]
pub(super) fn matches<const W: usize>(block: &Block<W>, digit: usize) -> [u64; 4] {
    let mut matches = [u64::MAX; 4];
    for (plane, flip) in block.iter().zip(&FLIPS[digit % 16]) {
        for (matched, word) in matches.iter_mut().zip(plane) {
            *matched &= word ^ flip;
        }
    }
    matches
}

/// How often `digit` occurs before `place`, or from there on if `after` is set.
#[inline(always)]
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), expect(unused_variables))]
pub(super) fn count<const W: usize>(
    cpu: Cpu,
    block: &Block<W>,
    digit: usize,
    place: usize,
    after: bool,
) -> usize {
    let side = u64::from(after).wrapping_neg();
    #[cfg(target_arch = "x86_64")]
    if cpu.has_avx2() {
        // SAFETY: `cpu` vouches for AVX2 and POPCNT, and for AVX-512 where it says so.
        return unsafe {
            let counted = x86::matches_on_side(block, digit, place, side);
            if cpu.has_avx512() { x86::ones_avx512(counted) } else { x86::ones_avx2(counted) }
        };
    }
    #[cfg(target_arch = "aarch64")]
    if cpu.has_neon() {
        // SAFETY: `cpu` vouches for NEON.
        return unsafe { neon::count(block, digit, place, side) };
    }
    let mut count = 0;
    for (word, matched) in matches(block, digit).into_iter().enumerate() {
        let from_place = u64::MAX.unbounded_shl(place.saturating_sub(64 * word) as u32);
        count += (matched & !(from_place ^ side)).count_ones() as usize;
    }
    count
}

#[cfg(target_arch = "aarch64")]
mod neon {
    use std::arch::aarch64::*;

    use bytemuck::cast;

    use super::{Block, FLIPS};

    #[inline]
    #[target_feature(enable = "neon")]
    pub(super) fn count<const W: usize>(
        block: &Block<W>,
        digit: usize,
        place: usize,
        side: u64,
    ) -> usize {
        let ones_in_half = |half: usize| {
            // A shift of 64 leaves nothing, and only its lowest byte is read.
            let shifts = vqsubq_u64(vdupq_n_u64(place as u64), cast([128 * half, 128 * half + 64]));
            let shifts = cast(vminq_u32(cast(shifts), vdupq_n_u32(64)));
            let mut matches =
                veorq_u64(vshlq_u64(vdupq_n_u64(u64::MAX), shifts), vdupq_n_u64(!side));
            for (plane, &flip) in block.iter().zip(&FLIPS[digit % 16]) {
                let plane = cast::<_, [uint64x2_t; 2]>(*plane)[half];
                matches = vandq_u64(matches, veorq_u64(plane, vdupq_n_u64(flip)));
            }
            vcntq_u8(cast(matches))
        };
        vaddlvq_u8(vaddq_u8(ones_in_half(0), ones_in_half(1))).into()
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{Block, FLIPS};

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn matches_on_side<const W: usize>(
        block: &Block<W>,
        digit: usize,
        place: usize,
        side: u64,
    ) -> __m256i {
        // A shift of 64 or more leaves nothing.
        let starts = _mm256_setr_epi64x(0, 64, 128, 192);
        let shifts = _mm256_subs_epu16(_mm256_set1_epi64x(place as i64), starts);
        let from_place = _mm256_sllv_epi64(_mm256_set1_epi64x(-1), shifts);
        let mut matches = _mm256_xor_si256(from_place, _mm256_set1_epi64x(!side as i64));
        for (plane, &flip) in block.iter().zip(&FLIPS[digit % 16]) {
            // SAFETY: a plane is 32 readable bytes, and the load needs no alignment.
            let plane = unsafe { _mm256_loadu_si256(plane.as_ptr().cast()) };
            let agrees = _mm256_xor_si256(plane, _mm256_set1_epi64x(flip as i64));
            matches = _mm256_and_si256(matches, agrees);
        }
        matches
    }

    #[inline]
    #[target_feature(enable = "avx2,popcnt")]
    pub(super) fn ones_avx2(bits: __m256i) -> usize {
        let low = _mm256_extract_epi64::<0>(bits).count_ones()
            + _mm256_extract_epi64::<1>(bits).count_ones();
        let high = _mm256_extract_epi64::<2>(bits).count_ones()
            + _mm256_extract_epi64::<3>(bits).count_ones();
        (low + high) as usize
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512vl,avx512vpopcntdq")]
    pub(super) fn ones_avx512(bits: __m256i) -> usize {
        let counts = _mm256_cvtepi64_epi8(_mm256_popcnt_epi64(bits));
        _mm_cvtsi128_si64(_mm_sad_epu8(counts, _mm_setzero_si128())) as usize
    }
}

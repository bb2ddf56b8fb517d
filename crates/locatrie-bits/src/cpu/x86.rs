//! Feature detection and the word operations on x86-64.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::groups::append_groups;
use super::portable::PLACES_IN_BYTE;
use super::{Cpu, Level, PATHS};

pub(super) fn detect() -> usize {
    macro_rules! has {
        ($($feature:tt)*) => { $(is_x86_feature_detected!($feature))&&* };
    }
    if !has!("avx2" "bmi1" "bmi2" "lzcnt" "popcnt") {
        0
    } else if has!("avx512f" "avx512bw" "avx512dq" "avx512vl" "avx512vbmi" "avx512vbmi2"
        "avx512bitalg" "avx512vpopcntdq" "fma" "f16c")
    {
        3
    } else if pdep_is_microcoded() {
        1
    } else {
        2
    }
}

/// True on AMD before Zen 3 (family 0x19), and on Hygon's licensed Zen 1.
fn pdep_is_microcoded() -> bool {
    let vendor = __cpuid(0).ebx.to_le_bytes();
    let signature = __cpuid(1).eax;
    let family = (signature >> 8 & 0xf) + (signature >> 20 & 0xff);
    matches!(&vendor, b"Auth" | b"Hygo") && family < 0x19
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run_avx2<R>(query: impl FnOnce(Cpu) -> R, fast_pdep: bool) -> R {
    query(Cpu { level: Level::Avx2, fast_pdep })
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
#[target_feature(enable = "avx512vbmi,avx512vbmi2,avx512bitalg,avx512vpopcntdq")]
pub(super) fn run_avx512<R>(query: impl FnOnce(Cpu) -> R) -> R {
    query(PATHS[3].1)
}

#[inline]
#[target_feature(enable = "bmi1,bmi2")]
pub(super) fn select_in_word(word: u64, rank: usize) -> usize {
    _pdep_u64(1 << (rank % 64), word).trailing_zeros() as usize
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vpopcntdq")]
pub(super) fn rank_in_line(line: &[u64; 8], len: usize) -> usize {
    // Shifts the bits from `len` on out of each word. A shift of 64 or more leaves nothing.
    let ends = _mm512_setr_epi64(64, 128, 192, 256, 320, 384, 448, 512);
    let excess = _mm512_subs_epu16(ends, _mm512_set1_epi64(len as i64));
    let counts = _mm512_popcnt_epi64(_mm512_sllv_epi64(cast(*line), excess));
    _mm_cvtsi128_si64(_mm_sad_epu8(_mm512_cvtepi64_epi8(counts), _mm_setzero_si128())) as usize
}

/// The ones in each byte, by looking up its nibbles.
#[inline]
#[target_feature(enable = "avx2")]
fn ones_in_bytes(words: __m256i) -> __m256i {
    const ONES: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
    let look_up =
        |words| _mm256_shuffle_epi8(cast([ONES; 2]), _mm256_and_si256(words, _mm256_set1_epi8(15)));
    _mm256_add_epi8(look_up(words), look_up(_mm256_srli_epi16::<4>(words)))
}

/// As with AVX-512, in two halves.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn rank_in_line_avx2(line: &[u64; 8], len: usize) -> usize {
    let count = |words, ends: [u64; 4]| {
        let excess = _mm256_subs_epu16(cast(ends), _mm256_set1_epi64x(len as i64));
        ones_in_bytes(_mm256_sllv_epi64(words, excess))
    };
    let [low, high]: [__m256i; 2] = cast(*line);
    let bytes = _mm256_add_epi8(count(low, [64, 128, 192, 256]), count(high, [320, 384, 448, 512]));
    let [low, high]: [__m128i; 2] = cast(bytes);
    let [low, high]: [usize; 2] = cast(_mm_sad_epu8(_mm_add_epi8(low, high), _mm_setzero_si128()));
    low + high
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vpopcntdq,popcnt")]
pub(super) fn word_of_rank(line: &[u64; 8], flip: u64, rank: usize) -> (usize, usize) {
    let words = _mm512_xor_si512(cast(*line), _mm512_set1_epi64(flip as i64));
    word_by_counts(_mm512_cvtepi64_epi16(_mm512_popcnt_epi64(words)), rank)
}

/// The word that holds the one of this rank, and its rank there, given the ones in each of eight.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn word_by_counts(counts: __m128i, rank: usize) -> (usize, usize) {
    let mut before = _mm_slli_si128::<2>(counts);
    before = _mm_add_epi16(before, _mm_slli_si128::<2>(before));
    before = _mm_add_epi16(before, _mm_slli_si128::<4>(before));
    before = _mm_add_epi16(before, _mm_slli_si128::<8>(before));
    let within = _mm_sub_epi16(_mm_set1_epi16(rank as i16), before);
    // Past the right word the difference wraps around, so the smallest one is the rank within it.
    let later = (_mm_movemask_epi8(within) & 0xaaa8).count_ones() as usize;
    (7 - later, usize::from(_mm_cvtsi128_si32(_mm_minpos_epu16(within)) as u16))
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub(super) fn word_of_rank_avx2(line: &[u64; 8], flip: u64, rank: usize) -> (usize, usize) {
    let [low, high] = cast::<_, [__m256i; 2]>(*line);
    let count = |half| {
        let words = _mm256_xor_si256(half, _mm256_set1_epi64x(flip as i64));
        _mm256_sad_epu8(ones_in_bytes(words), _mm256_setzero_si256())
    };
    // Packing works within 128 bits, and so leaves pairs of counts in the order 0, 2, 1, 3.
    let [even, odd]: [__m128i; 2] = cast(_mm256_packus_epi32(count(low), count(high)));
    word_by_counts(_mm_shuffle_epi32::<0b11_01_10_00>(_mm_packus_epi32(even, odd)), rank)
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,popcnt")]
pub(super) fn count_at_most_avx512(counters: &[u16; 32], limit: u16) -> usize {
    let room = _mm512_sub_epi16(_mm512_set1_epi16(limit as i16), cast(*counters));
    _mm512_movepi16_mask(room).count_zeros() as usize
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub(super) fn count_at_most_avx2(counters: &[u16; 32], limit: u16) -> usize {
    let [low, high]: [__m256i; 2] = cast(*counters);
    let limit = _mm256_set1_epi16(limit as i16);
    let room = _mm256_packs_epi16(_mm256_sub_epi16(limit, low), _mm256_sub_epi16(limit, high));
    _mm256_movemask_epi8(room).count_zeros() as usize
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vl")]
pub(super) fn mask_at_most_u16_avx512(values: &[u16; 16], limit: u16) -> u32 {
    _mm256_cmple_epu16_mask(cast(*values), _mm256_set1_epi16(limit as i16)).into()
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn mask_at_most_u16_avx2(values: &[u16; 16], limit: u16) -> u32 {
    let excess = _mm256_subs_epu16(cast(*values), _mm256_set1_epi16(limit as i16));
    let [low, high]: [__m128i; 2] = cast(_mm256_cmpeq_epi16(excess, _mm256_setzero_si256()));
    _mm_movemask_epi8(_mm_packs_epi16(low, high)) as u32
}

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn mask_at_most_u32_avx512(values: &[u32; 16], limit: u32) -> u32 {
    _mm512_cmple_epu32_mask(cast(*values), _mm512_set1_epi32(limit as i32)).into()
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn mask_at_most_u32_avx2(values: &[u32; 16], limit: u32) -> u32 {
    let ([low, high], limit): ([__m256i; 2], _) = (cast(*values), _mm256_set1_epi32(limit as i32));
    let mask =
        |half| _mm256_movemask_ps(cast(_mm256_cmpeq_epi32(_mm256_min_epu32(half, limit), half)));
    (mask(low) | mask(high) << 8) as u32
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi2,popcnt")]
pub(super) fn spread_ones(word: u64, first: usize, slots: &mut [usize; 64]) {
    let all: [u8; 64] = std::array::from_fn(|place| place as u8);
    let mut places = _mm512_maskz_compress_epi8(word, cast(all));
    let first = _mm512_set1_epi64(first as i64);
    for (index, group) in slots.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        *group =
            cast(_mm512_add_epi64(first, _mm512_cvtepu8_epi64(_mm512_castsi512_si128(places))));
        if word.count_ones() as usize <= 8 * (index + 1) {
            break;
        }
        places = _mm512_alignr_epi64::<1>(places, places);
    }
}

/// It takes the same few operations for each byte, and so pays only where ones are common.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub(super) fn spread_ones_avx2(word: u64, first: usize, slots: &mut [usize; 64]) {
    let (mut first, mut done) = (_mm256_set1_epi64x(first as i64), 0);
    for byte in word.to_le_bytes() {
        let halves: [i32; 2] = cast(PLACES_IN_BYTE[usize::from(byte)]);
        for (slots, half) in slots[done..done + 8].as_chunks_mut::<4>().0.iter_mut().zip(halves) {
            *slots = cast(_mm256_add_epi64(first, _mm256_cvtepu8_epi64(_mm_cvtsi32_si128(half))));
        }
        first = _mm256_add_epi64(first, _mm256_set1_epi64x(8));
        done += byte.count_ones() as usize;
    }
}

/// Eight integers of `width` bits fill `width` bytes, so one byte shuffle and one shift, the same
/// for every group, bring each into its lane.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub(super) fn unpack(bytes: &[u8], width: usize, groups: usize, out: &mut Vec<usize>) -> usize {
    let shuffle: [u8; 64] = std::array::from_fn(|i| (i / 8 * width / 8 + i % 8) as u8);
    let shifts: [usize; 8] = std::array::from_fn(|lane| lane * width % 8);
    let mask = _mm512_set1_epi64(crate::low_mask(width) as i64);
    append_groups(bytes, width, groups, out, |window| {
        let lanes = _mm512_permutexvar_epi8(cast(shuffle), cast(*window));
        cast(_mm512_and_si512(_mm512_srlv_epi64(lanes, cast(shifts)), mask))
    })
}

/// This shuffle stays within 16 bytes, so each two integers are loaded from their own first byte.
#[target_feature(enable = "avx2")]
pub(super) fn unpack_avx2(
    bytes: &[u8],
    width: usize,
    groups: usize,
    out: &mut Vec<usize>,
) -> usize {
    let first_byte = |lane: usize| lane * width.min(56) / 8;
    let shuffle: [u8; 64] =
        std::array::from_fn(|i| (first_byte(i / 8) - first_byte(i / 16 * 2) + i % 8) as u8);
    let shifts: [usize; 8] = std::array::from_fn(|lane| lane * width % 8);
    let [shuffles, shifts]: [[__m256i; 2]; 2] = [cast(shuffle), cast(shifts)];
    let mask = _mm256_set1_epi64x(crate::low_mask(width) as i64);
    append_groups(bytes, width, groups, out, |window| {
        let two = |lane| bytemuck::pod_read_unaligned(&window[first_byte(lane)..][..16]);
        let four = |half: usize| {
            let loaded = _mm256_set_m128i(two(4 * half + 2), two(4 * half));
            let lanes = _mm256_shuffle_epi8(loaded, shuffles[half]);
            _mm256_and_si256(_mm256_srlv_epi64(lanes, shifts[half]), mask)
        };
        cast([four(0), four(1)])
    })
}

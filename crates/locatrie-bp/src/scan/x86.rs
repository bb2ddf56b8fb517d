//! The scans with AVX2 and AVX-512.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::portable::{excess, min_excess};
use super::{FANOUT, Line, Summary};

/// Each of 64 byte lanes counts the ones before its position: those in its own byte of the word,
/// and those in the bytes below. The excess is twice that count less the position.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512bitalg,avx512vpopcntdq")]
pub(super) fn positions_avx512(word: u64, limit: i8) -> u64 {
    let word = _mm512_set1_epi64(word as i64);
    let own = _mm512_shuffle_epi8(word, lanes!(64, |i| i as u8 / 8));
    let own = _mm512_popcnt_epi8(_mm512_and_si512(own, lanes!(64, |i| (1u8 << (i % 8)) - 1)));
    let below = _mm512_popcnt_epi64(_mm512_and_si512(word, lanes!(8, |i| (1u64 << (8 * i)) - 1)));
    let ones = _mm512_add_epi8(own, _mm512_shuffle_epi8(below, lanes!(64, |i| i as u8 & 8)));
    let bound = _mm512_add_epi8(_mm512_set1_epi8(limit), lanes!(64, |i| i as u8));
    _mm512_cmple_epi8_mask(_mm512_add_epi8(ones, ones), bound)
}

/// As with AVX-512, in two halves, counting ones by looking up nibbles.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn positions_avx2(word: u64, limit: i8) -> u64 {
    let twice_ones = |bytes, low: __m256i, high: __m256i| {
        let table = lanes!(32, |i| 2 * (i % 16).count_ones() as u8);
        let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), high);
        let low = _mm256_shuffle_epi8(table, _mm256_and_si256(bytes, low));
        _mm256_add_epi8(low, _mm256_shuffle_epi8(table, high))
    };
    let (word, nibble) = (_mm256_set1_epi64x(word as i64), _mm256_set1_epi8(15));
    let mut below = _mm256_slli_epi64::<8>(twice_ones(word, nibble, nibble));
    below = _mm256_add_epi8(below, _mm256_slli_epi64::<8>(below));
    below = _mm256_add_epi8(below, _mm256_slli_epi64::<16>(below));
    below = _mm256_add_epi8(below, _mm256_slli_epi64::<32>(below));
    let above_limit = |bytes, positions| {
        let low = lanes!(32, |i| ((1u8 << (i % 8)) - 1) % 16);
        let high = lanes!(32, |i| ((1u8 << (i % 8)) - 1) / 16);
        let own = twice_ones(_mm256_shuffle_epi8(word, bytes), low, high);
        let twice = _mm256_add_epi8(own, _mm256_shuffle_epi8(below, bytes));
        let bound = _mm256_add_epi8(_mm256_set1_epi8(limit), positions);
        u64::from(_mm256_movemask_epi8(_mm256_cmpgt_epi8(twice, bound)) as u32)
    };
    let low = above_limit(lanes!(32, |i| i as u8 / 8), lanes!(32, |i| i as u8));
    let high = above_limit(lanes!(32, |i| 4 + i as u8 / 8), lanes!(32, |i| 32 + i as u8));
    !(low | high << 32)
}

/// Looks up the least and the final excess of every nibble, and joins neighbours four times, which
/// leaves those of each word in its lowest byte.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub(super) fn summarize_avx512(line: &Line) -> Summary {
    let look_up = |nibbles| {
        let nibbles = _mm512_and_si512(nibbles, _mm512_set1_epi8(15));
        let min = _mm512_shuffle_epi8(lanes!(64, |i| min_excess(i, 4)), nibbles);
        (min, _mm512_shuffle_epi8(lanes!(64, |i| excess(i, 4)), nibbles))
    };
    let join = |(min, change), (next_min, next_change)| {
        let min = _mm512_min_epi8(min, _mm512_add_epi8(change, next_min));
        (min, _mm512_add_epi8(change, next_change))
    };
    let line = cast(*line);
    let mut runs = join(look_up(line), look_up(_mm512_srli_epi64::<4>(line)));
    runs = join(runs, (_mm512_srli_epi64::<8>(runs.0), _mm512_srli_epi64::<8>(runs.1)));
    runs = join(runs, (_mm512_srli_epi64::<16>(runs.0), _mm512_srli_epi64::<16>(runs.1)));
    runs = join(runs, (_mm512_srli_epi64::<32>(runs.0), _mm512_srli_epi64::<32>(runs.1)));
    let gather = |words| {
        _mm512_castsi512_si128(_mm512_permutexvar_epi8(lanes!(64, |i| i as u8 / 2 * 8), words))
    };
    accumulate(gather(runs.0), gather(runs.1))
}

/// As with AVX-512, in two halves.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn summarize_avx2(line: &Line) -> Summary {
    let gather = |low, high| {
        let byte = _mm256_set1_epi64x(0xff);
        let words = _mm256_packus_epi32(_mm256_and_si256(low, byte), _mm256_and_si256(high, byte));
        let [low, high]: [__m128i; 2] = cast(_mm256_permute4x64_epi64::<0b11_01_10_00>(words));
        _mm_slli_epi16::<8>(_mm_packus_epi32(low, high))
    };
    let [low, high]: [__m256i; 2] = cast(*line);
    let (low, high) = (summarize_half(low), summarize_half(high));
    accumulate(gather(low.0, high.0), gather(low.1, high.1))
}

#[inline]
#[target_feature(enable = "avx2")]
fn summarize_half(words: __m256i) -> (__m256i, __m256i) {
    let look_up = |nibbles| {
        let nibbles = _mm256_and_si256(nibbles, _mm256_set1_epi8(15));
        let min = _mm256_shuffle_epi8(lanes!(32, |i| min_excess(i, 4)), nibbles);
        (min, _mm256_shuffle_epi8(lanes!(32, |i| excess(i, 4)), nibbles))
    };
    let join = |(min, change), (next_min, next_change)| {
        let min = _mm256_min_epi8(min, _mm256_add_epi8(change, next_min));
        (min, _mm256_add_epi8(change, next_change))
    };
    let mut runs = join(look_up(words), look_up(_mm256_srli_epi64::<4>(words)));
    runs = join(runs, (_mm256_srli_epi64::<8>(runs.0), _mm256_srli_epi64::<8>(runs.1)));
    runs = join(runs, (_mm256_srli_epi64::<16>(runs.0), _mm256_srli_epi64::<16>(runs.1)));
    join(runs, (_mm256_srli_epi64::<32>(runs.0), _mm256_srli_epi64::<32>(runs.1)))
}

/// Takes each word's least and final excess in the high byte of a 16-bit lane, and counts them
/// from the start of the line.
#[inline]
#[target_feature(enable = "avx2")]
fn accumulate(minima: __m128i, changes: __m128i) -> Summary {
    let mut starts = _mm_slli_si128::<2>(_mm_srai_epi16::<8>(changes));
    starts = _mm_add_epi16(starts, _mm_slli_si128::<2>(starts));
    starts = _mm_add_epi16(starts, _mm_slli_si128::<4>(starts));
    starts = _mm_add_epi16(starts, _mm_slli_si128::<8>(starts));
    let minima = _mm_add_epi16(starts, _mm_srai_epi16::<8>(minima));
    Summary { starts: cast(starts), minima: cast(minima) }
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
pub(super) fn valley_avx512(line: &Line, first: usize, last: usize) -> Line {
    // A shift of 64 or more leaves nothing.
    let from = |start: usize| {
        let shifts = _mm512_subs_epu16(_mm512_set1_epi64(start as i64), lanes!(8, |i| 64 * i));
        _mm512_sllv_epi64(_mm512_set1_epi8(-1), shifts)
    };
    cast(_mm512_or_si512(_mm512_and_si512(cast(*line), from(first)), from(last)))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn valley_avx2(line: &Line, first: usize, last: usize) -> Line {
    let half = |words, offsets| {
        let from = |start: usize| {
            let shifts = _mm256_subs_epu16(_mm256_set1_epi64x(start as i64), offsets);
            _mm256_sllv_epi64(_mm256_set1_epi8(-1), shifts)
        };
        _mm256_or_si256(_mm256_and_si256(words, from(first)), from(last))
    };
    let [low, high]: [__m256i; 2] = cast(*line);
    cast([half(low, lanes!(4, |i| 64 * i)), half(high, lanes!(4, |i| 256 + 64 * i))])
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn words_avx2(minima: &[i16; 8], limit: i16) -> u64 {
    let above = _mm_cmpgt_epi16(cast(*minima), _mm_set1_epi16(limit));
    u64::from(!_mm_movemask_epi8(_mm_packs_epi16(above, above)) as u8)
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
pub(super) fn narrow_avx512(minima: &[i16; FANOUT], limit: i16) -> u64 {
    _mm512_cmple_epi16_mask(cast(*minima), _mm512_set1_epi16(limit)).into()
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn narrow_avx2(minima: &[i16; FANOUT], limit: i16) -> u64 {
    let ([low, high], limit): ([__m256i; 2], _) = (cast(*minima), _mm256_set1_epi16(limit));
    let above = _mm256_packs_epi16(_mm256_cmpgt_epi16(low, limit), _mm256_cmpgt_epi16(high, limit));
    u64::from(!_mm256_movemask_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(above)) as u32)
}

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn wide_avx512(minima: &[i64; FANOUT], limit: i64) -> u64 {
    let (vectors, limit): ([__m512i; 4], _) = (cast(*minima), _mm512_set1_epi64(limit));
    let marks = |i: usize| u64::from(_mm512_cmple_epi64_mask(vectors[i], limit)) << (8 * i);
    marks(0) | marks(1) | marks(2) | marks(3)
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn wide_avx2(minima: &[i64; FANOUT], limit: i64) -> u64 {
    let (vectors, limit): ([__m256i; 8], _) = (cast(*minima), _mm256_set1_epi64x(limit));
    let mut above = 0;
    for (i, &vector) in vectors.iter().enumerate() {
        above |= _mm256_movemask_pd(cast(_mm256_cmpgt_epi64(vector, limit))) << (4 * i);
    }
    u64::from(!above as u32)
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn narrow_min_avx2(minima: &[i16; FANOUT], first: usize, last: usize) -> i16 {
    let (first, last) = (_mm256_set1_epi16(first as i16), _mm256_set1_epi16(last as i16));
    // Lanes outside the range become all ones, the greatest unsigned value.
    let inside = |values, slots| {
        let (before, after) = (_mm256_cmpgt_epi16(first, slots), _mm256_cmpgt_epi16(slots, last));
        _mm256_or_si256(values, _mm256_or_si256(before, after))
    };
    let [low, high]: [__m256i; 2] = cast(*minima);
    let low = inside(low, lanes!(16, |i| i as i16));
    let high = inside(high, lanes!(16, |i| 16 + i as i16));
    let [low, high]: [__m128i; 2] = cast(_mm256_min_epu16(low, high));
    _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_min_epu16(low, high))) as i16
}

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn wide_min_avx512(minima: &[i64; FANOUT], first: usize, last: usize) -> i64 {
    let (vectors, slots): ([__m512i; 4], _) = (cast(*minima), (2u64 << last) - (1 << first));
    let inside = |i: usize| {
        _mm512_mask_mov_epi64(_mm512_set1_epi64(i64::MAX), (slots >> (8 * i)) as u8, vectors[i])
    };
    let halves = [_mm512_min_epi64(inside(0), inside(1)), _mm512_min_epi64(inside(2), inside(3))];
    _mm512_reduce_min_epi64(_mm512_min_epi64(halves[0], halves[1]))
}

/// AVX2 has no minimum of 64-bit integers. Added to the bits of 1.5 × 2⁵², an excess becomes a
/// double of the same order, and doubles have one.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn wide_min_avx2(minima: &[i64; FANOUT], first: usize, last: usize) -> i64 {
    const BIAS: i64 = ((3u64 << 51) as f64).to_bits() as i64;
    let vectors: [__m256i; 8] = cast(*minima);
    let slots = _mm256_set1_epi64x((2 << last) - (1 << first));
    let none = _mm256_set1_pd(f64::INFINITY);
    let inside = |i: usize| {
        let shifts = _mm256_sub_epi64(lanes!(4, |j| 63 - j), _mm256_set1_epi64x(4 * i as i64));
        let values = _mm256_add_epi64(vectors[i], _mm256_set1_epi64x(BIAS));
        _mm256_blendv_pd(none, cast(values), cast(_mm256_sllv_epi64(slots, shifts)))
    };
    let pair = |i| _mm256_min_pd(inside(i), inside(i + 1));
    let min = _mm256_min_pd(_mm256_min_pd(pair(0), pair(2)), _mm256_min_pd(pair(4), pair(6)));
    let [low, high]: [__m128d; 2] = cast(min);
    let min = _mm_min_pd(low, high);
    _mm_cvtsi128_si64(cast(_mm_min_pd(min, _mm_unpackhi_pd(min, min)))).wrapping_sub(BIAS)
}

//! Finding tokens, and converting eight at a time as `Token` converts one.

use super::splat::{all, bytes};
use crate::vector::{BLOCK, Edges, LANES, NO_INTEGER, SPAN, Text};
use bytemuck::cast;
use std::arch::x86_64::*;

#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn token_bits(block: &[u8; BLOCK], separator: u8) -> u64 {
    let block = cast(*block);
    _mm512_cmpneq_epi8_mask(block, bytes(b' '))
        & _mm512_cmpneq_epi8_mask(block, bytes(separator))
        & _mm512_cmpgt_epu8_mask(_mm512_sub_epi8(block, bytes(9)), bytes(4))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
pub(super) fn find_edges(blocks: &[[u8; BLOCK]], separator: u8, edges: &mut Edges) -> usize {
    let places: [u8; BLOCK] = std::array::from_fn(|place| place as u8);
    let (mut count, mut carry, mut base) = (0, 0, _mm512_setzero_si512());
    for block in blocks {
        let filled = token_bits(block, separator);
        let changes = filled ^ (filled << 1 | carry);
        carry = filled >> 63;
        let halves: [__m256i; 2] = cast(_mm512_maskz_compress_epi8(changes, cast(places)));
        let offsets =
            |half| cast::<_, [u16; 32]>(_mm512_add_epi16(_mm512_cvtepu8_epi16(half), base));
        let (room, found) = (&mut edges[count..count + BLOCK], changes.count_ones() as usize);
        room[..32].copy_from_slice(&offsets(halves[0]));
        if found > 32 {
            room[32..].copy_from_slice(&offsets(halves[1]));
        }
        count += found;
        base = _mm512_add_epi16(base, _mm512_set1_epi16(BLOCK as i16));
    }
    count
}

#[cfg(feature = "parallel")]
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
pub(super) fn count_starts(blocks: &[[u8; BLOCK]], separator: u8) -> usize {
    crate::vector::count_starts_by(blocks, |block| token_bits(block, separator))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn starts_and_ends(edges: &[u16; 2 * LANES]) -> (__m512i, __m512i) {
    let pairs = _mm512_cvtepu32_epi64(cast(*edges));
    (_mm512_and_si512(pairs, all(0xffff)), _mm512_srli_epi64::<16>(pairs))
}

/// The eight bytes from each offset on, with digits turned into their values.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn words(text: &Text, offsets: __m512i) -> __m512i {
    let offsets = _mm512_and_si512(offsets, all(SPAN as i64 - 1));
    // SAFETY: the offsets are below `SPAN`, and the text is more than eight bytes longer than that.
    let words = unsafe { _mm512_i64gather_epi64::<1>(offsets, text.as_ptr().cast()) };
    _mm512_xor_si512(words, bytes(b'0'))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn words_before(text: &Text, ends: __m512i, distance: i64) -> __m512i {
    words(text, _mm512_sub_epi64(ends, all(distance)))
}

/// Keeps the last `len` bytes of each word: none if that is negative, all if it is over 8.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn keep_last(words: __m512i, len: __m512i) -> __m512i {
    let bits = _mm512_slli_epi64::<3>(_mm512_max_epi64(len, all(0)));
    _mm512_andnot_si512(_mm512_srlv_epi64(all(-1), bits), words)
}

/// Nonzero in each byte that is over 9.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn non_digits(digits: __m512i) -> __m512i {
    _mm512_subs_epu8(digits, bytes(9))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn is_zero(words: __m512i) -> u8 {
    _mm512_testn_epi64_mask(words, words)
}

/// Whether the first byte of each word stands for this character.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn starts_with(words: __m512i, character: u8) -> u8 {
    _mm512_testn_epi64_mask(_mm512_xor_si512(words, bytes(character ^ b'0')), all(0xff))
}

/// The numbers that eight digit values spell.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn join(digits: __m512i) -> __m512i {
    let pairs = _mm512_maddubs_epi16(digits, _mm512_set1_epi16(1 << 8 | 10));
    let fours = _mm512_madd_epi16(pairs, _mm512_set1_epi32(1 << 16 | 100));
    _mm512_add_epi64(_mm512_mul_epu32(fours, all(10_000)), _mm512_srli_epi64::<32>(fours))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
pub(super) fn integers(text: &Text, edges: &Edges, values: &mut [[u32; LANES]]) {
    for (edges, values) in edges.as_chunks().0.iter().zip(values) {
        let (starts, ends) = starts_and_ends(edges);
        let len = _mm512_sub_epi64(ends, starts);
        let digits = keep_last(words_before(text, ends, 8), len);
        let is_sound = is_zero(non_digits(digits)) & _mm512_cmple_epu64_mask(len, all(8));
        let none = _mm256_set1_epi32(NO_INTEGER as i32);
        *values = cast(_mm512_mask_cvtepi64_epi32(none, is_sound, join(digits)));
    }
}

#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
pub(super) fn reals(text: &Text, edges: &Edges, values: &mut [[f64; LANES]]) {
    for (edges, values) in edges.as_chunks().0.iter().zip(values) {
        let (starts, mut ends) = starts_and_ends(edges);
        let (head, mut tail) = (words(text, starts), words_before(text, ends, 8));
        let is_negative = starts_with(head, b'-');
        let starts = _mm512_mask_add_epi64(starts, is_negative, starts, all(1));
        // The byte that comes in must be no digit and no point.
        let unsigned = _mm512_mask_shrdi_epi64::<8>(head, is_negative, head, all(-1));
        let (mut exponent, mut is_sound) = (all(0), u8::MAX);
        let len = _mm512_min_epi64(_mm512_sub_epi64(ends, starts), all(5));
        let letters = _mm512_and_si512(keep_last(tail, len), bytes(0x40));
        if is_zero(letters) != u8::MAX {
            (ends, exponent, is_sound) = split_exponent(tail, letters, ends);
            tail = words_before(text, ends, 8);
        }
        let (mantissa, places, has_digits) = mantissa(text, [unsigned, tail], starts, ends);
        let (size, is_settled) = divide(mantissa, _mm512_sub_epi64(places, exponent));
        let value = _mm512_mask_xor_pd(size, is_negative, size, _mm512_set1_pd(-0.));
        let none = _mm512_set1_pd(f64::NAN);
        *values = cast(_mm512_mask_blend_pd(is_sound & has_digits & is_settled, none, value));
    }
}

/// Where the mantissas end, the exponents, and which tokens have a sound exponent or none.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn split_exponent(tail: __m512i, letters: __m512i, ends: __m512i) -> (__m512i, __m512i, u8) {
    let has_letter = !is_zero(letters);
    let after = _mm512_maskz_srli_epi64::<3>(has_letter, _mm512_lzcnt_epi64(letters));
    let from_letter =
        _mm512_srlv_epi64(tail, _mm512_sub_epi64(all(56), _mm512_slli_epi64::<3>(after)));
    let from_sign = _mm512_srli_epi64::<8>(from_letter);
    let digits = keep_last(tail, _mm512_sub_epi64(after, all(1)));
    let is_negative = starts_with(from_sign, b'-');
    let is_sound = (starts_with(from_letter, b'e') | starts_with(from_letter, b'E'))
        & (is_negative | starts_with(from_sign, b'+'))
        & _mm512_cmpge_epi64_mask(after, all(2))
        & is_zero(non_digits(digits));
    let size = join(digits);
    let ends = _mm512_mask_sub_epi64(ends, has_letter, ends, _mm512_add_epi64(after, all(1)));
    (ends, _mm512_mask_sub_epi64(size, is_negative, all(0), size), is_sound | !has_letter)
}

/// The digits as one integer below 10^18, the number of them after the point, and which tokens are sound.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn mantissa(
    text: &Text,
    [head, tail]: [__m512i; 2],
    starts: __m512i,
    ends: __m512i,
) -> (__m512i, __m512i, u8) {
    let others = non_digits(head);
    let below_first = _mm512_andnot_si512(others, _mm512_sub_epi64(others, all(1)));
    let whole_bits =
        _mm512_and_si512(_mm512_sub_epi64(all(64), _mm512_lzcnt_epi64(below_first)), all(!7));
    let whole_len = _mm512_srli_epi64::<3>(whole_bits);
    let whole = join(_mm512_sllv_epi64(head, _mm512_sub_epi64(all(64), whole_bits)));
    let rest = _mm512_sub_epi64(_mm512_sub_epi64(ends, starts), whole_len);
    let has_point = starts_with(_mm512_srlv_epi64(head, whole_bits), b'.');
    let mut is_sound = !is_zero(whole_len) & (has_point | is_zero(rest));
    let places = _mm512_max_epi64(_mm512_sub_epi64(rest, all(1)), all(0));
    let low = keep_last(tail, places);
    let (mut fraction, mut faults) = (join(low), non_digits(low));
    if _mm512_cmpgt_epi64_mask(places, all(8)) != 0 {
        let word = |n: i64| {
            keep_last(words_before(text, ends, 8 + 8 * n), _mm512_sub_epi64(places, all(8 * n)))
        };
        let (middle, high) = (word(1), word(2));
        let top = join(high);
        let is_small = is_zero(whole) & _mm512_cmplt_epu64_mask(top, all(100));
        is_sound &= _mm512_cmple_epu64_mask(_mm512_add_epi64(whole_len, places), all(18))
            | (is_small & _mm512_cmple_epu64_mask(places, all(24)));
        let upper = _mm512_add_epi64(_mm512_mul_epu32(top, all(100_000_000)), join(middle));
        fraction = _mm512_add_epi64(_mm512_mullo_epi64(upper, all(100_000_000)), fraction);
        faults = _mm512_or_si512(faults, non_digits(_mm512_max_epu8(middle, high)));
    }
    let scale = _mm512_cvttpd_epi64(power_of_ten(places));
    (
        _mm512_add_epi64(_mm512_mullo_epi64(whole, scale), fraction),
        places,
        is_sound & is_zero(faults),
    )
}

/// Exact for exponents from 0 to 22.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn power_of_ten(exponent: __m512i) -> __m512d {
    let units = _mm512_permutexvar_pd(exponent, cast([1e0f64, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7]));
    let eights = cast([1e0f64, 1e8, 1e16, 1., 1., 1., 1., 1.]);
    _mm512_mul_pd(units, _mm512_permutexvar_pd(_mm512_srli_epi64::<3>(exponent), eights))
}

/// The f64 nearest to each `mantissa` / 10^`exponent`, and for which of them that is certain.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn divide(mantissa: __m512i, exponent: __m512i) -> (__m512d, u8) {
    let (rounded, divisor) = (_mm512_cvtepi64_pd(mantissa), power_of_ten(exponent));
    let quotient = _mm512_div_pd(rounded, divisor);
    let is_exact = _mm512_cmple_epu64_mask(exponent, all(22));
    if _mm512_cmpgt_epu64_mask(mantissa, all(1 << 53)) == 0 {
        return (quotient, is_exact);
    }
    // The remainder is exact, so the correction is off by far less than the margin around it.
    let lost = _mm512_cvtepi64_pd(_mm512_sub_epi64(mantissa, _mm512_cvttpd_epi64(rounded)));
    let remainder = _mm512_add_pd(_mm512_fnmadd_pd(quotient, divisor, rounded), lost);
    let correction = _mm512_div_pd(remainder, divisor);
    let low = _mm512_fmadd_pd(correction, _mm512_set1_pd(1. - 1e-9), quotient);
    let high = _mm512_fmadd_pd(correction, _mm512_set1_pd(1. + 1e-9), quotient);
    (low, is_exact & _mm512_cmpeq_pd_mask(low, high))
}

//! Printing several numbers at a time, each followed by a space. All return the length of the text,
//! or `None` if a number is not of the usual sort.

use super::splat::{all, bytes};
use crate::vector::BLOCK;
use bytemuck::cast;
use std::arch::x86_64::*;

/// The eight digit values of numbers below 10^8.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn split(numbers: __m512i) -> __m512i {
    let high = _mm512_srli_epi64::<40>(_mm512_mul_epu32(numbers, all(109_951_163)));
    let low = _mm512_sub_epi64(numbers, _mm512_mul_epu32(high, all(10_000)));
    let fours = _mm512_or_si512(high, _mm512_slli_epi64::<32>(low));
    let high = _mm512_srli_epi16::<3>(_mm512_mulhi_epu16(fours, _mm512_set1_epi16(5243)));
    let low = _mm512_sub_epi16(fours, _mm512_mullo_epi16(high, _mm512_set1_epi16(100)));
    let pairs = _mm512_or_si512(high, _mm512_slli_epi32::<16>(low));
    let high = _mm512_mulhi_epu16(pairs, _mm512_set1_epi16(6554));
    let low = _mm512_sub_epi16(pairs, _mm512_mullo_epi16(high, _mm512_set1_epi16(10)));
    _mm512_or_si512(high, _mm512_slli_epi16::<8>(low))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn store(text: __m512i, kept: u64, room: &mut [u8; BLOCK]) -> usize {
    *room = cast(_mm512_maskz_compress_epi8(kept, text));
    kept.count_ones() as usize
}

/// Up to eight indices of up to seven digits.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
pub(super) fn print_indices(indices: &[u32], base: u32, room: &mut [u8; BLOCK]) -> Option<usize> {
    let count = indices.len().min(8) as u32;
    // SAFETY: the mask lets only the first `count` values be read.
    let loaded =
        unsafe { _mm256_maskz_loadu_epi32(_bzhi_u32(!0, count) as u8, indices.as_ptr().cast()) };
    let numbers = _mm512_add_epi64(_mm512_cvtepu32_epi64(loaded), all(base.into()));
    if _mm512_cmpge_epu64_mask(numbers, all(10_000_000)) != 0 {
        return None;
    }
    let digits = _mm512_srli_epi64::<8>(split(numbers));
    let marked = _mm512_or_si512(digits, all(1 << 48));
    // Negating sets bits from the first digit that is not 0 on.
    let from_first = _mm512_or_si512(marked, _mm512_sub_epi64(all(0), marked));
    let kept = _bzhi_u64(_mm512_test_epi8_mask(from_first, from_first), 8 * count);
    Some(store(_mm512_or_si512(digits, cast([*b"0000000 "; 8])), kept, room))
}

/// Up to four reals below 10,000 with up to nine places, found as `Printer::real` finds them.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
pub(super) fn print_reals(reals: &[f64], room: &mut [u8; BLOCK]) -> Option<usize> {
    let count = reals.len().min(4) as u32;
    // SAFETY: the mask lets only the first `count` values be read.
    let loaded = unsafe { _mm512_maskz_loadu_pd(_bzhi_u32(!0, count) as u8, reals.as_ptr()) };
    // Each real takes two words: `-dddd.dd` and `ddddddd `.
    let values = _mm512_permutexvar_pd(cast([0i64, 0, 1, 1, 2, 2, 3, 3]), loaded);
    let (size, scale) = (_mm512_abs_pd(values), _mm512_set1_pd(1e9));
    let scaled = _mm512_roundscale_pd::<8>(_mm512_mul_pd(size, scale));
    let is_plain = _mm512_cmpeq_pd_mask(_mm512_div_pd(scaled, scale), size)
        & _mm512_cmplt_pd_mask(size, _mm512_set1_pd(1e4))
        & (_mm512_cmple_pd_mask(_mm512_set1_pd(1e-4), size)
            | _mm512_cmpeq_pd_mask(size, _mm512_setzero_pd()));
    if is_plain != u8::MAX {
        return None;
    }
    let high = _mm512_roundscale_pd::<9>(_mm512_fmadd_pd(
        scaled,
        _mm512_set1_pd(1e-7),
        _mm512_set1_pd(5e-8),
    ));
    let low = _mm512_fnmadd_pd(high, _mm512_set1_pd(1e7), scaled);
    let digits = split(_mm512_cvttpd_epi64(_mm512_mask_blend_pd(0xaa, high, low)));
    let places = [-1i8, 2, 3, 4, 5, -1, 6, 7, 9, 10, 11, 12, 13, 14, 15, -1];
    let digits = _mm512_shuffle_epi8(digits, cast([places; 4]));
    let kept = kept_characters(_mm512_cmpneq_epi8_mask(digits, bytes(0)), values);
    let text = _mm512_or_si512(digits, cast([*b"-0000.000000000 "; 4]));
    Some(store(text, _bzhi_u64(kept, 16 * count), room))
}

/// Of `-dddd.ddddddddd `, leaves out the zeros at both ends, and the sign and point unless needed.
#[inline]
#[target_feature(enable = "avx512bw,avx512dq,avx512cd,avx512vl,avx512vbmi2,bmi2,popcnt")]
fn kept_characters(nonzero: u64, values: __m512d) -> u64 {
    const EACH: u64 = 0x0001_0001_0001_0001;
    let mut whole = nonzero & (0x001e * EACH);
    whole |= whole << 1;
    whole |= whole << 2;
    let mut fraction = nonzero & (0x7fc0 * EACH);
    for shift in [1, 2, 4, 4] {
        fraction |= (fraction >> shift) & (0x7fe0 * EACH);
    }
    let signs = _pdep_u64(_mm512_movepi64_mask(_mm512_castpd_si512(values)).into(), 0x0101 * EACH);
    (signs & EACH) | (whole & (0x001e * EACH)) | fraction | (0x8010 * EACH)
}

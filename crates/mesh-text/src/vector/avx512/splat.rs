//! Vectors with one value in every lane.

use std::arch::x86_64::{__m512i, _mm512_set1_epi8, _mm512_set1_epi64};

/// Eight times a word.
#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn all(word: i64) -> __m512i {
    _mm512_set1_epi64(word)
}

/// 64 times a byte.
#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn bytes(byte: u8) -> __m512i {
    _mm512_set1_epi8(byte as i8)
}

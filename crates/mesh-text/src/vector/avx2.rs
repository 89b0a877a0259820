//! Finding tokens and converting integers with AVX2, for processors that lack AVX-512.
#![allow(unsafe_code)]

use super::level::Level;
use super::{BLOCK, Edges, LANES, SPAN, Text};
use bytemuck::cast;
use std::arch::x86_64::*;

/// Proof that the processor has the instructions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(crate) fn detect() -> Option<Self> {
        let is_there = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt");
        (is_there && Level::allowed() >= Level::Avx2).then_some(Self(()))
    }

    entries! {
        self::find_edges(blocks: &[[u8; BLOCK]], separator: u8, edges: &mut Edges) -> usize;
        #[cfg(feature = "parallel")]
        self::count_starts(blocks: &[[u8; BLOCK]], separator: u8) -> usize;
        self::integers(text: &Text, edges: &Edges, values: &mut [[u32; LANES]]) -> ();
    }
}

/// The places of the set bits of each byte.
static SET_BITS: [[u16; 8]; 256] = {
    let (mut table, mut byte) = ([[0; 8]; 256], 0);
    while byte < 256 {
        let (mut left, mut found) = (byte, 0);
        while left != 0 {
            table[byte][found] = left.trailing_zeros() as u16;
            (left, found) = (left & (left - 1), found + 1);
        }
        byte += 1;
    }
    table
};

#[inline]
#[target_feature(enable = "avx2")]
fn bytes(byte: u8) -> __m256i {
    _mm256_set1_epi8(byte as i8)
}

#[inline]
#[target_feature(enable = "avx2")]
fn token_bits(block: &[u8; BLOCK], separator: u8) -> u64 {
    let blanks = |half| {
        let equals = |byte| _mm256_cmpeq_epi8(half, bytes(byte));
        let past_controls = _mm256_subs_epu8(_mm256_sub_epi8(half, bytes(9)), bytes(4));
        let is_control = _mm256_cmpeq_epi8(past_controls, bytes(0));
        let is_blank =
            _mm256_or_si256(_mm256_or_si256(equals(b' '), equals(separator)), is_control);
        u64::from(_mm256_movemask_epi8(is_blank) as u32)
    };
    let [low, high]: [__m256i; 2] = cast(*block);
    !(blanks(low) | blanks(high) << 32)
}

#[target_feature(enable = "avx2,popcnt")]
fn find_edges(blocks: &[[u8; BLOCK]], separator: u8, edges: &mut Edges) -> usize {
    let (mut count, mut carry, mut base) = (0, 0, _mm_setzero_si128());
    for block in blocks {
        let filled = token_bits(block, separator);
        let changes = filled ^ (filled << 1 | carry);
        carry = filled >> 63;
        let (room, mut found) = (&mut edges[count..count + BLOCK], 0);
        for byte in changes.to_le_bytes() {
            let offsets: [u16; 8] = cast(_mm_add_epi16(cast(SET_BITS[usize::from(byte)]), base));
            room[found..found + 8].copy_from_slice(&offsets);
            found += byte.count_ones() as usize;
            base = _mm_add_epi16(base, _mm_set1_epi16(8));
        }
        count += found;
    }
    count
}

#[cfg(feature = "parallel")]
#[target_feature(enable = "avx2,popcnt")]
fn count_starts(blocks: &[[u8; BLOCK]], separator: u8) -> usize {
    crate::vector::count_starts_by(blocks, |block| token_bits(block, separator))
}

/// For four tokens: the values of their two groups of four digits, and all ones where they are sound.
#[inline]
#[target_feature(enable = "avx2")]
fn four_integers(text: &Text, edges: &[u16; 8]) -> (__m256i, __m256i) {
    let last_eight = |token: usize| {
        let at = usize::from(edges[2 * token + 1]).wrapping_sub(8) % SPAN;
        i64::from_le_bytes(*text[at..].first_chunk().unwrap_or(&[0; 8]))
    };
    let words = _mm256_setr_epi64x(last_eight(0), last_eight(1), last_eight(2), last_eight(3));
    let pairs = _mm256_cvtepu32_epi64(cast(*edges));
    let starts = _mm256_and_si256(pairs, _mm256_set1_epi64x(0xffff));
    let len = _mm256_sub_epi64(_mm256_srli_epi64::<16>(pairs), starts);
    let before = _mm256_srlv_epi64(bytes(0xff), _mm256_slli_epi64::<3>(len));
    let digits = _mm256_andnot_si256(before, _mm256_xor_si256(words, bytes(b'0')));
    let is_long = _mm256_cmpgt_epi64(len, _mm256_set1_epi64x(8));
    let faults = _mm256_or_si256(_mm256_subs_epu8(digits, bytes(9)), is_long);
    let twos = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
    (
        _mm256_madd_epi16(twos, _mm256_set1_epi32(1 << 16 | 100)),
        _mm256_cmpeq_epi64(faults, bytes(0)),
    )
}

#[target_feature(enable = "avx2")]
fn integers(text: &Text, edges: &Edges, values: &mut [[u32; LANES]]) {
    for ([first, second], values) in edges.as_chunks().0.as_chunks().0.iter().zip(values) {
        let (first, second) = (four_integers(text, first), four_integers(text, second));
        let fours = _mm256_packus_epi32(first.0, second.0);
        let joined = _mm256_madd_epi16(fours, _mm256_set1_epi32(1 << 16 | 10_000));
        // `NO_INTEGER` is all ones.
        let is_unsound = _mm256_xor_si256(_mm256_packs_epi32(first.1, second.1), bytes(0xff));
        // Packing interleaves the halves.
        *values =
            cast(_mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_or_si256(joined, is_unsound)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::NO_INTEGER;

    #[test]
    fn integers_of_up_to_eight_digits_are_converted_and_nothing_else() {
        let Some(avx2) = Avx2::detect() else { return };
        let tokens = "0 7 42 305 6001 70002 800003 9000004 12345678 99999999 00000001 123456789 \
                      -1 +1 1.0 1e3 x1234567 1234567: /1 é 5 60 700 8000";
        let tokens: Vec<_> = tokens.split(' ').collect();
        let (mut text, mut edges, mut values) = ([b' '; _], [0; _], [[0; LANES]; 3]);
        let line = tokens.join("\r\n,\t");
        text[BLOCK..][..line.len()].copy_from_slice(line.as_bytes());
        assert_eq!(avx2.find_edges(text[..SPAN].as_chunks().0, b',', &mut edges), 2 * tokens.len());
        #[cfg(feature = "parallel")]
        assert_eq!(avx2.count_starts(text.as_chunks().0, b','), tokens.len());
        avx2.integers(&text, &edges, &mut values);
        for (token, &value) in tokens.iter().zip(values.as_flattened()) {
            let is_plain = token.len() <= 8 && token.bytes().all(|byte| byte.is_ascii_digit());
            assert_eq!(
                value,
                if is_plain { token.parse().unwrap() } else { NO_INTEGER },
                "{token}"
            );
        }
    }
}

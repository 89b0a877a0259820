//! AVX-512 as of Ice Lake and Zen 4.
#![allow(unsafe_code)]

use super::{BLOCK, Edges, LANES, Text};
use std::arch::x86_64::{__m512i, _mm512_set1_epi8, _mm512_set1_epi64};
use std::sync::LazyLock;

mod parse;
mod print;

/// Proof that the processor has the instructions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vectors(());

impl Vectors {
    pub(crate) fn detect() -> Option<Self> {
        static IS_THERE: LazyLock<bool> = LazyLock::new(|| {
            is_x86_feature_detected!("avx512f")
                && is_x86_feature_detected!("avx512bw")
                && is_x86_feature_detected!("avx512dq")
                && is_x86_feature_detected!("avx512cd")
                && is_x86_feature_detected!("avx512vl")
                && is_x86_feature_detected!("avx512vbmi2")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("popcnt")
        });
        IS_THERE.then_some(Self(()))
    }

    entries! {
        parse::find_edges(blocks: &[[u8; BLOCK]], separator: u8, edges: &mut Edges) -> usize;
        #[cfg(feature = "parallel")]
        parse::count_starts(blocks: &[[u8; BLOCK]], separator: u8) -> usize;
        parse::integers(text: &Text, edges: &Edges, values: &mut [[u32; LANES]]) -> ();
        parse::reals(text: &Text, edges: &Edges, values: &mut [[f64; LANES]]) -> ();
        print::print_indices(indices: &[u32], base: u32, room: &mut [u8; BLOCK]) -> Option<usize>;
        print::print_reals(reals: &[f64], room: &mut [u8; BLOCK]) -> Option<usize>;
    }
}

/// Eight times a word.
#[inline]
#[target_feature(enable = "avx512f")]
fn all(word: i64) -> __m512i {
    _mm512_set1_epi64(word)
}

/// 64 times a byte.
#[inline]
#[target_feature(enable = "avx512f")]
fn bytes(byte: u8) -> __m512i {
    _mm512_set1_epi8(byte as i8)
}

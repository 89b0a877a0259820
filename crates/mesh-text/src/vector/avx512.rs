//! AVX-512 as of Ice Lake and Zen 4.
#![allow(unsafe_code)]

use super::level::Level;
use super::{BLOCK, Edges, LANES, Text};
use std::sync::LazyLock;

mod parse;
mod print;
mod splat;

/// Proof that the processor has the instructions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vectors(());

impl Vectors {
    pub(crate) fn detect() -> Option<Self> {
        static IS_THERE: LazyLock<bool> = LazyLock::new(|| {
            Level::allowed() == Level::Best
                && is_x86_feature_detected!("avx512f")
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

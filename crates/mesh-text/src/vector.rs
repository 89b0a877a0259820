//! Vector instructions, chosen at run time. They give the same results as the plain code, and leave
//! to it whatever is unusual.

/// Safe ways to call the kernels.
#[cfg(target_arch = "x86_64")]
macro_rules! entries {
    ($($(#[$attribute:meta])* $module:ident::$name:ident($($argument:ident: $type:ty),+) -> $result:ty;)+) => {$(
        $(#[$attribute])*
        #[inline]
        pub(crate) fn $name(self, $($argument: $type),+) -> $result {
            // SAFETY: only `detect` makes a `Self`, after finding every feature that they enable.
            unsafe { $module::$name($($argument),+) }
        }
    )+};
}

#[cfg(not(target_arch = "x86_64"))]
mod absent;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod level;

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use absent::{Vectors, Vectors as Avx2};
#[cfg(target_arch = "x86_64")]
pub(crate) use {avx2::Avx2, avx512::Vectors};

/// The bytes that are classified at once.
pub(crate) const BLOCK: usize = 64;
/// The bytes in a window: a power of two, so that a mask can stand in for a bounds check.
pub(crate) const SPAN: usize = 1 << 13;
/// The tokens that are converted at once.
pub(crate) const LANES: usize = 8;
/// Marks a token that is not an integer of up to eight digits. NaN does the same for reals.
pub(crate) const NO_INTEGER: u32 = u32::MAX;

pub(crate) type Text = [u8; SPAN + BLOCK];
/// The start and the end of each token in turn.
pub(crate) type Edges = [u16; SPAN + BLOCK];

/// The number of tokens that start in `blocks`. Inlining gives it the caller's instructions.
#[cfg(feature = "parallel")]
#[inline(always)]
pub(crate) fn count_starts_by(
    blocks: &[[u8; BLOCK]],
    token_bits: impl Fn(&[u8; BLOCK]) -> u64,
) -> usize {
    let (mut count, mut carry) = (0, 0);
    for block in blocks {
        let filled = token_bits(block);
        count += (filled & !(filled << 1 | carry)).count_ones() as usize;
        carry = filled >> 63;
    }
    count
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;
    use std::env::{current_exe, var};

    /// Without the variable, it runs the unit tests again under each value.
    #[test]
    fn the_environment_rules_out_instructions() {
        let level = var("MESHWRIGHT_SIMD").ok();
        let may_use_avx2 = is_x86_feature_detected!("avx2") && level.as_deref() != Some("scalar");
        assert_eq!(Avx2::detect().is_some(), may_use_avx2);
        if matches!(level.as_deref(), Some("scalar" | "avx2")) {
            assert!(Vectors::detect().is_none());
        }
        for forced in ["scalar", "avx2"].into_iter().filter(|_| level.is_none()) {
            let mut tests = std::process::Command::new(current_exe().unwrap());
            assert!(tests.env("MESHWRIGHT_SIMD", forced).status().unwrap().success(), "{forced}");
        }
    }
}

//! Logarithms and powers of two that give the same bits on every platform.

use std::f64::consts::{LN_2, SQRT_2};

const ONE: u64 = 1023 << 52;

/// Within 0.09 of log₂ |x|.
#[inline(always)]
pub(super) fn rough_log2(x: f64) -> f64 {
    f64::from((x.abs().to_bits() >> 32) as i32) / f64::from(1 << 20) - 1023.0
}

/// The inverse of [`rough_log2`], kept among the normal numbers.
#[inline(always)]
pub(super) fn rough_exp2(x: f64) -> f64 {
    let top = ((x + 1023.0) * f64::from(1 << 20)) as i32;
    f64::from_bits((top.clamp(1 << 20, 2040 << 20) as u64) << 32)
}

/// log₂ |x| to 12 digits, and -1023 for 0.
pub(super) fn log2(x: f64) -> f64 {
    let bits = x.abs().to_bits();
    let mantissa = f64::from_bits(bits & ((1 << 52) - 1) | ONE);
    let ratio = (mantissa - SQRT_2) / (mantissa + SQRT_2);
    let series =
        (0..8).rev().fold(0.0, |sum, n| sum * (ratio * ratio) + 1.0 / f64::from(2 * n + 1));
    (bits >> 52) as f64 - 1022.5 + ratio * series * (2.0 / LN_2)
}

/// 2ˣ to 12 digits, kept among the normal numbers.
pub(super) fn exp2(x: f64) -> f64 {
    let x = if x > -1021.0 { x.min(1021.0) } else { -1021.0 };
    let biased = (x + 1023.5) as u64;
    let rest = (x - (biased as f64 - 1023.0)) * LN_2;
    let series = (1..12).rev().fold(1.0, |sum, n| 1.0 + sum * (rest * (1.0 / f64::from(n))));
    series * f64::from_bits(biased << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_the_maths_library() {
        for x in [1e-300, 3e-7, 0.5, 1.0, 1.41, 1.999, 7e99f64] {
            assert!((log2(x) - x.log2()).abs() < 1e-12, "{x}");
            assert!((exp2(x.log2()) / x - 1.0).abs() < 1e-12, "{x}");
            assert!((rough_log2(x) - x.log2()).abs() < 0.09, "{x}");
            assert!((rough_exp2(rough_log2(x)) / x - 1.0).abs() < 1e-6, "{x}");
        }
    }
}

//! Coding numbers that belong to the items of a mesh, each predicted from items before it.

mod bytes;
mod component;
mod fit;
mod grid;
mod integers;
mod literal;
mod mixture;
mod reals;
mod survey;
mod transcription;

pub(crate) use bytes::ByteCoder;
pub(crate) use integers::IntegerCoder;
pub(crate) use literal::LiteralCoder;
pub(crate) use reals::code_reals;

/// Up to three components that are predicted alike. The fourth number is 0; it fills a vector register.
pub(crate) type Lanes = [f64; 4];

/// A base-2 logarithm that is within 0.09 of the truth and the same on every platform.
pub(crate) fn rough_log2(x: f64) -> f64 {
    (x.abs().to_bits() >> 32) as f64 / f64::from(1 << 20) - 1023.0
}

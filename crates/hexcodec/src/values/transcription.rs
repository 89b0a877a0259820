//! Undoing the decimal printing of f32 values.

use super::grid::{Floating, MAX_DIGITS};

/// Fewer digits than this are a coarser grid than f32 itself.
const MIN_DIGITS: u32 = 8;

/// The f64 that a parser makes of an f32 printed with this many digits.
pub(super) fn printed(single: f64, digits: u32) -> f64 {
    Floating::decimal(digits.clamp(1, MAX_DIGITS)).round(single)
}

/// The count of digits with which all `values` are printed f32 numbers, if there is one and it matters.
pub(super) fn digits_of(values: impl Iterator<Item = f64> + Clone) -> Option<u32> {
    let single = |x: f64| f64::from(x as f32);
    let fits =
        |digits: &u32| values.clone().all(|x| printed(single(x), *digits).to_bits() == x.to_bits());
    let is_short = |x: f64| single(x) == x || printed(x, MIN_DIGITS - 1) == x;
    (MIN_DIGITS..=MAX_DIGITS).find(fits).filter(|_| !values.clone().all(is_short))
}

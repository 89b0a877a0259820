//! Undoing the decimal printing of f32 values.

use super::number_format::{Floating, MAX_DIGITS};
/// Fewer digits than this are a coarser format than f32 itself.
const MIN_DIGITS: u32 = 8;

/// With more digits than this, the f32 itself is read back.
pub(crate) const MOST_DIGITS: u32 = 16;

/// The nearest f32.
pub(super) fn to_single(x: f64) -> f64 {
    f64::from(x as f32)
}

/// The f64 that a parser makes of an f32 printed with this many digits, ties going to even.
pub(crate) fn printed_as(single: f64, digits: u32) -> f64 {
    /// An f32 times ten to this power still fits an f64.
    const EXACT_PLACES: f64 = 1e12;
    /// Adding this leaves no bits for a fraction.
    const ROUNDER: f64 = (1u64 << 52) as f64;
    let size = single.abs();
    let digits = digits.clamp(1, MOST_DIGITS);
    let unit = Floating::decimal(digits.min(MAX_DIGITS)).unit_near(size);
    if size == 0.0 || !size.is_finite() {
        single
    } else if digits <= MAX_DIGITS && (1.0..=EXACT_PLACES).contains(&unit.count(1.0)) {
        unit.times((unit.count(size) + ROUNDER - ROUNDER) as u64).copysign(single)
    } else {
        format!("{single:.*e}", digits as usize - 1).parse().unwrap_or(single)
    }
}

/// The count of digits with which all `values` are printed f32 numbers, if there is one and it
/// matters.
pub(crate) fn digits_of(values: impl Iterator<Item = f64> + Clone) -> Option<u32> {
    let is_short = |x: f64| to_single(x) == x || Floating::decimal(MIN_DIGITS - 1).round(x) == x;
    // The first long value rules out nearly every count at once.
    let long = values.clone().take(4096).find(|&x| !is_short(x))?;
    let is_printed =
        |x: f64, digits| x.is_finite() && printed_as(to_single(x), digits).to_bits() == x.to_bits();
    (MIN_DIGITS..=MOST_DIGITS)
        .find(|&digits| is_printed(long, digits) && values.clone().all(|x| is_printed(x, digits)))
}

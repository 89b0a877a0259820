//! Decimal digits, eight at a time in a 64-bit word whose lowest byte comes first in the text.

/// Eight times the digit 0.
pub const ZEROS: u64 = 0x3030_3030_3030_3030;

/// Nonzero in the first byte of `digits` that is over 9, and zero in those before it.
#[inline(always)]
pub(crate) const fn non_digits(digits: u64) -> u64 {
    (digits | digits.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080
}

/// The number that eight digit values spell.
#[inline(always)]
pub(crate) const fn join(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The eight digit values of a number below 10^8.
#[inline(always)]
pub const fn split(number: u32) -> u64 {
    let fours = (number / 10_000) as u64 | ((number % 10_000) as u64) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let pairs = (fours - 100 * hundreds) << 16 | hundreds;
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    (pairs - 10 * tens) << 8 | tens
}

/// The powers of ten that fit 64 bits.
pub const POWERS_OF_TEN: [u64; 20] = {
    let (mut powers, mut n) = ([1; 20], 1);
    while n < 20 {
        powers[n] = powers[n - 1] * 10;
        n += 1;
    }
    powers
};

/// The tabled powers of ten run from minus this to this, so no product is subnormal or infinite.
const MAX_EXPONENT: usize = 255;

/// The leading 64 bits of each power of ten, rounded down.
static LEADING_BITS: [u64; 2 * MAX_EXPONENT + 1] = {
    let mut table = [0; 2 * MAX_EXPONENT + 1];
    let (mut up, mut down, mut n) = (1u128 << 127, 1u128 << 127, 0);
    while n <= MAX_EXPONENT {
        table[MAX_EXPONENT + n] = (up >> 64) as u64;
        table[MAX_EXPONENT - n] = (down >> 64) as u64;
        (up, down) = ((up >> 4) * 10, down / 10);
        (up, down) = (up << up.leading_zeros(), down << down.leading_zeros());
        n += 1;
    }
    table
};

/// The f64 nearest to `mantissa` × 10^`exponent`, by the method of Eisel and Lemire. `None` if the
/// exponent is extreme or 64 bits cannot settle the rounding.
#[inline(always)]
pub(crate) fn nearest_real(mantissa: u64, exponent: i32) -> Option<f64> {
    let power = *LEADING_BITS.get((exponent + MAX_EXPONENT as i32) as usize)?;
    let shift = (mantissa | 1).leading_zeros();
    let product = ((u128::from(mantissa << shift) * u128::from(power)) >> 64) as u64;
    let top = (product >> 63) as u32;
    // The exact product exceeds these bits by less than 5 units, and 0x400 is half an f64's step.
    let bits = product << (1 - top);
    if (bits & 0x7ff).wrapping_sub(0x400 - 5) <= 5 {
        return None;
    }
    let binary_exponent = ((exponent * 217_706) >> 16) + 1085 + top as i32 - shift as i32;
    let real = ((binary_exponent as u64) << 52) + (((bits >> 10) + 1) >> 1);
    Some(f64::from_bits(if mantissa == 0 { 0 } else { real }))
}

//! The decimal digits of a finite, non-negative real, rounded exactly.

use mesh_text::digits::{POWERS_OF_TEN, ZEROS, split};

/// A mantissa of 53 bits times five to this power still fits 128 bits.
const MAX_SCALE: usize = 32;

static POWERS_OF_FIVE: [u128; MAX_SCALE + 1] = {
    let mut powers = [1; MAX_SCALE + 1];
    let mut n = 1;
    while n <= MAX_SCALE {
        powers[n] = powers[n - 1] * 5;
        n += 1;
    }
    powers
};

/// The digits of an integer, and the power of ten of the first.
#[derive(Clone, Copy)]
pub(super) struct Short {
    pub(super) digits: u64,
    /// With zeros in front; at most 20.
    pub(super) len: usize,
    pub(super) power: i32,
}

impl Short {
    /// The digits end at byte 24; the rest is room to copy from.
    #[inline(always)]
    pub(super) fn spell(&self) -> [u8; 48] {
        const EIGHT: u64 = 100_000_000;
        let mut text = [b'0'; 48];
        let high = self.digits / EIGHT;
        text[16..24].copy_from_slice(&(split((self.digits % EIGHT) as u32) | ZEROS).to_le_bytes());
        if self.len > 8 {
            text[8..16].copy_from_slice(&(split((high % EIGHT) as u32) | ZEROS).to_le_bytes());
        }
        if self.len > 16 {
            text[..8].copy_from_slice(&(split((high / EIGHT) as u32) | ZEROS).to_le_bytes());
        }
        text
    }

    /// Without the zeros at its end.
    #[inline(always)]
    pub(super) const fn trimmed(mut self) -> Self {
        if self.digits == 0 {
            self.len = 1;
        } else if self.digits.is_multiple_of(10) {
            self = self.without::<16>().without::<8>().without::<4>().without::<2>().without::<1>();
        }
        self
    }

    #[inline(always)]
    const fn without<const ZEROS: usize>(mut self) -> Self {
        if self.digits.is_multiple_of(POWERS_OF_TEN[ZEROS]) {
            self.digits /= POWERS_OF_TEN[ZEROS];
            self.len -= ZEROS;
        }
        self
    }
}

/// `real` times 10^`scale`, to the nearest integer with ties to even; `None` if 128 bits cannot tell.
#[inline(always)]
fn scaled(real: f64, scale: i32) -> Option<u64> {
    let bits = real.to_bits();
    let mantissa = u128::from(bits & ((1 << 52) - 1) | 1 << 52);
    let shift = 1075 - (bits >> 52) as i32 - scale;
    let fives = *POWERS_OF_FIVE.get(scale.unsigned_abs() as usize)?;
    let (quotient, twice_rest, unit) = if scale >= 0 && (1..127).contains(&shift) {
        let product = mantissa * fives;
        (product >> shift, (product & ((1 << shift) - 1)) << 1, 1 << shift)
    } else {
        let (above, below) = if scale >= 0 { (mantissa * fives, 1) } else { (mantissa, fives) };
        let doubled =
            |n: u128, times: i32| (times < n.leading_zeros() as i32 - 1).then(|| n << times.max(0));
        let (above, below) = (doubled(above, -shift)?, doubled(below, shift)?);
        (above / below, (above % below) << 1, below)
    };
    u64::try_from(quotient + u128::from(twice_rest + (quotient & 1) > unit)).ok()
}

/// `None` where only [`from_text`] can do it.
#[inline(always)]
pub(super) fn significant(real: f64, len: usize) -> Option<Short> {
    let end = *POWERS_OF_TEN.get(len)?;
    if real == 0.0 {
        return Some(Short { digits: 0, len, power: 0 });
    }
    // The power of ten that goes with the binary exponent is right, or one too low.
    let power = (((real.to_bits() >> 52) as i32 - 1023) * 78_913) >> 18;
    let digits = scaled(real, len as i32 - 1 - power)?;
    if digits < end {
        return Some(Short { digits, len, power });
    }
    Some(Short { digits: scaled(real, len as i32 - 2 - power)?, len, power: power + 1 })
}

/// `None` where only [`from_text`] can do it.
#[inline(always)]
pub(super) fn decimals(real: f64, places: usize) -> Option<Short> {
    let digits = if real == 0.0 { 0 } else { scaled(real, places as i32)? };
    let len = digits.checked_ilog10().map_or(places, |log| log as usize) + 1;
    (len <= 20).then_some(Short { digits, len, power: len as i32 - 1 - places as i32 })
}

/// The digits of a number as a formatter printed it, from the first that is not 0, and the power of
/// ten of that. Zero keeps all its digits.
pub(super) fn from_text(text: &str, digits: &mut Vec<u8>) -> i32 {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let whole = mantissa.find('.').unwrap_or(mantissa.len());
    digits.extend(mantissa.bytes().filter(u8::is_ascii_digit));
    let Some(zeros) = digits.iter().position(|&digit| digit != b'0') else { return 0 };
    digits.drain(..zeros);
    exponent.parse().unwrap_or(0) + whole as i32 - 1 - zeros as i32
}

/// The fewest digits that read back as the same number.
#[inline]
pub(super) fn shortest(real: impl zmij::Float) -> Short {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format_finite(real);
    let mut digits = 0u64;
    let mut places = 0;
    let mut is_fraction = false;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'.' => is_fraction = true,
            b'e' => {
                places -= text[at + 1..].parse().unwrap_or(0);
                break;
            }
            _ => {
                digits = digits * 10 + u64::from(byte - b'0');
                places += i32::from(is_fraction);
            }
        }
    }
    match digits.checked_ilog10() {
        Some(log) => Short { digits, len: log as usize + 1, power: log as i32 - places }.trimmed(),
        None => Short { digits, len: 1, power: 0 },
    }
}

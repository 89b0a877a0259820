//! Reals with a fixed count of binary or decimal digits, counted near a prediction.

use super::logarithm::rough_log2;
use arith_coder::{Channel, IntegerModel, ResidualModel};
use std::io::Write;
use std::sync::LazyLock;

/// The most decimal digits that every f64 keeps.
pub(super) const MOST_DECIMALS: u32 = 15;

/// The sizes that are counted. Others are stored as they are.
const SMALLEST: f64 = 1e-290;
const LARGEST: f64 = 1e290;

/// The nearest f64 to a power of ten, which is exact up to 10²².
pub(super) fn power_of_ten(exponent: i32) -> f64 {
    static POWERS: LazyLock<Vec<f64>> =
        LazyLock::new(|| (-308..=308).map(|exponent| parse_decimal(1, exponent)).collect());
    POWERS[(exponent.clamp(-308, 308) + 308) as usize]
}

fn parse_decimal(mantissa: u64, exponent: i32) -> f64 {
    let mut text = std::io::Cursor::new([0; 40]);
    write!(text, "{mantissa}e{exponent}").expect("two integers fit");
    let text = &text.get_ref()[..text.position() as usize];
    str::from_utf8(text).ok().and_then(|text| text.parse().ok()).unwrap_or(0.0)
}

/// The numbers that `%g` prints, or those of f32 or f64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Digits {
    base: u64,
    count: u32,
    /// The least mantissa that has all its digits.
    least: u64,
    /// Whether a decimal number was then rounded to an f32.
    is_single: bool,
}

/// A mantissa with all its digits, and the power of the base that it counts.
#[derive(Clone, Copy, Default)]
pub(super) struct Parts {
    mantissa: u64,
    exponent: i32,
}

impl Digits {
    pub(super) const fn binary(is_single: bool) -> Self {
        let count = if is_single { 24 } else { 53 };
        Self { base: 2, count, least: 1 << (count - 1), is_single }
    }

    pub(super) const fn decimal(count: u32, is_single: bool) -> Self {
        Self { base: 10, count, least: 10u64.pow(count - 1), is_single }
    }

    /// The formats in the order of their numbers in the stream.
    pub(super) fn all(is_single: bool) -> impl Iterator<Item = Self> + Clone {
        let decimals = (1..=MOST_DECIMALS).map(move |count| Self::decimal(count, is_single));
        [Self::binary(is_single), Self::binary(true)].into_iter().chain(decimals)
    }

    /// About the distance between neighbours, over their size.
    pub(super) fn resolution(self) -> f64 {
        1.0 / (self.least * (self.base / 2 + 1)) as f64
    }

    /// A member near this size.
    #[inline(always)]
    fn near(self, size: f64) -> Parts {
        let size = if size > SMALLEST { size.min(LARGEST) } else { SMALLEST };
        if self.base == 2 {
            let mantissa = (size.to_bits() & ((1 << 52) - 1) | 1 << 52) >> (53 - self.count);
            return Parts {
                mantissa,
                exponent: (size.to_bits() >> 52) as i32 - 1022 - self.count as i32,
            };
        }
        // The guess is right or one too low.
        let guess = (rough_log2(size) * std::f64::consts::LOG10_2 + 399.999) as i32 - 400;
        let exponent = guess + i32::from(size >= power_of_ten(guess + 1)) + 1 - self.count as i32;
        match (size * power_of_ten(-exponent) + 0.5) as i64 as u64 {
            full if full >= 10 * self.least => {
                Parts { mantissa: self.least, exponent: exponent + 1 }
            }
            mantissa => Parts { mantissa: mantissa.max(self.least), exponent },
        }
    }

    #[inline(always)]
    fn size_of(self, Parts { mantissa, exponent }: Parts) -> f64 {
        let units = mantissa as i64 as f64;
        let size = match exponent {
            _ if self.base == 2 => {
                return units * f64::from_bits(((exponent + 1023).clamp(1, 2046) as u64) << 52);
            }
            -22..0 => units / power_of_ten(-exponent),
            0..=22 => units * power_of_ten(exponent),
            _ => parse_decimal(mantissa, exponent),
        };
        if self.is_single { f64::from(size as f32) } else { size }
    }

    /// The parts of a member's size. Those of zero are zero.
    #[inline(always)]
    pub(super) fn parts(self, value: f64) -> Option<Parts> {
        if value == 0.0 {
            return Some(Parts::default());
        }
        let Parts { mantissa, exponent } = self.near(value.abs());
        let attempts = [mantissa, mantissa - 1, mantissa + 1].into_iter();
        attempts
            .filter(|mantissa| (self.least..self.least * self.base).contains(mantissa))
            .map(|mantissa| Parts { mantissa, exponent })
            .find(|&parts| self.size_of(parts) == value.abs())
    }

    /// Counts members from 0 up. Those below the exponent `floor` are lumped into its units.
    #[inline(always)]
    fn index(self, parts: Parts, floor: i32, sign: f64) -> i64 {
        let index = match u64::try_from(parts.exponent - floor) {
            _ if parts.mantissa == 0 => 0,
            Ok(above) => above * (self.base - 1) * self.least + parts.mantissa,
            Err(_) if self.base == 2 => {
                parts.mantissa.unbounded_shr(parts.exponent.abs_diff(floor))
            }
            Err(_) => parts.mantissa / self.base.saturating_pow(parts.exponent.abs_diff(floor)),
        };
        // Negative numbers are counted from -1 down, so that the sign of a tiny one is kept.
        index as i64 ^ sign.to_bits() as i64 >> 63
    }

    /// Codes a member. The error to expect is a distance, or a number of octaves if `is_relative`.
    #[inline(always)]
    pub(super) fn code<C: Channel>(
        self,
        channel: &mut C,
        (residuals, depths): (&mut ResidualModel, &mut IntegerModel),
        (predicted, error, is_relative): (f64, f64, bool),
        (actual, parts): (f64, Parts),
    ) -> f64 {
        let guess = self.near(predicted.abs());
        let (floor, expected) = if is_relative {
            (self.near(0.0).exponent, 0.7 * error * guess.mantissa as i64 as f64)
        } else {
            let reach = predicted.abs() + 2.0 * error;
            let top = self.near(reach);
            (top.exponent, error / reach * top.mantissa as i64 as f64)
        };
        let origin = self.index(guess, floor, predicted);
        let residual = self.index(parts, floor, actual).wrapping_sub(origin);
        let signed = origin.wrapping_add(residuals.code(channel, expected as f32, residual));
        let index = (signed ^ signed >> 63) as u64;
        let parts = if index < self.least {
            self.code_further_digits(channel, depths, index, floor, parts)
        } else if C::DECODES {
            let period = (self.base - 1) * self.least;
            let above = ((index - self.least) / period).min(4000) as i32;
            Parts { mantissa: self.least + (index - self.least) % period, exponent: floor + above }
        } else {
            parts
        };
        if !C::DECODES {
            return actual;
        }
        f64::from_bits(self.size_of(parts).to_bits() | signed as u64 & 1 << 63)
    }

    /// Tells apart the members that were lumped into one index.
    fn code_further_digits(
        self,
        channel: &mut impl Channel,
        depths: &mut IntegerModel,
        index: u64,
        floor: i32,
        parts: Parts,
    ) -> Parts {
        if index > 0 {
            let places = self.count - 1 - index.ilog(self.base);
            let lumped = self.base.pow(places);
            let mantissa = index * lumped + channel.uniform(lumped, parts.mantissa % lumped);
            return Parts { mantissa, exponent: floor - places as i32 };
        }
        // Depth 0 stands for zero itself.
        let top = floor + 1 - self.count as i32;
        let depth = if parts.mantissa == 0 { 0 } else { top.abs_diff(parts.exponent) };
        let depth = depths.code(channel, depth.into()).min(4000) as i32;
        if depth == 0 {
            return Parts::default();
        }
        let above_least = parts.mantissa.wrapping_sub(self.least);
        let mantissa = self.least + channel.uniform((self.base - 1) * self.least, above_least);
        Parts { mantissa, exponent: top - depth }
    }
}

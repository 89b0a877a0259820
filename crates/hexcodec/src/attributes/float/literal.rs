//! Coding reals that have no prediction.

use super::number_format::{POWERS_OF_TEN, nearest};
use arith_coder::{BitModel, Channel, IntegerModel};

/// Codes reals one by one with no prediction: bit for bit, and cheaply if short or just seen.
#[derive(Clone, Default)]
pub(crate) struct LiteralCoder {
    previous: u64,
    repeats: BitModel,
    is_decimal: BitModel,
    decimals: IntegerModel,
    digits: IntegerModel,
}

impl LiteralCoder {
    pub(crate) fn code(&mut self, channel: &mut impl Channel, value: f64) -> f64 {
        if !self.repeats.code(channel, value.to_bits() == self.previous) {
            let decimal = POWERS_OF_TEN.iter().zip(0..).find_map(|(power, decimals)| {
                let digits = nearest(value * power);
                let is_exact = (digits as f64 / power).to_bits() == value.to_bits();
                (is_exact && digits.unsigned_abs() < 1 << 44).then_some((decimals, digits))
            });
            self.previous = if self.is_decimal.code(channel, decimal.is_some()) {
                let (decimals, digits) = decimal.unwrap_or_default();
                let power = POWERS_OF_TEN[self.decimals.code(channel, decimals).min(22) as usize];
                (self.digits.code_signed(channel, digits) as f64 / power).to_bits()
            } else {
                channel.raw(64, value.to_bits())
            };
        }
        f64::from_bits(self.previous)
    }
}

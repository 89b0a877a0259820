//! Coding one real, given its prediction.

use super::literal::LiteralCoder;
use super::number_format::{
    Floating, NumberFormat, POWERS_OF_TEN, Split, fixed_steps, nearest, nearest_entry,
};
use arith_coder::{BitModel, Channel, IntegerModel, ResidualModel};

/// The models that the components of an array share.
pub(super) struct ComponentCoder {
    /// For errors counted in steps of a number format, and in places of a table.
    residuals: [ResidualModel; 2],
    /// In the paper's profile, these take their place: one for each component.
    plain: Option<Box<[IntegerModel; 3]>>,
    off_format: BitModel,
    literals: LiteralCoder,
    depth: IntegerModel,
}

/// What is known about a value before it is coded.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub(super) lane: usize,
    pub(super) value: f64,
    /// The error to expect: a real distance, or a number of places for a table.
    pub(super) error: f32,
}

impl ComponentCoder {
    pub(super) fn new(is_plain: bool) -> Self {
        Self {
            residuals: Default::default(),
            plain: is_plain.then(Box::default),
            off_format: BitModel::rare(64),
            literals: LiteralCoder::default(),
            depth: IntegerModel::new(),
        }
    }

    /// Returns the value and how far off the guess was.
    #[inline(always)]
    pub(super) fn code<C: Channel>(
        &mut self,
        channel: &mut C,
        format: &NumberFormat,
        guess: Guess,
        actual: f64,
    ) -> (f64, f32) {
        let in_format = match format {
            NumberFormat::Fixed(decimals) => {
                self.code_fixed(channel, POWERS_OF_TEN[*decimals as usize], guess, actual)
            }
            NumberFormat::Floating(floating) => {
                self.code_floating(channel, *floating, guess, actual)
            }
            NumberFormat::Table(table) => {
                if let Some(coded) = self.code_entry(channel, table, guess, actual) {
                    return coded;
                }
                return (self.literals.code(channel, actual), guess.error);
            }
        };
        let value = in_format.unwrap_or_else(|| self.literals.code(channel, actual));
        let error = (value - guess.value).abs();
        (value, if error < 1e30 { error as f32 } else { guess.error })
    }

    #[inline(always)]
    fn code_residual(
        &mut self,
        channel: &mut impl Channel,
        lane: usize,
        expected: f32,
        predicted: i64,
        actual: i64,
    ) -> i64 {
        let residual = actual.wrapping_sub(predicted);
        predicted.wrapping_add(match &mut self.plain {
            Some(models) => models[lane].code_signed(channel, residual),
            None => self.residuals[0].code(channel, expected, residual),
        })
    }

    #[inline(always)]
    fn code_fixed<C: Channel>(
        &mut self,
        channel: &mut C,
        density: f64,
        guess: Guess,
        actual: f64,
    ) -> Option<f64> {
        let steps = if C::DECODES { None } else { fixed_steps(density, actual) };
        if self.off_format.code(channel, steps.is_none()) {
            return None;
        }
        let expected = guess.error * density as f32;
        let predicted = nearest(guess.value * density);
        let steps =
            self.code_residual(channel, guess.lane, expected, predicted, steps.unwrap_or(0));
        Some(if C::DECODES { steps as f64 / density } else { actual })
    }

    /// Counts in the unit of the largest likely value. A smaller value then adds its further
    /// digits.
    #[inline(always)]
    fn code_floating<C: Channel>(
        &mut self,
        channel: &mut C,
        floating: Floating,
        guess: Guess,
        actual: f64,
    ) -> Option<f64> {
        let unit = floating.unit_near(guess.value.abs() + 2.0 * f64::from(guess.error));
        let split = if C::DECODES { None } else { floating.split(unit, actual.abs()) };
        if self.off_format.code(channel, split.is_none()) {
            return None;
        }
        // Negative numbers are counted from -1 down, so that the sign of a tiny value is kept.
        let signed = |units: i64, x: f64| units ^ (x.to_bits() as i64 >> 63);
        let mut split: Split = split.unwrap_or_default();
        let predicted = signed((unit.count(guess.value.abs()) + 0.499) as i64, guess.value);
        let expected = unit.count(guess.error.into()) as f32;
        let index = self.code_residual(
            channel,
            guess.lane,
            expected,
            predicted,
            signed(split.units as i64, actual),
        );
        split.units = (index ^ (index >> 63)) as u64;
        let size = floating.complete(channel, &mut self.depth, unit, split);
        Some(if C::DECODES {
            f64::from_bits(size.to_bits() | index as u64 & 1 << 63)
        } else {
            actual
        })
    }

    #[inline(always)]
    fn code_entry<C: Channel>(
        &mut self,
        channel: &mut C,
        table: &[f64],
        guess: Guess,
        actual: f64,
    ) -> Option<(f64, f32)> {
        let predicted = nearest_entry(table, guess.value);
        let place = if C::DECODES || table[predicted] == actual {
            predicted
        } else {
            nearest_entry(table, actual)
        };
        if self.off_format.code(channel, table[place].to_bits() != actual.to_bits()) {
            return None;
        }
        let residual =
            self.residuals[1].code(channel, guess.error, place as i64 - predicted as i64);
        let entry = table.get(predicted.wrapping_add(residual as usize));
        if entry.is_none() {
            channel.reject();
        }
        Some((entry.copied().unwrap_or(0.0), residual.unsigned_abs() as f32))
    }
}

//! Coding one value, given its prediction and the error to expect.

use super::bounded::{StepModel, Tolerance};
use super::column::Scale;
use super::digits::power_of_ten;
use super::logarithm::exp2;
use super::plan::{Alphabet, Prediction, repeat};
use crate::attributes::float::{LiteralCoder, nearest_entry};
use arith_coder::{BitModel, Channel, IntegerModel, ResidualModel};

/// The contexts of the flag for one kind of repeat.
pub(super) const REPEAT_CONTEXTS: usize = 72;

/// The models that all components and steps of a patch share.
#[derive(Clone)]
pub(super) struct ValueModels {
    /// For digits, and for places in a table.
    residuals: [ResidualModel; 2],
    steps: StepModel,
    depths: IntegerModel,
    /// By whether the value before was a literal.
    is_literal: [BitModel; 2],
    was_literal: bool,
    literals: LiteralCoder,
}

/// Whether a value is one that it may repeat. Each component has its own.
#[derive(Clone)]
pub(super) struct RepeatModels {
    pub(super) is_hit: [[BitModel; REPEAT_CONTEXTS]; repeat::KINDS],
    pub(super) is_negated: [BitModel; 4],
}

impl Default for RepeatModels {
    fn default() -> Self {
        let flag = BitModel::new().with_memory(256);
        Self { is_hit: [[flag; _]; _], is_negated: [flag; _] }
    }
}

/// What is known of a value before it is coded, on the plan's scale.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub(super) value: f64,
    pub(super) error: f64,
    /// Whether the nearest points suggest a lower value.
    pub(super) leans_down: bool,
}

/// `value` as a whole number of steps of 1 / `density`, if it is one.
#[inline(always)]
pub(super) fn fixed_steps(density: f64, value: f64, is_single: bool) -> Option<i64> {
    let steps = (value * density + 0.5f64.copysign(value)) as i64;
    (fixed_value(density, steps, is_single).to_bits() == value.to_bits()).then_some(steps)
}

#[inline(always)]
fn fixed_value(density: f64, steps: i64, is_single: bool) -> f64 {
    let value = steps as f64 / density;
    if is_single { f64::from(value as f32) } else { value }
}

impl Default for ValueModels {
    fn default() -> Self {
        Self {
            residuals: Default::default(),
            steps: StepModel::default(),
            depths: IntegerModel::new(),
            is_literal: [BitModel::rare(1024), BitModel::new()],
            was_literal: false,
            literals: LiteralCoder::default(),
        }
    }
}

impl ValueModels {
    /// Gives the value as it is decoded.
    #[inline(always)]
    pub(super) fn code<C: Channel>(
        &mut self,
        channel: &mut C,
        plan: &Prediction,
        tolerance: Tolerance,
        guess: Guess,
        actual: f64,
    ) -> f64 {
        let coded = self.code_member(channel, plan, tolerance, guess, actual);
        coded.unwrap_or_else(|| self.literals.code(channel, actual))
    }

    /// Codes whether the encoder found the value in the alphabet, and passes on what it found.
    #[inline(always)]
    fn member<C: Channel, T: Default>(
        &mut self,
        channel: &mut C,
        find: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        let found = if C::DECODES { Some(T::default()) } else { find() };
        self.was_literal =
            self.is_literal[usize::from(self.was_literal)].code(channel, found.is_none());
        found.filter(|_| !self.was_literal)
    }

    #[inline(always)]
    fn code_member<C: Channel>(
        &mut self,
        channel: &mut C,
        plan: &Prediction,
        tolerance: Tolerance,
        guess: Guess,
        actual: f64,
    ) -> Option<f64> {
        let is_single = tolerance.is_single;
        Some(match &plan.alphabet {
            Alphabet::Bounded(quantiser) => {
                let steps = self.member(channel, || {
                    let steps = quantiser.steps(guess.value, actual);
                    let restored = quantiser.restore(guess.value, steps, is_single);
                    tolerance.accepts(restored, actual).then_some(steps)
                })?;
                let [low, high] = quantiser.range();
                let margin = 0.5 * quantiser.step;
                let end = if guess.value < low + margin {
                    2
                } else {
                    4 * usize::from(guess.value > high - margin)
                };
                let expected = (guess.error / quantiser.step) as f32;
                let steps =
                    self.steps.code(channel, expected, end + usize::from(guess.leans_down), steps);
                quantiser.restore(guess.value, steps, is_single)
            }
            Alphabet::Digits(digits) => {
                let parts = self.member(channel, || digits.parts(actual))?;
                let is_relative = plan.scale == Scale::Logarithmic;
                let predicted = if is_relative { exp2(guess.value) } else { guess.value };
                let models = (&mut self.residuals[0], &mut self.depths);
                digits.code(channel, models, (predicted, guess.error, is_relative), (actual, parts))
            }
            Alphabet::Fixed(places) => {
                let density = power_of_ten(*places as i32);
                let steps = self.member(channel, || fixed_steps(density, actual, is_single))?;
                let origin = (guess.value * density + 0.5f64.copysign(guess.value)) as i64;
                let expected = (guess.error * density) as f32;
                let residual =
                    self.residuals[0].code(channel, expected, steps.wrapping_sub(origin));
                fixed_value(density, origin.wrapping_add(residual), is_single)
            }
            Alphabet::Table(table) => {
                let place = self.member(channel, || {
                    table.binary_search_by(|entry| entry.total_cmp(&actual)).ok()
                })?;
                let origin = nearest_entry(table, guess.value);
                let below = |end: f64| table.partition_point(|&entry| entry < end);
                let rivals =
                    below(guess.value + guess.error).abs_diff(below(guess.value - guess.error));
                let expected = 0.5 * rivals as f32 + 0.1;
                let residual =
                    self.residuals[1].code(channel, expected, place as i64 - origin as i64);
                let entry = table.get(origin.wrapping_add(residual as usize));
                if entry.is_none() {
                    channel.reject();
                }
                entry.copied().unwrap_or(0.0)
            }
        })
    }
}

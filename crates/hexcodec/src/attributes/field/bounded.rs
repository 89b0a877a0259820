//! Values within a bound: the error of a prediction is rounded to whole steps.

use arith_coder::{BitModel, Channel, ResidualModel};

/// A step keeps only the top bits of an f64.
pub(super) const STEP_BITS: u32 = 24;

/// The ends of the range are whole numbers of this part of a step.
const END_UNIT: f64 = 1.0 / 8.0;

/// How far a component's values may move. Only the encoder knows it.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    pub(super) distance: f64,
    pub(super) is_single: bool,
}

impl Tolerance {
    /// What is left of the distance at this size, once both numbers have been printed and read
    /// again, perhaps in a wider type.
    #[inline(always)]
    pub(super) fn usable_at(self, size: f64) -> f64 {
        let (epsilon, tiniest) =
            if self.is_single { (f32::EPSILON.into(), 3e-45) } else { (f64::EPSILON, 1e-323) };
        self.distance * (1.0 - 2.0 * epsilon) - (size * epsilon + tiniest)
    }

    #[inline(always)]
    pub(super) fn accepts(self, restored: f64, actual: f64) -> bool {
        restored.to_bits() == actual.to_bits()
            || (restored - actual).abs() <= self.usable_at(actual.abs())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Quantiser {
    pub(super) step: f64,
    /// No value comes back outside these, which lie within the component's range.
    pub(super) ends: [i64; 2],
}

impl Quantiser {
    /// One for finite values from `least` to `greatest`, if the tolerance is of any use. It keeps what
    /// it can of the step before.
    pub(super) fn new(
        tolerance: Tolerance,
        [least, greatest]: [f64; 2],
        before: Option<Self>,
    ) -> Option<Self> {
        let size = least.abs().max(greatest.abs());
        let widest = 2.0 * tolerance.usable_at(2.0 * size).max(0.5 * tolerance.distance);
        let before = before.filter(|before| (0.99 * widest..=widest).contains(&before.step));
        let cut = f64::from_bits(widest.to_bits() & !(u64::MAX >> STEP_BITS));
        let step = before.map_or(cut, |before| before.step);
        let unit = step * END_UNIT;
        let mut quantiser =
            Self { step, ends: [(least / unit).ceil() as i64, (greatest / unit).floor() as i64] };
        let [low, high] = quantiser.range();
        quantiser.ends[0] = quantiser.ends[0].saturating_add((low < least).into());
        quantiser.ends[1] = quantiser.ends[1].saturating_sub((high > greatest).into());
        let [low, high] = quantiser.range();
        if !(unit.is_normal() && least <= low && low <= high && high <= greatest) {
            return None;
        }
        if let Some(Self { ends: [low, high], .. }) = before {
            quantiser.ends = [low.min(quantiser.ends[0]), high.max(quantiser.ends[1])];
        }
        Some(quantiser)
    }

    #[inline(always)]
    pub(super) fn range(self) -> [f64; 2] {
        self.ends.map(|end| end as f64 * (self.step * END_UNIT))
    }

    /// The nearest value in the range.
    #[inline(always)]
    pub(super) fn confine(self, value: f64) -> f64 {
        let [low, high] = self.range();
        if value > high {
            high
        } else if value >= low {
            value
        } else {
            low
        }
    }

    #[inline(always)]
    pub(super) fn steps(self, predicted: f64, actual: f64) -> i64 {
        let steps = (actual - predicted) / self.step;
        (steps + 0.5f64.copysign(steps)) as i64
    }

    /// How far a restored value likely lies beyond the original. Where errors are rare, one has seldom
    /// done more than pass half a step.
    #[inline(always)]
    pub(super) fn overshoot(self, error: f64, expected: f64) -> f64 {
        let share = 0.5 * self.step / (self.step + 4.0 * expected);
        if error.abs() > 0.5 * self.step {
            (share * self.step.min(1e100)).copysign(error)
        } else {
            0.0
        }
    }

    #[inline(always)]
    pub(super) fn restore(self, predicted: f64, steps: i64, is_single: bool) -> f64 {
        let value = self.confine(predicted + steps as f64 * self.step);
        if is_single { f64::from(value as f32) } else { value }
    }
}

/// Half octaves of the expected size, from 2⁻¹⁰ steps up.
const QUIET_LEVELS: usize = 22;
const UNARY_SIZES: usize = 3;

/// Codes numbers of steps. Most are 0 under a loose bound, so the small ones have flags of their own.
#[derive(Clone)]
pub(super) struct StepModel {
    exceeds: [[BitModel; UNARY_SIZES]; QUIET_LEVELS],
    is_negative: [BitModel; 6],
    large: ResidualModel,
}

impl Default for StepModel {
    fn default() -> Self {
        let exceeds = std::array::from_fn(|level| {
            let mut flags = [BitModel::new().with_memory(512); UNARY_SIZES];
            if level < 18 {
                flags[0] = BitModel::rare(2 + (600 >> (level / 2))).with_memory(512);
            }
            flags
        });
        Self {
            exceeds,
            is_negative: [BitModel::new().with_memory(256); _],
            large: ResidualModel::new(),
        }
    }
}

impl StepModel {
    /// `leaning` is below 6, and hints at the sign.
    #[inline(always)]
    pub(super) fn code(
        &mut self,
        channel: &mut impl Channel,
        expected: f32,
        leaning: usize,
        steps: i64,
    ) -> i64 {
        let level = (expected.to_bits() >> 22 & 0x1ff).saturating_sub(2 * 117) as usize;
        let Some(exceeds) = self.exceeds.get_mut(level) else {
            return self.large.code(channel, expected, steps);
        };
        let mut size = 0;
        while size < UNARY_SIZES && exceeds[size].code(channel, steps.unsigned_abs() > size as u64)
        {
            size += 1;
        }
        if size == UNARY_SIZES {
            let reach = UNARY_SIZES as i64 - 1;
            let rest = self.large.code(channel, 1.0, steps - reach * steps.signum());
            return rest.wrapping_add(reach * rest.signum());
        }
        let is_negative = size > 0 && self.is_negative[leaning].code(channel, steps < 0);
        if is_negative { -(size as i64) } else { size as i64 }
    }
}

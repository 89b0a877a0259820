//! The values of one variable, and coding one of them: to the bit, or within a tolerance.

use arith_coder::{BitModel, Channel, ResidualModel};

/// One variable at all nodes of some elements.
pub(crate) struct Variable {
    /// Each value as an f32 or an f64.
    pub(crate) bits: Vec<u64>,
    is_single: bool,
    /// The least and the greatest finite value.
    low: f64,
    high: f64,
    /// 0 keeps every bit.
    tolerance: f64,
    /// How many low bits are zero in every finite value, as an f64.
    spare_bits: u32,
}

impl Variable {
    /// A decoder passes zeros.
    pub(crate) fn new(bits: Vec<u64>, is_single: bool, tolerance: f64) -> Self {
        let mut own = Self { bits, is_single, low: 0., high: 0., tolerance, spare_bits: 0 };
        let mut range = None;
        let mut used = 1 << 52;
        for value in own.bits.iter().map(|&bits| own.real(bits)).filter(|value| value.is_finite()) {
            let (low, high) = range.get_or_insert((value, value));
            *low = if value < *low { value } else { *low };
            *high = if value > *high { value } else { *high };
            used |= value.to_bits();
        }
        (own.low, own.high) = range.unwrap_or_default();
        own.spare_bits = u64::trailing_zeros(used);
        own
    }

    pub(super) fn is_constant(&self) -> bool {
        self.bits.iter().all(|&bits| bits == self.bits[0])
    }

    pub(super) fn code_header(&mut self, channel: &mut impl Channel) {
        for number in [&mut self.low, &mut self.high, &mut self.tolerance] {
            *number = f64::from_bits(channel.raw(64, number.to_bits()));
            if !number.is_finite() {
                channel.reject();
            }
        }
        self.spare_bits = channel.uniform(53, self.spare_bits.into()) as u32;
    }

    pub(super) const fn width(&self) -> u32 {
        if self.is_single { 32 } else { 64 }
    }

    fn real(&self, bits: u64) -> f64 {
        if self.is_single { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
    }

    fn bits_of(&self, value: f64) -> u64 {
        if self.is_single { (value as f32).to_bits().into() } else { value.to_bits() }
    }

    /// The middle of the range and half its width. Prediction works in these terms, where nothing
    /// overflows.
    fn frame(&self) -> (f64, f64) {
        let half = self.high / 2. - self.low / 2.;
        (self.low / 2. + self.high / 2., half.max(f64::MIN_POSITIVE))
    }

    /// The first `len` values, from -1 to 1.
    pub(super) fn scaled(&self, len: usize) -> Vec<f64> {
        let (middle, unit) = self.frame();
        let scaled = self.bits[..len].iter().map(|&bits| (self.real(bits) - middle) / unit);
        scaled.map(|value| if value.is_finite() { value } else { 0. }).collect()
    }

    /// With errors like those that the tolerance will bring.
    pub(super) fn scaled_with_noise(&self) -> Vec<f64> {
        let size = (self.tolerance / self.frame().1).min(1.);
        let mut values = self.scaled(self.bits.len());
        let mut state = 1u64;
        for value in &mut values {
            state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
            *value += size * f64::from((state >> 32) as i32) / f64::from(i32::MAX);
        }
        values
    }

    /// Also turns a NaN into the least value.
    #[inline(always)]
    fn clamp(&self, value: f64) -> f64 {
        let value = if value > self.low { value } else { self.low };
        if value < self.high { value } else { self.high }
    }
}

pub(super) struct ValueCoder {
    middle: f64,
    unit: f64,
    residuals: ResidualModel,
    is_literal: BitModel,
    /// By whether the value before was a repeat.
    is_repeat: [BitModel; 2],
    was_repeat: bool,
    previous: u64,
}

impl ValueCoder {
    pub(super) fn new(variable: &Variable) -> Self {
        let (middle, unit) = variable.frame();
        Self {
            middle,
            unit,
            residuals: ResidualModel::new(),
            is_literal: BitModel::rare(256),
            is_repeat: [BitModel::rare(16), BitModel::new()],
            was_repeat: false,
            previous: 0,
        }
    }

    /// Codes a value, and leaves in its place what the decoder gets. The `guess`, its expected
    /// `error` and the result are scaled.
    #[inline(always)]
    pub(super) fn code(
        &mut self,
        channel: &mut impl Channel,
        variable: &mut Variable,
        at: usize,
        guess: f64,
        error: f64,
    ) -> f64 {
        let guess = variable.clamp(self.middle + guess * self.unit);
        let error = error.min(2.) * self.unit;
        let actual = variable.bits[at];
        let is_bounded = variable.tolerance > 0.;
        // Within a tolerance, only what is not finite is worth repeating.
        let may_repeat = !is_bounded || !variable.real(self.previous).is_finite();
        self.was_repeat = may_repeat
            && self.is_repeat[usize::from(self.was_repeat)].code(channel, actual == self.previous);
        if !self.was_repeat {
            let value = if is_bounded {
                self.code_bounded(channel, variable, guess, error, variable.real(actual))
            } else {
                self.code_exact(channel, variable, guess, error, variable.real(actual))
            };
            self.previous = match value {
                Some(value) => variable.bits_of(value),
                None => channel.raw(variable.width(), actual),
            };
        }
        variable.bits[at] = self.previous;
        let value = variable.real(self.previous);
        ((if value.is_finite() { value } else { guess }) - self.middle) / self.unit
    }

    /// Counts steps of twice the tolerance from the guess.
    #[inline(always)]
    fn code_bounded<C: Channel>(
        &mut self,
        channel: &mut C,
        variable: &Variable,
        guess: f64,
        error: f64,
        actual: f64,
    ) -> Option<f64> {
        let step = variable.tolerance.min(f64::MAX / 2.) * 1.999_999;
        let value = |steps: i64| variable.clamp(guess + steps as f64 * step);
        let mut steps = 0;
        let mut is_literal = false;
        if !C::DECODES {
            let distance = (actual - guess) / step;
            steps = (distance + 0.5f64.copysign(distance)) as i64;
            let stored = variable.real(variable.bits_of(value(steps)));
            is_literal = !actual.is_finite() || (stored - actual).abs() >= variable.tolerance;
        }
        if self.is_literal.code(channel, is_literal) {
            return None;
        }
        Some(value(self.residuals.code(channel, (error / step).min(1e18) as f32, steps)))
    }

    /// Counts cells of a power of two, somewhat smaller than the error, and adds the bits below.
    #[inline(always)]
    fn code_exact<C: Channel>(
        &mut self,
        channel: &mut C,
        variable: &Variable,
        guess: f64,
        error: f64,
        actual: f64,
    ) -> Option<f64> {
        let exponent = |value: f64| (value.to_bits() >> 52 & 0x7ff) as i64;
        let last_place = exponent(guess) - 52 + i64::from(variable.spare_bits);
        let cell = f64::from_bits(((exponent(error) - 4).max(last_place).max(1) as u64) << 52);
        // Negative numbers are counted from -1 down, so that the sign of a tiny value is kept.
        let index = |value: f64| (value.abs() / cell) as i64 ^ (value.to_bits() as i64 >> 63);
        let is_near = actual.abs() / cell < 1e18;
        if self.is_literal.code(channel, !is_near) {
            return None;
        }
        let residual = index(actual).wrapping_sub(index(guess));
        let residual = self.residuals.code(channel, (error / cell).min(1e18) as f32, residual);
        let index = index(guess).wrapping_add(residual);
        let cells = (index ^ index >> 63) as f64;
        let [start, end] = [cells, cells + 1.].map(|cells| (cells * cell).to_bits());
        let spare = variable.spare_bits;
        let count = ((end - start) >> spare).max(1);
        let rest = actual.abs().to_bits().wrapping_sub(start) >> spare;
        let rest = if count.is_power_of_two() {
            channel.raw(count.ilog2(), rest)
        } else {
            channel.uniform(count, rest)
        };
        Some(f64::from_bits((start + (rest << spare)) | index as u64 & 1 << 63))
    }
}

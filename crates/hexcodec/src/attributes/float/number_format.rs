//! The sets of reals that files use, each with a way to count its members near a prediction.

use arith_coder::{Channel, IntegerModel};

/// The powers of ten that an f64 holds exactly. One division by one of them rounds as a parser
/// does.
pub(super) const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// The most decimal digits that every f64 keeps.
pub(super) const MAX_DIGITS: u32 = 15;

/// A base-2 logarithm that is within 0.09 of the truth and the same on every platform.
pub(super) fn rough_log2(x: f64) -> f64 {
    (x.abs().to_bits() >> 32) as f64 / f64::from(1 << 20) - 1023.0
}

/// Rounds to the nearest integer, halves away from zero, with no call to the maths library.
#[inline(always)]
pub(super) fn nearest(x: f64) -> i64 {
    (x + 0.5f64.copysign(x)) as i64
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum NumberFormat {
    /// Multiples of 10 to the minus this power, as `%f` prints. Integers and quantised values too.
    Fixed(u32),
    Floating(Floating),
    /// Only these values, in ascending order.
    Table(Vec<f64>),
}

/// Numbers with a fixed count of significant digits: those that `%g` prints, f32 or f64.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Floating {
    is_decimal: bool,
    digits: u32,
    /// The least mantissa that has all its digits.
    least: u64,
}

/// A unit of the base to the power `-places`: `x * up / down` counts them. One of the two is 1.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    places: i32,
    up: f64,
    down: f64,
}

impl Unit {
    #[inline(always)]
    pub(super) fn count(self, x: f64) -> f64 {
        if self.down == 1.0 { x * self.up } else { x / self.down }
    }

    #[inline(always)]
    pub(super) fn times(self, count: u64) -> f64 {
        count as i64 as f64 * self.down / self.up
    }
}

/// A magnitude as whole units, and the digits that it has beyond them.
#[derive(Clone, Copy, Default)]
pub(super) struct Split {
    pub(super) units: u64,
    more_places: u32,
    more: u64,
}

impl Floating {
    pub(super) const F32: Self = Self { is_decimal: false, digits: 24, least: 1 << 23 };
    pub(super) const F64: Self = Self { is_decimal: false, digits: 53, least: 1 << 52 };

    pub(super) const fn decimal(digits: u32) -> Self {
        Self { is_decimal: true, digits, least: 10u64.pow(digits - 1) }
    }

    const fn base(self) -> u64 {
        if self.is_decimal { 10 } else { 2 }
    }

    /// The unit of the last digit of numbers of this size, as far as the powers reach.
    #[inline(always)]
    pub(super) fn unit_near(self, size: f64) -> Unit {
        let binary_exponent = (size.to_bits() >> 52 & 0x7ff) as i32 - 1023;
        if !self.is_decimal {
            return self.unit(self.digits as i32 - 1 - binary_exponent);
        }
        // 1233 / 4096 is just under log10(2), so the guess is right or one place too fine.
        let guess = self.unit(self.digits as i32 - 1 - ((binary_exponent * 1233) >> 12));
        self.unit(guess.places - i32::from(guess.count(size) >= (10 * self.least) as i64 as f64))
    }

    #[inline(always)]
    fn unit(self, places: i32) -> Unit {
        if self.is_decimal {
            let places = places.clamp(-22, 22);
            Unit {
                places,
                up: POWERS_OF_TEN[places.max(0) as usize],
                down: POWERS_OF_TEN[(-places).max(0) as usize],
            }
        } else {
            let places = places.clamp(-1000, 1000);
            Unit { places, up: f64::from_bits(((1023 + places) as u64) << 52), down: 1.0 }
        }
    }

    /// The nearest whole number of units. Binary ones are exact, and adding a half could spoil
    /// them.
    #[inline(always)]
    fn units(self, unit: Unit, size: f64) -> u64 {
        (unit.count(size) + if self.is_decimal { 0.5 } else { 0.0 }) as i64 as u64
    }

    /// The nearest member of the format.
    pub(super) fn round(self, x: f64) -> f64 {
        let unit = self.unit_near(x.abs());
        unit.times(self.units(unit, x.abs())).copysign(x)
    }

    /// Counts a magnitude in `unit`. `None` if it is not in the format or out of that unit's reach.
    #[inline(always)]
    pub(super) fn split(self, unit: Unit, size: f64) -> Option<Split> {
        let units = self.units(unit, size);
        if (self.least..1 << 60).contains(&units) && unit.times(units) == size {
            return Some(Split { units, more_places: 0, more: 0 });
        }
        self.split_finer(unit, size)
    }

    fn split_finer(self, unit: Unit, size: f64) -> Option<Split> {
        if size == 0.0 {
            return Some(Split::default());
        }
        let own = self.unit_near(size);
        let mantissa = self.units(own, size);
        let more_places =
            u32::try_from(own.places - unit.places).ok().filter(|&places| places > 0)?;
        if !(self.least..self.least * self.base()).contains(&mantissa)
            || own.times(mantissa) != size
        {
            return None;
        }
        let divisor = self.base().checked_pow(more_places).unwrap_or(u64::MAX);
        Some(Split { units: mantissa / divisor, more_places, more: mantissa % divisor })
    }

    /// Codes the digits that a magnitude of `units` still lacks, and returns it.
    #[inline(always)]
    pub(super) fn complete(
        self,
        channel: &mut impl Channel,
        depth: &mut IntegerModel,
        unit: Unit,
        split: Split,
    ) -> f64 {
        if split.units >= self.least {
            unit.times(split.units)
        } else {
            self.refine(channel, depth, unit, split)
        }
    }

    fn refine(
        self,
        channel: &mut impl Channel,
        depth: &mut IntegerModel,
        unit: Unit,
        split: Split,
    ) -> f64 {
        let (places, mantissa) = if split.units == 0 {
            // 0 stands for zero itself; other depths count the leading zeros, plus one.
            let depth =
                depth.code(channel, (split.more_places + 1).saturating_sub(self.digits).into());
            if depth == 0 {
                return 0.0;
            }
            let above_least = channel
                .uniform(self.least * (self.base() - 1), split.more.wrapping_sub(self.least));
            (depth.min(4000) as u32 + self.digits - 1, self.least + above_least)
        } else {
            let places = self.digits - 1 - split.units.ilog(self.base());
            let count = self.base().pow(places);
            (places, split.units * count + channel.uniform(count, split.more))
        };
        self.unit(unit.places + places as i32).times(mantissa)
    }
}

impl NumberFormat {
    /// The formats that need no table, in the order of their numbers in the stream.
    pub(super) fn plain() -> impl Iterator<Item = Self> + Clone {
        let floating =
            (1..=MAX_DIGITS).map(Floating::decimal).chain([Floating::F32, Floating::F64]);
        (0..=22).map(Self::Fixed).chain(floating.map(Self::Floating))
    }

    /// The number of steps in 1, near `x`. A table counts as 1.
    pub(super) fn density(&self, x: f64) -> f64 {
        match self {
            Self::Fixed(decimals) => POWERS_OF_TEN[*decimals as usize],
            Self::Floating(floating) => floating.unit_near(x.abs()).count(1.0),
            Self::Table(_) => 1.0,
        }
    }

    /// The bits that it takes to name `x` among numbers of size `reach`; `None` if it is outside
    /// the format.
    pub(super) fn bits(&self, x: f64, reach: f64) -> Option<f64> {
        let is_member = match self {
            Self::Fixed(decimals) => fixed_steps(POWERS_OF_TEN[*decimals as usize], x).is_some(),
            Self::Floating(floating) => floating.round(x) == x,
            Self::Table(_) => false,
        };
        is_member.then(|| rough_log2(self.density(if x == 0.0 { reach } else { x }) * reach + 1.0))
    }
}

/// `x` as a whole number of steps of 1 / `density`, if it is one.
#[inline(always)]
pub(super) fn fixed_steps(density: f64, x: f64) -> Option<i64> {
    let steps = nearest(x * density);
    (steps.unsigned_abs() < 1 << 60 && (steps as f64 / density).to_bits() == x.to_bits())
        .then_some(steps)
}

/// The place in an ascending table of the entry nearest to `x`.
#[inline(always)]
pub(crate) fn nearest_entry(table: &[f64], x: f64) -> usize {
    let above = table.partition_point(|&entry| entry < x).min(table.len() - 1);
    let below = above.saturating_sub(1);
    if x - table[below] < table[above] - x { below } else { above }
}

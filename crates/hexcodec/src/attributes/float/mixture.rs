//! Items of two precisions. A remesher keeps the nodes that it was given, with the few digits of
//! their file, and adds its own with all the digits of an f64.

use super::number_format::NumberFormat;
use super::printed::{MOST_DIGITS, printed_as, to_single};
use arith_coder::{BitModel, Channel};

/// Which steps have the coarser precision, and what that is.
pub(super) struct Mixture {
    pub(super) format: NumberFormat,
    /// If they are printed f32 numbers, the count of digits; otherwise 0.
    pub(super) digits: u32,
    pub(super) is_coarse: Vec<bool>,
}

impl Mixture {
    /// What a decoder passes.
    pub(super) const fn unknown() -> Self {
        Self { format: NumberFormat::Fixed(0), digits: 0, is_coarse: Vec::new() }
    }

    pub(super) fn holds(&self, item: &[f64]) -> bool {
        item.iter().all(|&x| match self.digits {
            0 => self.format.bits(x, 1.0).is_some(),
            digits => x.is_finite() && printed_as(to_single(x), digits).to_bits() == x.to_bits(),
        })
    }

    pub(super) fn code_format(&mut self, channel: &mut impl Channel) {
        self.digits = channel.uniform(u64::from(MOST_DIGITS) + 1, self.digits.into()) as u32;
        let number = NumberFormat::plain().position(|format| format == self.format).unwrap_or(0);
        let number = channel.uniform(NumberFormat::plain().count() as u64, number as u64);
        self.format = NumberFormat::plain().nth(number as usize).unwrap_or(NumberFormat::Fixed(0));
    }

    pub(super) fn code_flags(&mut self, channel: &mut impl Channel, steps: usize) {
        self.is_coarse.resize(steps, false);
        let mut models = [BitModel::new().with_memory(256); 8];
        let mut recent = 0;
        for is_coarse in &mut self.is_coarse {
            *is_coarse = models[recent].code(channel, *is_coarse);
            recent = recent << 1 & 7 | usize::from(*is_coarse);
        }
    }
}

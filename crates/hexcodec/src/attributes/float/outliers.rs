//! NaN, infinities and huge values, which must stay out of predictions.

use super::params::Lanes;
use std::collections::BTreeMap;

/// Values that would spoil a prediction are 0 in the array while it is coded, and wait here.
#[derive(Default)]
pub(super) struct Outliers(BTreeMap<(usize, usize), f64>);

impl Outliers {
    #[inline(always)]
    pub(super) fn is_ordinary(value: f64) -> bool {
        value.abs() < 1e150
    }

    #[inline(always)]
    pub(super) fn store(&mut self, values: &mut [Lanes], item: usize, lane: usize, value: f64) {
        values[item][lane] =
            if Self::is_ordinary(value) { value } else { self.keep(item, lane, value) };
    }

    #[cold]
    fn keep(&mut self, item: usize, lane: usize, value: f64) -> f64 {
        self.0.insert((item, lane), value);
        0.0
    }

    #[inline(always)]
    pub(super) fn load(&self, values: &[Lanes], item: usize, lane: usize) -> f64 {
        if self.0.is_empty() {
            values[item][lane]
        } else {
            *self.0.get(&(item, lane)).unwrap_or(&values[item][lane])
        }
    }

    /// Puts the outliers back.
    pub(super) fn restore(self, values: &mut [Lanes]) {
        for ((item, lane), value) in self.0 {
            values[item][lane] = value;
        }
    }
}

//! Items of two precisions. A remesher keeps the nodes that it was given, with the few digits of their
//! file, and adds its own with all the digits of an f64.

use super::grid::{Floating, Grid};
use super::transcription::{MOST_DIGITS, printed};
use super::{Lanes, survey};
use crate::plans::Plan;
use arith_coder::{BitModel, Channel};

const SAMPLES: usize = 96;

/// Which steps have the coarser precision, and what that is.
pub(super) struct Mixture {
    pub(super) grid: Grid,
    /// If they are printed f32 numbers, the count of digits; otherwise 0.
    pub(super) digits: u32,
    pub(super) is_coarse: Vec<bool>,
}

fn single(x: f64) -> f64 {
    f64::from(x as f32)
}

impl Mixture {
    /// What a decoder passes.
    pub(super) const fn unknown() -> Self {
        Self { grid: Grid::Fixed(0), digits: 0, is_coarse: Vec::new() }
    }

    /// The mixture that the targets are, if coding them so pays.
    pub(super) fn find(plan: &impl Plan, values: &[Lanes], width: usize) -> Option<Self> {
        let item = |step: usize| &values[plan.target(step)][..width];
        let steps = (0..plan.steps()).step_by(plan.steps().div_ceil(SAMPLES));
        let mut mixture = Self::suggested_by(&steps.map(item).collect::<Vec<_>>())?;
        mixture.is_coarse = (0..plan.steps()).map(|step| mixture.holds(item(step))).collect();
        survey::mixture_pays(plan, values, width, &mixture).then_some(mixture)
    }

    fn suggested_by(items: &[&[f64]]) -> Option<Self> {
        let with_all = |test: &dyn Fn(f64) -> bool| -> Vec<&[f64]> {
            items.iter().copied().filter(|item| item.iter().all(|&x| test(x))).collect()
        };
        let short = with_all(&|x| Floating::decimal(9).round(x) == x);
        let near_single = with_all(&|x| (x - single(x)).abs() <= 1e-10 * x.abs());
        let is_uniform =
            short.len() == items.len() || with_all(&|x| single(x) == x).len() == items.len();
        if is_uniform || 8 * short.len().max(near_single.len()) < items.len() {
            return None;
        } else if short.len() >= near_single.len() {
            return Some(Self { grid: survey::choose_grid(&short.concat()), ..Self::unknown() });
        }
        let of_singles =
            |digits| Self { grid: Grid::Floating(Floating::F32), digits, ..Self::unknown() };
        let few = || near_single.iter().step_by(near_single.len().div_ceil(12));
        let candidates = (11..=MOST_DIGITS).chain([0]).map(of_singles);
        candidates.max_by_key(|mixture| few().filter(|item| mixture.holds(item)).count())
    }

    fn holds(&self, item: &[f64]) -> bool {
        item.iter().all(|&x| match self.digits {
            0 => self.grid.bits(x, 1.0).is_some(),
            digits => x.is_finite() && printed(single(x), digits).to_bits() == x.to_bits(),
        })
    }

    pub(super) fn code(&mut self, channel: &mut impl Channel, steps: usize) {
        self.digits = channel.uniform(u64::from(MOST_DIGITS) + 1, self.digits.into()) as u32;
        let number = Grid::plain().position(|grid| grid == self.grid).unwrap_or(0);
        let number = channel.uniform(Grid::plain().count() as u64, number as u64);
        self.grid = Grid::plain().nth(number as usize).unwrap_or(Grid::Fixed(0));
        self.is_coarse.resize(steps, false);
        let (mut models, mut recent) = ([BitModel::new().with_memory(256); 8], 0);
        for is_coarse in &mut self.is_coarse {
            *is_coarse = models[recent].code(channel, *is_coarse);
            recent = recent << 1 & 7 | usize::from(*is_coarse);
        }
    }
}

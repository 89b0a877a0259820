//! The encoder's choices for an array of reals, made from a sample of it.

use super::fit::{self, Weights};
use super::grid::{Floating, Grid};
use super::mixture::Mixture;
use super::{Lanes, rough_log2};
use crate::plans::{Pattern, Plan, Stencil};

/// The longest table of values. Searching a longer one would take more time than it is worth.
pub(super) const MAX_TABLE: usize = 1 << 16;

/// The price of a value that is off the grid.
const LITERAL_BITS: f64 = 90.0;

/// How one component is coded.
#[derive(Clone)]
pub(super) struct Method {
    pub(super) grid: Grid,
    /// Whether to ask first if the value repeats a neighbour's.
    pub(super) repeats: bool,
}

/// What an array may use besides one plain grid for each component.
#[derive(Clone, Copy)]
pub(super) enum Leeway<'a> {
    None,
    Tables,
    Mixed(&'a Mixture),
}

impl<'a> Leeway<'a> {
    /// The grid that takes the place of the components' own at this step.
    #[inline(always)]
    pub(super) fn coarse_grid(self, step: usize) -> Option<&'a Grid> {
        match self {
            Self::Mixed(mixture) if mixture.is_coarse[step] => Some(&mixture.grid),
            _ => None,
        }
    }
}

/// A sampled step.
pub(super) struct Sample<'a> {
    step: usize,
    pub(super) pattern: &'a Pattern,
    pub(super) points: &'a [Lanes],
    pub(super) truth: Lanes,
}

impl Sample<'_> {
    /// The sum of the terms, measured from the first point.
    pub(super) fn blend(&self, terms: &[(usize, f64)]) -> Lanes {
        let mut sum = [0.0; 4];
        for &(place, weight) in terms {
            (0..4).for_each(|lane| {
                sum[lane] += weight * (self.points[place][lane] - self.points[0][lane])
            });
        }
        sum
    }

    /// What the plain prediction misses by.
    pub(super) fn error(&self) -> Lanes {
        let (origin, change) =
            (self.points.first().copied().unwrap_or_default(), self.blend(&self.pattern.base));
        std::array::from_fn(|lane| self.truth[lane] - origin[lane] - change[lane])
    }

    /// Whether the value repeats the point that its neighbours suggest, if they suggest one.
    pub(super) fn repeats(&self, lane: usize) -> Option<bool> {
        let value = |place: usize| self.points[place][lane];
        let hint = self.pattern.repeats.iter().find(|&&[_, a, b]| value(a) == value(b))?;
        Some(value(hint[0]) == self.truth[lane])
    }
}

pub(super) fn survey(
    plan: &impl Plan,
    values: &[Lanes],
    width: usize,
    leeway: Leeway,
) -> (Vec<Method>, Weights) {
    let mut points = Vec::new();
    let samples = take_samples(plan, values, &mut points);
    let mut methods = plain_methods(plan, &samples, width, leeway);
    if plan.is_plain() {
        return (methods, Weights::default());
    }
    let weights = fit::fit(&samples, &methods, plan.steps());
    for (lane, method) in
        methods.iter_mut().enumerate().filter(|_| matches!(leeway, Leeway::Tables))
    {
        if let Some((table, _)) = table_if_it_pays(plan, values, &samples, lane, method) {
            method.grid = Grid::Table(table);
        }
    }
    (methods, weights)
}

/// Whether the coarser grid saves more than its flags cost, and than the tables that it rules out.
pub(super) fn mixture_pays(
    plan: &impl Plan,
    values: &[Lanes],
    width: usize,
    mixture: &Mixture,
) -> bool {
    let mut points = Vec::new();
    let samples = take_samples(plan, values, &mut points);
    // A bit a step is for the flags, and the rest for the errors of this estimate.
    let (mixed, mut saved) = (Leeway::Mixed(mixture), -20.0 - 4.0 * plan.steps() as f64);
    let [methods, fine] =
        [Leeway::Tables, mixed].map(|way| plain_methods(plan, &samples, width, way));
    for (lane, (method, fine)) in methods.iter().zip(&fine).enumerate() {
        let table = table_if_it_pays(plan, values, &samples, lane, method);
        let saving = |sample: &Sample| {
            let (error, truth) = (sample.error()[lane], sample.truth[lane]);
            let is_literal = table.is_none() && method.grid.bits(truth, 1.0).is_none();
            let before = if is_literal { 64.0 } else { bits_to_reach(&method.grid, error, truth) };
            before
                - bits_to_reach(mixed.coarse_grid(sample.step).unwrap_or(&fine.grid), error, truth)
        };
        let coded =
            samples.iter().filter(|sample| !method.repeats || sample.repeats(lane) != Some(true));
        saved += coded.map(saving).sum::<f64>() * plan.steps() as f64 / samples.len() as f64;
        saved -= table.map_or(0.0, |(_, bits)| bits);
    }
    saved > 0.0
}

/// Roughly the bits that it takes to name a value at this distance from one `near` it.
fn bits_to_reach(grid: &Grid, distance: f64, near: f64) -> f64 {
    rough_log2(distance.abs() * grid.density(near.abs() + distance.abs()) + 1.0)
}

/// `points` is room for what the samples refer to.
fn take_samples<'a>(
    plan: &'a impl Plan,
    values: &[Lanes],
    points: &'a mut Vec<Lanes>,
) -> Vec<Sample<'a>> {
    let steps = plan.steps();
    let (count, mut stencil) = (steps.min(192 + steps / 32).min(1536), Stencil::new());
    let take = |index: usize| {
        // A jitter keeps the stride from falling in step with the rows of a grid.
        let (start, end) = (index * steps / count, (index + 1) * steps / count);
        let step = start + ((index as u32).wrapping_mul(0x9e37_79b9) >> 8) as usize % (end - start);
        plan.fill(step, &mut stencil);
        let pattern = &plan.patterns()[stencil.pattern];
        points.extend(stencil.points[..pattern.len].iter().map(|&point| values[point as usize]));
        (step, pattern, points.len() - pattern.len, values[stencil.target])
    };
    let taken: Vec<_> = (0..count).map(take).collect();
    let points: &'a [Lanes] = points;
    let sample = |(step, pattern, start, truth): (usize, &'a Pattern, usize, Lanes)| Sample {
        step,
        pattern,
        points: &points[start..][..pattern.len],
        truth,
    };
    taken.into_iter().map(sample).collect()
}

fn plain_methods(
    plan: &impl Plan,
    samples: &[Sample],
    width: usize,
    leeway: Leeway,
) -> Vec<Method> {
    let fine: Vec<_> =
        samples.iter().filter(|sample| leeway.coarse_grid(sample.step).is_none()).collect();
    let method = |lane: usize| {
        let some = fine.iter().step_by(fine.len().div_ceil(192).max(1));
        let values: Vec<f64> = some.map(|sample| sample.truth[lane]).collect();
        Method {
            grid: choose_grid(&values),
            repeats: !plan.is_plain() && repeats_pay(samples, lane),
        }
    };
    (0..width).map(method).collect()
}

/// The cheapest grid for these values; without any, that of all f64 numbers.
pub(super) fn choose_grid(values: &[f64]) -> Grid {
    if values.is_empty() {
        return Grid::Floating(Floating::F64);
    }
    let reach = values.iter().fold(0.0, |reach: f64, x| reach.max(x.abs()));
    let mut best = (f64::INFINITY, Grid::Floating(Floating::F64));
    for grid in Grid::plain() {
        let (mut cost, mut misses) = (0.0, 0);
        let is_plausible = values.iter().enumerate().all(|(seen, &x)| {
            let bits = grid.bits(x, reach);
            misses += usize::from(bits.is_none());
            cost += bits.unwrap_or(LITERAL_BITS);
            cost < best.0 && misses <= 4 + seen / 2
        });
        if is_plausible {
            best = (cost, grid);
        }
    }
    best.1
}

fn repeats_pay(samples: &[Sample], lane: usize) -> bool {
    let outcomes = samples.iter().filter_map(|sample| sample.repeats(lane));
    let (asked, hits) =
        outcomes.fold((0, 0), |(asked, hits), hit| (asked + 1, hits + usize::from(hit)));
    hits * 64 > samples.len() && hits * 3 > asked
}

/// All the values of a component, if there are so few that naming them by rank is cheaper, and
/// the bits that this saves.
fn table_if_it_pays(
    plan: &impl Plan,
    values: &[Lanes],
    samples: &[Sample],
    lane: usize,
    method: &Method,
) -> Option<(Vec<f64>, f64)> {
    let coded: Vec<&Sample> =
        samples.iter().filter(|s| !method.repeats || s.repeats(lane) != Some(true)).collect();
    let coded_count = (coded.len() * plan.steps()) as f64 / samples.len() as f64;
    // Equal pairs in a sample tell how often a value recurs in the whole.
    let mut sizes: Vec<u64> =
        coded.iter().map(|sample| sample.truth[lane].abs().to_bits()).collect();
    sizes.sort_unstable();
    let twins = sizes.windows(2).filter(|pair| pair[0] == pair[1]).count() as f64;
    if twins < 3.0 || twins * coded_count < 0.2 * (sizes.len() * sizes.len()) as f64 {
        return None;
    }
    let table = distinct_values(plan, values, lane, MAX_TABLE.min(coded_count as usize + 16))?;
    let bits = |distance: f64, near: f64| bits_to_reach(&method.grid, distance, near);
    let listed = super::reals::magnitudes_if_symmetric(&table).unwrap_or_else(|| table.clone());
    let table_bits: f64 =
        listed.windows(2).map(|pair| bits(pair[1] - pair[0], pair[0]) + 3.0).sum();
    let saving = |sample: &&Sample| {
        let (truth, error) = (sample.truth[lane], sample.error()[lane].abs());
        let place = table.partition_point(|&entry| entry < truth - error);
        let rivals = table[place..].partition_point(|&entry| entry <= truth + error);
        bits(error, truth) - rough_log2(rivals.max(1) as f64)
    };
    let saved_bits = coded.iter().map(saving).sum::<f64>() * coded_count / coded.len() as f64;
    (saved_bits > 1.25 * table_bits + 80.0).then_some((table, saved_bits - table_bits))
}

/// The distinct values in ascending order, or `None` if there are more than `limit`. -0.0 counts as 0.
fn distinct_values(
    plan: &impl Plan,
    values: &[Lanes],
    lane: usize,
    limit: usize,
) -> Option<Vec<f64>> {
    let mut seen = std::collections::HashSet::with_hasher(foldhash::fast::FixedState::default());
    let mut previous = f64::NAN;
    for step in 0..plan.steps() {
        let value = values[plan.target(step)][lane] + 0.0;
        if value != previous && seen.insert(value.to_bits()) && seen.len() > limit {
            return None;
        }
        previous = value;
    }
    let mut table: Vec<f64> = seen.into_iter().map(f64::from_bits).collect();
    table.sort_unstable_by(f64::total_cmp);
    Some(table)
}

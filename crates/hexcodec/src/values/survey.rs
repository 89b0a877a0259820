//! The encoder's choices for an array of reals, made from a sample of it.

use super::fit::{self, Weights};
use super::grid::{Floating, Grid};
use super::{Lanes, rough_log2};
use crate::plans::{Pattern, Plan, Stencil};

/// The longest table of values. Searching a longer one would take more time than it is worth.
pub(super) const MAX_TABLE: usize = 1 << 16;

/// How one component is coded.
#[derive(Clone)]
pub(super) struct Method {
    pub(super) grid: Grid,
    /// Whether to ask first if the value repeats a neighbour's.
    pub(super) repeats: bool,
}

/// A sampled step.
pub(super) struct Sample<'a> {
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
    allow_table: bool,
) -> (Vec<Method>, Weights) {
    let steps = plan.steps();
    let count = steps.min(192 + steps / 32).min(1536);
    let (mut stencil, mut points) = (Stencil::new(), Vec::new());
    let mut take = |index: usize| {
        // A jitter keeps the stride from falling in step with the rows of a grid.
        let (start, end) = (index * steps / count, (index + 1) * steps / count);
        plan.fill(
            start + ((index as u32).wrapping_mul(0x9e37_79b9) >> 8) as usize % (end - start),
            &mut stencil,
        );
        let pattern = &plan.patterns()[stencil.pattern];
        points.extend(stencil.points[..pattern.len].iter().map(|&point| values[point as usize]));
        (pattern, points.len() - pattern.len, values[stencil.target])
    };
    let taken: Vec<_> = (0..count).map(&mut take).collect();
    let samples: Vec<Sample> = taken
        .into_iter()
        .map(|(pattern, start, truth)| Sample {
            pattern,
            points: &points[start..][..pattern.len],
            truth,
        })
        .collect();

    let mut methods: Vec<Method> = (0..width)
        .map(|lane| Method {
            grid: choose_grid(&samples, lane),
            repeats: !plan.is_plain() && repeats_pay(&samples, lane),
        })
        .collect();
    if plan.is_plain() {
        return (methods, Weights::default());
    }
    let weights = fit::fit(&samples, &methods, steps);
    for (lane, method) in methods.iter_mut().enumerate().filter(|_| allow_table) {
        if let Some(table) = table_if_it_pays(plan, values, &samples, lane, method) {
            method.grid = Grid::Table(table);
        }
    }
    (methods, weights)
}

fn choose_grid(samples: &[Sample], lane: usize) -> Grid {
    /// The price of a value that is off the grid.
    const LITERAL_BITS: f64 = 90.0;
    let values: Vec<f64> = samples
        .iter()
        .step_by(samples.len().div_ceil(192))
        .map(|sample| sample.truth[lane])
        .collect();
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

/// All the values of a component, if there are so few that naming them by rank is cheaper.
fn table_if_it_pays(
    plan: &impl Plan,
    values: &[Lanes],
    samples: &[Sample],
    lane: usize,
    method: &Method,
) -> Option<Vec<f64>> {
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
    let bits = |distance: f64, near: f64| {
        rough_log2(distance.abs() * method.grid.density(near.abs() + distance.abs()) + 1.0)
    };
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
    (saved_bits > 1.25 * table_bits + 80.0).then_some(table)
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

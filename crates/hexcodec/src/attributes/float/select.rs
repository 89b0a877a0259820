//! The encoder's choices for an array of reals, made from a sample of it.

use super::fit::fit_weights;
use super::mixture::Mixture;
use super::number_format::{Floating, NumberFormat, rough_log2};
use super::params::{
    AllowedModes, ComponentParams, Lanes, MAX_TABLE, Weights, magnitudes_if_symmetric,
};
use super::printed::{MOST_DIGITS, to_single};
use super::sample::{Sample, take_samples};
use crate::attributes::predict::PredictionScheme;
/// The price of a value that is outside the format.
const LITERAL_BITS: f64 = 90.0;
/// The items that are looked at for a second precision.
const MIXTURE_SAMPLES: usize = 96;

pub(super) fn select(
    scheme: &impl PredictionScheme,
    values: &[Lanes],
    width: usize,
    allowed: AllowedModes,
) -> (Vec<ComponentParams>, Weights) {
    let mut points = Vec::new();
    let samples = take_samples(scheme, values, &mut points);
    let mut components = plain_components(scheme, &samples, width, allowed);
    if scheme.is_plain() {
        return (components, Weights::default());
    }
    let weights = fit_weights(&samples, &components, scheme.steps());
    for (lane, params) in
        components.iter_mut().enumerate().filter(|_| matches!(allowed, AllowedModes::Tables))
    {
        if let Some((table, _)) = table_if_it_pays(scheme, values, &samples, lane, params) {
            params.format = NumberFormat::Table(table);
        }
    }
    (components, weights)
}

/// The mixture that the targets are, if coding them so pays.
pub(super) fn find_mixture(
    scheme: &impl PredictionScheme,
    values: &[Lanes],
    width: usize,
) -> Option<Mixture> {
    let item = |step: usize| &values[scheme.target(step)][..width];
    let steps = (0..scheme.steps()).step_by(scheme.steps().div_ceil(MIXTURE_SAMPLES));
    let mut mixture = suggested_mixture(&steps.map(item).collect::<Vec<_>>())?;
    mixture.is_coarse = (0..scheme.steps()).map(|step| mixture.holds(item(step))).collect();
    mixture_pays(scheme, values, width, &mixture).then_some(mixture)
}

fn suggested_mixture(items: &[&[f64]]) -> Option<Mixture> {
    let with_all = |test: &dyn Fn(f64) -> bool| -> Vec<&[f64]> {
        items.iter().copied().filter(|item| item.iter().all(|&x| test(x))).collect()
    };
    let short = with_all(&|x| Floating::decimal(9).round(x) == x);
    let near_single = with_all(&|x| (x - to_single(x)).abs() <= 1e-10 * x.abs());
    let is_uniform =
        short.len() == items.len() || with_all(&|x| to_single(x) == x).len() == items.len();
    if is_uniform || 8 * short.len().max(near_single.len()) < items.len() {
        return None;
    } else if short.len() >= near_single.len() {
        return Some(Mixture { format: choose_format(&short.concat()), ..Mixture::unknown() });
    }
    let of_singles = |digits| Mixture {
        format: NumberFormat::Floating(Floating::F32),
        digits,
        ..Mixture::unknown()
    };
    let few = || near_single.iter().step_by(near_single.len().div_ceil(12));
    let candidates = (11..=MOST_DIGITS).chain([0]).map(of_singles);
    candidates.max_by_key(|mixture| few().filter(|item| mixture.holds(item)).count())
}

/// Whether the coarser format saves more than its flags cost, and than the tables that it rules
/// out.
fn mixture_pays(
    scheme: &impl PredictionScheme,
    values: &[Lanes],
    width: usize,
    mixture: &Mixture,
) -> bool {
    let mut points = Vec::new();
    let samples = take_samples(scheme, values, &mut points);
    // A bit a step is for the flags, and the rest for the errors of this estimate.
    let mixed = AllowedModes::Mixed(mixture);
    let mut saved = -20.0 - 4.0 * scheme.steps() as f64;
    let [components, fine] =
        [AllowedModes::Tables, mixed].map(|way| plain_components(scheme, &samples, width, way));
    for (lane, (params, fine)) in components.iter().zip(&fine).enumerate() {
        let table = table_if_it_pays(scheme, values, &samples, lane, params);
        let saving = |sample: &Sample| {
            let error = sample.error()[lane];
            let actual = sample.actual[lane];
            let is_literal = table.is_none() && params.format.bits(actual, 1.0).is_none();
            let before =
                if is_literal { 64.0 } else { bits_to_reach(&params.format, error, actual) };
            before
                - bits_to_reach(
                    mixed.coarse_format(sample.step).unwrap_or(&fine.format),
                    error,
                    actual,
                )
        };
        let coded =
            samples.iter().filter(|sample| !params.repeats || sample.repeats(lane) != Some(true));
        saved += coded.map(saving).sum::<f64>() * scheme.steps() as f64 / samples.len() as f64;
        saved -= table.map_or(0.0, |(_, bits)| bits);
    }
    saved > 0.0
}

/// Roughly the bits that it takes to name a value at this distance from one `near` it.
fn bits_to_reach(format: &NumberFormat, distance: f64, near: f64) -> f64 {
    rough_log2(distance.abs() * format.density(near.abs() + distance.abs()) + 1.0)
}

fn plain_components(
    scheme: &impl PredictionScheme,
    samples: &[Sample],
    width: usize,
    allowed: AllowedModes,
) -> Vec<ComponentParams> {
    let fine: Vec<_> =
        samples.iter().filter(|sample| allowed.coarse_format(sample.step).is_none()).collect();
    let params = |lane: usize| {
        let some = fine.iter().step_by(fine.len().div_ceil(192).max(1));
        let values: Vec<f64> = some.map(|sample| sample.actual[lane]).collect();
        ComponentParams {
            format: choose_format(&values),
            repeats: !scheme.is_plain() && repeats_pay(samples, lane),
        }
    };
    (0..width).map(params).collect()
}

/// The cheapest format for these values; without any, that of all f64 numbers.
fn choose_format(values: &[f64]) -> NumberFormat {
    if values.is_empty() {
        return NumberFormat::Floating(Floating::F64);
    }
    let reach = values.iter().fold(0.0, |reach: f64, x| reach.max(x.abs()));
    let mut best = (f64::INFINITY, NumberFormat::Floating(Floating::F64));
    for format in NumberFormat::plain() {
        let mut cost = 0.0;
        let mut misses = 0;
        let is_plausible = values.iter().enumerate().all(|(seen, &x)| {
            let bits = format.bits(x, reach);
            misses += usize::from(bits.is_none());
            cost += bits.unwrap_or(LITERAL_BITS);
            cost < best.0 && misses <= 4 + seen / 2
        });
        if is_plausible {
            best = (cost, format);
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
    scheme: &impl PredictionScheme,
    values: &[Lanes],
    samples: &[Sample],
    lane: usize,
    params: &ComponentParams,
) -> Option<(Vec<f64>, f64)> {
    let coded: Vec<&Sample> =
        samples.iter().filter(|s| !params.repeats || s.repeats(lane) != Some(true)).collect();
    let coded_count = (coded.len() * scheme.steps()) as f64 / samples.len() as f64;
    // Equal pairs in a sample tell how often a value recurs in the whole.
    let mut sizes: Vec<u64> =
        coded.iter().map(|sample| sample.actual[lane].abs().to_bits()).collect();
    sizes.sort_unstable();
    let twins = sizes.windows(2).filter(|pair| pair[0] == pair[1]).count() as f64;
    if twins < 3.0 || twins * coded_count < 0.2 * (sizes.len() * sizes.len()) as f64 {
        return None;
    }
    let table = distinct_values(scheme, values, lane, MAX_TABLE.min(coded_count as usize + 16))?;
    let bits = |distance: f64, near: f64| bits_to_reach(&params.format, distance, near);
    let listed = magnitudes_if_symmetric(&table).unwrap_or_else(|| table.clone());
    let table_bits: f64 =
        listed.windows(2).map(|pair| bits(pair[1] - pair[0], pair[0]) + 3.0).sum();
    let saving = |sample: &&Sample| {
        let actual = sample.actual[lane];
        let error = sample.error()[lane].abs();
        let place = table.partition_point(|&entry| entry < actual - error);
        let rivals = table[place..].partition_point(|&entry| entry <= actual + error);
        bits(error, actual) - rough_log2(rivals.max(1) as f64)
    };
    let saved_bits = coded.iter().map(saving).sum::<f64>() * coded_count / coded.len() as f64;
    (saved_bits > 1.25 * table_bits + 80.0).then_some((table, saved_bits - table_bits))
}

/// The distinct values in ascending order, or `None` if there are more than `limit`. -0.0 counts as
/// 0.
fn distinct_values(
    scheme: &impl PredictionScheme,
    values: &[Lanes],
    lane: usize,
    limit: usize,
) -> Option<Vec<f64>> {
    let mut seen = std::collections::HashSet::with_hasher(foldhash::fast::FixedState::default());
    let mut previous = f64::NAN;
    for step in 0..scheme.steps() {
        let value = values[scheme.target(step)][lane] + 0.0;
        if value != previous && seen.insert(value.to_bits()) && seen.len() > limit {
            return None;
        }
        previous = value;
    }
    let mut table: Vec<f64> = seen.into_iter().map(f64::from_bits).collect();
    table.sort_unstable_by(f64::total_cmp);
    Some(table)
}

//! Coding an array of reals along a plan, to the bit.

use super::component::{ComponentCoder, Guess};
use super::fit::{MAX_WEIGHT, WEIGHT_UNIT, Weights};
use super::grid::Grid;
use super::mixture::Mixture;
use super::survey::{Leeway, MAX_TABLE, Method, survey};
use super::{Lanes, transcription};
use crate::plans::{FAMILIES, MAX_FEATURES, Pattern, Plan, SequencePlan, Stencil};
use arith_coder::{BitModel, Channel, IntegerModel};
use std::collections::BTreeMap;

/// Codes the first `width` lanes of the plan's targets. Items that are not targets must be known.
pub(crate) fn code_reals<C: Channel>(
    channel: &mut C,
    plan: &impl Plan,
    values: &mut [Lanes],
    width: usize,
) {
    if plan.steps() == 0 || channel.is_damaged() {
        return;
    }
    let targets = || (0..plan.steps()).map(|step| plan.target(step));
    let numbers = targets().flat_map(|target| values[target].into_iter().take(width));
    let digits = if C::DECODES { None } else { transcription::digits_of(numbers) };
    let may_mix = !C::DECODES && digits.is_none() && !plan.is_plain();
    let mixture = may_mix.then(|| Mixture::find(plan, values, width)).flatten();
    if !BitModel::rare(8).code(channel, digits.is_some() || mixture.is_some()) {
        return code_exactly(channel, plan, values, width, Leeway::Tables);
    }
    let mut digits = channel
        .uniform(u64::from(transcription::MOST_DIGITS) + 1, digits.unwrap_or(0).into())
        as u32;
    let mut mixture = (digits == 0).then(|| mixture.unwrap_or(Mixture::unknown()));
    if let Some(mixture) = &mut mixture {
        mixture.code(channel, plan.steps());
        digits = mixture.digits;
    }
    let is_printed =
        |&step: &usize| digits > 0 && mixture.as_ref().is_none_or(|all| all.is_coarse[step]);
    let printed = || (0..plan.steps()).filter(is_printed).map(|step| plan.target(step));
    printed().for_each(|target| values[target] = values[target].map(|x| f64::from(x as f32)));
    code_exactly(
        channel,
        plan,
        values,
        width,
        mixture.as_ref().map_or(Leeway::Tables, Leeway::Mixed),
    );
    printed().for_each(|target| {
        values[target] = values[target].map(|x| transcription::printed(x, digits))
    });
}

/// Values that would spoil a prediction are 0 in the array while it is coded, and wait here.
#[derive(Default)]
struct Wild(BTreeMap<(usize, usize), f64>);

impl Wild {
    #[inline(always)]
    fn is_tame(value: f64) -> bool {
        value.abs() < 1e150
    }

    #[inline(always)]
    fn store(&mut self, values: &mut [Lanes], item: usize, lane: usize, value: f64) {
        values[item][lane] =
            if Self::is_tame(value) { value } else { self.keep(item, lane, value) };
    }

    #[cold]
    fn keep(&mut self, item: usize, lane: usize, value: f64) -> f64 {
        self.0.insert((item, lane), value);
        0.0
    }

    #[inline(always)]
    fn load(&self, values: &[Lanes], item: usize, lane: usize) -> f64 {
        if self.0.is_empty() {
            values[item][lane]
        } else {
            *self.0.get(&(item, lane)).unwrap_or(&values[item][lane])
        }
    }
}

fn code_exactly<C: Channel>(
    channel: &mut C,
    plan: &impl Plan,
    values: &mut [Lanes],
    width: usize,
    leeway: Leeway,
) {
    let mut wild = Wild::default();
    let has_values = !C::DECODES || plan.steps() < values.len();
    if has_values && !values.as_flattened().iter().fold(true, |tame, &x| tame & Wild::is_tame(x)) {
        for item in 0..values.len() {
            (0..width).for_each(|lane| wild.store(values, item, lane, values[item][lane]));
        }
    }
    let (mut methods, mut weights) = if C::DECODES {
        (vec![Method { grid: Grid::Fixed(0), repeats: false }; width], Weights::default())
    } else {
        survey(plan, values, width, leeway)
    };
    code_methods(channel, &mut methods, matches!(leeway, Leeway::Tables));
    code_weights(channel, &mut weights);
    if !channel.is_damaged() {
        let predictors: Vec<_> =
            plan.patterns().iter().map(|pattern| point_weights(pattern, &weights)).collect();
        crate::cpu::with_best_instructions(
            #[inline(always)]
            || code_steps(channel, plan, &predictors, &methods, leeway, values, &mut wild),
        );
    }
    wild.0.into_iter().for_each(|((item, lane), value)| values[item][lane] = value);
}

fn code_methods<C: Channel>(channel: &mut C, methods: &mut [Method], allow_table: bool) {
    let (mut previous, plain_count) = (0, Grid::plain().count() as u64);
    let (mut changes, mut repeats) = (BitModel::new(), BitModel::new());
    for method in methods {
        method.repeats = repeats.code(channel, method.repeats);
        let number =
            Grid::plain().position(|grid| grid == method.grid).map_or(plain_count, |at| at as u64);
        if changes.code(channel, number != previous) {
            previous = channel.uniform(plain_count + u64::from(allow_table), number);
        }
        method.grid = Grid::plain().nth(previous as usize).unwrap_or_else(|| match &method.grid {
            Grid::Table(table) => Grid::Table(code_table(channel, table)),
            _ => Grid::Table(code_table(channel, &[])),
        });
    }
}

/// The sizes of a table's entries, if so many come with both signs that it pays to list each once.
pub(super) fn magnitudes_if_symmetric(table: &[f64]) -> Option<Vec<f64>> {
    let mut sizes: Vec<f64> = table.iter().map(|entry| entry.abs()).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.dedup();
    (4 * sizes.len() < 3 * table.len()).then_some(sizes)
}

fn code_table<C: Channel>(channel: &mut C, table: &[f64]) -> Vec<f64> {
    let sizes = magnitudes_if_symmetric(table);
    let is_symmetric = channel.raw(1, sizes.is_some().into()) == 1;
    let mut entries: Vec<Lanes> =
        sizes.as_deref().unwrap_or(table).iter().map(|&entry| [entry, 0.0, 0.0, 0.0]).collect();
    let len =
        IntegerModel::new().code(channel, entries.len() as u64).clamp(1, MAX_TABLE as u64) as usize;
    entries.resize(len, [0.0; 4]);
    code_exactly(channel, &SequencePlan { len, stride: 1 }, &mut entries, 1, Leeway::None);
    let listed = entries.iter().map(|entry| entry[0]);
    let mirrored =
        listed.clone().rev().filter(|&entry| is_symmetric && entry != 0.0).map(|entry| -entry);
    mirrored.chain(listed).collect()
}

fn code_weights(channel: &mut impl Channel, weights: &mut Weights) {
    let (mut is_fitted, mut model) = (BitModel::new(), IntegerModel::new());
    for family in weights {
        if is_fitted.code(channel, !family.is_empty()) {
            let len =
                1 + channel.uniform(MAX_FEATURES as u64, family.len().saturating_sub(1) as u64);
            family.resize(len as usize, 0);
            for weight in family {
                *weight = model.code_signed(channel, *weight).clamp(-MAX_WEIGHT, MAX_WEIGHT);
            }
        }
    }
}

/// Folds a pattern's plain prediction and its features into one weight for each point.
fn point_weights(pattern: &Pattern, weights: &Weights) -> Vec<f64> {
    let mut sums = vec![0.0; pattern.len];
    pattern.base.iter().for_each(|&(place, weight)| sums[place] += weight);
    for (terms, &strength) in pattern.features.iter().zip(&weights[pattern.family]) {
        terms
            .iter()
            .for_each(|&(place, weight)| sums[place] += weight * (strength as f64 / WEIGHT_UNIT));
    }
    sums
}

/// Measures from the first point, so that equal values predict themselves exactly. Odd and even
/// places are summed apart to halve the chain of additions.
#[inline(always)]
fn predict(values: &[Lanes], points: &[u32], weights: &[f64]) -> Lanes {
    let Some((_, weights)) = weights.split_first() else { return [0.0; 4] };
    let origin = values[points[0] as usize];
    let add = |sum: Lanes, point: u32, weight: f64| -> Lanes {
        let value = &values[point as usize];
        let term = |lane: usize| sum[lane] + weight * (value[lane] - origin[lane]);
        [term(0), term(1), term(2), term(3)]
    };
    let (mut odd, mut even) = ([0.0; 4], [0.0; 4]);
    let (pairs, last) = weights.as_chunks::<2>();
    for (weights, points) in pairs.iter().zip(points[1..].as_chunks::<2>().0) {
        (odd, even) = (add(odd, points[0], weights[0]), add(even, points[1], weights[1]));
    }
    if let Some(&weight) = last.first() {
        odd = add(odd, points[weights.len()], weight);
    }
    let total = |lane: usize| origin[lane] + (odd[lane] + even[lane]);
    [total(0), total(1), total(2), total(3)]
}

#[inline(always)]
fn code_steps<C: Channel>(
    channel: &mut C,
    plan: &impl Plan,
    predictors: &[Vec<f64>],
    methods: &[Method],
    leeway: Leeway,
    values: &mut [Lanes],
    wild: &mut Wild,
) {
    let (mut coder, mut stencil, patterns) =
        (ComponentCoder::new(plan.is_plain()), Stencil::new(), plan.patterns());
    let mut repeats = [[[BitModel::new().with_memory(1024); 8]; FAMILIES]; 3];
    // Errors are stored without the gain of their family, which tracks how much harder it is to predict.
    let (mut errors, mut gains) = (vec![[0f32; 3]; plan.steps()], [1f32; FAMILIES]);
    for step in 0..plan.steps() {
        if channel.is_damaged() {
            return;
        }
        plan.fill(step, &mut stencil);
        let (pattern, target) = (&patterns[stencil.pattern], stencil.target);
        let prediction = predict(values, &stencil.points, &predictors[stencil.pattern]);
        let peers = [
            errors[stencil.peers[0] as usize],
            errors[stencil.peers[1] as usize],
            errors[stencil.peers[2] as usize],
        ];
        let (gain, coarse_grid) = (gains[pattern.family], leeway.coarse_grid(step));
        let (mut seen, mut foreseen) = (0.0, 0.0);
        for (lane, method) in methods.iter().enumerate().take(3) {
            let usual = (peers[0][lane] + peers[1][lane] + peers[2][lane]) * (1.0 / 3.0);
            let truth = if C::DECODES { 0.0 } else { wild.load(values, target, lane) };
            if method.repeats
                && let Some((context, hint)) = repeat_hint(pattern, &stencil, values, lane)
                && repeats[lane][pattern.family][context]
                    .code(channel, hint.to_bits() == truth.to_bits())
            {
                (values[target][lane], errors[step][lane]) = (hint, usual);
                continue;
            }
            // Where the earlier components were harder than foreseen, this one will be too.
            let surprise =
                if foreseen > 0.0 { 0.625 + 0.375 * f32::min(seen / foreseen, 8.0) } else { 1.0 };
            let guess = Guess { lane, value: prediction[lane], error: usual * gain * surprise };
            let (value, error) =
                coder.code(channel, coarse_grid.unwrap_or(&method.grid), guess, truth);
            if C::DECODES {
                wild.store(values, target, lane, value);
            }
            errors[step][lane] = f32::min(error / gain, 1e30);
            (seen, foreseen) = (seen + error, foreseen + usual * gain);
        }
        if pattern.family != FAMILIES - 1 && seen != foreseen {
            gains[pattern.family] =
                (gain * if seen > foreseen { 33.0 / 32.0 } else { 31.0 / 32.0 }).clamp(0.25, 64.0);
        }
    }
}

/// The value that the item would repeat, and a context that says how well its neighbours agree.
#[inline(always)]
fn repeat_hint(
    pattern: &Pattern,
    stencil: &Stencil,
    values: &[Lanes],
    lane: usize,
) -> Option<(usize, f64)> {
    let value = |place: usize| values[stencil.points[place] as usize][lane];
    let mut hints = pattern
        .repeats
        .iter()
        .filter(|&&[_, a, b]| value(a) == value(b))
        .map(|hint| value(hint[0]));
    let first = hints.next()?;
    let (agree, differ) =
        hints.fold(
            (0, 0),
            |(agree, differ), hint| if hint == first { (agree + 1, differ) } else { (agree, 1) },
        );
    Some((2 * usize::min(agree, 3) + differ, first))
}

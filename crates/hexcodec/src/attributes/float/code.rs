//! Coding an array of reals along a scheme, to the bit.

use super::component::{ComponentCoder, Guess};
use super::mixture::Mixture;
use super::number_format::NumberFormat;
use super::outliers::Outliers;
use super::params::{
    AllowedModes, ComponentParams, Lanes, MAX_TABLE, MAX_WEIGHT, WEIGHT_UNIT, Weights,
    magnitudes_if_symmetric,
};
use super::printed::{MOST_DIGITS, digits_of, printed_as};
use super::select::{find_mixture, select};
use crate::attributes::predict::{
    FAMILIES, MAX_FEATURES, PredictionScheme, Predictor, SequenceScheme, Stencil,
};
use crate::support::cpu::with_best_instructions;
use arith_coder::{BitModel, Channel, IntegerModel};

/// Codes the first `width` lanes of the scheme's targets. Items that are not targets must be known.
pub(crate) fn code_reals<C: Channel>(
    channel: &mut C,
    scheme: &impl PredictionScheme,
    values: &mut [Lanes],
    width: usize,
) {
    if scheme.steps() == 0 || channel.is_damaged() {
        return;
    }
    let found = if C::DECODES { (0, None) } else { find_precision(scheme, values, width) };
    let (digits, mut mixture) = code_precision(channel, found);
    if digits == 0 && mixture.is_none() {
        return code_exactly(channel, scheme, values, width, AllowedModes::Tables);
    }
    if let Some(mixture) = &mut mixture {
        mixture.code_flags(channel, scheme.steps());
    }
    let is_printed =
        |&step: &usize| digits > 0 && mixture.as_ref().is_none_or(|all| all.is_coarse[step]);
    let printed = || (0..scheme.steps()).filter(is_printed).map(|step| scheme.target(step));
    for target in printed() {
        values[target] = values[target].map(|x| f64::from(x as f32));
    }
    code_exactly(
        channel,
        scheme,
        values,
        width,
        mixture.as_ref().map_or(AllowedModes::Tables, AllowedModes::Mixed),
    );
    for target in printed() {
        values[target] = values[target].map(|x| printed_as(x, digits));
    }
}

/// The digits with which the targets are printed f32 numbers, or 0; and their mixture, if any.
pub(super) type Precision = (u32, Option<Mixture>);

pub(super) fn find_precision(
    scheme: &impl PredictionScheme,
    values: &[Lanes],
    width: usize,
) -> Precision {
    let targets = (0..scheme.steps()).map(|step| scheme.target(step));
    let digits = digits_of(targets.flat_map(|target| values[target].into_iter().take(width)));
    let may_mix = digits.is_none() && !scheme.is_plain();
    (digits.unwrap_or(0), may_mix.then(|| find_mixture(scheme, values, width)).flatten())
}

/// Codes all but a mixture's flags. With a mixture, the digits returned are its own.
pub(super) fn code_precision(
    channel: &mut impl Channel,
    (digits, mixture): Precision,
) -> Precision {
    if !BitModel::rare(8).code(channel, digits > 0 || mixture.is_some()) {
        return (0, None);
    }
    let digits = channel.uniform(u64::from(MOST_DIGITS) + 1, digits.into()) as u32;
    if digits > 0 {
        return (digits, None);
    }
    let mut mixture = mixture.unwrap_or(Mixture::unknown());
    mixture.code_format(channel);
    (mixture.digits, Some(mixture))
}

fn code_exactly<C: Channel>(
    channel: &mut C,
    scheme: &impl PredictionScheme,
    values: &mut [Lanes],
    width: usize,
    allowed: AllowedModes,
) {
    let mut outliers = Outliers::default();
    let has_values = !C::DECODES || scheme.steps() < values.len();
    if has_values
        && !values
            .as_flattened()
            .iter()
            .fold(true, |ordinary, &x| ordinary & Outliers::is_ordinary(x))
    {
        for item in 0..values.len() {
            for lane in 0..width {
                outliers.store(values, item, lane, values[item][lane]);
            }
        }
    }
    let (mut components, mut weights) = if C::DECODES {
        (
            vec![ComponentParams { format: NumberFormat::Fixed(0), repeats: false }; width],
            Weights::default(),
        )
    } else {
        select(scheme, values, width, allowed)
    };
    code_components(channel, &mut components, matches!(allowed, AllowedModes::Tables));
    code_weights(channel, &mut weights);
    if !channel.is_damaged() {
        let folded: Vec<_> = scheme
            .predictors()
            .iter()
            .map(|predictor| point_weights(predictor, &weights))
            .collect();
        with_best_instructions(
            #[inline(always)]
            || code_steps(channel, scheme, &folded, &components, allowed, values, &mut outliers),
        );
    }
    outliers.restore(values);
}

pub(super) fn code_components<C: Channel>(
    channel: &mut C,
    components: &mut [ComponentParams],
    allow_table: bool,
) {
    let mut previous = 0;
    let plain_count = NumberFormat::plain().count() as u64;
    let mut changes = BitModel::new();
    let mut repeats = BitModel::new();
    for params in components {
        params.repeats = repeats.code(channel, params.repeats);
        let number = NumberFormat::plain()
            .position(|format| format == params.format)
            .map_or(plain_count, |at| at as u64);
        if changes.code(channel, number != previous) {
            previous = channel.uniform(plain_count + u64::from(allow_table), number);
        }
        params.format =
            NumberFormat::plain().nth(previous as usize).unwrap_or_else(|| match &params.format {
                NumberFormat::Table(table) => NumberFormat::Table(code_table(channel, table)),
                _ => NumberFormat::Table(code_table(channel, &[])),
            });
    }
}

fn code_table<C: Channel>(channel: &mut C, table: &[f64]) -> Vec<f64> {
    let sizes = magnitudes_if_symmetric(table);
    let is_symmetric = channel.raw(1, sizes.is_some().into()) == 1;
    let mut entries: Vec<Lanes> =
        sizes.as_deref().unwrap_or(table).iter().map(|&entry| [entry, 0.0, 0.0, 0.0]).collect();
    let len =
        IntegerModel::new().code(channel, entries.len() as u64).clamp(1, MAX_TABLE as u64) as usize;
    entries.resize(len, [0.0; 4]);
    code_exactly(channel, &SequenceScheme { len, stride: 1 }, &mut entries, 1, AllowedModes::None);
    let listed = entries.iter().map(|entry| entry[0]);
    let mirrored =
        listed.clone().rev().filter(|&entry| is_symmetric && entry != 0.0).map(|entry| -entry);
    mirrored.chain(listed).collect()
}

fn code_weights(channel: &mut impl Channel, weights: &mut Weights) {
    let mut is_fitted = BitModel::new();
    let mut model = IntegerModel::new();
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

/// Folds a predictor's plain prediction and its features into one weight for each point.
fn point_weights(predictor: &Predictor, weights: &Weights) -> Vec<f64> {
    let mut sums = vec![0.0; predictor.len];
    for &(place, weight) in predictor.base.iter() {
        sums[place] += weight;
    }
    for (terms, &coefficient) in predictor.features.iter().zip(&weights[predictor.family]) {
        for &(place, weight) in terms.iter() {
            sums[place] += weight * (coefficient as f64 / WEIGHT_UNIT);
        }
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
    let mut odd = [0.0; 4];
    let mut even = [0.0; 4];
    let (pairs, last) = weights.as_chunks::<2>();
    for (weights, points) in pairs.iter().zip(points[1..].as_chunks::<2>().0) {
        odd = add(odd, points[0], weights[0]);
        even = add(even, points[1], weights[1]);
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
    scheme: &impl PredictionScheme,
    folded: &[Vec<f64>],
    components: &[ComponentParams],
    allowed: AllowedModes,
    values: &mut [Lanes],
    outliers: &mut Outliers,
) {
    let mut coder = ComponentCoder::new(scheme.is_plain());
    let mut stencil = Stencil::new();
    let predictors = scheme.predictors();
    let mut repeats = [[[BitModel::new().with_memory(1024); 8]; FAMILIES]; 3];
    // Errors are stored without the gain of their family, which tracks how much harder it is to
    // predict.
    let mut errors = vec![[0f32; 3]; scheme.steps()];
    let mut gains = [1f32; FAMILIES];
    for step in 0..scheme.steps() {
        if channel.is_damaged() {
            return;
        }
        scheme.fill(step, &mut stencil);
        let predictor = &predictors[stencil.predictor];
        let target = stencil.target;
        let prediction = predict(values, &stencil.points, &folded[stencil.predictor]);
        let peers = [
            errors[stencil.peers[0] as usize],
            errors[stencil.peers[1] as usize],
            errors[stencil.peers[2] as usize],
        ];
        let gain = gains[predictor.family];
        let coarse_format = allowed.coarse_format(step);
        let mut seen = 0.0;
        let mut foreseen = 0.0;
        for (lane, params) in components.iter().enumerate().take(3) {
            let usual = (peers[0][lane] + peers[1][lane] + peers[2][lane]) * (1.0 / 3.0);
            let actual = if C::DECODES { 0.0 } else { outliers.load(values, target, lane) };
            if params.repeats
                && let Some((context, hint)) = repeat_hint(predictor, &stencil, values, lane)
                && repeats[lane][predictor.family][context]
                    .code(channel, hint.to_bits() == actual.to_bits())
            {
                values[target][lane] = hint;
                errors[step][lane] = usual;
                continue;
            }
            // Where the earlier components were harder than foreseen, this one will be too.
            let surprise =
                if foreseen > 0.0 { 0.625 + 0.375 * f32::min(seen / foreseen, 8.0) } else { 1.0 };
            let guess = Guess { lane, value: prediction[lane], error: usual * gain * surprise };
            let (value, error) =
                coder.code(channel, coarse_format.unwrap_or(&params.format), guess, actual);
            if C::DECODES {
                outliers.store(values, target, lane, value);
            }
            errors[step][lane] = f32::min(error / gain, 1e30);
            seen += error;
            foreseen += usual * gain;
        }
        if predictor.family != FAMILIES - 1 && seen != foreseen {
            gains[predictor.family] =
                (gain * if seen > foreseen { 33.0 / 32.0 } else { 31.0 / 32.0 }).clamp(0.25, 64.0);
        }
    }
}

/// The value that the item would repeat, and a context that says how well its neighbours agree.
#[inline(always)]
fn repeat_hint(
    predictor: &Predictor,
    stencil: &Stencil,
    values: &[Lanes],
    lane: usize,
) -> Option<(usize, f64)> {
    let value = |place: usize| values[stencil.points[place] as usize][lane];
    let mut hints = predictor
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

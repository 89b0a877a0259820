//! The encoder's choice of a plan for one component.

use super::bounded::Quantiser;
use super::column::{Column, Residuals, Scale, residuals_of};
use super::digits::{Digits, power_of_ten};
use super::logarithm::rough_log2;
use super::partners::choose_partners;
use super::patch::Walk;
use super::plan::{Alphabet, Back, Plan, Prediction, repeat};
use super::repeats::{Repeats, twins};
use super::step::{Context, Models};
use super::value::fixed_steps;
use crate::attributes::float::digits_of;
use arith_coder::Encoder;

/// How many components back a copy is looked for.
const COPY_REACH: usize = 256;

/// Up to this many items, there is time to try more plans.
const SMALL_PATCH: usize = 8192;

/// A plan that needs no prediction, if one fits.
pub(super) fn trivial_plan(context: Context, values: &[f64]) -> Option<Plan> {
    let tolerance = context.tolerance;
    let [least, greatest] = finite_range(values);
    let fits = |restored: f64, actual: f64| {
        restored.to_bits() == actual.to_bits()
            || (least..=greatest).contains(&restored)
                && (!tolerance.is_single || f64::from(restored as f32) == restored)
                && tolerance.accepts(restored, actual)
    };
    let is_copy = |column: &Column, is_negated: bool| {
        let mut pairs = column.values.iter().zip(values);
        pairs.all(|(&other, &value)| fits(if is_negated { -other } else { other }, value))
    };
    if context.past.columns.first().is_some_and(|before| is_copy(before, false)) {
        return Some(Plan::Unchanged);
    }
    let middle = 0.5 * least + 0.5 * greatest;
    let middle = if tolerance.is_single { f64::from(middle as f32) } else { middle };
    let is_constant = |constant: &f64| values.iter().all(|&value| fits(*constant, value));
    let constant = [0.0, values[0], middle].into_iter().find(is_constant).map(Plan::Constant);
    constant.or_else(|| {
        let mut copies = (0..COPY_REACH).flat_map(|of| [(of, false), (of, true)]);
        let (of, is_negated) = copies.find(|&(of, is_negated)| {
            context.earlier(of).is_some_and(|column| is_copy(column, is_negated))
        })?;
        Some(Plan::Copy { of, is_negated })
    })
}

/// The plan of the step before, if it still suits these values.
pub(super) fn adapted_plan(context: Context, before: &Prediction, values: &[f64]) -> Option<Plan> {
    let quantiser = quantiser(context, values);
    let alphabet = match before.alphabet {
        Alphabet::Bounded(_) => Alphabet::Bounded(quantiser?),
        // Exact values may have won by a little, and cost far more now.
        _ if quantiser.is_some() => return None,
        Alphabet::Table(_) => Alphabet::Table(table(values)?),
        _ if before.printed_digits != printed_digits(context, values) => return None,
        _ if before.printed_digits > 0 => before.alphabet.clone(),
        _ => number_format(values, context.tolerance.is_single),
    };
    let scale = if matches!(alphabet, Alphabet::Digits(_)) { before.scale } else { Scale::Linear };
    let plan = Prediction { alphabet, scale, ..before.clone() };
    plan.fits(context.done.len()).then_some(Plan::Predicted(plan))
}

/// Tries the plans that have a chance, and gives the best.
pub(super) fn best_plan(context: Context, models: &Models, values: &[f64]) -> Plan {
    let table = table(values);
    let mut plans = Vec::new();
    if let Some(quantiser) = quantiser(context, values) {
        // A second walk doubles the time for stencils, in the decoder too.
        let second = (values.len() <= SMALL_PATCH).then_some(Walk::Sweep);
        let in_rows = rows_may_win(context, values, Walk::Levels).then_some(Walk::File);
        for walk in [Some(Walk::Levels), second, in_rows].into_iter().flatten() {
            let partners = choose_partners(context, values, walk, Scale::Linear);
            plans.push(Plan::Predicted(Prediction {
                partners,
                ..Prediction::new(walk, Alphabet::Bounded(quantiser))
            }));
        }
    }
    let [least, greatest] = finite_range(values);
    let is_tight = context.tolerance.usable_at(256.0 * least.abs().max(greatest.abs())) < 0.0;
    let is_coarse = table.as_ref().is_some_and(|table| 8 * table.len() <= values.len());
    if plans.is_empty() || is_tight || is_coarse {
        let walk = if plans.is_empty() { Walk::Sweep } else { Walk::Levels };
        plans.extend(exact_plans(context, values, walk, table));
    }
    if plans.len() == 1 {
        return plans.remove(0);
    }
    let bits = |plan: &Plan| {
        let mut trial = Encoder::new();
        context.code(&mut trial, &mut models.clone(), plan, values);
        trial.bits()
    };
    plans.into_iter().min_by_key(bits).unwrap_or(Plan::Listed)
}

fn exact_plans(context: Context, values: &[f64], walk: Walk, table: Option<Vec<f64>>) -> Vec<Plan> {
    let printed_digits = printed_digits(context, values);
    let format = match printed_digits {
        0 => number_format(values, context.tolerance.is_single),
        _ => Alphabet::Digits(Digits::binary(true)),
    };
    let exact = |walk: Walk, scale: Scale| {
        let partners = choose_partners(context, values, walk, scale);
        let mut plan =
            Prediction { scale, partners, printed_digits, ..Prediction::new(walk, format.clone()) };
        (plan.repeats, plan.twin) = likely_repeats(context, &plan, values);
        plan
    };
    let in_rows = rows_may_win(context, values, walk);
    let mut plans = vec![exact(walk, Scale::Linear)];
    plans.extend(in_rows.then(|| exact(Walk::File, Scale::Linear)));
    let has_table = table.is_some();
    if let Some(table) = table {
        plans.push(Prediction {
            alphabet: Alphabet::Table(table),
            printed_digits: 0,
            ..plans[0].clone()
        });
    }
    if matches!(format, Alphabet::Digits(_)) && spans_decades(values) {
        plans.push(exact(walk, Scale::Logarithmic));
    }
    let listed = (in_rows || has_table || values.len() <= SMALL_PATCH).then_some(Plan::Listed);
    plans.into_iter().map(Plan::Predicted).chain(listed).collect()
}

/// Whether the rows before predict about as well as the neighbours on a walk do.
fn rows_may_win(context: Context, values: &[f64], walk: Walk) -> bool {
    let order = &context.patch.file_order;
    let listed: Vec<f64> =
        order.iter().map(|&item| Scale::Linear.apply(values[item as usize])).collect();
    let bits = |error: f64, value: f64| {
        rough_log2(error.abs() + value.abs() * 1e-15 + context.tolerance.distance + 1e-30)
    };
    let mut in_rows = [0.0; 2];
    for &[a, b, c] in listed.array_windows() {
        in_rows = [in_rows[0] + bits(c - b, c), in_rows[1] + bits(c - b - (b - a), c)];
    }
    let mut in_space = [0.0; 2];
    for Residuals { value, usual, rough } in
        residuals_of(values, context.patch, walk, Scale::Linear).into_iter().skip(2)
    {
        in_space = [in_space[0] + bits(usual, value), in_space[1] + bits(rough, value)];
    }
    in_rows[0].min(in_rows[1]) < in_space[0].min(in_space[1]) + 0.25 * values.len() as f64
}

fn finite_range(values: &[f64]) -> [f64; 2] {
    let finite = values.iter().filter(|value| value.is_finite());
    finite.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, greatest], &value| {
        [if value < least { value } else { least }, if value > greatest { value } else { greatest }]
    })
}

fn quantiser(context: Context, values: &[f64]) -> Option<Quantiser> {
    let before = context.past.prediction.as_ref().and_then(Prediction::quantiser);
    Quantiser::new(context.tolerance, finite_range(values), before)
}

fn printed_digits(context: Context, values: &[f64]) -> u32 {
    if context.tolerance.is_single { 0 } else { digits_of(values.iter().copied()).unwrap_or(0) }
}

/// The distinct finite values, if many come more than once.
fn table(values: &[f64]) -> Option<Vec<f64>> {
    let mut table: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
    table.sort_unstable_by(f64::total_cmp);
    table.dedup_by_key(|value| value.to_bits());
    (1..values.len() - values.len() / 8).contains(&table.len()).then_some(table)
}

/// Up to `count` values, evenly spread, that are neither 0 nor the same as the one before.
fn sample(values: &[f64], count: usize) -> Vec<f64> {
    let mut telling: Vec<f64> = values.iter().copied().filter(|value| value.is_normal()).collect();
    telling.dedup();
    telling.iter().copied().step_by(telling.len().div_ceil(count).max(1)).collect()
}

fn spans_decades(values: &[f64]) -> bool {
    let mut sample = sample(values, 64);
    sample.sort_unstable_by(f64::total_cmp);
    let tenth = sample.len() / 10;
    sample
        .get(tenth)
        .is_some_and(|&low| low > 0.0 && sample[sample.len() - 1 - tenth] > 100.0 * low)
}

/// The format that names a sample of the values in the fewest bits.
fn number_format(values: &[f64], is_single: bool) -> Alphabet {
    /// The price of a value outside the format.
    const LITERAL_BITS: f64 = 100.0;
    let sample = sample(values, 96);
    let mut best = (f64::INFINITY, Alphabet::Digits(Digits::binary(is_single)));
    let digits = Digits::all(is_single).map(Alphabet::Digits);
    for format in digits.chain((0..=22).map(Alphabet::Fixed)) {
        let bits = |value: f64| match format {
            Alphabet::Digits(digits) => {
                digits.parts(value).map(|_| -rough_log2(digits.resolution()))
            }
            Alphabet::Fixed(places) => fixed_steps(power_of_ten(places as i32), value, is_single)
                .map(|steps| rough_log2(steps as f64)),
            _ => None,
        };
        let mut cost = 0.0;
        let is_cheaper = sample.iter().all(|&value| {
            cost += bits(value).unwrap_or(LITERAL_BITS);
            cost < best.0
        });
        if is_cheaper && cost < best.0 {
            best = (cost, format);
        }
    }
    best.1
}

/// The kinds of repeat that are worth asking for, and the twin component.
fn likely_repeats(context: Context, plan: &Prediction, values: &[f64]) -> (u8, Back) {
    /// How many components back a twin is looked for.
    const TWIN_REACH: usize = 8;
    let stencils = context.patch.stencils(plan.walk);
    let recurring = twins(values, stencils).iter().flatten().count();
    let twin_hits = |back: Back| {
        let Some(column) = context.earlier(back) else { return 0 };
        let twins = twins(&column.values, stencils).into_iter().zip(values);
        twins
            .filter(|(twin, value)| {
                twin.is_some_and(|twin| values[usize::from(twin)].abs() == value.abs())
            })
            .count()
    };
    let twin = (0..TWIN_REACH)
        .rev()
        .filter(|_| 200 * recurring > values.len())
        .max_by_key(|&back| twin_hits(back));
    let asking = Prediction {
        repeats: twin.map_or(0, |_| repeat::TWIN),
        twin: twin.unwrap_or(0),
        ..plan.clone()
    };
    let sources = context.sources(&asking);
    let repeats = Repeats::new(&asking, stencils, &sources.steps, &sources.partners, sources.twin);
    let mut hits = [0; repeat::KINDS];
    let some = stencils.iter().skip(1).step_by(stencils.len().div_ceil(2000));
    for stencil in some.clone() {
        let actual = values[usize::from(stencil.item)];
        let is_hit = |place: &usize| {
            let candidate = repeats.candidate(1 << place, stencil, values, actual);
            candidate.is_some_and(|value| value == actual || *place == 0 && value == -actual)
        };
        if let Some(place) = (0..repeat::KINDS).find(is_hit) {
            hits[place] += 1;
        }
    }
    let least = some.count() / 300;
    let kinds = hits.iter().rev().fold(0, |kinds, &hits| kinds << 1 | u8::from(hits > least));
    (kinds, if kinds & repeat::TWIN == 0 { 0 } else { asking.twin })
}

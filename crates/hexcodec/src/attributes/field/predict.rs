//! Coding a component along a walk: from its neighbours, from other components and from earlier steps.
//!
//! One regression blends all these into a prediction, and a second foresees the size of its error.

use super::bounded::Tolerance;
use super::column::{Column, Outcome, Residuals, Scale};
use super::digits::power_of_ten;
use super::logarithm::{rough_exp2, rough_log2};
use super::patch::Patch;
use super::plan::{Alphabet, Prediction};
use super::regression::{Regression, Temper};
use super::repeats::Repeats;
use super::stencil::{Interpolations, NEAR_POINTS, POINTS, Stencil};
use super::value::{Guess, RepeatModels, ValueModels};
use crate::support::cpu::with_best_instructions;
use arith_coder::Channel;
use std::borrow::Cow;

/// The earlier steps that help to predict one.
pub(super) const MOST_STEPS: usize = 3;

const VALUE_FEATURES: usize = 24;
const ERROR_FEATURES: usize = 16;
const SPATIAL_FEATURES: usize = 4;
/// The partners whose own errors are features, beside their residuals.
const CLOSE_PARTNERS: usize = 3;

const VALUE_TEMPER: Temper = Temper { inertia: 1.0, memory: 400.0 };
const ERROR_TEMPER: Temper = Temper { inertia: 3000.0, memory: 1000.0 };

/// Learning takes most of the time, so after the first items only every few are samples.
const FIRST_SAMPLES: u32 = 2000;
const SAMPLE_SPACING: usize = 5;

/// What a component has learnt, and hands on to its next step.
#[derive(Clone)]
pub(super) struct Learner {
    /// The numbers of steps and partners that `value` was fitted for.
    shape: (usize, usize),
    value: Regression<VALUE_FEATURES>,
    error: Regression<ERROR_FEATURES>,
    repeats: RepeatModels,
}

impl Default for Learner {
    fn default() -> Self {
        let mut usual = [0.0; ERROR_FEATURES];
        usual[1] = 0.5;
        Self {
            shape: (usize::MAX, 0),
            value: Regression::new([0.0; _], 0, VALUE_TEMPER),
            error: Regression::new(usual, ERROR_FEATURES, ERROR_TEMPER),
            repeats: RepeatModels::default(),
        }
    }
}

impl Learner {
    /// A start for another component.
    pub(super) fn for_another(&self) -> Self {
        Self { error: self.error.clone(), ..Self::default() }
    }

    fn prepare(&mut self, steps: usize, partners: usize) {
        if self.shape != (steps, partners) {
            let temporal = if steps == 0 { 0 } else { 2 + 2 * steps };
            let len = SPATIAL_FEATURES + temporal + partners + partners.min(CLOSE_PARTNERS);
            let mut start = [0.0; VALUE_FEATURES];
            start[SPATIAL_FEATURES] = f64::from(steps > 0);
            self.value = Regression::new(start, len, VALUE_TEMPER);
            self.shape = (steps, partners);
        }
        self.value.forget_down_to(200.0);
        self.error.forget_down_to(300.0);
    }
}

/// The columns that a prediction draws on.
pub(super) struct Sources<'a> {
    pub(super) patch: &'a Patch,
    /// The newest first.
    pub(super) steps: Vec<&'a Column>,
    pub(super) partners: Vec<&'a Column>,
    pub(super) twin: Option<&'a Column>,
}

struct Helper<'a> {
    residuals: Cow<'a, [Residuals]>,
    outcomes: &'a [Outcome],
}

impl Helper<'_> {
    #[inline(always)]
    fn outcome(&self, item: usize) -> Outcome {
        self.outcomes.get(item).copied().unwrap_or_default()
    }
}

struct Walker<'a> {
    steps: Vec<Helper<'a>>,
    partners: Vec<Helper<'a>>,
    /// The values so far on the plan's scale, their errors, and the sizes of those.
    known: Vec<f64>,
    errors: Vec<f64>,
    sizes: Vec<f64>,
}

/// `values` are the originals for an encoder, and anything for a decoder.
pub(super) fn code_predicted<C: Channel>(
    channel: &mut C,
    (models, learner): (&mut ValueModels, &mut Learner),
    plan: &Prediction,
    sources: &Sources,
    tolerance: Tolerance,
    mut values: Vec<f64>,
) -> Column {
    let stencils = sources.patch.stencils(plan.walk);
    let len = values.len();
    let mut walker = Walker {
        steps: helpers(&sources.steps, sources.patch, plan),
        partners: helpers(&sources.partners, sources.patch, plan),
        known: vec![0.0; len],
        errors: vec![0.0; len],
        sizes: vec![0.0; len],
    };
    let repeats = Repeats::new(plan, stencils, &sources.steps, &sources.partners, sources.twin);
    let mut outcomes = vec![Outcome::default(); len];
    let mut residuals = vec![Residuals::default(); len];
    let quantiser = plan.quantiser();
    let mut samples = 0;
    let grain = Grain::of(plan);
    learner.prepare(sources.steps.len(), sources.partners.len());
    with_best_instructions(
        #[inline(always)]
        || {
            for (rank, stencil) in stencils.iter().enumerate() {
                if channel.is_damaged() {
                    break;
                }
                let item = usize::from(stencil.item);
                let around = stencil.gather(&walker.known);
                let guesses = stencil.interpolate(&around);
                let features = walker.value_features(stencil, &around, &guesses);
                let blend = guesses.usual + learner.value.predict(&features);
                let blend = if blend.abs() < 1e150 { blend } else { around[0] };
                let predicted = quantiser.map_or(blend, |quantiser| quantiser.confine(blend));
                let floor = grain.near(predicted);
                let (base, signs) =
                    walker.error_features(stencil, &around, &guesses, predicted, floor);
                let shift = learner.error.predict(&signs);
                let shift = if shift > -24.0 { shift.min(24.0) } else { -24.0 };
                let expected = rough_exp2(base + shift);
                let guess = Guess {
                    value: predicted,
                    error: expected,
                    leans_down: guesses.rough < predicted,
                };

                let actual = values[item];
                let known = (&values[..], &outcomes[..]);
                let repeated = if plan.repeats == 0 || rank == 0 {
                    None
                } else {
                    repeats.code(channel, &mut learner.repeats, stencil, known, guess)
                };
                let (restored, repeat) = match repeated {
                    Some(hit) => hit,
                    None => (models.code(channel, plan, tolerance, guess, actual), 0),
                };
                values[item] = restored;

                let value = plan.scale.apply(restored);
                let error = value - predicted;
                let size = error.abs();
                let value = quantiser
                    .map_or(value, |quantiser| value - quantiser.overshoot(error, expected));
                let error = value - predicted;
                let is_plateau = repeat != 0 && (value == around[0] || restored == 0.0);
                let size = if is_plateau && quantiser.is_none() { rough_exp2(base) } else { size };
                walker.known[item] = value;
                walker.errors[item] = error;
                walker.sizes[item] = size;
                residuals[item] =
                    Residuals { value, usual: value - guesses.usual, rough: value - guesses.rough };
                let level = rough_log2(size + 0.5 * expected + floor);
                let surprise = (level - rough_log2(expected + floor)).min(6.0) as f32;
                outcomes[item] = Outcome { error, level: level as f32, surprise, repeat };
                let is_sample = samples < FIRST_SAMPLES || rank % SAMPLE_SPACING == 0;
                if is_plateau || rank == 0 || !is_sample {
                    continue;
                }
                samples += 1;
                // Large errors count less, as under Student's distribution.
                let spread = expected + 0.4 * size + 16.0 * floor;
                learner.value.learn(&features, value - guesses.usual, 1.0 / spread);
                // One step of Newton's method on the likelihood, in which rare errors are counts.
                let ratio = (size + 0.02 * floor) / expected;
                let weight = expected / (expected + 8.0 * floor);
                let pull = (ratio - 1.0).min(4.0 / weight);
                learner.error.learn(&signs, shift + pull, weight.sqrt());
            }
        },
    );
    Column::predicted(values, outcomes, (plan.walk, plan.scale, residuals))
}

fn helpers<'a>(columns: &[&'a Column], patch: &Patch, plan: &Prediction) -> Vec<Helper<'a>> {
    let helper = |column: &&'a Column| Helper {
        residuals: column.residuals(patch, plan.walk, plan.scale),
        outcomes: &column.outcomes,
    };
    columns.iter().map(helper).collect()
}

/// The size below which errors make no difference.
#[derive(Clone, Copy)]
struct Grain {
    absolute: f64,
    relative: f64,
}

impl Grain {
    fn of(plan: &Prediction) -> Self {
        let (absolute, relative) = match (&plan.alphabet, plan.scale) {
            (Alphabet::Bounded(quantiser), _) => (quantiser.step, 0.0),
            (Alphabet::Digits(digits), Scale::Linear) => (0.0, digits.resolution()),
            (Alphabet::Digits(digits), Scale::Logarithmic) => (digits.resolution(), 0.0),
            (Alphabet::Fixed(places), _) => (power_of_ten(-(*places as i32)), 0.0),
            (Alphabet::Table(_), _) => (0.0, f64::EPSILON),
        };
        Self { absolute: absolute / 16.0 + 1e-290, relative: relative / 16.0 }
    }

    #[inline(always)]
    fn near(self, value: f64) -> f64 {
        self.absolute + self.relative * value.abs()
    }
}

impl Walker<'_> {
    /// Hints at how far the value is from the usual interpolation.
    #[inline(always)]
    fn value_features(
        &self,
        stencil: &Stencil,
        around: &[f64; POINTS],
        guesses: &Interpolations,
    ) -> [f64; VALUE_FEATURES] {
        let item = usize::from(stencil.item);
        let mut features = [0.0; VALUE_FEATURES];
        let mut len = 0;
        let mut push = |feature: f64| {
            features[len] = feature;
            len += 1;
        };
        push(guesses.rough - guesses.usual);
        push(guesses.smooth - guesses.usual);
        push(around[0] - guesses.usual);
        push(stencil.rough_sum(&stencil.gather::<NEAR_POINTS>(&self.errors), 0.0));
        let mut later = guesses.usual;
        for step in &self.steps {
            let Residuals { value, usual, .. } = step.residuals[item];
            push(usual);
            push(value - later);
            later = value;
        }
        if let Some(step) = self.steps.first() {
            push(step.residuals[item].rough - step.residuals[item].usual);
            push(step.outcome(item).error);
        }
        for partner in &self.partners {
            push(partner.residuals[item].usual);
        }
        for partner in self.partners.iter().take(CLOSE_PARTNERS) {
            push(partner.outcome(item).error);
        }
        features
    }

    /// log₂ of the errors nearby, and hints at how far log₂ of this one is from that.
    #[inline(always)]
    fn error_features(
        &self,
        stencil: &Stencil,
        around: &[f64; POINTS],
        guesses: &Interpolations,
        predicted: f64,
        floor: f64,
    ) -> (f64, [f64; ERROR_FEATURES]) {
        let item = usize::from(stencil.item);
        let sizes: [f64; 16] = stencil.gather(&self.sizes);
        let sum = |sizes: &[f64]| sizes.iter().fold(0.0, |sum, size| sum + size);
        let nearest = sum(&sizes[..3]);
        let near = sum(&sizes[3..8]);
        let far = sum(&sizes[8..]);
        let roughness = (guesses.rough - guesses.usual).abs();
        let base =
            rough_log2(0.14 * nearest + 0.07 * near + 0.025 * far + 0.02 * roughness + floor);
        let relative = |level: f64| (level - base).clamp(-12.0, 12.0);
        let level = |size: f64| relative(rough_log2(size.abs() + floor));
        let slope = around[..4].iter().fold(0.0, |sum, value| sum + (value - predicted).abs());
        let mut signs = [0.0; ERROR_FEATURES];
        signs[..10].copy_from_slice(&[
            1.0,
            stencil.difficulty.into(),
            level(nearest / 3.0),
            level(far / 8.0),
            level(roughness),
            level(guesses.smooth - guesses.usual),
            level(predicted - guesses.usual),
            level(slope / 4.0),
            level(predicted),
            level(sizes[0]),
        ]);
        for (place, partner) in self.partners.iter().enumerate() {
            signs[10 + place.min(1)] +=
                f64::from(partner.outcome(item).surprise) / place.max(1) as f64;
        }
        if let Some(step) = self.steps.first() {
            if let Some(outcome) = step.outcomes.get(item) {
                signs[12] = outcome.surprise.into();
                signs[13] = relative(outcome.level.into());
            }
            signs[14] = level(step.residuals[item].value - predicted);
        }
        if let Some(outcome) = self.steps.get(1).and_then(|step| step.outcomes.get(item)) {
            signs[15] = relative(outcome.level.into());
        }
        (base, signs)
    }
}

//! Coding points one at a time, for a traversal whose next step depends on them.

use super::code::{code_components, code_precision, find_precision};
use super::component::{ComponentCoder, Guess};
use super::mixture::Mixture;
use super::number_format::NumberFormat;
use super::outliers::Outliers;
use super::params::{AllowedModes, ComponentParams, Lanes};
use super::printed::{printed_as, to_single};
use super::select::select;
use crate::attributes::predict::PredictionScheme;
use crate::support::logistic::{Logistic, bucket, context, level};
use arith_coder::{Channel, Contexts};
use mesh_core::vector::{blend, dot, sub};
use std::array::from_fn;

const FAMILIES: usize = 5;
const TERMS: usize = 4;

// The questions.
const IS_COARSE: u32 = 0;
const REPEATS: u32 = 1;

/// Where a point is expected.
#[derive(Clone, Copy)]
pub(crate) struct PointGuess {
    /// Guesses of one family share what is learnt.
    pub(crate) family: usize,
    pub(crate) base: [f64; 3],
    /// Corrections, whose weights are learnt.
    pub(crate) terms: [[f64; 3]; TERMS],
    /// The length of the edges nearby.
    pub(crate) size: f64,
    /// Earlier points nearby, the nearest first. Only the first point of all has none.
    pub(crate) near: [u32; 4],
}

#[derive(Clone, Copy, Default)]
struct Coded {
    point: [f64; 3],
    errors: [f32; 3],
    /// How often each coordinate had come before, up to 3.
    counts: [u8; 3],
    is_coarse: bool,
}

#[derive(Clone, Copy)]
struct Family {
    weights: [f64; TERMS],
    /// For each coordinate, the usual error over the size.
    ratios: [f32; 3],
    /// Positive while the size foretells errors better than the errors nearby do.
    trust_in_size: i32,
    seen: f64,
}

pub(crate) struct PointCoder {
    components: Vec<ComponentParams>,
    digits: u32,
    mixture: Option<Mixture>,
    coder: ComponentCoder,
    model: Logistic,
    families: [Family; FAMILIES],
    /// A check of the last coordinate with each hash, and how often it came.
    seen: Contexts<u16>,
    /// By its count: how often a coordinate nearby was repeated lately, of 2¹⁶.
    repeat_rates: [[u32; 4]; 3],
    coded: Vec<Coded>,
}

impl PointCoder {
    /// Codes how the numbers are written. The encoder finds that from all `values`, along any
    /// scheme. `count` is the number of cells.
    pub(crate) fn new(
        channel: &mut impl Channel,
        original: Option<(&impl PredictionScheme, Vec<Lanes>)>,
        [width, count]: [usize; 2],
    ) -> Self {
        let found =
            original.as_ref().map(|(scheme, values)| find_precision(*scheme, values, width));
        let (digits, mixture) = code_precision(channel, found.unwrap_or_default());
        let allowed = mixture.as_ref().map_or(AllowedModes::Tables, AllowedModes::Mixed);
        let unknown = ComponentParams { format: NumberFormat::Fixed(0), repeats: false };
        let mut components = vec![unknown; width];
        if let Some((scheme, mut values)) = original {
            for step in 0..scheme.steps() {
                let is_printed =
                    digits > 0 && mixture.as_ref().is_none_or(|all| all.is_coarse[step]);
                for x in &mut values[scheme.target(step)] {
                    *x = tame(if is_printed { to_single(*x) } else { *x });
                }
            }
            components = select(scheme, &values, width, allowed).0;
        }
        code_components(channel, &mut components, mixture.is_none());
        let family = Family { weights: [0.0; _], ratios: [0.2; _], trust_in_size: 0, seen: 0.0 };
        Self {
            components,
            digits,
            mixture,
            coder: ComponentCoder::new(false),
            model: Logistic::new(count / 16),
            families: [family; _],
            seen: Contexts::new(count.max(1).ilog2().clamp(8, 16), 0),
            repeat_rates: [[1 << 12; _]; _],
            coded: Vec::new(),
        }
    }

    #[inline(always)]
    pub(crate) fn predict(&self, guess: &PointGuess) -> [f64; 3] {
        let terms = guess.terms.into_iter().zip(self.families[guess.family].weights);
        let point = terms.fold(guess.base, |sum, (term, weight)| blend(1.0, sum, weight, term));
        if point.iter().all(|&x| Outliers::is_ordinary(x)) {
            point
        } else {
            self.near(guess.near[0]).point.map(tame)
        }
    }

    #[inline(always)]
    fn near(&self, point: u32) -> Coded {
        self.coded.get(point as usize).copied().unwrap_or_default()
    }

    /// Codes the next point. In what is returned, numbers that would spoil arithmetic are 0.
    pub(crate) fn code<C: Channel>(
        &mut self,
        channel: &mut C,
        guess: &PointGuess,
        actual: [f64; 3],
    ) -> [f64; 3] {
        let near: [Coded; 4] = from_fn(|at| self.near(guess.near[at]));
        let predicted = self.predict(guess);
        let size = if guess.size < 1e30 { guess.size as f32 } else { 0.0 };
        let mut coded = Coded::default();
        if let Some(mixture) = &self.mixture {
            let holds = !C::DECODES && mixture.holds(&actual[..self.components.len()]);
            let around = context(near.map(|near| near.is_coarse.into()));
            coded.is_coarse = self.model.flag(channel, IS_COARSE, [0, around], holds);
        }
        let is_printed = self.digits > 0 && (coded.is_coarse || self.mixture.is_none());
        let mut source = 0;
        for lane in 0..self.components.len() {
            let family = &self.families[guess.family];
            let by_size = size * family.ratios[lane];
            let by_peers =
                (near[0].errors[lane] + near[1].errors[lane] + near[2].errors[lane]) / 3.0;
            let share = if family.trust_in_size >= 0 && size > 0.0 { 0.875 } else { 0.0 };
            let usual = share * by_size + (1.0 - share) * by_peers;
            // An expected error that is not a number would have platform-dependent bits.
            let usual = if usual < 1e30 { usual } else { 1e30 };
            coded.errors[lane] = usual;
            let spot = Spot { lane, predicted: predicted[lane], size: level(guess.size), source };
            let (repeated, asked) = self.code_repeat(channel, &near, spot, actual[lane]);
            source = repeated.map_or(0, |place| place as u32 + 1);
            if let Some(place) = repeated {
                coded.point[lane] = near[place].point[lane];
            } else {
                let format = match &self.mixture {
                    Some(mixture) if coded.is_coarse => &mixture.format,
                    _ => &self.components[lane].format,
                };
                let stored = if is_printed { to_single(actual[lane]) } else { actual[lane] };
                let expected = Guess { lane, value: predicted[lane], error: usual };
                let (value, error) = self.coder.code(channel, format, expected, stored);
                coded.point[lane] = match is_printed {
                    true if C::DECODES => printed_as(value, self.digits),
                    true => actual[lane],
                    false => value,
                };
                coded.errors[lane] = error.min(1e30);
                self.families[guess.family].learn_error(lane, error, size, [by_size, by_peers]);
            }
            coded.counts[lane] = self.remember(lane, coded.point[lane], &near, asked);
        }
        self.coded.push(coded);
        let point = coded.point.map(tame);
        self.families[guess.family].learn_weights(guess, sub(point, predicted));
        point
    }

    /// Asks whether the coordinate repeats one nearby, as on a plane or in a sweep. Gives the place
    /// of that point, and the places that could have been asked for.
    #[inline(always)]
    fn code_repeat(
        &mut self,
        channel: &mut impl Channel,
        near: &[Coded; 4],
        Spot { lane, predicted, size, source }: Spot,
        actual: f64,
    ) -> (Option<usize>, u32) {
        const RARE: u32 = 1 << 8;
        let values: [u64; 4] = from_fn(|at| near[at].point[lane].to_bits());
        let mut distinct = 0;
        let mut refused = 0;
        for place in (0..4).filter(|&place| !values[..place].contains(&values[place])) {
            distinct |= 1 << place;
            let count = near[place].counts[lane];
            if self.repeat_rates[lane][count as usize] < RARE {
                continue;
            }
            let holders =
                (0..4).fold(0, |all, at| all << 1 | u32::from(values[at] == values[place]));
            let distance = level((tame(near[place].point[lane]) - predicted).abs()) - size;
            let count = u32::from(count);
            let contexts = [
                context([count, holders, refused]),
                context([count, bucket(distance >> 1, -10, 2)]),
                context([lane as u32, count, source, place as u32]),
                (values[place] >> 32) as u32 * u32::from(count == 3),
            ];
            if self.model.flag(channel, REPEATS, contexts, values[place] == actual.to_bits()) {
                return (Some(place), distinct);
            }
            refused += 1;
        }
        (None, distinct)
    }

    /// Returns how often the coordinate has come before.
    #[inline(always)]
    fn remember(&mut self, lane: usize, value: f64, near: &[Coded; 4], places: u32) -> u8 {
        let bits = value.to_bits();
        for place in (0..4).filter(|place| places >> place & 1 == 1) {
            let rate = &mut self.repeat_rates[lane][near[place].counts[lane] as usize];
            let is_repeat = near[place].point[lane].to_bits() == bits;
            *rate = *rate - (*rate >> 7) + (u32::from(is_repeat) << 9);
        }
        let key = (bits ^ bits >> 32).wrapping_add(lane as u64);
        let check = (key.wrapping_mul(0xd6e8_feb8_6659_fd93) >> 48) as u16 & !3;
        let entry = self.seen.get(key);
        let count = if *entry & !3 == check { (*entry & 3).min(2) + 1 } else { 0 };
        *entry = check | count;
        count as u8
    }

    /// All the points, to the bit.
    pub(crate) fn finish(self) -> Vec<[f64; 3]> {
        self.coded.iter().map(|coded| coded.point).collect()
    }
}

/// What is known of a coordinate when a repeat is asked for.
#[derive(Clone, Copy)]
struct Spot {
    lane: usize,
    predicted: f64,
    size: i32,
    /// 1 + the place of the point that the coordinate before repeated, or 0.
    source: u32,
}

impl Family {
    #[inline(always)]
    fn learn_error(&mut self, lane: usize, error: f32, size: f32, foretold: [f32; 2]) {
        let [by_size, by_peers] =
            foretold.map(|foretold| (level(foretold.into()) - level(error.into())).abs().min(64));
        self.trust_in_size = (self.trust_in_size + by_peers - by_size).clamp(-256, 256);
        if size > 0.0 {
            let ratio = &mut self.ratios[lane];
            *ratio += ((error / size).min(4.0 * *ratio + 1e-9).min(1e30) - *ratio) / 64.0;
        }
    }

    /// A step of normalised least mean squares, which starts bold.
    #[inline(always)]
    fn learn_weights(&mut self, guess: &PointGuess, error: [f64; 3]) {
        let power = guess.terms.iter().fold(dot(error, error), |sum, &term| sum + dot(term, term));
        self.seen += 1.0;
        let step = (0.005 + 8.0 / (self.seen + 32.0)) / power;
        if step.is_normal() {
            for (weight, term) in self.weights.iter_mut().zip(guess.terms) {
                *weight += step * dot(error, term);
            }
        }
    }
}

/// 0 for a number that would spoil arithmetic.
#[inline(always)]
pub(crate) fn tame(x: f64) -> f64 {
    if Outliers::is_ordinary(x) { x } else { 0.0 }
}

//! The steps of a scheme from which the encoder estimates what each choice would cost.

use super::params::Lanes;
use crate::attributes::predict::{PredictionScheme, Predictor, Stencil};
/// A sampled step.
pub(super) struct Sample<'a> {
    pub(super) step: usize,
    pub(super) predictor: &'a Predictor,
    pub(super) points: &'a [Lanes],
    pub(super) actual: Lanes,
}

impl Sample<'_> {
    /// The sum of the terms, measured from the first point.
    pub(super) fn blend(&self, terms: &[(usize, f64)]) -> Lanes {
        let mut sum = [0.0; 4];
        for &(place, weight) in terms {
            for (lane, sum) in sum.iter_mut().enumerate() {
                *sum += weight * (self.points[place][lane] - self.points[0][lane]);
            }
        }
        sum
    }

    /// What the plain prediction misses by.
    pub(super) fn error(&self) -> Lanes {
        let origin = self.points.first().copied().unwrap_or_default();
        let change = self.blend(&self.predictor.base);
        std::array::from_fn(|lane| self.actual[lane] - origin[lane] - change[lane])
    }

    /// Whether the value repeats the point that its neighbours suggest, if they suggest one.
    pub(super) fn repeats(&self, lane: usize) -> Option<bool> {
        let value = |place: usize| self.points[place][lane];
        let hint = self.predictor.repeats.iter().find(|&&[_, a, b]| value(a) == value(b))?;
        Some(value(hint[0]) == self.actual[lane])
    }
}

/// `points` is room for what the samples refer to.
pub(super) fn take_samples<'a>(
    scheme: &'a impl PredictionScheme,
    values: &[Lanes],
    points: &'a mut Vec<Lanes>,
) -> Vec<Sample<'a>> {
    let steps = scheme.steps();
    let count = steps.min(192 + steps / 32).min(1536);
    let mut stencil = Stencil::new();
    let take = |index: usize| {
        // A jitter keeps the stride from falling in step with the rows of a grid.
        let start = index * steps / count;
        let end = (index + 1) * steps / count;
        let step = start + ((index as u32).wrapping_mul(0x9e37_79b9) >> 8) as usize % (end - start);
        scheme.fill(step, &mut stencil);
        let predictor = &scheme.predictors()[stencil.predictor];
        points.extend(stencil.points[..predictor.len].iter().map(|&point| values[point as usize]));
        (step, predictor, points.len() - predictor.len, values[stencil.target])
    };
    let taken: Vec<_> = (0..count).map(take).collect();
    let points: &'a [Lanes] = points;
    let sample = |(step, predictor, start, actual): (usize, &'a Predictor, usize, Lanes)| Sample {
        step,
        predictor,
        points: &points[start..][..predictor.len],
        actual,
    };
    taken.into_iter().map(sample).collect()
}

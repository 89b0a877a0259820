//! Fitting the coefficient of each feature to the mesh, by least squares that discounts outliers.

use super::number_format::{nearest, rough_log2};
use super::params::{ComponentParams, MAX_WEIGHT, WEIGHT_UNIT, Weights};
use super::sample::Sample;
use crate::attributes::predict::MAX_FEATURES;
/// The features, then the error that they should explain.
const COLUMNS: usize = MAX_FEATURES + 1;
const ERROR: usize = MAX_FEATURES;
type Row = [f64; COLUMNS];

/// One component of one sample.
struct Equation {
    row: Row,
    /// The format's step, below which a better prediction saves nothing.
    step: f64,
    /// The size of the sample's error over all components, under the weights so far.
    spread: f64,
    sample: usize,
}

/// `steps` is the number of items that the samples stand for.
pub(super) fn fit_weights(
    samples: &[Sample],
    components: &[ComponentParams],
    steps: usize,
) -> Weights {
    std::array::from_fn(|family| {
        let members = || samples.iter().filter(|sample| sample.predictor.family == family);
        let features = members().map(|sample| sample.predictor.features.len()).max().unwrap_or(0);
        if features == 0 {
            return Vec::new();
        }
        let mut equations = equations(members(), components);
        if equations.len() < 6 * features {
            return Vec::new();
        }
        let plain_bits = apply(&mut equations, &[]);
        let mut weights = Vec::new();
        let mut bits = plain_bits;
        for _ in 0..3 {
            weights = solve(&equations, features);
            bits = apply(&mut equations, &weights);
        }
        // A fit flatters its own sample by about a bit a feature.
        let saved =
            (plain_bits - bits - 1.5 * features as f64) * steps as f64 / samples.len() as f64;
        if saved > 10.0 * features as f64 { weights } else { Vec::new() }
    })
}

fn equations<'a>(
    samples: impl Iterator<Item = &'a Sample<'a>>,
    components: &[ComponentParams],
) -> Vec<Equation> {
    let mut equations = Vec::new();
    for (index, sample) in samples.enumerate() {
        let mut columns = [[0.0; 4]; COLUMNS];
        for (column, terms) in columns.iter_mut().zip(&sample.predictor.features) {
            *column = sample.blend(terms);
        }
        columns[ERROR] = sample.error();
        for (lane, params) in components.iter().enumerate() {
            if !params.repeats || sample.repeats(lane) != Some(true) {
                let step = 1.0
                    / params.format.density(sample.actual[lane].abs() + columns[ERROR][lane].abs());
                let row = std::array::from_fn(|column| columns[column][lane]);
                equations.push(Equation {
                    row,
                    step: step.max(1e-140),
                    spread: 0.0,
                    sample: index,
                });
            }
        }
    }
    equations
}

/// Measures the errors that `weights` leave, and returns roughly the bits that they would take.
fn apply(equations: &mut [Equation], weights: &[i64]) -> f64 {
    let mut factors: Row = [0.0; COLUMNS];
    for (&weight, factor) in weights.iter().zip(&mut factors) {
        *factor = weight as f64 / WEIGHT_UNIT;
    }
    factors[ERROR] = -1.0;
    let mut bits = 0.0;
    for sample in equations.chunk_by_mut(|a, b| a.sample == b.sample) {
        let mut spread = 0.0;
        for equation in &*sample {
            let error =
                equation.row.iter().zip(factors).map(|(x, factor)| x * factor).sum::<f64>().abs();
            bits += rough_log2(error / equation.step + 0.5);
            spread += error + 0.5 * equation.step;
        }
        for equation in sample.iter_mut() {
            equation.spread = spread;
        }
    }
    bits
}

/// Bits grow with the logarithm of an error, so each equation counts relative to its own error.
fn solve(equations: &[Equation], features: usize) -> Vec<i64> {
    let mut spreads: Vec<f64> =
        equations.iter().step_by(5).map(|equation| equation.spread).collect();
    let middle = spreads.len() / 2;
    let floor = 0.3 * *spreads.select_nth_unstable_by(middle, f64::total_cmp).1;
    let mut normal = [[0.0; COLUMNS]; MAX_FEATURES];
    for equation in equations {
        let scale = 1.0 / (equation.spread + floor);
        let row: Row = std::array::from_fn(|column| equation.row[column] * scale);
        for (sums, factor) in normal.iter_mut().zip(row).take(features) {
            for column in 0..COLUMNS {
                sums[column] += factor * row[column];
            }
        }
    }
    // A slight ridge settles features that are absent or that repeat each other.
    for (pivot, sums) in normal.iter_mut().enumerate() {
        sums[pivot] = sums[pivot] * (1.0 + 1e-6) + 0.01;
    }
    for pivot in 0..features {
        let pivot_row = normal[pivot];
        for (_, sums) in normal.iter_mut().enumerate().filter(|&(other, _)| other != pivot) {
            let factor = sums[pivot] / pivot_row[pivot];
            for column in 0..COLUMNS {
                sums[column] -= factor * pivot_row[column];
            }
        }
    }
    let weight = |pivot: usize| nearest(WEIGHT_UNIT * normal[pivot][ERROR] / normal[pivot][pivot]);
    (0..features).map(|pivot| weight(pivot).clamp(-MAX_WEIGHT, MAX_WEIGHT)).collect()
}

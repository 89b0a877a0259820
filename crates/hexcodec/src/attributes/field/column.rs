//! The decoded values of one component in one patch, with what later ones learn from them.

use super::logarithm::log2;
use super::patch::{Patch, Walk};
use crate::support::cpu::with_best_instructions;
use std::borrow::Cow;
use std::sync::OnceLock;

/// What is predicted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scale {
    Linear,
    /// The logarithm of the size, for values that span many decades.
    Logarithmic,
}

impl Scale {
    /// The result is finite, and so is its square.
    #[inline(always)]
    pub(super) fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear if value.abs() < 1e150 => value,
            Self::Logarithmic if value.is_finite() => log2(value),
            _ => 0.0,
        }
    }
}

/// How the coding of one item went.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    /// The value less its prediction.
    pub(super) error: f64,
    /// log₂ of a blend of the error's size and the size that was expected.
    pub(super) level: f32,
    /// log₂ of that blend over the size that was expected.
    pub(super) surprise: f32,
    /// The bit of the kind of repeat that it was, if any.
    pub(super) repeat: u8,
}

/// An item's value on some scale, and its distance from two interpolations on some walk.
#[derive(Clone, Copy, Default)]
pub(super) struct Residuals {
    pub(super) value: f64,
    pub(super) usual: f64,
    pub(super) rough: f64,
}

pub(super) struct Column {
    pub(super) values: Vec<f64>,
    /// Empty unless the values were predicted.
    pub(super) outcomes: Vec<Outcome>,
    /// Those with which it was predicted, or else the first that were asked for.
    residuals: OnceLock<(Walk, Scale, Vec<Residuals>)>,
}

impl Column {
    pub(super) const fn new(values: Vec<f64>) -> Self {
        Self { values, outcomes: Vec::new(), residuals: OnceLock::new() }
    }

    pub(super) fn predicted(
        values: Vec<f64>,
        outcomes: Vec<Outcome>,
        residuals: (Walk, Scale, Vec<Residuals>),
    ) -> Self {
        Self { values, outcomes, residuals: residuals.into() }
    }

    pub(super) fn residuals(
        &self,
        patch: &Patch,
        walk: Walk,
        scale: Scale,
    ) -> Cow<'_, [Residuals]> {
        let compute = || residuals_of(&self.values, patch, walk, scale);
        match self.residuals.get_or_init(|| (walk, scale, compute())) {
            (its_walk, its_scale, kept) if (*its_walk, *its_scale) == (walk, scale) => kept.into(),
            _ => compute().into(),
        }
    }
}

pub(super) fn residuals_of(
    values: &[f64],
    patch: &Patch,
    walk: Walk,
    scale: Scale,
) -> Vec<Residuals> {
    let stencils = patch.stencils(walk);
    let mut known = vec![0.0; values.len()];
    let mut residuals = vec![Residuals::default(); values.len()];
    with_best_instructions(
        #[inline(always)]
        || {
            for stencil in stencils {
                let item = usize::from(stencil.item);
                let guesses = stencil.interpolate(&stencil.gather(&known));
                let value = scale.apply(values[item]);
                known[item] = value;
                residuals[item] =
                    Residuals { value, usual: value - guesses.usual, rough: value - guesses.rough };
            }
        },
    );
    residuals
}

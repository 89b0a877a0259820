//! Asking whether an item repeats a value that is known already.

use super::column::{Column, Outcome, Scale};
use super::plan::{Prediction, repeat};
use super::stencil::Stencil;
use super::value::{Guess, RepeatModels};
use arith_coder::Channel;
use foldhash::fast::FixedState;
use std::collections::HashMap;

/// For each item, the last one before it on the walk whose value has the same size.
pub(super) fn twins(values: &[f64], stencils: &[Stencil]) -> Vec<Option<u16>> {
    let mut last = HashMap::with_capacity_and_hasher(values.len(), FixedState::default());
    let mut twins = vec![None; values.len()];
    for stencil in stencils {
        let item = usize::from(stencil.item);
        twins[item] = last.insert(values[item].abs().to_bits(), stencil.item);
    }
    twins
}

pub(super) struct Repeats<'a> {
    kinds: u8,
    scale: Scale,
    twins: Vec<Option<u16>>,
    twin: Option<&'a Column>,
    step_before: Option<&'a Column>,
    partner: Option<&'a Column>,
}

impl<'a> Repeats<'a> {
    pub(super) fn new(
        plan: &Prediction,
        stencils: &[Stencil],
        steps: &[&'a Column],
        partners: &[&'a Column],
        twin: Option<&'a Column>,
    ) -> Self {
        Self {
            kinds: plan.repeats,
            scale: plan.scale,
            twins: twin.map_or_else(Vec::new, |twin| twins(&twin.values, stencils)),
            twin,
            step_before: steps.first().copied(),
            partner: partners.first().copied(),
        }
    }

    pub(super) fn candidate(
        &self,
        kind: u8,
        stencil: &Stencil,
        values: &[f64],
        predicted: f64,
    ) -> Option<f64> {
        let item = usize::from(stencil.item);
        let around = stencil.points.iter().map(|&point| values[usize::from(point)]);
        match kind {
            repeat::TWIN => Some(values[usize::from((*self.twins.get(item)?)?)]),
            repeat::STEP_BEFORE => Some(self.step_before?.values[item]),
            repeat::NEAREST => Some(values[usize::from(stencil.points[0])]),
            repeat::ZERO => Some(0.0),
            repeat::CLOSEST => around.reduce(|best, value| {
                if (value - predicted).abs() < (best - predicted).abs() { value } else { best }
            }),
            repeat::PARTNER => Some(self.partner?.values[item]),
            _ => None,
        }
    }

    /// Gives the value and the kind of repeat, if it is one. An encoder's item holds its original.
    pub(super) fn code(
        &self,
        channel: &mut impl Channel,
        models: &mut RepeatModels,
        stencil: &Stencil,
        (values, outcomes): (&[f64], &[Outcome]),
        guess: Guess,
    ) -> Option<(f64, u8)> {
        let item = usize::from(stencil.item);
        let actual = values[item];
        let mut refused = [None; repeat::KINDS];
        for place in (0..repeat::KINDS).filter(|place| self.kinds >> place & 1 == 1) {
            let kind = 1 << place;
            let Some(mut value) = self.candidate(kind, stencil, values, guess.value) else {
                continue;
            };
            if refused.contains(&Some(value.to_bits())) {
                continue;
            }
            let agrees = |point: &&u16| {
                let point = usize::from(**point);
                outcomes[point].repeat == kind || values[point].to_bits() == value.to_bits()
            };
            let support = stencil.points[..3].iter().filter(agrees).count();
            let scaled = self.scale.apply(value);
            let distance = if kind == repeat::TWIN {
                scaled.abs() - guess.value.abs()
            } else {
                scaled - guess.value
            };
            let remoteness =
                [0.1, 3.0].iter().filter(|&&reach| distance.abs() > reach * guess.error).count();
            let elsewhere =
                self.step_before.or(self.partner).and_then(|column| column.outcomes.get(item));
            let elsewhere = elsewhere.map_or(0, |other| {
                usize::from(other.repeat != 0) + usize::from(other.repeat == kind)
            });
            let context =
                ((support * 3 + remoteness) * 3 + elsewhere) * 2 + usize::from(value == 0.0);
            let is_same = value.to_bits() == actual.to_bits();
            let is_mirrored = kind == repeat::TWIN && (-value).to_bits() == actual.to_bits();
            if !models.is_hit[place][context].code(channel, is_same || is_mirrored) {
                refused[place] = Some(value.to_bits());
                continue;
            }
            if let (repeat::TWIN, Some(twin), Some(Some(other))) =
                (kind, self.twin, self.twins.get(item))
            {
                let is_twin_negated = twin.values[item] != twin.values[usize::from(*other)];
                let context =
                    2 * usize::from(is_twin_negated) + usize::from(value * guess.value < 0.0);
                if models.is_negated[context].code(channel, !is_same) {
                    value = -value;
                }
            }
            return Some((value, kind));
        }
        None
    }
}

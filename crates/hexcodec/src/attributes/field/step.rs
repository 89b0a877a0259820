//! One step of one patch: its components one after another, with what the steps before have left.

use super::bounded::Tolerance;
use super::column::Column;
use super::patch::Patch;
use super::plan::{Back, Plan, PlanModels, Prediction, Setting, code_listed, repeat};
use super::predict::{Learner, MOST_STEPS, Sources, code_predicted};
use super::value::ValueModels;
use crate::attributes::float::printed_as;
use arith_coder::Channel;
use std::sync::Arc;

/// One component through time.
#[derive(Clone, Default)]
pub(super) struct Track {
    /// The newest first.
    pub(super) columns: Vec<Arc<Column>>,
    /// How it was last predicted.
    pub(super) prediction: Option<Prediction>,
    pub(super) learner: Option<Box<Learner>>,
}

#[derive(Clone, Default)]
pub(super) struct Models {
    plans: PlanModels,
    values: ValueModels,
}

/// What is known when a component is coded.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) patch: &'a Patch,
    /// The earlier components of this step.
    pub(super) done: &'a [Track],
    /// This component up to the step before.
    pub(super) past: &'a Track,
    pub(super) tolerance: Tolerance,
}

impl<'a> Context<'a> {
    pub(super) fn earlier(self, back: Back) -> Option<&'a Arc<Column>> {
        self.done.iter().rev().nth(back)?.columns.first()
    }

    pub(super) fn sources(self, plan: &Prediction) -> Sources<'a> {
        let column = |back: Back| self.earlier(back).map(Arc::as_ref);
        Sources {
            patch: self.patch,
            steps: self.past.columns.iter().map(Arc::as_ref).collect(),
            partners: plan.partners.iter().filter_map(|&back| column(back)).collect(),
            twin: column(plan.twin).filter(|_| plan.repeats & repeat::TWIN != 0),
        }
    }

    /// Codes a plan and the values under it. A decoder passes any plan and no values, and gets
    /// `None` if the plan refers to what is not there.
    pub(super) fn code<C: Channel>(
        self,
        channel: &mut C,
        models: &mut Models,
        plan: &Plan,
        values: &[f64],
    ) -> Option<Track> {
        let len = self.patch.len();
        let setting = Setting {
            len,
            earlier_components: self.done.len(),
            is_single: self.tolerance.is_single,
            before: self.past.prediction.as_ref(),
        };
        let plan = models.plans.code(channel, plan, setting);
        let mut track = self.past.clone();
        let originals = || if C::DECODES { vec![0.0; len] } else { values.to_vec() };
        let column = match plan {
            _ if channel.is_damaged() => return None,
            Plan::Constant(value) => Arc::new(Column::new(vec![value; len])),
            Plan::Unchanged => self.past.columns.first()?.clone(),
            Plan::Copy { of, is_negated: false } => self.earlier(of)?.clone(),
            Plan::Copy { of, is_negated: true } => {
                Arc::new(Column::new(self.earlier(of)?.values.iter().map(|value| -value).collect()))
            }
            Plan::Listed => Arc::new(self.code_in_file_order(channel, originals())),
            Plan::Predicted(plan) if !plan.fits(self.done.len()) => return None,
            Plan::Predicted(plan) => {
                let learner = track.learner.get_or_insert_with(|| {
                    let recent =
                        self.done.iter().rev().take(16).find_map(|other| other.learner.as_ref());
                    Box::new(recent.map_or_else(Learner::default, |other| other.for_another()))
                });
                let column =
                    self.code_predicted(channel, (&mut models.values, learner), &plan, originals());
                track.prediction = Some(plan);
                Arc::new(column)
            }
        };
        track.columns.truncate(MOST_STEPS - 1);
        track.columns.insert(0, column);
        Some(track)
    }

    fn code_in_file_order(self, channel: &mut impl Channel, mut values: Vec<f64>) -> Column {
        let order = &self.patch.file_order;
        let mut listed: Vec<f64> = order.iter().map(|&item| values[item as usize]).collect();
        code_listed(channel, &mut listed);
        for (&item, value) in order.iter().zip(listed) {
            values[item as usize] = value;
        }
        Column::new(values)
    }

    fn code_predicted(
        self,
        channel: &mut impl Channel,
        models: (&mut ValueModels, &mut Learner),
        plan: &Prediction,
        mut values: Vec<f64>,
    ) -> Column {
        if plan.printed_digits > 0 {
            for value in &mut values {
                *value = f64::from(*value as f32);
            }
        }
        let mut column =
            code_predicted(channel, models, plan, &self.sources(plan), self.tolerance, values);
        if plan.printed_digits > 0 {
            for value in &mut column.values {
                *value = printed_as(*value, plan.printed_digits);
            }
        }
        column
    }
}

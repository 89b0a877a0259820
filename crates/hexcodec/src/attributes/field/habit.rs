//! The encoder's memory of a component's plans. The best seldom changes, so it is seldom looked for.

use super::plan::{Plan, Prediction};
use super::select::{adapted_plan, best_plan};
use super::step::{Context, Models};

/// Plans are compared again after this many uses, and after the first few.
const USES_OF_A_PLAN: u32 = 32;

/// One for key steps, and one for the others.
#[derive(Default)]
pub(super) struct Habit([Choice; 2]);

#[derive(Default)]
struct Choice {
    plan: Option<Prediction>,
    uses: u32,
    /// What the plan cost when it won.
    first_bits: Option<u64>,
}

impl Habit {
    fn choice(&mut self, context: Context) -> &mut Choice {
        &mut self.0[usize::from(!context.past.columns.is_empty())]
    }

    pub(super) fn plan(&mut self, context: Context, models: &Models, values: &[f64]) -> Plan {
        let choice = self.choice(context);
        choice.uses = choice.uses.wrapping_add(1);
        let is_due = choice.uses == 4 || choice.uses.is_multiple_of(USES_OF_A_PLAN);
        let usual = choice.plan.as_ref().filter(|_| !is_due);
        let plan =
            usual.and_then(|usual| adapted_plan(context, usual, values)).unwrap_or_else(|| {
                choice.first_bits = None;
                best_plan(context, models, values)
            });
        choice.plan = if let Plan::Predicted(plan) = &plan { Some(plan.clone()) } else { None };
        plan
    }

    /// Gives up a plan that has come to cost far more.
    pub(super) fn record(&mut self, context: Context, bits: u64) {
        let choice = self.choice(context);
        if 2 * bits > 3 * *choice.first_bits.get_or_insert(bits) + 200 {
            choice.plan = None;
        }
    }
}

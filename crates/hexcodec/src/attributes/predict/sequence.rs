//! Predicting from the items before, where there is no mesh to help.

use super::scheme::{PredictionScheme, Predictor, Stencil};
use std::sync::LazyLock;

/// Items in their own order, with no mesh to help: rows of `stride` items, predicted from above.
pub(crate) struct SequenceScheme {
    pub(crate) len: usize,
    pub(crate) stride: usize,
}

static PREDICTORS: LazyLock<[Predictor; 4]> = LazyLock::new(|| {
    let line = Predictor::new(1, 2, &[(0, 1.0)], &[[0, 0, 1]]).or(&[(0, 2.0), (1, -1.0)]);
    let table =
        Predictor { family: 2, len: 4, ..line.clone() }.or(&[(0, 1.0), (2, 1.0), (3, -1.0)]);
    [Predictor::default(), Predictor::new(0, 1, &[(0, 1.0)], &[]), line, table]
});

impl PredictionScheme for SequenceScheme {
    fn steps(&self) -> usize {
        self.len
    }

    fn predictors(&self) -> &[Predictor] {
        &*PREDICTORS
    }

    #[inline(always)]
    fn fill(&self, step: usize, stencil: &mut Stencil) {
        let back = |distance: usize| step.saturating_sub(distance) as u32;
        let stride = if step < self.stride { 1 } else { self.stride };
        let predictor = (step / stride).min(if stride == 1 { 2 } else { 3 });
        let points = [back(stride), back(2 * stride), back(1), back(stride + 1)];
        stencil.set(step, predictor, &points, [back(stride), back(2 * stride), back(3 * stride)]);
    }
}

use super::{Pattern, Plan, Stencil};
use std::sync::LazyLock;

/// Items in their own order, with no mesh to help: rows of `stride` items, predicted from above.
pub(crate) struct SequencePlan {
    pub(crate) len: usize,
    pub(crate) stride: usize,
}

static PATTERNS: LazyLock<[Pattern; 4]> = LazyLock::new(|| {
    let line = Pattern::new(1, 2, &[(0, 1.0)], &[[0, 0, 1]]).or(&[(0, 2.0), (1, -1.0)]);
    let table = Pattern { family: 2, len: 4, ..line.clone() }.or(&[(0, 1.0), (2, 1.0), (3, -1.0)]);
    [Pattern::default(), Pattern::new(0, 1, &[(0, 1.0)], &[]), line, table]
});

impl Plan for SequencePlan {
    fn steps(&self) -> usize {
        self.len
    }

    fn patterns(&self) -> &[Pattern] {
        &*PATTERNS
    }

    #[inline(always)]
    fn fill(&self, step: usize, stencil: &mut Stencil) {
        let back = |distance: usize| step.saturating_sub(distance) as u32;
        let stride = if step < self.stride { 1 } else { self.stride };
        let pattern = (step / stride).min(if stride == 1 { 2 } else { 3 });
        let points = [back(stride), back(2 * stride), back(1), back(stride + 1)];
        stencil.set(step, pattern, &points, [back(stride), back(2 * stride), back(3 * stride)]);
    }
}

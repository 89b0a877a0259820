//! Prediction schemes for cells of any shape, worked out in one pass over their node lists.

use super::scheme::{PredictionScheme, Predictor, Stencil};
use crate::topology::{Cells, NONE};
use bitvec::vec::BitVec;
use mesh_core::Polytopes;
use std::sync::LazyLock;

/// A scheme whose steps are written out.
#[derive(Default)]
pub(crate) struct ExplicitScheme {
    steps: Vec<Step>,
}

struct Step {
    target: u32,
    predictor: u8,
    points: [u32; 3],
    peers: [u32; 3],
}

/// Predictors 0 to 3 average that many points.
const PARALLELOGRAM: u8 = 4;
const LINE: u8 = 5;

static PREDICTORS: LazyLock<[Predictor; 6]> = LazyLock::new(|| {
    [
        Predictor::default(),
        Predictor::new(0, 1, &[(0, 1.0)], &[]),
        Predictor::new(1, 2, &[(0, 0.5), (1, 0.5)], &[[0, 0, 1]]),
        Predictor::new(
            2,
            3,
            &[(0, 0.375), (1, 0.3125), (2, 0.3125)],
            &[[0, 0, 1], [0, 0, 2], [1, 1, 2]],
        ),
        Predictor::new(3, 3, &[(0, 1.0), (1, 1.0), (2, -1.0)], &[[0, 1, 2], [1, 0, 2]]),
        Predictor::new(0, 2, &[(0, 1.0)], &[[0, 0, 1]]).or(&[(0, 2.0), (1, -1.0)]),
    ]
});

impl ExplicitScheme {
    /// The corners of `blocks` that are not yet `known`, in order of first use, each predicted from
    /// the known corners of that cell.
    pub(crate) fn corners(blocks: &[Cells], known: &mut BitVec) -> Self {
        let mut scheme = Self::default();
        let mut step_of = vec![NONE; known.len()];
        let mut near = Vec::with_capacity(8);
        for block in blocks {
            let shape = block.kind.shape();
            let own_face: &[&[usize]] = &[&[0, 1, 2, 3]];
            let faces = if shape == mesh_core::Shape::Quad { own_face } else { shape.sides() };
            for corners in block.corners() {
                for (corner, &node) in corners.iter().enumerate() {
                    if known[node as usize] {
                        continue;
                    }
                    let parallelogram =
                        faces.iter().filter(|face| face.len() == 4).find_map(|face| {
                            let at = face.iter().position(|&other| other == corner)?;
                            let others = [1, 3, 2].map(|step| corners[face[(at + step) % 4]]);
                            others.iter().all(|&other| known[other as usize]).then_some(others)
                        });
                    near.clear();
                    let joined = shape.edges().iter().filter(|edge| edge.contains(&corner));
                    near.extend(
                        joined
                            .map(|[a, b]| corners[a + b - corner])
                            .filter(|&other| known[other as usize]),
                    );
                    match parallelogram {
                        Some(points) => scheme.push(node, PARALLELOGRAM, &points, &step_of),
                        None if near.is_empty() => scheme.push_in_line(node),
                        None => scheme.push(node, near.len().min(3) as u8, &near, &step_of),
                    }
                    known.set(node as usize, true);
                    step_of[node as usize] = scheme.steps.len() as u32 - 1;
                }
            }
        }
        scheme
    }

    /// The same for polygons or polyhedra. A cell's quadrilaterals come first, since they complete
    /// parallelograms, and each ring starts after its first known node.
    pub(crate) fn rings(block: &Polytopes, known: &mut BitVec) -> Self {
        let mut scheme = Self::default();
        let mut step_of = vec![NONE; known.len()];
        for cell in block.iter() {
            let quads = cell.faces().filter(|ring| ring.len() == 4);
            for ring in quads.chain(cell.faces().filter(|ring| ring.len() != 4)) {
                let start = ring.iter().position(|&node| known[node as usize]).unwrap_or(0);
                for at in start..start + ring.len() {
                    let [node, after, opposite, before] =
                        [0, 1, 2, ring.len() - 1].map(|step| ring[(at + step) % ring.len()]);
                    match [node, before, after, opposite].map(|node| known[node as usize]) {
                        [true, ..] => continue,
                        [_, true, true, true] if ring.len() == 4 => {
                            scheme.push(node, PARALLELOGRAM, &[before, after, opposite], &step_of);
                        }
                        [_, true, true, _] => scheme.push(node, 2, &[before, after], &step_of),
                        [_, true, ..] => scheme.push(node, 1, &[before], &step_of),
                        _ => scheme.push_in_line(node),
                    }
                    known.set(node as usize, true);
                    step_of[node as usize] = scheme.steps.len() as u32 - 1;
                }
            }
        }
        scheme
    }

    /// The cells of a block in order, each predicted from the latest cells at its corners.
    /// `last_cell` is room for one number a node; it is all [`NONE`] before and after.
    pub(crate) fn cells(block: Cells, last_cell: &mut [u32]) -> Self {
        let mut scheme = Self::default();
        let mut near = Vec::with_capacity(8);
        for (corners, cell) in block.corners().zip(0..) {
            near.clear();
            near.extend(
                corners.iter().map(|&node| std::mem::replace(&mut last_cell[node as usize], cell)),
            );
            near.retain(|&other| other < cell);
            near.sort_unstable_by(|a, b| b.cmp(a));
            near.dedup();
            if near.is_empty() {
                scheme.push_in_line(cell);
            } else {
                let points = [0, 1, 2].map(|at| near[at.min(near.len() - 1)]);
                scheme.steps.push(Step {
                    target: cell,
                    predictor: near.len().min(3) as u8,
                    points,
                    peers: points,
                });
            }
        }
        for &node in block.nodes {
            last_cell[node as usize] = NONE;
        }
        scheme
    }

    fn push(&mut self, target: u32, predictor: u8, near: &[u32], step_of: &[u32]) {
        let points = [0, 1, 2].map(|at| near[at.min(near.len() - 1)]);
        let previous = self.steps.len().saturating_sub(1) as u32;
        let peers = points.map(|point| step_of[point as usize].min(previous));
        self.steps.push(Step { target, predictor, points, peers });
    }

    fn push_in_line(&mut self, target: u32) {
        let peers = [1, 2, 3].map(|back| self.steps.len().saturating_sub(back) as u32);
        let points = peers.map(|step| self.steps.get(step as usize).map_or(0, |step| step.target));
        let predictor = [0, 1, LINE][self.steps.len().min(2)];
        self.steps.push(Step { target, predictor, points, peers });
    }
}

impl PredictionScheme for ExplicitScheme {
    fn steps(&self) -> usize {
        self.steps.len()
    }

    fn predictors(&self) -> &[Predictor] {
        &*PREDICTORS
    }

    fn target(&self, step: usize) -> usize {
        self.steps[step].target as usize
    }

    #[inline(always)]
    fn fill(&self, step: usize, stencil: &mut Stencil) {
        let Step { target, predictor, points, peers } = self.steps[step];
        stencil.set(target as usize, predictor.into(), &points, peers);
    }
}

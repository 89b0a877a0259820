//! Predicting the nodes of a high-order cell from its corners, then its edges, then its faces.

use super::scheme::{PredictionScheme, Predictor, Stencil, Terms};
use crate::topology::{Cells, corner_weights};
use bitvec::vec::BitVec;
use mesh_core::{CellKind, LatticePoint, Shape};
use std::collections::HashMap;

/// The nodes of one block that are not corners and not yet known. There is a predictor for each
/// place.
pub(crate) struct CurvedScheme<'a> {
    block: Cells<'a>,
    predictors: Vec<Predictor>,
    /// For each predictor, the place in the cell of each of its points.
    places: Vec<Vec<usize>>,
    /// The cell, the place, and the last step that had the same place.
    steps: Vec<[u32; 3]>,
}

/// Weights on places of the lattice.
type Blend = Vec<(LatticePoint, f64)>;

impl<'a> CurvedScheme<'a> {
    pub(crate) fn new(block: Cells<'a>, known: &mut BitVec) -> Self {
        let lattice = Lattice::new(block.kind);
        let mut last_step = vec![None; lattice.points.len()];
        let mut steps = Vec::new();
        for (nodes, cell) in block.rows().zip(0..) {
            for &place in &lattice.order {
                if !known.replace(nodes[place] as usize, true) {
                    let step = steps.len() as u32;
                    steps.push([
                        cell,
                        place as u32,
                        last_step[place].replace(step).unwrap_or(step.saturating_sub(1)),
                    ]);
                }
            }
        }
        let predictor =
            |place: usize| last_step[place].map(|_| lattice.predictor(place)).unwrap_or_default();
        let (predictors, places) = (0..lattice.points.len()).map(predictor).unzip();
        Self { block, predictors, places, steps }
    }
}

impl PredictionScheme for CurvedScheme<'_> {
    fn steps(&self) -> usize {
        self.steps.len()
    }

    fn predictors(&self) -> &[Predictor] {
        &self.predictors
    }

    fn target(&self, step: usize) -> usize {
        let [cell, place, _] = self.steps[step];
        self.block.row(cell as usize)[place as usize] as usize
    }

    #[inline(always)]
    fn fill(&self, step: usize, stencil: &mut Stencil) {
        let [cell, place, alike] = self.steps[step];
        let nodes = self.block.row(cell as usize);
        let peers = [alike, self.steps[alike as usize][2], step.saturating_sub(1) as u32];
        stencil.set(nodes[place as usize] as usize, place as usize, &[], peers);
        for (point, &place) in stencil.points.iter_mut().zip(&self.places[place as usize]) {
            *point = nodes[place];
        }
    }
}

struct Lattice {
    kind: CellKind,
    points: Vec<LatticePoint>,
    place_of: HashMap<LatticePoint, usize>,
    /// 0 for a corner, 1 on an edge, 2 inside a face, 3 inside the cell.
    depth: Vec<usize>,
    /// The places that are no corners, by depth.
    order: Vec<usize>,
}

impl Lattice {
    fn new(kind: CellKind) -> Self {
        let points = kind.lattice();
        let depth_of = |&point: &LatticePoint| match corner_weights(kind, point).count() {
            4 if kind.shape() == Shape::Tet => 3,
            corners => [0, 0, 1, 2, 2, 3][corners.min(5)],
        };
        let depth: Vec<usize> = points.iter().map(depth_of).collect();
        let mut order: Vec<usize> = (kind.shape().corner_count()..points.len()).collect();
        order.sort_by_key(|&place| depth[place]);
        Self { kind, place_of: points.iter().copied().zip(0..).collect(), points, depth, order }
    }

    fn comes_before(&self, point: LatticePoint, place: usize) -> bool {
        self.place_of
            .get(&point)
            .is_some_and(|&other| (self.depth[other], other) < (self.depth[place], place))
    }

    fn predictor(&self, place: usize) -> (Predictor, Vec<usize>) {
        let is_tensor = matches!(self.kind.shape(), Shape::Line | Shape::Quad | Shape::Hex);
        let (base, features, repeats) =
            if is_tensor { self.tensor_blends(place) } else { self.simplex_blends(place) };
        let mut places = Vec::new();
        let mut slot = |point: LatticePoint| {
            let place = self.place_of[&point];
            places.iter().position(|&other| other == place).unwrap_or_else(|| {
                places.push(place);
                places.len() - 1
            })
        };
        let repeats = repeats.into_iter().map(|points| points.map(&mut slot)).collect();
        let mut terms = |blend: Blend| -> Terms {
            blend.into_iter().map(|(point, weight)| (slot(point), weight)).collect()
        };
        let base = terms(base);
        let features = features.into_iter().map(terms).collect();
        (
            Predictor { family: self.depth[place], len: places.len(), base, features, repeats },
            places,
        )
    }

    /// The straight cell, corrected by how far the neighbours before it are from straight.
    fn simplex_blends(&self, place: usize) -> (Blend, Vec<Blend>, Vec<[LatticePoint; 3]>) {
        let straight = |point| -> Blend {
            corner_weights(self.kind, point).map(|(c, w)| (self.points[c], w)).collect()
        };
        let point = self.points[place];
        let neighbours = [
            [-1, 0, 0],
            [0, -1, 0],
            [0, 0, -1],
            [1, -1, 0],
            [1, 0, -1],
            [0, 1, -1],
            [1, 0, 0],
            [0, 1, 0],
            [0, 0, 1],
        ];
        let bulges = neighbours.map(|offset: [i8; 3]| {
            let other = std::array::from_fn(|axis| point[axis].wrapping_add_signed(offset[axis]));
            if self.comes_before(other, place) {
                minus(vec![(other, 1.0)], &straight(other))
            } else {
                Blend::new()
            }
        });
        let base = straight(point);
        let repeats = vec![[base[0].0, base[0].0, base[base.len() - 1].0]];
        (base, bulges.into(), repeats)
    }

    /// Transfinite interpolation between the cell's sides. It is corrected by the nodes just before
    /// and, on an edge, by the bulge of the parallel edges.
    fn tensor_blends(&self, place: usize) -> (Blend, Vec<Blend>, Vec<[LatticePoint; 3]>) {
        let point = self.points[place];
        let order = self.kind.order() as u8;
        let moved = |mut point: LatticePoint, axis: usize, to: u8| {
            point[axis] = to;
            point
        };
        let (inner, outer): (Vec<usize>, Vec<usize>) =
            (0..3).partition(|&axis| !point[axis].is_multiple_of(order));
        let transfinite = |point: LatticePoint, with_previous: bool| {
            // The product over the axes of (1 - interpolation) is the error; drop the point itself.
            let mut error = vec![(point, -1.0)];
            for &axis in &inner {
                let at = point[axis];
                let knots =
                    if with_previous && at > 1 { vec![0, at - 1, order] } else { vec![0, order] };
                for index in 0..error.len() {
                    let (from, weight) = error[index];
                    error.extend(
                        knots
                            .iter()
                            .map(|&k| (moved(from, axis, k), -weight * lagrange(&knots, k, at))),
                    );
                }
            }
            error.split_off(1)
        };
        let base = transfinite(point, false);
        let mut features = vec![minus(transfinite(point, true), &base)];
        let mut repeats: Vec<_> =
            inner.iter().map(|&axis| [0, 0, order].map(|end| moved(point, axis, end))).collect();
        for &axis in &outer {
            let twin = moved(point, axis, order - point[axis]);
            let is_usable = self.comes_before(twin, place);
            features.push(if is_usable {
                minus(vec![(twin, 1.0)], &transfinite(twin, false))
            } else {
                Blend::new()
            });
            if is_usable {
                repeats.push([twin, moved(twin, inner[0], 0), moved(point, inner[0], 0)]);
            }
        }
        (base, features, repeats)
    }
}

fn minus(mut blend: Blend, other: &Blend) -> Blend {
    blend.extend(other.iter().map(|&(point, weight)| (point, -weight)));
    blend
}

/// The weight of `knot` in the polynomial through all `knots`, at `at`.
fn lagrange(knots: &[u8], knot: u8, at: u8) -> f64 {
    let others = knots.iter().filter(|&&other| other != knot).map(|&other| f64::from(other));
    others.map(|other| (f64::from(at) - other) / (f64::from(knot) - other)).product()
}

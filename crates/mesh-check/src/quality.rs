//! The scaled Jacobian.

use mesh_core::vector::{add, blend, cross, determinant, dot, sub, unit};
use mesh_core::{Cell, Geometry, Mesh, Shape, Validity};
use std::array::from_fn;
use std::f64::consts::SQRT_2;

/// The scaled Jacobian of each cell: 1 for a regular cell, 0 for a flat one, down to -1.
///
/// It is the least determinant of the unit vectors along the edges at a corner, over that of the
/// regular cell. For linear tetrahedra and hexahedra it is the Verdict library's, as in VTK, which also looks at
/// the centre. A curved cell is measured by its tangents at each node, and at the point that proves
/// it invalid if there is one. Polygons and polyhedra have none, and get NaN.
pub fn scaled_jacobians(mesh: &Mesh) -> Vec<f64> {
    let geometry = mesh.geometry();
    let quality = Quality::new(mesh, &geometry);
    mesh.map_cells(|cell| quality.of(cell, geometry.validity(cell)))
}

pub(crate) struct Quality<'a> {
    geometry: &'a Geometry<'a>,
    /// The reference nodes of each block.
    samples: Vec<Vec<[f64; 3]>>,
}

impl<'a> Quality<'a> {
    pub(crate) fn new(mesh: &Mesh, geometry: &'a Geometry<'a>) -> Self {
        Self {
            geometry,
            samples: mesh.blocks().iter().map(|block| block.kind().reference_nodes()).collect(),
        }
    }

    pub(crate) fn of(&self, cell: Cell<'_>, validity: Validity) -> f64 {
        if cell.kind.is_polytope() {
            return f64::NAN;
        }
        let shape = cell.kind.shape();
        let is_signed = self.geometry.is_signed(shape.dimension());
        let value = match (shape, self.geometry.straight_corners(cell)) {
            (Shape::Point | Shape::Line, _) if validity == Validity::Positive => 1.0,
            (Shape::Point | Shape::Line, _)
                if matches!(validity, Validity::Negative | Validity::Tangled(_)) =>
            {
                -1.0
            }
            (Shape::Point | Shape::Line, _) => 0.0,
            (_, Some(corners)) => of_straight(shape, &corners, is_signed),
            _ if matches!(validity, Validity::Degenerate(_)) => 0.0,
            _ => self.of_curved(cell, witness(validity), is_signed),
        };
        let regular = match shape {
            Shape::Tri | Shape::Prism => 2.0 / 3f64.sqrt(),
            Shape::Tet | Shape::Pyr => SQRT_2,
            _ => 1.0,
        };
        (regular * value).clamp(-1.0, 1.0) + 0.0
    }

    fn of_curved(&self, cell: Cell<'_>, witness: Option<[f64; 3]>, is_signed: bool) -> f64 {
        let shape = cell.kind.shape();
        let (mut least, mut samples) = (1f64, self.samples[cell.block].iter());
        self.geometry.node_jacobians(cell, |columns| {
            let at = samples.next().copied().unwrap_or_default();
            least = least.min(of_tangents(shape, at, columns, is_signed));
        });
        let proof = witness
            .map(|at| of_tangents(shape, at, self.geometry.map(cell).jacobian(at), is_signed));
        least.min(proof.unwrap_or(1.0))
    }
}

/// The reference point that a verdict rests on.
pub(crate) const fn witness(validity: Validity) -> Option<[f64; 3]> {
    match validity {
        Validity::Tangled(at) | Validity::Degenerate(at) | Validity::Undecided(at) => Some(at),
        _ => None,
    }
}

/// The value of the cell that the tangents at a reference point span.
#[inline(always)]
fn of_tangents(shape: Shape, at: [f64; 3], [u, v, w]: [[f64; 3]; 3], is_signed: bool) -> f64 {
    let normal = || if is_signed { [0.0, 0.0, 1.0] } else { unit(cross(u, v)) };
    match shape {
        Shape::Pyr => {
            let height = (1.0 - at[2]).max(f64::MIN_POSITIVE);
            scaled([u, v, sub(w, blend(at[0] / height, u, at[1] / height, v))])
        }
        Shape::Tet => of_tetrahedron([u, v, w]),
        Shape::Tri => of_wedge([u, v, normal()]),
        Shape::Prism => of_wedge([u, v, w]),
        Shape::Quad => scaled([u, v, normal()]),
        _ => scaled([u, v, w]),
    }
}

/// A simplex has one determinant, so its worst corner is the one with the longest edges.
#[inline(always)]
fn of_tetrahedron([u, v, w]: [[f64; 3]; 3]) -> f64 {
    let (a, b, c) = (squared(u), squared(v), squared(w));
    let (ab, ac, bc) = (squared(sub(u, v)), squared(sub(u, w)), squared(sub(v, w)));
    ratio(determinant([u, v, w]), (a * b * c).max(a * ab * ac).max((b * ab * bc).max(c * ac * bc)))
}

/// The same for a triangle, with a third edge that all its corners share.
#[inline(always)]
fn of_wedge([u, v, w]: [[f64; 3]; 3]) -> f64 {
    let (a, b, ab) = (squared(u), squared(v), squared(sub(u, v)));
    ratio(determinant([u, v, w]), (a * b).max(a * ab).max(b * ab) * squared(w))
}

#[inline]
fn of_straight(shape: Shape, corners: &[[f64; 3]; 8], is_signed: bool) -> f64 {
    let edge = |from: usize, to: usize| sub(corners[to], corners[from]);
    let normal = match shape {
        Shape::Tri | Shape::Quad if !is_signed => {
            unit(cross(edge(0, 2), edge(1, shape.corner_count() - 1)))
        }
        _ => [0.0, 0.0, 1.0],
    };
    let least = match shape {
        Shape::Tet => return of_tetrahedron([edge(0, 1), edge(0, 2), edge(0, 3)]),
        Shape::Tri => return of_wedge([edge(0, 1), edge(0, 2), normal]),
        Shape::Hex => at_corners(Shape::Hex, corners, normal),
        _ => return at_corners(shape, corners, normal),
    };
    let axis = |edges: [(usize, usize); 4]| {
        edges.map(|(from, to)| edge(from, to)).into_iter().fold([0.0; 3], add)
    };
    let axes = [
        [(0, 1), (3, 2), (4, 5), (7, 6)],
        [(0, 3), (1, 2), (4, 7), (5, 6)],
        [(0, 4), (1, 5), (2, 6), (3, 7)],
    ];
    least.min(scaled(axes.map(axis)))
}

/// The least value at a corner. A surface's `normal` stands in for its third edge.
#[inline(always)]
fn at_corners(shape: Shape, corners: &[[f64; 3]; 8], normal: [f64; 3]) -> f64 {
    // The neighbours of each corner but the pyramid's apex, in right-handed order.
    #[rustfmt::skip]
    let neighbours: &[&[usize]] = match shape {
        Shape::Point | Shape::Line | Shape::Tri | Shape::Tet => &[],
        Shape::Quad => &[&[1, 3], &[2, 0], &[3, 1], &[0, 2]],
        Shape::Pyr => &[&[1, 3, 4], &[2, 0, 4], &[3, 1, 4], &[0, 2, 4]],
        Shape::Prism => &[&[1, 2, 3], &[2, 0, 4], &[0, 1, 5], &[5, 4, 0], &[3, 5, 1], &[4, 3, 2]],
        Shape::Hex => &[
            &[1, 3, 4], &[2, 0, 5], &[3, 1, 6], &[0, 2, 7], &[7, 5, 0], &[4, 6, 1], &[5, 7, 2], &[6, 4, 3],
        ],
    };
    let at = |(ends, &corner): (&&[usize], &[f64; 3])| {
        scaled(from_fn(|index| ends.get(index).map_or(normal, |&end| sub(corners[end], corner))))
    };
    neighbours.iter().zip(corners).map(at).fold(1.0, f64::min)
}

/// The determinant of the unit vectors.
#[inline(always)]
fn scaled([a, b, c]: [[f64; 3]; 3]) -> f64 {
    ratio(determinant([a, b, c]), squared(a) * squared(b) * squared(c))
}

#[inline(always)]
fn squared(vector: [f64; 3]) -> f64 {
    dot(vector, vector)
}

/// 0 if an edge has no direction.
#[inline(always)]
fn ratio(determinant: f64, squared_lengths: f64) -> f64 {
    let value = determinant / squared_lengths.sqrt();
    if value.is_finite() { value } else { 0.0 }
}

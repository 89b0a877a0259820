//! The side through which the next cell is sought, and its geometry.
//!
//! Nothing here depends on the numbers making sense: a flat gate gives NaN, and so poor guesses.

use super::entries::{Entries, Rule};
use super::open_sides::OpenSides;
use crate::attributes::float::PointGuess;
use crate::support::logistic::level;
use crate::topology::{CellList, Corners, NONE};
use mesh_core::vector::{add, blend, cross, dot, scale, sub};

type Vector = [f64; 3];

/// A point that is lower than this share of the gate's radius is not beyond the gate.
const LOWEST: f64 = 1e-6;

pub(super) struct Gate {
    pub(super) side: u32,
    pub(super) len: usize,
    /// Anticlockwise, seen from beyond.
    corners: [u32; 4],
    /// For each corner, a neighbour in the cell behind.
    pub(super) behind: [u32; 4],
    pub(super) behind_kind: u8,
    /// The circle through the first three corners, or around an edge.
    centre: Vector,
    pub(super) radius: f64,
    inverse_radius: f64,
    /// Of length 1, away from the cell behind.
    pub(super) normal: Vector,
    /// For an edge: its direction, of length 1.
    along: Vector,
    pub(super) middle: Vector,
    /// The mean square of the edges.
    pub(super) edge_square: f64,
    /// The [`level`] of the squared radius that the spheres of the cells nearby have.
    pub(super) size: i32,
}

impl Gate {
    #[inline(always)]
    pub(super) fn new(side: u32, cells: &CellList, front: &OpenSides) -> Self {
        let cell = cells.corners(side >> 3);
        let shape = cells.shape(side >> 3);
        let places = shape.sides()[side as usize & 7];
        let len = places.len();
        let mut corners = [NONE; 4];
        let mut behind = [NONE; 4];
        let places_behind = Entries::of(shape).behind[side as usize & 7];
        for at in 0..len {
            corners[at] = cell[places[at]];
            behind[at] = cell[places_behind[at] as usize];
        }
        let a = front.point(corners[0]);
        let u = sub(front.point(corners[1]), a);
        let back = sub(front.point(behind[0]), a);
        let uu = dot(u, u);
        let mut along = [0.0; 3];
        let (to_centre, to_middle, normal, edge_square) = if len == 2 {
            along = scale(1.0 / uu.sqrt(), u);
            (scale(0.5, u), scale(0.5, u), sub(scale(dot(back, along), along), back), uu)
        } else {
            let v = sub(front.point(corners[2]), a);
            let vv = dot(v, v);
            let normal = cross(u, v);
            let to_centre = scale(0.5 / dot(normal, normal), cross(blend(uu, v, -vv, u), normal));
            let to_middle = if len == 3 { scale(1.0 / 3.0, add(u, v)) } else { scale(0.5, v) };
            let sign = if dot(normal, back) > 0.0 { -1.0 } else { 1.0 };
            (to_centre, to_middle, scale(sign, normal), (uu + vv - dot(u, v)) * (2.0 / 3.0))
        };
        let radius = dot(to_centre, to_centre).sqrt();
        let [first, last] = [0, len - 1].map(|at| front.vertex(corners[at]));
        let size = match first.cells.min(last.cells) {
            0 => level(edge_square) - 4,
            _ => (first.size + last.size + 2 * front.vertex(corners[1]).size) >> 6,
        };
        Self {
            side,
            len,
            corners,
            behind,
            behind_kind: cells.kinds[side as usize >> 3],
            centre: add(a, to_centre),
            radius,
            inverse_radius: 1.0 / radius,
            normal: scale(1.0 / dot(normal, normal).sqrt(), normal),
            along,
            middle: add(a, to_middle),
            edge_square,
            size,
        }
    }

    #[inline(always)]
    pub(super) fn corners(&self) -> &[u32] {
        &self.corners[..self.len]
    }

    /// How far beyond the gate the centre of the sphere through gate and point is, and the point
    /// itself, both in radii. Delaunay's rule takes the point with the least of the first.
    #[inline(always)]
    pub(super) fn bulge_and_height(&self, point: Vector) -> (f64, f64) {
        let offset = scale(self.inverse_radius, sub(point, self.centre));
        let square = dot(offset, offset);
        let mut height = dot(offset, self.normal);
        if self.len == 2 {
            // A surface may fold by up to 135 degrees.
            let along = dot(offset, self.along);
            let distance = (square - along * along).sqrt();
            height = if height > -0.7 * distance { distance } else { height };
        }
        let bulge = (square - 1.0) / (2.0 * height);
        (if (height > LOWEST) & (bulge < f64::MAX) { bulge } else { f64::MAX }, height)
    }

    /// The size of the sphere with this bulge.
    #[inline(always)]
    pub(super) fn size_at(&self, bulge: f64) -> i32 {
        level(self.radius * self.radius * (1.0 + bulge * bulge))
    }

    /// The size of the cell with this apex, with outliers drawn in.
    #[inline(always)]
    pub(super) fn size_with(&self, apex: Vector) -> i32 {
        let usual = level(self.edge_square) - 4;
        self.size_at(self.bulge_and_height(apex).0).clamp(usual - 8, usual + 8)
    }

    /// `bulge` is that of the best candidate, whose sphere a new apex should lie in.
    #[inline(always)]
    pub(super) fn guess_apex(&self, front: &OpenSides, bulge: f64) -> PointGuess {
        let size = self.edge_square.sqrt();
        let top = self.radius * (bulge + (1.0 + bulge * bulge).sqrt());
        let room = if top < 2.0 * size { top } else { 2.0 * size };
        let to_centre = if self.radius < size { sub(self.centre, self.middle) } else { [0.0; 3] };
        let [a, b, c, _] = self.corners;
        PointGuess {
            family: if self.len == 4 { 2 } else { 1 },
            base: blend(1.0, self.middle, 0.7 * size, self.normal),
            terms: [
                scale(size, self.normal),
                sub(self.middle, blend(1.0, front.point(self.behind[0]), 0.7 * size, self.normal)),
                to_centre,
                scale(room - 1.6 * size, self.normal),
            ],
            size,
            near: [a, b, if self.len == 2 { a } else { c }, self.behind[0]],
        }
    }

    pub(super) fn guess_corner(&self, front: &OpenSides, rule: Rule, cell: &Corners) -> PointGuess {
        let size = self.edge_square.sqrt();
        let mut terms = [[0.0; 3]; 4];
        match rule {
            Rule::Apex => self.guess_apex(front, f64::MAX),
            Rule::Beyond(at) => {
                let next = (at + 1) % self.len;
                let near =
                    [self.corners[at], self.behind[at], self.corners[next], self.behind[next]];
                let [a, b, c, d] = near.map(|vertex| front.point(vertex));
                let stride = sub(a, b);
                terms[0] = stride;
                terms[1] = sub(sub(c, d), stride);
                terms[2] = blend(dot(stride, self.normal), self.normal, -1.0, stride);
                PointGuess { family: 3, base: add(a, stride), terms, size, near }
            }
            Rule::Parallelogram(corners) => {
                let [a, b, c] = corners.map(|corner| front.point(cell[corner]));
                terms[0] = sub(a, c);
                terms[1] = sub(b, c);
                let near = [cell[corners[0]], cell[corners[1]], cell[corners[2]], self.behind[0]];
                PointGuess { family: 4, base: add(a, sub(b, c)), terms, size, near }
            }
        }
    }
}

/// The guess for a corner of a seed: the vertex before it, if there is one.
pub(super) fn guess_after(front: &OpenSides, vertex: u32) -> PointGuess {
    let base = front.vertices.get(vertex as usize).map_or([0.0; 3], |vertex| vertex.point);
    PointGuess { family: 0, base, terms: [[0.0; 3]; 4], size: 0.0, near: [vertex; 4] }
}

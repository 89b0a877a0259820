//! Recognising a fixed shape among polygons and polyhedra.

use super::Polytope;
use crate::{CellKind, Shape};

impl Polytope<'_> {
    /// The shape and the corners of the same cell, if it is a triangle, quadrilateral, tetrahedron,
    /// pyramid, prism or hexahedron.
    pub fn to_fixed_shape(self) -> Option<(Shape, Vec<u32>)> {
        let (shape, base_len) = match (self.faces().len(), self.nodes().len()) {
            (_, 3) if self.kind == CellKind::POLYGON => (Shape::Tri, 3),
            (_, 4) if self.kind == CellKind::POLYGON => (Shape::Quad, 4),
            (4, 12) => (Shape::Tet, 3),
            (5, 16) => (Shape::Pyr, 4),
            (5, 18) => (Shape::Prism, 3),
            (6, 24) => (Shape::Hex, 4),
            _ => return None,
        };
        if shape.dimension() == 2 {
            return Some((shape, self.nodes().to_vec()));
        }
        let mut corners = Vec::new();
        self.for_each_agreeing_face(|ring| {
            if corners.is_empty() && ring.len() == base_len {
                corners.extend(ring);
                // The base faces outwards, and the model lists it as seen from inside.
                corners[1..].reverse();
            }
        });
        for below in 0..shape.corner_count() - base_len {
            let (&from, base) = (corners.get(below)?, &corners[..base_len]);
            let mut both_ways = self.edges().flat_map(|[a, b]| [[a, b], [b, a]]);
            let [_, above] = both_ways.find(|[a, b]| *a == from && !base.contains(b))?;
            corners.push(above);
        }
        let is_face = |side: &&[usize]| {
            let ring: Vec<u32> = side.iter().map(|&corner| corners[corner]).collect();
            self.faces().any(|face| is_same_ring(face, &ring))
        };
        let is_same = self.corners().len() == corners.len() && shape.sides().iter().all(is_face);
        is_same.then_some((shape, corners))
    }
}

/// Whether two rings have the same edges, either way round.
fn is_same_ring(one: &[u32], other: &[u32]) -> bool {
    let is_edge = |[a, b]: [u32; 2]| super::edges_of(other).any(|e| e == [a, b] || e == [b, a]);
    one.len() == other.len() && super::edges_of(one).all(is_edge)
}

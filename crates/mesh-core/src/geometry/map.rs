//! Position and Jacobian within one cell.

use super::Element;
use super::bernstein::{Polynomial, to_cube};
use crate::vector::{add, blend, scale, sub};
use crate::{Cell, Shape};
use std::cell::OnceCell;

/// The map from the reference shape to one cell, from [`Geometry::map`](crate::Geometry::map).
#[derive(Clone, Debug)]
pub struct CellMap {
    pub(super) shape: Shape,
    /// The first corner. The net is relative to it, so that a far origin costs no digits.
    origin: [f64; 3],
    /// Weighted coordinates, and the weight.
    pub(super) net: Polynomial<4>,
    pub(super) is_rational: bool,
    tangents: OnceCell<Vec<Polynomial<4>>>,
}

impl CellMap {
    pub(crate) fn new(
        element: &Element,
        cell: Cell<'_>,
        points: &[[f64; 3]],
        weights: Option<&[f64]>,
    ) -> Self {
        let origin = points[cell.nodes[0] as usize];
        let net = element.polynomial(cell.nodes.iter().map(|&node| {
            let weight = weights.map_or(1.0, |weights| weights[node as usize]);
            let [x, y, z] = scale(weight, sub(points[node as usize], origin));
            [x, y, z, weight]
        }));
        Self {
            shape: cell.kind.shape(),
            origin,
            net,
            is_rational: weights.is_some(),
            tangents: OnceCell::new(),
        }
    }

    /// The image of a reference point.
    pub fn position(&self, at: [f64; 3]) -> [f64; 3] {
        self.weighted_position(at).0
    }

    /// The derivatives of the position along the reference axes; zero past the shape's dimension.
    /// At a pyramid's apex, where they depend on the way there, the way is along the edge from
    /// corner 0.
    pub fn jacobian(&self, at: [f64; 3]) -> [[f64; 3]; 3] {
        let at = to_cube(self.shape, at);
        let value = if self.is_rational { self.net.evaluate(at) } else { [0.0, 0.0, 0.0, 1.0] };
        let mut columns = [[0.0; 3]; 3];
        for (column, tangent) in columns.iter_mut().zip(self.tangents()) {
            *column =
                scale(1.0 / (value[3] * value[3]), quotient_rule(value, tangent.evaluate(at)));
        }
        if self.shape == Shape::Pyr {
            columns[2] = add(columns[2], blend(at[0], columns[0], at[1], columns[1]));
        }
        columns
    }

    pub(crate) fn weighted_position(&self, at: [f64; 3]) -> ([f64; 3], f64) {
        self.project(self.net.evaluate(to_cube(self.shape, at)))
    }

    pub(crate) fn control_point(&self, slot: usize) -> ([f64; 3], f64) {
        self.project(self.net.coefficients[slot])
    }

    /// The positions at a grid in the cube.
    pub(crate) fn on_grid(&self, positions: &[f64]) -> impl Iterator<Item = [f64; 3]> {
        let values = self.net.clone().on_cube().on_grid(self.shape.dimension(), positions);
        values.into_iter().map(|value| self.project(value).0)
    }

    fn project(&self, [x, y, z, weight]: [f64; 4]) -> ([f64; 3], f64) {
        let weight = if self.is_rational { weight } else { 1.0 };
        (add(self.origin, [x / weight, y / weight, z / weight]), weight)
    }

    /// The derivatives of the net. A pyramid's third one is along the ray to the apex, which keeps it
    /// a polynomial and leaves the determinant as it is.
    pub(super) fn tangents(&self) -> &[Polynomial<4>] {
        self.tangents.get_or_init(|| {
            if self.shape != Shape::Pyr {
                return (0..self.shape.dimension()).map(|axis| self.net.derivative(axis)).collect();
            }
            let cube = self.net.clone().on_cube();
            let across = |axis| cube.derivative(axis).without_apex_factor();
            vec![across(0), across(1), cube.derivative(2)]
        })
    }
}

/// The derivative of a rational position, times the square of the weight.
#[inline]
pub(super) fn quotient_rule([x, y, z, w]: [f64; 4], [dx, dy, dz, dw]: [f64; 4]) -> [f64; 3] {
    blend(w, [dx, dy, dz], -dw, [x, y, z])
}

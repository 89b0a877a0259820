//! Length, area and volume.

use super::map::quotient_rule;
use super::{CellMap, Geometry, fold_cells, polytope};
use crate::vector::{add, cross, determinant, dot, norm, scale, sub};
use crate::{Cell, Mesh, Shape};
use std::f64::consts::PI;
use std::sync::OnceLock;

/// The most Gauss points along an axis; enough for the polynomial cells of the highest order.
const MAX_POINTS: usize = 64;

/// The change between two rules at which an integral counts as converged. The finer rule, whose
/// result is taken, is better by many more digits.
const CONVERGED: f64 = 1e-9;

impl Mesh {
    /// The total length, area or volume of the cells of highest dimension: the sum of the absolute
    /// values of their integrated Jacobians. It is 0 for a mesh of points.
    pub fn measure(&self) -> f64 {
        let (geometry, dimension) = (self.geometry(), self.dimension());
        let each = |number| {
            let cell = self.cell(number);
            if cell.kind.dimension() == dimension { geometry.measure(cell).abs() } else { 0.0 }
        };
        fold_cells(self, each, |a, b| a + b)
    }
}

impl Geometry<'_> {
    /// The integral of a cell's Jacobian. It is negative for a cell that is inside out, where cells
    /// [have a sign](Self::is_signed).
    pub fn measure(&self, cell: Cell<'_>) -> f64 {
        let shape = cell.kind.shape();
        let is_signed = self.is_signed(cell.kind.dimension());
        if let Some(polytopes) = self.blocks[cell.block].polytopes() {
            return polytope::measure(cell.kind, polytopes.get(cell.row), self.points, is_signed);
        }
        let straight =
            self.straight_corners(cell).and_then(|at| straight_measure(shape, &at, is_signed));
        straight.unwrap_or_else(|| match shape {
            Shape::Point => 0.0,
            _ => curved_measure(self.map(cell), cell.kind.order(), is_signed),
        })
    }
}

/// Closed forms; there is none for a warped quadrilateral.
#[inline]
fn straight_measure(shape: Shape, corners: &[[f64; 3]; 8], is_signed: bool) -> Option<f64> {
    let from_first = |corner: usize| sub(corners[corner], corners[0]);
    // Twice the vector area of a triangle or a bilinear patch, from its diagonals.
    let area = |face: &[usize]| {
        let last = corners[face[face.len() - 1]];
        cross(sub(corners[face[2]], corners[face[0]]), sub(last, corners[face[1]]))
    };
    Some(match shape {
        Shape::Point => 0.0,
        Shape::Line if is_signed => from_first(1)[0],
        Shape::Line => norm(from_first(1)),
        Shape::Tri | Shape::Quad => {
            let normal = area(&[0, 1, 2, 3][..shape.corner_count()]);
            let size = norm(normal);
            if shape == Shape::Quad && dot(normal, from_first(1)).abs() > 1e-8 * size * size.sqrt()
            {
                return None;
            }
            0.5 * if is_signed { normal[2] } else { size }
        }
        Shape::Tet => determinant([1, 2, 3].map(from_first)) / 6.0,
        _ => {
            // The divergence theorem, which this sum satisfies exactly on bilinear faces.
            let flux = |face: &&[usize]| {
                let sum = face.iter().fold([0.0; 3], |sum, &corner| add(sum, from_first(corner)));
                dot(sum, area(face)) / face.len() as f64
            };
            shape.sides().iter().map(flux).sum::<f64>() / 6.0
        }
    })
}

/// Gauss quadrature on the cube, whose collapse is part of the map.
fn curved_measure(map: CellMap, order: usize, is_signed: bool) -> f64 {
    let (dimension, is_rational) = (map.shape.dimension(), map.is_rational);
    let net = map.net.on_cube();
    let tangents: Vec<_> = (0..dimension).map(|axis| net.derivative(axis)).collect();
    let integrate = |count: usize| {
        let Rule { positions, weights } = gauss_rule(count);
        let values = is_rational.then(|| net.on_grid(dimension, positions));
        let tangents: Vec<_> =
            tangents.iter().map(|net| net.on_grid(dimension, positions)).collect();
        let density = |point: usize| {
            let value = values.as_ref().map_or([0.0, 0.0, 0.0, 1.0], |values| values[point]);
            let factor = 1.0 / (value[3] * value[3]);
            let column = |axis: usize| scale(factor, quotient_rule(value, tangents[axis][point]));
            match (dimension, is_signed) {
                (1, true) => column(0)[0],
                (1, false) => norm(column(0)),
                (2, true) => cross(column(0), column(1))[2],
                (2, false) => norm(cross(column(0), column(1))),
                _ => determinant([0, 1, 2].map(column)),
            }
        };
        let mut sums: Vec<f64> = (0..tangents[0].len()).map(density).collect();
        while sums.len() > 1 {
            let line =
                |line: &[f64]| line.iter().zip(weights).map(|(value, weight)| value * weight).sum();
            sums = sums.chunks(count).map(line).collect();
        }
        sums[0]
    };

    let mut count = (dimension * order).div_ceil(2).max(2);
    let mut result = integrate(count);
    while (is_rational || !is_signed) && count < MAX_POINTS && result.is_finite() {
        count = (count + 2 + count / 3).min(MAX_POINTS);
        let coarse = std::mem::replace(&mut result, integrate(count));
        if (result - coarse).abs() <= CONVERGED * result.abs() {
            break;
        }
    }
    result
}

struct Rule {
    positions: Vec<f64>,
    weights: Vec<f64>,
}

/// The Gauss-Legendre rule on [0, 1], by Newton's method on the Legendre polynomial.
fn gauss_rule(count: usize) -> &'static Rule {
    static RULES: [OnceLock<Rule>; MAX_POINTS + 1] = [const { OnceLock::new() }; MAX_POINTS + 1];
    let n = count as f64;
    let legendre = |x: f64| {
        let step = |(before, last): (f64, f64), k: f64| {
            (last, ((2.0 * k - 1.0) * x * last - (k - 1.0) * before) / k)
        };
        let (before, value) = (2..=count).map(|k| k as f64).fold((1.0, x), step);
        (value, n * (x * value - before) / (x * x - 1.0))
    };
    let root = |index: usize| {
        let mut x = (PI * (index as f64 + 0.75) / (n + 0.5)).cos();
        for _ in 0..8 {
            let (value, slope) = legendre(x);
            x -= value / slope;
        }
        (0.5 - 0.5 * x, 1.0 / ((1.0 - x * x) * legendre(x).1.powi(2)))
    };
    RULES[count].get_or_init(|| {
        let (positions, weights) = (0..count).map(root).unzip();
        Rule { positions, weights }
    })
}

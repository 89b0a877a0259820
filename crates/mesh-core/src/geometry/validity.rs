//! Proofs about the sign of the Jacobian.
//!
//! The Jacobian is a polynomial, which lies between the least and the greatest of its Bezier
//! coefficients and equals those at the corners. Subdivision tightens the first fact until the second
//! settles the matter. See Johnen, Remacle and Geuzaine, "Geometrical validity of curvilinear finite
//! elements" (2013).

use super::bernstein::{Polynomial, from_cube};
use super::map::quotient_rule;
use super::{CellMap, Geometry, Offsets};
use crate::vector::{add, cross, dot, norm, sub, unit};
use crate::{Cell, Shape};
use std::array::from_fn;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// A Jacobian below this fraction of the product of its columns' lengths is rounding error.
const ZERO: f64 = 1e-13;

/// What has been proved about a cell's Jacobian. The points are reference points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Validity {
    /// It is positive throughout; for a cell that has no sign, nowhere zero.
    Positive,
    /// It is negative throughout: the cell is sound, but inside out.
    Negative,
    /// It changes sign. At this point it has the other sign than on average.
    Tangled([f64; 3]),
    /// It is zero at this point, or not a number.
    Degenerate([f64; 3]),
    /// Near this point it comes too close to zero for the subdivision to tell.
    Undecided([f64; 3]),
}

impl Geometry<'_> {
    /// Decides whether a cell's Jacobian is positive everywhere, not only at sample points. A
    /// polygon or polyhedron has none, and is judged by the sign of its measure.
    pub fn validity(&self, cell: Cell<'_>) -> Validity {
        let shape = cell.kind.shape();
        if cell.kind.is_polytope() {
            return match self.measure(cell).partial_cmp(&0.0) {
                Some(Ordering::Greater) => Validity::Positive,
                Some(Ordering::Less) => Validity::Negative,
                _ => Validity::Degenerate([0.0; 3]),
            };
        } else if shape == Shape::Point {
            return Validity::Positive;
        }
        let is_signed = self.is_signed(shape.dimension());
        let quick = match self.straight_corners(cell) {
            _ if shape == Shape::Line => None,
            // Constant shapes let the compiler unroll the loops for the usual solids.
            Some(corners) if shape == Shape::Tet => plain_sign(Shape::Tet, &corners, true),
            Some(corners) if shape == Shape::Hex => plain_sign(Shape::Hex, &corners, true),
            Some(corners) => plain_sign(shape, &corners, is_signed),
            None => self.stencils(cell).and_then(|stencils| {
                stencils.gentle_sign(&Offsets::new(cell, self.points), is_signed)
            }),
        };
        match quick {
            Some(true) => Validity::Positive,
            Some(false) => Validity::Negative,
            None => validity(&self.map(cell), is_signed),
        }
    }
}

/// Whether a straight cell of fair shape is positive. Each column of its Jacobian is a mean of the
/// edges along one axis, so it is enough that every choice of one edge an axis has the same sign.
#[inline(always)]
fn plain_sign(shape: Shape, corners: &[[f64; 3]; 8], is_signed: bool) -> Option<bool> {
    #[rustfmt::skip]
    let families: [&[[usize; 2]]; 3] = match shape {
        Shape::Point | Shape::Line => return None,
        Shape::Tri => [&[[0, 1]], &[[0, 2]], &[]],
        Shape::Quad => [&[[0, 1], [3, 2]], &[[0, 3], [1, 2]], &[]],
        Shape::Tet => [&[[0, 1]], &[[0, 2]], &[[0, 3]]],
        Shape::Pyr => [&[[0, 1], [3, 2]], &[[0, 3], [1, 2]], &[[0, 4], [1, 4], [2, 4], [3, 4]]],
        Shape::Prism => [&[[0, 1], [3, 4]], &[[0, 2], [3, 5]], &[[0, 3], [1, 4], [2, 5]]],
        Shape::Hex => [
            &[[0, 1], [3, 2], [4, 5], [7, 6]], &[[0, 3], [1, 2], [4, 7], [5, 6]], &[[0, 4], [1, 5], [2, 6], [3, 7]],
        ],
    };
    let edge = |&[from, to]: &[usize; 2]| sub(corners[to], corners[from]);
    let mut thirds = [[0.0, 0.0, 1.0]; 4];
    thirds.iter_mut().zip(families[2]).for_each(|(third, ends)| *third = edge(ends));
    if !is_signed {
        thirds[0] = unit(cross(edge(&families[0][0]), edge(&families[1][0])));
    }
    let thirds = &thirds[..families[2].len().max(1)];
    let longer = |most: f64, edge| if dot(edge, edge) > most { dot(edge, edge) } else { most };
    let size = families[0].iter().map(edge).fold(0.0, longer)
        * families[1].iter().map(edge).fold(0.0, longer)
        * thirds.iter().copied().fold(0.0, longer);
    // Far above what the nodes of a cell that counts as straight can change.
    let margin = 1e-6 * size.sqrt();
    let (mut is_positive, mut is_negative) = (true, true);
    for first in families[0] {
        for second in families[1] {
            let normal = cross(edge(first), edge(second));
            for &third in thirds {
                is_positive &= dot(normal, third) > margin;
                is_negative &= dot(normal, third) < -margin;
            }
        }
    }
    (is_positive || is_negative).then_some(is_positive)
}

fn validity(map: &CellMap, is_signed: bool) -> Validity {
    if map.is_rational {
        // Where the weight vanishes the cell goes through infinity.
        match sign_of(&map.net.map(|value| [value[3]]), 0.0, map.shape) {
            Validity::Positive | Validity::Negative => {}
            Validity::Tangled(at) => return Validity::Degenerate(at),
            other => return other,
        }
    }
    let column = |tangent: &Polynomial<4>| match map.is_rational {
        true if map.shape == Shape::Pyr => {
            map.net.clone().on_cube().product(tangent, quotient_rule)
        }
        true => map.net.product(tangent, quotient_rule),
        false => tangent.map(|[x, y, z, _]| [x, y, z]),
    };
    let columns: Vec<_> = map.tangents().iter().map(column).collect();
    let longest = |column: &Polynomial<3>| column.fold(0.0, |most, v| dot(v, v).max(most)).sqrt();
    let size: f64 = columns.iter().map(longest).product();
    let span = match &columns[..] {
        [first, second, ..] => first.product(second, cross),
        _ => columns[0].clone(),
    };
    let jacobian = match columns.len() {
        3 => span.product(&columns[2], |a, b| [dot(a, b)]),
        _ if !is_signed => return regularity(&span, size, map.shape),
        2 => span.map(|normal| [normal[2]]),
        _ => span.map(|tangent| [tangent[0]]),
    };
    sign_of(&jacobian, ZERO * size, map.shape)
}

/// Whether the tangent of a curve, or the normal of a surface, is nowhere zero.
fn regularity(span: &Polynomial<3>, size: f64, shape: Shape) -> Validity {
    let along =
        |direction| sign_of(&span.map(|vector| [dot(vector, direction)]), ZERO * size, shape);
    let longest = unit(span.fold([0.0; 3], |a, b| if dot(b, b) > dot(a, a) { b } else { a }));
    let is_flat =
        span.fold(true, |flat, vector| flat && norm(cross(vector, longest)) <= 1e-9 * size);
    let verdict = match along(if is_flat { longest } else { unit(span.fold([0.0; 3], add)) }) {
        verdict if is_flat || verdict == Validity::Positive => verdict,
        _ => sign_of(&span.product(span, |a, b| [dot(a, b)]), ZERO * size * size, shape),
    };
    match verdict {
        Validity::Negative => Validity::Positive,
        Validity::Tangled(at) => Validity::Degenerate(at),
        other => other,
    }
}

fn sign_of(function: &Polynomial<1>, zero: f64, shape: Shape) -> Validity {
    let sum = function.fold(0.0, |sum, [value]| sum + value);
    if !sum.is_finite() {
        return Validity::Degenerate([0.0; 3]);
    }
    let (sign, sound) =
        if sum < 0.0 { (-1.0, Validity::Negative) } else { (1.0, Validity::Positive) };
    if function.fold(true, |above, [value]| above && sign * value > zero) {
        return sound;
    }
    let function = function.map(|[value]| [sign * value]).on_cube();
    match search(&function, zero) {
        Search::Above => sound,
        Search::GaveUp(at) => Validity::Undecided(from_cube(shape, at)),
        Search::Found(at) => match search(&function, -zero.max(f64::MIN_POSITIVE)) {
            Search::Found(at) => Validity::Tangled(from_cube(shape, at)),
            _ => Validity::Degenerate(from_cube(shape, at)),
        },
    }
}

enum Search {
    Above,
    Found([f64; 3]),
    GaveUp([f64; 3]),
}

/// Looks for a point of the cube where the function is at most `level`, lowest bound first.
fn search(function: &Polynomial<1>, level: f64) -> Search {
    // The budget bounds time and memory alike.
    let splits = ((1 << 22) / function.coefficients.len()).clamp(32, 8192);
    let mut open = BinaryHeap::from([Piece::new(function.clone(), [0.0; 3], [1.0; 3])]);
    for _ in 0..splits {
        let Some(piece) = open.pop().filter(|piece| piece.bound <= level) else {
            return Search::Above;
        };
        match piece.lowest_corner() {
            (value, at) if value <= level => return Search::Found(at),
            _ => open.extend(piece.halves().into_iter().filter(|half| half.bound <= level)),
        }
    }
    open.pop().map_or(Search::Above, |piece| Search::GaveUp(piece.lowest_corner().1))
}

/// The function on a box within the cube.
struct Piece {
    function: Polynomial<1>,
    low: [f64; 3],
    size: [f64; 3],
    bound: f64,
}

impl Piece {
    fn new(function: Polynomial<1>, low: [f64; 3], size: [f64; 3]) -> Self {
        let bound =
            function.coefficients.iter().map(|&[value]| value).fold(f64::INFINITY, f64::min);
        Self { function, low, size, bound }
    }

    fn lowest_corner(&self) -> (f64, [f64; 3]) {
        let corner = |corner: &[u8; 3]| {
            let place =
                from_fn(|axis| usize::from(corner[axis]) * self.function.space.degrees[axis]);
            let at = from_fn(|axis| {
                self.low[axis] + if place[axis] > 0 { self.size[axis] } else { 0.0 }
            });
            (self.function.at(place)[0], at)
        };
        let corners = Shape::Hex.corners().iter().map(corner);
        corners
            .fold((f64::INFINITY, self.low), |best, next| if next.0 < best.0 { next } else { best })
    }

    /// Splits across the axis along which the net bends most, as that is where it is loosest.
    fn halves(self) -> [Self; 2] {
        let (space, net) = (self.function.space, &self.function.coefficients);
        let bend: [f64; 3] = from_fn(|axis| {
            let (stride, mut most) = (space.stride(axis), 0.0);
            space.for_each_line(axis, |start, _| {
                for index in (1..space.degrees[axis]).map(|i| start + i * stride) {
                    let second =
                        net[index - stride][0] - 2.0 * net[index][0] + net[index + stride][0];
                    most = second.abs().max(most);
                }
            });
            most * space.degrees[axis] as f64
        });
        let axis = (1..3).fold(0, |best, axis| if bend[axis] > bend[best] { axis } else { best });
        let (mut size, mut middle) = (self.size, self.low);
        size[axis] /= 2.0;
        middle[axis] += size[axis];
        let [lower, upper] = self.function.split(axis);
        [Self::new(lower, self.low, size), Self::new(upper, middle, size)]
    }
}

impl Ord for Piece {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Piece {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Piece {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Piece {}

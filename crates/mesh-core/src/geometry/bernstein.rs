//! Polynomials in Bernstein form on every shape.
//!
//! Each shape is the image of the unit cube with some faces collapsed. In the cube's coordinates its
//! Bernstein basis is a product of three one-dimensional ones, whose degree along an axis shrinks
//! with the indices along the later axes. The pyramid's basis is that of Chan and Warburton, "A
//! short note on a Bernstein-Bezier basis for the pyramid", which spans Bergot's rational space.

use crate::vector::{add, blend, scale, sub};
use crate::{CellKind, Shape};
use std::array::from_fn;
use std::sync::LazyLock;

pub(crate) type Place = [usize; 3];

/// Pascal's triangle, as far as the squared normal of a rational surface needs it.
static BINOMIALS: LazyLock<Vec<Vec<f64>>> = LazyLock::new(|| {
    let next = |row: &Vec<f64>| {
        let inner = row.windows(2).map(|pair| pair[0] + pair[1]);
        Some([1.0].into_iter().chain(inner).chain([1.0]).collect())
    };
    std::iter::successors(Some(vec![1.0]), next).take(8 * CellKind::MAX_ORDER + 1).collect()
});

pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    BINOMIALS[n][k]
}

/// The cube's coordinates of a reference point.
pub(crate) fn to_cube(shape: Shape, [x, y, z]: [f64; 3]) -> [f64; 3] {
    let ratio = |part: f64, whole: f64| if whole.abs() > 1e-15 { part / whole } else { 0.0 };
    match shape {
        Shape::Tri | Shape::Prism => [ratio(x, 1.0 - y), y, z],
        Shape::Tet => [ratio(x, 1.0 - y - z), ratio(y, 1.0 - z), z],
        Shape::Pyr => [ratio(x, 1.0 - z), ratio(y, 1.0 - z), z],
        _ => [x, y, z],
    }
}

/// The reference point with these coordinates in the cube.
pub(crate) fn from_cube(shape: Shape, [a, b, c]: [f64; 3]) -> [f64; 3] {
    match shape {
        Shape::Tri | Shape::Prism => [a * (1.0 - b), b, c],
        Shape::Tet => [a * (1.0 - b) * (1.0 - c), b * (1.0 - c), c],
        Shape::Pyr => [a * (1.0 - c), b * (1.0 - c), c],
        _ => [a, b, c],
    }
}

/// The polynomials of some degrees on a shape. Coefficients are stored in the enclosing box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Space {
    pub shape: Shape,
    pub degrees: [usize; 3],
}

impl Space {
    pub(crate) fn new(shape: Shape, order: usize) -> Self {
        Self { shape, degrees: from_fn(|axis| if axis < shape.dimension() { order } else { 0 }) }
    }

    pub(crate) fn len(self) -> usize {
        self.degrees.iter().map(|degree| degree + 1).product()
    }

    #[inline]
    pub(crate) fn stride(self, axis: usize) -> usize {
        [1, self.degrees[0] + 1, (self.degrees[0] + 1) * (self.degrees[1] + 1)][axis]
    }

    #[inline]
    pub(crate) fn index(self, [i, j, k]: Place) -> usize {
        i + (self.degrees[0] + 1) * (j + (self.degrees[1] + 1) * k)
    }

    /// The degree along `axis`, given the indices along the later axes.
    #[inline]
    pub(crate) fn degree_at(self, axis: usize, [_, j, k]: Place) -> usize {
        self.degrees[axis]
            - match (self.shape, axis) {
                (Shape::Tri | Shape::Prism, 0) => j,
                (Shape::Tet, 0) => j + k,
                (Shape::Tet, 1) | (Shape::Pyr, 0 | 1) => k,
                _ => 0,
            }
    }

    /// The axes that span one simplex with `axis`.
    pub(crate) fn simplex_of(self, axis: usize) -> std::ops::Range<usize> {
        match (self.shape, axis) {
            (Shape::Tri | Shape::Prism, 0 | 1) => 0..2,
            (Shape::Tet, _) => 0..3,
            _ => axis..axis + 1,
        }
    }

    #[inline]
    pub(crate) fn for_each_place(self, mut visit: impl FnMut(Place)) {
        for k in 0..=self.degrees[2] {
            for j in 0..self.degree_at(1, [0, 0, k]) + 1 {
                for i in 0..self.degree_at(0, [0, j, k]) + 1 {
                    visit([i, j, k]);
                }
            }
        }
    }

    /// Visits the index at which each line of the box along `axis` starts, with its place.
    #[inline]
    pub(crate) fn for_each_line(self, axis: usize, mut visit: impl FnMut(usize, Place)) {
        let mut starts = Self { shape: Shape::Hex, degrees: self.degrees };
        starts.degrees[axis] = 0;
        starts.for_each_place(|place| visit(self.index(place), place));
    }

    #[inline]
    fn multinomial(self, place: Place) -> f64 {
        let table = &*BINOMIALS;
        (0..3).map(|axis| table[self.degree_at(axis, place)][place[axis]]).product()
    }
}

/// A polynomial with `N` components.
#[derive(Clone, Debug)]
pub(crate) struct Polynomial<const N: usize> {
    pub space: Space,
    pub coefficients: Vec<[f64; N]>,
}

impl<const N: usize> Polynomial<N> {
    pub(crate) fn zero(space: Space) -> Self {
        Self { space, coefficients: vec![[0.0; N]; space.len()] }
    }

    #[inline]
    pub(crate) fn at(&self, place: Place) -> [f64; N] {
        self.coefficients[self.space.index(place)]
    }

    #[inline]
    fn from_places(space: Space, mut value: impl FnMut(Place) -> [f64; N]) -> Self {
        let mut result = Self::zero(space);
        space.for_each_place(|place| result.coefficients[space.index(place)] = value(place));
        result
    }

    pub(crate) fn map<const M: usize>(
        &self,
        change: impl Fn([f64; N]) -> [f64; M],
    ) -> Polynomial<M> {
        Polynomial::from_places(self.space, |place| change(self.at(place)))
    }

    pub(crate) fn fold<T: Copy>(&self, mut total: T, combine: impl Fn(T, [f64; N]) -> T) -> T {
        self.space.for_each_place(|place| total = combine(total, self.at(place)));
        total
    }

    /// The value at a point given in the cube's coordinates.
    pub(crate) fn evaluate(&self, [a, b, c]: [f64; 3]) -> [f64; N] {
        let space = self.space;
        horner(space.degrees[2], c, |k| {
            horner(space.degree_at(1, [0, 0, k]), b, |j| {
                horner(space.degree_at(0, [0, j, k]), a, |i| self.at([i, j, k]))
            })
        })
    }

    /// The derivative along a reference axis. A pyramid must be put [`on_cube`](Self::on_cube) first.
    pub(crate) fn derivative(&self, axis: usize) -> Self {
        let (mut space, degree) = (self.space, self.space.degrees[axis] as f64);
        self.space.simplex_of(axis).for_each(|axis| space.degrees[axis] -= 1);
        let stride = self.space.stride(axis);
        Self::from_places(space, |place| {
            let index = self.space.index(place);
            scale(degree, sub(self.coefficients[index + stride], self.coefficients[index]))
        })
    }

    /// The quotient by `1 - c` of a polynomial on the cube that vanishes where `c = 1`.
    pub(crate) fn without_apex_factor(&self) -> Self {
        let (mut space, degree) = (self.space, self.space.degrees[2]);
        space.degrees[2] -= 1;
        Self::from_places(space, |place| {
            scale(degree as f64 / (degree - place[2]) as f64, self.at(place))
        })
    }

    /// The product under a bilinear operation on the values.
    pub(crate) fn product<const M: usize, const R: usize>(
        &self,
        other: &Polynomial<M>,
        multiply: impl Fn([f64; N], [f64; M]) -> [f64; R],
    ) -> Polynomial<R> {
        let degrees = from_fn(|axis| self.space.degrees[axis] + other.space.degrees[axis]);
        let space = Space { shape: self.space.shape, degrees };
        // With the multinomials moved into the coefficients, the product is a convolution.
        let mut terms = Vec::with_capacity(other.coefficients.len());
        other.space.for_each_place(|place| {
            terms
                .push((space.index(place), scale(other.space.multinomial(place), other.at(place))));
        });
        let mut result = Polynomial::zero(space);
        self.space.for_each_place(|place| {
            let ours = scale(self.space.multinomial(place), self.at(place));
            let sums = &mut result.coefficients[space.index(place)..];
            for &(offset, theirs) in &terms {
                sums[offset] = add(sums[offset], multiply(ours, theirs));
            }
        });
        space.for_each_place(|place| {
            let sum = &mut result.coefficients[space.index(place)];
            *sum = scale(1.0 / space.multinomial(place), *sum);
        });
        result
    }

    /// The same function as a tensor-product polynomial in the cube's coordinates.
    pub(crate) fn on_cube(mut self) -> Self {
        let space = self.space;
        for axis in 0..2 {
            let stride = space.stride(axis);
            space.for_each_line(axis, |start, place| {
                if place[1] > space.degree_at(1, place) {
                    return;
                }
                let line = &mut self.coefficients[start..];
                for degree in space.degree_at(axis, place) + 1..=space.degrees[axis] {
                    line[degree * stride] = line[(degree - 1) * stride];
                    for i in (1..degree).rev() {
                        let t = i as f64 / degree as f64;
                        line[i * stride] =
                            blend(t, line[(i - 1) * stride], 1.0 - t, line[i * stride]);
                    }
                }
            });
        }
        self.space.shape = Shape::Hex;
        self
    }

    /// The two halves of a polynomial on the cube, by de Casteljau's algorithm.
    pub(crate) fn split(mut self, axis: usize) -> [Self; 2] {
        let (space, mut lower) = (self.space, self.clone());
        let (degree, stride) = (space.degrees[axis], space.stride(axis));
        space.for_each_line(axis, |start, _| {
            let line = &mut self.coefficients[start..];
            for round in 1..=degree {
                for i in 0..=degree - round {
                    line[i * stride] = blend(0.5, line[i * stride], 0.5, line[(i + 1) * stride]);
                }
                lower.coefficients[start + round * stride] = line[0];
            }
        });
        [lower, self]
    }

    /// The values of a polynomial on the cube at a tensor grid over its first `dimension` axes, with
    /// the first axis running slowest.
    pub(crate) fn on_grid(&self, dimension: usize, positions: &[f64]) -> Vec<[f64; N]> {
        let mut values = Vec::new();
        for axis in (0..dimension).rev() {
            // Each pass removes the slowest axis and puts the grid's axis in as the fastest.
            let source = if axis + 1 == dimension { &self.coefficients } else { &values };
            let degree = self.space.degrees[axis];
            let lines = source.len() / (degree + 1);
            let mut next = Vec::with_capacity(lines * positions.len());
            for line in 0..lines {
                next.extend(
                    positions.iter().map(|&t| horner(degree, t, |i| source[line + i * lines])),
                );
            }
            values = next;
        }
        values
    }
}

#[inline]
fn horner<const N: usize>(
    degree: usize,
    t: f64,
    coefficient: impl Fn(usize) -> [f64; N],
) -> [f64; N] {
    let (mut sum, mut power) = (coefficient(0), 1.0);
    for (i, binomial) in BINOMIALS[degree].iter().enumerate().skip(1) {
        power *= t;
        sum = blend(1.0 - t, sum, binomial * power, coefficient(i));
    }
    sum
}

//! Places in reference cells. They are fractions of whole numbers, so that neighbours agree on them.

use mesh_core::{CellKind, LatticePoint, Shape};
use std::array::from_fn;
use std::ops::Range;

/// The axes of each line, triangle or tetrahedron of which a shape is the product. A pyramid is no
/// such product, so it is never interpolated here.
pub(crate) const fn simplices(shape: Shape) -> &'static [Range<usize>] {
    const X: Range<usize> = 0..1;
    const XY: Range<usize> = 0..2;
    const XYZ: Range<usize> = 0..3;
    match shape {
        Shape::Point | Shape::Pyr => &[],
        Shape::Line => &[X],
        Shape::Tri => &[XY],
        Shape::Quad => &[X, 1..2],
        Shape::Tet => &[XYZ],
        Shape::Prism => &[XY, 2..3],
        Shape::Hex => &[X, 1..2, 2..3],
    }
}

/// The reference point `at / whole`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    at: [i64; 3],
    whole: i64,
}

impl Place {
    fn on_lattice(point: LatticePoint, order: usize) -> Self {
        Self { at: point.map(i64::from), whole: order as i64 }
    }

    /// The barycentric coordinates in each of the shape's [`simplices`], times `whole`.
    fn barycentric(self, shape: Shape) -> impl Iterator<Item = i64> {
        simplices(shape).iter().flat_map(move |axes| {
            let rest = self.whole - self.at[axes.clone()].iter().sum::<i64>();
            axes.clone().map(move |axis| self.at[axis]).chain([rest])
        })
    }

    /// The linear shape function of each corner here, times `whole`³.
    pub(crate) fn corner_shares(self, shape: Shape) -> impl Iterator<Item = i64> {
        let filler = self.whole.pow(3 - simplices(shape).len() as u32);
        shape.corners().iter().map(move |&corner| {
            let pairs = Self::on_lattice(corner, 1).barycentric(shape).zip(self.barycentric(shape));
            pairs.map(|(own, here)| if own == 1 { here } else { 1 }).product::<i64>() * filler
        })
    }
}

/// Where a new cell lies in the reference cell of an old one. A swept cell is flat there.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub kind: CellKind,
    /// In parts of [`Self::WHOLE`].
    pub corners: Vec<[i64; 3]>,
}

impl Piece {
    /// The centres of edges, faces and cells all lie on twelfths.
    pub(crate) const WHOLE: i64 = 12;

    /// The cell whose corners are these corners of a `host`.
    pub(crate) fn on_corners(kind: CellKind, host: Shape, corners: &[usize]) -> Self {
        let place = |&corner: &usize| host.corners()[corner].map(|x| Self::WHOLE * i64::from(x));
        Self { kind, corners: corners.iter().map(place).collect() }
    }

    /// The same piece inside out.
    pub(crate) fn mirrored(&self) -> Self {
        let mirror = CellKind::linear(self.kind.shape()).mirror();
        Self { kind: self.kind, corners: mirror.iter().map(|&at| self.corners[at]).collect() }
    }

    /// Where the nodes lie of a cell of this `kind`, which has the piece's shape and any order.
    pub(crate) fn places(&self, kind: CellKind) -> impl Iterator<Item = Place> {
        let order = kind.order();
        kind.lattice().into_iter().map(move |point| {
            let mut at = [0; 3];
            let shares = Place::on_lattice(point, order).corner_shares(kind.shape());
            for (share, corner) in shares.zip(&self.corners) {
                at = from_fn(|axis| at[axis] + share * corner[axis]);
            }
            Place { at, whole: Self::WHOLE * (order as i64).pow(3) }
        })
    }
}

/// The Lagrange shape functions of one kind of cell.
pub(crate) struct Lagrange {
    kind: CellKind,
    lattice: Vec<LatticePoint>,
}

impl Lagrange {
    pub(crate) fn new(kind: CellKind) -> Self {
        Self { kind, lattice: kind.lattice() }
    }

    /// The position in the cell of the node that lies at a place, if one does.
    pub(crate) fn node_at(&self, place: Place) -> Option<usize> {
        let steps = place.at.map(|x| x * self.kind.order() as i64);
        let point = steps.map(|x| (x / place.whole) as u8);
        let is_on_lattice = steps.iter().all(|x| x % place.whole == 0);
        is_on_lattice.then(|| self.lattice.iter().position(|&node| node == point))?
    }

    /// `None` between the nodes of a pyramid or an incomplete cell.
    pub(crate) fn stencil(&self, place: Place) -> Option<Stencil> {
        if let Some(position) = self.node_at(place) {
            return Some(Stencil(vec![(position, 1.0)]));
        }
        let shape = self.kind.shape();
        let order = self.kind.order();
        if shape == Shape::Pyr || self.kind.is_incomplete() {
            return None;
        }
        // Each function is a product of Silvester's polynomials, one for each barycentric coordinate.
        let polynomials = |coordinate: i64| {
            let steps = (coordinate * order as i64) as f64 / place.whole as f64;
            let mut values = vec![1.0];
            for degree in 0..order {
                values.push(values[degree] * (steps - degree as f64) / (degree + 1) as f64);
            }
            values
        };
        let factors: Vec<_> = place.barycentric(shape).map(polynomials).collect();
        let function = |&node: &LatticePoint| -> f64 {
            let degrees = Place::on_lattice(node, order).barycentric(shape);
            degrees.zip(&factors).map(|(degree, values)| values[degree as usize]).product()
        };
        let all = self.lattice.iter().map(function).enumerate();
        let mut terms: Vec<_> = all.filter(|&(_, share)| share != 0.0).collect();
        terms.sort_by(|a, b| b.1.total_cmp(&a.1));
        Some(Stencil(terms))
    }
}

/// The positions of the nodes that decide the value at a place, with their shares, greatest first.
#[derive(Clone, Debug)]
pub(crate) struct Stencil(Vec<(usize, f64)>);

impl Stencil {
    pub(crate) fn nearest(&self) -> usize {
        self.0[0].0
    }

    pub(crate) const fn is_on_node(&self) -> bool {
        self.0.len() == 1
    }

    /// The nodes of a cell that count here.
    pub(crate) fn nodes(&self, cell: &[u32]) -> impl Iterator<Item = u32> {
        self.0.iter().map(|&(position, _)| cell[position])
    }

    /// Interpolates the `value` at each position of a cell, which is rational if there are `weights`.
    /// Summing differences keeps a constant exact, and a far origin costs no digits.
    #[inline]
    pub(crate) fn interpolate<const N: usize>(
        &self,
        cell: &[u32],
        weights: Option<&[f64]>,
        value: impl Fn(usize) -> [f64; N],
    ) -> [f64; N] {
        let origin = value(self.nearest());
        let mut sum = [0.0; N];
        for &(position, share) in &self.0[1..] {
            let share = weights.map_or(share, |all| share * all[cell[position] as usize]);
            let value = value(position);
            for axis in (0..N).filter(|&axis| value[axis] != origin[axis]) {
                sum[axis] += share * (value[axis] - origin[axis]);
            }
        }
        let weight = weights.map_or(1.0, |all| self.weight(cell, all));
        from_fn(|axis| origin[axis] + sum[axis] / weight)
    }

    pub(crate) fn weight(&self, cell: &[u32], weights: &[f64]) -> f64 {
        self.0.iter().map(|&(position, share)| share * weights[cell[position] as usize]).sum()
    }
}

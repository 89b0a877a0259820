use crate::error::require;
use crate::{Error, Shape};
use std::collections::HashMap;
use std::fmt;

/// A node's place (i, j, k) in its cell, each from 0 to the cell's order.
///
/// Triangles have i + j ≤ order, tetrahedra i + j + k ≤ order and prisms i + j ≤ order in each
/// layer k. Layer k of a pyramid has i, j ≤ order − k.
pub type LatticePoint = [u8; 3];

/// A shape with its order. It prints as `hex1`, `tri3` or, if incomplete, `hex2_20`.
///
/// [`POLYGON`](Self::POLYGON) and [`POLYHEDRON`](Self::POLYHEDRON) have no [`Shape`]. To the calls that
/// ask for a shape or a fixed number of nodes, such a cell is a point at its first node, so a program
/// that does not know them still finds one cell for each row of a field. [`Mesh::polytope`] gives
/// the faces.
///
/// [`Mesh::polytope`]: crate::Mesh::polytope
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellKind {
    /// 0 for a fixed shape.
    polytope_dimension: u8,
    shape: Shape,
    order: u8,
    incomplete: bool,
}

impl CellKind {
    /// The highest order. Equispaced nodes are useless in double precision well before it.
    pub const MAX_ORDER: usize = 32;

    /// A polygon of any number of corners. It prints as `polygon`.
    pub const POLYGON: Self = Self { polytope_dimension: 2, ..Self::linear(Shape::Point) };

    /// A polyhedron of any number of faces. It prints as `polyhedron`.
    pub const POLYHEDRON: Self = Self { polytope_dimension: 3, ..Self::linear(Shape::Point) };

    /// The cell that has only its corners.
    pub const fn linear(shape: Shape) -> Self {
        Self { polytope_dimension: 0, shape, order: 1, incomplete: false }
    }

    /// The cell that has every node of its lattice. A point has order 1 whatever is asked.
    pub fn new(shape: Shape, order: usize) -> Result<Self, Error> {
        let max = Self::MAX_ORDER;
        require!((1..=max).contains(&order), "order {order} is not between 1 and {max}");
        let order = if shape == Shape::Point { 1 } else { order as u8 };
        Ok(Self { order, ..Self::linear(shape) })
    }

    /// The quadratic cell with nodes on its corners and edges only: the 8-node quadrilateral,
    /// 13-node pyramid, 15-node prism and 20-node hexahedron. Other shapes are complete that way.
    pub const fn incomplete_quadratic(shape: Shape) -> Self {
        let incomplete = matches!(shape, Shape::Quad | Shape::Pyr | Shape::Prism | Shape::Hex);
        let order = if matches!(shape, Shape::Point) { 1 } else { 2 };
        Self { order, incomplete, ..Self::linear(shape) }
    }

    /// The complete or incomplete cell of this shape that has so many nodes, if there is one.
    pub fn with_node_count(shape: Shape, count: usize) -> Option<Self> {
        let complete = (1..=Self::MAX_ORDER).filter_map(|order| Self::new(shape, order).ok());
        complete.chain([Self::incomplete_quadratic(shape)]).find(|kind| kind.node_count() == count)
    }

    /// Whether it is [`POLYGON`](Self::POLYGON) or [`POLYHEDRON`](Self::POLYHEDRON).
    pub const fn is_polytope(self) -> bool {
        self.polytope_dimension != 0
    }

    /// 0 for a point, up to 3 for a solid; also for polygons and polyhedra.
    pub const fn dimension(self) -> usize {
        if self.is_polytope() { self.polytope_dimension as usize } else { self.shape.dimension() }
    }

    /// The shape; a point for polygons and polyhedra.
    pub const fn shape(self) -> Shape {
        self.shape
    }

    /// The polynomial degree along an edge.
    pub const fn order(self) -> usize {
        self.order as usize
    }

    /// Whether the nodes inside faces and inside the cell are left out.
    pub const fn is_incomplete(self) -> bool {
        self.incomplete
    }

    /// The number of nodes in one cell.
    pub const fn node_count(self) -> usize {
        if self.incomplete {
            return self.shape.corner_count() + self.shape.edges().len();
        }
        let n = self.order() + 1;
        match self.shape {
            Shape::Point => 1,
            Shape::Line => n,
            Shape::Tri => n * (n + 1) / 2,
            Shape::Quad => n * n,
            Shape::Tet => n * (n + 1) * (n + 2) / 6,
            Shape::Pyr => n * (n + 1) * (2 * n + 1) / 6,
            Shape::Prism => n * n * (n + 1) / 2,
            Shape::Hex => n * n * n,
        }
    }

    /// The place of each node, in the model's order: the corners, then the rest of the lattice with
    /// i running fastest and k slowest.
    // Version 1 of `.hexz` stores and predicts the nodes of curved cells in this order.
    pub fn lattice(self) -> Vec<LatticePoint> {
        let order = self.order;
        let mut places: Vec<_> =
            self.shape.corners().iter().map(|c| c.map(|x| x * order)).collect();
        let corner_count = places.len();
        for k in 0..=order {
            for j in 0..=order {
                for i in 0..=order {
                    if self.holds([i, j, k]) && !places[..corner_count].contains(&[i, j, k]) {
                        places.push([i, j, k]);
                    }
                }
            }
        }
        places
    }

    fn holds(self, place: LatticePoint) -> bool {
        let ([i, j, k], order) = (place, self.order);
        if self.incomplete {
            let corners = self.shape.corners();
            let is_midpoint =
                |&[a, b]: &[usize; 2]| (0..3).all(|x| corners[a][x] + corners[b][x] == place[x]);
            return self.shape.edges().iter().any(is_midpoint);
        }
        match self.shape {
            Shape::Point => place == [0; 3],
            Shape::Line => j == 0 && k == 0,
            Shape::Tri => k == 0 && i + j <= order,
            Shape::Quad => k == 0,
            Shape::Tet => i + j + k <= order,
            Shape::Pyr => i.max(j) + k <= order,
            Shape::Prism => i + j <= order,
            Shape::Hex => true,
        }
    }

    /// The cell of another shape with the same nodes along an edge.
    pub(crate) fn with_shape(self, shape: Shape) -> Self {
        match shape {
            Shape::Point => Self::linear(shape),
            _ if self.incomplete => Self::incomplete_quadratic(shape),
            _ => Self { shape, ..self },
        }
    }

    /// The position of each of some places that are known to be in the lattice.
    pub(crate) fn positions(self, places: impl Iterator<Item = LatticePoint>) -> Vec<usize> {
        let positions: HashMap<_, _> = self.lattice().into_iter().zip(0..).collect();
        places.map(|place| positions[&place]).collect()
    }

    /// Turns a format's node order into a permutation. `places[n]` is where the format puts its
    /// n-th node; entry n of the result is that node's position in the model's order.
    ///
    /// Fails unless each place of the lattice is named exactly once.
    pub fn positions_of(self, places: &[LatticePoint]) -> Result<Vec<usize>, Error> {
        let count = self.node_count();
        require!(places.len() == count, "{self} has {count} nodes, not {}", places.len());
        let mut unused: HashMap<_, _> = self.lattice().into_iter().zip(0..).collect();
        let position = |place| {
            unused.remove(place).ok_or_else(|| {
                Error::Invalid(format!("place {place:?} is named twice or lies outside a {self}"))
            })
        };
        places.iter().map(position).collect()
    }
}

impl fmt::Display for CellKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_polytope() {
            return f.write_str(if *self == Self::POLYGON { "polygon" } else { "polyhedron" });
        }
        write!(f, "{}{}", self.shape, self.order)?;
        if self.incomplete { write!(f, "_{}", self.node_count()) } else { Ok(()) }
    }
}

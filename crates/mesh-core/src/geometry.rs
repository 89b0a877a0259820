//! Where cells are: their maps from the reference shape, their measure and their validity.

mod bernstein;
mod element;
mod map;
mod measure;
mod polytope;
mod stencils;
mod validity;

use crate::vector::{blend, dot, sub};
use crate::{Basis, Cell, CellBlock, Mesh};
pub(crate) use element::{Element, corner_shares};
pub use map::CellMap;
use std::sync::OnceLock;
use stencils::{Offsets, Stencils};
pub use validity::Validity;

/// The geometry of a mesh's cells. Make it once and ask it about many cells, from any thread.
///
/// A reference point is a lattice place divided by the order, so the reference cells have the corners
/// of [`Shape::corners`](crate::Shape::corners), and the pyramid's apex is above its first corner.
///
/// ```
/// use mesh_core::{Basis, CellKind, Mesh, Shape, Validity};
///
/// // A quarter of the unit disc as one rational triangle.
/// let points = [[0., 0.], [1., 0.], [0., 1.], [0.5, 0.], [0., 0.5], [1., 1.]];
/// let mut mesh = Mesh::new(2, points.map(|[x, y]| [x, y, 0.]).to_vec())?;
/// mesh.push_cell(CellKind::new(Shape::Tri, 2)?, &[0, 1, 2, 3, 4, 5], 0)?;
/// mesh.set_basis(Basis::Bezier);
/// mesh.set_weights(Some(vec![1., 1., 1., 1., 1., 0.5f64.sqrt()]))?;
///
/// let geometry = mesh.geometry();
/// let [x, y, _] = geometry.map(mesh.cell(0)).position([0.3, 0.7, 0.]);
/// assert!((x.hypot(y) - 1.).abs() < 1e-14);
/// assert!((mesh.measure() - std::f64::consts::FRAC_PI_4).abs() < 1e-12);
/// assert_eq!(geometry.validity(mesh.cell(0)), Validity::Positive);
/// # Ok::<(), mesh_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Geometry<'a> {
    points: &'a [[f64; 3]],
    blocks: &'a [CellBlock],
    weights: Option<&'a [f64]>,
    basis: Basis,
    filled_dimension: usize,
    elements: Vec<OnceLock<Element>>,
    stencils: Vec<OnceLock<Stencils>>,
}

impl Mesh {
    /// The maps, measures and validity of the cells.
    pub fn geometry(&self) -> Geometry<'_> {
        let is_planar =
            self.space_dimension == 3 && self.points.iter().all(|point| point[2] == 0.0);
        Geometry {
            points: &self.points,
            blocks: &self.blocks,
            weights: self.weights(),
            basis: self.basis,
            filled_dimension: if is_planar { 2 } else { self.space_dimension },
            elements: self.blocks.iter().map(|_| OnceLock::new()).collect(),
            stencils: self.blocks.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// The result of `each` for every cell, on all threads with the `parallel` feature.
    pub fn map_cells<T: Send>(&self, each: impl Fn(Cell<'_>) -> T + Sync) -> Vec<T> {
        map_range(self.cell_count(), |number| each(self.cell(number)))
    }
}

impl Geometry<'_> {
    /// Whether cells of this dimension have a handedness. Solids do, and so do surfaces in the plane
    /// z = 0, since some formats give three coordinates to every node.
    pub const fn is_signed(&self, dimension: usize) -> bool {
        dimension >= self.filled_dimension
    }

    /// The map from the reference shape to a cell of this mesh.
    pub fn map(&self, cell: Cell<'_>) -> CellMap {
        self.interpolate(cell, self.points)
    }

    /// Like [`map`](Self::map), but with `values` in place of the positions of the mesh's nodes, which
    /// interpolates a field. Panics if one of the cell's nodes has no value.
    pub fn interpolate(&self, cell: Cell<'_>, values: &[[f64; 3]]) -> CellMap {
        CellMap::new(self.element(cell), cell, values, self.cell_weights(cell))
    }

    /// Visits the [Jacobian](CellMap::jacobian) at each of a cell's reference nodes, in order. It is
    /// much faster than asking the map for each.
    #[inline]
    pub fn node_jacobians(&self, cell: Cell<'_>, visit: impl FnMut([[f64; 3]; 3])) {
        if let Some(stencils) = self.stencils(cell) {
            return stencils.node_jacobians(&Offsets::new(cell, self.points), visit);
        }
        let map = self.map(cell);
        cell.kind.reference_nodes().into_iter().map(|at| map.jacobian(at)).for_each(visit);
    }

    /// The corners of a cell that is the same as the linear cell on them; `None` if it is curved.
    /// The entries past the last corner mean nothing.
    #[inline(always)]
    pub fn straight_corners(&self, cell: Cell<'_>) -> Option<[[f64; 3]; 8]> {
        let mut corners = [[0.0; 3]; 8];
        for (corner, &node) in corners.iter_mut().zip(cell.corners()) {
            *corner = self.points[node as usize];
        }
        let is_straight = self.cell_weights(cell).is_none()
            && (cell.kind.order() == 1 || self.lies_on_lattice(cell, &corners));
        is_straight.then_some(corners)
    }

    fn lies_on_lattice(&self, cell: Cell<'_>, corners: &[[f64; 3]; 8]) -> bool {
        /// Relative to the shortest edge; it allows for the rounding of nodes that were printed.
        const TOLERANCE: f64 = 1e-11;
        let squared = |a, b| dot(sub(a, b), sub(a, b));
        let edges = cell.kind.shape().edges().iter().map(|&[a, b]| squared(corners[a], corners[b]));
        let limit = TOLERANCE * TOLERANCE * edges.fold(f64::INFINITY, f64::min);
        let count = cell.corners().len();
        let mut others = cell.nodes.iter().zip(&self.element(cell).corner_shares).skip(count);
        others.all(|(&node, shares)| {
            let terms = shares.iter().zip(&corners[..count]);
            let expected = terms.fold([0.0; 3], |sum, (&share, &at)| blend(1.0, sum, share, at));
            squared(expected, self.points[node as usize]) <= limit
        })
    }

    fn element(&self, cell: Cell<'_>) -> &Element {
        self.elements[cell.block].get_or_init(|| Element::new(cell.kind, self.basis))
    }

    fn stencils(&self, cell: Cell<'_>) -> Option<&Stencils> {
        let applies = cell.nodes.len() <= stencils::MOST_NODES && self.cell_weights(cell).is_none();
        applies.then(|| {
            self.stencils[cell.block].get_or_init(|| Stencils::new(self.element(cell), cell.kind))
        })
    }

    /// The mesh's weights, unless they cancel in this cell.
    #[inline]
    fn cell_weights(&self, cell: Cell<'_>) -> Option<&[f64]> {
        self.weights.filter(|weights| {
            let first = weights[cell.nodes[0] as usize];
            first == 0.0 || cell.nodes.iter().any(|&node| weights[node as usize] != first)
        })
    }
}

pub(crate) fn map_range<T: Send>(len: usize, each: impl Fn(usize) -> T + Sync) -> Vec<T> {
    #[cfg(feature = "parallel")]
    {
        use rayon::prelude::*;
        (0..len).into_par_iter().map(&each).collect()
    }
    #[cfg(not(feature = "parallel"))]
    (0..len).map(each).collect()
}

/// Folds a value of each cell in fixed batches, so that the result does not depend on the threads.
pub(crate) fn fold_cells(
    mesh: &Mesh,
    each: impl Fn(usize) -> f64 + Sync,
    combine: fn(f64, f64) -> f64,
) -> f64 {
    const BATCH: usize = 256;
    let count = mesh.cell_count();
    let batch = |batch: usize| {
        (batch * BATCH..count.min((batch + 1) * BATCH)).map(&each).fold(0.0, combine)
    };
    map_range(count.div_ceil(BATCH), batch).into_iter().fold(0.0, combine)
}

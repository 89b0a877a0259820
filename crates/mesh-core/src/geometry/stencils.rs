//! Derivatives of polynomial cells of low order as ready sums over their nodes, which saves building
//! a net for each cell.

use super::{CellMap, Element};
use crate::vector::{blend, cross, dot, sub, unit};
use crate::{Cell, CellKind};

/// Above this the sums are no faster than the net, and their tables grow large.
pub(super) const MOST_NODES: usize = 125;

/// The position in the cell and the factor of each node that counts.
type Stencil = Vec<(usize, f64)>;

#[derive(Debug)]
pub(super) struct Stencils {
    /// The columns of the Jacobian at each node.
    at_nodes: Vec<[Stencil; 3]>,
    /// The Bezier coefficients of each column, and their means.
    coefficients: [Vec<Stencil>; 3],
    means: [Stencil; 3],
}

impl Stencils {
    pub(super) fn new(element: &Element, kind: CellKind) -> Self {
        let (count, references) = (kind.node_count(), kind.reference_nodes());
        let nodes: Vec<u32> = (0..count as u32).collect();
        let cell = Cell { kind, nodes: &nodes, label: 0, block: 0, row: 0 };
        let mut all = Self {
            at_nodes: vec![Default::default(); count],
            coefficients: Default::default(),
            means: Default::default(),
        };
        // The sums are relative to node 0, so it needs no factor.
        for node in 1..count {
            let mut points = vec![[0.0; 3]; count];
            points[node][0] = 1.0;
            let map = CellMap::new(element, cell, &points, None);
            let record = |stencil: &mut Stencil, factor: f64| {
                stencil.extend((factor.abs() > 1e-11).then_some((node, factor)))
            };
            for (stencils, &at) in all.at_nodes.iter_mut().zip(&references) {
                stencils
                    .iter_mut()
                    .zip(map.jacobian(at))
                    .for_each(|(stencil, column)| record(stencil, column[0]));
            }
            for (axis, tangent) in map.tangents().iter().enumerate() {
                let mut factors = Vec::new();
                tangent.space.for_each_place(|place| factors.push(tangent.at(place)[0]));
                record(&mut all.means[axis], factors.iter().sum::<f64>() / factors.len() as f64);
                all.coefficients[axis].resize(factors.len(), Vec::new());
                all.coefficients[axis]
                    .iter_mut()
                    .zip(factors)
                    .for_each(|(stencil, factor)| record(stencil, factor));
            }
        }
        all
    }

    #[inline]
    pub(super) fn node_jacobians(&self, nodes: &Offsets, mut visit: impl FnMut([[f64; 3]; 3])) {
        self.at_nodes
            .iter()
            .for_each(|[u, v, w]| visit([nodes.sum(u), nodes.sum(v), nodes.sum(w)]));
    }

    /// Whether the Jacobian is positive, if the cell is bent so little that it has one sign: in the
    /// frame of the mean columns every coefficient is diagonally dominant, so every mean of them is.
    pub(super) fn gentle_sign(&self, nodes: &Offsets, is_signed: bool) -> Option<bool> {
        let [u, v, w] = [0, 1, 2].map(|axis| nodes.sum(&self.means[axis]));
        let w = match self.coefficients[2].is_empty() {
            true if is_signed => [0.0, 0.0, 1.0],
            true => unit(cross(u, v)),
            false => w,
        };
        let rows = [cross(v, w), cross(w, u), cross(u, v)];
        let volume = dot(rows[0], u);
        let is_dominant = |axis: usize| {
            self.coefficients[axis].iter().all(|stencil| {
                let column = nodes.sum(stencil);
                let [own, next, last] = [0, 1, 2].map(|step| dot(rows[(axis + step) % 3], column));
                own * volume.signum() - next.abs() - last.abs() > 1e-2 * volume.abs()
            })
        };
        let is_full = volume * volume > 1e-12 * dot(u, u) * dot(v, v) * dot(w, w);
        (is_full && (0..3).all(is_dominant)).then_some(volume > 0.0)
    }
}

/// A cell's nodes relative to its first.
pub(super) struct Offsets([[f64; 3]; MOST_NODES.next_power_of_two()]);

impl Offsets {
    #[inline]
    pub(super) fn new(cell: Cell<'_>, points: &[[f64; 3]]) -> Self {
        let (mut offsets, origin) = (Self([[0.0; 3]; _]), points[cell.nodes[0] as usize]);
        offsets
            .0
            .iter_mut()
            .zip(cell.nodes)
            .for_each(|(offset, &node)| *offset = sub(points[node as usize], origin));
        offsets
    }

    #[inline]
    fn sum(&self, stencil: &Stencil) -> [f64; 3] {
        stencil.iter().fold([0.0; 3], |sum, &(node, factor)| {
            blend(1.0, sum, factor, self.0[node % self.0.len()])
        })
    }
}

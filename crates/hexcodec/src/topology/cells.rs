//! The node lists of cells, and where on a straight cell each node lies.

use mesh_core::{CellBlock, CellKind, LatticePoint, Shape};

/// The nodes of a hexahedron, in the model's order.
pub(crate) type Hex = [u32; 8];

/// The vertices of a quadrilateral, in the file's order.
pub(crate) type Quad = [u32; 4];

pub(crate) const QUAD: CellKind = CellKind::linear(Shape::Quad);

/// Stands for a missing node, vertex or hexahedron.
pub(crate) const NONE: u32 = u32::MAX;

/// The node lists of the cells of one kind.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a> {
    pub(crate) kind: CellKind,
    pub(crate) nodes: &'a [u32],
}

impl<'a> Cells<'a> {
    pub(crate) fn of(block: &'a CellBlock) -> Self {
        Self { kind: block.kind(), nodes: block.nodes() }
    }

    pub(crate) fn len(self) -> usize {
        self.nodes.len() / self.kind.node_count()
    }

    #[inline(always)]
    pub(crate) fn row(self, row: usize) -> &'a [u32] {
        let width = self.kind.node_count();
        &self.nodes[row * width..][..width]
    }

    pub(crate) fn rows(self) -> std::slice::ChunksExact<'a, u32> {
        self.nodes.chunks_exact(self.kind.node_count())
    }

    pub(crate) fn corners(self) -> impl Iterator<Item = &'a [u32]> {
        self.rows().map(move |nodes| &nodes[..self.kind.shape().corner_count()])
    }
}

/// The corners that a place of a straight cell depends on, with their weights.
pub(crate) fn corner_weights(
    kind: CellKind,
    point: LatticePoint,
) -> impl Iterator<Item = (usize, f64)> {
    let order = kind.order() as f64;
    let [i, j, k] = point.map(f64::from);
    let linear = move |at: f64, of: f64, end: u8| if end == 1 { at / of } else { (of - at) / of };
    let simplex = move |corner: usize, rest: f64| [rest, i, j, k][corner] / order;
    let weight = move |(corner, &[x, y, z]): (usize, &[u8; 3])| match kind.shape() {
        Shape::Tri | Shape::Tet => simplex(corner, order - i - j - k),
        Shape::Prism => simplex(corner % 3, order - i - j) * linear(k, order, z),
        Shape::Pyr if z == 1 || k == order => linear(k, order, z),
        Shape::Pyr => linear(i, order - k, x) * linear(j, order - k, y) * linear(k, order, z),
        _ => linear(i, order, x) * linear(j, order, y) * linear(k, order, z),
    };
    kind.shape()
        .corners()
        .iter()
        .enumerate()
        .map(weight)
        .enumerate()
        .filter(|&(_, weight)| weight != 0.0)
}

/// In ascending order, without a branch.
#[inline(always)]
pub(crate) fn sorted<const W: usize>(mut numbers: [u32; W]) -> [u32; W] {
    for end in 1..W {
        for at in (0..end).rev() {
            let [a, b] = [numbers[at], numbers[at + 1]];
            numbers[at] = a.min(b);
            numbers[at + 1] = a.max(b);
        }
    }
    numbers
}

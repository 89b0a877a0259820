//! The node lists of cells of any kind: the general path, for all that the blocks do not hold.

mod corners;
mod inner_nodes;

pub(crate) use corners::CornerCoder;
pub(crate) use inner_nodes::InnerNodeCoder;
use mesh_core::{CellBlock, CellKind, LatticePoint, Shape};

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
    let (order, [i, j, k]) = (kind.order() as f64, point.map(f64::from));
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

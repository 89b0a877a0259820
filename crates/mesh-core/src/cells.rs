use crate::{CellKind, Labels, Polytopes};
use std::ops::Range;

/// All the cells of one kind, in the file's order.
#[derive(Clone, Debug, PartialEq)]
pub struct CellBlock {
    pub(crate) kind: CellKind,
    pub(crate) nodes: Vec<u32>,
    pub(crate) labels: Labels,
    /// Present exactly if the kind is a polytope. `nodes` then holds the first node of each.
    pub(crate) polytopes: Option<Polytopes>,
}

impl CellBlock {
    /// The kind of every cell here.
    pub const fn kind(&self) -> CellKind {
        self.kind
    }

    /// The number of cells.
    pub const fn len(&self) -> usize {
        self.labels.len()
    }

    /// Whether the block has no cells, as when a file lists an empty section.
    pub const fn is_empty(&self) -> bool {
        self.labels.is_empty()
    }

    /// The nodes of all cells, [`CellKind::node_count`] to a cell, in [`CellKind::lattice`] order.
    pub fn nodes(&self) -> &[u32] {
        &self.nodes
    }

    /// The faces of the cells, if they are polygons or polyhedra.
    pub const fn polytopes(&self) -> Option<&Polytopes> {
        self.polytopes.as_ref()
    }

    /// Every use of a node by a cell: [`nodes`](Self::nodes), or those of the
    /// [`polytopes`](Self::polytopes).
    pub fn used_nodes(&self) -> &[u32] {
        self.polytopes.as_ref().map_or(&self.nodes, Polytopes::nodes)
    }

    /// The nodes of one cell.
    #[inline]
    pub fn row(&self, row: usize) -> &[u32] {
        let width = self.kind.node_count();
        &self.nodes[row * width..][..width]
    }

    /// The label of each cell.
    pub const fn labels(&self) -> &Labels {
        &self.labels
    }

    /// The nodes and the labels, without a copy.
    pub fn into_parts(self) -> (Vec<u32>, Labels) {
        (self.nodes, self.labels)
    }

    /// The [`polytopes`](Self::polytopes) and the labels, without a copy. A
    /// block of a fixed shape is given back.
    pub fn into_polytopes(self) -> Result<(Polytopes, Labels), Box<Self>> {
        match self.polytopes {
            Some(polytopes) => Ok((polytopes, self.labels)),
            None => Err(Box::new(self)),
        }
    }
}

/// Cells of one kind that follow each other in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub(crate) block: u32,
    pub(crate) first_row: u32,
    pub(crate) first_cell: u32,
    pub(crate) len: u32,
}

impl Run {
    /// The position of their block in [`Mesh::blocks`](crate::Mesh::blocks).
    pub const fn block(&self) -> usize {
        self.block as usize
    }

    /// Their rows in that block.
    pub const fn rows(&self) -> Range<usize> {
        self.first_row as usize..(self.first_row + self.len) as usize
    }

    /// Their cell numbers.
    pub const fn cells(&self) -> Range<usize> {
        self.first_cell as usize..(self.first_cell + self.len) as usize
    }
}

/// A view of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell<'a> {
    /// Its shape and order.
    pub kind: CellKind,
    /// Its nodes, corners first. For a polygon or polyhedron it is only the first; see
    /// [`Mesh::polytope`](crate::Mesh::polytope).
    pub nodes: &'a [u32],
    /// Its label.
    pub label: i64,
    /// The position of its block in [`Mesh::blocks`](crate::Mesh::blocks).
    pub block: usize,
    /// Its row in that block.
    pub row: usize,
}

impl<'a> Cell<'a> {
    /// The nodes at its corners.
    pub fn corners(&self) -> &'a [u32] {
        &self.nodes[..self.kind.shape().corner_count()]
    }
}

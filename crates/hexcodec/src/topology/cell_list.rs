//! Cells of several kinds in one list.

use super::cells::NONE;
use mesh_core::Shape;

/// The corners of cells of one dimension.
pub(crate) struct CellList {
    /// The shape of each kind.
    pub(crate) shapes: Vec<Shape>,
    /// The most corners of any kind.
    pub(crate) width: usize,
    /// The corners of each kind.
    corner_counts: Vec<usize>,
    pub(crate) kinds: Vec<u8>,
    /// `width` for each cell, filled up with [`NONE`].
    pub(crate) corners: Vec<u32>,
}

impl CellList {
    pub(crate) fn new(shapes: Vec<Shape>, capacity: usize) -> Self {
        let corner_counts: Vec<_> = shapes.iter().map(|shape| shape.corner_count()).collect();
        let width = corner_counts.iter().copied().max().unwrap_or(1);
        let corners = Vec::with_capacity(capacity * width);
        Self { shapes, width, corner_counts, kinds: Vec::with_capacity(capacity), corners }
    }

    pub(crate) const fn len(&self) -> usize {
        self.kinds.len()
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, kind: u8, corners: impl Iterator<Item = u32>) {
        self.kinds.push(kind);
        self.corners.extend(corners);
        self.corners.resize(self.kinds.len() * self.width, NONE);
    }

    #[inline(always)]
    pub(crate) fn shape(&self, cell: u32) -> Shape {
        self.shapes[self.kinds[cell as usize] as usize]
    }

    #[inline(always)]
    pub(crate) fn corners(&self, cell: u32) -> &[u32] {
        &self.corners[cell as usize * self.width..]
            [..self.corner_counts[self.kinds[cell as usize] as usize]]
    }
}

//! The numbering of a mesh whose chunks have each been renumbered.

use super::numbers::{Counts, GlobalNumbers};
use crate::report::Renumbering;
use crate::topology::NONE;
use mesh_core::Mesh;

impl GlobalNumbers {
    /// The original numbers of the nodes and the rows of a `chunk`, in the order that its `renumbering` gives.
    pub(crate) fn following(&self, chunk: &Mesh, renumbering: &Renumbering) -> Self {
        let mut cells = vec![Vec::new(); self.cells.len()];
        for cell in renumbering.cells.iter().map(|&cell| chunk.cell(cell as usize)) {
            cells[cell.block].push(self.cells[cell.block][cell.row]);
        }
        Self {
            nodes: renumbering.nodes.iter().map(|&node| self.nodes[node as usize]).collect(),
            cells,
        }
    }
}

/// Numbers the nodes as the chunks first have them, and the cells block by block. `chunks` have the original
/// numbers, and are given the new. If all have kept their order, so does the mesh.
pub(crate) fn renumber(chunks: &mut [GlobalNumbers], counts: Counts) -> Renumbering {
    let is_kept = |chunk: &GlobalNumbers| {
        chunk.nodes.is_sorted() && chunk.cells.iter().all(|own| own.is_sorted())
    };
    if chunks.iter().all(is_kept) {
        let [nodes, cells] = [counts.nodes, counts.cells].map(|len| (0..len as u32).collect());
        return Renumbering { nodes, cells };
    }
    let mut nodes = Vec::with_capacity(counts.nodes);
    let mut new_numbers = vec![NONE; counts.nodes];
    for node in chunks.iter_mut().flat_map(|chunk| &mut chunk.nodes) {
        let new = &mut new_numbers[*node as usize];
        if *new == NONE {
            *new = nodes.len() as u32;
            nodes.push(*node);
        }
        *node = *new;
    }
    let mut cells = Vec::with_capacity(counts.cells);
    for block in 0..chunks[0].cells.len() {
        for cell in chunks.iter_mut().flat_map(|chunk| &mut chunk.cells[block]) {
            let new = cells.len() as u32;
            cells.push(std::mem::replace(cell, new));
        }
    }
    Renumbering { nodes, cells }
}

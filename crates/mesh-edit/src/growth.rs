//! What the edits that make a mesh larger share: their budget, and cells of one order.

use mesh_core::{CellBlock, CellKind, Entity, Error, Limits, Losses, Mesh, Values};

pub(crate) fn filled_blocks(mesh: &Mesh) -> impl Iterator<Item = &CellBlock> + Clone {
    mesh.blocks().iter().filter(|block| !block.is_empty())
}

pub(crate) fn highest_order(mesh: &Mesh) -> usize {
    filled_blocks(mesh).map(|block| block.kind().order()).max().unwrap_or(1)
}

/// Raises all cells to the highest order if they differ in it, which is exact.
pub(crate) fn unify_order(mesh: &mut Mesh, losses: &mut Losses) -> Result<(), Error> {
    let order = highest_order(mesh);
    let is_lower = |kind: CellKind| kind.node_count() > 1 && kind.order() < order;
    if filled_blocks(mesh).any(|block| is_lower(block.kind())) {
        losses.append(mesh.change_order(order)?);
        losses.note(format!("all cells are raised to order {order}, so that they fit together"));
    }
    Ok(())
}

/// The size of a mesh that is yet to be made.
#[derive(Default)]
pub(crate) struct Size {
    pub nodes: u128,
    pub cells: u128,
    /// The nodes of all cells together.
    pub cell_nodes: u128,
    /// What the edit needs besides, in bytes.
    pub scratch: u128,
}

impl Size {
    pub(crate) const fn add_cells(&mut self, kind: CellKind, count: u128) {
        self.cells += count;
        self.cell_nodes += count * kind.node_count() as u128;
    }

    /// Fails if the mesh that `what` names, with the data of the `old` one, would be too large.
    pub(crate) fn check(&self, what: &str, old: &Mesh, mut limits: Limits) -> Result<(), Error> {
        for (count, noun) in [(self.nodes, "nodes"), (self.cells, "cells")] {
            if count > Mesh::MAX_COUNT as u128 {
                return Err(Error::Unsupported(format!(
                    "{what} would have {count} {noun}, but a mesh holds at most {}",
                    Mesh::MAX_COUNT
                )));
            }
        }
        let grown = |entity: Entity, values: &Values| {
            let (before, after) = match entity {
                Entity::Nodes => (old.node_count(), self.nodes),
                _ => (old.cell_count(), self.cells),
            };
            let size = values.number_type().map_or(size_of::<String>(), |number| number.size());
            (values.len() * size) as u128 * after / before.max(1) as u128
        };
        // A position or a label, and a number for the parent.
        let mut bytes = 28 * self.nodes + 12 * self.cells + 4 * self.cell_nodes + self.scratch;
        bytes += old.fields().iter().map(|field| grown(field.entity, &field.values)).sum::<u128>();
        for table in old.tables() {
            let Some(entity) = table.rows else { continue };
            bytes += table.columns.iter().map(|column| grown(entity, &column.values)).sum::<u128>();
        }
        limits.charge(what, u64::try_from(bytes).unwrap_or(u64::MAX), 1)
    }
}

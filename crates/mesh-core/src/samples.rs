//! Where the samples lie of a field that has several in each cell.

use crate::values::select_rows;
use crate::{CellKind, Column, Entity, Field, Mesh, Shape, Table, Values};

/// The names of the fields whose samples lie where only a format's own table can say.
const OFF_NODES: &str = "mesh/SamplesOffNodes";

impl Mesh {
    /// The kind of cell on whose nodes, in the model's order, a field's samples lie in the cells of
    /// this shape. Its order need not be theirs. If it is their own kind, the samples are in the
    /// mesh's [`Basis`](crate::Basis), like a field on the nodes.
    ///
    /// `None` if there is one sample, if no kind has so many nodes, or after
    /// [`mark_samples_off_nodes`](Self::mark_samples_off_nodes).
    pub fn sample_kind(&self, field: &Field, shape: Shape) -> Option<CellKind> {
        if field.samples == 1 || field.entity == Entity::Nodes {
            return None;
        }
        let is_marked = self.has_samples_off_nodes(&field.name);
        CellKind::with_node_count(shape, field.samples).filter(|_| !is_marked)
    }

    /// Records that the fields of this name have their samples elsewhere than on nodes, such as at
    /// Gauss points. They are then dropped, as a loss, when their cells are turned or change order.
    pub fn mark_samples_off_nodes(&mut self, name: &str) {
        if !self.has_samples_off_nodes(name) {
            let mut table = Table::new(OFF_NODES, vec![Column::new("", 1, vec![name.to_owned()])]);
            table.layout_only = true;
            self.tables.push(table);
        }
    }

    fn has_samples_off_nodes(&self, name: &str) -> bool {
        let marks = self.tables.iter().filter(|table| table.name == OFF_NODES);
        let mut columns = marks.flat_map(|table| &table.columns);
        columns.any(|column| matches!(&column.values, Values::Text(names) if names == &[name]))
    }

    /// The [`sample_kind`](Self::sample_kind) in each block.
    pub(crate) fn sample_kinds(&self, field: &Field) -> Vec<Option<CellKind>> {
        self.blocks.iter().map(|block| self.sample_kind(field, block.kind.shape())).collect()
    }

    /// The cell of each row of a field; none for a field on nodes.
    pub(crate) fn cells_of_rows(&self, field: &Field) -> Vec<u32> {
        let cells = match field.entity {
            Entity::Nodes => return Vec::new(),
            Entity::Cells => (0..self.cell_count() as u32).collect(),
            Entity::CellsOf(kind) => self.cell_numbers(kind),
        };
        match &field.subset {
            Some(subset) => select_rows(&cells, subset, 1),
            None => cells,
        }
    }
}

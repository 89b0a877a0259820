//! A mesh without polygons and polyhedra, for the formats that have none.

use crate::values::select_rows;
use crate::{
    CellKind, Dependence, Entity, Error, Feature, Field, Labels, LossKind, Losses, Mesh, Polytope,
    Table,
};
use std::borrow::Cow;
use std::mem::take;

const NONE: u32 = u32::MAX;

impl Mesh {
    /// The mesh with cells of fixed shapes only; borrowed if it has no others. A polygon or
    /// polyhedron that [has such a shape](Polytope::to_fixed_shape) takes it, and the rest are
    /// dropped with their data. Both go into `losses`. All nodes stay.
    pub fn to_fixed_shapes(&self, losses: &mut Losses) -> Result<Cow<'_, Self>, Error> {
        if !self.blocks.iter().any(|block| block.kind.is_polytope()) {
            return Ok(Cow::Borrowed(self));
        }
        let mut mesh = self.clone();
        let ids = mesh.cell_ids.take();
        let fields = take(&mut mesh.fields);
        let tables = take(&mut mesh.tables);
        let numbers = mesh.replace_cells(self, losses)?;
        let kept: Vec<u32> =
            (0..numbers.len() as u32).filter(|&c| numbers[c as usize] != NONE).collect();
        mesh.set_cell_ids(ids.map(|ids| select_rows(&ids, &kept, 1)))?;
        for group in mesh.groups.iter_mut().filter(|group| group.entity == Entity::Cells) {
            let members = group.members.iter().map(|&cell| numbers[cell as usize]);
            group.members = members.filter(|&cell| cell != NONE).collect();
        }
        let is_unchanged = |entity: Entity| match entity {
            Entity::Nodes => true,
            Entity::Cells => kept.len() == numbers.len(),
            Entity::CellsOf(kind) => {
                !kind.is_polytope() && self.count(entity) == mesh.count(entity)
            }
        };
        let mut emptied = Vec::new();
        let mut carried_fields = Vec::new();
        for mut field in fields {
            if is_unchanged(field.entity) || self.keep_rows(&mut field, &numbers) {
                carried_fields.push(field);
            } else {
                emptied.push(field.name);
            }
        }
        losses.record_dropped(Feature::Fields, "field", emptied.iter().map(String::as_str));
        let can_follow = |table: &Table| {
            let mut indexed = table.columns.iter().filter_map(|column| column.indexes);
            table.dependence == Dependence::Declared
                && table.rows.is_none_or(|rows| rows == Entity::Cells || is_unchanged(rows))
                && indexed.all(|indexing| is_unchanged(indexing.entity))
        };
        let (mut tables, lost): (Vec<_>, Vec<_>) = tables.into_iter().partition(can_follow);
        let lost = lost.iter().filter(|table| !table.layout_only);
        losses.record_dropped(Feature::Tables, "table", lost.map(|table| &*table.name));
        let of_cells = tables.iter_mut().filter(|table| table.rows == Some(Entity::Cells));
        for column in of_cells.flat_map(|table| &mut table.columns) {
            column.values = column.values.select(&kept, column.width);
        }
        mesh.fields = carried_fields;
        mesh.tables = tables;
        Ok(Cow::Owned(mesh))
    }

    /// Takes those cells of `old` that have a fixed shape, and returns the new number of each.
    fn replace_cells(&mut self, old: &Self, losses: &mut Losses) -> Result<Vec<u32>, Error> {
        self.blocks.clear();
        self.runs.clear();
        for block in old.blocks.iter().filter(|block| !block.kind.is_polytope()) {
            self.add_cells(block.kind, Vec::new(), Labels::default())?;
        }
        let mut numbers = Vec::with_capacity(old.cell_count());
        let mut dropped = vec![0; old.blocks.len()];
        for cell in old.cells() {
            let mut number = self.cell_count() as u32;
            match old.polytope(cell).map(Polytope::to_fixed_shape) {
                None => self.push_cell(cell.kind, cell.nodes, cell.label)?,
                Some(Some((shape, mut corners))) => {
                    let kind = CellKind::linear(shape);
                    if old.polytope(cell).is_some_and(|own| own.points_mostly_inwards(&old.points))
                    {
                        corners = kind.mirror().into_iter().map(|at| corners[at]).collect();
                    }
                    self.push_cell(kind, &corners, cell.label)?;
                }
                Some(None) => {
                    dropped[cell.block] += 1;
                    number = NONE;
                }
            }
            numbers.push(number);
        }
        for (block, dropped) in old.blocks.iter().zip(dropped) {
            let kind = block.kind;
            let changed = if kind.is_polytope() { block.len() - dropped } else { 0 };
            if changed > 0 {
                let message = format!("{kind} cells that become cells of a fixed shape: {changed}");
                losses.record(LossKind::Changed(Feature::Polytopes), message);
            }
            if dropped > 0 {
                let message =
                    format!("{kind} cells that are dropped, having no fixed shape: {dropped}");
                losses.record(LossKind::Dropped(Feature::Polytopes), message);
            }
        }
        Ok(numbers)
    }

    /// Leaves a field on the cells that have new `numbers`, and says whether any of its own do.
    fn keep_rows(&self, field: &mut Field, numbers: &[u32]) -> bool {
        let cells = self.cells_of_rows(field).into_iter().map(|cell| numbers[cell as usize]);
        let (rows, cells): (Vec<u32>, Vec<u32>) =
            (0..).zip(cells).filter(|&(_, cell)| cell != NONE).unzip();
        field.values = field.values.select(&rows, field.width());
        field.subset = (field.subset.is_some() || field.entity != Entity::Cells).then_some(cells);
        field.entity = Entity::Cells;
        !rows.is_empty()
    }
}

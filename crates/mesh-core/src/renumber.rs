//! Renumbering nodes and cells so that all that points at them follows.

use crate::error::require;
use crate::values::select_rows;
use crate::{Dependence, Entity, Error, Mesh, Run, Values};

impl Mesh {
    /// Fails, naming the table, if something in the mesh cannot follow a renumbering.
    pub fn check_renumberable(&self) -> Result<(), Error> {
        match self.tables.iter().find(|table| table.dependence == Dependence::Unknown) {
            Some(table) => Err(Error::Unsupported(format!(
                "the mesh cannot be renumbered: {} may hold node or cell numbers, and its layout is not known",
                table.name
            ))),
            None => Ok(()),
        }
    }

    /// Whether a field or table relies on the order of each cell's corners.
    pub fn depends_on_corner_order(&self) -> bool {
        self.fields.iter().any(|field| field.samples > 1)
            || self.tables.iter().any(|table| table.dependence != Dependence::Declared)
    }

    /// Puts the nodes in a new order: `order[new]` is a node's old number. The file's own ids, if
    /// any, stay with their nodes.
    pub fn reorder_nodes(&mut self, order: &[u32]) -> Result<(), Error> {
        self.check_renumberable()?;
        let new_numbers = self.invert(order, Entity::Nodes)?;
        self.points = select_rows(&self.points, order, 1);
        self.node_labels = self.node_labels.select(order);
        self.weights = self.weights().map(|weights| select_rows(weights, order, 1));
        self.set_node_ids(self.node_ids().map(|ids| select_rows(ids, order, 1)))?;
        for block in &mut self.blocks {
            renumber(&mut block.nodes, &new_numbers);
            if let Some(polytopes) = &mut block.polytopes {
                polytopes.renumber(|node| new_numbers[node as usize]);
            }
        }
        for link in &mut self.periodic_links {
            renumber(link.pairs.as_flattened_mut(), &new_numbers);
        }
        self.follow(Entity::Nodes, order, &new_numbers);
        Ok(())
    }

    /// Puts the cells in a new order: `order[new]` is a cell's old number. The file's own ids, if
    /// any, stay with their cells.
    pub fn reorder_cells(&mut self, order: &[u32]) -> Result<(), Error> {
        self.check_renumberable()?;
        let new_numbers = self.invert(order, Entity::Cells)?;
        let mut row_orders = vec![Vec::new(); self.blocks.len()];
        let mut runs = Vec::<Run>::new();
        for (&old, first_cell) in order.iter().zip(0..) {
            let cell = self.cell(old as usize);
            let first_row = row_orders[cell.block].len() as u32;
            row_orders[cell.block].push(cell.row as u32);
            match runs.last_mut() {
                Some(run) if run.block() == cell.block => run.len += 1,
                _ => runs.push(Run { block: cell.block as u32, first_row, first_cell, len: 1 }),
            }
        }
        self.runs = runs;
        for (index, rows) in row_orders.iter().enumerate() {
            let block = &mut self.blocks[index];
            block.nodes = select_rows(&block.nodes, rows, block.kind.node_count());
            block.labels = block.labels.select(rows);
            if let Some(polytopes) = &mut block.polytopes {
                *polytopes = polytopes.select(rows.iter().map(|&row| row as usize), |node| node);
            }
            let entity = Entity::CellsOf(block.kind);
            self.follow(entity, rows, &self.invert(rows, entity)?);
        }
        self.set_cell_ids(self.cell_ids().map(|ids| select_rows(ids, order, 1)))?;
        self.follow(Entity::Cells, order, &new_numbers);
        Ok(())
    }

    fn invert(&self, order: &[u32], entity: Entity) -> Result<Vec<u32>, Error> {
        self.check_len("places", order.len(), entity)?;
        let mut new_numbers = vec![u32::MAX; order.len()];
        for (&old, new) in order.iter().zip(0..) {
            let is_free = new_numbers.get(old as usize) == Some(&u32::MAX);
            require!(is_free, "the new order of the {entity} repeats {old} or goes past their end");
            new_numbers[old as usize] = new;
        }
        Ok(new_numbers)
    }

    fn follow(&mut self, entity: Entity, order: &[u32], new_numbers: &[u32]) {
        for group in self.groups.iter_mut().filter(|group| group.entity == entity) {
            // A set that was listed in order stays so; any other order may mean something.
            let was_sorted = group.members.is_sorted();
            renumber(&mut group.members, new_numbers);
            if was_sorted {
                group.members.sort_unstable();
            }
        }
        for field in self.fields.iter_mut().filter(|field| field.entity == entity) {
            match &mut field.subset {
                Some(subset) => renumber(subset, new_numbers),
                None => field.values = field.values.select(order, field.width()),
            }
        }
        for table in &mut self.tables {
            for column in &mut table.columns {
                if table.rows == Some(entity) {
                    column.values = column.values.select(order, column.width);
                }
                if let Some(indexing) = column.indexes.filter(|indexing| indexing.entity == entity)
                {
                    renumber_column(&mut column.values, indexing.base.into(), new_numbers);
                }
            }
        }
    }
}

fn renumber(indices: &mut [u32], new_numbers: &[u32]) {
    indices.iter_mut().for_each(|index| *index = new_numbers[*index as usize]);
}

pub(crate) fn renumber_column(values: &mut Values, base: u64, new_numbers: &[u32]) {
    let Some(number_type) = values.number_type() else { return };
    let renumbered = (0..values.len()).map(|index| {
        let old = values.bits(index);
        let new = usize::try_from(old.wrapping_sub(base)).ok().and_then(|old| new_numbers.get(old));
        new.map_or(old, |&new| u64::from(new) + base)
    });
    *values = Values::from_bits(number_type, renumbered);
}

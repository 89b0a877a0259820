//! Turning cells inside out.

use crate::error::require;
use crate::{CellKind, Dependence, Entity, Error, Feature, Field, Losses, Mesh};

impl Mesh {
    /// Turns over the cells of highest dimension whose measure is negative, and counts them.
    /// Surfaces in space have no sign, and stay as they are.
    pub fn fix_orientation(&mut self) -> Result<(usize, Losses), Error> {
        let (geometry, dimension) = (self.geometry(), self.dimension());
        let is_negative = self.map_cells(|cell| {
            cell.kind.dimension() == dimension
                && geometry.is_signed(dimension)
                && geometry.measure(cell) < 0.0
        });
        let cells: Vec<u32> =
            (0..).zip(is_negative).filter_map(|(cell, turn)| turn.then_some(cell)).collect();
        Ok((cells.len(), self.turn_over(&cells)?))
    }

    /// Reverses the handedness of these cells, which stay where they are. Samples that lie
    /// [on nodes](Self::sample_kind) follow; other data that relies on the order of the corners
    /// is dropped.
    pub fn turn_over(&mut self, cells: &[u32]) -> Result<Losses, Error> {
        let mut losses = Losses::default();
        let mut is_turned = vec![false; self.cell_count()];
        for &cell in cells {
            require!(
                (cell as usize) < is_turned.len(),
                "there is no cell {} to turn over",
                u64::from(cell) + 1
            );
            is_turned[cell as usize] = true;
        }
        if cells.is_empty() {
            return Ok(losses);
        }
        let mirrors: Vec<_> = self.blocks.iter().map(|block| block.kind.mirror()).collect();
        for run in &self.runs {
            let (mirror, block) = (&mirrors[run.block()], &mut self.blocks[run.block()]);
            for (row, _) in run.rows().zip(run.cells()).filter(|&(_, cell)| is_turned[cell]) {
                if let Some(polytopes) = &mut block.polytopes {
                    polytopes.turn_over(row);
                }
                let nodes = &mut block.nodes[row * mirror.len()..];
                mirror
                    .iter()
                    .enumerate()
                    .filter(|(a, b)| a < b)
                    .for_each(|(a, &b)| nodes.swap(a, b));
            }
        }

        let mut dropped = Vec::new();
        for mut field in self.take_fields() {
            match self.turn_samples(&mut field, &is_turned) {
                Some(()) => self.fields.push(field),
                None => dropped.push(field.name),
            }
        }
        losses.record_dropped(Feature::Fields, "field", dropped.iter().map(String::as_str));
        let tables = self.tables.extract_if(.., |table| table.dependence != Dependence::Declared);
        let dropped: Vec<_> = tables.filter(|table| !table.layout_only).collect();
        losses.record_dropped(Feature::Tables, "table", dropped.iter().map(|table| &*table.name));
        Ok(losses)
    }

    /// Mirrors the samples of the turned cells; `None` if it is not known where they lie.
    fn turn_samples(&self, field: &mut Field, is_turned: &[bool]) -> Option<()> {
        if field.samples == 1 || field.entity == Entity::Nodes {
            return Some(());
        }
        let kinds = self.sample_kinds(field).into_iter();
        let mirrors: Vec<_> = kinds.map(|kind| kind.map(CellKind::mirror)).collect();
        let mut order = Vec::new();
        for cell in self.cells_of_rows(field) {
            let start = order.len();
            if is_turned[cell as usize] {
                let mirror = mirrors[self.cell(cell as usize).block].as_ref()?;
                order.extend(mirror.iter().map(|sample| (start + sample) as u32));
            } else {
                order.extend(start as u32..(start + field.samples) as u32);
            }
        }
        field.values = field.values.select(&order, field.components);
        Some(())
    }
}

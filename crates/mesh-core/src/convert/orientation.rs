//! Turning cells inside out.

use crate::error::require;
use crate::{Dependence, Entity, Error, Feature, Field, Losses, Mesh};

impl Mesh {
    /// Turns over the cells of highest dimension whose measure is negative, and counts them.
    /// Surfaces in space have no sign, and stay as they are.
    pub fn fix_orientation(&mut self) -> Result<(usize, Losses), Error> {
        let (geometry, dimension) = (self.geometry(), self.dimension());
        let is_negative = self.map_cells(|cell| {
            cell.kind.shape().dimension() == dimension
                && geometry.is_signed(dimension)
                && geometry.measure(cell) < 0.0
        });
        let cells: Vec<u32> =
            (0..).zip(is_negative).filter_map(|(cell, turn)| turn.then_some(cell)).collect();
        Ok((cells.len(), self.turn_over(&cells)?))
    }

    /// Reverses the handedness of these cells, which stay where they are. A field with a sample on
    /// each corner follows; other data that relies on the order of the corners is dropped.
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
            let (mirror, nodes) = (&mirrors[run.block()], &mut self.blocks[run.block()].nodes);
            for (row, _) in run.rows().zip(run.cells()).filter(|&(_, cell)| is_turned[cell]) {
                let nodes = &mut nodes[row * mirror.len()..];
                mirror
                    .iter()
                    .enumerate()
                    .filter(|(a, b)| a < b)
                    .for_each(|(a, &b)| nodes.swap(a, b));
            }
        }

        let mut dropped = Vec::new();
        for mut field in self.take_fields() {
            match self.turn_samples(&mut field, &is_turned, &mirrors) {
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
    fn turn_samples(
        &self,
        field: &mut Field,
        is_turned: &[bool],
        mirrors: &[Vec<usize>],
    ) -> Option<()> {
        let cells: Vec<u32> = match field.entity {
            _ if field.samples == 1 => return Some(()),
            Entity::Nodes => return Some(()),
            Entity::Cells => (0..self.cell_count() as u32).collect(),
            Entity::CellsOf(kind) => self.cell_numbers(kind),
        };
        let mut order = Vec::new();
        for row in 0..field.values.len() / field.width() {
            let number =
                cells[field.subset.as_ref().map_or(row, |subset| subset[row] as usize)] as usize;
            let cell = self.cell(number);
            if is_turned[number] && field.samples != cell.corners().len() {
                return None;
            }
            let source = |sample: usize| {
                if is_turned[number] { mirrors[cell.block][sample] } else { sample }
            };
            order.extend(
                (0..field.samples).map(|sample| (row * field.samples + source(sample)) as u32),
            );
        }
        field.values = field.values.select(&order, field.components);
        Some(())
    }
}

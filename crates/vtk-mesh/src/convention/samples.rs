//! Fields with several samples in a cell, which follow the cell's nodes.

use crate::cell_types::CellTypes;
use crate::layout::Layout;
use mesh_core::{Field, Mesh, Values};
use std::collections::HashMap;

/// From rows for all cells in the model's order of nodes, to the file's.
pub(super) fn to_file(values: &Values, field: &Field, mesh: &Mesh, layout: &Layout) -> Values {
    values.select(&positions(field.samples, mesh, layout), field.components)
}

/// The reverse of [`to_file`]. Rows of nothing but NaN stand for cells that have no samples.
pub(super) fn to_model(field: &mut Field, mesh: &Mesh, layout: &Layout) {
    let positions = positions(field.samples, mesh, layout);
    let mut sources = vec![0; positions.len()];
    for (position, source) in positions.into_iter().zip(0..) {
        sources[position as usize] = source;
    }
    let values = field.values.select(&sources, field.components);
    let width = field.width();
    let has_values =
        |&cell: &u32| (0..width).any(|at| !values.real(cell as usize * width + at).is_nan());
    let cells: Vec<u32> = (0..mesh.cell_count() as u32).filter(has_values).collect();
    field.values = values.select(&cells, width);
    field.subset = (cells.len() < mesh.cell_count()).then_some(cells);
}

/// The model's position for each sample of each cell, in the file's order.
fn positions(samples: usize, mesh: &Mesh, layout: &Layout) -> Vec<u32> {
    let types = CellTypes::new(mesh, layout);
    let mut known = HashMap::new();
    let mut all = Vec::with_capacity(mesh.cell_count() * samples);
    for (number, cell) in mesh.cells().enumerate() {
        let own = types.of(number, cell.block);
        let positions = known.entry(own.number).or_insert_with(|| {
            let mut sibling = own.with_nodes(samples, layout.old_hexahedra);
            if let Some(sibling) = sibling.as_mut().filter(|_| layout.mirrors(own.number as u8)) {
                sibling.mirror();
            }
            sibling.map_or_else(|| (0..samples).collect(), |sibling| sibling.positions)
        });
        all.extend(positions.iter().map(|position| (number * samples + position) as u32));
    }
    all
}

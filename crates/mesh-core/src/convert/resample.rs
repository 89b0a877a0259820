//! Keeping a cell's samples on its nodes when those change.

use super::components::{real_components, set_three, three};
use super::lattice::Lattice;
use crate::geometry::Element;
use crate::values::select_rows;
use crate::{Basis, Cell, CellKind, CellMap, Field, Mesh};

/// Three components of a row of samples, as a function in its cell.
fn sample_map(
    mesh: &Mesh,
    element: &Element,
    cell: Cell<'_>,
    field: &Field,
    row: usize,
    first: usize,
) -> CellMap {
    let samples = row * field.samples..(row + 1) * field.samples;
    let values: Vec<_> =
        samples.map(|sample| three(&field.values, field.components, sample, first)).collect();
    let weights = mesh.weights().map(|weights| select_rows(weights, cell.nodes, 1));
    let nodes: Vec<u32> = (0..values.len() as u32).collect();
    CellMap::new(element, Cell { nodes: &nodes, ..cell }, &values, weights.as_deref())
}

/// Converts the samples that lie on their cells' own nodes from the mesh's basis to another.
pub(super) fn convert_basis(mesh: &Mesh, field: &mut Field, basis: Basis) {
    let cells = mesh.cells_of_rows(field);
    for (block, sample_kind) in mesh.blocks.iter().zip(mesh.sample_kinds(field)) {
        let kind = block.kind;
        if sample_kind != Some(kind) || kind.order() == 1 {
            continue;
        }
        let element = Element::new(kind, mesh.basis);
        let references = kind.reference_nodes();
        let cells = cells.iter().map(|&cell| mesh.cell(cell as usize)).enumerate();
        for (row, cell) in cells.filter(|(_, cell)| cell.kind == kind) {
            for first in real_components(&field.values, field.components) {
                let map = sample_map(mesh, &element, cell, field, row, first);
                for (position, &at) in references.iter().enumerate().skip(cell.corners().len()) {
                    let value = match basis {
                        Basis::Lagrange => map.position(at),
                        Basis::Bezier => map.control_point(element.slots[position]).0,
                    };
                    let sample = row * field.samples + position;
                    set_three(&mut field.values, field.components, sample, first, value);
                }
            }
        }
    }
}

/// A field with several samples, once each block has its new kind. Samples on a cell's own nodes
/// move to its new nodes, and those of another degree stay. There is one field for each number of
/// samples that results, and none if the cells change and it is not known where the samples lie.
pub(super) fn change_kinds(lattice: &Lattice<'_>, kinds: &[CellKind], field: &Field) -> Vec<Field> {
    let mesh = lattice.mesh;
    let sample_kinds = mesh.sample_kinds(field);
    let mut parts = Vec::<Part>::new();
    for (number, row) in mesh.cells_of_rows(field).into_iter().zip(0..) {
        let cell = mesh.cell(number as usize);
        let new_kind = kinds[cell.block];
        let samples = match sample_kinds[cell.block] {
            Some(kind) if kind == cell.kind => new_kind.node_count(),
            None if new_kind != cell.kind => return Vec::new(),
            _ => field.samples,
        };
        match parts.iter_mut().find(|part| part.samples == samples) {
            Some(part) => part.rows.push((row, cell)),
            None => parts.push(Part { samples, rows: vec![(row, cell)] }),
        }
    }
    if parts.iter().all(|part| part.samples == field.samples) {
        return vec![field.clone()];
    }
    parts.iter().map(|part| part.to_field(lattice, field)).collect()
}

/// The rows of a field that get one number of samples.
struct Part<'m> {
    samples: usize,
    rows: Vec<(u32, Cell<'m>)>,
}

impl Part<'_> {
    fn to_field(&self, lattice: &Lattice<'_>, old: &Field) -> Field {
        let rows: Vec<_> = self.rows.iter().map(|&(row, _)| row).collect();
        let mut new = old.clone();
        new.samples = self.samples;
        if rows.len() * old.width() < old.values.len() {
            let items = old.subset.as_ref().map(|subset| select_rows(subset, &rows, 1));
            new.subset = items.or_else(|| Some(rows.clone()));
        }
        if self.samples == old.samples {
            new.values = old.values.select(&rows, old.width());
            return new;
        }
        let nearest = self.rows.iter().flat_map(|&(row, cell)| {
            let places = lattice.blocks[cell.block].places.iter();
            places.map(move |place| row * old.samples as u32 + place.nearest() as u32)
        });
        new.values = old.values.select(&nearest.collect::<Vec<_>>(), old.components);
        for (new_row, &(row, cell)) in self.rows.iter().enumerate() {
            let block = &lattice.blocks[cell.block];
            for first in real_components(&old.values, old.components) {
                let map = sample_map(lattice.mesh, &block.element, cell, old, row as usize, first);
                let places = block.places.iter().zip(new_row * self.samples..);
                for (place, sample) in places.filter(|(place, _)| place.old.is_none()) {
                    let value = map.position(place.at);
                    set_three(&mut new.values, old.components, sample, first, value);
                }
            }
        }
        new
    }
}

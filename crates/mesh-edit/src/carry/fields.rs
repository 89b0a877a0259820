//! Carrying fields over.

use super::part::Part;
use super::samples::{self, Source};
use super::{Derived, Lineage, note_emptied};
use crate::NONE;
use mesh_core::{Entity, Error, Feature, Field, Losses, Mesh};

pub(super) fn carry(
    derived: &Derived,
    old: &Mesh,
    mesh: &mut Mesh,
    losses: &mut Losses,
) -> Result<(), Error> {
    let mut emptied = Vec::new();
    let mut lost = Vec::new();
    for field in old.fields() {
        let Some(parts) = follow(derived, old, field) else {
            lost.push(field.name.as_str());
            continue;
        };
        if parts.is_empty() {
            emptied.push(field.name.as_str());
        }
        for part in parts {
            mesh.add_field(part.into_field(field, mesh))?;
        }
    }
    emptied.retain(|name| mesh.field(name).is_none());
    note_emptied(Feature::Fields, "field", emptied, losses);
    lost.dedup();
    losses.record_dropped(Feature::Fields, "field", lost);
    Ok(())
}

/// `None` if the field cannot follow.
fn follow(derived: &Derived, old: &Mesh, field: &Field) -> Option<Vec<Part>> {
    let is_on_nodes = field.entity == Entity::Nodes;
    let lineage = if is_on_nodes { &derived.nodes } else { &derived.cells };
    let pieces = derived.pieces.as_ref().filter(|_| !is_on_nodes);
    let is_whole = field.subset.is_none() && !matches!(field.entity, Entity::CellsOf(_));
    let cut = pieces.filter(|_| field.samples > 1);
    let part = |items, rows: &[u32]| {
        let values = field.values.select(rows, field.width());
        Some(vec![Part { items, samples: field.samples, values }])
    };
    if is_whole && cut.is_none() {
        return part(None, &lineage.parents);
    }
    let old_rows = rows_of_items(old, field);
    let mut rows = inherited(lineage, &old_rows, is_whole);
    let mut is_hosted = vec![false; rows.len()];
    if let Some(pieces) = pieces.filter(|pieces| !pieces.hosts.is_empty()) {
        let has_own = cells_with_values(old, field);
        for (cell, &(host, _)) in pieces.hosts.iter().enumerate() {
            if cell >= lineage.heir_count || !has_own[lineage.parents[cell] as usize] {
                rows[cell] = old_rows[host as usize];
                is_hosted[cell] = true;
            }
        }
    }
    let (items, rows): (Vec<u32>, Vec<u32>) =
        (0..).zip(rows).filter(|&(_, row)| row != NONE).unzip();
    if items.is_empty() && !field.values.is_empty() {
        return Some(Vec::new());
    }
    let Some(pieces) = cut else { return part(Some(items), &rows) };
    let source = |cell: u32| {
        let cell = cell as usize;
        let (whole, piece) = match is_hosted[cell] {
            true => pieces.hosts[cell],
            false => (lineage.parents[cell], pieces.of_cell[cell]),
        };
        Source {
            cell: old.cell(whole as usize),
            row: old_rows[whole as usize],
            piece: piece.into(),
        }
    };
    samples::resample(old, field, &pieces.all, &items, source)
}

/// Whether each cell has a row in a field, or in another part of the same name and step.
fn cells_with_values(mesh: &Mesh, field: &Field) -> Vec<bool> {
    let moment = |field: &Field| (field.time.map(f64::to_bits), field.step);
    let is_part = |other: &&Field| {
        other.entity != Entity::Nodes && other.name == field.name && moment(other) == moment(field)
    };
    let mut has_row = vec![false; mesh.cell_count()];
    for part in mesh.fields().iter().filter(is_part) {
        for (has_row, row) in has_row.iter_mut().zip(rows_of_items(mesh, part)) {
            *has_row |= row != NONE;
        }
    }
    has_row
}

/// The row of each node, or of each cell, in a field; [`NONE`] where it has none.
pub(crate) fn rows_of_items(mesh: &Mesh, field: &Field) -> Vec<u32> {
    let (entity, items) = match field.entity {
        Entity::CellsOf(kind) => (Entity::Cells, mesh.cell_numbers(kind)),
        entity => (entity, (0..mesh.count(entity) as u32).collect()),
    };
    let mut rows = vec![NONE; mesh.count(entity)];
    for row in 0..field.values.len() / field.width() {
        let item = field.subset.as_ref().map_or(row, |subset| subset[row] as usize);
        rows[items[item] as usize] = row as u32;
    }
    rows
}

/// The old row of each new item. A field that covered everything goes on doing so.
fn inherited(lineage: &Lineage, old_rows: &[u32], is_whole: bool) -> Vec<u32> {
    let mut rows = lineage.select(old_rows);
    if !is_whole {
        rows[lineage.heir_count..].fill(NONE);
    }
    for &[old, new] in &lineage.aliases {
        if rows[new as usize] == NONE {
            rows[new as usize] = old_rows[old as usize];
        }
    }
    rows
}

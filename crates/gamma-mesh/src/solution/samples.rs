//! The order of a high-order solution's samples in the file and in the model.
//!
//! A `…NodesPositions` block says where the samples lie. If that is on the nodes of some kind of cell,
//! they are put in the model's order and the block only records the layout. Otherwise it stays data.

use crate::Error;
use crate::keyword::{Keyword, Role};
use crate::layout::{self, layout_table};
use crate::ordering::Ordering;
use mesh_core::{CellKind, Column, Dependence, Entity, Field, Mesh, NumberType, Table};

/// The layout table that says that the samples are in the model's order.
const ORDERED: &str = "gamma/SamplesOrdered";

fn places_table(mesh: &Mesh, cells: CellKind) -> Option<&Table> {
    mesh.table(&Keyword::with_role(Role::SamplePlaces(cells))?.table_name())
}

fn stated_order(mesh: &Mesh, cells: CellKind, samples: CellKind) -> Option<Ordering> {
    Ordering::from_references(samples, places_table(mesh, cells)?.columns.first()?)
}

/// The kind of the cells of a field that a high-order solution may have given.
fn sampled_cells(field: &Field) -> Option<CellKind> {
    match field.entity {
        Entity::CellsOf(kind) if field.samples > 1 => Some(kind),
        _ => None,
    }
}

/// Puts the samples of the fields from `first` on in the model's order, and returns warnings.
/// `file` holds the tables of a solution file, whose orderings go before those of the mesh.
pub(crate) fn put_in_model_order(
    mesh: &mut Mesh,
    first: usize,
    file: &[Table],
) -> Result<Vec<String>, Error> {
    let mut warnings = Vec::new();
    let mut fields = mesh.take_fields();
    for field in &mut fields[first..] {
        let Some(cells) = sampled_cells(field) else { continue };
        let kind = CellKind::with_node_count(cells.shape(), field.samples);
        let ordering = match places_table(mesh, cells) {
            Some(_) => kind.and_then(|kind| stated_order(mesh, cells, kind)),
            None => kind.map(|kind| unstated_order(kind, [file, mesh.tables()], &mut warnings)),
        };
        classify_places(mesh, cells, ordering.is_some())?;
        match ordering.map(|ordering| ordering.positions()) {
            Some(Some(positions)) => permute(field, &positions),
            None if kind.is_some() => mesh.mark_samples_off_nodes(&field.name),
            _ => {}
        }
        if mesh.table(ORDERED).is_none() {
            mesh.add_table(layout_table(ORDERED, Vec::new()))?;
        }
    }
    for field in fields {
        mesh.add_field(field)?;
    }
    warnings.dedup();
    Ok(warnings)
}

/// Without positions, samples are taken to be in the order of a cell's nodes.
fn unstated_order(kind: CellKind, tables: [&[Table]; 2], warnings: &mut Vec<String>) -> Ordering {
    let declared = tables.into_iter().find_map(|tables| Ordering::declared(kind, tables));
    if declared.is_none() && !Ordering::usual_is_confirmed(kind) {
        warnings.push(format!(
            "a solution on the nodes of a {kind} has no NodesPositions; \
             corners, edges, faces and interior are assumed"
        ));
    }
    declared.unwrap_or_else(|| Ordering::usual(kind))
}

fn classify_places(mesh: &mut Mesh, cells: CellKind, are_nodes: bool) -> Result<(), Error> {
    let name = places_table(mesh, cells).map(|table| table.name.clone());
    for mut table in mesh.take_tables() {
        if Some(&table.name) == name.as_ref() {
            table.layout_only = are_nodes;
            table.dependence =
                if are_nodes { Dependence::Declared } else { Dependence::CornerOrder };
        }
        mesh.add_table(table)?;
    }
    Ok(())
}

fn permute(field: &mut Field, positions: &[usize]) {
    let mut sources = vec![0; field.values.len() / field.components];
    for sample in 0..sources.len() {
        let in_row = sample % field.samples;
        sources[sample - in_row + positions[in_row]] = sample as u32;
    }
    field.values = field.values.select(&sources, field.components);
}

/// Whether the mesh has high-order solutions as release 1.0 read them, in the file's order.
pub(crate) fn are_in_file_order(mesh: &Mesh) -> bool {
    let is_solution = |field: &Field| {
        sampled_cells(field).is_some()
            && field.values.number_type() == Some(NumberType::F64)
            && (field.name.starts_with("HOSolAt") || layout::had_names(mesh))
    };
    let has_places = |field| sampled_cells(field).and_then(|kind| places_table(mesh, kind));
    mesh.table(ORDERED).is_none()
        && mesh.fields().iter().any(|field| is_solution(field) || has_places(field).is_some())
}

/// Puts the samples of high-order solutions in the model's order, if the mesh was read by release 1.0
/// and has been kept in a `.hexz` file since. Any other mesh stays as it is.
pub fn upgrade_samples(mesh: &mut Mesh) -> Result<(), Error> {
    if are_in_file_order(mesh) {
        put_in_model_order(mesh, 0, &[])?;
    }
    Ok(())
}

/// How the samples of a field are written for one kind of cell.
#[derive(Default)]
pub(super) struct Written {
    /// The model's position of each of the file's samples, where the orders differ.
    pub(super) positions: Option<Vec<usize>>,
    /// A `…NodesPositions` block, where the mesh has none and readers could not do without.
    pub(super) places: Option<(&'static Keyword, Column)>,
}

impl Written {
    /// `None` if a reader would take the samples to lie where they do not.
    pub(super) fn of(mesh: &Mesh, field: &Field, cells: CellKind) -> Option<Self> {
        let is_placed = places_table(mesh, cells).is_some_and(|table| !table.layout_only);
        let Some(kind) = mesh.sample_kind(field, cells.shape()) else {
            let passes_for_nodes =
                CellKind::with_node_count(cells.shape(), field.samples).is_some();
            return (is_placed || !passes_for_nodes).then(Self::default);
        };
        if let Some(ordering) = stated_order(mesh, cells, kind) {
            return Some(Self { positions: ordering.positions(), places: None });
        }
        let ordering = Ordering::declared(kind, mesh.tables());
        let ordering = ordering.unwrap_or_else(|| Ordering::usual(kind));
        let is_evident = kind.order() == 1 || (kind == cells && Ordering::usual_is_confirmed(kind));
        let keyword = Keyword::with_role(Role::SamplePlaces(cells)).filter(|_| !is_evident);
        let places = keyword.map(|keyword| (keyword, ordering.to_references()));
        (!is_placed).then(|| Self { positions: ordering.positions(), places })
    }
}

/// Whether a field still has its samples on the positions that a layout table records.
pub(crate) fn uses_places(mesh: &Mesh, cells: CellKind) -> bool {
    let is_user = |field: &Field| {
        let kind = mesh.sample_kind(field, cells.shape());
        [Entity::Cells, Entity::CellsOf(cells)].contains(&field.entity)
            && kind.is_some_and(|kind| stated_order(mesh, cells, kind).is_some())
    };
    mesh.block(cells).is_some() && mesh.fields().iter().any(is_user)
}

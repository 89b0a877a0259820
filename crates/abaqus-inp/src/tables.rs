//! What only this format can say, as it travels with a mesh.

use mesh_core::{Column, Entity, Mesh, Table, Values};
use std::collections::{HashMap, HashSet, VecDeque};

/// The shells of which a surface has the back, in a column with the surface's name; and 1 where it has the
/// front too. There is a table for each such surface.
pub(crate) const BACK_SIDES: &str = "abaqus/BackSides";
/// Each cell's place, from 1, among the types that name the column; 0 for a side.
const ELEMENT_TYPES: &str = "abaqus/ElementTypes";
/// Whether each group was a surface, for all groups with a name that a surface has.
const SURFACES: &str = "abaqus/Surfaces";

fn layout(name: &str, columns: Vec<Column>) -> Table {
    let mut table = Table::new(name, columns);
    table.layout_only = true;
    table
}

pub(crate) fn types_table(names: &[String], places: Vec<u16>) -> Table {
    let mut table = layout(ELEMENT_TYPES, vec![Column::new(names.join(" "), 1, places)]);
    table.rows = Some(Entity::Cells);
    table
}

/// The names of the types and each cell's place among them; both empty if the mesh does not tell.
pub(crate) fn types(mesh: &Mesh) -> (Vec<&str>, &[u16]) {
    let table = mesh.table(ELEMENT_TYPES).filter(|table| table.rows == Some(Entity::Cells));
    match table.and_then(|table| table.columns.first()) {
        Some(Column { name, width: 1, values: Values::U16(places), .. }) => {
            (name.split(' ').collect(), places)
        }
        _ => Default::default(),
    }
}

/// `are_surfaces` has a flag for each of the mesh's groups.
pub(crate) fn surfaces_table(mesh: &Mesh, are_surfaces: &[bool]) -> Table {
    let groups = || mesh.groups().iter().zip(are_surfaces);
    let names: HashSet<_> =
        groups().filter(|(_, is_surface)| **is_surface).map(|(group, _)| &group.name).collect();
    let listed = || groups().filter(|(group, _)| names.contains(&group.name));
    let names = Vec::from_iter(listed().map(|(group, _)| group.name.clone()));
    let flags = Vec::from_iter(listed().map(|(_, &is_surface)| u8::from(is_surface)));
    layout(SURFACES, vec![Column::new("group", 1, names), Column::new("is surface", 1, flags)])
}

/// Whether each of the mesh's groups was a surface.
pub(crate) fn surfaces(mesh: &Mesh) -> Vec<bool> {
    let mut known = HashMap::<_, VecDeque<_>>::new();
    if let Some(
        [Column { values: Values::Text(names), .. }, Column { values: Values::U8(flags), .. }],
    ) = mesh.table(SURFACES).map(|table| &table.columns[..])
    {
        for (name, &flag) in names.iter().zip(flags) {
            known.entry(name).or_default().push_back(flag != 0);
        }
    }
    let mut next = |name| known.get_mut(name)?.pop_front();
    mesh.groups().iter().map(|group| next(&group.name).unwrap_or(false)).collect()
}

pub(crate) fn back_sides_table(surface: &str, cells: Vec<u32>, fronts: Vec<u8>) -> Table {
    let cells = Column::new(surface, 1, cells).indexing(Entity::Cells, 0);
    Table::new(BACK_SIDES, vec![cells, Column::new("front", 1, fronts)])
}

/// For each surface and shell whose back it has, whether it has the front too.
pub(crate) fn back_sides(mesh: &Mesh) -> HashMap<(&str, u32), bool> {
    let mut backs = HashMap::new();
    for table in mesh.tables().iter().filter(|table| table.name == BACK_SIDES) {
        let [cells, fronts] = &table.columns[..] else { continue };
        for row in 0..cells.values.len().min(fronts.values.len()) {
            backs.insert(
                (&*cells.name, cells.values.bits(row) as u32),
                fronts.values.bits(row) != 0,
            );
        }
    }
    backs
}

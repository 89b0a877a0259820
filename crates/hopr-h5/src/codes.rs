//! The table `hopr/BCType`: the boundary codes of the file that a mesh came from.
//!
//! Its rows are counted by the groups' tags, as `.hexz` version 1 has them. Other programs change
//! tags, so in their files a second column gives each row's name, which then decides.

use mesh_core::{Column, Group, Mesh, Table, Values};
use std::borrow::Cow;

const TABLE: &str = "hopr/BCType";
const NAMES: &str = "names";

#[derive(Clone, Copy)]
pub(crate) struct Codes<'a> {
    rows: &'a [[i32; 4]],
    names: Option<&'a [String]>,
}

impl<'a> Codes<'a> {
    pub(crate) fn table(rows: Vec<i32>) -> Table {
        Table::new(TABLE, vec![Column::new("", 4, rows)])
    }

    pub(crate) fn of(mesh: &'a Mesh) -> Option<Self> {
        let table = mesh.table(TABLE)?;
        let Values::I32(codes) = &table.column("")?.values else { return None };
        let names = table.column(NAMES).and_then(|column| match &column.values {
            Values::Text(names) => Some(&names[..]),
            _ => None,
        });
        Some(Self { rows: codes.as_chunks().0, names })
    }

    /// The code of a group of faces. Among rows of one name, the tag decides.
    pub(crate) fn find(self, group: &Group) -> Option<[i32; 4]> {
        let row = match (self.names, tagged_row(group)) {
            (None, row) => row?,
            (Some(names), Some(row)) if names.get(row) == Some(&group.name) => row,
            (Some(names), _) => {
                names.iter().position(|name| !name.is_empty() && *name == group.name)?
            }
        };
        self.rows.get(row).copied()
    }

    /// The name of the group whose tag counts each row.
    fn names_by_tag(self, mesh: &Mesh) -> Vec<String> {
        let mut names = vec![String::new(); self.rows.len()];
        for group in mesh.groups().iter().filter(|group| group.dimension == Some(2)) {
            if let Some(name) = tagged_row(group).and_then(|row| names.get_mut(row)) {
                name.clone_from(&group.name);
            }
        }
        names
    }
}

fn tagged_row(group: &Group) -> Option<usize> {
    usize::try_from(group.tag?).ok()?.checked_sub(1)
}

/// The mesh with the boundary codes of its HOPR file tied to the names of the groups, not their tags.
///
/// Call it before writing a format that carries the codes along, and in which another program may
/// renumber the groups. Other meshes are returned as they are.
pub fn key_codes_by_name(mesh: &Mesh) -> Cow<'_, Mesh> {
    let Some(codes) = Codes::of(mesh).filter(|codes| codes.names.is_none()) else {
        return Cow::Borrowed(mesh);
    };
    let mut named = mesh.clone();
    let names = Column::new(NAMES, 1, codes.names_by_tag(mesh));
    change_columns(&mut named, |columns| columns.push(names));
    Cow::Owned(named)
}

/// Undoes [`key_codes_by_name`] if names and tags still agree, so that the mesh is as it was.
pub fn key_codes_by_tag(mesh: &mut Mesh) {
    if Codes::of(mesh).is_some_and(|codes| codes.names == Some(&codes.names_by_tag(mesh))) {
        change_columns(mesh, |columns| columns.retain(|column| column.name != NAMES));
    }
}

fn change_columns(mesh: &mut Mesh, change: impl FnOnce(&mut Vec<Column>)) {
    let mut tables = mesh.take_tables();
    if let Some(table) = tables.iter_mut().find(|table| table.name == TABLE) {
        table.rows = None;
        change(&mut table.columns);
    }
    for table in tables {
        mesh.add_table(table).expect("the table was in this mesh");
    }
}

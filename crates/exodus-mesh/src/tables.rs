//! What only Exodus can say, as it travels with a mesh.

use crate::element::Sides;
use mesh_core::{Column, Entity, Mesh, Table, Values};
use std::collections::{HashMap, VecDeque};

/// The time of each step, and then the global variables.
pub(crate) const GLOBALS: &str = "exodus/GlobalVariables";
/// The shells of which a side set has the back: the set's id, the cell, and 1 if it has the front too.
pub(crate) const BACK_SIDES: &str = "exodus/BackSides";
/// The programs that have worked on the file, in rows of four strings.
pub(crate) const HISTORY: &str = "exodus/QaRecords";
const ROLES: &str = "exodus/Roles";

/// What a group of cells was in its file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Role {
    Block { element_type: String, sides: Sides, attributes: Vec<String> },
    SideSet,
    ElementSet,
}

pub(crate) fn layout(name: &str, columns: Vec<Column>) -> Table {
    let mut table = Table::new(name, columns);
    table.layout_only = true;
    table
}

pub(crate) fn strings<'a>(mesh: &'a Mesh, table: &str, column: &str) -> &'a [String] {
    match mesh.table(table).and_then(|table| table.column(column)) {
        Some(Column { values: Values::Text(strings), .. }) => strings,
        _ => &[],
    }
}

/// A table of the roles of the first groups of cells. They are found again by name and tag.
pub(crate) fn roles_table(mesh: &Mesh, roles: &[Role]) -> Table {
    let mut rows = Vec::new();
    for (group, role) in
        mesh.groups().iter().filter(|group| group.entity == Entity::Cells).zip(roles)
    {
        rows.extend([group.name.clone(), group.tag.unwrap_or(0).to_string()]);
        rows.extend(match role {
            Role::Block { element_type, sides, attributes } => {
                let word = if *sides == Sides::Plain { "block" } else { "shell block" };
                [word.to_owned(), element_type.clone(), attributes.join("\n")]
            }
            Role::SideSet => ["side set", "", ""].map(str::to_owned),
            Role::ElementSet => ["element set", "", ""].map(str::to_owned),
        });
    }
    layout(ROLES, vec![Column::new("roles", 5, rows)])
}

/// The role that each of the mesh's groups had.
pub(crate) fn roles(mesh: &Mesh) -> Vec<Option<Role>> {
    let mut known = HashMap::<_, VecDeque<_>>::new();
    for [name, tag, word, element_type, attributes] in strings(mesh, ROLES, "roles").as_chunks().0 {
        let role = match &**word {
            "side set" => Role::SideSet,
            "element set" => Role::ElementSet,
            _ => Role::Block {
                element_type: element_type.clone(),
                sides: if word == "block" { Sides::Plain } else { Sides::TwoFaced },
                attributes: attributes.lines().map(str::to_owned).collect(),
            },
        };
        known.entry((name, tag.parse::<i64>().ok(), Entity::Cells)).or_default().push_back(role);
    }
    mesh.groups()
        .iter()
        .map(|group| known.get_mut(&(&group.name, group.tag, group.entity))?.pop_front())
        .collect()
}

//! A file's empty groups, links and user block, each as a table if it has any.

use crate::h5::{Reference, Structure};
use mesh_core::{Column, Mesh, Table, Values};

/// Each table with its one column, by which it is told from a dataset of the same name.
const EMPTY_GROUPS: [&str; 2] = ["hopr/EmptyGroups", "paths"];
const LINKS: [&str; 2] = ["hopr/Links", "path, file and target"];
const USER_BLOCK: [&str; 2] = ["hopr/UserBlock", "bytes"];

pub(super) fn tables(structure: Structure) -> impl Iterator<Item = Table> {
    let Structure { empty_groups, links, user_block } = structure;
    let links: Vec<_> = links.into_iter().flat_map(|(path, to)| [path, to.file, to.path]).collect();
    let parts: [(_, _, Values); 3] = [
        (EMPTY_GROUPS, 1, empty_groups.into()),
        (LINKS, 3, links.into()),
        (USER_BLOCK, 1, user_block.into()),
    ];
    let present = parts.into_iter().filter(|(.., values)| !values.is_empty());
    present.map(|([name, column], width, values)| {
        Table::new(name, vec![Column::new(column, width, values)])
    })
}

pub(crate) fn of(mesh: &Mesh) -> Structure {
    let values = |[name, column]: [&str; 2]| {
        let mut tables = mesh.tables().iter().filter(|table| table.name == name);
        tables.find_map(|table| Some(&table.column(column)?.values))
    };
    let mut structure = Structure::default();
    if let Some(Values::Text(paths)) = values(EMPTY_GROUPS) {
        structure.empty_groups.clone_from(paths);
    }
    if let Some(Values::Text(strings)) = values(LINKS) {
        for [own, file, path] in strings.as_chunks().0.iter().cloned() {
            structure.links.push((own, Reference { file, path }));
        }
    }
    if let Some(Values::U8(bytes)) = values(USER_BLOCK) {
        structure.user_block.clone_from(bytes);
    }
    structure
}

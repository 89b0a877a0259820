//! Putting arrays into a mesh's tables and finding them again. What does not fit is passed over.

use mesh_core::{Column, Error, Mesh, Table, Values};

/// A table that only records how the file was laid out.
pub(super) fn layout_table(name: &str, columns: Vec<Column>) -> Table {
    let mut table = Table::new(name, columns);
    table.layout_only = true;
    table
}

/// Adds a table, unless its first column is empty.
pub(super) fn add(mesh: &mut Mesh, table: Table) -> Result<(), Error> {
    if table.columns[0].values.is_empty() { Ok(()) } else { mesh.add_table(table) }
}

pub(super) fn column<T, const N: usize>(
    name: &str,
    rows: impl IntoIterator<Item = [T; N]>,
) -> Column
where
    Vec<T>: Into<Values>,
{
    Column::new(name, N, rows.into_iter().collect::<Vec<_>>().into_flattened())
}

/// Lists of any length, each after its length.
pub(super) fn list_column<'a>(name: &str, lists: impl IntoIterator<Item = &'a Vec<i32>>) -> Column {
    let counted = |list: &'a Vec<i32>| [list.len() as i32].into_iter().chain(list.iter().copied());
    Column::new(name, 1, lists.into_iter().flat_map(counted).collect::<Vec<_>>())
}

pub(super) fn values<'a>(mesh: &'a Mesh, table: &str, column: &str) -> Option<&'a Values> {
    Some(&mesh.table(table)?.column(column)?.values)
}

pub(super) fn integers<'a>(mesh: &'a Mesh, table: &str, column: &str) -> &'a [i32] {
    match values(mesh, table, column) {
        Some(Values::I32(values)) => values,
        _ => &[],
    }
}

pub(super) fn rows<'a, const N: usize>(
    mesh: &'a Mesh,
    table: &str,
    column: &str,
) -> &'a [[i32; N]] {
    integers(mesh, table, column).as_chunks().0
}

pub(super) fn texts<'a, const N: usize>(
    mesh: &'a Mesh,
    table: &str,
    column: &str,
) -> &'a [[String; N]] {
    match values(mesh, table, column) {
        Some(Values::Text(values)) => values.as_chunks().0,
        _ => &[],
    }
}

/// The reverse of [`list_column`].
pub(super) fn lists<'a>(
    mesh: &'a Mesh,
    table: &str,
    column: &str,
) -> impl Iterator<Item = Vec<i32>> + use<'a> {
    let mut rest = integers(mesh, table, column);
    std::iter::from_fn(move || {
        let len = *rest.split_off_first()?;
        Some(rest.split_off(..len as usize)?.to_vec())
    })
}

/// The rows, if there are `count` of them.
pub(super) fn fitting<T: Clone>(rows: &[T], count: usize) -> Vec<T> {
    if rows.len() == count { rows.to_vec() } else { Vec::new() }
}

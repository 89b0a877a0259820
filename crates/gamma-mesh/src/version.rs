//! Remembering a file's version, on which the types that libMeshb hands to its caller depend.

use crate::layout::layout_table;
use mesh_core::{Column, Mesh, Table, Values};

/// What every program reads, with reals of 64 bits. It needs no table.
pub(crate) const USUAL: u8 = 2;

/// The layout tables of the file that was read and of a solution attached to it. Their column is
/// named for the encoding, since in text and in binary a version says different things.
const OWN: &str = "gamma/Version";
pub(crate) const ATTACHED: &str = "gamma/SolutionVersion";

const fn encoding(is_binary: bool) -> &'static str {
    if is_binary { "binary" } else { "text" }
}

/// BAMG's version 0 is not kept, because libMeshb refuses it.
pub(crate) fn record(version: u8, is_binary: bool) -> Option<Table> {
    let column = Column::new(encoding(is_binary), 1, vec![version]);
    (version != 0 && version != USUAL).then(|| layout_table(OWN, vec![column]))
}

/// The record that goes to the mesh, from the tables of a solution file.
pub(crate) fn of_attached(tables: &[Table]) -> Option<Table> {
    let own = tables.iter().find(|table| table.name == OWN)?;
    Some(layout_table(ATTACHED, own.columns.clone()))
}

/// The version to write unless another is asked for or needed.
pub(crate) fn preferred(mesh: &Mesh, is_solution: bool, is_binary: bool) -> u8 {
    let table = mesh.table(if is_solution && mesh.node_count() > 0 { ATTACHED } else { OWN });
    match table.and_then(|table| table.column(encoding(is_binary))) {
        Some(Column { values: Values::U8(row), .. }) if matches!(row[..], [1..=4]) => row[0],
        _ => USUAL,
    }
}

//! The habits of a file that its own writer should keep, in one byte; none for the usual ones.

use mesh_core::{Column, Error, Mesh, Table, Values};

const TABLE: &str = "smesh/Layout";

/// Compressed files store these bits.
#[derive(Clone, Copy)]
pub(crate) enum Habit {
    LaterDialect = 1,
    /// Count lines of two numbers, as PhysIKA's loader wants them.
    ShortCounts = 2,
    /// TetGen files that count from 0.
    ZeroBased = 4,
    /// A TetGen column of node markers, even if all are 0.
    NodeMarkers = 8,
}

impl Habit {
    pub(crate) fn is_in(self, mesh: &Mesh) -> bool {
        match mesh.table(TABLE).and_then(|table| table.columns.first()) {
            Some(Column { values: Values::U8(bits), .. }) => {
                bits.iter().any(|b| b & self as u8 != 0)
            }
            _ => false,
        }
    }
}

pub(crate) fn record(mesh: &mut Mesh, habits: &[(Habit, bool)]) -> Result<(), Error> {
    let bits: u8 = habits.iter().map(|&(habit, is_there)| habit as u8 * u8::from(is_there)).sum();
    if bits == 0 {
        return Ok(());
    }
    let mut table = Table::new(TABLE, vec![Column::new("", 1, vec![bits])]);
    table.layout_only = true;
    mesh.add_table(table)
}

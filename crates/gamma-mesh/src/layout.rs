//! The order of a file's blocks.
//!
//! The mesh keeps its cell blocks, tables and fields each in their own order, so it is enough to record
//! which sort came when; and nothing, for a file in the usual order.

use mesh_core::{Column, Mesh, Table, Values};

const TABLE: &str = "gamma/Layout";

/// The sorts of block, in their usual order. Compressed files store these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sort {
    Basis = 0,
    Vertices = 1,
    Cells = 2,
    Periodic = 3,
    Table = 4,
    Solution = 5,
    Iterations = 6,
    Time = 7,
    Names = 8,
}

pub(crate) fn layout_table(name: impl Into<String>, columns: Vec<Column>) -> Table {
    let mut table = Table::new(name, columns);
    table.layout_only = true;
    table
}

/// The table that records this order, if one is needed.
pub(crate) fn record(sorts: &[Sort]) -> Option<Table> {
    let is_usual = sorts.is_sorted() && !sorts.contains(&Sort::Names);
    let numbers: Vec<_> = sorts.iter().map(|&sort| sort as u8).collect();
    (!is_usual).then(|| layout_table(TABLE, vec![Column::new("", 1, numbers)]))
}

fn recorded(mesh: &Mesh) -> &[u8] {
    match mesh.table(TABLE).and_then(|table| table.columns.first()) {
        Some(Column { values: Values::U8(numbers), .. }) => numbers,
        _ => &[],
    }
}

/// Whether the mesh comes from a file with a `ReferenceStrings` block.
pub(crate) fn had_names(mesh: &Mesh) -> bool {
    recorded(mesh).contains(&(Sort::Names as u8))
}

/// Puts blocks in the order recorded in the mesh. Those that it does not mention come last.
pub(crate) fn arrange<T>(mesh: &Mesh, mut blocks: Vec<(Sort, T)>) -> Vec<T> {
    let mut places: [Vec<usize>; Sort::Names as usize + 1] = Default::default();
    for (place, &sort) in recorded(mesh).iter().enumerate().rev() {
        places.get_mut(usize::from(sort)).into_iter().for_each(|places| places.push(place));
    }
    blocks.sort_by_key(|(sort, _)| *sort);
    let mut placed: Vec<_> = blocks
        .into_iter()
        .map(|(sort, block)| (places[sort as usize].pop().unwrap_or(usize::MAX), block))
        .collect();
    placed.sort_by_key(|(place, _)| *place);
    placed.into_iter().map(|(_, block)| block).collect()
}

//! Cells that stand for several or for none: poly-vertices, polylines, strips and empty cells.

use crate::array::Array;
use crate::cell_type::{EMPTY, POLYGON, POLYLINE, POLYVERTEX, STRIP};
use crate::cells::{Cells, TOO_MANY};
use mesh_core::Limits;

/// The types of a vertex, a line and a triangle.
const SIMPLICES: [u32; 3] = [1, 3, 5];

/// How many cells were split, and how many had no nodes.
#[derive(Default)]
pub(crate) struct Split {
    pub composite: usize,
    pub empty: usize,
}

/// Replaces each such cell by its parts, each with the cell's row of the `arrays`.
pub(crate) fn split(
    cells: &mut Cells,
    arrays: &mut [Array],
    mut limits: Limits,
) -> Result<Split, String> {
    let mut counts = Split::default();
    let may_split = |any: bool, &number: &u32| {
        any | matches!(number, EMPTY | POLYVERTEX | POLYLINE | STRIP | POLYGON)
    };
    let is_split = |(number, nodes)| part_width(number, nodes).is_some();
    if !cells.types.iter().fold(false, may_split) || !cells.iter().any(is_split) {
        return Ok(counts);
    } else if cells.connectivity.len() > u32::MAX as usize / 3 {
        return Err(TOO_MANY.into());
    }
    let mut parts = Cells { polyhedra: std::mem::take(&mut cells.polyhedra), ..Cells::default() };
    let mut parents = Vec::new();
    for ((number, nodes), cell) in cells.iter().zip(0..) {
        match part_width(number, nodes) {
            None => parts.push(number, nodes),
            Some(0) => counts.empty += 1,
            Some(width) => {
                counts.composite += 1;
                for (at, window) in nodes.windows(width).enumerate() {
                    match *window {
                        [a, b, c] if at % 2 == 1 => parts.push(SIMPLICES[2], &[b, a, c]),
                        _ => parts.push(SIMPLICES[width - 1], window),
                    }
                }
            }
        }
        parents.resize(parts.types.len(), cell);
    }
    charge_copies(&parents, arrays, &mut limits)?;
    for array in arrays {
        array.values = array.values.select(&parents, array.components);
    }
    *cells = parts;
    Ok(counts)
}

/// The nodes in each part of a cell, or 0 if it has no part; `None` if it stays whole.
fn part_width(number: u32, nodes: &[u32]) -> Option<usize> {
    let usual = match number {
        EMPTY => 0,
        POLYGON if nodes.is_empty() => 0,
        POLYVERTEX => 1,
        POLYLINE => 2,
        STRIP => 3,
        _ => return None,
    };
    Some(nodes.len().min(usual))
}

/// A long strip with a wide row takes their product, for which the file has no bytes.
fn charge_copies(parents: &[u32], arrays: &[Array], limits: &mut Limits) -> Result<(), String> {
    /// Rows up to this size cost no more than a fixed multiple of their cells.
    const MODEST_ROW: u64 = 1024;
    let row_size = |array: &Array, cell: u32| match &array.values {
        mesh_core::Values::Text(all) => {
            let row = &all[cell as usize * array.components..][..array.components];
            row.iter().map(|text| size_of::<String>() + text.len()).sum()
        }
        _ => 8 * array.components,
    };
    let mut excess = 0u64;
    for same in parents.chunk_by(|a, b| a == b).filter(|same| same.len() > 1) {
        let row: usize = arrays.iter().map(|array| row_size(array, same[0])).sum();
        let copies = (row as u64).saturating_sub(MODEST_ROW).saturating_mul(same.len() as u64 - 1);
        excess = excess.saturating_add(copies);
    }
    crate::budget::charge_unbacked(limits, "the data of the split cells", excess)
        .map_err(|error| error.to_string())
}

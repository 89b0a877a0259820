//! Joining the pieces of a data set. Their points are not merged.

use crate::array::Array;
use crate::cells::{Cells, append};
use crate::import::Grid;
use mesh_core::Values;
use std::collections::HashMap;

#[derive(Default)]
pub(super) struct Piece {
    pub points: Vec<[f64; 3]>,
    pub cells: Cells,
    pub on_points: Vec<Array>,
    pub on_cells: Vec<Array>,
}

#[derive(Default)]
pub(super) struct Pieces {
    /// A lone piece needs no renumbering, and its faults are found later with better words.
    are_several: bool,
    points: Vec<[f64; 3]>,
    cells: Cells,
    /// Each piece's number of rows, with its arrays.
    on_points: Vec<(usize, Vec<Array>)>,
    on_cells: Vec<(usize, Vec<Array>)>,
}

impl Pieces {
    pub(super) fn several() -> Self {
        Self { are_several: true, ..Self::default() }
    }

    pub(super) fn add(&mut self, mut piece: Piece) -> Result<(), String> {
        if self.are_several {
            piece.cells.shift(self.points.len(), piece.points.len())?;
        }
        self.on_points.push((piece.points.len(), piece.on_points));
        self.on_cells.push((piece.cells.types.len(), piece.on_cells));
        append(&mut self.points, piece.points);
        self.cells.append(piece.cells)
    }

    pub(super) fn join(self, grid: &mut Grid) {
        grid.points = self.points;
        grid.cells = self.cells;
        grid.arrays.points = join(self.on_points, &mut grid.losses);
        grid.arrays.cells = join(self.on_cells, &mut grid.losses);
    }
}

/// The arrays of all pieces, each piece with its number of rows, end to end.
fn join(mut pieces: Vec<(usize, Vec<Array>)>, losses: &mut Vec<String>) -> Vec<Array> {
    if pieces.len() > 1 {
        pieces.retain(|(rows, _)| *rows > 0);
    }
    if pieces.len() <= 1 {
        return pieces.pop().map_or(Vec::new(), |(_, arrays)| arrays);
    }
    let (mut places, mut columns) = (HashMap::new(), Vec::<Vec<&Array>>::new());
    for array in pieces.iter().flat_map(|(_, arrays)| arrays) {
        let key = (&array.name, array.components, array.values.number_type());
        let place = *places.entry(key).or_insert(columns.len());
        columns.resize(columns.len().max(place + 1), Vec::new());
        columns[place].push(array);
    }
    let joined = |parts: Vec<&Array>| {
        let Array { name, components, values, usage } = parts[0];
        if parts.len() != pieces.len() {
            losses.push(format!("array {name:?} is not the same in all pieces, and is dropped"));
            return None;
        }
        let values = match values.number_type() {
            Some(number_type) => {
                let bits = parts
                    .iter()
                    .flat_map(|part| (0..part.values.len()).map(|at| part.values.bits(at)));
                Values::from_bits(number_type, bits)
            }
            None => {
                Values::Text(parts.iter().flat_map(|part| strings(&part.values)).cloned().collect())
            }
        };
        Some(Array { usage: usage.clone(), ..Array::new(name, *components, values) })
    };
    columns.into_iter().filter_map(joined).collect()
}

fn strings(values: &Values) -> &[String] {
    if let Values::Text(strings) = values { strings } else { &[] }
}

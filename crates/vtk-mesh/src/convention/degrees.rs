//! The cell array that states the degree of Lagrange and Bezier cells in each direction.

use super::Packed;
use crate::array::{Array, Numbers, take};
use crate::usage::{DEGREES, Place, Usages};
use mesh_core::{Column, Entity, Mesh, Table, Values};
use std::borrow::Cow;

const TABLE: &str = "vtk/Degrees";
/// The types from here on can have any degree.
const FIRST_OF_ANY_DEGREE: u32 = 68;

/// Takes the array, which must say no more than the cells' numbers of nodes do.
pub(crate) fn unpack(cells: &mut Vec<Array>, types: &[u32], mesh: &mut Mesh) -> Result<(), String> {
    let is_degrees = |array: &Array| {
        array.usage.has_role(DEGREES)
            && array.components == 3
            && array.values.number_type().is_some()
    };
    let Some(degrees) = take(cells, is_degrees) else { return Ok(()) };
    let mut others = contradictions(&degrees.values, mesh);
    if let Some((number, axes)) = others.find(|&(number, _)| {
        types[number] >= FIRST_OF_ANY_DEGREE && mesh.cell(number).kind.order() > 1
    }) {
        return Err(format!(
            "cell {number} has the degrees {axes:?}; only one degree in all directions is supported"
        ));
    }
    drop(others);
    let mut table = Table::new(TABLE, vec![Column::new(degrees.name, 3, degrees.values)]);
    table.rows = Some(Entity::Cells);
    table.layout_only = true;
    mesh.add_table(table).map_err(|error| error.to_string())
}

/// The array comes back unless the cells have changed their order.
pub(super) fn pack<'a>(mesh: &'a Mesh, types: &[u8], usages: &Usages, arrays: &mut Packed<'a>) {
    let table = mesh.table(TABLE).filter(|table| table.rows == Some(Entity::Cells));
    let is_true = |column: &&Column| {
        column.width == 3
            && column.values.number_type().is_some()
            && contradictions(&column.values, mesh)
                .all(|(at, _)| u32::from(types[at]) < FIRST_OF_ANY_DEGREE)
    };
    for column in table.into_iter().flat_map(|table| &table.columns).filter(is_true) {
        let values = Numbers::Values(Cow::Borrowed(&column.values));
        arrays.cells.push(usages.array(Place::Cells, &column.name, 3, values));
    }
}

/// The cells whose stated degrees are not their order, with those degrees.
fn contradictions(degrees: &Values, mesh: &Mesh) -> impl Iterator<Item = (usize, Vec<f64>)> {
    mesh.cells().enumerate().filter_map(|(number, cell)| {
        let axes = (0..cell.kind.shape().dimension()).map(|axis| degrees.real(3 * number + axis));
        let differs = axes.clone().any(|degree| degree != cell.kind.order() as f64);
        (differs && axes.clone().all(|degree| degree > 0.0)).then(|| (number, axes.collect()))
    })
}

//! Treating the components of a real field like coordinates, three at a time.

use crate::{Field, NumberType, Values};

/// Stands for the row of a node that has none.
pub(super) const NO_ROW: u32 = u32::MAX;

/// The first of every three components in rows of reals; none for integers.
pub(super) fn real_components(
    values: &Values,
    width: usize,
) -> impl Iterator<Item = usize> + use<> {
    let is_real = values.number_type().is_some_and(NumberType::is_real);
    (0..if is_real { width } else { 0 }).step_by(3)
}

/// Three components of a row, with zero past its end.
pub(super) fn three(values: &Values, width: usize, row: usize, first: usize) -> [f64; 3] {
    let value =
        |component| if component < width { values.real(row * width + component) } else { 0.0 };
    [first, first + 1, first + 2].map(value)
}

pub(super) fn set_three(
    values: &mut Values,
    width: usize,
    row: usize,
    first: usize,
    new: [f64; 3],
) {
    for (index, value) in (row * width + first..(row + 1) * width).zip(new) {
        match values {
            Values::F32(all) => all[index] = value as f32,
            Values::F64(all) => all[index] = value,
            _ => {}
        }
    }
}

pub(super) fn rows_of_nodes(field: &Field, node_count: usize) -> Vec<u32> {
    let Some(subset) = &field.subset else { return (0..node_count as u32).collect() };
    let mut rows = vec![NO_ROW; node_count];
    for (&node, row) in subset.iter().zip(0..) {
        rows[node as usize] = row;
    }
    rows
}

/// Three components on every node; zero where there are none.
pub(super) fn on_nodes(field: &Field, first: usize, node_count: usize) -> Vec<[f64; 3]> {
    let value = |row| match row {
        NO_ROW => [0.0; 3],
        _ => three(&field.values, field.width(), row as usize, first),
    };
    rows_of_nodes(field, node_count).into_iter().map(value).collect()
}

/// Changes a field on nodes as `change` would change coordinates.
pub(super) fn map_on_nodes(
    field: &mut Field,
    node_count: usize,
    change: impl Fn(&[[f64; 3]]) -> Vec<[f64; 3]>,
) {
    let width = field.width();
    let rows = rows_of_nodes(field, node_count);
    for first in real_components(&field.values, width) {
        let values = change(&on_nodes(field, first, node_count));
        for (&row, value) in rows.iter().zip(values).filter(|(row, _)| **row != NO_ROW) {
            set_three(&mut field.values, width, row as usize, first, value);
        }
    }
}

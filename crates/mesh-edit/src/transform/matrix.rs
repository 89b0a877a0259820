//! Matrices of three rows and columns.

use mesh_core::vector::{dot, norm};
use std::array::from_fn;

/// By rows.
pub(super) type Matrix = [[f64; 3]; 3];

pub(super) const IDENTITY: Matrix = [[1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];

#[inline]
pub(super) fn apply(matrix: &Matrix, vector: [f64; 3]) -> [f64; 3] {
    from_fn(|row| dot(matrix[row], vector))
}

#[inline]
pub(super) fn transposed(matrix: &Matrix) -> Matrix {
    from_fn(|row| from_fn(|column| matrix[column][row]))
}

#[inline]
pub(super) fn product(left: &Matrix, right: &Matrix) -> Matrix {
    let columns = transposed(right);
    left.map(|row| apply(&columns, row))
}

/// Rodrigues' formula. Right angles about x, y or z are exact, and so is the coordinate on the axis.
pub(super) fn rotation(axis: [f64; 3], degrees: f64) -> Matrix {
    let degrees = degrees % 360.0;
    let (sin, cos) = match degrees {
        0.0 => return IDENTITY,
        90.0 | -270.0 => (1.0, 0.0),
        180.0 | -180.0 => (0.0, -1.0),
        270.0 | -90.0 => (-1.0, 0.0),
        _ => degrees.to_radians().sin_cos(),
    };
    let unit @ [x, y, z] = axis.map(|part| part / norm(axis));
    let across = [[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]];
    from_fn(|row| {
        from_fn(|column| {
            let along = unit[row] * unit[column];
            along + cos * (IDENTITY[row][column] - along) + sin * across[row][column]
        })
    })
}

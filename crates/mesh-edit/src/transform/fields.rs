//! Turning vectors and tensors, and giving them the components of a higher dimension.

use super::matrix::{Matrix, apply, product, transposed};
use crate::carry::set_real;
use mesh_core::{Error, Feature, Field, FieldKind, LossKind, Losses, Mesh, NumberType, Values};

/// The row and column of each component of a vector or tensor in so many dimensions.
fn entries(kind: FieldKind, dimension: usize) -> Vec<[usize; 2]> {
    let axes = 0..dimension;
    match kind {
        FieldKind::Vector => axes.map(|row| [row, 0]).collect(),
        FieldKind::SymmetricMatrix => axes.flat_map(|j| (0..=j).map(move |i| [i, j])).collect(),
        FieldKind::Matrix => axes.flat_map(|i| (0..dimension).map(move |j| [i, j])).collect(),
        _ => Vec::new(),
    }
}

/// The dimension of a field of vectors or tensors.
fn dimension_of(field: &Field) -> Option<usize> {
    (1..=3).find(|&dimension| entries(field.kind, dimension).len() == field.components)
}

/// Gives vectors and tensors zeros for the axes that the mesh's space has and they lack.
pub(crate) fn widen_fields(mesh: &mut Mesh) -> Result<(), Error> {
    for mut field in mesh.take_fields() {
        widen(&mut field, mesh.space_dimension());
        mesh.add_field(field)?;
    }
    Ok(())
}

fn widen(field: &mut Field, dimension: usize) {
    let own = dimension_of(field).filter(|&own| own < dimension);
    let Some((own, number_type)) = own.zip(field.values.number_type()) else { return };
    let old = entries(field.kind, own);
    let place = |entry| old.iter().position(|&known| known == entry);
    let places: Vec<_> = entries(field.kind, dimension).into_iter().map(place).collect();
    let values = &field.values;
    let bits = (0..values.len()).step_by(old.len()).flat_map(|start| {
        places.iter().map(move |place| place.map_or(0, |place| values.bits(start + place)))
    });
    field.values = Values::from_bits(number_type, bits);
    field.components = places.len();
}

pub(super) fn rotate(mesh: &mut Mesh, turn: &Matrix, losses: &mut Losses) -> Result<(), Error> {
    let mut unturned = Vec::new();
    for mut field in mesh.take_fields() {
        match dimension_of(&field) {
            Some(own) => rotate_field(&mut field, own, turn, losses),
            None if field.kind != FieldKind::Plain => {
                let message = format!(
                    "field {:?} is not turned: no vector or tensor has {} components",
                    field.name, field.components
                );
                losses.record(LossKind::Changed(Feature::Fields), message);
            }
            None if [2, 3, 4, 6, 9].contains(&field.components) => {
                unturned.push(format!("{:?}", field.name));
            }
            None => {}
        }
        mesh.add_field(field)?;
    }
    unturned.sort();
    unturned.dedup();
    if !unturned.is_empty() {
        let names = unturned.join(", ");
        losses
            .note(format!("not turned, since they are not marked as vectors or tensors: {names}"));
    }
    Ok(())
}

fn rotate_field(field: &mut Field, own: usize, turn: &Matrix, losses: &mut Losses) {
    let is_reached = |&row: &usize| turn[row][..own].iter().any(|&entry| entry != 0.0);
    let dimension = (own..3).rfind(is_reached).map_or(own, |row| row + 1);
    widen(field, dimension);
    if !field.values.number_type().is_some_and(NumberType::is_real) {
        field.values = field.to_f64().into_owned().into();
        let message = format!("the integers of field {:?} become reals as they turn", field.name);
        losses.record(LossKind::Changed(Feature::Fields), message);
    }
    match (&mut field.values, field.kind, dimension) {
        (Values::F64(all), FieldKind::Vector, 3) => {
            for vector in all.as_chunks_mut().0 {
                *vector = apply(turn, *vector);
            }
        }
        (values, kind, _) => rotate_values(values, kind, &entries(kind, dimension), turn),
    }
}

fn rotate_values(values: &mut Values, kind: FieldKind, entries: &[[usize; 2]], turn: &Matrix) {
    let back = transposed(turn);
    for start in (0..values.len()).step_by(entries.len()) {
        let mut matrix = Matrix::default();
        for (&[row, column], index) in entries.iter().zip(start..) {
            matrix[row][column] = values.real(index);
            if kind == FieldKind::SymmetricMatrix {
                matrix[column][row] = matrix[row][column];
            }
        }
        matrix = product(turn, &matrix);
        if kind != FieldKind::Vector {
            matrix = product(&matrix, &back);
        }
        for (&[row, column], index) in entries.iter().zip(start..) {
            set_real(values, index, matrix[row][column]);
        }
    }
}

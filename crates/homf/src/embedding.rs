//! Spaces of more than three dimensions. The further coordinates are a field on the nodes, which
//! follows a change of order or basis as the first three do.

use mesh_core::{Entity, Field, Mesh};

/// No mesh needs more, and a row's width is a claim like any count.
pub(crate) const MAX_DIMENSION: usize = 1024;

const FIELD: &str = "homf:further_coordinates";

/// The field for the coordinates after the third, and the warning that goes with it.
pub(crate) fn to_field(dimension: usize, coordinates: Vec<f64>) -> Option<(Field, String)> {
    let count = dimension.checked_sub(3).filter(|&count| count > 0)?;
    let warning = format!(
        "the space has {dimension} dimensions; the mesh lies in the first three, \
         and the others are the field {FIELD:?}"
    );
    Some((Field::new(FIELD, Entity::Nodes, count, coordinates), warning))
}

pub(crate) fn is_coordinates(field: &Field) -> bool {
    field.name == FIELD
        && field.entity == Entity::Nodes
        && field.subset.is_none()
        && field.width() <= MAX_DIMENSION - 3
}

pub(crate) fn further_coordinates(mesh: &Mesh) -> Option<&Field> {
    mesh.fields().iter().find(|field| is_coordinates(field))
}

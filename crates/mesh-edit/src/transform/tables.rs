//! Moving the positions and directions that the formats' tables hold.

use super::matrix::IDENTITY;
use super::{Affine, Vector};
use crate::format_tables::{self, Spatial};
use mesh_core::vector::{norm, scale, unit};
use mesh_core::{Error, Feature, Losses, Mesh, Table, Values};
use std::array::from_fn;

/// `old_dimension` is that of the mesh's space before it was moved.
pub(super) fn move_tables(
    mesh: &mut Mesh,
    map: &Affine,
    old_dimension: usize,
    losses: &mut Losses,
) -> Result<(), Error> {
    let mut lost = Vec::new();
    for mut table in mesh.take_tables() {
        let dimensions = [old_dimension, mesh.space_dimension()];
        let follows = match format_tables::spatial_column(&table) {
            Some((column, meaning)) => move_column(&mut table, column, meaning, map, dimensions),
            None => !format_tables::cannot_turn(&table) || map.linear() == IDENTITY,
        };
        if follows {
            mesh.add_table(table)?;
        } else if !table.layout_only {
            lost.push(table.name);
        }
    }
    losses.record_dropped(Feature::Tables, "table", lost.iter().map(String::as_str));
    Ok(())
}

/// Returns whether the column has the form that its meaning asks for.
fn move_column(
    table: &mut Table,
    column: usize,
    meaning: Spatial,
    map: &Affine,
    dimensions: [usize; 2],
) -> bool {
    let has_mesh_dimension =
        matches!(meaning, Spatial::Tangents | Spatial::Normals | Spatial::Ranges);
    let [before, after] = if has_mesh_dimension { dimensions } else { [3, 3] };
    let is_box = matches!(meaning, Spatial::Ranges | Spatial::EntityBoxes);
    let stride = if is_box { 2 * before } else { before };
    let heads = &table.columns[0];
    let old = &table.columns[column];
    if !old.width.is_multiple_of(stride) {
        return false;
    }
    let mut new = Vec::new();
    for (row, numbers) in old.values.to_f64().chunks_exact(stride).enumerate() {
        let vector = |first: usize, step: usize| -> Vector {
            from_fn(|axis| if axis < before { numbers[first + axis * step] } else { 0.0 })
        };
        let own = vector(0, 1);
        let as_long = |direction| scale(norm(own), unit(direction));
        match meaning {
            Spatial::Points => new.extend(map.point(own)),
            Spatial::Shifts => new.extend(map.vector(own)),
            Spatial::Tangents => new.extend(&as_long(map.vector(own))[..after]),
            Spatial::Normals => new.extend(&as_long(map.normal(own))[..after]),
            Spatial::Ranges => {
                let [low, high] = moved_box([vector(0, 2), vector(1, 2)], map);
                new.extend((0..after).flat_map(|axis| [low[axis], high[axis]]));
            }
            Spatial::EntityBoxes => new.extend(match row * heads.width {
                at if at < heads.values.len() && heads.values.integer(at) == Some(0) => {
                    [map.point(own), vector(3, 1)].concat()
                }
                _ => moved_box([own, vector(3, 1)], map).concat(),
            }),
        }
    }
    let column = &mut table.columns[column];
    column.width = column.width / before * after;
    column.values = match column.values {
        Values::F32(_) => Values::F32(new.into_iter().map(|x| x as f32).collect()),
        _ => Values::F64(new),
    };
    true
}

/// The box around the images of a box's corners.
fn moved_box(ends: [Vector; 2], map: &Affine) -> [Vector; 2] {
    let corners: [Vector; 8] =
        from_fn(|bits| map.point(from_fn(|axis| ends[bits >> axis & 1][axis])));
    [f64::min, f64::max]
        .map(|pick| from_fn(|axis| corners.iter().map(|at| at[axis]).fold(f64::NAN, pick)))
}

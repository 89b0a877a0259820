//! Making a planar mesh two-dimensional.

use crate::keyword::{Keyword, Part};
use crate::{Error, PREFIX};
use mesh_core::{Feature, FieldKind, LossKind, Mesh, Values};

/// How far from their plane, relative to the size of the mesh, rounding may have left the nodes.
const ROUNDING: f64 = 1e-12;

/// Drops z from a mesh that lies in a plane of constant z, as Gmsh writes planar meshes, and returns a
/// loss for each thing that was not 0 there. Vector and matrix fields, normals, tangents and the
/// bounding box lose their z too.
///
/// Fails, and leaves the mesh as it was, if it has solid cells or is not in such a plane.
pub fn flatten(mesh: &mut Mesh) -> Result<mesh_core::Losses, Error> {
    let mut losses = mesh_core::Losses::default();
    if mesh.space_dimension() < 3 {
        return Ok(losses);
    }
    check_planar(mesh)?;
    if let Some(point) = mesh.points().iter().find(|point| point[2] != 0.) {
        losses.record(
            LossKind::Changed(Feature::Nodes),
            format!("flattening drops z = {:?}", point[2]),
        );
    }
    mesh.set_points(mesh.points().iter().map(|&[x, y, _]| [x, y, 0.]).collect())?;
    mesh.set_space_dimension(2)?;
    let mut keep = |name: &str, values: &mut Values, width: &mut usize, kept: &[usize]| {
        let is_kept = |at: &usize| kept.contains(&(at % *width));
        if (0..values.len()).any(|at| !is_kept(&at) && values.real(at) != 0.) {
            losses.record(
                LossKind::Changed(Feature::Fields),
                format!("flattening drops the z parts of {name:?}, which are not 0"),
            );
        }
        if let Some(number_type) = values.number_type() {
            let bits = (0..values.len()).filter(is_kept).map(|at| values.bits(at));
            (*values, *width) = (Values::from_bits(number_type, bits), kept.len());
        }
    };
    for mut field in mesh.take_fields() {
        let kept: Option<&[usize]> = match (field.kind, field.components) {
            (FieldKind::Vector, 3) => Some(&[0, 1]),
            (FieldKind::SymmetricMatrix, 6) => Some(&[0, 1, 2]),
            (FieldKind::Matrix, 9) => Some(&[0, 1, 3, 4]),
            _ => None,
        };
        kept.into_iter()
            .for_each(|kept| keep(&field.name, &mut field.values, &mut field.components, kept));
        mesh.add_field(field)?;
    }
    for mut table in mesh.take_tables() {
        let keyword = table.name.strip_prefix(PREFIX).and_then(Keyword::named);
        for (column, part) in table.columns.iter_mut().zip(keyword.map_or(&[][..], |k| &k.record)) {
            if matches!(part, Part::Vectors(_)) && column.width == part.width(3) {
                keep(
                    &table.name,
                    &mut column.values,
                    &mut column.width,
                    &[0, 1, 2, 3][..part.width(2)],
                );
            }
        }
        mesh.add_table(table)?;
    }
    Ok(losses)
}

fn check_planar(mesh: &Mesh) -> Result<(), Error> {
    if mesh.dimension() == 3 {
        return Err(Error::unsupported("the mesh cannot be flattened: it has solid cells"));
    }
    match off_plane(mesh) {
        Some(node) => Err(Error::unsupported(format!(
            "the mesh cannot be flattened: node {} has z = {:?}, and node 1 has z = {:?}",
            node + 1,
            mesh.points()[node][2],
            mesh.points()[0][2]
        ))),
        None => Ok(()),
    }
}

/// The first node whose z is not that of node 1.
pub(crate) fn off_plane(mesh: &Mesh) -> Option<usize> {
    let size = mesh.bounds().map_or(0., |[low, high]| (high[0] - low[0]).max(high[1] - low[1]));
    let level = mesh.points().first()?[2];
    let is_level = |point: &[f64; 3]| (point[2] - level).abs() <= ROUNDING * size;
    mesh.points().iter().position(|point| !is_level(point))
}

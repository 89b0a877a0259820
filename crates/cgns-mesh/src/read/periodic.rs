//! The map that carries one side of a periodic join onto the other.

use crate::Error;
use crate::tree::{File, Node};
use mesh_core::vector::{dot, norm, sub};
use mesh_core::{Mesh, PeriodicLink};
use std::array::from_fn;

pub(super) fn property(join: &Node) -> Option<&Node> {
    join.all("GridConnectivityProperty_t").flat_map(|all| all.all("Periodic_t")).next()
}

/// The link of pairs that lie apart. Files state its map in single precision, and differ in the unit
/// and sign of angles, so the nodes decide among the readings.
pub(super) fn link(
    file: &File,
    join: &Node,
    mesh: &Mesh,
    pairs: Vec<[u32; 2]>,
) -> Result<PeriodicLink, Error> {
    let stated = property(join).and_then(|property| property.child("RotationAngle"));
    let angles = stated.map(|node| file.values(node)).transpose()?;
    let angles = angles.as_ref().map(|angles| angles.to_f64()).unwrap_or_default();
    let mut turns = vec![(2, 0.)];
    if let Some((axis, &angle)) = angles.iter().take(3).enumerate().find(|(_, angle)| **angle != 0.)
    {
        let axis = if mesh.space_dimension() == 2 { 2 } else { axis };
        turns.extend(
            [angle, -angle, angle.to_radians(), -angle.to_radians()].map(|angle| (axis, angle)),
        );
    }
    let mut link = PeriodicLink::new(pairs);
    link.transform =
        turns.into_iter().find_map(|(axis, angle)| fit(mesh, &link.pairs, axis, angle));
    Ok(link)
}

/// The turn about an axis followed by a shift, if that carries each source onto its image.
fn fit(mesh: &Mesh, pairs: &[[u32; 2]], axis: usize, angle: f64) -> Option<[f64; 16]> {
    let (sine, cosine) = angle.sin_cos();
    let [u, v] = [1, 2].map(|ahead| (axis + ahead) % 3);
    let mut rows = [[0.; 3]; 3];
    rows[axis][axis] = 1.;
    [rows[u][u], rows[u][v], rows[v][u], rows[v][v]] = [cosine, 0. - sine, sine, cosine];
    let shift = |pair: &[u32; 2]| {
        let [image, source] = pair.map(|node| mesh.points()[node as usize]);
        sub(image, rows.map(|row| dot(row, source)))
    };
    let first = shift(pairs.first()?);
    let reach = pairs
        .as_flattened()
        .iter()
        .map(|&node| norm(mesh.points()[node as usize]))
        .fold(0., f64::max);
    pairs.iter().all(|pair| norm(sub(shift(pair), first)) <= 1e-6 * reach).then(|| {
        from_fn(|at| match (at / 4, at % 4) {
            (3, column) => f64::from(column == 3),
            (row, 3) => first[row],
            (row, column) => rows[row][column],
        })
    })
}

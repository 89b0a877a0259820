//! The cells of a structured zone.

use super::zone::{Zone, indices};
use crate::Error;
use mesh_core::vector::{cross, dot, sub};
use mesh_core::{CellKind, Labels, Mesh, Shape};

impl Zone<'_> {
    /// The cells along each index of a structured zone.
    pub(super) fn cell_size(&self) -> [usize; 3] {
        std::array::from_fn(|axis| self.size[axis] - usize::from(axis < self.rank))
    }
}

pub(super) fn add_cells(zone: &mut Zone, mesh: &mut Mesh) -> Result<(), Error> {
    let size = zone.cell_size();
    if size.contains(&0) {
        return Ok(());
    }
    let kind = CellKind::linear([Shape::Line, Shape::Quad, Shape::Hex][zone.rank - 1]);
    let [across, up, _] = zone.size.map(|size| size as i64);
    let offset = |[i, j, k]: [i64; 3]| (i + across * (j + up * k)) as u32;
    let mut corners: Vec<_> =
        kind.shape().corners().iter().map(|at| offset(at.map(i64::from))).collect();
    let origins = indices([[0; 3], size.map(|size| size as i64 - 1)]);
    let origins: Vec<_> = origins.map(|index| zone.nodes.start + offset(index)).collect();
    if zone.rank == 3 && is_left_handed(mesh, &origins, &corners) {
        corners = kind.mirror().into_iter().map(|corner| corners[corner]).collect();
    }
    let mut nodes = Vec::with_capacity(origins.len() * corners.len());
    for origin in &origins {
        nodes.extend(corners.iter().map(|corner| origin + corner));
    }
    let first = mesh.cell_count();
    mesh.add_cells(kind, nodes, Labels::uniform(0, origins.len()))?;
    zone.cells = (first as u32..mesh.cell_count() as u32).collect();
    Ok(())
}

/// The indices of a block may run either way round. A sample of its cells votes.
fn is_left_handed(mesh: &Mesh, origins: &[u32], corners: &[u32]) -> bool {
    let vote = |&origin: &u32| {
        let point = |corner: usize| mesh.points()[(origin + corners[corner]) as usize];
        let [i, j, k] = [1, 3, 4].map(|corner| sub(point(corner), point(0)));
        let volume = dot(cross(i, j), k);
        i32::from(volume > 0.) - i32::from(volume < 0.)
    };
    origins.iter().step_by(origins.len() / 1009 + 1).map(vote).sum::<i32>() < 0
}

//! Finding the mesh of a `.sol` file, through which its values are predicted.

use super::{is_solution, read_mesh};
use crate::{Input, Loaded, Mesh, ReadOptions};
use std::path::Path;

/// The mesh beside a solution, with that solution for its only fields. The mesh of `wing.3.sol` or
/// `wing_3.sol` has the same stem, or else is `wing`'s.
pub(super) fn with_its_mesh(solution: &Input, options: &ReadOptions) -> Option<Loaded> {
    let path = solution.path().filter(|path| is_solution(path))?;
    let stem = path.file_stem()?.to_str()?;
    let shorter = stem.rmatch_indices(['.', '_', '-']).map(|(end, _)| &stem[..end]);
    let names = [stem].into_iter().chain(shorter);
    let names = names.flat_map(|stem| ["mesh", "meshb"].map(|end| format!("{stem}.{end}")));
    let is_regular = |path: &Path| path.symlink_metadata().is_ok_and(|own| own.is_file());
    names.map(|name| path.with_file_name(name)).filter(|own| is_regular(own)).find_map(|own| {
        let (_, loaded) = read_mesh(&own, options)?;
        attached(loaded.mesh, solution.bytes())
    })
}

pub(super) fn attached(mut mesh: Mesh, solution: &[u8]) -> Option<Loaded> {
    mesh.take_fields();
    let (_, losses) = gamma_mesh::attach_solution_with_losses(&mut mesh, solution).ok()?;
    let mut loaded = Loaded::new(mesh, Vec::new());
    loaded.losses = losses;
    Some(loaded)
}

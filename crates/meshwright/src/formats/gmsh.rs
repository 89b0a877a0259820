//! Gmsh MSH files.

use crate::labels::well_known::write_labelled;
use crate::{Detail, Encoding, Format, Mesh};

pub use gmsh_msh::{ReadOptions, Version, WriteOptions};

pub(super) const FORMATS: &[Format] = &[Format {
    name: "gmsh",
    extensions: &["msh"],
    recognise: gmsh_msh::recognise,
    read: |input, options| Ok(gmsh_msh::read(input.bytes(), &options.gmsh)?),
    write: |mesh, out, options| {
        let own = own_options(options);
        write_labelled(mesh, true, |mesh| Ok(gmsh_msh::write(mesh, out, &own)?))
    },
    details: Some(|_, mesh| Ok(details(mesh))),
    faults: None,
}];

fn own_options(options: &crate::WriteOptions) -> WriteOptions {
    let mut own = options.gmsh.clone();
    own.binary = options.encoding.map(|encoding| encoding == Encoding::Binary).or(own.binary);
    own
}

/// Adds a step to a file that has the mesh.
#[cfg(feature = "all-formats")]
pub(crate) fn write_views(
    mesh: &Mesh,
    out: &mut impl std::io::Write,
    options: &crate::WriteOptions,
) -> Result<crate::Losses, crate::error::Cause> {
    write_labelled(mesh, true, |mesh| Ok(gmsh_msh::write_views(mesh, out, &own_options(options))?))
}

fn details(mesh: &Mesh) -> Vec<(String, Detail)> {
    let ghosts = gmsh_msh::ghost_cells(mesh).len();
    if ghosts == 0 {
        return Vec::new();
    }
    let counts = [("own_cells", mesh.cell_count() - ghosts), ("ghost_cells", ghosts)];
    counts.map(|(name, count)| (name.to_owned(), Detail::Count(count as u64))).into()
}

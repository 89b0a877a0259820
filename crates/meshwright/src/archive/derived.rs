//! The arrays that a file has and its mesh only implies.

use mesh_core::{Column, Mesh};

#[cfg(feature = "hopr")]
pub(super) fn derived_arrays(mesh: &Mesh) -> Vec<Column> {
    hopr_h5::original_datasets(mesh)
}

/// Without the feature, the spelling of a HOPR file names arrays that are not there, which is an error.
#[cfg(not(feature = "hopr"))]
pub(super) fn derived_arrays(_: &Mesh) -> Vec<Column> {
    Vec::new()
}

/// Lets an archive restore the ranges of a HOPR file's elements, if this program can.
pub(super) fn with_ranges(archive: mesh_archive::Archive) -> mesh_archive::Archive {
    #[cfg(feature = "hopr")]
    return archive.with_join(|mesh, rest, lens| {
        hopr_h5::ranges::join(mesh, rest, lens).map_err(|error| error.to_string())
    });
    #[cfg(not(feature = "hopr"))]
    archive
}

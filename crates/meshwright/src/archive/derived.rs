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

//! The edits, one at a time.

use crate::core_mesh::CoreMesh;
use crate::failure::{Failure, Result};
use crate::remarks::{self, Remarks};
use crate::worker;
use meshwright::{Edits, Mesh};
use pyo3::prelude::*;

/// A changed copy of the mesh. `name` is that of the Python method.
#[pyfunction]
pub fn edit(
    py: Python,
    mesh: &CoreMesh,
    name: &str,
    arguments: &Bound<PyAny>,
) -> Result<(CoreMesh, Remarks)> {
    let none = Edits::default();
    let edits = match name {
        "keep" => none.with_keep(arguments.extract::<Vec<String>>()?),
        "drop" => none.with_drop(arguments.extract::<Vec<String>>()?),
        "top_cells" => none.with_top_cells(true),
        "boundary" => none.with_boundary(true),
        "merge_nodes" => none.with_merge_nodes(arguments.extract()?),
        "extrude" => {
            let (length, layers) = arguments.extract()?;
            none.with_extrude(length, layers)
        }
        "split_hex" => none.with_split_hex(true),
        "scale" => none.with_scale(arguments.extract()?),
        "rotate" => {
            let (axis, degrees) = arguments.extract()?;
            none.with_rotate(axis, degrees)
        }
        "translate" => none.with_translate(arguments.extract()?),
        "prune" => none.with_prune(true),
        _ => return Err(Failure::Argument(format!("there is no edit {name:?}"))),
    };
    let original = mesh.clone();
    worker::run(py, move || {
        let mut mesh = Mesh::clone(&original.0);
        let losses = edits.apply(&mut mesh)?;
        Ok((mesh.into(), remarks::of_losses(&losses)))
    })
}

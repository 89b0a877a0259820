//! Reading a part of a mesh.

use crate::array::Array;
use crate::core_mesh::CoreMesh;
use crate::failure::Result;
use crate::remarks::{self, Remarks};
use crate::worker;
use meshwright::Input;
use meshwright::chunks::Chunks;
use meshwright::command::keywords::read_options;
use pyo3::prelude::*;
use std::path::PathBuf;

/// The part's mesh, and the numbers that its nodes and its cells have in the whole.
#[pyfunction]
pub fn read_part(
    py: Python,
    path: PathBuf,
    part: usize,
    parts: usize,
    step: Option<usize>,
    flags: Vec<String>,
) -> Result<(CoreMesh, Array, Array, Remarks)> {
    let options = read_options(&flags)?;
    worker::run(py, move || {
        let input = Input::open(path, &options)?;
        let mut chunks = match step {
            Some(step) => Chunks::open_step(&input, step, &options),
            None => Chunks::open(&input, &options),
        }?;
        let excerpt = chunks.read_part(part, parts)?;
        let remarks = remarks::of_losses(&excerpt.losses);
        Ok((excerpt.mesh.into(), Array::own(excerpt.nodes), Array::own(excerpt.cells), remarks))
    })
}

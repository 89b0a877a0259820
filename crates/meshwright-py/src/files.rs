//! Reading and writing one mesh.

use crate::core_mesh::CoreMesh;
use crate::failure::Result;
use crate::remarks::{self, Remarks};
use crate::worker;
use meshwright::command::keywords::{read_options, write_options};
use meshwright::{Loaded, Output};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

type Commit = Box<dyn FnOnce() -> std::result::Result<(), meshwright::Error> + Send>;

/// A file that is complete and has no name yet. It gets none if a loss or Ctrl-C comes between.
#[pyclass(frozen, module = "meshwright._native")]
pub struct Pending(Mutex<Option<Commit>>);

impl Pending {
    pub fn new(
        commit: impl FnOnce() -> std::result::Result<(), meshwright::Error> + Send + 'static,
    ) -> Self {
        Self(Mutex::new(Some(Box::new(commit))))
    }

    fn take(&self) -> Option<Commit> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

impl From<Output<'static>> for Pending {
    fn from(output: Output<'static>) -> Self {
        Self::new(|| output.commit())
    }
}

#[pymethods]
impl Pending {
    fn commit(&self, py: Python) -> Result<()> {
        Ok(py.detach(|| self.take().map_or(Ok(()), |commit| commit()))?)
    }

    fn discard(&self) {
        self.take();
    }
}

pub fn create(path: &Path, overwrite: bool) -> Result<Output<'static>> {
    Ok(if overwrite { Output::replace(path) } else { Output::create(path) }?)
}

pub fn with_remarks(loaded: Loaded) -> (CoreMesh, Remarks) {
    let remarks = remarks::of_reading(&loaded);
    (loaded.mesh.into(), remarks)
}

#[pyfunction]
pub fn read_path(py: Python, path: PathBuf, flags: Vec<String>) -> Result<(CoreMesh, Remarks)> {
    let options = read_options(&flags)?;
    worker::run(py, move || Ok(with_remarks(meshwright::read_path(path, &options)?)))
}

#[pyfunction]
pub fn read_bytes(
    py: Python,
    bytes: PyBackedBytes,
    flags: Vec<String>,
) -> Result<(CoreMesh, Remarks)> {
    let options = read_options(&flags)?;
    worker::run(py, move || Ok(with_remarks(meshwright::read(&bytes, &options)?)))
}

#[pyfunction]
pub fn write_path(
    py: Python,
    mesh: &CoreMesh,
    path: PathBuf,
    overwrite: bool,
    flags: Vec<String>,
) -> Result<(Pending, Remarks)> {
    let options = write_options(&flags, Some(&path))?;
    let mesh = mesh.clone();
    worker::run(py, move || {
        let mut output = create(&path, overwrite)?;
        let losses = output.write_mesh(&mesh.0, &options)?;
        Ok((output.into(), remarks::of_losses(&losses)))
    })
}

#[pyfunction]
pub fn write_bytes(py: Python, mesh: &CoreMesh, flags: Vec<String>) -> Result<(Vec<u8>, Remarks)> {
    let options = write_options(&flags, None)?;
    let mesh = mesh.clone();
    worker::run(py, move || {
        let mut bytes = Vec::new();
        let losses = meshwright::write(&mesh.0, &mut bytes, &options)?;
        Ok((bytes, remarks::of_losses(&losses)))
    })
}

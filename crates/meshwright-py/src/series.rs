//! Time series, a step at a time.

use crate::core_mesh::CoreMesh;
use crate::failure::{Failure, Result};
use crate::files::{Pending, create, with_remarks};
use crate::remarks::{self, Remarks};
use crate::worker;
use meshwright::Input;
use meshwright::command::keywords::{read_options, write_options};
use meshwright::series::{Series, Writer};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

self_cell::self_cell!(
    /// A folder has no input.
    struct OpenSeries {
        owner: Option<Input<'static>>,
        #[not_covariant]
        dependent: Series,
    }
);

#[pyclass(frozen, module = "meshwright._native")]
pub struct SeriesReader(Arc<OpenSeries>);

#[pymethods]
impl SeriesReader {
    #[new]
    fn new(py: Python, path: PathBuf, flags: Vec<String>) -> Result<Self> {
        let options = read_options(&flags)?;
        worker::run(py, move || {
            let input = (!path.is_dir()).then(|| Input::open(&path, &options)).transpose()?;
            let series = OpenSeries::try_new(input, |input| match input {
                Some(input) => Series::open(input, &options),
                None => Series::in_folder(&path, &options),
            });
            Ok(Self(Arc::new(series?)))
        })
    }

    fn times(&self) -> Vec<Option<f64>> {
        self.0.with_dependent(|_, series| (0..series.steps()).map(|at| series.time(at)).collect())
    }

    fn read(&self, py: Python, step: usize) -> Result<(CoreMesh, Remarks)> {
        let open = self.0.clone();
        worker::run(py, move || {
            open.with_dependent(|_, series| {
                let mut loaded = series.read(step)?;
                for mut field in loaded.mesh.take_fields() {
                    field.time = series.time(step).or(field.time);
                    loaded.mesh.add_field(field)?;
                }
                Ok(with_remarks(loaded))
            })
        })
    }
}

#[pyclass(frozen, module = "meshwright._native")]
pub struct SeriesWriter(Mutex<Option<Writer<'static>>>);

impl SeriesWriter {
    fn swap(&self, writer: Option<Writer<'static>>) -> Option<Writer<'static>> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), writer)
    }

    fn take(&self) -> Result<Writer<'static>> {
        self.swap(None).ok_or_else(|| Failure::Argument("the series is closed".into()))
    }
}

#[pymethods]
impl SeriesWriter {
    #[new]
    fn new(path: PathBuf, overwrite: bool, flags: Vec<String>) -> Result<Self> {
        let options = write_options(&flags, None)?;
        Ok(Self(Mutex::new(Some(Writer::new(create(&path, overwrite)?, &options)?))))
    }

    fn push(&self, py: Python, mesh: &CoreMesh, time: Option<f64>) -> Result<()> {
        let mut writer = self.take()?;
        let mesh = mesh.clone();
        let push = move || Ok(writer.push(Arc::unwrap_or_clone(mesh.0), time).map(|()| writer)?);
        self.swap(Some(worker::run(py, push)?));
        Ok(())
    }

    fn finish(&self, py: Python) -> Result<(Pending, Remarks)> {
        let writer = self.take()?;
        worker::run(py, move || {
            let finished = writer.finish()?;
            let remarks = remarks::of_losses(finished.losses());
            Ok((Pending::new(|| finished.commit()), remarks))
        })
    }

    fn discard(&self) {
        self.swap(None);
    }
}

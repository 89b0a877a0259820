//! Compressing and restoring meshes, bytes, files and folders.

use crate::core_mesh::CoreMesh;
use crate::failure::{Failure, Result};
use crate::files::{Pending, create};
use crate::remarks::{self, Remarks};
use crate::worker;
use hexcodec::{Options, Precision};
use meshwright::archive::{self, Archive, CompressOptions, RestoreOptions, Streamed};
use meshwright::command::keywords::read_options;
use meshwright::mesh_core::{FieldBound, FieldBounds};
use meshwright::{Format, Input, Mesh, Output};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::io::Write;
use std::path::PathBuf;

/// Each with the name of its field, if it is for one, and whether it is a share of the range.
pub type Bounds = Vec<(Option<String>, bool, f64)>;

pub fn field_bounds(bounds: &Bounds) -> Result<FieldBounds> {
    let add = |all: FieldBounds, (name, is_share, number): &(Option<String>, bool, f64)| {
        let bound = if *is_share { FieldBound::Share } else { FieldBound::Absolute };
        all.with(name.as_deref(), bound(*number))
    };
    let all = bounds.iter().fold(FieldBounds::default(), add);
    all.check_numbers()?;
    Ok(all)
}

#[derive(FromPyObject)]
pub struct Mode {
    values: bool,
    reorder: bool,
    bits: Option<u32>,
    tolerance: Option<f64>,
    bounds: Bounds,
    verify: bool,
}

impl Mode {
    const fn changes_mesh(&self) -> bool {
        self.reorder || self.bits.is_some() || self.tolerance.is_some()
    }

    fn compress_values(
        &self,
        mesh: &Mesh,
        format: Option<&Format>,
        shared: &CompressOptions,
    ) -> Result<(Vec<u8>, Remarks)> {
        let precision = self.bits.map(Precision::Bits).or(self.tolerance.map(Precision::Tolerance));
        let options = Options::default()
            .with_precision(precision.unwrap_or_default())
            .with_reorder(self.reorder)
            .with_field_bounds(shared.field_bounds.clone())
            .with_verify(shared.verify)
            .with_progress(shared.progress.clone())
            .with_source_format(format.map_or("", Format::name));
        let compressed = meshwright::compress(mesh, &options)?;
        let harm = remarks::of_losses(compressed.harm());
        Ok((compressed.into_bytes(), harm))
    }

    fn archive_options(&self, flags: &[String]) -> Result<CompressOptions> {
        Ok(CompressOptions::default()
            .with_read(read_options(flags)?)
            .with_verify(self.verify)
            .with_field_bounds(field_bounds(&self.bounds)?))
    }

    /// For what is archived as files. They keep all their values in any case.
    fn archive(
        &self,
        what: &str,
        compress: impl FnOnce() -> std::result::Result<archive::Report, meshwright::Error>,
    ) -> Result<Remarks> {
        if self.changes_mesh() {
            return Err(Failure::Argument(format!(
                "reorder, bits and tolerance are for single meshes, and this is {what}"
            )));
        }
        Ok(remarks::of_losses(&compress()?.losses))
    }

    fn compress_input(
        &self,
        input: &Input,
        output: &mut Output,
        options: &CompressOptions,
    ) -> Result<Remarks> {
        let keeps_bytes = !self.values && !self.changes_mesh() && self.bounds.is_empty();
        if let Some(streamed) = Streamed::plan(input, options)
            && (keeps_bytes || !streamed.is_mesh() || streamed.has_steps() && !self.changes_mesh())
        {
            return self.archive(streamed.what(), || streamed.compress(output));
        }
        let loaded = input.read(&options.read)?;
        let mut remarks = remarks::of_reading(&loaded);
        if keeps_bytes {
            let Err(why) = input.fits_archive() else {
                archive::compress_file(input, &loaded, output, options)?;
                return Ok(remarks::of_oddities(&loaded));
            };
            remarks.push(("warning", format!("{why}, so its values come back, not its bytes")));
        }
        let format = input.source_format(&loaded.mesh);
        let (bytes, harm) = self.compress_values(&loaded.mesh, format, options)?;
        output.write_all(&bytes)?;
        Ok([remarks, harm].concat())
    }
}

#[pyfunction]
pub fn compress_mesh(py: Python, mesh: &CoreMesh, mode: Mode) -> Result<(Vec<u8>, Remarks)> {
    let mesh = mesh.clone();
    let options = mode.archive_options(&[])?;
    worker::run_cancellable(py, move |progress| {
        mode.compress_values(&mesh.0, None, &options.with_progress(progress))
    })
}

#[pyfunction]
pub fn archive_bytes(
    py: Python,
    bytes: PyBackedBytes,
    mode: Mode,
    flags: Vec<String>,
) -> Result<(Vec<u8>, Remarks)> {
    let options = mode.archive_options(&flags)?;
    worker::run_cancellable(py, move |progress| {
        let options = options.with_progress(progress);
        let mut archive = Vec::new();
        let mut output = Output::stream(&mut archive);
        let input = Input::from_bytes(&*bytes, &options.read)?;
        let remarks = mode.compress_input(&input, &mut output, &options)?;
        output.commit()?;
        Ok((archive, remarks))
    })
}

#[pyfunction]
pub fn archive_path(
    py: Python,
    paths: [PathBuf; 2],
    overwrite: bool,
    mode: Mode,
    flags: Vec<String>,
) -> Result<(Pending, Remarks)> {
    let options = mode.archive_options(&flags)?;
    worker::run_cancellable(py, move |progress| {
        let options = options.with_progress(progress);
        let [source, target] = &paths;
        let mut output = create(target, overwrite)?.with_attributes_of(source);
        let remarks = if source.is_dir() && mode.values && mode.bounds.is_empty() {
            Err(Failure::Argument(
                "a folder comes back byte for byte; values is for single meshes".into(),
            ))
        } else if source.is_dir() {
            mode.archive("a folder", || archive::compress_folder(source, &mut output, &options))
        } else {
            mode.compress_input(&Input::open(source, &options.read)?, &mut output, &options)
        };
        Ok((output.into(), remarks?))
    })
}

/// Writes bytes that are at hand, whole or not at all.
#[pyfunction]
pub fn store_bytes(bytes: &[u8], path: PathBuf, overwrite: bool) -> Result<Pending> {
    let mut output = create(&path, overwrite)?;
    output.write_all(bytes)?;
    Ok(output.into())
}

fn require_hexz(input: &Input) -> Result<()> {
    match input.format().name() {
        "hexz" => Ok(()),
        other => Err(Failure::Argument(format!("this is a {other} file, not a .hexz file"))),
    }
}

/// The bytes of the member `only`, or of the one file. `None` if there are only values.
#[pyfunction]
pub fn restore_bytes(
    py: Python,
    bytes: PyBackedBytes,
    only: Option<PathBuf>,
    flags: Vec<String>,
) -> Result<Option<Vec<u8>>> {
    let options = read_options(&flags)?;
    worker::run(py, move || {
        let input = Input::from_bytes(&*bytes, &options)?;
        require_hexz(&input)?;
        let Some(archive) = Archive::open(&input)? else { return Ok(None) };
        if only.is_none() && !archive.is_single_file() {
            let advice = "the archive holds several files; name a target folder, or one as `only`";
            return Err(Failure::Argument(advice.into()));
        }
        let mut restored = Vec::new();
        archive.write_member(only.unwrap_or_default(), &mut restored, options.limits)?;
        Ok(Some(restored))
    })
}

/// Restores the files of an archive. `None` if the target is to be a conversion of its mesh.
#[pyfunction]
pub fn restore_path(
    py: Python,
    paths: [PathBuf; 2],
    only: Option<PathBuf>,
    overwrite: bool,
    flags: Vec<String>,
) -> Result<Option<Remarks>> {
    let read = read_options(&flags)?;
    worker::run_cancellable(py, move |progress| {
        let [source, target] = &paths;
        let input = Input::open(source, &read)?;
        require_hexz(&input)?;
        let Some(archive) = Archive::open(&input)? else { return Ok(None) };
        let only = only.filter(|_| !archive.is_single_file());
        if only.is_none() && !archive.suits(target, None) {
            return Ok(None);
        }
        let options = RestoreOptions::default()
            .with_only(only)
            .with_overwrite(overwrite)
            .with_limits(read.limits)
            .with_progress(progress);
        Ok(Some(remarks::of_losses(&archive.restore_to(target, &options)?)))
    })
}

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
use meshwright::{Format, Input, Mesh, Output, Progress};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::io::Write;
use std::path::{Path, PathBuf};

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
    const fn gives_up_spelling(&self) -> bool {
        self.values || self.reorder || self.bits.is_some() || self.tolerance.is_some()
    }

    fn compress_values(
        &self,
        mesh: &Mesh,
        format: Option<&Format>,
        progress: Progress,
    ) -> Result<(Vec<u8>, Remarks)> {
        let precision = self.bits.map(Precision::Bits).or(self.tolerance.map(Precision::Tolerance));
        let options = Options::default()
            .with_precision(precision.unwrap_or_default())
            .with_reorder(self.reorder)
            .with_field_bounds(field_bounds(&self.bounds)?)
            .with_verify(self.verify)
            .with_progress(progress)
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

    /// For what is not a single mesh.
    fn archive(
        &self,
        what: &str,
        compress: impl FnOnce() -> std::result::Result<archive::Report, meshwright::Error>,
    ) -> Result<Remarks> {
        if self.gives_up_spelling() {
            return Err(Failure::Argument(format!(
                "values, reorder, bits and tolerance are for single meshes, and this is {what}"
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
        let keeps_bytes = !self.gives_up_spelling() && self.bounds.is_empty();
        match Streamed::plan(input, options) {
            Some(state) if state.is_state() => {
                return self.archive("a state", || state.compress(output));
            }
            Some(mesh) if keeps_bytes => return self.archive("a mesh", || mesh.compress(output)),
            _ => {}
        }
        if let Some(path) = input.plain_path()
            && input.format().feature() == "vtk"
            && vtk_mesh::Collection::recognise(input.bytes())
        {
            return self.archive("a series", || archive::compress_series(path, output, options));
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
        let (bytes, harm) = self.compress_values(
            &loaded.mesh,
            input.source_format(&loaded.mesh),
            options.progress.clone(),
        )?;
        output.write_all(&bytes)?;
        Ok([remarks, harm].concat())
    }
}

#[pyfunction]
pub fn compress_mesh(py: Python, mesh: &CoreMesh, mode: Mode) -> Result<(Vec<u8>, Remarks)> {
    let mesh = mesh.clone();
    worker::run_cancellable(py, move |progress| mode.compress_values(&mesh.0, None, progress))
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
        let remarks = if source.is_dir() {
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

fn is_lone(archive: &Archive) -> bool {
    !archive.is_folder() && archive.members().count() == 1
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
        if only.is_none() && !is_lone(&archive) {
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
) -> Result<Option<(Pending, Remarks)>> {
    let read = read_options(&flags)?;
    worker::run_cancellable(py, move |progress| {
        let [source, target] = &paths;
        let input = Input::open(source, &read)?;
        require_hexz(&input)?;
        let Some(archive) = Archive::open(&input)? else { return Ok(None) };
        let options = RestoreOptions::default()
            .with_overwrite(overwrite)
            .with_limits(read.limits)
            .with_progress(progress);
        let is_list = target.extension().is_some_and(|own| own.eq_ignore_ascii_case("pvd"));
        let is_folder = archive.is_folder() || archive.is_series() && !is_list;
        if !is_folder && !archive.suits(target, None) {
            return Ok(None);
        } else if is_lone(&archive) {
            let mut output = create(target, overwrite)?.with_attributes_of(source);
            archive.check()?;
            archive.restore_file(Path::new(""), &mut output, &options)?;
            return Ok(Some((output.into(), Remarks::new())));
        }
        let into_folder = is_folder || only.is_some() || target.is_dir();
        let options = options.with_only(only);
        let losses = if into_folder {
            archive.restore(target, &options)
        } else {
            archive.restore_as(target, &options)
        };
        Ok(Some((Pending::new(|| Ok(())), remarks::of_losses(&losses?))))
    })
}

//! Writing a series as `.pvd`, `.msh`, `.hexz`, CGNS, Exodus II or XDMF.

use crate::archive::{CompressOptions, compress_series};
use crate::error::Cause;
use crate::format::is_collection;
use crate::{DiffOptions, Error, ErrorKind, Format, Losses, Mesh, Output, Part, WriteOptions};
use mesh_core::{Feature, Field, LossKind};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use tempfile::TempDir;
use vtk_mesh::Collection;

/// The formats that are written at once, with one mesh for all steps.
const GATHERED: [&str; 3] = ["cgns", "exodus", "xdmf"];

/// Writes a series, and holds no step in memory but the mesh of a `.msh` file. The fields of a
/// CGNS, Exodus or XDMF file are held until it is finished.
pub struct Writer<'a> {
    output: Output<'a>,
    options: WriteOptions,
    target: Target,
    steps: usize,
    last_time: Option<f64>,
    losses: Losses,
}

enum Target {
    /// The file's one mesh, once it is written.
    Gmsh(Option<Box<Mesh>>),
    /// The one mesh and the fields of all steps, for a format that is written at once.
    Gathered(Option<Box<Mesh>>, Vec<Field>),
    /// `.vtu` files that wait in a hidden folder, to be archived or to get their place.
    Files { folder: TempDir, stem: String, list: Collection, is_archived: bool },
}

/// A series that is complete, and has no name on the disk yet.
pub struct Finished<'a> {
    output: Output<'a>,
    /// The steps that go beside the output.
    files: Option<(TempDir, Collection)>,
    losses: Losses,
}

impl<'a> Writer<'a> {
    /// Whether the output can hold a series.
    pub fn suits(output: &Output, options: &WriteOptions) -> bool {
        Self::needs_series(output, options)
            || output.format(options).is_ok_and(|format| {
                ["gmsh", "hexz"].contains(&format.name()) || GATHERED.contains(&format.name())
            })
    }

    /// Whether the output is a `.pvd` file, which holds nothing but a series.
    pub fn needs_series(output: &Output, options: &WriteOptions) -> bool {
        options.format.is_none() && output.path().is_some_and(is_collection)
    }

    /// Starts a series. The steps of `run.pvd` are `run_0000.vtu` and so on, and an archive holds the same.
    ///
    /// # Errors
    /// Unless the output [`suits`](Self::suits).
    pub fn new(output: Output<'a>, options: &WriteOptions) -> Result<Self, Error> {
        if !Self::suits(&output, options) {
            let cause = "a time series goes to .pvd, .msh, .cgns, .exo, .xdmf or .hexz; --step N takes one step of it";
            return Err(Error::from_cause(output.path(), cause.into()));
        }
        let is_archived = !Self::needs_series(&output, options);
        let target = if is_archived && output.format(options)?.name() == "gmsh" {
            Target::Gmsh(None)
        } else if is_archived && GATHERED.contains(&output.format(options)?.name()) {
            Target::Gathered(None, Vec::new())
        } else {
            let stem = output.path().and_then(Path::file_stem).unwrap_or("series".as_ref());
            let stem = stem.to_string_lossy().trim_end_matches(".pvd").replace('\\', "_");
            let folder = TempDir::with_prefix_in(".meshwright-", output.scratch_folder());
            let folder = folder.map_err(|error| Error::new(output.path(), error))?;
            Target::Files { folder, stem, list: Collection::default(), is_archived }
        };
        let options = options.clone();
        Ok(Self { output, options, target, steps: 0, last_time: None, losses: Losses::default() })
    }

    /// Adds a step. Without a `time` it has that of its fields, or else its number.
    ///
    /// # Errors
    /// If the mesh moves or changes, and the format has only one.
    pub fn push(&mut self, mesh: Mesh, time: Option<f64>) -> Result<(), Error> {
        let own = time.or_else(|| mesh.fields().iter().find_map(|field| field.time));
        let mut time = own.unwrap_or(self.steps as f64);
        // Viewers tell steps apart by their times.
        let last = self.last_time.unwrap_or(f64::NEG_INFINITY);
        if !time.is_finite() || time <= last {
            time = self.last_time.map_or(0., |last| (last + 1.).max(last.next_up()));
            let message = "a step that is no later than the one before gets that one's time plus 1";
            self.record([(LossKind::Changed(Feature::Fields), message)].into_iter());
        }
        let written = self.write(mesh, time);
        let losses = written.map_err(|cause| Error::from_cause(self.output.path(), cause))?;
        self.record(losses.entries().iter().map(|loss| (loss.kind(), loss.message())));
        for note in losses.notes().filter(|_| self.steps == 0) {
            self.losses.note(note);
        }
        self.last_time = Some(time);
        self.steps += 1;
        Ok(())
    }

    /// Most losses are the same in every step.
    fn record<'m>(&mut self, losses: impl Iterator<Item = (LossKind, &'m str)>) {
        for (kind, message) in losses {
            if self.losses.iter().all(|known| known != message) {
                self.losses.record(kind, message);
            }
        }
    }

    fn write(&mut self, mut mesh: Mesh, time: f64) -> Result<Losses, Cause> {
        let first = match &mut self.target {
            Target::Files { folder, stem, list, .. } => {
                let name = format!("{stem}_{:04}.vtu", self.steps);
                let options = self.options.clone().with_format(Format::named("vtu"));
                let losses =
                    crate::write(&mesh, File::create(folder.path().join(&name))?, &options);
                list.files.push((Some(time), name));
                return Ok(losses.map_err(|error| error.kind().to_string())?);
            }
            Target::Gmsh(first) | Target::Gathered(first, _) => first,
        };
        let fields = mesh.take_fields();
        let mut changes = Losses::default();
        if let Some(first) = first.as_deref().filter(|&first| *first != mesh) {
            check_same_mesh(first, &mesh, self.steps)?;
            let message = "the tables and comments of all steps but the first are dropped";
            changes.record(LossKind::Skipped, message);
        }
        let is_first = first.is_none();
        first.get_or_insert_with(|| Box::new(mesh.clone()));
        for mut field in fields {
            (field.time, field.step) = (Some(time), Some(self.steps as i64));
            mesh.add_field(field)?;
        }
        if let Target::Gathered(_, all) = &mut self.target {
            all.extend(mesh.take_fields());
            return Ok(changes);
        }
        changes.append(if is_first {
            self.output.write_mesh(&mesh, &self.options)?
        } else {
            crate::formats::gmsh::write_views(&mesh, &mut self.output, &self.options)?
        });
        Ok(changes)
    }

    /// Completes the series, which still has to be committed.
    pub fn finish(self) -> Result<Finished<'a>, Error> {
        let Self { mut output, options, target, steps, mut losses, .. } = self;
        let path = output.path().map(Path::to_owned);
        let finish = || -> Result<_, Cause> {
            if steps == 0 {
                return Err("a time series has at least one step".into());
            }
            if let Target::Gathered(Some(mut mesh), fields) = target {
                for field in fields {
                    mesh.add_field(field)?;
                }
                losses.append(output.write_mesh(&mesh, &options)?);
                return Ok(None);
            }
            let Target::Files { folder, stem, list, is_archived } = target else { return Ok(None) };
            if !is_archived {
                list.write(&mut output)?;
                return Ok(Some((folder, list)));
            }
            let path = folder.path().join(format!("{stem}.pvd"));
            list.write(File::create(&path)?)?;
            let own = CompressOptions::default()
                .with_profile(options.hexz.profile)
                .with_verify(options.hexz.verify)
                .with_field_bounds(options.hexz.field_bounds);
            losses.append(compress_series(path, &mut output, &own)?.losses);
            Ok(None)
        };
        let files = finish().map_err(|cause| Error::from_cause(path.as_deref(), cause))?;
        Ok(Finished { output, files, losses })
    }
}

fn check_same_mesh(first: &Mesh, mesh: &Mesh, step: usize) -> Result<(), Cause> {
    let options = DiffOptions { ignore: vec![Part::Tables, Part::Comments], ..Default::default() };
    match crate::diff(first, mesh, &options).first() {
        Some(change) => Err(format!(
            "this format has one mesh, but that of step {step} is another ({change}); .pvd and .hexz can hold it"
        )
        .into()),
        None => Ok(()),
    }
}

impl Finished<'_> {
    /// What the format could not hold.
    pub const fn losses(&self) -> &Losses {
        &self.losses
    }

    /// Gives the files their names. The steps replace files only if the output may.
    pub fn commit(self) -> Result<(), Error> {
        if let (Some((folder, list)), Some(path)) = (&self.files, self.output.path()) {
            let names = || list.files.iter().map(|(_, name)| (name, path.with_file_name(name)));
            let is_taken =
                |own: &PathBuf| !self.output.may_replace() && own.symlink_metadata().is_ok();
            if let Some(taken) = names().map(|(_, own)| own).find(is_taken) {
                return Err(Error::new(Some(&taken), ErrorKind::Exists));
            }
            for (name, own) in names() {
                let moved = fs::rename(folder.path().join(name), &own);
                moved.map_err(|error| Error::new(Some(&own), error))?;
            }
        }
        self.output.commit()
    }
}

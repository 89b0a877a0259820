//! Time series, read and written a step at a time.
//!
//! A series is a `.pvd` file, numbered files in a folder, a mesh whose fields have several steps as
//! Gmsh's do, or a `.hexz` archive of any of these. Each step is a whole mesh, so the mesh may move
//! or change.
//!
//! ```no_run
//! use meshwright::series::{Series, Writer};
//! use meshwright::{Input, Output};
//!
//! let input = Input::open("run.pvd", &Default::default())?;
//! let series = Series::open(&input, &Default::default())?;
//! let mut writer = Writer::new(Output::create("run.msh")?, &Default::default())?;
//! for step in 0..series.steps() {
//!     writer.push(series.read(step)?.mesh, series.time(step))?;
//! }
//! writer.finish()?.commit()?;
//! # Ok::<(), meshwright::Error>(())
//! ```

mod views;
mod writer;

pub use writer::{Finished, Writer};

use crate::archive::Archive;
use crate::archive::listing::{Listing, in_order, locate, normal};
use crate::error::Cause;
use crate::moments::Moments;
use crate::segments::Segments;
use crate::{DiffOptions, Error, Input, Loaded, Mesh, ReadOptions};
use hexcodec::container::MeshDecoder;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use views::Views;
use vtk_mesh::Collection;

/// An open series. It holds at most a few steps in memory.
pub struct Series<'a> {
    path: Option<PathBuf>,
    times: Vec<Option<f64>>,
    source: Source<'a>,
    options: ReadOptions,
}

enum Source<'a> {
    /// The names that a `.pvd` file gives.
    Listed(Vec<String>),
    Files(Vec<PathBuf>),
    /// The decoder remembers the last steps, from which the next is predicted.
    Members(Box<Archive<'a>>, Vec<usize>, Mutex<MeshDecoder>),
    Fields(Views<'a>),
}

impl<'a> Series<'a> {
    /// Opens any input as a series. A mesh that has no steps is one step.
    pub fn open(input: &'a Input, options: &ReadOptions) -> Result<Self, Error> {
        if let Some(series) = Self::of_files(input, options)? {
            return Ok(series);
        }
        let views = Views::open(input, options)?;
        Ok(Self::new(input.path(), views.times(), Source::Fields(views), options))
    }

    /// Opens a series with a file for each step: a `.pvd` file, or the archive of such a series.
    /// `None` for any other input, which is not read.
    pub fn of_files(input: &'a Input, options: &ReadOptions) -> Result<Option<Self>, Error> {
        let open = || -> Result<_, Cause> {
            if let Some(archive) = Archive::open(input)? {
                return members(archive, options);
            } else if input.unmapped().is_some() || !Collection::recognise(input.bytes()) {
                return Ok(None);
            }
            let (times, names) = in_order(input.bytes())?;
            Ok(Some((times, Source::Listed(names))))
        };
        let found = open().map_err(|cause| Error::from_cause(input.path(), cause))?;
        Ok(found.map(|(times, source)| Self::new(input.path(), times, source, options)))
    }

    /// Opens a `.msh` file whose steps are too many to be read at once, or the archive of one. `None` for any
    /// other input.
    pub fn of_long_file(input: &'a Input, options: &ReadOptions) -> Result<Option<Self>, Error> {
        let is_long = Segments::find(input, true).is_some()
            || Archive::open(input)?.is_some_and(|archive| !archive.segments().is_empty());
        is_long.then(|| Self::open(input, options)).transpose()
    }

    /// Opens the one series in a folder: that of its `.pvd` file, or else its numbered meshes.
    pub fn in_folder(folder: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let folder = folder.as_ref();
        let open = || -> Result<_, Cause> {
            let names = std::fs::read_dir(folder)?.map(|child| Ok(child?.file_name().into()));
            match Listing::find(names.collect::<std::io::Result<_>>()?)? {
                Some(Listing::Collection(name)) => {
                    let path = folder.join(name);
                    let listed = in_order(&std::fs::read(&path)?);
                    let (times, names) =
                        listed.map_err(|cause| Error::from_cause(Some(&path), cause))?;
                    Ok(Self::new(Some(&path), times, Source::Listed(names), options))
                }
                Some(Listing::Numbered(names)) => {
                    let paths = names.iter().map(|name| folder.join(name)).collect();
                    let times = vec![None; names.len()];
                    Ok(Self::new(Some(folder), times, Source::Files(paths), options))
                }
                None => Err("it is a folder with no time series; name a mesh file in it".into()),
            }
        };
        open().map_err(|cause| Error::from_cause(Some(folder), cause))
    }

    fn new(
        path: Option<&Path>,
        times: Vec<Option<f64>>,
        source: Source<'a>,
        options: &ReadOptions,
    ) -> Self {
        Self { path: path.map(Path::to_owned), times, source, options: options.clone() }
    }

    /// The number of steps, which is at least 1.
    pub const fn steps(&self) -> usize {
        self.times.len()
    }

    /// The time of a step, if it is known without reading the step.
    pub fn time(&self, step: usize) -> Option<f64> {
        *self.times.get(step)?
    }

    /// The number of a step's member, if the series is in an archive.
    pub(crate) fn member(&self, step: usize) -> Option<usize> {
        if let Source::Members(_, numbers, _) = &self.source {
            numbers.get(step).copied()
        } else {
            None
        }
    }

    /// Reads a step. They count from 0, and may be read in any order; an archive's are fastest in theirs.
    pub fn read(&self, step: usize) -> Result<Loaded, Error> {
        let read = || -> Result<_, Cause> {
            check_step(step, self.steps())?;
            let path = match &self.source {
                Source::Listed(names) => {
                    let list = self.path.as_deref();
                    let list =
                        list.ok_or("a .pvd file needs a path, to find the files it names")?;
                    &locate(list, &names[step], &self.options)?
                }
                Source::Files(paths) => &paths[step],
                Source::Members(archive, numbers, decoder) => {
                    let mut decoder = decoder.lock().unwrap_or_else(PoisonError::into_inner);
                    return archive.read_member(numbers[step], &mut decoder, &self.options);
                }
                Source::Fields(views) => return views.read(step, &self.options),
            };
            Ok(crate::read_path(path, &self.options)?)
        };
        read().map_err(|cause| Error::from_cause(self.path.as_deref(), cause))
    }

    /// Lists how another series differs from this one, as [`diff`](crate::diff()) does for each step.
    /// A bound's share is of the range over all steps of this one.
    ///
    /// # Errors
    /// If a step cannot be read, or a bound is negative or names no field.
    pub fn diff(&self, other: &Series, options: &DiffOptions) -> Result<Vec<String>, Error> {
        let mut options = options.clone();
        let bounds = &mut options.field_bounds;
        if !bounds.is_empty() {
            for step in 0..self.steps() {
                bounds.observe(&self.read(step)?.mesh);
            }
            let checked = bounds.check_numbers().and_then(|()| bounds.check_names());
            checked.map_err(|cause| Error::from_cause(self.path.as_deref(), cause.into()))?;
        }
        let mut differences = Vec::new();
        if self.steps() != other.steps() {
            differences.push(format!("the steps: {} and {}", self.steps(), other.steps()));
        }
        for step in 0..self.steps().min(other.steps()) {
            let mut own = crate::diff(&self.read(step)?.mesh, &other.read(step)?.mesh, &options);
            if let (Some(ours), Some(theirs)) = (self.time(step), other.time(step))
                && ours != theirs
            {
                own.push(format!("the time: {ours} and {theirs}"));
            }
            differences.extend(own.iter().map(|difference| format!("step {step}: {difference}")));
        }
        Ok(differences)
    }
}

/// The number of steps in a mesh's own fields, which is at least 1.
pub fn steps_in(mesh: &Mesh) -> usize {
    Moments::of_mesh(mesh).all.len()
}

/// A step among a mesh's own fields.
pub(crate) fn step_of(mut mesh: Mesh, step: usize) -> Result<Mesh, Cause> {
    let moments = Moments::of_mesh(&mesh);
    check_step(step, moments.all.len())?;
    let fields = mesh.take_fields().into_iter().enumerate();
    for (_, field) in fields.filter(|&(number, _)| moments.has(step, number)) {
        mesh.add_field(field)?;
    }
    moments.stamp(step, &mut mesh)?;
    Ok(mesh)
}

pub(crate) fn check_step(step: usize, steps: usize) -> Result<(), Cause> {
    let missing = || format!("there is no step {step}; the steps are 0 to {}", steps - 1).into();
    (step < steps).then_some(()).ok_or_else(missing)
}

type Found<'a> = Option<(Vec<Option<f64>>, Source<'a>)>;

fn members<'a>(archive: Archive<'a>, options: &ReadOptions) -> Result<Found<'a>, Cause> {
    let numbers = archive.numbers_by_name();
    let (times, names) = match Listing::find(numbers.keys().cloned().collect())? {
        Some(Listing::Collection(name)) => {
            let mut list = Vec::new();
            archive.write_member(name, &mut list, options.limits)?;
            let (times, names) = in_order(&list)?;
            (times, names.iter().map(|name| normal(name)).collect())
        }
        Some(Listing::Numbered(names)) => (vec![None; names.len()], names),
        None => return Ok(None),
    };
    let number = |name: &PathBuf| {
        let missing = || format!("its .pvd file lists {}, which is no mesh in it", name.display());
        numbers.get(name).copied().ok_or_else(missing)
    };
    let steps = names.iter().map(number).collect::<Result<_, _>>()?;
    Ok(Some((times, Source::Members(Box::new(archive), steps, Mutex::default()))))
}

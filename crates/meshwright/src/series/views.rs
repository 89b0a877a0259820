//! A series whose steps are the fields of one mesh file.

use crate::archive::Archive;
use crate::error::Cause;
use crate::moments::Moments;
use crate::{Error, Input, Loaded, ReadOptions};
use gmsh_msh::Outline;
use hexcodec::container::{FieldSelector, MeshDecoder};
use mesh_core::Field;
use std::sync::{Mutex, PoisonError};

pub(super) struct Views<'a> {
    input: &'a Input<'a>,
    moments: Moments,
    store: Store<'a>,
}

enum Store<'a> {
    Gmsh(Outline),
    Hexz(Box<Mutex<FieldSelector<'a>>>),
    Segments(Box<Archive<'a>>, Mutex<Vec<MeshDecoder>>),
    Xdmf(Box<Mutex<xdmf_mesh::Series<'a>>>),
    /// Any other file is read whole, and its fields set apart.
    Memory(Box<Loaded>, Vec<Field>),
}

impl<'a> Views<'a> {
    pub(super) fn open(input: &'a Input, options: &ReadOptions) -> Result<Self, Error> {
        let found =
            in_file(input, options).map_err(|cause| Error::from_cause(input.path(), cause))?;
        if let Some((moments, store)) = found.filter(|(moments, _)| moments.all.len() > 1) {
            return Ok(Self { input, moments, store });
        }
        let mut loaded = input.read(options)?;
        let moments = Moments::of_mesh(&loaded.mesh);
        let fields = loaded.mesh.take_fields();
        Ok(Self { input, moments, store: Store::Memory(Box::new(loaded), fields) })
    }

    pub(super) fn times(&self) -> Vec<Option<f64>> {
        self.moments.all.iter().map(|&(time, _)| time).collect()
    }

    pub(super) fn read(&self, step: usize, options: &ReadOptions) -> Result<Loaded, Cause> {
        let wanted = |field| self.moments.has(step, field);
        let mut loaded = match &self.store {
            Store::Gmsh(outline) => {
                let loaded = outline.read(self.input.bytes(), wanted);
                self.input.complete(loaded.map_err(Cause::from), options)?
            }
            Store::Hexz(selector) => {
                let mesh = selector.lock().unwrap_or_else(PoisonError::into_inner).mesh(wanted);
                let loaded = mesh.map(|mesh| Loaded::new(mesh, Vec::new()));
                self.input.complete(loaded.map_err(Cause::from), options)?
            }
            Store::Segments(archive, decoders) => {
                let mut decoders = decoders.lock().unwrap_or_else(PoisonError::into_inner);
                let loaded = archive.read_step(step, &mut decoders, options.limits);
                self.input.complete(loaded, options)?
            }
            Store::Xdmf(series) => {
                let loaded = series.lock().unwrap_or_else(PoisonError::into_inner).read_step(step);
                self.input.complete(loaded.map_err(Cause::from), options)?
            }
            Store::Memory(bare, fields) => {
                let mut loaded = Loaded::clone(bare);
                for number in (0..fields.len()).filter(|&number| wanted(number)) {
                    loaded.mesh.add_field(fields[number].clone())?;
                }
                loaded
            }
        };
        self.input.release();
        self.moments.stamp(step, &mut loaded.mesh)?;
        Ok(loaded)
    }
}

/// The steps, if they can be read without each other.
fn in_file<'a>(
    input: &'a Input,
    options: &ReadOptions,
) -> Result<Option<(Moments, Store<'a>)>, Cause> {
    if input.format().name() == "gmsh" {
        let outline = Outline::new(input.bytes(), || input.release());
        return Ok(outline.map(|outline| (Moments::of_outline(&outline), Store::Gmsh(outline))));
    } else if input.format().name() == "xdmf" {
        let series = crate::formats::xdmf::open(input, options)?;
        return Ok(Some((Moments::at(series.times()), Store::Xdmf(Box::new(Mutex::new(series))))));
    } else if input.format().name() != "hexz" {
        return Ok(None);
    }
    if let Some(archive) = Archive::open(input)?.filter(|archive| !archive.is_one_coded_mesh()) {
        let moments = Moments::of_segments(archive.segments());
        return Ok(Some((moments, Store::Segments(Box::new(archive), Mutex::default()))));
    }
    Ok(FieldSelector::open(input.bytes(), options.limits)?.map(|selector| {
        (Moments::new(selector.fields()), Store::Hexz(Box::new(Mutex::new(selector))))
    }))
}

//! A series whose steps are the fields of one mesh file.

use super::moments::Moments;
use crate::archive::Archive;
use crate::error::Cause;
use crate::{Error, Input, Loaded, ReadOptions};
use gmsh_msh::Outline;
use hexcodec::container::FieldSelector;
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
            Store::Memory(bare, fields) => {
                let mut loaded = Loaded::clone(bare);
                for number in (0..fields.len()).filter(|&number| wanted(number)) {
                    loaded.mesh.add_field(fields[number].clone())?;
                }
                loaded
            }
        };
        self.input.release();
        if self.moments.all.len() > 1 {
            for mut field in loaded.mesh.take_fields() {
                (field.time, field.step) = self.moments.all[step];
                loaded.mesh.add_field(field)?;
            }
        }
        Ok(loaded)
    }
}

/// The steps, if they can be read without each other.
fn in_file<'a>(
    input: &'a Input,
    options: &ReadOptions,
) -> Result<Option<(Moments, Store<'a>)>, Cause> {
    if input.format().name() == "gmsh" {
        return Ok(Outline::new(input.bytes(), || input.release()).map(|outline| {
            let views = outline.views().map(|(name, time, step)| (name, Some(time), Some(step)));
            (Moments::new(views), Store::Gmsh(outline))
        }));
    } else if input.format().name() != "hexz"
        || Archive::open(input)?.is_some_and(|archive| !archive.is_one_coded_mesh())
    {
        return Ok(None);
    }
    Ok(FieldSelector::open(input.bytes(), options.limits)?.map(|selector| {
        (Moments::new(selector.fields()), Store::Hexz(Box::new(Mutex::new(selector))))
    }))
}

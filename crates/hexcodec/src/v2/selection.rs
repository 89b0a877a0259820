//! Decoding some of the fields of a mesh that holds many steps.

use super::index::Kind;
use super::reader::SectionReader;
use super::recent::mesh_memory;
use super::step::{Description, FrameSeeker, Origin};
use crate::error::Error;
use mesh_core::{Limits, Mesh};

/// The one mesh of a file, whose fields are decoded only when they are asked for.
pub struct FieldSelector<'a> {
    file: SectionReader<'a>,
    number: usize,
    base: Mesh,
    description: Description,
    frames: FrameSeeker<'a>,
    limits: Limits,
}

impl<'a> FieldSelector<'a> {
    /// `None` unless the file has one mesh, with its fields coded apart.
    pub fn open(bytes: &'a [u8], mut limits: Limits) -> Result<Option<Self>, Error> {
        let file = match SectionReader::open(bytes) {
            Err(Error::LaterVersion(1)) => return Ok(None),
            file => file?,
        };
        let is_step = |&number: &usize| file.kind(number) == Some(Kind::Step);
        let Some(number) = file.only_mesh().ok().filter(is_step) else { return Ok(None) };
        let step = file.step(number)?;
        let damaged = |cause: &str| file.damage(number, cause);
        let description =
            Description::from_bytes(step.description, &mut limits).map_err(damaged)?;
        let has_moved = description.fields.iter().any(|own| matches!(own, Origin::Points { .. }));
        if step.before.is_some() || step.notes.is_some() || has_moved {
            return Ok(None);
        }
        let base = file.assemble(step.base, Kind::Part, limits)?;
        limits.charge("the mesh", mesh_memory(&base), 2)?;
        let frames = FrameSeeker::new(&base, &description, &step.streams).map_err(damaged)?;
        Ok(Some(Self { file, number, base, description, frames, limits }))
    }

    /// The name, time and step of each field.
    pub fn fields(&self) -> impl Iterator<Item = (&str, Option<f64>, Option<i64>)> {
        self.description.fields.iter().map(|&origin| match origin {
            Origin::Coded { head, time, step } => (&*self.description.heads[head].name, time, step),
            Origin::Base(number) => match self.base.fields().get(number) {
                Some(field) => (&*field.name, field.time, field.step),
                None => ("", None, None),
            },
            Origin::Points { .. } => ("", None, None),
        })
    }

    /// The mesh with the [`fields`](Self::fields) whose places are `wanted`. Each takes at most 16
    /// steps to decode, and one if it follows those of the last call.
    pub fn mesh(&mut self, wanted: impl Fn(usize) -> bool) -> Result<Mesh, Error> {
        let mut origins = Vec::new();
        let mut coded = Vec::new();
        for (place, &origin) in self.description.fields.iter().enumerate() {
            origins.extend(wanted(place).then_some(origin));
            coded.extend(origin.head().map(|_| wanted(place)));
        }
        let damaged = |cause: &str| self.file.damage(self.number, cause);
        let values =
            self.frames.decode(&self.base, &self.description, &coded, self.limits, damaged)?;
        let mesh = self.description.compose_of(&origins, self.base.clone(), values);
        mesh.map_err(|cause| self.file.damage(self.number, cause))
    }
}

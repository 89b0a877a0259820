//! Decoding some of the fields of a mesh that holds many steps.

use super::divided::Directory;
use super::index::Kind;
use super::reader::SectionReader;
use super::recent::mesh_memory;
use super::step::{Description, FrameSeeker, Origin};
use crate::error::Error;
use crate::progress::Progress;
use mesh_core::{Limits, Mesh};

/// The one mesh of a file, whose fields are decoded only when they are asked for.
pub struct FieldSelector<'a> {
    file: SectionReader<'a>,
    number: usize,
    /// Present if the mesh is divided.
    directory: Option<Directory>,
    chunks: Vec<ChunkSelector<'a>>,
    limits: Limits,
}

struct ChunkSelector<'a> {
    number: usize,
    base: Mesh,
    description: Description,
    frames: FrameSeeker<'a>,
}

impl<'a> FieldSelector<'a> {
    /// `None` unless the file has one mesh, with its fields coded apart.
    pub fn open(bytes: &'a [u8], mut limits: Limits) -> Result<Option<Self>, Error> {
        let file = match SectionReader::open(bytes) {
            Err(Error::LaterVersion(1)) => return Ok(None),
            file => file?,
        };
        let Ok(number) = file.only_mesh() else { return Ok(None) };
        let directory = file.directory(number)?;
        let sections = directory
            .as_ref()
            .map_or(vec![number], |own| own.chunks.iter().map(|chunk| chunk.mesh).collect());
        let chunks =
            sections.into_iter().map(|own| ChunkSelector::open((&file, bytes), own, &mut limits));
        let chunks = chunks.collect::<Result<Option<Vec<_>>, _>>()?;
        Ok(chunks.map(|chunks| Self { file, number, directory, chunks, limits }))
    }

    /// The name, time and step of each field.
    pub fn fields(&self) -> impl Iterator<Item = (&str, Option<f64>, Option<i64>)> {
        let ChunkSelector { base, description, .. } = &self.chunks[0];
        description.fields.iter().map(|&origin| match origin {
            Origin::Coded { head, time, step } => (&*description.heads[head].name, time, step),
            Origin::Base(number) => match base.fields().get(number) {
                Some(field) => (&*field.name, field.time, field.step),
                None => ("", None, None),
            },
            Origin::Points { .. } => ("", None, None),
        })
    }

    /// The mesh with the [`fields`](Self::fields) whose places are `wanted`. Each takes at most 16
    /// steps to decode, and one if it follows those of the last call.
    pub fn mesh(&mut self, wanted: impl Fn(usize) -> bool + Sync) -> Result<Mesh, Error> {
        let Self { file, number, directory, chunks, limits } = self;
        let Some(directory) = directory else { return chunks[0].mesh(file, &wanted, *limits) };
        let decode = |chunk: &mut ChunkSelector<'a>, _: usize| chunk.mesh(file, &wanted, *limits);
        let mut subsets = Vec::new();
        for (place, &origin) in chunks[0].description.fields.iter().enumerate() {
            subsets.extend(chunks[0].is_on_subset(origin).then(|| wanted(place)));
        }
        directory.decode_with(
            (file, *number),
            (chunks, decode),
            &subsets,
            *limits,
            &Progress::default(),
        )
    }
}

impl<'a> ChunkSelector<'a> {
    /// `bytes` are those of the `file`.
    fn open(
        (file, bytes): (&SectionReader, &'a [u8]),
        number: usize,
        limits: &mut Limits,
    ) -> Result<Option<Self>, Error> {
        if file.kind(number) != Some(Kind::Step) {
            return Ok(None);
        }
        let step = file.step(number)?;
        let damaged = |cause: &str| file.damage(number, cause);
        let description = Description::from_bytes(step.description, limits).map_err(damaged)?;
        let has_moved = description.fields.iter().any(|own| matches!(own, Origin::Points { .. }));
        if step.before.is_some() || step.notes.is_some() || has_moved {
            return Ok(None);
        }
        let base = file.assemble(step.base, Kind::Part, *limits)?;
        limits.charge("the mesh", mesh_memory(&base), 2)?;
        // The streams are to outlive this borrow of the reader.
        let in_bytes = |stream: &&[u8]| {
            &bytes[stream.as_ptr().addr() - bytes.as_ptr().addr()..][..stream.len()]
        };
        let streams: Vec<_> = step.streams.iter().map(in_bytes).collect();
        let frames = FrameSeeker::new(&base, &description, &streams).map_err(damaged)?;
        Ok(Some(Self { number, base, description, frames }))
    }

    fn is_on_subset(&self, origin: Origin) -> bool {
        let Description { supports, heads, .. } = &self.description;
        match origin {
            Origin::Coded { head, .. } => supports[heads[head].support].subset.is_some(),
            Origin::Base(number) => {
                self.base.fields().get(number).is_some_and(|own| own.subset.is_some())
            }
            Origin::Points { .. } => false,
        }
    }

    fn mesh(
        &mut self,
        file: &SectionReader,
        wanted: impl Fn(usize) -> bool,
        limits: Limits,
    ) -> Result<Mesh, Error> {
        let mut origins = Vec::new();
        let mut coded = Vec::new();
        for (place, &origin) in self.description.fields.iter().enumerate() {
            origins.extend(wanted(place).then_some(origin));
            coded.extend(origin.head().map(|_| wanted(place)));
        }
        let damaged = |cause: &str| file.damage(self.number, cause);
        let values = self.frames.decode(&self.base, &self.description, &coded, limits, damaged)?;
        let mesh = self.description.compose_of(&origins, self.base.clone(), values);
        mesh.map_err(|cause| file.damage(self.number, cause))
    }
}

//! Decoding a mesh of one chunk, or one chunk of a larger mesh: whole, or as a step on a base.

use super::index::{Kind, VERSION};
use super::reader::SectionReader;
use super::recent::{forget_oldest, mesh_memory};
use super::step::{Description, FrameCoder};
use crate::assembly;
use crate::attributes::field::Place;
use crate::error::Error;
use crate::report::Summary;
use crate::support::wire::Reader;
use mesh_core::{Limits, Mesh};

/// Decodes meshes of one file. It keeps the base and the last steps of each series, so that steps
/// which are asked for in their order are each decoded once.
#[derive(Default)]
pub(super) struct ChunkDecoder {
    /// The most recent last.
    series: Vec<Series>,
}

struct Series {
    base_section: usize,
    base: Mesh,
    /// The step that `frames` decoded last.
    last: Option<usize>,
    frames: FrameCoder,
}

impl ChunkDecoder {
    /// Like [`mesh`](Self::mesh), for the decoders of a divided mesh. They are many, so each keeps only one series.
    pub(super) fn chunk(
        &mut self,
        file: &SectionReader,
        number: usize,
        limits: Limits,
    ) -> Result<Mesh, Error> {
        let mesh = self.mesh(file, number, limits);
        self.series.drain(..self.series.len().saturating_sub(1));
        mesh
    }

    /// Decodes the mesh of this section.
    pub(super) fn mesh(
        &mut self,
        file: &SectionReader,
        number: usize,
        mut limits: Limits,
    ) -> Result<Mesh, Error> {
        if file.kind(number) != Some(Kind::Step) {
            return file.assemble(number, Kind::Mesh, limits);
        }
        let step = file.step(number)?;
        let known = self.series.iter().position(|series| series.base_section == step.base);
        let known = known.map(|place| self.series.remove(place));
        // What other series hold is given up before it takes much of the budget.
        forget_oldest(&mut self.series, Series::memory);
        if self.series.iter().map(Series::memory).sum::<u64>() > limits.remaining() / 8 {
            self.series.clear();
        }
        let mut series = match known {
            Some(series) => series,
            None => {
                let base = file.assemble(step.base, Kind::Part, limits)?;
                Series { base_section: step.base, base, last: None, frames: FrameCoder::default() }
            }
        };
        limits.charge("the mesh", mesh_memory(&series.base), 1 + u64::from(step.is_open))?;
        let mut decoded = None;
        for (number, step) in
            file.chain(number, |before| series.last == Some(before))?.into_iter().rev()
        {
            drop(decoded);
            let mut limits = limits;
            let damaged = |cause: &str| file.damage(number, cause);
            let description =
                Description::from_bytes(step.description, &mut limits).map_err(damaged)?;
            let place = Place { is_key: step.before.is_none(), is_last: !step.is_open };
            let values = series.frames.decode(
                &series.base,
                &description,
                place,
                &step.streams,
                &mut limits,
                damaged,
            )?;
            decoded = Some((description, values, limits));
        }
        let (description, values, limits) = decoded.expect("a chain holds its own step");
        let notes = step.notes.map(|notes| file.assemble(notes, Kind::Part, limits)).transpose()?;
        let base = if step.is_open {
            let base = series.base.clone();
            self.series.push(Series { last: Some(number), ..series });
            base
        } else {
            series.base
        };
        description.compose(base, values, notes).map_err(|cause| file.damage(number, cause))
    }
}

impl Series {
    fn memory(&self) -> u64 {
        self.frames.memory().saturating_add(mesh_memory(&self.base))
    }
}

impl SectionReader<'_> {
    /// Tells how a mesh or a step was coded. Its sizes leave the header out.
    pub(super) fn chunk_summary(&self, number: usize, limits: Limits) -> Result<Summary, Error> {
        if self.kind(number) != Some(Kind::Step) {
            return self.inspect(number, Kind::Mesh, limits);
        }
        let step = self.step(number)?;
        let mut summary = self.inspect(step.base, Kind::Part, limits)?;
        let bounds = Description::read_bounds(&mut Reader(step.description));
        summary.field_bounds = bounds.map_err(|cause| self.damage(number, cause))?;
        let fields: usize = step.streams.iter().map(|stream| stream.len()).sum();
        summary.sizes.data += fields;
        summary.sizes.fields += fields;
        Ok(summary)
    }

    /// Checks the checksums of all that a mesh or a step needs.
    pub(super) fn check_chunk(&self, number: usize) -> Result<(), Error> {
        if self.kind(number) != Some(Kind::Step) {
            return self.streams(number, Kind::Mesh).map(drop);
        }
        let (_, step) = &self.chain(number, |_| false)?[0];
        step.notes
            .into_iter()
            .chain([step.base])
            .try_for_each(|own| self.streams(own, Kind::Part).map(drop))
    }

    pub(super) fn inspect(
        &self,
        number: usize,
        kind: Kind,
        limits: Limits,
    ) -> Result<Summary, Error> {
        assembly::inspect(
            &|stream| self.offset_of(stream),
            &self.streams(number, kind)?,
            VERSION,
            limits,
        )
    }

    pub(super) fn assemble(
        &self,
        number: usize,
        kind: Kind,
        limits: Limits,
    ) -> Result<Mesh, Error> {
        assembly::decode(
            &|stream| self.offset_of(stream),
            &self.streams(number, kind)?,
            true,
            limits,
        )
    }
}

//! Decoding the meshes of a file, whether they are whole or steps on a base.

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
pub struct MeshDecoder {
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

impl MeshDecoder {
    /// Decodes the mesh of this section.
    pub fn mesh(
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
    /// Decodes the mesh of this section. For many, a [`MeshDecoder`] is faster.
    pub fn mesh(&self, number: usize, limits: Limits) -> Result<Mesh, Error> {
        MeshDecoder::default().mesh(self, number, limits)
    }

    /// Tells how the mesh of this section was coded. Its sizes count the whole file.
    pub fn summary(&self, number: usize, limits: Limits) -> Result<Summary, Error> {
        let step =
            (self.kind(number) == Some(Kind::Step)).then(|| self.step(number)).transpose()?;
        let (part, kind) =
            step.as_ref().map_or((number, Kind::Mesh), |step| (step.base, Kind::Part));
        let mut summary =
            assembly::inspect(self.file(), &self.streams(part, kind)?, VERSION, limits)?;
        let sizes = &mut summary.sizes;
        if let Some(step) = step {
            let bounds = Description::read_bounds(&mut Reader(step.description));
            summary.field_bounds = bounds.map_err(|cause| self.damage(number, cause))?;
            let fields =
                step.streams.iter().map(|stream| stream.len()).sum::<usize>().min(sizes.header);
            sizes.header -= fields;
            sizes.data += fields;
            sizes.fields += fields;
        }
        sizes.spelling = (self.len_of_kind(Kind::Spelling) as usize).min(sizes.header);
        sizes.header -= sizes.spelling;
        Ok(summary)
    }

    /// Checks the checksums of all that the mesh of this section needs, and counts its chunks.
    pub fn check_mesh(&self, number: usize) -> Result<usize, Error> {
        if self.kind(number) != Some(Kind::Step) {
            return Ok(self.streams(number, Kind::Mesh)?.chunks.len());
        }
        let (_, step) = &self.chain(number, |_| false)?[0];
        if let Some(notes) = step.notes {
            self.streams(notes, Kind::Part)?;
        }
        Ok(self.streams(step.base, Kind::Part)?.chunks.len())
    }

    /// The section of the file's one mesh.
    pub(crate) fn only_mesh(&self) -> Result<usize, Error> {
        match self.of_kind(Kind::Mesh).chain(self.of_kind(Kind::Step)).collect::<Vec<_>>()[..] {
            [number] => Ok(number),
            ref all => Err(Error::NotOneMesh(all.len())),
        }
    }

    pub(super) fn assemble(
        &self,
        number: usize,
        kind: Kind,
        limits: Limits,
    ) -> Result<Mesh, Error> {
        assembly::decode(self.file(), &self.streams(number, kind)?, true, limits)
    }
}

//! Decoding a divided mesh, or only some of its chunks.

use super::{ChunkEntry, Directory};
use crate::division::{Excerpt, GlobalNumbers, Merger, Rest};
use crate::error::Error;
use crate::progress::Progress;
use crate::report::Summary;
use crate::support::threads;
use crate::v2::decoder::ChunkDecoder;
use crate::v2::index::Kind;
use crate::v2::reader::SectionReader;
use mesh_core::{Limits, Mesh};

/// The chunks that are to be decoded, each with its decoder.
type Jobs<'a, D> = Vec<(&'a ChunkEntry, &'a mut D)>;

impl Directory {
    /// `number` is the directory's section. There is a decoder for each chunk.
    pub(in crate::v2) fn decode(
        &self,
        (file, number): (&SectionReader, usize),
        decoders: &mut [ChunkDecoder],
        limits: Limits,
        progress: &Progress,
    ) -> Result<Mesh, Error> {
        let decode = |decoder: &mut ChunkDecoder, section| decoder.chunk(file, section, limits);
        self.decode_with((file, number), (decoders, decode), &[], limits, progress)
    }

    /// `decode` gives the mesh of a chunk's section. It may leave out fields: `subsets` then tells for each field
    /// on a subset whether it is there.
    pub(in crate::v2) fn decode_with<D: Send>(
        &self,
        (file, number): (&SectionReader, usize),
        (decoders, decode): (&mut [D], impl Fn(&mut D, usize) -> Result<Mesh, Error> + Sync),
        subsets: &[bool],
        mut limits: Limits,
        progress: &Progress,
    ) -> Result<Mesh, Error> {
        let jobs: Jobs<_> = self.chunks.iter().zip(decoders).collect();
        let misfit = |error| blame(file, number, error);
        let numbers = self.numbers(file, &jobs, &mut limits)?;
        let merger = Merger::new(numbers, self.counts, self.ids, limits).map_err(misfit)?;
        fill(&merger, (file, number), jobs, decode, progress)?;
        let rest = Rest::new(file.assemble(self.rest, Kind::Part, limits)?, subsets);
        merger
            .finish(Some(rest.ok_or_else(|| file.damage(self.rest, "a table is missing"))?))
            .map_err(misfit)
    }

    /// Decodes the chunks with these ascending numbers, and reads nothing of the others.
    pub(in crate::v2) fn decode_some(
        &self,
        (file, number): (&SectionReader, usize),
        (decoders, wanted): (&mut [ChunkDecoder], &[usize]),
        mut limits: Limits,
        progress: &Progress,
    ) -> Result<Excerpt, Error> {
        let all = self.chunks.iter().zip(decoders).enumerate();
        let jobs: Jobs<_> = all
            .filter(|(chunk, _)| wanted.binary_search(chunk).is_ok())
            .map(|(_, job)| job)
            .collect();
        let misfit = |error| blame(file, number, error);
        let numbers = self.numbers(file, &jobs, &mut limits)?;
        let (merger, [nodes, cells]) =
            Merger::of_some(numbers, self.counts, self.ids, limits).map_err(misfit)?;
        fill(
            &merger,
            (file, number),
            jobs,
            |own, section| own.chunk(file, section, limits),
            progress,
        )?;
        let mesh = merger.finish(None).map_err(misfit)?;
        Ok(Excerpt { mesh, nodes, cells, lacks_links_or_tables: self.rest_matters })
    }

    fn numbers<D>(
        &self,
        file: &SectionReader,
        jobs: &Jobs<D>,
        limits: &mut Limits,
    ) -> Result<Vec<GlobalNumbers>, Error> {
        let items = jobs.iter().map(|(chunk, _)| chunk.nodes as u64 + chunk.extent.count);
        limits.charge("the numbering of the chunks", items.fold(0, u64::saturating_add), 5)?;
        threads::try_map(jobs.iter().map(|(chunk, _)| *chunk).collect(), usize::MAX, |chunk| {
            let stream = file.section(chunk.numbers, Kind::Stream)?;
            GlobalNumbers::from_stream(stream, chunk.counts(), self.counts)
                .map_err(|damage| damage.at(file.offset_of(stream)))
        })
    }

    /// Its sizes leave the header out.
    pub(in crate::v2) fn summary(
        &self,
        file: &SectionReader,
        limits: Limits,
    ) -> Result<Summary, Error> {
        let mut summary = file.chunk_summary(self.chunks[0].mesh, limits)?;
        for chunk in &self.chunks[1..] {
            let own = file.chunk_summary(chunk.mesh, limits)?;
            summary.sizes += own.sizes;
            summary.reordered |= own.reordered;
        }
        for chunk in &self.chunks {
            summary.sizes.numbering += file.section(chunk.numbers, Kind::Stream)?.len();
        }
        summary.sizes.data += file.inspect(self.rest, Kind::Part, limits)?.sizes.total();
        summary.blocks = self.chunks.len();
        summary.chunks = self.chunks.len();
        Ok(summary)
    }

    pub(in crate::v2) fn check(&self, file: &SectionReader) -> Result<(), Error> {
        for chunk in &self.chunks {
            file.check_chunk(chunk.mesh)?;
            file.section(chunk.numbers, Kind::Stream)?;
        }
        file.streams(self.rest, Kind::Part).map(drop)
    }
}

fn fill<D: Send>(
    merger: &Merger,
    (file, number): (&SectionReader, usize),
    jobs: Jobs<D>,
    decode: impl Fn(&mut D, usize) -> Result<Mesh, Error> + Sync,
    progress: &Progress,
) -> Result<(), Error> {
    let meter = progress.meter(jobs.iter().map(|(chunk, _)| chunk.extent.count).sum());
    let add = |(place, (chunk, decoder)): (usize, (&ChunkEntry, &mut D))| {
        let mesh = decode(decoder, chunk.mesh)?;
        merger.add(place, &mesh).map_err(|error| blame(file, number, error))?;
        meter.advance(chunk.extent.count)
    };
    threads::try_map(jobs.into_iter().enumerate().collect(), usize::MAX, add).map(drop)
}

/// Chunks that do not make a mesh are damage to the directory's section.
fn blame(file: &SectionReader, number: usize, error: Error) -> Error {
    match error {
        Error::Mesh(mesh_core::Error::Invalid(cause)) => file.damage(number, cause),
        other => other,
    }
}

//! The coder and the decoder of meshes, which divide a large one into chunks.

use super::coder::{ChunkCoder, CodedChunk};
use super::decoder::ChunkDecoder;
use super::divided::{ChunkCoders, CodedChunks};
use super::index::Kind;
use super::reader::SectionReader;
use super::writer::SectionWriter;
use crate::division::{self, Excerpt};
use crate::error::Error;
use crate::options::Options;
use crate::prepare::Quantiser;
use crate::progress::Progress;
use crate::report::{Occurrences, Renumbering, Sizes, Summary};
use mesh_core::{Limits, Mesh};
use std::collections::BTreeSet;
use std::io;

/// Codes meshes for one file. Each is to be stored before the next is coded.
#[derive(Default)]
pub struct MeshCoder {
    is_shared: bool,
    single: ChunkCoder,
    divided: ChunkCoders,
}

/// A mesh that is coded, and ready to be stored.
pub struct CodedMesh<'a>(Form<'a>);

enum Form<'a> {
    Single(Box<CodedChunk<'a>>),
    Divided(Box<CodedChunks<'a>>),
}

impl MeshCoder {
    /// A coder of several meshes. They share their common parts, and fields are predicted from those
    /// of earlier meshes.
    pub fn for_many() -> Self {
        Self { is_shared: true, single: ChunkCoder::new(true), divided: ChunkCoders::default() }
    }

    /// Codes a mesh.
    pub fn code<'a>(&mut self, mesh: &'a Mesh, options: &Options) -> Result<CodedMesh<'a>, Error> {
        Ok(CodedMesh(match division::chunk_cells(mesh, options.block_size) {
            Some(cells) => {
                Form::Divided(Box::new(self.divided.code(mesh, options, cells, self.is_shared)?))
            }
            None => {
                let coded = self.single.code(mesh, options)?;
                options.progress.tell(mesh.cell_count() as u64, mesh.cell_count() as u64)?;
                Form::Single(Box::new(coded))
            }
        }))
    }

    /// Adds the mesh's sections, and gives the number of its own with the bytes that were new.
    pub fn store(
        &mut self,
        coded: &CodedMesh,
        file: &mut SectionWriter,
    ) -> io::Result<(usize, Sizes)> {
        match &coded.0 {
            Form::Single(coded) => self.single.store(coded, file),
            Form::Divided(coded) => self.divided.store(coded, file),
        }
    }

    /// To be called when the file [takes back](SectionWriter::truncate) all but `count` sections.
    pub fn truncate(&mut self, count: usize) {
        self.single.truncate(count);
        self.divided.truncate(count);
    }
}

impl CodedMesh<'_> {
    /// The mesh as it will be decoded. Panics for a large one that was rounded or renumbered, unless the
    /// options had bounds or asked to verify.
    pub fn decoded(&self) -> Mesh {
        match &self.0 {
            Form::Single(coded) => coded.decoded(),
            Form::Divided(coded) => {
                Mesh::clone(coded.decoded.as_ref().expect("the options asked for it"))
            }
        }
    }

    /// Whether it takes its nodes and cells from an earlier mesh.
    pub fn continues_a_series(&self) -> bool {
        match &self.0 {
            Form::Single(coded) => coded.continues_a_series(),
            Form::Divided(coded) => coded.continues_a_series(),
        }
    }

    /// How often each configuration and join occurred, under the paper's profile.
    pub fn occurrences(&self) -> Option<&Occurrences> {
        match &self.0 {
            Form::Single(coded) => coded.occurrences(),
            Form::Divided(coded) => coded.occurrences.as_ref(),
        }
    }

    /// What was done to the nodes and cells.
    pub(super) fn changes(&self) -> (Option<Renumbering>, Option<Quantiser>) {
        match &self.0 {
            Form::Single(coded) => (coded.renumbering().cloned(), coded.quantiser()),
            Form::Divided(coded) => (coded.renumbering.clone(), coded.quantiser),
        }
    }
}

/// Decodes meshes of one file. It keeps the base and the last steps of each series, so that steps
/// which are asked for in their order are each decoded once.
#[derive(Default)]
pub struct MeshDecoder {
    /// It counts cells.
    pub progress: Progress,
    single: ChunkDecoder,
    /// One for each chunk of the last divided mesh.
    divided: Vec<ChunkDecoder>,
}

impl MeshDecoder {
    /// Decodes the mesh of this section.
    pub fn mesh(
        &mut self,
        file: &SectionReader,
        number: usize,
        limits: Limits,
    ) -> Result<Mesh, Error> {
        let Some(directory) = file.directory(number)? else {
            let mesh = self.single.mesh(file, number, limits)?;
            return self
                .progress
                .tell(mesh.cell_count() as u64, mesh.cell_count() as u64)
                .map(|()| mesh);
        };
        self.divided.resize_with(directory.chunks.len(), ChunkDecoder::default);
        directory.decode((file, number), &mut self.divided, limits, &self.progress)
    }

    /// Decodes the `chunks` with these ascending numbers. A mesh that is not divided is its one chunk.
    pub fn excerpt(
        &mut self,
        file: &SectionReader,
        number: usize,
        chunks: &[usize],
        limits: Limits,
    ) -> Result<Excerpt, Error> {
        let Some(directory) = file.directory(number)? else {
            return self.mesh(file, number, limits).map(Excerpt::whole);
        };
        self.divided.resize_with(directory.chunks.len(), ChunkDecoder::default);
        directory.decode_some((file, number), (&mut self.divided, chunks), limits, &self.progress)
    }
}

impl SectionReader<'_> {
    /// Decodes the mesh of this section. For many, a [`MeshDecoder`] is faster.
    pub fn mesh(&self, number: usize, limits: Limits) -> Result<Mesh, Error> {
        MeshDecoder::default().mesh(self, number, limits)
    }

    /// Tells how the mesh of this section was coded. Its sizes count the whole file.
    pub fn summary(&self, number: usize, limits: Limits) -> Result<Summary, Error> {
        let mut summary = match self.directory(number)? {
            Some(directory) => directory.summary(self, limits)?,
            None => self.chunk_summary(number, limits)?,
        };
        let sizes = &mut summary.sizes;
        let left = (self.size() as usize).saturating_sub(sizes.total());
        sizes.spelling = (self.len_of_kind(Kind::Spelling) as usize).min(left);
        sizes.header = left - sizes.spelling;
        Ok(summary)
    }

    /// Checks the checksums of all that the mesh of this section needs.
    pub fn check_mesh(&self, number: usize) -> Result<(), Error> {
        match self.directory(number)? {
            Some(directory) => directory.check(self),
            None => self.check_chunk(number),
        }
    }

    /// The section of the file's one mesh.
    pub fn only_mesh(&self) -> Result<usize, Error> {
        let mut meshes: BTreeSet<_> =
            self.of_kind(Kind::Mesh).chain(self.of_kind(Kind::Step)).collect();
        for number in self.of_kind(Kind::Divided) {
            for chunk in self.directory(number)?.iter().flat_map(|own| &own.chunks) {
                meshes.remove(&chunk.mesh);
            }
            meshes.insert(number);
        }
        meshes.first().copied().filter(|_| meshes.len() == 1).ok_or(Error::NotOneMesh(meshes.len()))
    }
}

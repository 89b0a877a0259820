//! The section of a mesh: each of its streams in place, or as the number of a section of its own.

use super::index::{Kind, VERSION};
use super::reader::SectionReader;
use super::writer::SectionWriter;
use crate::assembly::{self, Encoded, Memory, MeshStreams};
use crate::chunk::ChunkStreams;
use crate::error::Error;
use crate::metadata::Grouping;
use crate::options::Options;
use crate::prepare::MAX_CHUNK_CELLS;
use crate::report::{Occurrences, Sizes, Summary};
use crate::support::wire::{self, Reader, Writer};
use mesh_core::{Limits, Mesh};
use std::cell::Cell;
use std::io;

/// A shorter stream is not worth its entry in the index.
const SHORTEST_SECTION: usize = 48;

// The flags of a mesh beside those for its streams. Without them, the count is 1.
const COUNTS_CHUNKS: usize = 1 << 5;
const COUNTS_GROUPS: usize = 1 << 6;

/// A mesh that is coded, and ready to be stored.
pub struct CodedMesh<'a>(pub(crate) Encoded<'a>);

/// Codes meshes for one file.
#[derive(Default)]
pub struct MeshCoder {
    /// Present if the file is to hold several meshes.
    memory: Option<Memory>,
}

impl MeshCoder {
    /// A coder of several meshes, which makes the streams of their common parts come out alike.
    pub fn for_many() -> Self {
        Self { memory: Some(Memory::default()) }
    }

    /// Codes a mesh.
    pub fn code<'a>(&mut self, mesh: &'a Mesh, options: &Options) -> Result<CodedMesh<'a>, Error> {
        let mut bounds = options.field_bounds.clone();
        bounds.check_numbers()?;
        bounds.observe(mesh);
        // One of many meshes may lack a field that others have.
        if self.memory.is_none() {
            bounds.check_names()?;
        }
        let is_shared = self.memory.is_some();
        let grouping = if is_shared { Grouping::ForSharing } else { Grouping::ByField };
        let cost = |encoded: &Encoded| stored_len(encoded, is_shared);
        assembly::encode(mesh, options, grouping, self.memory.as_mut(), cost).map(CodedMesh)
    }

    /// Adds the mesh's sections, and gives the number of its own with the bytes that were new.
    pub fn store(&self, coded: &CodedMesh, file: &mut SectionWriter) -> io::Result<(usize, Sizes)> {
        store(&coded.0, self.memory.is_some(), file)
    }
}

/// The length of a file that holds only this mesh.
fn stored_len(encoded: &Encoded, is_shared: bool) -> u64 {
    let mut file = SectionWriter::new(Box::new(io::Cursor::new(Vec::new())));
    let len =
        store(encoded, is_shared, &mut file).and_then(|_| file.finish(None, false, io::sink()));
    len.unwrap_or(u64::MAX)
}

/// `is_shared` says that other meshes may come to use its streams.
fn store(
    encoded: &Encoded,
    is_shared: bool,
    file: &mut SectionWriter,
) -> io::Result<(usize, Sizes)> {
    let Encoded { streams, header, .. } = encoded;
    let is_divided = is_shared || streams.chunks.len() > 1;
    let mut section = Writer::default();
    let first_new = file.count();
    let mut shared = Vec::new();
    let mut put = |section: &mut Writer, stream: &Vec<u8>| {
        if is_divided && stream.len() >= SHORTEST_SECTION {
            let count = file.count();
            section.count(file.add(Kind::Stream, stream)? << 1 | 1);
            shared.extend((file.count() == count).then_some(stream.as_ptr()));
        } else {
            section.count(stream.len() << 1);
            section.0.extend(stream);
        }
        io::Result::Ok(())
    };
    let MeshStreams { metadata, main_cells, other_cells, geometry, arrays, chunks } = streams;
    let flagged = [metadata, main_cells, other_cells, geometry, &arrays[0]];
    let counts = [(COUNTS_CHUNKS, chunks.len()), (COUNTS_GROUPS, arrays.len())];
    let counts = counts.into_iter().filter(|&(_, count)| count != 1);
    section.count(presence(&flagged) + counts.clone().map(|(flag, _)| flag).sum::<usize>());
    for (_, count) in counts {
        section.count(count);
    }
    for stream in flagged.into_iter().filter(|stream| !stream.is_empty()).chain(&arrays[1..]) {
        put(&mut section, stream)?;
    }
    for ChunkStreams { cells, connectivity, geometry, numbering, faces, turns, moved, arrays } in
        chunks
    {
        let flagged = [connectivity, geometry, numbering, faces, turns, moved, &arrays[0]];
        section.count(*cells);
        section.count(presence(&flagged));
        for stream in flagged.into_iter().filter(|stream| !stream.is_empty()).chain(&arrays[1..]) {
            put(&mut section, stream)?;
        }
    }
    let number = file.add(Kind::Mesh, &section.0)?;
    shared.sort_unstable();
    let is_new =
        |stream: &Vec<u8>| number >= first_new && shared.binary_search(&stream.as_ptr()).is_err();
    let cost = |stream: &Vec<u8>| if is_new(stream) { stream.len() } else { 0 };
    Ok((number, streams.sizes(header, cost)))
}

impl CodedMesh<'_> {
    /// The mesh as it will be decoded.
    pub fn decoded(&self) -> Mesh {
        self.0.decoded()
    }

    /// How often each configuration and join occurred, under the paper's profile.
    pub const fn occurrences(&self) -> Option<&Occurrences> {
        self.0.occurrences.as_ref()
    }
}

impl<'a> SectionReader<'a> {
    /// Decodes the mesh of this section.
    pub fn mesh(&self, number: usize, limits: Limits) -> Result<Mesh, Error> {
        assembly::decode(self.file(), &self.streams(number)?, true, limits)
    }

    /// Tells how the mesh of this section was coded. Its sizes count the whole file.
    pub fn summary(&self, number: usize, limits: Limits) -> Result<Summary, Error> {
        let mut summary = assembly::inspect(self.file(), &self.streams(number)?, VERSION, limits)?;
        let spelling = self.len_of_kind(Kind::Spelling) as usize;
        summary.sizes.spelling = spelling.min(summary.sizes.header);
        summary.sizes.header -= summary.sizes.spelling;
        Ok(summary)
    }

    /// Checks the checksums of all that the mesh of this section needs, and counts its chunks.
    pub fn check_mesh(&self, number: usize) -> Result<usize, Error> {
        self.streams(number).map(|streams| streams.chunks.len())
    }

    /// The section of the file's one mesh.
    pub(crate) fn only_mesh(&self) -> Result<usize, Error> {
        match self.of_kind(Kind::Mesh).collect::<Vec<_>>()[..] {
            [number] => Ok(number),
            ref all => Err(Error::NotOneMesh(all.len())),
        }
    }

    fn streams(&self, number: usize) -> Result<MeshStreams<&'a [u8]>, Error> {
        let mut reader = Reader(self.section(number, Kind::Mesh)?);
        let failure = Cell::new(None);
        let stream = |reader: &mut Reader<'a>| match reader.count(usize::MAX)? {
            even if even & 1 == 0 => reader.take(even >> 1),
            odd => self.section(odd >> 1, Kind::Stream).map_err(|error| {
                failure.set(Some(error));
                "a stream is damaged"
            }),
        };
        let streams = read_streams(&mut reader, stream);
        streams.map_err(|cause| failure.take().unwrap_or_else(|| self.damage(number, cause)))
    }
}

/// A bit for each stream that is not empty.
fn presence(streams: &[&Vec<u8>]) -> usize {
    streams.iter().rev().fold(0, |flags, stream| flags << 1 | usize::from(!stream.is_empty()))
}

fn read_streams<'a>(
    reader: &mut Reader<'a>,
    stream: impl Fn(&mut Reader<'a>) -> wire::Result<&'a [u8]>,
) -> wire::Result<MeshStreams<&'a [u8]>> {
    let flags = reader.count(2 * COUNTS_GROUPS - 1)?;
    let mut count = |flag: usize| if flags & flag == 0 { Ok(1) } else { reader.list_len() };
    let chunks = count(COUNTS_CHUNKS)?;
    let groups = count(COUNTS_GROUPS)?;
    let flagged = |reader: &mut Reader<'a>, flags: usize, bit: u32| {
        if flags >> bit & 1 == 0 { reader.take(0) } else { stream(reader) }
    };
    let arrays = |reader: &mut _, flags: usize, bit: u32| {
        let first = flagged(reader, flags, bit);
        std::iter::once(first)
            .chain((1..groups).map(|_| stream(reader)))
            .collect::<wire::Result<_>>()
    };
    let mut streams = MeshStreams {
        metadata: flagged(reader, flags, 0)?,
        main_cells: flagged(reader, flags, 1)?,
        other_cells: flagged(reader, flags, 2)?,
        geometry: flagged(reader, flags, 3)?,
        arrays: arrays(reader, flags, 4)?,
        chunks: Vec::new(),
    };
    for _ in 0..chunks {
        let cells = reader.count(MAX_CHUNK_CELLS)?;
        let flags = reader.count(0b111_1111)?;
        streams.chunks.push(ChunkStreams {
            cells,
            connectivity: flagged(reader, flags, 0)?,
            geometry: flagged(reader, flags, 1)?,
            numbering: flagged(reader, flags, 2)?,
            faces: flagged(reader, flags, 3)?,
            turns: flagged(reader, flags, 4)?,
            moved: flagged(reader, flags, 5)?,
            arrays: arrays(reader, flags, 6)?,
        });
    }
    reader.finish().map(|()| streams)
}

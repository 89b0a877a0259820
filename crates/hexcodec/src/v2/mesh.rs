//! The section of a mesh: each of its streams in place, or as the number of a section of its own.

use super::index::Kind;
use super::reader::SectionReader;
use super::writer::SectionWriter;
use crate::assembly::{self, Encoded, Job, Memory, MeshStreams, Whole};
use crate::chunk::ChunkStreams;
use crate::error::Error;
use crate::metadata::Grouping;
use crate::options::Options;
use crate::prepare::MAX_CHUNK_CELLS;
use crate::report::Sizes;
use crate::support::wire::{self, Reader, Writer};
use mesh_core::Mesh;
use std::cell::Cell;
use std::io;

// The flags of a mesh beside those for its streams. Without them, the count is 1.
const COUNTS_CHUNKS: usize = 1 << 5;
const COUNTS_GROUPS: usize = 1 << 6;

/// `memory` is present if the file is to hold several meshes.
pub(super) fn encode<'a>(
    mesh: &'a Mesh,
    options: &Options,
    within: Option<Whole>,
    memory: Option<&mut Memory>,
) -> Result<Encoded<'a>, Error> {
    let is_shared = memory.is_some();
    let grouping = if is_shared { Grouping::ForSharing } else { Grouping::ByField };
    let cost = |encoded: &Encoded| {
        SectionWriter::trial(|file| store(encoded, Kind::Mesh, is_shared, file))
    };
    assembly::encode(mesh, &Job::new(mesh, options, within, grouping)?, memory, cost)
}

/// Adds the sections of a mesh or a part, and gives the number of its own with the bytes that were
/// new. `is_shared` says that other meshes may come to use its streams.
pub(super) fn store(
    encoded: &Encoded,
    kind: Kind,
    is_shared: bool,
    file: &mut SectionWriter,
) -> io::Result<(usize, Sizes)> {
    let Encoded { streams, header, .. } = encoded;
    let is_divided = is_shared || streams.chunks.len() > 1;
    let mut section = Writer::default();
    let first_new = file.count();
    let mut shared = Vec::new();
    let mut put = |section: &mut Writer, stream: &Vec<u8>| {
        if !file.put_stream(section, stream, is_divided)? {
            shared.push(stream.as_ptr());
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
    let number = file.add(kind, &section.0)?;
    shared.sort_unstable();
    let is_new =
        |stream: &Vec<u8>| number >= first_new && shared.binary_search(&stream.as_ptr()).is_err();
    let cost = |stream: &Vec<u8>| if is_new(stream) { stream.len() } else { 0 };
    Ok((number, streams.sizes(header, cost)))
}

impl SectionReader<'_> {
    /// The streams of a mesh or a part, once they are found whole.
    pub(super) fn streams(&self, number: usize, kind: Kind) -> Result<MeshStreams<&[u8]>, Error> {
        let origin = self.origin(number);
        let mut reader = Reader(self.section(number, kind)?);
        let failure = Cell::new(None);
        let streams =
            read_streams(&mut reader, |reader| self.take_stream(reader, origin, &failure));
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

//! The file: a magic number, a version, a directory, and sections of streams, each with a checksum.

use crate::assembly::MeshStreams;
use crate::chunk::ChunkStreams;
use crate::error::{Damage, Error};
use crate::prepare::MAX_CHUNK_CELLS;
use crate::support::signature::{MAGIC, SIGNATURE_LEN};
use crate::support::wire::{self, Reader, Writer};

pub(crate) const VERSION: u8 = 1;

/// The five streams of each section. All arrays are in one group.
fn sections(mesh: &MeshStreams<Vec<u8>>) -> impl Iterator<Item = [&Vec<u8>; 5]> {
    let MeshStreams { metadata, main_cells, other_cells, geometry, arrays, chunks } = mesh;
    let chunks =
        chunks.iter().map(|c| [&c.connectivity, &c.geometry, &c.numbering, &c.faces, &c.arrays[0]]);
    std::iter::once([metadata, main_cells, other_cells, geometry, &arrays[0]]).chain(chunks)
}

pub(super) fn to_bytes(mesh: &MeshStreams<Vec<u8>>) -> Vec<u8> {
    let mut file = Writer([&MAGIC[..], &[VERSION]].concat());
    file.count(mesh.chunks.len());
    for chunk in &mesh.chunks {
        file.count(chunk.cells);
    }
    for stream in sections(mesh).flatten() {
        file.count(stream.len());
    }
    file.0.reserve(sections(mesh).flatten().map(|stream| stream.len() + 2).sum());
    file.checksum(crc32fast::hash(&file.0));
    for section in sections(mesh) {
        let start = file.0.len();
        for stream in section {
            file.0.extend_from_slice(stream);
        }
        file.checksum(crc32fast::hash(&file.0[start..]));
    }
    file.0
}

/// Takes a file with the signature of this version. Checks every checksum before anything is decoded.
pub(super) fn parse<'a>(file: &'a [u8]) -> Result<MeshStreams<&'a [u8]>, Error> {
    let mut reader = Reader(&file[SIGNATURE_LEN..]);
    let offset = |reader: &Reader| file.len() - reader.0.len();
    let damaged = |part, start| move |cause: &str| Damage::new(part, cause).at(start);
    let in_directory = damaged("directory", offset(&reader));
    let (hexahedra, lengths) = read_directory(&mut reader).map_err(in_directory)?;
    verify_checksum(&file[..offset(&reader)], &mut reader).map_err(in_directory)?;

    let mut sections = Vec::new();
    for lengths in lengths.chunks_exact(5) {
        let start = offset(&reader);
        let in_section = damaged(if sections.is_empty() { "mesh section" } else { "block" }, start);
        let mut streams = [&file[..0]; 5];
        for (stream, &len) in streams.iter_mut().zip(lengths) {
            *stream = reader.take(len).map_err(in_section)?;
        }
        verify_checksum(&file[start..offset(&reader)], &mut reader).map_err(in_section)?;
        sections.push(streams);
    }
    if !reader.0.is_empty() {
        return Err(damaged("end of the file", offset(&reader))("more bytes follow"));
    }
    let [metadata, main_cells, other_cells, geometry, arrays] = sections[0];
    let chunk =
        |(cells, &[connectivity, geometry, numbering, faces, arrays]): (usize, &[&'a [u8]; 5])| {
            ChunkStreams {
                cells,
                connectivity,
                geometry,
                numbering,
                faces,
                turns: &file[..0],
                moved: &file[..0],
                arrays: vec![arrays],
            }
        };
    let chunks = hexahedra.into_iter().zip(&sections[1..]).map(chunk).collect();
    Ok(MeshStreams { metadata, main_cells, other_cells, geometry, arrays: vec![arrays], chunks })
}

/// The hexahedra in each chunk, and the length of each stream.
fn read_directory(reader: &mut Reader) -> wire::Result<(Vec<usize>, Vec<usize>)> {
    let chunks = reader.list_len()?;
    let hexahedra =
        (0..chunks).map(|_| reader.count(MAX_CHUNK_CELLS)).collect::<wire::Result<_>>()?;
    let lengths =
        (0..5 * (chunks + 1)).map(|_| reader.count(usize::MAX)).collect::<wire::Result<_>>()?;
    Ok((hexahedra, lengths))
}

fn verify_checksum(covered: &[u8], reader: &mut Reader) -> wire::Result<()> {
    wire::verify(covered, reader.checksum()?)
}

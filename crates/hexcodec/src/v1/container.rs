//! The file: a magic number, a version, a directory, and sections of streams, each with a checksum.

use crate::chunk::ChunkStreams;
use crate::error::{Damage, Error};
use crate::prepare::MAX_CHUNK_HEXES;
use crate::report::Sizes;
use crate::support::signature::{MAGIC, SIGNATURE_LEN};
use crate::support::wire::{self, Reader, Writer};
pub(crate) const VERSION: u8 = 1;
const CHECKSUM_LEN: usize = 4;

/// The streams that concern the whole mesh.
pub(crate) struct MeshStreams<B> {
    pub(crate) metadata: B,
    pub(crate) hex_cells: B,
    pub(crate) other_cells: B,
    pub(crate) geometry: B,
    pub(crate) arrays: B,
}

pub(crate) struct Container<B> {
    pub(crate) mesh: MeshStreams<B>,
    pub(crate) chunks: Vec<ChunkStreams<B>>,
}

impl<B: AsRef<[u8]>> Container<B> {
    fn sections(&self) -> impl Iterator<Item = [&[u8]; 5]> {
        let MeshStreams { metadata, hex_cells, other_cells, geometry, arrays } = &self.mesh;
        let chunks = self
            .chunks
            .iter()
            .map(|b| [&b.connectivity, &b.geometry, &b.numbering, &b.quads, &b.arrays]);
        std::iter::once([metadata, hex_cells, other_cells, geometry, arrays])
            .chain(chunks)
            .map(|streams| streams.map(B::as_ref))
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut file = Writer([&MAGIC[..], &[VERSION]].concat());
        file.count(self.chunks.len());
        for chunk in self.chunks.iter() {
            file.count(chunk.hexahedra);
        }
        for stream in self.sections().flatten() {
            file.count(stream.len());
        }
        let mut bytes = file.0;
        bytes.reserve(
            self.sections().flatten().map(|stream| stream.len() + 1).sum::<usize>() + CHECKSUM_LEN,
        );
        append_checksum(&mut bytes, 0);
        for section in self.sections() {
            let start = bytes.len();
            for stream in section.iter() {
                bytes.extend_from_slice(stream);
            }
            append_checksum(&mut bytes, start);
        }
        bytes
    }

    pub(crate) fn sizes(&self, file_len: usize) -> Sizes {
        let len = |stream: &B| stream.as_ref().len();
        let sum = |stream: fn(&ChunkStreams<B>) -> &B| {
            self.chunks.iter().map(stream).map(len).sum::<usize>()
        };
        let mut sizes = Sizes {
            connectivity: sum(|chunk| &chunk.connectivity) + len(&self.mesh.hex_cells),
            geometry: sum(|chunk| &chunk.geometry) + len(&self.mesh.geometry),
            numbering: sum(|chunk| &chunk.numbering),
            other_cells: sum(|chunk| &chunk.quads) + len(&self.mesh.other_cells),
            data: sum(|chunk| &chunk.arrays) + len(&self.mesh.arrays),
            header: 0,
        };
        sizes.header = file_len - sizes.total();
        sizes
    }
}

fn append_checksum(bytes: &mut Vec<u8>, start: usize) {
    bytes.extend(crc32fast::hash(&bytes[start..]).to_le_bytes());
}

impl<'a> Container<&'a [u8]> {
    /// Takes a file with the signature of this version. Checks every checksum before anything is
    /// decoded.
    pub(crate) fn parse(file: &'a [u8]) -> Result<Self, Error> {
        let mut reader = Reader(&file[SIGNATURE_LEN..]);
        let offset = |reader: &Reader| file.len() - reader.0.len();
        let damaged = |part, start| move |cause: &str| Damage::new(part, cause).at(start);
        let in_directory = damaged("directory", offset(&reader));
        let (hexahedra, lengths) = read_directory(&mut reader).map_err(in_directory)?;
        verify_checksum(&file[..offset(&reader)], &mut reader).map_err(in_directory)?;

        let mut sections = Vec::new();
        for lengths in lengths.chunks_exact(5) {
            let start = offset(&reader);
            let in_section =
                damaged(if sections.is_empty() { "mesh section" } else { "block" }, start);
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
        let [metadata, hex_cells, other_cells, geometry, arrays] = sections[0];
        let chunk = |(hexahedra, &[connectivity, geometry, numbering, quads, arrays]): (
            usize,
            &[&'a [u8]; 5],
        )| {
            ChunkStreams { hexahedra, connectivity, geometry, numbering, quads, arrays }
        };
        let chunks = hexahedra.into_iter().zip(&sections[1..]).map(chunk).collect();
        Ok(Self {
            mesh: MeshStreams { metadata, hex_cells, other_cells, geometry, arrays },
            chunks,
        })
    }
}

/// The hexahedra in each chunk, and the length of each stream.
fn read_directory(reader: &mut Reader) -> wire::Result<(Vec<usize>, Vec<usize>)> {
    let chunks = reader.list_len()?;
    let hexahedra =
        (0..chunks).map(|_| reader.count(MAX_CHUNK_HEXES)).collect::<wire::Result<_>>()?;
    let lengths =
        (0..5 * (chunks + 1)).map(|_| reader.count(usize::MAX)).collect::<wire::Result<_>>()?;
    Ok((hexahedra, lengths))
}

fn verify_checksum(covered: &[u8], reader: &mut Reader) -> wire::Result<()> {
    let matches = reader.take(CHECKSUM_LEN)? == crc32fast::hash(covered).to_le_bytes();
    // Anyone can make a checksum fit, so the fuzzer goes past it.
    if matches || cfg!(fuzzing) { Ok(()) } else { Err("its checksum does not match") }
}

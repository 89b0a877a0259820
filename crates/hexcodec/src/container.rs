//! The file: a magic number, a version, a directory, and sections of streams, each with a checksum.

use crate::error::Damage;
use crate::partition::MAX_BLOCK_HEXES;
use crate::wire::{self, Reader, Writer};
use crate::{Error, Sizes};

const MAGIC: &[u8; 4] = b"HEXZ";
pub(crate) const VERSION: u8 = 1;
const CHECKSUM_LEN: usize = 4;

/// Whether the bytes start as a `.hexz` file does.
pub fn recognise(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

/// The streams that concern the whole mesh.
pub(crate) struct MeshStreams<B> {
    pub(crate) outline: B,
    pub(crate) hex_cells: B,
    pub(crate) other_cells: B,
    pub(crate) geometry: B,
    pub(crate) arrays: B,
}

pub(crate) struct BlockStreams<B> {
    pub(crate) hexahedra: usize,
    pub(crate) connectivity: B,
    pub(crate) geometry: B,
    pub(crate) numbering: B,
    pub(crate) quads: B,
    pub(crate) arrays: B,
}

pub(crate) struct Container<B> {
    pub(crate) mesh: MeshStreams<B>,
    pub(crate) blocks: Vec<BlockStreams<B>>,
}

impl<B: AsRef<[u8]>> Container<B> {
    fn sections(&self) -> impl Iterator<Item = [&[u8]; 5]> {
        let MeshStreams { outline, hex_cells, other_cells, geometry, arrays } = &self.mesh;
        let blocks = self
            .blocks
            .iter()
            .map(|b| [&b.connectivity, &b.geometry, &b.numbering, &b.quads, &b.arrays]);
        std::iter::once([outline, hex_cells, other_cells, geometry, arrays])
            .chain(blocks)
            .map(|streams| streams.map(B::as_ref))
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut file = Writer([&MAGIC[..], &[VERSION]].concat());
        file.count(self.blocks.len());
        self.blocks.iter().for_each(|block| file.count(block.hexahedra));
        self.sections().flatten().for_each(|stream| file.count(stream.len()));
        let mut bytes = file.0;
        bytes.reserve(
            self.sections().flatten().map(|stream| stream.len() + 1).sum::<usize>() + CHECKSUM_LEN,
        );
        seal(&mut bytes, 0);
        for section in self.sections() {
            let start = bytes.len();
            section.iter().for_each(|stream| bytes.extend_from_slice(stream));
            seal(&mut bytes, start);
        }
        bytes
    }

    pub(crate) fn sizes(&self, file_len: usize) -> Sizes {
        let len = |stream: &B| stream.as_ref().len();
        let sum = |stream: fn(&BlockStreams<B>) -> &B| {
            self.blocks.iter().map(stream).map(len).sum::<usize>()
        };
        let mut sizes = Sizes {
            connectivity: sum(|block| &block.connectivity) + len(&self.mesh.hex_cells),
            geometry: sum(|block| &block.geometry) + len(&self.mesh.geometry),
            numbering: sum(|block| &block.numbering),
            other_cells: sum(|block| &block.quads) + len(&self.mesh.other_cells),
            data: sum(|block| &block.arrays) + len(&self.mesh.arrays),
            header: 0,
        };
        sizes.header = file_len - sizes.total();
        sizes
    }
}

fn seal(bytes: &mut Vec<u8>, start: usize) {
    bytes.extend(crc32fast::hash(&bytes[start..]).to_le_bytes());
}

impl<'a> Container<&'a [u8]> {
    /// Checks every checksum before anything is decoded.
    pub(crate) fn parse(file: &'a [u8]) -> Result<Self, Error> {
        let mut reader = Reader(file.strip_prefix(MAGIC).ok_or(Error::NotHexz)?);
        let offset = |reader: &Reader| file.len() - reader.0.len();
        let damaged = |part, start| move |cause: &str| Damage::new(part, cause).at(start);
        match reader.take(1).map_err(damaged("version", MAGIC.len()))?[0] {
            VERSION => {}
            0 => return Err(damaged("version", MAGIC.len())("there is no version 0")),
            later => return Err(Error::LaterVersion(later)),
        }
        let in_directory = damaged("directory", offset(&reader));
        let (hexahedra, lengths) = read_directory(&mut reader).map_err(in_directory)?;
        check_seal(&file[..offset(&reader)], &mut reader).map_err(in_directory)?;

        let mut sections = Vec::new();
        for lengths in lengths.chunks_exact(5) {
            let start = offset(&reader);
            let in_section =
                damaged(if sections.is_empty() { "mesh section" } else { "block" }, start);
            let mut streams = [&file[..0]; 5];
            for (stream, &len) in streams.iter_mut().zip(lengths) {
                *stream = reader.take(len).map_err(in_section)?;
            }
            check_seal(&file[start..offset(&reader)], &mut reader).map_err(in_section)?;
            sections.push(streams);
        }
        if !reader.0.is_empty() {
            return Err(damaged("end of the file", offset(&reader))("more bytes follow"));
        }
        let [outline, hex_cells, other_cells, geometry, arrays] = sections[0];
        let block = |(hexahedra, &[connectivity, geometry, numbering, quads, arrays]): (
            usize,
            &[&'a [u8]; 5],
        )| {
            BlockStreams { hexahedra, connectivity, geometry, numbering, quads, arrays }
        };
        let blocks = hexahedra.into_iter().zip(&sections[1..]).map(block).collect();
        Ok(Self { mesh: MeshStreams { outline, hex_cells, other_cells, geometry, arrays }, blocks })
    }
}

/// The hexahedra in each block, and the length of each stream.
fn read_directory(reader: &mut Reader) -> wire::Result<(Vec<usize>, Vec<usize>)> {
    let blocks = reader.list_len()?;
    let hexahedra =
        (0..blocks).map(|_| reader.count(MAX_BLOCK_HEXES)).collect::<wire::Result<_>>()?;
    let lengths =
        (0..5 * (blocks + 1)).map(|_| reader.count(usize::MAX)).collect::<wire::Result<_>>()?;
    Ok((hexahedra, lengths))
}

fn check_seal(sealed: &[u8], reader: &mut Reader) -> wire::Result<()> {
    let matches = reader.take(CHECKSUM_LEN)? == crc32fast::hash(sealed).to_le_bytes();
    // Anyone can make a checksum fit, so the fuzzer goes past it.
    if matches || cfg!(fuzzing) { Ok(()) } else { Err("its checksum does not match") }
}

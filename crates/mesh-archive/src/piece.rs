//! The pieces of a file that are coded apart: ranges of elements, parts of arrays, and plain bytes.

use crate::error::Error;
use crate::member::Piece;
use crate::packed::{pack, unpack};
use hexcodec::container::wire::{Reader, Writer};
use hexcodec::container::{ArrayShape, Extent, Kind, SectionReader};
use hexcodec::{Options, Profile, Sizes};
use mesh_core::{Limits, Mesh};

/// Turns the mesh of a range of elements, and the rest, into spans of the given lengths.
pub type Join = fn(&Mesh, &[u8], &[usize]) -> Result<Vec<Vec<u8>>, String>;

/// A piece that is ready to be stored.
pub struct CodedPiece {
    pub(crate) kind: Kind,
    pub(crate) section: Vec<u8>,
    /// Of each span, as it will be decoded.
    pub(crate) checksums: Vec<u32>,
    pub(crate) sizes: Sizes,
    pub(crate) elements: Option<Extent>,
}

impl CodedPiece {
    fn new(kind: Kind, section: Vec<u8>, spans: &[Vec<u8>]) -> Self {
        let checksums = spans.iter().map(|span| crc32fast::hash(span)).collect();
        Self { kind, section, checksums, sizes: Sizes::default(), elements: None }
    }

    /// Any spans, under the general coder.
    pub fn plain(spans: &[Vec<u8>]) -> Self {
        let mut piece = Self::new(Kind::Plain, pack(&spans.concat()), spans);
        piece.sizes.plain = piece.section.len();
        piece
    }

    /// Whole elements of an array, whose columns may move by their `tolerances`.
    pub fn array(shape: ArrayShape, mut bytes: Vec<u8>, tolerances: &[f64]) -> Self {
        let mut piece = Self::new(Kind::Array, shape.code(&mut bytes, tolerances), &[bytes]);
        piece.sizes.data = piece.section.len();
        piece.sizes.fields = piece.section.len();
        piece
    }

    /// Spans that [`Join`] makes of a mesh and the `rest`. The mesh's cells are numbered from `first`.
    pub fn elements(
        spans: Vec<Vec<u8>>,
        (mesh, rest): (&Mesh, &[u8]),
        first: u64,
        profile: Profile,
    ) -> Result<Self, Error> {
        let mut piece = Self::new(Kind::Elements, Vec::new(), &spans);
        drop(spans);
        let options = Options::default().with_profile(profile).with_block_size(usize::MAX);
        let coded = hexcodec::compress(mesh, &options)?;
        let mut section = Writer::default();
        section.bytes(rest);
        section.0.extend(coded.bytes());
        piece.section = section.0;
        piece.sizes = coded.sizes();
        piece.sizes.header = 0;
        piece.sizes.spelling = rest.len();
        piece.elements = Some(Extent::new(mesh, first..first + mesh.cell_count() as u64, 0.0));
        Ok(piece)
    }
}

/// Gives the bytes of each span.
pub(crate) fn decode(
    sections: &SectionReader,
    piece: &Piece,
    join: Join,
    mut limits: Limits,
) -> Result<Vec<Vec<u8>>, Error> {
    let damaged = |cause: &str| Error::from(sections.damage(piece.section, cause));
    limits.charge("a piece of the file", piece.size(), 2)?;
    let lens: Vec<usize> =
        piece.spans.iter().map(|span| (span.end - span.start) as usize).collect();
    let mut bytes = match sections.kind(piece.section) {
        Some(Kind::Array) => sections.array(piece.section, limits)?,
        Some(Kind::Elements) => {
            let section = sections.passing(piece.section, Kind::Elements)?;
            let mut reader = Reader(&section);
            let rest = reader.bytes().map_err(damaged)?;
            let mesh = hexcodec::decompress(reader.0, limits).map_err(|error| match error {
                hexcodec::Error::Mesh(_) | hexcodec::Error::OutOfMemory(_) => error.into(),
                damage => damaged(&damage.to_string()),
            })?;
            // Every cell has rows, so this bounds the work on them by the size of the piece.
            let nodes: usize = mesh.blocks().iter().map(|block| block.nodes().len()).sum();
            if 16 * nodes as u64 > piece.size() {
                return Err(damaged("it has more cells than rows"));
            }
            return join(&mesh, rest, &lens).map_err(|cause| damaged(&cause));
        }
        _ => unpack(&sections.passing(piece.section, Kind::Plain)?, piece.size() as usize)
            .map_err(damaged)?,
    };
    if bytes.len() as u64 != piece.size() {
        return Err(damaged("it has the wrong length"));
    }
    let mut spans: Vec<_> =
        lens[1..].iter().rev().map(|len| bytes.split_off(bytes.len() - len)).collect();
    spans.push(bytes);
    spans.reverse();
    Ok(spans)
}

/// The checksum of a file, from those of its spans in any order: each has its start, its length and its checksum.
pub fn joined_checksum(mut spans: Vec<(u64, u64, u32)>) -> u32 {
    spans.sort_unstable();
    let mut whole = crc32fast::Hasher::new();
    for (_, len, checksum) in spans {
        whole.combine(&crc32fast::Hasher::new_with_initial_len(checksum, len));
    }
    whole.finalize()
}

/// The checksum that [`joined_checksum`] takes.
pub fn checksum(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}

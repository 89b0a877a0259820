//! From its streams to a mesh.

use super::buffers::MeshBuffers;
use super::polytopes;
use super::streams::MeshStreams;
use crate::chunk::{DecodedChunk, DecodedFrontChunk};
use crate::error::{Damage, Error};
use crate::metadata::{Header, Method, Order, code_quantiser, decode_metadata, unflatten};
use crate::prepare::Quantiser;
use crate::report::Summary;
use crate::support::threads;
use crate::support::wire::Reader;
use arith_coder::Decoder;
use mesh_core::{Limits, Mesh, Shape};
use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

/// Tells where in the file a stream lies, for errors.
type Offsets<'a> = &'a (dyn Fn(&[u8]) -> usize + Sync);

pub(crate) fn decode(
    offset_of: Offsets,
    streams: &MeshStreams<&[u8]>,
    has_groups: bool,
    mut limits: Limits,
) -> Result<Mesh, Error> {
    let damaged = |damage: Damage| damage.at(offset_of(streams.metadata));
    let (header, description) = read_metadata(offset_of, streams, has_groups, &mut limits)?;
    let mut description = Reader(&description);
    let pending = polytopes::pending(&header, &mut description);
    let mut pending = pending.map_err(|cause| damaged(Damage::new("metadata", cause)))?;
    for block in &mut pending {
        block.claim_memory(&header, &mut limits)?;
    }
    let buffers = Mutex::new(MeshBuffers::new(&header, &mut limits)?);
    let lock = || buffers.lock().unwrap_or_else(PoisonError::into_inner);
    if header.method == Method::Front {
        claim_front_memory(&header, streams, &mut limits)?;
    }
    let decode_chunk = |coded| {
        let inserted = match header.method {
            Method::Front => DecodedFrontChunk::new(&header, coded)
                .and_then(|chunk| lock().insert_front(&header, &chunk)),
            _ => DecodedChunk::new(&header, coded).and_then(|chunk| lock().insert(&header, &chunk)),
        };
        inserted.map_err(|damage| damage.at(offset_of(coded.connectivity)))
    };
    threads::map(streams.chunks.iter().collect(), decode_chunk)
        .into_iter()
        .collect::<Result<(), _>>()?;
    let mut buffers = buffers.into_inner().unwrap_or_else(PoisonError::into_inner);
    buffers.claim_working_memory(&header, &mut limits)?;
    let polytopes = buffers.decode_unchunked(&header, streams, pending).map_err(damaged)?;
    let cells = buffers.cells.into_iter().map(Cow::into_owned).collect();
    let mesh = unflatten(
        &header,
        description.0,
        buffers.points.into_owned(),
        (cells, polytopes),
        buffers.arrays,
    );
    mesh.map_err(|cause| damaged(Damage::new("metadata", cause)))
}

/// Charges the work on the largest chunk, as it is if no two cells share a side.
fn claim_front_memory(
    header: &Header,
    streams: &MeshStreams<&[u8]>,
    limits: &mut Limits,
) -> Result<(), Error> {
    const BYTES_A_CORNER: u64 = 96;
    const MORE_WITH_FACES: u64 = 128;
    const BYTES_A_VERTEX: u64 = 256;
    let cells = streams.chunks.iter().map(|chunk| chunk.cells).max().unwrap_or(0);
    let width = header.main_shapes().into_iter().map(Shape::corner_count).max().unwrap_or(0);
    let corners = (cells * width) as u64;
    let more = header.face_positions().next().map_or(0, |_| MORE_WITH_FACES);
    limits.charge("the work on a chunk's cells", corners, BYTES_A_CORNER + more)?;
    let vertices = corners.min(header.node_count as u64);
    Ok(limits.charge("the work on a chunk's nodes", vertices, BYTES_A_VERTEX)?)
}

/// Its sizes leave the header out.
pub(crate) fn inspect(
    offset_of: Offsets,
    streams: &MeshStreams<&[u8]>,
    version: u8,
    mut limits: Limits,
) -> Result<Summary, Error> {
    let (header, _) = read_metadata(offset_of, streams, version > 1, &mut limits)?;
    let sizes = streams.sizes(&header, |stream| stream.len());
    Ok(Summary {
        version,
        profile: header.profile,
        reordered: header.order != Order::File,
        step: code_quantiser(&header, &mut Decoder::new(streams.geometry), None)
            .as_ref()
            .map(Quantiser::step),
        source_format: header.source_format,
        blocks: streams.chunks.len(),
        chunks: 1,
        sizes,
        field_bounds: mesh_core::FieldBounds::default(),
    })
}

/// The header, checked against the directory, and the description.
fn read_metadata(
    offset_of: Offsets,
    streams: &MeshStreams<&[u8]>,
    has_groups: bool,
    limits: &mut Limits,
) -> Result<(Header, Vec<u8>), Error> {
    let offset = || offset_of(streams.metadata);
    let (header, description) = decode_metadata(streams.metadata, offset, has_groups, limits)?;
    if !has_groups && header.kinds.iter().any(|(kind, _)| kind.is_polytope()) {
        return Err(Damage::new("metadata", "an order is out of range").at(offset()));
    }
    if streams.arrays.len() != header.group_count() {
        return Err(Damage::new("metadata", "its groups of arrays are not those of the streams")
            .at(offset()));
    }
    if streams.chunks.iter().map(|chunk| chunk.cells).sum::<usize>() != header.chunked_count()
        || streams.chunks.iter().any(|chunk| chunk.cells == 0)
    {
        return Err(Damage::new("metadata", "its count of cells differs from that of the blocks")
            .at(offset()));
    }
    Ok((header, description))
}

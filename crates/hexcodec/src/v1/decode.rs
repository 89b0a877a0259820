//! From a file of version 1 to a mesh.

use super::buffers::MeshBuffers;
use super::container::{Container, VERSION};
use super::header::{code_quantiser, decode_metadata};
use crate::chunk::DecodedChunk;
use crate::error::{Damage, Error};
use crate::metadata::{Header, Order, unflatten};
use crate::prepare::Quantiser;
use crate::report::Summary;
use crate::support::threads;
use arith_coder::Decoder;
use mesh_core::{Limits, Mesh};
use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

pub(crate) fn decompress(bytes: &[u8], mut limits: Limits) -> Result<Mesh, Error> {
    let container = Container::parse(bytes)?;
    let damaged = |damage: Damage| damage.at(offset_of(bytes, container.mesh.metadata));
    let (header, description) = read_metadata(bytes, &container, &mut limits)?;
    let buffers = Mutex::new(MeshBuffers::new(&header, &mut limits)?);
    let decode_chunk = |streams| {
        let chunk = DecodedChunk::new(&header, streams);
        let inserted = chunk.and_then(|chunk| {
            buffers.lock().unwrap_or_else(PoisonError::into_inner).insert(&header, &chunk)
        });
        inserted.map_err(|damage| damage.at(offset_of(bytes, streams.connectivity)))
    };
    threads::map(container.chunks.iter().collect(), decode_chunk)
        .into_iter()
        .collect::<Result<(), _>>()?;
    let mut buffers = buffers.into_inner().unwrap_or_else(PoisonError::into_inner);
    buffers.claim_working_memory(&header, &mut limits)?;
    buffers.decode_unchunked(&header, &container.mesh).map_err(damaged)?;
    let cells = buffers.cells.into_iter().map(Cow::into_owned).collect();
    let mesh = unflatten(&header, &description, buffers.points.into_owned(), cells, buffers.arrays);
    mesh.map_err(|cause| damaged(Damage::new("metadata", cause)))
}

pub(crate) fn inspect(bytes: &[u8], mut limits: Limits) -> Result<Summary, Error> {
    let container = Container::parse(bytes)?;
    let (header, _) = read_metadata(bytes, &container, &mut limits)?;
    Ok(Summary {
        version: VERSION,
        profile: header.profile,
        reordered: header.order != Order::File,
        step: code_quantiser(&header, &mut Decoder::new(container.mesh.geometry), None)
            .as_ref()
            .map(Quantiser::step),
        source_format: header.source_format,
        blocks: container.chunks.len(),
        sizes: container.sizes(bytes.len()),
    })
}

fn offset_of(file: &[u8], stream: &[u8]) -> usize {
    stream.as_ptr().addr() - file.as_ptr().addr()
}

/// The header, checked against the directory, and the description.
fn read_metadata(
    file: &[u8],
    container: &Container<&[u8]>,
    limits: &mut Limits,
) -> Result<(Header, Vec<u8>), Error> {
    let offset = offset_of(file, container.mesh.metadata);
    let (header, description) = decode_metadata(container.mesh.metadata, offset, limits)?;
    if container.chunks.iter().map(|chunk| chunk.hexahedra).sum::<usize>() != header.hex_count()
        || container.chunks.iter().any(|chunk| chunk.hexahedra == 0)
    {
        return Err(Damage::new(
            "metadata",
            "its count of hexahedra differs from that of the blocks",
        )
        .at(offset));
    }
    Ok((header, description))
}

//! From a mesh to its streams.

use super::streams::MeshStreams;
use super::unchunked::{self, ValueCoder};
use crate::attributes::array::Array;
use crate::chunk::{ChunkEncoder, EncodeInput, EncodedChunk, LocalToGlobal, order_for, reorder};
use crate::error::Error;
use crate::metadata::{
    Grouping, Header, Order, code_quantiser, encode_metadata, flatten, main_hexahedra,
};
use crate::options::{Options, Profile};
use crate::prepare::{MAX_CHUNK_HEXES, Partition, Quantiser, USUAL_CHUNK_HEXES, inverted_cells};
use crate::report::{Compressed, Occurrences, Renumbering, Sizes};
use crate::support::threads;
use crate::topology::{Cells, QUAD, Quad};
use arith_coder::Encoder;
use bitvec::vec::BitVec;
use mesh_core::{Limits, Mesh};
use std::borrow::Cow;

pub(crate) struct Encoded<'a> {
    pub(crate) streams: MeshStreams<Vec<u8>>,
    pub(crate) header: Header,
    pub(crate) occurrences: Option<Occurrences>,
    /// The mesh in the numbering that is stored.
    stored: Cow<'a, Mesh>,
    renumbering: Option<Renumbering>,
    quantiser: Option<Quantiser>,
}

/// How the last mesh was cut into chunks. The same cells are cut the same way even if their nodes
/// have moved, so that their streams come out the same.
#[derive(Default)]
pub(crate) struct Memory {
    /// The length and the checksum of the node lists. A false match costs only bits.
    cells: (usize, usize, u32),
    rows: Vec<Vec<u32>>,
}

impl Memory {
    fn rows(&mut self, cells: Cells, cut: impl FnOnce() -> Vec<Vec<u32>>) -> Vec<Vec<u32>> {
        let checksum = crc32fast::hash(bytemuck::cast_slice(cells.nodes));
        let key = (cells.len(), cells.nodes.len(), checksum);
        if self.cells != key {
            *self = Self { cells: key, rows: cut() };
        }
        self.rows.clone()
    }
}

pub(crate) fn encode<'a>(
    mesh: &'a Mesh,
    options: &Options,
    grouping: Grouping,
    memory: Option<&mut Memory>,
) -> Result<Encoded<'a>, Error> {
    let quantiser = Quantiser::choose(mesh, options.precision)?;
    let hexahedra = main_hexahedra(mesh.blocks().iter().map(|block| (block.kind(), block.len())));
    let hexahedra = hexahedra.map(|position| Cells::of(&mesh.blocks()[position]));
    let kind = hexahedra.map(|cells| cells.kind);
    let order = if options.reorder { order_for(mesh, kind)? } else { Order::File };
    let chunk_size =
        options.block_size.map_or(USUAL_CHUNK_HEXES, |size| size.get().min(MAX_CHUNK_HEXES / 2));
    let partition = hexahedra.map(|cells| {
        let cut = || Partition::cut(cells, mesh.points(), chunk_size);
        let rows = memory.map_or_else(cut, |memory| memory.rows(cells, cut));
        Partition::new(cells, mesh.node_count(), rows)
    });
    let Partition { rows, nodes, node_owner } = partition.unwrap_or_default();
    let to_global: Vec<LocalToGlobal> =
        rows.into_iter().zip(nodes).map(|(rows, nodes)| LocalToGlobal { rows, nodes }).collect();
    let traverse = |chunk: usize, to_global: LocalToGlobal| {
        ChunkEncoder::traverse(
            hexahedra.expect("chunks are made of hexahedra"),
            chunk,
            to_global,
            &node_owner,
            options.profile,
        )
    };

    let job = Job { options, quantiser, order, grouping };
    if options.reorder {
        let mut encoders =
            threads::map(to_global.into_iter().enumerate().collect(), |(chunk, to_global)| {
                traverse(chunk, to_global)
            });
        let (reordered, renumbering) = reorder(mesh, kind, &mut encoders, order)?;
        let owner = |node: u32| {
            node_owner.get(renumbering.nodes[node as usize] as usize).map(|owner| owner[0] as usize)
        };
        let encoded = job.encode(Cow::Owned(reordered), encoders, |_, encoder| encoder, owner);
        Ok(Encoded { renumbering: Some(renumbering), ..encoded })
    } else {
        // Traversing and coding a chunk in one go keeps it in cache, and only a few in memory.
        Ok(job.encode(Cow::Borrowed(mesh), to_global, traverse, |node| {
            node_owner.get(node as usize).map(|owner| owner[0] as usize)
        }))
    }
}

impl Encoded<'_> {
    /// Reports on the file that holds the streams, after checking it with `decompress` if that is given.
    pub(crate) fn finish(
        self,
        original: &Mesh,
        bytes: Vec<u8>,
        mut sizes: Sizes,
        decompress: Option<impl Fn(&[u8], Limits) -> Result<Mesh, Error>>,
    ) -> Result<Compressed, Error> {
        let Self { streams, stored, renumbering, quantiser, occurrences, .. } = self;
        drop(streams);
        let rounded = |mesh: &Mesh| {
            let quantiser = quantiser?;
            let round = |point| quantiser.position(&quantiser.indices(point));
            Some(mesh.points().iter().map(round).collect::<Vec<_>>())
        };
        if let Some(decompress) = decompress {
            let mut restored =
                decompress(&bytes, Limits::new(u64::MAX)).map_err(|_| Error::NotVerified)?;
            if rounded(&stored).is_some_and(|points| restored.points() == points) {
                restored.set_points(stored.points().to_vec())?;
            }
            if restored != *stored {
                return Err(Error::NotVerified);
            }
        }
        drop(stored);
        let moved_points = rounded(original);
        let inverted_cells =
            moved_points.as_ref().map_or_else(Vec::new, |moved| inverted_cells(original, moved));
        sizes.header = bytes.len() - sizes.total();
        Ok(Compressed { bytes, sizes, renumbering, moved_points, inverted_cells, occurrences })
    }
}

struct Job<'a> {
    options: &'a Options,
    quantiser: Option<Quantiser>,
    order: Order,
    grouping: Grouping,
}

impl Job<'_> {
    /// Codes a mesh in its final numbering. `traverse` makes each seed a chunk; `owner` is a node's
    /// chunk.
    fn encode<'m, S: Send>(
        &self,
        stored: Cow<'m, Mesh>,
        seeds: Vec<S>,
        traverse: impl Fn(usize, S) -> ChunkEncoder + Sync,
        owner: impl Fn(u32) -> Option<usize>,
    ) -> Encoded<'m> {
        let mesh = &*stored;
        let (description, mut arrays) = flatten(mesh, self.grouping);
        let header = self.header(mesh, &arrays);
        let points: Cow<[[f64; 3]]> = match self.quantiser {
            Some(quantiser) => mesh.points().iter().map(|point| quantiser.indices(point)).collect(),
            None => mesh.points().into(),
        };
        let quads: &[Quad] = mesh.block(QUAD).map_or(&[], |block| block.nodes().as_chunks().0);
        let mut quad_rows = vec![Vec::new(); seeds.len()];
        for (quad, row) in quads.iter().zip(0..) {
            // Only the last chunk that owns one of its nodes, or a later one, can have it as a
            // face.
            let chunk = quad.iter().filter_map(|&node| owner(node)).max();
            if let Some(rows) = chunk.and_then(|chunk| quad_rows.get_mut(chunk)) {
                rows.push(row);
            }
        }

        let input = EncodeInput { header: &header, points: &points, quads, arrays: &arrays };
        let encode =
            |(chunk, seed): (usize, S)| traverse(chunk, seed).encode(&input, &quad_rows[chunk]);
        let chunks: Vec<EncodedChunk> =
            threads::map(seeds.into_iter().enumerate().collect(), encode);
        let mut held_quads = BitVec::repeat(false, quads.len());
        let mut occurrences = Occurrences::default();
        for chunk in &chunks {
            for &row in chunk.quad_rows.iter() {
                held_quads.set(row as usize, true);
            }
            occurrences.add(&chunk.occurrences);
        }
        let mut known = BitVec::repeat(true, mesh.node_count());
        let is_unchunked = |&node: &u32| owner(node).is_none_or(|chunk| chunk >= chunks.len());
        if chunks.iter().map(|chunk| chunk.node_count).sum::<usize>() < mesh.node_count() {
            for node in (0..mesh.node_count() as u32).filter(is_unchunked) {
                known.set(node as usize, false);
            }
        }

        let cells: Vec<Cells> = mesh.blocks().iter().map(Cells::of).collect();
        let ([other_cells, hex_cells], (geometry, data)) = threads::join(
            mesh.cell_count() - header.hex_count() - held_quads.count_ones(),
            || encode_cells(&header, &cells, &held_quads),
            || self.encode_values(&header, &cells, &points, &mut arrays, known),
        );
        let streams = MeshStreams {
            metadata: encode_metadata(&header, &description, self.grouping != Grouping::Together),
            hex_cells,
            other_cells,
            geometry,
            arrays: data,
            chunks: chunks.into_iter().map(|chunk| chunk.streams).collect(),
        };
        let occurrences = (self.options.profile == Profile::Paper).then_some(occurrences);
        let quantiser = self.quantiser;
        Encoded { streams, header, occurrences, stored, renumbering: None, quantiser }
    }

    fn header(&self, mesh: &Mesh, arrays: &[Array]) -> Header {
        let kinds: Vec<_> = mesh.blocks().iter().map(|block| (block.kind(), block.len())).collect();
        Header {
            profile: self.options.profile,
            order: self.order,
            source_format: self.options.source_format.clone(),
            is_quantised: self.quantiser.is_some(),
            space_dimension: mesh.space_dimension(),
            node_count: mesh.node_count(),
            hexahedra: main_hexahedra(kinds.iter().copied()),
            kinds,
            arrays: arrays.iter().map(|array| array.layout).collect(),
        }
    }

    fn encode_values(
        &self,
        header: &Header,
        cells: &[Cells],
        points: &[[f64; 3]],
        arrays: &mut [Array],
        known: BitVec,
    ) -> (Vec<u8>, Vec<Vec<u8>>) {
        let mut geometry = Encoder::new();
        let mut data = vec![Encoder::new(); header.group_count()];
        code_quantiser(header, &mut geometry, self.quantiser);
        ValueCoder { header, geometry: &mut geometry, data: &mut data, arrays }.code(
            cells,
            &mut points.into(),
            known,
        );
        (geometry.finish(), data.into_iter().map(Encoder::finish).collect())
    }
}

fn encode_cells(header: &Header, cells: &[Cells], held_quads: &BitVec) -> [Vec<u8>; 2] {
    let mut others = Encoder::new();
    let mut hexahedra = Encoder::new();
    let mut nodes: Vec<Cow<[u32]>> = cells.iter().map(|cells| cells.nodes.into()).collect();
    unchunked::code_cells([&mut others, &mut hexahedra], header, &mut nodes, held_quads);
    [others.finish(), hexahedra.finish()]
}

//! From a mesh to a file of version 1.

use super::container::{Container, MeshStreams};
use super::decode::decompress;
use super::header::{code_quantiser, encode_metadata};
use super::unchunked;
use super::unchunked::ValueCoder;
use crate::attributes::array::Array;
use crate::chunk::{ChunkEncoder, EncodeInput, EncodedChunk, LocalToGlobal, order_for, reorder};
use crate::error::Error;
use crate::metadata::{Header, Order, flatten, main_hexahedra};
use crate::options::{Options, Profile};
use crate::prepare::{MAX_CHUNK_HEXES, Partition, Quantiser, USUAL_CHUNK_HEXES, inverted_cells};
use crate::report::{Compressed, Occurrences};
use crate::support::threads;
use crate::topology::{Cells, QUAD, Quad};
use arith_coder::Encoder;
use bitvec::vec::BitVec;
use mesh_core::{Limits, Mesh};
use std::borrow::Cow;

pub(crate) fn compress(mesh: &Mesh, options: &Options) -> Result<Compressed, Error> {
    let quantiser = Quantiser::choose(mesh, options.precision)?;
    let hexahedra = main_hexahedra(mesh.blocks().iter().map(|block| (block.kind(), block.len())));
    let hexahedra = hexahedra.map(|position| Cells::of(&mesh.blocks()[position]));
    let kind = hexahedra.map(|cells| cells.kind);
    let order = if options.reorder { order_for(mesh, kind)? } else { Order::File };
    let chunk_size =
        options.block_size.map_or(USUAL_CHUNK_HEXES, |size| size.get().min(MAX_CHUNK_HEXES / 2));
    let Partition { rows, nodes, node_owner } =
        hexahedra.map(|cells| Partition::new(cells, mesh.points(), chunk_size)).unwrap_or_default();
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

    let job = Job { options, quantiser, order };
    let mut compressed = if options.reorder {
        let mut encoders =
            threads::map(to_global.into_iter().enumerate().collect(), |(chunk, to_global)| {
                traverse(chunk, to_global)
            });
        let (reordered, renumbering) = reorder(mesh, kind, &mut encoders, order)?;
        let owner = |node: u32| {
            node_owner.get(renumbering.nodes[node as usize] as usize).map(|owner| owner[0] as usize)
        };
        let stored = job.store(&reordered, encoders, |_, encoder| encoder, owner)?;
        Compressed { renumbering: Some(renumbering), ..stored }
    } else {
        // Traversing and coding a chunk in one go keeps it in cache, and only a few in memory.
        job.store(mesh, to_global, traverse, |node| {
            node_owner.get(node as usize).map(|owner| owner[0] as usize)
        })?
    };
    if let Some(quantiser) = quantiser {
        let moved: Vec<_> = mesh
            .points()
            .iter()
            .map(|point| quantiser.position(&quantiser.indices(point)))
            .collect();
        compressed.inverted_cells = inverted_cells(mesh, &moved);
        compressed.moved_points = Some(moved);
    }
    Ok(compressed)
}

struct Job<'a> {
    options: &'a Options,
    quantiser: Option<Quantiser>,
    order: Order,
}

impl Job<'_> {
    /// Codes a mesh in its final numbering. `traverse` makes each seed a chunk; `owner` is a node's
    /// chunk.
    fn store<S: Send>(
        &self,
        mesh: &Mesh,
        seeds: Vec<S>,
        traverse: impl Fn(usize, S) -> ChunkEncoder + Sync,
        owner: impl Fn(u32) -> Option<usize>,
    ) -> Result<Compressed, Error> {
        let (description, mut arrays) = flatten(mesh);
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
        let ([other_cells, hex_cells], [geometry, data]) = threads::join(
            mesh.cell_count() - header.hex_count() - held_quads.count_ones(),
            || encode_cells(&header, &cells, &held_quads),
            || self.encode_values(&header, &cells, &points, &mut arrays, known),
        );
        let streams = MeshStreams {
            metadata: encode_metadata(&header, &description),
            hex_cells,
            other_cells,
            geometry,
            arrays: data,
        };
        let container = Container {
            mesh: streams,
            chunks: chunks.into_iter().map(|chunk| chunk.streams).collect(),
        };
        let bytes = container.to_bytes();
        if self.options.verify {
            self.verify(mesh, &points, &bytes)?;
        }
        let occurrences = (self.options.profile == Profile::Paper).then_some(occurrences);
        let sizes = container.sizes(bytes.len());
        Ok(Compressed {
            bytes,
            sizes,
            renumbering: None,
            moved_points: None,
            inverted_cells: Vec::new(),
            occurrences,
        })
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
    ) -> [Vec<u8>; 2] {
        let mut geometry = Encoder::new();
        let mut data = Encoder::new();
        code_quantiser(header, &mut geometry, self.quantiser);
        ValueCoder { header, geometry: &mut geometry, data: &mut data, arrays }.code(
            cells,
            &mut points.into(),
            known,
        );
        [geometry.finish(), data.finish()]
    }

    /// `points` are as they were coded.
    fn verify(&self, mesh: &Mesh, points: &[[f64; 3]], bytes: &[u8]) -> Result<(), Error> {
        let mut restored =
            decompress(bytes, Limits::new(u64::MAX)).map_err(|_| Error::NotVerified)?;
        if let Some(quantiser) = self.quantiser {
            if !restored
                .points()
                .iter()
                .copied()
                .eq(points.iter().map(|indices| quantiser.position(indices)))
            {
                return Err(Error::NotVerified);
            }
            restored.set_points(mesh.points().to_vec())?;
        }
        if restored == *mesh { Ok(()) } else { Err(Error::NotVerified) }
    }
}

fn encode_cells(header: &Header, cells: &[Cells], held_quads: &BitVec) -> [Vec<u8>; 2] {
    let mut others = Encoder::new();
    let mut hexahedra = Encoder::new();
    let mut nodes: Vec<Cow<[u32]>> = cells.iter().map(|cells| cells.nodes.into()).collect();
    unchunked::code_cells([&mut others, &mut hexahedra], header, &mut nodes, held_quads);
    [others.finish(), hexahedra.finish()]
}

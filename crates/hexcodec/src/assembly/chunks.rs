//! Coding the chunks of a mesh side by side, and noting what they hold.

use super::plan::FrontPlan;
use crate::chunk::{ChunkEncoder, ChunkStreams, EncodeInput, EncodedChunk};
use crate::metadata::Header;
use crate::report::Occurrences;
use crate::support::threads;
use crate::topology::QUAD;
use bitvec::vec::BitVec;

pub(super) struct Chunks {
    pub(super) streams: Vec<ChunkStreams<Vec<u8>>>,
    pub(super) nodes: BitVec,
    /// For each kind that is not chunked as a whole, the rows that are held as faces.
    pub(super) rows: Vec<BitVec>,
    pub(super) occurrences: Occurrences,
}

impl Chunks {
    pub(super) fn new(header: &Header) -> Self {
        Self {
            streams: Vec::new(),
            nodes: BitVec::repeat(false, header.node_count),
            rows: header.kinds.iter().map(|&(_, count)| BitVec::repeat(false, count)).collect(),
            occurrences: Occurrences::default(),
        }
    }

    /// `traverse` makes each seed a chunk; `owner` is a node's chunk.
    pub(super) fn add_hexahedra<S: Send>(
        &mut self,
        input: &EncodeInput,
        seeds: Vec<S>,
        traverse: impl Fn(usize, S) -> ChunkEncoder + Sync,
        owner: impl Fn(u32) -> Option<usize>,
    ) {
        let mut quad_rows = vec![Vec::new(); seeds.len()];
        for (quad, row) in input.quads.iter().zip(0..) {
            // Only the last chunk that owns one of its nodes, or a later one, can have it as a
            // face.
            let chunk = quad.iter().filter_map(|&node| owner(node)).max();
            if let Some(rows) = chunk.and_then(|chunk| quad_rows.get_mut(chunk)) {
                rows.push(row);
            }
        }
        let encode =
            |(chunk, seed): (usize, S)| traverse(chunk, seed).encode(input, &quad_rows[chunk]);
        let chunks: Vec<EncodedChunk> =
            threads::map(seeds.into_iter().enumerate().collect(), encode);
        self.nodes.fill(true);
        if chunks.iter().map(|chunk| chunk.node_count).sum::<usize>() < self.nodes.len() {
            let is_unchunked = |&node: &u32| owner(node).is_none_or(|chunk| chunk >= chunks.len());
            for node in (0..self.nodes.len() as u32).filter(is_unchunked) {
                self.nodes.set(node as usize, false);
            }
        }
        for chunk in chunks {
            if let Some(position) = input.header.position_of(QUAD) {
                hold(&mut self.rows[position], &chunk.quad_rows);
            }
            self.occurrences.add(&chunk.occurrences);
            self.streams.push(chunk.streams);
        }
    }

    pub(super) fn add_front(&mut self, input: &EncodeInput, plan: &FrontPlan) {
        self.streams = threads::map(plan.chunks.iter().collect(), |chunk| chunk.encode(input));
        for chunk in &plan.chunks {
            hold(&mut self.nodes, &chunk.nodes);
            for part in chunk.parts.iter().filter(|part| !input.header.is_chunked(part.position)) {
                hold(&mut self.rows[part.position], &part.rows);
            }
        }
    }
}

fn hold(held: &mut BitVec, items: &[u32]) {
    for &item in items {
        held.set(item as usize, true);
    }
}

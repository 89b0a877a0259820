//! Decoding a chunk. It needs the header and its own streams, and no other chunk.

use super::arrays::code_arrays;
use super::local_to_global::{LocalToGlobal, code_numbering, listed_corners};
use super::streams::ChunkStreams;
use crate::attributes::array::{Domain, Layout};
use crate::attributes::float::{Lanes, code_reals};
use crate::attributes::index_set::code_set;
use crate::attributes::predict::HexVertexScheme;
use crate::connectivity::handedness::code_handedness;
use crate::connectivity::vertex_aliases::VertexAliases;
use crate::connectivity::{hex, paper};
use crate::error::{Damage, read_stream, read_streams};
use crate::metadata::Header;
use crate::options::Profile;
use crate::permutation::{Permutation, Surface};
use crate::support::threads;
use crate::topology::{FaceAdjacency, Hex, HexChunk, Quad, Vertices};
use arith_coder::{Channel, Decoder};
use bitvec::vec::BitVec;

/// All that a chunk holds.
pub(crate) struct DecodedChunk {
    chunk: HexChunk,
    permutation: Permutation,
    pub(crate) to_global: LocalToGlobal,
    /// The node and the position of each own vertex.
    pub(crate) nodes: Vec<u32>,
    pub(crate) points: Vec<Lanes>,
    /// The row and the nodes of each quadrilateral.
    pub(crate) quads: Vec<(u32, Quad)>,
    /// The number of each array that the chunk has a share of, and that share in traversal order.
    pub(crate) shares: Vec<(usize, Vec<u64>)>,
}

impl DecodedChunk {
    pub(crate) fn new(header: &Header, streams: &ChunkStreams<&[u8]>) -> Result<Self, Damage> {
        read_streams("streams of an advancing front", &[streams.turns, streams.moved], |_| ())?;
        let chunk = read_stream("connectivity", streams.connectivity, |decoder| {
            decode_connectivity(decoder, header, streams.cells)
        })?
        .ok_or(Damage::new("connectivity", "the coded data is damaged"))?;
        let values = || {
            let mut points = vec![[0.0; 4]; chunk.own_count];
            let scheme = HexVertexScheme::new(&chunk, header.profile);
            read_stream("geometry", streams.geometry, |decoder| {
                code_reals(decoder, &scheme, &mut points, header.space_dimension)
            })?;
            let rows = |domain: Domain| {
                if domain == Domain::Nodes { chunk.own_count } else { chunk.hexes.len() }
            };
            let zeros = |_, layout: Layout| vec![0; rows(layout.domain) * layout.width];
            Ok((
                points,
                read_streams("arrays", &streams.arrays, |decoders| {
                    code_arrays(decoders, header, &chunk, zeros)
                })?,
            ))
        };
        let numbers = || {
            let unknown = LocalToGlobal { rows: Vec::new(), nodes: Vec::new() };
            let (to_global, permutation) =
                read_stream("numbering", streams.numbering, |decoder| {
                    code_numbering(decoder, header, &chunk, &unknown, &Permutation::default())
                })?;
            let quads =
                read_stream("quadrilaterals", streams.faces, |decoder| match streams.faces {
                    [] => Vec::new(),
                    _ => decode_quads(decoder, header, &chunk, &permutation),
                })?;
            Ok((to_global, permutation, quads))
        };
        let (values, numbers): (Result<_, Damage>, Result<_, Damage>) =
            threads::join(chunk.hexes.len(), values, numbers);
        let (points, shares) = values?;
        let (to_global, permutation, mut quads) = numbers?;
        let nodes = to_global.nodes_as_traversed(&permutation);
        let node_of = |vertex: u32| {
            *nodes
                .get(vertex as usize)
                .unwrap_or_else(|| &chunk.ghosts[vertex as usize - nodes.len()])
        };
        for (_, quad) in quads.iter_mut() {
            *quad = quad.map(node_of);
        }
        Ok(Self { chunk, permutation, to_global, nodes, points, quads, shares })
    }

    /// The corners of the hexahedra, in the order of the members' rows.
    pub(crate) fn corners(&self) -> impl Iterator<Item = Hex> {
        listed_corners(&self.chunk, &self.permutation, self.nodes.clone())
    }

    pub(crate) fn rows_as_traversed(&self) -> Vec<u32> {
        self.to_global.rows_as_traversed(&self.permutation)
    }
}

fn decode_connectivity(
    decoder: &mut Decoder,
    header: &Header,
    hex_count: usize,
) -> Option<HexChunk> {
    let (adjacency, vertices) = if header.profile == Profile::Paper {
        paper::decode(decoder, hex_count)
    } else {
        let adjacency = hex::code_adjacency(
            decoder,
            &mut hex::Original::new(&FaceAdjacency::default()),
            hex_count,
        );
        let vertices = Vertices::of(&adjacency);
        (adjacency, vertices)
    };
    let mut mirrored = BitVec::repeat(false, adjacency.hex_count());
    let mut vertex_aliases = VertexAliases::default();
    code_handedness(decoder, &adjacency, &mut mirrored);
    vertex_aliases.code(decoder, vertices.count, header.node_count);
    if decoder.is_damaged() {
        return None;
    }
    let (hexes, own_count) = vertex_aliases.apply(vertices);
    Some(HexChunk { adjacency, hexes, own_count, ghosts: vertex_aliases.ghosts, mirrored })
}

fn decode_quads(
    decoder: &mut Decoder,
    header: &Header,
    chunk: &HexChunk,
    permutation: &Permutation,
) -> Vec<(u32, Quad)> {
    let surface = Surface::new(chunk, permutation, decoder.raw(1, 0) == 1);
    let rows = code_set(decoder, &[], header.quad_count(), 6 * chunk.hexes.len());
    let listing = surface.code(decoder, &permutation.ranks, &[], rows.len());
    rows.into_iter().zip(listing.into_iter().map(|frame| surface.quad(frame))).collect()
}

//! Encoding a chunk: some of the hexahedra, with the nodes that no earlier chunk uses.

use super::arrays::code_arrays;
use super::local_to_global::{LocalToGlobal, code_numbering, listed_corners};
use super::streams::ChunkStreams;
use crate::attributes::array::{self, Array, Domain};
use crate::attributes::float::{Lanes, code_reals};
use crate::attributes::index_set::code_set;
use crate::attributes::predict::HexVertexScheme;
use crate::connectivity::handedness::code_handedness;
use crate::connectivity::vertex_aliases::VertexAliases;
use crate::connectivity::{hex, paper};
use crate::metadata::{Header, Order};
use crate::options::Profile;
use crate::permutation::{Permutation, Surface};
use crate::report::Occurrences;
use crate::support::threads;
use crate::topology::{Cells, Frame, Hex, HexChunk, NONE, Quad, Vertices, match_faces};
use arith_coder::{Channel, Encoder};
use bitvec::vec::BitVec;
use foldhash::fast::FixedState;
use std::borrow::Cow;
use std::collections::HashMap;

/// A chunk that has been traversed. What is left to code depends on the mesh's final numbering.
pub(crate) struct ChunkEncoder {
    pub(crate) to_global: LocalToGlobal,
    pub(crate) permutation: Permutation,
    chunk: HexChunk,
    vertex_aliases: VertexAliases,
    vertex_count: usize,
    connectivity: Encoder,
    occurrences: Occurrences,
}

/// The mesh as it is stored.
pub(crate) struct EncodeInput<'a> {
    pub(crate) header: &'a Header,
    pub(crate) points: &'a [[f64; 3]],
    pub(crate) quads: &'a [Quad],
    pub(crate) arrays: &'a [Array],
}

pub(crate) struct EncodedChunk {
    pub(crate) streams: ChunkStreams<Vec<u8>>,
    pub(crate) node_count: usize,
    /// The quadrilaterals that the chunk holds.
    pub(crate) quad_rows: Vec<u32>,
    pub(crate) occurrences: Occurrences,
}

impl ChunkEncoder {
    /// `node_owner` gives each node's chunk and its rank there.
    pub(crate) fn traverse(
        all: Cells,
        number: usize,
        to_global: LocalToGlobal,
        node_owner: &[[u32; 2]],
        profile: Profile,
    ) -> Self {
        let own_count = to_global.nodes.len();
        let (hexes, ghosts) = local_hexes(all, number as u32, &to_global, node_owner);
        let node_count = own_count + ghosts.len();
        let mut connectivity = Encoder::new();
        let (adjacency, vertices, origins, occurrences) = if profile == Profile::Paper {
            paper::encode(&mut connectivity, &hexes, node_count)
        } else {
            let matched = match_faces(&hexes, node_count);
            let mut original = hex::Original::new(&matched);
            let adjacency = hex::code_adjacency(&mut connectivity, &mut original, hexes.len());
            let vertices = Vertices::of(&adjacency);
            (adjacency, vertices, original.origins, Occurrences::default())
        };

        let mut listing = vec![Frame::BORDER; hexes.len()];
        let mut nodes = vec![0; vertices.count];
        for (traversed, (origin, vertices)) in origins.iter().zip(&vertices.hexes).enumerate() {
            listing[origin.hex()] = Frame::new(traversed, origin.view().inverse());
            let seen = origin.view().relist(&hexes[origin.hex()]);
            for at in 0..8 {
                nodes[vertices[at] as usize] = seen[at];
            }
        }
        let mut mirrored = BitVec::repeat(false, origins.len());
        for (hex, _) in origins.iter().enumerate().filter(|(_, origin)| origin.view().is_mirrored())
        {
            mirrored.set(hex, true);
        }
        code_handedness(&mut connectivity, &adjacency, &mut mirrored);
        let (vertex_aliases, ranks) = VertexAliases::find(&nodes, own_count, &ghosts);
        let vertex_count = vertices.count;
        let chunk = HexChunk {
            adjacency,
            hexes: vertex_aliases.apply(vertices).0,
            own_count,
            ghosts: vertex_aliases.ghosts.clone(),
            mirrored,
        };
        Self {
            to_global,
            permutation: Permutation { listing, ranks },
            chunk,
            vertex_aliases,
            vertex_count,
            connectivity,
            occurrences,
        }
    }

    /// Follows the mesh when it is renumbered in traversal order, with this chunk's rows and nodes
    /// starting as given.
    pub(crate) fn renumber(
        &mut self,
        first_row: u32,
        first_node: u32,
        new_numbers: &[u32],
        order: Order,
    ) {
        for (row, new) in self.to_global.rows.iter_mut().zip(first_row..) {
            *row = new;
        }
        for (node, new) in self.to_global.nodes.iter_mut().zip(first_node..) {
            *node = new;
        }
        for node in &mut self.chunk.ghosts {
            *node = new_numbers[*node as usize];
        }
        self.vertex_aliases.ghosts.clone_from(&self.chunk.ghosts);
        let listed =
            std::mem::replace(&mut self.permutation, Permutation::as_traversed(&self.chunk))
                .listing;
        if order == Order::TraversalKeepingCorners {
            for frame in listed {
                self.permutation.listing[frame.hex()] = frame;
            }
        }
    }

    /// The corners of the chunk's hexahedra as the decoder will list them.
    pub(crate) fn corners(&self) -> impl Iterator<Item = Hex> {
        listed_corners(
            &self.chunk,
            &self.permutation,
            self.to_global.nodes_as_traversed(&self.permutation),
        )
    }

    /// `quad_rows` are the quadrilaterals that may be faces of this chunk.
    pub(crate) fn encode(mut self, input: &EncodeInput, quad_rows: &[u32]) -> EncodedChunk {
        self.vertex_aliases.code(
            &mut self.connectivity,
            self.vertex_count,
            input.header.node_count,
        );
        let nodes = self.to_global.nodes_as_traversed(&self.permutation);
        let ((geometry, arrays), (numbering, (quads, quad_rows))) = threads::join(
            self.chunk.hexes.len(),
            || (self.encode_geometry(input, &nodes), self.encode_arrays(input, &nodes)),
            || {
                threads::join(
                    quad_rows.len(),
                    || self.encode_numbering(input.header),
                    || self.encode_quads(input, &nodes, quad_rows),
                )
            },
        );
        let streams = ChunkStreams {
            cells: self.chunk.hexes.len(),
            connectivity: self.connectivity.finish(),
            geometry,
            numbering,
            faces: quads,
            turns: Vec::new(),
            moved: Vec::new(),
            arrays,
        };
        EncodedChunk { streams, node_count: nodes.len(), quad_rows, occurrences: self.occurrences }
    }

    fn encode_geometry(&self, input: &EncodeInput, nodes: &[u32]) -> Vec<u8> {
        let mut encoder = Encoder::new();
        let lanes = |&node: &u32| -> Lanes {
            let [x, y, z] = input.points[node as usize];
            [x, y, z, 0.0]
        };
        let mut values: Vec<Lanes> = nodes.iter().map(lanes).collect();
        code_reals(
            &mut encoder,
            &HexVertexScheme::new(&self.chunk, input.header.profile),
            &mut values,
            input.header.space_dimension,
        );
        encoder.finish()
    }

    fn encode_arrays(&self, input: &EncodeInput, nodes: &[u32]) -> Vec<Vec<u8>> {
        let mut encoders = vec![Encoder::new(); input.header.group_count()];
        let mut rows = None;
        code_arrays(&mut encoders, input.header, &self.chunk, |index, layout| {
            let rows = match layout.domain {
                Domain::Nodes => nodes,
                _ => {
                    rows.get_or_insert_with(|| self.to_global.rows_as_traversed(&self.permutation))
                }
            };
            array::gather(&input.arrays[index].bits, layout.width, rows)
        });
        encoders.into_iter().map(Encoder::finish).collect()
    }

    fn encode_numbering(&self, header: &Header) -> Vec<u8> {
        let mut encoder = Encoder::new();
        code_numbering(&mut encoder, header, &self.chunk, &self.to_global, &self.permutation);
        encoder.finish()
    }

    fn encode_quads(
        &self,
        input: &EncodeInput,
        nodes: &[u32],
        rows: &[u32],
    ) -> (Vec<u8>, Vec<u32>) {
        if rows.is_empty() {
            return (Vec::new(), Vec::new());
        }
        let vertex_of: HashMap<u32, u32, FixedState> =
            nodes.iter().chain(&self.chunk.ghosts).copied().zip(0..).collect();
        let vertex = |node: u32| vertex_of.get(&node).copied().unwrap_or(NONE);
        let quads: Vec<Quad> =
            rows.iter().map(|&row| input.quads[row as usize].map(vertex)).collect();
        let search = |with_inner_faces: bool| {
            let surface = Surface::new(&self.chunk, &self.permutation, with_inner_faces);
            let found = surface.find(&quads);
            (surface, found)
        };
        let (mut surface, mut found) = search(false);
        if 16 * found.iter().filter(|frame| frame.is_none()).count() > found.len() {
            (surface, found) = search(true);
        }
        let (rows, listing): (Vec<u32>, Vec<Frame>) =
            rows.iter().zip(found).filter_map(|(&row, frame)| Some((row, frame?))).unzip();
        let mut encoder = Encoder::new();
        encoder.raw(1, surface.has_inner_faces().into());
        code_set(&mut encoder, &rows, input.quads.len(), 6 * self.chunk.hexes.len());
        surface.code(&mut encoder, &self.permutation.ranks, &listing, listing.len());
        (encoder.finish(), rows)
    }
}

/// The chunk's hexahedra with its own nodes numbered by rank and the others after them, and those
/// others.
fn local_hexes<'a>(
    all: Cells<'a>,
    number: u32,
    to_global: &LocalToGlobal,
    node_owner: &[[u32; 2]],
) -> (Cow<'a, [Hex]>, Vec<u32>) {
    if to_global.nodes.len() == node_owner.len() && 8 * to_global.rows.len() == all.nodes.len() {
        return (Cow::Borrowed(all.nodes.as_chunks().0), Vec::new());
    }
    let mut ghosts = Vec::new();
    let mut numbers = HashMap::with_hasher(FixedState::default());
    let mut hexes = vec![[0; 8]; to_global.rows.len()];
    for (hex, &row) in hexes.iter_mut().zip(&to_global.rows) {
        for (local, &node) in hex.iter_mut().zip(all.row(row as usize)) {
            *local = match node_owner[node as usize] {
                [owner, rank] if owner == number => rank,
                _ => *numbers.entry(node).or_insert_with(|| {
                    ghosts.push(node);
                    (to_global.nodes.len() + ghosts.len() - 1) as u32
                }),
            };
        }
    }
    (Cow::Owned(hexes), ghosts)
}

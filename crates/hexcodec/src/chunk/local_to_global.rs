//! Where the hexahedra and nodes of a chunk lie in the whole mesh.

use crate::attributes::index_set::code_set;
use crate::metadata::{Header, Order};
use crate::permutation::Permutation;
use crate::topology::{Hex, HexChunk};
use arith_coder::Channel;

/// The mesh's numbers for a chunk's hexahedra and own nodes, in ascending order.
pub(crate) struct LocalToGlobal {
    pub(crate) rows: Vec<u32>,
    pub(crate) nodes: Vec<u32>,
}

impl LocalToGlobal {
    /// The node of each own vertex.
    pub(crate) fn nodes_as_traversed(&self, permutation: &Permutation) -> Vec<u32> {
        permutation.ranks.iter().map(|&rank| self.nodes[rank as usize]).collect()
    }

    /// The row of each traversed hexahedron.
    pub(crate) fn rows_as_traversed(&self, permutation: &Permutation) -> Vec<u32> {
        let mut rows = vec![0; self.rows.len()];
        for (frame, &row) in permutation.listing.iter().zip(&self.rows) {
            rows[frame.hex()] = row;
        }
        rows
    }
}

/// `nodes` holds the node of each own vertex.
pub(super) fn listed_corners(
    chunk: &HexChunk,
    permutation: &Permutation,
    mut nodes: Vec<u32>,
) -> impl Iterator<Item = Hex> {
    nodes.extend(&chunk.ghosts);
    permutation.listing.iter().map(move |frame| {
        let mut hex = frame.view().relist(&chunk.hexes[frame.hex()]);
        for vertex in hex.iter_mut() {
            *vertex = nodes[*vertex as usize];
        }
        hex
    })
}

/// Codes which rows and nodes the chunk has, and their order. The decoder passes empty ones.
pub(super) fn code_numbering(
    channel: &mut impl Channel,
    header: &Header,
    chunk: &HexChunk,
    to_global: &LocalToGlobal,
    permutation: &Permutation,
) -> (LocalToGlobal, Permutation) {
    let rows = code_set(channel, &to_global.rows, header.hex_count(), chunk.hexes.len());
    let nodes = code_set(channel, &to_global.nodes, header.node_count, chunk.own_count);
    if rows.len() != chunk.hexes.len() || nodes.len() != chunk.own_count {
        channel.reject();
    }
    let permutation = match header.order {
        Order::File => permutation.code(channel, chunk),
        Order::TraversalKeepingCorners => permutation.code_turns(channel, chunk),
        Order::Traversal => Permutation::as_traversed(chunk),
    };
    (LocalToGlobal { rows, nodes }, permutation)
}

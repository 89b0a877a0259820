//! The file's numbering of a chunk: the order and turn of its hexahedra, and the numbers of its
//! nodes.
//!
//! A permutation costs log2(n) bits an item unless it is regular. So the hexahedra are replayed in
//! the file's order, each reached by a move from earlier ones, and each node's number is guessed
//! when it is first met.

use super::nodes::NodeCoder;
use super::order::{Items, OrderCoder, Strategy};
use crate::topology::{Frame, HexChunk, NONE, Symmetry};
use arith_coder::Channel;

/// How a file lists the hexahedra and the own nodes of a chunk.
#[derive(Default)]
pub(crate) struct Permutation {
    /// In the file's order, each traversed hexahedron seen as the file lists it.
    pub(crate) listing: Vec<Frame>,
    /// For each vertex, its node's rank among the chunk's own.
    pub(crate) ranks: Vec<u32>,
}

impl Permutation {
    /// Traversal order, with each hexahedron's handedness put back.
    pub(crate) fn as_traversed(chunk: &HexChunk) -> Self {
        let view = |hex: usize| {
            if chunk.mirrored[hex] { Symmetry::OTHER_FACE } else { Symmetry::IDENTITY }
        };
        let listing = (0..chunk.hexes.len()).map(|hex| Frame::new(hex, view(hex))).collect();
        Self { listing, ranks: (0..chunk.own_count as u32).collect() }
    }

    /// Codes the whole numbering. The decoder passes an empty one.
    pub(crate) fn code<C: Channel>(&self, channel: &mut C, chunk: &HexChunk) -> Self {
        let strategy = if C::DECODES {
            Strategy::Walk
        } else {
            Strategy::choose(&self.listing, &chunk.hexes, &self.ranks)
        };
        let items = Items {
            adjacency: &chunk.adjacency,
            corners: &chunk.hexes,
            mirrored: &chunk.mirrored,
            tags: &[],
        };
        let mut order = OrderCoder::new(items, chunk.own_count, strategy);
        let mut nodes = NodeCoder::new(chunk, &self.ranks);
        for place in 0..chunk.hexes.len() {
            let actual =
                self.listing.get(place).copied().unwrap_or(Frame::new(0, Symmetry::IDENTITY));
            let Some(frame) = order.code_next(channel, &nodes.vertex_of, actual) else { break };
            nodes.code_corners(channel, frame, order.last_move());
        }
        if nodes.vertex_of.contains(&NONE) {
            channel.reject();
        }
        Self { listing: order.into_listing(), ranks: nodes.into_ranks() }
    }

    /// Codes only how each hexahedron is turned, where they are in traversal order.
    pub(crate) fn code_turns(&self, channel: &mut impl Channel, chunk: &HexChunk) -> Self {
        let items = Items {
            adjacency: &chunk.adjacency,
            corners: &chunk.hexes,
            mirrored: &chunk.mirrored,
            tags: &[],
        };
        let mut order = OrderCoder::new(items, 0, Strategy::Walk);
        for hex in 0..chunk.hexes.len() {
            order.code_turn_of(
                channel,
                hex,
                self.listing.get(hex).map_or(Symmetry::IDENTITY, |frame| frame.view()),
            );
        }
        Self { listing: order.into_listing(), ..Self::as_traversed(chunk) }
    }
}

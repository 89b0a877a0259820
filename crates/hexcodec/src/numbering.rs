//! The file's numbering of a block: the order and turn of its hexahedra, and the numbers of its nodes.
//!
//! A permutation costs log2(n) bits an item unless its maker's habits are found. So the hexahedra are
//! replayed in the file's order, each reached by a move from earlier ones, and each node's number is
//! guessed when it is first met.

mod habit;
mod nodes;
mod order;
mod pivot;
mod pool;
mod quads;

use crate::block::Piece;
use crate::topology::{Frame, NONE, Symmetry};
use arith_coder::Channel;
use nodes::NodeCoder;
use order::{Items, OrderCoder, Strategy};
pub(crate) use quads::{Quad, Surface};

/// How a file lists the hexahedra and the own nodes of a block.
#[derive(Default)]
pub(crate) struct Numbering {
    /// In the file's order, each grown hexahedron seen as the file lists it.
    pub(crate) listing: Vec<Frame>,
    /// For each vertex, its node's rank among the block's own.
    pub(crate) ranks: Vec<u32>,
}

impl Numbering {
    /// The order of growth, with each hexahedron's handedness put back.
    pub(crate) fn as_grown(piece: &Piece) -> Self {
        let view = |hex: usize| {
            if piece.mirrored[hex] { Symmetry::OTHER_FACE } else { Symmetry::IDENTITY }
        };
        let listing = (0..piece.hexes.len()).map(|hex| Frame::new(hex, view(hex))).collect();
        Self { listing, ranks: (0..piece.own_count as u32).collect() }
    }

    /// Codes the whole numbering. The decoder passes an empty one.
    pub(crate) fn code<C: Channel>(&self, channel: &mut C, piece: &Piece) -> Self {
        let strategy = if C::DECODES {
            Strategy::Walk
        } else {
            Strategy::choose(&self.listing, &piece.hexes, &self.ranks)
        };
        let items = Items {
            links: &piece.links,
            corners: &piece.hexes,
            mirrored: &piece.mirrored,
            tags: &[],
        };
        let mut order = OrderCoder::new(items, piece.own_count, strategy);
        let mut nodes = NodeCoder::new(piece, &self.ranks);
        for place in 0..piece.hexes.len() {
            let truth =
                self.listing.get(place).copied().unwrap_or(Frame::new(0, Symmetry::IDENTITY));
            let Some(frame) = order.code_next(channel, &nodes.vertex_of, truth) else { break };
            nodes.code_corners(channel, frame, order.last_move());
        }
        if nodes.vertex_of.contains(&NONE) {
            channel.reject();
        }
        Self { listing: order.into_listing(), ranks: nodes.into_ranks() }
    }

    /// Codes only how each hexahedron is turned, where the order is that of growth.
    pub(crate) fn code_turns(&self, channel: &mut impl Channel, piece: &Piece) -> Self {
        let items = Items {
            links: &piece.links,
            corners: &piece.hexes,
            mirrored: &piece.mirrored,
            tags: &[],
        };
        let mut order = OrderCoder::new(items, 0, Strategy::Walk);
        for hex in 0..piece.hexes.len() {
            order.code_turn_of(
                channel,
                hex,
                self.listing.get(hex).map_or(Symmetry::IDENTITY, |frame| frame.view()),
            );
        }
        Self { listing: order.into_listing(), ..Self::as_grown(piece) }
    }
}

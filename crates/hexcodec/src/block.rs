//! A block: some of the hexahedra, with the nodes that no earlier block uses, coded on their own.

mod decode;
mod encode;
mod stitches;

use crate::Profile;
use crate::arrays::{self, Domain, Layout};
use crate::numbering::Numbering;
use crate::outline::Header;
use crate::plans::{HexCellPlan, HexVertexPlan};
use crate::topology::{Hex, Links};
use arith_coder::{BitModel, Channel};
use bitvec::vec::BitVec;
pub(crate) use decode::Decoded;
pub(crate) use encode::{Draft, Encoded, Scene};

/// The hexahedra of a block in the order of growth.
pub(crate) struct Piece {
    pub(crate) links: Links,
    /// Vertices below `own_count` are the block's own, in order of first use; the rest are borrowed.
    pub(crate) hexes: Vec<Hex>,
    pub(crate) own_count: usize,
    /// The nodes of earlier blocks that this one uses.
    pub(crate) borrowed: Vec<u32>,
    /// Whether the file lists a hexahedron with the other handedness.
    pub(crate) mirrored: BitVec,
}

impl Piece {
    fn vertex_plan(&self, profile: Profile) -> HexVertexPlan<'_> {
        HexVertexPlan::new(&self.links, &self.hexes, self.own_count, profile)
    }

    /// Codes the block's share of each array, with its rows in the order of growth.
    fn code_arrays(
        &self,
        channel: &mut impl Channel,
        header: &Header,
        mut share: impl FnMut(usize, Layout) -> Vec<u64>,
    ) -> Vec<(usize, Vec<u64>)> {
        let (mut shares, mut vertex_plan) = (Vec::new(), None);
        for (index, &layout) in header.arrays.iter().enumerate() {
            let Layout { domain, number_type, width, .. } = layout;
            if domain == Domain::Nodes {
                let (plan, mut bits) = (
                    vertex_plan.get_or_insert_with(|| self.vertex_plan(Profile::Default)),
                    share(index, layout),
                );
                arrays::code_rows(channel, plan, number_type, width, &mut bits);
                shares.push((index, bits));
            } else if Some(domain) == header.hexahedra.map(Domain::Cells) {
                let mut bits = share(index, layout);
                arrays::code_rows(
                    channel,
                    &HexCellPlan(&self.links),
                    number_type,
                    width,
                    &mut bits,
                );
                shares.push((index, bits));
            }
        }
        shares
    }
}

/// Codes the handedness of each hexahedron, by that of its oldest neighbour.
fn code_handedness(channel: &mut impl Channel, links: &Links, mirrored: &mut BitVec) {
    if !BitModel::rare(16).code(channel, mirrored.any()) {
        return;
    }
    let mut differs = [BitModel::new(), BitModel::rare(16), BitModel::rare(16)];
    for hex in 0..links.hex_count() {
        let oldest =
            links.of(hex).into_iter().min_by_key(|link| link.hex()).filter(|link| link.hex() < hex);
        let like = oldest.is_some_and(|link| mirrored[link.hex()] == link.view().is_mirrored());
        let model = &mut differs[if oldest.is_some() { 1 + usize::from(like) } else { 0 }];
        let is_mirrored = model.code(channel, mirrored[hex] != like) != like;
        mirrored.set(hex, is_mirrored);
    }
}

/// The mesh's numbers for a block's hexahedra and own nodes, in ascending order.
pub(crate) struct Members {
    pub(crate) rows: Vec<u32>,
    pub(crate) nodes: Vec<u32>,
}

impl Members {
    /// The node of each own vertex.
    pub(crate) fn nodes_as_grown(&self, numbering: &Numbering) -> Vec<u32> {
        numbering.ranks.iter().map(|&rank| self.nodes[rank as usize]).collect()
    }

    /// The row of each grown hexahedron.
    pub(crate) fn rows_as_grown(&self, numbering: &Numbering) -> Vec<u32> {
        let mut rows = vec![0; self.rows.len()];
        numbering.listing.iter().zip(&self.rows).for_each(|(frame, &row)| rows[frame.hex()] = row);
        rows
    }
}

//! Which hexahedra the file lists as mirror images of the traversed ones.

use crate::topology::FaceAdjacency;
use arith_coder::{BitModel, Channel};
use bitvec::vec::BitVec;

/// Codes the handedness of each hexahedron, by that of its oldest neighbour.
pub(crate) fn code_handedness(
    channel: &mut impl Channel,
    adjacency: &FaceAdjacency,
    mirrored: &mut BitVec,
) {
    if !BitModel::rare(16).code(channel, mirrored.any()) {
        return;
    }
    let mut differs = [BitModel::new(), BitModel::rare(16), BitModel::rare(16)];
    for hex in 0..adjacency.hex_count() {
        let oldest = adjacency
            .of(hex)
            .into_iter()
            .min_by_key(|link| link.hex())
            .filter(|link| link.hex() < hex);
        let like = oldest.is_some_and(|link| mirrored[link.hex()] == link.view().is_mirrored());
        let model = &mut differs[if oldest.is_some() { 1 + usize::from(like) } else { 0 }];
        let is_mirrored = model.code(channel, mirrored[hex] != like) != like;
        mirrored.set(hex, is_mirrored);
    }
}

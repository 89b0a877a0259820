//! Connectivity as in Isenburg and Alliez, "Compressing Hexahedral Volume Meshes" (2002).
//!
//! A hull encloses the processed hexahedra. Each hull edge counts the faces still to come between
//! its two hull faces, and those counts tell how the next hexahedron sits on the hull.

mod darts;
mod hull;
mod original;
mod traversal;

use crate::report::Occurrences;
use crate::topology::{FaceAdjacency, Frame, Hex, Vertices};
use arith_coder::{Decoder, Encoder};
use original::Original;
use traversal::Traversal;

/// Returns the traversed mesh, each hexahedron's origin in `hexes`, and what happened on the way.
pub(crate) fn encode(
    encoder: &mut Encoder,
    hexes: &[Hex],
    node_count: usize,
) -> (FaceAdjacency, Vertices, Vec<Frame>, Occurrences) {
    let mut original = Original::new(hexes, node_count);
    let (hull, occurrences) = Traversal::run(encoder, &mut original, hexes.len());
    let (adjacency, vertices) = hull.finish();
    (adjacency, vertices, original.into_origins(), occurrences)
}

pub(crate) fn decode(decoder: &mut Decoder, hex_count: usize) -> (FaceAdjacency, Vertices) {
    Traversal::run(decoder, &mut Original::new(&[], 0), hex_count).0.finish()
}

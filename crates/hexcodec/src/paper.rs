//! Connectivity as in Isenburg and Alliez, "Compressing Hexahedral Volume Meshes" (2002).
//!
//! A hull encloses the processed hexahedra. Each hull edge counts the faces still to come between
//! its two hull faces, and those counts tell how the next hexahedron sits on the hull.

mod hull;
mod occurrences;
mod original;
mod traversal;

use crate::topology::{Frame, Hex, Links, Symmetry, Vertices};
use arith_coder::{Decoder, Encoder};
pub use occurrences::{Event, Occurrences};
use original::Original;
use traversal::Traversal;

/// Returns the grown mesh, each hexahedron's origin in `hexes`, and what happened on the way.
pub(crate) fn encode(
    encoder: &mut Encoder,
    hexes: &[Hex],
    node_count: usize,
) -> (Links, Vertices, Vec<Frame>, Occurrences) {
    let mut original = Original::new(hexes, node_count);
    let (hull, occurrences) = Traversal::run(encoder, &mut original, hexes.len());
    let (links, vertices) = hull.finish();
    (links, vertices, original.into_origins(), occurrences)
}

pub(crate) fn decode(decoder: &mut Decoder, hex_count: usize) -> (Links, Vertices) {
    Traversal::run(decoder, &mut Original::new(&[], 0), hex_count).0.finish()
}

/// The dart on the same edge in its other face. It runs the other way, so it keeps handedness.
fn twin(dart: Frame) -> Frame {
    dart.then(Symmetry::OTHER_FACE).then(Symmetry::OTHER_END)
}

/// The 24 darts of a hexahedron that keep its handedness: the paper's spin-edges.
fn darts(hex: usize) -> impl Iterator<Item = Frame> {
    (0..24).map(move |number| Frame::new(hex, Symmetry::rotation(number)))
}

/// The same face, seen with the handedness asked for.
fn handed(face: Frame, mirrored: bool) -> Frame {
    if face.view().is_mirrored() == mirrored { face } else { face.then(Symmetry::OTHER_END) }
}

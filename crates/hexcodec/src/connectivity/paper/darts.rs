//! The darts that keep handedness, which the paper calls spin-edges.

use crate::topology::{Frame, Symmetry};
/// The dart on the same edge in its other face. It runs the other way, so it keeps handedness.
pub(super) fn twin(dart: Frame) -> Frame {
    dart.then(Symmetry::OTHER_FACE).then(Symmetry::OTHER_END)
}

/// The 24 darts of a hexahedron that keep its handedness: the paper's spin-edges.
pub(super) fn darts(hex: usize) -> impl Iterator<Item = Frame> {
    (0..24).map(move |number| Frame::new(hex, Symmetry::rotation(number)))
}

/// The same face, seen with the handedness asked for.
pub(super) fn handed(face: Frame, mirrored: bool) -> Frame {
    if face.view().is_mirrored() == mirrored { face } else { face.then(Symmetry::OTHER_END) }
}

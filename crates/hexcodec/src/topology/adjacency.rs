//! Which face of which hexahedron each face is glued to.

use super::frame::{Frame, Symmetry};
/// The neighbour across each face of each hexahedron.
///
/// A link is the neighbour seen as the mirror image of the hexahedron: corners on the shared face
/// keep their numbers. That one rule covers every turn and both kinds of handedness.
#[derive(Clone, Debug, Default)]
pub(crate) struct FaceAdjacency(Vec<Frame>);

impl FaceAdjacency {
    pub(crate) fn unjoined(hex_count: usize) -> Self {
        Self(vec![Frame::BORDER; 6 * hex_count])
    }

    pub(crate) fn with_capacity(hex_count: usize) -> Self {
        Self(Vec::with_capacity(6 * hex_count))
    }

    #[inline(always)]
    pub(crate) fn hex_count(&self) -> usize {
        self.0.len() / 6
    }

    /// Adds a hexahedron whose faces are all open.
    #[inline(always)]
    pub(crate) fn push_open(&mut self) {
        self.0.extend([Frame::OPEN; 6]);
    }

    /// The links of a hexahedron in its own view.
    #[inline(always)]
    pub(crate) fn of(&self, hex: usize) -> [Frame; 6] {
        self.0.as_chunks().0[hex]
    }

    /// The link at a face of `frame`, not yet turned into that view.
    #[inline(always)]
    pub(crate) fn at(&self, frame: Frame, face: usize) -> Frame {
        self.0[6 * frame.hex() + frame.view().face(face)]
    }

    /// The mirror image of `frame` in one of its faces.
    #[inline(always)]
    pub(crate) fn across(&self, frame: Frame, face: usize) -> Option<Frame> {
        let link = self.at(frame, face);
        link.exists().then(|| link.then(frame.view()))
    }

    /// The neighbour at a face, with its axes running the same way as those of `frame`.
    #[inline(always)]
    pub(crate) fn step(&self, frame: Frame, face: usize) -> Option<Frame> {
        Some(self.across(frame, face)?.then(Symmetry::mirror(face / 2)))
    }

    /// Sets one side of a link.
    #[inline(always)]
    pub(crate) fn set(&mut self, hex: usize, face: usize, link: Frame) {
        self.0[6 * hex + face] = link;
    }

    /// Joins face 0 of two views, corner to corner.
    #[inline(always)]
    pub(crate) fn glue(&mut self, a: Frame, b: Frame) {
        self.set(a.hex(), a.view().face(0), b.then(a.view().inverse()));
        self.set(b.hex(), b.view().face(0), a.then(b.view().inverse()));
    }

    /// Walks round the dart's edge, leaving through face 0, for at most `limit` steps. Returns the
    /// steps taken and the last dart, whose face 0 has no neighbour unless the limit was reached.
    #[inline(always)]
    pub(crate) fn walk_round(&self, mut dart: Frame, limit: u32) -> (u32, Frame) {
        let mut steps = 0;
        let mut link = self.at(dart, 0);
        while steps < limit && link.exists() {
            let (next, face) = link.next_round(dart);
            dart = next;
            link = self.0[6 * link.hex() + face];
            steps += 1;
        }
        (steps, dart)
    }

    /// Whether four hexahedra close a ring round the dart's edge.
    #[inline(always)]
    pub(crate) fn is_regular(&self, dart: Frame) -> bool {
        // Two walks of two steps can overlap, where one of four could not.
        let (forth, ahead) = self.walk_round(dart, 2);
        let (back, behind) = self.walk_round(dart.then(Symmetry::OTHER_FACE), 2);
        forth + back == 4 && ahead == behind.then(Symmetry::OTHER_FACE) && ahead != dart
    }
}

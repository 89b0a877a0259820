//! The encoder's knowledge of the mesh that is being traversed.

use super::edge::Edge;
use crate::topology::{FaceAdjacency, Frame, Symmetry};
/// The mesh as the file lists it, and its correspondence to the traversed one. A decoder's is
/// empty.
pub(crate) struct Original<'a> {
    adjacency: &'a FaceAdjacency,
    /// For each traversed hexahedron, the file's hexahedron seen with the same corners.
    pub(crate) origins: Vec<Frame>,
    /// The reverse, with [`Frame::OPEN`] for those not yet traversed.
    traversed: Vec<Frame>,
    first_untraversed: usize,
}

impl<'a> Original<'a> {
    pub(crate) fn new(adjacency: &'a FaceAdjacency) -> Self {
        let count = adjacency.hex_count();
        Self {
            adjacency,
            origins: Vec::with_capacity(count),
            traversed: vec![Frame::OPEN; count],
            first_untraversed: 0,
        }
    }

    #[inline(always)]
    fn record(&mut self, origin: Frame) {
        self.traversed[origin.hex()] = Frame::new(self.origins.len(), origin.view().inverse());
        self.origins.push(origin);
    }

    #[inline(always)]
    fn original(&self, frame: Frame) -> Frame {
        self.origins[frame.hex()].then(frame.view())
    }

    /// Picks a hexahedron of a new component, at a corner of it if one is in reach: from there,
    /// fewer borders come as a surprise.
    pub(super) fn start_component(&mut self) {
        while self.traversed[self.first_untraversed].exists() {
            self.first_untraversed += 1;
        }
        let mut frame = Frame::new(self.first_untraversed, Symmetry::IDENTITY);
        for face in [0, 2, 4] {
            let start = frame.hex();
            while let Some(next) =
                self.adjacency.step(frame, face).filter(|next| next.hex() != start)
            {
                frame = next;
            }
        }
        self.record(frame);
    }

    /// The traversed hexahedron across face 0 of `focus`. If there is none, records the next as
    /// that.
    #[inline(always)]
    pub(super) fn cross(&mut self, focus: Frame) -> Option<Frame> {
        let beyond =
            self.adjacency.across(self.original(focus), 0).expect("an open face has a neighbour");
        let traversed = self.traversed[beyond.hex()];
        if traversed.exists() {
            return Some(traversed.then(beyond.view()));
        }
        self.record(beyond.then(Symmetry::mirror(0)).then(focus.view().inverse()));
        None
    }

    pub(super) fn is_border(&self, hex: usize, face: usize) -> bool {
        !self.adjacency.at(self.origins[hex], face).exists()
    }

    #[inline(always)]
    pub(super) fn edge(&self, dart: Frame) -> Edge {
        let start = self.original(dart);
        if self.adjacency.is_regular(start) {
            return Edge::REGULAR;
        }
        let mut dart = start;
        let mut degree = 1;
        while let Some(next) = self.adjacency.across(dart, 0) {
            dart = next.then(Symmetry::OTHER_FACE);
            if dart == start {
                return Edge::inner(degree);
            }
            degree += 1;
            if degree == Edge::MANY {
                return Edge::border(degree);
            }
        }
        Edge::border(
            degree
                + self
                    .adjacency
                    .walk_round(start.then(Symmetry::OTHER_FACE), Edge::MANY - degree)
                    .0,
        )
    }
}

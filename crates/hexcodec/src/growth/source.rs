//! The encoder's knowledge of the mesh that is being grown.

use super::edge::Edge;
use crate::topology::{Frame, Links, Symmetry};

/// The mesh as the file lists it, and its correspondence to the grown one. A decoder's is empty.
pub(crate) struct Source<'a> {
    links: &'a Links,
    /// For each grown hexahedron, the file's hexahedron seen with the same corners.
    pub(crate) origins: Vec<Frame>,
    /// The reverse, with [`Frame::OPEN`] for those not yet grown.
    grown: Vec<Frame>,
    first_ungrown: usize,
}

impl<'a> Source<'a> {
    pub(crate) fn new(links: &'a Links) -> Self {
        let count = links.hex_count();
        Self {
            links,
            origins: Vec::with_capacity(count),
            grown: vec![Frame::OPEN; count],
            first_ungrown: 0,
        }
    }

    #[inline(always)]
    fn record(&mut self, origin: Frame) {
        self.grown[origin.hex()] = Frame::new(self.origins.len(), origin.view().inverse());
        self.origins.push(origin);
    }

    #[inline(always)]
    fn original(&self, frame: Frame) -> Frame {
        self.origins[frame.hex()].then(frame.view())
    }

    /// Picks a hexahedron of a new component, at a corner of it if one is in reach: from there,
    /// fewer borders come as a surprise.
    pub(super) fn start_component(&mut self) {
        while self.grown[self.first_ungrown].exists() {
            self.first_ungrown += 1;
        }
        let mut frame = Frame::new(self.first_ungrown, Symmetry::IDENTITY);
        for face in [0, 2, 4] {
            let start = frame.hex();
            while let Some(next) = self.links.step(frame, face).filter(|next| next.hex() != start) {
                frame = next;
            }
        }
        self.record(frame);
    }

    /// The grown hexahedron across face 0 of `focus`. If there is none, records the next as that.
    #[inline(always)]
    pub(super) fn cross(&mut self, focus: Frame) -> Option<Frame> {
        let beyond =
            self.links.across(self.original(focus), 0).expect("an open face has a neighbour");
        let grown = self.grown[beyond.hex()];
        if grown.exists() {
            return Some(grown.then(beyond.view()));
        }
        self.record(beyond.then(Symmetry::mirror(0)).then(focus.view().inverse()));
        None
    }

    pub(super) fn is_border(&self, hex: usize, face: usize) -> bool {
        !self.links.at(self.origins[hex], face).exists()
    }

    #[inline(always)]
    pub(super) fn edge(&self, dart: Frame) -> Edge {
        let start = self.original(dart);
        if self.links.is_regular(start) {
            return Edge::REGULAR;
        }
        let (mut dart, mut degree) = (start, 1);
        while let Some(next) = self.links.across(dart, 0) {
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
            degree + self.links.walk_round(start.then(Symmetry::OTHER_FACE), Edge::MANY - degree).0,
        )
    }
}

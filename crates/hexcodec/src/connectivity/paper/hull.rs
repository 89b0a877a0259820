//! The hull: its edges with their slot counts, the lists at its vertices, and the choice of focus.

use super::darts::{darts, handed};
use crate::topology::{FaceAdjacency, Frame, Hex, NONE, Symmetry, Vertices};
/// One end of a hull edge. A hull edge joins two darts that run opposite ways on unglued faces.
#[derive(Clone, Copy)]
pub(super) struct HullEdge {
    pub(super) mate: Frame,
    /// The faces still to come between the two.
    pub(super) slots: u32,
    pub(super) on_border: bool,
}

/// Final faces are those linked to [`Frame::BORDER`], incomplete ones those to [`Frame::OPEN`].
#[derive(Default)]
pub(super) struct Hull {
    pub(super) adjacency: FaceAdjacency,
    pub(super) hexes: Vec<Hex>,
    edges: Vec<HullEdge>,
    /// The corners at each vertex, as linked lists of 8 * hexahedron + corner.
    first_corner: Vec<u32>,
    next_corner: Vec<u32>,
    /// Incomplete faces with border-slots, and with one to four zero-slots. Stale entries are
    /// dropped when met, so the lists take linear time.
    candidates: [Vec<Frame>; 5],
    /// Cursors: all hexahedra before the first have no incomplete face, and before the second no
    /// slots.
    first_incomplete: usize,
    first_with_slots: usize,
}

const NO_EDGE: HullEdge = HullEdge { mate: Frame::OPEN, slots: 0, on_border: false };

fn place(dart: Frame) -> usize {
    24 * dart.hex() + dart.view().rotation_number()
}

impl Hull {
    pub(super) fn finish(self) -> (FaceAdjacency, Vertices) {
        (self.adjacency, Vertices { count: self.first_corner.len(), hexes: self.hexes })
    }

    pub(super) fn add_hex(&mut self) -> usize {
        self.adjacency.push_open();
        self.hexes.push([NONE; 8]);
        self.edges.extend([NO_EDGE; 24]);
        self.hexes.len() - 1
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.first_corner.len()
    }

    pub(super) fn add_vertex(&mut self) -> u32 {
        self.first_corner.push(NONE);
        self.first_corner.len() as u32 - 1
    }

    pub(super) fn vertex(&self, frame: Frame, corner: usize) -> u32 {
        frame.node(&self.hexes, corner)
    }

    pub(super) fn set_vertex(&mut self, frame: Frame, corner: usize, vertex: u32) {
        self.hexes[frame.hex()][frame.view().position(corner)] = vertex;
    }

    /// The hull edge at a dart, once there is one.
    pub(super) fn edge(&self, dart: Frame) -> Option<HullEdge> {
        Some(self.edges[place(dart)]).filter(|edge| edge.mate.exists())
    }

    pub(super) fn connect(&mut self, a: Frame, b: Frame, slots: u32, on_border: bool) {
        self.edges[place(a)] = HullEdge { mate: b, slots, on_border };
        self.edges[place(b)] = HullEdge { mate: a, slots, on_border };
    }

    /// The dart's mate, if their hull edge has that many slots and the mate's face is in that
    /// state.
    pub(super) fn mate_if(&self, dart: Frame, slots: u32, face: Frame) -> Option<Frame> {
        self.edge(dart)
            .filter(|edge| edge.slots == slots && self.adjacency.at(edge.mate, 0) == face)
            .map(|edge| edge.mate)
    }

    pub(super) fn zero_slots(&self, face: Frame) -> usize {
        Symmetry::ROUND_FACE
            .iter()
            .filter(|&&turn| self.mate_if(face.then(turn), 0, Frame::OPEN).is_some())
            .count()
    }

    /// The darts on the hull that start at a vertex.
    pub(super) fn darts_from(&self, vertex: u32) -> impl Iterator<Item = Frame> {
        let listed = |corner: &u32| Some(*corner).filter(|&corner| corner != NONE);
        let first = self.first_corner.get(vertex as usize).and_then(listed);
        let corners =
            std::iter::successors(first, move |&corner| listed(&self.next_corner[corner as usize]));
        let at_corner = |corner: u32| {
            darts(corner as usize / 8)
                .filter(move |dart| dart.view().corner(0) == corner as usize % 8)
        };
        corners.flat_map(at_corner).filter(|&dart| !self.adjacency.at(dart, 0).exists())
    }

    /// Enters a finished hexahedron in the lists of its vertices, and ranks the faces round it.
    pub(super) fn register(&mut self, hex: usize) {
        for corner in 0..8 {
            let vertex = self.hexes[hex][Symmetry::IDENTITY.position(corner)];
            self.next_corner.push(std::mem::replace(
                &mut self.first_corner[vertex as usize],
                (8 * hex + corner) as u32,
            ));
        }
        for dart in darts(hex) {
            let Some(edge) = self.edge(dart).filter(|edge| edge.slots <= 1) else { continue };
            for (face, other) in [(edge.mate, dart), (dart, edge.mate)] {
                match (self.adjacency.at(face, 0), self.adjacency.at(other, 0), edge.slots) {
                    (Frame::OPEN, Frame::OPEN, 0) => {
                        self.candidates[self.zero_slots(face)].push(face)
                    }
                    (Frame::OPEN, Frame::BORDER, 1) => self.candidates[0].push(face),
                    _ => {}
                }
            }
        }
    }

    /// The incomplete face with the most zero-slots, or one with a border-slot, or the oldest.
    pub(super) fn next_focus(&mut self) -> Option<Frame> {
        for faces in self.candidates.iter_mut().rev() {
            while let Some(face) = faces.pop() {
                if self.adjacency.at(face, 0) == Frame::OPEN {
                    return Some(face);
                }
            }
        }
        while self.first_incomplete < self.hexes.len() {
            if let Some(face) = self
                .adjacency
                .of(self.first_incomplete)
                .iter()
                .position(|&link| link == Frame::OPEN)
            {
                return Some(handed(
                    Frame::new(self.first_incomplete, Symmetry::facing(face)),
                    false,
                ));
            }
            self.first_incomplete += 1;
        }
        None
    }

    /// On a hull of final faces only, a dart whose edge still awaits hexahedra.
    pub(super) fn next_with_slots(&mut self) -> Option<Frame> {
        while self.first_with_slots < self.hexes.len() {
            let awaits = |&dart: &Frame| {
                !self.adjacency.at(dart, 0).exists()
                    && self.edge(dart).is_some_and(|edge| edge.slots > 0)
            };
            if let Some(dart) = darts(self.first_with_slots).find(awaits) {
                return Some(dart);
            }
            self.first_with_slots += 1;
        }
        None
    }
}

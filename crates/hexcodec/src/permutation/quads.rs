//! Quadrilaterals that are faces of the hexahedra: naming the face replaces four indices.
//!
//! Each face is given a copy of its vertices as a top, which makes it a thin hexahedron. Its edges
//! become faces and its eight listings rotations, so the coder of the order of hexahedra serves as
//! is.

use super::hexahedra::Permutation;
use super::order::{Items, OrderCoder, Strategy};
use super::pivot::Incidence;
use crate::topology::{FaceAdjacency, Frame, Hex, HexChunk, NONE, Quad, Symmetry, match_faces};
use arith_coder::Channel;
use bitvec::bitvec;

/// The faces that quadrilaterals may be, in the file's order of hexahedra.
pub(crate) struct Surface {
    with_inner_faces: bool,
    faces: Vec<Hex>,
    /// Which face of its hexahedron each one is.
    sides: Vec<u8>,
    vertex_count: u32,
}

impl Surface {
    pub(crate) fn new(chunk: &HexChunk, permutation: &Permutation, with_inner_faces: bool) -> Self {
        let vertex_count = (chunk.own_count + chunk.ghosts.len()) as u32;
        let mut surface =
            Self { with_inner_faces, faces: Vec::new(), sides: Vec::new(), vertex_count };
        let mut is_listed = vec![false; chunk.hexes.len()];
        for &frame in &permutation.listing {
            for (side, places) in mesh_core::Shape::Hex.sides().iter().enumerate() {
                const FACE_OF_SIDE: [usize; 6] = [4, 2, 1, 3, 0, 5];
                let neighbour = is_listed.get(chunk.adjacency.at(frame, FACE_OF_SIDE[side]).hex());
                if neighbour.is_none_or(|&is_listed| with_inner_faces && !is_listed) {
                    let hex = frame.view().relist(&chunk.hexes[frame.hex()]);
                    surface.faces.push(std::array::from_fn(|at| {
                        hex[places[at % 4]] + at as u32 / 4 * vertex_count
                    }));
                    surface.sides.push(side as u8);
                }
            }
            is_listed[frame.hex()] = true;
        }
        surface
    }

    pub(crate) const fn has_inner_faces(&self) -> bool {
        self.with_inner_faces
    }

    pub(crate) fn quad(&self, frame: Frame) -> Quad {
        let vertices = frame.view().relist(&self.faces[frame.hex()]);
        std::array::from_fn(|at| {
            vertices[at] - if vertices[at] < self.vertex_count { 0 } else { self.vertex_count }
        })
    }

    /// Each quadrilateral's face, seen as it lists it. A face is given out once.
    pub(crate) fn find(&self, quads: &[Quad]) -> Vec<Option<Frame>> {
        let incidence = Incidence::new(&self.faces, self.vertex_count as usize);
        let mut is_taken = vec![false; self.faces.len()];
        let mut find = |quad: &Quad| {
            let around = (quad[0] != NONE).then(|| incidence.at(quad[0]))?;
            let candidates = around
                .iter()
                .filter(|frame| frame.node(&self.faces, 3) == quad[2] && !is_taken[frame.hex()]);
            let mut views = candidates.flat_map(|&frame| [frame, frame.then(Symmetry::OTHER_FACE)]);
            let frame = views.find(|&frame| self.quad(frame) == *quad)?;
            is_taken[frame.hex()] = true;
            Some(if frame.view().is_mirrored() { frame.then(Symmetry::OTHER_END) } else { frame })
        };
        quads.iter().map(&mut find).collect()
    }

    /// Codes a listing of `count` faces. The decoder passes an empty one.
    pub(crate) fn code<C: Channel>(
        &self,
        channel: &mut C,
        ranks: &[u32],
        actual: &[Frame],
        count: usize,
    ) -> Vec<Frame> {
        let strategy =
            if C::DECODES { Strategy::Walk } else { Strategy::choose(actual, &self.faces, ranks) };
        // Inner faces meet several at each edge, so there is no one way to walk among them.
        let adjacency = match self.with_inner_faces {
            true => FaceAdjacency::unjoined(self.faces.len()),
            false => match_faces(&self.faces, 2 * self.vertex_count as usize),
        };
        let mut vertex_of = vec![NONE; ranks.len()];
        for (&rank, vertex) in ranks.iter().zip(0..) {
            vertex_of[rank as usize] = vertex;
        }
        let mirrored = bitvec![0; self.faces.len()];
        let items = Items {
            adjacency: &adjacency,
            corners: &self.faces,
            mirrored: &mirrored,
            tags: &self.sides,
        };
        let mut order = OrderCoder::new(items, ranks.len(), strategy);
        for place in 0..count {
            let actual = actual.get(place).copied().unwrap_or(Frame::new(0, Symmetry::IDENTITY));
            if order.code_next(channel, &vertex_of, actual).is_none() {
                break;
            }
        }
        order.into_listing()
    }
}

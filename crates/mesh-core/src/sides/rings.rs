//! Matching sides of any number of corners.

use crate::polytopes::edges_of;
use crate::{Cell, CellKind, Mesh};

/// One side of one cell of any kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RingSide {
    /// The cell's number.
    pub cell: u32,
    /// The side's place in [`Mesh::for_each_side`].
    pub side: u32,
    /// Which way round the cell lists the side. Two neighbours of the same handedness differ in it.
    pub winding: bool,
    lowest: u32,
    start: usize,
    len: u32,
}

/// The sides of cells of any kind, gathered by their corners. It is slower than
/// [`SideMatches`](crate::SideMatches), which knows only fixed shapes, and treats collapsed sides alike.
#[derive(Clone, Debug, Default)]
pub struct RingMatches {
    sides: Vec<RingSide>,
    /// The corners of each side as its cell lists them, and in ascending order.
    rings: Vec<u32>,
    keys: Vec<u32>,
}

impl Mesh {
    /// Visits the corners of each side of a cell: the faces of a solid, the edges of a surface or
    /// the ends of a line. If the faces of a polyhedron disagree, all are turned outwards.
    pub fn for_each_side(&self, cell: Cell<'_>, mut visit: impl FnMut(&[u32])) {
        match self.polytope(cell) {
            Some(polygon) if cell.kind == CellKind::POLYGON => {
                edges_of(polygon.nodes()).for_each(|edge| visit(&edge));
            }
            Some(polyhedron) => {
                let mut is_reversed = polyhedron.reversed_faces().unwrap_or_default();
                if is_reversed.contains(&true) && polyhedron.points_mostly_inwards(&self.points) {
                    is_reversed.iter_mut().for_each(|flag| *flag ^= true);
                }
                polyhedron.for_each_face(&is_reversed, visit);
            }
            None => {
                for corners in cell.kind.shape().sides() {
                    let ring = [0, 1, 2, 3].map(|at| cell.nodes[corners[at % corners.len()]]);
                    visit(&ring[..corners.len()]);
                }
            }
        }
    }

    /// Matches the sides of these cells, among which may be polygons or polyhedra.
    pub fn match_rings(&self, cells: impl IntoIterator<Item = u32>) -> RingMatches {
        let mut matches = RingMatches::default();
        for number in cells {
            let cell = self.cell(number as usize);
            let mut side = 0;
            self.for_each_side(cell, |ring| {
                matches.add(number, side, ring, cell.kind.dimension());
                side += 1;
            });
        }
        let mut sides = std::mem::take(&mut matches.sides);
        sides.sort_unstable_by(|a, b| {
            let rest = |side: &RingSide| (matches.key(side), side.cell, side.side);
            a.lowest.cmp(&b.lowest).then_with(|| rest(a).cmp(&rest(b)))
        });
        RingMatches { sides, ..matches }
    }
}

impl RingMatches {
    /// Each set of sides with the same corners, in order of cell number.
    pub fn iter(&self) -> impl Iterator<Item = &[RingSide]> {
        self.sides.chunk_by(|a, b| a.lowest == b.lowest && self.key(a) == self.key(b))
    }

    /// The sides that meet no other.
    pub fn boundary(&self) -> impl Iterator<Item = RingSide> {
        self.iter().filter(|sides| sides.len() == 1).map(|sides| sides[0])
    }

    /// The corners of a side, the way round that its cell has them.
    pub fn corners(&self, side: &RingSide) -> &[u32] {
        &self.rings[side.start..][..side.len as usize]
    }

    fn key(&self, side: &RingSide) -> &[u32] {
        &self.keys[side.start..][..side.len as usize]
    }

    fn add(&mut self, cell: u32, side: u32, corners: &[u32], dimension: usize) {
        let start = self.rings.len();
        let moves_on = |&[from, to]: &[u32; 2]| from != to || corners.len() == 1;
        self.rings.extend(edges_of(corners).filter(moves_on).map(|[from, _]| from));
        let ring = &self.rings[start..];
        let len = ring.len();
        let Some(first) = (0..len).min_by_key(|&at| ring[at]).filter(|_| len >= dimension) else {
            return self.rings.truncate(start);
        };
        let winding = match len {
            1 => side == 1,
            2 => first == 0,
            _ => ring[(first + 1) % len] < ring[(first + len - 1) % len],
        };
        self.keys.extend_from_slice(ring);
        self.keys[start..].sort_unstable();
        let lowest = ring[first];
        self.sides.push(RingSide { cell, side, winding, lowest, start, len: len as u32 });
    }
}

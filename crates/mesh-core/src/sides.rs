//! The sides of cells, and which of them meet.

mod rings;

use crate::{CellKind, Mesh, Shape};
pub use rings::{RingMatches, RingSide};
use std::array::from_fn;

impl CellKind {
    /// The reference point of each node: its lattice place divided by the order.
    pub fn reference_nodes(self) -> Vec<[f64; 3]> {
        let order = self.order() as f64;
        self.lattice().into_iter().map(|place| place.map(|x| f64::from(x) / order)).collect()
    }

    /// One of the [`Shape::sides`] as a cell: its kind, and the position in this cell of each of its
    /// nodes. A face's normal points out of a positive cell. Panics if there is no such side.
    pub fn side(self, side: usize) -> (Self, Vec<usize>) {
        let corners = self.shape().sides()[side];
        let shape = [Shape::Point, Shape::Line, Shape::Tri, Shape::Quad][corners.len() - 1];
        let kind = self.with_shape(shape);
        let corner =
            |index: usize| self.shape().corners()[corners[index % corners.len()]].map(i32::from);
        let (origin, first, last) = (corner(0), corner(1), corner(corners.len() - 1));
        let places = kind.lattice().into_iter().map(|[i, j, _]| {
            from_fn(|x| {
                let steps =
                    i32::from(i) * (first[x] - origin[x]) + i32::from(j) * (last[x] - origin[x]);
                (self.order() as i32 * origin[x] + steps) as u8
            })
        });
        (kind, self.positions(places))
    }

    /// The order of nodes that turns a cell inside out: node `n` of the mirrored cell is node
    /// `mirror[n]` of this one.
    pub fn mirror(self) -> Vec<usize> {
        self.positions(self.lattice().into_iter().map(|[i, j, k]| match self.shape() {
            Shape::Line => [self.order() as u8 - i, 0, 0],
            _ => [j, i, k],
        }))
    }
}

/// One side of one cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct CellSide {
    /// The side's corners after the lowest, sorted.
    key: [u32; 3],
    /// The cell's number.
    pub cell: u32,
    /// The side's position in [`Shape::sides`].
    pub side: u8,
    /// Which way round the cell lists the side. Two neighbours of the same handedness differ in it.
    pub winding: bool,
}

/// The sides of cells, gathered by their corner nodes in linear time.
///
/// Repeated corners count once, so a collapsed quadrilateral meets a triangle. A side that has
/// collapsed to a lower dimension is left out.
#[derive(Clone, Debug)]
pub struct SideMatches {
    /// Where the sides with each lowest corner end.
    ends: Vec<usize>,
    sides: Vec<CellSide>,
}

impl Mesh {
    /// Matches the sides of the cells of one dimension that have a fixed shape. With polygons or
    /// polyhedra, use [`match_rings`](Self::match_rings).
    pub fn match_sides(&self, dimension: usize) -> SideMatches {
        SideMatches::new(self.node_count(), self.cells_of_dimension(dimension))
    }
}

impl SideMatches {
    /// Matches any cells, each given by a number, a shape and nodes that start with its corners.
    /// Panics unless the nodes are below `node_count`.
    pub fn new<'a>(
        node_count: usize,
        cells: impl Iterator<Item = (u32, Shape, &'a [u32])> + Clone,
    ) -> Self {
        let mut ends = vec![0; node_count];
        cells.clone().for_each(|(_, shape, nodes)| {
            for_each_side(shape, nodes, |lowest, _| ends[lowest] += 1)
        });
        let mut total = 0;
        for count in &mut ends {
            total += std::mem::replace(count, total);
        }
        let mut sides = vec![CellSide::default(); total];
        cells.for_each(|(cell, shape, nodes)| {
            for_each_side(shape, nodes, |lowest, side| {
                sides[ends[lowest]] = CellSide { cell, ..side };
                ends[lowest] += 1;
            });
        });
        let mut start = 0;
        for &end in &ends {
            sides[start..end].sort_unstable_by_key(|side| {
                [side.key[0], side.key[1], side.key[2], side.cell]
                    .iter()
                    .fold(0, |key, &part| key << 32 | u128::from(part))
            });
            start = end;
        }
        Self { ends, sides }
    }

    /// Each set of sides with the same corners, in order of cell number: one side on the boundary,
    /// two inside, and more where the mesh branches.
    pub fn iter(&self) -> impl Iterator<Item = &[CellSide]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let buckets = starts.zip(&self.ends).map(|(start, &end)| &self.sides[start..end]);
        buckets.flat_map(|bucket| bucket.chunk_by(|a, b| a.key == b.key))
    }

    /// The sides that meet no other.
    pub fn boundary(&self) -> impl Iterator<Item = CellSide> {
        self.iter().filter(|sides| sides.len() == 1).map(|sides| sides[0])
    }
}

const NONE: u32 = u32::MAX;

/// Visits the lowest corner of each side, and the rest of what is known about it.
#[inline(always)]
fn for_each_side(shape: Shape, nodes: &[u32], mut visit: impl FnMut(usize, CellSide)) {
    for (corners, side) in shape.sides().iter().zip(0..) {
        let mut ring = match **corners {
            [a, b, c] => [nodes[a], nodes[b], nodes[c], NONE],
            [a, b, c, d] => [nodes[a], nodes[b], nodes[c], nodes[d]],
            [a, b] => [nodes[a], nodes[b], NONE, NONE],
            _ => [nodes[corners[0]], NONE, NONE, NONE],
        };
        let mut sorted = sort(ring);
        let repeats = |index: usize| (sorted[index] == sorted[index + 1]) & (sorted[index] != NONE);
        if repeats(0) | repeats(1) | repeats(2) {
            ring = without_repeats(ring);
            sorted = sort(ring);
            if ring[shape.dimension() - 1] == NONE {
                continue;
            }
        }
        let winding = match ring {
            [_, NONE, ..] => side == 1,
            [a, b, NONE, _] => a < b,
            [a, b, c, NONE] => (a < b) ^ (b < c) ^ (a < c),
            // Whether the lowest corner's lower neighbour follows it.
            [a, b, c, d] => (a < c) ^ (b < d) ^ (a.min(c) < b.min(d)),
        };
        let [lowest, key @ ..] = sorted;
        visit(lowest as usize, CellSide { key, cell: 0, side, winding });
    }
}

#[cold]
fn without_repeats(ring: [u32; 4]) -> [u32; 4] {
    let mut firsts = (0..4).filter(|&index| !ring[..index].contains(&ring[index]));
    from_fn(|_| firsts.next().map_or(NONE, |index| ring[index]))
}

#[inline(always)]
fn sort([a, b, c, d]: [u32; 4]) -> [u32; 4] {
    let (a, b, c, d) = (a.min(b), a.max(b), c.min(d), c.max(d));
    let (a, c, b, d) = (a.min(c), a.max(c), b.min(d), b.max(d));
    [a, b.min(c), b.max(c), d]
}

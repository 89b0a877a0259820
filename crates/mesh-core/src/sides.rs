//! The sides of cells, and which of them meet.

use crate::{CellKind, Mesh, Shape};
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
    /// Matches the sides of the cells of one dimension.
    pub fn match_sides(&self, dimension: usize) -> SideMatches {
        let cells =
            self.cells().zip(0..).map(|(cell, number)| (number, cell.kind.shape(), cell.nodes));
        SideMatches::new(self.node_count(), cells.filter(|cell| cell.1.dimension() == dimension))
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

#[inline]
fn for_each_side(shape: Shape, nodes: &[u32], mut visit: impl FnMut(usize, CellSide)) {
    const NONE: u32 = u32::MAX;
    for (corners, side) in shape.sides().iter().zip(0..) {
        let mut ring: [u32; 4] =
            from_fn(|index| corners.get(index).map_or(NONE, |&corner| nodes[corner]));
        let mut len = corners.len();
        let mut sorted = sort(ring);
        if (1..len).any(|index| sorted[index - 1] == sorted[index]) {
            let all = std::mem::replace(&mut ring, [NONE; 4]);
            len = 0;
            for (index, node) in all.into_iter().enumerate().take(corners.len()) {
                if !all[..index].contains(&node) {
                    ring[len] = node;
                    len += 1;
                }
            }
            sorted = sort(ring);
        }
        let [a, b, c, d] = ring;
        let winding = match len {
            _ if len < shape.dimension() => continue,
            1 => side == 1,
            2 => a < b,
            3 => (a < b) ^ (b < c) ^ (a < c),
            // Whether the lowest corner's lower neighbour follows it.
            _ if a.min(c) < b.min(d) => (a < c) == (b < d),
            _ => (b < d) == (c < a),
        };
        let [lowest, key @ ..] = sorted;
        visit(lowest as usize, CellSide { key, cell: 0, side, winding });
    }
}

#[inline]
fn sort(mut nodes: [u32; 4]) -> [u32; 4] {
    for (a, b) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
        (nodes[a], nodes[b]) = (nodes[a].min(nodes[b]), nodes[a].max(nodes[b]));
    }
    nodes
}

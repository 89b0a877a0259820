//! The elements in the order of the file, with their nodes numbered by first use.

use crate::Error;
use crate::reference::References;
use crate::vector::{Point, distance, mean, show};
use mesh_core::{Mesh, Shape, SideMatches};

/// No node, cell or side.
pub(crate) const NONE: u32 = u32::MAX;

/// Sides are numbered six to an element, whatever its shape.
pub(crate) const fn side_number(element: usize, local: usize) -> u32 {
    (6 * element + local) as u32
}

const fn split(side: u32) -> (usize, usize) {
    (side as usize / 6, side as usize % 6)
}

/// The corners of a side or face, in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ring {
    nodes: [u32; 4],
    len: usize,
}

impl Ring {
    pub(crate) fn new(corners: impl IntoIterator<Item = u32>) -> Self {
        let mut ring = Self { nodes: [NONE; 4], len: 0 };
        for (slot, node) in ring.nodes.iter_mut().zip(corners) {
            *slot = node;
            ring.len += 1;
        }
        ring
    }

    pub(crate) fn reversed(self) -> Self {
        Self::new(self.iter().rev().copied())
    }

    /// The ring of the images of the corners, if all have one.
    pub(crate) fn map(mut self, image: impl Fn(u32) -> Option<u32>) -> Option<Self> {
        for node in &mut self.nodes[..self.len] {
            *node = image(*node)?;
        }
        Some(self)
    }

    /// The flip with which `other` is joined to this, if it has the same corners the other way round.
    pub(crate) fn flip(&self, other: &Self) -> Option<usize> {
        let count = self.len;
        let flip = other.iter().position(|&node| node == self[0])? + 1;
        let meets = |at| self[at] == other[crate::reference::facing_corner(at, flip, count)];
        (other.len == count && (1..count).all(meets)).then_some(flip)
    }
}

impl std::ops::Deref for Ring {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.nodes[..self.len]
    }
}

pub(crate) struct Volume {
    pub references: References,
    pub shapes: Vec<Shape>,
    /// The mesh's number of each element.
    pub cells: Vec<u32>,
    /// Where each element's nodes start, and where the last one's end.
    pub starts: Vec<u32>,
    /// In the model's order within an element.
    pub nodes: Vec<u32>,
    pub points: Vec<Point>,
    /// The number here of each of the mesh's nodes, or [`NONE`].
    pub numbers: Vec<u32>,
}

/// The numbers of the cells that are solids.
pub(super) fn solids(mesh: &Mesh) -> Vec<u32> {
    let is_solid = |block: usize| mesh.blocks()[block].kind().shape().dimension() == 3;
    let runs = mesh.runs().iter().filter(|run| is_solid(run.block()));
    runs.flat_map(|run| run.cells()).map(|cell| cell as u32).collect()
}

/// Fails if `count` rows of a table are beyond the format.
pub(crate) fn check_rows(count: usize, table: &str) -> Result<(), Error> {
    i32::try_from(count).map(drop).map_err(|_| {
        Error::unsupported(format!(
            "{table} would have {count} rows, but HOPR's 32-bit indices end at {}",
            i32::MAX
        ))
    })
}

impl Volume {
    /// The given cells, which must be complete and of one order.
    pub(crate) fn new(mesh: &Mesh, cells: &[u32]) -> Result<Self, Error> {
        let blocks = mesh.blocks().iter().filter(|block| block.kind().shape().dimension() == 3);
        let rows = blocks.map(|block| block.nodes().len()).sum();
        check_rows(rows, "NodeCoords")?;
        let degree = cells.first().map_or(1, |&cell| mesh.cell(cell as usize).kind.order());
        let mut volume = Self {
            references: References::new(degree)?,
            shapes: Vec::with_capacity(cells.len()),
            cells: cells.to_vec(),
            starts: Vec::with_capacity(cells.len() + 1),
            nodes: Vec::with_capacity(rows),
            points: Vec::new(),
            numbers: Vec::new(),
        };
        volume.starts.push(0);
        for cell in cells.iter().map(|&cell| mesh.cell(cell as usize)) {
            if cell.kind != volume.references.kind(cell.kind.shape()) {
                return Err(Error::invalid(format!("a {} is not of degree {degree}", cell.kind)));
            }
            volume.shapes.push(cell.kind.shape());
            volume.nodes.extend_from_slice(cell.nodes);
            volume.starts.push(volume.nodes.len() as u32);
        }
        volume.numbers = volume.renumber(mesh.points());
        Ok(volume)
    }

    /// Numbers the nodes, which index `points`, by first use. Returns their new numbers.
    fn renumber(&mut self, points: &[Point]) -> Vec<u32> {
        let mut numbers = vec![NONE; points.len()];
        self.points = Vec::with_capacity(points.len());
        for node in &mut self.nodes {
            let number = &mut numbers[*node as usize];
            if *number == NONE {
                *number = self.points.len() as u32;
                self.points.push(points[*node as usize]);
            }
            *node = *number;
        }
        numbers
    }

    /// Replaces each node by the one that `kept` names.
    pub(crate) fn merge(&mut self, kept: &[u32]) {
        self.nodes.iter_mut().for_each(|node| *node = kept[*node as usize]);
        let points = std::mem::take(&mut self.points);
        let numbers = self.renumber(&points);
        for number in self.numbers.iter_mut().filter(|number| **number != NONE) {
            *number = numbers[kept[*number as usize] as usize];
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.shapes.len()
    }

    #[inline]
    pub(crate) fn element_nodes(&self, element: usize) -> &[u32] {
        &self.nodes[self.starts[element] as usize..self.starts[element + 1] as usize]
    }

    #[inline]
    pub(crate) fn point(&self, node: u32) -> Point {
        self.points[node as usize]
    }

    /// The number here of one of the mesh's nodes, if an element uses it.
    pub(crate) fn number(&self, node: u32) -> Option<u32> {
        Some(self.numbers[node as usize]).filter(|&number| number != NONE)
    }

    /// The sides of an element.
    pub(crate) fn sides_of(&self, element: usize) -> std::ops::Range<u32> {
        side_number(element, 0)..side_number(element, self.shapes[element].sides().len())
    }

    pub(crate) fn sides(&self) -> impl Iterator<Item = u32> {
        (0..self.len()).flat_map(|element| self.sides_of(element))
    }

    pub(crate) fn shape_at(&self, side: u32) -> Shape {
        self.shapes[split(side).0]
    }

    #[inline]
    pub(crate) fn ring(&self, side: u32) -> Ring {
        let (element, local) = split(side);
        let nodes = self.element_nodes(element);
        Ring::new(self.shapes[element].sides()[local].iter().map(|&corner| nodes[corner]))
    }

    /// All nodes of a side; see [`Reference::side_nodes`](crate::reference::Reference::side_nodes).
    pub(crate) fn side_nodes(&self, side: u32, flip: usize) -> impl Iterator<Item = u32> {
        let (element, local) = split(side);
        let nodes = self.element_nodes(element);
        self.references.of(self.shapes[element]).side_nodes(local, flip).iter().map(|&at| nodes[at])
    }

    /// The distance within which a node of this side's element is taken for another.
    pub(crate) fn tolerance(&self, side: u32) -> f64 {
        let (element, _) = split(side);
        let corner = |at: usize| self.point(self.element_nodes(element)[at]);
        let edges =
            self.shapes[element].edges().iter().map(|&[a, b]| distance(corner(a), corner(b)));
        crate::surface::SAME_PLACE * edges.fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn match_sides(&self) -> SideMatches {
        let elements =
            (0..self.len()).map(|at| (at as u32, self.shapes[at], self.element_nodes(at)));
        SideMatches::new(self.points.len(), elements)
    }

    /// Says where a side is in the input.
    pub(crate) fn describe(&self, side: u32) -> String {
        let centre = show(mean(self.ring(side).iter().map(|&node| self.point(node))));
        format!("the side of cell {} at {centre}", self.cells[split(side).0] + 1)
    }
}

/// Some of the sides, found by their corners.
pub(super) struct SideIndex(Vec<(u32, u32)>);

impl SideIndex {
    pub(super) fn new(volume: &Volume, sides: impl Iterator<Item = u32>) -> Self {
        let mut uses = Vec::new();
        sides.for_each(|side| uses.extend(volume.ring(side).iter().map(|&node| (node, side))));
        uses.sort_unstable();
        Self(uses)
    }

    /// The sides that have this corner.
    pub(super) fn at(&self, node: u32) -> impl ExactSizeIterator<Item = u32> {
        let rest = &self.0[self.0.partition_point(|&(other, _)| other < node)..];
        // Few nodes have many sides, so the end is sought close by first.
        let reach =
            if rest.get(16).is_some_and(|&(other, _)| other > node) { 16 } else { rest.len() };
        rest[..rest[..reach].partition_point(|&(other, _)| other == node)].iter().map(|pair| pair.1)
    }

    /// The side that has these corners the other way round, and the flip.
    pub(super) fn facing(&self, volume: &Volume, ring: &Ring) -> Option<(u32, usize)> {
        let mut sides = self.at(ring[0]);
        if sides.len() > 16 {
            sides = ring.iter().map(|&node| self.at(node)).min_by_key(|sides| sides.len())?;
        }
        sides.find_map(|side| Some((side, ring.flip(&volume.ring(side))?)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_beyond_32_bits_are_refused() {
        assert!(check_rows(i32::MAX as usize, "NodeCoords").is_ok());
        assert_eq!(
            check_rows(1 << 31, "NodeCoords").unwrap_err().to_string(),
            "NodeCoords would have 2147483648 rows, but HOPR's 32-bit indices end at 2147483647"
        );
    }
}

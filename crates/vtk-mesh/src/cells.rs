//! The cells of a file, as VTK lists them.

use crate::cell_type::{POLYGON, POLYLINE, POLYVERTEX, STRIP};
use crate::polyhedra::Polyhedra;

#[derive(Default)]
pub(crate) struct Cells {
    pub connectivity: Vec<u32>,
    /// Where each cell's nodes end.
    pub ends: Vec<u32>,
    pub types: Vec<u32>,
    /// The faces of those that are polyhedra.
    pub polyhedra: Polyhedra,
}

/// The lists of poly data in the order of their cell data: each one's name in XML and in a legacy
/// file, and the type of its cells.
pub(crate) const POLY_LISTS: [(&str, &str, u32); 4] = [
    ("Verts", "VERTICES", POLYVERTEX),
    ("Lines", "LINES", POLYLINE),
    ("Polys", "POLYGONS", POLYGON),
    ("Strips", "TRIANGLE_STRIPS", STRIP),
];

pub(crate) fn append<T>(all: &mut Vec<T>, mut more: Vec<T>) {
    if all.is_empty() { *all = more } else { all.append(&mut more) }
}

impl Cells {
    /// One list of poly data. As in VTK, a cell has the plainest type that fits its size.
    pub(crate) fn of_poly_list(number: u32, ends: Vec<u32>, connectivity: Vec<u32>) -> Self {
        let starts = [0].iter().chain(&ends);
        let plainest = |(&start, &end): (&u32, &u32)| match (number, end.wrapping_sub(start)) {
            (POLYVERTEX, 1) => 1,
            (POLYLINE, 2) => 3,
            (POLYGON, 3) => 5,
            (POLYGON, 4) => 9,
            _ => number,
        };
        let types = starts.zip(&ends).map(plainest).collect();
        Self { connectivity, ends, types, polyhedra: Polyhedra::default() }
    }

    /// The type and the nodes of each cell, once [`check_offsets`](Self::check_offsets) has passed.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, &[u32])> + Clone {
        let ranges = [0].iter().chain(&self.ends).zip(&self.ends);
        let nodes = ranges.map(|(&start, &end)| &self.connectivity[start as usize..end as usize]);
        self.types.iter().copied().zip(nodes)
    }

    pub(crate) fn push(&mut self, number: u32, nodes: &[u32]) {
        self.connectivity.extend_from_slice(nodes);
        self.ends.push(self.connectivity.len() as u32);
        self.types.push(number);
    }

    pub(crate) fn check_offsets(&self) -> Result<(), String> {
        let (cells, types) = (self.ends.len(), self.types.len());
        if cells != types {
            return Err(format!("there are {cells} cells, but {types} cell types"));
        }
        let total = self.connectivity.len();
        if !self.ends.is_sorted() || self.ends.last().map_or(0, |&end| end as usize) != total {
            return Err(format!("the cells' offsets must rise, and end at {total}"));
        }
        Ok(())
    }

    /// Renumbers the cells of a piece, whose `points` follow `first_node` others.
    pub(crate) fn shift(&mut self, first_node: usize, points: usize) -> Result<(), String> {
        if first_node.saturating_add(points) > u32::MAX as usize {
            return Err(TOO_MANY.into());
        }
        for node in self.connectivity.iter_mut().chain(&mut self.polyhedra.nodes) {
            if *node as usize >= points {
                return Err(format!("a cell uses point {node}, but its piece has {points} points"));
            }
            *node += first_node as u32;
        }
        Ok(())
    }

    pub(crate) fn append(&mut self, mut more: Self) -> Result<(), String> {
        more.check_offsets()?;
        let first_end = self.connectivity.len();
        let face_nodes = self.polyhedra.nodes.len() + more.polyhedra.nodes.len();
        if face_nodes.max(first_end + more.connectivity.len()) > u32::MAX as usize {
            return Err(TOO_MANY.into());
        }
        for end in more.ends.iter_mut().take_while(|_| first_end > 0) {
            *end += first_end as u32;
        }
        append(&mut self.connectivity, more.connectivity);
        append(&mut self.ends, more.ends);
        append(&mut self.types, more.types);
        self.polyhedra.append(more.polyhedra);
        Ok(())
    }
}

pub(crate) const TOO_MANY: &str = "the cells and points do not fit 32-bit indices";

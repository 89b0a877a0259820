//! The faces of polyhedra, in the three forms that files have for them.

use crate::cell_type::{HEXAGONAL_PRISM, PENTAGONAL_PRISM, POLYHEDRON};
use crate::cells::{Cells, TOO_MANY, append};
use mesh_core::Polytope;

/// The faces of a file's polyhedra, in the order of the cells.
#[derive(Default)]
pub(crate) struct Polyhedra {
    face_counts: Vec<u32>,
    face_sizes: Vec<u32>,
    pub nodes: Vec<u32>,
}

/// The arrays in which XML files from version 2.3 on have them.
pub(crate) struct SharedFaces {
    pub nodes: Vec<u32>,
    pub face_ends: Vec<u32>,
    pub faces: Vec<u32>,
    /// Where each cell's `faces` end.
    pub cell_ends: Vec<u32>,
}

impl Polyhedra {
    pub(crate) fn append(&mut self, more: Self) {
        append(&mut self.face_counts, more.face_counts);
        append(&mut self.face_sizes, more.face_sizes);
        append(&mut self.nodes, more.nodes);
    }

    /// The faces of each polyhedron.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Vec<&[u32]>> {
        let mut sizes = self.face_sizes.iter();
        let mut nodes = &self.nodes[..];
        self.face_counts.iter().map(move |&count| {
            let sizes = sizes.by_ref().take(count as usize);
            sizes.filter_map(|&size| nodes.split_off(..size as usize)).collect()
        })
    }

    /// Adds a cell from its stream: the number of faces, and then each face's size and nodes.
    fn push_stream(&mut self, cell: usize, mut stream: &[u32]) -> Result<(), String> {
        let len = stream.len();
        let misfit =
            || format!("cell {cell}: the {len} numbers of a polyhedron do not list its faces");
        let &count = stream.split_off_first().ok_or_else(misfit)?;
        for _ in 0..count {
            let &size = stream.split_off_first().ok_or_else(misfit)?;
            self.push_face(stream.split_off(..size as usize).ok_or_else(misfit)?);
        }
        self.face_counts.push(count);
        if stream.is_empty() { Ok(()) } else { Err(misfit()) }
    }

    fn push_face(&mut self, nodes: &[u32]) {
        self.face_sizes.push(nodes.len() as u32);
        self.nodes.extend_from_slice(nodes);
    }

    /// A legacy file has the stream in the place of a polyhedron's nodes.
    pub(crate) fn take_from_lists(cells: &mut Cells) -> Result<(), String> {
        if !cells.types.contains(&POLYHEDRON) {
            return Ok(());
        }
        cells.check_offsets()?;
        let mut rest = Cells::default();
        for (cell, (number, nodes)) in cells.iter().enumerate() {
            if number == POLYHEDRON {
                rest.polyhedra.push_stream(cell, nodes)?;
            }
            rest.push(number, if number == POLYHEDRON { &[] } else { nodes });
        }
        *cells = rest;
        Ok(())
    }

    /// From XML's `faces`, and the place in it where each cell's stream ends.
    pub(crate) fn of_streams(types: &[u32], streams: &[u32], ends: &[i64]) -> Result<Self, String> {
        let mut all = Self::default();
        let mut start = 0;
        for cell in (0..types.len()).filter(|&cell| types[cell] == POLYHEDRON) {
            let end = usize::try_from(ends[cell]).unwrap_or(0);
            let stream = streams.get(start..end).ok_or_else(|| bad_offsets(cell))?;
            all.push_stream(cell, stream)?;
            start = end;
        }
        Ok(all)
    }

    pub(crate) fn of_shared(types: &[u32], shared: &SharedFaces) -> Result<Self, String> {
        /// A sound face has two cells. The bound keeps a small file from growing without end.
        const MOST_USES: usize = 8;
        let mut all = Self::default();
        let mut faces_taken = 0;
        for cell in (0..types.len()).filter(|&cell| types[cell] == POLYHEDRON) {
            let faces = row(&shared.faces, &shared.cell_ends, cell);
            faces_taken += faces.map_or(0, <[u32]>::len);
            let faces = faces.filter(|_| faces_taken <= shared.faces.len());
            let faces = faces.ok_or_else(|| bad_offsets(cell))?;
            for &face in faces {
                let nodes = row(&shared.nodes, &shared.face_ends, face as usize);
                all.push_face(
                    nodes.ok_or_else(|| format!("cell {cell}: there is no face {face}"))?,
                );
                if all.nodes.len() > MOST_USES * shared.nodes.len() {
                    return Err(format!("the faces are used more than {MOST_USES} times over"));
                } else if all.nodes.len() > u32::MAX as usize {
                    return Err(TOO_MANY.into());
                }
            }
            all.face_counts.push(faces.len() as u32);
        }
        Ok(all)
    }
}

fn bad_offsets(cell: usize) -> String {
    format!("cell {cell}: the offsets of the faces must rise, and stay within their list")
}

fn row<'a>(items: &'a [u32], ends: &[u32], row: usize) -> Option<&'a [u32]> {
    let end = *ends.get(row)?;
    items.get(row.checked_sub(1).map_or(0, |before| ends[before]) as usize..end as usize)
}

/// The faces of a pentagonal or hexagonal prism; `None` for another cell.
pub(crate) fn prism_faces(number: u32, nodes: &[u32]) -> Option<Vec<Vec<u32>>> {
    let (base, top) = match (number, nodes.len()) {
        (PENTAGONAL_PRISM, 10) | (HEXAGONAL_PRISM, 12) => nodes.split_at(nodes.len() / 2),
        _ => return None,
    };
    let mut below = base.to_vec();
    below[1..].reverse();
    let wall = |at: usize| {
        let next = (at + 1) % base.len();
        vec![base[at], base[next], top[next], top[at]]
    };
    Some([below, top.to_vec()].into_iter().chain((0..base.len()).map(wall)).collect())
}

/// Appends a polyhedron's stream.
pub(crate) fn write_stream(polyhedron: Polytope, out: &mut Vec<u32>) {
    out.push(polyhedron.faces().len() as u32);
    for face in polyhedron.faces() {
        out.push(face.len() as u32);
        out.extend_from_slice(face);
    }
}

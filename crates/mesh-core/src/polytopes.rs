//! Polygons and polyhedra: cells that list their faces instead of having a fixed shape.

mod fixed;
mod orientation;

use crate::error::require;
use crate::{CellKind, Error};

/// Polygons or polyhedra, as offset arrays. A polygon is a cell of one face.
///
/// A face is a ring of nodes. Each polyhedron lists all its own faces, which should run
/// anticlockwise seen from outside. Files do not always keep to that; faces are stored as given.
///
/// ```
/// use mesh_core::{CellKind, Labels, Mesh, Polytopes};
///
/// let corners = [[0., 0.], [2., 0.], [2., 1.], [1., 2.], [0., 1.], [3., 0.]];
/// let mut mesh = Mesh::new(2, corners.map(|[x, y]| [x, y, 0.]).to_vec())?;
/// let polygons = Polytopes::polygons(vec![0, 5, 8], vec![0, 1, 2, 3, 4, 1, 5, 2])?;
/// mesh.add_polytopes(polygons, Labels::uniform(0, 2))?;
///
/// assert_eq!((mesh.cell_count(), mesh.measure()), (2, 3.5));
/// assert_eq!(mesh.cell(1).kind, CellKind::POLYGON);
/// assert_eq!(mesh.polytope(mesh.cell(1)).unwrap().nodes(), [1, 5, 2]);
/// # Ok::<(), mesh_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polytopes {
    kind: CellKind,
    cell_offsets: Vec<u32>,
    face_offsets: Vec<u32>,
    nodes: Vec<u32>,
}

impl Polytopes {
    /// Polygon `n` has `nodes[offsets[n]..offsets[n + 1]]`, and at least one.
    pub fn polygons(offsets: Vec<u32>, nodes: Vec<u32>) -> Result<Self, Error> {
        check_offsets(&offsets, "polygon", nodes.len(), "nodes")?;
        let cell_offsets = (0..offsets.len() as u32).collect();
        Ok(Self { kind: CellKind::POLYGON, cell_offsets, face_offsets: offsets, nodes })
    }

    /// Polyhedron `n` has the faces `cell_offsets[n]..cell_offsets[n + 1]`, and face `f` has
    /// `nodes[face_offsets[f]..face_offsets[f + 1]]`. Neither may be empty.
    pub fn polyhedra(
        cell_offsets: Vec<u32>,
        face_offsets: Vec<u32>,
        nodes: Vec<u32>,
    ) -> Result<Self, Error> {
        check_offsets(&face_offsets, "face", nodes.len(), "nodes")?;
        check_offsets(&cell_offsets, "polyhedron", face_offsets.len() - 1, "faces")?;
        Ok(Self { kind: CellKind::POLYHEDRON, cell_offsets, face_offsets, nodes })
    }

    pub(crate) fn empty(kind: CellKind) -> Self {
        Self { kind, cell_offsets: vec![0], face_offsets: vec![0], nodes: Vec::new() }
    }

    /// [`CellKind::POLYGON`] or [`CellKind::POLYHEDRON`].
    pub const fn kind(&self) -> CellKind {
        self.kind
    }

    /// The number of cells.
    pub const fn len(&self) -> usize {
        self.cell_offsets.len() - 1
    }

    /// Whether there are no cells.
    pub const fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Where each cell's faces start, and where the last one's end.
    pub fn cell_offsets(&self) -> &[u32] {
        &self.cell_offsets
    }

    /// Where each face's nodes start, and where the last one's end.
    pub fn face_offsets(&self) -> &[u32] {
        &self.face_offsets
    }

    /// The nodes of all faces.
    pub fn nodes(&self) -> &[u32] {
        &self.nodes
    }

    /// The cell offsets, the face offsets and the nodes, without a copy.
    pub fn into_parts(self) -> (Vec<u32>, Vec<u32>, Vec<u32>) {
        (self.cell_offsets, self.face_offsets, self.nodes)
    }

    /// One cell. Panics if there is none.
    #[inline]
    pub fn get(&self, row: usize) -> Polytope<'_> {
        let faces = self.cell_offsets[row] as usize..=self.cell_offsets[row + 1] as usize;
        Polytope { kind: self.kind, offsets: &self.face_offsets[faces], all_nodes: &self.nodes }
    }

    /// All cells in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Polytope<'_>> + Clone {
        (0..self.len()).map(|row| self.get(row))
    }

    /// The cells of these rows, none of which may come twice, with `number` of each node.
    pub fn select(
        &self,
        rows: impl IntoIterator<Item = usize>,
        number: impl Fn(u32) -> u32,
    ) -> Self {
        let mut selected = Self::empty(self.kind);
        for row in rows {
            selected.push(self.get(row).faces());
        }
        selected.renumber(number);
        selected
    }

    pub(crate) fn push<'a>(&mut self, faces: impl Iterator<Item = &'a [u32]>) {
        for face in faces {
            self.nodes.extend_from_slice(face);
            self.face_offsets.push(self.nodes.len() as u32);
        }
        self.cell_offsets.push(self.face_offsets.len() as u32 - 1);
    }

    pub(crate) fn renumber(&mut self, number: impl Fn(u32) -> u32) {
        for node in &mut self.nodes {
            *node = number(*node);
        }
    }

    /// Reverses each face of a cell. Its first node stays first.
    pub(crate) fn turn_over(&mut self, row: usize) {
        for face in self.cell_offsets[row] as usize..self.cell_offsets[row + 1] as usize {
            let rest = self.face_offsets[face] as usize + 1..self.face_offsets[face + 1] as usize;
            self.nodes[rest].reverse();
        }
    }
}

fn check_offsets(offsets: &[u32], item: &str, total: usize, parts: &str) -> Result<(), Error> {
    let ends = offsets.first().zip(offsets.last());
    require!(
        ends.is_some_and(|(&first, &last)| first == 0 && last as usize == total),
        "the offsets of each {item}'s {parts} must run from 0 to {total}"
    );
    match offsets.windows(2).position(|pair| pair[0] >= pair[1]) {
        Some(at) => Err(Error::Invalid(format!("{item} {} has no {parts}", at + 1))),
        None => Ok(()),
    }
}

/// A view of one polygon or polyhedron.
#[derive(Clone, Copy)]
pub struct Polytope<'a> {
    kind: CellKind,
    offsets: &'a [u32],
    all_nodes: &'a [u32],
}

impl<'a> Polytope<'a> {
    /// The ring of nodes of each face. A polygon has one.
    #[inline]
    pub fn faces(self) -> impl ExactSizeIterator<Item = &'a [u32]> + Clone {
        self.offsets.windows(2).map(move |ends| &self.all_nodes[ends[0] as usize..ends[1] as usize])
    }

    /// The nodes of its faces, one face after another.
    #[inline]
    pub fn nodes(self) -> &'a [u32] {
        &self.all_nodes[self.offsets[0] as usize..self.offsets[self.offsets.len() - 1] as usize]
    }

    /// Its nodes in ascending order, each once.
    pub fn corners(self) -> Vec<u32> {
        let mut corners = self.nodes().to_vec();
        corners.sort_unstable();
        corners.dedup();
        corners
    }

    /// The ends of each edge of each face, so that those of a polyhedron come twice.
    pub fn edges(self) -> impl Iterator<Item = [u32; 2]> + Clone {
        self.faces().flat_map(edges_of)
    }
}

impl std::fmt::Debug for Polytope<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.faces()).finish()
    }
}

pub(crate) fn edges_of(ring: &[u32]) -> impl Iterator<Item = [u32; 2]> + Clone {
    ring.iter().zip(ring[1..].iter().chain(ring)).map(|(&from, &to)| [from, to])
}

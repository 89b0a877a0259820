use crate::{CellKind, Error, Mesh};
use std::collections::HashMap;

/// One side of one cell.
#[derive(Clone, Debug)]
pub struct FoundSide {
    key: Vec<u32>,
    /// The cell's number.
    pub cell: u32,
    /// The side's position among those that [`Mesh::for_each_side`] visits.
    pub side: usize,
    /// Its corners, the way round that the cell has them.
    pub corners: Vec<u32>,
}

/// The sides whose corners are all among some nodes. That is few, where the nodes are those of a border.
pub struct SidesAmong(Vec<FoundSide>);

fn key(corners: &[u32]) -> Vec<u32> {
    let mut key = corners.to_vec();
    key.sort_unstable();
    key.dedup();
    key
}

impl SidesAmong {
    /// Searches the sides of these cells. A side that has collapsed to a lower dimension is left out.
    pub fn new(
        mesh: &Mesh,
        cells: impl IntoIterator<Item = u32>,
        nodes: impl IntoIterator<Item = u32>,
    ) -> Self {
        let mut is_marked = vec![false; mesh.node_count()];
        for node in nodes {
            is_marked[node as usize] = true;
        }
        let mut sides = Vec::new();
        if !is_marked.contains(&true) {
            return Self(sides);
        }
        let is_marked = |&node: &u32| is_marked[node as usize];
        for number in cells {
            let cell = mesh.cell(number as usize);
            if !cell.kind.is_polytope() && !cell.corners().iter().any(is_marked) {
                continue;
            }
            let mut side = 0;
            mesh.for_each_side(cell, |corners| {
                if corners.iter().all(is_marked) {
                    let key = key(corners);
                    if key.len() >= cell.kind.dimension() {
                        sides.push(FoundSide {
                            key,
                            cell: number,
                            side,
                            corners: corners.to_vec(),
                        });
                    }
                }
                side += 1;
            });
        }
        sides.sort_by(|a, b| a.key.cmp(&b.key));
        Self(sides)
    }

    /// The sides that have just these corners, in any order.
    pub fn with_corners(&self, corners: &[u32]) -> &[FoundSide] {
        let key = key(corners);
        let rest = &self.0[self.0.partition_point(|side| side.key < key)..];
        &rest[..rest.partition_point(|side| side.key == key)]
    }

    /// The sides that meet no other.
    pub fn outer(&self) -> impl Iterator<Item = &FoundSide> {
        self.0.chunk_by(|a, b| a.key == b.key).filter(|all| all.len() == 1).flatten()
    }
}

/// Makes cells of the sides of cells, and remembers where on each kind their nodes are.
#[derive(Default)]
pub struct SideCells(HashMap<(CellKind, usize), (CellKind, Vec<usize>)>);

impl SideCells {
    /// The kind and the nodes of a side of a cell that has a fixed shape.
    pub fn get(&mut self, mesh: &Mesh, cell: u32, side: usize) -> (CellKind, Vec<u32>) {
        let cell = mesh.cell(cell as usize);
        let (kind, positions) =
            self.0.entry((cell.kind, side)).or_insert_with(|| cell.kind.side(side));
        (*kind, positions.iter().map(|&position| cell.nodes[position]).collect())
    }

    /// Adds such a side to the mesh, and returns its number.
    pub fn add(
        &mut self,
        mesh: &mut Mesh,
        cell: u32,
        side: usize,
        label: i64,
    ) -> Result<u32, Error> {
        let (kind, nodes) = self.get(mesh, cell, side);
        mesh.push_cell(kind, &nodes, label)?;
        Ok(mesh.cell_count() as u32 - 1)
    }
}

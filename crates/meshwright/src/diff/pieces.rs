//! Polygons and polyhedra as simplices, which the matching can turn.
//!
//! Each face gets a node of its own, and each polyhedron another. An edge of a face makes a simplex
//! with those. Two such meshes match exactly if the cells do, whichever face or corner comes first.

use super::signature::Signatures;
use mesh_core::{CellKind, Error, Mesh, Shape};

pub(super) struct Pieces {
    pub mesh: Mesh,
    /// The cell that each piece comes from.
    pub parents: Vec<u32>,
    /// For each added node, 1 if it is a face's and 2 if it is a cell's.
    marks: Vec<u64>,
}

impl Pieces {
    pub(super) fn new(whole: &Mesh) -> Result<Self, Error> {
        let blocks = whole.blocks().iter().filter_map(|block| block.polytopes());
        let faces: usize = blocks.map(|all| all.face_offsets().len() - 1).sum();
        let added = faces + whole.block(CellKind::POLYHEDRON).map_or(0, |block| block.len());
        let mut points = whole.points().to_vec();
        points.resize(points.len() + added, [0.0; 3]);
        let mut mesh = Mesh::new(whole.space_dimension(), points)?;
        let mut parents = Vec::new();
        let mut marks = Vec::new();
        let mut add_node = |mark: u64| {
            marks.push(mark);
            (whole.node_count() + marks.len() - 1) as u32
        };
        for (cell, number) in whole.cells().zip(0..) {
            if let Some(polytope) = whole.polytope(cell) {
                let is_solid = cell.kind == CellKind::POLYHEDRON;
                let kind = CellKind::linear(if is_solid { Shape::Tet } else { Shape::Tri });
                let of_cell = if is_solid { add_node(2) } else { 0 };
                for ring in polytope.faces() {
                    let of_face = add_node(1);
                    for (at, &node) in ring.iter().enumerate() {
                        let nodes = [node, ring[(at + 1) % ring.len()], of_face, of_cell];
                        mesh.push_cell(kind, &nodes[..kind.node_count()], 0)?;
                    }
                }
            } else {
                mesh.push_cell(cell.kind, cell.nodes, 0)?;
            }
            parents.resize(mesh.cell_count(), number);
        }
        Ok(Self { mesh, parents, marks })
    }

    /// The signatures of the pieces, from those of the whole mesh.
    pub(super) fn signatures(&self, whole: &Signatures) -> Signatures {
        let cells = self.parents.iter().map(|&parent| whole.cells[parent as usize]).collect();
        Signatures { nodes: [&whole.nodes[..], &self.marks].concat(), cells }
    }
}

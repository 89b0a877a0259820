//! The counts of the paper's Tables 2 and 4.

use mesh_core::{CellKind, Mesh, Shape};
use std::collections::HashMap;

pub(super) struct Degrees {
    /// For interior edges and for border edges, how many have each number of faces; the last counts
    /// all that have more too.
    pub(super) edges: [[usize; 7]; 2],
    pub(super) border_faces: usize,
}

impl Degrees {
    pub(super) fn of(mesh: &Mesh) -> Self {
        let mut faces = HashMap::new();
        for hex in mesh
            .block(CellKind::linear(Shape::Hex))
            .iter()
            .flat_map(|block| block.nodes().chunks(8))
        {
            for side in Shape::Hex.sides() {
                let nodes = [0, 1, 2, 3].map(|at| hex[side[at]]);
                let mut key = nodes;
                key.sort_unstable();
                faces.entry(key).or_insert((nodes, 0)).1 += 1;
            }
        }
        let mut edges = HashMap::<_, (usize, bool)>::new();
        for (nodes, uses) in faces.values() {
            for (a, b) in (0..4).map(|at| (nodes[at], nodes[(at + 1) % 4])) {
                let edge = edges.entry((a.min(b), a.max(b))).or_default();
                *edge = (edge.0 + 1, edge.1 || *uses == 1);
            }
        }
        let mut degrees = Self {
            edges: [[0; 7]; 2],
            border_faces: faces.values().filter(|face| face.1 == 1).count(),
        };
        edges.into_values().for_each(|(faces, on_border)| {
            degrees.edges[usize::from(on_border)][faces.min(6)] += 1
        });
        degrees
    }
}

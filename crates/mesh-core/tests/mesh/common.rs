//! Cells and meshes whose geometry is known in closed form.

use mesh_core::vector::{norm, sub};
use mesh_core::{CellKind, Mesh, Shape};

pub fn kind(shape: Shape, order: usize) -> CellKind {
    CellKind::new(shape, order).unwrap()
}

/// One cell whose nodes are the images of its reference nodes.
pub fn cell(kind: CellKind, space_dimension: usize, map: impl FnMut([f64; 3]) -> [f64; 3]) -> Mesh {
    let points = kind.reference_nodes().into_iter().map(map).collect();
    let mut mesh = Mesh::new(space_dimension, points).unwrap();
    mesh.push_cell(kind, &(0..kind.node_count() as u32).collect::<Vec<_>>(), 0).unwrap();
    mesh
}

/// A seeded source of numbers in [0, 1).
pub fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// The reference cell with each node moved by up to `amount` of the distance between nodes.
pub fn rough(kind: CellKind, amount: f64, seed: u64) -> Mesh {
    let (mut next, dimension) = (random(seed), kind.shape().dimension());
    let mut shift = || (2.0 * next() - 1.0) * amount / kind.order() as f64;
    cell(kind, dimension, |at| [0, 1, 2].map(|x| if x < dimension { at[x] + shift() } else { 0.0 }))
}

/// A point inside every reference shape of this dimension.
pub fn inside(shape: Shape) -> [f64; 3] {
    [0, 1, 2].map(|x| if x < shape.dimension() { [0.21, 0.33, 0.17][x] } else { 0.0 })
}

#[track_caller]
pub fn assert_near(a: [f64; 3], b: [f64; 3], tolerance: f64, what: impl std::fmt::Display) {
    assert!(norm(sub(a, b)) <= tolerance, "{what}: {a:?} is not {b:?}");
}

/// A unit cube (cell 0) with a pyramid on top, a tetrahedron on that, a prism at its side and a
/// quadrilateral below. The volume is 1 + 1/6 + 1/24 + 1/2.
pub fn house() -> Mesh {
    let cube = Shape::Hex.corners().iter().map(|corner| corner.map(f64::from));
    let more = [[0.5, 0.5, 1.5], [0.5, 0.0, 1.5], [2.0, 0.0, 0.0], [2.0, 0.0, 1.0]];
    let mut mesh = Mesh::new(3, cube.chain(more).collect()).unwrap();
    let cells: [(Shape, &[u32]); 5] = [
        (Shape::Hex, &[0, 1, 2, 3, 4, 5, 6, 7]),
        (Shape::Pyr, &[5, 6, 7, 4, 8]),
        (Shape::Tet, &[8, 4, 5, 9]),
        (Shape::Prism, &[2, 1, 10, 6, 5, 11]),
        (Shape::Quad, &[2, 1, 0, 3]),
    ];
    for ((shape, nodes), label) in cells.into_iter().zip(1..) {
        mesh.push_cell(CellKind::linear(shape), nodes, label).unwrap();
    }
    mesh
}

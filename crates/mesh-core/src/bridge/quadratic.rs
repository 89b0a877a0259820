use crate::{CellKind, Error, LatticePoint, Mesh, Shape};
use std::array::from_fn;

/// Fails if the mesh has cells above order 2, which the `format` lacks.
pub fn refuse_high_orders(mesh: &Mesh, format: &str) -> Result<(), Error> {
    match mesh.blocks().iter().find(|own| own.kind().order() > 2 && !own.is_empty()) {
        Some(block) => Err(Error::Unsupported(format!(
            "{format} has orders 1 and 2, and no {} cells; --order 2 lowers them",
            block.kind()
        ))),
        None => Ok(()),
    }
}

/// The model's position of each node of a cell of order 1 or 2, in the order that Abaqus and XDMF share
/// with VTK: corners, edges with the upright ones last, faces and centre. Panics at any higher order.
pub fn vtk_positions(kind: CellKind) -> Vec<usize> {
    let shape = kind.shape();
    let corners = shape.corners();
    let mut edges = shape.edges().to_vec();
    if matches!(shape, Shape::Prism | Shape::Hex) {
        let ring = corners.len() / 2;
        edges[ring..].rotate_left(ring);
    }
    let mut places: Vec<LatticePoint> =
        corners.iter().map(|at| at.map(|x| x * kind.order() as u8)).collect();
    places.extend(edges.iter().map(|&[a, b]| from_fn(|x| corners[a][x] + corners[b][x])));
    places.extend_from_slice(match shape {
        Shape::Quad | Shape::Pyr => &[[1, 1, 0]],
        Shape::Prism => &[[1, 0, 1], [1, 1, 1], [0, 1, 1]],
        Shape::Hex => {
            &[[0, 1, 1], [2, 1, 1], [1, 0, 1], [1, 2, 1], [1, 1, 0], [1, 1, 2], [1, 1, 1]]
        }
        _ => &[],
    });
    kind.positions(places[..kind.node_count()].iter().copied())
}

/// Puts rows of nodes into the model's order. `positions` says where each node of a row belongs.
pub fn arrange(nodes: &mut [u32], positions: &[usize]) {
    if positions.is_sorted() {
        return;
    }
    let mut stored = vec![0; positions.len()];
    for row in nodes.chunks_exact_mut(positions.len()) {
        stored.copy_from_slice(row);
        for (&position, &node) in positions.iter().zip(&stored) {
            row[position] = node;
        }
    }
}

/// The positions of those nodes of a quadratic cell that a `lesser` kind has too, in the order of
/// that kind's own `positions`.
pub fn positions_within(kind: CellKind, lesser: CellKind, positions: &[usize]) -> Vec<usize> {
    let places = lesser.lattice();
    let scale = (kind.order() / lesser.order()) as u8;
    kind.positions(positions.iter().map(|&position| places[position].map(|x| x * scale)))
}

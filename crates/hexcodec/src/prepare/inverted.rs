//! Finding the cells that quantising has inverted.

use crate::support::threads;
use mesh_core::{Mesh, Shape};

/// A corner, and the neighbours along which a positive cell's Jacobian there is positive.
#[rustfmt::skip]
const fn corner_frames(shape: Shape) -> &'static [[usize; 4]] {
    match shape {
        Shape::Point | Shape::Line => &[],
        Shape::Tri => &[[0, 1, 2, 0]],
        Shape::Quad => &[[0, 1, 3, 0], [1, 2, 0, 0], [2, 3, 1, 0], [3, 0, 2, 0]],
        Shape::Tet => &[[0, 1, 2, 3]],
        Shape::Pyr => &[[0, 1, 3, 4], [1, 2, 0, 4], [2, 3, 1, 4], [3, 0, 2, 4]],
        Shape::Prism => &[[0, 1, 2, 3], [1, 2, 0, 4], [2, 0, 1, 5], [3, 5, 4, 0], [4, 3, 5, 1], [5, 4, 3, 2]],
        Shape::Hex => &[
            [0, 1, 3, 4], [1, 2, 0, 5], [2, 3, 1, 6], [3, 0, 2, 7], [4, 7, 5, 0], [5, 4, 6, 1], [6, 5, 7, 2], [7, 6, 4, 3],
        ],
    }
}

/// Cells that one thread takes at a time.
const STRETCH: usize = 1 << 13;

type Vector = [f64; 3];

fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Whether the Jacobian is positive at all corners, or negative at all. A surface is measured
/// against `normal`.
fn handedness(
    shape: Shape,
    nodes: &[u32],
    points: &[Vector],
    normal: Option<Vector>,
) -> Option<bool> {
    let mut positive = true;
    let mut negative = true;
    for frame in corner_frames(shape) {
        let edge = |end: usize| {
            minus(points[nodes[frame[end]] as usize], points[nodes[frame[0]] as usize])
        };
        let area = cross(edge(1), edge(2));
        let height = normal.unwrap_or_else(|| edge(3));
        let jacobian = area[0] * height[0] + area[1] * height[1] + area[2] * height[2];
        positive &= jacobian > 0.0;
        negative &= jacobian < 0.0;
    }
    (positive != negative).then_some(positive)
}

/// The cells of the mesh's own dimension that have a handedness, and lose it when the nodes are
/// `moved`.
pub(crate) fn inverted_cells(mesh: &Mesh, moved: &[Vector]) -> Vec<u32> {
    let runs = mesh
        .runs()
        .iter()
        .filter(|run| mesh.blocks()[run.block()].kind().shape().dimension() == mesh.dimension());
    let stretches = runs.flat_map(|run| {
        run.rows().zip(run.cells()).step_by(STRETCH).map(move |start| (run, start))
    });
    let search = |(run, (first_row, first_cell)): (&mesh_core::Run, (usize, usize))| -> Vec<u32> {
        let block = &mesh.blocks()[run.block()];
        let points = mesh.points();
        let shape = block.kind().shape();
        let is_inverted = |&(row, _): &(usize, u32)| {
            let nodes = block.row(row);
            let span = |from: usize, to: usize| {
                minus(
                    points[nodes[to % shape.corner_count()] as usize],
                    points[nodes[from] as usize],
                )
            };
            let normal = (shape.dimension() == 2).then(|| cross(span(0, 2), span(1, 3)));
            let before = handedness(shape, nodes, points, normal);
            before.is_some() && before != handedness(shape, nodes, moved, normal)
        };
        (first_row..run.rows().end)
            .take(STRETCH)
            .zip(first_cell as u32..)
            .filter(is_inverted)
            .map(|(_, cell)| cell)
            .collect()
    };
    let mut inverted = threads::map(stretches.collect(), search).concat();
    if mesh.has_polytopes() {
        inverted.extend(inverted_polytopes(mesh, moved));
        inverted.sort_unstable();
    }
    inverted
}

/// Those whose measure changes its sign or vanishes.
fn inverted_polytopes(mesh: &Mesh, moved: &[Vector]) -> Vec<u32> {
    let mut after = mesh.clone();
    after.set_points(moved.to_vec()).expect("rounding keeps the count and the dimension");
    let geometries = [mesh.geometry(), after.geometry()];
    let is_inverted = |&number: &u32| {
        let cell = mesh.cell(number as usize);
        let measure = |side: usize| geometries[side].measure(cell);
        cell.kind.is_polytope() && measure(0) != 0.0 && measure(0).signum() * measure(1) <= 0.0
    };
    mesh.numbers_of_dimension(mesh.dimension()).filter(is_inverted).collect()
}

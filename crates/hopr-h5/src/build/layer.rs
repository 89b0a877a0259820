//! Meshes of one layer of hexahedra, on which the solvers' two-dimensional builds run.
//!
//! Those builds need each element's third direction to run along +z.

use super::Volume;
use crate::surface::SAME_PLACE;
use crate::vector::{Point, add, cross, sub};
use mesh_core::vector::scale;
use mesh_core::{CellKind, Mesh, Shape};

/// Whether the solids are one layer of hexahedra between two planes across z, and not all of them
/// have their first side on the lower plane.
pub(crate) fn is_askew_layer(mesh: &Mesh) -> bool {
    let mut planes = None;
    let mut is_askew = false;
    for (_, shape, nodes) in mesh.cells_of_dimension(3) {
        if shape != Shape::Hex {
            return false;
        }
        let heights = heights(nodes, mesh.points());
        let [low, high] = *planes.get_or_insert_with(|| {
            [f64::min, f64::max].map(|pick| heights.into_iter().fold(heights[0], pick))
        });
        let bottom = lowest_side(heights);
        let lies_in_its_plane = |corner: usize| {
            let plane = if Shape::Hex.sides()[bottom].contains(&corner) { low } else { high };
            (heights[corner] - plane).abs() < SAME_PLACE * (high - low)
        };
        if !(0..8).all(lies_in_its_plane) {
            return false;
        }
        is_askew |= bottom != 0;
    }
    is_askew
}

/// Turns each element, which must be a hexahedron, so that its lowest side is its first.
pub(super) fn stand_up(volume: &mut Volume) {
    let kind = volume.references.kind(Shape::Hex);
    let turns: Vec<_> = Shape::Hex.sides().iter().map(|side| turn_onto(kind, side)).collect();
    let mut before = vec![0; kind.node_count()];
    for nodes in volume.nodes.chunks_exact_mut(kind.node_count()) {
        before.copy_from_slice(nodes);
        let turn = &turns[lowest_side(heights(&before, &volume.points))];
        for (node, &position) in nodes.iter_mut().zip(turn) {
            *node = before[position];
        }
    }
    // Merging each node with itself numbers them by first use again.
    volume.merge(&Vec::from_iter(0..volume.points.len() as u32));
}

fn heights(nodes: &[u32], points: &[Point]) -> [f64; 8] {
    std::array::from_fn(|corner| points[nodes[corner] as usize][2])
}

fn lowest_side(heights: [f64; 8]) -> usize {
    let height = |side: usize| Shape::Hex.sides()[side].iter().map(|&at| heights[at]).sum::<f64>();
    (0..6).min_by(|&a, &b| height(a).total_cmp(&height(b))).unwrap_or(0)
}

/// For each node of a hexahedron that is turned to have `side` as its first, its former position.
fn turn_onto(kind: CellKind, side: &[usize]) -> Vec<usize> {
    let corner = |at: usize| Shape::Hex.corners()[side[at]].map(f64::from);
    let origin = scale(kind.order() as f64, corner(0));
    let along = sub(corner(3), corner(0));
    let across = sub(corner(1), corner(0));
    let axes = [along, across, cross(along, across)];
    let former = kind.lattice().into_iter().map(|place| {
        let steps = (0..3).map(|axis| scale(place[axis].into(), axes[axis]));
        steps.fold(origin, add).map(|index| index as u8)
    });
    kind.positions_of(&Vec::from_iter(former)).expect("a turn maps the lattice onto itself")
}

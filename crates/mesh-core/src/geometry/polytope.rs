//! The measure of polygons and polyhedra.

use crate::vector::{add, cross, dot, norm, sub};
use crate::{CellKind, Polytope};

/// A face that is not flat counts as the fan of triangles around the mean of its nodes, which for
/// four nodes bounds the same volume as the bilinear patch. A polygon that is not flat counts with
/// its largest shadow.
pub(super) fn measure(kind: CellKind, cell: Polytope, points: &[[f64; 3]], is_signed: bool) -> f64 {
    let origin = points[cell.nodes()[0] as usize];
    let offset = |node: u32| sub(points[node as usize], origin);
    let double_area = |ring: &[u32]| {
        let spoke = |node: u32| sub(points[node as usize], points[ring[0] as usize]);
        ring[1..].windows(2).map(|edge| cross(spoke(edge[0]), spoke(edge[1]))).fold([0.0; 3], add)
    };
    if kind == CellKind::POLYGON {
        let normal = double_area(cell.nodes());
        return 0.5 * if is_signed { normal[2] } else { norm(normal) };
    }
    let mut flux = 0.0;
    cell.for_each_agreeing_face(|ring| {
        let sum = ring.iter().map(|&node| offset(node)).fold([0.0; 3], add);
        flux += dot(sum, double_area(ring)) / ring.len() as f64;
    });
    flux / 6.0
}

//! The measure of polygons and polyhedra.
//!
//! Many programs list a face the same way round for both its cells. A polyhedron whose faces
//! disagree thus states no handedness, and counts as positive.

use crate::vector::{add, cross, dot, norm, sub};
use crate::{CellKind, Polytope};

/// A polygon that is not flat counts with its largest shadow.
pub(super) fn measure(kind: CellKind, cell: Polytope, points: &[[f64; 3]], is_signed: bool) -> f64 {
    if kind == CellKind::POLYGON {
        let normal = double_area(cell.nodes(), points);
        return 0.5 * if is_signed { normal[2] } else { norm(normal) };
    }
    let (volume, faces_disagree) = cell.volume(points);
    if faces_disagree { volume.abs() } else { volume }
}

fn double_area(ring: &[u32], points: &[[f64; 3]]) -> [f64; 3] {
    let spoke = |node: u32| sub(points[node as usize], points[ring[0] as usize]);
    ring[1..].windows(2).map(|edge| cross(spoke(edge[0]), spoke(edge[1]))).fold([0.0; 3], add)
}

impl Polytope<'_> {
    /// Whether the faces disagree, and most of them point inwards.
    pub(crate) fn points_mostly_inwards(self, points: &[[f64; 3]]) -> bool {
        let (volume, faces_disagree) = self.volume(points);
        faces_disagree && volume < 0.0
    }

    /// The volume as most faces run, and whether some run otherwise. A face counts as the fan of
    /// triangles around the mean of its nodes, which for four bounds as much as the bilinear patch.
    fn volume(self, points: &[[f64; 3]]) -> (f64, bool) {
        let offset = |&node: &u32| sub(points[node as usize], points[self.nodes()[0] as usize]);
        let mut flux = 0.0;
        let faces_disagree = self.for_each_agreeing_face(|ring| {
            let sum = ring.iter().map(offset).fold([0.0; 3], add);
            flux += dot(sum, double_area(ring, points)) / ring.len() as f64;
        });
        (flux / 6.0, faces_disagree)
    }
}

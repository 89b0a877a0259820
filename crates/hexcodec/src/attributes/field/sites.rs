//! Where the rows of a field lie.

use super::nearest::Point;
use mesh_core::{Entity, Mesh};
use std::array::from_fn;

/// The position of each row: a node, or the mean of a cell's corners.
pub(crate) fn sites(mesh: &Mesh, entity: Entity, subset: Option<&[u32]>) -> Vec<Point> {
    // Squares of distances must stay finite.
    let point =
        |node: u32| mesh.points()[node as usize].map(|x| if x.abs() < 1e100 { x } else { 0.0 });
    let centre = |corners: &[u32]| -> Point {
        let sum = corners
            .iter()
            .map(|&node| point(node))
            .fold([0.0; 3], |sum, point| from_fn(|axis| sum[axis] + point[axis]));
        sum.map(|sum| sum / corners.len().max(1) as f64)
    };
    let site = |item: u32| match entity {
        Entity::Nodes => point(item),
        Entity::CellsOf(kind) => {
            mesh.block(kind).map_or([0.0; 3], |block| match block.polytopes() {
                Some(all) => centre(all.get(item as usize).nodes()),
                None => centre(&block.row(item as usize)[..kind.shape().corner_count()]),
            })
        }
        _ => {
            let cell = mesh.cell(item as usize);
            centre(mesh.polytope(cell).map_or(cell.corners(), |polytope| polytope.nodes()))
        }
    };
    match subset {
        Some(subset) => subset.iter().copied().map(site).collect(),
        None => (0..mesh.count(entity) as u32).map(site).collect(),
    }
}

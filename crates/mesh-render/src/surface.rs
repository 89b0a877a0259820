//! Which cells and sides can be seen.

use crate::Cut;
use crate::camera::Camera;
use crate::paint::{Key, Paint};
use mesh_core::{Cell, Mesh, Shape, SideMatches};
use std::collections::HashMap;

/// A side of a solid, or a whole cell of lower dimension.
pub(crate) struct Patch {
    pub cell: u32,
    pub side: Option<u8>,
    pub value: f64,
}

pub(crate) fn visible(mesh: &Mesh, cuts: &[Cut], camera: &Camera, paint: &Paint) -> Vec<Patch> {
    let is_kept = kept_cells(mesh, cuts, camera);
    let kept = |dimension: usize| {
        let is_kept = &is_kept;
        mesh.cells().zip(0u32..).filter(move |(cell, number)| {
            cell.kind.shape().dimension() == dimension && is_kept[*number as usize]
        })
    };
    let whole = |(_, cell): (Cell<'_>, u32)| Patch { cell, side: None, value: paint.of_cell(cell) };
    let dimension = mesh.dimension();
    if dimension < 3 {
        // The lines of a surface mesh are worth drawing where they name its boundaries.
        let names_lines = dimension == 2 && matches!(paint.key, Key::Names(_));
        let lines =
            kept(1).take_while(|_| names_lines).map(whole).filter(|line| !line.value.is_nan());
        return kept(dimension).map(whole).chain(lines).collect();
    }

    let surfaces = mesh.cells().zip(0u32..).filter(|(cell, _)| cell.kind.shape().dimension() == 2);
    let covers: HashMap<_, _> =
        surfaces.map(|(cell, number)| (sorted(cell.corners().iter().copied()), number)).collect();
    let solids = mesh.cells_of_dimension(3).filter(|&(number, ..)| is_kept[number as usize]);
    let mut patches = Vec::new();
    for side in SideMatches::new(mesh.node_count(), solids).boundary() {
        let cell = mesh.cell(side.cell as usize);
        let key = sorted(
            cell.kind.shape().sides()[usize::from(side.side)]
                .iter()
                .map(|&corner| cell.nodes[corner]),
        );
        let value = covers
            .get(&key)
            .map_or(paint.of_cell(side.cell), |&cover| paint.of_covered(side.cell, cover));
        patches.push(Patch { cell: side.cell, side: Some(side.side), value });
    }
    // A surface cell with a corner on no solid is a shell, and stands for itself.
    let mut is_solid = vec![false; mesh.node_count()];
    let solid_blocks = mesh.blocks().iter().filter(|block| block.kind().shape() >= Shape::Tet);
    solid_blocks.flat_map(|block| block.nodes()).for_each(|&node| is_solid[node as usize] = true);
    patches.extend(
        kept(2)
            .filter(|(cell, _)| cell.corners().iter().any(|&node| !is_solid[node as usize]))
            .map(whole),
    );
    patches
}

fn sorted(corners: impl Iterator<Item = u32>) -> [u32; 4] {
    let mut key = [u32::MAX; 4];
    key.iter_mut().zip(corners).for_each(|(slot, node)| *slot = node);
    key.sort_unstable();
    key
}

fn kept_cells(mesh: &Mesh, cuts: &[Cut], camera: &Camera) -> Vec<bool> {
    let [low, high] = mesh.bounds().unwrap_or_default();
    let plane = |&Cut { axis, position }: &Cut| {
        let towards = camera.turn([0, 1, 2].map(|x| f64::from(x == axis)))[2];
        (
            axis,
            position.unwrap_or(0.5 * (low[axis] + high[axis])),
            if towards < -1e-9 { -1.0 } else { 1.0 },
        )
    };
    let planes: Vec<_> = cuts.iter().map(plane).collect();
    mesh.map_cells(|cell| {
        let is_behind = |&(axis, position, sign): &(usize, f64, f64)| {
            let offsets =
                cell.corners().iter().map(|&node| mesh.points()[node as usize][axis] - position);
            // The margin keeps a layer whose centres lie in the plane together, despite rounding.
            sign * offsets.sum::<f64>() <= 1e-9 * (high[axis] - low[axis])
        };
        planes.is_empty() || planes.iter().any(is_behind)
    })
}

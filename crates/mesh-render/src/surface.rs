//! Which cells and sides can be seen.

use crate::Cut;
use crate::camera::Camera;
use crate::paint::{Key, Paint};
use mesh_core::{Cell, Mesh, SideMatches};
use std::collections::HashMap;

/// A side of a solid, or a whole cell of lower dimension.
pub(crate) struct Patch {
    pub cell: u32,
    pub side: Option<u32>,
    pub value: f64,
}

pub(crate) fn visible(mesh: &Mesh, cuts: &[Cut], camera: &Camera, paint: &Paint) -> Vec<Patch> {
    let is_kept = kept_cells(mesh, cuts, camera);
    let kept = |dimension: usize| {
        let is_kept = &is_kept;
        mesh.cells().zip(0u32..).filter(move |(cell, number)| {
            cell.kind.dimension() == dimension && is_kept[*number as usize]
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

    let corners = |number: u32| sorted(mesh.corners_of(mesh.cell(number as usize)).to_vec());
    let covers: HashMap<_, _> =
        mesh.numbers_of_dimension(2).map(|number| (corners(number), number)).collect();
    let patch = |cell: u32, side: u32, corners: Vec<u32>| {
        let cover = covers.get(&sorted(corners));
        let value = cover.map_or(paint.of_cell(cell), |&cover| paint.of_covered(cell, cover));
        Patch { cell, side: Some(side), value }
    };
    let mut patches = Vec::new();
    if mesh.has_polytopes() {
        let matches = mesh.match_rings(kept(3).map(|(_, number)| number));
        let sides = matches.boundary();
        patches
            .extend(sides.map(|side| patch(side.cell, side.side, matches.corners(&side).to_vec())));
    } else {
        let solids = mesh.cells_of_dimension(3).filter(|&(number, ..)| is_kept[number as usize]);
        for side in SideMatches::new(mesh.node_count(), solids).boundary() {
            let cell = mesh.cell(side.cell as usize);
            let corners = cell.kind.shape().sides()[usize::from(side.side)].iter();
            patches.push(patch(
                side.cell,
                side.side.into(),
                corners.map(|&at| cell.nodes[at]).collect(),
            ));
        }
    }
    // A surface cell with a corner on no solid is a shell, and stands for itself.
    let mut is_solid = vec![false; mesh.node_count()];
    let solid_blocks = mesh.blocks().iter().filter(|block| block.kind().dimension() == 3);
    solid_blocks
        .flat_map(|block| block.used_nodes())
        .for_each(|&node| is_solid[node as usize] = true);
    patches.extend(
        kept(2)
            .filter(|&(cell, _)| mesh.corners_of(cell).iter().any(|&node| !is_solid[node as usize]))
            .map(whole),
    );
    patches
}

fn sorted(mut corners: Vec<u32>) -> Vec<u32> {
    corners.sort_unstable();
    corners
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
            let corners = mesh.corners_of(cell);
            let offsets = corners.iter().map(|&node| mesh.points()[node as usize][axis] - position);
            // The margin keeps a layer whose centres lie in the plane together, despite rounding.
            sign * offsets.sum::<f64>() <= 1e-9 * (high[axis] - low[axis])
        };
        planes.is_empty() || planes.iter().any(is_behind)
    })
}

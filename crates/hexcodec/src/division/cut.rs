//! Which chunk each cell and node goes to.

use super::sets::Ranks;
use crate::attributes::predict::BoxScheme;
use crate::prepare::{MAX_CHUNK_CELLS, USUAL_CHUNK_HEXES, USUAL_FRONT_CELLS, cut};
use crate::support::threads;
use crate::topology::{Cells, NONE};
use mesh_core::vector::add;
use mesh_core::{Mesh, Shape};
use std::num::NonZeroUsize;

/// The cells and the nodes of one chunk, in ascending order.
#[derive(Clone)]
pub(crate) struct Members {
    pub(crate) cells: Vec<u32>,
    pub(crate) nodes: Vec<u32>,
}

fn main_runs(mesh: &Mesh) -> impl Iterator<Item = &mesh_core::Run> {
    let dimension = mesh.dimension();
    let is_main = move |block: usize| mesh.blocks()[block].kind().dimension() == dimension;
    mesh.runs().iter().filter(move |run| is_main(run.block()))
}

#[inline]
pub(super) fn nodes_of(mesh: &Mesh, cell: u32) -> &[u32] {
    let cell = mesh.cell(cell as usize);
    mesh.polytope(cell).map_or(cell.nodes, |polytope| polytope.nodes())
}

/// The cells of the highest dimension.
pub(super) fn main_cells(mesh: &Mesh) -> Vec<u32> {
    let mut cells = Vec::with_capacity(mesh.cell_count());
    for run in main_runs(mesh) {
        cells.extend(run.cells().start as u32..run.cells().end as u32);
    }
    cells
}

/// About how many cells of the highest dimension go into a chunk; `None` if one chunk takes them all.
pub(crate) fn chunk_cells(mesh: &Mesh, wanted: Option<NonZeroUsize>) -> Option<usize> {
    // The merging of chunks knows only cells of a fixed width.
    mesh.blocks().iter().all(|block| !block.kind().is_polytope()).then_some(())?;
    let count: usize = main_runs(mesh).map(|run| run.rows().len()).sum();
    if let Some(wanted) = wanted {
        return Some(wanted.get().min(MAX_CHUNK_CELLS / 2)).filter(|&cells| cells < count);
    }
    let is_hex = 2 * mesh.count_of_shape(Shape::Hex) > count;
    let usual = if is_hex { USUAL_CHUNK_HEXES } else { USUAL_FRONT_CELLS };
    // A power of two or a multiple of 16, so that the usual numbers of parts and threads divide it.
    let chunks = match 10 * count / usual {
        ..224 => (count * 5 / 7 / usual + 1).next_power_of_two(),
        tenths => (tenths + 80) / 160 * 16,
    };
    // With so many nodes, few lie on the cuts of sixteen chunks, and a sixteenth then decodes alone.
    let fewest = if mesh.node_count() >= 1_000_000 { 16 } else { 2 };
    (count > usual).then(|| count.div_ceil(chunks.max(fewest)))
}

/// Cuts a mesh into compact chunks.
pub(crate) fn into_chunks(mesh: &Mesh, chunk_cells: usize) -> Vec<Members> {
    let main = main_cells(mesh);
    let blocks: Vec<Cells> = mesh.blocks().iter().map(Cells::of).collect();
    // The chunks of a box of nodes should be boxes too, however it is bent.
    let grid = BoxScheme::find(&blocks, mesh.points());
    let place = |at: usize| {
        let corners = mesh.cell(main[at] as usize).corners();
        let point = |corner: usize| mesh.points()[corners[corner % corners.len()] as usize];
        match grid {
            Some(grid) => {
                grid.place(corners.iter().fold(NONE, |a, &b| a.min(b)) as usize).map(|x| x as f64)
            }
            // The middle of a diagonal hardly depends on how the file turns a hexahedron.
            None if corners.len() == 8 => add(point(0), point(6)).map(|x| 2.0 * x),
            None => add(add(point(0), point(1)), add(point(2), point(3))),
        }
    };
    let mut chunks = cut(main.len(), place, chunk_cells);
    for cell in chunks.iter_mut().flatten() {
        *cell = main[*cell as usize];
    }
    complete(mesh, chunks)
}

/// Completes the ascending `main` cells of each chunk. A cell of lower dimension joins a chunk that has all
/// its corners if one does, and a node without a cell joins the node before it.
pub(super) fn complete(mesh: &Mesh, main: Vec<Vec<u32>>) -> Vec<Members> {
    let mut chunks = threads::map(main, |cells| {
        let nodes = cells.iter().flat_map(|&cell| nodes_of(mesh, cell)).copied();
        Members { nodes: Ranks::new(nodes, mesh.node_count()).to_vec(), cells }
    });
    let mut owners = vec![NONE; mesh.node_count()];
    let mut is_shared = vec![false; mesh.node_count()];
    for (number, chunk) in chunks.iter().enumerate().rev() {
        for &node in &chunk.nodes {
            is_shared[node as usize] = owners[node as usize] != NONE;
            owners[node as usize] = number as u32;
        }
    }
    let mut more = vec![Members { cells: Vec::new(), nodes: Vec::new() }; chunks.len()];
    let mut last = 0;
    for cell in (0..mesh.dimension()).flat_map(|own| mesh.numbers_of_dimension(own)) {
        let nodes = nodes_of(mesh, cell);
        let corners = mesh.corners_of(mesh.cell(cell as usize));
        let owner =
            |&node: &u32| Some(owners[node as usize] as usize).filter(|&own| own < chunks.len());
        let has_all = |&chunk: &usize| {
            corners.iter().all(|node| chunks[chunk].nodes.binary_search(node).is_ok())
        };
        let sole = corners.iter().filter(|&&node| !is_shared[node as usize]).find_map(owner);
        let shared = || {
            let first = corners.iter().filter_map(owner).max()?;
            (first..chunks.len()).find(has_all).or(Some(first))
        };
        last = sole.or_else(shared).unwrap_or(last);
        more[last].cells.push(cell);
        more[last].nodes.extend(nodes.iter().filter(|&&node| owners[node as usize] != last as u32));
    }
    for (more, number) in more.iter().zip(0..) {
        for &node in &more.nodes {
            owners[node as usize] = owners[node as usize].min(number);
        }
    }
    for (&owner, node) in owners.iter().zip(0..) {
        match owner {
            NONE => more[last].nodes.push(node),
            owner => last = owner as usize,
        }
    }
    for (chunk, more) in chunks.iter_mut().zip(more) {
        for (own, more) in [(&mut chunk.cells, more.cells), (&mut chunk.nodes, more.nodes)] {
            if !more.is_empty() {
                own.extend(more);
                own.sort();
                own.dedup();
            }
        }
    }
    chunks
}

//! Cells and nodes that are there twice, or not needed.

use crate::{Example, Findings, Issue};
use mesh_core::vector::distance;
use mesh_core::{CellKind, Mesh, Nearby};

/// Nodes are at the same place if they are nearer than this fraction of the mesh's size.
const SAME_PLACE: f64 = 1e-12;

pub(crate) fn check(mesh: &Mesh, findings: &mut Findings<'_>) {
    let dimension = mesh.dimension();
    for [cell, first] in duplicate_cells(mesh) {
        let is_main = mesh.cell(cell as usize).kind.dimension() == dimension;
        findings.add(Issue::DuplicateCells, is_main, |mesh| {
            Example::new(mesh, vec![first, cell], Vec::new())
        });
    }
    for [node, first] in duplicate_nodes(mesh) {
        findings.add(Issue::DuplicateNodes, false, |mesh| {
            Example::new(mesh, Vec::new(), vec![first, node])
        });
    }
    let mut is_used = vec![false; mesh.node_count()];
    mesh.blocks()
        .iter()
        .flat_map(|block| block.used_nodes())
        .for_each(|&node| is_used[node as usize] = true);
    for (node, _) in (0..).zip(is_used).filter(|(_, is_used)| !is_used) {
        findings.add(Issue::UnreferencedNodes, false, |mesh| {
            Example::new(mesh, Vec::new(), vec![node])
        });
    }
}

/// Each cell that repeats an earlier one, with that one.
fn duplicate_cells(mesh: &Mesh) -> Vec<[u32; 2]> {
    let scramble = |&node: &u32| {
        let mixed = (u64::from(node) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
    };
    // A sum does not depend on the order of the nodes. The low half holds the cell's number.
    let mut keys = Vec::with_capacity(mesh.cell_count());
    let mut add = |number: u32, nodes: &[u32]| {
        let sum = nodes.iter().map(scramble).fold(0, u64::wrapping_add);
        keys.push(sum >> 32 << 32 | u64::from(number));
    };
    let fixed = (0..=3).flat_map(|dimension| mesh.cells_of_dimension(dimension));
    fixed.for_each(|(number, _, nodes)| add(number, nodes));
    for number in
        [CellKind::POLYGON, CellKind::POLYHEDRON].map(|kind| mesh.cell_numbers(kind)).concat()
    {
        add(number, &mesh.corners_of(mesh.cell(number as usize)));
    }
    keys.sort_unstable();
    let mut pairs = Vec::new();
    for alike in keys.chunk_by(|a, b| a >> 32 == b >> 32).filter(|alike| alike.len() > 1) {
        let content = |&key: &u64| {
            let cell = mesh.cell(key as u32 as usize);
            let mut nodes =
                mesh.polytope(cell).map_or_else(|| cell.nodes.to_vec(), |own| own.corners());
            nodes.sort_unstable();
            ((cell.kind, nodes), key as u32)
        };
        let mut cells: Vec<_> = alike.iter().map(content).collect();
        cells.sort_unstable();
        for same in cells.chunk_by(|a, b| a.0 == b.0) {
            pairs.extend(same[1..].iter().map(|cell| [cell.1, same[0].1]));
        }
    }
    pairs.sort_unstable();
    pairs
}

/// Pairs of nodes at one place, the later first; one pair less than there are nodes at that place.
fn duplicate_nodes(mesh: &Mesh) -> Vec<[u32; 2]> {
    let Some([low, high]) = mesh.bounds() else { return Vec::new() };
    let nearby = Nearby::new(mesh.points(), 0..mesh.node_count() as u32);
    nearby.duplicates(SAME_PLACE * distance(low, high))
}

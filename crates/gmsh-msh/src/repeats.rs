//! Version 2 lists an element once for each of its groups.

use mesh_core::{Cell, Mesh};

/// For each cell, the first one of its kind on the same nodes; `None` if all cells are distinct.
pub(crate) fn first_alike(mesh: &Mesh) -> Option<Vec<u32>> {
    let (mut keys, ends) = keys_by_first_node(mesh);
    let (mut firsts, mut start): (Option<Vec<u32>>, _) = (None, 0);
    for end in ends {
        let near = &mut keys[start..end as usize];
        start = end as usize;
        near.sort_unstable();
        for same_hash in near.chunk_by(|a, b| a >> 32 == b >> 32).filter(|keys| keys.len() > 1) {
            let mut distinct: Vec<(u32, Cell)> = Vec::new();
            for number in same_hash.iter().map(|&key| key as u32) {
                let cell = mesh.cell(number as usize);
                let is_alike = |other: &Cell| other.kind == cell.kind && other.nodes == cell.nodes;
                let Some(&(first, _)) = distinct.iter().find(|(_, other)| is_alike(other)) else {
                    distinct.push((number, cell));
                    continue;
                };
                let all = firsts.get_or_insert_with(|| (0..mesh.cell_count() as u32).collect());
                all[number as usize] = first;
            }
        }
    }
    firsts
}

/// Half of a hash and the number of each cell, and where the keys of each first node end. Unlike a
/// hash table, this goes through memory in the mesh's own order.
fn keys_by_first_node(mesh: &Mesh) -> (Vec<u64>, Vec<u32>) {
    let (mut next, mut total) = (vec![0u32; mesh.node_count()], 0);
    mesh.cells().for_each(|cell| next[cell.nodes[0] as usize] += 1);
    next.iter_mut().for_each(|count| (*count, total) = (total, total + *count));
    let mut keys: Vec<u64> = mesh_text::zeroed(mesh.cell_count());
    let step = |hash: u64, &node: &u32| {
        (hash.rotate_left(26) ^ u64::from(node)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    mesh.cells().enumerate().for_each(|(number, cell)| {
        let at = &mut next[cell.nodes[0] as usize];
        keys[*at as usize] = cell.nodes.iter().fold(1, step) >> 32 << 32 | number as u64;
        *at += 1;
    });
    (keys, next)
}

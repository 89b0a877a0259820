//! Version 2 lists an element once for each of its groups.

use mesh_core::Mesh;

/// For each cell, the first one of its kind with the same nodes and the same one of `owners`; `None`
/// if all cells are distinct.
pub(crate) fn first_alike<T: Ord>(mesh: &Mesh, owners: &[T]) -> Option<Vec<u32>> {
    let identity = |&key: &u64| {
        let number = key as u32 as usize;
        let cell = mesh.cell(number);
        (cell.kind, cell.nodes, &owners[number])
    };
    let mut firsts: Option<Vec<u32>> = None;
    let mut keys = sorted_keys(mesh);
    for suspects in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|keys| keys.len() > 1) {
        suspects.sort_by_key(identity);
        let copies = suspects.windows(2).filter(|pair| identity(&pair[0]) == identity(&pair[1]));
        for pair in copies {
            let all = firsts.get_or_insert_with(|| (0..mesh.cell_count() as u32).collect());
            all[pair[1] as u32 as usize] = all[pair[0] as u32 as usize];
        }
    }
    firsts
}

/// Half of a hash and the number of each cell, by first node and then in order. Unlike a hash table,
/// this goes through memory in the mesh's own order.
fn sorted_keys(mesh: &Mesh) -> Vec<u64> {
    let mut next = vec![0u32; mesh.node_count()];
    for cell in mesh.cells() {
        next[cell.nodes[0] as usize] += 1;
    }
    let mut total = 0;
    for count in &mut next {
        total += std::mem::replace(count, total);
    }
    let step = |hash: u64, &node: &u32| {
        (hash.rotate_left(26) ^ u64::from(node)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    let mut keys: Vec<u64> = mesh_text::zeroed(mesh.cell_count());
    for (number, cell) in mesh.cells().enumerate() {
        let at = &mut next[cell.nodes[0] as usize];
        keys[*at as usize] = cell.nodes.iter().fold(1, step) >> 32 << 32 | number as u64;
        *at += 1;
    }
    let mut start = 0;
    for end in next {
        keys[start..end as usize].sort_unstable();
        start = end as usize;
    }
    keys
}

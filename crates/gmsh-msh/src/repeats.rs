//! Version 2 lists an element once for each of its groups.

use mesh_core::Mesh;

/// For each cell, the first one of its kind on the same nodes; `None` if all cells are distinct.
pub(crate) fn first_alike(mesh: &Mesh) -> Option<Vec<u32>> {
    const FREE: u64 = u64::MAX;
    // Open addressing. A slot holds half of a hash and a cell number.
    let bits = (2 * mesh.cell_count()).next_power_of_two().trailing_zeros().max(1);
    let mut slots: Vec<u64> = mesh_text::zeroed(1 << bits);
    slots.fill(FREE);
    let mut firsts: Option<Vec<u32>> = None;
    for (cell, number) in mesh.cells().zip(0u32..) {
        let step = |hash: u64, &node: &u32| {
            (hash.rotate_left(26) ^ u64::from(node)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        let hash = cell.nodes.iter().fold(1, step);
        let mut at = (hash >> (64 - bits)) as usize;
        while slots[at] != FREE {
            let earlier = slots[at] as u32;
            let is_alike =
                |other: mesh_core::Cell| other.kind == cell.kind && other.nodes == cell.nodes;
            if (slots[at] >> 32) as u32 == hash as u32 && is_alike(mesh.cell(earlier as usize)) {
                let all = firsts.get_or_insert_with(|| (0..mesh.cell_count() as u32).collect());
                all[number as usize] = earlier;
                break;
            }
            at = (at + 1) & (slots.len() - 1);
        }
        if slots[at] == FREE {
            slots[at] = hash << 32 | u64::from(number);
        }
    }
    firsts
}

//! Finds the faces that are sides of elements, and their numbers.

use super::plan::Plan;
use crate::element::Side;
use crate::tables::{BACK_SIDES, Role};
use mesh_core::bridge::Faces;
use mesh_core::{Group, Losses, Mesh};
use std::collections::{HashMap, HashSet};

/// A cell is a side if it lies on an element of the next dimension, and is in a group that was no block.
pub(super) fn find(mesh: &Mesh, groups: &[(&Group, Option<Role>)]) -> Faces {
    let top = mesh.dimension();
    let lower = |is_block: bool| {
        let chosen = groups
            .iter()
            .filter(move |(_, role)| matches!(role, Some(Role::Block { .. })) == is_block);
        let members = chosen.flat_map(|(group, _)| &group.members).copied();
        members.filter(|&cell| mesh.cell(cell as usize).kind.dimension() < top)
    };
    let in_blocks: HashSet<_> = lower(true).collect();
    Faces::find(mesh, &lower(false).filter(|cell| !in_blocks.contains(cell)).collect())
}

/// The numbers of element and side in each set. A shell stands for its own front or back.
pub(super) fn rows(
    faces: &Faces,
    mesh: &Mesh,
    plan: &Plan,
    sets: &[&Group],
    losses: &mut Losses,
) -> Vec<Vec<[i32; 2]>> {
    faces.report("side sets", losses);
    let backs = back_sides(mesh);
    let mut ends = Vec::new();
    for block in &plan.blocks {
        ends.push(ends.last().unwrap_or(&0) + block.cells.len() as i32);
    }
    let row = |cell: u32, side: Side| {
        let element = plan.numbers[cell as usize];
        let block = &plan.blocks[ends.partition_point(|&end| end < element)];
        let number = block.sides.of(block.kind.shape()).iter().position(|&own| own == side)?;
        Some([element, number as i32 + 1])
    };
    let rows = |set: &&Group| {
        let of_member =
            |&cell: &u32| match (faces.side_of(cell), backs.get(&(set.tag, cell.into()))) {
                (Some((element, side)), _) => [row(element, Side::Own(side)), None],
                (None, Some(&has_front)) => {
                    [row(cell, Side::Front).filter(|_| has_front), row(cell, Side::Back)]
                }
                (None, None) => [row(cell, Side::Front), None],
            };
        set.members.iter().flat_map(of_member).flatten().collect()
    };
    sets.iter().map(rows).collect()
}

/// For each set and shell whose back it has, whether it has the front too.
fn back_sides(mesh: &Mesh) -> HashMap<(Option<i64>, i64), bool> {
    let Some([sets, cells, fronts]) = mesh.table(BACK_SIDES).map(|table| &table.columns[..]) else {
        return HashMap::new();
    };
    let rows = 0..sets.values.len().min(cells.values.len()).min(fronts.values.len());
    rows.map(|row| {
        ((sets.values.integer(row), cells.values.bits(row) as i64), fronts.values.bits(row) != 0)
    })
    .collect()
}

//! Finds the faces that are sides of elements, and their numbers.

use super::plan::Plan;
use crate::element::Side;
use crate::tables::{BACK_SIDES, Role};
use mesh_core::bridge::{SideCells, SidesAmong};
use mesh_core::{Feature, Group, LossKind, Losses, Mesh};
use std::collections::{BTreeSet, HashMap, HashSet};

/// The cells that side sets stand for.
pub(super) struct Faces {
    /// Each one's element, and its position among that element's sides.
    sides: HashMap<u32, (u32, usize)>,
    has_points: bool,
    /// How many of them are not just what their side is.
    changed: usize,
}

/// Whether two rings of corners run the same way round.
fn runs_alike(own: &[u32], other: &[u32]) -> bool {
    match own {
        [first, second, _, ..] => (0..other.len())
            .any(|at| (other[at], other[(at + 1) % other.len()]) == (*first, *second)),
        _ => own == other,
    }
}

impl Faces {
    /// A cell is a side if it lies on an element of the next dimension, and is in a group that was no block.
    pub(super) fn find(mesh: &Mesh, groups: &[(&Group, Option<Role>)]) -> Self {
        let dimension = |cell: u32| mesh.cell(cell as usize).kind.dimension();
        let top = mesh.dimension();
        let lower = |is_block: bool| {
            let chosen = groups
                .iter()
                .filter(move |(_, role)| matches!(role, Some(Role::Block { .. })) == is_block);
            chosen
                .flat_map(|(group, _)| &group.members)
                .copied()
                .filter(|&cell| dimension(cell) < top)
        };
        let in_blocks: HashSet<_> = lower(true).collect();
        let candidates: BTreeSet<_> =
            lower(false).filter(|cell| !in_blocks.contains(cell)).collect();
        let mut faces = Self { sides: HashMap::new(), has_points: false, changed: 0 };
        let mut side_cells = SideCells::default();
        for own in (0..top).rev() {
            let cells = || {
                candidates
                    .iter()
                    .filter(|&&cell| dimension(cell) == own)
                    .map(|&cell| (cell, mesh.cell(cell as usize)))
            };
            let elements =
                mesh.numbers_of_dimension(own + 1).filter(|cell| !faces.sides.contains_key(cell));
            let sides = SidesAmong::new(
                mesh,
                elements,
                cells().flat_map(|(_, cell)| cell.corners()).copied(),
            );
            let mut used = HashSet::new();
            for (number, cell) in cells() {
                let found = sides.with_corners(cell.corners()).iter();
                let best = found.min_by_key(|side| {
                    (
                        !runs_alike(cell.corners(), &side.corners),
                        used.contains(&(side.cell, side.side)),
                    )
                });
                let Some(side) = best else { continue };
                let (kind, nodes) = side_cells.get(mesh, side.cell, side.side);
                let is_first = used.insert((side.cell, side.side));
                faces.changed +=
                    usize::from(!is_first || (kind, &*nodes) != (cell.kind, cell.nodes));
                faces.has_points |= own == 0;
                faces.sides.insert(number, (side.cell, side.side));
            }
        }
        faces
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = u32> {
        self.sides.keys().copied()
    }

    pub(super) fn is_side(&self, cell: u32) -> bool {
        !self.sides.is_empty() && self.sides.contains_key(&cell)
    }

    pub(super) const fn has_points(&self) -> bool {
        self.has_points
    }

    /// The numbers of element and side in each set. A shell stands for its own front or back.
    pub(super) fn rows(
        &self,
        mesh: &Mesh,
        plan: &Plan,
        sets: &[&Group],
        losses: &mut Losses,
    ) -> Vec<Vec<[i32; 2]>> {
        if self.changed > 0 {
            let message = format!(
                "faces take their elements' order of nodes in side sets, which turns {} of them",
                self.changed
            );
            losses.record(LossKind::Changed(Feature::Cells), message);
        }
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
                |&cell: &u32| match (self.sides.get(&cell), backs.get(&(set.tag, cell.into()))) {
                    (Some(&(element, side)), _) => [row(element, Side::Own(side)), None],
                    (None, Some(&has_front)) => {
                        [row(cell, Side::Front).filter(|_| has_front), row(cell, Side::Back)]
                    }
                    (None, None) => [row(cell, Side::Front), None],
                };
            set.members.iter().flat_map(of_member).flatten().collect()
        };
        sets.iter().map(rows).collect()
    }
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

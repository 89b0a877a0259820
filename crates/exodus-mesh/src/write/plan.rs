//! Sorts cells and groups into blocks and sets. An element has one block, and a block one kind.

use super::sides;
use crate::Error;
use crate::element::{self, Sides};
use crate::tables::{self, Role};
use mesh_core::bridge::{groups_with_labels, refuse_high_orders};
use mesh_core::{CellKind, Entity, Feature, Group, LossKind, Losses, Mesh, Shape};
use std::collections::HashSet;

pub(super) struct Block {
    pub(super) name: String,
    pub(super) id: i32,
    pub(super) kind: CellKind,
    pub(super) element_type: String,
    pub(super) sides: Sides,
    pub(super) attributes: Vec<String>,
    pub(super) cells: Vec<u32>,
}

pub(super) struct Set<const WIDTH: usize> {
    pub(super) name: String,
    pub(super) id: i32,
    pub(super) rows: Vec<[i32; WIDTH]>,
}

#[derive(Default)]
pub(super) struct Plan {
    pub(super) blocks: Vec<Block>,
    /// Each cell's number among the elements; 0 if it is only a side of one.
    pub(super) numbers: Vec<i32>,
    pub(super) node_sets: Vec<Set<1>>,
    pub(super) side_sets: Vec<Set<2>>,
    pub(super) element_sets: Vec<Set<1>>,
}

/// Gives out the ids of one kind of block or set.
struct Ids {
    wanted: HashSet<i64>,
    taken: HashSet<i32>,
    last: i32,
}

impl Ids {
    fn new<'a>(groups: impl IntoIterator<Item = &'a Group>) -> Self {
        Self {
            wanted: groups.into_iter().filter_map(|group| group.tag).collect(),
            taken: HashSet::new(),
            last: 0,
        }
    }

    fn take(&mut self, group: Option<&Group>, losses: &mut Losses) -> i32 {
        let tag = group.and_then(|group| group.tag);
        let own = tag.and_then(|tag| i32::try_from(tag).ok()).filter(|&own| own >= 0);
        if let Some(own) = own.filter(|&own| self.taken.insert(own)) {
            return own;
        }
        self.last = (self.last + 1..).find(|&id| !self.wanted.contains(&id.into())).unwrap_or(0);
        if let Some((Group { name, .. }, tag)) = group.zip(tag) {
            losses.record(
                LossKind::Changed(Feature::Groups),
                format!("group {name:?} gets the id {} in place of {tag}", self.last),
            );
        }
        self.last
    }
}

fn sets<const WIDTH: usize>(
    groups: &[&Group],
    losses: &mut Losses,
    mut rows: impl FnMut(&Group) -> Vec<[i32; WIDTH]>,
) -> Vec<Set<WIDTH>> {
    let mut ids = Ids::new(groups.iter().copied());
    groups
        .iter()
        .map(|group| Set {
            name: group.name.clone(),
            id: ids.take(Some(group), losses),
            rows: rows(group),
        })
        .collect()
}

impl Plan {
    pub(super) fn new(mesh: &Mesh, losses: &mut Losses) -> Result<Self, Error> {
        refuse_high_orders(mesh, "Exodus")?;
        let groups = groups_with_labels(mesh, losses);
        let roles = tables::roles(mesh).into_iter().chain(std::iter::repeat(None));
        let (of_cells, of_nodes): (Vec<_>, Vec<_>) = groups
            .iter()
            .map(|group| &**group)
            .zip(roles)
            .partition(|(group, _)| group.entity == Entity::Cells);
        let faces = sides::find(mesh, &of_cells);

        // A cell that is taken is a side, or in a block.
        let mut is_taken = vec![false; mesh.cell_count()];
        for cell in faces.cells() {
            is_taken[cell as usize] = true;
        }
        let mut for_blocks = Vec::new();
        let mut for_sides = Vec::new();
        let mut for_elements = Vec::new();
        for (group, role) in &of_cells {
            let sides = group.members.iter().filter(|&&cell| faces.is_side(cell)).count();
            let is_free = group.members.iter().all(|&cell| !is_taken[cell as usize]);
            let is_solid = |&cell: &u32| mesh.cell(cell as usize).kind.dimension() == 3;
            match role {
                Some(Role::SideSet) if !group.members.iter().any(is_solid) => {
                    for_sides.push(*group)
                }
                _ if sides > 0 => {
                    for_sides.push(*group);
                    if sides < group.members.len() {
                        let message =
                            format!("group {:?} becomes a side set and an element set", group.name);
                        losses.record(LossKind::Changed(Feature::Groups), message);
                        for_elements.push(*group);
                    }
                }
                Some(Role::Block { .. }) | None if is_free => {
                    let fresh = group
                        .members
                        .iter()
                        .filter(|&&cell| !std::mem::replace(&mut is_taken[cell as usize], true));
                    for_blocks.push((Some(*group), role.as_ref(), fresh.copied().collect()));
                }
                _ => for_elements.push(*group),
            }
        }
        let mut rest = Vec::from_iter(0..mesh.cell_count() as u32);
        if is_taken.contains(&true) {
            rest.retain(|&cell| !is_taken[cell as usize]);
        }
        for_blocks.extend((!rest.is_empty()).then_some((None, None, rest)));

        let mut plan = Self { numbers: mesh_text::zeroed(mesh.cell_count()), ..Self::default() };
        let mut ids = Ids::new(for_blocks.iter().filter_map(|(group, ..)| *group));
        for (group, role, cells) in for_blocks {
            plan.add_blocks(mesh, (group, role), cells, &mut ids, losses);
        }
        for block in plan.blocks.iter_mut().filter(|block| block.kind.shape() == Shape::Line) {
            // Only libMesh's type of line has its ends as sides.
            if block.sides == Sides::TwoFaced && faces.has_points() {
                block.sides = Sides::Plain;
                block.element_type = element::name_of(block.kind, Sides::Plain);
            }
        }
        let mut number = 0;
        for block in &plan.blocks {
            for &cell in &block.cells {
                number += 1;
                plan.numbers[cell as usize] = number;
            }
        }
        let mut seen = HashSet::new();
        let side_cells = for_sides
            .iter()
            .flat_map(|group| &group.members)
            .filter(|&&cell| faces.is_side(cell) && seen.insert(cell));
        // The cells of a block rise.
        let ends = plan.blocks.iter().flat_map(|block| [block.cells.first(), block.cells.last()]);
        if !ends.flatten().chain(side_cells).is_sorted() {
            let message =
                "the order of the cells changes: they are sorted into blocks, and then side sets";
            losses.record(LossKind::Changed(Feature::CellOrder), message);
        }
        let rows = sides::rows(&faces, mesh, &plan, &for_sides, losses);
        let mut rows = rows.into_iter();
        plan.side_sets = sets(&for_sides, losses, |_| rows.next().unwrap_or_default());
        let number =
            |&cell: &u32| Some([plan.numbers[cell as usize]]).filter(|&[number]| number > 0);
        plan.element_sets =
            sets(&for_elements, losses, |group| group.members.iter().filter_map(number).collect());
        let of_nodes: Vec<_> = of_nodes.into_iter().map(|(group, _)| group).collect();
        plan.node_sets = sets(&of_nodes, losses, |group| {
            group.members.iter().map(|&node| [node as i32 + 1]).collect()
        });
        Ok(plan)
    }

    /// One block for each kind among the cells.
    fn add_blocks(
        &mut self,
        mesh: &Mesh,
        (group, role): (Option<&Group>, Option<&Role>),
        mut cells: Vec<u32>,
        ids: &mut Ids,
        losses: &mut Losses,
    ) {
        let block_of = |&cell: &u32| mesh.cell(cell as usize).block;
        let mut parts = Vec::new();
        cells.sort_unstable();
        if mesh.runs().len() > 1 {
            cells.sort_by_key(block_of);
            parts.extend(cells.chunk_by(|a, b| block_of(a) == block_of(b)).map(<[_]>::to_vec));
        }
        if parts.is_empty() {
            parts.push(cells);
        }
        let name = group.map_or("", |group| &group.name);
        if group.is_some() && parts.len() > 1 {
            losses.record(
                LossKind::Changed(Feature::Groups),
                format!("group {name:?} becomes a block for each kind of cell"),
            );
        }
        for (at, cells) in parts.into_iter().enumerate() {
            let kind = cells
                .first()
                .map_or(CellKind::linear(Shape::Point), |&cell| mesh.cell(cell as usize).kind);
            let is_shell = kind.dimension() < mesh.space_dimension();
            let mut sides = if is_shell { Sides::TwoFaced } else { Sides::Plain };
            let mut element_type = element::name_of(kind, sides);
            let mut attributes = Vec::new();
            if let Some(Role::Block { element_type: former, sides: own, attributes: names }) = role
            {
                sides = if kind.dimension() == 3 { Sides::Plain } else { *own };
                // The former name stays, unless it has come to mean another number of nodes or is a shell's in disguise.
                let digits = former.trim_start_matches(|letter: char| !letter.is_ascii_digit());
                let fits = element::kind_of(former, digits.parse().unwrap_or(kind.node_count()))
                    == Some(kind)
                    && (digits.is_empty() || digits == kind.node_count().to_string())
                    && !(sides == Sides::TwoFaced
                        && former.to_ascii_uppercase().starts_with("QUA"));
                element_type = if fits { former.clone() } else { element::name_of(kind, sides) };
                attributes.clone_from(names);
            }
            // Readers find blocks by name.
            let name =
                if at > 0 && !name.is_empty() { format!("{name}_{kind}") } else { name.to_owned() };
            let id = ids.take(group.filter(|_| at == 0), losses);
            self.blocks.push(Block { name, id, kind, element_type, sides, attributes, cells });
        }
    }

    /// The cells that are elements, in the file's order.
    pub(super) fn elements(&self) -> impl Iterator<Item = u32> {
        self.blocks.iter().flat_map(|block| &block.cells).copied()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let of_sets = self.node_sets.iter().chain(&self.element_sets).map(|set| &*set.name);
        let of_sides = self.side_sets.iter().map(|set| &*set.name);
        self.blocks.iter().map(|block| &*block.name).chain(of_sets).chain(of_sides)
    }
}

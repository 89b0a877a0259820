//! Sorts the cells into sections.

use crate::Error;
use crate::convention::FILE_ORDER;
use crate::element::code_of;
use mesh_core::bridge::groups_with_labels;
use mesh_core::{CellKind, Entity, Feature, Group, LossKind, Losses, Mesh};
use std::collections::{BTreeSet, HashMap};

/// More sections than this are not made for the sake of the cells' order.
const MOST_SECTIONS: usize = 256;

pub(super) struct Section {
    /// As it is written.
    pub(super) kind: CellKind,
    /// The group that it is named after.
    pub(super) owner: Option<usize>,
    pub(super) cells: Vec<u32>,
}

pub(super) struct Plan {
    /// Groups of nodes, and groups of cells of one dimension. None is empty.
    pub(super) groups: Vec<Group>,
    /// Whether each group is just the sections that are named after it.
    pub(super) is_owner: Vec<bool>,
    pub(super) sections: Vec<Section>,
    /// The cells of highest dimension, in the order of the sections.
    pub(super) top_cells: Vec<u32>,
}

pub(super) fn unsupported(message: impl Into<String>) -> Error {
    mesh_core::Error::Unsupported(message.into()).into()
}

impl Plan {
    pub(super) fn new(mesh: &Mesh, losses: &mut Losses) -> Result<Self, Error> {
        if mesh.dimension() == 0 {
            return Err(unsupported(
                "a CGNS zone needs lines, faces or solids, and the mesh has none",
            ));
        }
        if mesh.node_count().max(mesh.cell_count()) > i32::MAX as usize {
            return Err(unsupported("the mesh is too large for CGNS's 32-bit indices"));
        }
        let kinds = written_kinds(mesh, losses)?;
        let groups = groups(mesh, losses);
        // Each cell's group, from 1. Pages of zeros cost nothing.
        let mut owners = mesh_text::zeroed::<u32>(mesh.cell_count());
        let mut is_owner = Vec::new();
        for (group, number) in groups.iter().zip(1..) {
            let is_free = group.entity == Entity::Cells
                && group.members.iter().all(|&cell| owners[cell as usize] == 0);
            for &cell in group.members.iter().filter(|_| is_free) {
                owners[cell as usize] = number;
            }
            is_owner.push(is_free);
        }
        let mut runs: Vec<Section> = Vec::new();
        for run in mesh.runs() {
            let kind = kinds[run.block()];
            let mut next = run.cells().start as u32;
            for same in owners[run.cells()].chunk_by(|a, b| a == b) {
                let owner = (same[0] as usize).checked_sub(1);
                if runs.last().is_none_or(|last| (last.kind, last.owner) != (kind, owner)) {
                    runs.push(Section { kind, owner, cells: Vec::new() });
                }
                let last = runs.len() - 1;
                runs[last].cells.extend(next..next + same.len() as u32);
                next += same.len() as u32;
            }
        }
        let keeps_order = mesh.table(FILE_ORDER).is_some()
            && !mesh.has_polytopes()
            && runs.len() <= MOST_SECTIONS;
        let sections = if keeps_order { runs } else { sorted(runs) };
        if !sections.iter().flat_map(|section| &section.cells).is_sorted() {
            let message =
                "the order of the cells changes: they are sorted by dimension, group and kind";
            losses.record(LossKind::Changed(Feature::CellOrder), message);
        }
        let top = sections.iter().filter(|section| section.kind.dimension() == mesh.dimension());
        let top_cells = Vec::from_iter(top.map(|section| &*section.cells)).concat();
        Ok(Self { groups, is_owner, sections, top_cells })
    }
}

/// One section for each kind and owner. Solvers expect their cells first, and polyhedra follow their faces.
fn sorted(runs: Vec<Section>) -> Vec<Section> {
    let mut sections: Vec<Section> = Vec::new();
    let mut places = HashMap::new();
    for run in runs {
        let place = *places.entry((run.kind, run.owner)).or_insert(sections.len());
        match sections.get_mut(place) {
            Some(section) => section.cells.extend(run.cells),
            None => sections.push(run),
        }
    }
    sections
        .sort_by_key(|section| (section.kind != CellKind::POLYGON, 3 - section.kind.dimension()));
    sections
}

/// The kind as which each block is written. A zone cannot mix polyhedra with other solids or faces.
fn written_kinds(mesh: &Mesh, losses: &mut Losses) -> Result<Vec<CellKind>, Error> {
    let has = |kind| mesh.block(kind).is_some_and(|block| !block.is_empty());
    let mut kinds = Vec::new();
    let mut changed = Vec::new();
    for block in mesh.blocks() {
        let own = block.kind();
        let kind = match own.dimension() {
            3 if mesh.has_polytopes() => CellKind::POLYHEDRON,
            2 if has(CellKind::POLYGON) || has(CellKind::POLYHEDRON) => CellKind::POLYGON,
            _ => own,
        };
        kinds.push(kind);
        match own.order() {
            _ if block.is_empty() => {}
            2.. if kind != own => {
                return Err(unsupported(format!(
                    "a CGNS zone cannot hold {own} cells beside polygons or polyhedra"
                )));
            }
            _ if kind != own => changed.push(own.to_string()),
            _ if !own.is_polytope() && code_of(own).is_none() => {
                return Err(unsupported(format!(
                    "CGNS has orders 1 to 4, and no {own} cells; --order 4 lowers them"
                )));
            }
            _ => {}
        }
    }
    if !changed.is_empty() {
        let message = format!(
            "{} cells become polygons or polyhedra, as a zone cannot mix them",
            changed.join(", ")
        );
        losses.record(LossKind::Changed(Feature::Cells), message);
    }
    Ok(kinds)
}

fn groups(mesh: &Mesh, losses: &mut Losses) -> Vec<Group> {
    let all = groups_with_labels(mesh, losses);
    let empty = all.iter().filter(|group| group.members.is_empty());
    losses.record_dropped(Feature::Groups, "empty group", empty.map(|group| &*group.name));
    let mut groups = Vec::new();
    let mut titles = BTreeSet::new();
    for group in &all {
        let mut by_dimension = [const { Vec::new() }; 4];
        for &member in &group.members {
            let is_cell = group.entity == Entity::Cells;
            by_dimension[if is_cell { mesh.cell(member as usize).kind.dimension() } else { 0 }]
                .push(member);
        }
        let before = groups.len();
        for (members, dimension) in
            by_dimension.into_iter().zip(0..).filter(|own| !own.0.is_empty())
        {
            let mut part = Group::new(&*group.name, group.entity, members);
            part.tag = group.tag;
            part.dimension = (group.entity == Entity::Cells).then_some(dimension);
            if !titles.insert((&group.name, part.tag, part.dimension)) {
                losses.record(
                    LossKind::Changed(Feature::Groups),
                    format!("the groups named {:?} become one", group.name),
                );
            }
            groups.push(part);
        }
        if groups.len() > before + 1 {
            losses.record(
                LossKind::Changed(Feature::Groups),
                format!("group {:?} is split by dimension", group.name),
            );
        }
    }
    groups
}

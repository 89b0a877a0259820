//! Groups from patches, sections and zones.

use super::Report;
use super::patches::{Members, Patch, Title, family};
use super::zone::{NO_CELL, Zone};
use crate::Error;
use crate::convention::{BOUNDARY_TYPES, FULL_NAME, UNNAMED};
use crate::tree::File;
use mesh_core::bridge::{FoundSide, SideCells, SidesAmong};
use mesh_core::{CellKind, Column, Entity, Group, Mesh, Shape, Table};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

#[derive(Default)]
pub(super) struct Groups {
    /// By falling dimension, which is `None` for nodes, and then by name.
    members: BTreeMap<(Reverse<Option<u8>>, Title), Vec<u32>>,
    conditions: BTreeMap<String, String>,
    /// Whether a patch has each cell.
    is_patched: Vec<bool>,
}

impl Groups {
    /// Adds to the mesh the faces that patches name by their corners.
    pub(super) fn gather(
        file: &File,
        zones: &[Zone],
        patches: &[Vec<Patch>],
        mesh: &mut Mesh,
        report: &mut Report,
    ) -> Result<Self, Error> {
        let mut groups = Self::default();
        let dimension = zones[0].base.cell_dimension;
        let corners = patches.iter().flatten().flat_map(|patch| match &patch.members {
            Members::FacesAmong(nodes) => &nodes[..],
            _ => &[],
        });
        let sides = SidesAmong::new(mesh, mesh.numbers_of_dimension(dimension), corners.copied());
        let mut border = Border::new(mesh, &sides, dimension);
        for (zone, patch) in zones
            .iter()
            .zip(patches)
            .flat_map(|(zone, own)| own.iter().map(move |patch| (zone, patch)))
        {
            let (cells, nodes) = match &patch.members {
                Members::Elements(spans) => (zone.cells_in(spans, patch.node)?, &[][..]),
                Members::FacesAmong(nodes) => (border.faces_among(mesh, nodes)?, &nodes[..]),
                Members::Nodes(nodes) => (Vec::new(), &nodes[..]),
            };
            if cells.is_empty() {
                groups
                    .members
                    .entry((Reverse(None), patch.title.clone()))
                    .or_default()
                    .extend(nodes);
            }
            groups.is_patched.resize(mesh.cell_count(), false);
            for &cell in cells.iter().filter(|&&cell| cell != NO_CELL) {
                groups.is_patched[cell as usize] |= patch.node.label == "BC_t";
            }
            groups.add_cells(mesh, &patch.title, &cells);
            groups.note_condition(patch, report);
        }
        groups.is_patched.resize(mesh.cell_count(), false);
        groups.add_sections(file, zones, mesh)?;
        let renamed = patches.iter().flatten().filter(|patch| {
            patch.node.name != patch.title.name && patch.node.child(FULL_NAME).is_none()
        });
        if let [first, rest @ ..] = &renamed.collect::<Vec<_>>()[..] {
            report.warnings.push(format!(
                "patches take the names of their families: {:?} is in {:?}, and so on for {} more",
                first.node.name,
                first.title.name,
                rest.len()
            ));
        }
        Ok(groups)
    }

    fn note_condition(&mut self, patch: &Patch, report: &mut Report) {
        let Some(condition) = &patch.condition else { return };
        let first =
            self.conditions.entry(patch.title.name.clone()).or_insert_with(|| condition.clone());
        if first != condition {
            report.losses.push(format!(
                "{:?} is {condition:?}, but its group has the type {first:?}",
                patch.node.path
            ));
        }
    }

    fn add_cells(&mut self, mesh: &Mesh, title: &Title, cells: &[u32]) {
        let mut by_dimension = [const { Vec::new() }; 4];
        for &cell in cells.iter().filter(|&&cell| cell != NO_CELL) {
            by_dimension[mesh.cell(cell as usize).kind.dimension()].push(cell);
        }
        for (cells, dimension) in by_dimension.into_iter().zip(0..).filter(|own| !own.0.is_empty())
        {
            self.members
                .entry((Reverse(Some(dimension)), title.clone()))
                .or_default()
                .extend(cells);
        }
    }

    /// Sections and zones name what no boundary condition does.
    fn add_sections(&mut self, file: &File, zones: &[Zone], mesh: &Mesh) -> Result<(), Error> {
        let top = zones[0].base.cell_dimension;
        let dimension = |cell: u32| mesh.cell(cell as usize).kind.dimension();
        let is_top = |&cell: &u32| cell != NO_CELL && dimension(cell) == top;
        let mut uses = HashMap::<&str, usize>::new();
        for section in
            zones.iter().flat_map(|zone| &zone.sections).filter(|own| own.cells.iter().any(is_top))
        {
            *uses.entry(&section.node.name).or_default() += 1;
        }
        let faces = mesh.numbers_of_dimension(top.wrapping_sub(1));
        let faces = faces.filter(|&cell| !self.is_patched[cell as usize]);
        let corners = |&cell: &u32| mesh.corners_of(mesh.cell(cell as usize));
        let sides = SidesAmong::new(
            mesh,
            mesh.numbers_of_dimension(top),
            faces.flat_map(|face| corners(&face).into_owned()),
        );
        for zone in zones {
            let has_conditions = zone.node.all("ZoneBC_t").next().is_some();
            let family = family(file, zone.node)?;
            let solid: Vec<_> =
                zone.sections.iter().filter(|own| own.cells.iter().any(is_top)).collect();
            let is_vague = solid.is_empty() || solid.iter().any(|own| uses[&*own.node.name] > 1);
            let is_named_whole = family.is_some() && solid.len() < 2 || is_vague && zones.len() > 1;
            if is_named_whole {
                let name = family.unwrap_or_else(|| zone.node.name.clone());
                self.add_cells(mesh, &Title { name, tag: None }, &zone.cells);
            }
            for section in zone.sections.iter().filter(|own| own.node.child(UNNAMED).is_none()) {
                let is_free = |&cell: &u32| {
                    cell != NO_CELL
                        && !self.is_patched[cell as usize]
                        && !(is_named_whole && is_top(&cell))
                };
                let cells: Vec<_> = section.cells.iter().copied().filter(is_free).collect();
                // A list of all inner faces is no boundary, and would become one in other formats.
                let is_inner = |cell: &u32| {
                    dimension(*cell) + 1 == top && sides.with_corners(&corners(cell)).len() > 1
                };
                if !(has_conditions && cells.iter().all(is_inner)) {
                    self.add_cells(
                        mesh,
                        &Title::of(file, section.node, &section.node.name)?,
                        &cells,
                    );
                }
            }
        }
        Ok(())
    }

    /// `new_nodes` has each node's number after the zones were joined.
    pub(super) fn add_to(self, mesh: &mut Mesh, new_nodes: Option<&[u32]>) -> Result<(), Error> {
        for ((Reverse(dimension), title), mut members) in self.members {
            if let Some(new_nodes) = new_nodes.filter(|_| dimension.is_none()) {
                members = members.into_iter().map(|node| new_nodes[node as usize]).collect();
            }
            members.sort_unstable();
            members.dedup();
            let entity = if dimension.is_some() { Entity::Cells } else { Entity::Nodes };
            let mut group = Group::new(title.name, entity, members);
            group.tag = title.tag;
            group.dimension = dimension;
            mesh.add_group(group)?;
        }
        if !self.conditions.is_empty() {
            let (names, types): (Vec<_>, Vec<_>) = self.conditions.into_iter().unzip();
            let columns = vec![Column::new("name", 1, names), Column::new("type", 1, types)];
            mesh.add_table(Table::new(BOUNDARY_TYPES, columns))?;
        }
        Ok(())
    }
}

/// The outer faces that patches may name, which become cells as they are asked for.
struct Border<'a> {
    by_first_corner: HashMap<u32, Vec<&'a FoundSide>>,
    /// The cell that each side of a cell is already.
    faces: HashMap<(u32, usize), u32>,
    side_cells: SideCells,
}

impl<'a> Border<'a> {
    fn new(mesh: &Mesh, sides: &'a SidesAmong, dimension: usize) -> Self {
        let mut by_first_corner = HashMap::<_, Vec<_>>::new();
        for side in sides.outer() {
            by_first_corner.entry(side.corners[0]).or_default().push(side);
        }
        let mut faces = HashMap::new();
        for face in mesh.numbers_of_dimension(dimension.saturating_sub(1)) {
            if let [side] = sides.with_corners(&mesh.corners_of(mesh.cell(face as usize))) {
                faces.insert((side.cell, side.side), face);
            }
        }
        Self { by_first_corner, faces, side_cells: SideCells::default() }
    }

    fn faces_among(&mut self, mesh: &mut Mesh, nodes: &[u32]) -> Result<Vec<u32>, Error> {
        let listed: BTreeSet<_> = nodes.iter().collect();
        let near = listed.iter().filter_map(|node| self.by_first_corner.get(node)).flatten();
        let mut faces = Vec::new();
        for side in near.filter(|side| side.corners.iter().all(|corner| listed.contains(corner))) {
            let next = mesh.cell_count() as u32;
            let face = *self.faces.entry((side.cell, side.side)).or_insert(next);
            match mesh.cell(side.cell as usize).kind {
                _ if face != next => {}
                CellKind::POLYHEDRON => mesh.push_polygon(&side.corners, 0)?,
                CellKind::POLYGON => {
                    mesh.push_cell(CellKind::linear(Shape::Line), &side.corners, 0)?
                }
                _ => drop(self.side_cells.add(mesh, side.cell, side.side, 0)?),
            }
            faces.push(face);
        }
        Ok(faces)
    }
}

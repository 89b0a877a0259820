//! Groups as sets and surfaces.

use super::LINE;
use super::elements::Elements;
use super::names::Names;
use crate::element::Side;
use crate::tables;
use mesh_core::{Entity, Feature, Group, LossKind, Losses};
use mesh_text::print_rows;
use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

struct Writer<'a, W> {
    elements: &'a Elements<'a>,
    out: W,
    losses: &'a mut Losses,
    node_sets: Names,
    element_sets: Names,
    surfaces: Names,
    back_sides: HashMap<(&'a str, u32), bool>,
    /// The faces in the order in which surfaces list them.
    faces: Vec<u32>,
}

pub(super) fn write(
    elements: &Elements,
    groups: &[Cow<Group>],
    node_id: impl Fn(u32) -> u32,
    out: impl Write,
    losses: &mut Losses,
) -> io::Result<()> {
    let mesh = elements.mesh;
    if groups.iter().any(|group| group.tag.is_some() && !group.name.is_empty()) {
        losses.note("sets have names and no numbers, so the tags of named groups are not written");
    }
    let mut writer = Writer {
        elements,
        out,
        losses,
        node_sets: Names::default(),
        element_sets: Names::default(),
        surfaces: Names::default(),
        back_sides: tables::back_sides(mesh),
        faces: Vec::new(),
    };
    let were_surfaces = tables::surfaces(mesh).into_iter().chain(std::iter::repeat(false));
    for (group, was_surface) in groups.iter().zip(were_surfaces) {
        let members = || group.members.iter().copied();
        let cells = || members().map(|cell| mesh.cell(cell as usize));
        if group.entity == Entity::Nodes {
            writer.nodes(group, was_surface, &Vec::from_iter(members().map(&node_id)))?;
        } else if !group.members.is_empty() && cells().all(|cell| cell.kind.dimension() == 0) {
            writer.nodes(
                group,
                false,
                &Vec::from_iter(cells().map(|cell| node_id(cell.nodes[0]))),
            )?;
        } else {
            writer.cells(group, was_surface)?;
        }
    }
    let mut seen = HashSet::new();
    if !elements.keep_their_order(writer.faces.into_iter().filter(|&face| seen.insert(face))) {
        let message = "the order of the cells changes: the faces in surfaces follow the elements";
        losses.record(LossKind::Changed(Feature::CellOrder), message);
    }
    Ok(())
}

impl<W: Write> Writer<'_, W> {
    fn nodes(&mut self, group: &Group, is_surface: bool, ids: &[u32]) -> io::Result<()> {
        if is_surface {
            writeln!(
                self.out,
                "*SURFACE, NAME={}, TYPE=NODE",
                self.surfaces.take(group, self.losses)
            )?;
            return print_rows(&mut self.out, ids.len(), |row, printer| {
                printer.number(ids[row]).end_line()
            });
        }
        let name = self.node_sets.take(group, self.losses);
        self.list("NSET", &name, ids)
    }

    fn list(&mut self, keyword: &str, name: &str, ids: &[u32]) -> io::Result<()> {
        write!(self.out, "*{keyword}, {keyword}={name}")?;
        if let [first, _, .., last] = ids
            && ids.is_sorted_by(|&id, &next| next == id + 1)
        {
            return writeln!(self.out, ", GENERATE\n{first},{last},1");
        }
        writeln!(self.out)?;
        print_rows(&mut self.out, ids.len().div_ceil(LINE), |row, printer| {
            printer.list(&ids[row * LINE..ids.len().min((row + 1) * LINE)], b',').end_line();
        })
    }

    /// In a group that was a surface, a shell stands for its own front or back.
    fn cells(&mut self, group: &Group, was_surface: bool) -> io::Result<()> {
        let mut ids = Vec::new();
        let mut rows = Vec::new();
        for &cell in &group.members {
            if let Some((id, element_type)) = self.elements.get(cell) {
                if !was_surface || element_type.kind.dimension() == 3 {
                    ids.push(id);
                    continue;
                }
                let sides: &[_] = match self.back_sides.get(&(&*group.name, cell)) {
                    None => &[Side::Front],
                    Some(true) => &[Side::Front, Side::Back],
                    Some(false) => &[Side::Back],
                };
                rows.extend(sides.iter().map(|&side| (id, element_type.label(side))));
            } else if let Some((element, side)) = self.elements.faces.side_of(cell)
                && let Some((id, element_type)) = self.elements.get(element)
            {
                rows.push((id, element_type.label(Side::Own(side))));
                self.faces.push(cell);
            }
        }
        let is_surface = !rows.is_empty() || was_surface && ids.is_empty();
        if is_surface && !ids.is_empty() {
            let message = format!("group {:?} becomes a surface and a set of elements", group.name);
            self.losses.record(LossKind::Changed(Feature::Groups), message);
        }
        if !is_surface || !ids.is_empty() {
            let name = self.element_sets.take(group, self.losses);
            self.list("ELSET", &name, &ids)?;
        }
        if is_surface {
            writeln!(
                self.out,
                "*SURFACE, NAME={}, TYPE=ELEMENT",
                self.surfaces.take(group, self.losses)
            )?;
            print_rows(&mut self.out, rows.len(), |row, printer| {
                let (id, label) = rows[row];
                printer.number(id).mark(b',').word(label).end_line();
            })?;
        }
        Ok(())
    }
}

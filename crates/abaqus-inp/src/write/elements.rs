//! Which cells are elements, of what type and with what id.

use super::{LINE, are_ids, unfit_ids};
use crate::element::{ElementType, is_planar, usual_name};
use crate::tables;
use mesh_core::bridge::{Faces, positions_within};
use mesh_core::{CellKind, Entity, Feature, Group, LossKind, Losses, Mesh};
use mesh_text::print_rows;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::ops::Range;

/// Elements of one type that follow each other.
struct Stretch {
    cells: Range<u32>,
    name: String,
    element_type: ElementType,
    /// How many elements come before it.
    before: u32,
}

pub(super) struct Elements<'m> {
    pub(super) mesh: &'m Mesh,
    /// The cells that surfaces stand for.
    pub(super) faces: Faces,
    stretches: Vec<Stretch>,
    ids: Option<&'m [i64]>,
}

impl<'m> Elements<'m> {
    /// A cell is a side if it is in a group, lies on an element of the next dimension, and was no element itself.
    pub(super) fn new(mesh: &'m Mesh, groups: &[Cow<Group>], losses: &mut Losses) -> Self {
        let (names, places) = tables::types(mesh);
        let place_of = |cell: u32| places.get(cell as usize).map_or(0, |&place| usize::from(place));
        let top = mesh.dimension();
        let has_lower = mesh.blocks().iter().any(|block| block.kind().dimension() < top);
        let of_cells = groups.iter().filter(|group| has_lower && group.entity == Entity::Cells);
        let may_be_side = |&cell: &u32| {
            (1..top).contains(&mesh.cell(cell as usize).kind.dimension()) && place_of(cell) == 0
        };
        let candidates: BTreeSet<_> =
            of_cells.flat_map(|group| &group.members).copied().filter(may_be_side).collect();
        let faces = Faces::find(mesh, &candidates);
        faces.report("surfaces", losses);

        let is_planar = is_planar(mesh);
        let mut stretches = Vec::<Stretch>::new();
        let mut count = 0;
        for run in mesh.runs() {
            let kind = mesh.blocks()[run.block()].kind();
            let Some(usual) = usual_name(kind, is_planar) else { continue };
            let class = |cell: u32| {
                (kind.dimension() == top || !faces.is_side(cell)).then(|| place_of(cell))
            };
            let mut start = run.cells().start as u32;
            let last = run.cells().end as u32;
            while start < last {
                let own = class(start);
                let cells = start..(start..last).find(|&cell| class(cell) != own).unwrap_or(last);
                start = cells.end;
                let Some(place) = own else { continue };
                let fits =
                    |name: &&&str| ElementType::named(name).is_some_and(|own| own.kind == kind);
                let name =
                    names.get(place.wrapping_sub(1)).filter(fits).map_or(&*usual, |name| name);
                let element_type = ElementType::named(name).expect("the usual types are known");
                let before = count;
                count += cells.len() as u32;
                stretches.push(Stretch { cells, name: name.to_owned(), element_type, before });
            }
        }
        let mut elements = Self { mesh, faces, stretches, ids: None };
        elements.choose_ids(losses);
        elements.report_kinds(is_planar, losses);
        elements
    }

    fn cells(&self) -> impl Iterator<Item = u32> {
        self.stretches.iter().flat_map(|stretch| stretch.cells.clone())
    }

    fn choose_ids(&mut self, losses: &mut Losses) {
        let Some(ids) = self.mesh.cell_ids() else { return };
        if !are_ids(self.cells().map(|cell| ids[cell as usize])) {
            return losses.record(LossKind::Changed(Feature::CellIds), unfit_ids("elements"));
        }
        self.ids = Some(ids);
        let highest = self.cells().map(|cell| ids[cell as usize]).max().unwrap_or(0);
        let faces = BTreeSet::from_iter(self.faces.cells());
        if faces.into_iter().zip(highest + 1..).any(|(face, usual)| ids[face as usize] != usual) {
            losses.record(
                LossKind::Dropped(Feature::CellIds),
                "the ids of the faces in surfaces are dropped",
            );
        }
    }

    fn report_kinds(&self, is_planar: bool, losses: &mut Losses) {
        for block in self.mesh.blocks().iter().filter(|block| !block.is_empty()) {
            let kind = block.kind();
            let written = usual_name(kind, is_planar).and_then(|name| ElementType::named(&name));
            match written.map(|own| own.kind) {
                None => losses.record(
                    LossKind::Dropped(Feature::Cells),
                    "points are no elements; a group of nothing else becomes a set of nodes",
                ),
                Some(lesser) if lesser != kind => losses.record(
                    LossKind::Changed(Feature::Cells),
                    format!("{kind} cells keep only {} of their nodes", lesser.node_count()),
                ),
                Some(_) => {}
            }
        }
        let is_lacking = |own: &&Stretch| ["C3D5", "C3D27", "S9R5"].contains(&&*own.name);
        for name in
            BTreeSet::from_iter(self.stretches.iter().filter(is_lacking).map(|own| &own.name))
        {
            losses.note(format!("Abaqus has the type {name}, but CalculiX does not"));
        }
    }

    /// Whether the elements are the first cells, and the faces come after them in this order.
    pub(super) fn keep_their_order(&self, faces: impl Iterator<Item = u32>) -> bool {
        self.stretches.last().map(|last| last.cells.end - 1).into_iter().chain(faces).is_sorted()
    }

    /// The id and the type of a cell, if it is an element.
    pub(super) fn get(&self, cell: u32) -> Option<(u32, ElementType)> {
        let stretch =
            self.stretches.get(self.stretches.partition_point(|own| own.cells.end <= cell))?;
        stretch.cells.contains(&cell).then(|| (self.id(stretch, cell), stretch.element_type))
    }

    fn id(&self, stretch: &Stretch, cell: u32) -> u32 {
        self.ids.map_or(stretch.before + (cell - stretch.cells.start) + 1, |ids| {
            ids[cell as usize] as u32
        })
    }

    pub(super) fn write(
        &self,
        node_id: impl Fn(u32) -> u32 + Sync,
        mut out: impl Write,
    ) -> io::Result<()> {
        for stretch in &self.stretches {
            writeln!(out, "*ELEMENT, TYPE={}", stretch.name)?;
            let first = self.mesh.cell(stretch.cells.start as usize);
            let block = &self.mesh.blocks()[first.block];
            let positions = positions(first.kind, stretch.element_type);
            print_rows(&mut out, stretch.cells.len(), |row, printer| {
                let nodes = block.row(first.row + row);
                let mut numbers = [self.id(stretch, stretch.cells.start + row as u32); 2 * LINE];
                for (number, &position) in numbers[1..].iter_mut().zip(&positions) {
                    *number = node_id(nodes[position]);
                }
                let (line, rest) =
                    numbers[..=positions.len()].split_at(LINE.min(positions.len() + 1));
                printer.list(line, b',');
                if !rest.is_empty() {
                    printer.mark(b',').mark(b'\n').list(rest, b',');
                }
                printer.end_line();
            })?;
        }
        Ok(())
    }
}

fn positions(kind: CellKind, element_type: ElementType) -> Vec<usize> {
    let own = element_type.positions();
    if element_type.kind == kind { own } else { positions_within(kind, element_type.kind, &own) }
}

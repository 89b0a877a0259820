//! The cells of one grid.

use super::items::Item;
use crate::cell_type::CellType;
use crate::convention::Layout;
use mesh_core::bridge::{positions_within, vtk_positions};
use mesh_core::{CellKind, Feature, LossKind, Losses, Mesh, NumberType, Run, Shape};
use std::ops::Range;

pub(super) struct Part {
    pub(super) dimension: usize,
    /// Each with the number of its first cell in the part.
    runs: Vec<(usize, Run)>,
    pub(super) len: usize,
}

/// A part for each dimension, from the highest down. DOLFINx takes no grid with cells of several.
pub(super) fn of(mesh: &Mesh, layout: &Layout, losses: &mut Losses) -> Vec<Part> {
    let top = mesh.dimension();
    let mut parts = Vec::from_iter((0..=top).rev().map(|dimension| Part {
        dimension,
        runs: Vec::new(),
        len: 0,
    }));
    for &run in mesh.runs() {
        let place = if layout.is_one_grid {
            0
        } else {
            top - mesh.blocks()[run.block()].kind().dimension()
        };
        let part = &mut parts[place];
        part.runs.push((part.len, run));
        part.len += run.cells().len();
    }
    parts.retain(|part| part.len > 0 || part.dimension == top);
    if !parts.iter().flat_map(|part| &part.runs).map(|(_, run)| run.cells().start).is_sorted() {
        let message =
            "the order of the cells changes: they are sorted by dimension, from the highest down";
        losses.record(LossKind::Changed(Feature::CellOrder), message);
    }
    for kind in mesh.blocks().iter().filter(|block| !block.is_empty()).map(|block| block.kind()) {
        let written = CellType::of_kind(kind).kind;
        if written != kind {
            let message = format!("{kind} cells keep only {} of their nodes", written.node_count());
            losses.record(LossKind::Changed(Feature::Cells), message);
        }
    }
    parts
}

/// Where in a cell of this kind each node is that the file gets.
fn positions(kind: CellKind) -> Vec<usize> {
    let written = CellType::of_kind(kind).kind;
    let positions = vtk_positions(written);
    if written == kind { positions } else { positions_within(kind, written, &positions) }
}

impl Part {
    /// Their numbers in the mesh.
    pub(super) fn cells(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().flat_map(|(_, run)| run.cells())
    }

    /// The number in the part of a cell of the mesh, if it has that cell.
    pub(super) fn row_of(&self, cell: usize) -> Option<usize> {
        let (first, run) =
            self.runs.get(self.runs.partition_point(|(_, run)| run.cells().end <= cell))?;
        Some(first + cell.checked_sub(run.cells().start)?)
    }

    /// The type of all its cells, if they have one of a fixed shape.
    fn uniform_type(&self, mesh: &Mesh) -> Option<CellType> {
        let block = self.runs.first().map(|(_, run)| run.block());
        let kind =
            block.map_or(CellKind::linear(Shape::Point), |block| mesh.blocks()[block].kind());
        (!kind.is_polytope() && self.runs.iter().all(|(_, run)| Some(run.block()) == block))
            .then(|| CellType::of_kind(kind))
    }

    /// Those of its `<Topology>`.
    pub(super) fn attributes(&self, mesh: &Mesh) -> String {
        let len = self.len;
        match self.uniform_type(mesh) {
            Some(CellType { name, kind, .. }) => {
                format!(
                    r#"TopologyType="{name}" NumberOfElements="{len}" NodesPerElement="{}""#,
                    kind.node_count()
                )
            }
            None => format!(r#"TopologyType="Mixed" NumberOfElements="{len}""#),
        }
    }

    pub(super) fn item<'m>(&'m self, mesh: &'m Mesh) -> Item<'m> {
        let uniform = self.uniform_type(mesh);
        let types = Vec::from_iter(mesh.blocks().iter().map(|block| {
            // A block without cells may have any order.
            let kind = if block.is_empty() { CellKind::linear(Shape::Point) } else { block.kind() };
            (CellType::of_kind(kind), positions(kind))
        }));
        let mut len = 0;
        for (_, run) in &self.runs {
            let (cell_type, positions) = &types[run.block()];
            let head = if uniform.is_some() { 0 } else { 1 + usize::from(cell_type.is_counted()) };
            len += head * run.rows().len();
            len += match mesh.blocks()[run.block()].polytopes() {
                Some(all) if all.kind() == CellKind::POLYGON => {
                    run.rows().map(|row| all.get(row).nodes().len()).sum()
                }
                Some(all) => run
                    .rows()
                    .map(|row| all.get(row).nodes().len() + all.get(row).faces().len())
                    .sum(),
                None => positions.len() * run.rows().len(),
            };
        }
        let make = move |rows: Range<usize>| {
            let mut numbers = Vec::new();
            let first =
                self.runs.partition_point(|(first, run)| first + run.rows().len() <= rows.start);
            for (first, run) in self.runs[first..].iter().take_while(|(first, _)| *first < rows.end)
            {
                let start = run.rows().start + rows.start.saturating_sub(*first);
                let end = run.rows().end.min(run.rows().start + rows.end - first);
                let (cell_type, positions) = &types[run.block()];
                let code = uniform.is_none().then_some(*cell_type);
                list_cells(&mesh.blocks()[run.block()], start..end, code, positions, &mut numbers);
            }
            bytemuck::cast_vec::<u32, i32>(numbers).into()
        };
        let width = uniform.map_or(16, |own| own.kind.node_count());
        Item {
            rows: self.len,
            width,
            is_flat: uniform.is_none(),
            len,
            number: NumberType::I32,
            make: Box::new(make),
        }
    }
}

/// Appends the nodes of some cells; among `mixed` ones, each after the code of its type.
fn list_cells(
    block: &mesh_core::CellBlock,
    rows: Range<usize>,
    mixed: Option<CellType>,
    positions: &[usize],
    numbers: &mut Vec<u32>,
) {
    if mixed.is_none() && block.kind().order() == 1 {
        return numbers.extend_from_slice(
            &block.nodes()[rows.start * positions.len()..rows.end * positions.len()],
        );
    }
    for row in rows {
        numbers.extend(mixed.map(|own| own.code));
        let Some(polytope) = block.polytopes().map(|all| all.get(row)) else {
            numbers.extend(mixed.filter(|own| own.is_counted()).map(|_| positions.len() as u32));
            numbers.extend(positions.iter().map(|&position| block.row(row)[position]));
            continue;
        };
        numbers
            .extend((block.kind() == CellKind::POLYHEDRON).then(|| polytope.faces().len() as u32));
        for face in polytope.faces() {
            numbers.push(face.len() as u32);
            numbers.extend(face);
        }
    }
}

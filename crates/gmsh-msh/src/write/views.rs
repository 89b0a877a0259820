//! Fields, and labels that groups cannot stand for, as views.

use super::plan::{Plan, Tags};
use super::safe_name;
use super::sink::{Row, Rows, Sink};
use crate::LABEL_VIEW;
use mesh_core::{Entity, Feature, Field, FieldKind, LossKind, Losses};
use std::collections::HashMap;
use std::io::{self, Write};

pub(super) fn write(plan: &Plan, sink: &mut Sink, losses: &mut Losses) -> io::Result<()> {
    let (mesh, mut labels) = (plan.mesh, Vec::new());
    if mesh.node_labels().as_uniform() != Some(0) {
        labels.push(Field::new(
            LABEL_VIEW,
            Entity::Nodes,
            1,
            mesh.node_labels().iter().collect::<Vec<_>>(),
        ));
    }
    if !plan.groups.hold_labels {
        labels.push(Field::new(
            LABEL_VIEW,
            Entity::Cells,
            1,
            mesh.cells().map(|c| c.label).collect::<Vec<_>>(),
        ));
    }
    let (mut dropped, mut times) = (Vec::new(), HashMap::<_, HashMap<_, _>>::new());
    for field in mesh.fields().iter().chain(&labels) {
        let full = in_full(field);
        let view = View::new(plan, full.as_ref().unwrap_or(field));
        if !view.has_sound_samples(plan) {
            dropped.push(&*field.name);
            continue;
        }
        if let Some(Field { name, components, .. }) = &full {
            losses.record(
                LossKind::Changed(Feature::Fields),
                format!(
                    "field {name:?} is filled up to the {components} components that Gmsh knows"
                ),
            );
        }
        if !field.values.fits_reals() {
            losses.record(
                LossKind::Changed(Feature::Fields),
                format!("the integers of field {:?} are rounded to 53 bits", field.name),
            );
        }
        // Gmsh tells the times of a view apart by their steps.
        let (time, steps) = (field.time.unwrap_or(0.0), times.entry(&field.name).or_default());
        let next = steps.len() as i64;
        let step = field.step.unwrap_or(*steps.entry(time.to_bits()).or_insert(next));
        let section = match field.entity {
            Entity::Nodes => "NodeData",
            _ if field.samples == 1 => "ElementData",
            _ => "ElementNodeData",
        };
        let (name, rows) = (safe_name(Feature::Fields, &field.name, losses), view.len());
        writeln!(
            sink.out,
            "${section}\n1\n\"{name}\"\n1\n{time:?}\n3\n{step}\n{}\n{rows}",
            view.field.components
        )?;
        sink.rows(0..rows, &view)?;
        sink.end(section)?;
    }
    losses.record_dropped(Feature::Fields, "field", dropped);
    Ok(())
}

/// Gmsh knows only vectors of three numbers and tensors of nine.
fn in_full(field: &Field) -> Option<Field> {
    const ZERO: usize = usize::MAX;
    let size = field.components;
    let (kind, places): (_, &[usize]) = match (field.kind, size) {
        (FieldKind::Vector, 2) => (FieldKind::Vector, &[0, 1, ZERO]),
        (FieldKind::Matrix, 4) => (FieldKind::Matrix, &[0, 1, ZERO, 2, 3, ZERO, ZERO, ZERO, ZERO]),
        (FieldKind::SymmetricMatrix, 3 | 6) => (FieldKind::Matrix, &[0, 1, 3, 1, 2, 4, 3, 4, 5]),
        _ => return None,
    };
    let entry = |start, place| if place < size { field.values.real(start + place) } else { 0.0 };
    let starts = (0..field.values.len()).step_by(size);
    let values: Vec<_> =
        starts.flat_map(|start| places.iter().map(move |&place| entry(start, place))).collect();
    let mut full = field.clone();
    (full.kind, full.components, full.values) = (kind, places.len(), values.into());
    Some(full)
}

struct View<'a> {
    field: &'a Field,
    /// The cell number of each row of the field's block, if it has one.
    cells: Option<Vec<u32>>,
    tags: Tags<'a>,
    binary: bool,
}

impl<'a> View<'a> {
    fn new(plan: &Plan<'a>, field: &'a Field) -> Self {
        let cells = if let Entity::CellsOf(kind) = field.entity {
            Some(plan.mesh.cell_numbers(kind))
        } else {
            None
        };
        let tags = if field.entity == Entity::Nodes { plan.node_tags } else { plan.cell_tags };
        Self { field, cells, tags, binary: plan.binary }
    }

    fn len(&self) -> usize {
        self.field.values.len() / self.field.width()
    }

    fn item(&self, row: usize) -> usize {
        let item = self.field.subset.as_ref().map_or(row, |subset| subset[row] as usize);
        self.cells.as_ref().map_or(item, |cells| cells[item] as usize)
    }

    /// Several samples must be those of a cell's corners, unless they came from Gmsh.
    fn has_sound_samples(&self, plan: &Plan) -> bool {
        let on_corners = |row| plan.mesh.cell(self.item(row)).corners().len() == self.field.samples;
        self.field.samples == 1
            || (self.field.entity != Entity::Nodes
                && (plan.layout.version.is_some() || (0..self.len()).all(on_corners)))
    }
}

impl Rows for View<'_> {
    fn size(&self) -> usize {
        8 * self.field.width() + if self.field.samples > 1 { 8 } else { 4 }
    }

    fn fill(&self, index: usize, row: &mut impl Row) {
        let (tag, width) = (self.tags.get(self.item(index)), self.field.width());
        if self.binary {
            row.put(tag as i32)
        } else {
            row.put(tag)
        };
        if self.field.samples > 1 {
            row.put(self.field.samples as i32);
        }
        (index * width..(index + 1) * width).for_each(|at| _ = row.put(self.field.values.real(at)));
    }
}

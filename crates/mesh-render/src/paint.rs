//! From groups, labels and fields to a value on each cell or node, and from values to colours.

use crate::colour::{self, Colour};
use crate::{Colouring, Options};
use mesh_core::{Entity, Error, Field, Mesh};
use std::collections::BTreeSet;

pub(crate) enum Key {
    Plain,
    /// A value is a position among these names.
    Names(Vec<String>),
    /// A value runs from 0 to 1 over this range.
    Scale([f64; 2]),
}

pub(crate) struct Paint {
    pub title: String,
    pub key: Key,
    /// NaN where a cell has none; empty if none has.
    on_cells: Vec<f64>,
    /// The value and two zeros, which is the form that cells can interpolate.
    pub on_nodes: Option<Vec<[f64; 3]>>,
}

impl Paint {
    pub(crate) fn new(mesh: &Mesh, options: &Options) -> Result<Self, Error> {
        let has_groups = mesh.groups().iter().any(|group| group.entity == Entity::Cells);
        let labels = || mesh.blocks().iter().flat_map(|block| block.labels().iter());
        match &options.colouring {
            Colouring::Automatic | Colouring::Groups if has_groups => Ok(Self::of_groups(mesh)),
            Colouring::Automatic if labels().min() != labels().max() => Ok(Self::of_labels(mesh)),
            Colouring::Labels | Colouring::Groups => Ok(Self::of_labels(mesh)),
            Colouring::Automatic | Colouring::Plain => {
                Ok(Self::of_cells("", Key::Plain, Vec::new()))
            }
            Colouring::Field(name) => match mesh.fields().iter().rfind(|field| field.name == *name)
            {
                Some(field) => Ok(Self::of_field(mesh, field, options.range)),
                None => {
                    let names: BTreeSet<_> =
                        mesh.fields().iter().map(|field| format!("{:?}", field.name)).collect();
                    let names =
                        names.into_iter().take(20).reduce(|all, name| format!("{all}, {name}"));
                    let names = names.as_deref().unwrap_or("none");
                    Err(Error::Unsupported(format!(
                        "there is no field {name:?}; the mesh has {names}"
                    )))
                }
            },
        }
    }

    fn of_cells(title: &str, key: Key, on_cells: Vec<f64>) -> Self {
        Self { title: title.to_owned(), key, on_cells, on_nodes: None }
    }

    fn of_groups(mesh: &Mesh) -> Self {
        let groups: Vec<_> =
            mesh.groups().iter().filter(|group| group.entity == Entity::Cells).collect();
        let mut largest_first: Vec<_> = groups.iter().enumerate().collect();
        largest_first.sort_by_key(|(_, group)| std::cmp::Reverse(group.members.len()));
        let mut values = vec![f64::NAN; mesh.cell_count()];
        for (index, group) in largest_first {
            group.members.iter().for_each(|&cell| values[cell as usize] = index as f64);
        }
        let names = groups.iter().map(|group| match group.tag {
            Some(tag) if group.name.is_empty() => tag.to_string(),
            _ => group.name.clone(),
        });
        Self::of_cells("group", Key::Names(names.collect()), values)
    }

    fn of_labels(mesh: &Mesh) -> Self {
        let mut labels: Vec<_> = mesh.cells().map(|cell| cell.label).collect();
        labels.dedup();
        labels.sort_unstable();
        labels.dedup();
        let values = mesh
            .cells()
            .map(|cell| labels.partition_point(|&label| label < cell.label) as f64)
            .collect();
        Self::of_cells("label", Key::Names(labels.iter().map(i64::to_string).collect()), values)
    }

    fn of_field(mesh: &Mesh, field: &Field, range: Option<[f64; 2]>) -> Self {
        let sample = |sample: usize| {
            let mut parts = (0..field.components)
                .map(|part| field.values.real(sample * field.components + part));
            if field.components == 1 {
                parts.next().unwrap_or(f64::NAN)
            } else {
                parts.map(|x| x * x).sum::<f64>().sqrt()
            }
        };
        let cells = match field.entity {
            Entity::CellsOf(kind) => Some(mesh.cell_numbers(kind)),
            _ => None,
        };
        let on_nodes = field.entity == Entity::Nodes;
        let mut values =
            vec![f64::NAN; if on_nodes { mesh.node_count() } else { mesh.cell_count() }];
        for row in 0..field.values.len() / field.width() {
            let item = field.subset.as_ref().map_or(row, |subset| subset[row] as usize);
            let mean = (row * field.samples..(row + 1) * field.samples).map(sample).sum::<f64>()
                / field.samples as f64;
            values[cells.as_ref().map_or(item, |cells| cells[item] as usize)] = mean;
        }
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let ends = [f64::min, f64::max].map(|pick| finite().reduce(pick).unwrap_or(0.0));
        let [low, high] = range.unwrap_or(ends);
        for value in &mut values {
            *value = if low == high { 0.5 + 0.0 * *value } else { (*value - low) / (high - low) };
        }
        let title =
            if field.components > 1 { format!("|{}|", field.name) } else { field.name.clone() };
        let mut paint = Self::of_cells(&title, Key::Scale([low, high]), values);
        if on_nodes {
            paint.on_nodes = Some(
                std::mem::take(&mut paint.on_cells)
                    .into_iter()
                    .map(|value| [value, 0.0, 0.0])
                    .collect(),
            );
        }
        paint
    }

    pub(crate) fn of_cell(&self, cell: u32) -> f64 {
        self.on_cells.get(cell as usize).copied().unwrap_or(f64::NAN)
    }

    /// The value of a side that a cell of lower dimension covers. That cell's group or label is the
    /// more telling one, but a field is about the cell behind.
    pub(crate) fn of_covered(&self, cell: u32, cover: u32) -> f64 {
        let order = if matches!(self.key, Key::Names(_)) { [cover, cell] } else { [cell, cover] };
        order
            .into_iter()
            .map(|cell| self.of_cell(cell))
            .find(|value| !value.is_nan())
            .unwrap_or(f64::NAN)
    }

    pub(crate) fn colour(&self, value: f64) -> Colour {
        match self.key {
            Key::Plain => colour::PLAIN,
            Key::Names(_) if value.is_nan() => colour::UNSET,
            Key::Names(_) => colour::category(value.round() as usize),
            Key::Scale(_) => colour::ramp(value),
        }
    }
}

//! Making fields and labels of the views.

use super::Content;
use super::merging::CellMap;
use super::views::{On, Rows, View};
use crate::layout::RowsOfRepeats;
use crate::private::LABEL_VIEW;
use crate::samples::{self, Order};
use crate::scheme;
use mesh_core::{Entity, Error, Field, FieldKind, Labels, Mesh};
use std::collections::{HashMap, HashSet};
use std::mem::take;

impl Content {
    /// `turned` has the cells that were turned over, in ascending order.
    pub(super) fn add_fields(
        &mut self,
        mesh: &mut Mesh,
        cells: &CellMap,
        turned: &[u32],
    ) -> Result<(), Error> {
        self.keep_schemes();
        for view in self.layout.schemes.keys() {
            mesh.mark_samples_off_nodes(view);
        }
        let views = take(&mut self.views.all);
        // The format makes every view state a time and a step. Zeros alone are no time series.
        let timed = views.iter().filter(|view| view.step != 0 || view.time != 0.0);
        let timed: HashSet<_> = timed.map(|view| view.name.clone()).collect();
        for mut view in views {
            if view.rows.is_empty() {
                view.rows.insert(1, Rows::default());
            }
            for (samples, rows) in take(&mut view.rows) {
                let (mut field, items) = self.field(&view, samples, rows, mesh, cells);
                if timed.contains(&view.name) {
                    (field.time, field.step) = (Some(view.time), Some(view.step));
                }
                if samples > 1 && !self.layout.schemes.contains_key(&view.name) {
                    let is_turned = |cell| turned.binary_search(&cell).is_ok();
                    samples::permute(&mut field, Order::Model, mesh, &items, is_turned);
                    let is_off_nodes =
                        |&cell: &u32| mesh.cell(cell as usize).nodes.len() != samples;
                    self.layout.habits.omits_schemes |=
                        view.scheme.is_none() && items.iter().any(is_off_nodes);
                }
                if let Some(form) = self.forms.get(&view.name) {
                    form.restore(&mut field);
                }
                add_field_or_labels(mesh, field)?;
            }
        }
        Ok(())
    }

    /// Keeps the schemes that a writer could not work out again.
    fn keep_schemes(&mut self) {
        let mut firsts = HashMap::new();
        for view in &self.views.all {
            let scheme = self.views.special_scheme(view);
            let text = scheme.map(|scheme| &scheme.text);
            if *firsts.entry(&view.name).or_insert(text) != text {
                let loss = format!("the views {:?} all get the scheme of the first", view.name);
                self.losses
                    .extend(self.losses.last().is_none_or(|last| *last != loss).then_some(loss));
            } else if let Some(scheme) = scheme {
                let kept = || [scheme.name.clone(), scheme.text.clone()];
                self.layout.schemes.entry(view.name.clone()).or_insert_with(kept);
            }
        }
        let used: HashSet<_> = self.views.all.iter().filter_map(|view| view.scheme).collect();
        for (index, unused) in self.views.schemes.iter().enumerate() {
            if !unused.is_lagrange && !used.contains(&index) {
                let text = format!("\"{}\"\n{}", unused.name, unused.text);
                self.layout.sections.push([scheme::SECTION.into(), text]);
            }
        }
    }

    /// The field, and the node or cell of each of its rows.
    fn field(
        &mut self,
        view: &View,
        samples: usize,
        Rows { tags, values }: Rows,
        mesh: &Mesh,
        cells: &CellMap,
    ) -> (Field, Vec<u32>) {
        let entity = if view.on == On::Nodes { Entity::Nodes } else { Entity::Cells };
        let mut field = Field::new(&view.name, entity, view.components, values);
        field.samples = samples;
        field.kind = match view.components {
            3 => FieldKind::Vector,
            9 => FieldKind::Matrix,
            _ => FieldKind::Plain,
        };
        let item =
            |tag| if view.on == On::Nodes { self.node_map().get(tag) } else { cells.get(tag) };
        let mut rows: Vec<_> =
            tags.iter().zip(0..).filter_map(|(&tag, row)| Some((item(tag)?, row))).collect();
        let unknown = tags.len() - rows.len();
        let overruled = keep_last_rows(&mut rows, &field, mesh.count(entity));
        for (count, why) in [(unknown, "that the file does not have"), (overruled, "a second time")]
        {
            if count > 0 {
                let name = &view.name;
                self.lose(format!(
                    "view {name:?} names {count} {entity} {why}; as many rows are dropped"
                ));
            }
        }
        if view.on != On::Nodes && tags.iter().any(|&tag| cells.is_repeat(tag)) {
            let has_all = rows.len() + unknown < tags.len();
            let habit = &mut self.layout.habits.rows_of_repeats;
            *habit = (*habit).max(if has_all { RowsOfRepeats::All } else { RowsOfRepeats::Last });
        }
        let (items, rows): (Vec<u32>, Vec<u32>) = rows.into_iter().unzip();
        if rows.len() < tags.len() || !rows.is_sorted() {
            field.values = field.values.select(&rows, field.width());
        }
        field.subset = (items.len() < mesh.count(entity)).then(|| items.clone());
        (field, items)
    }
}

/// Leaves one of the pairs of an item and a row for each item: in the order of the items if all `count`
/// have one, and else in the file's. Partitions share nodes, and a repeated element may have a row for
/// each record; as in Gmsh, the last wins. Returns how many dropped rows had other values.
fn keep_last_rows(rows: &mut Vec<(u32, u32)>, field: &Field, count: usize) -> usize {
    if rows.is_sorted_by(|a, b| a.0 < b.0) {
        return 0;
    }
    let width = field.width();
    let bits = |row: u32| (0..width).map(move |at| field.values.bits(row as usize * width + at));
    let mut overruled = 0;
    rows.sort_by_key(|&(item, row)| (item, u32::MAX - row));
    rows.dedup_by(|earlier, last| {
        let is_same_item = earlier.0 == last.0;
        overruled += usize::from(is_same_item && bits(earlier.1).ne(bits(last.1)));
        is_same_item
    });
    if rows.len() < count {
        rows.sort_by_key(|&(_, row)| row);
    }
    overruled
}

fn add_field_or_labels(mesh: &mut Mesh, field: Field) -> Result<(), Error> {
    match as_labels(&field) {
        Some(labels) if field.entity == Entity::Nodes => mesh.set_node_labels(labels),
        Some(labels) => label_cells(mesh, |cell| labels.get(cell)),
        None => mesh.add_field(field),
    }
}

pub(super) fn label_cells(mesh: &mut Mesh, label: impl Fn(usize) -> i64) -> Result<(), Error> {
    for kind in mesh.blocks().iter().map(|block| block.kind()).collect::<Vec<_>>() {
        let labels = mesh.cell_numbers(kind).into_iter().map(|cell| label(cell as usize));
        mesh.set_cell_labels(kind, labels.collect())?;
    }
    Ok(())
}

fn as_labels(field: &Field) -> Option<Labels> {
    let whole = |value: f64| (value as i64 as f64 == value).then_some(value as i64);
    let is_labels = field.name == LABEL_VIEW && field.width() == 1 && field.subset.is_none();
    is_labels.then(|| (0..field.values.len()).map(|at| whole(field.values.real(at))).collect())?
}

//! `$NodeData`, `$ElementData` and `$ElementNodeData`.

use super::tags::TagMap;
use super::{Content, Result, Source};
use crate::LABEL_VIEW;
use mesh_core::{Entity, Field, FieldKind, Labels, Mesh};
use mesh_text::{Column, Scanner, Wrap};
use std::collections::{BTreeMap, HashSet};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum On {
    Nodes,
    Elements,
    ElementNodes,
}

/// One time step of a view, on items that all have the same number of samples.
#[derive(Clone)]
pub(super) struct View {
    name: String,
    on: On,
    time: f64,
    step: i64,
    components: usize,
    samples: usize,
    tags: Vec<i64>,
    values: Vec<f64>,
}

impl Content {
    pub(super) fn view(&mut self, source: &mut Source, on: On) -> Result<()> {
        let (mut view, count) = heading(&mut source.text, on)?;
        if on != On::ElementNodes && source.order.is_none() {
            let columns = [
                Column::numbers(1, &mut view.tags),
                Column::numbers(view.components, &mut view.values),
            ];
            source.text.rows("rows of data", count, Wrap::Free, columns)?;
            self.views.push(view);
            return Ok(());
        }
        let mut by_samples = BTreeMap::new();
        for _ in 0..count {
            let tag = match source.order {
                Some(_) => source.number::<i32>("a tag")?.into(),
                None => source.number("a tag")?,
            };
            let start = source.mark();
            let samples = if on == On::ElementNodes {
                source.number::<u32>("a number of nodes")? as usize
            } else {
                1
            };
            if samples == 0 {
                return Err(source.error_at(start, "an element cannot have data on 0 nodes"));
            }
            let part =
                by_samples.entry(samples).or_insert_with(|| View { samples, ..view.clone() });
            part.tags.push(tag);
            for _ in 0..samples.saturating_mul(view.components) {
                part.values.push(source.number("a value")?);
            }
        }
        self.views.extend(by_samples.into_values().chain((count == 0).then_some(view)));
        Ok(())
    }
}

/// The lists of strings, reals and integers that open a view. Returns it and its number of rows.
fn heading(text: &mut Scanner, on: On) -> Result<(View, usize)> {
    let mut strings = Vec::new();
    for _ in 0..text.number::<usize>("the number of strings")? {
        let is_quoted = text.peek().is_none_or(|token| token[0] == b'"');
        text.skip_blanks();
        strings.push(if is_quoted { text.quoted("a view's name")? } else { text.line() });
    }
    let count = text.number("the number of reals")?;
    let reals: Vec<f64> = text.array("reals", count)?;
    let start = text.skip_blanks();
    let count = text.number("the number of integers")?;
    let &[step, components @ 1..=0xFFFF_FFFF, rows @ 0..=i64::MAX, ..] =
        &text.array::<i64>("integers", count)?[..]
    else {
        return Err(text
            .error_at(start, "expected a time step, a number of components and a number of rows"));
    };
    text.end_line()?;
    let name = strings.first().map_or(String::new(), |name| name.to_string());
    let (time, components) = (reals.first().copied().unwrap_or(0.0), components as usize);
    Ok((
        View { name, on, time, step, components, samples: 1, tags: Vec::new(), values: Vec::new() },
        rows as usize,
    ))
}

/// Finds the node or cell that a tag names.
pub(super) struct Lookup<'a> {
    pub nodes: &'a TagMap,
    pub elements: &'a TagMap,
    /// The cell of each element; empty if no elements were merged.
    pub cells: &'a [u32],
}

/// Adds the views to the mesh, and returns losses.
pub(super) fn attach(
    views: Vec<View>,
    lookup: &Lookup,
    mesh: &mut Mesh,
) -> Result<Vec<String>, mesh_core::Error> {
    let mut losses = Vec::new();
    // The format makes every view state a time and a step. Zeros alone are no time series.
    let timed = views.iter().filter(|view| view.step != 0 || view.time != 0.0);
    let timed: HashSet<_> = timed.map(|view| view.name.clone()).collect();
    for view in views {
        let is_timed = timed.contains(&view.name);
        let field = view.into_field(is_timed, lookup, mesh, &mut losses);
        match as_labels(&field) {
            Some(labels) if field.entity == Entity::Nodes => mesh.set_node_labels(labels)?,
            Some(labels) => {
                for kind in mesh.blocks().iter().map(|block| block.kind()).collect::<Vec<_>>() {
                    mesh.set_cell_labels(kind, labels.select(&mesh.cell_numbers(kind)))?;
                }
            }
            None => mesh.add_field(field)?,
        }
    }
    Ok(losses)
}

impl View {
    fn into_field(
        self,
        is_timed: bool,
        lookup: &Lookup,
        mesh: &Mesh,
        losses: &mut Vec<String>,
    ) -> Field {
        let entity = if self.on == On::Nodes { Entity::Nodes } else { Entity::Cells };
        let item = |tag: i64| match self.on {
            On::Nodes => lookup.nodes.get(tag),
            _ => lookup
                .elements
                .get(tag)
                .map(|at| lookup.cells.get(at as usize).map_or(at, |&cell| cell)),
        };
        let mut rows: Vec<_> =
            self.tags.iter().zip(0..).filter_map(|(&tag, row)| Some((item(tag)?, row))).collect();
        // A repeated element may have a row for each of its records. As in Gmsh, the last one wins.
        let mut is_in_order = rows.len() == self.tags.len() && rows.is_sorted_by(|a, b| a.0 < b.0);
        let known = rows.len();
        if !is_in_order {
            rows.sort_by_key(|&(item, row)| (item, u32::MAX - row));
            rows.dedup_by_key(|(item, _)| *item);
            if rows.len() < mesh.count(entity) {
                rows.sort_by_key(|&(_, row)| row);
                is_in_order = rows.len() == self.tags.len();
            }
        }
        for (count, why) in [
            (self.tags.len() - known, "that the file does not have"),
            (known - rows.len(), "a second time"),
        ] {
            if count > 0 {
                losses.push(format!(
                    "view {:?} names {count} {entity} {why}; as many rows are dropped",
                    self.name
                ));
            }
        }
        let (items, rows): (Vec<u32>, Vec<u32>) = rows.into_iter().unzip();
        let mut field = Field::new(self.name, entity, self.components, self.values);
        field.samples = self.samples;
        if !is_in_order {
            field.values = field.values.select(&rows, field.width());
        }
        field.subset = (items.len() < mesh.count(entity)).then_some(items);
        field.kind = match self.components {
            3 => FieldKind::Vector,
            9 => FieldKind::Matrix,
            _ => FieldKind::Plain,
        };
        (field.time, field.step) = is_timed.then_some((self.time, self.step)).unzip();
        field
    }
}

fn as_labels(field: &Field) -> Option<Labels> {
    let whole = |value: f64| (value as i64 as f64 == value).then_some(value as i64);
    let is_labels = field.name == LABEL_VIEW && field.width() == 1 && field.subset.is_none();
    is_labels.then(|| (0..field.values.len()).map(|at| whole(field.values.real(at))).collect())?
}

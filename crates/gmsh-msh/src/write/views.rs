//! Fields, and labels that groups cannot stand for, as views.

use super::plan::{Plan, Tags};
use super::sink::{Row, Rows, Sink};
use super::{safe_name, v2};
use crate::element::ElementType;
use crate::layout::{Layout, RowsOfRepeats};
use crate::private::forms::Form;
use crate::private::{FIELD_FORMS, LABEL_VIEW};
use crate::samples::{self, Order, sampled_element};
use crate::scheme;
use mesh_core::{CellKind, Entity, Feature, Field, LossKind, Losses};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, Write};

pub(super) fn write(
    plan: &Plan,
    labels: &[Field],
    sink: &mut Sink,
    losses: &mut Losses,
) -> io::Result<()> {
    let (fields, dropped): (Vec<_>, Vec<_>) =
        plan.mesh.fields().iter().chain(labels).partition(|field| has_sound_samples(plan, field));
    let mut writer =
        Writer { plan, steps: HashMap::new(), schemes: HashMap::new(), forms: BTreeMap::new() };
    for parts in fields.chunk_by(|a, b| goes_on(plan, a, b)) {
        writer.view(parts, sink, losses)?;
    }
    if !writer.forms.is_empty() {
        let lines: String =
            writer.forms.iter().map(|(view, form)| format!("{form} \"{view}\"\n")).collect();
        sink.text_section(FIELD_FORMS, format_args!("{}\n{lines}", writer.forms.len()))?;
    }
    losses.record_dropped(Feature::Fields, "field", dropped.iter().map(|field| &*field.name));
    Ok(())
}

pub(super) fn label_fields(plan: &Plan) -> Vec<Field> {
    let mesh = plan.mesh;
    let field = |entity, labels: Vec<i64>| Field::new(LABEL_VIEW, entity, 1, labels);
    let mut fields = Vec::new();
    if mesh.node_labels().as_uniform() != Some(0) {
        fields.push(field(Entity::Nodes, mesh.node_labels().iter().collect()));
    }
    if !plan.groups.hold_labels {
        fields.push(field(Entity::Cells, mesh.cells().map(|cell| cell.label).collect()));
    }
    fields
}

/// The node or cell of each row.
fn items(plan: &Plan, field: &Field) -> Vec<u32> {
    let all = || (0..plan.mesh.count(field.entity) as u32).collect();
    let items = field.subset.clone().unwrap_or_else(all);
    let Entity::CellsOf(kind) = field.entity else { return items };
    let cells = plan.mesh.cell_numbers(kind);
    items.into_iter().map(|row| cells[row as usize]).collect()
}

fn kinds(plan: &Plan, field: &Field) -> BTreeSet<CellKind> {
    items(plan, field).into_iter().map(|cell| plan.mesh.cell(cell as usize).kind).collect()
}

/// Whether the samples are in the order of the MSH file that they came from, not the model's.
fn is_as_it_came(plan: &Plan, field: &Field) -> bool {
    plan.layout.schemes.contains_key(&field.name)
        || (field.entity == Entity::Cells && Layout::has_raw_samples(plan.mesh))
}

/// Several samples must lie on the nodes of an element, unless Gmsh gave them otherwise.
fn has_sound_samples(plan: &Plan, field: &Field) -> bool {
    let is_sound = |kind: &CellKind| match sampled_element(kind.shape(), field.samples) {
        Some(_) => plan.mesh.sample_kind(field, kind.shape()).is_some(),
        None => plan.layout.version.is_some(),
    };
    field.samples == 1
        || (field.entity != Entity::Nodes
            && (is_as_it_came(plan, field) || kinds(plan, field).iter().all(is_sound)))
}

/// A view of cells with different numbers of samples is a field for each number.
fn goes_on(plan: &Plan, last: &Field, next: &Field) -> bool {
    let head = |f: &Field| {
        (f.kind, f.components, f.time.map(f64::to_bits), f.step, f.entity == Entity::Nodes)
    };
    let are_apart = || {
        BTreeSet::from_iter(items(plan, last)).is_disjoint(&BTreeSet::from_iter(items(plan, next)))
    };
    last.name == next.name
        && head(last) == head(next)
        && last.samples != next.samples
        && are_apart()
}

struct Writer<'a> {
    plan: &'a Plan<'a>,
    /// By name and time. Gmsh tells the times of a view apart by their steps.
    steps: HashMap<&'a str, HashMap<u64, i64>>,
    /// The text that was last written under each name.
    schemes: HashMap<String, String>,
    /// Those of the views that are filled up, by name.
    forms: BTreeMap<String, &'static str>,
}

impl<'a> Writer<'a> {
    fn view(
        &mut self,
        fields: &[&'a Field],
        sink: &mut Sink,
        losses: &mut Losses,
    ) -> io::Result<()> {
        let first = fields[0];
        let name = safe_name(Feature::Fields, &first.name, losses);
        self.forms.extend(Form::of(first).map(|form| (name.clone(), form.name)));
        let scheme = self.scheme(fields, sink)?;
        let counts_samples = first.entity != Entity::Nodes
            && (scheme.is_some() || fields.iter().any(|field| field.samples > 1));
        let parts: Vec<_> = fields.iter().map(|field| self.part(field, counts_samples)).collect();
        let components = parts[0].field.components;
        if ![1, 3, 9].contains(&components) && self.plan.layout.version.is_none() {
            let message = format!(
                "field {name:?} has {components} components, but Gmsh shows only 1, 3 or 9"
            );
            losses.record(LossKind::Unusable, message);
        }
        if !fields.iter().all(|field| field.values.fits_reals()) {
            let message = format!("the integers of field {name:?} are rounded to 53 bits");
            losses.record(LossKind::Changed(Feature::Fields), message);
        }

        let time = first.time.unwrap_or(0.0);
        let steps = self.steps.entry(&first.name).or_default();
        let next = steps.len() as i64;
        let step = first.step.unwrap_or(*steps.entry(time.to_bits()).or_insert(next));
        let section = match first.entity {
            Entity::Nodes => "NodeData",
            _ if counts_samples => "ElementNodeData",
            _ => "ElementData",
        };
        match scheme {
            Some(scheme) => writeln!(sink.out, "${section}\n2\n\"{name}\"\n\"{scheme}\"")?,
            None => writeln!(sink.out, "${section}\n1\n\"{name}\"")?,
        }
        let rows: usize = parts.iter().map(|part| part.len()).sum();
        writeln!(sink.out, "1\n{time:?}\n3\n{step}\n{components}\n{rows}")?;
        for part in &parts {
            sink.rows(0..part.len(), part)?;
        }
        sink.end(section)
    }

    /// Writes the scheme that the view needs, unless the file has it by now, and returns its name.
    fn scheme(&mut self, fields: &[&Field], sink: &mut Sink) -> io::Result<Option<String>> {
        let (name, text) = if let Some([name, text]) = self.plan.layout.schemes.get(&fields[0].name)
        {
            (name.clone(), text.clone())
        } else if let Some(elements) = self.sampled_elements(fields) {
            let kinds: Vec<_> = elements.iter().map(|element| element.kind.to_string()).collect();
            let name = format!("Lagrange {}", kinds.join(" "));
            let text =
                self.schemes.get(&name).cloned().unwrap_or_else(|| scheme::lagrange(&elements));
            (name, text)
        } else {
            return Ok(None);
        };
        if self.schemes.get(&name) != Some(&text) {
            sink.text_section(scheme::SECTION, format_args!("\"{name}\"\n{text}"))?;
            self.schemes.insert(name.clone(), text);
        }
        Ok(Some(name))
    }

    /// For each shape, the element on whose nodes the samples lie, if Gmsh has to be told: it takes
    /// them to be the cells' own.
    fn sampled_elements(&self, fields: &[&Field]) -> Option<Vec<ElementType>> {
        if self.plan.layout.habits.omits_schemes
            || fields.iter().all(|field| field.samples == 1 || is_as_it_came(self.plan, field))
        {
            return None;
        }
        let mut samples = BTreeMap::new();
        let mut is_needed = false;
        for field in fields {
            for kind in kinds(self.plan, field) {
                is_needed |= kind.node_count() != field.samples;
                (*samples.entry(kind.shape()).or_insert(field.samples) == field.samples)
                    .then_some(())?;
            }
        }
        is_needed.then(|| {
            samples.into_iter().map(|(shape, count)| sampled_element(shape, count)).collect()
        })?
    }

    /// A field as the file has it.
    fn part(&self, field: &'a Field, counts_samples: bool) -> Part<'a> {
        let plan = self.plan;
        let items = items(plan, field);
        let mut field = Cow::Borrowed(field);
        if let Some(form) = Form::of(&field) {
            form.fill_up(field.to_mut());
        }
        if field.samples > 1 && !is_as_it_came(plan, &field) {
            let turned = plan.stretches.iter().filter(|stretch| stretch.is_turned);
            let turned: BTreeSet<_> = turned.flat_map(|stretch| stretch.cells()).collect();
            samples::permute(field.to_mut(), Order::Gmsh, plan.mesh, &items, |cell| {
                turned.contains(&(cell as usize))
            });
        }
        let tags = if field.entity == Entity::Nodes { plan.node_tags } else { plan.cell_tags };
        let rows =
            (field.entity != Entity::Nodes).then(|| rows_in_file(plan, &field, &items)).flatten();
        Part { field, items, tags, rows, counts_samples, binary: plan.binary }
    }
}

/// The field's row and the element's tag for each row of the view, unless those are just the field's
/// own. They follow the elements, since meshio does not look at their tags.
fn rows_in_file(plan: &Plan, field: &Field, cells: &[u32]) -> Option<Vec<(u32, i64)>> {
    let habit = plan.layout.habits.rows_of_repeats;
    let mut records = if plan.is_gathered {
        let all = plan.stretches.iter().flat_map(|stretch| stretch.cells());
        all.map(|cell| (cell as u32, plan.cell_tags.get(cell))).collect()
    } else if plan.repeats > 0 && habit != RowsOfRepeats::First {
        v2::records(plan)
    } else {
        return None;
    };
    if habit == RowsOfRepeats::Last && !plan.is_gathered {
        records.reverse();
        records.sort_by_key(|&(cell, _)| cell);
        records.dedup_by_key(|&mut (cell, _)| cell);
    }
    let mut row_of_cell = vec![None; plan.mesh.cell_count()];
    for (&cell, row) in cells.iter().zip(0..) {
        row_of_cell[cell as usize] = Some(row);
    }
    let row = |(cell, tag): (u32, i64)| Some((row_of_cell[cell as usize]?, tag));
    let mut rows: Vec<_> = records.into_iter().filter_map(row).collect();
    if field.subset.is_some() {
        rows.sort_by_key(|&(row, _)| row);
    }
    Some(rows)
}

/// Rows of a view that have the same number of samples.
struct Part<'a> {
    field: Cow<'a, Field>,
    items: Vec<u32>,
    tags: Tags<'a>,
    /// See [`rows_in_file`].
    rows: Option<Vec<(u32, i64)>>,
    counts_samples: bool,
    binary: bool,
}

impl Part<'_> {
    fn len(&self) -> usize {
        self.rows.as_ref().map_or(self.items.len(), Vec::len)
    }
}

impl Rows for Part<'_> {
    fn size(&self) -> usize {
        8 * self.field.width() + if self.counts_samples { 8 } else { 4 }
    }

    fn fill(&self, index: usize, row: &mut impl Row) {
        let (index, tag) = match &self.rows {
            Some(rows) => (rows[index].0 as usize, rows[index].1),
            None => (index, self.tags.get(self.items[index] as usize)),
        };
        if self.binary {
            row.put(tag as i32);
        } else {
            row.put(tag);
        }
        if self.counts_samples {
            row.put(self.field.samples as i32);
        }
        let width = self.field.width();
        for at in index * width..(index + 1) * width {
            row.put(self.field.values.real(at));
        }
    }
}

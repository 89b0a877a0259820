//! From fields to solutions.

use super::samples::Written;
use super::{FORMS, Header, KINDS, Solution, Stamp, components, default_name, usual_form};
use crate::keyword::{Keyword, Role, Site};
use crate::names::Name;
use mesh_core::{
    CellKind, Column, Entity, Feature, Field, FieldKind, LossKind, Losses, Mesh, Values,
};
use std::borrow::Cow;

/// Some neighbouring components of a field, as one field of a solution.
struct Slice<'m> {
    field: &'m Field,
    name: String,
    field_type: i32,
    components: std::ops::Range<usize>,
    /// The field's row for each row of the block; `None` if they are the same.
    rows: Option<Vec<u32>>,
}

struct Block<'m> {
    keyword: &'static Keyword,
    entity: Entity,
    degree: i32,
    samples: Written,
    slices: Vec<Slice<'m>>,
}

/// A solution, and the `…NodesPositions` block that must be added for it.
type Placed = (Solution, Option<(&'static Keyword, Column)>);

/// The solutions that hold a mesh's fields, the names to go with them, and their time.
pub(crate) fn from_fields(mesh: &Mesh, losses: &mut Losses) -> (Vec<Placed>, Vec<Name>, Stamp) {
    let (mut blocks, mut dropped, mut partial) = (Vec::new(), Vec::new(), Vec::new());
    for field in mesh.fields() {
        let mut written = 0;
        let parts = parts(field, mesh.space_dimension(), losses);
        for (entity, rows) in coverage(mesh, field) {
            let Some(block) = block_for(&mut blocks, mesh, entity, field) else { continue };
            written += mesh.count(entity);
            for (name, field_type, components) in parts.clone() {
                block.slices.push(Slice {
                    field,
                    name,
                    field_type,
                    components,
                    rows: rows.clone(),
                });
            }
        }
        if written * field.width() < field.values.len() || written == 0 {
            if written == 0 { &mut dropped } else { &mut partial }.push(&*field.name);
        }
        check_exact(field, losses);
    }
    losses.record_dropped(Feature::Fields, "field", dropped);
    losses.record_dropped(Feature::Fields, "a part of field", partial);
    let names = blocks.iter().flat_map(Block::names).collect();
    let stamp = if blocks.is_empty() { Stamp::default() } else { stamp(mesh.fields(), losses) };
    (
        blocks.into_iter().map(|block| (block.solution(mesh), block.samples.places)).collect(),
        names,
        stamp,
    )
}

fn stamp(fields: &[Field], losses: &mut Losses) -> Stamp {
    let Field { time, step, .. } = fields[0];
    let is_shared =
        |f: &Field| f.time.map(f64::to_bits) == time.map(f64::to_bits) && f.step == step;
    if fields.iter().all(is_shared) {
        return Stamp { time, step };
    }
    losses.record(
        LossKind::Dropped(Feature::Fields),
        "the times of the fields are dropped: they differ, and a file has only one",
    );
    Stamp::default()
}

fn check_exact(field: &Field, losses: &mut Losses) {
    let values = &field.values;
    let is_rounded =
        |at| values.integer(at).is_none_or(|n| i128::from(n) != values.real(at) as i128);
    if matches!(values, Values::I64(_) | Values::U64(_)) && (0..values.len()).any(is_rounded) {
        losses.record(
            LossKind::Changed(Feature::Fields),
            format!("the integers of field {:?} are rounded to reals", field.name),
        );
    }
}

/// A field as one of the four types or, failing that, as scalars.
fn parts(
    field: &Field,
    dimension: usize,
    losses: &mut Losses,
) -> Vec<(String, i32, std::ops::Range<usize>)> {
    let fits = |&n: &usize| {
        components(dimension)[n] == field.components
            && (field.kind == KINDS[n] || (field.kind == FieldKind::Plain && n != 2))
    };
    let (name, count) = (&field.name, field.components);
    if let Some(n) = (0..4).find(fits).or((count == 1).then_some(0)) {
        return vec![(name.clone(), n as i32 + 1, 0..count)];
    }
    losses.record(
        LossKind::Changed(Feature::Fields),
        format!("field {name:?} is split into {count} scalars"),
    );
    (0..count).map(|n| (format!("{name}_{}", n + 1), 1, n..n + 1)).collect()
}

/// The blocks of vertices or cells that a field covers whole, with its row for each of their rows.
fn coverage(mesh: &Mesh, field: &Field) -> Vec<(Entity, Option<Vec<u32>>)> {
    let row_of = field.subset.as_ref().map(|subset| {
        let mut rows = vec![None; mesh.count(field.entity)];
        subset.iter().zip(0..).for_each(|(&item, row)| rows[item as usize] = Some(row));
        rows
    });
    let cover = |entity| {
        let items = match (entity, field.entity) {
            (Entity::CellsOf(kind), Entity::Cells) => Some(mesh.cell_numbers(kind)),
            _ => None,
        };
        let Some(row_of) = &row_of else { return Some((entity, items)) };
        let items = items.unwrap_or_else(|| (0..row_of.len() as u32).collect());
        Some((
            entity,
            Some(items.iter().map(|&item| row_of[item as usize]).collect::<Option<_>>()?),
        ))
    };
    let entities = match field.entity {
        Entity::Cells => mesh.blocks().iter().map(|block| Entity::CellsOf(block.kind())).collect(),
        entity => vec![entity],
    };
    entities.into_iter().filter(|&entity| mesh.count(entity) > 0).filter_map(cover).collect()
}

/// The block for fields like this one. There can be only one under each keyword.
fn block_for<'b, 'm>(
    blocks: &'b mut Vec<Block<'m>>,
    mesh: &Mesh,
    entity: Entity,
    field: &Field,
) -> Option<&'b mut Block<'m>> {
    let samples = field.samples;
    let written = match entity {
        Entity::CellsOf(kind) if samples > 1 => Written::of(mesh, field, kind)?,
        _ => Written::default(),
    };
    let (keyword, degree) = match entity {
        Entity::CellsOf(kind) => {
            recorded_form(mesh, kind, samples).or(usual_form(kind, samples))?
        }
        _ if samples == 1 => (Keyword::with_role(Role::Solution(Some(Site::Vertices)))?, 0),
        _ => return None,
    };
    let at =
        blocks.iter().position(|block| block.keyword.code == keyword.code).unwrap_or_else(|| {
            blocks.push(Block { keyword, entity, degree, samples: written, slices: Vec::new() });
            blocks.len() - 1
        });
    Some(&mut blocks[at])
        .filter(|block| block.slices.iter().take(1).all(|s| s.field.samples == samples))
}

fn recorded_form(mesh: &Mesh, kind: CellKind, samples: usize) -> Option<(&'static Keyword, i32)> {
    let Values::I32(forms) = &mesh.table(FORMS)?.columns.first()?.values else { return None };
    let key = [Keyword::with_role(Role::Cells(kind))?.code?, samples.try_into().ok()?];
    let &[_, _, code, degree] = forms.as_chunks().0.iter().find(|form| form[..2] == key)?;
    let keyword = Keyword::coded(code)?;
    let Role::Solution(Some(site)) = keyword.role else { return None };
    let holds_samples = samples == 1 || matches!(site, Site::Kind(_));
    (holds_samples && site.entity(mesh) == Entity::CellsOf(kind)).then_some((keyword, degree))
}

impl Block<'_> {
    fn names(&self) -> impl Iterator<Item = Name> {
        let code = self.keyword.code.unwrap_or(0).into();
        let slices = self.slices.iter().zip(1..);
        let named =
            slices.filter(|(slice, number)| slice.name != default_name(self.keyword, *number));
        named.map(move |(slice, number)| Name {
            code,
            index: number as i64,
            text: slice.name.clone(),
        })
    }

    fn solution(&self, mesh: &Mesh) -> Solution {
        let (rows, samples) = (mesh.count(self.entity), self.slices[0].field.samples);
        let width = samples * self.slices.iter().map(|slice| slice.components.len()).sum::<usize>();
        let mut values = Vec::with_capacity(rows * width);
        for (row, sample) in (0..rows).flat_map(|row| (0..samples).map(move |sample| (row, sample)))
        {
            let sample =
                self.samples.positions.as_ref().map_or(sample, |positions| positions[sample]);
            for Slice { field, components, rows, .. } in &self.slices {
                let row = rows.as_ref().map_or(row, |rows| rows[row] as usize);
                let start = (row * samples + sample) * field.components;
                values.extend(components.clone().map(|n| field.values.real(start + n)));
            }
        }
        let is_high_order = matches!(self.keyword.role, Role::Solution(Some(Site::Kind(_))));
        let header = Header {
            types: self.slices.iter().map(|slice| slice.field_type).collect(),
            high_order: is_high_order.then_some([self.degree, samples as i32]),
        };
        Solution {
            keyword: Cow::Borrowed(self.keyword),
            header,
            values: Column::new("", width, values),
        }
    }
}

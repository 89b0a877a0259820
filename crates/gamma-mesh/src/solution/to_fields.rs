//! From solutions to fields.

use super::{FORMS, KINDS, Solution, Stamp, components, default_name, usual_form};
use crate::Error;
use crate::keyword::{Keyword, Role};
use crate::layout::layout_table;
use crate::names::Name;
use mesh_core::{Column, Entity, Field, Mesh, Values};
use std::collections::HashMap;

/// Adds the fields of solutions that fit the mesh, and takes their names out of `names`.
pub(crate) fn add_fields(
    mesh: &mut Mesh,
    solutions: Vec<Solution>,
    names: &mut Vec<Name>,
    stamp: Stamp,
) -> Result<(), Error> {
    let mut unused: HashMap<_, _> =
        names.iter().enumerate().rev().map(|(at, name)| ((name.code, name.index), at)).collect();
    let mut is_used = vec![false; names.len()];
    let (mut blocks, mut forms, mut counts) = (Vec::new(), Vec::new(), HashMap::new());
    mesh.fields().iter().for_each(|field| *counts.entry(field.entity).or_insert(0) += 1);
    for solution in solutions {
        let Role::Solution(Some(site)) = solution.keyword.role else { continue };
        let (keyword, entity) = (solution.keyword.clone(), site.entity(mesh));
        forms.extend(unusual_form(&solution, entity).into_iter().flatten());
        let mut fields = split(solution, entity, mesh.space_dimension());
        for (field, index) in fields.iter_mut().zip(1..) {
            let number = counts.entry(entity).or_insert(0);
            *number += 1;
            field.name = default_name(&keyword, *number);
            if let Some(at) = unused.remove(&(keyword.code.unwrap_or(0).into(), index)) {
                (field.name, is_used[at]) = (names[at].text.clone(), true);
            }
            (field.time, field.step) = (stamp.time, stamp.step);
        }
        blocks.push(fields);
    }
    let mut is_used = is_used.into_iter();
    names.retain(|_| is_used.next() == Some(false));
    join_cell_blocks(mesh, &mut blocks);
    blocks.into_iter().flatten().try_for_each(|field| mesh.add_field(field))?;
    if !forms.is_empty() {
        mesh.add_table(layout_table(FORMS, vec![Column::new("", 4, forms)]))?;
    }
    Ok(())
}

fn unusual_form(solution: &Solution, entity: Entity) -> Option<[i32; 4]> {
    let Entity::CellsOf(kind) = entity else { return None };
    let samples = solution.header.samples();
    let degree = solution.header.high_order.map_or(0, |[degree, _]| degree);
    let cells = Keyword::with_role(Role::Cells(kind))?.code?;
    let is_usual = usual_form(kind, samples) == Some((&solution.keyword, degree));
    (!is_usual).then_some([cells, samples as i32, solution.keyword.code?, degree])
}

/// The fields that lie side by side, yet without names.
fn split(solution: Solution, entity: Entity, dimension: usize) -> Vec<Field> {
    let Solution { header, values: Column { values: Values::F64(mut all), width, .. }, .. } =
        solution
    else {
        return Vec::new();
    };
    let (samples, mut start) = (header.samples(), 0);
    let field = |&field_type: &i32| {
        let count = components(dimension)[field_type as usize - 1];
        let values = if count * samples == width {
            std::mem::take(&mut all)
        } else {
            let mut values = Vec::with_capacity(all.len() / width * samples * count);
            all.chunks_exact(width / samples)
                .for_each(|sample| values.extend(&sample[start..][..count]));
            values
        };
        start += count;
        let mut field = Field::new("", entity, count, values);
        (field.kind, field.samples) = (KINDS[field_type as usize - 1], samples);
        field
    };
    header.types.iter().map(field).collect()
}

/// If every kind of cell has the same fields, makes them fields on all cells.
fn join_cell_blocks(mesh: &Mesh, blocks: &mut [Vec<Field>]) {
    let block_of = |kind| {
        blocks
            .iter()
            .position(|fields| fields.first().is_some_and(|f| f.entity == Entity::CellsOf(kind)))
    };
    let runs = mesh.runs().iter().map(|run| block_of(mesh.blocks()[run.block()].kind()));
    let Some(sources) = runs.collect::<Option<Vec<_>>>() else { return };
    let Some(&first) = sources.iter().min() else { return };
    let outline = |block: usize| blocks[block].iter().map(|f| (&f.name, f.kind, f.samples));
    if blocks[first][0].samples > 1 || sources.iter().any(|&b| !outline(b).eq(outline(first))) {
        return;
    }
    for at in 0..blocks[first].len() {
        if sources.len() > 1 {
            let mut joined = Vec::<f64>::new();
            for (run, &block) in mesh.runs().iter().zip(&sources) {
                let Field { values, components, .. } = &blocks[block][at];
                let numbers = run.rows().start * components..run.rows().end * components;
                joined.extend(numbers.map(|number| values.real(number)));
            }
            blocks[first][at].values = joined.into();
        }
        blocks[first][at].entity = Entity::Cells;
    }
    sources.into_iter().filter(|&block| block != first).for_each(|block| blocks[block].clear());
}

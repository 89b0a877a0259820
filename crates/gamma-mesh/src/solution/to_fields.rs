//! From solutions to fields.

use super::{FORMS, Header, KINDS, Solution, Stamp, components, default_name, usual_form};
use crate::keyword::{Keyword, Role, code};
use crate::layout::layout_table;
use crate::names::Name;
use crate::{Error, PREFIX};
use mesh_core::{Column, Entity, Field, Mesh, Table, Values};
use std::borrow::Cow;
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

/// Moves the solutions of a file that has been read on its own to their mesh.
pub(crate) fn attach(
    mesh: &mut Mesh,
    mut file: Mesh,
    warnings: &mut Vec<String>,
) -> Result<(), Error> {
    if file.node_count() > 0 {
        return Err(Error::invalid("this is a mesh, not a solution file"));
    }
    let mut names = Name::left_in(&file);
    let (mut solutions, mut others, mut stamp) = (Vec::new(), Vec::new(), Stamp::default());
    for mut table in file.take_tables().into_iter().filter(|table| !table.layout_only) {
        let keyword = table.name.strip_prefix(PREFIX).and_then(Keyword::named);
        match keyword.map(|keyword| (keyword, keyword.code.unwrap_or(0), keyword.role)) {
            Some((_, code::REFERENCE_STRINGS, _)) => {}
            Some((_, code::TIME, _)) => stamp.time = Some(table.columns[0].values.real(0)),
            Some((_, code::ITERATIONS, _)) => stamp.step = table.columns[0].values.integer(0),
            Some((keyword, _, Role::Solution(Some(site)))) => {
                let header =
                    check_fit(mesh, &table, keyword, site.entity(mesh), file.space_dimension())?;
                let values = table.columns.swap_remove(0);
                if values.rows() > 0 {
                    solutions.push(Solution { keyword: Cow::Borrowed(keyword), header, values });
                }
            }
            _ => others.push((keyword.and_then(|keyword| keyword.rows), table)),
        }
    }
    if solutions.is_empty() && others.is_empty() {
        return Err(Error::invalid("the file holds no solution"));
    }
    add_fields(mesh, solutions, &mut names, stamp)?;
    if let Some(name) = names.first() {
        warnings
            .push(format!("{:?} in ReferenceStrings names no field, and is dropped", name.text));
    }
    for (site, mut table) in others {
        let fits = |entity: &Entity| table.columns[0].rows() == mesh.count(*entity);
        table.rows = site.map(|site| site.entity(mesh)).filter(fits);
        mesh.add_table(table)?;
    }
    Ok(())
}

fn check_fit(
    mesh: &Mesh,
    table: &Table,
    keyword: &Keyword,
    entity: Entity,
    dimension: usize,
) -> Result<Header, Error> {
    let (name, rows, count) = (&keyword.name, table.columns[0].rows(), mesh.count(entity));
    if rows != count {
        return Err(Error::invalid(format!(
            "{name} has {rows} rows, but the mesh has {count} {entity}"
        )));
    }
    let ours = mesh.space_dimension();
    Header::of_table(table, keyword.role, ours).ok_or_else(|| {
        Error::invalid(format!(
            "{name} has vectors of Dimension {dimension}, but the mesh has {ours}"
        ))
    })
}

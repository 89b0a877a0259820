//! The attributes of elements, and the variables over time.

use super::blocks::Block;
use crate::Error;
use crate::error::ensure;
use crate::netcdf::File;
use crate::tables::GLOBALS;
use mesh_core::{Column, Entity, Field, Mesh, Table};
use std::collections::{BTreeMap, HashMap};

pub(super) fn add(file: &File, blocks: &[Block], mesh: &mut Mesh) -> Result<(), Error> {
    add_attributes(file, blocks, mesh)?;
    let times = file.reals("time_whole")?;
    let untimed = mesh.fields().len();
    add_on_nodes(file, &times, mesh)?;
    add_on_elements(file, blocks, &times, mesh)?;
    let values = file.reals("vals_glo_var")?;
    let width = file.shape("vals_glo_var").and_then(|shape| shape.get(1)).copied().unwrap_or(0);
    let names = names(file, "name_glo_var", width)?;
    if width > 0 || !times.is_empty() && mesh.fields().len() == untimed {
        let mut columns = vec![Column::new("time", 1, times)];
        for (name, at) in names.into_iter().zip(0..width) {
            columns.push(Column::new(
                name,
                1,
                Vec::from_iter(values.iter().skip(at).step_by(width).copied()),
            ));
        }
        mesh.add_table(Table::new(GLOBALS, columns))?;
    }
    Ok(())
}

/// At least `count` names.
fn names(file: &File, variable: &str, count: usize) -> Result<Vec<String>, Error> {
    let or_numbered =
        |(name, at): (String, usize)| if name.is_empty() { format!("variable_{at}") } else { name };
    let mut names = file.strings(variable)?;
    names.resize(names.len().max(count), String::new());
    Ok(names.into_iter().zip(1..).map(or_numbered).collect())
}

fn on_cells(mesh: &Mesh, name: &str, cells: Vec<u32>, values: Vec<f64>) -> Field {
    let mut field = Field::new(name, Entity::Cells, 1, values);
    field.subset = (cells.len() < mesh.cell_count()).then_some(cells);
    field
}

fn at_step(mut field: Field, step: usize, times: &[f64]) -> Field {
    field.time = times.get(step).copied();
    field.step = Some(step as i64);
    field
}

fn add_attributes(file: &File, blocks: &[Block], mesh: &mut Mesh) -> Result<(), Error> {
    let mut fields = BTreeMap::<_, (Vec<u32>, Vec<f64>)>::new();
    for (block, number) in blocks.iter().zip(1..) {
        let rows = file.reals(&format!("attrib{number}"))?;
        for (at, name) in block.attributes.iter().enumerate() {
            let (cells, values) = fields.entry(name).or_default();
            cells.extend(block.cells.clone());
            values.extend(rows.iter().skip(at).step_by(block.attributes.len()));
        }
    }
    for (name, (cells, values)) in fields {
        mesh.add_field(on_cells(mesh, name, cells, values))?;
    }
    Ok(())
}

/// The values of a variable that has a row of `width` for each step.
fn rows(file: &File, name: &str, width: usize) -> Result<Vec<f64>, Error> {
    let shape = file.shape(name).unwrap_or_default();
    ensure!(
        shape.is_empty() || shape.len() > 1 && shape.last() == Some(&width),
        name,
        "its shape {shape:?} does not fit {width} items"
    );
    let values = file.reals(name)?;
    ensure!(
        values.len().is_multiple_of(width),
        name,
        "it does not have {width} values for each step"
    );
    Ok(values)
}

fn add_on_nodes(file: &File, times: &[f64], mesh: &mut Mesh) -> Result<(), Error> {
    let count = mesh.node_count();
    let together = rows(file, "vals_nod_var", count)?;
    let per_step =
        file.shape("vals_nod_var").filter(|shape| shape.len() == 3).map(|shape| shape[1]);
    let names = names(file, "name_nod_var", per_step.unwrap_or(0))?;
    for (at, name) in names.iter().enumerate() {
        let own = rows(file, &format!("vals_nod_var{}", at + 1), count)?;
        let steps = own.chunks(count).chain(together.chunks(count).skip(at).step_by(names.len()));
        for (step, values) in steps.enumerate() {
            mesh.add_field(at_step(
                Field::new(name, Entity::Nodes, 1, values.to_vec()),
                step,
                times,
            ))?;
        }
    }
    Ok(())
}

fn add_on_elements(
    file: &File,
    blocks: &[Block],
    times: &[f64],
    mesh: &mut Mesh,
) -> Result<(), Error> {
    let mut stored = HashMap::<usize, BTreeMap<usize, &str>>::new();
    for (name, rest) in file.starting_with("vals_elem_var") {
        let numbers =
            rest.split_once("eb").and_then(|(own, block)| own.parse().ok().zip(block.parse().ok()));
        if let Some((variable, block)) =
            numbers.filter(|(_, block)| (1..=blocks.len()).contains(block))
        {
            stored.entry(variable).or_default().insert(block - 1, name);
        }
    }
    for (name, number) in names(file, "name_elem_var", 0)?.iter().zip(1..) {
        let mut steps: Vec<(Vec<u32>, Vec<f64>)> = Vec::new();
        for (block, variable) in stored.remove(&number).unwrap_or_default() {
            let cells = &blocks[block].cells;
            for (step, values) in
                rows(file, variable, cells.len())?.chunks(cells.len().max(1)).enumerate()
            {
                steps.resize_with(steps.len().max(step + 1), Default::default);
                steps[step].0.extend(cells.clone());
                steps[step].1.extend(values);
            }
        }
        for (step, (cells, values)) in steps.into_iter().enumerate() {
            mesh.add_field(at_step(on_cells(mesh, name, cells, values), step, times))?;
        }
    }
    Ok(())
}

//! Moving the solutions of a file that has been read on its own to their mesh.

use super::{Header, Solution, Stamp, add_fields, samples};
use crate::keyword::{Keyword, Role, code};
use crate::names::Name;
use crate::{Error, PREFIX, version};
use mesh_core::{Entity, Loaded, Losses, Mesh, Table};
use std::borrow::Cow;

/// Returns the warnings about the file, and those of them that are losses.
pub(crate) fn attach(mesh: &mut Mesh, mut file: Loaded) -> Result<(Vec<String>, Losses), Error> {
    if file.mesh.node_count() > 0 {
        return Err(Error::invalid("this is a mesh, not a solution file"));
    }
    let mut names = Name::left_in(&file.mesh);
    let dimension = file.mesh.space_dimension();
    let (layout, data): (Vec<_>, Vec<_>) =
        file.mesh.take_tables().into_iter().partition(|table| table.layout_only);
    let mut solutions = Vec::new();
    let mut others = Vec::new();
    let mut stamp = Stamp::default();
    for mut table in data {
        let keyword = keyword_of(&table);
        match keyword.map(|keyword| (keyword, keyword.code.unwrap_or(0), keyword.role)) {
            Some((_, code::REFERENCE_STRINGS, _)) => {}
            Some((_, code::TIME, _)) => stamp.time = Some(table.columns[0].values.real(0)),
            Some((_, code::ITERATIONS, _)) => stamp.step = table.columns[0].values.integer(0),
            Some((keyword, _, Role::Solution(Some(site)))) => {
                let header = check_fit(mesh, &table, keyword, site.entity(mesh), dimension)?;
                let values = table.columns.swap_remove(0);
                if values.rows() > 0 {
                    solutions.push(Solution { keyword: Cow::Borrowed(keyword), header, values });
                }
            }
            Some((keyword, _, Role::SamplePlaces(_))) => match mesh.table(&table.name) {
                Some(own) if own.layout_only => others.push(table),
                Some(own) if own.columns == table.columns => {}
                Some(_) => {
                    let message = format!("{} differs from that of the mesh", keyword.name);
                    return Err(Error::invalid(message));
                }
                None => others.push(table),
            },
            _ => {
                let fits = |entity: &Entity| table.columns[0].rows() == mesh.count(*entity);
                let site = keyword.and_then(|keyword| keyword.rows);
                table.rows = site.map(|site| site.entity(mesh)).filter(fits);
                others.push(table);
            }
        }
    }
    if solutions.is_empty() && others.is_empty() {
        return Err(Error::invalid("the file holds no solution"));
    }
    let first = mesh.fields().len();
    add_fields(mesh, solutions, &mut names, stamp)?;
    let kept = mesh.take_tables().into_iter().filter(|table| !is_layout_of_solution(table));
    for table in kept.chain(others).chain(version::of_attached(&layout)) {
        mesh.add_table(table)?;
    }
    file.warnings.extend(samples::put_in_model_order(mesh, first, &layout)?);
    let unused = names
        .first()
        .map(|name| format!("{:?} in ReferenceStrings names no field, and is dropped", name.text));
    let Loaded { warnings, losses, .. } = file.with_losses(unused);
    Ok((warnings, losses))
}

fn keyword_of(table: &Table) -> Option<&'static Keyword> {
    table.name.strip_prefix(PREFIX).and_then(Keyword::named)
}

/// Whether the table records how an earlier solution was laid out.
fn is_layout_of_solution(table: &Table) -> bool {
    let is_places = |keyword: &Keyword| matches!(keyword.role, Role::SamplePlaces(_));
    table.layout_only
        && (table.name == version::ATTACHED || keyword_of(table).is_some_and(is_places))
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

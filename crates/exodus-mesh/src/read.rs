//! From the variables of a file to a mesh.

mod blocks;
mod results;
mod sets;

use crate::error::ensure;
use crate::netcdf::File;
use crate::tables::{self, HISTORY, Role};
use crate::{Error, ReadOptions};
use mesh_core::bridge::common_dimension;
use mesh_core::{Column, Entity, Group, Loaded, Mesh};

/// Variables that say nothing which the others do not.
const IMPLIED: [&str; 6] =
    ["coor_names", "eb_status", "ns_status", "ss_status", "els_status", "elem_var_tab"];

/// Reads a file that is in memory.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Error> {
    let file = File::open(bytes, options.limits)?;
    let mut losses = Vec::new();
    let mut mesh = nodes(&file)?;
    let side_sets = sets::SideSet::read_all(&file)?;
    let blocks = blocks::read(&file, &side_sets, &mut mesh, &mut losses)?;
    let elements = mesh.cell_count();
    let mut roles: Vec<_> = blocks.iter().map(|block| block.role.clone()).collect();
    roles.extend(side_sets.iter().map(|_| Role::SideSet));
    sets::add_side_sets(side_sets, &blocks, &mut mesh)?;
    for (mut group, number) in titles(&file, "els")?.into_iter().zip(1..) {
        group.members = file.indices(&format!("elem_els{number}"), "element", elements)?;
        add_cell_group(&mut mesh, group)?;
        roles.push(Role::ElementSet);
    }
    for (mut group, number) in titles(&file, "ns")?.into_iter().zip(1..) {
        group.entity = Entity::Nodes;
        group.members = file.indices(&format!("node_ns{number}"), "node", mesh.node_count())?;
        mesh.add_group(group)?;
    }
    add_ids(&file, elements, &mut mesh)?;
    results::add(&file, &blocks, &mut mesh)?;
    let title = Some(file.title.clone());
    let mut comments: Vec<_> = title.into_iter().chain(file.strings("info_records")?).collect();
    comments
        .truncate(comments.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1));
    mesh.set_comments(comments);
    mesh.add_table(tables::roles_table(&mesh, &roles))?;
    let history = file.strings("qa_records")?;
    if !history.is_empty() && history.len().is_multiple_of(4) {
        mesh.add_table(tables::layout(HISTORY, vec![Column::new("records", 4, history)]))?;
    }
    losses.extend(left_out(&file)?);
    Ok(Loaded::new(mesh, Vec::new()).with_losses(losses))
}

fn nodes(file: &File) -> Result<Mesh, Error> {
    let mut axes = Vec::new();
    for name in
        ["coordx", "coordy", "coordz"].into_iter().take_while(|name| file.shape(name).is_some())
    {
        axes.push(file.reals(name)?);
        ensure!(axes[0].len() == axes[axes.len() - 1].len(), name, "it is not as long as coordx");
    }
    if axes.is_empty() {
        let Some(&[1..=3, count]) = file.shape("coord") else {
            return Err(Error::Container(
                "this netCDF file is no Exodus mesh: it has no coordx, and no coord of 1 to 3 rows"
                    .into(),
            ));
        };
        axes.extend(file.reals("coord")?.chunks(count).map(<[_]>::to_vec));
    }
    let mut points = mesh_text::zeroed::<[f64; 3]>(axes[0].len());
    for (axis, values) in axes.iter().enumerate() {
        for (point, &value) in points.iter_mut().zip(values) {
            point[axis] = value;
        }
    }
    Ok(Mesh::new(axes.len(), points)?)
}

/// An empty group with the id and name of each block or set of one kind, such as `eb`.
fn titles(file: &File, kind: &str) -> Result<Vec<Group>, Error> {
    let mut names = file.strings(&format!("{kind}_names"))?.into_iter();
    let group = |id| {
        let mut group = Group::new(names.next().unwrap_or_default(), Entity::Cells, Vec::new());
        group.tag = Some(id);
        group
    };
    Ok(file.integers(&format!("{kind}_prop1"))?.into_iter().map(group).collect())
}

/// Adds a group, with the dimension that its cells share.
fn add_cell_group(mesh: &mut Mesh, mut group: Group) -> Result<(), Error> {
    group.dimension = common_dimension(mesh, &group.members);
    Ok(mesh.add_group(group)?)
}

/// The sides, which have no ids in the file, get those after the elements'.
fn add_ids(file: &File, elements: usize, mesh: &mut Mesh) -> Result<(), Error> {
    let ids = |name, count: usize| {
        let ids = file.integers(name)?;
        ensure!(
            ids.is_empty() || ids.len() == count,
            name,
            "it has {} ids, not {count}",
            ids.len()
        );
        Ok(Some(ids).filter(|ids| !ids.is_empty()))
    };
    mesh.set_node_ids(ids("node_num_map", mesh.node_count())?)?;
    if let Some(mut ids) = ids("elem_num_map", elements)? {
        let highest = ids.iter().copied().max().unwrap_or(0);
        ids.extend(
            (1..).map(|ahead| highest.wrapping_add(ahead)).take(mesh.cell_count() - elements),
        );
        mesh.set_cell_ids(Some(ids))?;
    }
    Ok(())
}

fn left_out(file: &File) -> Result<Option<String>, Error> {
    const LISTED: usize = 8;
    let mut names = Vec::new();
    for name in file.unread().filter(|name| !IMPLIED.contains(name)).collect::<Vec<_>>() {
        let is_idle = match name {
            "elem_map" => {
                file.integers(name)?.into_iter().zip(1..).all(|(own, usual)| own == usual)
            }
            _ if name.starts_with("dist_fact_") => {
                file.reals(name)?.iter().all(|&factor| factor == 1.)
            }
            _ => false,
        };
        if !is_idle {
            names.push(name);
        }
    }
    let more = names.len().checked_sub(LISTED + 1).map(|more| format!(" and {} more", more + 1));
    names.truncate(LISTED);
    Ok((!names.is_empty())
        .then(|| format!("the variables {names:?}{} are left out", more.unwrap_or_default())))
}

//! The blocks of elements.

use super::sets::SideSet;
use super::titles;
use crate::Error;
use crate::element::{self, Side, Sides};
use crate::error::ensure;
use crate::netcdf::File;
use crate::tables::Role;
use mesh_core::{CellKind, Entity, Group, Labels, Mesh, Shape};
use std::collections::BTreeSet;
use std::ops::Range;

pub(super) struct Block {
    pub(super) cells: Range<u32>,
    /// By their numbers.
    pub(super) sides: Vec<Side>,
    pub(super) attributes: Vec<String>,
    pub(super) role: Role,
}

/// Adds the elements, and a group for each block.
pub(super) fn read(
    file: &File,
    side_sets: &[SideSet],
    mesh: &mut Mesh,
    losses: &mut Vec<String>,
) -> Result<Vec<Block>, Error> {
    let mut groups = titles(file, "eb")?;
    // meshio and others may leave out the ids.
    while file.shape(&format!("connect{}", groups.len() + 1)).is_some() {
        let mut group = Group::new("", Entity::Cells, Vec::new());
        group.tag = Some(groups.len() as i64 + 1);
        groups.push(group);
    }
    if let Some((name, _)) = file.starting_with("ebepecnt").next() {
        return Err(Error::variable(
            name,
            "elements of the types NSIDED and NFACED are not supported",
        ));
    }
    let mut blocks = Vec::new();
    for (group, number) in groups.iter_mut().zip(1..) {
        let name = format!("connect{number}");
        let element_type = file.element_type(&name)?.unwrap_or_default().trim().to_owned();
        let first = mesh.cell_count() as u32;
        let kind = add_elements(file, &name, &element_type, group.tag.unwrap_or(0), mesh, losses)?;
        let cells = first..mesh.cell_count() as u32;
        let sides = kind
            .map_or(Sides::Plain, |kind| numbering(&element_type, kind, &cells, side_sets, mesh));
        group.members = cells.clone().collect();
        group.dimension = kind.map(|kind| kind.dimension() as u8);
        let attributes = attribute_names(file, number, cells.len())?;
        let role = Role::Block { element_type, sides, attributes: attributes.clone() };
        blocks.push(Block {
            cells,
            sides: kind.map(|kind| sides.of(kind.shape())).unwrap_or_default(),
            attributes,
            role,
        });
    }
    for group in groups {
        mesh.add_group(group)?;
    }
    Ok(blocks)
}

/// `None` for a block without elements.
fn add_elements(
    file: &File,
    name: &str,
    element_type: &str,
    id: i64,
    mesh: &mut Mesh,
    losses: &mut Vec<String>,
) -> Result<Option<CellKind>, Error> {
    let Some(shape) = file.shape(name) else { return Ok(None) };
    let width = shape.get(1).copied().unwrap_or(0);
    let Some(kind) = element::kind_of(element_type, width) else {
        return Err(Error::variable(
            name,
            format!("elements of the type {element_type:?} with {width} nodes are not supported"),
        ));
    };
    let mut nodes = file.indices(name, "node", mesh.node_count())?;
    let positions = element::positions(kind)?;
    if positions.len() < width {
        losses.push(format!(
            "the {element_type:?} elements of block {id} keep only their first {} nodes",
            positions.len()
        ));
    }
    if positions.len() < width || !positions.is_sorted() {
        let mut arranged = vec![0; nodes.len() / width * positions.len()];
        for (row, stored) in arranged.chunks_mut(positions.len()).zip(nodes.chunks(width)) {
            for (&position, &node) in positions.iter().zip(stored) {
                row[position] = node;
            }
        }
        nodes = arranged;
    }
    mesh.add_cells(kind, nodes, Labels::uniform(id, shape[0]))?;
    Ok(Some(kind))
}

/// In space, programs differ over whether a `TRI` or a `QUAD` is a shell, so its side sets decide.
fn numbering(
    element_type: &str,
    kind: CellKind,
    cells: &Range<u32>,
    side_sets: &[SideSet],
    mesh: &Mesh,
) -> Sides {
    let name = element_type.to_ascii_uppercase();
    let used = |set: &SideSet| -> BTreeSet<i64> {
        set.sides
            .iter()
            .filter(|(cell, _)| cells.contains(&(*cell as u32)))
            .map(|&(_, side)| side)
            .collect()
    };
    let is_beyond = |last: i64| side_sets.iter().any(|set| used(set).last() > Some(&last));
    let is_two_faced = match kind.shape() {
        _ if name.contains("SHE") => true,
        Shape::Line => mesh.space_dimension() > 1 && !name.starts_with("EDG"),
        Shape::Quad => is_beyond(4),
        Shape::Tri if mesh.space_dimension() == 3 => {
            let names_edges = |set: &SideSet| used(set).len() > 1 && used(set).contains(&3);
            is_beyond(3) || !side_sets.iter().any(names_edges)
        }
        _ => false,
    };
    if is_two_faced { Sides::TwoFaced } else { Sides::Plain }
}

fn attribute_names(file: &File, number: usize, elements: usize) -> Result<Vec<String>, Error> {
    let name = format!("attrib{number}");
    let Some(shape) = file.shape(&name) else { return Ok(Vec::new()) };
    ensure!(
        shape.len() == 2 && shape[0] == elements,
        &name,
        "it does not have a row for each element"
    );
    let mut given = file.strings(&format!("attrib_name{number}"))?.into_iter();
    let mut seen = BTreeSet::new();
    let attribute = |at: usize| {
        let own = given
            .next()
            .filter(|own| !own.is_empty() && !own.contains('\n') && seen.insert(own.clone()));
        own.unwrap_or_else(|| format!("attribute_{at}"))
    };
    // Reading the values checks the claim of the shape.
    Ok((1..=file.values(&name)?.len() / elements).map(attribute).collect())
}

//! From the tree of nodes to one mesh.

mod fields;
mod groups;
mod joins;
mod left_out;
mod patches;
mod periodic;
mod sections;
mod structured;
mod zone;

use crate::convention::FILE_ORDER;
use crate::error::ensure;
use crate::tree::{File, Node};
use crate::{Error, ReadOptions};
use groups::Groups;
use mesh_core::{Loaded, Mesh, Table};
use zone::{Base, Zone};

/// What the user is to be told.
#[derive(Default)]
struct Report {
    warnings: Vec<String>,
    losses: Vec<String>,
}

/// Reads a file that is in memory.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Error> {
    let (file, root) = File::open(bytes, options.limits)?;
    let mut report = Report::default();
    let bases = bases(&file, &root, &mut report)?;
    let mut points = Vec::new();
    let mut zones = Vec::new();
    for base in &bases {
        for node in base.node.all("Zone_t") {
            zones.push(Zone::read(&file, base, node, &mut points)?);
        }
    }
    let space_dimension = bases.iter().map(|base| base.space_dimension).max().unwrap_or(3);
    let mut mesh = Mesh::new(space_dimension, points)?;
    let mut patches = Vec::new();
    for zone in &mut zones {
        let own = patches::read(&file, zone, &mut report)?;
        if zone.is_structured {
            structured::add_cells(zone, &mut mesh)?;
        } else {
            sections::add_cells(&file, zone, &own, &mut mesh)?;
        }
        patches.push(own);
    }
    let groups = Groups::gather(&file, &zones, &patches, &mut mesh, &mut report)?;
    let mut new_nodes = None;
    if !options.keep_zones_apart {
        new_nodes = joins::apply(&file, &zones, &mut mesh, &mut report)?;
    }
    groups.add_to(&mut mesh, new_nodes.as_deref())?;
    fields::add(&file, &zones, new_nodes.as_deref(), &mut mesh, &mut report)?;
    let mut comments = Vec::new();
    for descriptor in bases.iter().flat_map(|base| base.node.all("Descriptor_t")) {
        comments.extend(file.text(descriptor)?.lines().map(str::to_owned));
    }
    mesh.set_comments(comments);
    let mut order = Table::new(FILE_ORDER, Vec::new());
    order.layout_only = true;
    mesh.add_table(order)?;
    left_out::list(&file, &root, &bases, &mut report)?;
    Ok(Loaded::new(mesh, report.warnings).with_losses(report.losses))
}

/// The bases whose cells have the highest dimension. Others mostly repeat their surfaces.
fn bases<'a>(file: &File, root: &'a Node, report: &mut Report) -> Result<Vec<Base<'a>>, Error> {
    let version =
        root.all("CGNSLibraryVersion_t").next().map(|node| file.values(node)).transpose()?;
    let version = version.and_then(|values| values.to_f64().first().copied()).unwrap_or(0.);
    let mut bases = Vec::new();
    for node in root.all("CGNSBase_t").filter(|node| node.all("Zone_t").next().is_some()) {
        let (cells, space) = match file.integers(node)?[..] {
            [both] => (both, both),
            [cells, space] => (cells, space),
            _ => return Err(node.error("it does not hold two dimensions")),
        };
        ensure!(
            (1..=3).contains(&space) && (0..=space).contains(&cells),
            node,
            "cells of dimension {cells} cannot lie in {space} dimensions"
        );
        bases.push(Base {
            node,
            version,
            cell_dimension: cells as usize,
            space_dimension: space as usize,
        });
    }
    let Some(highest) = bases.iter().map(|base| base.cell_dimension).max() else {
        let linked =
            root.links().first().map(|link| format!(", but for links such as {:?}", link.path));
        return Err(Error::Container(format!(
            "the file has no CGNS base with a zone{}",
            linked.unwrap_or_default()
        )));
    };
    for base in bases.extract_if(.., |base| base.cell_dimension < highest) {
        report.losses.push(format!(
            "base {:?} is left out: its cells have a lower dimension",
            base.node.name
        ));
    }
    Ok(bases)
}

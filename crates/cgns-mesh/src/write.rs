//! Writes a mesh as one unstructured zone.

mod elements;
mod nodes;
mod plan;
mod regions;
mod solutions;

use crate::convention::BOUNDARY_TYPES;
use crate::{Error, WriteOptions};
use mesh_core::{Feature, Keeps, Losses, Mesh, NumberType};
use nodes::{BATCH, Nodes};
use plan::Plan;
use std::io::Write;

/// Libraries 3.4, and the one in Gmsh, refuse files that are marked 4.
const VERSION: f32 = 3.4;

const KEEPS: Keeps = Keeps::new(&[
    Feature::BezierBasis,
    Feature::CellLabels,
    Feature::CellOrder,
    Feature::Comments,
    Feature::Fields,
    Feature::Groups,
    Feature::PeriodicLinks,
    Feature::Polytopes,
    Feature::Weights,
])
.with_tables(|table| table.name == BOUNDARY_TYPES);

/// Writes a file in the HDF5 container, and returns what it could not hold.
pub fn write(mesh: &Mesh, mut out: impl Write, _: &WriteOptions) -> Result<Losses, Error> {
    write_to(mesh, &mut out)
}

fn write_to(mesh: &Mesh, out: &mut dyn Write) -> Result<Losses, Error> {
    let mut losses = KEEPS.losses(mesh);
    let mesh = &*mesh.to_plain_nodes(&mut losses)?;
    let plan = Plan::new(mesh, &mut losses)?;
    let mut nodes = Nodes::new();
    nodes.add("", "CGNSLibraryVersion", "CGNSLibraryVersion_t", vec![VERSION]);
    let dimensions = [mesh.dimension(), mesh.space_dimension().max(mesh.dimension())];
    let base = nodes.add("", "Base", "CGNSBase_t", dimensions.map(|own| own as i32).to_vec());
    if !mesh.comments().is_empty() {
        nodes.text(&base, "Comments", "Descriptor_t", &mesh.comments().join("\n"));
    }
    let sizes = vec![mesh.node_count() as i32, plan.top_cells.len() as i32, 0];
    let zone = nodes.add_shaped(&base, "Zone", "Zone_t", &[1, 3], sizes);
    nodes.text(&zone, "ZoneType", "ZoneType_t", "Unstructured");
    let grid = nodes.empty(&zone, "GridCoordinates", "GridCoordinates_t");
    for (axis, name) in
        ["CoordinateX", "CoordinateY", "CoordinateZ"][..dimensions[1]].iter().enumerate()
    {
        let batch = move |points: &[[f64; 3]]| {
            Vec::from_iter(points.iter().map(|point| point[axis])).into()
        };
        nodes.add_batches(
            &grid,
            name,
            (mesh.node_count(), NumberType::F64),
            mesh.points().chunks(BATCH).map(batch),
        );
    }
    // Nodes with fixed names come first, so that no group can take them.
    solutions::add(&mut nodes, [&base, &zone], mesh, &plan, &mut losses);
    regions::add_periods(&mut nodes, &zone, mesh, &mut losses);
    let numbers = elements::add(&mut nodes, &zone, mesh, &plan)?;
    regions::add_groups(&mut nodes, [&base, &zone], mesh, &plan, &numbers);
    nodes.write(out)?;
    Ok(losses)
}

//! What a HOPR file is in the model.
//!
//! The elements are cells labelled with their zones, on nodes numbered by first use. Sides with a
//! condition are faces, one group a condition, and periodic corners are links. The tables are
//! `hopr/BCType`, `hopr/Layout`, those of [`structure`], and one for each dataset or attribute that is not what
//! [`tables`] computes.

mod cells;
pub(crate) mod kept;
mod layout;
mod learn;
pub(crate) mod structure;

pub use cells::Elements;
pub(crate) use cells::elements;
pub(crate) use kept::PREFIX;
pub(crate) use layout::{Layout, fingerprint};

use crate::build::{self, Boundary};
use crate::codes::Codes;
use crate::error::counted;
use crate::h5::{Array, Structure};
use crate::tables::Datasets;
use crate::{Error, Part, tables};
use mesh_core::Mesh;

/// The mesh of a file, given its elements and all its other datasets and attributes.
pub(crate) fn from_file(
    mut whole: Part,
    mut arrays: Vec<Array>,
    structure: Structure,
    warnings: &mut Vec<String>,
) -> Result<Mesh, Error> {
    let cells::Solids { mut mesh, ids, split } = cells::solids(std::slice::from_ref(&whole))?;
    if split > 0 {
        warnings.push(format!(
            "one GlobalNodeID stands for several places, which adds {}",
            counted(split, "node")
        ));
    }
    // The nodes are over half of the file, so they are given up before the sides are joined.
    let nodes = whole.take_nodes().into_iter().zip(cells::node_datasets(&mesh, &whole, &ids));
    let of_nodes: Vec<_> = nodes
        .filter_map(|(array, computed)| kept::long_table(array, computed, [mesh.cell_count(); 2]))
        .collect();
    cells::add_boundary(&mut mesh, std::slice::from_ref(&whole), whole.conditions())?;
    cells::add_links(&mut mesh, &whole)?;
    let rows: Vec<_> = whole.conditions().iter().flat_map(|condition| condition.code).collect();
    mesh.add_table(Codes::table(rows))?;

    let (boundary, mortars) = (Boundary::new(&mesh, Codes::of(&mesh)), learn::mortars(&whole));
    let connected = build::retrace(&mesh, &boundary, &mortars)?;
    let mut habits = learn::habits(&whole, &arrays, &connected, ids);
    let zones: Vec<_> = whole.elements().map(|element| element.zone).collect();
    let (Datasets { arrays: mut computed, long }, counts) =
        tables::datasets(&connected, &zones, &habits)?;
    let sizes = [zones.len(), mesh.cell_count()];
    let [elements, sides] = whole.into_datasets();
    let of_sides = long.into_iter().next().and_then(|own| kept::long_table(sides, own, sizes));
    drop(connected);
    for (bit, attribute) in counts.attributes().into_iter().enumerate() {
        if let Some(attribute) = attribute.filter(|attribute| arrays.contains(attribute)) {
            habits.attributes |= 1 << bit;
            computed.push(attribute);
        }
    }

    arrays.push(elements);
    let mut kept = kept::tables(arrays, &computed, sizes);
    kept.extend(of_sides.into_iter().chain(of_nodes));
    let positions = kept.iter().any(kept::follows_positions).then(|| layout::positions(&mesh));
    let fingerprint = fingerprint(&mesh, &boundary);
    mesh.add_table(Layout { habits, mortars, fingerprint, positions }.into_table())?;
    for table in kept.into_iter().chain(structure::tables(structure)) {
        mesh.add_table(table)?;
    }
    Ok(mesh)
}

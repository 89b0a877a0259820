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

use crate::build::{self, Boundary, Connected, Mortars};
use crate::codes::Codes;
use crate::error::counted;
use crate::h5::{Array, Structure};
use crate::tables::{Datasets, Habits};
use crate::{Error, Part, tables};
use mesh_core::{Mesh, Table};

/// What `ElemInfo`, `SideInfo`, `NodeCoords` and `GlobalNodeIDs` say.
pub(crate) struct MainTables {
    mesh: Mesh,
    boundary: Boundary,
    mortars: Mortars,
    connected: Connected,
    habits: Habits,
    zones: Vec<i32>,
    elem_info: Array,
    /// Where the other three are not what is computed.
    corrections: Vec<Table>,
}

impl MainTables {
    /// Gives up each long dataset as soon as it can, since they decide the peak of memory.
    pub(crate) fn retrace(mut whole: Part, warnings: &mut Vec<String>) -> Result<Self, Error> {
        let cells::Solids { mut mesh, ids, split } = cells::solids(std::slice::from_ref(&whole))?;
        if split > 0 {
            warnings.push(format!(
                "one GlobalNodeID stands for several places, which adds {}",
                counted(split, "node")
            ));
        }
        let nodes = whole.take_nodes().into_iter().zip(cells::node_datasets(&mesh, &whole, &ids));
        let of_nodes: Vec<_> = nodes
            .filter_map(|(array, computed)| {
                kept::long_table(array, computed, [mesh.cell_count(); 2])
            })
            .collect();
        cells::add_boundary(&mut mesh, std::slice::from_ref(&whole), whole.conditions())?;
        cells::add_links(&mut mesh, &whole)?;
        let rows: Vec<_> = whole.conditions().iter().flat_map(|condition| condition.code).collect();
        mesh.add_table(Codes::table(rows))?;

        let boundary = Boundary::new(&mesh, Codes::of(&mesh));
        let mortars = learn::mortars(&whole);
        let connected = build::retrace(&mesh, &boundary, &mortars)?;
        let habits = learn::from_main_tables(&whole, &connected, ids);
        let zones: Vec<_> = whole.elements().map(|element| element.zone).collect();
        let [elem_info, sides] = whole.into_datasets();
        let computed = tables::side_info(&connected, &habits);
        let of_sides = kept::long_table(sides, computed, [zones.len(), mesh.cell_count()]);
        let corrections = of_sides.into_iter().chain(of_nodes).collect();
        Ok(Self { mesh, boundary, mortars, connected, habits, zones, elem_info, corrections })
    }

    /// The mesh of the file, given all its other datasets and attributes.
    pub(crate) fn into_mesh(
        self,
        mut arrays: Vec<Array>,
        structure: Structure,
    ) -> Result<Mesh, Error> {
        let Self {
            mut mesh,
            boundary,
            mortars,
            connected,
            mut habits,
            zones,
            elem_info,
            corrections,
        } = self;
        learn::from_other_datasets(&arrays, &connected, &mut habits);
        let (Datasets { arrays: mut computed, long }, counts) =
            tables::datasets(&connected, &zones, &habits)?;
        drop(long);
        drop(connected);
        for (bit, attribute) in counts.attributes().into_iter().enumerate() {
            if let Some(attribute) = attribute.filter(|attribute| arrays.contains(attribute)) {
                habits.attributes |= 1 << bit;
                computed.push(attribute);
            }
        }

        arrays.push(elem_info);
        let mut kept = kept::tables(arrays, &computed, [zones.len(), mesh.cell_count()]);
        kept.extend(corrections);
        let positions = kept.iter().any(kept::follows_positions).then(|| layout::positions(&mesh));
        let fingerprint = fingerprint(&mesh, &boundary);
        mesh.add_table(Layout { habits, mortars, fingerprint, positions }.into_table())?;
        for table in kept.into_iter().chain(structure::tables(structure)) {
            mesh.add_table(table)?;
        }
        Ok(mesh)
    }
}

//! Lists what a file has and the mesh does not.

use super::Report;
use super::zone::Base;
use crate::Error;
use crate::tree::{File, Node};
use std::collections::BTreeSet;

/// Nodes whose children are looked at one by one.
const OPENED: &[&str] = &["Zone_t", "ZoneBC_t", "BC_t", "Family_t"];

/// Nodes that are read, or that only describe others.
const KNOWN: &[&str] = &[
    "BaseIterativeData_t",
    "DataClass_t",
    "Descriptor_t",
    "DiscreteData_t",
    "Elements_t",
    "FamilyBC_t",
    "FamilyName_t",
    "FlowSolution_t",
    "GridLocation_t",
    "IndexArray_t",
    "IndexRange_t",
    "Ordinal_t",
    "SimulationType_t",
    "ZoneGridConnectivity_t",
    "ZoneIterativeData_t",
    "ZoneType_t",
];

pub(super) fn list(
    file: &File,
    root: &Node,
    bases: &[Base],
    report: &mut Report,
) -> Result<(), Error> {
    let mut labels = BTreeSet::new();
    let mut pending: Vec<_> = bases.iter().flat_map(|base| &base.node.children).collect();
    while let Some(node) = pending.pop() {
        let is_kept = match &*node.label {
            label if OPENED.contains(&label) => {
                pending.extend(&node.children);
                true
            }
            "GridCoordinates_t" => node.name == "GridCoordinates",
            "ZoneSubRegion_t" => node.all("DataArray_t").next().is_none(),
            "DimensionalUnits_t" => file
                .names(node)?
                .iter()
                .all(|unit| unit.ends_with("Null") || unit.ends_with("UserDefined")),
            label => KNOWN.contains(&label) || node.link.is_some(),
        };
        if !is_kept {
            labels.insert(&*node.label);
        }
    }
    if !labels.is_empty() {
        report.losses.push(format!("nodes of the kinds {:?} are left out", Vec::from_iter(labels)));
    }
    let links = root.links();
    if let Some(first) = links.first() {
        report.losses.push(format!(
            "links to other files are not followed: {:?} and {} more",
            first.path,
            links.len() - 1
        ));
    }
    Ok(())
}

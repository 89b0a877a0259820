//! For those who move the nodes of a mesh a little, as rounding its coordinates does.

use crate::Error;
use crate::build::{self, Boundary, report_gaps};
use crate::codes::Codes;
use crate::model::Layout;
use crate::tables::Flag;
use mesh_core::{Losses, Mesh};

/// Makes the `GlobalNodeIDs` of a mesh from a HOPR file independent of where its nodes are.
///
/// PyHOPE numbers nodes by position, so the reader records only that rule. Call this before moving
/// nodes if the ids must stay the same. It does nothing to other meshes.
pub fn pin_node_ids(mesh: &mut Mesh) -> Result<(), Error> {
    let Some(mut layout) = Layout::of(mesh).filter(|l| l.habits.has(Flag::SortedNodes)) else {
        return Ok(());
    };
    layout.habits.ids = layout.habits.node_ids(mesh.points());
    for table in mesh.take_tables() {
        mesh.add_table(if Layout::is_table(&table) { layout.clone().into_table() } else { table })?;
    }
    Ok(())
}

/// Warns of the periodic and mortar sides that meet in `mesh`, but not with its nodes at `moved`.
///
/// It looks at meshes from HOPR files, and at volume meshes with periodic links that could be
/// written as one. Panics unless there is a position for each node.
pub fn parted_sides(mesh: &Mesh, moved: &[[f64; 3]]) -> Vec<String> {
    assert_eq!(moved.len(), mesh.node_count(), "there must be a position for each node");
    let boundary = Boundary::new(mesh, Codes::of(mesh));
    let connected = match Layout::of(mesh) {
        Some(layout) => build::retrace(mesh, &boundary, &layout.mortars),
        None if mesh.periodic_links().is_empty() || mesh.dimension() < 3 => return Vec::new(),
        None => build::connect(mesh, &boundary, None, false, &mut Losses::default()),
    };
    let Ok(connected) = connected else { return Vec::new() };
    let mut points = connected.volume.points.clone();
    for (node, &point) in (0..).zip(moved) {
        if let Some(number) = connected.volume.number(node) {
            points[number as usize] = point;
        }
    }
    let both = connected.gaps(&connected.volume.points).zip(connected.gaps(&points));
    let parted =
        both.filter(|(before, after)| after.fit.gap > after.fit.rounding + 2.0 * before.fit.gap);
    report_gaps(parted.map(|(_, after)| after), "no longer meet")
}

//! What a HOPR file has no place for.

use crate::error::counted;
use crate::model::PREFIX;
use mesh_core::{Entity, Feature, Keeps, LossKind, Losses, Mesh, Table};

/// The writer sorts the elements by design. Ids are judged by [`list`].
const KEEPS: Keeps = Keeps::new(&[
    Feature::CellLabels,
    Feature::CellOrder,
    Feature::Groups,
    Feature::PeriodicLinks,
    Feature::NodeIds,
    Feature::CellIds,
])
.with_tables(|table| table.name.starts_with(PREFIX));

/// Records what is left out of a mesh of Lagrange cells.
///
/// A mesher numbers what it makes, and saves the points and curves of its geometry along with the
/// solids. Unless the user has put them in a group, that is bookkeeping, which gets only a note.
pub(crate) fn list(mesh: &Mesh, losses: &mut Losses) {
    losses.append(KEEPS.losses(mesh));
    let is_from_mesher = mesh.tables().iter().any(marks_a_mesher);
    let mut bookkeeping = Vec::new();
    let mut leave_out = |feature, is_bookkeeping, what: String| {
        if is_bookkeeping {
            bookkeeping.push(what);
        } else {
            losses.record(LossKind::Dropped(feature), format!("dropped: {what}"));
        }
    };
    if mesh.node_ids().is_some() {
        leave_out(Feature::NodeIds, is_from_mesher, "node ids".into());
    }
    if mesh.cell_ids().is_some() {
        leave_out(Feature::CellIds, is_from_mesher, "cell ids".into());
    }
    let Census { thin, grouped_thin, loose_faces, labelled_faces, unused_nodes } = Census::of(mesh);
    if thin > 0 {
        let what = format!("{} of dimension 0 or 1", counted(thin, "cell"));
        leave_out(Feature::Cells, is_from_mesher && grouped_thin == 0, what);
    }
    if loose_faces > 0 {
        let what = format!("{} on no element", counted(loose_faces, "face"));
        leave_out(Feature::Cells, is_from_mesher, what);
    }
    if labelled_faces > 0 {
        let what = format!("the labels of {} in no group", counted(labelled_faces, "face"));
        leave_out(Feature::CellLabels, false, what);
    }
    if unused_nodes > 0 {
        let what = format!("{} that no element uses", counted(unused_nodes, "node"));
        leave_out(Feature::Nodes, is_from_mesher, what);
    }
    if !bookkeeping.is_empty() {
        losses.note(format!("the mesher's bookkeeping is left out: {}", bookkeeping.join(", ")));
    }
    let is_thick = |&cell: &u32| mesh.cell(cell as usize).kind.shape().dimension() >= 2;
    let homeless = mesh.groups().iter().filter(|group| {
        group.entity != Entity::Cells
            || !(group.dimension == Some(2) || group.members.iter().any(is_thick))
    });
    losses.record_dropped(Feature::Groups, "group", homeless.map(|group| &*group.name));
}

/// A Gmsh file without groups has its entity tags as labels, so only its layout tells its origin.
fn marks_a_mesher(table: &Table) -> bool {
    table.holds_entity_tags() || table.name == "gmsh/Format"
}

/// Counts of what becomes neither an element nor a boundary condition.
#[derive(Default)]
struct Census {
    /// Points and lines, and those of them that are in a group.
    thin: usize,
    grouped_thin: usize,
    /// Faces in no condition that have a node of no element.
    loose_faces: usize,
    /// Faces whose label makes no condition, because other faces are in groups.
    labelled_faces: usize,
    unused_nodes: usize,
}

impl Census {
    fn of(mesh: &Mesh) -> Self {
        let mut is_used = vec![false; mesh.node_count()];
        for block in mesh.blocks().iter().filter(|block| block.kind().shape().dimension() == 3) {
            for &node in block.nodes() {
                is_used[node as usize] = true;
            }
        }
        let mut is_grouped = vec![false; mesh.cell_count()];
        for group in mesh.groups().iter().filter(|group| group.entity == Entity::Cells) {
            for &cell in &group.members {
                is_grouped[cell as usize] = true;
            }
        }
        let mut census =
            Self { unused_nodes: is_used.iter().filter(|&&used| !used).count(), ..Self::default() };
        for (cell, ..) in mesh.cells_of_dimension(0).chain(mesh.cells_of_dimension(1)) {
            census.thin += 1;
            census.grouped_thin += usize::from(is_grouped[cell as usize]);
        }
        let faces = || mesh.cells_of_dimension(2).map(|(cell, ..)| cell as usize);
        let has_face_groups = faces().any(|cell| is_grouped[cell]);
        for face in faces().filter(|&cell| !is_grouped[cell]).map(|cell| mesh.cell(cell)) {
            if face.label != 0 {
                census.labelled_faces += usize::from(has_face_groups);
            } else if !face.corners().iter().all(|&node| is_used[node as usize]) {
                census.loose_faces += 1;
            }
        }
        census
    }
}

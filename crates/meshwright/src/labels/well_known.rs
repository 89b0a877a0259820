//! The arrays in which other programs keep tags, for the formats that rely on labels.

use super::Given;
use crate::error::Cause;
use mesh_core::{Entity, Feature, Field, Losses, Mesh};

/// Those of meshio, of Gmsh and VMTK, and of OpenGeoSys, in the order in which they are tried.
const ON_CELLS: [&str; 4] = ["gmsh:physical", "medit:ref", "CellEntityIds", "MaterialIDs"];
const ON_NODES: [&str; 1] = ["medit:ref"];

/// Writes the mesh, with a well-known array as its labels if it has none and no groups.
/// `keeps_array` writes the array as a field too.
pub(crate) fn write_labelled(
    mesh: &Mesh,
    keeps_array: bool,
    write: impl FnOnce(&Mesh) -> Result<Losses, Cause>,
) -> Result<Losses, Cause> {
    let on_cells = find(mesh, Entity::Cells, &ON_CELLS);
    let mut losses = Losses::default();
    if on_cells.is_none() {
        suggest_field(mesh, &mut losses);
    }
    let found: Vec<_> = on_cells.into_iter().chain(find(mesh, Entity::Nodes, &ON_NODES)).collect();
    let mut labelled = std::borrow::Cow::Borrowed(mesh);
    if let Some(Given { name, .. }) = found.first() {
        losses.note(format!(
            "the array {name:?} gives the labels; --labels-from FIELD takes another"
        ));
    }
    for given in found {
        given.apply(labelled.to_mut(), &mut losses)?;
        if !keeps_array {
            given.remove_fields(labelled.to_mut())?;
        }
    }
    losses.append(write(&labelled)?);
    Ok(losses)
}

fn is_untagged(mesh: &Mesh, entity: Entity) -> bool {
    let labels = if entity == Entity::Nodes { Feature::NodeLabels } else { Feature::CellLabels };
    !mesh.features().any(|feature| feature == labels)
        && !mesh.groups().iter().any(|group| group.entity == entity)
}

/// The first array of whole numbers that are not all 0 or, failing that, the first.
fn find(mesh: &Mesh, entity: Entity, names: &[&'static str]) -> Option<Given<'static>> {
    if !is_untagged(mesh, entity) {
        return None;
    }
    let sound = names.iter().filter_map(|name| Given::by(mesh, name, entity).ok()?);
    sound.min_by_key(|given| given.labels.iter().flatten().all(|&label| label == 0))
}

fn suggest_field(mesh: &Mesh, losses: &mut Losses) {
    let could_be_tags = |field: &&Field| {
        let is_integer = field.values.number_type().is_some_and(|own| !own.is_real());
        is_integer && field.entity != Entity::Nodes && field.width() == 1
    };
    let candidate = mesh.fields().iter().find(could_be_tags);
    if let Some(Field { name, .. }) = candidate.filter(|_| is_untagged(mesh, Entity::Cells)) {
        losses.note(format!(
            "the cells have no labels; --labels-from FIELD takes them from an array such as {name:?}"
        ));
    }
}

//! The zone of each element.

use crate::Error;
use crate::codes::Codes;
use mesh_core::{Entity, Feature, Group, LossKind, Losses, Mesh};
use std::collections::HashMap;

/// The zones of the given cells: the groups of solids, numbered from 1 in order of name and tag, or
/// else the labels. Zones that another format has made into unnamed groups come back. A mesh with neither is zone 1.
pub(crate) fn of(mesh: &Mesh, cells: &[u32], losses: &mut Losses) -> Result<Vec<i32>, Error> {
    let is_solid = |&&cell: &&u32| mesh.cell(cell as usize).kind.shape().dimension() == 3;
    let of_cells = mesh.groups().iter().filter(|group| group.entity == Entity::Cells);
    let mut groups: Vec<_> =
        of_cells.filter(|group| group.members.iter().any(|c| is_solid(&c))).collect();
    if groups.is_empty() {
        return labels(mesh, cells);
    }
    groups.sort_by_key(|group| (&group.name, group.tag));
    let former = former_zones(mesh, &groups);
    let rest = if former.is_some() { 0 } else { groups.len() as i32 + 1 };
    let numbers = former.unwrap_or_else(|| (1..rest).collect());
    let mut numbered: Vec<_> = groups.iter().zip(numbers).collect();
    list_names(&numbered, losses);
    // Where groups overlap, the smaller says more.
    numbered.sort_by_key(|(group, _)| group.members.len());
    let mut zones = vec![None; mesh.cell_count()];
    let mut is_shared = false;
    for (group, zone) in numbered {
        for &cell in group.members.iter().filter(is_solid) {
            is_shared |= *zones[cell as usize].get_or_insert(zone) != zone;
        }
    }
    if is_shared {
        let loss = "an element has one zone, so those in several groups take the smallest one's";
        losses.record(LossKind::Dropped(Feature::Groups), loss);
    }
    let zones: Vec<_> = cells.iter().map(|&cell| zones[cell as usize].unwrap_or(rest)).collect();
    if labels_cut_across(mesh, cells, &zones) {
        let loss = "the labels of solids are dropped, since their groups are the zones";
        losses.record(LossKind::Dropped(Feature::CellLabels), loss);
    }
    Ok(zones)
}

/// The tags of the groups, if those are the zones of the HOPR file that the mesh once was.
fn former_zones(mesh: &Mesh, groups: &[&Group]) -> Option<Vec<i32>> {
    Codes::of(mesh)?;
    let zone = |group: &&Group| i32::try_from(group.tag.filter(|_| group.name.is_empty())?).ok();
    groups.iter().map(zone).collect()
}

fn list_names(numbered: &[(&&Group, i32)], losses: &mut Losses) {
    const LISTED: usize = 12;
    let mut list = numbered.iter().filter_map(|&(group, zone)| match group.tag {
        _ if !group.name.is_empty() => Some(format!("{:?} is zone {zone}", group.name)),
        Some(tag) if tag != i64::from(zone) => Some(format!("group {tag} is zone {zone}")),
        _ => None,
    });
    let first: Vec<_> = list.by_ref().take(LISTED).collect();
    if !first.is_empty() {
        let more = if list.next().is_some() { " and so on" } else { "" };
        losses.note(format!("zones have no names: {}{more}", first.join(", ")));
    }
}

/// Whether two elements of one zone have different labels.
fn labels_cut_across(mesh: &Mesh, cells: &[u32], zones: &[i32]) -> bool {
    let mut label_of_zone = HashMap::new();
    mesh.features().any(|feature| feature == Feature::CellLabels)
        && cells.iter().zip(zones).any(|(&cell, zone)| {
            let label = mesh.cell(cell as usize).label;
            *label_of_zone.entry(zone).or_insert(label) != label
        })
}

fn labels(mesh: &Mesh, cells: &[u32]) -> Result<Vec<i32>, Error> {
    let zone = |&cell: &u32| {
        let (label, number) = (mesh.cell(cell as usize).label, cell + 1);
        i32::try_from(label).map_err(|_| {
            Error::unsupported(format!(
                "cell {number} has the label {label}, but a zone has 32 bits"
            ))
        })
    };
    let mut zones = cells.iter().map(zone).collect::<Result<Vec<_>, _>>()?;
    if Codes::of(mesh).is_none() && zones.iter().all(|&zone| zone == 0) {
        zones.fill(1);
    }
    Ok(zones)
}

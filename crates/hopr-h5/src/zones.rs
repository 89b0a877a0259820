//! The zone of each element.

use crate::Error;
use mesh_core::{Entity, Losses, Mesh};

/// The zones of the given cells: the groups of solids, numbered from 1 in order of name and tag, or
/// else the labels. A mesh with neither is zone 1.
pub(crate) fn of(mesh: &Mesh, cells: &[u32], losses: &mut Losses) -> Result<Vec<i32>, Error> {
    let is_solid = |&&cell: &&u32| mesh.cell(cell as usize).kind.shape().dimension() == 3;
    let of_cells = mesh.groups().iter().filter(|group| group.entity == Entity::Cells);
    let mut groups: Vec<_> =
        of_cells.filter(|group| group.members.iter().any(|c| is_solid(&c))).collect();
    if groups.is_empty() {
        return labels(mesh, cells);
    }
    groups.sort_by_key(|group| (&group.name, group.tag));
    let mut numbered: Vec<_> = groups.iter().zip(1..).collect();
    // Where groups overlap, the smaller says more.
    numbered.sort_by_key(|(group, _)| group.members.len());
    let (mut zones, mut shared) = (vec![0; mesh.cell_count()], false);
    for (group, zone) in numbered {
        for &cell in group.members.iter().filter(is_solid) {
            let own = &mut zones[cell as usize];
            shared |= *own != 0 && *own != zone;
            *own = if *own == 0 { zone } else { *own };
        }
    }
    const LISTED: usize = 12;
    let named = groups.iter().zip(1..).filter(|(group, _)| !group.name.is_empty()).take(LISTED);
    let list: Vec<_> =
        named.map(|(group, zone)| format!("{:?} is zone {zone}", group.name)).collect();
    if !list.is_empty() {
        let more = if groups.len() > LISTED { " and so on" } else { "" };
        losses.push(format!("zones have no names: {}{more}", list.join(", ")));
    }
    if shared {
        losses.push("an element has one zone, so those in several groups take the smallest one's");
    }
    let rest = groups.len() as i32 + 1;
    Ok(cells
        .iter()
        .map(|&cell| Some(zones[cell as usize]).filter(|&z| z != 0).unwrap_or(rest))
        .collect())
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
    if crate::model::codes(mesh).is_none() && zones.iter().all(|&zone| zone == 0) {
        zones.fill(1);
    }
    Ok(zones)
}

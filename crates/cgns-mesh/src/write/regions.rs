//! Boundary conditions, subregions and periodic joins.

use super::nodes::{Nodes, stem};
use super::plan::Plan;
use crate::convention::BOUNDARY_TYPES;
use mesh_core::vector::{norm, sub};
use mesh_core::{Feature, LossKind, Losses, Mesh, PeriodicLink, Values};

/// The type that a boundary had in its CGNS file.
fn condition<'a>(mesh: &'a Mesh, name: &str) -> Option<&'a str> {
    let table = mesh.table(BOUNDARY_TYPES)?;
    let (Values::Text(names), Values::Text(types)) =
        (&table.column("name")?.values, &table.column("type")?.values)
    else {
        return None;
    };
    names.iter().zip(types).find(|(own, _)| *own == name).map(|(_, kind)| &**kind)
}

/// Groups of faces become boundary conditions, and those that no section stands for become subregions.
pub(super) fn add_groups(
    nodes: &mut Nodes,
    [base, zone]: [&str; 2],
    mesh: &Mesh,
    plan: &Plan,
    numbers: &[i32],
) {
    let top = mesh.dimension();
    let mut conditions = None;
    for (group, &is_owner) in plan.groups.iter().zip(&plan.is_owner) {
        let dimension = group.dimension.map(usize::from);
        let condition = condition(mesh, &group.name);
        let path = if top > 1 && dimension == Some(top - 1) {
            // VTK shows only the patches that have a family.
            let name = nodes.free_name(base, &stem(group));
            let family = nodes.empty(base, &name, "Family_t");
            nodes.text(&family, "FamilyBC", "FamilyBC_t", condition.unwrap_or("UserDefined"));
            let all = conditions.get_or_insert_with(|| nodes.empty(zone, "ZoneBC", "ZoneBC_t"));
            let path = nodes.text(all, &name, "BC_t", "FamilySpecified");
            nodes.text(&path, "FamilyName", "FamilyName_t", &name);
            path
        } else if is_owner {
            continue;
        } else {
            let name = nodes.free_name(zone, &stem(group));
            nodes.add(zone, &name, "ZoneSubRegion_t", vec![dimension.unwrap_or(top).max(1) as i32])
        };
        let location = match dimension {
            None => "Vertex",
            Some(2) if top == 3 => "FaceCenter",
            Some(1) if top > 1 => "EdgeCenter",
            Some(_) => "CellCenter",
        };
        nodes.text(&path, "GridLocation", "GridLocation_t", location);
        nodes.title(&path, group);
        let number = |&member: &u32| {
            if dimension.is_some() { numbers[member as usize] } else { member as i32 + 1 }
        };
        let mut members: Vec<_> = group.members.iter().map(number).collect();
        members.sort_unstable();
        members.dedup();
        let ends = [members[0], members[members.len() - 1]];
        if (ends[1] - ends[0]) as usize == members.len() - 1 {
            nodes.add_shaped(&path, "PointRange", "IndexRange_t", &[1, 2], ends.to_vec());
        } else {
            nodes.list(&path, "PointList", members);
        }
    }
}

/// The shift that carries each source onto its image, if there is one.
fn translation(mesh: &Mesh, link: &PeriodicLink) -> Option<[f64; 3]> {
    let shift = |&[image, source]: &[u32; 2]| {
        sub(mesh.points()[image as usize], mesh.points()[source as usize])
    };
    let first = shift(link.pairs.first()?);
    link.pairs
        .iter()
        .all(|pair| norm(sub(shift(pair), first)) < 1e-6 * norm(first))
        .then_some(first)
}

/// Each link that is a translation becomes a join of the zone to itself, listed from both sides.
pub(super) fn add_periods(nodes: &mut Nodes, zone: &str, mesh: &Mesh, losses: &mut Losses) {
    let links = mesh.periodic_links();
    let shifted: Vec<_> =
        links.iter().filter_map(|link| Some((link, translation(mesh, link)?))).collect();
    if shifted.len() < links.len() {
        let message = "periodic links that are no translation of listed nodes are dropped";
        losses.record(LossKind::Dropped(Feature::PeriodicLinks), message);
    }
    let mut joins = None;
    for (number, (link, shift)) in shifted.into_iter().enumerate() {
        let joins = joins.get_or_insert_with(|| {
            nodes.empty(zone, "ZoneGridConnectivity", "ZoneGridConnectivity_t")
        });
        for (letter, own, sign) in [('a', 1, 1.), ('b', 0, -1.)] {
            let join = nodes.text(
                joins,
                &format!("Period_{number:04}{letter}"),
                "GridConnectivity_t",
                "Zone",
            );
            nodes.text(&join, "GridConnectivityType", "GridConnectivityType_t", "Abutting1to1");
            for (name, side) in [("PointList", own), ("PointListDonor", 1 - own)] {
                nodes.list(
                    &join,
                    name,
                    link.pairs.iter().map(|pair| pair[side] as i32 + 1).collect(),
                );
            }
            let property =
                nodes.empty(&join, "GridConnectivityProperty", "GridConnectivityProperty_t");
            let periodic = nodes.empty(&property, "Periodic", "Periodic_t");
            for (name, vector) in [
                ("RotationCenter", [0.; 3]),
                ("RotationAngle", [0.; 3]),
                ("Translation", shift.map(|x| sign * x)),
            ] {
                let vector = vector[..mesh.space_dimension()].iter().map(|&x| x as f32);
                nodes.add(&periodic, name, "DataArray_t", Vec::from_iter(vector));
            }
        }
    }
}

//! Boundary conditions and subregions, as their zone numbers them.

use super::Report;
use super::zone::{Zone, location, point_set};
use crate::Error;
use crate::convention::{FULL_NAME, TAG};
use crate::tree::{File, Node};

/// What a group is known by.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Title {
    pub(super) name: String,
    pub(super) tag: Option<i64>,
}

impl Title {
    /// `name`, unless the node's descriptors say more.
    pub(super) fn of(file: &File, node: &Node, name: &str) -> Result<Self, Error> {
        let name = file.text_of(node, FULL_NAME)?.unwrap_or_else(|| name.to_owned());
        Ok(Self { name, tag: file.text_of(node, TAG)?.and_then(|tag| tag.parse().ok()) })
    }
}

#[derive(Clone)]
pub(super) enum Members {
    /// Spans of element numbers, which include their ends.
    Elements(Vec<[i64; 2]>),
    /// The outer faces whose corners are all among these nodes.
    FacesAmong(Vec<u32>),
    Nodes(Vec<u32>),
}

pub(super) struct Patch<'a> {
    pub(super) node: &'a Node,
    pub(super) title: Title,
    /// Such as `BCWall`.
    pub(super) condition: Option<String>,
    pub(super) members: Members,
}

/// The family that a node names, unless it is the one that meshers give to all else.
pub(super) fn family(file: &File, node: &Node) -> Result<Option<String>, Error> {
    let name = file.text_of(node, "FamilyName")?;
    Ok(name.filter(|name| !matches!(&**name, "" | "Unspecified")))
}

pub(super) fn read<'a>(
    file: &File,
    zone: &Zone<'a>,
    report: &mut Report,
) -> Result<Vec<Patch<'a>>, Error> {
    let base = zone.base.node;
    let is_by_gmsh = file.text_of(base, "About")?.is_some_and(|about| about == "Created by Gmsh");
    let conditions = zone.node.all("ZoneBC_t").flat_map(|all| all.all("BC_t"));
    let mut patches = Vec::new();
    for node in conditions.chain(zone.node.all("ZoneSubRegion_t")) {
        let Some(members) = members(file, zone, node)? else {
            report.losses.push(format!(
                "{:?} is left out: the way in which it names its parts is not supported",
                node.path
            ));
            continue;
        };
        let mut names = vec![family(file, node)?.unwrap_or_else(|| node.name.clone())];
        let family = base.child(&names[0]).filter(|family| family.label == "Family_t");
        // Gmsh has a family for each entity, which lists the entity's physical groups.
        if let Some(family) =
            family.filter(|family| is_by_gmsh && family.all("FamilyName_t").next().is_some())
        {
            names =
                family.all("FamilyName_t").map(|name| file.text(name)).collect::<Result<_, _>>()?;
        }
        let mut condition = (node.label == "BC_t").then(|| file.text(node)).transpose()?;
        if condition.as_deref() == Some("FamilySpecified") {
            condition = family
                .and_then(|family| family.all("FamilyBC_t").next())
                .map(|own| file.text(own))
                .transpose()?;
        }
        condition.take_if(|own| {
            !own.starts_with("BC") || matches!(&**own, "BCTypeNull" | "BCTypeUserDefined")
        });
        for name in names {
            patches.push(Patch {
                node,
                title: Title::of(file, node, &name)?,
                condition: condition.clone(),
                members: members.clone(),
            });
        }
    }
    Ok(patches)
}

fn members(file: &File, zone: &Zone, node: &Node) -> Result<Option<Members>, Error> {
    let Some(set) = point_set(node) else { return Ok(None) };
    let location = location(file, node)?;
    let on_vertices = location == "Vertex" && !set.name.starts_with("Element");
    Ok(if on_vertices {
        let nodes = zone.nodes_in(file, set)?;
        Some(if node.label == "BC_t" { Members::FacesAmong(nodes) } else { Members::Nodes(nodes) })
    } else if !zone.is_structured {
        Some(Members::Elements(zone.spans(file, set)?))
    } else if set.name.contains("Range") && location != "CellCenter" {
        let corners = box_of_faces(zone, zone.corners(file, set)?, &location);
        corners.map(|corners| zone.nodes_in_box(corners, set)).transpose()?.map(Members::FacesAmong)
    } else {
        None
    })
}

/// The vertices of a structured zone's faces, which have the indices of their lowest corners.
fn box_of_faces(zone: &Zone, [a, b]: [[i64; 3]; 2], location: &str) -> Option<[[i64; 3]; 2]> {
    let named = ["IFace", "JFace", "KFace"].iter().position(|start| location.starts_with(start));
    let is_end =
        |&axis: &usize| a[axis] == b[axis] && [1, zone.size[axis] as i64].contains(&a[axis]);
    // In a layer of one cell, the index across the layer is 1 on every side.
    let likeliest =
        (0..zone.rank).filter(is_end).max_by_key(|&axis| (a[axis] > 1, zone.size[axis]));
    let normal = named.or(likeliest)?;
    let low = std::array::from_fn(|axis| a[axis].min(b[axis]));
    let high = std::array::from_fn(|axis| {
        // Some programs give the range of the vertices, whatever the location says.
        let last = a[axis].max(b[axis]);
        last + i64::from(axis != normal && last < zone.size[axis] as i64)
    });
    Some([low, high])
}

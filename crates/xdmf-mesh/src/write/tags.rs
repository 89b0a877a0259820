//! Groups as tags, of which a cell has one, or else as sets.

use super::parts::Part;
use crate::convention::Layout;
use mesh_core::{Entity, Feature, Group, LossKind, Losses, Mesh};
use std::borrow::Cow;
use std::collections::HashSet;

/// The members of a group in one part, as that counts them.
pub(super) struct Set<'g> {
    pub(super) group: &'g Group,
    pub(super) part: usize,
    pub(super) rows: Vec<u32>,
}

pub(super) struct Tags<'g> {
    /// For each cell, once any has one; 0 stands for none.
    values: Vec<i32>,
    /// A part, a tag in it, and the name of that tag.
    pub(super) names: Vec<(usize, i64, &'g str)>,
    /// For each part, that of the grid with its tags.
    pub(super) grid_names: Vec<String>,
    pub(super) sets: Vec<Set<'g>>,
}

/// The rows of some cells in each part.
fn by_part(cells: &[u32], parts: &[Part]) -> Vec<Vec<u32>> {
    let rows = |part: &Part| {
        cells.iter().filter_map(|&cell| Some(part.row_of(cell as usize)? as u32)).collect()
    };
    parts.iter().map(rows).collect()
}

fn grid_name(part: &Part, top: usize, layout: &Layout) -> String {
    match (&*layout.tag_grids[part.dimension], top - part.dimension, part.dimension) {
        ("" | "mesh", 0, _) => "cell_tags",
        ("" | "mesh", 1, _) => "facet_tags",
        ("" | "mesh", _, 1) => "edge_tags",
        ("" | "mesh", ..) => "vertex_tags",
        (own, ..) => own,
    }
    .to_owned()
}

impl<'g> Tags<'g> {
    pub(super) fn new(
        mesh: &Mesh,
        groups: &'g [Cow<Group>],
        parts: &[Part],
        layout: &Layout,
        losses: &mut Losses,
    ) -> Self {
        let grid_names =
            parts.iter().map(|part| grid_name(part, mesh.dimension(), layout)).collect();
        let mut tags = Self { values: Vec::new(), names: Vec::new(), grid_names, sets: Vec::new() };
        let were_sets = HashSet::<_>::from_iter(&layout.sets);
        let wanted = HashSet::<_>::from_iter(groups.iter().filter_map(|group| group.tag));
        let mut fresh = (1..).filter(|&tag| !wanted.contains(&i64::from(tag)));
        let mut taken = HashSet::new();
        let mut numbered = Vec::new();
        let mut overlapping = Vec::new();
        // The groups that the labels stand for come first, so that the labels come back.
        let has_label = |group: &Group| {
            group.entity == Entity::Cells
                && group
                    .members
                    .first()
                    .is_some_and(|&cell| Some(mesh.cell(cell as usize).label) == group.tag)
        };
        let mut ordered = Vec::from_iter(groups.iter().map(|group| &**group));
        ordered.sort_by_key(|group| !has_label(group));
        for group in ordered {
            if group.entity == Entity::Nodes || group.members.is_empty() {
                tags.sets.push(Set { group, part: 0, rows: group.members.clone() });
                continue;
            }
            tags.values.resize(mesh.cell_count(), 0);
            let rows = by_part(&group.members, parts);
            let homes = Vec::from_iter((0..parts.len()).filter(|&part| !rows[part].is_empty()));
            let was_set = were_sets.contains(&group.name);
            if was_set || group.members.iter().any(|&cell| tags.values[cell as usize] != 0) {
                overlapping.extend((!was_set).then_some(&*group.name));
                let sets = rows.into_iter().zip(0..).filter(|(rows, _)| !rows.is_empty());
                tags.sets.extend(sets.map(|(rows, part)| Set { group, part, rows }));
                continue;
            }
            let is_free =
                |&tag: &i32| tag != 0 && homes.iter().all(|&part| !taken.contains(&(part, tag)));
            let own = group.tag.and_then(|tag| i32::try_from(tag).ok()).filter(is_free);
            let tag = own.or_else(|| fresh.next()).unwrap_or(i32::MAX);
            match group.tag.filter(|_| own.is_none()) {
                Some(old) => losses.record(
                    LossKind::Changed(Feature::Groups),
                    format!("group {:?} gets the tag {tag} in place of {old}", group.name),
                ),
                None => {
                    numbered.extend(own.is_none().then(|| format!("{:?} is {tag}", group.name)))
                }
            }
            for &cell in &group.members {
                tags.values[cell as usize] = tag;
            }
            taken.extend(homes.iter().map(|&part| (part, tag)));
            let named = homes.into_iter().filter(|_| !group.name.is_empty());
            tags.names.extend(named.map(|part| (part, tag.into(), &*group.name)));
        }
        if !numbered.is_empty() {
            losses.note(format!("among the tags, {}", first_few(&numbered)));
        }
        if !overlapping.is_empty() {
            let names = Vec::from_iter(overlapping.iter().map(|name| format!("{name:?}")));
            losses.note(format!(
                "a cell has one tag, so these groups are sets, which DOLFINx does not read: {}",
                first_few(&names)
            ));
        }
        tags
    }

    pub(super) fn has_any(&self, part: &Part) -> bool {
        !self.values.is_empty() && part.cells().any(|cell| self.values[cell] != 0)
    }

    pub(super) fn of(&self, part: &Part) -> Vec<i32> {
        part.cells().map(|cell| self.values.get(cell).copied().unwrap_or(0)).collect()
    }
}

fn first_few(items: &[String]) -> String {
    const LISTED: usize = 12;
    let more = if items.len() > LISTED { " and so on" } else { "" };
    format!("{}{more}", items[..items.len().min(LISTED)].join(", "))
}

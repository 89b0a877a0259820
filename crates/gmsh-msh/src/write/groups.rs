//! Physical groups from a mesh's groups and labels.

use super::safe_name;
use crate::Version;
use crate::layout::Layout;
use crate::layout::partitions::is_ghost_group;
use crate::private::UNGROUPED;
use mesh_core::{Entity, Feature, Group, LossKind, Losses, Mesh};
use std::collections::{BTreeMap, HashMap, HashSet};

pub(super) struct Physical {
    pub dimension: usize,
    pub tag: i32,
    pub name: String,
    /// Whether it goes into `$PhysicalNames`, which alone can tell of an empty group.
    pub is_listed: bool,
}

pub(super) struct Physicals {
    pub all: Vec<Physical>,
    /// Which set of groups each cell is in; empty if all are in none, which is set 0.
    pub set_of_cell: Vec<u32>,
    /// Each set as a smaller set and one more tag.
    sets: Vec<(u32, i32)>,
    /// Whether the groups say all that the cells' labels do.
    pub hold_labels: bool,
}

/// Cells of one dimension that are to be a group.
struct Part<'a> {
    name: &'a str,
    dimension: usize,
    wanted_tag: Option<i64>,
    members: Vec<u32>,
}

impl Physicals {
    pub(super) fn new(mesh: &Mesh, layout: &Layout, version: Version, losses: &mut Losses) -> Self {
        let has_ghost_entities = !layout.partitioning.ghost_entities.is_empty();
        let groups =
            mesh.groups().iter().filter(|group| !(has_ghost_entities && is_ghost_group(group)));
        let (groups, of_nodes): (Vec<_>, Vec<_>) = groups.partition(|g| g.entity == Entity::Cells);
        losses.record_dropped(
            Feature::Groups,
            "node group",
            of_nodes.iter().map(|group| &*group.name),
        );
        let mut parts: Vec<_> = groups.iter().flat_map(|group| split(mesh, group)).collect();
        let is_labelled = mesh.blocks().iter().any(|block| block.labels().as_uniform() != Some(0));
        let from_labels = if is_labelled && !layout.labels_are_entities {
            label_parts(mesh, &parts)
        } else {
            Some(Vec::new())
        };
        let hold_labels = from_labels.is_some();
        parts.extend(from_labels.into_iter().flatten());

        let set_of_cell = vec![0; if parts.is_empty() { 0 } else { mesh.cell_count() }];
        let mut physicals = Self { all: Vec::new(), set_of_cell, sets: vec![(0, 0)], hold_labels };
        for (part, tag) in parts.iter().zip(choose_tags(&parts, version)) {
            if let Some(wanted) = part.wanted_tag.filter(|&wanted| wanted != i64::from(tag)) {
                losses.record(
                    LossKind::Changed(Feature::Groups),
                    format!("group {:?} gets the tag {tag} in place of {wanted}", part.name),
                );
            }
            let (name, is_listed) = (
                safe_name(Feature::Groups, part.name, losses),
                !part.name.is_empty() || part.members.is_empty(),
            );
            physicals.all.push(Physical { dimension: part.dimension, tag, name, is_listed });
            physicals.add_members(&part.members, tag);
        }
        if layout.version.is_none() || layout.habits.groups_the_rest {
            physicals.group_the_rest(mesh);
        }
        physicals
    }

    /// Where only some cells are in groups, Gmsh saves no others and meshio refuses the file.
    fn group_the_rest(&mut self, mesh: &Mesh) {
        if self.sets.len() == 1 {
            return;
        }
        let cells =
            (0..).zip(&self.set_of_cell).filter_map(|(cell, &set)| (set == 0).then_some(cell));
        let rest = Group::new(UNGROUPED, Entity::Cells, cells.collect());
        let taken: HashSet<_> = self.all.iter().map(|group| group.tag).collect();
        let above = taken.iter().max().and_then(|greatest| greatest.checked_add(1));
        let tag = above.or_else(|| (1..).find(|tag| !taken.contains(tag))).unwrap_or(i32::MAX);
        for Part { dimension, members, .. } in split(mesh, &rest) {
            if !members.is_empty() {
                self.all.push(Physical { dimension, tag, name: UNGROUPED.into(), is_listed: true });
                self.add_members(&members, tag);
            }
        }
    }

    fn add_members(&mut self, members: &[u32], tag: i32) {
        let (first_new, mut grown, mut last) = (self.sets.len() as u32, HashMap::new(), None);
        for &cell in members {
            let set = &mut self.set_of_cell[cell as usize];
            if *set >= first_new {
                continue;
            }
            let (old, new) = last.filter(|(old, _)| old == set).unwrap_or_else(|| {
                let new = *grown.entry(*set).or_insert_with(|| {
                    self.sets.push((*set, tag));
                    self.sets.len() as u32 - 1
                });
                (*set, new)
            });
            (*set, last) = (new, Some((old, new)));
        }
    }

    /// The tags of a set of groups.
    pub(super) fn tags(&self, mut set: u32) -> Vec<i32> {
        let mut tags = Vec::new();
        while set != 0 {
            tags.push(self.sets[set as usize].1);
            set = self.sets[set as usize].0;
        }
        tags.reverse();
        tags
    }
}

/// A physical group has one dimension, so a group of several becomes several of one name.
fn split<'a>(mesh: &Mesh, group: &'a Group) -> Vec<Part<'a>> {
    let mut members: [Vec<u32>; 4] = Default::default();
    let (mut cells, mut dimension) = (0..0, 0);
    for &cell in &group.members {
        if !cells.contains(&(cell as usize)) {
            let run =
                mesh.runs()[mesh.runs().partition_point(|run| run.cells().end <= cell as usize)];
            (cells, dimension) =
                (run.cells(), mesh.blocks()[run.block()].kind().shape().dimension());
        }
        members[dimension].push(cell);
    }
    let if_empty = group
        .members
        .is_empty()
        .then(|| group.dimension.map_or(mesh.dimension(), usize::from).min(3));
    let parts = members
        .into_iter()
        .enumerate()
        .filter(|(at, members)| !members.is_empty() || if_empty == Some(*at));
    parts
        .map(|(dimension, members)| Part {
            name: &group.name,
            dimension,
            wanted_tag: group.tag,
            members,
        })
        .collect()
}

/// A group for each label that no group stands for yet; `None` if labels and groups cross.
fn label_parts(mesh: &Mesh, parts: &[Part]) -> Option<Vec<Part<'static>>> {
    let labels: Vec<_> = mesh.cells().map(|cell| cell.label).collect();
    let mut is_covered = vec![false; labels.len()];
    for part in parts {
        for cell in part.members.iter().map(|&cell| cell as usize) {
            is_covered[cell] = Some(labels[cell]) == part.wanted_tag;
            if !is_covered[cell] {
                return None;
            }
        }
    }
    let mut members = BTreeMap::<_, Vec<u32>>::new();
    for (cell, number) in
        mesh.cells().zip(0..).filter(|(cell, at)| cell.label != 0 && !is_covered[*at as usize])
    {
        members.entry((cell.kind.shape().dimension(), cell.label)).or_default().push(number);
    }
    let is_taken = |part: &Part| {
        part.wanted_tag.is_some_and(|tag| members.contains_key(&(part.dimension, tag)))
    };
    if parts.iter().any(is_taken) || members.keys().any(|&(_, label)| as_tag(label).is_none()) {
        return None;
    }
    let part = |((dimension, label), members)| Part {
        name: "",
        dimension,
        wanted_tag: Some(label),
        members,
    };
    Some(members.into_iter().map(part).collect())
}

fn as_tag(number: i64) -> Option<i32> {
    i32::try_from(number).ok().filter(|tag| *tag > 0)
}

/// Each part's own tag where that is possible, and otherwise one that no group has.
fn choose_tags(parts: &[Part], version: Version) -> Vec<i32> {
    let wanted: HashSet<_> = parts.iter().filter_map(|part| as_tag(part.wanted_tag?)).collect();
    let (mut fresh, mut given) = ((1..).filter(|tag| !wanted.contains(tag)), HashSet::new());
    let own = |part: &Part| {
        // In an element of version 2, the tag 0 means no group.
        let may_be_zero = version == Version::V4_1 || part.members.is_empty();
        let wanted = part.wanted_tag?;
        let tag = as_tag(wanted).or((wanted == 0 && may_be_zero).then_some(0));
        tag.filter(|&tag| given.insert((part.dimension, tag)))
    };
    parts.iter().map(own).map(|own| own.or_else(|| fresh.next()).unwrap_or(i32::MAX)).collect()
}

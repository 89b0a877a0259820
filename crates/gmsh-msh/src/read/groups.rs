//! Physical groups, and what their tags say of the entities.

use super::{Content, Span};
use crate::Version;
use crate::layout::EntityKey;
use crate::layout::partitions::GHOST_GROUP;
use crate::private::UNGROUPED;
use mesh_core::{Entity, Group};
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::mem::take;

/// The signed physical tags of each entity that has elements.
pub(super) type EntityGroups = BTreeMap<EntityKey, BTreeSet<i32>>;

impl Content {
    pub(super) fn physicals_of<'a>(&'a self, span: &'a Span) -> &'a [i32] {
        match self.layout.version {
            Some(Version::V4_1) if self.layout.partitioning.is_interface(span.entity) => &[],
            Some(Version::V4_1) => {
                self.layout.entities.get(&span.entity).map_or(&[], |e| &e.physicals)
            }
            _ if span.physical == 0 => &[],
            _ => std::slice::from_ref(&span.physical),
        }
    }

    pub(super) fn entity_groups(&self) -> EntityGroups {
        let mut groups = EntityGroups::new();
        let mut seen = HashSet::new();
        for span in self.spans.iter().filter(|span| seen.insert((span.entity, span.physical))) {
            groups.entry(span.entity).or_default().extend(self.physicals_of(span));
        }
        groups
    }

    /// A negative tag says that the group wants the entity turned round. It is turned if all agree,
    /// unless a view has samples that could not follow.
    pub(super) fn note_signs(&mut self, groups: &EntityGroups) {
        let may_turn = self.views.all.iter().all(|view| self.views.special_scheme(view).is_none());
        for (&[dimension, entity], tags) in groups {
            if may_turn && tags.last().is_some_and(|&greatest| greatest < 0) {
                self.layout.turned.insert([dimension, entity]);
            } else {
                let reversed = tags.range(..0).map(|tag| tag.saturating_abs());
                let reversed = reversed.filter(|tag| !tags.contains(tag));
                self.layout.reversed.extend(reversed.map(|tag| [dimension, entity, tag]));
            }
        }
    }

    /// The named groups in the order of their names, then the others by dimension and tag, then the
    /// ghosts. `cells` has the cell of each element, or is empty.
    pub(super) fn groups(&mut self, cells: &[u32], mesh_dimension: i32) -> Vec<Group> {
        let mut members = BTreeMap::<EntityKey, Vec<u32>>::new();
        let mut ghosts = Vec::new();
        for (span, elements) in self.spans_with_elements() {
            for tag in self.physicals_of(span).iter().map(|tag| tag.saturating_abs()) {
                members.entry([span.entity[0], tag]).or_default().extend(elements.clone());
            }
            if self.layout.partitioning.ghost_entities.contains_key(&span.entity) {
                ghosts.extend(elements);
            }
        }
        let mut groups = Vec::new();
        for name in take(&mut self.names) {
            let keys = (0..=3).map(|dimension| [dimension, name.tag]);
            let mut keys: Vec<_> =
                keys.filter(|key| name.dimension.is_none() && members.contains_key(key)).collect();
            if keys.is_empty() {
                keys.push([name.dimension.unwrap_or(mesh_dimension), name.tag]);
            }
            for key in keys {
                groups.push(group(
                    key,
                    &name.text,
                    members.remove(&key).unwrap_or_default(),
                    cells,
                ));
                if !name.suffix.is_empty() {
                    self.layout.name_suffixes.insert(key, name.suffix.clone());
                }
            }
        }
        self.layout.habits.groups_the_rest = groups.iter().any(|group| group.name == UNGROUPED);
        groups.retain(|group| group.name != UNGROUPED);
        groups.extend(members.into_iter().map(|(key, members)| group(key, "", members, cells)));
        groups.extend((!ghosts.is_empty()).then(|| Group::new(GHOST_GROUP, Entity::Cells, ghosts)));
        groups
    }
}

fn group([dimension, tag]: EntityKey, name: &str, mut members: Vec<u32>, cells: &[u32]) -> Group {
    if !cells.is_empty() {
        for member in &mut members {
            *member = cells[*member as usize];
        }
    }
    members.sort_unstable();
    members.dedup();
    let mut group = Group::new(name, Entity::Cells, members);
    group.dimension = Some(dimension as u8);
    group.tag = Some(tag.into());
    group
}

/// Whether some entities of one dimension are in the same groups.
pub(super) fn entities_say_more(groups: &EntityGroups) -> bool {
    let mut seen = HashSet::new();
    let unsigned =
        |tags: &BTreeSet<i32>| BTreeSet::from_iter(tags.iter().map(|tag| tag.saturating_abs()));
    !groups.iter().all(|([dimension, _], tags)| seen.insert((dimension, unsigned(tags))))
}

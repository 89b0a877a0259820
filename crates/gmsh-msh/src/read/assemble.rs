//! Making a mesh of what the sections said.

use super::tags::TagMap;
use super::views::{self, Lookup};
use super::{Batch, Content, Span};
use crate::layout::EntityKey;
use crate::repeats::first_alike;
use crate::{Error, Version};
use mesh_core::{Entity, Group, Labels, Loaded, Mesh};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::iter::repeat_n;
use std::mem::take;

impl Content {
    pub(super) fn assemble(mut self) -> Result<Loaded, Error> {
        let mut mesh = Mesh::new(3, take(&mut self.points))?;
        for Batch { element, mut nodes } in take(&mut self.batches) {
            element.to_model_order(&mut nodes);
            let labels = Labels::uniform(0, nodes.len() / element.positions.len());
            mesh.add_cells(element.kind, nodes, labels)?;
        }
        let cells = self.cell_of_each_element(&mesh);
        let kept = first_elements(&cells);
        if !cells.is_empty() {
            mesh = only_cells(&mesh, &kept)?;
        }
        for group in self.groups(&cells) {
            mesh.add_group(group)?;
        }
        self.keep_entities(&mut mesh, &kept)?;
        if !self.views.is_empty() {
            let twice = |tag| {
                mesh_core::Error::Invalid(format!(
                    "two elements have the tag {tag}, so their data is in doubt"
                ))
            };
            let (elements, views) =
                (TagMap::new(&self.element_tags).map_err(twice)?, take(&mut self.views));
            let lookup = Lookup { nodes: self.node_map(), elements: &elements, cells: &cells };
            let losses = views::attach(views, &lookup, &mut mesh)?;
            self.losses.extend(losses);
        }
        mesh.set_node_ids(self.node_tags.into_ids())?;
        mesh.set_cell_ids(match (self.element_tags.into_ids(), cells.is_empty()) {
            (ids, true) => ids,
            (Some(ids), false) => Some(kept.iter().map(|&at| ids[at as usize]).collect()),
            (None, false) => Some(kept.iter().map(|&at| i64::from(at) + 1).collect()),
        })?;
        self.links.into_iter().try_for_each(|link| mesh.add_periodic_link(link))?;
        mesh.set_comments(self.comments);
        // It no longer holds if another program has moved the nodes off their plane.
        mesh.set_space_dimension(self.space_dimension.unwrap_or(3)).ok();
        let is_v2 = self.layout.version == Some(Version::V2_2);
        self.layout.attach(&mut mesh)?;
        let groups = mesh.groups();
        let is_unsorted = is_v2
            && mesh.cell_count() > 0
            && !groups.is_empty()
            && groups.iter().all(|group| group.members.is_empty());
        let warning = "the named groups have no elements; Gmsh saves MSH 2.2 so under Mesh.SaveAll";
        let warnings = is_unsorted.then(|| warning.to_owned()).into_iter().collect();
        Ok(Loaded::new(mesh, warnings).with_losses(self.losses))
    }

    fn for_each_element(&self) -> impl Iterator<Item = &Span> {
        self.spans.iter().flat_map(|span| repeat_n(span, span.len))
    }

    /// Merges the records of an element that is in several groups. Empty if there are none. A second
    /// record in the same group, or in no group, is a true duplicate and stays one.
    fn cell_of_each_element(&self, mesh: &Mesh) -> Vec<u32> {
        let mut first_group = [None; 4];
        let has_two_groups = self.spans.iter().filter(|span| span.physical != 0).any(|span| {
            *first_group[span.entity[0] as usize].get_or_insert(span.physical) != span.physical
        });
        let Some(firsts) = has_two_groups.then(|| first_alike(mesh)).flatten() else {
            return Vec::new();
        };
        let physicals: Vec<_> = self.for_each_element().map(|span| span.physical).collect();
        let (mut cells, mut count, mut joined) =
            (Vec::with_capacity(firsts.len()), 0, HashSet::new());
        for (&first, &physical) in firsts.iter().zip(&physicals) {
            let original = physicals[first as usize];
            if physical != 0
                && original != 0
                && physical != original
                && joined.insert((first, physical))
            {
                cells.push(cells[first as usize]);
            } else {
                cells.push(count);
                count += 1;
            }
        }
        cells
    }

    fn physicals_of<'a>(&'a self, span: &'a Span) -> &'a [i32] {
        match self.layout.version {
            Some(Version::V4_1) => self.physicals.get(&span.entity).map_or(&[], Vec::as_slice),
            _ if span.physical == 0 => &[],
            _ => std::slice::from_ref(&span.physical),
        }
    }

    /// The named groups in the order of their names, then the others by dimension and tag.
    fn groups(&self, cells: &[u32]) -> Vec<Group> {
        let (mut members, mut start) = (BTreeMap::<EntityKey, Vec<u32>>::new(), 0);
        for span in &self.spans {
            let elements = start..start + span.len as u32;
            // A negative tag says that the group wants the entity turned round.
            for tag in self.physicals_of(span).iter().map(|tag| tag.saturating_abs()) {
                members.entry([span.entity[0], tag]).or_default().extend(elements.clone());
            }
            start = elements.end;
        }
        let group = |key: EntityKey, name: &str, mut members: Vec<u32>| {
            if !cells.is_empty() {
                members.iter_mut().for_each(|member| *member = cells[*member as usize]);
            }
            members.sort_unstable();
            members.dedup();
            let mut group = Group::new(name, Entity::Cells, members);
            (group.dimension, group.tag) = (Some(key[0] as u8), Some(key[1].into()));
            group
        };
        let named = self
            .names
            .iter()
            .map(|(key, name)| group(*key, name, members.remove(key).unwrap_or_default()));
        let mut groups: Vec<_> = named.collect();
        groups.extend(members.into_iter().map(|(key, members)| group(key, "", members)));
        groups
    }

    /// Whether some entities of one dimension are in the same groups.
    fn entities_say_more_than_groups(&self) -> bool {
        let mut groups = BTreeMap::<EntityKey, Vec<i32>>::new();
        let mut seen = HashSet::new();
        for span in self.spans.iter().filter(|span| seen.insert((span.entity, span.physical))) {
            groups.entry(span.entity).or_default().extend(self.physicals_of(span));
        }
        let mut owners = HashMap::new();
        groups.into_iter().any(|([dimension, tag], mut groups)| {
            groups.sort_unstable();
            owners.insert((dimension, groups), tag).is_some()
        })
    }

    /// Elementary tags become labels where a file has nothing else to tell its parts apart.
    fn keep_entities(&mut self, mesh: &mut Mesh, kept: &[u32]) -> Result<(), Error> {
        let mut tags = Vec::with_capacity(self.element_tags.len());
        self.spans.iter().for_each(|span| tags.resize(tags.len() + span.len, span.entity[1]));
        if !kept.is_empty() {
            tags = kept.iter().map(|&at| tags[at as usize]).collect();
        }
        self.layout.entities_matter = self.entities_say_more_than_groups();
        if !self.layout.entities_matter || !mesh.groups().is_empty() {
            self.layout.cell_entities = tags;
            return Ok(());
        }
        self.layout.labels_are_entities = true;
        for kind in mesh.blocks().iter().map(|block| block.kind()).collect::<Vec<_>>() {
            let labels =
                mesh.cell_numbers(kind).into_iter().map(|cell| i64::from(tags[cell as usize]));
            mesh.set_cell_labels(kind, labels.collect())?;
        }
        Ok(())
    }
}

/// The first element of each cell.
fn first_elements(cells: &[u32]) -> Vec<u32> {
    let mut firsts = Vec::new();
    for (&cell, element) in cells.iter().zip(0..) {
        if cell as usize == firsts.len() {
            firsts.push(element);
        }
    }
    firsts
}

fn only_cells(all: &Mesh, kept: &[u32]) -> Result<Mesh, Error> {
    let mut mesh = Mesh::new(3, all.points().to_vec())?;
    for cell in kept.iter().map(|&at| all.cell(at as usize)) {
        mesh.push_cell(cell.kind, cell.nodes, 0)?;
    }
    Ok(mesh)
}

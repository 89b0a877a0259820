//! Making one cell of the records that version 2 has for an element in several groups.

use super::Content;
use super::groups::EntityGroups;
use super::tags::TagMap;
use crate::Version;
use crate::repeats::first_alike;
use mesh_core::{Error, Mesh};
use std::collections::HashSet;

/// How the records of version 2 make cells. Both lists are empty if each makes its own.
#[derive(Default)]
pub(super) struct Merging {
    pub cell_of_element: Vec<u32>,
    /// The first element of each cell.
    pub firsts: Vec<u32>,
}

impl Merging {
    /// The values of the cells, from those of the elements.
    pub(super) fn select<T: Copy>(&self, values: Vec<T>) -> Vec<T> {
        if self.firsts.is_empty() {
            values
        } else {
            self.firsts.iter().map(|&at| values[at as usize]).collect()
        }
    }
}

/// Finds the cell that an element's tag names.
pub(super) struct CellMap<'a> {
    elements: TagMap,
    merging: &'a Merging,
}

impl CellMap<'_> {
    pub(super) fn get(&self, tag: i64) -> Option<u32> {
        let element = self.elements.get(tag)?;
        Some(self.merging.cell_of_element.get(element as usize).map_or(element, |&cell| cell))
    }

    /// Whether the tag names a record for a further group.
    pub(super) fn is_repeat(&self, tag: i64) -> bool {
        let firsts = &self.merging.firsts;
        !firsts.is_empty()
            && self.elements.get(tag).is_some_and(|element| firsts.binary_search(&element).is_err())
    }
}

impl Content {
    /// Merges the records of an element that is in several groups. A second record in the same group,
    /// in no group, or in another entity or partition is a true duplicate and stays one.
    pub(super) fn merging(&self, mesh: &Mesh, groups: &EntityGroups) -> Merging {
        let may_repeat = self.layout.version != Some(Version::V4_1)
            && groups.values().any(|tags| tags.len() > 1);
        let owners = || self.per_element(|span| (span.entity[1], span.partitions));
        let mut merging = Merging::default();
        let Some(alike) = may_repeat.then(|| first_alike(mesh, &owners())).flatten() else {
            return merging;
        };
        let physicals = self.per_element(|span| span.physical.saturating_abs());
        let mut joined = HashSet::new();
        for ((first, &physical), element) in alike.into_iter().zip(&physicals).zip(0..) {
            let original = physicals[first as usize];
            if original != 0
                && ![0, original].contains(&physical)
                && joined.insert((first, physical))
            {
                merging.cell_of_element.push(merging.cell_of_element[first as usize]);
            } else {
                merging.cell_of_element.push(merging.firsts.len() as u32);
                merging.firsts.push(element);
            }
        }
        merging
    }

    /// It is empty if nothing refers to elements, since their tags then need not be distinct.
    pub(super) fn cell_map<'a>(&self, merging: &'a Merging) -> Result<CellMap<'a>, Error> {
        let twice = |tag| {
            Error::Invalid(format!("two elements have the tag {tag}, so their data is in doubt"))
        };
        let elements = if self.views.all.is_empty() && self.ghosts.is_empty() {
            TagMap::Regular { first: 1, count: 0 }
        } else {
            TagMap::new(&self.element_tags).map_err(twice)?
        };
        Ok(CellMap { elements, merging })
    }
}

pub(super) fn only_cells(all: &Mesh, kept: &[u32]) -> Result<Mesh, Error> {
    let mut mesh = Mesh::new(3, all.points().to_vec())?;
    for cell in kept.iter().map(|&at| all.cell(at as usize)) {
        mesh.push_cell(cell.kind, cell.nodes, 0)?;
    }
    Ok(mesh)
}

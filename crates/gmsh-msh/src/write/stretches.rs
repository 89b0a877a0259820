//! Cutting the cells into stretches, and giving each an entity.

use super::groups::Physicals;
use crate::Version;
use crate::layout::{EntityKey, Layout};
use crate::link::linked_entities;
use mesh_core::Mesh;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// Cells that follow each other and are alike in all but their nodes.
pub(super) struct Stretch {
    pub block: usize,
    pub rows: Range<usize>,
    pub first_cell: usize,
    pub entity: EntityKey,
    /// Their set of groups.
    pub set: u32,
    /// Their list of partition tags.
    pub partitions: i32,
    /// Their part in periodic links; 0 for none.
    class: u32,
    /// Whether the file has them the other way round, with negative physical tags.
    pub is_turned: bool,
}

impl Stretch {
    pub(super) fn cells(&self) -> Range<usize> {
        self.first_cell..self.first_cell + self.rows.len()
    }

    /// What the elements of a block of version 4 share.
    pub(super) const fn block_key(&self) -> (EntityKey, usize) {
        (self.entity, self.block)
    }
}

/// A cell's value in a list that is empty where all are 0.
pub(super) fn or_zero<T: Copy + Default>(values: &[T], cell: usize) -> T {
    values.get(cell).copied().unwrap_or_default()
}

pub(super) fn cut(
    mesh: &Mesh,
    layout: &Layout,
    groups: &Physicals,
    classes: &[u32],
) -> Vec<Stretch> {
    let key = |cell| {
        let partitions = or_zero(&layout.partition_tags.of_cell, cell);
        (
            or_zero(&layout.cell_entities, cell),
            or_zero(&groups.set_of_cell, cell),
            partitions,
            or_zero(classes, cell),
        )
    };
    let are_all_alike = layout.cell_entities.is_empty()
        && groups.set_of_cell.is_empty()
        && layout.partition_tags.of_cell.is_empty()
        && classes.is_empty();
    let may_be_negative = |set| set != 0 && !groups.tags(set).contains(&0);
    let mut all = Vec::new();
    for run in mesh.runs() {
        let block = run.block();
        let dimension = mesh.blocks()[block].kind().shape().dimension() as i32;
        let row = |cell: usize| cell - run.cells().start + run.rows().start;
        let mut cells = run.cells();
        while !cells.is_empty() {
            let first_cell = cells.start;
            let first @ (tag, set, partitions, class) = key(first_cell);
            let other = || cells.clone().find(|&cell| key(cell) != first);
            cells.start = if are_all_alike { None } else { other() }.unwrap_or(cells.end);
            let entity = [dimension, tag];
            let is_turned = layout.turned.contains(&entity) && may_be_negative(set);
            let rows = row(first_cell)..row(cells.start);
            all.push(Stretch {
                block,
                rows,
                first_cell,
                entity,
                set,
                partitions,
                class,
                is_turned,
            });
        }
    }
    all
}

/// Gives out the entity tags that nothing has yet.
pub(super) struct FreshTags {
    taken: HashSet<EntityKey>,
    /// By dimension.
    last: [i32; 4],
}

impl FreshTags {
    pub(super) fn new(stretches: &[Stretch], layout: &Layout) -> Self {
        let mut taken: HashSet<_> = stretches.iter().map(|stretch| stretch.entity).collect();
        taken.extend(layout.entities.keys().chain(layout.partitioning.ghost_entities.keys()));
        taken.extend(layout.periodic.iter().flat_map(|&link| linked_entities(link)));
        Self { taken, last: [0; 4] }
    }

    pub(super) fn next(&mut self, dimension: i32) -> i32 {
        let last = &mut self.last[dimension as usize];
        *last += 1;
        while self.taken.contains(&[dimension, *last]) {
            *last += 1;
        }
        *last
    }
}

/// Keeps the entities that the mesh came with where it can, and makes up the others. In version 4
/// all cells of an entity are in the same groups. In either, a link takes whole entities.
pub(super) fn choose_entities(
    stretches: &mut [Stretch],
    layout: &Layout,
    version: Version,
    fresh: &mut FreshTags,
) {
    let is_known = !layout.cell_entities.is_empty();
    let follows_groups = version == Version::V4_1 || !is_known;
    // Version 2 means no entity by tag 0, but that stays where it is a label.
    let any_tag_stays =
        version == Version::V2_2 || layout.version == Some(version) || layout.labels_are_entities;
    let mut chosen = HashMap::new();
    let mut kept = HashSet::new();
    for stretch in stretches {
        let [dimension, tag] = stretch.entity;
        let may_stay = is_known && (tag > 0 || any_tag_stays);
        let key = (stretch.entity, follows_groups.then_some(stretch.set), stretch.class);
        stretch.entity[1] = *chosen.entry(key).or_insert_with(|| {
            if may_stay && kept.insert([dimension, tag]) { tag } else { fresh.next(dimension) }
        });
    }
}

/// Puts the stretches of each entity and type together, where the first of them is. Returns whether
/// any has moved.
pub(super) fn gather(stretches: &mut [Stretch]) -> bool {
    let mut starts = HashMap::new();
    stretches.sort_by_cached_key(|stretch| {
        *starts.entry(stretch.block_key()).or_insert(stretch.first_cell)
    });
    !stretches.is_sorted_by_key(|stretch| stretch.first_cell)
}

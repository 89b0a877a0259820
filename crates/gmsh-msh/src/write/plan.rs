//! All that is decided before a byte is written: tags, groups and entities.

use super::groups::Physicals;
use crate::element::ElementType;
use crate::layout::{EntityKey, Layout};
use crate::repeats::first_alike;
use crate::{Version, WriteOptions};
use mesh_core::{CellBlock, Error, Feature, LossKind, Losses, Mesh};
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// Cells that follow each other and have the same kind, entity and groups.
pub(super) struct Stretch {
    pub block: usize,
    pub rows: Range<usize>,
    pub first_cell: usize,
    pub entity: EntityKey,
    pub set: u32,
}

/// The tags of nodes or cells.
#[derive(Clone, Copy)]
pub(super) struct Tags<'a> {
    /// `None` for 1, 2, 3 and so on.
    ids: Option<&'a [i64]>,
    pub least: i64,
    pub greatest: i64,
}

impl<'a> Tags<'a> {
    /// The file's own ids if they are distinct and from 1 to `limit`.
    fn new(
        feature: Feature,
        ids: Option<&'a [i64]>,
        count: usize,
        limit: i64,
        losses: &mut Losses,
    ) -> Self {
        let plain = Self { ids: None, least: count.min(1) as i64, greatest: count as i64 };
        let mut sorted = ids.unwrap_or_default().to_vec();
        sorted.sort_unstable();
        let (Some(&least), Some(&greatest)) = (sorted.first(), sorted.last()) else { return plain };
        if least >= 1 && greatest <= limit && sorted.is_sorted_by(|a, b| a < b) {
            return Self { ids, least, greatest };
        }
        let what = if feature == Feature::NodeIds { "node" } else { "cell" };
        losses.record(
            LossKind::Changed(feature),
            format!("{what} ids are replaced, since tags are distinct and from 1 to {limit}"),
        );
        plain
    }

    #[inline(always)]
    pub(super) fn get(self, index: usize) -> i64 {
        self.ids.map_or(index as i64 + 1, |ids| ids[index])
    }
}

pub(super) struct Plan<'a> {
    pub mesh: &'a Mesh,
    pub version: Version,
    pub binary: bool,
    pub layout: Layout,
    /// By block of the mesh.
    pub types: Vec<ElementType>,
    pub groups: Physicals,
    pub stretches: Vec<Stretch>,
    pub node_tags: Tags<'a>,
    pub cell_tags: Tags<'a>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        mesh: &'a Mesh,
        options: &WriteOptions,
        losses: &mut Losses,
    ) -> Result<Self, Error> {
        let mut layout = Layout::of(mesh);
        let version = options.version.or(layout.version).unwrap_or(Version::V4_1);
        let binary = options.binary.unwrap_or(layout.binary);
        if layout.labels_are_entities {
            let tags: Result<_, _> = mesh.cells().map(|cell| i32::try_from(cell.label)).collect();
            layout.labels_are_entities = tags.is_ok() && mesh.groups().is_empty();
            layout.cell_entities = tags.unwrap_or_default();
        }
        let groups = Physicals::new(mesh, !layout.labels_are_entities, losses);
        let mut stretches = stretches(mesh, &layout.cell_entities, &groups.set_of_cell);
        choose_entities(&mut stretches, &mut layout, version, mesh);

        // Binary views have 32-bit tags in either version.
        let has_views = !mesh.fields().is_empty()
            || !groups.hold_labels
            || mesh.node_labels().as_uniform() != Some(0);
        let is_narrow = version == Version::V2_2 || (binary && has_views);
        let limit = if is_narrow { i32::MAX.into() } else { i64::MAX };
        let repeats = |s: &Stretch| s.rows.len() * groups.tags(s.set).len().saturating_sub(1);
        let repeats =
            if version == Version::V2_2 { stretches.iter().map(repeats).sum() } else { 0 };
        if mesh.node_count().max(mesh.cell_count() + repeats) as i64 > limit {
            return Err(Error::Unsupported(
                "the mesh is too large for 32-bit tags; write MSH 4.1".into(),
            ));
        }
        if version == Version::V2_2 {
            warn_of_merging(mesh, &groups.set_of_cell, losses);
            if !layout.reversed.is_empty() {
                losses.record(
                    LossKind::Dropped(Feature::Tables),
                    "groups no longer turn entities round by a negative tag; MSH 4.1 keeps that",
                );
            }
        }
        Ok(Self {
            types: mesh.blocks().iter().map(element_type).collect::<Result<_, _>>()?,
            node_tags: Tags::new(
                Feature::NodeIds,
                mesh.node_ids(),
                mesh.node_count(),
                limit,
                losses,
            ),
            cell_tags: Tags::new(
                Feature::CellIds,
                mesh.cell_ids(),
                mesh.cell_count(),
                limit - repeats as i64,
                losses,
            ),
            mesh,
            version,
            binary,
            layout,
            groups,
            stretches,
        })
    }
}

fn element_type(block: &CellBlock) -> Result<ElementType, Error> {
    let kind = block.kind();
    ElementType::of_kind(kind).ok_or_else(|| {
        Error::Unsupported(format!("MSH has no element type for {kind} cells; lower their order"))
    })
}

/// Either list may be empty, for zeros.
fn stretches(mesh: &Mesh, entities: &[i32], sets: &[u32]) -> Vec<Stretch> {
    let key = |cell: usize| {
        (entities.get(cell).map_or(0, |&tag| tag), sets.get(cell).map_or(0, |&set| set))
    };
    let mut all = Vec::new();
    for run in mesh.runs() {
        let dimension = mesh.blocks()[run.block()].kind().shape().dimension() as i32;
        let mut cells = run.cells();
        while !cells.is_empty() {
            let (first_cell, (tag, set)) = (cells.start, key(cells.start));
            cells.start = cells.clone().find(|&cell| key(cell) != (tag, set)).unwrap_or(cells.end);
            let row = |cell: usize| cell - run.cells().start + run.rows().start;
            let rows = row(first_cell)..row(cells.start);
            all.push(Stretch {
                block: run.block(),
                rows,
                first_cell,
                entity: [dimension, tag],
                set,
            });
        }
    }
    all
}

/// Keeps the entities that the mesh came with where it can, and makes up the others. In version 4
/// all cells of an entity are in the same groups.
fn choose_entities(stretches: &mut [Stretch], layout: &mut Layout, version: Version, mesh: &Mesh) {
    let mut taken: HashSet<_> = stretches.iter().map(|stretch| stretch.entity).collect();
    taken.extend(layout.entities.keys());
    taken.extend(
        layout.periodic.iter().flat_map(|&[dimension, a, b]| [[dimension, a], [dimension, b]]),
    );
    let mut last = [0; 4];
    let mut fresh = |dimension: i32| loop {
        last[dimension as usize] += 1;
        if !taken.contains(&[dimension, last[dimension as usize]]) {
            break last[dimension as usize];
        }
    };
    if version == Version::V4_1 || layout.cell_entities.is_empty() {
        let (mut chosen, mut kept) = (HashMap::new(), HashSet::new());
        let is_known = !layout.cell_entities.is_empty();
        for stretch in stretches {
            let [dimension, tag] = stretch.entity;
            // Tag 0 is no tag to Gmsh, but it stays where it is a label.
            let may_stay = is_known && (tag > 0 || layout.labels_are_entities);
            stretch.entity[1] = *chosen.entry((stretch.entity, stretch.set)).or_insert_with(|| {
                if may_stay && kept.insert([dimension, tag]) { tag } else { fresh(dimension) }
            });
        }
    }
    if layout.periodic.is_empty() {
        let dimension = mesh.dimension().saturating_sub(1) as i32;
        let links = mesh.periodic_links().iter();
        layout.periodic = links.map(|_| [dimension, fresh(dimension), fresh(dimension)]).collect();
    }
}

fn warn_of_merging(mesh: &Mesh, sets: &[u32], losses: &mut Losses) {
    let mut used = sets.iter().filter(|&&set| set != 0);
    let has_two = used.next().is_some_and(|first| used.any(|set| set != first));
    let firsts = has_two.then(|| first_alike(mesh)).flatten().unwrap_or_default();
    let merges =
        |(&first, &set): (&u32, &u32)| ![0, set].contains(&sets[first as usize]) && set != 0;
    let count = firsts.iter().zip(sets).filter(|&pair| merges(pair)).count();
    if count > 0 {
        losses.record(LossKind::Changed(Feature::Cells), format!("{count} duplicate cells will be read as one cell in several groups; MSH 4.1 keeps them apart"));
    }
}

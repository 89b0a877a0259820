//! All that is decided before a byte is written: tags, groups and entities.

use super::groups::Physicals;
use super::periodic::{Link, Sides};
use super::stretches::{self, FreshTags, Stretch};
use crate::element::ElementType;
use crate::layout::{Layout, RowsOfRepeats};
use crate::repeats::first_alike;
use crate::{Version, WriteOptions};
use mesh_core::{CellBlock, Entity, Error, Feature, LossKind, Losses, Mesh};
use std::collections::HashMap;
use std::iter::repeat_n;
use std::mem::take;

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
    types: Vec<ElementType>,
    /// The same for cells that are turned; empty if none are.
    turned_types: Vec<ElementType>,
    pub groups: Physicals,
    /// In the file's order.
    pub stretches: Vec<Stretch>,
    /// Whether that is not the mesh's order, which the tags then keep.
    pub is_gathered: bool,
    /// The number of records that version 2 has for further groups.
    pub repeats: usize,
    pub links: Vec<Link<'a>>,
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
        adapt(&mut layout, mesh, version, losses);
        let groups = Physicals::new(mesh, &layout, version, losses);
        let sides = Sides::find(mesh, &layout, &groups);
        let mut stretches = stretches::cut(mesh, &layout, &groups, &sides.class_of_cell);
        let mut fresh = FreshTags::new(&stretches, &layout);
        stretches::choose_entities(&mut stretches, &layout, version, &mut fresh);
        let links = sides.into_links(&layout, &stretches, &mut fresh, version, losses);

        let has_cell_views =
            !groups.hold_labels || mesh.fields().iter().any(|f| f.entity != Entity::Nodes);
        let has_views = has_cell_views
            || !mesh.fields().is_empty()
            || mesh.node_labels().as_uniform() != Some(0);
        // Binary views have 32-bit tags in either version.
        let is_narrow = version == Version::V2_2 || (binary && has_views);
        let limit = if is_narrow { i32::MAX.into() } else { i64::MAX };
        let mut repeats = 0;
        if version == Version::V2_2 {
            let of_stretch =
                |s: &Stretch| s.rows.len() * groups.tags(s.set).len().saturating_sub(1);
            repeats = stretches.iter().map(of_stretch).sum();
            warn_of_merging(mesh, &stretches, &groups, losses);
        }
        if mesh.node_count().max(mesh.cell_count() + repeats) as i64 > limit {
            return Err(Error::Unsupported(
                "the mesh is too large for 32-bit tags; write MSH 4.1".into(),
            ));
        }
        let node_tags =
            Tags::new(Feature::NodeIds, mesh.node_ids(), mesh.node_count(), limit, losses);
        let cell_limit = limit - repeats as i64;
        let cell_tags =
            Tags::new(Feature::CellIds, mesh.cell_ids(), mesh.cell_count(), cell_limit, losses);

        // meshio takes a view's rows in the order of the blocks, and in binary wants their tags in order too.
        let may_gather = version == Version::V4_1
            && cell_tags.ids.is_none_or(<[i64]>::is_sorted)
            && !(binary && has_cell_views);
        let is_gathered = may_gather && stretches::gather(&mut stretches);
        let types: Vec<_> = mesh.blocks().iter().map(element_type).collect::<Result<_, _>>()?;
        let turned_types =
            types.iter().filter(|_| !layout.turned.is_empty()).map(ElementType::turned).collect();
        Ok(Self {
            mesh,
            version,
            binary,
            layout,
            types,
            turned_types,
            groups,
            stretches,
            is_gathered,
            repeats,
            links,
            node_tags,
            cell_tags,
        })
    }

    pub(super) fn element(&self, stretch: &Stretch) -> &ElementType {
        &(if stretch.is_turned { &self.turned_types } else { &self.types })[stretch.block]
    }

    /// The tags of a stretch's groups, with their signs.
    pub(super) fn physicals(&self, stretch: &Stretch) -> Vec<i32> {
        let [dimension, entity] = stretch.entity;
        let is_negative =
            |tag| stretch.is_turned || self.layout.reversed.contains(&[dimension, entity, tag]);
        let tags = self.groups.tags(stretch.set).into_iter();
        tags.map(|tag| if is_negative(tag) { -tag } else { tag }).collect()
    }
}

/// Leaves in the layout what still holds for the mesh, and what the version can say.
fn adapt(layout: &mut Layout, mesh: &Mesh, version: Version, losses: &mut Losses) {
    if layout.labels_are_entities {
        let tags: Result<_, _> = mesh.cells().map(|cell| i32::try_from(cell.label)).collect();
        layout.labels_are_entities = tags.is_ok() && mesh.groups().is_empty();
        layout.cell_entities = tags.unwrap_or_default();
    }
    let mut lose = |message| losses.record(LossKind::Dropped(Feature::Tables), message);
    let stays_v4 = version == Version::V4_1 && layout.version == Some(version);
    if !stays_v4 && !take(&mut layout.partitioning).is_empty() {
        lose("the partitioning is dropped; only MSH 4.1 that comes from version 4 keeps it");
    }
    if version == Version::V4_1 && !take(&mut layout.partition_tags).of_cell.is_empty() {
        lose("the elements' partition tags are dropped; MSH 2.2 keeps them");
    }
    if version == Version::V2_2 && layout.version != Some(version) {
        layout.habits.rows_of_repeats = RowsOfRepeats::All;
        // Like Gmsh, we bring no negative tags into version 2, whose other readers do not expect them.
        layout.turned.clear();
        if !take(&mut layout.reversed).is_empty() {
            lose("groups no longer turn entities round by a negative tag; MSH 4.1 keeps that");
        }
    }
}

fn element_type(block: &CellBlock) -> Result<ElementType, Error> {
    let kind = block.kind();
    ElementType::of_kind(kind).ok_or_else(|| {
        Error::Unsupported(format!("MSH has no element type for {kind} cells; lower their order"))
    })
}

fn warn_of_merging(mesh: &Mesh, stretches: &[Stretch], groups: &Physicals, losses: &mut Losses) {
    let mut first_sets = HashMap::new();
    let mut grouped = stretches.iter().filter(|stretch| stretch.set != 0);
    if grouped
        .all(|stretch| *first_sets.entry(stretch.entity).or_insert(stretch.set) == stretch.set)
    {
        return;
    }
    let of_cells = || stretches.iter().flat_map(|stretch| repeat_n(stretch, stretch.rows.len()));
    let owners: Vec<_> =
        of_cells().map(|stretch| (stretch.entity[1], stretch.partitions)).collect();
    let sets: Vec<_> = of_cells().map(|stretch| stretch.set).collect();
    let merges = |&(&first, &set): &(&u32, &u32)| {
        let first = sets[first as usize];
        ![0, set].contains(&first)
            && groups.tags(set).iter().any(|tag| !groups.tags(first).contains(tag))
    };
    let count =
        first_alike(mesh, &owners).unwrap_or_default().iter().zip(&sets).filter(merges).count();
    if count > 0 {
        let message = format!(
            "{count} duplicate cells will be read as one cell in several groups; MSH 4.1 keeps them apart"
        );
        losses.record(LossKind::Changed(Feature::Cells), message);
    }
}

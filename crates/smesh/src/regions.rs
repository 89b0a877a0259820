//! From groups and labels to lists of elements.

use mesh_core::{CellKind, Entity, Feature, Group, LossKind, Losses, Mesh};
use std::collections::BTreeMap;

const LABEL: &str = "label_";

/// The label that a region was made from, by its name.
pub(crate) fn label_in(name: &str) -> Option<i64> {
    let label: i64 = name.strip_prefix(LABEL)?.parse().ok()?;
    (name == format!("{LABEL}{label}")).then_some(label)
}

/// The cells that a file holds, when that is not all of them.
pub(crate) struct Selection<'m> {
    pub(crate) mesh: &'m Mesh,
    /// Whether the cells of each block are written.
    pub(crate) is_kept: Vec<bool>,
}

pub(crate) struct Region {
    pub(crate) name: String,
    pub(crate) tag: Option<i64>,
    /// Counted among the cells that are written.
    pub(crate) members: Vec<u32>,
}

impl<'m> Selection<'m> {
    /// The cells of the dimensions that are `wanted`.
    pub(crate) fn new(mesh: &'m Mesh, wanted: impl Fn(usize) -> bool) -> Self {
        let is_kept = mesh.blocks().iter().map(|block| wanted(block.kind().dimension()));
        Self { mesh, is_kept: is_kept.collect() }
    }

    /// The cells of one kind, or none.
    pub(crate) fn of_kind(mesh: &'m Mesh, kind: Option<CellKind>) -> Self {
        let is_kept = mesh.blocks().iter().map(|block| Some(block.kind()) == kind);
        Self { mesh, is_kept: is_kept.collect() }
    }

    pub(crate) fn runs(&self) -> impl Iterator<Item = &'m mesh_core::Run> + Clone {
        self.mesh.runs().iter().filter(|run| self.is_kept[run.block()])
    }

    pub(crate) fn count(&self) -> usize {
        self.runs().map(|run| run.rows().len()).sum()
    }

    pub(crate) fn labels(&self) -> impl Iterator<Item = i64> {
        self.runs()
            .flat_map(|run| run.rows().map(|row| self.mesh.blocks()[run.block()].labels().get(row)))
    }

    pub(crate) fn has_labels(&self) -> bool {
        let blocks = self.mesh.blocks().iter().zip(&self.is_kept);
        blocks
            .into_iter()
            .any(|(block, &is_kept)| is_kept && block.labels().as_uniform() != Some(0))
    }

    pub(crate) fn report_others(&self, losses: &mut Losses, is_elsewhere: impl Fn(usize) -> bool) {
        for (number, block) in self.mesh.blocks().iter().enumerate() {
            if !self.is_kept[number] && !block.is_empty() && !is_elsewhere(number) {
                losses.record(
                    LossKind::Dropped(Feature::Cells),
                    format!("{} {} cells are dropped", block.len(), block.kind()),
                );
            }
        }
    }

    /// The groups of cells, without the cells that are not written; and the groups that have no others.
    pub(crate) fn groups(&self) -> (Vec<Region>, Vec<&'m Group>) {
        let (mut regions, mut dropped, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        if !self.mesh.groups().is_empty() {
            numbers = vec![None; self.mesh.cell_count()];
            self.runs()
                .flat_map(|run| run.cells())
                .zip(0..)
                .for_each(|(cell, new)| numbers[cell] = Some(new));
        }
        for group in self.mesh.groups() {
            let cells = if group.entity == Entity::Cells { &group.members[..] } else { &[] };
            let members: Vec<_> = cells.iter().filter_map(|&cell| numbers[cell as usize]).collect();
            if group.entity != Entity::Cells || members.is_empty() != cells.is_empty() {
                dropped.push(group);
            } else {
                regions.push(Region { name: group.name.clone(), tag: group.tag, members });
            }
        }
        (regions, dropped)
    }

    /// One region for each group, and one for each label of the cells that are in no group.
    pub(crate) fn regions(&self, losses: &mut Losses) -> Vec<Region> {
        let (mut regions, dropped) = self.groups();
        losses.record_dropped(Feature::Groups, "group", dropped.iter().map(|group| &*group.name));
        for (region, number) in
            regions.iter_mut().zip(1..).filter(|(region, _)| region.name.is_empty())
        {
            region.name =
                region.tag.map_or(format!("region_{number}"), |tag| format!("{LABEL}{tag}"));
        }
        if !self.has_labels() {
            return regions;
        }
        // Formats with labels give a region the label in its name or, failing that, its number.
        let mut implied = vec![None; self.count()];
        for (region, number) in regions.iter().zip(1..) {
            let label = label_in(&region.name).unwrap_or(number);
            region.members.iter().for_each(|&cell| _ = implied[cell as usize].get_or_insert(label));
        }
        let (mut by_label, mut is_lost) = (BTreeMap::<_, Vec<_>>::new(), false);
        for ((label, implied), cell) in
            self.labels().zip(implied).zip(0..).filter(|((label, _), _)| *label != 0)
        {
            match implied {
                Some(implied) => is_lost |= implied != label,
                None => by_label.entry(label).or_default().push(cell),
            }
        }
        if is_lost {
            losses.record(
                LossKind::Dropped(Feature::CellLabels),
                "the labels of cells that are in groups are dropped",
            );
        }
        let region = |(label, members)| Region {
            name: format!("{LABEL}{label}"),
            tag: Some(label),
            members,
        };
        regions.extend(by_label.into_iter().map(region));
        regions
    }
}

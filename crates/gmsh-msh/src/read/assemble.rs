//! Making a mesh of what the sections said.

use super::fields::label_cells;
use super::groups::{EntityGroups, entities_say_more};
use super::merging::{CellMap, Merging, only_cells};
use super::{Batch, Content, Span};
use crate::Version;
use crate::layout::partitions::{Ghost, PartitionTags};
use mesh_core::{Dependence, Error, Labels, Loaded, Mesh};
use std::mem::take;
use std::ops::Range;

impl Content {
    pub(super) fn assemble(mut self) -> Result<Loaded, Error> {
        let mut mesh = Mesh::new(3, take(&mut self.points))?;
        for Batch { element, mut nodes } in take(&mut self.batches) {
            element.to_model_order(&mut nodes);
            let labels = Labels::uniform(0, nodes.len() / element.positions.len());
            mesh.add_cells(element.kind, nodes, labels)?;
        }
        let entity_groups = self.entity_groups();
        let merging = self.merging(&mesh, &entity_groups);
        if !merging.firsts.is_empty() {
            mesh = only_cells(&mesh, &merging.firsts)?;
        }
        self.note_signs(&entity_groups);
        let turned = self.turned_cells(&merging);
        mesh.turn_over(&turned)?;
        for group in self.groups(&merging.cell_of_element, mesh.dimension() as i32) {
            mesh.add_group(group)?;
        }
        self.warn_of_empty_groups(&mesh);

        let entities = merging.select(self.per_element(|span| span.entity[1]));
        self.derive_pairs(&mesh, &entities);
        self.keep_entities(&mut mesh, entities, &entity_groups)?;
        self.keep_partition_tags(&merging);
        let cells = self.cell_map(&merging)?;
        self.keep_ghosts(&cells);
        self.add_fields(&mut mesh, &cells, &turned)?;
        self.add_ids(&mut mesh, &merging)?;
        self.finish(mesh)
    }

    fn finish(self, mut mesh: Mesh) -> Result<Loaded, Error> {
        for link in self.links {
            mesh.add_periodic_link(link)?;
        }
        mesh.set_comments(self.comments);
        // It no longer holds if another program has moved the nodes off their plane.
        mesh.set_space_dimension(self.space_dimension.unwrap_or(3)).ok();
        self.layout.attach(&mut mesh)?;
        if self.is_ordered_by_tags {
            order_cells_by_ids(&mut mesh)?;
        }
        for table in self.tables {
            mesh.add_table(table)?;
        }
        Ok(Loaded::new(mesh, self.warnings).with_losses(self.losses))
    }

    pub(super) fn spans_with_elements(&self) -> impl Iterator<Item = (&Span, Range<u32>)> {
        self.spans.iter().scan(0, |end, span| {
            let start = *end;
            *end += span.len as u32;
            Some((span, start..*end))
        })
    }

    pub(super) fn per_element<T: Clone>(&self, value: impl Fn(&Span) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(self.element_tags.len());
        for span in &self.spans {
            values.resize(values.len() + span.len, value(span));
        }
        values
    }

    fn turned_cells(&self, merging: &Merging) -> Vec<u32> {
        if self.layout.turned.is_empty() {
            return Vec::new();
        }
        let is_turned = |span: &Span| {
            self.layout.turned.contains(&span.entity) && !self.physicals_of(span).is_empty()
        };
        let cells = (0..).zip(merging.select(self.per_element(is_turned)));
        cells.filter_map(|(cell, is_turned)| is_turned.then_some(cell)).collect()
    }

    fn warn_of_empty_groups(&mut self, mesh: &Mesh) {
        let groups = mesh.groups();
        if self.layout.version == Some(Version::V2_2)
            && mesh.cell_count() > 0
            && !groups.is_empty()
            && groups.iter().all(|group| group.members.is_empty())
        {
            let warning =
                "the named groups have no elements; Gmsh saves MSH 2.2 so under Mesh.SaveAll";
            self.warnings.push(warning.into());
        }
    }

    /// Elementary tags become labels where a file has nothing else to tell its parts apart.
    fn keep_entities(
        &mut self,
        mesh: &mut Mesh,
        tags: Vec<i32>,
        groups: &EntityGroups,
    ) -> Result<(), Error> {
        self.layout.entities_matter = entities_say_more(groups);
        self.layout.labels_are_entities = self.layout.entities_matter && mesh.groups().is_empty();
        if self.layout.labels_are_entities {
            return label_cells(mesh, |cell| tags[cell].into());
        }
        self.layout.cell_entities = tags;
        Ok(())
    }

    /// The lists are numbered in their own order, so that the order of the cells does not matter.
    fn keep_partition_tags(&mut self, merging: &Merging) {
        if self.partition_lists.is_empty() {
            return;
        }
        let mut numbers = vec![0; self.partition_lists.len() + 1];
        for (&as_found, number) in self.partition_lists.values().zip(1..) {
            numbers[as_found as usize] = number;
        }
        self.layout.partition_tags = PartitionTags {
            of_cell: merging.select(self.per_element(|span| numbers[span.partitions as usize])),
            lists: take(&mut self.partition_lists).into_keys().collect(),
        };
    }

    fn keep_ghosts(&mut self, cells: &CellMap) {
        let ghost = |&(tag, [owner, partition]): &(i64, [i32; 2])| {
            Some(Ghost { cell: cells.get(tag)?, owner, partition })
        };
        self.layout.partitioning.ghosts = self.ghosts.iter().filter_map(ghost).collect();
        let unknown = self.ghosts.len() - self.layout.partitioning.ghosts.len();
        if unknown > 0 {
            self.lose(format!(
                "{unknown} ghosts name elements that the file does not have, and are dropped"
            ));
        }
    }

    fn add_ids(&mut self, mesh: &mut Mesh, merging: &Merging) -> Result<(), Error> {
        mesh.set_node_ids(take(&mut self.node_tags).into_ids())?;
        let ids = take(&mut self.element_tags).into_ids();
        if merging.firsts.is_empty() {
            return mesh.set_cell_ids(ids);
        }
        let cells = &merging.cell_of_element;
        let ids = ids.unwrap_or_else(|| (1..=cells.len() as i64).collect());
        let follows =
            |at: usize| cells[at] > cells[at - 1] || ids[at] == ids[at - 1].wrapping_add(1);
        self.layout.habits.repeats_follow = cells.is_sorted() && (1..cells.len()).all(follows);
        mesh.set_cell_ids(Some(merging.select(ids)))
    }
}

/// The tables that forbid renumbering refer to tags, and those stay with their cells.
fn order_cells_by_ids(mesh: &mut Mesh) -> Result<(), Error> {
    let Some(ids) = mesh.cell_ids() else { return Ok(()) };
    let mut order: Vec<u32> = (0..ids.len() as u32).collect();
    order.sort_by_key(|&cell| ids[cell as usize]);
    let (by_tags, others): (Vec<_>, Vec<_>) =
        mesh.take_tables().into_iter().partition(|table| table.dependence == Dependence::Unknown);
    others.into_iter().try_for_each(|table| mesh.add_table(table))?;
    mesh.reorder_cells(&order)?;
    by_tags.into_iter().try_for_each(|table| mesh.add_table(table))
}

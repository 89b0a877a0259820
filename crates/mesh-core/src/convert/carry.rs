//! Carrying labels, groups, fields, links and tables over to the nodes of another order.

use super::components::{NO_ROW, on_nodes, real_components, rows_of_nodes, set_three};
use super::lattice::Lattice;
use super::resample;
use crate::renumber::renumber_column;
use crate::values::select_rows;
use crate::{
    CellKind, Dependence, Entity, Error, Feature, Field, Group, Labels, LossKind, Losses, Mesh,
    PeriodicLink, Table,
};
use std::collections::HashMap;

const NONE: u32 = u32::MAX;

pub(super) struct Carrier<'a> {
    old: &'a Mesh,
    lattice: Lattice<'a>,
    /// The new kind of each old block.
    kinds: &'a [CellKind],
    /// The lattice's nodes that stay: all but those that cells have ceased to use.
    kept: Vec<u32>,
    /// The new number of each of the lattice's nodes, or `NONE`.
    numbers: Vec<u32>,
}

impl<'a> Carrier<'a> {
    pub(super) fn new(lattice: Lattice<'a>, kinds: &'a [CellKind]) -> Self {
        let old = lattice.mesh;
        let mut stays = vec![true; lattice.points.len()];
        old.blocks
            .iter()
            .flat_map(|block| &block.nodes)
            .for_each(|&node| stays[node as usize] = false);
        lattice.nodes.iter().flatten().for_each(|&node| stays[node as usize] = true);
        let polytopes = old.blocks.iter().filter_map(|block| block.polytopes());
        for &node in polytopes.flat_map(|polytopes| polytopes.nodes()) {
            stays[node as usize] = true;
        }
        let kept: Vec<u32> = (0..stays.len() as u32).filter(|&node| stays[node as usize]).collect();
        let mut numbers = vec![NONE; stays.len()];
        kept.iter().zip(0..).for_each(|(&node, number)| numbers[node as usize] = number);
        Self { old, lattice, kinds, kept, numbers }
    }

    pub(super) fn build(&self, losses: &mut Losses) -> Result<Mesh, Error> {
        let old = self.old;
        let mut mesh =
            Mesh::new(old.space_dimension, select_rows(&self.lattice.points, &self.kept, 1))?;
        mesh.weights =
            self.lattice.weights.as_ref().map(|weights| select_rows(weights, &self.kept, 1));
        mesh.node_labels = self.node_labels();
        mesh.set_node_ids(old.node_ids().map(|ids| {
            let highest = ids.iter().copied().max().unwrap_or(0);
            let fresh = |node: u32| highest.wrapping_add((node as usize - ids.len()) as i64 + 1);
            self.kept
                .iter()
                .map(|&node| ids.get(node as usize).copied().unwrap_or_else(|| fresh(node)))
                .collect()
        }))?;
        self.add_cells(&mut mesh)?;
        mesh.cell_ids = old.cell_ids.clone();
        mesh.comments = old.comments.clone();
        mesh.groups = self.groups();
        mesh.periodic_links = self.periodic_links();

        let fields: Vec<_> = old.fields.iter().map(|field| self.field(field)).collect();
        let lost = old.fields.iter().zip(&fields).filter(|(_, new)| new.is_empty());
        losses.record_dropped(Feature::Fields, "field", lost.map(|(field, _)| &*field.name));
        let has_fewer_samples = (old.fields.iter().zip(&fields))
            .any(|(old, new)| new.iter().any(|new| new.samples < old.samples));
        mesh.fields = fields.into_iter().flatten().collect();
        let is_lowered = old
            .blocks
            .iter()
            .zip(self.kinds)
            .any(|(old, new)| new.order() < old.kind.order() && !old.is_empty());
        let has_node_fields = mesh.fields.iter().any(|field| field.entity == Entity::Nodes);
        if has_fewer_samples || (is_lowered && has_node_fields) {
            let message = "fields lose their values on the nodes that the lower order does without";
            losses.record(LossKind::Dropped(Feature::Fields), message);
        }

        let tables: Vec<_> = old.tables.iter().map(|table| self.table(table)).collect();
        let lost =
            old.tables.iter().zip(&tables).filter(|(old, new)| new.is_none() && !old.layout_only);
        losses.record_dropped(Feature::Tables, "table", lost.map(|(table, _)| &*table.name));
        mesh.tables = tables.into_iter().flatten().collect();
        Ok(mesh)
    }

    fn add_cells(&self, mesh: &mut Mesh) -> Result<(), Error> {
        for &kind in self.kinds {
            mesh.add_cells(kind, Vec::new(), Labels::default())?;
        }
        for run in &self.old.runs {
            let (kind, rows) = (self.kinds[run.block()], run.rows());
            let nodes = &self.lattice.nodes[run.block()]
                [rows.start * kind.node_count()..rows.end * kind.node_count()];
            let block = &self.old.blocks[run.block()];
            let labels = rows.map(|row| block.labels.get(row)).collect();
            let number = |node: u32| self.numbers[node as usize];
            match block.polytopes() {
                Some(all) => mesh.add_polytopes(all.select(run.rows(), number), labels)?,
                None => mesh.add_cells(kind, self.renumbered(nodes.iter().copied()), labels)?,
            }
        }
        Ok(())
    }

    fn renumbered(&self, nodes: impl Iterator<Item = u32>) -> Vec<u32> {
        nodes.map(|node| self.numbers[node as usize]).filter(|&node| node != NONE).collect()
    }

    fn as_added(&self, node: u32) -> Option<usize> {
        (node as usize).checked_sub(self.old.node_count())
    }

    fn added_node(&self, added: usize) -> u32 {
        (self.old.node_count() + added) as u32
    }

    fn node_labels(&self) -> Labels {
        let of = |node: u32| self.old.node_labels.get(node as usize);
        let common = |added| {
            let labels = self.lattice.parents(added).map(of);
            labels.reduce(|a, b| if a == b { a } else { 0 }).unwrap_or(0)
        };
        self.kept.iter().map(|&node| self.as_added(node).map_or_else(|| of(node), common)).collect()
    }

    /// For each set of old nodes, the added nodes whose parents are all in it.
    fn added_within<S: Iterator<Item = u32>>(
        &self,
        sets: impl ExactSizeIterator<Item = S>,
    ) -> Vec<Vec<usize>> {
        let mut within = vec![Vec::new(); sets.len()];
        let mut memberships: Vec<(u32, usize)> =
            sets.enumerate().flat_map(|(set, nodes)| nodes.map(move |node| (node, set))).collect();
        memberships.sort_unstable();
        memberships.dedup();
        for added in (0..self.lattice.added.len()).take_while(|_| !memberships.is_empty()) {
            let mut others = self.lattice.parents(added);
            let Some(first) = others.next() else { continue };
            let start = memberships.partition_point(|&(node, _)| node < first);
            for &(_, set) in memberships[start..].iter().take_while(|&&(node, _)| node == first) {
                if others.clone().all(|node| memberships.binary_search(&(node, set)).is_ok()) {
                    within[set].push(added);
                }
            }
        }
        within
    }

    fn groups(&self) -> Vec<Group> {
        let mut groups = self.old.groups.clone();
        let of_nodes: Vec<_> =
            groups.iter_mut().filter(|group| group.entity == Entity::Nodes).collect();
        let within = self.added_within(of_nodes.iter().map(|group| group.members.iter().copied()));
        for (group, added) in of_nodes.into_iter().zip(within) {
            let added = added.into_iter().map(|added| self.added_node(added));
            group.members = self.renumbered(group.members.iter().copied().chain(added));
        }
        groups
    }

    fn periodic_links(&self) -> Vec<PeriodicLink> {
        let links = &self.old.periodic_links;
        let within =
            self.added_within(links.iter().map(|link| link.pairs.iter().map(|pair| pair[0])));
        let carry = |(link, added): (&PeriodicLink, Vec<usize>)| {
            let sources: HashMap<u32, u32> = link.pairs.iter().map(|&pair| pair.into()).collect();
            let added = added.into_iter().filter_map(|added| {
                Some([
                    self.added_node(added),
                    self.lattice.counterpart(added, |node| sources.get(&node).copied())?,
                ])
            });
            let pairs = link
                .pairs
                .iter()
                .copied()
                .chain(added)
                .map(|pair| pair.map(|node| self.numbers[node as usize]));
            PeriodicLink { pairs: pairs.filter(|pair| !pair.contains(&NONE)).collect(), ..*link }
        };
        links.iter().zip(within).map(carry).collect()
    }

    /// What an entity is called now, unless its block was merged with another.
    fn entity(&self, entity: Entity) -> Option<Entity> {
        let Entity::CellsOf(kind) = entity else { return Some(entity) };
        let Some(block) = self.old.blocks.iter().position(|block| block.kind == kind) else {
            return (!self.kinds.contains(&kind)).then_some(entity);
        };
        let sharing =
            self.old.blocks.iter().zip(self.kinds).filter(|(_, new)| **new == self.kinds[block]);
        let rows: usize = sharing.map(|(old, _)| old.len()).sum();
        (rows == self.old.blocks[block].len()).then_some(Entity::CellsOf(self.kinds[block]))
    }

    fn field(&self, field: &Field) -> Vec<Field> {
        let parts = match field.entity {
            Entity::Nodes => return vec![self.node_field(field)],
            _ if field.samples == 1 => vec![field.clone()],
            _ => resample::change_kinds(&self.lattice, self.kinds, field),
        };
        parts.into_iter().filter_map(|part| self.cell_field(part)).collect()
    }

    fn cell_field(&self, mut field: Field) -> Option<Field> {
        let entity = self.entity(field.entity);
        match (entity, field.entity) {
            (None, Entity::CellsOf(kind)) => {
                let cells = self.old.cell_numbers(kind);
                field.subset =
                    Some(field.subset.map_or(cells.clone(), |rows| select_rows(&cells, &rows, 1)));
                field.entity = Entity::Cells;
            }
            _ => field.entity = entity?,
        }
        Some(field)
    }

    fn node_field(&self, field: &Field) -> Field {
        let rows = rows_of_nodes(field, self.old.node_count());
        let row = |node: u32| match self.as_added(node) {
            None => rows[node as usize],
            Some(added) => {
                let rows = self.lattice.parents(added).map(|parent| rows[parent as usize]);
                rows.reduce(|nearest, other| if other == NO_ROW { NO_ROW } else { nearest })
                    .unwrap_or(NO_ROW)
            }
        };
        let (nodes, rows): (Vec<u32>, Vec<u32>) = self
            .kept
            .iter()
            .map(|&node| (node, row(node)))
            .filter(|&(_, row)| row != NO_ROW)
            .unzip();
        let mut carried = field.clone();
        carried.values = field.values.select(&rows, field.width());
        carried.subset = field.subset.as_ref().map(|_| self.renumbered(nodes.iter().copied()));
        for first in real_components(&field.values, field.width()) {
            let values = self.lattice.interpolate(&on_nodes(field, first, self.old.node_count()));
            let added =
                nodes.iter().enumerate().filter(|&(_, &node)| self.as_added(node).is_some());
            for (row, &node) in added {
                set_three(&mut carried.values, field.width(), row, first, values[node as usize]);
            }
        }
        carried
    }

    fn table(&self, table: &Table) -> Option<Table> {
        if table.dependence == Dependence::Unknown {
            return None;
        }
        let mut table = table.clone();
        table.rows = match table.rows {
            Some(Entity::Nodes) if !self.lattice.added.is_empty() => return None,
            Some(entity) => Some(self.entity(entity)?),
            None => None,
        };
        for column in &mut table.columns {
            if table.rows == Some(Entity::Nodes) {
                column.values = column.values.select(&self.kept, column.width);
            }
            let Some(indexing) = &mut column.indexes else { continue };
            indexing.entity = self.entity(indexing.entity)?;
            if indexing.entity == Entity::Nodes {
                let numbers = &self.numbers[..self.old.node_count()];
                let node = |index| {
                    usize::try_from(column.values.bits(index).wrapping_sub(indexing.base.into()))
                        .ok()
                };
                if (0..column.values.len())
                    .filter_map(node)
                    .any(|node| numbers.get(node) == Some(&NONE))
                {
                    return None;
                }
                renumber_column(&mut column.values, indexing.base.into(), numbers);
            }
        }
        Some(table)
    }
}

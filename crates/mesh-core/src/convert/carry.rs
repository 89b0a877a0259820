//! Carrying labels, groups, fields, links and tables over to the nodes of another order.

use super::lattice::Lattice;
use crate::renumber::renumber_column;
use crate::values::select_rows;
use crate::{
    CellKind, Dependence, Entity, Error, Feature, Field, Group, Labels, LossKind, Losses, Mesh,
    NumberType, PeriodicLink, Table, Values,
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
        let lost = old.fields.iter().zip(&fields).filter(|(_, new)| new.is_none());
        losses.record_dropped(Feature::Fields, "field", lost.map(|(field, _)| &*field.name));
        mesh.fields = fields.into_iter().flatten().collect();
        let is_lowered = old
            .blocks
            .iter()
            .zip(self.kinds)
            .any(|(old, new)| new.order() < old.kind.order() && !old.is_empty());
        if is_lowered && mesh.fields.iter().any(|field| field.entity == Entity::Nodes) {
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
            let labels = rows.map(|row| self.old.blocks[run.block()].labels.get(row)).collect();
            mesh.add_cells(kind, self.renumbered(nodes.iter().copied()), labels)?;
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

    fn field(&self, field: &Field) -> Option<Field> {
        if field.entity == Entity::Nodes {
            return Some(self.node_field(field));
        }
        let entity = self.entity(field.entity);
        if field.samples > 1 && (entity != Some(field.entity) || field.entity == Entity::Cells) {
            return None;
        }
        let mut field = field.clone();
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
                rows.reduce(|nearest, other| if other == NONE { NONE } else { nearest })
                    .unwrap_or(NONE)
            }
        };
        let (nodes, rows): (Vec<u32>, Vec<u32>) =
            self.kept.iter().map(|&node| (node, row(node))).filter(|&(_, row)| row != NONE).unzip();
        let mut carried = field.clone();
        carried.values = field.values.select(&rows, field.width());
        carried.subset = field.subset.as_ref().map(|_| self.renumbered(nodes.iter().copied()));
        for first in real_components(field) {
            let values = self.lattice.interpolate(&gather(field, first, self.old.node_count()));
            let added =
                nodes.iter().enumerate().filter(|&(_, &node)| self.as_added(node).is_some());
            added.for_each(|(row, &node)| scatter(&mut carried, row, first, values[node as usize]));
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

/// Treats the components of a real field on nodes like coordinates, three at a time.
pub(super) fn map_components(
    field: &mut Field,
    node_count: usize,
    change: impl Fn(&[[f64; 3]]) -> Vec<[f64; 3]>,
) {
    for first in real_components(field) {
        let values = change(&gather(field, first, node_count));
        for (node, row) in
            rows_of_nodes(field, node_count).into_iter().enumerate().filter(|&(_, row)| row != NONE)
        {
            scatter(field, row as usize, first, values[node]);
        }
    }
}

/// The first of every three components of a real field; none of an integer field.
fn real_components(field: &Field) -> impl Iterator<Item = usize> + use<> {
    let is_real = field.values.number_type().is_some_and(NumberType::is_real);
    (0..if is_real { field.width() } else { 0 }).step_by(3)
}

fn rows_of_nodes(field: &Field, node_count: usize) -> Vec<u32> {
    let Some(subset) = &field.subset else { return (0..node_count as u32).collect() };
    let mut rows = vec![NONE; node_count];
    subset.iter().zip(0..).for_each(|(&node, row)| rows[node as usize] = row);
    rows
}

/// Three components on every node; zero where there are none.
fn gather(field: &Field, first: usize, node_count: usize) -> Vec<[f64; 3]> {
    let width = field.width();
    let value = |row: u32, component| {
        if row == NONE || component >= width {
            0.0
        } else {
            field.values.real(row as usize * width + component)
        }
    };
    rows_of_nodes(field, node_count)
        .into_iter()
        .map(|row| [0, 1, 2].map(|x| value(row, first + x)))
        .collect()
}

fn scatter(field: &mut Field, row: usize, first: usize, values: [f64; 3]) {
    let width = field.width();
    for (index, value) in (row * width + first..(row + 1) * width).zip(values) {
        match &mut field.values {
            Values::F32(all) => all[index] = value as f32,
            Values::F64(all) => all[index] = value,
            _ => {}
        }
    }
}

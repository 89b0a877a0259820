//! Joining nodes that are close to each other.

mod clusters;

use crate::NONE;
use crate::carry::{Derived, Lineage, Runs, rows_of_items};
use mesh_core::{Entity, Error, Feature, Field, LossKind, Losses, Mesh, Values};
use std::cmp::Ordering;

pub(crate) fn validate(distance: f64) -> Result<(), Error> {
    if distance.is_finite() && distance >= 0.0 {
        return Ok(());
    }
    Err(Error::Invalid(format!("nodes cannot be merged within {distance}: give 0 or more")))
}

/// Each cluster of nodes becomes its first in [`Ranking`], and takes the place of its lowest number.
pub(crate) fn merge_nodes(
    mesh: &mut Mesh,
    distance: f64,
    losses: &mut Losses,
) -> Result<(), Error> {
    let mut numbers = clusters::lowest_members(mesh.points(), distance);
    let ranking = Ranking::new(mesh);
    let mut parents = Vec::new();
    let mut aliases = Vec::new();
    for node in 0..numbers.len() as u32 {
        let lowest = numbers[node as usize];
        if lowest == node {
            numbers[node as usize] = parents.len() as u32;
            parents.push(node);
            continue;
        }
        let number = numbers[lowest as usize];
        numbers[node as usize] = number;
        let parent = &mut parents[number as usize];
        let is_better = ranking.compare(node, *parent).is_lt();
        aliases.push([if is_better { std::mem::replace(parent, node) } else { node }, number]);
    }
    if aliases.is_empty() {
        losses.note(format!("no two nodes are within {distance:?} of each other"));
        return Ok(());
    }
    // The first alias with a value gives it to a node that has none.
    if ranking.fields.iter().any(|(_, rows)| rows.is_some()) {
        aliases.sort_by(|a, b| a[1].cmp(&b[1]).then_with(|| ranking.compare(a[0], b[0])));
    }
    report_collapsed(mesh, &numbers, distance, losses)?;
    losses.note(format!("nodes joined to others: {}", aliases.len()));
    ranking.report_disagreements(&parents, &aliases, losses);
    let nodes = Lineage::new(mesh.node_count(), parents).with_aliases(aliases);
    let cells = Lineage::unchanged(mesh.cell_count());
    *mesh = Derived::new(nodes, cells, Runs::renumbered(mesh, &numbers)).build(mesh, losses)?;
    Ok(())
}

/// Reports the cells in which two nodes become one, and fails if every cell shrinks to a point.
fn report_collapsed(
    mesh: &Mesh,
    numbers: &[u32],
    distance: f64,
    losses: &mut Losses,
) -> Result<(), Error> {
    // For each new node, the last cell that used it, and as which old node.
    let mut last_uses = vec![[NONE; 2]; numbers.len()];
    let mut collapsed = Vec::new();
    let mut is_anything_left = mesh.dimension() == 0;
    for (cell, number) in mesh.cells().zip(0..) {
        let new = |node: &u32| numbers[*node as usize];
        let mut is_collapsed = false;
        for node in cell.nodes {
            let [user, old] =
                std::mem::replace(&mut last_uses[new(node) as usize], [number, *node]);
            is_collapsed |= user == number && old != *node;
        }
        collapsed.extend(is_collapsed.then_some(number));
        is_anything_left =
            is_anything_left || cell.nodes.iter().any(|n| new(n) != new(&cell.nodes[0]));
    }
    let Some(&first) = collapsed.first() else { return Ok(()) };
    if !is_anything_left {
        return Err(Error::Unsupported(format!(
            "merging nodes within {distance:?} would collapse every cell to a point"
        )));
    }
    let cell = mesh.cell(first as usize);
    let message = format!(
        "cells that collapse, since nodes of theirs are joined: {}; the first is cell {}, a {} at {:?}",
        collapsed.len(),
        first + 1,
        cell.kind,
        mesh.points()[cell.nodes[0] as usize]
    );
    losses.record(LossKind::Changed(Feature::Cells), message);
    Ok(())
}

/// An order of nodes that does not depend on their numbers: labelled ones first, then by x, y and z,
/// then by all else that they carry.
struct Ranking<'a> {
    mesh: &'a Mesh,
    /// The fields on nodes, with the row of each node if some have none.
    fields: Vec<(&'a Field, Option<Vec<u32>>)>,
}

impl<'a> Ranking<'a> {
    fn new(mesh: &'a Mesh) -> Self {
        let on_nodes = mesh.fields().iter().filter(|field| field.entity == Entity::Nodes);
        let rows = |field: &Field| field.subset.as_ref().map(|_| rows_of_items(mesh, field));
        Self { mesh, fields: on_nodes.map(|field| (field, rows(field))).collect() }
    }

    /// All arrays on the nodes that hold data.
    fn arrays(&self) -> impl Iterator<Item = Array<'_>> {
        let fields = self.fields.iter().map(|(field, rows)| Array {
            feature: Feature::Fields,
            name: &field.name,
            values: &field.values,
            width: field.width(),
            rows: rows.as_deref(),
        });
        let tables = self.mesh.tables().iter();
        let tables = tables.filter(|table| table.rows == Some(Entity::Nodes) && !table.layout_only);
        fields.chain(tables.flat_map(|table| {
            table.columns.iter().map(|column| Array {
                feature: table.as_strings().map_or(Feature::Tables, |_| Feature::Strings),
                name: table.as_strings().map_or(&table.name, |strings| strings.name),
                values: &column.values,
                width: column.width,
                rows: None,
            })
        }))
    }

    fn compare(&self, a: u32, b: u32) -> Ordering {
        let mesh = self.mesh;
        let both = [a as usize, b as usize];
        let labels = both.map(|node| mesh.node_labels().get(node));
        let [p, q] = both.map(|node| mesh.points()[node]);
        let by_weight = |all: &[f64]| all[both[0]].total_cmp(&all[both[1]]);
        let by_id = |all: &[i64]| all[both[0]].cmp(&all[both[1]]);
        (labels[0] == 0)
            .cmp(&(labels[1] == 0))
            .then_with(|| first_difference((0..3).map(|axis| p[axis].total_cmp(&q[axis]))))
            .then(labels[0].cmp(&labels[1]))
            .then_with(|| mesh.weights().map_or(Ordering::Equal, by_weight))
            .then_with(|| mesh.node_ids().map_or(Ordering::Equal, by_id))
            .then_with(|| first_difference(self.arrays().map(|array| array.compare(a, b))))
    }

    fn report_disagreements(&self, parents: &[u32], aliases: &[[u32; 2]], losses: &mut Losses) {
        let mut report = |feature, what: &str, count: usize, gap: f64| {
            let by = if gap > 0.0 { format!(", by up to {gap:.3e}") } else { String::new() };
            if count > 0 {
                let message = format!("joined nodes that disagree on {what}{by}: {count}");
                losses.record(LossKind::Changed(feature), message);
            }
        };
        let pairs = aliases.iter().map(|&[old, new]| [old, parents[new as usize]]);
        let labels =
            pairs.clone().map(|pair| pair.map(|n| self.mesh.node_labels().get(n as usize)));
        let relabelled = labels.filter(|&[own, kept]| own != 0 && own != kept);
        report(Feature::NodeLabels, "their label", relabelled.count(), 0.0);
        if let Some(weights) = self.mesh.weights() {
            let differing = pairs.filter(|&[a, b]| weights[a as usize] != weights[b as usize]);
            report(Feature::Weights, "their weight", differing.count(), 0.0);
        }
        for array in self.arrays() {
            let (count, gap) = array.disagreement(parents, aliases);
            report(array.feature, &format!("{:?}", array.name), count, gap);
        }
    }
}

fn first_difference(mut orders: impl Iterator<Item = Ordering>) -> Ordering {
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// A field, or a column of a table, on the nodes.
struct Array<'a> {
    feature: Feature,
    name: &'a str,
    values: &'a Values,
    width: usize,
    rows: Option<&'a [u32]>,
}

impl Array<'_> {
    /// Where the node's values start, if it has any.
    fn start(&self, node: u32) -> Option<usize> {
        let row = self.rows.map_or(node, |rows| rows[node as usize]);
        (row != NONE).then(|| row as usize * self.width)
    }

    fn compare(&self, a: u32, b: u32) -> Ordering {
        let (Some(a), Some(b)) = (self.start(a), self.start(b)) else {
            return self.start(a).is_none().cmp(&self.start(b).is_none());
        };
        first_difference((0..self.width).map(|at| self.compare_values(a + at, b + at)))
    }

    fn compare_values(&self, a: usize, b: usize) -> Ordering {
        match self.values {
            Values::Text(all) => all[a].cmp(&all[b]),
            all => all.real(a).total_cmp(&all.real(b)).then(all.bits(a).cmp(&all.bits(b))),
        }
    }

    /// How many of the aliases lose values of their own, and the greatest difference.
    fn disagreement(&self, parents: &[u32], aliases: &[[u32; 2]]) -> (usize, f64) {
        let mut count = 0;
        let mut widest = 0.0;
        for cluster in aliases.chunk_by(|a, b| a[1] == b[1]) {
            let members = cluster.iter().map(|alias| alias[0]);
            let members = [parents[cluster[0][1] as usize]].into_iter().chain(members);
            let mut starts = members.filter_map(|node| self.start(node));
            let Some(kept) = starts.next() else { continue };
            for own in starts {
                let mut differs = false;
                for (a, b) in (own..own + self.width).zip(kept..) {
                    let [x, y] = [a, b].map(|index| self.values.real(index));
                    differs |= self.compare_values(a, b).is_ne() && (x != 0.0 || y != 0.0);
                    widest = (x - y).abs().max(widest);
                }
                count += usize::from(differs);
            }
        }
        (count, widest)
    }
}

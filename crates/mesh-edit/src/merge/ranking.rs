//! Which of the joined nodes gives its values, and where the others disagree.

use crate::NONE;
use crate::carry::rows_of_items;
use mesh_core::{Entity, Feature, Field, LossKind, Losses, Mesh, Values};
use std::cmp::Ordering;

/// An order of nodes that does not depend on their numbers: labelled ones first, then by x, y and z,
/// then by all else that they carry.
pub(super) struct Ranking<'a> {
    mesh: &'a Mesh,
    /// The fields on nodes, with the row of each node if some have none.
    fields: Vec<(&'a Field, Option<Vec<u32>>)>,
}

impl<'a> Ranking<'a> {
    pub(super) fn new(mesh: &'a Mesh) -> Self {
        let on_nodes = mesh.fields().iter().filter(|field| field.entity == Entity::Nodes);
        let rows = |field: &Field| field.subset.as_ref().map(|_| rows_of_items(mesh, field));
        Self { mesh, fields: on_nodes.map(|field| (field, rows(field))).collect() }
    }

    pub(super) fn has_partial_fields(&self) -> bool {
        self.fields.iter().any(|(_, rows)| rows.is_some())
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

    pub(super) fn compare(&self, a: u32, b: u32) -> Ordering {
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

    pub(super) fn report_disagreements(
        &self,
        parents: &[u32],
        aliases: &[[u32; 2]],
        losses: &mut Losses,
    ) {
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
            Values::F64(all) => all[a].total_cmp(&all[b]),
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
                    if self.compare_values(a, b).is_eq() {
                        continue;
                    }
                    let [x, y] = [a, b].map(|index| self.values.real(index));
                    differs |= x != 0.0 || y != 0.0;
                    widest = (x - y).abs().max(widest);
                }
                count += usize::from(differs);
            }
        }
        (count, widest)
    }
}

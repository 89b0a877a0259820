//! Entities, nodes, elements and periodic links of version 4.1.

use super::plan::{Plan, Stretch, Tags};
use super::sink::{Row, Rows, Sink};
use crate::layout::{EntityKey, ModelEntity};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;

pub(super) fn write(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    let blocks = node_blocks(plan);
    entities(plan, &blocks, sink)?;
    nodes(plan, &blocks, sink)?;
    elements(plan, sink)?;
    periodic(plan, sink)
}

/// The entities that the nodes came with, or else one of the highest dimension for all.
fn node_blocks(plan: &Plan) -> Vec<(EntityKey, Range<usize>)> {
    let (known, count) = (&plan.layout.node_entities, plan.mesh.node_count());
    if known.is_empty() && count > 0 {
        let highest = plan.stretches.iter().map(|stretch| stretch.entity).max();
        return vec![(highest.unwrap_or([0, 1]), 0..count)];
    }
    let mut end = 0;
    let block = |same: &[EntityKey]| {
        end += same.len();
        (same[0], end - same.len()..end)
    };
    known.chunk_by(|a, b| a == b).map(block).collect()
}

fn entities(plan: &Plan, blocks: &[(EntityKey, Range<usize>)], sink: &mut Sink) -> io::Result<()> {
    // Each entity's set of groups, and one of its nodes.
    let mut all: BTreeMap<_, _> =
        plan.layout.entities.keys().map(|&key| (key, (0, None))).collect();
    let linked =
        plan.layout.periodic.iter().flat_map(|&[dimension, a, b]| [[dimension, a], [dimension, b]]);
    all.extend(linked.map(|key| (key, (0, None))));
    all.extend(blocks.iter().map(|(key, nodes)| (*key, (0, Some(nodes.start)))));
    all.extend(plan.stretches.iter().map(|stretch| {
        let node = plan.mesh.blocks()[stretch.block].row(stretch.rows.start)[0];
        (stretch.entity, (stretch.set, Some(node as usize)))
    }));
    let is_known = all.len() == plan.layout.entities.len();
    let [low, high] = if is_known { None } else { plan.mesh.bounds() }.unwrap_or_default();

    writeln!(sink.out, "$Entities")?;
    sink.put(&[0, 1, 2, 3].map(|d| all.range([d, i32::MIN]..=[d, i32::MAX]).count() as u64))
        .end_row()?;
    for (key @ &[dimension, tag], &(set, node)) in all.range([0, i32::MIN]..=[3, i32::MAX]) {
        let low = node.filter(|_| dimension == 0).map_or(low, |node| plan.mesh.points()[node]);
        let made_up = ModelEntity {
            bounds: [low[0], low[1], low[2], high[0], high[1], high[2]],
            boundary: Vec::new(),
        };
        let entity = plan.layout.entities.get(key).unwrap_or(&made_up);
        sink.put(&[tag]).put(&entity.bounds[..if dimension == 0 { 3 } else { 6 }]);
        let signed = |group| match plan.layout.reversed.contains(&[dimension, tag, group]) {
            true => -group,
            false => group,
        };
        sink.put_list(&plan.groups.tags(set).into_iter().map(signed).collect::<Vec<_>>());
        if dimension > 0 {
            sink.put_list(&entity.boundary);
        }
        sink.end_row()?;
    }
    sink.end("Entities")
}

fn heading(
    sink: &mut Sink,
    section: &str,
    [blocks, total]: [usize; 2],
    tags: Tags,
) -> io::Result<()> {
    writeln!(sink.out, "${section}")?;
    sink.put(&[blocks as i64, total as i64, tags.least, tags.greatest]).end_row()
}

impl Rows for Tags<'_> {
    fn size(&self) -> usize {
        8
    }

    #[inline]
    fn fill(&self, index: usize, row: &mut impl Row) {
        row.put(self.get(index));
    }
}

impl Rows for &[[f64; 3]] {
    fn size(&self) -> usize {
        24
    }

    #[inline]
    fn fill(&self, index: usize, row: &mut impl Row) {
        let [x, y, z] = self[index];
        row.put(x).put(y).put(z);
    }
}

fn nodes(plan: &Plan, blocks: &[(EntityKey, Range<usize>)], sink: &mut Sink) -> io::Result<()> {
    heading(sink, "Nodes", [blocks.len(), plan.mesh.node_count()], plan.node_tags)?;
    for (entity, nodes) in blocks {
        sink.put(entity).put(&[0i32]).put(&[nodes.len() as u64]).end_row()?;
        sink.rows(nodes.clone(), &plan.node_tags)?;
        sink.rows(nodes.clone(), &plan.mesh.points())?;
    }
    sink.end("Nodes")
}

struct Elements<'a> {
    nodes: &'a [u32],
    positions: &'a [usize],
    first_cell: usize,
    cell_tags: Tags<'a>,
    node_tags: Tags<'a>,
}

impl Rows for Elements<'_> {
    fn size(&self) -> usize {
        8 * (1 + self.positions.len())
    }

    #[inline]
    fn fill(&self, index: usize, row: &mut impl Row) {
        row.put(self.cell_tags.get(self.first_cell + index));
        let nodes = &self.nodes[index * self.positions.len()..];
        for &position in self.positions {
            row.put(self.node_tags.get(nodes[position] as usize));
        }
    }
}

fn elements(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    let Plan { cell_tags, node_tags, .. } = *plan;
    heading(sink, "Elements", [plan.stretches.len(), plan.mesh.cell_count()], cell_tags)?;
    for &Stretch { block, ref rows, first_cell, entity, .. } in &plan.stretches {
        let (number, positions) = (plan.types[block].number, &plan.types[block].positions[..]);
        sink.put(&entity).put(&[number]).put(&[rows.len() as u64]).end_row()?;
        let nodes = &plan.mesh.blocks()[block].nodes()[rows.start * positions.len()..];
        sink.rows(0..rows.len(), &Elements { nodes, positions, first_cell, cell_tags, node_tags })?;
    }
    sink.end("Elements")
}

fn periodic(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    let links = plan.mesh.periodic_links();
    if links.is_empty() {
        return Ok(());
    }
    writeln!(sink.out, "$Periodic")?;
    sink.put(&[links.len() as u64]).end_row()?;
    for (link, entities) in links.iter().zip(&plan.layout.periodic) {
        sink.put(entities).end_row()?;
        sink.put_list(link.transform.as_slice().as_flattened()).end_row()?;
        sink.put(&[link.pairs.len() as u64]).end_row()?;
        for pair in &link.pairs {
            sink.put(&pair.map(|node| plan.node_tags.get(node as usize))).end_row()?;
        }
    }
    sink.end("Periodic")
}

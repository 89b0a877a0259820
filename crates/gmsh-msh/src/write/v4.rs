//! Nodes, elements, ghosts and periodic links of version 4.1.

use super::entities;
use super::plan::{Plan, Tags};
use super::sink::{Row, Rows, Sink};
use super::stretches::Stretch;
use crate::layout::EntityKey;
use std::io::{self, Write};
use std::ops::Range;

pub(super) fn write(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    let blocks = node_blocks(plan);
    entities::write(plan, &blocks, sink)?;
    nodes(plan, &blocks, sink)?;
    elements(plan, sink)?;
    periodic(plan, sink)?;
    ghosts(plan, sink)
}

/// The entities that the nodes came with, or else one of the highest dimension for all.
fn node_blocks(plan: &Plan) -> Vec<(EntityKey, Range<usize>)> {
    let (known, count) = (&plan.layout.node_entities, plan.mesh.node_count());
    if known.is_empty() && count > 0 {
        let highest = || plan.stretches.iter().map(|stretch| stretch.entity).max();
        return vec![(plan.layout.only_node_entity.or_else(highest).unwrap_or([0, 1]), 0..count)];
    }
    let mut end = 0;
    let block = |same: &[EntityKey]| {
        end += same.len();
        (same[0], end - same.len()..end)
    };
    known.chunk_by(|a, b| a == b).map(block).collect()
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
    let blocks = || plan.stretches.chunk_by(|a, b| a.block_key() == b.block_key());
    heading(sink, "Elements", [blocks().count(), plan.mesh.cell_count()], cell_tags)?;
    for block in blocks() {
        let count: usize = block.iter().map(|stretch| stretch.rows.len()).sum();
        sink.put(&block[0].entity)
            .put(&[plan.element(&block[0]).number])
            .put(&[count as u64])
            .end_row()?;
        for stretch @ &Stretch { block, ref rows, first_cell, .. } in block {
            let positions = &plan.element(stretch).positions;
            let nodes = &plan.mesh.blocks()[block].nodes()[rows.start * positions.len()..];
            sink.rows(
                0..rows.len(),
                &Elements { nodes, positions, first_cell, cell_tags, node_tags },
            )?;
        }
    }
    sink.end("Elements")
}

fn periodic(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    let links = &plan.links;
    if links.is_empty() {
        return Ok(());
    }
    writeln!(sink.out, "$Periodic")?;
    sink.put(&[links.len() as u64]).end_row()?;
    for link in links {
        sink.put(&link.entities).end_row()?;
        sink.put_list(link.transform.as_slice().as_flattened()).end_row()?;
        sink.put(&[link.pairs.len() as u64]).end_row()?;
        for pair in link.pairs.iter() {
            sink.put(&pair.map(|node| plan.node_tags.get(node as usize))).end_row()?;
        }
    }
    sink.end("Periodic")
}

fn ghosts(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    let ghosts = &plan.layout.partitioning.ghosts;
    if ghosts.is_empty() {
        return Ok(());
    }
    let by_cell = || ghosts.chunk_by(|a, b| (a.cell, a.owner) == (b.cell, b.owner));
    writeln!(sink.out, "$GhostElements")?;
    sink.put(&[by_cell().count() as u64]).end_row()?;
    for copies in by_cell() {
        let partitions: Vec<_> = copies.iter().map(|ghost| ghost.partition).collect();
        sink.put(&[plan.cell_tags.get(copies[0].cell as usize)]).put(&[copies[0].owner]);
        sink.put_list(&partitions).end_row()?;
    }
    sink.end("GhostElements")
}

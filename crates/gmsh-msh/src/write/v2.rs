//! Nodes, elements and periodic links of version 2.2.

use super::plan::Plan;
use super::sink::{Row, Rows, Sink};
use super::stretches::Stretch;
use crate::element::ElementType;
use std::io::{self, Write};

pub(super) fn write(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    writeln!(sink.out, "$Nodes\n{}", plan.mesh.node_count())?;
    sink.rows(0..plan.mesh.node_count(), &Nodes(plan))?;
    sink.end("Nodes")?;
    elements(plan, sink)?;
    periodic(plan, sink)
}

struct Nodes<'a>(&'a Plan<'a>);

impl Rows for Nodes<'_> {
    fn size(&self) -> usize {
        28
    }

    #[inline]
    fn fill(&self, node: usize, row: &mut impl Row) {
        let [x, y, z] = self.0.mesh.points()[node];
        row.put(self.0.node_tags.get(node) as i32).put(x).put(y).put(z);
    }
}

/// For each cell of a stretch, a record in each of some of its groups.
struct Elements<'a> {
    plan: &'a Plan<'a>,
    stretch: &'a Stretch,
    element: &'a ElementType,
    physicals: Vec<i32>,
    partitions: &'a [i32],
    /// The first tag, if the records do not count up from their cell's.
    first_tag: Option<i64>,
}

impl Elements<'_> {
    fn len(&self) -> usize {
        self.stretch.rows.len() * self.physicals.len()
    }

    /// The place of a record's cell in the stretch, the place of its group, and its tag.
    #[inline(always)]
    fn record(&self, record: usize) -> (usize, usize, i64) {
        let (index, group) = match self.physicals.len() {
            1 => (record, 0),
            count => (record / count, record % count),
        };
        let own_tag = || self.plan.cell_tags.get(self.stretch.first_cell + index) + group as i64;
        (index, group, self.first_tag.map_or_else(own_tag, |first| first + record as i64))
    }
}

impl Rows for Elements<'_> {
    fn size(&self) -> usize {
        4 * (3 + self.partitions.len() + self.element.positions.len())
    }

    #[inline]
    fn fill(&self, record: usize, row: &mut impl Row) {
        let Self { plan, stretch, element, partitions, .. } = *self;
        let (index, group, tag) = self.record(record);
        row.put(tag as i32);
        if !plan.binary {
            row.put(element.number).put(2 + partitions.len() as i32);
        }
        row.put(self.physicals[group]).put(stretch.entity[1]);
        for &tag in partitions {
            row.put(tag);
        }
        let width = element.positions.len();
        let nodes =
            &plan.mesh.blocks()[stretch.block].nodes()[(stretch.rows.start + index) * width..];
        for &position in &element.positions {
            row.put(plan.node_tags.get(nodes[position] as usize) as i32);
        }
    }
}

/// Whether the tags that follow each cell's are free for its repeats.
fn has_room_for_repeats(plan: &Plan) -> bool {
    let tag = |cell| plan.cell_tags.get(cell);
    plan.stretches.iter().all(|stretch| {
        let records = plan.groups.tags(stretch.set).len() as i64;
        let is_last = |cell| cell + 1 == plan.mesh.cell_count();
        stretch.cells().all(|cell| is_last(cell) || tag(cell) + records <= tag(cell + 1))
    })
}

/// All records, in the file's order.
fn batches<'a>(plan: &'a Plan) -> impl Iterator<Item = Elements<'a>> {
    let repeats_follow = plan.layout.habits.repeats_follow && has_room_for_repeats(plan);
    let mut next_tag = plan.cell_tags.greatest + 1;
    plan.stretches.iter().flat_map(move |stretch| {
        let element = plan.element(stretch);
        let partitions = plan.layout.partition_tags.list(stretch.partitions);
        let mut physicals = plan.physicals(stretch);
        physicals.resize(physicals.len().max(1), 0);
        let together = if repeats_follow { physicals.len() } else { 1 };
        let mut batches = Vec::new();
        for physicals in physicals.chunks(together).map(<[i32]>::to_vec) {
            let first_tag = (!batches.is_empty()).then_some(next_tag);
            next_tag += first_tag.map_or(0, |_| stretch.rows.len() as i64);
            batches.push(Elements { plan, stretch, element, physicals, partitions, first_tag });
        }
        batches
    })
}

/// The cell and the tag of each record, in the file's order.
pub(super) fn records(plan: &Plan) -> Vec<(u32, i64)> {
    let mut records = Vec::new();
    for batch in batches(plan) {
        let of_batch = (0..batch.len()).map(|record| batch.record(record));
        records.extend(
            of_batch.map(|(index, _, tag)| ((batch.stretch.first_cell + index) as u32, tag)),
        );
    }
    records
}

fn elements(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    writeln!(sink.out, "$Elements\n{}", plan.mesh.cell_count() + plan.repeats)?;
    for batch in batches(plan) {
        if plan.binary {
            let tags = 2 + batch.partitions.len() as i32;
            sink.put(&[batch.element.number, batch.len() as i32, tags]).end_row()?;
        }
        sink.rows(0..batch.len(), &batch)?;
    }
    sink.end("Elements")
}

fn periodic(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    let links = &plan.links;
    if links.is_empty() {
        return Ok(());
    }
    // This section is text in binary files too.
    sink.binary = false;
    writeln!(sink.out, "$Periodic\n{}", links.len())?;
    for link in links {
        sink.put(&link.entities).end_row()?;
        if let Some(transform) = &link.transform {
            write!(sink.out, "Affine ")?;
            sink.put(transform).end_row()?;
        }
        sink.put(&[link.pairs.len()]).end_row()?;
        for pair in link.pairs.iter() {
            sink.put(&pair.map(|node| plan.node_tags.get(node as usize))).end_row()?;
        }
    }
    sink.end("Periodic")?;
    sink.binary = plan.binary;
    Ok(())
}

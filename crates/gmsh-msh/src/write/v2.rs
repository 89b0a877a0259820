//! Nodes, elements and periodic links of version 2.2.

use super::plan::{Plan, Stretch};
use super::sink::{Row, Rows, Sink};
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

struct Elements<'a> {
    plan: &'a Plan<'a>,
    stretch: &'a Stretch,
    physical: i32,
    /// The first tag, if these are repeats for a further group.
    repeat_from: Option<i64>,
}

impl Rows for Elements<'_> {
    fn size(&self) -> usize {
        4 * (3 + self.plan.types[self.stretch.block].positions.len())
    }

    #[inline]
    fn fill(&self, index: usize, row: &mut impl Row) {
        let Self { plan, stretch, physical, repeat_from } = *self;
        let element = &plan.types[stretch.block];
        let own_tag = || plan.cell_tags.get(stretch.first_cell + index);
        row.put(repeat_from.map_or_else(own_tag, |first| first + index as i64) as i32);
        if !plan.binary {
            row.put(element.number).put(2);
        }
        row.put(physical).put(stretch.entity[1]);
        let width = element.positions.len();
        let nodes =
            &plan.mesh.blocks()[stretch.block].nodes()[(stretch.rows.start + index) * width..];
        for &position in &element.positions {
            row.put(plan.node_tags.get(nodes[position] as usize) as i32);
        }
    }
}

fn elements(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    let records =
        |stretch: &Stretch| stretch.rows.len() * plan.groups.tags(stretch.set).len().max(1);
    writeln!(sink.out, "$Elements\n{}", plan.stretches.iter().map(records).sum::<usize>())?;
    let mut next_tag = plan.cell_tags.greatest + 1;
    for stretch in &plan.stretches {
        let (mut physicals, count) = (plan.groups.tags(stretch.set), stretch.rows.len());
        physicals.resize(physicals.len().max(1), 0);
        for (index, physical) in physicals.into_iter().enumerate() {
            if plan.binary {
                sink.put(&[plan.types[stretch.block].number, count as i32, 2]).end_row()?;
            }
            let repeat_from = (index > 0).then_some(next_tag);
            next_tag += repeat_from.map_or(0, |_| count as i64);
            sink.rows(0..count, &Elements { plan, stretch, physical, repeat_from })?;
        }
    }
    sink.end("Elements")
}

fn periodic(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    let links = plan.mesh.periodic_links();
    if links.is_empty() {
        return Ok(());
    }
    // This section is text in binary files too.
    sink.binary = false;
    writeln!(sink.out, "$Periodic\n{}", links.len())?;
    for (link, entities) in links.iter().zip(&plan.layout.periodic) {
        sink.put(entities).end_row()?;
        if let Some(transform) = &link.transform {
            write!(sink.out, "Affine ")?;
            sink.put(transform).end_row()?;
        }
        sink.put(&[link.pairs.len()]).end_row()?;
        for pair in &link.pairs {
            sink.put(&pair.map(|node| plan.node_tags.get(node as usize))).end_row()?;
        }
    }
    sink.end("Periodic")?;
    sink.binary = plan.binary;
    Ok(())
}

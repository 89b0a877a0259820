//! The global side and node numbers. Each rank looks after an equal range of them.

use super::messages::Messages;
use super::{Findings, Topic};
use crate::surface::rounding;
use crate::vector::{Point, distance, show};
use crate::{Element, Error, Part};
use std::ops::Range;

/// The numbers 1 to `count`, shared among the ranks.
struct Numbers {
    count: usize,
    share: usize,
    own: Range<usize>,
    /// Whether the file says how many there are. If not, gaps cannot be told.
    is_stated: bool,
}

impl Numbers {
    fn new(
        part: &Part,
        name: &str,
        stated: Option<i64>,
        rows: u64,
        findings: &mut Findings,
    ) -> Self {
        let plausible = stated.filter(|count| (1..=rows as i64).contains(count));
        if let (Some(stated), None, 0) = (stated, plausible, part.rank()) {
            findings
                .add(Topic::Counts, 0, || format!("{name} is {stated}, with {rows} rows in all"));
        }
        let count = plausible.map_or(rows as usize, |count| count as usize);
        let share = count.div_ceil(part.partition().parts());
        let [start, end] = [0, 1].map(|step| ((part.rank() + step) * share).min(count) + 1);
        Self { count, share, own: start..end, is_stated: plausible.is_some() }
    }

    fn rank_of(&self, number: i64) -> Option<usize> {
        (1..=self.count as i64).contains(&number).then(|| (number as usize - 1) / self.share)
    }
}

pub(super) fn check_sides(
    part: &Part,
    exchange: &mut impl FnMut(Messages) -> Result<Messages, Error>,
    findings: &mut Findings,
) -> Result<(), Error> {
    let (header, name) = (&part.header, "nUniqueSides");
    let numbers = Numbers::new(part, name, header.unique_sides, header.sides.rows(), findings);
    let (count, mut outgoing) = (numbers.count, part.no_messages());
    let mut masters = vec![0u32; numbers.own.len()];
    for side in part.sides() {
        match numbers.rank_of(side.id().into()) {
            Some(rank) if side.is_master() && rank == part.rank() => {
                masters[side.id() as usize - numbers.own.start] += 1;
            }
            Some(rank) if side.is_master() => outgoing[rank].push(side.id().into()),
            Some(_) => {}
            None => findings.add_at(Topic::SideNumber, &side, || {
                format!("the id is {}, but there are {count} unique sides", side.columns[1])
            }),
        }
    }
    for &id in exchange(outgoing)?.iter().flatten() {
        masters[id as usize - numbers.own.start] += 1;
    }
    for (id, masters) in numbers.own.zip(masters) {
        if masters > 1 || (masters == 0 && numbers.is_stated) {
            findings.add(Topic::SideNumber, header.sides.rows() as usize + id, || {
                format!("side {id} of the {count} unique sides has {masters} master rows, not 1")
            });
        }
    }
    Ok(())
}

/// An element's copy of a node.
#[derive(Clone, Copy)]
struct NodeCopy {
    id: i32,
    element: usize,
    tolerance: f64,
    point: Point,
}

fn copies(element: Element<'_>) -> impl Iterator<Item = NodeCopy> {
    let points = element.coordinates;
    let tolerance = rounding(distance(points[0], points[points.len() - 1]), points[0]);
    let copy = move |(&id, &point)| NodeCopy { id, element: element.index + 1, tolerance, point };
    element.node_ids.iter().zip(points).map(copy)
}

pub(super) fn check_nodes(
    part: &Part,
    exchange: &mut impl FnMut(Messages) -> Result<Messages, Error>,
    findings: &mut Findings,
) -> Result<(), Error> {
    let (header, name) = (&part.header, "nUniqueNodes");
    let numbers = Numbers::new(part, name, header.unique_nodes, header.node_ids.rows(), findings);
    let (count, mut outgoing) = (numbers.count, part.no_messages());
    for NodeCopy { id, element, tolerance, point: [x, y, z] } in part.elements().flat_map(copies) {
        match numbers.rank_of(id.into()) {
            Some(rank) if rank == part.rank() => {}
            Some(rank) => {
                outgoing[rank].extend([id as u64, element as u64]);
                outgoing[rank].extend([tolerance, x, y, z].map(f64::to_bits));
            }
            None => findings.add(Topic::NodeNumber, element, || {
                format!(
                    "element {element} has the node id {id}, but there are {count} unique nodes"
                )
            }),
        }
    }
    // The copies are taken in the file's order, so that the first is the same for any partition.
    let mut firsts = vec![(0, [0.0; 3]); numbers.own.len()];
    let mut judge = |NodeCopy { id, element, tolerance, point }| {
        let first = &mut firsts[id as usize - numbers.own.start];
        if first.0 == 0 {
            *first = (element, point);
        } else if point != first.1 && distance(point, first.1) > tolerance {
            let (other, here, there) = (first.0, point, first.1);
            findings.add(Topic::NodeNumber, element, || {
                let (gap, here) = (distance(here, there), show(here));
                format!("element {element} has node {id} at {here}, {gap:.2e} from where element {other} has it")
            });
        }
    };
    for (rank, message) in exchange(outgoing)?.iter().enumerate() {
        if rank == part.rank() {
            let is_own = |copy: &NodeCopy| numbers.own.contains(&(copy.id as usize));
            part.elements().flat_map(copies).filter(is_own).for_each(&mut judge);
        }
        for &[id, element, tolerance, x, y, z] in message.as_chunks().0 {
            let (tolerance, point) = (f64::from_bits(tolerance), [x, y, z].map(f64::from_bits));
            judge(NodeCopy { id: id as i32, element: element as usize, tolerance, point });
        }
    }
    let unused = numbers.own.zip(firsts).filter(|(_, first)| first.0 == 0 && numbers.is_stated);
    for (id, _) in unused {
        findings.add(Topic::NodeNumber, header.element_count() + id, || {
            format!("no element has node {id} of the {count} unique nodes")
        });
    }
    Ok(())
}

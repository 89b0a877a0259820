//! One rank's share of a file.

use crate::error::ensure;
use crate::h5::{self, Array, Entry, Item, Store};
use crate::header::{Header, narrow, reals};
use crate::reference::shape_of_code;
use crate::{BoundaryCondition, Element, Error, Partition, Side, SideRole};
use mesh_core::{Limits, Shape, Values};
use std::collections::BTreeMap;
use std::mem::take;
use std::ops::Range;
use std::sync::Arc;

/// A range of elements with their sides and nodes.
///
/// Its ranges, neighbours and conditions are known to point at things that exist. Whether they are
/// the right things is for [`Part::check`] to say.
#[derive(Debug)]
pub struct Part {
    pub(crate) header: Arc<Header>,
    partition: Partition,
    rank: usize,
    elements: Vec<i32>,
    sides: Vec<i32>,
    coordinates: Vec<f64>,
    node_ids: Vec<i32>,
}

/// The sides that a part shares with one other.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interface {
    /// The other part.
    pub rank: usize,
    /// This part's rows, sorted by [`Side::id`]. The other part has its own in the same order.
    pub sides: Vec<Side>,
}

/// Lets all ranks learn of a fault on one before they enter the next collective read.
pub(crate) trait Agreement {
    fn agree<T>(&self, result: Result<T, Error>) -> Result<T, Error>;
}

/// A reader that nobody waits for.
pub(crate) struct Alone;

impl Agreement for Alone {
    fn agree<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        result
    }
}

impl Part {
    /// Algorithm 6.
    pub(crate) fn read(
        store: &dyn Store,
        header: &Arc<Header>,
        (partition, rank): (&Partition, usize),
        limits: &mut Limits,
        ranks: &impl Agreement,
    ) -> Result<Self, Error> {
        let mut read = |entry: &Entry, rows: Range<usize>| {
            // The budget is agreed on first, so that no rank stays out of a collective read.
            let rows = rows.start as u64..rows.end as u64;
            ranks.agree(h5::reserve(store, entry, &rows, limits).map_err(Error::from))?;
            ranks.agree(h5::read_reserved(store, entry, rows).map_err(Error::from))
        };
        let integers = |values, entry: &Entry| ranks.agree(narrow(values, &entry.name));
        // With the row before them, the ranges can be seen to follow on from the last part's.
        let range = partition.elements(rank);
        let rows = range.start.saturating_sub(1)..range.end;
        let mut elements = integers(read(&header.elements, rows)?, &header.elements)?;
        let before: Vec<_> = elements.drain(..6 * range.start.min(1)).collect();
        let starts = before.get(3..).map_or([0, 0], |row| [row[0], row[2]]);
        let [side_rows, node_rows] =
            ranks.agree(check_ranges(header, elements.as_chunks().0, range.start, starts))?;
        let part = Self {
            header: header.clone(),
            partition: partition.clone(),
            rank,
            elements,
            sides: integers(read(&header.sides, side_rows)?, &header.sides)?,
            coordinates: reals(read(&header.coordinates, node_rows.clone())?),
            node_ids: integers(read(&header.node_ids, node_rows)?, &header.node_ids)?,
        };
        ranks.agree(part.elements().try_for_each(|element| check_sides(header, &element)))?;
        Ok(part)
    }

    /// The partition that this is a part of.
    pub const fn partition(&self) -> &Partition {
        &self.partition
    }

    /// Which part it is, from 0.
    pub const fn rank(&self) -> usize {
        self.rank
    }

    /// The polynomial degree of the elements, `Ngeo`.
    pub fn degree(&self) -> usize {
        self.header.references.degree()
    }

    /// All boundary conditions of the file.
    pub fn conditions(&self) -> &[BoundaryCondition] {
        &self.header.conditions
    }

    /// The elements in order.
    pub fn elements(&self) -> impl ExactSizeIterator<Item = Element<'_>> {
        (0..self.elements.len() / 6).map(|local| self.local_element(local))
    }

    /// The element with this number in the whole mesh, if it is in this part.
    pub fn element(&self, index: usize) -> Option<Element<'_>> {
        let range = self.partition.elements(self.rank);
        range.contains(&index).then(|| self.local_element(index - range.start))
    }

    fn local_element(&self, local: usize) -> Element<'_> {
        let rows = self.elements.as_chunks::<6>().0;
        let (row, first) = (rows[local], rows[0]);
        let span = |at: usize| (row[at] - first[at]) as usize..(row[at + 1] - first[at]) as usize;
        let shape = shape_of_code(row[0]).unwrap_or(Shape::Hex);
        Element {
            index: self.partition.offsets()[self.rank] + local,
            shape,
            code: row[0],
            zone: row[1],
            coordinates: self.coordinates.as_chunks().0.get(span(4)).unwrap_or_default(),
            node_ids: self.node_ids.get(span(4)).unwrap_or_default(),
            reference: self.header.references.of(shape),
            rows: &self.sides.as_chunks().0[span(2)],
            first_row: row[2] as usize,
        }
    }

    /// The part's rows of `SideInfo`.
    pub fn sides(&self) -> impl Iterator<Item = Side> {
        self.elements().flat_map(|element| element.sides())
    }

    /// The sides shared with each other part, by rank. It takes no communication.
    pub fn interfaces(&self) -> Vec<Interface> {
        let (own, mut by_rank) = (self.partition.elements(self.rank), BTreeMap::<_, Vec<_>>::new());
        for side in self.sides() {
            if let Some(neighbour) = side.neighbour().filter(|other| !own.contains(other)) {
                by_rank.entry(self.partition.part_of(neighbour)).or_default().push(side);
            }
        }
        let sorted = |(rank, mut sides): (usize, Vec<Side>)| {
            sides.sort_by_key(Side::id);
            Interface { rank, sides }
        };
        by_rank.into_iter().map(sorted).collect()
    }

    pub(crate) fn node_rows(&self) -> usize {
        self.node_ids.len()
    }

    /// Gives up `NodeCoords` and `GlobalNodeIDs`. The elements then have no nodes.
    pub(crate) fn take_nodes(&mut self) -> [Array; 2] {
        [
            dataset(&self.header.coordinates, take(&mut self.coordinates).into()),
            dataset(&self.header.node_ids, take(&mut self.node_ids).into()),
        ]
    }

    /// `ElemInfo` and `SideInfo`.
    pub(crate) fn into_datasets(self) -> [Array; 2] {
        [
            dataset(&self.header.elements, self.elements.into()),
            dataset(&self.header.sides, self.sides.into()),
        ]
    }
}

/// A table in the type that the file gave it.
fn dataset(entry: &Entry, values: Values) -> Array {
    let width = entry.shape.get(1).map_or(1, |&width| width as usize);
    match entry.item {
        Item::Number(number) => Array::dataset(&entry.name, width, h5::cast(values, number)),
        _ => Array::dataset(&entry.name, width, values),
    }
}

/// Checks rows of `ElemInfo`, and returns the rows of sides and of nodes that they span.
fn check_ranges(
    header: &Header,
    rows: &[[i32; 6]],
    first: usize,
    starts: [i32; 2],
) -> Result<[Range<usize>; 2], Error> {
    let (mut ends, tables) = (starts, [&header.sides, &header.coordinates]);
    for (row, number) in rows.iter().zip(first + 1..) {
        let code = row[0];
        let shape = shape_of_code(code).ok_or_else(|| {
            Error::Tables(format!(
                "ElemInfo row {number}: the type code {code} does not end in 4, 5, 6 or 8 corners"
            ))
        })?;
        for (which, table) in tables.into_iter().enumerate() {
            let (offset, last, due) = (row[2 + 2 * which], row[3 + 2 * which], ends[which]);
            let (name, count) = (&table.name, table.rows() as i32);
            ensure!(
                offset == due,
                Tables,
                "ElemInfo row {number}: its range in {name} has the offset {offset}; expected {due}"
            );
            let is_last = number == header.element_count();
            ensure!(
                0 <= offset && offset < last && if is_last { last == count } else { last < count },
                Tables,
                "ElemInfo row {number}: the range {offset} to {last} does not fit the {count} rows of {name}"
            );
            ends[which] = last;
        }
        let (kind, nodes) = (header.references.kind(shape), (row[5] - row[4]) as usize);
        ensure!(
            nodes == kind.node_count(),
            Tables,
            "ElemInfo row {number}: it has {nodes} nodes, but a {shape} of Ngeo {} has {}",
            kind.order(),
            kind.node_count()
        );
    }
    Ok([0, 1].map(|which| starts[which] as usize..ends[which] as usize))
}

fn check_sides(header: &Header, element: &Element) -> Result<(), Error> {
    let (shape, number) = (element.shape, element.index + 1);
    let (elements, conditions) = (header.element_count() as i32, header.conditions.len() as i32);
    let mut due = shape.sides().len();
    for side in element.sides() {
        let ([_, _, neighbour, _, condition], row) = (side.columns, side.row + 1);
        ensure!(
            (-3..=elements).contains(&neighbour),
            Tables,
            "SideInfo row {row} (element {number}): the neighbour is {neighbour}, but there are {elements} elements"
        );
        ensure!(
            (0..=conditions).contains(&condition),
            Tables,
            "SideInfo row {row} (element {number}): the BCID is {condition}, but there are {conditions} boundary conditions"
        );
        if let SideRole::Big(mortar) = side.role {
            due += mortar.parts();
            ensure!(
                shape.sides().get(side.local).is_none_or(|corners| corners.len() == 4),
                Tables,
                "SideInfo row {row} (element {number}): a triangle cannot be a big mortar side"
            );
        }
    }
    let rows = element.rows.len();
    ensure!(
        rows == due,
        Tables,
        "element {number} has {rows} rows in SideInfo, but a {shape} with its mortars has {due}"
    );
    Ok(())
}

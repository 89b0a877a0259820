//! Cutting a file into ranges of elements. It reads a few rows at each cut, and no others.

use super::Head;
use super::table::Table;
use crate::Source;
use crate::h5::{Contiguous, Outline};
use crate::tables::fem;
use mesh_core::NumberType;
use std::collections::BTreeMap;
use std::ops::Range;

/// A range has about this many elements at most. Fewer would put too many nodes on the cuts.
const MOST_ELEMENTS: u64 = 1 << 18;
/// It has about this many bytes at most, which bounds the memory for it.
const MOST_BYTES: u64 = 120 << 20;

/// Some elements of a file, and where their rows are.
#[derive(Clone, Debug)]
pub struct ElementRange {
    pub(super) head: Head,
    pub(super) degree: usize,
    pub(super) tables: Vec<Rows>,
    /// That of `ElemInfo`.
    pub(super) last_row: Vec<u8>,
}

/// Rows of a contiguous dataset.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    pub(super) number: NumberType,
    pub(super) width: usize,
    start: u64,
    count: u64,
}

impl ElementRange {
    /// Its elements, counted from 0.
    pub fn elements(&self) -> Range<u64> {
        self.head.first_element..self.head.first_element + self.tables[0].count
    }

    /// The places of its rows in the file, table by table. The last row of `ElemInfo` is left out, since
    /// a rank that starts on the next range reads that row too.
    pub fn spans(&self) -> Vec<Range<u64>> {
        let mut spans: Vec<_> = self.tables.iter().map(Rows::bytes).collect();
        spans[0].end -= self.last_row.len() as u64;
        spans
    }
}

impl Rows {
    const fn row_len(&self) -> u64 {
        (self.width * self.number.size()) as u64
    }

    const fn bytes(&self) -> Range<u64> {
        self.start..self.start + self.count * self.row_len()
    }

    fn part(&self, rows: Range<u64>) -> Option<Self> {
        let count = rows.end.checked_sub(rows.start).filter(|_| rows.end <= self.count)?;
        Some(Self { start: self.start + rows.start * self.row_len(), count, ..*self })
    }

    fn read(&self, source: &dyn Source, row: u64) -> Option<Table> {
        let mut bytes = vec![0; self.row_len() as usize];
        source.read_at(self.part(row..row + 1)?.start, &mut bytes).ok()?;
        Some(Table { bytes, is_wide: self.number.size() == 8 })
    }

    /// Where the range in this `column` starts for a row; for the row after the last, at the end of `target`.
    fn start_in(&self, source: &dyn Source, row: u64, column: usize, target: &Self) -> Option<u64> {
        match row {
            _ if row == self.count => Some(target.count),
            _ => self.read(source, row)?.get(column).try_into().ok(),
        }
    }
}

/// Cuts a HOPR file into ranges of equal size, with about `elements` each if that is given.
///
/// `None` if the file is small, or if the file is no HOPR file with contiguous, little-endian tables.
pub fn plan(source: &dyn Source, elements: Option<u64>) -> Option<Vec<ElementRange>> {
    let (degree, mut datasets) = contiguous(source)?;
    let mut take = |name: &str, width: usize, is_real: bool| {
        datasets.remove(name).filter(|rows| rows.width == width && rows.number.is_real() == is_real)
    };
    let info = take("ElemInfo", 6, false)?;
    let sides = take("SideInfo", 5, false)?;
    let coordinates = take("NodeCoords", 3, true)?;
    let ids = take("GlobalNodeIDs", 1, false).filter(|ids| ids.count == coordinates.count)?;
    let per_element = |rows: &Rows| rows.count == info.count;
    let barycentres = take("ElemBarycenters", 3, true).filter(per_element);
    let fem = fem::DATASETS
        .into_iter()
        .zip([4, 3, 2, 3, 2])
        .map(|(name, width)| take(name, width, false));
    let fem = fem.collect::<Option<Vec<_>>>().filter(|tables| per_element(&tables[0]));
    // The weights stay apart, since every rank reads all of them.
    let others = ["Elem_IJK", "ElemToTree", "xiMinMax"].into_iter();
    let others: Vec<_> =
        others.filter_map(|name| datasets.remove(name).filter(per_element)).collect();

    let all = [&info, &sides, &coordinates, &ids].into_iter();
    let all = all.chain(&barycentres).chain(fem.iter().flatten()).chain(&others);
    let mut spans: Vec<_> = all.map(Rows::bytes).collect();
    spans.sort_by_key(|span| span.start);
    spans.windows(2).all(|pair| pair[0].end <= pair[1].start).then_some(())?;
    let bytes: u64 = spans.iter().map(|span| span.end - span.start).sum();
    let count = info.count.div_ceil(elements.unwrap_or(MOST_ELEMENTS).clamp(1, MOST_ELEMENTS));
    let count = count.max(bytes.div_ceil(MOST_BYTES));
    (count > 1 || elements.is_none() && info.count > MOST_ELEMENTS / 2).then_some(())?;
    // An even number keeps two threads or ranks busy to the end.
    let count = count.next_multiple_of(2).min(info.count);

    // Elements of several shapes differ in size, which their rows of nodes stand for.
    let node_row = |element: u64| info.start_in(source, element, 4, &ids);
    let cut = |range: u64| {
        let wanted = (u128::from(ids.count) * u128::from(range) / u128::from(count)) as u64;
        let mut found = 0..info.count;
        while !found.is_empty() {
            let middle = found.start.midpoint(found.end);
            found = if node_row(middle)? < wanted {
                middle + 1..found.end
            } else {
                found.start..middle
            };
        }
        Some(found.start)
    };
    let mut cuts = (1..count).map(cut).collect::<Option<Vec<_>>>()?;
    cuts.extend([0, info.count]);
    cuts.sort_unstable();
    cuts.dedup();

    let range = |elements: Range<u64>| {
        let follow = |from: &Rows, rows: &Range<u64>, column: usize, target: &Rows| {
            let [start, end] =
                [rows.start, rows.end].map(|row| from.start_in(source, row, column, target));
            Some(start?..end?)
        };
        let nodes = follow(&info, &elements, 4, &ids)?;
        let mut tables = vec![
            info.part(elements.clone())?,
            sides.part(follow(&info, &elements, 2, &sides)?)?,
            coordinates.part(nodes.clone())?,
            ids.part(nodes)?,
        ];
        tables.extend(barycentres.as_ref().and_then(|rows| rows.part(elements.clone())));
        if let Some([ranges, vertices, vertex_lists, edges, edge_lists]) = fem.as_deref() {
            tables.push(ranges.part(elements.clone())?);
            for (column, uses, lists) in [(2, vertices, vertex_lists), (0, edges, edge_lists)] {
                let rows = follow(ranges, &elements, column, uses)?;
                tables.extend([
                    uses.part(rows.clone())?,
                    lists.part(follow(uses, &rows, 1, lists)?)?,
                ]);
            }
        }
        tables.extend(others.iter().filter_map(|rows| rows.part(elements.clone())));
        let len: u64 = tables.iter().map(|rows| rows.count * rows.row_len()).sum();
        (len <= 4 * MOST_BYTES).then_some(())?;
        let head = Head {
            first_element: elements.start,
            has_barycentres: barycentres.is_some(),
            has_fem: fem.is_some(),
        };
        Some(ElementRange {
            head,
            degree,
            tables,
            last_row: info.read(source, elements.end - 1)?.bytes,
        })
    };
    cuts.windows(2).map(|pair| range(pair[0]..pair[1])).collect()
}

/// The degree, and the root's contiguous datasets of numbers with four or eight bytes.
fn contiguous(source: &dyn Source) -> Option<(usize, BTreeMap<String, Rows>)> {
    let outline = Outline::of_source(source).ok()?;
    let rows = |Contiguous { name, bytes, number, shape }| {
        let (&count, row) = shape.split_first().filter(|_| bytes.end as u64 <= source.size())?;
        let width = Some(row.iter().product()).filter(|&width| width <= 8)?;
        Some((name, Rows { number, width, start: bytes.start as u64, count: count as u64 }))
    };
    Some((
        outline.root_byte("Ngeo")?.into(),
        outline.contiguous().into_iter().filter_map(rows).collect(),
    ))
}

//! `NodeCoords`, `GlobalNodeIDs` and `ElemBarycenters`.

use super::models::{code_near, code_numbers};
use super::table::Table;
use crate::build::Volume;
use crate::reference::{References, shape_of_code};
use crate::surface::rounding;
use crate::vector::{Point, compare, distance, mean};
use arith_coder::{BitModel, Channel, IntegerModel};
use foldhash::fast::FixedState;
use mesh_core::{Labels, Mesh};
use std::collections::HashMap;
use std::mem::take;

/// The elements as cells labelled with their zones, on nodes that are numbered by first use.
pub(super) fn gather(degree: usize, tables: &[Table]) -> Option<Mesh> {
    let [elements, _, coordinates, ids, ..] = tables else { return None };
    let references = References::new(degree).ok()?;
    let mut by_id = HashMap::with_capacity_and_hasher(ids.len() / 6, FixedState::default());
    // Copies that are not where the first one is.
    let mut strays = HashMap::with_hasher(FixedState::default());
    let mut points: Vec<Point> = Vec::new();
    let mut runs = Vec::new();
    let mut nodes = Vec::with_capacity(ids.len());
    let mut zones = Labels::default();
    let shape = |element: usize| shape_of_code(elements.get(6 * element).try_into().ok()?);
    let count = elements.len() / 6;
    let mut first = 0;
    for element in 0..count {
        let reference = references.of(shape(element)?);
        let end = Some(first + reference.to_file.len()).filter(|&end| end <= ids.len())?;
        for row in reference.to_file.iter().map(|&row| first + row) {
            let id = ids.get(row);
            let point = coordinates.point(row);
            let new = points.len() as u32;
            let mut node = *by_id.entry(id).or_insert(new);
            if let Some(&known) = points.get(node as usize).filter(|&&known| known != point) {
                let size = distance(coordinates.point(first), coordinates.point(end - 1));
                if distance(known, point) > rounding(size, point) {
                    node = *strays.entry((id, point.map(f64::to_bits))).or_insert(new);
                }
            }
            points.extend((node == new).then_some(point));
            nodes.push(node);
        }
        first = end;
        zones.push(elements.get(6 * element + 1));
        if element + 1 == count || shape(element + 1) != shape(element) {
            runs.push((reference.kind, take(&mut nodes), take(&mut zones)));
        }
    }
    let mut mesh = Mesh::new(3, points).ok()?;
    for (kind, nodes, zones) in runs {
        mesh.add_cells(kind, nodes, zones).ok()?;
    }
    Some(mesh)
}

/// Visits each row of the nodes' tables, with its node.
#[inline(always)]
fn for_each_row(volume: &Volume, mut visit: impl FnMut(usize, usize)) {
    for (element, &shape) in volume.shapes.iter().enumerate() {
        let nodes = volume.element_nodes(element);
        let order = &volume.references.of(shape).to_model;
        for (&at, row) in order.iter().zip(volume.starts[element] as usize..) {
            visit(row, nodes[at] as usize);
        }
    }
}

/// Gives the id of each node.
pub(super) fn code_ids<C: Channel>(
    channel: &mut C,
    volume: &Volume,
    is_on_cut: &[bool],
    table: &mut Table,
) -> Option<Vec<i64>> {
    (table.len() == volume.nodes.len()).then_some(())?;
    let points = &volume.points;
    let mut ids = vec![0; points.len()];
    if !C::DECODES {
        for_each_row(volume, |row, node| ids[node] = table.get(row));
    }
    let by_position = || {
        let mut order = Vec::from_iter(0..points.len() as u32);
        order.sort_by(|&a, &b| compare(&points[a as usize], &points[b as usize]));
        let line = |rank: usize| &points[order[rank] as usize][..2];
        (0..order.len())
            .map(|rank| (order[rank], line(rank) == line(rank.saturating_sub(1))))
            .collect()
    };
    code_numbers(channel, &mut ids, |node| is_on_cut[node], by_position);
    if C::DECODES {
        for_each_row(volume, |row, node| table.set(row, ids[node]));
    }
    Some(ids)
}

/// Codes how the copies of the nodes differ from the first, as they do where each element has rounded
/// its own.
pub(super) fn code_copies<C: Channel>(
    channel: &mut C,
    volume: &Volume,
    table: &mut Table,
) -> Option<()> {
    (table.len() == 3 * volume.nodes.len()).then_some(())?;
    let mut is_exact = true;
    if !C::DECODES {
        for_each_row(volume, |row, node| {
            is_exact &= table.row(row) == table.bits_of(volume.points[node])
        });
    }
    if channel.raw(1, is_exact.into()) == 1 {
        if C::DECODES {
            for_each_row(volume, |row, node| {
                table.set_row(row, table.bits_of(volume.points[node]))
            });
        }
        return Some(());
    }
    let mut corrections = Corrections::default();
    let mut latest = vec![None; volume.points.len()];
    for_each_row(volume, |row, node| {
        let first = table.bits_of(volume.points[node]);
        let bits = corrections.code(channel, first, latest[node], table.row(row));
        latest[node] = Some(bits);
        table.set_row(row, bits);
    });
    Some(())
}

pub(super) fn code_barycentres<C: Channel>(
    channel: &mut C,
    volume: &Volume,
    table: &mut Table,
) -> Option<()> {
    (table.len() == 3 * volume.len()).then_some(())?;
    let mut corrections = Corrections::default();
    for (element, shape) in volume.shapes.iter().enumerate() {
        let corners = &volume.element_nodes(element)[..shape.corner_count()];
        // The bits of a computed NaN differ between processors.
        let centre = mean(corners.iter().map(|&node| volume.point(node)));
        let centre = table.bits_of(centre.map(|x| if x.is_nan() { 0.0 } else { x }));
        table.set_row(element, corrections.code(channel, centre, None, table.row(element)));
    }
    Some(())
}

/// Codes the bits of points by how they differ from expected ones.
#[derive(Default)]
struct Corrections {
    /// By what is known of the point, and whether the last one differed.
    differs: [BitModel; 6],
    has_differed: bool,
    axis_differs: [BitModel; 12],
    is_latest: BitModel,
    steps: IntegerModel,
}

impl Corrections {
    #[inline]
    fn code(
        &mut self,
        channel: &mut impl Channel,
        expected: [i64; 3],
        latest: Option<[i64; 3]>,
        actual: [i64; 3],
    ) -> [i64; 3] {
        let known = latest.map_or(0, |latest| 1 + usize::from(latest != expected));
        let model = &mut self.differs[2 * known + usize::from(self.has_differed)];
        self.has_differed = model.code(channel, actual != expected);
        let mut bits = expected;
        let latest = latest.unwrap_or(expected);
        for axis in (0..3).filter(|_| self.has_differed) {
            let has_moved = latest[axis] != expected[axis];
            let context = 4 * axis + 2 * usize::from(has_moved) + usize::from(bits != expected);
            if !self.axis_differs[context].code(channel, actual[axis] != expected[axis]) {
                continue;
            }
            bits[axis] = if has_moved && self.is_latest.code(channel, actual[axis] == latest[axis])
            {
                latest[axis]
            } else {
                code_near(channel, &mut self.steps, expected[axis], actual[axis])
            };
        }
        bits
    }
}

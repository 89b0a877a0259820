//! The cells, groups and links that a file's rows stand for.

use crate::build::NONE;
use crate::codes::Codes;
use crate::condition::Joining;
use crate::h5::{Batches, Item};
use crate::header::Header;
use crate::reference::facing_corner;
use crate::surface::rounding;
use crate::vector::{Point, distance};
use crate::{BoundaryCondition, Element, Error, Part, Side, SideRole, tables};
use foldhash::fast::FixedState;
use mesh_core::{Entity, Group, Labels, Mesh, NumberType, PeriodicLink};
use std::collections::{BTreeMap, HashMap};
use std::mem::take;
use std::ops::Range;

pub(crate) struct Solids {
    pub mesh: Mesh,
    /// The `GlobalNodeIDs` of the mesh's nodes.
    pub ids: Vec<i32>,
    /// How many nodes have the id of an earlier one.
    pub split: usize,
}

/// Gathers the copies of each node.
#[derive(Default)]
struct Nodes {
    points: Vec<Point>,
    ids: Vec<i32>,
    /// By id, for the ids that a whole mesh of this size can have; the others are in `sparse`. It grows
    /// as they turn up.
    dense: Vec<u32>,
    most_dense: usize,
    sparse: HashMap<i32, u32, FixedState>,
    /// Copies that are not where the first one is.
    strays: HashMap<(i32, [u64; 3]), u32>,
}

impl Nodes {
    #[inline]
    fn number(&mut self, element: &Element, row: usize) -> u32 {
        let (id, point) = (element.node_ids[row], element.coordinates[row]);
        if (self.dense.len()..=self.most_dense).contains(&(id as usize)) {
            self.dense.resize(id as usize + 1, NONE);
        }
        let mut number = match self.dense.get_mut(id as usize) {
            Some(number) => number,
            None => self.sparse.entry(id).or_insert(NONE),
        };
        if let Some(&first) = self.points.get(*number as usize).filter(|&&first| first != point) {
            let [.., last] = *element.coordinates else { return *number };
            if distance(first, point) <= rounding(distance(element.coordinates[0], last), point) {
                return *number;
            }
            number = self.strays.entry((id, point.map(f64::to_bits))).or_insert(NONE);
        }
        if *number == NONE {
            *number = self.points.len() as u32;
            self.points.push(point);
            self.ids.push(id);
        }
        *number
    }
}

impl Part {
    /// The elements as cells labelled with their zones, in order, without boundary faces.
    pub fn to_mesh(&self) -> Result<Mesh, Error> {
        Ok(solids(std::slice::from_ref(self))?.mesh)
    }
}

/// Some elements of a file as a mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Elements {
    /// The elements, labelled with their zones. A face for each side with a condition follows, in a group for
    /// each condition. Ranges that make up the file have each face of the whole mesh once.
    pub mesh: Mesh,
    /// The `GlobalNodeIDs` of its nodes, less 1.
    pub nodes: Vec<u32>,
    /// The number of each element, from 0. A face has the number of all elements plus its row in `SideInfo`.
    pub cells: Vec<u32>,
}

/// The parts are in the order of the file. There may be none.
pub(crate) fn elements(parts: &[Part], header: &Header) -> Result<Elements, Error> {
    let Solids { mut mesh, ids, .. } = solids(parts)?;
    let rows = add_boundary(&mut mesh, parts, &header.conditions)?;
    mesh.add_table(Codes::table(header.conditions.iter().flat_map(|own| own.code).collect()))?;
    let elements = parts.iter().flat_map(|part| part.partition().elements(part.rank()));
    let cells = elements.chain(rows.into_iter().map(|row| header.element_count() + row));
    let nodes = ids.into_iter().map(|id| id.wrapping_sub(1) as u32).collect();
    Ok(Elements { mesh, nodes, cells: cells.map(|cell| cell as u32).collect() })
}

/// The elements as cells, in order, on nodes that are numbered by first use.
pub(crate) fn solids(parts: &[Part]) -> Result<Solids, Error> {
    let node_rows = parts.iter().map(Part::node_rows).sum();
    let mut nodes = Nodes { most_dense: node_rows, ..Nodes::default() };
    if let [whole] = parts
        && whole.partition().parts() == 1
    {
        let stated = whole.header.unique_nodes.and_then(|count| usize::try_from(count).ok());
        nodes.points.reserve_exact(stated.unwrap_or(0).min(node_rows));
    }
    let (mut runs, mut numbers, mut zones) = (Vec::new(), Vec::new(), Labels::default());
    let mut elements = parts.iter().flat_map(Part::elements).peekable();
    let shape = elements.peek().map(|first| first.shape);
    if parts.iter().flat_map(Part::elements).all(|element| Some(element.shape) == shape) {
        numbers.reserve_exact(node_rows);
    }
    while let Some(element) = elements.next() {
        numbers.extend(element.reference.to_file.iter().map(|&row| nodes.number(&element, row)));
        zones.push(element.zone.into());
        if elements.peek().is_none_or(|next| next.shape != element.shape) {
            runs.push((element.reference.kind, take(&mut numbers), take(&mut zones)));
        }
    }
    let mut mesh = Mesh::new(3, nodes.points)?;
    runs.into_iter().try_for_each(|(kind, nodes, zones)| mesh.add_cells(kind, nodes, zones))?;
    Ok(Solids { mesh, ids: nodes.ids, split: nodes.strays.len() })
}

/// What `NodeCoords` and `GlobalNodeIDs` are computed to be, for a mesh that has only its [`solids`].
pub(super) fn node_datasets<'a>(
    mesh: &'a Mesh,
    whole: &'a Part,
    ids: &'a [i32],
) -> [Batches<'a>; 2] {
    let rows = whole.header.node_ids.rows() as usize;
    let nodes = move |elements: Range<usize>| {
        let mut nodes = Vec::new();
        for cell in elements.map(|element| mesh.cell(element)) {
            let order = &whole.header.references.of(cell.kind.shape()).to_model;
            nodes.extend(order.iter().map(|&at| cell.nodes[at] as usize));
        }
        nodes.into_iter()
    };
    let batches = || tables::batches(mesh.cell_count(), rows).map(nodes);
    let points = batches().map(|nodes| {
        nodes.map(|node| mesh.points()[node]).collect::<Vec<_>>().into_flattened().into()
    });
    let ids = batches().map(|nodes| nodes.map(|node| ids[node]).collect::<Vec<_>>().into());
    let is_wide = whole.header.sides.item == Item::Number(NumberType::I64);
    let integer = if is_wide { NumberType::I64 } else { NumberType::I32 };
    [
        Batches::new("NodeCoords", [rows, 3], NumberType::F64, points),
        Batches::new("GlobalNodeIDs", [rows, 1], integer, ids),
    ]
}

/// The row that a joined row is paired with.
pub(super) fn partner(whole: &Part, side: &Side) -> Option<Side> {
    let mut rows = whole.element(side.neighbour()?)?.sides();
    rows.find(|other| other.id() == side.id() && other.row != side.row)
}

fn period(whole: &Part, side: &Side) -> Option<i32> {
    match whole.conditions()[side.condition()?].joining() {
        Joining::Periodic(index) => Some(index),
        _ => None,
    }
}

/// Adds a face for each side with a condition, and a group for each condition. The two sides of an
/// inner boundary are one face. Gives the row of each face.
pub(super) fn add_boundary(
    mesh: &mut Mesh,
    parts: &[Part],
    conditions: &[BoundaryCondition],
) -> Result<Vec<usize>, Error> {
    let mut by_condition = vec![Vec::new(); conditions.len()];
    let elements =
        parts.iter().flat_map(|part| part.elements().map(move |element| (part, element)));
    for (cell, (part, element)) in elements.enumerate() {
        let first = part.partition().offsets()[part.rank()];
        for side in element.sides().filter(|side| !matches!(side.role, SideRole::SmallMaster(..))) {
            let Some(condition) = side.condition() else { continue };
            let is_twin =
                |other: Side| other.row < side.row && other.condition() == Some(condition);
            let may_repeat = side.role == SideRole::Plain && period(part, &side).is_none();
            // The row in an earlier part cannot be seen, but an inner boundary is on both its sides.
            let is_in_earlier_part = side.neighbour().is_some_and(|other| other < first);
            if !(may_repeat && (is_in_earlier_part || partner(part, &side).is_some_and(is_twin))) {
                by_condition[condition].push((cell, side.local, side.row));
            }
        }
    }
    let rows = by_condition.iter().flatten().map(|&(.., row)| row).collect();
    let (mut layouts, mut nodes) = (HashMap::new(), Vec::new());
    for ((sides, condition), tag) in by_condition.into_iter().zip(conditions).zip(1..) {
        let first = mesh.cell_count() as u32;
        for (element, local, _) in sides {
            let cell = mesh.cell(element);
            let (kind, places) =
                layouts.entry((cell.kind, local)).or_insert_with(|| cell.kind.side(local));
            nodes.clear();
            nodes.extend(places.iter().map(|&place| cell.nodes[place]));
            mesh.push_cell(*kind, &nodes, tag)?;
        }
        let members = (first..mesh.cell_count() as u32).collect();
        let mut group = Group::new(&*condition.name, Entity::Cells, members);
        (group.tag, group.dimension) = (Some(tag), Some(2));
        mesh.add_group(group)?;
    }
    Ok(rows)
}

/// Adds a link for each periodic index, from the corners of its positive sides to their images.
pub(super) fn add_links(mesh: &mut Mesh, whole: &Part) -> Result<(), Error> {
    let corners = |side: &Side| -> Vec<_> {
        let cell = mesh.cell(side.element);
        cell.kind.shape().sides()[side.local].iter().map(|&corner| cell.nodes[corner]).collect()
    };
    let mut links = BTreeMap::<u32, Vec<[u32; 2]>>::new();
    // Slaves have both their condition and the flip, on a mortar too.
    for slave in whole.sides().filter(|side| !side.is_master()) {
        let Some((index, master)) =
            period(whole, &slave).and_then(|index| Some((index, partner(whole, &slave)?)))
        else {
            continue;
        };
        let (own, theirs) = (corners(&slave), corners(&master));
        let shared = match master.role {
            SideRole::SmallMaster(mortar, part) => {
                mortar.part_corners(part).map(|[u, v]| u != 1 && v != 1)
            }
            _ => [true; 4],
        };
        if own.len() == theirs.len() && (1..=own.len()).contains(&slave.flip()) {
            let pairs = (0..own.len()).filter(|&corner| shared[corner]).map(|corner| {
                let (own, theirs) =
                    (own[facing_corner(corner, slave.flip(), own.len())], theirs[corner]);
                if index > 0 { [theirs, own] } else { [own, theirs] }
            });
            links.entry(index.unsigned_abs()).or_default().extend(pairs);
        }
    }
    for mut pairs in links.into_values() {
        pairs.sort_unstable_by_key(|&[image, source]| (source, image));
        pairs.dedup();
        mesh.add_periodic_link(PeriodicLink::new(pairs))?;
    }
    Ok(())
}

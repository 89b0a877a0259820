//! Sweeping a planar mesh along z.
//!
//! The nodes are repeated level by level from the bottom, and each cell becomes a column of cells.

use crate::carry::{Derived, Lineage, Pieces, Runs};
use crate::growth::{Size, filled_blocks, highest_order, unify_order};
use crate::lower_cells::LowerCells;
use crate::reference::{Lagrange, Piece};
use crate::select::{keep_nodes, used_nodes};
use crate::transform::widen_fields;
use mesh_core::vector::{cross, distance, sub};
use mesh_core::{CellKind, Entity, Error, Group, Labels, Limits, Losses, Mesh, Shape};
use std::collections::BTreeMap;

const CAPS: [&str; 2] = ["zminus", "zplus"];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Extrusion {
    pub length: f64,
    pub layers: usize,
}

impl Extrusion {
    pub(crate) fn validate(self) -> Result<(), Error> {
        if self.length.is_finite() && self.length != 0.0 && self.layers > 0 {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "an extrusion needs a finite length other than 0 and at least 1 layer, not {} and {}",
            self.length, self.layers
        )))
    }

    pub(crate) fn apply(
        self,
        mesh: &mut Mesh,
        limits: Limits,
        losses: &mut Losses,
    ) -> Result<(), Error> {
        check_planar(mesh)?;
        self.size(mesh)?.check("the extruded mesh", mesh, limits)?;
        unify_order(mesh, losses)?;
        let kinds = || filled_blocks(mesh).map(|block| block.kind());
        let is_incomplete = kinds().any(CellKind::is_incomplete)
            && kinds().all(|kind| kind.shape() != Shape::Quad || kind.is_incomplete());
        if !is_incomplete {
            losses.append(mesh.complete_cells(|_| true)?);
        }
        let order = highest_order(mesh);
        let mut sweep = Sweep::new(mesh, self.layers, order, is_incomplete)?;
        for dimension in [2, 0, 1] {
            sweep.add_columns(dimension);
        }
        let heir_count = sweep.parents.len();
        let tags = free_tags(mesh)?;
        let (caps, other_labels) = sweep.add_caps(tags);
        let Sweep { runs, parents, pieces, .. } = sweep;
        let steps = self.layers * order;
        let nodes = (0..=steps).flat_map(|_| 0..mesh.node_count() as u32).collect();
        let derived = Derived {
            nodes: Lineage::new(mesh.node_count(), nodes),
            points: Some(self.points(mesh, steps)),
            cells: Lineage::new(mesh.cell_count(), parents).with_heir_count(heir_count),
            runs,
            pieces: Some(pieces),
            other_labels,
            is_swept: true,
        };
        let mut swept = derived.build(mesh, losses)?;
        widen_fields(&mut swept)?;
        group_labels(&mut swept, heir_count)?;
        for ((name, members), tag) in CAPS.into_iter().zip(caps).zip(tags) {
            swept.add_group(face_group(name, tag, members))?;
        }
        if is_incomplete {
            let was_used = used_nodes(mesh).into_iter().cycle();
            let stays = used_nodes(&swept).into_iter().zip(was_used).map(|(is, was)| is || !was);
            keep_nodes(&mut swept, &stays.collect::<Vec<_>>(), losses)?;
        }
        *mesh = swept;
        Ok(())
    }

    fn size(self, mesh: &Mesh) -> Result<Size, Error> {
        let order = highest_order(mesh);
        let layers = self.layers as u128;
        let nodes = mesh.node_count() as u128 * (layers * order as u128 + 1);
        let mut size = Size { nodes, ..Size::default() };
        for block in filled_blocks(mesh) {
            let shape = block.kind().shape();
            let count = block.len() as u128;
            size.add_cells(CellKind::new(swept(shape).0, order)?, count * layers);
            if shape.dimension() == 2 {
                size.add_cells(CellKind::new(shape, order)?, 2 * count);
            }
        }
        Ok(size)
    }

    fn points(self, mesh: &Mesh, steps: usize) -> Vec<[f64; 3]> {
        let mut points = Vec::with_capacity(mesh.node_count() * (steps + 1));
        for level in 0..=steps {
            let from_plane = if self.length > 0.0 { level } else { steps - level };
            let height = self.length * (from_plane as f64 / steps as f64) + 0.0;
            points.extend(mesh.points().iter().map(|&[x, y, z]| [x, y, z + height]));
        }
        points
    }
}

fn check_planar(mesh: &Mesh) -> Result<(), Error> {
    /// How far from their plane, relative to the size of the mesh, rounding may have left the nodes.
    const ROUNDING: f64 = 1e-9;
    let refuse = |cause| Err(Error::Unsupported(format!("the mesh cannot be extruded: {cause}")));
    match mesh.dimension() {
        2 => {}
        3 => return refuse("it has solid cells".to_owned()),
        _ => return refuse("it has no triangles or quadrilaterals".to_owned()),
    }
    let size = mesh.bounds().map_or(0.0, |[low, high]| distance(low, high));
    let is_used = used_nodes(mesh);
    let heights = mesh.points().iter().map(|point| point[2]).enumerate();
    let mut heights = heights.filter(|&(node, _)| is_used[node]);
    let Some((first, level)) = heights.next() else { return Ok(()) };
    match heights.find(|(_, z)| (z - level).abs() > ROUNDING * size) {
        Some((node, z)) => refuse(format!(
            "it must lie in a plane across z, but node {} has z = {level:?} and node {} has z = {z:?}",
            first + 1,
            node + 1
        )),
        None => Ok(()),
    }
}

/// The shape that a cell sweeps, and the cell's corner under each of its corners.
const fn swept(shape: Shape) -> (Shape, &'static [usize]) {
    match shape {
        Shape::Point => (Shape::Line, &[0, 0]),
        Shape::Line => (Shape::Quad, &[0, 1, 1, 0]),
        Shape::Tri => (Shape::Prism, &[0, 1, 2, 0, 1, 2]),
        _ => (Shape::Hex, &[0, 1, 2, 3, 0, 1, 2, 3]),
    }
}

/// Whether each cell must be turned over to face up or, for a line, to have the mesh on its left.
fn backward_cells(mesh: &Mesh) -> Vec<bool> {
    let geometry = mesh.geometry();
    let mut is_backward = mesh.map_cells(|cell| {
        let corner = |at: usize| mesh.points()[cell.nodes[at] as usize];
        let last = cell.corners().len() - 1;
        let [along, across, _] = match cell.kind.shape() {
            Shape::Point | Shape::Line => return false,
            _ if cell.kind.order() > 1 => geometry.map(cell).jacobian([0.4, 0.4, 0.0]),
            _ => [sub(corner(2), corner(0)), sub(corner(last), corner(1)), [0.0; 3]],
        };
        cross(along, across)[2] < 0.0
    });
    let lines = LowerCells::new(mesh, 1);
    let mut has_left = vec![false; mesh.cell_count()];
    for (face, shape, nodes) in mesh.cells_of_dimension(2) {
        lines.for_each_on(shape, nodes, |line, edge| {
            let line = line as usize;
            let runs_along = mesh.cell(line).nodes[0] == nodes[edge[0]];
            has_left[line] |= runs_along != is_backward[face as usize];
            is_backward[line] = !has_left[line];
        });
    }
    is_backward
}

/// The tags of the two caps: numbers that no label or group has.
fn free_tags(mesh: &Mesh) -> Result<[i64; 2], Error> {
    let labels = mesh.blocks().iter().flat_map(|block| block.labels().iter());
    let highest =
        labels.chain(mesh.groups().iter().filter_map(|group| group.tag)).fold(0, i64::max);
    let last = highest.checked_add(2).ok_or_else(|| {
        Error::Unsupported(format!("no label above {highest} is left for zminus and zplus"))
    })?;
    Ok([last - 1, last])
}

fn face_group(name: &str, tag: i64, members: Vec<u32>) -> Group {
    let mut group = Group::new(name, Entity::Cells, members);
    group.tag = Some(tag);
    group.dimension = Some(2);
    group
}

/// If the first `count` cells have labels and no groups, gives each label an unnamed group. Writers
/// go by groups where there are any, so those of the caps would hide the labels.
fn group_labels(mesh: &mut Mesh, count: usize) -> Result<(), Error> {
    let is_face = |&cell: &u32| mesh.cell(cell as usize).kind.shape().dimension() == 2;
    let mut of_cells = mesh.groups().iter().filter(|group| group.entity == Entity::Cells);
    if of_cells.any(|group| group.members.iter().any(is_face)) {
        return Ok(());
    }
    let mut by_label = BTreeMap::<i64, Vec<u32>>::new();
    for (cell, ..) in mesh.cells_of_dimension(2).take_while(|face| (face.0 as usize) < count) {
        by_label.entry(mesh.cell(cell as usize).label).or_default().push(cell);
    }
    for (label, members) in by_label.into_iter().filter(|&(label, _)| label != 0) {
        mesh.add_group(face_group("", label, members))?;
    }
    Ok(())
}

/// The new cells while they are made.
struct Sweep<'a> {
    mesh: &'a Mesh,
    layers: usize,
    order: usize,
    is_backward: Vec<bool>,
    runs: Runs,
    parents: Vec<u32>,
    /// Four for each block: a column of the cell as it is and turned over, and a cap of each.
    pieces: Pieces,
    /// For each node of each piece, the old cell's node under it and how much its number is higher.
    nodes: Vec<Vec<(usize, u32)>>,
}

impl<'a> Sweep<'a> {
    const PIECES: usize = 4;
    const CAP: usize = 2;

    fn new(
        mesh: &'a Mesh,
        layers: usize,
        order: usize,
        is_incomplete: bool,
    ) -> Result<Self, Error> {
        let mut pieces = Pieces::default();
        let mut nodes = Vec::new();
        for block in mesh.blocks() {
            let flat = if block.is_empty() { CellKind::linear(Shape::Point) } else { block.kind() };
            let base = flat.shape();
            let (shape, under) = swept(base);
            let kind = match is_incomplete {
                true => CellKind::incomplete_quadratic(shape),
                false => CellKind::new(shape, order)?,
            };
            let mirror = CellKind::linear(base).mirror();
            let turned: Vec<_> = under.iter().map(|&corner| mirror[corner]).collect();
            let cap = Piece::on_corners(flat, base, &Vec::from_iter(0..base.corner_count()));
            let columns = [under, &turned].map(|corners| Piece::on_corners(kind, base, corners));
            let functions = Lagrange::new(flat);
            for piece in columns.into_iter().chain([cap.clone(), cap.mirrored()]) {
                let node = |(place, point): (_, [u8; 3])| {
                    let position =
                        functions.node_at(place).expect("levels repeat the cell's nodes");
                    (position, u32::from(point[base.dimension()]) * mesh.node_count() as u32)
                };
                nodes.push(piece.places(piece.kind).zip(piece.kind.lattice()).map(node).collect());
                pieces.all.push(piece);
            }
        }
        let is_backward = backward_cells(mesh);
        let runs = Runs::default();
        Ok(Self { mesh, layers, order, is_backward, runs, parents: Vec::new(), pieces, nodes })
    }

    /// Adds one of the four pieces of an old cell in each of these layers.
    fn add(&mut self, parent: u32, piece: usize, layers: std::ops::Range<usize>) {
        let cell = self.mesh.cell(parent as usize);
        let piece = Self::PIECES * cell.block + piece;
        let nodes = self.runs.of(self.pieces.all[piece].kind);
        for layer in layers {
            let floor = (layer * self.order * self.mesh.node_count()) as u32;
            nodes.extend(self.nodes[piece].iter().map(|&(at, rise)| floor + rise + cell.nodes[at]));
            self.parents.push(parent);
            self.pieces.of_cell.push(piece as u16);
        }
    }

    fn add_columns(&mut self, dimension: usize) {
        for (cell, ..) in self.mesh.cells_of_dimension(dimension) {
            self.add(cell, self.is_backward[cell as usize].into(), 0..self.layers);
        }
    }

    /// Returns the cells of each cap, and the labels of all. Quadrilaterals come first, to follow
    /// those that the lines have swept.
    fn add_caps(&mut self, tags: [i64; 2]) -> ([Vec<u32>; 2], Labels) {
        let mut caps = [Vec::new(), Vec::new()];
        let mut labels = Labels::default();
        for shape in [Shape::Quad, Shape::Tri] {
            for (end, level) in [0, self.layers].into_iter().enumerate() {
                for (cell, ..) in self.mesh.cells_of_dimension(2).filter(|face| face.1 == shape) {
                    let is_turned = self.is_backward[cell as usize] != (level == 0);
                    caps[end].push(self.parents.len() as u32);
                    labels.push(tags[end]);
                    self.add(cell, Self::CAP + usize::from(is_turned), level..level + 1);
                }
            }
        }
        (caps, labels)
    }
}

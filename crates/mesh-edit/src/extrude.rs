//! Sweeping a planar mesh along z.
//!
//! The nodes are repeated level by level from the bottom, and each cell becomes a column of cells.

mod sweep;

use crate::carry::{Derived, Lineage};
use crate::growth::{Size, filled_blocks, highest_order, unify_order};
use crate::select::{keep_nodes, used_nodes};
use crate::transform::widen_fields;
use mesh_core::vector::distance;
use mesh_core::{CellKind, Entity, Error, Group, Limits, Losses, Mesh, Shape};
use std::collections::BTreeMap;
use sweep::{Sweep, swept};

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
